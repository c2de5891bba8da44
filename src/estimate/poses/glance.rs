//! A quick look at the corners, which spares most photos the search for poses.

use super::patches::{GRID, SHARED_FLOOR, learn_patches};
use crate::analysis::Analysis;
use crate::analysis::pyramid::{View, Weighting};
use crate::estimate::fit::Workspace;
use crate::estimate::schedules;
use crate::model::plane::Plane;
use crate::model::support::{extent, shrunk, with_room};
use crate::vb::kernels::Separate;
use crate::vb::turn::Aim;
use crate::{Method, Result};

/// The quick look at the corners shrinks the photo's longer side to this, and the kernel to at most that…
const GLANCE_SIDE: f32 = 512.0;
const GLANCE_EXTENT: f32 = 32.0;
/// …though to no less than this. It takes patches of this side…
const LEAST_EXTENT: f32 = 5.0;
const GLANCE_PATCH: f32 = 144.0;
/// …and goes on if the kernels of opposite corners correlate this much less than fully.
const DISAGREEMENT: f32 = 0.05;
/// A kernel of up to this extent hardly drifts by itself.
const STEADY_EXTENT: f32 = 15.0;

/// The scale at which the patches are looked at.
fn scale_for(analysis: &Analysis, uniform: &Plane) -> f32 {
    let (whole, blur) = (analysis.whole, extent(uniform) as f32);
    (GLANCE_SIDE / whole.width.max(whole.height) as f32).clamp(LEAST_EXTENT / blur, GLANCE_EXTENT / blur).min(1.0)
}

/// The patches, unless they would hold too little to tell so large a kernel.
pub fn telling_patches(analysis: &Analysis, uniform: &Plane, weighting: Weighting) -> Option<Vec<View>> {
    let scale = scale_for(analysis, uniform);
    let all = analysis.patches(GRID, GLANCE_PATCH / scale, scale, weighting);
    all[0].size().iter().all(|&side| side as f32 >= 4.0 * scale * extent(uniform) as f32).then_some(all)
}

/// Whether the kernel drifts apart in the opposite corners of `all` those patches, when each is left to itself.
pub fn corners_disagree(work: &mut Workspace<'_>, analysis: &Analysis, uniform: &Plane, all: &[View]) -> Result<bool> {
    let (whole, scale) = (analysis.whole, all[0].scale);
    let columns = GRID[usize::from(whole.width < whole.height)];
    // Of the cell in a corner and the two beside it, the richest.
    let corner = |[index, across, down]: [usize; 3]| {
        let richness = |view: &View| analysis.structure.richness(&view.rect);
        let beside = [all[across], all[down]].into_iter().filter(|view| richness(view) > 4.0 * richness(&all[index]));
        beside.max_by(|a, b| richness(a).total_cmp(&richness(b))).unwrap_or(all[index])
    };
    let (last, below) = (all.len() - 1, all.len() - columns);
    let corners = [
        [0, 1, columns],
        [last, last - 1, last - columns],
        [columns - 1, columns - 2, 2 * columns - 1],
        [below, below + 1, below - columns],
    ]
    .map(corner);
    let start = with_room(&shrunk(uniform, scale), 1.0, 0, usize::MAX);
    let mut blur = Separate::new(vec![start; 4]);
    learn_patches(
        work,
        analysis,
        &corners,
        &mut blur,
        &schedules::glance(&Method::default()),
        SHARED_FLOOR,
        Aim::Learn,
    )?;
    let unlike =
        |pair: &[Plane]| 1.0 - pair[0].dot(&pair[1]) / (pair[0].sum_of_squares() * pair[1].sum_of_squares()).sqrt();
    // A kernel that is large beside its patch drifts by itself.
    let allowed = DISAGREEMENT * (scale * extent(uniform) as f32 / STEADY_EXTENT).max(1.0).powi(2);
    let unlikeness = [unlike(&blur.kernels[..2]), unlike(&blur.kernels[2..])];
    log::debug!("opposite corners differ by {unlikeness:.3?}; {allowed:.3} is allowed");
    Ok(0.5 * (unlikeness[0] + unlikeness[1]) > allowed)
}
