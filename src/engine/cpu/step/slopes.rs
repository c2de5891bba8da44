//! The level plane as the trained step sees it.

use std::sync::LazyLock;

use crate::ToneCurve;
use crate::engine::cpu::lanes::LANES;
use crate::engine::cpu::state::Cpu;
use crate::engine::{Buffer, Crop, SLOPE_FADE, Sum, faded};

static SRGB: LazyLock<ToneCurve> = LazyLock::new(ToneCurve::srgb);

/// The sRGB curve, carried on by its own formulas below black and beyond white.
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
            let row = |y: usize| -> [[f32; 3]; LANES + 1] {
                let pixels = level.row(y.min(level.height - 1));
                std::array::from_fn(|lane| {
                    let [light, flaw] = pixels[(index * LANES + lane).min(level.width - 1)];
                    [light, encoded(tone, light), flaw]
                })
            };
            let (mut next, mut count, mut energy) = (row(0), 0.0, 0.0);
            for (y, around) in grid.strip(around, index).iter().enumerate() {
                let (own, inside) = (std::mem::replace(&mut next, row(y + 1)), faded(y, level.height, SLOPE_FADE));
                for (lane, x) in (index * LANES..).take(LANES).enumerate() {
                    let (here, right, below) = (own[lane], own[lane + 1], next[lane]);
                    let seen = here[2].max(right[2]).max(below[2]) <= 1.0;
                    let share = if seen { inside * faded(x, level.width, SLOPE_FADE) } else { 0.0 };
                    let gain = share * around.im[lane].max(1e-6) / around.re[lane].max(1e-6);
                    let slope = [right, below].map(|other| 2.0 * share * (other[1] - here[1]));
                    [linear[y].re[lane], linear[y].im[lane]] = [right, below].map(|other| gain * (other[0] - here[0]));
                    [stored[y].re[lane], stored[y].im[lane]] = slope;
                    [shade[y].re[lane], shade[y].im[lane]] = [here[1].min(1.0), here[2].min(1.0)];
                    count += 2.0 * f32::from(seen && x < level.width && y < level.height);
                    energy += slope[0] * slope[0] + slope[1] * slope[1];
                }
            }
            [count, energy]
        });
        self.keep(Sum::Norm, sums);
    }
}
