//! How much work a level gets, and the rules for λ.

use super::departures::Departures;
use crate::engine::Belief;
use crate::{Inference, Method, Noise};

/// Algorithm 1 starts from this λ.
const ANNEALING_START: f32 = 1e-2;

#[derive(Debug, Clone, Copy)]
pub struct Schedule<'a> {
    pub method: &'a Method,
    /// Updates of the kernel.
    pub updates: usize,
    /// Updates of ω, μ and C before each of those; at least one.
    pub passes: usize,
    /// Steps of conjugate gradients in an update of μ; at least one.
    pub steps: usize,
    /// Sweeps of coordinate descent in an update of the kernel.
    pub sweeps: usize,
    /// λ at first, as a share of the differences' mean square.
    pub first_variance: f32,
    /// d/n, where white is 1.
    pub floor: f32,
    /// Keeps λ where it starts, so that two kernels' free energies compare.
    pub holds_variance: bool,
    pub departures: Departures,
}

impl<'a> Schedule<'a> {
    /// The algorithm as printed, with its solves run nearly to the end.
    pub fn literal(method: &'a Method) -> Self {
        Self {
            method,
            updates: 30,
            passes: 1,
            steps: 15,
            sweeps: 40,
            first_variance: 1.0,
            floor: 1e-4,
            holds_variance: false,
            departures: Departures::default(),
        }
    }

    /// The same, for a picture whose differences have white noise of this `variance`, and `hidden` noise besides.
    pub fn above_noise(mut self, variance: f32, hidden: f32) -> Self {
        if let Some(sensor) = &mut self.departures.sensor_variance {
            *sensor = variance;
            self.floor += hidden;
        }
        self
    }

    pub fn belief(&self) -> Belief<'a> {
        Belief {
            prior: &self.method.prior,
            uncertain: self.method.inference == Inference::Variational,
            mix: self.departures.mix,
        }
    }

    /// λ for the first update, given the differences' mean square.
    pub fn first_noise_variance(&self, energy: f32) -> f32 {
        match self.method.noise {
            Noise::Learned(floor) => self.first_variance * energy + floor.unwrap_or(self.floor),
            Noise::Annealed(_, floor) => ANNEALING_START.max(floor),
            Noise::Fixed(variance) => variance,
        }
    }

    /// λ after an update in which it was `old` and the residual spoke for `learned`.
    pub fn next_noise_variance(&self, old: f32, learned: f32, annealing: f32) -> f32 {
        match self.method.noise {
            _ if self.holds_variance => old,
            Noise::Learned(floor) => learned + floor.unwrap_or(self.floor) + annealing,
            Noise::Annealed(beta, floor) => (old / beta).max(floor),
            Noise::Fixed(variance) => variance,
        }
    }
}
