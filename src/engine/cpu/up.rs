//! The second half of an inverse transform.

use super::Cpu;
use super::grid::NONE;
use super::lanes::LANES;
use crate::engine::Field;

impl Cpu {
    pub(super) fn up(&mut self, field: Field, reach: usize) {
        let grid = &self.grid;
        grid.each_strip(self.fields.borrow([field], []).0, |index, [strip], _| {
            if index * LANES <= reach || grid.shape.width - (index + 1) * LANES < reach {
                strip.chunks_mut(grid.shape.height).for_each(|line| grid.down.inverse(line));
            }
            NONE
        });
    }
}
