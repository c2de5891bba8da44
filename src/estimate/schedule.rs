//! How many updates a level gets, and under which model of the residual.

use super::qp::Penalty;
use crate::engine::Belief;
use crate::{Inference, Method, Noise, Preset};

/// The residual's spectrum is taken to be λ·(1 + `picture`·P + `roughness`·|D|² + `texture`·|K|²).
#[derive(Debug, Clone, Copy, Default)]
pub struct Colour {
    /// P is the photo's own smoothed spectrum, with mean 1: its dominant lines and shading then count less.
    pub picture: f32,
    /// Differencing colours white sensor noise.
    pub roughness: f32,
    /// Fine texture is left out of the sparse μ, and reaches the residual through the blur.
    pub texture: f32,
}

#[derive(Debug, Clone, Copy)]
pub struct Schedule<'a> {
    pub method: &'a Method,
    pub updates: usize,
    /// Updates of ω and C before each kernel update.
    pub reweightings: usize,
    /// Steps of conjugate gradients after each of those.
    pub steps: usize,
    /// Follows the paper to the letter: ω is carried on, the solve for μ masks at every step, each tap has its
    /// own cⱼ, and the kernel's sum is free.
    pub literal: bool,
    pub curl: f32,
    pub mix: f32,
    /// The share of the kernel's last change that is added again.
    pub momentum: f32,
    pub colour: Colour,
    /// A residual whose square is this many times the mean counts half.
    pub outlier: f32,
    /// λ at first, as a share of the differences' mean square.
    pub first_noise: f32,
    /// Added to λ at first, as such a share, and fading: only the boldest edges take part until the kernel has a shape.
    pub haze: f32,
    /// Keeps λ where it starts, so that two kernels are weighed on equal terms.
    pub holds_noise: bool,
    /// The variance of the sensor's noise in a difference.
    pub sensor: f32,
    /// d/n, where white is 1.
    pub floor: f32,
    pub penalty: Penalty,
}

/// What is left of the haze after each update.
const HAZE_DECAY: f32 = 0.85;
/// The weight of |D|² for each part of sensor noise in a part of signal: λ comes to about a quarter of the signal.
const SENSOR_ROUGHNESS: f32 = 2.0;
/// Annealing starts from this λ.
const ANNEALING_START: f32 = 1e-2;

impl<'a> Schedule<'a> {
    /// For a kernel that has no shape yet: many quick updates.
    pub fn search(method: &'a Method) -> Self {
        Self {
            method,
            updates: 18,
            reweightings: 4,
            steps: 2,
            literal: false,
            curl: 2.0,
            mix: 0.1,
            momentum: 0.75,
            colour: Colour { picture: 0.6, ..Colour::default() },
            outlier: 8.0,
            first_noise: 1.0,
            haze: 0.2,
            holds_noise: false,
            sensor: 0.0,
            floor: 5e-6,
            penalty: Penalty { sparsity: 2e-5, significance: 1.0, smoothness: 0.0, sweeps: 6 },
        }
        .or_literal()
    }

    /// For a second search, which should not fail on the same photos as the first.
    pub fn search_again(method: &'a Method) -> Self {
        Self { colour: Colour { picture: 0.3, ..Colour::default() }, haze: 0.5, ..Self::search(method) }.or_literal()
    }

    /// The same, for a picture whose differences have white noise of this `variance`, and `hidden` noise besides.
    pub fn above_noise(self, variance: f32, hidden: f32) -> Self {
        if self.literal { self } else { Self { sensor: variance, floor: self.floor + hidden, ..self } }
    }

    /// For a kernel that only needs finer detail.
    pub fn refine(method: &'a Method) -> Self {
        Self {
            updates: 7,
            curl: 4.0,
            momentum: 0.6,
            colour: Colour::default(),
            first_noise: 0.1,
            haze: 0.0,
            penalty: Penalty { sparsity: 5e-6, significance: 0.3, smoothness: 0.3, sweeps: 6 },
            ..Self::search(method)
        }
        .or_literal()
    }

    /// For a kernel that is nearly right. Weighing frequencies by it would mislead any other.
    pub fn polish(method: &'a Method) -> Self {
        Self {
            updates: 5,
            colour: Colour { picture: 0.0, roughness: 0.3, texture: 20.0 },
            penalty: Penalty { sparsity: 1.5e-6, significance: 1.0, smoothness: 0.3, sweeps: 6 },
            ..Self::refine(method)
        }
        .or_literal()
    }

