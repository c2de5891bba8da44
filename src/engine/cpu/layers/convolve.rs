//! A network's 3×3 convolution, by Winograd's method: a square of 4×4 outputs costs 36 products a weight, not 144.

use rayon::prelude::*;

use crate::engine::cpu::lanes::*;
use crate::engine::cpu::matrix::{PIXELS, multiply, panels};
use crate::engine::cpu::state::Cpu;
use crate::engine::{Buffer, Map};
use crate::model::layer::Layer;

/// Squares that are transformed, multiplied and transformed back together, within the cache.
const SQUARES: usize = 2 * PIXELS;
/// Takes a kernel's three taps to the six points.
const POINTS: [[f32; 3]; 6] = [
    [1.0 / 4.0, 0.0, 0.0],
    [-1.0 / 6.0, -1.0 / 6.0, -1.0 / 6.0],
    [-1.0 / 6.0, 1.0 / 6.0, -1.0 / 6.0],
    [1.0 / 24.0, 1.0 / 12.0, 1.0 / 6.0],
    [1.0 / 24.0, -1.0 / 12.0, 1.0 / 6.0],
    [0.0, 0.0, 1.0],
];

type Vector = [f32; LANES];

/// A matrix for each of the 36 points.
fn transformed(layer: &Layer) -> Vec<f32> {
    let size = layer.outputs * layer.outputs;
    let matrix = |point: usize| {
        let mut matrix = vec![0.0; size];
        for (tap, weights) in layer.weights().chunks(size).enumerate() {
            let share = POINTS[point / 6][tap / 3] * POINTS[point % 6][tap % 3];
            matrix.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += share * weight);
        }
        panels(&matrix, layer.outputs).collect::<Vec<f32>>()
    };
    (0..36).flat_map(matrix).collect()
}

#[inline(always)]
fn to_points<S: Simd>([a, b, c, d, e, f]: [Real<S>; 6]) -> [Real<S>; 6] {
    let (even, odd, near_even, near_odd) = (c.mul_add(-4.0, e), b.mul_add(-4.0, d), e - c, d - b);
    [
        a.mul_add(4.0, c.mul_add(-5.0, e)),
        even + odd,
        even - odd,
        near_odd.mul_add(2.0, near_even),
        near_odd.mul_add(-2.0, near_even),
        b.mul_add(4.0, d.mul_add(-5.0, f)),
    ]
}

#[inline(always)]
fn from_points<S: Simd>([a, b, c, d, e, f]: [Real<S>; 6]) -> [Real<S>; 4] {
    let (sum, gap, far_sum, far_gap) = (b + c, b - c, d + e, d - e);
    [a + sum + far_sum, far_gap.mul_add(2.0, gap), far_sum.mul_add(4.0, sum), far_gap.mul_add(8.0, gap) + f]
}

/// The 6×6 pixels from `rows[0][first]` on, to one square's place among the `points`.
#[inline(always)]
fn gather<S: Simd, const VECTORS: usize>(
    simd: S,
    rows: [&[[Vector; VECTORS]]; 6],
    points: &mut [[[Vector; VECTORS]; SQUARES]; 36],
    square: usize,
) {
    for vector in 0..VECTORS {
        let mut halfway = [[Real::splat(simd, 0.0); 6]; 6];
        for y in 0..6 {
            let row = &rows[y][..6];
            for x in 0..6 {
                halfway[y][x] = row[x][vector].simd_into(simd);
            }
            halfway[y] = to_points(halfway[y]);
        }
        for x in 0..6 {
            let h = &halfway;
            let column = to_points([h[0][x], h[1][x], h[2][x], h[3][x], h[4][x], h[5][x]]);
            for y in 0..6 {
                points[6 * y + x][square][vector] = column[y].into();
            }
        }
    }
}

