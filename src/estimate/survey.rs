//! How much better than no blur a kernel explains each place of the frame. This chooses among the loop's kernels, and is shown to the judge.

use std::ops::Range;
use std::sync::OnceLock;

use crate::analysis::Analysis;
use crate::analysis::pyramid::{View, Weighting};
use crate::engine::BLOCK;
use crate::estimate::fit::{Workspace, above_noise, scenes};
use crate::estimate::schedules;
use crate::model::plane::{Plane, Rect};
use crate::model::support::{extent, on_level, point};
use crate::vb::places::{Places, places};
use crate::{Method, Result};

/// The pixels on which a kernel is judged.
pub const SURVEYED_AREA: f32 = 150_000.0;
/// A frame with a shorter side than this is not cut into patches.
const LEAST_CUT_SIDE: f32 = 160.0;
/// A place is a square of so many blocks a side.
const PLACE: usize = 4;
/// A place's free energy for one value is taken to be this much more, so that a bare one has no say.
const BARE: f32 = 0.15;
/// A kernel is weighed at the scale where it spans at most this many pixels, or, to get clear of noise, as few as that.
const JUDGED_EXTENTS: [f32; 2] = [20.0, 10.0];
/// A place holds a light if this share of it is clipped, or if its brightest pixel is this many times its mean.
const LIT: [f32; 2] = [0.08, 2.0];
/// The most cells along a side of a map of places.
const MAP_CELLS: f32 = 64.0;

/// One place of a survey, under one kernel.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Place {
    /// Its middle, in the photo's pixels.
    pub middle: [f32; 2],
    /// The logarithm of its free energy under no blur over that under the kernel.
    pub gain: f32,
    /// Whether it holds a light. The loop cannot follow a light's trail in the few steps that a survey takes, so there
    /// outliers are forgiven, and a loss says nothing against a kernel. Elsewhere a sharp edge counts in full.
    pub lit: bool,
}

/// The mean gain of `places`.
pub fn mean_gain(places: &[Place]) -> f32 {
    places.iter().map(|place| place.gain).sum::<f32>() / places.len().max(1) as f32
}

/// Views of one scale and weighting.
#[derive(Debug)]
pub struct Survey {
    views: Vec<View>,
    /// What they cost under no blur, once any kernel has been weighed.
    none: OnceLock<Vec<Places>>,
    pub scale: f32,
}

fn weigh(work: &mut Workspace<'_>, analysis: &Analysis, view: View, taps: &Plane) -> Result<Places> {
    work.monitor.check()?;
    let method = Method::default();
    let schedule = above_noise(&schedules::survey(&method), analysis, &view);
    let mut scenes = scenes(work, analysis, &[view], [taps.width, taps.height], &schedule)?;
    places(work.engine, &mut scenes[0], taps, &schedule, view.size())
}

impl Survey {
    /// The whole frame if that is no more than `area` pixels at `scale`, and else that many in patches from all over it.
    pub fn new(analysis: &Analysis, scale: f32, weighting: Weighting, area: f32) -> Self {
        let whole = View { rect: analysis.whole, scale, weighting };
        let [width, height] = whole.size();
        let views = match (width * height) as f32 <= 1.3 * area && width.max(height) < 1600 {
            true => vec![whole],
            false => analysis.patches([3, 2], (area / 6.0).sqrt() / scale, scale, weighting),
        };
        Self::of(views)
    }

    /// One whose views are small enough for a field to have one kernel in each, unless the frame is too small to be cut up.
    pub fn in_patches(analysis: &Analysis, scale: f32, weighting: Weighting) -> Self {
        match scale * (analysis.whole.width.min(analysis.whole.height) as f32) < LEAST_CUT_SIDE {
            true => Self::new(analysis, scale, weighting, SURVEYED_AREA),
            false => Self::of(analysis.patches([3, 2], (SURVEYED_AREA / 6.0).sqrt() / scale, scale, weighting)),
        }
    }

    pub fn of(views: Vec<View>) -> Self {
        Self { scale: views[0].scale, views, none: OnceLock::new() }
    }

    /// The side of a place, in the photo's pixels.
    pub fn pitch(&self) -> f32 {
        (PLACE * BLOCK) as f32 / self.scale
    }

    /// The mean square of the differences in the first view, once any kernel has been weighed.
    pub fn energy(&self) -> f32 {
        self.none.get().map_or(0.0, |none| none[0].energy)
    }

    /// `taps`, which are at the photo's size, as they would show at `size` times that in the survey.
    pub fn shrunk(&self, taps: &Plane, size: f32) -> Plane {
        on_level(taps, size, self.scale)
    }

    /// Every place under `taps`, which are at the photo's size.
    pub fn under(&self, work: &mut Workspace<'_>, analysis: &Analysis, taps: &Plane) -> Result<Vec<Place>> {
        Ok(self.under_each(work, analysis, &[self.shrunk(taps, 1.0)])?.concat())
    }

