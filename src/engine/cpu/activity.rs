//! How busy each pixel is, ready to be averaged over its surroundings.

use super::grid::NONE;
use super::lanes::*;
use super::state::Cpu;
use crate::engine::Buffer;

impl Cpu {
    pub(super) fn activity(&mut self, slopes: Buffer, mask: Buffer, to: Buffer) {
        let grid = &self.grid;
        let (written, read) = self.buffers.borrow([to], [slopes, mask]);
        grid.each_strip(written, |index, [strip], _| {
            let [slopes, mask] = read.map(|buffer| grid.strip(buffer, index));
            vectorised!(simd => for (y, out) in strip.iter_mut().enumerate() {
                out.store(Pair::new(slopes[y].load(simd).power(), mask[y].load(simd).im()));
            });
            NONE
        });
    }
}
