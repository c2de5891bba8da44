//! JPEG.

mod read;
mod segments;
mod whole;
mod write;

pub use read::decode;
pub use write::encode;

/// What application segments start with.
const JFIF: &[u8] = b"JFIF\0";
const EXIF: &[u8] = b"Exif\0\0";
const XMP: &[u8] = b"http://ns.adobe.com/xap/1.0/\0";
const EXTENDED_XMP: &[u8] = b"http://ns.adobe.com/xmp/extension/\0";
const ICC: &[u8] = b"ICC_PROFILE\0";
const PHOTOSHOP: &[u8] = b"Photoshop 3.0\0";

/// How finely the input was coded, so that the output can be no coarser.
#[derive(Debug, Clone, Default)]
pub struct Coding {
    /// The quantisation steps of each component, row by row.
    steps: Vec<[u16; 64]>,
    /// Pixels to a colour sample, across and down.
    subsampling: (u8, u8),
}
