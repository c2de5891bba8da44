//! Colours that the photo does not have nearby, drawn back towards those that it has.

use super::grid::NONE;
use super::lab::{from_lab, to_lab};
use super::lanes::*;
use super::state::Cpu;
use crate::engine::{PALETTE_PITCH, PALETTE_REACH, TileBuffers};

// A strip holds one column of the samples.
const _: () = assert!(PALETTE_PITCH == LANES);

/// The say of a colour that lies so far off, in margins. It falls so steeply that the nearest few decide.
#[inline(always)]
fn say<S: Simd>(a: Pair<S>, b: Pair<S>) -> Pair<S> {
    let near = (a * a + b * b + 0.1).at_most(400.0).under(1.0);
    let steep = near * near * (near * near);
    steep * steep
}

impl Cpu {
    pub(super) fn confine(&mut self, buffers: TileBuffers, bend: [f32; 2], seen: [usize; 2], margin: f32) {
        let grid = &self.grid;
        let (height, scale) = (grid.shape.height, 1.0 / margin);
        let (written, [palette]) = self.buffers.borrow([buffers.sharp], [buffers.blurred]);
        let around = |at: usize, side: usize| {
            (at / PALETTE_PITCH + 1).saturating_sub(PALETTE_REACH / PALETTE_PITCH)
                ..((at + PALETTE_REACH) / PALETTE_PITCH + 1).min(side.div_ceil(PALETTE_PITCH))
        };
        grid.each_strip(written, |index, [sharp], _| {
            let own = grid.strip(palette, index);
            vectorised!(simd => for y in 0..if index * LANES < seen[0] { seen[1] } else { 0 } {
                let pixel = [sharp[y].load(simd), sharp[height + y].load(simd), sharp[2 * height + y].load(simd)];
                let [grey, a, b] = to_lab(pixel, bend);
                let (off_a, off_b) = ((own[y].load(simd) - a) * scale, (own[height + y].load(simd) - b) * scale);
                let moved = off_a * off_a + off_b * off_b;
                if !moved.0.simd_ge(1.0).any_true() {
                    continue;
                }
                let mut total = say(off_a, off_b);
                let (mut sum_a, mut sum_b) = (off_a * total, off_b * total);
                let lanes = Pair::both(Real::load_array(simd, std::array::from_fn(|lane| (index * LANES + lane) as f32)));
                for column in around(index * LANES, seen[0]) {
                    let (samples, across) = (grid.strip(palette, column), lanes - (column * PALETTE_PITCH) as f32);
                    for row in around(y, seen[1]).map(|row| row * PALETTE_PITCH) {
                        let (first, second) = (&samples[row], &samples[height + row]);
                        let off_a = (Pair::new(Real::splat(simd, first.re[0]), Real::splat(simd, first.im[0])) - a) * scale;
                        let off_b = (Pair::new(Real::splat(simd, second.re[0]), Real::splat(simd, second.im[0])) - b) * scale;
                        let far = (across * across + row.abs_diff(y).pow(2) as f32) * (-1.0 / PALETTE_REACH.pow(2) as f32);
                        let fade = (far + 1.0).at_least(0.0);
                        let weight = say(off_a, off_b) * (fade * fade);
                        (total, sum_a, sum_b) = (total + weight, off_a.mul_add(weight, sum_a), off_b.mul_add(weight, sum_b));
                    }
                }
                let (off_a, off_b) = (sum_a / total, sum_b / total);
                let distance = (off_a * off_a + off_b * off_b).min(moved).sqrt();
                let pull = (distance - 1.0) / (off_a * off_a + off_b * off_b + 1e-6).sqrt() * margin;
                let drawn = from_lab([grey, off_a.mul_add(pull, a), off_b.mul_add(pull, b)], bend);
                for c in 0..3 {
                    sharp[c * height + y].store(distance.if_below(1.0, pixel[c], drawn[c]));
                }
            });
            NONE
        });
    }
}
