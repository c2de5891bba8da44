//! Many pixels times one layer's matrix, with the registers full of sums: where the network spends its time.

use fearless_simd::f32x16;

use super::lanes::*;
use crate::model::layer::Layer;

/// The count of pixels is a multiple of this.
pub const PIXELS: usize = 12;

/// Vectors in a panel, which is the run of outputs that are summed together.
#[inline(always)]
fn panel_vectors<S: Simd>(simd: S, outputs: usize) -> usize {
    match () {
        () if outputs.is_multiple_of(4 * LANES) && is_wide(simd) => 4,
        () if outputs.is_multiple_of(3 * LANES) => 3,
        () => 2,
    }
}

/// A matrix of rows of `outputs`, panel after panel.
pub fn panels(weights: &[f32], outputs: usize) -> Vec<f32> {
    let (width, mut panels) =
        (vectorised!(simd => panel_vectors(simd, outputs)) * LANES, Vec::with_capacity(weights.len()));
    for first in (0..outputs).step_by(width) {
        weights.chunks(outputs).for_each(|row| panels.extend_from_slice(&row[first..][..width]));
    }
    panels
}

/// The [`panels`] of a layer that is a plain matrix.
pub fn packed(layer: &Layer) -> &[f32] {
    layer.laid_out(|| panels(layer.weights(), layer.outputs))
}

/// Fills `products` with `pixels`, each of `inputs` numbers, times a matrix in [`panels`].
pub fn multiply(pixels: &[f32], inputs: usize, panels: &[f32], products: &mut [f32]) {
    vectorised!(simd => product(simd, pixels, [inputs, panels.len() / inputs], panels, products));
}

/// [`multiply`], for code that is vectorised already, and may know the `sizes` of a pixel and of its product beforehand.
#[inline(always)]
pub fn product<S: Simd>(simd: S, pixels: &[f32], sizes: [usize; 2], panels: &[f32], products: &mut [f32]) {
    match (panel_vectors(simd, sizes[1]), is_wide(simd)) {
        (4, true) => blocks::<_, 12, 2, 0>(simd, pixels, sizes, panels, products),
        (3, true) => blocks::<_, 12, 1, 1>(simd, pixels, sizes, panels, products),
        (3, false) => blocks::<_, 4, 1, 1>(simd, pixels, sizes, panels, products),
        _ => blocks::<_, 6, 1, 0>(simd, pixels, sizes, panels, products),
    }
}

/// `ROWS` pixels at a time, by panels of so many `DOUBLES` of vectors and then `SINGLES`.
#[inline(always)]
fn blocks<S: Simd, const ROWS: usize, const DOUBLES: usize, const SINGLES: usize>(
    simd: S,
    pixels: &[f32],
    [inputs, outputs]: [usize; 2],
    panels: &[f32],
    products: &mut [f32],
) {
    let (double, width) = (2 * LANES, (2 * DOUBLES + SINGLES) * LANES);
    for panel in 0..outputs / width {
        let weights = &panels[panel * inputs * width..][..inputs * width];
        let (mut pixels, mut products) = (pixels, &mut *products);
        while !products.is_empty() {
            let mut rows: [&[f32]; ROWS] = [&[]; ROWS];
            for row in &mut rows {
                (*row, pixels) = pixels.split_at(inputs);
            }
            let mut doubles = [[f32x16::splat(simd, 0.0); DOUBLES]; ROWS];
            let mut singles = [[Real::splat(simd, 0.0); SINGLES]; ROWS];
            for (input, weights) in (0..inputs).zip(weights.chunks_exact(width)) {
                for row in 0..ROWS {
                    let value = f32x16::splat(simd, rows[row][input]);
                    for at in 0..DOUBLES {
                        let weight = f32x16::from_slice(simd, &weights[at * double..][..double]);
                        doubles[row][at] = value.mul_add(weight, doubles[row][at]);
                    }
                    for sum in &mut singles[row] {
                        *sum = value.split().0.mul_add(Real::from_slice(simd, &weights[DOUBLES * double..]), *sum);
                    }
                }
            }
            for row in 0..ROWS {
                let sums;
                (sums, products) = products.split_at_mut(outputs);
                let sums = &mut sums[panel * width..][..width];
                for at in 0..DOUBLES {
                    doubles[row][at].store_slice(&mut sums[at * double..][..double]);
                }
                for sum in singles[row] {
                    sum.store_slice(&mut sums[DOUBLES * double..]);
                }
            }
        }
    }
}

/// Sets `place` to the sum of two `terms`, or `adds` that to it.
#[inline(always)]
pub fn put<S: Simd>(simd: S, place: &mut [f32], terms: [&[f32]; 2], adds: bool) {
    let ((whole, rest), [first, second]) =
        (place.as_chunks_mut::<LANES>(), terms.map(|terms| terms.as_chunks::<LANES>().0));
    let done = LANES * whole.len();
    for ((place, first), second) in whole.iter_mut().zip(first).zip(second) {
        let sum = Real::load_array(simd, *first) + Real::load_array(simd, *second);
        *place = if adds { sum + Real::load_array(simd, *place) } else { sum }.into();
    }
    for (place, at) in rest.iter_mut().zip(done..) {
        *place = terms[0][at] + terms[1][at] + if adds { *place } else { 0.0 };
    }
}
