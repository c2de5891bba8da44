//! Photos that Save replaces. Each is kept as it came until the program ends, so that none is deblurred twice.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use anyhow::{Context, Result};
use gpudeblur::io::Encoded;

use super::lock;
use super::spill::{Place, Spill};
use crate::in_place::Originals;
use crate::output::Existing;

#[derive(Default)]
pub struct Replaced {
    originals: Originals,
    kept: Spill,
    places: Mutex<HashMap<PathBuf, Place>>,
}

impl Replaced {
    /// Whether Save has replaced the file.
    pub fn is_saved(&self, path: &Path) -> bool {
        lock(&self.places).contains_key(path)
    }

    /// The file as it came, unless another program has changed it since.
    pub fn read(&self, path: &Path) -> Result<Vec<u8>> {
        let mut places = lock(&self.places);
        if let Some(place) = places.get(path).filter(|_| self.originals.is_unchanged(path)) {
            return self.kept.get(place);
        }
        places.remove(path);
        self.originals.note(path)?;
        Ok(fs::read(path)?)
    }

    /// See [`Originals::replace`].
    pub fn replace(&self, path: &Path, result: &Encoded, existing: Existing) -> Result<()> {
        let mut places = lock(&self.places);
        let place = match places.get(path) {
            Some(place) => place.clone(),
            None => {
                self.kept.put(&fs::read(path)?).context("the photo is not replaced, since no copy of it can be kept")?
            }
        };
        self.originals.replace(path, result, existing)?;
        places.insert(path.to_owned(), place);
        Ok(())
    }
}
