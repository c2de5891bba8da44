//! The way from a first guess at the coarsest scale to the kernel at full size.

use std::f32::consts::SQRT_2;

use super::Estimator;
use super::light::Prospect;
use super::pyramid::View;
use super::schedule::Schedule;
use super::support::{blob, centred, drop_islands, extent, spread, touches_edge, trim_skirt, with_room};
use crate::model::plane::{Plane, Rect};
use crate::{Light, Preset, Result, Stage};

/// The window at the coarsest scale.
const FIRST_WINDOW: usize = 5;
/// The side of the region in which a kernel is sought, refined and polished.
const SEARCH_SIDE: usize = 280;
const REFINE_SIDE: usize = 400;
const POLISH_SIDE: usize = 512;
/// With the largest kernel, a region twice this long still fits a torus.
const MOST_SIDE: usize = 800;
/// The second search allows at first for this share of the largest blur.
const SECOND_START: f32 = 0.6;
/// The two searches meet on the finest level that is no larger than a square of this side. Such a level also holds
/// too little to trust a kernel's shape.
const MEETING_SIDE: f32 = 310.0;
/// A kernel whose weight is spread over this many taps has found its shape.
const SHAPED: f32 = 60.0;
/// A kernel that spans this many pixels of a level can do without finer ones, if they are mostly noise.
const RESOLVED: usize = 8;
/// The share of the differences' mean square that such noise may have, and the level where it no longer matters.
const MOST_HIDDEN: f32 = 0.15;
const COARSEST_STOP: usize = 4;
/// So many of the noisy levels still thin the kernel. On finer ones it would take up the noise as a spike.
const SHARPENED_LEVELS: usize = 2;
/// Such a level is left out if it spreads the kernel's variance by this factor: the kernel has taken up noise.
const MOST_SWELLING: f32 = 1.5;
/// A kernel of more taps than this is broad: a finer level would cost much and show little.
const MOST_TAPS: usize = 1200;

/// The largest blur that is looked for unasked: a quarter of a small photo, 150 pixels of most, more of a huge one.
fn largest_blur(whole: &Rect) -> usize {
    let side: usize = whole.width.min(whole.height);
    (side / 4).min(150.max(side / 20)).min(300)
}

fn scale_of(level: usize) -> f32 {
    0.5_f32.powf(0.5 * level as f32)
}

/// A kernel on its way up the pyramid.
#[derive(Debug, Clone)]
pub struct Climb {
    pub taps: Plane,
    /// The level that `taps` belong to; 0 is the photo's own size.
    level: usize,
    /// Whether the loop has run on that level.
    learned: bool,
    /// The largest blur that is allowed for, in the photo's pixels.
    largest: f32,
    light: Light,
}

impl Climb {
    fn new(largest: f32, start: f32, light: Light) -> Self {
        let level: usize = (2.0 * (start / FIRST_WINDOW as f32).log2()).ceil().max(0.0) as usize;
        Self { taps: blob(), level, learned: false, largest, light }
    }

    /// Whether the next level would be finer than `scale`, for a kernel that is well resolved already.
    fn has_reached(&self, scale: f32) -> bool {
        scale_of(self.level) > 0.85 * scale && extent(&self.taps) >= RESOLVED
    }

    fn at_full_size(&self) -> Plane {
        with_room(&self.taps, 1.0 / scale_of(self.level), 0, usize::MAX)
    }

    fn is_broad(&self) -> bool {
        self.taps.values.iter().filter(|&&tap| tap > 0.0).count() > MOST_TAPS
    }
}

