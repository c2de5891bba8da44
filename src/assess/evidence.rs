//! What a survey says of the kernel that has won it.

use super::survey::{Place, Survey, mean_gain, spread_over};
use crate::analysis::Analysis;
use crate::analysis::pyramid::{View, Weighting};
use crate::estimate::fit::Workspace;
use crate::estimate::shapes::roundness;
use crate::model::plane::{Plane, Rect};
use crate::model::support::{blob, extent, is_broken, spread};
use crate::{BlurKind, Evidence, Result};

/// A place that gains this much speaks for the kernel, and one that loses this much against it.
const ASSENT: f32 = 0.1;
const DISSENT: f32 = -0.25;
/// From the first gain down to the second, the restoration fades out.
const FADE: [f32; 2] = [-0.2, -0.5];
/// The side of the region that is looked at for crispness. The place that counts is the last of the crispest sixth.
const CLOSE_SIDE: usize = 316;
const CRISPEST: usize = 6;
/// A kernel is held against itself at these sizes.
const OTHER_SIZES: [f32; 2] = [0.65, 1.4];

/// A kernel in a survey on its own scale.
#[derive(Debug)]
pub struct Surveyed {
    pub kind: BlurKind,
    pub taps: Plane,
    pub places: Vec<Place>,
    pub survey: Survey,
    /// The mean gain of a slight blob in the same survey.
    pub blob_gain: f32,
}

impl Surveyed {
    pub fn new(
        work: &mut Workspace<'_>,
        analysis: &Analysis,
        survey: Survey,
        kind: BlurKind,
        taps: Plane,
    ) -> Result<Self> {
        let mut both = survey.under_each(work, analysis, &[survey.shrunk(&taps, 1.0), blob()])?;
        let (places, blob) = (both.remove(0), both.remove(0));
        log::debug!(
            "{kind:?} of {} gains {:.3}, and a blob {:.3}",
            extent(&taps),
            mean_gain(&places),
            mean_gain(&blob)
        );
        Ok(Self { kind, taps, places, survey, blob_gain: mean_gain(&blob) })
    }

    fn share(&self, says: impl Fn(&Place) -> bool) -> f32 {
        self.places.iter().filter(|place| says(place)).count() as f32 / self.places.len() as f32
    }

    /// The share of the places that speak against it.
    pub fn dissent(&self) -> f32 {
        self.share(|place| place.gain < DISSENT && !place.lit)
    }

    /// The mean gain over the blob.
    pub fn margin(&self) -> f32 {
        mean_gain(&self.places) - self.blob_gain
    }
}

/// How much worse than no blur a blob explains the crispest places, at full size; and the mean square of the differences there.
fn crispness(work: &mut Workspace<'_>, analysis: &Analysis, close: View) -> Result<(f32, f32)> {
    let survey = Survey::of(vec![close]);
    let places = survey.under(work, analysis, &blob())?;
    let mut losses: Vec<f32> = places.iter().filter(|place| !place.lit).map(|place| -place.gain).collect();
    losses.sort_by(|a, b| b.total_cmp(a));
    Ok((losses.get(losses.len() / CRISPEST).copied().unwrap_or(0.0), survey.energy()))
}

/// The evidence on the `winner`, which so many light trails are `echoes` of.
pub fn gather(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    winner: &Surveyed,
    echoes: f32,
    texture_gain: f32,
) -> Result<Evidence> {
    let Surveyed { kind, taps, places, survey, .. } = winner;
    let close = analysis.best_view(&analysis.whole, CLOSE_SIDE, 1.0, Weighting::STORED);
    let (resized, (crispness, detail)) = work.both(
        |work| survey.under_each(work, analysis, &OTHER_SIZES.map(|size| survey.shrunk(taps, size))),
        |work| crispness(work, analysis, close),
    )?;
    let others = resized[0].iter().zip(&resized[1]).map(|(lesser, greater)| lesser.gain.max(greater.gain));
    let leads = places.iter().zip(others).filter(|(place, _)| !place.lit).map(|(own, other)| other - own.gain);
    let [lost, all] = leads.fold([0.0, 1e-6], |[lost, all], lead| [lost + lead.max(0.0), all + lead.abs()]);
    Ok(Evidence {
        kind: *kind,
        gain: mean_gain(places),
        gain_over_blob: winner.margin(),
        texture_gain,
        assent: winner.share(|place| place.gain > ASSENT),
        dissent: winner.dissent(),
        size_doubt: lost / all,
        echoes,
        crispness,
        noise_share: (analysis.noise.variance_in(&close) / detail.max(1e-12)).min(1.0),
        size: spread(taps)[0].sqrt(),
        roundness: roundness(taps),
        broken: is_broken(taps),
    })
}

/// The share of the restoration that each part of the frame should get, if any should get less than all.
pub fn fade(whole: &Rect, Surveyed { places, survey, .. }: &Surveyed) -> Option<Plane> {
    let says = |place: &Place| if !place.lit { place.gain } else { place.gain.max(0.0) };
    let fade =
        spread_over(whole, survey, places, says).map(|gain| ((gain - FADE[1]) / (FADE[0] - FADE[1])).clamp(0.0, 1.0));
    fade.values.iter().any(|&share| share < 1.0).then_some(fade)
}
