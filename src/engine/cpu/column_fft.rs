//! The first half of a forward transform.

use super::grid::NONE;
use super::state::Cpu;
use crate::engine::Buffer;

impl Cpu {
    pub(super) fn column_fft(&mut self, from: Buffer, to: Buffer) {
        let grid = &self.grid;
        let (written, [source]) = self.buffers.borrow([to], [from]);
        grid.each_strip(written, |index, [strip], _| {
            if from != to {
                strip.copy_from_slice(&grid.strip(source, index)[..strip.len()]);
            }
            strip.chunks_mut(grid.shape.height).for_each(|line| grid.down.forward(line));
            NONE
        });
    }
}
