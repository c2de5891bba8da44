//! What the judge is shown of a photo, and the truth, in the form that `training/judge/samples.py` reads.

use fastrand::Rng;

use super::case::Case;
use crate::analysis::analyse;
use crate::analysis::pyramid::Pyramid;
use crate::engine::Engine;
use crate::engine::cpu::Cpu;
use crate::estimate::fit::Workspace;
use crate::judge::closeup;
use crate::judge::facts::gather;
use crate::judge::trial::Trial;
use crate::judge::verdict::lack_of_evidence;
use crate::model::picture::{Sample, with_samples};
use crate::model::shrink::shrunk;
use crate::{Monitor, Options, Picture, Result, job};

fn bytes(picture: &Picture) -> Vec<u8> {
    let pixels = picture.channels().count();
    with_samples!(picture.samples(), samples => samples.iter().step_by(pixels).map(|sample| u8::nearest(sample.unit())).collect())
}

/// One random sample from `source`, which is in RGB, or nothing if the job would not look for its blur.
///
/// As floats: `scene`, whether the photo is as it was meant, the counts of candidates and of parts, each part's width and height, and
/// each candidate's facts. Then as bytes, part by part: the truth, the photo and each candidate's restoration.
pub fn trials(source: &Picture, scene: usize, seed: u64) -> Result<Vec<u8>> {
    let &Case { ref photo, ref truth, meant } = &Case::random(source, &mut Rng::with_seed(seed))?;
    let (engine, monitor): (&mut dyn Engine, _) = (&mut Cpu::default(), &Monitor::default());
    let work = &mut Workspace { engine, pyramid: Pyramid::new(photo), monitor, trace: Vec::new() };
    let mut analysis = analyse(work.engine, &mut work.pyramid)?;
    if lack_of_evidence(&analysis).is_some() {
        return Ok(Vec::new());
    }
    let (candidates, response) = job::estimate(work, &mut analysis, &Options::default())?;
    let (trial, closeup) =
        (Trial::of_patches(photo, &analysis, &candidates.list, response)?, closeup(work, &analysis)?);
    let facts = gather(work, &analysis, &candidates, closeup, trial.step)?;
    let tried = trial.run(work, &candidates.list, |_, pictures| Ok(pictures.map(bytes)))?;

    let sides = trial.parts.iter().flat_map(|part| [part.judged.width, part.judged.height]);
    let counts =
        [scene, meant.into(), facts.len(), trial.parts.len()].into_iter().chain(sides).map(|count| count as f32);
    let mut sample: Vec<u8> = counts.chain(facts.concat()).flat_map(f32::to_le_bytes).collect();
    for (index, part) in trial.parts.iter().enumerate() {
        sample.extend(bytes(&shrunk(truth, part.seen, trial.step)?.green().cropped(part.judged)));
        sample.extend(&tried[0][index][0]);
        sample.extend(tried.iter().flat_map(|parts| &parts[index][1]));
    }
    Ok(sample)
}
