//! One judge picks the blur, says where its removal would harm, and gives the verdict.
//!
//! Parts of the photo are restored under each candidate. A network foresees the error of both, place by place, and a second, tiny
//! one weighs that with what else is known of the candidate. `training/judge` is the same in PyTorch.

mod evidence;
pub mod facts;
mod forecast;
pub mod light;
pub mod merge;
mod prospect;
#[cfg(test)]
mod tests;
pub mod trial;
pub mod verdict;

use std::ops::Range;

pub use self::evidence::closeup;
use self::forecast::Forecast;
use self::prospect::Prospect;
use self::trial::{Trial, step_for};
use crate::analysis::Analysis;
use crate::estimate::candidates::{Candidate, Candidates};
use crate::estimate::fit::Workspace;
use crate::model::plane::Plane;
use crate::model::response::Response;
use crate::{Evidence, Result, Stage, Verdict};

#[derive(Debug, Clone)]
pub struct Judged {
    pub candidate: Candidate,
    pub prospect: Prospect,
}

#[derive(Debug)]
pub struct Judgement {
    /// The winner, whatever the verdict, and then the others from the best down.
    pub ranking: Vec<Judged>,
    pub verdict: Verdict,
    /// The chance that its result is better than the photo.
    pub confidence: f32,
    pub evidence: Evidence,
    /// The share of the restoration that each part of the frame should get, if any should get less than all.
    pub fade: Option<Plane>,
    /// The place where it is least clear that the result is better.
    pub least_sure: Option<[f32; 2]>,
}

/// The photo is taken to have this `response`. A fade is worked out only if one is `wanted`, and the verdict is to deblur.
pub fn judge(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    candidates: Candidates,
    response: Response,
    wanted: bool,
) -> Result<Judgement> {
    work.monitor.report(Stage::Estimate, 0.8)?;
    let (photo, list) = (work.pyramid.picture, &candidates.list[..]);
    let closeup = closeup(work, analysis)?;
    let hearing = |work: &mut Workspace<'_>, heard: Range<usize>| {
        let trial = Trial::of_patches(photo, analysis, &list[heard.clone()], response)?;
        let facts = facts::gather(work, analysis, &candidates, closeup, trial.step)?;
        let weighed = |(parts, index): (Vec<Forecast>, usize)| {
            let prospect = forecast::summary(&parts).map(|it| Prospect::new(&it, &facts[index])).unwrap_or_default();
            log::debug!("{}: {prospect:.2?}", list[index].origin);
            (parts, prospect)
        };
        let tried = trial.run(work, &list[heard.clone()], Forecast::new);
        tried.map(|forecasts| (trial, forecasts.into_iter().zip(heard).map(weighed).collect::<Vec<_>>()))
    };
    let (mut trial, mut found) = hearing(work, 0..list.len())?;
    let head_start = |index: usize| candidates.favoured.filter(|favoured| favoured.0 == index).map_or(0.0, |it| it.1);
    let score = |index: usize| found[index].1.gain + head_start(index);
    let best = (0..list.len()).max_by(|&a, &b| score(a).total_cmp(&score(b))).unwrap_or(0);
    log::debug!("{} wins", list[best].origin);
    // If the photo was shrunk for a larger rival's sake, the trial did not show what the winner does to fine detail.
    if 2 * step_for(&list[best..=best]) <= trial.step {
        let mut closer;
        (trial, closer) = hearing(work, best..best + 1)?;
        found[best] = closer.remove(0);
    }
    let judged = |(candidate, &(_, prospect)): (Candidate, &(_, Prospect))| Judged { candidate, prospect };
    let mut ranking: Vec<Judged> = candidates.list.into_iter().zip(&found).map(judged).collect();
    ranking.swap(0, best);
    ranking[1..].sort_by(|a, b| b.prospect.gain.total_cmp(&a.prospect.gain));
    let Judged { candidate: winner, prospect } = &ranking[0];

    let evidence = evidence::gather(work, analysis, winner, candidates.weighting, closeup, prospect.gain)?;
    let (verdict, confidence) = verdict::decide(verdict::lack_of_evidence(analysis), prospect, &evidence);
    let mut forecasts = found.swap_remove(best).0;
    let fades = verdict == Verdict::Deblurred && wanted;
    if fades
        && !trial.is_whole()
        && let Some(whole) = Trial::of_frame(photo, analysis, winner, response)?
    {
        (forecasts, trial) = (whole.run(work, std::slice::from_ref(winner), Forecast::new)?.remove(0), whole);
    }
    let is_even = winner.field.is_none() && !response.is_linear();
    let fade = if fades && trial.is_whole() { forecasts[0].fade(is_even) } else { None };
    Ok(Judgement { ranking, verdict, confidence, evidence, fade, least_sure: trial.least_sure(&forecasts) })
}
