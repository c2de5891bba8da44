//! What the judge is told of a candidate, besides its trial: its kernel, the cells' agreement and the free energy.

use super::evidence::{Closeup, assent, closeup, dissent, share_of};
use crate::analysis::Analysis;
use crate::estimate::candidates::{Candidate, Candidates};
use crate::estimate::fit::Workspace;
use crate::estimate::shapes::roundness;
use crate::estimate::survey::{Place, Survey, mean_gain};
use crate::model::plane::Plane;
use crate::model::support::{blob, extent, is_broken, likeness, shrunk, spread};
use crate::{Origin, Result};

pub const FACTS: usize = 25;
/// All candidates are surveyed on one scale: that where the first spans at most this many pixels, and each at most that many.
const SURVEYED_EXTENTS: [f32; 2] = [28.0, 64.0];

/// What the free energy says of each candidate, and of the photo.
#[derive(Debug)]
pub struct Facts {
    survey: Survey,
    surveyed: Vec<Vec<Place>>,
    blob_gain: f32,
    pub closeup: Closeup,
}

impl Facts {
    pub fn gather(work: &mut Workspace<'_>, analysis: &Analysis, candidates: &Candidates) -> Result<Self> {
        let fitting = |(index, candidate): (usize, &Candidate)| {
            SURVEYED_EXTENTS[index.min(1)] / extent(candidate.kernel.plane()) as f32
        };
        let (list, scale) = (&candidates.list, candidates.list.iter().enumerate().map(fitting).fold(1.0, f32::min));
        let survey = Survey::in_patches(analysis, scale, candidates.weighting);
        let kernel = |index: usize, place| {
            list.get(index).map_or_else(blob, |candidate| survey.shrunk(&candidate.taps_at(place), 1.0))
        };
        let (mut surveyed, closeup) = work
            .both(|work| survey.under_fields(work, analysis, list.len() + 1, kernel), |work| closeup(work, analysis))?;
        let blob_gain = mean_gain(&surveyed.remove(list.len()));
        Ok(Self { survey, surveyed, blob_gain, closeup })
    }

    /// Surveys a `candidate` that has changed, and has this `index`.
    pub fn renew(
        &mut self,
        work: &mut Workspace<'_>,
        analysis: &Analysis,
        index: usize,
        candidate: &Candidate,
    ) -> Result<()> {
        let kernel = |_, place| self.survey.shrunk(&candidate.taps_at(place), 1.0);
        self.surveyed[index] = self.survey.under_fields(work, analysis, 1, kernel)?.concat();
        Ok(())
    }

    /// Those of each candidate, in a trial that has shrunk the photo by `step`.
    pub fn of_each(&self, candidates: &Candidates, step: usize) -> Vec<[f32; FACTS]> {
        let small: Vec<Plane> = candidates.list.iter().map(|it| shrunk(it.kernel.plane(), 1.0 / step as f32)).collect();
        (0..small.len()).map(|index| self.of(candidates, &small, index)).collect()
    }

    /// `small` has each one's kernel as the trial sees it. `training/judge/prospect.py` knows their order.
    fn of(&self, candidates: &Candidates, small: &[Plane], index: usize) -> [f32; FACTS] {
        let (&Self { ref surveyed, blob_gain, closeup, .. }, list) = (self, &candidates.list);
        let gains: Vec<f32> = surveyed.iter().map(|places| mean_gain(places)).collect();
        let best_gain = gains.iter().copied().fold(f32::MIN, f32::max);
        let (doubt, agreement) =
            candidates.consensus.map_or((None, None), |cells| (Some(cells.doubt), cells.agreement));
        let (taps, places) = (&small[index], &surveyed[index]);
        let is = |origins: &[Origin]| f32::from(origins.contains(&list[index].origin));
        let others = || (0..list.len()).filter(|&other| other != index).map(|other| likeness(taps, &small[other]));
        let size = spread(taps)[0].max(0.0).sqrt();
        [
            is(&[Origin::Step]),
            is(&[Origin::Grid, Origin::Local, Origin::Poses]),
            is(&[Origin::Refined]),
            is(&[Origin::Disc]),
            is(&[Origin::Line]),
            (size + 0.3).ln(),
            1.0 / (1.0 + size * size),
            roundness(taps),
            (taps.sum_of_squares() * (1.0 + size)).ln(),
            f32::from(is_broken(taps)),
            gains[index].clamp(-1.0, 2.0),
            (gains[index] - blob_gain).clamp(-0.5, 1.0),
            assent(places),
            dissent(places),
            share_of(places, |place| place.lit),
            closeup.crispness.clamp(-1.0, 1.0),
            closeup.noise_share,
            // The rest needs the trained step, and is 0 without it.
            f32::from(doubt.is_some()),
            doubt.unwrap_or(0.0),
            (best_gain - gains[index]).min(0.5).sqrt(),
            others().fold(0.0, f32::max),
            others().sum::<f32>() / (list.len() - 1).max(1) as f32,
            // And these need its grids.
            f32::from(agreement.is_some()),
            agreement.unwrap_or(0.0),
            is(&[Origin::Local]),
        ]
    }
}
