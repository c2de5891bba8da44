//! TIFF.

mod read;
mod samples;
mod write;

pub use read::decode;
pub use write::encode;

/// Values of the photometric tag.
const GREY: u64 = 1;
const RGB: u64 = 2;
const PALETTE: u64 = 3;
const CMYK: u64 = 5;
const YCBCR: u64 = 6;
const SENSOR: [u64; 2] = [32803, 34892];

/// Values of the extra-samples tag.
const PREMULTIPLIED_ALPHA: u64 = 1;
const STRAIGHT_ALPHA: u64 = 2;
