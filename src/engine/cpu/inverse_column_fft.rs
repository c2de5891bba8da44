//! The second half of an inverse transform.

use super::grid::NONE;
use super::state::Cpu;
use crate::engine::Buffer;

impl Cpu {
    pub(super) fn inverse_column_fft(&mut self, buffer: Buffer) {
        let grid = &self.grid;
        grid.each_strip(self.buffers.borrow([buffer], []).0, |_, [strip], _| {
            strip.chunks_mut(grid.shape.height).for_each(|line| grid.down.inverse(line));
            NONE
        });
    }
}
