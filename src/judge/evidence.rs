//! What the free energy says of the blur that has won. The report gives it, and the verdict names its cause by it.

use crate::analysis::Analysis;
use crate::analysis::pyramid::Weighting;
use crate::estimate::candidates::Candidate;
use crate::estimate::fit::Workspace;
use crate::estimate::shapes::roundness;
use crate::estimate::survey::{Place, SURVEYED_AREA, Survey, mean_gain, scale_for};
use crate::model::support::{blob, is_broken, spread};
use crate::{Evidence, Result};

/// A place that gains this much speaks for the kernel, and one that loses this much against it.
const ASSENT: f32 = 0.1;
const DISSENT: f32 = -0.25;
/// The side of the region that is looked at for crispness. The place that counts is the last of the crispest sixth.
const CLOSE_SIDE: usize = 316;
const CRISPEST: usize = 6;
/// A kernel is held against itself at these other sizes.
const SIZES: [f32; 3] = [1.0, 0.65, 1.4];

/// The richest part of the photo, at full size: see the same names in [`Evidence`].
#[derive(Debug, Clone, Copy)]
pub struct Closeup {
    pub crispness: f32,
    pub noise_share: f32,
}

pub fn share_of(places: &[Place], says: impl Fn(&Place) -> bool) -> f32 {
    places.iter().filter(|place| says(place)).count() as f32 / places.len() as f32
}

pub fn assent(places: &[Place]) -> f32 {
    share_of(places, |place| place.gain > ASSENT)
}

pub fn dissent(places: &[Place]) -> f32 {
    share_of(places, |place| place.gain < DISSENT && !place.lit)
}

pub fn closeup(work: &mut Workspace<'_>, analysis: &Analysis) -> Result<Closeup> {
    let view = analysis.best_view(&analysis.whole, CLOSE_SIDE, 1.0, Weighting::STORED);
    let survey = Survey::of(vec![view]);
    let places = survey.under(work, analysis, &blob())?;
    let mut losses: Vec<f32> = places.iter().filter(|place| !place.lit).map(|place| -place.gain).collect();
    losses.sort_by(|a, b| b.total_cmp(a));
    Ok(Closeup {
        crispness: losses.get(losses.len() / CRISPEST).copied().unwrap_or(0.0),
        noise_share: (analysis.noise.variance_in(&view) / survey.energy().max(1e-12)).min(1.0),
    })
}

/// The evidence on the `winner`, in a survey on its own scale.
pub fn gather(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    winner: &Candidate,
    weighting: Weighting,
    Closeup { crispness, noise_share }: Closeup,
    predicted_gain: f32,
) -> Result<Evidence> {
    let (taps, scale) = (winner.kernel.plane(), scale_for(analysis, winner.kernel.plane()));
    let survey = match winner.field {
        Some(_) => Survey::in_patches(analysis, scale, weighting),
        None => Survey::new(analysis, scale, weighting, SURVEYED_AREA),
    };
    let kernel =
        |index: usize, place| SIZES.get(index).map_or_else(blob, |&size| survey.shrunk(&winner.taps_at(place), size));
    let surveyed = survey.under_fields(work, analysis, SIZES.len() + 1, kernel)?;
    let [places, lesser, greater, blob] = &surveyed[..] else { unreachable!("each blur is surveyed") };
    let others = lesser.iter().zip(greater).map(|(lesser, greater)| lesser.gain.max(greater.gain));
    let leads = places.iter().zip(others).filter(|(place, _)| !place.lit).map(|(own, other)| other - own.gain);
    let [lost, all] = leads.fold([0.0, 1e-6], |[lost, all], lead| [lost + lead.max(0.0), all + lead.abs()]);
    Ok(Evidence {
        kind: winner.origin.kind(),
        predicted_gain,
        gain: mean_gain(places),
        gain_over_blob: mean_gain(places) - mean_gain(blob),
        texture_gain: 0.0,
        assent: assent(places),
        dissent: dissent(places),
        size_doubt: lost / all,
        echoes: 0.0,
        crispness,
        noise_share,
        size: spread(taps)[0].max(0.0).sqrt(),
        roundness: roundness(taps),
        broken: is_broken(taps),
    })
}
