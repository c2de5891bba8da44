//! Picture files to and from pixels and metadata.

mod colour;
mod depth;
mod format;
mod jpeg;
mod metadata;
mod orientation;
mod png;
#[cfg(test)]
mod properties;
mod tiff;
mod webp;

use std::cell::Cell;
use std::fs::File;
use std::io::{self, Read};
use std::panic::{self, UnwindSafe};
use std::path::Path;
use std::sync::Once;

use anyhow::{Result, anyhow, bail, ensure};
use gpudeblur::{Kernel, Picture};

pub use depth::unit_value;
pub use format::{Content, Format, is_picture_extension};
pub use metadata::Metadata;
pub use orientation::Orientation;

use crate::names::is_stream;

/// The largest picture that a caller will take. It is checked on the header, before any pixel is allocated.
#[derive(Debug, Clone, Copy)]
pub enum Limit {
    Megapixels(f64),
    KernelSide,
}

impl Limit {
    fn check(self, width: usize, height: usize) -> Result<()> {
        ensure!(width > 0 && height > 0, "the picture is {width}×{height}: it has no pixels");
        let megapixels: f64 = width as f64 * height as f64 / 1e6;
        match self {
            Self::Megapixels(most) if megapixels > most => bail!(
                "the picture is {width}×{height} ({megapixels:.1} MP) and the limit is {most} MP; \
                 raise it with --max-megapixels"
            ),
            Self::KernelSide if width.max(height) > Kernel::MAX_SIDE => {
                bail!("the kernel is {width}×{height}; the limit is {} a side", Kernel::MAX_SIDE)
            }
            _ => Ok(()),
        }
    }
}

/// A decoded file. The pixels are in their stored orientation.
pub struct Photo {
    pub picture: Picture,
    pub metadata: Metadata,
    pub format: Format,
}

impl Photo {
    /// In pixels, if the camera noted it.
    pub fn focal_length(&self) -> Option<f32> {
        metadata::lens::focal_length(self.metadata.exif.as_ref()?, self.picture.width(), self.picture.height())
    }
}

/// How to write a picture.
#[derive(Debug, Clone, Copy)]
pub struct Encoding {
    pub format: Format,
    /// JPEG quality; `None` is at least as good as the input.
    pub quality: Option<u8>,
}

/// The bytes of a picture file, or of standard input for `-`. Anything else is refused on its first bytes.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    ensure!(!path.is_dir() || is_stream(path), "this is a folder, not a picture");
    let mut source: Box<dyn Read> = if is_stream(path) { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut bytes: Vec<u8> = Vec::new();
    source.by_ref().take(format::HEAD as u64).read_to_end(&mut bytes)?;
    Content::of(&bytes).format()?;
    source.read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub fn decode(bytes: &[u8], limit: Limit) -> Result<Photo> {
    let format: Format = Content::of(bytes).format()?;
    let (picture, mut metadata): (Picture, Metadata) = contain(|| parse(bytes, format, limit))
        .unwrap_or_else(|| Err(anyhow!("the {format} file is damaged: its decoder gave up")))?;
    let picture: Picture = colour::with_tone(picture, &mut metadata);
    Ok(Photo { picture, metadata, format })
}

fn parse(bytes: &[u8], format: Format, limit: Limit) -> Result<(Picture, Metadata)> {
    match format {
        Format::Jpeg => jpeg::decode(bytes, limit),
        Format::Png => png::decode(bytes, limit),
        Format::Tiff => tiff::decode(bytes, limit),
        Format::Webp => webp::decode(bytes, limit),
    }
}

/// The file's bytes. Whatever the input held and the output cannot is added to `warnings`.
pub fn encode(picture: &Picture, metadata: &Metadata, how: Encoding, warnings: &mut Vec<String>) -> Result<Vec<u8>> {
    how.format.check_size(picture)?;
    warnings.extend(metadata.losses.iter().cloned());
    warnings.extend(metadata.left_behind_by(how.format));
    let fitted: Option<Picture> = depth::fit(picture, how.format, warnings)?;
    let picture: &Picture = fitted.as_ref().unwrap_or(picture);
    match how.format {
        Format::Jpeg => jpeg::encode(picture, metadata, how.quality, warnings),
        Format::Png => png::encode(picture, metadata),
        Format::Tiff => tiff::encode(picture, metadata),
        Format::Webp => webp::encode(picture, metadata, warnings),
    }
}

/// Runs a decoder so that its panic on a damaged file ends that file, quietly, and not the batch.
fn contain<T>(work: impl FnOnce() -> T + UnwindSafe) -> Option<T> {
    thread_local!(static DECODING: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| if DECODING.get() { log::debug!("{info}") } else { usual(info) }));
    });
    DECODING.set(true);
    let result: Option<T> = panic::catch_unwind(work).ok();
    DECODING.set(false);
    result
}

/// One line for a decoder's complaint.
fn damaged(format: Format, cause: impl std::fmt::Display) -> anyhow::Error {
    let cause: String = cause.to_string().split_whitespace().collect::<Vec<&str>>().join(" ");
    anyhow!("the {format} file is cut short or damaged ({})", cause.trim_matches(['"', '.']))
}
