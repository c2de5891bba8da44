//! The blur that the trained step finds: a grid, or one kernel that the paper's loop then refines.

use super::free_form::{LEAST_KEPT, levels_to};
use crate::analysis::pyramid::{Weighting, scale_of};
use crate::analysis::{Analysis, SEARCH_SIDE};
use crate::assess::evidence::{self, Surveyed};
use crate::assess::survey::{Survey, scale_for};
use crate::estimate::cells::{Cells, Layout};
use crate::estimate::driver::{Candidate, coarse_to_fine};
use crate::estimate::fit::Workspace;
use crate::estimate::schedules;
use crate::estimate::trained::is_linear;
use crate::estimate::uniform::{Uniform, finish, largest_blur};
use crate::model::grid::Grid;
use crate::model::plane::Plane;
use crate::model::support::{extent, shrunk, trimmed};
use crate::{BlurKind, BlurModel, Evidence, Kernel, Light, Options, Result};

/// The loop starts on the level where the step's kernel spans this many pixels: coarse enough to regrow a lost tail.
const START_EXTENT: f32 = 24.0;
/// For that, it allows for a blur of this many times the extent, and so many pixels more.
const ROOM_FACTOR: f32 = 1.5;
const ROOM: f32 = 6.0;

#[derive(Debug)]
pub struct Found {
    /// The frame's kernel or, with a grid, that of its richest part.
    pub taps: Plane,
    pub grid: Option<Grid>,
    /// What speaks for that kernel.
    pub evidence: Evidence,
}

pub fn find(work: &mut Workspace<'_>, analysis: &Analysis, options: &Options) -> Result<Found> {
    let (whole, is_uniform) = (&analysis.whole, options.blur == BlurModel::Uniform);
    let most = options.kernel_size.unwrap_or(Kernel::MAX_SIDE.min(whole.width).min(whole.height));
    let cells = Cells::find(work, analysis, if is_uniform { Layout::ONE } else { Layout::GRID })?;
    let in_light = options.light.map_or(is_linear(cells.model.light), |light| light == Light::Linear);
    let weighting = if in_light { Weighting::camera(work.pyramid.picture.tone()) } else { Weighting::STORED };
    let taps = cells.taps_at(analysis.structure.best_region(whole, SEARCH_SIDE).middle(), most);
    let (surveyed, grid) = if is_uniform {
        let taps = trimmed(&refined(work, analysis, options, &taps, weighting)?, most);
        let survey = Survey::for_kernel(analysis, &taps, weighting);
        (Surveyed::new(work, analysis, survey, BlurKind::FreeForm, taps)?, None)
    } else {
        // A survey weighs one kernel, so it keeps to that kernel's own part of the frame.
        let survey = Survey::of(vec![analysis.best_view(whole, SEARCH_SIDE, scale_for(analysis, &taps), weighting)]);
        (Surveyed::new(work, analysis, survey, BlurKind::Grid, taps)?, Some(cells.grid(whole, most)?))
    };
    Ok(Found { evidence: evidence::gather(work, analysis, &surveyed, 0.0, 0.0)?, taps: surveyed.taps, grid })
}

/// What the paper's loop makes of `taps`, which are at the photo's size.
fn refined(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    options: &Options,
    taps: &Plane,
    weighting: Weighting,
) -> Result<Plane> {
    let (level, search) = (levels_to(taps, START_EXTENT), schedules::restart(&options.method));
    let limit = largest_blur(&analysis.whole).max(taps.width).max(taps.height) as f32;
    let (largest, taps) = ((ROOM_FACTOR * extent(taps) as f32 + ROOM).min(limit), shrunk(taps, scale_of(level)));
    let model = Uniform { taps, weighting, largest, search, options, least_kept: LEAST_KEPT[0], cautious: false };
    let mut found = Candidate::new(model, level);
    coarse_to_fine(work, analysis, &mut found, 0)?;
    finish(work, analysis, found)
}
