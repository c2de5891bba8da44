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
    let sketch = |index: usize| Sketch::like(&frames[index], &frames[usual]);
    let mut ranked: Vec<(f32, usize)> = alike(usual).map(|index| (-sketch(index).sharpness(), index)).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    // The sharpest frame may be the stranger, so the reference must match at least half.
    let mut best = Vec::new();
    for reference in ranked.iter().map(|rank| rank.1).filter(|&index| given.is_none_or(|given| given == index)) {
        let own = sketch(reference);
        let is_scaled = |index: usize| {
            [frames[index].width(), frames[index].height()] != [frames[usual].width(), frames[usual].height()]
        };
        let others = ranked.par_iter().map(|rank| rank.1).filter(|&index| index != reference);
        let aligned: Vec<(usize, Homography)> =
            others.filter_map(|index| Some((index, own.align(&sketch(index), is_scaled(index))?))).collect();
        if aligned.len() >= best.len() {
            best = [(reference, Homography::default())].into_iter().chain(aligned).collect();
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
