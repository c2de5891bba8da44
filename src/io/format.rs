//! Telling formats apart, by content and by name.

use std::fmt;
use std::path::Path;

use super::refusal::{refuse, require};
use crate::{Picture, Result};

/// Enough of a file's start to tell its format.
pub const HEAD: usize = 32;

const RAW_EXTENSIONS: [&str; 24] = [
    "dng", "cr2", "cr3", "crw", "nef", "nrw", "arw", "sr2", "srf", "raf", "orf", "rw2", "rwl", "pef", "srw", "mrw",
    "x3f", "3fr", "fff", "iiq", "erf", "mef", "dcr", "kdc",
];
const OTHER_EXTENSIONS: [&str; 10] = ["heic", "heif", "hif", "avif", "jxl", "jp2", "gif", "bmp", "psd", "exr"];

/// A format that is written. HEIC, camera RAW and JPEG XL are only read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// JPEG.
    Jpeg,
    /// PNG.
    Png,
    /// TIFF.
    Tiff,
    /// WebP.
    Webp,
    /// FITS, the format of astronomy.
    Fits,
    /// A NumPy array.
    Npy,
}

impl Format {
    /// The format that a name's extension stands for.
    pub fn named(path: &Path) -> Option<Self> {
        match extension(path).as_str() {
            "jpg" | "jpeg" | "jpe" | "jfif" => Some(Self::Jpeg),
            "png" => Some(Self::Png),
            "tif" | "tiff" => Some(Self::Tiff),
            "webp" => Some(Self::Webp),
            "fits" | "fit" | "fts" => Some(Self::Fits),
            "npy" => Some(Self::Npy),
            _ => None,
        }
    }

    /// The usual extension, without a dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Jpeg => "jpg",
            Self::Png => "png",
            Self::Tiff => "tif",
            Self::Webp => "webp",
            Self::Fits => "fits",
            Self::Npy => "npy",
        }
    }

    /// Whether a name promises a picture, be it in a format that is read or not.
    pub fn is_picture_name(path: &Path) -> bool {
        let extension = extension(path);
        Self::named(path).is_some() || OTHER_EXTENSIONS.iter().chain(&RAW_EXTENSIONS).any(|known| *known == extension)
    }

    /// Whether it holds numbers of any scale, with no place for a photo's metadata.
    pub(super) fn is_array(self) -> bool {
        matches!(self, Self::Fits | Self::Npy)
    }

    /// Refuses a picture that is too large for this format.
    pub(super) fn check_size(self, picture: &Picture) -> Result<()> {
        let most = match self {
            Self::Jpeg => 65_500,
            Self::Webp => 16_383,
            _ => i32::MAX as usize,
        };
        let (width, height) = (picture.width(), picture.height());
        require!(
            width.max(height) <= most,
            "the picture is {width}×{height} and {self} holds at most {most} pixels a side; write PNG or TIFF"
        );
        Ok(())
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Jpeg => "JPEG",
            Self::Png => "PNG",
            Self::Tiff => "TIFF",
            Self::Webp => "WebP",
            Self::Fits => "FITS",
            Self::Npy => "NumPy",
        })
    }
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// A format that is read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Source {
    Writable(Format),
    #[cfg(feature = "heic")]
    Heic,
    Raw,
    Jxl,
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Writable(format) => format.fmt(f),
            #[cfg(feature = "heic")]
            Self::Heic => f.write_str("HEIC"),
            Self::Raw => f.write_str("camera RAW"),
            Self::Jxl => f.write_str("JPEG XL"),
        }
    }
}

impl Source {
    /// What a file's first bytes say it is: `None` if nothing known, and an error if something that is not read.
    /// Many RAW files start as TIFFs do.
    pub fn find(head: &[u8]) -> Result<Option<Self>> {
        let has = |at: usize, magic: &[u8]| head.get(at..).is_some_and(|rest| rest.starts_with(magic));
        let any = |at: usize, magics: &[&[u8]]| magics.iter().any(|magic| has(at, magic));
        let foreign = |name: &str| refuse!("{name} files are not read; export the picture as PNG, TIFF or JPEG first");
        let compatible = head.get(16..).unwrap_or_default().chunks(4).take(4);
        Ok(Some(match head {
            [] => refuse!("the file is empty"),
            [0xFF, 0xD8, 0xFF, ..] => Self::Writable(Format::Jpeg),
            _ if has(0, b"\x89PNG\r\n\x1a\n") => Self::Writable(Format::Png),
            _ if has(0, b"RIFF") && has(8, b"WEBP") => Self::Writable(Format::Webp),
            _ if has(0, b"SIMPLE  =") => Self::Writable(Format::Fits),
            _ if has(0, b"\x93NUMPY") => Self::Writable(Format::Npy),
            _ if has(0, b"II*\0") && any(8, &[b"CR\x02", b"IIII"]) => Self::Raw,
            _ if any(0, &[b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"]) => Self::Writable(Format::Tiff),
            _ if any(0, &[b"FUJIFILMCCD", b"IIRO", b"IIRS", b"MMOR", b"IIU\0", b"\0MRM", b"FOVb"]) => Self::Raw,
            _ if has(4, b"ftypcrx") || has(6, b"HEAPCCDR") => Self::Raw,
            _ if has(4, b"ftypavi") || (has(4, b"ftypmif") && { compatible }.any(|brand| brand == b"avif")) => {
                return foreign("AVIF");
            }
            #[cfg(feature = "heic")]
            _ if any(4, &[b"ftyphe", b"ftypmif", b"ftypmsf"]) => Self::Heic,
            #[cfg(not(feature = "heic"))]
            _ if any(4, &[b"ftyphe", b"ftypmif", b"ftypmsf"]) => {
                refuse!(
                    "this build reads no HEIC files; convert it to JPEG or PNG first, for example with heif-convert"
                )
            }
            _ if has(0, b"\xFF\x0A") || has(4, b"JXL ") => Self::Jxl,
            _ if has(4, b"jP  ") => return foreign("JPEG 2000"),
            _ if has(4, b"ftyp") => {
                refuse!("video files are read only by `gpudeblur burst`, which makes a still of one")
            }
            _ if has(0, b"GIF8") => return foreign("GIF"),
            _ if has(0, b"BM") && has(6, &[0; 4]) => return foreign("BMP"),
            _ if has(0, b"8BPS") => return foreign("Photoshop"),
            _ if has(0, b"v/1\x01") => return foreign("OpenEXR"),
            _ if has(0, b"%PDF") => return foreign("PDF"),
            _ => return Ok(None),
        }))
    }

    /// The same, where only a picture will do.
    pub fn of(head: &[u8]) -> Result<Self> {
        match Self::find(head)? {
            Some(source) => Ok(source),
            None => refuse!("this is not a JPEG, PNG, TIFF, WebP, HEIC, RAW, JPEG XL, FITS or NumPy picture"),
        }
    }
}
