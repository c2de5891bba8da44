//! What the judge is shown of a photo, and the truth, in the form that `training/judge/samples.py` reads.

use std::iter;
use std::ops::RangeInclusive;

use fastrand::Rng;

use super::case::{Case, SIDE};
use crate::analysis::analyse;
use crate::analysis::pyramid::Pyramid;
use crate::engine::Engine;
use crate::engine::cpu::Cpu;
use crate::estimate::fit::Workspace;
use crate::judge::facts::{FACTS, Facts};
use crate::judge::trial::{Trial, step_for};
use crate::judge::verdict::lack_of_evidence;
use crate::model::plane::Rect;
use crate::model::shrink::shrunk;
use crate::{Monitor, Options, Picture, Result, job};

const MOST_CANDIDATES: usize = 7;
/// The factors by which a large photo is shrunk, as a real one is for its fade.
const FRAME_STEPS: RangeInclusive<usize> = 2..=4;

/// A grey picture, in the corner of a square of [`SIDE`].
fn bytes(picture: &Picture) -> Vec<u8> {
    let mut square = vec![0; SIDE * SIDE];
    for (row, pixels) in square.chunks_mut(SIDE).zip(picture.bytes().chunks(picture.width())) {
        row[..pixels.len()].copy_from_slice(pixels);
    }
    square
}

/// The samples of one random photo from `source`, which is in RGB: none if the job would not look for its blur, and of a large photo both
/// its middle and all of it, shrunk.
///
/// As floats: `scene`, whether the photo is as it was meant, the count of candidates, the side of the trial, and each candidate's
/// facts. Then as bytes the truth, the photo and each candidate's restoration. Zeros fill up each of these to its largest size.
pub fn trials(source: &Picture, scene: usize, seed: u64) -> Result<Vec<u8>> {
    let random = &mut Rng::with_seed(seed);
    of_case(&Case::random(source, random)?, scene, random.usize(FRAME_STEPS))
}

/// A large photo's frame is shrunk by `frame_step`, or by more if its blur is long.
fn of_case(&Case { ref photo, ref truth, meant }: &Case, scene: usize, frame_step: usize) -> Result<Vec<u8>> {
    let (engine, monitor): (&mut dyn Engine, _) = (&mut Cpu::default(), &Monitor::default());
    let work = &mut Workspace { engine, pyramid: Pyramid::new(photo), monitor, trace: Vec::new() };
    let mut analysis = analyse(work.engine, &mut work.pyramid)?;
    if lack_of_evidence(&analysis).is_some() {
        return Ok(Vec::new());
    }
    let (candidates, response) = job::estimate(work, &mut analysis, &Options::default())?;
    let facts = Facts::gather(work, &analysis, &candidates)?;
    let (whole, step) = (analysis.whole, step_for(&candidates.list));
    let middle = Rect::around(whole.middle(), SIDE * step, [whole.width, whole.height]);
    let frame = (whole.width > SIDE).then(|| (whole, frame_step.max(step + 1)));

    let mut samples = Vec::new();
    for (rect, step) in iter::once((middle, step)).chain(frame) {
        let trial = Trial::new(photo, &analysis, &[[rect; 2]], step, response)?;
        let tried = trial.run(work, &candidates.list, |_, pictures| Ok(pictures.map(bytes)))?;
        let truth = bytes(&shrunk(truth, rect, step)?.green());
        let counts = [scene, meant.into(), tried.len(), trial.parts[0].judged.width].map(|count| count as f32);
        let facts = facts.of_each(&candidates, step).into_iter().chain(iter::repeat([0.0; FACTS]));
        samples.extend(counts.into_iter().chain(facts.take(MOST_CANDIDATES).flatten()).flat_map(f32::to_le_bytes));
        let length = samples.len() + (2 + MOST_CANDIDATES) * SIDE * SIDE;
        samples.extend([&truth, &tried[0][0][0]].into_iter().chain(tried.iter().map(|parts| &parts[0][1])).flatten());
        samples.resize(length, 0);
    }
    Ok(samples)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::tests::leaves;
    use crate::simulate::{Shape, Simulation};

    #[test]
    fn a_large_photo_gives_its_middle_and_its_shrunk_frame_each_beside_its_own_truth() {
        let truth = leaves(SIDE + 96, SIDE + 96, 1);
        let photo = Simulation { noise: 0.004, ..Simulation::new(Shape::Shake { size: 13.0 }) }.apply(&truth).unwrap();
        let samples = of_case(&Case { photo, truth, meant: false }, 5, 3).unwrap();
        let head = 4 * (4 + MOST_CANDIDATES * FACTS);
        let length = head + (2 + MOST_CANDIDATES) * SIDE * SIDE;
        assert_eq!(samples.len(), 2 * length);
        for (sample, side) in samples.chunks(length).zip([SIDE, (SIDE + 96) / 3]) {
            let counts: Vec<f32> = bytemuck::pod_collect_to_vec(&sample[..16]);
            assert_eq!([counts[0], counts[3]], [5.0, side as f32]);
            let planes: Vec<&[u8]> = sample[head..].chunks(SIDE * SIDE).collect();
            let error = |plane: &[u8]| plane.iter().zip(planes[0]).map(|(a, b)| u64::from(a.abs_diff(*b))).sum::<u64>();
            assert!(error(planes[2]) < error(planes[1]), "at a side of {side}");
        }
    }
}
