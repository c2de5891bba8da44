//! The restoration's start: specks struck out, and the photo as the first guess.

use super::grid::NONE;
use super::lanes::*;
use super::state::Cpu;
use super::strike::excess;
use crate::engine::{TileBuffers, UNSEEN};

impl Cpu {
    pub(super) fn begin(&mut self, buffers: TileBuffers, speck: f32, pedestal: f32) {
        let grid = &self.grid;
        let height = grid.shape.height;
        let (written, [photo]) = self.buffers.borrow([buffers.observed, buffers.sharp, buffers.fit], [buffers.photo]);
        grid.each_strip(written, |index, [observed, sharp, fit], _| {
            let strips @ [_, middle, _] = grid.neighbourhood(photo, index);
            vectorised!(simd => for layer in (0..middle.len()).step_by(height) {
                for y in 0..height {
                    let (at, [excess, around]) = (layer + y, excess(simd, grid, strips, layer, y));
                    let seen = excess.if_below(speck, observed[at].load(simd), Pair::splat(simd, UNSEEN));
                    observed[at].store(seen);
                    let start = excess.if_below(speck, middle[at].load(simd), around).at_least(-0.5 * pedestal) + pedestal;
                    sharp[at].store(start);
                    fit[at].store(start);
                }
            });
            NONE
        });
    }
}
