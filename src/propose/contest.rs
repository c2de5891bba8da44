//! The last round: a learned kernel against a trail, a line and a disc, all over the frame.

use super::free_form::{self, Found};
use super::simple::{best_disc, best_line};
use super::texture::second_opinion;
use crate::analysis::Analysis;
use crate::analysis::pyramid::Weighting;
use crate::assess::evidence::{self, Surveyed, fade};
use crate::assess::survey::{Survey, mean_gain, scale_for};
use crate::estimate::fit::Workspace;
use crate::estimate::shapes::{disc, is_nearly_straight, roundness};
use crate::estimate::trail::{AGREED_ECHOES, LIT_ECHOES, Trail, find_trail};
use crate::estimate::uniform::largest_blur;
use crate::model::plane::Plane;
use crate::model::support::{centred, extent, heaviest_piece, is_broken, with_room};
use crate::spectrum::Spectrum;
use crate::{BlurKind, Evidence, Options, Preset, Result};

/// A kernel that spans more pixels than this in a rival's survey is too dear to weigh there.
const MOST_EXTENT: f32 = 128.0;
/// A kernel with less margin than the first says little, and one with less than the second is held against a disc, and
/// against its own heaviest piece.
const WEAK: f32 = 0.04;
const DOUBTFUL: f32 = 0.07;
/// A disc is also tried against one that is rounder than this, or whose ‖k‖² times its extent is under that: it is an area, not a path.
const ROUND: f32 = 0.7;
const FILLED: f32 = 0.25;
/// A smaller disc than this is only a better blob, which suits any blurred photo. It is no rival to a long kernel.
const BLOB_DIAMETER: f32 = 6.0;
/// A kernel that spans this share of the largest blur is large. A small start allows for that share.
const LARGE: f32 = 0.35;
const SMALL: f32 = 0.2;
/// The factors on the margin of a line, of a disc, and of a disc against a kernel that may be the scene's own pattern.
/// A shape with two numbers cannot have been fitted to the noise.
const SIMPLICITY: [f32; 3] = [1.1, 1.25, 2.5];
/// A search allows for this many times the trail that lights agree on, since they may show only its slower part.
const TRAIL_REACH: f32 = 2.5;
/// A trail as it was cut out is a rival to a kernel with less than this margin.
const UNSURE_AMONG_LIGHTS: f32 = 0.05;
/// With up to so many echoes it must have this lead; with more it is granted that times the square of the rest.
const MANY_ECHOES: f32 = 6.0;
const FEW_ECHOES_LEAD: f32 = 0.02;
const FOR_ECHOES: f32 = 0.0025;
/// Stripes and dots have zeros in their spectrum too, but a shape that is read off those makes this share of the places worse.
const STRIPED: f32 = 0.02;
/// A large kernel of this many times the extent of its heaviest piece is tried without the rest. The piece needs this texture
/// gain, and this lead over the whole.
const SCATTERED: f32 = 3.0;
const PIECE: [f32; 2] = [0.25, -0.15];

/// The kernel that has won, and what speaks for it.
#[derive(Debug)]
pub struct Winner {
    pub taps: Plane,
    pub weighting: Weighting,
    pub evidence: Evidence,
    /// The share of the restoration that each place should get, unless all should get all.
    pub fade: Option<Plane>,
}

fn surveyed(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    weighting: Weighting,
    kind: BlurKind,
    taps: Plane,
) -> Result<Surveyed> {
    Surveyed::new(work, analysis, Survey::for_kernel(analysis, &taps, weighting), kind, taps)
}

