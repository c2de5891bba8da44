//! Tiles from a torus of half the sides.

use super::grid::{Grid, NONE};
use super::lanes::*;
use super::state::Cpu;
use crate::engine::{Buffer, TileBuffers};

/// One layer of a buffer on the torus of half the sides, as it shows in one strip of the whole one.
#[derive(Clone, Copy)]
pub struct Doubled<'a> {
    /// The strip that holds these columns, and its neighbour on their side.
    own: &'a [Pack],
    beside: &'a [Pack],
    is_right: bool,
}

impl<'a> Doubled<'a> {
    pub fn new(grid: &Grid, buffer: &'a [Pack], layer: usize, index: usize) -> Self {
        let (strips, height, is_right) = (grid.strips() / 2, grid.shape.height / 2, index % 2 == 1);
        let strip = |index: usize| &buffer[index % strips * (buffer.len() / strips) + layer * height..][..height];
        Self { own: strip(index / 2), beside: strip(index / 2 + if is_right { 1 } else { strips - 1 }), is_right }
    }

    /// Row `y` of the strip, by linear interpolation.
    #[inline(always)]
    pub fn at<S: Simd>(&self, simd: S, y: usize) -> Pair<S> {
        let (near, last) = (y / 2, self.own.len() - 1);
        let far = match y % 2 {
            0 => near.checked_sub(1).unwrap_or(last),
            _ => {
                if near == last {
                    0
                } else {
                    near + 1
                }
            }
        };
        let own = self.own[near].load(simd).scale_add(3.0, self.own[far].load(simd)) * (1.0 / 16.0);
        let beside = self.beside[near].load(simd).scale_add(3.0, self.beside[far].load(simd)) * (1.0 / 16.0);
        let (even, odd) =
            (own.scale_add(3.0, own.shifted_from_left(beside)), own.scale_add(3.0, own.shifted_from_right(beside)));
        let (re, im) = (even.re().interleave(odd.re()), even.im().interleave(odd.im()));
        if self.is_right { Pair::new(re.1, im.1) } else { Pair::new(re.0, im.0) }
    }
}

impl Cpu {
    pub(super) fn double(&mut self, from: Buffer, to: TileBuffers) {
        let grid = &self.grid;
        let (written, [from]) = self.buffers.borrow([to.sharp, to.fit], [from]);
        let layers = 4 * LANES * from.len() / grid.shape.area();
        grid.each_strip(written, |index, [sharp, fit], _| {
            sharp.fill(Pack::default());
            for doubled in (0..layers).map(|layer| Doubled::new(grid, from, layer, index)) {
                vectorised!(simd => for (y, out) in sharp.iter_mut().enumerate() {
                    out.store(doubled.at(simd, y).scale_add(1.0 / layers as f32, out.load(simd)));
                });
            }
            fit.copy_from_slice(sharp);
            NONE
        });
    }
}
