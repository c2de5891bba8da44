//! Which candidate wins. All are tried on patches, and then the best kernel and the best field get a closer look.

use super::evidence::Closeup;
use super::facts::Facts;
use super::forecast::{self, Forecast};
use super::prospect::Prospect;
use super::trial::{Trial, step_for};
use crate::Result;
use crate::analysis::Analysis;
use crate::analysis::pyramid::Weighting;
use crate::estimate::candidates::{Candidate, Candidates};
use crate::estimate::fit::Workspace;
use crate::estimate::uniform::is_large;
use crate::model::response::Response;

/// There is a final if the best kernel and the best field promise gains within so many dB of each other.
const CLOSE: f32 = 0.75;
/// The judge cannot tell gains apart that differ by less.
const TIE: f32 = 0.1;
/// With less than this chance of a better result, nothing is worth a closer look.
const HOPELESS: f32 = 0.3;
/// The whole frame has a say in the final, unless it must be shrunk more than this many times as far as the patches.
const COARSEST_FRAME: usize = 2;

/// What one trial has shown of a candidate.
#[derive(Debug)]
pub struct Hearing {
    /// Its place in the list.
    pub index: usize,
    pub prospect: Prospect,
    pub forecasts: Vec<Forecast>,
    /// The gain, and any head start.
    score: f32,
}

#[derive(Debug)]
pub struct Contest<'a> {
    /// The winner, and then the others.
    pub heard: Vec<Hearing>,
    /// The one that the winner's forecasts are of.
    pub trial: Trial<'a>,
    pub closeup: Closeup,
}

/// Runs a `trial` of the candidates at these `indices`, and ranks them from the best down.
fn hear(
    work: &mut Workspace<'_>,
    trial: &Trial<'_>,
    known @ (candidates, _): (&Candidates, &Facts),
    indices: &[usize],
) -> Result<Vec<Hearing>> {
    Ok(ranked(trial.run(work, &candidates.some(indices), Forecast::new)?, trial, known, indices))
}

/// The same once they have been `tried`.
fn ranked(
    tried: Vec<Vec<Forecast>>,
    trial: &Trial<'_>,
    (candidates, facts): (&Candidates, &Facts),
    indices: &[usize],
) -> Vec<Hearing> {
    let facts = facts.of_each(candidates, trial.step);
    let weighed = |(forecasts, &index): (Vec<Forecast>, &usize)| {
        let prospect = forecast::summary(&forecasts).map(|it| Prospect::new(&it, &facts[index])).unwrap_or_default();
        log::debug!("{}: {prospect:.2?}", candidates.list[index].origin);
        Hearing { index, prospect, forecasts, score: prospect.gain + candidates.head_start(index) }
    };
    let mut heard: Vec<Hearing> = tried.into_iter().zip(indices).map(weighed).collect();
    heard.sort_by(|a, b| b.score.total_cmp(&a.score));
    heard
}

/// The best of those that were `heard`, and the best of the other kind, one kernel or a field, if that comes close.
fn finalists(heard: &[Hearing], varies: impl Fn(usize) -> bool) -> Vec<usize> {
    let rival = heard.iter().find(|other| varies(other.index) != varies(heard[0].index));
    let rival = rival.filter(|rival| rival.score > heard[0].score - CLOSE && heard[0].prospect.better > HOPELESS);
    [&heard[0]].into_iter().chain(rival).map(|hearing| hearing.index).collect()
}

