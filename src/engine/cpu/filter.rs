//! The middle of an FFT convolution.

use super::grid::NONE;
use super::lanes::*;
use super::state::{Cpu, ratio};
use crate::engine::{Buffer, Gain, Sum};

impl Cpu {
    pub(super) fn filter(&mut self, work: Buffer, by: Buffer, gain: Gain) {
        let [norm, plain_norm, ..] = self.sum(Sum::Norm);
        let divisor = match gain {
            Gain::Curvature => norm,
            Gain::Kernel => 1.0,
            Gain::Adjoint => plain_norm,
        };
        let layers = if self.is_colour(work) { 3 } else { 1 };
        let grid = &self.grid;
        let scale = ratio(1.0 / grid.shape.area() as f32, divisor);
        let (written, [by]) = self.buffers.borrow([work], [by]);
        grid.each_band(written, [], |index, [mut band], [], scratch| {
            let line = &mut scratch[..grid.shape.width];
            for layer in 0..layers {
                band.forward(layer, line);
                vectorised!(simd => for (out, by) in line.iter_mut().zip(grid.band(by, index)) {
                    let (value, by) = (out.load(simd), by.load(simd) * scale);
                    out.store(match gain {
                        Gain::Curvature => value * Pair::both(by.im()),
                        Gain::Kernel => value.times(by),
                        Gain::Adjoint => value.times_conjugate(by),
                    });
                });
                band.inverse(layer, line);
            }
            NONE
        });
    }
}
