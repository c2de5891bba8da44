//! Grey tiles to colour ones, with the colour of half the size.

use super::double::Doubled;
use super::grid::NONE;
use super::lanes::*;
use super::opponent::{from_opponent, to_opponent};
use super::perceptual::{from_perceptual, to_perceptual};
use super::state::Cpu;
use crate::engine::{Buffer, MOST_TINT, TINT_FLOOR, TileBuffers};

impl Cpu {
    pub(super) fn tint<const LAYERS: usize>(
        &mut self,
        colour: Buffer,
        grey: TileBuffers,
        linear: bool,
        [photo, to]: [Buffer; 2],
    ) {
        let grid = &self.grid;
        let height = grid.shape.height;
        let (written, [colour, sharp]) = self.buffers.borrow([to, photo, grey.first], [colour, grey.sharp]);
        grid.each_strip(written, |index, [to, photo, first], _| {
            let sharp = grid.strip(sharp, index);
            let colour: [Doubled<'_>; LAYERS] = std::array::from_fn(|c| Doubled::new(grid, colour, c, index));
            vectorised!(simd => for y in 0..height {
                let (mut pixel, mut light) = ([Pair::splat(simd, 0.0); LAYERS], Pair::splat(simd, 0.0));
                for c in 0..LAYERS {
                    pixel[c] = colour[c].at(simd, y);
                }
                for value in from_opponent(pixel) {
                    light = from_perceptual(value, linear).scale_add(1.0 / LAYERS as f32, light);
                }
                let (fine, coarse) = (sharp[y].load(simd), to_opponent([to_perceptual(light, linear)])[0]);
                let factor = ((fine.at_least(0.0) + TINT_FLOOR) / (coarse.at_least(0.0) + TINT_FLOOR)).at_most(MOST_TINT);
                let excess = (coarse - pixel[0]) * factor;
                pixel[0] = fine - excess;
                for value in &mut pixel[1..] {
                    *value = *value * factor;
                }
                for c in 0..LAYERS {
                    to[c * height + y].store(pixel[c]);
                    pixel[c] = to_perceptual(photo[c * height + y].load(simd), linear);
                }
                for (c, value) in to_opponent(pixel).into_iter().enumerate() {
                    photo[c * height + y].store(value);
                }
                let lowered = first[y].load(simd) - excess;
                first[y].store(lowered);
            });
            NONE
        });
    }
}
