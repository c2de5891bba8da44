//! Whether a blur took place in linear light or in the stored values.
//!
//! A crop is restored both ways. The wrong way leaves halos beside bright edges, so its result is the busier.

use super::Estimator;
use super::pyramid::{Pyramid, View};
use super::support::{centred, extent};
use super::survey::{Cell, cells};
use crate::model::plane::{Plane, Rect};
use crate::restore::admm::Tuning;
use crate::restore::restore;
use crate::restore::tiling::USUAL_SIDE;
use crate::{Light, Monitor, Picture, Result};

/// The side of the crop, unless the kernel needs more.
const SIDE: usize = 352;
/// A quick, smooth restoration shows halos well enough.
const ITERATIONS: usize = 8;
const LEAST_WEIGHT: f32 = 4e-4;
/// Slopes with a mean square below this are calm.
const CALM: f32 = 1e-4;
/// Cameras blur in linear light, so in a JPEG that wins even where it is this much the busier.
const BENEFIT: f32 = 0.04;

impl Estimator<'_> {
    /// `kernel_at` gives the kernel at a place of the photo.
    pub fn likelier_light(&mut self, kernel_at: &dyn Fn([f32; 2]) -> Plane) -> Result<Light> {
        if self.pyramid.picture.tone().is_linear() {
            return Ok(Light::Linear);
        }
        let taps: Plane = centred(&kernel_at(self.survey.best_region(&self.pyramid.whole(), SIDE).middle()));
        let crop: Picture =
            self.pyramid.picture.cropped(self.survey.best_region(&self.pyramid.whole(), SIDE.max(3 * extent(&taps))));
        let usual: Tuning = Tuning::new(self.grain.effective, 1.0);
        let tuning: Tuning = Tuning { weight: usual.weight + LEAST_WEIGHT, iterations: ITERATIONS, ..usual };
        let view: View = View { rect: Rect::whole(crop.width(), crop.height()), scale: 0.5, light: Light::Encoded };
        let mut busyness = |light: Light| -> Result<f32> {
            self.options.monitor.check()?;
            let restored: Picture = restore(self.engine, &crop, &taps, light, tuning, USUAL_SIDE, &Monitor::default())?;
            let cells: Vec<Cell> = cells(self.engine, &mut Pyramid::new(&restored), view)?.1;
            Ok(cells.iter().map(|cell| (cell[0] + cell[1] + CALM).ln()).sum::<f32>() / cells.len().max(1) as f32)
        };
        let excess: f32 = busyness(Light::Linear)? - busyness(Light::Encoded)?;
        self.pyramid.forget();
        Ok(if excess < if self.grain.compressed { BENEFIT } else { 0.0 } { Light::Linear } else { Light::Encoded })
    }
}
