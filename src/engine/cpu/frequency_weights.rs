//! The weight of each frequency in the data term.

use super::lanes::*;
use super::state::Cpu;
use crate::engine::{Buffer, Sum};

impl Cpu {
    pub(super) fn frequency_weights(
        &mut self,
        read: [Buffer; 2],
        weights: Buffer,
        texture: f32,
        noise_precision: f32,
        add: bool,
    ) {
        let grid = &self.grid;
        let (written, read) = self.buffers.borrow([weights], read);
        let sums = grid.each_band([], written, |index, [], [weights], _| {
            let [kernel, residual_spectrum] = read.map(|spectrum| grid.band(spectrum, index));
            vectorised!(simd => {
                let mut sums = Pair::splat(simd, 0.0);
                for (x, out) in weights.iter_mut().enumerate() {
                    let power = kernel[x].load(simd).power();
                    let weight = Real::splat(simd, 1.0) / (power * texture + residual_spectrum[x].load(simd).re());
                    let own = weight * power * noise_precision;
                    let curvature = if add { own + out.load(simd).im() } else { own };
                    out.store(Pair::new(weight, curvature));
                    sums = sums + Pair::new(curvature, power);
                }
                [sums.re().reduce_sum(), sums.im().reduce_sum()]
            })
        });
        let area = grid.shape.area() as f32;
        self.keep(Sum::Norm, sums.map(|sum| sum / area));
    }
}
