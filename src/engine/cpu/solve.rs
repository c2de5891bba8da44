//! The restoration's linear system, which is diagonal in frequency.

use super::grid::NONE;
use super::lanes::*;
use super::state::Cpu;
use crate::engine::{Buffer, TileBuffers};

impl Cpu {
    pub(super) fn solve(&mut self, buffers: TileBuffers, read: [Buffer; 2], balance: f32, chroma: f32) {
        let layers = if self.is_colour(buffers.sharp) { 3 } else { 1 };
        let grid = &self.grid;
        let (written, read) = self.buffers.borrow([buffers.sharp, buffers.blurred], read);
        let area = grid.shape.area() as f32;
        grid.each_band(written, [], |index, [mut sharp, mut blurred], [], scratch| {
            let [kernel, roughness] = read.map(|spectrum| grid.band(spectrum, index));
            let (prior, data) = scratch[..2 * grid.shape.width].split_at_mut(grid.shape.width);
            for c in 0..layers {
                let scale = if c == 0 { 1.0 } else { chroma };
                sharp.forward(c, prior);
                blurred.forward(c, data);
                vectorised!(simd => for (x, (prior, data)) in prior.iter_mut().zip(data.iter_mut()).enumerate() {
                    let kernel = kernel[x].load(simd);
                    let diagonal = (roughness[x].load(simd).re() * (balance * scale * scale) + kernel.power()) * area;
                    let right = prior.load(simd).scale_add(balance * scale, data.load(simd).times_conjugate(kernel));
                    let solved = right * Pair::both(Real::splat(simd, 1.0) / diagonal);
                    prior.store(solved);
                    data.store(solved.times(kernel));
                });
                sharp.inverse(c, prior);
                blurred.inverse(c, data);
            }
            NONE
        });
    }
}
