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

mod expose;
mod shape;
mod smear;
#[cfg(test)]
mod tests;

pub use shape::Shape;

use crate::{Error, Kernel, Light, Picture, Result};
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
}

impl Simulation {
    /// A blur in linear light, with no roll and no noise.
    pub fn new(shape: Shape) -> Self {
        Self { shape, roll: 0.0, noise: 0.0, seed: 0, light: Light::Linear }
    }

    /// The blur at the middle of the frame, which with no roll is the blur everywhere. Checks every setting.
    pub fn kernel(&self) -> Result<Kernel> {
        within("noise", self.noise, 0.0, 1.0)?;
        within("roll", self.roll, -10.0, 10.0)?;
        if self.roll != 0.0 && !matches!(self.shape, Shape::Shake { .. } | Shape::Line { .. }) {
            return Err(Error::Setting("roll needs a moving camera: a shake or a line".into()));
        }
        self.shape.kernel(self.seed)
    }

    /// The blurred picture, of the same size and depth. The scene is mirrored beyond the frame, and alpha is kept.
    pub fn apply(&self, picture: &Picture) -> Result<Picture> {
        let kernel: Kernel = self.kernel()?;
        let smear: Smear = match self.shape.path(self.seed).filter(|_| self.roll != 0.0) {
            Some(path) => Smear::poses(&path, self.roll.to_radians(), picture.width(), picture.height()),
            None => Smear::Kernel(kernel),
        };
        expose::expose(picture, &smear, self)
    }
}

fn within(name: &str, value: f32, least: f32, most: f32) -> Result<()> {
    if (least..=most).contains(&value) {
        Ok(())
    } else {
        Err(Error::Setting(format!("{name} must be from {least} to {most}, not {value}")))
    }
}

/// Two independent standard normal numbers, by Box and Muller's method.
fn normal_pair(random: &mut fastrand::Rng) -> [f32; 2] {
    let radius: f32 = (-2.0 * (1.0 - random.f32()).ln()).sqrt();
    let (sin, cos): (f32, f32) = (std::f32::consts::TAU * random.f32()).sin_cos();
    [radius * cos, radius * sin]
}
