//! JPEG.

mod extended;
mod flaws;
mod pixels;
mod read;
mod segments;
mod trailer;
mod whole;
mod write;

pub use pixels::decode_part;
pub use read::decode;
#[cfg(feature = "heic")]
pub use segments::xmp_segment;
pub use write::encode;
