//! Whether a blur took place in linear light or in the stored values.
//!
//! A crop is restored each way. A wrong way leaves halos beside bright edges, so its result is the busier.

use crate::analysis::Analysis;
use crate::analysis::pyramid::{Pyramid, View, Weighting};
use crate::analysis::structure::cells_of;
use crate::engine::Cells;
use crate::estimate::fit::Workspace;
use crate::estimate::trained::{is_linear, turn, window_for};
use crate::model::blur::Blur;
use crate::model::plane::{Plane, Rect};
use crate::model::response::Response;
use crate::model::support::{centred, centroid, extent, reach, resampled};
use crate::restore::recipe::Recipe;
use crate::restore::tiling::USUAL_SIDE;
use crate::restore::{Subject, restore};
use crate::{Kernel, Light, Monitor, Result};

/// The side of the crop, unless the kernel needs more.
const SIDE: usize = 320;
/// The trained step sees it at a size where the kernel reaches at most this many pixels.
const TRAINED_REACH: f32 = 14.0;
/// The restoration is a smooth and a brief one: that shows halos well enough.
const STRENGTH: f32 = 0.7;
const MOST_ADMM_STEPS: usize = 6;
/// Slopes with a mean square below this are calm, and so are those that noise makes.
const CALM: f32 = 3e-5;
/// Linear light must be calmer by the first of these. It may be busier by the second if the blur varies, as an editor's does not, or if
/// the trained step takes it for a camera's, which it does for some editors' too; and by the third in a JPEG.
const HANDICAPS: [f32; 3] = [0.12, -0.025, -0.25];
/// A result is calmer than another from this difference up.
const CALMER: f32 = 0.015;
/// From these log odds of the trained step's up, a JPEG is a camera's with no further test.
const CLEAR_ODDS: f32 = 2.0;

/// What is known of the light before the test.
#[derive(Debug, Clone, Copy, Default)]
pub struct Clues {
    pub given: Option<Light>,
    /// Whether the trained step has a say.
    pub trained: bool,
    /// The log odds that it gave for linear light as it found its own kernel.
    pub odds: Option<f32>,
    /// Whether the blur has been found to vary.
    pub varies: bool,
}

/// The log odds that the trained step gives for linear light, in the richest part of the photo.
fn trained_odds(work: &mut Workspace<'_>, analysis: &Analysis, kernel_at: &dyn Fn([f32; 2]) -> Plane) -> Result<f32> {
    let taps = kernel_at(analysis.structure.best_region(&analysis.whole, SIDE).middle());
    let scale = (TRAINED_REACH / reach(&taps)).min(1.0);
    let start = resampled(&taps, scale, centroid(&taps), window_for(TRAINED_REACH));
    let odds =
        turn(work, analysis.structure.best_region(&analysis.whole, (SIDE as f32 / scale) as usize), scale, &start)?
            .light;
    log::debug!("the trained step gives log odds of {odds:.1} for linear light");
    Ok(odds)
}

/// The response under which the photo restores best. `kernel_at` gives the kernel at a place of the photo.
pub fn likeliest_response(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    Clues { given, trained, odds, varies }: Clues,
    kernel_at: &dyn Fn([f32; 2]) -> Plane,
) -> Result<Response> {
    let from_camera = analysis.noise.from_camera;
    let mut rivals = match (work.pyramid.picture.tone().is_linear(), from_camera) {
        (true, _) => return Ok(Response { light: given.unwrap_or(Light::Linear), contrast: 0.0 }),
        (false, true) => vec![Response::ENCODED, Response::CAMERA],
        (false, false) => vec![Response::ENCODED, Response::CAMERA, Response::LINEAR],
    };
    rivals.retain(|response| given.is_none_or(|light| response.light == light));
    if let [only] = rivals[..] {
        return Ok(only);
    }
    // Where much is clipped, the stored values leave the calmer result by bringing less back.
    let is_clear = |&odds: &f32| from_camera && odds > CLEAR_ODDS;
    let asked = || odds.filter(is_clear).map_or_else(|| trained_odds(work, analysis, kernel_at), Ok);
    let odds = (trained && given.is_none()).then(asked).transpose()?;
    if odds.as_ref().is_some_and(is_clear) {
        return Ok(Response::CAMERA);
    }
    let taps = centred(&kernel_at(analysis.structure.best_region(&analysis.whole, SIDE).middle()));
    let region = analysis.structure.best_region(&analysis.whole, SIDE.max(4 * extent(&taps)));
    let crop = work.pyramid.picture.cropped(region).green();
    let blur = Blur::Kernel(Kernel::from_plane(taps)?);
    let view = View { rect: Rect::whole(crop.width(), crop.height()), scale: 0.5, weighting: Weighting::STORED };
    let calm = CALM + 2.0 * analysis.noise.effective_sigma.powi(2);
    work.monitor.check()?;
    let handicap = HANDICAPS[if from_camera { 2 } else { usize::from(varies || odds.is_some_and(is_linear)) }];
    let busyness = |work: &mut Workspace<'_>, &response: &Response| {
        let usual = Recipe::plain(&crop, response, analysis.restoration_sigma(), STRENGTH);
        let recipe = Recipe { admm_steps: usual.admm_steps.min(MOST_ADMM_STEPS), ..usual };
        let restored = restore(work.engine, Subject::photo(&crop, &blur), &recipe, USUAL_SIDE, &Monitor::default())?;
        let [Cells { cells, .. }] = cells_of(work.engine, &mut Pyramid::new(&restored), [view])?;
        let busyness =
            cells.iter().map(|cell| (cell.xx + cell.yy + calm).ln()).sum::<f32>() / cells.len().max(1) as f32;
        log::debug!("{response:?} has a busyness of {busyness:.3}");
        Ok(busyness)
    };
    // A camera's response lies between the other two, so the last is tried only if the results grow calmer that way.
    let mut found = work.each(&rivals[..2], busyness)?;
    if rivals.len() > 2 && found[1] < found[0] - CALMER {
        found.extend(work.each(&rivals[2..], busyness)?);
    }
    let cost = |&(&response, busyness): &(&Response, f32)| busyness + if response.is_linear() { handicap } else { 0.0 };
    Ok(*rivals.iter().zip(found).min_by(|a, b| cost(a).total_cmp(&cost(b))).map_or(&rivals[0], |best| best.0))
}
