//! Blurring sharp pictures on purpose, to test and to measure with.
//!
//! ```
//! use gpudeblur::simulate::{Shape, Simulation};
//! use gpudeblur::{Channels, Picture, Samples};
//!
//! let mut point = vec![0.0; 9 * 9];
//! point[4 * 9 + 4] = 1.0;
//! let sharp = Picture::new(9, 9, Channels::Grey, Samples::F32(point))?;
//!
//! let mut simulation = Simulation::new(Shape::Disc { diameter: 5.0 });
//! simulation.noise = 0.01;
//! let blurred = simulation.apply(&sharp)?;
//! assert_eq!((blurred.width(), simulation.kernel()?.width()), (9, 5));
//! # Ok::<(), gpudeblur::Error>(())
//! ```

mod camera;
mod develop;
mod expose;
pub(crate) mod optics;
mod overlay;
pub(crate) mod photograph;
mod radiance;
pub(crate) mod random;
mod range;
pub(crate) mod scene;
mod shape;
mod smear;
#[cfg(test)]
mod tests;
pub(crate) mod trajectory;
mod varying;

pub use camera::Camera;
pub use shape::Shape;

use crate::{Error, Kernel, Light, Picture, Result, ToneCurve};
use expose::Exposure;
use range::within;
use smear::Smear;

/// One exposure: a blur, then noise. The same settings always give the same picture.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Simulation {
    /// The blur at the middle of the frame.
    pub shape: Shape,
    /// Degrees through which the picture turns about its middle, at an even pace, during a shake or a line.
    /// Positive is anticlockwise. From -10 to 10.
    pub roll: f32,
    /// The standard deviation of Gaussian noise added to the stored values, where white is 1.
    pub noise: f32,
    /// Chooses the shake's path and the noise.
    pub seed: u64,
    /// The values in which the blur takes place.
    pub light: Light,
    /// The camera that takes the picture, if it is to be like a real one. It blurs in linear light.
    pub camera: Option<Camera>,
}

impl Simulation {
    /// A blur in linear light, with no roll and no noise.
    pub fn new(shape: Shape) -> Self {
        Self { shape, roll: 0.0, noise: 0.0, seed: 0, light: Light::Linear, camera: None }
    }

    /// The blur at the middle of the frame, which with no roll is the blur everywhere. Checks every setting.
    pub fn kernel(&self) -> Result<Kernel> {
        within("noise", self.noise, 0.0, 1.0)?;
        within("roll", self.roll, -10.0, 10.0)?;
        if self.roll != 0.0 && !matches!(self.shape, Shape::Shake { .. } | Shape::Line { .. }) {
            return Err(Error::Setting("roll needs a moving camera: a shake or a line".into()));
        }
        if self.camera.is_some() && self.light != Light::Linear {
            return Err(Error::Setting("a camera blurs in linear light, not in the encoded values".into()));
        }
        self.camera.as_ref().map(Camera::validate).transpose()?;
        self.shape.kernel(self.seed)
    }

    /// The blurred picture, of the same size and depth. The scene is mirrored beyond the frame, and alpha is kept.
    pub fn apply(&self, picture: &Picture) -> Result<Picture> {
        let kernel = self.kernel()?;
        let smear = match self.shape.path(self.seed).filter(|_| self.roll != 0.0) {
            Some(path) => Smear::poses(&path, self.roll.to_radians(), picture.width(), picture.height()),
            None => Smear::Kernel(kernel),
        };
        let expose = |sharp: &Picture, light: Light, noise: f32| {
            let tone = if light == Light::Linear { sharp.tone().clone() } else { ToneCurve::linear() };
            Exposure { sharp, smear: &smear, tone, noise, seed: self.seed }.picture()
        };
        let Some(camera) = &self.camera else { return Ok(expose(picture, self.light, self.noise)) };
        let light = expose(&radiance::radiance(picture, camera, self.seed)?, Light::Linear, 0.0);
        let taken = develop::develop(&light, picture, camera, self.seed)?;
        match self.noise {
            0.0 => Ok(taken),
            noise => {
                let still = Self::new(Shape::Kernel(Kernel::identity()));
                Self { noise, seed: self.seed, light: Light::Encoded, ..still }.apply(&taken)
            }
        }
    }

    /// What a perfect restoration would give: the same exposure held still, with no noise and no compression.
    pub fn still(&self, picture: &Picture) -> Result<Picture> {
        let Some(camera) = &self.camera else { return Ok(picture.clone()) };
        camera.validate()?;
        develop::develop(&radiance::radiance(picture, camera, self.seed)?, picture, &camera.noiseless(), self.seed)
    }
}
