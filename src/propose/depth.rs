//! A disc whose size follows the depth: each place takes the sizes that it and its neighbours are best explained by.

use crate::analysis::Analysis;
use crate::analysis::pyramid::{View, Weighting};
use crate::assess::survey::{Place, Survey, mean_gain, spread_over};
use crate::assess::verdict::SOFT;
use crate::estimate::fit::Workspace;
use crate::estimate::shapes::disc;
use crate::model::grid::Grid;
use crate::model::plane::Plane;
use crate::model::response::Response;
use crate::model::support::{blob, point, spread};
use crate::{Doubt, Evidence, Kernel, Result, Verdict};

/// The smallest disc in pixels of the survey, the factor to each next one, and how many are tried. Real defocus
/// rings under a disc that is a fifth too large.
const SIZES: (f32, f32, i32) = (3.0, 1.16, 13);
/// The pixels that the one kernel spans in the survey: as a rule, and at least.
const SPANS: [f32; 2] = [9.0, 4.0];
/// The most pixels that are surveyed, and along one side.
const AREA: f32 = 300_000.0;
const SIDE: f32 = 1600.0;
/// A size's share falls by a factor of e for each 1/this that it gains less than the best.
const DECISIVENESS: f32 = 30.0;
/// A smaller share is dropped.
const LEAST_SHARE: f32 = 0.02;
/// No size is quite right for any place, and a lens's disc is not even: see [`Grid::uncertainty`].
const UNCERTAINTY: f32 = 0.3;
const MOST_CELLS: usize = 24;
/// The gains are pooled under a Gaussian of so many places.
const POOLING: f32 = 0.6;
/// The [`Evidence`] on one kernel from which sizes are tried.
const DOUBTED: f32 = 0.45;
const ROUND: f32 = 0.5;
const WIDE: f32 = 2.0;
const LEAST_TEXTURE_GAIN: f32 = -0.3;
/// What they must gain over a blob; and over one kernel that has failed, which knows the lens's shape, or one that has not.
const LEAST_MARGIN: f32 = 0.04;
const LEADS: [f32; 2] = [-0.018, 0.015];

#[derive(Debug)]
pub struct Depth {
    pub grid: Grid,
    /// Each place's gain under the sizes that its neighbours chose: over no blur, and over a blob.
    pub gain: f32,
    pub over_blob: f32,
}

/// Each size's share, given what they gain.
fn shares(gains: impl Iterator<Item = f32> + Clone) -> Vec<f32> {
    let best = gains.clone().fold(f32::NEG_INFINITY, f32::max);
    let odds: Vec<f32> = gains.map(|gain| (DECISIVENESS * (gain - best)).exp()).collect();
    let total: f32 = odds.iter().sum();
    odds.into_iter().map(|odds| odds / total).collect()
}

/// The mean gain of all places, each under the sizes that the places beside it would choose.
fn held_out_gain(sizes: &[Vec<Place>], pitch: f32) -> f32 {
    let places = &sizes[0];
    let gain = |at: usize| {
        let apart = |other: usize| {
            (places[at].middle[0] - places[other].middle[0]).hypot(places[at].middle[1] - places[other].middle[1])
        };
        let beside: Vec<usize> = (0..places.len()).filter(|&other| other != at && apart(other) < 1.7 * pitch).collect();
        let mean =
            |size: &Vec<Place>| beside.iter().map(|&other| size[other].gain).sum::<f32>() / beside.len().max(1) as f32;
        shares(sizes.iter().map(mean)).iter().zip(sizes).map(|(share, size)| share * size[at].gain).sum::<f32>()
    };
    (0..places.len()).map(gain).sum::<f32>() / places.len() as f32
}

/// Whether nothing is in focus, and the one kernel is a wide and round one that the places do not agree on.
fn may_follow_depth(evidence: &Evidence, verdict: Verdict) -> bool {
    let doubted = match verdict {
        Verdict::Deblurred => evidence.size_doubt > DOUBTED,
        _ => matches!(verdict, Verdict::Unreliable(Doubt::UnevenBlur | Doubt::NoBlurFits)),
    };
    doubted
        && evidence.crispness < SOFT
        && evidence.roundness > ROUND
        && evidence.size > WIDE
        && evidence.texture_gain > LEAST_TEXTURE_GAIN
}

/// Discs of about the size of the `uniform` kernel, if they explain the photo where that does not.
pub fn find_depth(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    uniform: &Plane,
    (evidence, verdict): (&Evidence, Verdict),
    response: Response,
) -> Result<Option<Depth>> {
    let (rect, typical) = (analysis.whole, (8.0 * spread(uniform).iter().sum::<f32>()).sqrt());
    let scale = (SPANS[0] / typical).min(rect.scale_within(AREA, SIDE));
    if typical * scale < SPANS[1] || !may_follow_depth(evidence, verdict) {
        return Ok(None);
    }
    let survey = Survey::of(vec![View { rect, scale, weighting: Weighting::of(response) }]);
    let discs: Vec<Plane> = (0..SIZES.2).map(|at| disc(SIZES.0 * SIZES.1.powi(at) / scale)).collect::<Result<_>>()?;
    let shrunk = std::iter::once(uniform).chain(&discs).map(|taps| survey.shrunk(taps, 1.0));
    let mut sizes = survey.under_each(work, analysis, &shrunk.chain([blob()]).collect::<Vec<Plane>>())?;
    let (one_kernel, blob) = (mean_gain(&sizes.remove(0)), mean_gain(&sizes[discs.len()]));
    let gain = held_out_gain(&sizes, survey.pitch());
    log::debug!("discs of about {typical:.1} gain {gain:.3}, a blob {blob:.3} and one kernel {one_kernel:.3}");
    if gain - blob < LEAST_MARGIN || gain - one_kernel < LEADS[usize::from(verdict == Verdict::Deblurred)] {
        return Ok(None);
    }

    let maps: Vec<Plane> =
        sizes.iter().map(|places| spread_over(&rect, &survey, places, |place| place.gain).smoothed(POOLING)).collect();
    let point = point(1, 1);
    let kernel = |[x, y]: [f32; 2]| {
        let shares = shares(maps.iter().map(|map| map.stretched([x, y])));
        let parts = || discs.iter().chain([&point]).zip(&shares).filter(|part| *part.1 >= LEAST_SHARE);
        let side = parts().map(|(disc, _)| disc.width).max().unwrap_or(1);
        let mut taps = Plane::zeros(side, side);
        parts().for_each(|(disc, &share)| taps.add(share, &disc.padded((side - disc.width) / 2)));
        Kernel::from_plane(taps)
    };
    let [columns, rows] = [maps[0].width, maps[0].height].map(|cells| cells.min(MOST_CELLS));
    let kernels = Grid::middles([columns, rows]).map(kernel).collect::<Result<_>>()?;
    Ok(Some(Depth { grid: Grid::new(columns, rows, kernels, UNCERTAINTY)?, gain, over_blob: gain - blob }))
}
