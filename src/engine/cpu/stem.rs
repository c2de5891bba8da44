//! The network's first layer: the features of each 2×2 square to one pixel of a map.

use rayon::prelude::*;

use super::lanes::*;
use super::matrix::{PIXELS, multiply, packed};
use super::state::Cpu;
use super::transpose::transpose;
use crate::engine::{FEATURE_GAINS, MIDDLE_GREY, Map, Patch, TileBuffers};
use crate::model::network::{FEATURES, Layer, WIDTHS};

/// Rows of the map that are multiplied together…
const ROWS: usize = PIXELS;
/// …and that a thread takes, so that a strip is read in long stretches of memory.
const BAND: usize = 5 * ROWS;

/// The features of each pixel in row `y` of a strip, and then zeros.
#[inline(always)]
fn features<S: Simd, const LAYERS: usize>(
    simd: S,
    [sharp, photo, first, detail]: [&[Pack]; 4],
    y: usize,
    imaginary: bool,
    noise: f32,
) -> [[f32; 2 * LANES]; LANES] {
    let (height, mut features) = (detail.len(), [Real::splat(simd, 0.0); 2 * LANES]);
    for c in 0..LAYERS {
        let own = sharp[c * height + y].part(simd, imaginary);
        features[c] = (own - if c == 0 { MIDDLE_GREY } else { 0.0 }) * FEATURE_GAINS[0];
        if c * height < photo.len() {
            features[3 + c] = (photo[c * height + y].part(simd, imaginary) - own) * FEATURE_GAINS[1];
            features[6 + c] = (first[c * height + y].part(simd, imaginary) - own) * FEATURE_GAINS[2];
        }
    }
    features[9] = first[photo.len() + y].part(simd, imaginary) * (FEATURE_GAINS[3] / noise);
    features[10] = detail[y].part(simd, imaginary) * FEATURE_GAINS[4];
    let (mut squashed, mut pixels) = ([Pack::default(); LANES], [Pack::default(); LANES]);
    for (index, out) in squashed.iter_mut().enumerate() {
        let pair = Pair::new(features[index], features[LANES + index]);
        out.store(pair / (Pair(pair.0.abs()) + 1.0).sqrt());
    }
    transpose(simd, &squashed, &mut pixels);
    bytemuck::cast(pixels)
}

impl Cpu {
    pub(super) fn stem<const LAYERS: usize>(
        &mut self,
        buffers: TileBuffers,
        patch: Patch,
        noise: f32,
        (layer, biases): (&Layer, &[f32]),
        to: Map,
    ) {
        let grid = &self.grid;
        let panels = packed(layer);
        let ([map], read) =
            self.buffers.borrow([to.buffer], [buffers.sharp, buffers.photo, buffers.first, buffers.detail]);
        let map: &mut [[f32; WIDTHS[0]]] = bytemuck::cast_slice_mut::<_, f32>(map).as_chunks_mut().0;
        map[..to.width * to.height].par_chunks_mut(BAND * to.width).enumerate().for_each(|(band, all)| {
            // By row of the map and column of the strip's half, then by row and column of the square.
            let mut squares = [[[[[0.0; FEATURES]; 2]; 2]; LANES / 2]; ROWS];
            let mut products = [[[0.0; WIDTHS[0]]; LANES / 2]; ROWS];
            for strip in 0..patch.rect.width / LANES {
                let strips = read.map(|buffer| grid.strip(buffer, patch.rect.left / LANES + strip));
                for (run, rows) in all.chunks_mut(ROWS * to.width).enumerate() {
                    let top = patch.rect.top + 2 * (BAND * band + ROWS * run);
                    vectorised!(simd => for row in 0..2 * rows.len() / to.width {
                        let pixels = features::<_, LAYERS>(simd, strips, top + row, patch.imaginary, noise);
                        for (lane, pixel) in pixels.iter().enumerate() {
                            squares[row / 2][lane / 2][row % 2][lane % 2].copy_from_slice(&pixel[..FEATURES]);
                        }
                    });
                    let sums = bytemuck::cast_slice_mut(&mut products);
                    multiply(bytemuck::cast_slice(&squares), layer.inputs, panels, sums);
                    // In explicit vectors, or the compiler gathers across pixels.
                    vectorised!(simd => for (row, products) in rows.chunks_mut(to.width).zip(&products) {
                        for (pixel, product) in row[strip * LANES / 2..].iter_mut().zip(products) {
                            for at in (0..WIDTHS[0]).step_by(LANES) {
                                let sum = Real::from_slice(simd, &product[at..][..LANES]);
                                (sum + Real::from_slice(simd, &biases[at..][..LANES])).store_slice(&mut pixel[at..][..LANES]);
                            }
                        }
                    });
                }
            }
        });
    }
}
