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
use self::scene::Scene;
use crate::model::plane::Plane;
use crate::model::support::{gaussian, on_level, point};

/// The widths of the soft blobs that a kernel must beat, in pixels of the view.
const BLOBS: [f32; 3] = [0.6, 1.2, 2.4];

/// The smoothed power of the differences of one view.
#[derive(Debug)]
pub struct Spectrum {
    basis: Basis,
    power: Vec<f32>,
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
        Scene::likeliest(&self.basis, &self.power, &self.basis.passed_by(taps)).1.ln()
    }
}
