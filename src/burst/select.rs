//! Which frames are used, and which of them gives the view.

use rayon::prelude::*;

use super::{BurstFrame, Mismatch};
use crate::Picture;
use crate::estimate::burst::align::Sketch;
use crate::model::shot::Homography;

/// The frames that match, the reference first and then by sharpness, each with its homography. Only beside a reference that is
/// `given` may they be of any size.
pub fn select(frames: &[Picture], given: Option<usize>, fates: &mut [BurstFrame]) -> Vec<(usize, Homography)> {
    let form = |index: usize| {
        (given.is_none().then(|| [frames[index].width(), frames[index].height()]), frames[index].channels())
    };
    let alike = |index: usize| (0..frames.len()).filter(move |&other| form(other) == form(index));
    let usual = given.or((0..frames.len()).rev().max_by_key(|&index| alike(index).count())).unwrap_or(0);
    let sharpness = |index: usize| Sketch::like(&frames[index], &frames[usual]).sharpness();
    let mut ranked: Vec<(f32, usize)> = alike(usual).map(|index| (-sharpness(index), index)).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    let ranked: Vec<usize> = ranked.into_iter().map(|rank| rank.1).collect();
    // The sharpest frame may be the stranger, so the reference must match at least half.
    let mut best = Vec::new();
    for reference in ranked.iter().copied().filter(|&index| given.is_none_or(|given| given == index)) {
        let aligned = aligned(frames, reference, &ranked);
        if aligned.len() > best.len() {
            best = aligned;
        }
        if 2 * best.len() > ranked.len() {
            break;
        }
    }
    for (index, fate) in fates.iter_mut().enumerate().filter(|(index, _)| best.iter().all(|kept| kept.0 != *index)) {
        fate.left_out = Some(if form(index) == form(usual) { Mismatch::Scene } else { Mismatch::Size });
    }
    // A copy has nothing to add, and its noise would not average out.
    let is_new = |at: &usize| best[..*at].iter().all(|earlier| frames[earlier.0] != frames[best[*at].0]);
    (0..best.len()).filter(is_new).map(|at| best[at]).collect()
}

/// The `reference`, and then those of the `ranked` frames that can be aligned with it.
fn aligned(frames: &[Picture], reference: usize, ranked: &[usize]) -> Vec<(usize, Homography)> {
    let sketch = |index: usize| Sketch::like(&frames[index], &frames[reference]);
    let (own, size) = (sketch(reference), |index: usize| [frames[index].width(), frames[index].height()]);
    let align = |&index: &usize| Some((index, own.align(&sketch(index), size(index) != size(reference))?));
    let others: Vec<(usize, Homography)> =
        ranked.par_iter().filter(|&&index| index != reference).filter_map(align).collect();
    [(reference, Homography::default())].into_iter().chain(others).collect()
}

/// The `chosen` frames as they lie beside another `reference`, which is one of them.
pub fn realigned(
    frames: &[Picture],
    chosen: &[(usize, Homography)],
    reference: usize,
    fates: &mut [BurstFrame],
) -> Vec<(usize, Homography)> {
    let ranked: Vec<usize> = chosen.iter().map(|shot| shot.0).collect();
    let kept = aligned(frames, reference, &ranked);
    for index in ranked.into_iter().filter(|&index| kept.iter().all(|shot| shot.0 != index)) {
        fates[index].left_out = Some(Mismatch::Scene);
    }
    kept
}