/// `best` or its rival, whichever explains the photo better on the scale of the smaller. The rival's margin over a blob
/// counts `simplicity` times.
fn duel(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    weighting: Weighting,
    best: Surveyed,
    (kind, taps): (BlurKind, Plane),
    simplicity: f32,
) -> Result<Surveyed> {
    let scale = scale_for(analysis, &taps);
    if scale < 1.5 * best.survey.scale {
        let places = best.survey.under(work, analysis, &taps)?;
        log::debug!("{kind:?} of {} gains {:.3}", extent(&taps), mean_gain(&places));
        let wins = simplicity * (mean_gain(&places) - best.blob_gain) > best.margin().max(0.0);
        return Ok(if wins { Surveyed { kind, taps, places, ..best } } else { best });
    }
    let rival = surveyed(work, analysis, weighting, kind, taps)?;
    let margin = match extent(&best.taps) as f32 * scale > MOST_EXTENT {
        true => best.margin(),
        false => mean_gain(&rival.survey.under(work, analysis, &best.taps)?) - rival.blob_gain,
    };
    log::debug!("there the other gains {margin:.3} over a blob");
    Ok(if simplicity * rival.margin() > margin.max(0.0) { rival } else { best })
}

/// The kernel that stands once the spectrum has been heard.
struct Heard {
    best: Surveyed,
    texture_gain: f32,
    /// There if it is to polish the kernel.
    spectrum: Option<Spectrum>,
}

/// `best`, its heaviest piece, or a shape that is read off the spectrum. `largest` is the largest blur that is allowed for.
fn hear_spectrum(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    options: &Options,
    weighting: Weighting,
    mut best: Surveyed,
    largest: f32,
) -> Result<Heard> {
    let mut opinion = second_opinion(work, analysis, weighting, &best.taps)?;
    // A camera's path is one piece. Others may be echoes of print or of a wall, which the survey likes a little and the
    // spectrum hardly at all.
    if analysis.noise.from_camera
        && best.kind == BlurKind::FreeForm
        && best.margin() < DOUBTFUL
        && opinion.shape.is_none()
        && let piece = heaviest_piece(&best.taps)
        && extent(&best.taps) as f32 > (LARGE * largest).max(SCATTERED * extent(&piece) as f32)
    {
        let taps = free_form::regrow(work, analysis, options, &piece, weighting)?;
        let own = second_opinion(work, analysis, weighting, &taps)?;
        let lead = own.spectrum.misfit(&best.taps) - own.spectrum.misfit(&taps);
        log::debug!("its heaviest piece has a texture gain of {:.2}, and a lead of {lead:.2}", own.gain);
        if own.gain > PIECE[0] && lead > PIECE[1] {
            (best, opinion) = (surveyed(work, analysis, weighting, best.kind, taps)?, own);
        }
    }
    if let Some((kind, taps, texture_gain)) = opinion.shape {
        let rival = surveyed(work, analysis, weighting, kind, taps)?;
        if rival.dissent() < STRIPED && mean_gain(&rival.places) > 0.0 {
            return Ok(Heard { best: rival, texture_gain, spectrum: None });
        }
    }
    // A clean photo's kernel has been learned on the finest level, and the spectrum would only spoil it.
    let is_rough = analysis.noise.from_camera && matches!(best.kind, BlurKind::FreeForm | BlurKind::Trail);
    Ok(Heard { best, texture_gain: opinion.gain, spectrum: is_rough.then_some(opinion.spectrum) })
}

