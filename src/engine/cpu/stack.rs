//! A buffer of one layer into the last layer of another.

use super::grid::NONE;
use super::state::Cpu;
use crate::engine::Buffer;

impl Cpu {
    pub(super) fn stack(&mut self, from: Buffer, to: Buffer) {
        let grid = &self.grid;
        let (written, [source]) = self.buffers.borrow([to], [from]);
        grid.each_strip(written, |index, [strip], _| {
            let last = strip.len() - grid.shape.height;
            strip[last..].copy_from_slice(grid.strip(source, index));
            NONE
        });
    }
}
