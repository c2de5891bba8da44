//! Kernels that are learned tap by tap: several starts climb to a level where they meet, and the best goes on alone.

use super::heats::{Heats, Start};
use crate::analysis::Analysis;
use crate::analysis::pyramid::{Weighting, scale_of};
use crate::assess::light::likeliest_response;
use crate::estimate::driver::{Candidate, FIRST_WINDOW, coarse_to_fine, first_level};
use crate::estimate::fit::Workspace;
use crate::estimate::schedules;
use crate::estimate::shapes::{evened, line, nearest_line};
use crate::estimate::trail::{LIT_ECHOES, Trail};
use crate::estimate::uniform::{self, LEAST_SHAPED_SPREAD, Uniform, at_full_size, largest_blur};
use crate::model::plane::Plane;
use crate::model::support::{blob, extent, shrunk, spread};
use crate::vb::schedule::Schedule;
use crate::{BlurKind, Light, Options, Preset, Result};

/// A rival is tried unless the best so far has this score: a search in half the window, one in the other light, one for
/// a slight blur, a trail in a photo without lights and with them, and the best kernel's own shape made plainer.
const SURE_OF_HALF: f32 = 0.25;
const SURE_OF_LIGHT: f32 = 0.09;
const SURE_OF_SLIGHT: f32 = -0.02;
const SURE_OF_TRAIL: [f32; 2] = [0.05, 0.17];
const SURE_OF_SHAPE: f32 = 0.07;
/// A later rival must lead by this, and one that starts from the best kernel's shape by that.
const LEADS: [f32; 2] = [0.005, 0.015];
/// A trail starts on the level where it spans this many pixels, and a plainer shape on that where it spans that many.
const START_EXTENTS: [f32; 2] = [16.0, 30.0];
/// [`Uniform::least_kept`] as a rule, and where lights draw a kernel towards a point.
pub const LEAST_KEPT: [f32; 2] = [0.3, 0.6];

/// What a search has found.
#[derive(Debug)]
pub struct Found {
    /// At the photo's size.
    pub taps: Plane,
    pub kind: BlurKind,
    /// That of the light in which the blur took place.
    pub weighting: Weighting,
}

/// The levels by which `taps` must be shrunk to span about so many pixels.
pub fn levels_to(taps: &Plane, span: f32) -> usize {
    (2.0 * (extent(taps) as f32 / span).log2()).round().max(0.0) as usize
}

