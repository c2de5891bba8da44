//! The restoration's first layer: the features of each 2×2 square to one pixel of a map.

use rayon::prelude::*;

use super::lanes::*;
use super::matrix::{PIXELS, multiply, panels};
use super::state::Cpu;
use super::transpose::transpose;
use crate::engine::{FEATURE_GAINS, HINTS, MIDDLE_GREY, Map, PIXEL_FEATURES, Patch, TileBuffers};
use crate::model::layer::Layer;

/// Rows of the map that are multiplied together…
const ROWS: usize = PIXELS;
/// …and that a thread takes, so that a strip is read in long stretches of memory.
const BAND: usize = 5 * ROWS;

/// The features of each pixel in row `y` of a strip, and then zeros.
#[inline(always)]
fn features<S: Simd, const LAYERS: usize>(
    simd: S,
    [sharp, photo, first, detail, strong]: [&[Pack]; 5],
    y: usize,
    imaginary: bool,
    noise: f32,
) -> [[f32; 2 * LANES]; LANES] {
    let (height, mut features) = (detail.len(), [Real::splat(simd, 0.0); 2 * LANES]);
    let misfit = first.len() - 2 * height;
    for c in 0..LAYERS {
        let own = sharp[c * height + y].part(simd, imaginary);
        features[c] = (own - if c == 0 { MIDDLE_GREY } else { 0.0 }) * FEATURE_GAINS[0];
        features[3 + c] = (photo[c * height + y].part(simd, imaginary) - own) * FEATURE_GAINS[1];
        features[11 + c] = (strong[c * height + y].part(simd, imaginary) - own) * FEATURE_GAINS[5];
        if c * height < misfit {
            features[6 + c] = (first[c * height + y].part(simd, imaginary) - own) * FEATURE_GAINS[2];
        }
    }
    features[9] = first[misfit + y].part(simd, imaginary) * (FEATURE_GAINS[3] / noise);
    features[10] = detail[y].part(simd, imaginary) * FEATURE_GAINS[4];
    features[14] =
        (first[misfit + height + y].part(simd, imaginary) - sharp[y].part(simd, imaginary)) * FEATURE_GAINS[6];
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
        (noise, hints): (f32, [f32; HINTS]),
        layer: &Layer,
        to: Map,
    ) {
        let grid = &self.grid;
        // The hints are the same everywhere, so they are a change of the biases.
        let (outputs, mut biases) = (layer.outputs, layer.biases().to_vec());
        let pixels = || {
            layer
                .weights()
                .chunks((PIXEL_FEATURES + HINTS) * outputs)
                .map(|rows| rows.split_at(PIXEL_FEATURES * outputs))
        };
        for (weights, hint) in pixels().flat_map(|(_, rest)| rest.chunks(outputs).zip(hints)) {
            biases.iter_mut().zip(weights).for_each(|(bias, weight)| *bias += hint * weight);
        }
        let panels =
            layer.laid_out(|| panels(&pixels().flat_map(|rows| rows.0).copied().collect::<Vec<f32>>(), outputs));
        let TileBuffers { sharp, photo, first, detail, blurred, .. } = buffers;
        let ([map], read) = self.buffers.borrow([to.buffer], [sharp, photo, first, detail, blurred]);
        let (map, stride): (&mut [f32], usize) = (bytemuck::cast_slice_mut(map), to.width * outputs);
        map[..stride * to.height].par_chunks_mut(BAND * stride).enumerate().for_each(|(band, all)| {
            // By row of the map and column of the strip's half, then by row and column of the square.
            let mut squares = [[[[[0.0; PIXEL_FEATURES]; 2]; 2]; LANES / 2]; ROWS];
            let mut products = vec![0.0; ROWS * LANES / 2 * outputs];
            for strip in 0..patch.rect.width / LANES {
                let strips = read.map(|buffer| grid.strip(buffer, patch.rect.left / LANES + strip));
                for (run, rows) in all.chunks_mut(ROWS * stride).enumerate() {
                    let top = patch.rect.top + 2 * (BAND * band + ROWS * run);
                    vectorised!(simd => for row in 0..2 * rows.len() / stride {
                        let pixels = features::<_, LAYERS>(simd, strips, top + row, patch.imaginary, noise);
                        for (lane, pixel) in pixels.iter().enumerate() {
                            squares[row / 2][lane / 2][row % 2][lane % 2].copy_from_slice(&pixel[..PIXEL_FEATURES]);
                        }
                    });
                    multiply(bytemuck::cast_slice(&squares), 4 * PIXEL_FEATURES, panels, &mut products);
                    // In explicit vectors, or the compiler gathers across pixels.
                    vectorised!(simd => for (row, products) in rows.chunks_mut(stride).zip(products.chunks(LANES / 2 * outputs)) {
                        let pixels = row[strip * LANES / 2 * outputs..].chunks_exact_mut(outputs);
                        for (pixel, product) in pixels.zip(products.chunks_exact(outputs)) {
                            for at in (0..outputs).step_by(LANES) {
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
