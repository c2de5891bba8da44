//! Kernels that are learned tap by tap: several starts climb to a level where they meet, and the best goes on alone.

use std::iter;

use crate::analysis::pyramid::{Weighting, scale_of};
use crate::analysis::{Analysis, SEARCH_SIDE};
use crate::assess::light::likeliest_response;
use crate::assess::survey::Survey;
use crate::blur::driver::{Candidate, FIRST_WINDOW, coarse_to_fine, first_level};
use crate::blur::fit::Workspace;
use crate::blur::schedules;
use crate::blur::trail::{LIT_ECHOES, Trail};
use crate::blur::uniform::{self, LEAST_SHAPED_SPREAD, Uniform, at_full_size, largest_blur};
use crate::model::plane::Plane;
use crate::model::support::{blob, extent, shrunk, spread};
use crate::{BlurKind, Light, Options, Preset, Result};

/// The pixels on which rivals are compared.
const SURVEYED_AREA: f32 = 100_000.0;
/// A rival is tried unless the best so far has this score: a search in half the window, one in the other light, one for
/// a slight blur, and a trail in a photo without lights and with them.
const SURE_OF_HALF: f32 = 0.25;
const SURE_OF_LIGHT: f32 = 0.09;
const SURE_OF_SLIGHT: f32 = -0.02;
const SURE_OF_TRAIL: [f32; 2] = [0.05, 0.17];
/// So many starts climb side by side before it is known whether the first needs a rival.
const FIRST_HEAT: usize = 2;
/// A later rival must lead by this.
const LEAD: f32 = 0.005;
/// A trail starts on the level where it spans this many pixels.
const TRAIL_EXTENT: f32 = 16.0;
/// Among lights: the most margin that counts again for a kernel's size, what any kernel with a shape is granted, and what
/// a trail is for each echo.
const SIZED_MARGIN: f32 = 0.04;
const FOR_SHAPE: f32 = 0.03;
const FOR_ECHO: f32 = 0.008;
/// [`Uniform::least_kept`] as a rule, and where lights draw a kernel towards a point.
const LEAST_KEPT: [f32; 2] = [0.3, 0.6];

/// What a search has found.
#[derive(Debug)]
pub struct Found {
    /// At the photo's size.
    pub taps: Plane,
    pub kind: BlurKind,
    /// That of the light in which the blur took place.
    pub weighting: Weighting,
}

