//! Kernels that the paper's loop learns tap by tap: from nothing, or from another kernel.
//!
//! From nothing, several starts climb to a level where they meet. The one with the least free energy there goes on alone.

use super::driver::{Ascent, FIRST_WINDOW, coarse_to_fine, first_level};
use super::fit::Workspace;
use super::schedules;
use super::shapes::{evened, line, nearest_line};
use super::survey::Survey;
use super::uniform::{self, LEAST_SHAPED_SPREAD, REFINE_SIDE, Uniform, at_full_size, is_large, largest_blur};
use crate::analysis::Analysis;
use crate::analysis::pyramid::{View, Weighting, scale_of};
use crate::model::plane::Plane;
use crate::model::response::Response;
use crate::model::support::{blob, extent, shrunk, spread};
use crate::vb::schedule::Schedule;
use crate::{Light, Options, Result};

/// The pixels on which starts are compared.
const SURVEYED_AREA: f32 = 100_000.0;
/// A start is spared if the best so far gains this much over a blob, and one that is seldom needed if it gains that much.
const CLEAR_GAIN: f32 = 0.08;
const SLIGHT_GAIN: f32 = -0.02;
/// A later start must gain this much more, which is about the survey's own error.
const LEAD: f32 = 0.01;
/// A kernel is taken up on the level where it spans this many pixels: coarse enough to regrow a lost tail.
const START_EXTENT: f32 = 24.0;
/// For that, the loop allows for a blur of this many times the extent, and so many pixels more.
const ROOM_FACTOR: f32 = 1.5;
const ROOM: f32 = 6.0;
/// It is then refined in a wider region than the search's, so that the two do not fail on the same scenes.
const WIDER_SIDE: usize = 560;
/// See [`Uniform::least_kept`].
const LEAST_KEPT: f32 = 0.3;

/// Gives the response under which a kernel restores the photo best, in a given light or in any.
pub type LightTest<'a> = dyn Fn(&mut Workspace<'_>, Option<Light>, &Plane) -> Result<Response> + Sync + 'a;

/// The levels by which `taps` must be shrunk to be taken up.
fn levels_for(taps: &Plane) -> usize {
    (2.0 * (extent(taps) as f32 / START_EXTENT).log2()).round().max(0.0) as usize
}

/// The level on which starts are compared, and the best so far with its gain over a blob.
struct Meeting<'a> {
    level: usize,
    survey: Survey,
    blob_gain: Option<f32>,
    best: (Ascent<Uniform<'a>>, f32),
}

