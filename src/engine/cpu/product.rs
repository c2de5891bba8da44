//! A convolution or a correlation, from two spectra.

use super::grid::NONE;
use super::lanes::*;
use super::state::Cpu;
use crate::engine::Buffer;

impl Cpu {
    pub(super) fn product(
        &mut self,
        left: Buffer,
        right: Buffer,
        conjugate: bool,
        weighted: Option<Buffer>,
        to: Buffer,
    ) {
        let grid = &self.grid;
        let (written, read) = self.buffers.borrow([to], [left, right, weighted.unwrap_or(left)]);
        let scale = 1.0 / grid.shape.area() as f32;
        grid.each_band(written, [], |index, [mut band], [], scratch| {
            let [left, right, weights] = read.map(|spectrum| grid.band(spectrum, index));
            let line = &mut scratch[..grid.shape.width];
            vectorised!(simd => for (x, out) in line.iter_mut().enumerate() {
                let (left, right) = (left[x].load(simd) * scale, right[x].load(simd));
                let product = if conjugate { left.times_conjugate(right) } else { left.times(right) };
                out.store(if weighted.is_some() { product * Pair::both(weights[x].load(simd).re()) } else { product });
            });
            band.inverse(0, line);
            NONE
        });
    }
}
