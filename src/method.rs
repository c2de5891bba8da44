//! The members of the paper's family of algorithms.

use crate::{Error, Prior, Result};

/// Whether the sharp picture's uncertainty counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Inference {
    /// Variational Bayes: each gradient has a mean μ and a variance C.
    #[default]
    Variational,
    /// Maximum a posteriori: C is 0.
    Map,
}

/// How the noise variance λ is found, where white is 1.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Noise {
    /// From the residual, as in Algorithm 2, plus this floor d/n; `None` leaves the floor to the preset.
    Learned(Option<f32>),
    /// Divided by β, the first number, at each update, down to the second: Algorithm 1.
    Annealed(f32, f32),
    /// Held at this value.
    Fixed(f32),
}

impl Default for Noise {
    fn default() -> Self {
        Self::Learned(None)
    }
}

/// The order and the number of the updates.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Preset {
    /// The paper's method with the schedule that gives the best kernels. Nothing learned finds the blur.
    Tuned,
    /// The updates exactly as the paper prints them, inside a plain pyramid.
    Literal,
    /// The trained step and the tuned loop each put blurs forward, and the judge picks one. A prior, an inference or a noise
    /// rule other than the default selects [`Tuned`](Self::Tuned) instead.
    #[default]
    Assisted,
}

impl Preset {
    /// Whether the paper's loop runs with its tuned departures.
    pub(crate) fn is_tuned(self) -> bool {
        self != Self::Literal
    }
}

/// How the blur is estimated. The default is the best one measured; the rest is for research.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Method {
    /// The prior on the sharp picture's gradients.
    pub prior: Prior,
    /// Variational Bayes or MAP.
    pub inference: Inference,
    /// How λ is found.
    pub noise: Noise,
    /// The schedule.
    pub preset: Preset,
}

impl Method {
    /// Whether the trained step runs.
    pub(crate) fn is_assisted(&self) -> bool {
        *self == Self::default()
    }

    /// Refuses nonsense by name.
    pub fn validate(&self) -> Result<()> {
        let above = |value: f32, least: f32, name: &str| match value > least && value.is_finite() {
            true => Ok(()),
            false => Err(Error::Setting(format!("{name} must be above {least}, not {value}"))),
        };
        self.prior.validate()?;
        match self.noise {
            Noise::Learned(floor) => floor.map_or(Ok(()), |floor| above(floor, 0.0, "the noise floor d/n")),
            Noise::Annealed(beta, floor) => {
                above(beta, 1.0, "the annealing factor β").and(above(floor, 0.0, "the noise floor"))
            }
            Noise::Fixed(variance) => above(variance, 0.0, "the noise variance λ"),
        }
    }
}

/// One kernel update of an estimate.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct TraceRow {
    /// The run of updates, from 0 for the coarsest.
    pub level: usize,
    /// The size of the level's picture, as a share of the photo's.
    pub scale: f32,
    /// The update within the level, from 0.
    pub iteration: usize,
    /// The variational cost just before the update. It compares only within a level.
    pub cost: f32,
    /// The λ under which that cost was taken.
    pub noise_variance: f32,
    /// The sum of the absolute changes of the taps.
    pub kernel_change: f32,
}

/// What is believed of the sharp picture's luminance gradients, given a kernel.
///
/// Index 0 holds each pixel's difference to its right neighbour and index 1 to the one below, row by row.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Posterior {
    /// Values in a row: one fewer than the picture's pixels.
    pub width: usize,
    /// Rows: one fewer than the picture's.
    pub height: usize,
    /// μ.
    pub mean: [Vec<f32>; 2],
    /// The diagonal of C.
    pub variance: [Vec<f32>; 2],
    /// The λ under which they were found.
    pub noise_variance: f32,
    /// The variational cost.
    pub cost: f32,
}
