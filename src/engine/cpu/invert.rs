//! A damped inverse of the blur.

use super::grid::NONE;
use super::lanes::*;
use super::state::Cpu;
use crate::engine::Buffer;

impl Cpu {
    pub(super) fn invert(&mut self, read: [Buffer; 2], [offset, smoothness]: [f32; 2], sharp: bool, to: Buffer) {
        let grid = &self.grid;
        let (written, read) = self.buffers.borrow([to], read);
        grid.each_band([], written, |index, [], [line], _| {
            let [kernel, roughness] = read.map(|spectrum| grid.band(spectrum, index));
            vectorised!(simd => for (x, out) in line.iter_mut().enumerate() {
                let kernel = kernel[x].load(simd);
                let gain = Pair::both(roughness[x].load(simd).re() * smoothness + kernel.power() + offset).under(1.0 + offset);
                let conjugate = Pair::new(kernel.re(), -kernel.im());
                out.store(if sharp { conjugate.times(kernel) } else { conjugate } * gain);
            });
            NONE
        });
    }
}