impl<'a> Meeting<'a> {
    /// Lets `starts` climb side by side, unless the best so far gains `enough`.
    fn hold(
        &mut self,
        work: &mut Workspace<'_>,
        analysis: &Analysis,
        starts: &[Ascent<Uniform<'a>>],
        enough: f32,
    ) -> Result<()> {
        let Some(first) = starts.first().filter(|_| self.best.1 < enough) else { return Ok(()) };
        let view = View { rect: analysis.whole, scale: scale_of(first.level), weighting: first.model.weighting };
        work.pyramid.share(work.engine, view);
        let climbed = work.each(starts, |work, start| {
            let mut ascent = start.clone();
            coarse_to_fine(work, analysis, &mut ascent, self.level).map(|()| ascent)
        })?;
        let in_survey =
            |ascent: &Ascent<Uniform<'_>>| shrunk(&ascent.model.taps, self.survey.scale / scale_of(ascent.level));
        let kernels: Vec<Plane> = climbed.iter().map(in_survey).chain(self.blob_gain.is_none().then(blob)).collect();
        let gains = self.survey.gains(work, analysis, &kernels)?;
        let blob_gain = *self.blob_gain.get_or_insert_with(|| gains[starts.len()]);
        log::debug!("the starts and a blob gain {gains:.3?}");
        for (ascent, gain) in climbed.into_iter().zip(gains) {
            if gain - blob_gain > self.best.1 + LEAD {
                self.best = (ascent, gain - blob_gain);
            }
        }
        Ok(())
    }
}

/// The loop's own kernel, at the photo's size, and the weighting for the light in which that blur took place.
pub fn search<'a>(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    options: &'a Options,
    light_test: &LightTest<'_>,
) -> Result<(Plane, Weighting)> {
    let (whole, method, from_camera) = (analysis.whole, &options.method, analysis.noise.from_camera);
    let tuned = method.preset.is_tuned();
    let largest = options.kernel_size.unwrap_or_else(|| largest_blur(&whole)) as f32;
    let camera = Weighting::camera(work.pyramid.picture.tone());
    let start = |taps: Plane, level: usize, weighting: Weighting, search: Schedule<'a>| {
        Ascent::new(
            Uniform {
                taps,
                weighting,
                largest,
                search,
                side: REFINE_SIDE,
                options,
                least_kept: 0.0,
                cautious: false,
                is_guessed: false,
            },
            level,
        )
    };
    let from_nothing = |share: f32, weighting: Weighting| {
        let search = match share < 1.0 {
            true if from_camera => schedules::strict_search(method),
            true => schedules::search_again(method),
            false if weighting.levelled => schedules::bold_search(method),
            false => schedules::search(method),
        };
        start(blob(), first_level(share * largest), weighting, search)
    };
    let [likelier, other] = match options.light {
        _ if !tuned => [options.light.map_or(Weighting::STORED, Weighting::plain); 2],
        Some(Light::Linear) => [camera, Weighting::plain(Light::Linear)],
        Some(_) => [Weighting::STORED; 2],
        None if analysis.is_cameras => [camera, Weighting::STORED],
        None => [Weighting::STORED, camera],
    };
    let mut found = from_nothing(1.0, likelier);

    if tuned {
        let level = uniform::meeting_level(&whole).min(found.level);
        let survey = Survey::new(analysis, scale_of(level), likelier, SURVEYED_AREA);
        let mut meeting = Meeting { level, survey, blob_gain: None, best: (found.clone(), f32::NEG_INFINITY) };
        if options.kernel_size.is_some() {
            coarse_to_fine(work, analysis, &mut meeting.best.0, level)?;
        } else {
            // In a window much larger than the blur, a kernel can take up the scene's own lines.
            // That start also tries the other light, unless the file or the trained step sees to that.
            let half = from_nothing(0.5, if from_camera || method.is_assisted() { likelier } else { other });
            let slight = from_nothing(0.9 * FIRST_WINDOW as f32 / (scale_of(level) * largest), likelier);
            meeting.hold(work, analysis, &[found, half], f32::INFINITY)?;
            meeting.hold(work, analysis, &[from_nothing(1.0, other)], CLEAR_GAIN)?;
            meeting.hold(work, analysis, &[slight], SLIGHT_GAIN)?;
            // A search can end on a part of the path, or with its weight in the wrong places.
            let Ascent { model: Uniform { ref taps, weighting, .. }, level, .. } = meeting.best.0;
            if spread(taps)[0] > LEAST_SHAPED_SPREAD {
                let coarser = levels_for(taps);
                let plainer = [evened(taps), line(1.1 * extent(taps) as f32, nearest_line(taps)[1])?].map(|taps| {
                    start(shrunk(&taps, scale_of(coarser)), level + coarser, weighting, schedules::restart(method))
                });
                meeting.hold(work, analysis, &plainer, CLEAR_GAIN)?;
            }
        }
        found = meeting.best.0;
        (found.model.least_kept, found.model.cautious) = (LEAST_KEPT, false);
        if from_camera {
            found.model.weighting = likelier;
        }
    }
    coarse_to_fine(work, analysis, &mut found, 0)?;

    // Until its kernel is polished, a camera's photo can seem calmer in the wrong light.
    let response = light_test(work, options.light.or(from_camera.then_some(Light::Linear)), &at_full_size(&found))?;
    let weighting = if tuned { Weighting::of(response) } else { Weighting::plain(response.light) };
    let changed = response.light != found.model.weighting.response.light;
    found.model.weighting = weighting;
    if changed {
        uniform::refine(work, analysis, &mut found)?;
    }
    Ok((uniform::finish(work, analysis, found)?, weighting))
}

/// What the loop makes of `taps`, which are at the photo's size.
pub fn refined(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    options: &Options,
    taps: &Plane,
    weighting: Weighting,
) -> Result<Plane> {
    let (level, search) = (levels_for(taps), schedules::restart(&options.method));
    let limit = largest_blur(&analysis.whole).max(taps.width).max(taps.height) as f32;
    let (largest, taps) = ((ROOM_FACTOR * extent(taps) as f32 + ROOM).min(limit), shrunk(taps, scale_of(level)));
    let side = if is_large(analysis) { REFINE_SIDE } else { WIDER_SIDE };
    let model = Uniform {
        taps,
        weighting,
        largest,
        search,
        side,
        options,
        least_kept: LEAST_KEPT,
        cautious: false,
        is_guessed: true,
    };
    let mut found = Ascent::new(model, level);
    coarse_to_fine(work, analysis, &mut found, 0)?;
    uniform::finish(work, analysis, found)
}
