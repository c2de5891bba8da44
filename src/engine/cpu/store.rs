//! A pair of tiles back to stored pixels.

use fearless_simd::i32x8;
use rayon::prelude::*;

use super::lanes::*;
use super::opponent::from_opponent;
use super::perceptual::from_perceptual;
use super::state::Cpu;
use crate::engine::{Buffer, Tile, Tiles};
use crate::model::picture::Sample;
use crate::model::tone::INTERVALS;
use crate::{Picture, Samples, ToneCurve};

/// [`ToneCurve::to_stored`] for a vector.
#[inline(always)]
fn to_stored<S: Simd>(simd: S, tone: &ToneCurve, light: Real<S>) -> [f32; LANES] {
    let Some(table) = tone.tables().and_then(<[f32]>::last_chunk::<{ INTERVALS + 1 }>) else { return light.into() };
    let scaled = light.max(0.0).min(1.0).sqrt() * INTERVALS as f32;
    let whole = scaled.floor().min((INTERVALS - 1) as f32);
    let indices = <[i32; LANES]>::from(whole.to_int::<i32x8<S>>()).map(|index| index as usize % INTERVALS);
    let low = Real::load_array(simd, indices.map(|index| table[index]));
    let high = Real::load_array(simd, indices.map(|index| table[index + 1]));
    (light.simd_ge(0.0) & light.simd_lt(1.0)).select(low + (high - low) * (scaled - whole), light).into()
}

impl Cpu {
    pub(super) fn store_tiles(&mut self, sharp: Buffer, tiles: &Tiles, picture: &Picture) {
        let tone = (&tiles.response.curve(picture.tone()), tiles.response.is_linear());
        let channels = picture.channels().count();
        let encode = match (picture.samples(), self.is_colour(sharp)) {
            (Samples::U8(_), false) => Self::encode::<u8, 1>,
            (Samples::U8(_), true) => Self::encode::<u8, 3>,
            (Samples::U16(_), false) => Self::encode::<u16, 1>,
            (Samples::U16(_), true) => Self::encode::<u16, 3>,
            (Samples::F32(_), false) => Self::encode::<f32, 1>,
            (Samples::F32(_), true) => Self::encode::<f32, 3>,
        };
        for (part, tile) in tiles.each().enumerate() {
            let words = encode(self, sharp, &tile, part, channels, tone);
            self.stored.push((tile, words));
        }
    }

    fn encode<T: Sample, const LAYERS: usize>(
        &mut self,
        sharp: Buffer,
        tile: &Tile,
        part: usize,
        channels: usize,
        (tone, linear): (&ToneCurve, bool),
    ) -> Vec<u32> {
        let height = self.grid.shape.height;
        let (_, [sharp]) = self.buffers.borrow([], [sharp]);
        let (left, top) = (tile.kept.left - tile.seen.left, tile.kept.top - tile.seen.top);
        let (right, stride) = (left + tile.kept.width, tile.kept.width * channels);
        let mut words = vec![0; (tile.kept.height * stride * size_of::<T>()).div_ceil(4)];
        let samples: &mut [T] = &mut bytemuck::cast_slice_mut(&mut words)[..tile.kept.height * stride];
        // Runs of rows, so that a strip is read in whole stretches of memory.
        const ROWS: usize = 112;
        samples.par_chunks_mut(ROWS * stride).enumerate().for_each(|(run, rows)| {
            vectorised!(simd => for strip in left / LANES..right.div_ceil(LANES) {
                for (row, y) in rows.chunks_mut(stride).zip(top + run * ROWS..) {
                    let mut pixel = [Pair::splat(simd, 0.0); LAYERS];
                    for c in 0..LAYERS {
                        pixel[c] = sharp[(strip * LAYERS + c) * height + y].load(simd);
                    }
                    let mut stored = [[T::zeroed(); LAYERS]; LANES];
                    for (c, pair) in from_opponent(pixel).into_iter().enumerate() {
                        let pair = from_perceptual(pair, linear);
                        let values = to_stored(simd, tone, if part == 0 { pair.re() } else { pair.im() });
                        stored.iter_mut().zip(values).for_each(|(pixel, value)| pixel[c] = T::nearest(value));
                    }
                    let (start, end) = ((strip * LANES).max(left), ((strip + 1) * LANES).min(right));
                    let out = &mut row[(start - left) * channels..(end - left) * channels];
                    if out.len() == LANES * LAYERS && channels == LAYERS {
                        out.copy_from_slice(stored.as_flattened());
                    } else {
                        out.chunks_mut(channels).zip(&stored[start % LANES..]).for_each(|(out, pixel)| out[..LAYERS].copy_from_slice(pixel));
                    }
                }
            });
        });
        words
    }
}
