//! Where else a kernel holds that was found in one region of a photo.

use crate::analysis::analyse;
use crate::analysis::pyramid::{Pyramid, View, Weighting};
use crate::analysis::sketch::Sketch;
use crate::engine::Engine;
use crate::estimate::fit::Workspace;
use crate::estimate::survey::{Place, Survey, scale_for, spread_over};
use crate::model::plane::Plane;
use crate::model::support::extent;
use crate::{Monitor, Picture, Report, Result};

/// The most pixels that are surveyed, and along one side.
const AREA: f32 = 600_000.0;
const SIDE: f32 = 1600.0;
/// A kernel that then spans fewer pixels cannot be told from no blur.
const LEAST_EXTENT: f32 = 4.0;
/// From the first gain up to the second, the restoration fades in. Away from its region a kernel must prove itself.
const FADE: [f32; 2] = [0.1, 0.25];

/// The share of the restoration by the kernel in `report` that each place deserves, as a map over the whole frame.
pub fn holding(engine: &mut dyn Engine, picture: &Picture, report: &Report, monitor: &Monitor) -> Result<Plane> {
    let mut work = Workspace { engine, pyramid: Pyramid::new(picture), monitor, trace: Vec::new() };
    let mut analysis = analyse(work.engine, &mut work.pyramid)?;
    analysis.sketch = Sketch::new(work.engine, &mut work.pyramid)?;
    let (rect, taps) = (analysis.whole, report.kernel.plane());
    let scale = scale_for(&analysis, taps).min(rect.scale_within(AREA, SIDE));
    if extent(taps) as f32 * scale < LEAST_EXTENT {
        return Ok(Plane::zeros(1, 1));
    }
    let survey = Survey::of(vec![View { rect, scale, weighting: Weighting::of(report.response()) }]);
    let places = survey.under(&mut work, &analysis, taps)?;
    let gains = spread_over(
        &rect,
        &survey,
        &places,
        |place: &Place| if place.lit { place.gain.min(FADE[0]) } else { place.gain },
    );
    Ok(gains.map(|gain| ((gain - FADE[0]) / (FADE[1] - FADE[0])).clamp(0.0, 1.0)))
}
