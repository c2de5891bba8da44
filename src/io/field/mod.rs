//! Blur fields as files and as pictures. Like kernel files, they show the blur as the photo is displayed.

mod drawing;
mod text;
mod treatment;
mod values;

use std::path::Path;

pub use drawing::draw_field;
pub use text::{decode_field, encode_field};

use super::disk;
use crate::{BlurField, Result};

/// Room for a grid of the largest kernels, as the trained step finds them.
const MOST_BYTES: u64 = 128 << 20;

/// Reads a field file.
pub fn load_field(path: impl AsRef<Path>) -> Result<BlurField> {
    decode_field(&disk::read_blur(path.as_ref(), "field", MOST_BYTES)?)
}

/// Writes a field file. Any file of that name is replaced.
pub fn save_field(path: impl AsRef<Path>, field: &BlurField) -> Result<()> {
    disk::write(path.as_ref(), encode_field(field).as_bytes())
}
