//! The last part of a step of conjugate gradients: the curvature along the direction, then the move.

use super::curl::with_curl;
use super::grid::Sums;
use super::lanes::*;
use super::{Cpu, ratio};
use crate::engine::{Solver, Sum};

impl Cpu {
    pub(super) fn advance(&mut self, solver: Solver) {
        let length: f32 = ratio(self.sum(Sum::Progress)[0], self.curvature(solver));
        let grid = &self.grid;
        let (written, read) =
            self.fields.borrow([solver.mean, solver.pull], [solver.direction, solver.work, solver.damping]);
        let sums: Sums = grid.each_strip(written, |index, [mean, pull], _| {
            let [direction, work, damping] = read.map(|field| grid.strip(field, index));
            vectorised!(simd => {
                let mut progress = Pair::splat(simd, 0.0);
                for (y, (mean, pull)) in mean.iter_mut().zip(pull.iter_mut()).enumerate() {
                    let new_mean = direction[y].load(simd).scale_add(length, mean.load(simd));
                    let new_pull = work[y].load(simd).scale_add(-length, pull.load(simd));
                    mean.store(new_mean);
                    pull.store(new_pull);
                    let damping = damping[y].load(simd);
                    let residual = new_pull - damping * new_mean;
                    progress = progress + residual * residual / (damping + (1.0 + 2.0 * solver.curl));
                }
                [progress.total(), 0.0]
            })
        });
        self.keep(Sum::Progress, sums);
    }

    fn curvature(&mut self, solver: Solver) -> f32 {
        let grid = &self.grid;
        let (written, [direction, damping]) = self.fields.borrow([solver.work], [solver.direction, solver.damping]);
        grid.each_strip(written, |index, [work], _| {
            let damping: &[Pack] = grid.strip(damping, index);
            grid.down.inverse(work);
            vectorised!(simd => {
                let mut curvature = Pair::splat(simd, 0.0);
                with_curl(simd, grid, direction, index, #[inline(always)] |y, direction, curl| {
                    let bent = curl.scale_add(solver.curl, work[y].load(simd));
                    work[y].store(bent);
                    curvature = direction.mul_add(direction.mul_add(damping[y].load(simd), bent), curvature);
                });
                [curvature.total(), 0.0]
            })
        })[0]
    }
}
