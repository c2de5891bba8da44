//! The first part of a step of Jacobi-preconditioned conjugate gradients.

use super::grid::NONE;
use super::lanes::*;
use super::{Cpu, ratio};
use crate::engine::{Solver, Sum};

impl Cpu {
    pub(super) fn direction(&mut self, solver: Solver, restart: bool) {
        let [progress, _, before] = self.sum(Sum::Progress);
        let memory: f32 = ratio(progress, before);
        let grid = &self.grid;
        let (written, read) =
            self.fields.borrow([solver.direction, solver.work], [solver.mean, solver.pull, solver.damping]);
        grid.each_strip(written, |index, [direction, work], _| {
            let [mean, pull, damping] = read.map(|field| grid.strip(field, index));
            vectorised!(simd => for (y, (direction, work)) in direction.iter_mut().zip(work.iter_mut()).enumerate() {
                let damping = damping[y].load(simd);
                let downhill = (pull[y].load(simd) - damping * mean[y].load(simd)) / (damping + (1.0 + 2.0 * solver.curl));
                let new = if restart { downhill } else { direction.load(simd).scale_add(memory, downhill) };
                direction.store(new);
                work.store(new);
            });
            grid.down.forward(work);
            NONE
        });
    }
}
