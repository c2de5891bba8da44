//! What ADMM has left unexplained, as evidence for the network.

use super::grid::NONE;
use super::lanes::*;
use super::opponent::{from_opponent, to_opponent};
use super::state::Cpu;
use crate::engine::{TileBuffers, UNSEEN};

impl Cpu {
    pub(super) fn misfit<const LAYERS: usize>(&mut self, buffers: TileBuffers, clip: f32) {
        let grid = &self.grid;
        let height = grid.shape.height;
        let (written, read) = self.buffers.borrow([buffers.first, buffers.detail], [buffers.observed, buffers.blurred]);
        grid.each_strip(written, |index, [first, detail], _| {
            let [observed, blurred] = read.map(|buffer| grid.strip(buffer, index));
            vectorised!(simd => for y in 0..height {
                let zero = Pair::splat(simd, 0.0);
                let mut pixel = [zero; LAYERS];
                for c in 0..LAYERS {
                    pixel[c] = blurred[c * height + y].load(simd);
                }
                pixel = from_opponent(pixel);
                for c in 0..LAYERS {
                    let seen = observed[c * height + y].load(simd);
                    let misfit = seen - pixel[c];
                    pixel[c] = seen.if_below(0.5 * UNSEEN, zero, seen.if_below(clip, misfit, misfit.at_least(0.0)));
                }
                detail[y].store(to_opponent(pixel)[0]);
            });
            first[LAYERS * height..][..height].copy_from_slice(detail);
            NONE
        });
    }
}