/// Has the loop work on a grid that has had its `hearing`, and keeps the result unless that does worse in the same trial. A camera's
/// sharpened noise can draw the kernels towards a point.
fn refine(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    (trial, response): (&Trial<'_>, Response),
    (candidates, facts): (&mut Candidates, &mut Facts),
    hearing: &mut Hearing,
) -> Result<()> {
    let index = hearing.index;
    let Some(refined) = candidates.list[index].refined(work, analysis, Weighting::of(response))? else { return Ok(()) };
    let rough = std::mem::replace(&mut candidates.list[index], refined);
    facts.renew(work, analysis, index, &candidates.list[index])?;
    let again = hear(work, trial, (candidates, facts), &[index])?.remove(0);
    if again.prospect.gain > hearing.prospect.gain - TIE {
        *hearing = again;
        return Ok(());
    }
    hearing.score -= rough.lead;
    candidates.list[index] = Candidate { lead: 0.0, ..rough };
    facts.renew(work, analysis, index, &candidates.list[index])
}

/// The photo is taken to have this `response`. A grid among the finalists is refined.
pub fn contest<'a>(
    work: &mut Workspace<'a>,
    analysis: &Analysis,
    candidates: &mut Candidates,
    response: Response,
) -> Result<Contest<'a>> {
    let (photo, all): (_, Vec<usize>) = (work.pyramid.picture, (0..candidates.list.len()).collect());
    let mut trial = Trial::of_patches(photo, analysis, &candidates.list, response)?;
    let gather = |work: &mut Workspace<'_>| Facts::gather(work, analysis, candidates);
    let try_all = |work: &mut Workspace<'_>| trial.run(work, &candidates.list, Forecast::new);
    // A lone trial would leave a core idle. Several fill a GPU's lanes, and would get out of step beside other work.
    let is_lone = all.len() == 1 && trial.is_whole();
    let (mut facts, tried) = if is_lone { work.both(gather, try_all)? } else { (gather(work)?, try_all(work)?) };
    let facts = &mut facts;
    let mut heard = ranked(tried, &trial, (candidates, facts), &all);

    let mut finalists = finalists(&heard, |index| candidates.list[index].field.is_some());
    // A large photo's grid is not refined, and its frame would be shrunk too far to tell two apart.
    finalists.truncate(if is_large(analysis) { 1 } else { 2 });
    heard.sort_by_key(|hearing| !finalists.contains(&hearing.index));
    // If the photo was shrunk for a larger rival's sake, the trial did not show what the finalists do to fine detail.
    let list = candidates.some(&finalists);
    if 2 * step_for(&list) <= trial.step {
        trial = Trial::of_patches(photo, analysis, &list, response)?;
        heard.splice(..list.len(), hear(work, &trial, (candidates, facts), &finalists)?);
    }
    if heard[0].prospect.better > HOPELESS {
        for hearing in &mut heard[..list.len()] {
            refine(work, analysis, (&trial, response), (candidates, facts), hearing)?;
        }
        heard[..list.len()].sort_by(|a, b| b.score.total_cmp(&a.score));
    }

    // One kernel is at its best in the richest patches, where it was found.
    if list.len() > 1
        && !trial.is_whole()
        && let Some(frame) = Trial::of_frame(photo, analysis, &list[0], response)?
        && frame.step <= COARSEST_FRAME * trial.step
    {
        for Hearing { index, forecasts, score, .. } in hear(work, &frame, (candidates, facts), &finalists)? {
            let hearing = heard.iter_mut().find(|hearing| hearing.index == index).expect("all have been heard");
            (hearing.forecasts, hearing.score) = (forecasts, hearing.score + score);
        }
        heard[..list.len()].sort_by(|a, b| b.score.total_cmp(&a.score));
        trial = frame;
    }
    Ok(Contest { heard, trial, closeup: facts.closeup })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_final_is_between_a_kernel_and_a_field_that_comes_close() {
        // The last is the field.
        let finalists = |scores: [f32; 3], better: f32| {
            let prospect = Prospect { better, ..Prospect::default() };
            let heard = [0, 1, 2].map(|index| Hearing { index, prospect, forecasts: Vec::new(), score: scores[index] });
            finalists(&heard, |index| index == 2)
        };
        assert_eq!(finalists([3.0, 2.9, 2.5], 0.9), [0, 2]);
        assert_eq!(finalists([3.0, 2.9, 2.0], 0.9), [0]);
        assert_eq!(finalists([0.1, 0.0, -0.1], 0.1), [0]);
    }
}
