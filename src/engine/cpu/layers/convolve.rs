//! A network's 3×3 convolution, by Winograd's method: a square of 4×4 outputs costs 36 products a weight, not 144.

use std::cell::RefCell;
use std::ops::Range;

use fearless_simd::f32x16;
use rayon::prelude::*;

use crate::engine::cpu::lanes::*;
use crate::engine::cpu::matrix::{PIXELS, panels, product};
use crate::engine::cpu::state::Cpu;
use crate::engine::{Buffer, Map};
use crate::model::layer::Layer;
use crate::vectors::add_scaled;

/// Squares that are transformed, multiplied and transformed back together, within the cache.
const SQUARES: usize = 2 * PIXELS;
/// A thread takes at least so many such runs at a time.
const RUNS: usize = 6;
/// Takes a kernel's three taps to the six points.
const POINTS: [[f32; 3]; 6] = [
    [1.0 / 4.0, 0.0, 0.0],
    [-1.0 / 6.0, -1.0 / 6.0, -1.0 / 6.0],
    [-1.0 / 6.0, 1.0 / 6.0, -1.0 / 6.0],
    [1.0 / 24.0, 1.0 / 12.0, 1.0 / 6.0],
    [1.0 / 24.0, -1.0 / 12.0, 1.0 / 6.0],
    [0.0, 0.0, 1.0],
];

/// The channels of each square, at each of the 36 points.
type Points<const WIDTH: usize> = [[[f32; WIDTH]; SQUARES]; 36];

thread_local! {
    /// Room for two [`Points`] of the widest layer.
    static SCRATCH: RefCell<Vec<Pack>> = RefCell::new(vec![Pack::default(); 2 * size_of::<Points<64>>() / size_of::<Pack>()]);
}

/// A matrix for each of the 36 points.
fn transformed(layer: &Layer) -> Vec<f32> {
    let size = layer.outputs * layer.outputs;
    let taps: Vec<Vec<f32>> = layer.weights().chunks(size).map(|weights| panels(weights, layer.outputs)).collect();
    let mut matrices = vec![0.0; 36 * size];
    vectorised!(_simd => for (point, matrix) in matrices.chunks_mut(size).enumerate() {
        for (tap, weights) in taps.iter().enumerate() {
            add_scaled(matrix, POINTS[point / 6][tap / 3] * POINTS[point % 6][tap % 3], weights);
        }
    });
    matrices
}

#[inline(always)]
fn to_points<S: Simd, V: SimdFloat<S, Element = f32>>([a, b, c, d, e, f]: [V; 6]) -> [V; 6] {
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
fn from_points<S: Simd, V: SimdFloat<S, Element = f32>>([a, b, c, d, e, f]: [V; 6]) -> [V; 4] {
    let (sum, gap, far_sum, far_gap) = (b + c, b - c, d + e, d - e);
    [a + sum + far_sum, far_gap.mul_add(2.0, gap), far_sum.mul_add(4.0, sum), far_gap.mul_add(8.0, gap) + f]
}

/// The channels that are taken sixteen at a time. The rest are taken eight at a time.
#[inline(always)]
fn doubled<S: Simd>(simd: S, channels: usize) -> usize {
    if is_wide(simd) { channels / (2 * LANES) * (2 * LANES) } else { 0 }
}

/// Some `channels` of 6×6 pixels, to one square's place among the `points`.
#[inline(always)]
fn gather<'a, S: Simd, V: SimdFloat<S, Element = f32>, const WIDTH: usize>(
    simd: S,
    pixel: impl Fn(usize, usize) -> &'a [f32; WIDTH],
    (points, square): (&mut Points<WIDTH>, usize),
    channels: Range<usize>,
) {
    for first in channels.step_by(V::LEN) {
        let mut halfway = [[V::splat(simd, 0.0); 6]; 6];
        for (y, row) in halfway.iter_mut().enumerate() {
            for (x, point) in row.iter_mut().enumerate() {
                *point = V::from_slice(simd, &pixel(x, y)[first..][..V::LEN]);
            }
            *row = to_points(*row);
        }
        for x in 0..6 {
            let h = &halfway;
            let column = to_points([h[0][x], h[1][x], h[2][x], h[3][x], h[4][x], h[5][x]]);
            for y in 0..6 {
                column[y].store_slice(&mut points[6 * y + x][square][first..][..V::LEN]);
            }
        }
    }
}

#[inline(always)]
fn gather_all<'a, S: Simd, const WIDTH: usize>(
    simd: S,
    pixel: impl Fn(usize, usize) -> &'a [f32; WIDTH] + Copy,
    (points, square): (&mut Points<WIDTH>, usize),
) {
    gather::<S, f32x16<S>, WIDTH>(simd, pixel, (points, square), 0..doubled(simd, WIDTH));
    gather::<S, Real<S>, WIDTH>(simd, pixel, (points, square), doubled(simd, WIDTH)..WIDTH);
}

