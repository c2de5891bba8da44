//! Tiles onto a torus of half the sides.

use super::grid::NONE;
use super::lanes::*;
use super::state::Cpu;
use crate::engine::{Buffer, UNSEEN};

impl Cpu {
    pub(super) fn halve(&mut self, from: Buffer, to: Buffer) {
        let grid = &self.grid;
        let (written, [from]) = self.buffers.borrow([to], [from]);
        grid.each_strip(written, |index, [to], _| {
            let (left, right) = grid.strip(from, index).split_at(2 * to.len());
            vectorised!(simd => for ((out, left), right) in to.iter_mut().zip(left.chunks_exact(2)).zip(right.chunks_exact(2)) {
                let (left, right) = (left[0].load(simd) + left[1].load(simd), right[0].load(simd) + right[1].load(simd));
                let (re, im) = (left.re().deinterleave(right.re()), left.im().deinterleave(right.im()));
                let mean = (Pair::new(re.0, im.0) + Pair::new(re.1, im.1)) * 0.25;
                out.store(mean.if_below(0.1 * UNSEEN, Pair::splat(simd, UNSEEN), mean));
            });
            NONE
        });
    }
}
