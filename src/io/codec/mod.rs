//! Picture files to and from pixels and metadata: a module for each format.

mod array;
mod fits;
#[cfg(feature = "heic")]
mod heic;
mod jpeg;
mod jxl;
mod npy;
mod png;
#[cfg(test)]
mod properties;
mod raw;
mod tiff;
mod webp;

use std::borrow::Cow;
use std::cell::Cell;
use std::fs::{self, File};
use std::io::Read;
use std::panic::{self, UnwindSafe};
use std::path::Path;
use std::sync::Once;

use super::format::{Format, HEAD, Source};
use super::limit::Limit;
use super::metadata::{Metadata, Native};
use super::refusal::refuse;
use super::{colour, depth, disk};
use crate::{Picture, Result};

/// The pixels in their stored orientation, and the format in which they are written unless another is asked for.
pub fn decode(bytes: &[u8], limit: Limit) -> Result<(Picture, Metadata, Format)> {
    let source = Source::of(bytes)?;
    contain(source, || {
        let (picture, mut metadata) = parse(bytes, source, limit)?;
        // A RAW's profile is that of the result. Its picture knows the way back to the sensor's light.
        let is_raw = matches!(metadata.native, Native::Converted(Source::Raw));
        let picture = if is_raw { picture } else { colour::with_tone(picture, &mut metadata) };
        Ok((picture, metadata, usual_format(bytes, source)?))
    })
}

fn parse(bytes: &[u8], source: Source, limit: Limit) -> Result<(Picture, Metadata)> {
    match source {
        Source::Writable(Format::Jpeg) => jpeg::decode(bytes, limit),
        Source::Writable(Format::Png) => png::decode(bytes, limit),
        Source::Writable(Format::Tiff) if tiff::holds_raw(bytes) => raw::decode(bytes, limit),
        Source::Writable(Format::Tiff) => tiff::decode(bytes, limit),
        Source::Writable(Format::Webp) => webp::decode(bytes, limit),
        Source::Writable(Format::Fits) => fits::decode(bytes, limit),
        Source::Writable(Format::Npy) => npy::decode(bytes, limit),
        #[cfg(feature = "heic")]
        Source::Heic => heic::decode(bytes, limit),
        Source::Raw => raw::decode(bytes, limit),
        Source::Jxl => jxl::decode(bytes, limit),
    }
}

fn usual_format(bytes: &[u8], source: Source) -> Result<Format> {
    match source {
        Source::Writable(format) => Ok(format),
        #[cfg(feature = "heic")]
        Source::Heic => heic::usual_format(bytes),
        Source::Raw => Ok(Format::Tiff),
        Source::Jxl => jxl::usual_format(bytes),
    }
}

impl Format {
    /// The format in which the photo in this file is written unless another is asked for, told from its headers.
    ///
    /// It is `None` for what is no known file, and for a pipe, whose bytes can be read only once. It is an error for
    /// a kind of file that is known and not read.
    pub fn of_file(path: &Path) -> Result<Option<Self>> {
        let mut head = Vec::new();
        if !path.is_file() || File::open(path).and_then(|file| file.take(HEAD as u64).read_to_end(&mut head)).is_err() {
            return Ok(None);
        }
        let Some(source) = Source::find(&head)? else { return Ok(None) };
        if !matches!(source, Source::Writable(_) | Source::Raw) {
            head = fs::read(path).unwrap_or(head);
        }
        contain(source, || usual_format(&head, source)).map(Some)
    }

    /// Whether the file is of this format itself, so that a result could take its place. A camera's RAW file never is, though
    /// most start as a TIFF does.
    pub fn is_of_file(self, path: &Path) -> Result<bool> {
        let bytes = fs::read(path).map_err(disk::failure)?;
        let is_own = matches!(Source::find(&bytes)?, Some(Source::Writable(format)) if format == self);
        Ok(is_own && !(self == Self::Tiff && contain(Source::Raw, || Ok(tiff::holds_raw(&bytes)))?))
    }
}

/// The file's bytes. Whatever the input held and the output cannot is added to `warnings`.
pub fn encode(
    picture: &Picture,
    metadata: &Metadata,
    format: Format,
    quality: Option<u8>,
    warnings: &mut Vec<String>,
) -> Result<Vec<u8>> {
    format.check_size(picture)?;
    let orientation = metadata.orientation();
    let is_native = matches!(
        (&metadata.native, format),
        (Native::Tiff { .. }, Format::Tiff) | (Native::Fits(_), Format::Fits) | (Native::Npy { .. }, Format::Npy)
    );
    let revealed = metadata.holes.as_ref().filter(|_| is_native).map(|holes| holes.reveal(picture));
    let picture = revealed.as_ref().unwrap_or(picture);
    let metadata = &metadata.fitted(format, warnings);
    let fitted = depth::fit(picture, format, warnings)?;
    let picture = fitted.as_ref().unwrap_or(picture);
    let upright = || orientation.turn_picture(Cow::Borrowed(picture));
    match format {
        Format::Jpeg => jpeg::encode(picture, metadata, quality, warnings),
        Format::Png => png::encode(picture, metadata),
        Format::Tiff => tiff::encode(picture, metadata),
        Format::Webp => webp::encode(picture, metadata, warnings),
        Format::Fits => Ok(fits::encode(upright()?.as_ref(), metadata, warnings)),
        Format::Npy => Ok(npy::encode(upright()?.as_ref(), metadata, warnings)),
    }
}

/// Runs a decoder so that its panic on a damaged file ends that file, quietly, and not the batch.
fn contain<T>(source: Source, work: impl FnOnce() -> Result<T> + UnwindSafe) -> Result<T> {
    thread_local!(static DECODING: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| if DECODING.get() { log::debug!("{info}") } else { usual(info) }));
    });
    DECODING.set(true);
    let result = panic::catch_unwind(work);
    DECODING.set(false);
    result.unwrap_or_else(|_| refuse!("the {source} file is damaged: its decoder gave up"))
}
