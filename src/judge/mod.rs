//! One judge picks the blur, says where its removal would harm, and gives the verdict.
//!
//! Parts of the photo are restored under each candidate. A network foresees the error of both, place by place, and a second, tiny
//! one weighs that with what else is known of the candidate. `training/judge` is the same in PyTorch.

mod contest;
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

use self::contest::{Contest, Hearing, contest};
use self::forecast::Forecast;
use self::prospect::Prospect;
use self::trial::Trial;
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
    mut candidates: Candidates,
    response: Response,
    wanted: bool,
) -> Result<Judgement> {
    work.monitor.report(Stage::Estimate, 0.8)?;
    let photo = work.pyramid.picture;
    let Contest { mut heard, trial, closeup } = contest(work, analysis, &mut candidates, response)?;
    let judged = |&Hearing { index, prospect, .. }: &Hearing| Judged {
        candidate: Candidate { cells: None, ..candidates.list[index].clone() },
        prospect,
    };
    let mut ranking: Vec<Judged> = heard.iter().map(judged).collect();
    ranking[1..].sort_by(|a, b| b.prospect.gain.total_cmp(&a.prospect.gain));
    let Judged { candidate: winner, prospect } = &ranking[0];
    log::debug!("{} wins", winner.origin);

    let lack = verdict::lack_of_evidence(analysis);
    let fades = wanted && verdict::deblurs(lack, prospect);
    let frame = if fades && !trial.is_whole() { Trial::of_frame(photo, analysis, winner, response)? } else { None };
    let (evidence, of_frame) = work.both(
        |work| evidence::gather(work, analysis, winner, candidates.weighting, closeup, prospect.gain),
        |work| frame.as_ref().map(|frame| frame.run(work, std::slice::from_ref(winner), Forecast::new)).transpose(),
    )?;
    let (verdict, confidence) = verdict::decide(lack, prospect, &evidence);
    let forecasts = of_frame.map_or_else(|| heard.swap_remove(0).forecasts, |mut of_each| of_each.remove(0));
    let trial = frame.unwrap_or(trial);
    let is_even = winner.field.is_none() && !response.is_linear();
    let fade = if fades && trial.is_whole() { forecasts[0].fade(is_even) } else { None };
    Ok(Judgement { ranking, verdict, confidence, evidence, fade, least_sure: trial.least_sure(&forecasts) })
}
