//! Writing a file so that its name holds all of it or none, and so that a file which it replaces loses only its bytes.
//!
//! The bytes go to a hidden file in the same folder, are flushed to the disk, and are then renamed. The command shares
//! this with the library. It is not a stable interface.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use tempfile::NamedTempFile;

/// A new hidden file beside `path`. If there is a file there, which may be private, only its owner can read it.
pub fn hidden_beside(path: &Path) -> io::Result<NamedTempFile> {
    let mut options = File::options();
    options.write(true).create_new(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, if path.exists() { 0o600 } else { 0o666 });
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    tempfile::Builder::new().prefix(".gpudeblur-").suffix(".tmp").make_in(folder, |path| options.open(path))
}

/// Fills the hidden `file` and names it `path`. Unless it `replaces`, a file of that name is an error.
pub fn publish(mut file: NamedTempFile, bytes: &[u8], path: &Path, replaces: bool) -> io::Result<()> {
    file.as_file_mut().write_all(bytes)?;
    file.as_file().sync_data().or_else(|error| if is_unsupported(&error) { Ok(()) } else { Err(error) })?;
    if replaces {
        inherit(file.as_file(), path);
        return Ok(file.persist(path).map(drop)?);
    }
    match file.persist_noclobber(path) {
        Err(failure) if is_unsupported(&failure.error) => {
            // Claiming the name first refuses a file that is there, as the rename would have.
            File::create_new(path)?;
            Ok(failure.file.persist(path).map(drop).inspect_err(|_| drop(fs::remove_file(path)))?)
        }
        other => Ok(other.map(drop)?),
    }
}

/// Network shares and memory cards can neither flush a file nor rename it with a check.
fn is_unsupported(error: &io::Error) -> bool {
    #[cfg(unix)]
    if error.raw_os_error().is_some_and(|code| [libc::ENOTSUP, libc::EOPNOTSUPP, libc::ENOTTY].contains(&code)) {
        return true;
    }
    matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
}

/// Gives `file` the owner, the extended attributes and the permissions of `old`, as far as this user and this file
/// system can: a memory card has none of them.
fn inherit(file: &File, old: &Path) {
    let Ok(facts) = fs::metadata(old) else { return };
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(file, Some(facts.uid()), Some(facts.gid())).or_else(|_| fchown(file, None, Some(facts.gid())));
        for name in xattr::list(old).into_iter().flatten() {
            if let Ok(Some(value)) = xattr::get(old, &name) {
                let _ = xattr::FileExt::set_xattr(file, name, &value);
            }
        }
    }
    let _ = file.set_permissions(facts.permissions());
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::PermissionsExt;

    use super::*;

    #[test]
    fn what_is_to_replace_a_file_is_private_until_it_does() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a");
        fs::write(&path, "old").unwrap();
        assert_eq!(hidden_beside(&path).unwrap().as_file().metadata().unwrap().permissions().mode() & 0o077, 0);
    }

    #[test]
    fn only_a_missing_feature_is_passed_over() {
        let verdicts = [libc::ENOTSUP, libc::EINVAL, libc::EIO, libc::ENOSPC, libc::EEXIST]
            .map(|code| is_unsupported(&io::Error::from_raw_os_error(code)));
        assert_eq!(verdicts, [true, true, false, false, false]);
    }
}
