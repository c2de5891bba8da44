//! Photos that Save replaces. Each is kept as it came until the program ends, so that none is deblurred twice.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result};
use gpudeblur::io::{Encoded, Limits, Photo};

use crate::in_place::Originals;
use crate::output::Existing;

#[derive(Default)]
pub struct Replaced {
    originals: Originals,
    kept: Mutex<Kept>,
}

/// The originals lie one after the other in a file with no name, which the system frees however the program ends.
#[derive(Default)]
struct Kept {
    file: Option<File>,
    places: HashMap<PathBuf, Range<u64>>,
}

impl Replaced {
    fn kept(&self) -> MutexGuard<'_, Kept> {
        self.kept.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether Save has replaced the file.
    pub fn is_saved(&self, path: &Path) -> bool {
        self.kept().places.contains_key(path)
    }

    /// The photo as it came, unless another program has changed the file since.
    pub fn open(&self, path: &Path, limits: &Limits) -> Result<Photo> {
        let Kept { file, places } = &mut *self.kept();
        if let (Some(file), Some(place)) = (file, places.get(path).filter(|_| self.originals.is_unchanged(path))) {
            file.seek(SeekFrom::Start(place.start))?;
            return Ok(Photo::read(file.take(place.end - place.start), limits)?);
        }
        places.remove(path);
        self.originals.note(path)?;
        Ok(Photo::open(path, limits)?)
    }

    /// See [`Originals::replace`].
    pub fn replace(&self, path: &Path, result: &Encoded, existing: Existing) -> Result<()> {
        let Kept { file, places } = &mut *self.kept();
        let place = match places.get(path) {
            Some(place) => place.clone(),
            None => append(file, path).context("the photo is not replaced, since no copy of it can be kept")?,
        };
        self.originals.replace(path, result, existing)?;
        places.insert(path.to_owned(), place);
        Ok(())
    }
}

fn append(file: &mut Option<File>, path: &Path) -> io::Result<Range<u64>> {
    let file = match file {
        Some(file) => file,
        None => file.insert(tempfile::tempfile()?),
    };
    let start = file.seek(SeekFrom::End(0))?;
    Ok(start..start + io::copy(&mut File::open(path)?, file)?)
}
