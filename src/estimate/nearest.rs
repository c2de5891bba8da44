//! The best disc and the best line, found by trying them.

use crate::Result;
use crate::analysis::Analysis;
use crate::analysis::pyramid::Weighting;
use crate::estimate::fit::Workspace;
use crate::estimate::shapes::{disc, line, nearest_line};
use crate::estimate::survey::Survey;
use crate::model::plane::Plane;
use crate::model::support::extent;

/// The side of the region on which shapes are tried.
const SIDE: usize = 200;
/// The first disc's diameter on its level, and the factor from each to the next.
const FIRST_DISC: f32 = 3.0;
const DISC_STEP: f32 = 1.35;
const DISCS_AT_ONCE: usize = 4;
/// Past the right size the gain falls fast. No larger disc is tried once it has fallen by this.
const FALL: f32 = 0.1;
/// A shape is tried on the level where it spans at most this.
const MOST_EXTENT: f32 = 20.0;

/// Where the parabola through three evenly spaced values peaks, in steps from the middle one.
pub fn peak([before, middle, after]: [f32; 3]) -> f32 {
    let bend = 2.0 * middle - before - after;
    if bend > 0.0 { (0.5 * (after - before) / bend).clamp(-1.5, 1.5) } else { (after - before).signum() }
}

fn survey_at(analysis: &Analysis, scale: f32, weighting: Weighting) -> Survey {
    Survey::of(vec![analysis.best_view(&analysis.whole, SIDE, scale, weighting)])
}

/// The disc of up to `largest` pixels that explains the photo best, unless that is the smallest, which is no
/// more than a blob, or the largest, which is no peak.
pub fn best_disc(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    weighting: Weighting,
    largest: f32,
) -> Result<Option<f32>> {
    let (mut scale, mut diameter) = (analysis.finest_scale.max(0.5), FIRST_DISC / analysis.finest_scale.max(0.5));
    loop {
        let survey = survey_at(analysis, scale, weighting);
        let mut gains_of = |diameters: &[f32]| {
            let discs: Result<Vec<Plane>> =
                diameters.iter().map(|&diameter| Ok(survey.shrunk(&disc(diameter)?, 1.0))).collect();
            survey.gains(work, analysis, &discs?)
        };
        let mut diameters = vec![diameter / DISC_STEP];
        while diameter * scale <= MOST_EXTENT && diameter <= largest {
            diameters.push(diameter);
            diameter *= DISC_STEP;
        }
        let mut tried: Vec<(f32, f32)> = Vec::new();
        for some in diameters.chunks(DISCS_AT_ONCE) {
            tried.extend(some.iter().copied().zip(gains_of(some)?));
            if tried[tried.len() - 1].1 < tried.iter().map(|trial| trial.1).fold(0.0, f32::max) - FALL {
                break;
            }
        }
        log::debug!("discs: {tried:.2?}");
        let best = (0..tried.len()).max_by(|&a, &b| tried[a].1.total_cmp(&tried[b].1)).unwrap_or(0);
        if best + 1 == tried.len() && diameter <= largest {
            (scale, diameter) = (0.4 * scale, tried[best].0);
            continue;
        }
        if tried[best].1 <= 0.0 || best == 0 || best + 1 == tried.len() {
            return Ok(None);
        }
        let (middle, step) = (tried[best].0, DISC_STEP.powf(0.4));
        let beside = gains_of(&[middle / step, middle * step])?;
        return Ok(Some(middle * step.powf(peak([beside[0], tried[best].1, beside[1]]))));
    }
}

/// The line that explains the photo best, among those near `taps`.
pub fn best_line(work: &mut Workspace<'_>, analysis: &Analysis, weighting: Weighting, taps: &Plane) -> Result<Plane> {
    let survey = survey_at(analysis, (1.5 * MOST_EXTENT / extent(taps) as f32).min(1.0), weighting);
    let mut shape = nearest_line(taps);
    for (axis, step) in [(0, 0.12 * shape[0]), (1, 60.0 / (shape[0] * survey.scale).max(4.0)), (0, 0.04 * shape[0])] {
        let near = |steps: f32| -> Result<Plane> {
            let mut tried = shape;
            tried[axis] += steps * step;
            Ok(survey.shrunk(&line(tried[0], tried[1])?, 1.0))
        };
        let gains = survey.gains(work, analysis, &[near(-1.0)?, near(0.0)?, near(1.0)?])?;
        shape[axis] += step * peak([gains[0], gains[1], gains[2]]);
    }
    line(shape[0], shape[1])
}
