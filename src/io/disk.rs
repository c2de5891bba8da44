//! Whole files, to and from the disk.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use super::refusal::require;
use super::replacement::{hidden_beside, publish};
use crate::{Error, Result};

pub fn failure(error: io::Error) -> Error {
    Error::Io(error.kind(), error.to_string())
}

/// The bytes of a kernel or field file, as `what` calls it, which may have at `most` so many.
pub fn read_blur(path: &Path, what: &str, most: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path).and_then(|file| file.take(most + 1).read_to_end(&mut bytes)).map_err(failure)?;
    require!(bytes.len() as u64 <= most, "a {what} file may be at most {} MB", most >> 20);
    Ok(bytes)
}

/// Replaces what is at `path` in one step, so that the name never holds half a file. A link is written through.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let attempt = || {
        if fs::metadata(&real).is_ok_and(|found| !found.is_file()) {
            return fs::write(&real, bytes);
        }
        publish(hidden_beside(&real)?, bytes, &real, true)
    };
    attempt().map_err(failure)
}
