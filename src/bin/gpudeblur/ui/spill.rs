//! Bytes that are kept on the disk until the program ends, so that many photos take little memory.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::Mutex;

use anyhow::{Context, Result};

use super::lock;

/// Where some bytes lie.
pub type Place = Range<u64>;

/// They lie one after the other in a file with no name, which the system frees however the program ends.
#[derive(Debug, Default)]
pub struct Spill(Mutex<Option<File>>);

impl Spill {
    pub fn put(&self, bytes: &[u8]) -> Result<Place> {
        let append = |file: &mut Option<File>| -> io::Result<Place> {
            let file = match file {
                Some(file) => file,
                None => file.insert(tempfile::tempfile()?),
            };
            let start = file.seek(SeekFrom::End(0))?;
            file.write_all(bytes).map(|()| start..start + bytes.len() as u64)
        };
        append(&mut lock(&self.0)).context("cannot write to the system's temporary folder")
    }

    pub fn get(&self, place: &Place) -> Result<Vec<u8>> {
        let mut bytes = vec![0; (place.end - place.start) as usize];
        if let Some(file) = &mut *lock(&self.0) {
            file.seek(SeekFrom::Start(place.start))?;
            file.read_exact(&mut bytes)?;
        }
        Ok(bytes)
    }
}
