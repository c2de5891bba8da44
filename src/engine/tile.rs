//! How a pair of tiles lies in a picture, and what both back ends know of its pixels.

use rayon::prelude::*;

pub use crate::model::picture::LEAST_ALPHA;
use crate::model::picture::{Sample, with_samples};
use crate::model::plane::Rect;
use crate::model::response::Response;
use crate::{Picture, Samples};

/// Marks a pixel that the photo says nothing about.
pub const UNSEEN: f32 = -1e30;
/// How far a hidden pixel looks for a visible one to start from, as a power of two.
pub const FILL_OCTAVES: usize = 8;

/// A stored value from here up is taken as clipped: noise and JPEG leave clipped areas a little below white.
pub fn clip_level(picture: &Picture) -> f32 {
    if matches!(picture.samples(), Samples::F32(_)) { f32::MAX } else { 0.985 }
}

/// A part of a picture that is restored in one piece.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Tile {
    /// What is read. It lies on the torus's origin.
    pub seen: Rect,
    /// What is written.
    pub kept: Rect,
    /// Over this many columns and rows from its start, `kept` fades in over the tiles before it.
    pub feather: [usize; 2],
}

/// The tiles in the real and the imaginary part of a buffer.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Tiles {
    pub first: Tile,
    pub second: Option<Tile>,
    /// Whether the picture is gone through column by column, and not row by row.
    pub by_columns: bool,
    /// The values that the buffers hold.
    pub response: Response,
}

impl Tiles {
    pub fn each(&self) -> impl Iterator<Item = Tile> {
        [Some(self.first), self.second].into_iter().flatten()
    }

    /// The middle of what they keep.
    pub fn middle(&self) -> [f32; 2] {
        let [first, second] = [self.first, self.second.unwrap_or(self.first)].map(|tile| tile.kept.middle());
        [0, 1].map(|axis| 0.5 * (first[axis] + second[axis]))
    }
}

/// Copies the colours of `tile.kept` from `bytes`, where its rows start `stride` apart, in the picture's own layout.
/// Alpha and hidden pixels stay as they are.
pub fn paste(picture: &mut Picture, tile: &Tile, bytes: &[u8], stride: usize) {
    let (width, channels, colours) = (picture.width(), picture.channels().count(), picture.channels().colours());
    with_samples!(picture.samples_mut(), samples => {
        let rows = samples.par_chunks_mut(width * channels).skip(tile.kept.top).take(tile.kept.height);
        rows.zip(bytes.par_chunks(stride)).enumerate().with_min_len(64).for_each(|(y, (row, new))| {
            let row = &mut row[tile.kept.left * channels..tile.kept.right() * channels];
            blend_row(row, bytemuck::cast_slice(&new[..size_of_val(row)]), channels, colours, tile, y);
        });
    });
}

/// Rises from 0 to 1 as `share` does, and is level at both ends.
#[inline]
pub fn eased(share: f32) -> f32 {
    share * share * (3.0 - 2.0 * share)
}

fn blend_row<T: Sample>(row: &mut [T], new: &[T], channels: usize, colours: usize, tile: &Tile, y: usize) {
    let ramp = |at: usize, length: usize| eased(((at + 1) as f32 / (length + 1) as f32).min(1.0));
    let plain = channels == colours && y >= tile.feather[1];
    let blended = if plain { (tile.feather[0] * channels).min(row.len()) } else { row.len() };
    row[blended..].copy_from_slice(&new[blended..]);
    for (x, (pixel, new)) in row[..blended].chunks_mut(channels).zip(new.chunks(channels)).enumerate() {
        if pixel.get(colours).is_none_or(|alpha| alpha.unit() >= LEAST_ALPHA) {
            let share = ramp(x, tile.feather[0]) * ramp(y, tile.feather[1]);
            for (old, new) in pixel[..colours].iter_mut().zip(new) {
                *old = T::nearest(old.unit() * (1.0 - share) + new.unit() * share);
            }
        }
    }
}