pub fn contest(work: &mut Workspace<'_>, analysis: &Analysis, options: &Options) -> Result<Winner> {
    let sketch = &analysis.sketch;
    let largest = options.kernel_size.unwrap_or_else(|| largest_blur(&analysis.whole)) as f32;
    let enlarged = |trail: Trail| Trail {
        taps: centred(&with_room(&trail.taps, 1.0 / sketch.scale, 0, largest as usize)),
        ..trail
    };
    let trail = find_trail(sketch, largest).map(enlarged);
    log::debug!(
        "the likeliest trail's extent and echoes: {:.1?}",
        trail.as_ref().map(|trail| (extent(&trail.taps), trail.echoes))
    );
    // No blur is much longer than the trails that several lights agree on, and none of those is a disc's.
    let agreed = trail.as_ref().filter(|trail| trail.echoes > AGREED_ECHOES);
    let reach = agreed.map_or(1.0, |trail| (TRAIL_REACH * extent(&trail.taps) as f32 / largest).clamp(LARGE, 1.0));
    let Found { taps, kind, weighting } =
        free_form::search(work, analysis, options, trail.as_ref(), reach * largest, false)?;
    let mut best = surveyed(work, analysis, weighting, kind, taps)?;
    let (mut texture_gain, mut spectrum) = (0.0, None);
    if options.method.preset == Preset::Tuned {
        let is_lit = trail.as_ref().is_some_and(|trail| trail.echoes > LIT_ECHOES);
        // A large kernel that says little may have taken up the scene's own lines, which a small start cannot reach.
        if best.margin() < WEAK
            && agreed.is_none()
            && options.kernel_size.is_none()
            && extent(&best.taps) as f32 > LARGE * largest
        {
            let small = free_form::search(work, analysis, options, None, SMALL * largest, true)?;
            best = duel(work, analysis, weighting, best, (small.kind, small.taps), 1.0)?;
        }
        let doubtful = best.margin() < DOUBTFUL;
        // A path is thin. A kernel that is not may be a disc, or have taken up the scene's own pattern.
        let is_wide = roundness(&best.taps) > ROUND
            || best.taps.sum_of_squares() * extent(&best.taps) as f32 * best.survey.scale.powf(-0.5) < FILLED
            || is_broken(&best.taps);
        if is_nearly_straight(&best.taps) {
            let line = best_line(work, analysis, weighting, &best.taps)?;
            best = duel(work, analysis, weighting, best, (BlurKind::Line, line), SIMPLICITY[0])?;
        }
        if (is_wide || doubtful)
            && agreed.is_none()
            && let Some(diameter) = best_disc(work, analysis, weighting, largest / 2.0)?
            && (diameter > BLOB_DIAMETER || (extent(&best.taps) as f32) < 4.0 * BLOB_DIAMETER)
        {
            let bonus = if is_broken(&best.taps)
                || (best.margin() < WEAK && !is_lit && best.taps.width.max(best.taps.height) as f32 > 2.5 * diameter)
            {
                SIMPLICITY[2]
            } else {
                SIMPLICITY[1]
            };
            best = duel(work, analysis, weighting, best, (BlurKind::Disc, disc(diameter)?), bonus)?;
        }
        // Where the scene says little, the loop only spoils a trail that lights agree on.
        if let Some(trail) = trail.as_ref().filter(|_| is_lit && best.margin() < UNSURE_AMONG_LIGHTS) {
            let rival = surveyed(work, analysis, weighting, BlurKind::Trail, trail.taps.clone())?;
            if rival.margin()
                + if trail.echoes > MANY_ECHOES {
                    FOR_ECHOES * (trail.echoes - MANY_ECHOES).powi(2)
                } else {
                    -FEW_ECHOES_LEAD
                }
                > best.margin()
            {
                best = rival;
            }
        }
        Heard { best, texture_gain, spectrum } = hear_spectrum(work, analysis, options, weighting, best, largest)?;
    }
    let is_as_long = |trail: &Trail| (extent(&trail.taps) as f32 / extent(&best.taps) as f32).ln().abs() < 0.6;
    let evidence = evidence::gather(
        work,
        analysis,
        &best,
        trail.filter(is_as_long).map_or(0.0, |trail| trail.echoes),
        texture_gain,
    )?;
    log::debug!("{evidence:.3?}");
    let polished = spectrum.map(|spectrum| spectrum.polished(&best.taps, evidence.gain));
    Ok(Winner {
        taps: centred(polished.as_ref().unwrap_or(&best.taps)),
        weighting,
        evidence,
        fade: fade(&analysis.whole, &best),
    })
}
