//! The blur that the trained step finds: a grid, or one kernel that the paper's loop then refines.

use super::free_form::regrow;
use crate::analysis::pyramid::Weighting;
use crate::analysis::{Analysis, SEARCH_SIDE};
use crate::assess::evidence::{self, Surveyed};
use crate::assess::survey::{Survey, scale_for};
use crate::estimate::cells::Cells;
use crate::estimate::fit::Workspace;
use crate::estimate::knob;
use crate::estimate::uniform::{self, largest_blur};
use crate::model::blur::Blur;
use crate::{BlurKind, BlurModel, Evidence, Kernel, Light, Options, Result};

pub fn find(work: &mut Workspace<'_>, analysis: &Analysis, options: &Options) -> Result<(Blur, Evidence)> {
    let (whole, is_uniform) = (&analysis.whole, options.blur == BlurModel::Uniform);
    let largest = options.kernel_size.unwrap_or(Kernel::MAX_SIDE.min(whole.width).min(whole.height));
    let found = Cells::find(work, analysis, if is_uniform { 1 } else { knob("CELLS", 8.0) as usize }, largest)?;
    let in_light = options.light.map_or(found.model.light() > 0.0, |light| light == Light::Linear);
    let weighting = if in_light { Weighting::camera(work.pyramid.picture.tone()) } else { Weighting::STORED };
    let richest = analysis.structure.best_region(whole, SEARCH_SIDE).middle();
    let mut taps = found.taps_at(whole, richest);
    let _ = largest_blur;
    let (blur, surveyed) = if is_uniform {
        match if in_light { knob("REFINE", 0.0) } else { knob("REFINE0", 1.0) } as usize {
            0 => {}
            1 => taps = regrow(work, analysis, options, &taps, weighting)?,
            mode => taps = uniform::thinned(work, analysis, options, &taps, weighting, found.level, mode)?,
        }
        let survey = Survey::for_kernel(analysis, &taps, weighting);
        (
            Blur::Kernel(Kernel::from_plane(taps.clone())?),
            Surveyed::new(work, analysis, survey, BlurKind::FreeForm, taps)?,
        )
    } else {
        // A survey weighs one kernel, so it keeps to that kernel's own part of the frame.
        let scale = scale_for(analysis, &taps);
        let survey = Survey::of(vec![analysis.best_view(whole, SEARCH_SIDE, scale, weighting)]);
        (Blur::Grid(found.grid(whole)?), Surveyed::new(work, analysis, survey, BlurKind::Grid, taps)?)
    };
    Ok((blur, evidence::gather(work, analysis, &surveyed, 0.0, 0.0)?))
}
