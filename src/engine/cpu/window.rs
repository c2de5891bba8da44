//! The end of an inverse transform, near the origin only, for the host.

use super::grid::NONE;
use super::lanes::LANES;
use super::state::Cpu;
use crate::engine::Buffer;

impl Cpu {
    pub(super) fn window(&mut self, work: Buffer, size: [usize; 2]) {
        let (grid, reach) = (&self.grid, size[0] / 2);
        grid.each_strip(self.buffers.borrow([work], []).0, |index, [strip], _| {
            if index * LANES <= reach || grid.shape.width - (index + 1) * LANES < reach {
                grid.down.inverse(strip);
            }
            NONE
        });
        self.gather(work, 0, size.map(|side| -(side as isize / 2)), size, false);
    }
}
