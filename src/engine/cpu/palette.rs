//! The colours of the photo, as the eye tells them apart.

use super::grid::NONE;
use super::lab::to_lab;
use super::lanes::*;
use super::state::Cpu;
use crate::engine::TileBuffers;

impl Cpu {
    pub(super) fn palette(&mut self, buffers: TileBuffers, bend: [f32; 2]) {
        let grid = &self.grid;
        let height = grid.shape.height;
        let (written, [photo]) = self.buffers.borrow([buffers.blurred], [buffers.photo]);
        grid.each_strip(written, |index, [palette], _| {
            let photo = grid.strip(photo, index);
            vectorised!(simd => for y in 0..height {
                let [_, a, b] = to_lab([photo[y].load(simd), photo[height + y].load(simd), photo[2 * height + y].load(simd)], bend);
                palette[y].store(a);
                palette[height + y].store(b);
            });
            NONE
        });
    }
}
