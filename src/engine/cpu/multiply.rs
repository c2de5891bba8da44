//! The second half of a step of Richardson–Lucy: the picture times the ratios that it has a part in.

use super::grid::NONE;
use super::lanes::*;
use super::state::Cpu;
use crate::engine::{LUCY_FACTORS, LUCY_FLOOR, TileBuffers};

impl Cpu {
    pub(super) fn multiply(&mut self, buffers: TileBuffers, [momentum, restraint, pedestal, brightest]: [f32; 4]) {
        let grid = &self.grid;
        let height = grid.shape.height;
        let (written, [photo]) = self.buffers.borrow([buffers.blurred, buffers.sharp, buffers.fit], [buffers.photo]);
        grid.each_strip(written, |index, [blurred, sharp, before], _| {
            let kept = sharp.chunks_mut(height).zip(before.chunks_mut(height));
            for ((line, photo), (sharp, before)) in blurred.chunks_mut(height).zip(grid.strip(photo, index).chunks(height)).zip(kept) {
                grid.down.inverse(line);
                vectorised!(simd => for (((out, photo), sharp), before) in line.iter_mut().zip(photo).zip(&mut *sharp).zip(&mut *before) {
                    let (own, mut step) = (sharp.load(simd), out.load(simd));
                    if restraint > 0.0 {
                        let photo = photo.load(simd).at_least(0.0) + pedestal;
                        step = step * photo / own.scale_add(restraint, photo);
                    }
                    let new = (own * (step + 1.0).within(LUCY_FACTORS)).within([LUCY_FLOOR, brightest]);
                    let old = before.load(simd);
                    // Padé's approximation to new·(new/old)^momentum.
                    let (sum, change) = (new + old, (new - old) * momentum);
                    let carried = new * (sum + change) / (sum - change);
                    before.store(new);
                    sharp.store(carried);
                    out.store(carried);
                });
                grid.down.forward(line);
            }
            NONE
        });
    }
}
