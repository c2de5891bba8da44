//! Replacing a photo with its result, as the programs that call an external editor expect.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Result, anyhow, ensure};
use gpudeblur::io::{Encoded, Format};

use crate::batch::{Job, Plan};
use crate::digest::{sha256, sha256_of_file};
use crate::exit::usage;
use crate::names::{identity, is_stream, shown};
use crate::output::{self, Existing};
use crate::signals;

/// A job for each file, with no output but the file itself; the command has so many `companions`.
/// `protected` are other files that are read, such as a mask. The shell's `*.png` may have taken them in.
pub fn plan<'a>(names: &[PathBuf], protected: impl Iterator<Item = &'a Path>, companions: usize) -> Result<Plan> {
    let are_files = names.iter().all(|name| !is_stream(name) && !name.is_dir());
    ensure!(are_files, usage("--in-place replaces only files that are named one by one, not a folder or -"));
    signals::ADVICE.get_or_init(|| "each photo is either replaced or as it was; name only those that are left");
    let protected: HashSet<PathBuf> = protected.map(identity).collect();
    let (mut plan, mut seen) = (Plan::default(), HashSet::new());
    for name in names.iter().filter(|name| seen.insert(identity(name))) {
        match check(name) {
            _ if protected.contains(&identity(name)) => {
                plan.refused.push((name.clone(), anyhow!("it is the mask or the blur, so it is not replaced")));
            }
            Ok(()) => {
                plan.jobs.push(Job { input: name.clone(), output: name.clone(), companions: vec![None; companions] })
            }
            Err(error) => plan.refused.push((name.clone(), error)),
        }
    }
    Ok(plan)
}

/// Finds out, before the work, whether a result can take the file's place.
pub fn check(path: &Path) -> Result<()> {
    ensure!(!fs::metadata(path)?.permissions().readonly(), "it is read-only, so it is not replaced");
    ensure!(
        path.is_file() && Format::named(path).map_or(Ok(false), |format| format.is_of_file(path))?,
        "it is not replaced, since the result could not have its format and its name; export it as TIFF first"
    );
    output::check(path, Existing::Overwrite)
}

/// Why a file is not replaced unless the user accepts it.
#[derive(Debug, thiserror::Error)]
#[error("{name} is not replaced, since something would be lost ({what}); --overwrite accepts that")]
pub struct Loss {
    name: String,
    pub what: String,
}

/// What each file held when it was read, so that no other program's change to it is lost. It goes by the bytes, since an editor
/// may keep a file's length and its date.
#[derive(Debug, Default)]
pub struct Originals(Mutex<HashMap<PathBuf, String>>);

impl Originals {
    /// To be called just before the file is read.
    pub fn note(&self, path: &Path) -> Result<()> {
        let digest = sha256_of_file(path)?;
        self.0.lock().unwrap_or_else(PoisonError::into_inner).insert(path.to_owned(), digest);
        Ok(())
    }

    /// Whether the file holds what it did when it was read, or else what it was replaced by.
    pub fn is_unchanged(&self, path: &Path) -> bool {
        let now = sha256_of_file(path);
        now.is_ok_and(|now| self.0.lock().unwrap_or_else(PoisonError::into_inner).get(path) == Some(&now))
    }

    /// Replaces the file, unless it has changed, or something in it would be lost and `existing` does not allow that.
    pub fn replace(&self, path: &Path, result: &Encoded, existing: Existing) -> Result<()> {
        let name = shown(path);
        ensure!(
            result.warnings.is_empty() || existing == Existing::Overwrite,
            Loss { name, what: result.warnings.join("; ") }
        );
        ensure!(
            self.is_unchanged(path),
            "{name} is not replaced, since another program has changed it since it was read"
        );
        output::write(path, &result.bytes, Existing::Overwrite)?;
        self.0.lock().unwrap_or_else(PoisonError::into_inner).insert(path.to_owned(), sha256(&result.bytes));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use gpudeblur::io::{Encoding, Photo};
    use gpudeblur::{Channels, Picture, Samples};

    use super::*;

    #[test]
    fn a_file_that_another_program_has_changed_is_not_replaced() {
        let folder = tempfile::tempdir().unwrap();
        let (path, originals) = (&folder.path().join("a.png"), Originals::default());
        let photo = Photo::from(Picture::new(1, 1, Channels::Grey, Samples::U8(vec![9])).unwrap());
        let result = &photo.encode(&Encoding::default()).unwrap();
        fs::write(path, "first").unwrap();
        originals.note(path).unwrap();
        fs::write(path, "other").unwrap();
        let refusal = originals.replace(path, result, Existing::Overwrite).unwrap_err().to_string();
        assert!(refusal.contains("another program has changed it") && fs::read(path).unwrap() == b"other", "{refusal}");

        // Its own result is no such change.
        originals.note(path).unwrap();
        (0..2).for_each(|_| originals.replace(path, result, Existing::Refuse).unwrap());
        assert_eq!(fs::read(path).unwrap(), result.bytes);
    }
}
