//! Specks struck out.

use super::grid::{Grid, NONE};
use super::lanes::*;
use super::state::Cpu;
use crate::engine::{Buffer, SPECK_CONTRAST, UNSEEN};

/// How far row `y` of the layer that starts at `layer` stands beyond all its neighbours, and the middle of their range.
#[inline(always)]
pub fn excess<S: Simd>(
    simd: S,
    grid: &Grid,
    [left, middle, right]: [&[Pack]; 3],
    layer: usize,
    y: usize,
) -> [Pair<S>; 2] {
    let (at, (above, below)) = (layer + y, grid.rows_beside(y));
    let here = middle[at].load(simd);
    let beside = [here.shifted_from_left(left[at].load(simd)), here.shifted_from_right(right[at].load(simd))];
    let over = [middle[layer + above].load(simd), middle[layer + below].load(simd)];
    let high = beside[0].max(beside[1]).max(over[0].max(over[1]));
    let low = beside[0].min(beside[1]).min(over[0].min(over[1]));
    [(here - high).max(low - here) - (high - 1.0).at_least(0.0) * SPECK_CONTRAST, (high + low) * 0.5]
}

impl Cpu {
    pub(super) fn strike(&mut self, observed: Buffer, photo: Buffer, speck: f32) {
        let grid = &self.grid;
        let (written, [photo]) = self.buffers.borrow([observed], [photo]);
        grid.each_strip(written, |index, [observed], _| {
            let strips = grid.neighbourhood(photo, index);
            vectorised!(simd => for layer in (0..observed.len()).step_by(grid.shape.height) {
                for y in 0..grid.shape.height {
                    let ([excess, _], out) = (excess(simd, grid, strips, layer, y), &mut observed[layer + y]);
                    // Specks are few, so `observed` is seldom touched.
                    if excess.0.simd_ge(speck).any_true() {
                        out.store(excess.if_below(speck, out.load(simd), Pair::splat(simd, UNSEEN)));
                    }
                }
            });
            NONE
        });
    }
}
