//! From one step of Jacobi-preconditioned conjugate gradients to the next: the move, C and ω, and the new direction.

use super::lanes::*;
use super::state::{Cpu, ratio};
use crate::Prior;
use crate::engine::{Belief, LEAST_VARIANCE, Next, Solver, Sum};

/// ω, given ρ = λ/‖k‖², μ, and the diagonal of the equations under the last ω.
#[inline(always)]
fn reweighted<S: Simd>(belief: Belief<'_>, rho: f32, mean: Pair<S>, diagonal: Pair<S>) -> Pair<S> {
    let own = mean.mul_add(mean, diagonal.under(if belief.uncertain { rho } else { 0.0 }));
    let variance = (own.swapped() - own).scale_add(belief.mix, own).at_least(LEAST_VARIANCE);
    match belief.prior {
        Prior::Jeffreys => variance.under(rho),
        prior => variance.map(|variance| prior.weight_and_penalty(variance).0) * rho,
    }
}

impl Cpu {
    pub(super) fn advance(&mut self, solver: Solver, moves: bool, next: Next<'_>) {
        let ([progress, variance], [curvature, change]) = (self.sum(Sum::Progress), self.bend);
        let (length, rho) = (ratio(progress, curvature), ratio(1.0, self.sum(Sum::Norm)[0]));
        let memory = (ratio(length * change, curvature) - 1.0).max(0.0);
        let Solver { mean, data_gradient, prior_precision, coverage, direction, work, curl } = solver;
        let grid = &self.grid;
        let (written, [coverage]) =
            self.buffers.borrow([mean, data_gradient, prior_precision, direction, work], [coverage]);
        let sums = grid.each_strip(written, |index, [mean, data_gradient, prior_precision, direction, work], _| {
            let coverage = grid.strip(coverage, index);
            let sums = vectorised!(simd => {
                let [mut progress, mut spread] = [Pair::splat(simd, 0.0); 2];
                for y in 0..work.len() {
                    let mut own = mean[y].load(simd);
                    if moves {
                        own = direction[y].load(simd).scale_add(length, own);
                        mean[y].store(own);
                    }
                    if let Next::End = next {
                        work[y].store(own);
                        continue;
                    }
                    let (mut gradient, mut precision) = (data_gradient[y].load(simd), prior_precision[y].load(simd));
                    if moves {
                        gradient = work[y].load(simd).scale_add(-length, gradient);
                        data_gradient[y].store(gradient);
                    }
                    if let Next::Reweight { belief, reset } = next {
                        let coverage = coverage[y].load(simd).at_least(0.0);
                        if let Some(reset) = reset {
                            precision = Pair::splat(simd, reset);
                        }
                        precision = reweighted(belief, rho, own, coverage + 2.0 * curl + precision);
                        prior_precision[y].store(precision);
                        spread = spread + coverage / (coverage + 2.0 * curl + precision);
                    }
                    let residual = gradient - precision * own;
                    let mut way = residual / (precision + (1.0 + 2.0 * curl));
                    progress = residual.mul_add(way, progress);
                    if let Next::Conjugate = next {
                        way = direction[y].load(simd).scale_add(memory, way);
                    }
                    direction[y].store(way);
                    work[y].store(way);
                }
                [progress.total(), spread.total()]
            });
            grid.down.forward(work);
            sums
        });
        match next {
            Next::Reweight { belief, .. } => {
                self.keep(Sum::Progress, [sums[0], sums[1] * rho * f32::from(belief.uncertain)])
            }
            Next::Conjugate => self.keep(Sum::Progress, [sums[0], variance]),
            Next::End => {}
        }
    }
}
