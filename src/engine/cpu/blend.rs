//! A weighted sum of two buffers, which fades where a third is large.

use super::grid::NONE;
use super::lanes::*;
use super::state::Cpu;
use crate::engine::{Buffer, UNSEEN};

impl Cpu {
    pub(super) fn blend(
        &mut self,
        [to, from]: [Buffer; 2],
        [kept, added, lift]: [f32; 3],
        doubt: Option<(Buffer, f32)>,
        keeps_unseen: bool,
    ) {
        let grid = &self.grid;
        let height = grid.shape.height;
        let (written, read) = self.buffers.borrow([to], [from, doubt.map_or(from, |doubt| doubt.0)]);
        let steepness = doubt.map_or(0.0, |(_, limit)| 1.0 / (limit * limit));
        grid.each_strip(written, |index, [strip], _| {
            let [from, doubt] = read.map(|buffer| grid.strip(buffer, index));
            vectorised!(simd => for y in 0..height {
                let mut worst = Pair::splat(simd, 0.0);
                for at in (y..strip.len()).step_by(height).filter(|_| steepness > 0.0) {
                    worst = worst.max(doubt[at].load(simd) * doubt[at].load(simd) * steepness);
                }
                let share = (worst * worst * worst + 1.0).under(added);
                for at in (y..strip.len()).step_by(height) {
                    let old = strip[at].load(simd);
                    let new = from[at].load(simd) * share + lift;
                    // A buffer that is new may hold anything.
                    let new = if kept == 0.0 { new } else { old.scale_add(kept, new) };
                    strip[at].store(if keeps_unseen { old.if_below(0.5 * UNSEEN, old, new) } else { new });
                }
            });
            NONE
        });
    }
}
