//! Where a command's bytes go: a stream, a device, or a file that is whole or not there.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use gpudeblur::io::replacement::{hidden_beside, publish};
use tempfile::NamedTempFile;

use crate::names::{folder_of, is_stream, shown};
use crate::signals::unfinished;

/// What to do about an output that is there already.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Existing {
    Refuse,
    Overwrite,
    Skip,
}

impl Existing {
    /// For the other files of a job that is being done. What an earlier run left of those belongs to another result.
    pub fn for_companions(self) -> Self {
        if self == Self::Skip { Self::Overwrite } else { self }
    }
}

/// A pipe or a device, which is written to and never replaced.
fn is_special(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// Whether writing there would replace something.
pub fn exists(path: &Path) -> bool {
    !is_stream(path) && !is_special(path) && fs::symlink_metadata(path).is_ok()
}

fn refusal(path: &Path) -> anyhow::Error {
    anyhow!("{} exists; use --overwrite to replace it, or --skip-existing", shown(path))
}

/// Finds out, before the work, whether a file can be written. Makes its folder.
pub fn check(path: &Path, existing: Existing) -> Result<()> {
    if is_stream(path) || is_special(path) {
        return Ok(());
    }
    ensure!(!path.is_dir(), "cannot write {}: it is a folder", shown(path));
    if existing == Existing::Refuse && exists(path) {
        return Err(refusal(path));
    }
    let attempt = || -> io::Result<()> {
        fs::create_dir_all(folder_of(path)).map_err(|error| match error.kind() {
            ErrorKind::AlreadyExists => ErrorKind::NotADirectory.into(),
            _ => error,
        })?;
        // This also meets a name that is too long.
        match fs::symlink_metadata(path) {
            Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
            _ => with_hidden_file(path, |_| Ok(())),
        }
    };
    attempt().with_context(|| format!("cannot write {}", shown(path)))
}

pub fn write(path: &Path, bytes: &[u8], existing: Existing) -> Result<()> {
    let written = if is_stream(path) {
        io::stdout().write_all(bytes).and_then(|()| io::stdout().flush())
    } else if is_special(path) {
        File::options().write(true).open(path).and_then(|mut device| device.write_all(bytes))
    } else {
        // A link is written through, not replaced.
        let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        with_hidden_file(&real, |file| publish(file, bytes, &real, existing == Existing::Overwrite))
    };
    match written {
        // Another process was quicker.
        Err(error) if error.kind() == ErrorKind::AlreadyExists && existing == Existing::Skip => Ok(()),
        Err(error) if error.kind() == ErrorKind::AlreadyExists => Err(refusal(path)),
        other => other.with_context(|| format!("cannot write {}", shown(path))),
    }
}

/// Lends out a new hidden file `beside` a name. It is removed unless it is renamed.
fn with_hidden_file(beside: &Path, fill: impl FnOnce(NamedTempFile) -> io::Result<()>) -> io::Result<()> {
    let mut paths = unfinished();
    let file = hidden_beside(beside)?;
    let path = file.path().to_owned();
    paths.push(path.clone());
    drop(paths);
    let result = fill(file);
    unfinished().retain(|other| *other != path);
    result
}
