//! What the photo's power spectrum says of a blur.
//!
//! The variational loop goes by bold edges, and a scene's own lines and soft edges can mislead it. The spectrum holds what
//! it leaves out: fine texture, in which a blur leaves its zeros whatever the scene. It says nothing of a kernel's phase, so it
//! can find a disc or a line, and mend a kernel, but not find one.

mod basis;
mod measure;
mod polish;
mod scene;

use self::basis::Basis;
use self::scene::{Observed, Scene};
use crate::model::plane::Plane;
use crate::model::support::{gaussian, on_level, point};

/// The widths of the soft blobs that a kernel must beat, in pixels of the view.
const BLOBS: [f32; 3] = [0.6, 1.2, 2.4];

/// The smoothed power of the differences of one view.
#[derive(Debug)]
pub struct Spectrum {
    basis: Basis,
    observed: Observed,
    pub scale: f32,
}

impl Spectrum {
    /// How far the spectrum is from any that `taps`, which are at the photo's size, could leave of a scene. It is the
    /// logarithm of a divergence, so differences compare from photo to photo.
    pub fn misfit(&self, taps: &Plane) -> f32 {
        self.misfit_in_view(&on_level(taps, 1.0, self.scale))
    }

    /// The least misfit of no blur and of any soft blob, which a scene and a lens can feign.
    pub fn plain_misfit(&self) -> f32 {
        BLOBS
            .iter()
            .map(|&sigma| self.misfit_in_view(&gaussian(sigma)))
            .fold(self.misfit_in_view(&point(1, 1)), f32::min)
    }

    fn misfit_in_view(&self, taps: &Plane) -> f32 {
        Scene::likeliest(&self.basis, &self.observed, &self.basis.passed_by(taps)).1.ln()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::analyse;
    use crate::analysis::pyramid::{Pyramid, Weighting};
    use crate::engine::tests::{engines, leaves};
    use crate::estimate::fit::Workspace;
    use crate::model::support::shrunk;
    use crate::simulate::{Shape, Simulation};
    use crate::{Light, Monitor};

    #[test]
    fn the_true_kernel_fits_best_and_a_thick_one_is_thinned() {
        let simulation =
            Simulation { noise: 0.003, light: Light::Encoded, seed: 2, ..Simulation::new(Shape::Shake { size: 13.0 }) };
        let (photo, truth) =
            (simulation.apply(&leaves(256, 256, 1)).unwrap(), simulation.kernel().unwrap().plane().clone());
        for engine in &mut engines() {
            let mut work = Workspace {
                engine: engine.as_mut(),
                pyramid: Pyramid::new(&photo),
                monitor: &Monitor::default(),
                trace: Vec::new(),
            };
            let analysis = analyse(work.engine, &mut work.pyramid).unwrap();
            let spectrum = Spectrum::measure(&mut work, &analysis, 1.0, 32, Weighting::STORED).unwrap();
            let (own, thick) = (spectrum.misfit(&truth), truth.padded(3).smoothed(0.9));
            assert!(own < spectrum.plain_misfit() - 0.5, "{own}");
            for wrong in [truth.transposed(), shrunk(&truth, 0.75), shrunk(&truth, 1.3), thick.clone()] {
                assert!(own < spectrum.misfit(&wrong) - 0.2, "{own} against {}", spectrum.misfit(&wrong));
            }
            let error = |mut taps: Plane| {
                taps.add(-1.0, &truth.padded(5));
                taps.sum_of_squares()
            };
            let [before, after] = [thick.padded(2), spectrum.polished(&thick, 0.0)].map(error);
            assert!(after < 0.9 * before, "{before} to {after}");
        }
    }
}
