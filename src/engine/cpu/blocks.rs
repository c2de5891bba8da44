//! Sums over squares of the torus, for the host.

use super::lanes::*;
use super::state::Cpu;
use crate::engine::{BLOCK, Buffer};

impl Cpu {
    pub(super) fn blocks(&mut self, left: Buffer, right: Option<Buffer>, [columns, rows]: [usize; 2]) {
        let grid = &self.grid;
        let (_, read) = self.buffers.borrow([], [left, right.unwrap_or(left)]);
        let sum = |block: usize| {
            let [own, other] =
                read.map(|buffer| &grid.strip(buffer, block % columns)[block / columns * BLOCK..][..BLOCK]);
            vectorised!(simd => {
                let mut sum = Pair::splat(simd, 0.0);
                for (own, other) in own.iter().zip(other) {
                    sum = sum + if right.is_some() { own.load(simd) * other.load(simd) } else { own.load(simd) };
                }
                sum.total()
            })
        };
        self.reported.extend((0..columns * rows).map(sum));
    }
}
