//! The first half of a forward transform.

use super::Cpu;
use super::grid::NONE;
use crate::engine::Field;

impl Cpu {
    pub(super) fn down(&mut self, from: Field, to: Field) {
        let grid = &self.grid;
        let (written, [source]) = self.fields.borrow([to], [from]);
        grid.each_strip(written, |index, [strip], _| {
            if from != to {
                strip.copy_from_slice(grid.strip(source, index));
            }
            strip.chunks_mut(grid.shape.height).for_each(|line| grid.down.forward(line));
            NONE
        });
    }
}
