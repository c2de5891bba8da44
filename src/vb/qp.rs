//! The kernel step: a quadratic programme over non-negative weights, solved by coordinate descent.

use crate::model::plane::Plane;
use crate::vectors::{add_scaled, vectorised};

/// Solves with the sparsity penalty reweighted, after the first without it.
const ROUNDS: usize = 3;
/// The penalty treats a smaller weight as this one, so that it stays finite.
const LEAST_WEIGHT: f32 = 1e-4;
/// Besides half as many as are in use, this many unused weights may start in one step.
const NEWCOMERS: usize = 200;
/// The numbers that are copied at once. Those that are too many are written over by the next.
const RUN: usize = 8;

/// What holds a kernel together beyond the data.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Penalty {
    /// Adds this times the curvature times k^−1.5 to the diagonal.
    pub sparsity: f32,
    /// Takes this many of its standard errors off each weight.
    pub significance: f32,
    /// The weight of the differences between neighbouring taps, as a multiple of λ/‖k‖⁴.
    pub smoothness: f32,
}

/// ½·dᵀ·`gram`·d − `downhill`·d, where d is the change of the weights.
#[derive(Debug)]
pub struct Programme {
    pub gram: Vec<f32>,
    pub downhill: Vec<f32>,
}

impl Programme {
    /// Moves `weights` towards the least cost, in so many `sweeps` over them for each round.
    pub fn solve(mut self, weights: &mut [f32], penalty: Penalty, sweeps: usize, noise_variance: f32) {
        let count = weights.len();
        let curvatures: Vec<f32> = (0..count).map(|at| self.gram[at * count + at].max(1e-30)).collect();
        for (slope, curvature) in self.downhill.iter_mut().zip(&curvatures) {
            *slope -= penalty.significance * (noise_variance * curvature).sqrt();
        }
        let mut extra = vec![0.0; count];
        for round in 0..if penalty.sparsity > 0.0 { ROUNDS } else { 1 } {
            for (at, weight) in weights.iter().enumerate().filter(|_| round > 0) {
                let weight = weight.max(LEAST_WEIGHT);
                extra[at] = penalty.sparsity * curvatures[at] / (weight * weight.sqrt());
            }
            let give: Vec<f32> =
                curvatures.iter().zip(&extra).map(|(curvature, extra)| 1.0 / (curvature + extra)).collect();
            vectorised!(_simd => for sweep in 0..sweeps {
                for at in (0..count).map(|i| if sweep % 2 == 0 { i } else { count - 1 - i }) {
                    let old = weights[at];
                    let change = ((self.downhill[at] - extra[at] * old) * give[at]).max(-old);
                    if change.abs() > 1e-3 * old + 1e-7 || (change == -old && old > 0.0) {
                        weights[at] = old + change;
                        add_scaled(&mut self.downhill, -change, &self.gram[at * count..][..count]);
                    }
                }
            });
        }
    }
}

/// The weights that are in use, and those of the rest that the data pulls up hardest.
pub fn candidates(weights: &[f32], downhill: &[f32]) -> Vec<usize> {
    let (mut chosen, mut rest): (Vec<usize>, Vec<usize>) = (0..weights.len()).partition(|&at| weights[at] > 0.0);
    let newcomers = NEWCOMERS + chosen.len() / 2;
    if rest.len() > newcomers {
        rest.select_nth_unstable_by(newcomers, |&a, &b| downhill[b].total_cmp(&downhill[a]));
        rest.truncate(newcomers);
    }
    chosen.append(&mut rest);
    chosen.sort_unstable();
    chosen
}

/// The cost of a kernel near the present one, for a fixed belief about the picture.
#[derive(Debug, Clone)]
pub struct Quadratic {
    /// Minus half the gradient, tap by tap.
    pub downhill: Plane,
    /// The Toeplitz majoriser of the Gram matrix, by lag.
    pub lags: Plane,
    /// What each tap adds to the diagonal besides; empty if nothing.
    pub diagonal: Vec<f32>,
}

