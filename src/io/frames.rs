//! The frames of a burst, gathered from photos, clips and motion photos.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::clip::{self, Footage, is_clip};
use super::disk::failure;
use super::limit::{Limit, Limits};
use super::photo::Photo;
use crate::{Error, Monitor, Result};

/// Enough of a file to tell a clip by.
const HEAD: u64 = 512;

/// The copies of motion photos' clips that are being read.
static COPIES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn copies() -> MutexGuard<'static, Vec<PathBuf>> {
    COPIES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Ends what reads any clip, and removes its temporary files. For a program that is about to exit.
#[doc(hidden)]
pub fn abandon_clips() {
    clip::end_children();
    copies().iter().for_each(|path| drop(fs::remove_file(path)));
}

/// Frames for [`Photo::burst`]. Clips are read by the program `ffmpeg`, of version 5.1 or later, which must be on the `PATH`.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Frames {
    /// What a file may ask of the machine.
    pub limits: Limits,
    /// The moment of a clip, in seconds; `None` takes its sharpest.
    pub at: Option<f64>,
    /// It can stop the reading.
    pub monitor: Monitor,
    /// The frames so far.
    pub photos: Vec<Photo>,
    /// The file of each, and its time in seconds if it is from a clip.
    pub sources: Vec<(PathBuf, Option<f64>)>,
    /// The one that is to give the view, for [`Options::reference`](crate::Options::reference).
    pub reference: Option<usize>,
    /// Trouble that the reading got round.
    pub warnings: Vec<String>,
}

impl Frames {
    /// Whether a file is a clip, by its first bytes.
    pub fn is_clip(path: impl AsRef<Path>) -> bool {
        let (path, mut head) = (path.as_ref(), Vec::new());
        path.is_file()
            && File::open(path).and_then(|file| file.take(HEAD).read_to_end(&mut head)).is_ok()
            && is_clip(&head)
    }

    /// Adds a photo, or up to twelve frames of a clip. A moment that is given gives the view, unless something else does.
    pub fn add(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        if Self::is_clip(path) { self.add_clip(path, path) } else { self.add_photo(path) }
    }

    /// Adds the photo that is to give the view. Frames of another size are then scaled, and used.
    pub fn add_reference(&mut self, path: impl AsRef<Path>) -> Result<()> {
        self.add_photo(path.as_ref())?;
        self.reference = Some(self.photos.len() - 1);
        Ok(())
    }

    /// If there is only one frame so far, and it is a motion photo, adds its own clip and lets the photo give the view.
    pub fn add_own_clip(&mut self) -> Result<()> {
        let ([photo], [(path, None)]) = (&self.photos[..], &self.sources[..]) else { return Ok(()) };
        let (path, attachments) = (path.clone(), &photo.metadata.attachments);
        let in_heic = || fs::read(&path).ok().and_then(boxed_video);
        let Some(video) = attachments.video.map(|start| attachments.tail[start..].to_vec()).or_else(in_heic) else {
            return Ok(());
        };
        let mut listed = copies();
        let mut copy = tempfile::NamedTempFile::new().map_err(failure)?;
        listed.push(copy.path().into());
        drop(listed);
        self.reference = Some(0);
        let added = copy.write_all(&video).map_err(failure).and_then(|()| self.add_clip(copy.path(), &path));
        copies().retain(|other| other != copy.path());
        added
    }

    /// Whether what has been gathered makes a burst.
    pub fn check(&self) -> Result<()> {
        Err(Error::Setting(if self.photos.len() < 2 {
            let hint = "give more, a clip, a motion photo, or a Live Photo's clip with its still as the reference";
            format!("a burst needs at least two different frames, not {}; {hint}", self.photos.len())
        } else if self.at.is_some() && self.sources.iter().all(|source| source.1.is_none()) {
            "a moment can be chosen only in a clip, and there is none".into()
        } else {
            return Ok(());
        }))
    }

    fn add_photo(&mut self, path: &Path) -> Result<()> {
        self.photos.push(Photo::open(path, &self.limits)?.without_file());
        self.sources.push((path.into(), None));
        Ok(())
    }

    fn add_clip(&mut self, file: &Path, name: &Path) -> Result<()> {
        let Footage { frames, moment, warning } =
            clip::footage(file, self.at, Limit::Megapixels(self.limits.megapixels), &self.monitor)?;
        self.reference = self.reference.or(self.at.map(|_| self.photos.len() + moment));
        self.warnings.extend(warning);
        for (photo, seconds) in frames {
            self.photos.push(photo);
            self.sources.push((name.into(), Some(seconds)));
        }
        Ok(())
    }
}

/// The clip that a HEIC motion photo has in a box of its own, whose header may state its length in either of two ways.
fn boxed_video(mut file: Vec<u8>) -> Option<Vec<u8>> {
    let starts = (0..file.len()).filter(|&at| file[at..].starts_with(b"mpvd")).flat_map(|at| [at + 4, at + 12]);
    let is_mp4 = |rest: &[u8]| is_clip(rest) && rest.get(4..8) == Some(b"ftyp");
    let start = { starts }.find(|&start| file.get(start..).is_some_and(is_mp4))?;
    Some(file.split_off(start))
}

/// Takes `bytes` for a motion photo, and for all that ffmpeg says and writes.
#[cfg(fuzzing)]
pub fn fuzz_clip(bytes: &[u8]) {
    boxed_video(bytes.to_vec());
    clip::fuzz(bytes);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_motion_photos_box_may_end_anywhere() {
        let file = b"mpvd\x1A\x45\xDF\xA3mpvd\0\0\0\x0Cftypisom";
        let found = |length: usize| boxed_video(file[..length].to_vec());
        assert!((0..20).all(|length| found(length).is_none()));
        assert_eq!(found(file.len()).unwrap(), file[12..]);
    }
}
