//! What the judge is shown of a photo, and the truth, in the form that `training/judge/samples.py` reads.

use std::iter;

use fastrand::Rng;

use super::case::{Case, SIDE};
use crate::analysis::analyse;
use crate::analysis::pyramid::Pyramid;
use crate::engine::Engine;
use crate::engine::cpu::Cpu;
use crate::estimate::fit::Workspace;
use crate::judge::facts::{FACTS, Facts};
use crate::judge::trial::Trial;
use crate::judge::verdict::lack_of_evidence;
use crate::model::shrink::shrunk;
use crate::{Monitor, Options, Picture, Result, job};

const MOST_CANDIDATES: usize = 7;

/// A grey picture, in the corner of a square of [`SIDE`].
fn bytes(picture: &Picture) -> Vec<u8> {
    let mut square = vec![0; SIDE * SIDE];
    for (row, pixels) in square.chunks_mut(SIDE).zip(picture.bytes().chunks(picture.width())) {
        row[..pixels.len()].copy_from_slice(pixels);
    }
    square
}

/// One random sample from `source`, which is in RGB, or nothing if the job would not look for its blur.
///
/// As floats: `scene`, whether the photo is as it was meant, the count of candidates, the side of the trial, and each candidate's
/// facts. Then as bytes the truth, the photo and each candidate's restoration. Zeros fill up each of these to its largest size.
pub fn trials(source: &Picture, scene: usize, seed: u64) -> Result<Vec<u8>> {
    let &Case { ref photo, ref truth, meant } = &Case::random(source, &mut Rng::with_seed(seed))?;
    let (engine, monitor): (&mut dyn Engine, _) = (&mut Cpu::default(), &Monitor::default());
    let work = &mut Workspace { engine, pyramid: Pyramid::new(photo), monitor, trace: Vec::new() };
    let mut analysis = analyse(work.engine, &mut work.pyramid)?;
    if lack_of_evidence(&analysis).is_some() {
        return Ok(Vec::new());
    }
    let (candidates, response) = job::estimate(work, &mut analysis, &Options::default())?;
    let trial = Trial::of_patches(photo, &analysis, &candidates.list, response)?;
    let facts = Facts::gather(work, &analysis, &candidates)?.of_each(&candidates, trial.step);
    let tried = trial.run(work, &candidates.list, |_, pictures| Ok(pictures.map(bytes)))?;

    // So small a photo is tried whole.
    let truth = bytes(&shrunk(truth, trial.parts[0].seen, trial.step)?.green());
    let counts = [scene, meant.into(), facts.len(), trial.parts[0].judged.width].map(|count| count as f32);
    let facts = facts.into_iter().chain(iter::repeat([0.0; FACTS])).take(MOST_CANDIDATES);
    let mut sample: Vec<u8> = counts.into_iter().chain(facts.flatten()).flat_map(f32::to_le_bytes).collect();
    let length = sample.len() + (2 + MOST_CANDIDATES) * SIDE * SIDE;
    sample.extend([&truth, &tried[0][0][0]].into_iter().chain(tried.iter().map(|parts| &parts[0][1])).flatten());
    sample.resize(length, 0);
    Ok(sample)
}