/// `trail` is at the photo's size. The first search allows for a blur of `reach` pixels, and has rivals unless it is
/// itself a second try.
pub fn search(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    options: &Options,
    trail: Option<&Trail>,
    reach: f32,
    again: bool,
) -> Result<Found> {
    let (whole, method) = (analysis.whole, &options.method);
    let tuned = method.preset == Preset::Tuned;
    let largest = options.kernel_size.unwrap_or_else(|| largest_blur(&whole)) as f32;
    let camera = Weighting::camera(work.pyramid.picture.tone());
    let start = |taps: Plane, level: usize, weighting: Weighting, search| {
        Candidate::new(Uniform { taps, weighting, largest, search, options, least_kept: 0.0, cautious: false }, level)
    };
    let from_nothing = |share: f32, weighting: Weighting| {
        let search = match () {
            () if share < 1.0 || again => schedules::search_again(method),
            () if weighting.levelled => schedules::bold_search(method),
            () => schedules::search(method),
        };
        start(blob(), first_level(share * reach), weighting, search)
    };
    let [likelier, other] = match options.light {
        _ if !tuned => [options.light.map_or(Weighting::STORED, Weighting::plain); 2],
        Some(Light::Linear) => [camera, Weighting::plain(Light::Linear)],
        Some(_) => [Weighting::STORED; 2],
        None if analysis.noise.compressed || work.pyramid.picture.tone().is_linear() => [camera, Weighting::STORED],
        None => [Weighting::STORED, camera],
    };
    let (mut found, mut kind) = (from_nothing(1.0, likelier), BlurKind::FreeForm);
    let meeting = uniform::meeting_level(&whole).min(found.level);

    if tuned && !again {
        let survey = Survey::new(analysis, scale_of(meeting), likelier, SURVEYED_AREA);
        let echoes = trail.map_or(0.0, |trail| trail.echoes);
        let lit = echoes > LIT_ECHOES;
        let score_of = |taps: &Plane, kind: BlurKind, margin: f32| {
            let size = spread(taps)[0];
            log::debug!("{kind:?} with a variance of {size:.1} gains {margin:.3} over a blob");
            // Any blurred photo is fairly well explained by a blob, so to beat it counts for more in a larger kernel. A
            // speck that nothing echoes was large to begin with.
            let earned = if !lit { 0.0 } else { margin.clamp(0.0, SIZED_MARGIN) * 0.5 * size.ln_1p() };
            // Among lights a survey underrates the right kernel.
            let granted = if kind == BlurKind::Trail { FOR_ECHO * (echoes - 2.0).clamp(0.0, 10.0) } else { 0.0 };
            margin + earned + if lit && size > LEAST_SHAPED_SPREAD { FOR_SHAPE + granted } else { 0.0 }
        };
        // In a window much larger than the blur, a kernel can take up the scene's own lines.
        let searches = [
            (0.5, if analysis.noise.compressed { likelier } else { other }, SURE_OF_HALF),
            (1.0, other, SURE_OF_LIGHT),
            (0.9 * FIRST_WINDOW as f32 / (scale_of(meeting) * reach), likelier, SURE_OF_SLIGHT),
        ];
        let searches = searches.into_iter().filter(|_| options.kernel_size.is_none());
        let rivals =
            searches.map(|(share, weighting, sure)| (from_nothing(share, weighting), BlurKind::FreeForm, sure));
        let trail = trail.map(|Trail { taps, .. }| {
            let level = (2.0 * (extent(taps) as f32 / TRAIL_EXTENT).log2()).round().max(0.0) as usize;
            let mut rival = start(shrunk(taps, scale_of(level)), level, likelier, schedules::cautious(method));
            (rival.model.least_kept, rival.model.cautious) = (LEAST_KEPT[1], true);
            (rival, BlurKind::Trail, SURE_OF_TRAIL[usize::from(lit)])
        });
        let mut waiting: Vec<_> = iter::once((found.clone(), kind, f32::INFINITY)).chain(rivals).chain(trail).collect();
        let (mut score, mut blob_gain) = (f32::NEG_INFINITY, None);
        work.pyramid
            .share(work.engine, analysis.best_view(&analysis.whole, SEARCH_SIDE, scale_of(found.level), likelier));
        for count in [FIRST_HEAT, usize::MAX] {
            let heat: Vec<_> = waiting.drain(..count.min(waiting.len())).filter(|rival| score < rival.2).collect();
            let climbed = work.each(&heat, |work, (start, ..)| {
                let mut rival = start.clone();
                coarse_to_fine(work, analysis, &mut rival, meeting).map(|()| rival)
            })?;
            let in_survey =
                |rival: &Candidate<Uniform<'_>>| shrunk(&rival.model.taps, survey.scale / scale_of(rival.level));
            let kernels: Vec<Plane> = climbed.iter().map(in_survey).chain(blob_gain.is_none().then(blob)).collect();
            let gains = survey.gains(work, analysis, &kernels)?;
            let blob_gain = *blob_gain.get_or_insert_with(|| gains[heat.len()]);
            for (at, rival) in climbed.into_iter().enumerate() {
                let (own, (_, own_kind, sure)) = (score_of(&kernels[at], heat[at].1, gains[at] - blob_gain), &heat[at]);
                if score < *sure && own > score + LEAD {
                    (found, kind, score) = (rival, *own_kind, own);
                }
            }
        }
        (found.model.least_kept, found.model.cautious) =
            (LEAST_KEPT[usize::from(lit && score < SURE_OF_TRAIL[1])], found.model.cautious && lit);
        if analysis.noise.compressed {
            found.model.weighting = likelier;
        }
    }
    coarse_to_fine(work, analysis, &mut found, 0)?;

    let taps = at_full_size(&found);
    let response = likeliest_response(work, analysis, options.light, &|_| taps.clone())?;
    let weighting = if tuned { Weighting::of(response) } else { Weighting::plain(response.light) };
    let changed = response.light != found.model.weighting.response.light;
    found.model.weighting = weighting;
    if changed {
        uniform::refine(work, analysis, &mut found)?;
    }
    Ok(Found { taps: uniform::finish(work, analysis, found)?, kind, weighting })
}
