//! Stored pixels to a pair of tiles.

use std::array::from_fn;

use super::grid::NONE;
use super::lanes::*;
use super::state::Cpu;
use crate::engine::{Buffer, FILL_OCTAVES, LEAST_ALPHA, Tiles, UNSEEN, eased};
use crate::model::picture::{Sample, with_samples};
use crate::model::plane::Rect;
use crate::model::response::Response;
use crate::{Picture, ToneCurve};

/// Turns samples into the values that the blur took place in.
pub struct Decoder {
    curve: ToneCurve,
    bytes: [f32; 256],
}

impl Decoder {
    pub fn new(picture: &Picture, response: Response) -> Self {
        let curve = response.curve(picture.tone());
        Self { bytes: std::array::from_fn(|byte| curve.to_linear((byte as u8).unit())), curve }
    }

    #[inline(always)]
    pub fn value<T: Sample>(&self, sample: T) -> f32 {
        match bytemuck::bytes_of(&sample) {
            [byte] => self.bytes[usize::from(*byte)],
            _ => self.curve.to_linear(sample.unit()),
        }
    }
}

/// One tile of a picture.
struct Source<'a, T> {
    samples: &'a [T],
    decoder: &'a Decoder,
    seen: Rect,
    stride: usize,
    channels: usize,
    colours: usize,
}

impl<T: Sample> Source<'_, T> {
    #[inline(always)]
    fn visible(&self, x: usize, y: usize) -> Option<[f32; 3]> {
        let pixel = &self.samples[((self.seen.top + y) * self.stride + self.seen.left + x) * self.channels..];
        let hidden = self.channels > self.colours && pixel[self.colours].unit() < LEAST_ALPHA;
        (!hidden).then(|| [0, 1, 2].map(|c| self.decoder.value(pixel[c.min(self.colours - 1)])))
    }

    /// The pixel or, for a hidden one, a visible one nearby.
    fn filled(&self, x: usize, y: usize) -> [f32; 3] {
        let (right, bottom) = (self.seen.width - 1, self.seen.height - 1);
        let around = |d: usize| {
            [(x.saturating_sub(d), y), ((x + d).min(right), y), (x, y.saturating_sub(d)), (x, (y + d).min(bottom))]
        };
        let nearby = || (0..FILL_OCTAVES).flat_map(|octave| around(1 << octave)).find_map(|(x, y)| self.visible(x, y));
        self.visible(x, y).or_else(nearby).unwrap_or([0.5; 3])
    }

    /// Row `y` of the strip that starts at `left`, by colour: as it is observed, and filled in. Beyond the tile it has the
    /// `shares` of a fade from its last pixel round the torus to its first.
    #[inline(always)]
    fn row(&self, left: usize, y: usize, shares: &[f32; LANES]) -> [[[f32; LANES]; 3]; 2] {
        let mut filled = [[0.0; LANES]; 3];
        if left + LANES <= self.seen.width && self.channels == self.colours {
            let pixels = &self.samples[((self.seen.top + y) * self.stride + self.seen.left + left) * self.colours..];
            for c in 0..self.colours {
                for lane in 0..LANES {
                    filled[c][lane] = self.decoder.value(pixels[lane * self.colours + c]);
                }
            }
            return [filled; 2];
        }
        let mut observed = [[UNSEEN; LANES]; 3];
        let inside = self.seen.width.saturating_sub(left).min(LANES);
        for lane in 0..inside {
            let seen = self.visible(left + lane, y);
            for (c, value) in seen.unwrap_or_else(|| self.filled(left + lane, y)).into_iter().enumerate() {
                (observed[c][lane], filled[c][lane]) = (if seen.is_some() { value } else { UNSEEN }, value);
            }
        }
        if inside < LANES {
            let (last, first) = (self.filled(self.seen.width - 1, y), self.filled(0, y));
            for c in 0..3 {
                (inside..LANES).for_each(|lane| filled[c][lane] = last[c] + (first[c] - last[c]) * shares[lane]);
            }
        }
        [observed, filled]
    }
}

/// How far the fade beyond `seen` pixels has come `at` a place of a `side`. It starts and ends level: a kink there would ring
/// into the picture.
fn fade(at: usize, seen: usize, side: usize) -> f32 {
    eased((at + 1).saturating_sub(seen) as f32 / (side + 1 - seen) as f32)
}

impl Cpu {
    pub(super) fn load(&mut self, picture: &Picture, tiles: &Tiles, observed: Buffer, blurred: Buffer) {
        with_samples!(picture.samples(), samples => self.load_samples(picture, samples, tiles, [observed, blurred]));
    }

    fn load_samples<T: Sample>(&mut self, picture: &Picture, samples: &[T], tiles: &Tiles, written: [Buffer; 2]) {
        let grid = &self.grid;
        let decoder = &Decoder::new(picture, tiles.response);
        let (channels, colours) = (picture.channels().count(), picture.channels().colours());
        let height = grid.shape.height;
        grid.each_strip(self.buffers.borrow(written, []).0, |index, strips, _| {
            let [observed, blurred] = strips.map(bytemuck::cast_slice_mut::<Pack, [[f32; LANES]; 2]>);
            for (part, tile) in [tiles.first, tiles.second.unwrap_or(tiles.first)].into_iter().enumerate() {
                let source = Source { samples, decoder, seen: tile.seen, stride: picture.width(), channels, colours };
                let shares = from_fn(|lane| fade(index * LANES + lane, tile.seen.width, grid.shape.width));
                for y in 0..tile.seen.height {
                    let [seen, filled] = source.row(index * LANES, y, &shares);
                    for c in 0..colours {
                        (observed[c * height + y][part], blurred[c * height + y][part]) = (seen[c], filled[c]);
                    }
                }
                for (observed, blurred) in observed.chunks_mut(height).zip(blurred.chunks_mut(height)) {
                    let (last, first) = (blurred[tile.seen.height - 1][part], blurred[0][part]);
                    for y in tile.seen.height..height {
                        let share = fade(y, tile.seen.height, height);
                        observed[y][part] = [UNSEEN; LANES];
                        blurred[y][part] = from_fn(|lane| last[lane] + (first[lane] - last[lane]) * share);
                    }
                }
            }
            NONE
        });
    }
}
