//! The curvature along the search direction.

use super::curl::with_curl;
use super::lanes::*;
use super::state::Cpu;
use crate::engine::Solver;

impl Cpu {
    pub(super) fn curvature(&mut self, solver: Solver) {
        let grid = &self.grid;
        let (written, [direction, prior_precision]) =
            self.buffers.borrow([solver.work], [solver.direction, solver.prior_precision]);
        self.bend = grid.each_strip(written, |index, [work], _| {
            let prior_precision = grid.strip(prior_precision, index);
            grid.down.inverse(work);
            vectorised!(simd => {
                let [mut curvature, mut change] = [Pair::splat(simd, 0.0); 2];
                with_curl(simd, grid, direction, index, #[inline(always)] |y, direction, curl| {
                    let (turned, prior_precision) = (curl.scale_add(solver.curl, work[y].load(simd)), prior_precision[y].load(simd));
                    work[y].store(turned);
                    let whole = direction.mul_add(prior_precision, turned);
                    curvature = direction.mul_add(whole, curvature);
                    change = whole.mul_add(whole / (prior_precision + (1.0 + 2.0 * solver.curl)), change);
                });
                [curvature.total(), change.total()]
            })
        });
    }
}