/// One square's 4×4 outputs.
#[inline(always)]
fn scatter<S: Simd, const VECTORS: usize>(
    simd: S,
    points: &[[[Vector; VECTORS]; SQUARES]; 36],
    square: usize,
    vector: usize,
) -> [[Real<S>; 4]; 4] {
    let mut halfway = [[Real::splat(simd, 0.0); 4]; 6];
    for x in 0..6 {
        let mut column = [Real::splat(simd, 0.0); 6];
        for y in 0..6 {
            column[y] = points[6 * y + x][square][vector].simd_into(simd);
        }
        halfway[x] = from_points(column);
    }
    let (h, mut outputs) = (&halfway, [[Real::splat(simd, 0.0); 4]; 4]);
    for y in 0..4 {
        outputs[y] = from_points([h[0][y], h[1][y], h[2][y], h[3][y], h[4][y], h[5][y]]);
    }
    outputs
}

impl Cpu {
    pub(super) fn convolve(&mut self, layer: &Layer, from: Buffer, to: Map, adds: bool) {
        let ([written], [read]) = self.buffers.borrow([to.buffer], [from]);
        let convolve = match layer.outputs / LANES {
            2 => convolve::<2>,
            3 => convolve::<3>,
            4 => convolve::<4>,
            6 => convolve::<6>,
            8 => convolve::<8>,
            _ => unreachable!("a network is read only if it keeps to the widths"),
        };
        convolve(layer, bytemuck::cast_slice(read), bytemuck::cast_slice_mut(written), to, adds);
    }
}

fn convolve<const VECTORS: usize>(layer: &Layer, from: &[Vector], to: &mut [Vector], map: Map, adds: bool) {
    let Map { width, height, .. } = map;
    let (from, to) = (from.as_chunks::<VECTORS>().0, &mut to.as_chunks_mut::<VECTORS>().0[..width * height]);
    let (matrices, biases) = (layer.laid_out(|| transformed(layer)), layer.biases().as_chunks::<LANES>().0);
    let scratch = || vec![Pack::default(); 36 * SQUARES * VECTORS];
    to.par_chunks_mut(4 * width).enumerate().with_min_len(4).for_each_init(scratch, |scratch, (band, rows)| {
        let squares: &mut [[[Vector; VECTORS]; SQUARES]] = bytemuck::cast_slice_mut(scratch);
        let [points, products] = squares.as_chunks_mut::<36>().0 else { unreachable!("the scratch has two halves") };
        for start in (0..width).step_by(4 * SQUARES) {
            let count = (width - start).div_ceil(4).min(SQUARES);
            vectorised!(simd => for square in 0..count {
                let (left, top) = (start + 4 * square, 4 * band);
                if left >= 1 && top >= 1 && left + 5 <= width && top + 5 <= height {
                    gather(simd, std::array::from_fn(|y| &from[(top + y - 1) * width + left - 1..][..6]), points, square);
                } else {
                    let pixel = |x: usize, y: usize| if x < width && y < height { from[y * width + x] } else { [[0.0; LANES]; VECTORS] };
                    let padded: [[_; 6]; 6] = std::array::from_fn(|y| {
                        std::array::from_fn(|x| pixel((left + x).wrapping_sub(1), (top + y).wrapping_sub(1)))
                    });
                    gather(simd, padded.each_ref().map(|row| &row[..]), points, square);
                }
            });
            let used = count.next_multiple_of(PIXELS);
            for ((points, products), matrix) in points.iter().zip(&mut *products).zip(matrices.chunks(matrices.len() / 36)) {
                multiply(bytemuck::cast_slice(points), layer.outputs, matrix, bytemuck::cast_slice_mut(&mut products[..used]));
            }
            vectorised!(simd => for square in 0..count {
                let left = start + 4 * square;
                for vector in 0..VECTORS {
                    let (outputs, bias) = (scatter(simd, products, square, vector), Real::load_array(simd, biases[vector]));
                    for (row, outputs) in rows.chunks_mut(width).zip(outputs) {
                        for (pixel, output) in row[left..].iter_mut().zip(outputs) {
                            let sum = output + bias;
                            pixel[vector] = if adds { sum + Real::load_array(simd, pixel[vector]) } else { sum.max(0.0) }.into();
                        }
                    }
                }
            });
        }
    });
}