/// `trail` is at the photo's size. The first search allows for a blur of `reach` pixels, and has rivals unless it is
/// itself a second try.
pub fn search<'a>(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    options: &'a Options,
    trail: Option<&Trail>,
    reach: f32,
    again: bool,
) -> Result<Found> {
    let (whole, method, from_camera) = (analysis.whole, &options.method, analysis.noise.from_camera);
    let tuned = method.preset == Preset::Tuned;
    let largest = options.kernel_size.unwrap_or_else(|| largest_blur(&whole)) as f32;
    let camera = Weighting::camera(work.pyramid.picture.tone());
    let start = |taps: Plane, level: usize, weighting: Weighting, search: Schedule<'a>| {
        Candidate::new(Uniform { taps, weighting, largest, search, options, least_kept: 0.0, cautious: false }, level)
    };
    let from_nothing = |share: f32, weighting: Weighting| {
        let search = match share < 1.0 || again {
            true if from_camera => schedules::strict_search(method),
            true => schedules::search_again(method),
            false if weighting.levelled => schedules::bold_search(method),
            false => schedules::search(method),
        };
        start(blob(), first_level(share * reach), weighting, search)
    };
    let [likelier, other] = match options.light {
        _ if !tuned => [options.light.map_or(Weighting::STORED, Weighting::plain); 2],
        Some(Light::Linear) => [camera, Weighting::plain(Light::Linear)],
        Some(_) => [Weighting::STORED; 2],
        None if from_camera || work.pyramid.picture.tone().is_linear() => [camera, Weighting::STORED],
        None => [Weighting::STORED, camera],
    };
    let (mut found, mut kind) = (from_nothing(1.0, likelier), BlurKind::FreeForm);

    if tuned && !again {
        let (meeting, echoes) =
            (uniform::meeting_level(&whole).min(found.level), trail.map_or(0.0, |trail| trail.echoes));
        let (lit, is_free) = (echoes > LIT_ECHOES, options.kernel_size.is_none());
        let free_form = |candidate, sure: f32| Start { candidate, kind: BlurKind::FreeForm, sure };
        // In a window much larger than the blur, a kernel can take up the scene's own lines.
        let searches = [
            (0.5, if from_camera { likelier } else { other }, SURE_OF_HALF),
            (1.0, other, SURE_OF_LIGHT),
            (0.9 * FIRST_WINDOW as f32 / (scale_of(meeting) * reach), likelier, SURE_OF_SLIGHT),
        ];
        let mut starts = vec![free_form(found, f32::INFINITY)];
        starts.extend(
            searches
                .into_iter()
                .filter(|_| is_free)
                .map(|(share, weighting, sure)| free_form(from_nothing(share, weighting), sure)),
        );
        if let Some(Trail { taps, .. }) = trail {
            let level = levels_to(taps, START_EXTENTS[0]);
            let mut candidate = start(shrunk(taps, scale_of(level)), level, likelier, schedules::cautious(method));
            (candidate.model.least_kept, candidate.model.cautious) = (LEAST_KEPT[1], true);
            let rival = Start { candidate, kind: BlurKind::Trail, sure: SURE_OF_TRAIL[usize::from(lit)] };
            starts.insert(if lit { 1 } else { starts.len().min(2) }, rival);
        }
        // The likeliest rival climbs beside the first start, before it is known to be needed.
        let later = starts.split_off(starts.len().min(2));
        let mut heats = Heats::new(analysis, meeting, likelier, echoes, &starts[0]);
        heats.run(work, starts, LEADS[0])?;
        heats.run(work, later, LEADS[0])?;

        // A search can end on a part of the path, or with its weight in the wrong places.
        let Candidate { model: Uniform { ref taps, weighting, .. }, level, .. } = heats.best;
        if spread(taps)[0] > LEAST_SHAPED_SPREAD && is_free {
            let coarser = levels_to(taps, START_EXTENTS[1]);
            let shapes = [evened(taps), line(1.1 * extent(taps) as f32, nearest_line(taps)[1])?];
            let restart = |taps: Plane| {
                start(shrunk(&taps, scale_of(coarser)), level + coarser, weighting, schedules::restart(method))
            };
            heats.run(work, shapes.map(|taps| free_form(restart(taps), SURE_OF_SHAPE)).into(), LEADS[1])?;
        }
        (found, kind) = (heats.best, heats.kind);
        (found.model.least_kept, found.model.cautious) =
            (LEAST_KEPT[usize::from(lit && heats.score < SURE_OF_TRAIL[1])], found.model.cautious && lit);
        if from_camera {
            found.model.weighting = likelier;
        }
    }
    coarse_to_fine(work, analysis, &mut found, 0)?;

    // Until its kernel is polished, a camera's photo can seem calmer in the wrong light.
    let light = options.light.or(from_camera.then_some(Light::Linear));
    let response = likeliest_response(work, analysis, (light, false), &|_| at_full_size(&found))?;
    let weighting = if tuned { Weighting::of(response) } else { Weighting::plain(response.light) };
    let changed = response.light != found.model.weighting.response.light;
    found.model.weighting = weighting;
    if changed {
        uniform::refine(work, analysis, &mut found)?;
    }
    Ok(Found { taps: uniform::finish(work, analysis, found)?, kind, weighting })
}

/// The kernel that is learned from a `piece` of another, in a window that leaves no room for the rest.
pub fn regrow(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    options: &Options,
    piece: &Plane,
    weighting: Weighting,
) -> Result<Plane> {
    let (level, search) = (levels_to(piece, START_EXTENTS[1]), schedules::refine(&options.method));
    let (taps, largest) = (shrunk(piece, scale_of(level)), extent(piece) as f32);
    let mut found = Candidate::new(
        Uniform { taps, weighting, largest, search, options, least_kept: LEAST_KEPT[0], cautious: false },
        level,
    );
    coarse_to_fine(work, analysis, &mut found, 0)?;
    uniform::finish(work, analysis, found)
}
