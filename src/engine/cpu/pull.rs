//! The data term's pull on μ.

use super::curl::with_curl;
use super::grid::NONE;
use super::lanes::*;
use super::{Cpu, ratio};
use crate::engine::{Solver, Sum};

impl Cpu {
    pub(super) fn pull(&mut self, solver: Solver, precision: f32, add: bool) {
        let scale: f32 = ratio(precision, self.sum(Sum::Norm)[0]);
        let grid = &self.grid;
        let (written, [mean]) = self.fields.borrow([solver.work, solver.pull], [solver.mean]);
        grid.each_strip(written, |index, [work, pull], _| {
            grid.down.inverse(work);
            vectorised!(simd => with_curl(simd, grid, mean, index, #[inline(always)] |y, _, curl| {
                let rest = if add { pull[y].load(simd) } else { curl * -solver.curl };
                pull[y].store(work[y].load(simd).scale_add(scale, rest));
            }));
            NONE
        });
    }
}
