//! One kernel for the whole frame: its way from a first guess to full size.

use std::f32::consts::SQRT_2;

use super::driver::{Ascent, FIRST_WINDOW, Model};
use super::fit::{Workspace, fit};
use super::schedules;
use crate::analysis::pyramid::{Weighting, scale_of};
use crate::analysis::{Analysis, SEARCH_SIDE};
use crate::model::plane::{Plane, Rect};
use crate::model::support::{centred, drop_islands, extent, normalise, spread, touches_edge, trim_skirt, with_room};
use crate::vb::schedule::Schedule;
use crate::vb::turn::Aim;
use crate::{Options, Result};

/// The side of the region in which a kernel is refined, as a rule.
pub const REFINE_SIDE: usize = 400;
/// That in which it is polished: as a rule, and in a large photo. That is a camera's, whose blur would change across more.
const POLISH_SIDES: [usize; 2] = [760, 512];
/// With the largest kernel, a region twice this long still fits a torus.
const MOST_SIDE: usize = 800;
/// Rival searches meet on the finest level that is no larger than a square of this side. Such a level also holds
/// too little to trust a kernel's shape.
const MEETING_SIDE: f32 = 310.0;
/// The finest and the coarsest level of that meeting. On a coarser one, the slight blur of a large photo would not show.
const MEETING_LEVELS: [usize; 2] = [2, 4];
/// In a photo of more pixels than this, even the coarse levels hold much evidence. They need fewer updates, and every
/// other one is left out while the kernel is a mere blob, or if it started from the trained step's.
const LARGE_AREA: usize = 3_000_000;
/// A kernel whose weight is spread over this many taps has found its shape.
const SHAPED: f32 = 60.0;
/// A kernel that spans this many pixels of a level can do without finer ones, if they are mostly noise.
const RESOLVED: usize = 8;
/// So many of the noisy levels still thin the kernel. On finer ones it would take up the noise as a spike.
const SHARPENED_LEVELS: usize = 2;
/// Such a level is left out if it spreads the kernel's variance by this factor: the kernel has taken up noise.
const MOST_SWELLING: f32 = 1.5;
/// A kernel with more variance than this along its long axis, on its level, is no mere blob.
pub const LEAST_SHAPED_SPREAD: f32 = 2.0;
/// A kernel of more taps than this is broad: a finer level would cost much and show little.
const MOST_TAPS: usize = 1200;

/// The largest blur that is looked for unasked: a quarter of a small photo, 150 pixels of most, more of a huge one.
pub fn largest_blur(whole: &Rect) -> usize {
    let side = whole.width.min(whole.height);
    (side / 4).min(150.max(side / 20)).min(300)
}

#[derive(Debug, Clone)]
pub struct Uniform<'a> {
    pub taps: Plane,
    pub weighting: Weighting,
    /// The largest blur that is allowed for, in the photo's pixels.
    pub largest: f32,
    /// For the levels on which the kernel has no shape yet.
    pub search: Schedule<'a>,
    /// The side of the region on the other levels.
    pub side: usize,
    /// Once its shape is trusted, the share of its variance that each level must leave it, or it has collapsed.
    pub least_kept: f32,
    /// Whether it has once been about to collapse, as among lights. That calls for caution from there on.
    pub cautious: bool,
    /// Whether it started from the trained step's kernel.
    pub is_guessed: bool,
    pub options: &'a Options,
}

impl Model for Uniform<'_> {
    fn learn(&mut self, work: &mut Workspace<'_>, analysis: &Analysis, level: usize, zoom: f32) -> Result<()> {
        let ample = level <= 1 || analysis.whole.area() as f32 * scale_of(level).powi(2) > MEETING_SIDE.powi(2);
        let shaped = ample && zoom * zoom / self.taps.sum_of_squares() > SHAPED || (level == 0 && zoom > 1.0);
        if !shaped && !self.cautious {
            let search = self.search;
            if visit_unless_collapsed(work, analysis, self, level, zoom, &search, SEARCH_SIDE)? {
                return Ok(());
            }
            self.cautious = true;
        }
        let (method, side) = (&self.options.method, self.side);
        self.cautious = self.cautious
            || !visit_unless_collapsed(work, analysis, self, level, zoom, &schedules::refine(method), side)?;
        let schedule = if self.cautious { schedules::cautious(method) } else { schedules::refine(method) };
        if self.cautious && !visit_unless_collapsed(work, analysis, self, level, zoom, &schedule, side)? {
            self.taps = with_room(&self.taps, zoom, 0, usize::MAX);
        } else if touches_edge(&self.taps) && self.options.kernel_size.is_none() {
            visit_unless_collapsed(work, analysis, self, level, 1.0, &schedule, side)?;
        }
        Ok(())
    }

    fn stride(&self, analysis: &Analysis) -> usize {
        let is_blob = spread(&self.taps)[0] < LEAST_SHAPED_SPREAD;
        if (is_blob || self.is_guessed) && is_large(analysis) && self.options.method.preset.is_tuned() { 2 } else { 1 }
    }

    fn wants_finer(&self, analysis: &Analysis, level: usize) -> bool {
        let only_noise_is_left = scale_of(level) > 0.85 * analysis.finest_scale && extent(&self.taps) >= RESOLVED;
        !is_broad(&self.taps) && !only_noise_is_left
    }
}

