//! What the blur of the trusted edges leaves of the photo, under the network's weights.

use super::{gate, outputs};
use crate::engine::cpu::grid::NONE;
use crate::engine::cpu::lanes::*;
use crate::engine::cpu::state::Cpu;
use crate::engine::{Buffer, Crop, RESIDUAL_FADE, faded};

impl Cpu {
    pub(super) fn mismatch(&mut self, map: Buffer, crop: Crop, unit: f32, work: Buffer) {
        let (grid, level) = (&self.grid, &self.level);
        let (written, [map, slopes @ ..]) = self.buffers.borrow([work], [map, crop.linear, crop.stored]);
        grid.each_strip(written, |index, [work], _| {
            let [linear, stored] = slopes.map(|buffer| grid.strip(buffer, index));
            let inside: [f32; LANES] = std::array::from_fn(|lane| faded(index * LANES + lane, level.width, RESIDUAL_FADE));
            vectorised!(simd => for (y, work) in work.iter_mut().enumerate() {
                let [.., weight, to_stored, _] = outputs(simd, map, y * grid.shape.width + index * LANES);
                let (linear, inside) = (linear[y].load(simd), Pair::both(Real::load_array(simd, inside)));
                let observed = (linear + (stored[y].load(simd) - linear) * Pair::both(to_stored)) * unit;
                work.store((observed - work.load(simd)) * gate(weight) * inside * faded(y, level.height, RESIDUAL_FADE));
            });
            NONE
        });
    }
}
