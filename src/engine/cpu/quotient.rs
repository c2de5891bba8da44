//! A filter made from two spectra and a power.

use super::grid::NONE;
use super::lanes::*;
use super::state::Cpu;
use crate::engine::Buffer;

impl Cpu {
    pub(super) fn quotient(&mut self, read: [Buffer; 3], offset: f32, exponent: f32, factor: f32, to: Buffer) {
        let grid = &self.grid;
        let (written, read) = self.buffers.borrow([to], read);
        grid.each_band([], written, |index, [], [line], _| {
            let [left, right, power] = read.map(|spectrum| grid.band(spectrum, index));
            vectorised!(simd => for (x, out) in line.iter_mut().enumerate() {
                let base = Pair::both(power[x].load(simd).im() + offset);
                let scale = match exponent {
                    -1.0 => base.under(1.0),
                    -0.5 => base.sqrt().under(1.0),
                    _ => base.map(|base| base.powf(exponent)),
                };
                out.store(left[x].load(simd).times_conjugate(right[x].load(simd)) * scale * factor);
            });
            NONE
        });
    }
}