impl Estimator<'_> {
    /// The kernel, with its centroid on its middle tap, and the values in which it was found. The search
    /// allows at first for this `share` of the largest blur.
    pub fn find_kernel(&mut self, share: f32) -> Result<(Plane, Light)> {
        let (options, whole) = (self.options, self.pyramid.whole());
        let tuned: bool = options.method.preset == Preset::Tuned;
        let largest: f32 = options.kernel_size.unwrap_or_else(|| largest_blur(&whole)) as f32;
        let mut climb: Climb = Climb::new(largest, share * largest, options.light.unwrap_or(Light::Encoded));
        let meeting: usize =
            ((whole.area() as f32 / MEETING_SIDE.powi(2)).log2().ceil().max(2.0) as usize).min(climb.level);
        self.climb(&mut climb, meeting, &Schedule::search(&options.method))?;

        // In a window much larger than the blur, a kernel can take up the scene's own lines. So a second search
        // starts from a smaller blur, and the cost decides between the two. A small picture holds too little to decide by.
        let mut rival: Climb = Climb::new(largest, SECOND_START * share * largest, climb.light);
        if tuned
            && options.kernel_size.is_none()
            && rival.level > meeting
            && whole.width.min(whole.height) > MEETING_SIDE as usize
        {
            self.climb(&mut rival, meeting, &Schedule::search_again(&options.method))?;
            let view: View = self.best_view(&whole, SEARCH_SIDE, scale_of(climb.level), climb.light);
            if rival.level == climb.level && self.weigh(view, &rival.taps)? < self.weigh(view, &climb.taps)? {
                climb = rival;
            }
        }

        self.climb(&mut climb, 0, &Schedule::search(&options.method))?;
        if options.light.is_none() {
            self.choose_light(&mut climb)?;
        }
        if tuned {
            options.monitor.report(Stage::Estimate, 0.8)?;
            self.visit(&mut climb, 1.0, &Schedule::polish(&options.method), POLISH_SIDE)?;
        }
        let stopped: bool = climb.level > 0 && tuned;
        // Merely magnified, the kernel would lack detail that the photo has, and the restoration would ring.
        let finest: usize = climb.level.saturating_sub(SHARPENED_LEVELS);
        while climb.level > finest && !climb.is_broad() {
            let mut finer: Climb = Climb { level: climb.level - 1, ..climb.clone() };
            self.visit(&mut finer, SQRT_2, &Schedule::sharpen(&options.method), REFINE_SIDE)?;
            let [before, after] = [&climb, &finer].map(|climb| spread(&climb.taps).iter().sum::<f32>());
            if after > MOST_SWELLING * 2.0 * before {
                break;
            }
            climb = finer;
        }
        if stopped {
            trim_skirt(&mut climb.taps);
        }
        if climb.level > 0 {
            climb.taps = with_room(&climb.taps, 1.0 / scale_of(climb.level), 0, (1.2 * largest) as usize);
        }
        Ok((centred(&climb.taps), climb.light))
    }

    /// Moves a kernel that was found in the stored values to linear light, if the blur took place there.
    fn choose_light(&mut self, climb: &mut Climb) -> Result<()> {
        let encoded: Plane = climb.at_full_size();
        let prospect: Prospect = self.prospect(&encoded)?;
        if prospect != Prospect::Unlikely {
            let mut trial: Climb = Climb { light: Light::Linear, ..climb.clone() };
            self.visit(&mut trial, 1.0, &Schedule::refine(&self.options.method), REFINE_SIDE)?;
            if prospect == Prospect::Likely || self.linear_wins(&trial.at_full_size(), &encoded)? {
                *climb = trial;
            }
        }
        Ok(())
    }

    /// A camera's sharpened, compressed noise is not blurred, and pulls the kernel towards a point. So the levels
    /// where it is a fair part of the differences are left out. White noise is in the model, and does no such harm.
    pub(super) fn find_finest_scale(&mut self) -> Result<f32> {
        let hidden: f32 = self.grain.hidden_variance();
        for scale in (0..COARSEST_STOP).map(scale_of) {
            let view: View = self.best_view(&self.pyramid.whole(), SEARCH_SIDE, scale, Light::Encoded);
            if 2.0 * hidden * scale * scale < MOST_HIDDEN * self.energy(view)? {
                return Ok(scale);
            }
        }
        Ok(scale_of(COARSEST_STOP))
    }

    /// Takes a kernel up to level `goal`, or as far as finer levels have something to add.
    fn climb(&mut self, climb: &mut Climb, goal: usize, search: &Schedule<'_>) -> Result<()> {
        while !climb.learned || (climb.level > goal && !climb.is_broad() && !climb.has_reached(self.finest_scale)) {
            let zoom: f32 = if climb.learned { SQRT_2 } else { 1.0 };
            climb.level -= usize::from(std::mem::replace(&mut climb.learned, true));
            self.options.monitor.report(Stage::Estimate, 0.7 * scale_of(climb.level))?;
            let ample: bool = climb.level <= 1
                || self.pyramid.whole().area() as f32 * scale_of(climb.level).powi(2) > MEETING_SIDE.powi(2);
            if ample && zoom * zoom / climb.taps.sum_of_squares() > SHAPED || (climb.level == 0 && zoom > 1.0) {
                let refine: Schedule<'_> = Schedule::refine(search.method);
                let side: usize = REFINE_SIDE;
                self.visit(climb, zoom, &refine, side)?;
                if touches_edge(&climb.taps) && self.options.kernel_size.is_none() {
                    self.visit(climb, 1.0, &refine, side)?;
                }
            } else {
                self.visit(climb, zoom, search, SEARCH_SIDE)?;
            }
        }
        Ok(())
    }

    /// Magnifies a kernel by `zoom` into a new window, and runs the loop on its level, on a region of about `side`.
    fn visit(&mut self, climb: &mut Climb, zoom: f32, schedule: &Schedule<'_>, side: usize) -> Result<()> {
        let scale: f32 = scale_of(climb.level);
        let [least, most]: [usize; 2] = match self.options.kernel_size {
            Some(size) => [((size as f32 * scale).ceil() as usize).max(FIRST_WINDOW.min(size)); 2],
            None => [0, ((1.2 * climb.largest * scale) as usize).max(FIRST_WINDOW)],
        };
        let taps: Plane = with_room(&climb.taps, zoom, least, most);
        let view: View =
            self.best_view(&self.pyramid.whole(), side.max(4 * extent(&taps)).min(MOST_SIDE), scale, climb.light);
        climb.taps = self.learn(view, taps, schedule)?;
        drop_islands(&mut climb.taps);
        Ok(())
    }
}
