//! The middle of an FFT convolution.

use super::lanes::*;
use super::state::{Cpu, ratio};
use crate::engine::{Buffer, Gain, Sum};

impl Cpu {
    pub(super) fn filter(&mut self, work: Buffer, by: Buffer, gain: Gain) {
        let [norm, plain_norm] = self.sum(Sum::Norm);
        let (divisor, weighted) = match gain {
            Gain::Curvature => (norm, None),
            Gain::Kernel => (1.0, None),
            Gain::Adjoint => (plain_norm, None),
            Gain::Weighted(weights) => (1.0, Some(weights)),
        };
        let layers = if self.is_colour(work) { 3 } else { 1 };
        let grid = &self.grid;
        let scale = ratio(1.0 / grid.shape.area() as f32, divisor);
        let (written, read) = self.buffers.borrow([work], [by, weighted.unwrap_or(by)]);
        let sums = grid.each_band(written, [], |index, [mut band], [], scratch| {
            let [by, weights] = read.map(|spectrum| grid.band(spectrum, index));
            let (line, mut sum) = (&mut scratch[..grid.shape.width], 0.0);
            for layer in 0..layers {
                band.forward(layer, line);
                sum += vectorised!(simd => {
                    let mut energy = Pair::splat(simd, 0.0);
                    for ((out, by), weight) in line.iter_mut().zip(by).zip(weights) {
                        let (value, by) = (out.load(simd), by.load(simd) * scale);
                        out.store(match gain {
                            Gain::Curvature => value * Pair::both(by.im()),
                            Gain::Kernel => value.times(by),
                            Gain::Adjoint => value.times_conjugate(by),
                            Gain::Weighted(_) => {
                                let weighted = value * Pair::both(weight.part(simd, false));
                                energy = weighted.mul_add(value, energy);
                                weighted.times_conjugate(by)
                            }
                        });
                    }
                    energy.total()
                });
                band.inverse(layer, line);
            }
            [sum * scale, 0.0]
        });
        if weighted.is_some() {
            self.keep(Sum::Energy, sums);
        }
    }
}
