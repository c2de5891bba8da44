//! Tiles in colour to grey ones, with what half the size says of clipped colours.

use super::double::Doubled;
use super::grid::NONE;
use super::lanes::*;
use super::state::Cpu;
use crate::engine::{Buffer, TileBuffers, UNSEEN};

impl Cpu {
    pub(super) fn grey<const LAYERS: usize>(&mut self, read: [Buffer; 2], to: TileBuffers, pedestal: f32, clip: f32) {
        let grid = &self.grid;
        let (height, share) = (grid.shape.height, 1.0 / LAYERS as f32);
        let (written, [colours, predicted]) = self.buffers.borrow([to.observed, to.photo], read);
        grid.each_strip(written, |index, [observed, photo], _| {
            let colours = grid.strip(colours, index);
            let predicted: [Doubled<'_>; LAYERS] = std::array::from_fn(|c| Doubled::new(grid, predicted, c, index));
            vectorised!(simd => for y in 0..height {
                let zero = Pair::splat(simd, 0.0);
                let (mut plain, mut lifted, mut guessed, mut least) = (zero, zero, zero, colours[y].load(simd));
                for c in 0..LAYERS {
                    let (seen, guess) = (colours[c * height + y].load(simd), predicted[c].at(simd, y) - pedestal);
                    (plain, lifted) = (plain + seen, lifted + seen.if_below(clip, seen, seen.max(guess)));
                    (guessed, least) = (guessed + guess, least.min(seen));
                }
                observed[y].store(least.if_below(0.5 * UNSEEN, least, least.if_below(clip, lifted, plain) * share));
                photo[y].store(least.if_below(0.5 * UNSEEN, guessed, plain) * share);
            });
            NONE
        });
    }
}
