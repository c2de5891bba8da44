//! The level plane as the trained step sees it.

use std::sync::LazyLock;

use crate::ToneCurve;
use crate::engine::cpu::lanes::*;
use crate::engine::cpu::state::Cpu;
use crate::engine::{Buffer, Crop, SLOPE_FADE, Sum, faded};

static SRGB: LazyLock<ToneCurve> = LazyLock::new(ToneCurve::srgb);

/// The sRGB curve, carried on by its own formulas below black and beyond white.
#[inline(always)]
fn encoded(tone: &ToneCurve, light: f32) -> f32 {
    match light {
        ..=0.003_130_8 => 12.92 * light,
        ..1.0 => tone.to_stored(light),
        _ => 1.055 * light.powf(1.0 / 2.4) - 0.055,
    }
}

impl Cpu {
    pub(super) fn slopes(&mut self, surroundings: Buffer, crop: Crop) {
        let (grid, level, tone) = (&self.grid, &self.level, &*SRGB);
        let (written, [around]) = self.buffers.borrow([crop.linear, crop.stored, crop.shade], [surroundings]);
        let sums = grid.each_strip(written, |index, [linear, stored, shade], _| {
            // The light, its encoded value and the flaws of a row's pixels, and of one more. The border is carried on.
            let row = |y: usize| -> [[f32; LANES + 1]; 3] {
                let (pixels, mut row) = (level.row(y.min(level.height - 1)), [[0.0; LANES + 1]; 3]);
                for lane in 0..=LANES {
                    let [light, flaw] = pixels[(index * LANES + lane).min(level.width - 1)];
                    [row[0][lane], row[1][lane], row[2][lane]] = [light, encoded(tone, light), flaw];
                }
                row
            };
            let across: [f32; LANES] = std::array::from_fn(|lane| faded(index * LANES + lane, level.width, SLOPE_FADE));
            let counted: [f32; LANES] = std::array::from_fn(|lane| 2.0 * f32::from(index * LANES + lane < level.width));
            vectorised!(simd => {
                let zero = Real::splat(simd, 0.0);
                let (mut next, mut count, mut energy) = (row(0), zero, Pair::both(zero));
                for (y, around) in grid.strip(around, index).iter().enumerate() {
                    let own = std::mem::replace(&mut next, row(y + 1));
                    let [light, value, flaw] = [0, 1, 2].map(#[inline(always)] |kind| {
                        [&own[kind][..LANES], &own[kind][1..], &next[kind][..LANES]].map(#[inline(always)] |run| Real::from_slice(simd, run))
                    });
                    let seen = flaw[0].max(flaw[1]).max(flaw[2]).simd_le(1.0).select(zero + 1.0, zero);
                    let share = seen * Real::load_array(simd, across) * faded(y, level.height, SLOPE_FADE);
                    let gain = share * around.part(simd, true).max(1e-6) / around.part(simd, false).max(1e-6);
                    let slope = Pair::new(value[1] - value[0], value[2] - value[0]) * Pair::both(share * 2.0);
                    linear[y].store(Pair::new(light[1] - light[0], light[2] - light[0]) * Pair::both(gain));
                    stored[y].store(slope);
                    shade[y].store(Pair::new(value[0].min(1.0), flaw[0].min(1.0)));
                    count += seen * Real::load_array(simd, counted) * f32::from(y < level.height);
                    energy = energy + slope * slope;
                }
                [0.5 * Pair::both(count).total(), energy.total()]
            })
        });
        self.keep(Sum::Norm, sums);
    }
}