    /// Every place under each of `kernels`, which are at the survey's scale.
    pub fn under_each(
        &self,
        work: &mut Workspace<'_>,
        analysis: &Analysis,
        kernels: &[Plane],
    ) -> Result<Vec<Vec<Place>>> {
        self.under_fields(work, analysis, kernels.len(), |index, _| kernels[index].clone())
    }

    /// The same for so many blurs. `kernel` gives one's kernel for the view round a place.
    pub fn under_fields(
        &self,
        work: &mut Workspace<'_>,
        analysis: &Analysis,
        count: usize,
        kernel: impl Fn(usize, [f32; 2]) -> Plane,
    ) -> Result<Vec<Vec<Place>>> {
        let taps =
            |index: usize, view: View| if index < count { kernel(index, view.rect.middle()) } else { point(1, 1) };
        let blurs = 0..count + usize::from(self.none.get().is_none());
        let trials: Vec<(Plane, View)> =
            blurs.flat_map(|index| self.views.iter().map(move |&view| (taps(index, view), view))).collect();
        work.pyramid.share(work.engine, self.views[0]);
        let mut costs = work.each(&trials, |work, (taps, view)| weigh(work, analysis, *view, taps))?;
        let none = self.none.get_or_init(|| costs.split_off(count * self.views.len()));
        let compared = |costs: &[Places]| {
            let views = self.views.iter().zip(none).zip(costs);
            views.flat_map(|((view, none), own)| self.compare(analysis, view, none, own)).collect()
        };
        Ok(costs.chunks(self.views.len()).map(compared).collect())
    }

    /// The mean gain of each of `kernels`, which are at the survey's scale.
    pub fn gains(&self, work: &mut Workspace<'_>, analysis: &Analysis, kernels: &[Plane]) -> Result<Vec<f32>> {
        Ok(self.under_each(work, analysis, kernels)?.iter().map(|places| mean_gain(places)).collect())
    }

    fn compare(&self, analysis: &Analysis, view: &View, none: &Places, own: &Places) -> Vec<Place> {
        let blocks = [none.count.width, none.count.height];
        let [columns, rows] = blocks.map(|side| ((side + PLACE / 2) / PLACE).max(1));
        let place = |index: usize| {
            let span = |at: usize, places: usize, blocks: usize| at * blocks / places..(at + 1) * blocks / places;
            let (across, down) = (span(index % columns, columns, blocks[0]), span(index / columns, rows, blocks[1]));
            let values = (2 * BLOCK * BLOCK * across.len() * down.len()) as f32;
            let mean = |plane: &Plane| down.clone().flat_map(|y| &plane.row(y)[across.clone()]).sum::<f32>() / values;
            let middle = |start: usize, span: &Range<usize>| {
                start as f32 + (BLOCK * (span.start + span.end)) as f32 / (2.0 * view.scale)
            };
            let gain = |none: &Plane, own: &Plane| ((mean(none).max(0.0) + BARE) / (mean(own).max(0.0) + BARE)).ln();
            let middle = [middle(view.rect.left, &across), middle(view.rect.top, &down)];
            let lit = 1.0 - mean(&none.count) > LIT[0] || analysis.sketch.glare(middle, self.pitch()) > LIT[1];
            let gain = match lit {
                true => gain(&none.free_energy, &own.free_energy),
                false => gain(&none.strict_free_energy, &own.strict_free_energy),
            };
            Place { middle, gain, lit }
        };
        (0..columns * rows).map(place).collect()
    }
}

/// The scale at which `taps` are weighed.
pub fn scale_for(analysis: &Analysis, taps: &Plane) -> f32 {
    let size = extent(taps) as f32;
    (JUDGED_EXTENTS[0] / size).min(analysis.finest_scale.max(JUDGED_EXTENTS[1] / size)).min(1.0)
}

/// What each of `places` `says`, as a smooth map over the `whole` frame. Far from all of them it is 0.
pub fn spread_over(whole: &Rect, survey: &Survey, places: &[Place], says: impl Fn(&Place) -> f32) -> Plane {
    let pitch = survey.pitch().max(whole.width.max(whole.height) as f32 / MAP_CELLS);
    let [columns, rows] = [whole.width, whole.height].map(|side| (side as f32 / pitch).ceil() as usize);
    let said: Vec<f32> = places.iter().map(says).collect();
    Plane::from_fn(columns, rows, |x, y| {
        let middle = [
            (x as f32 + 0.5) / columns as f32 * whole.width as f32,
            (y as f32 + 0.5) / rows as f32 * whole.height as f32,
        ];
        let near = |place: &Place| {
            (-((place.middle[0] - middle[0]).powi(2) + (place.middle[1] - middle[1]).powi(2)) / (pitch * pitch)).exp()
        };
        let [sum, weight] = places
            .iter()
            .map(near)
            .zip(&said)
            .fold([0.0, 0.1], |[sum, weight], (near, said)| [sum + near * said, weight + near]);
        sum / weight
    })
}
