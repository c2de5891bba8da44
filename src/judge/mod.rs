//! One judge picks the blur, says where its removal would harm, and gives the verdict.
//!
//! Parts of the photo are restored under each candidate. A network foresees the error of both, place by place, and a second, tiny
//! one weighs that with what else is known of the candidate. `training/judge` is the same in PyTorch.

mod evidence;
pub mod facts;
mod forecast;
pub mod light;
mod prospect;
#[cfg(test)]
mod tests;
pub mod trial;
pub mod verdict;

pub use self::evidence::closeup;
use self::forecast::Forecast;
use self::prospect::Prospect;
use self::trial::Trial;
use crate::analysis::Analysis;
use crate::estimate::candidates::{Candidate, Candidates};
use crate::estimate::fit::Workspace;
use crate::model::plane::Plane;
use crate::model::response::Response;
use crate::{Evidence, Result, Stage, Verdict};

#[derive(Debug)]
pub struct Judgement {
    /// The best candidate, whatever the verdict.
    pub winner: Candidate,
    pub verdict: Verdict,
    /// The chance that its result is better than the photo.
    pub confidence: f32,
    pub evidence: Evidence,
    /// The share of the restoration that each part of the frame should get, if any should get less than all.
    pub fade: Option<Plane>,
}

/// The photo is taken to have this `response`. A fade is worked out only if one is `wanted`, and the verdict is to deblur.
pub fn judge(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    mut candidates: Candidates,
    response: Response,
    wanted: bool,
) -> Result<Judgement> {
    work.monitor.report(Stage::Estimate, 0.8)?;
    let trial = Trial::of_patches(work.pyramid.picture, analysis, &candidates.list, response)?;
    let closeup = closeup(work, analysis)?;
    let facts = facts::gather(work, analysis, &candidates, closeup, trial.step)?;
    let mut forecasts: Vec<Vec<Forecast>> = trial.run(work, &candidates.list, Forecast::new)?;
    let prospect =
        |(parts, facts): (&Vec<Forecast>, _)| forecast::summary(parts).map(|summary| Prospect::new(&summary, facts));
    let prospects: Vec<Prospect> = forecasts.iter().zip(&facts).map(prospect).map(Option::unwrap_or_default).collect();
    for (candidate, prospect) in candidates.list.iter().zip(&prospects) {
        log::debug!("{:?}: {prospect:.2?}", candidate.origin);
    }
    let best = (0..prospects.len()).max_by(|&a, &b| prospects[a].gain.total_cmp(&prospects[b].gain)).unwrap_or(0);
    let (winner, prospect) = (candidates.list.swap_remove(best), prospects[best]);
    log::debug!("{:?} wins", winner.origin);

    let evidence = evidence::gather(work, analysis, &winner, candidates.weighting, closeup, prospect.gain)?;
    let (verdict, confidence) = verdict::decide(verdict::lack_of_evidence(analysis), &prospect, &evidence);
    let fade = match verdict == Verdict::Deblurred && wanted {
        true if trial.is_whole() => forecasts.swap_remove(best)[0].fade(),
        true => match Trial::of_frame(work.pyramid.picture, analysis, &winner, response)? {
            Some(whole) => whole.run(work, std::slice::from_ref(&winner), Forecast::new)?[0][0].fade(),
            None => None,
        },
        false => None,
    };
    Ok(Judgement { winner, verdict, confidence, evidence, fade })
}