    /// For the kernels of a burst, once they have a shape. The fine texture that μ leaves out is the same in every
    /// frame's residual, so it is discounted by the photo's spectrum and not by a kernel's.
    pub fn together(method: &'a Method) -> Self {
        let colour: Colour = Colour { picture: 0.8, roughness: 0.3, texture: 0.0 };
        Self { updates: 7, colour, ..Self::polish(method) }.or_literal()
    }

    /// For levels that are mostly noise: the boldest edges only, just enough to thin a magnified kernel.
    pub fn sharpen(method: &'a Method) -> Self {
        let base: Self = Self::refine(method);
        Self {
            updates: 4,
            first_noise: 1.0,
            haze: 0.7,
            momentum: 0.5,
            penalty: Penalty { sparsity: 2e-6, smoothness: 1.0, ..base.penalty },
            ..base
        }
        .or_literal()
    }

    /// For camera poses, `searching` or refining. With a third dimension to spread in, they need more sparsity. No
    /// one kernel fits a whole patch, and without haze that misfit draws them towards no blur.
    pub fn poses(method: &'a Method, searching: bool) -> Self {
        let (base, updates, sparsity, significance, haze, texture) = if searching {
            (Self::search(method), 14, 2e-5, 1.5, 0.6, 0.0)
        } else {
            (Self::refine(method), 12, 5e-6, 1.0, 0.3, 10.0)
        };
        let colour: Colour = Colour { picture: 0.3, roughness: 0.0, texture };
        Self { updates, haze, colour, penalty: Penalty { sparsity, significance, ..base.penalty }, ..base }.or_literal()
    }

    /// For seeing where a kernel would drift to, on a small patch.
    pub fn glance(method: &'a Method) -> Self {
        let base: Self = Self::refine(method);
        Self {
            updates: 5,
            momentum: 0.75,
            penalty: Penalty { significance: 1.5, smoothness: 1.0, ..base.penalty },
            colour: Colour { picture: 0.3, ..base.colour },
            ..base
        }
    }

    /// For weighing a kernel that is held fixed.
    pub fn judge(method: &'a Method) -> Self {
        Self {
            updates: 2,
            holds_noise: true,
            steps: 3,
            curl: 2.0,
            outlier: f32::INFINITY,
            colour: Colour { picture: 0.3, ..Colour::default() },
            ..Self::refine(method)
        }
        .or_literal()
    }

    fn or_literal(self) -> Self {
        let literal: Self = Self {
            method: self.method,
            updates: 30,
            reweightings: 1,
            steps: 15,
            literal: true,
            curl: 0.0,
            mix: 0.0,
            momentum: 0.0,
            colour: Colour::default(),
            outlier: f32::INFINITY,
            first_noise: 1.0,
            haze: 0.0,
            holds_noise: false,
            sensor: 0.0,
            floor: 1e-4,
            penalty: Penalty { sparsity: 0.0, significance: 0.0, smoothness: 0.0, sweeps: 40 },
        };
        if self.method.preset == Preset::Literal { literal } else { self }
    }

    pub fn belief(&self) -> Belief<'a> {
        Belief { prior: &self.method.prior, uncertain: self.method.inference == Inference::Variational, mix: self.mix }
    }

    /// The weight of |D|² in the residual's spectrum, given the differences' mean square.
    pub fn roughness(&self, energy: f32) -> f32 {
        self.colour.roughness + SENSOR_ROUGHNESS * self.sensor / (energy - self.sensor).max(0.1 * energy).max(1e-12)
    }

    /// λ for the first update, given the differences' mean square.
    pub fn starting_noise(&self, energy: f32) -> f32 {
        match self.method.noise {
            Noise::Learned(floor) => self.first_noise * energy + floor.unwrap_or(self.floor),
            Noise::Annealed(_, floor) => ANNEALING_START.max(floor),
            Noise::Fixed(variance) => variance,
        }
    }

    /// λ after update number `update`, in which it was `old` and the residual spoke for `learned`.
    pub fn next_noise(&self, update: usize, old: f32, learned: f32, energy: f32) -> f32 {
        match self.method.noise {
            _ if self.holds_noise => old,
            Noise::Learned(floor) => {
                learned + floor.unwrap_or(self.floor) + self.haze * HAZE_DECAY.powi(update as i32) * energy
            }
            Noise::Annealed(beta, floor) => (old / beta).max(floor),
            Noise::Fixed(variance) => variance,
        }
    }
}
