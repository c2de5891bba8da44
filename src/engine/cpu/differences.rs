//! The level plane to the two difference pictures that the estimate works on.

use std::array::from_fn;

use super::lanes::*;
use super::state::Cpu;
use crate::engine::{Buffer, Sum};

impl Cpu {
    pub(super) fn differences(&mut self, written: [Buffer; 3], flaw_limit: f32, surroundings: Option<Buffer>) {
        let (grid, level) = (&self.grid, &self.level);
        let (written, [around]) = self.buffers.borrow(written, [surroundings.unwrap_or(written[0])]);
        let sums = grid.each_strip(written, |index, [observed, copy, mask], _| {
            let (left, last) = ((index * LANES).min(level.width - 1), level.height - 1);
            let columns = (level.width - 1 - left).min(LANES);
            // The light and the flaws of a row's pixels, and of those on their right. Beyond the plane all is flawed.
            let row = |y: usize| {
                let mut pixels = [[0.0, f32::MAX]; LANES + 1];
                match level.row(y)[left..].first_chunk() {
                    Some(whole) => pixels = *whole,
                    None => pixels[..=columns].copy_from_slice(&level.row(y)[left..]),
                }
                [0, 1].map(|by| Pack { re: from_fn(|x| pixels[x + by][0]), im: from_fn(|x| pixels[x + by][1]) })
            };
            observed[last..].fill(Pack::default());
            mask[last..].fill(Pack::default());
            let [count, energy] = vectorised!(simd => {
                let (zero, mut below) = (Pair::splat(simd, 0.0), row(0));
                let (mut count, mut energy) = (zero, zero);
                for y in 0..last {
                    let above = std::mem::replace(&mut below, row(y + 1));
                    let (here, right, under) = (above[0].load(simd), above[1].load(simd), below[0].load(simd));
                    let flaw = Pair::both(here.max(right).max(under.max(below[1].load(simd))).im());
                    let mut slope = Pair::new(right.re(), under.re()) - Pair::both(here.re());
                    if surroundings.is_some() {
                        let around = grid.strip(around, index)[y].load(simd).at_least(1e-6);
                        slope = slope * Pair::both(around.im() * 0.5 / around.re());
                    }
                    let (slope, sound) = (flaw.if_below(flaw_limit, slope, zero), flaw.if_below(flaw_limit, zero + 1.0, zero));
                    observed[y].store(slope);
                    mask[y].store(sound);
                    (count, energy) = (count + sound, slope.mul_add(slope, energy));
                }
                [count.total(), energy.total()]
            });
            copy.copy_from_slice(observed);
            [count, energy]
        });
        self.keep(Sum::Space, sums);
    }
}
