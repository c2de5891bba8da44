//! Kinds of blur, and their kernels.

use super::random::normal_pair;
use super::range::within;
use crate::model::plane::Plane;
use crate::{Kernel, Result};

/// Moments at which a path is known. At the longest they are still a fraction of a pixel apart.
const MOMENTS: usize = 4096;

/// The longest shake, line or disc. A shake is centred on its mean, so it may reach nearly this far to one side.
const MAX_SIZE: f32 = 199.0;

/// How often a shaking hand changes its course in one exposure. Three gives hooks and loops like recorded shakes.
const TURNS: f32 = 3.0;

/// A kind of blur. Lengths are in pixels, up to 199.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// A random camera path, with changes of pace and course.
    Shake {
        /// The longer side of the box round the path.
        size: f32,
    },
    /// Straight motion at an even pace.
    Line {
        /// From end to end.
        length: f32,
        /// Degrees anticlockwise from the horizontal.
        angle: f32,
    },
    /// Defocus.
    Disc {
        /// From rim to rim.
        diameter: f32,
    },
    /// A Gaussian.
    Gaussian {
        /// Its standard deviation, up to 30.
        sigma: f32,
    },
    /// Any kernel.
    Kernel(Kernel),
}

impl Shape {
    pub(super) fn kernel(&self, seed: u64) -> Result<Kernel> {
        match *self {
            Self::Shake { size } => within("the shake's size", size, 1.0, MAX_SIZE)?,
            Self::Line { length, angle } => {
                within("the line's length", length, 0.0, MAX_SIZE)?;
                within("the line's angle", angle, -360.0, 360.0)?;
            }
            Self::Disc { diameter } => {
                within("the disc's diameter", diameter, 1.0, MAX_SIZE)?;
                let radius = diameter / 2.0;
                return round(radius - 0.5, |squared| f32::from(squared <= radius * radius), 8);
            }
            Self::Gaussian { sigma } => {
                within("the Gaussian's sigma", sigma, 0.1, 30.0)?;
                return round(3.5 * sigma, |squared| (-0.5 * squared / (sigma * sigma)).exp(), 1);
            }
            Self::Kernel(ref kernel) => return Ok(kernel.clone()),
        }
        trace(&self.path(seed).unwrap_or_default())
    }

    /// Where a point of light lies at even moments, about its mean place. `None` if the blur is not motion.
    pub(super) fn path(&self, seed: u64) -> Option<Vec<[f32; 2]>> {
        match *self {
            Self::Shake { size } => Some(shake(size, seed)),
            Self::Line { length, angle } => {
                let (sin, cos) = angle.to_radians().sin_cos();
                let along = |moment: usize| length * ((moment as f32 + 0.5) / MOMENTS as f32 - 0.5);
                Some((0..MOMENTS).map(|moment| [along(moment) * cos, -along(moment) * sin]).collect())
            }
            _ => None,
        }
    }
}

impl Kernel {
    /// Straight motion of up to 199 pixels, at an `angle` in degrees anticlockwise from the horizontal.
    ///
    /// A camera's blur is never quite that, so a camera's photo is restored more gently than under an exact kernel.
    pub fn line(length: f32, angle: f32) -> Result<Self> {
        Shape::Line { length, angle }.kernel(0).map(Self::rough)
    }

    /// Defocus of up to 199 pixels from rim to rim. It is taken as a [`line`](Self::line) is.
    pub fn disc(diameter: f32) -> Result<Self> {
        Shape::Disc { diameter }.kernel(0).map(Self::rough)
    }

    fn rough(mut self) -> Self {
        self.is_rough = true;
        self
    }
}

/// A hand has inertia: its velocity is a random walk that is drawn back to rest.
fn shake(size: f32, seed: u64) -> Vec<[f32; 2]> {
    let mut random: fastrand::Rng = fastrand::Rng::with_seed(seed);
    let kept = 1.0 - TURNS / MOMENTS as f32;
    let (mut place, mut velocity): ([f32; 2], [f32; 2]) = ([0.0; 2], normal_pair(&mut random));
    let mut step = || {
        for (axis, kick) in normal_pair(&mut random).into_iter().enumerate() {
            velocity[axis] = kept * velocity[axis] + (1.0 - kept * kept).sqrt() * kick;
            place[axis] += velocity[axis];
        }
        place
    };
    let path: Vec<[f32; 2]> = (0..MOMENTS).map(|_| step()).collect();
    let values = |axis: usize| path.iter().map(move |place| place[axis]);
    let span = |axis: usize| values(axis).fold(f32::MIN, f32::max) - values(axis).fold(f32::MAX, f32::min);
    let scale = size / span(0).max(span(1));
    let mean: [f32; 2] = [0, 1].map(|axis| values(axis).sum::<f32>() / MOMENTS as f32);
    path.iter().map(|place| [0, 1].map(|axis| (place[axis] - mean[axis]) * scale)).collect()
}

/// The light that a point leaves along a path, shared among the four nearest taps at each moment.
fn trace(path: &[[f32; 2]]) -> Result<Kernel> {
    let reach = path.as_flattened().iter().fold(0.0, |most: f32, value| most.max(value.abs())).ceil() as usize;
    let mut taps = Plane::zeros(2 * reach + 1, 2 * reach + 1);
    for place in path {
        let [across, down] = place.map(|value| {
            let value = value + reach as f32;
            [(value as usize, 1.0 - value.fract()), (value.ceil() as usize, value.fract())]
        });
        for (y, share_y) in down {
            across.into_iter().for_each(|(x, share_x)| taps[(x, y)] += share_x * share_y);
        }
    }
    Kernel::from_plane(taps)
}

/// A kernel that depends on the squared distance from the middle, averaged over `points`² places in each tap.
fn round(reach: f32, profile: impl Fn(f32) -> f32, points: usize) -> Result<Kernel> {
    let reach = reach.ceil();
    let side = 2 * reach as usize + 1;
    let squares =
        |tap: usize| (0..points).map(move |i| (tap as f32 - reach + (i as f32 + 0.5) / points as f32 - 0.5).powi(2));
    Kernel::from_plane(Plane::from_fn(side, side, |x, y| {
        squares(y).flat_map(|down| squares(x).map(move |across| across + down)).map(&profile).sum()
    }))
}