/// Some `channels` of one square's outputs, into up to 4×4 pixels from the `left` of `rows` that are so `long`.
#[inline(always)]
fn scatter<S: Simd, V: SimdFloat<S, Element = f32>, const WIDTH: usize>(
    simd: S,
    (points, square): (&Points<WIDTH>, usize),
    (rows, long, left): (&mut [[f32; WIDTH]], usize, usize),
    (biases, adds): (&[f32; WIDTH], bool),
    channels: Range<usize>,
) {
    for first in channels.step_by(V::LEN) {
        let (mut halfway, bias) = ([[V::splat(simd, 0.0); 4]; 6], V::from_slice(simd, &biases[first..][..V::LEN]));
        for x in 0..6 {
            let mut column = [V::splat(simd, 0.0); 6];
            for y in 0..6 {
                column[y] = V::from_slice(simd, &points[6 * y + x][square][first..][..V::LEN]);
            }
            halfway[x] = from_points(column);
        }
        for y in 0..4 {
            let h = &halfway;
            let outputs = from_points([h[0][y], h[1][y], h[2][y], h[3][y], h[4][y], h[5][y]]);
            for (x, &output) in outputs.iter().enumerate() {
                if let Some(pixel) = rows.get_mut(y * long + left + x).filter(|_| left + x < long) {
                    let (sum, place) = (output + bias, &mut pixel[first..][..V::LEN]);
                    if adds { sum + V::from_slice(simd, place) } else { sum.max(0.0) }.store_slice(place);
                }
            }
        }
    }
}

impl Cpu {
    pub(super) fn convolve(&mut self, layer: &Layer, from: Buffer, to: Map, adds: bool) {
        let ([written], [read]) = self.buffers.borrow([to.buffer], [from]);
        let convolve = match layer.outputs {
            16 => convolve::<16>,
            24 => convolve::<24>,
            32 => convolve::<32>,
            48 => convolve::<48>,
            64 => convolve::<64>,
            _ => unreachable!("a network is read only if it keeps to the widths"),
        };
        convolve(layer, bytemuck::cast_slice(read), bytemuck::cast_slice_mut(written), to, adds);
    }
}

fn convolve<const WIDTH: usize>(layer: &Layer, from: &[f32], to: &mut [f32], map: Map, adds: bool) {
    let Map { width, height, .. } = map;
    let (from, to) = (from.as_chunks::<WIDTH>().0, &mut to.as_chunks_mut::<WIDTH>().0[..width * height]);
    let (matrices, biases) = (layer.laid_out(|| transformed(layer)), &layer.biases().as_chunks::<WIDTH>().0[0]);
    // A run of squares goes on in the next row of them, or a narrow map would leave most of it empty.
    let across = width.div_ceil(4);
    let rows_each = 4 * (RUNS * SQUARES).div_ceil(across);
    to.par_chunks_mut(rows_each * width).enumerate().for_each(|(band, rows)| {
        let squares = across * (rows.len() / width).div_ceil(4);
        let corner = |square: usize| [4 * (square % across), 4 * (square / across)];
        SCRATCH.with_borrow_mut(|scratch| {
            let numbers: &mut [f32] = bytemuck::cast_slice_mut(scratch);
            let halves: &mut [Points<WIDTH>] = numbers.as_chunks_mut().0.as_chunks_mut().0.as_chunks_mut().0;
            let [points, products, ..] = halves else { unreachable!("the scratch has two halves") };
            for start in (0..squares).step_by(SQUARES) {
                let count = (squares - start).min(SQUARES);
                vectorised!(simd => for square in 0..count {
                    let [left, top] = corner(start + square);
                    let top = band * rows_each + top;
                    if left >= 1 && top >= 1 && left + 5 <= width && top + 5 <= height {
                        let rows: [&[_]; 6] = std::array::from_fn(|y| &from[(top + y - 1) * width + left - 1..][..6]);
                        gather_all(simd, |x, y| &rows[y][x], (points, square));
                    } else {
                        let pixel = |x: usize, y: usize| if x < width && y < height { &from[y * width + x] } else { &[0.0; WIDTH] };
                        gather_all(simd, |x, y| pixel((left + x).wrapping_sub(1), (top + y).wrapping_sub(1)), (points, square));
                    }
                });
                let used = count.next_multiple_of(PIXELS);
                vectorised!(simd => for ((points, products), matrix) in points.iter().zip(&mut *products).zip(matrices.chunks_exact(WIDTH * WIDTH)) {
                    product(simd, points.as_flattened(), [WIDTH; 2], matrix, products[..used].as_flattened_mut());
                });
                vectorised!(simd => for square in 0..count {
                    let ([left, top], doubled) = (corner(start + square), doubled(simd, WIDTH));
                    let rows = &mut rows[top * width..];
                    scatter::<_, f32x16<_>, WIDTH>(simd, (products, square), (rows, width, left), (biases, adds), 0..doubled);
                    scatter::<_, Real<_>, WIDTH>(simd, (products, square), (rows, width, left), (biases, adds), doubled..WIDTH);
                });
            }
        });
    });
}
