//! The way from a first guess at the coarsest scale to the kernel at full size.

use std::f32::consts::SQRT_2;

use super::Estimator;
use super::pyramid::View;
use super::schedule::Schedule;
use super::support::{centred, drop_islands, extent, normalise, touches_edge, with_room};
use crate::model::plane::{Plane, Rect};
use crate::tune as t;
use crate::{Light, Preset, Result, Stage};

/// The window at the coarsest scale.
const FIRST_WINDOW: usize = 5;
/// The side of the region in which a kernel is sought, and of that in which it is refined.
const SEARCH_SIDE: usize = 280;
const REFINE_SIDE: usize = 512;
/// A kernel whose weight is spread over this many taps has found its shape.
const SHAPED: f32 = 60.0;
/// A kernel of more taps than this is broad: a finer level would cost much and show little.
const MOST_TAPS: usize = 1200;

/// The largest blur that is looked for unasked: a quarter of a small photo, 150 pixels of most, more of a huge one.
fn largest_blur(whole: &Rect) -> usize {
    let side: usize = whole.width.min(whole.height);
    (side / 4).min(150.max(side / 20)).min(300)
}

/// A small blob. From a single tap, the loop seldom finds its way out.
fn first_guess() -> Plane {
    let offset = |at: usize| at as f32 - (FIRST_WINDOW / 2) as f32;
    let mut taps: Plane =
        Plane::from_fn(FIRST_WINDOW, FIRST_WINDOW, |x, y| (-0.8 * (offset(x).powi(2) + offset(y).powi(2))).exp());
    normalise(&mut taps);
    taps
}

impl Estimator<'_> {
    /// The kernel, with its centroid on its middle tap.
    pub fn find_kernel(&mut self) -> Result<Plane> {
        let (options, whole) = (self.options, self.pyramid.whole());
        let largest: f32 = options.kernel_size.unwrap_or_else(|| largest_blur(&whole)) as f32;
        let coarsest: i32 = (2.0 * (largest / FIRST_WINDOW as f32).log2()).ceil().max(0.0) as i32;
        // The least and the most that a window may measure.
        let limits = |scale: f32| match options.kernel_size {
            Some(size) => [((size as f32 * scale).ceil() as usize).max(FIRST_WINDOW.min(size)); 2],
            None => [0, ((1.2 * largest * scale) as usize).max(FIRST_WINDOW)],
        };
        let mut light: Light = options.light.unwrap_or(Light::Encoded);
        let mut light_known: bool = options.light.is_some();
        let (mut taps, mut scale): (Plane, f32) = (first_guess(), 0.0);
        for level in (0..=coarsest).rev() {
            if taps.values.iter().filter(|&&tap| tap > 0.0).count() > MOST_TAPS {
                break;
            }
            options.monitor.report(Stage::Estimate, 0.7 * 0.7_f32.powi(level))?;
            scale = 0.5_f32.powf(0.5 * level as f32);
            let [least, most] = limits(scale);
            taps = with_room(&taps, if level == coarsest { 1.0 } else { SQRT_2 }, least, most);
            let ample: bool = whole.area() as f32 * scale * scale > (SEARCH_SIDE * SEARCH_SIDE) as f32;
            let shaped: bool = (ample && 1.0 / taps.sum_of_squares() > t("shaped", SHAPED)) || level == 0;
            if shaped && !light_known {
                (light, light_known) = (self.likelier_light(&taps, scale)?, true);
            }
            let (schedule, side): (Schedule<'_>, usize) = match shaped {
                true => (Schedule::refine(&options.method), t("rside", REFINE_SIDE as f32) as usize),
                false => (Schedule::search(&options.method), t("sside", SEARCH_SIDE as f32) as usize),
            };
            let view: View = self.best_view(&whole, side.max(4 * extent(&taps)), scale, light);
            taps = self.learn(view, taps, &schedule)?;
            drop_islands(&mut taps);
            if touches_edge(&taps) && taps.width.min(taps.height) < most && shaped {
                taps = self.learn(view, with_room(&taps, 1.0, least, most), &schedule)?;
                drop_islands(&mut taps);
            }
        }
        options.monitor.report(Stage::Estimate, 0.8)?;
        if options.method.preset == Preset::Tuned && t("p_its", 1.0) > 0.0 {
            let [least, most] = limits(scale);
            let side: usize = (t("pside", REFINE_SIDE as f32) as usize).max(4 * extent(&taps));
            let view: View = self.best_view(&whole, side, scale, light);
            taps = self.learn(view, with_room(&taps, 1.0, least, most), &Schedule::polish(&options.method))?;
            drop_islands(&mut taps);
        }
        if scale < 1.0 {
            taps = with_room(&taps, 1.0 / scale, 0, limits(1.0)[1]);
        }
        Ok(centred(&taps))
    }
}
