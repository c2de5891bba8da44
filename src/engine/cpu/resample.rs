//! A level of the pyramid: a Gaussian down the columns, then along the rows.

use rayon::prelude::*;

use super::lanes::*;
use super::state::Cpu;
use crate::engine::Sampling;

/// The first source pixel of one output pixel, and the weights from there on.
type Taps = (usize, Vec<f32>);

fn taps(sampling: &Sampling, axis: usize, count: usize, length: usize) -> Vec<Taps> {
    let reach = (3.0 * sampling.sigma).max(0.5);
    let one = |i: usize| {
        let middle = (sampling.origin[axis] + i as f32 * sampling.spacing).clamp(0.0, (length - 1) as f32);
        let first = (middle - reach).ceil().max(0.0) as usize;
        let last = ((middle + reach) as usize).min(length - 1);
        let weights = (first..=last).map(|at| (-0.5 * ((at as f32 - middle) / sampling.sigma).powi(2)).exp() + 1e-12);
        let total: f32 = weights.clone().sum();
        (first, weights.map(|weight| weight / total).collect())
    };
    (0..count).map(one).collect()
}

impl Cpu {
    pub(super) fn resample(&mut self, sampling: Sampling) {
        let base = &self.bases[0];
        let columns = taps(&sampling, 0, sampling.width, base.width);
        let rows = taps(&sampling, 1, sampling.height, base.height);
        let left = columns[0].0;
        // At the photo's own size each pixel is one of the base plane's.
        let is_copy = columns.iter().zip(left..).all(|((first, weights), x)| *first == x && weights.len() == 1);
        let span = columns.last().map_or(0, |(first, weights)| first + weights.len() - left);
        // Each weight serves a pixel's two values, and zeros fill up whole vectors.
        let runs = columns.iter().map(|(_, weights)| (2 * weights.len()).div_ceil(LANES)).max().unwrap_or(1);
        let mut doubled = vec![[0.0; LANES]; if is_copy { 0 } else { runs * columns.len() }];
        for (doubled, (_, weights)) in doubled.chunks_mut(runs).zip(&columns) {
            doubled.as_flattened_mut().chunks_mut(2).zip(weights).for_each(|(pair, &weight)| pair.fill(weight));
        }
        self.level.resize(sampling.width, sampling.height);
        let level = self.level.pixels.par_chunks_mut(sampling.width).zip(&rows).with_min_len(8);
        level.for_each_init(
            || vec![[0.0_f32; 2]; span + runs * LANES / 2],
            |line, (row, (first, weights))| {
                line.fill([0.0; 2]);
                vectorised!(_simd => for (y, weight) in (*first..).zip(weights) {
                    for (sum, value) in line[..span].as_flattened_mut().iter_mut().zip(base.row(y)[left..].as_flattened()) {
                        *sum += weight * value;
                    }
                });
                if is_copy {
                    return row.copy_from_slice(&line[..span]);
                }
                let line = line.as_flattened();
                vectorised!(simd => for ((out, (first, _)), weights) in row.iter_mut().zip(&columns).zip(doubled.chunks(runs)) {
                    let mut sums = Real::splat(simd, 0.0);
                    for (values, &weights) in line[2 * (first - left)..].as_chunks().0.iter().zip(weights) {
                        sums = Real::load_array(simd, *values).mul_add(Real::load_array(simd, weights), sums);
                    }
                    let sums: [f32; LANES] = sums.into();
                    *out = [(sums[0] + sums[2]) + (sums[4] + sums[6]), (sums[1] + sums[3]) + (sums[5] + sums[7])];
                });
            },
        );
    }
}