impl Quadratic {
    /// Adds `weight` times the squared differences between neighbouring taps.
    pub fn smooth(&mut self, taps: &Plane, weight: f32) {
        let (middle_x, middle_y) = (taps.width as isize - 1, taps.height as isize - 1);
        for (dx, dy, factor) in [(0, 0, 4.0), (-1, 0, -1.0), (1, 0, -1.0), (0, -1, -1.0), (0, 1, -1.0)] {
            self.lags[((middle_x + dx) as usize, (middle_y + dy) as usize)] += weight * factor;
            let neighbours = Plane::from_fn(taps.width, taps.height, |x, y| taps.at(x as isize + dx, y as isize + dy));
            self.downhill.add(-weight * factor, &neighbours);
        }
    }

    /// Moves `taps` towards the least cost.
    pub fn minimise(&self, taps: &mut Plane, penalty: Penalty, sweeps: usize, noise_variance: f32) {
        let chosen = candidates(&taps.values, &self.downhill.values);
        let places: Vec<usize> = chosen.iter().map(|at| at / taps.width * self.lags.width + at % taps.width).collect();
        let middle = self.lags.values.len() / 2;
        // Neighbours in the window are neighbours among the lags too, so a row is copied run by run.
        let runs: Vec<&[usize]> = places.chunk_by(|a, b| a + 1 == *b).collect();
        let mut gram = vec![0.0; chosen.len() * chosen.len() + RUN];
        let lags = [&self.lags.values[..], &[0.0; RUN]].concat();
        let pieces: Vec<(usize, usize)> =
            runs.iter().flat_map(|run| run.chunks(RUN)).map(|piece| (piece[0], piece.len())).collect();
        for (row, place) in places.iter().enumerate() {
            pieces.iter().fold(row * chosen.len(), |start, &(first, length)| {
                gram[start..][..RUN].copy_from_slice(&lags[middle - place + first..][..RUN]);
                start + length
            });
            gram[row * chosen.len() + row] += self.diagonal.get(chosen[row]).unwrap_or(&0.0);
        }
        let pick = |plane: &Plane| -> Vec<f32> { chosen.iter().map(|&at| plane.values[at]).collect() };
        let mut weights = pick(taps);
        Programme { gram, downhill: pick(&self.downhill) }.solve(&mut weights, penalty, sweeps, noise_variance);
        chosen.iter().zip(weights).for_each(|(&at, weight)| taps.values[at] = weight);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::tests::maths::eliminate;
    use crate::engine::tests::noise;

    #[test]
    fn the_solution_is_the_best_of_all_dense_solutions_with_some_weights_held_at_zero() {
        const COUNT: usize = 7;
        for seed in 0..20 {
            let data = noise(COUNT + 1, 30, seed);
            let product =
                |i: usize, j: usize| (0..30).map(|row| (data[(i, row)] - 0.4) * (data[(j, row)] - 0.4)).sum::<f32>();
            let cost = |weights: &[f32]| -> f32 {
                let row = |i: usize| {
                    weights[i] * ((0..COUNT).map(|j| 0.5 * product(i, j) * weights[j]).sum::<f32>() - product(i, COUNT))
                };
                (0..COUNT).map(row).sum()
            };
            let dense = |free: usize| {
                let entry = |i: usize, j: usize| if free >> i & 1 == 1 { product(i, j) } else { f32::from(i == j) };
                eliminate((0..COUNT).map(|i| (0..=COUNT).map(|j| f64::from(entry(i, j))).collect()).collect())
            };
            let feasible = (0..1 << COUNT).map(dense).filter(|weights| weights.iter().all(|&weight| weight > -1e-7));
            let best = feasible.min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap();

            let gram = (0..COUNT * COUNT).map(|at| product(at / COUNT, at % COUNT)).collect();
            let mut weights = [0.0; COUNT];
            Programme { gram, downhill: (0..COUNT).map(|i| product(i, COUNT)).collect() }.solve(
                &mut weights,
                Penalty::default(),
                100,
                1.0,
            );
            assert!(weights.iter().zip(&best).all(|(a, b)| (a - b).abs() < 2e-3), "{weights:?} is not {best:?}");
        }
    }
}