pub fn is_large(analysis: &Analysis) -> bool {
    analysis.whole.area() > LARGE_AREA
}

fn is_broad(taps: &Plane) -> bool {
    taps.values.iter().filter(|&&tap| tap > 0.0).count() > MOST_TAPS
}

/// Magnifies a kernel by `zoom` into a new window, and runs the loop on `level`, on a region of about `side`.
fn visit(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    blur: &mut Uniform<'_>,
    level: usize,
    zoom: f32,
    schedule: &Schedule<'_>,
    side: usize,
) -> Result<()> {
    let scale = scale_of(level);
    let [least, most] = match blur.options.kernel_size {
        Some(size) => [((size as f32 * scale).ceil() as usize).max(FIRST_WINDOW.min(size)); 2],
        None => [0, ((1.2 * blur.largest * scale) as usize).max(FIRST_WINDOW)],
    };
    let taps = with_room(&blur.taps, zoom, least, most);
    let view = analysis.best_view(&analysis.whole, side.max(4 * extent(&taps)).min(MOST_SIDE), scale, blur.weighting);
    let aim = if blur.options.trace { Aim::Trace } else { Aim::Learn };
    let schedule = &if is_large(analysis) { schedules::brief(*schedule) } else { *schedule };
    blur.taps = fit(work, analysis, view, taps, schedule, aim)?.taps;
    normalise(&mut blur.taps);
    drop_islands(&mut blur.taps);
    Ok(())
}

/// [`visit`], unless a trusted kernel would shrink towards a point. Says whether it has been done.
fn visit_unless_collapsed(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    blur: &mut Uniform<'_>,
    level: usize,
    zoom: f32,
    schedule: &Schedule<'_>,
    side: usize,
) -> Result<bool> {
    let mut next = blur.clone();
    visit(work, analysis, &mut next, level, zoom, schedule, side)?;
    let [before, after] = [&*blur, &next].map(|blur| spread(&blur.taps)[0]);
    let collapsed = before > LEAST_SHAPED_SPREAD && after < blur.least_kept * zoom * zoom * before;
    if collapsed {
        log::debug!("on level {level} the kernel's variance would fall from {:.1} to {after:.1}", zoom * zoom * before);
    } else {
        *blur = next;
    }
    Ok(!collapsed)
}

/// The level where rival searches meet.
pub fn meeting_level(whole: &Rect) -> usize {
    ((whole.area() as f32 / MEETING_SIDE.powi(2)).log2().ceil() as usize).clamp(MEETING_LEVELS[0], MEETING_LEVELS[1])
}

/// Learns a kernel once more on its level, as after a change of its weighting.
pub fn refine(work: &mut Workspace<'_>, analysis: &Analysis, found: &mut Ascent<Uniform<'_>>) -> Result<()> {
    let schedule = schedules::refine(&found.model.options.method);
    visit_unless_collapsed(work, analysis, &mut found.model, found.level, 1.0, &schedule, REFINE_SIDE).map(drop)
}

/// A kernel merely magnified to the photo's size.
pub fn at_full_size(found: &Ascent<Uniform<'_>>) -> Plane {
    with_room(&found.model.taps, 1.0 / scale_of(found.level), 0, usize::MAX)
}

/// The polished kernel at the photo's size, with its centroid on its middle tap.
pub fn finish(work: &mut Workspace<'_>, analysis: &Analysis, found: Ascent<Uniform<'_>>) -> Result<Plane> {
    let Ascent { model: mut blur, mut level, .. } = found;
    let method = &blur.options.method;
    let tuned = method.preset.is_tuned();
    if tuned {
        let side = POLISH_SIDES[usize::from(is_large(analysis))];
        visit_unless_collapsed(work, analysis, &mut blur, level, 1.0, &schedules::polish(method), side)?;
    }
    let stopped = level > 0 && tuned;
    // Merely magnified, the kernel would lack detail that the photo has, and the restoration would ring.
    let finest = level.saturating_sub(SHARPENED_LEVELS);
    while level > finest && !is_broad(&blur.taps) {
        let mut finer = blur.clone();
        visit(work, analysis, &mut finer, level - 1, SQRT_2, &schedules::sharpen(method), REFINE_SIDE)?;
        let [before, after] = [&blur, &finer].map(|blur| spread(&blur.taps).iter().sum::<f32>());
        if !(blur.least_kept..MOST_SWELLING).contains(&(after / (2.0 * before))) && before > 0.0 {
            break;
        }
        (blur, level) = (finer, level - 1);
    }
    if stopped {
        trim_skirt(&mut blur.taps);
    }
    if level > 0 {
        blur.taps = with_room(&blur.taps, 1.0 / scale_of(level), 0, (1.2 * blur.largest) as usize);
    }
    Ok(centred(&blur.taps))
}
