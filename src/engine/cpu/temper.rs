//! Differences evened out, so that a few glaring ones do not make the whole spectrum.

use super::grid::NONE;
use super::lanes::*;
use super::state::Cpu;
use crate::engine::Buffer;

impl Cpu {
    pub(super) fn temper(&mut self, slopes: Buffer, surroundings: Buffer, floor: f32) {
        let grid = &self.grid;
        let (written, [surroundings]) = self.buffers.borrow([slopes], [surroundings]);
        grid.each_strip(written, |index, [slopes], _| {
            vectorised!(simd => for (out, around) in slopes.iter_mut().zip(grid.strip(surroundings, index)) {
                let around = around.load(simd).at_least(0.0);
                let sound = (Pair::both(around.im()) * 2.0 - 1.0).at_least(0.0);
                out.store(out.load(simd) * sound * sound / (Pair::both(around.re()) + floor).sqrt());
            });
            NONE
        });
    }
}
