//! The second half of a forward transform.

use super::grid::NONE;
use super::lanes::*;
use super::state::Cpu;
use crate::engine::{Buffer, Sum};

impl Cpu {
    pub(super) fn row_fft(&mut self, from: Buffer, to: Buffer, weighted: Option<Buffer>) {
        let grid = &self.grid;
        let ([from, to], [weights]) = self.buffers.borrow([from, to], [weighted.unwrap_or(to)]);
        let sums = grid.each_band([from], [to], |index, [mut band], [line], _| {
            band.forward(0, line);
            if weighted.is_none() {
                return NONE;
            }
            vectorised!(simd => {
                let mut energy = Real::splat(simd, 0.0);
                for (value, weight) in line.iter().zip(grid.band(weights, index)) {
                    energy += value.load(simd).power() * weight.load(simd).re();
                }
                [energy.reduce_sum() / grid.shape.area() as f32, 0.0]
            })
        });
        if weighted.is_some() {
            self.keep(Sum::Energy, sums);
        }
    }
}
