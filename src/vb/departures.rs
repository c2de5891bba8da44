//! Where the tuned loop leaves the paper's. Each departure is off by default, and the loop asks here what it does.

use super::qp::{Penalty, Quadratic};
use super::turn::Round;
use crate::model::plane::Plane;

/// ω at the start, in units of ‖k‖²/λ.
const FIRST_PRECISION: f32 = 20.0;
/// Updates for which stale coverage is kept.
const COVERAGE_PERIOD: usize = 6;
/// The weight of |D|² for each part of sensor noise in a part of signal: λ comes to about a quarter of the signal.
const SENSOR_ROUGHNESS: f32 = 2.0;
/// The width, in pixels of lag, of the window that smooths the photo's spectrum.
const LAG_SIGMA: f32 = 5.0;
/// A view whose squares add up to less is blank, and its lags are rounding errors.
const LEAST_LAG: f32 = 1e-6;
pub const LAG_WINDOW: usize = 31;
/// A weight below this share of the largest is dropped, to keep the programme small.
const NEGLIGIBLE: f32 = 0.002;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Departures {
    /// ω starts afresh before each kernel update. Carried on, it locks in the first guess at the edges.
    pub fresh_precision: bool,
    /// The share of each σ² that comes from the gradient in the other direction.
    pub mix: f32,

    /// The weight of a penalty on the curl of μ, which keeps its two parts the gradients of one picture.
    pub curl: f32,
    /// Conjugate gradients use HᵀH without its mask. That majorises the valid convolution, whose exact gradient the
    /// solve starts from, at half the cost.
    pub unmasked_steps: bool,
    /// Residuals count as under Student's t: one whose square is this many times the mean counts half.
    pub outlier: Option<f32>,
    /// Frequencies are weighted by the residual's expected spectrum.
    pub spectrum: ResidualSpectrum,
    /// That spectrum, and the floor of λ, allow for the noise that was measured in the photo. This is the variance of
    /// the sensor's noise in a difference.
    pub sensor_variance: Option<f32>,

    /// The border's ‖k̄‖² follows the kernel only now and then: it changes little.
    pub stale_coverage: bool,
    /// One Σ C stands for every tap's own cⱼ.
    pub pooled_variance: bool,

    /// What holds the kernel together beyond the data.
    pub penalty: Penalty,
    /// The kernel is brought to a sum of 1 after each update: see [`settle`].
    pub unit_sum: bool,
    /// The share of the kernel's last change that is added again.
    pub momentum: f32,

    /// Added to λ at first, as a share of the differences' mean square, and fading: only the boldest edges take part
    /// until the kernel has a shape.
    pub annealing: f32,
    /// What is left of that after each update.
    pub annealing_decay: f32,
}

/// The residual's spectrum is taken to be λ·(1 + `picture`·P + `roughness`·|D|² + `texture`·|K|²).
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct ResidualSpectrum {
    /// P is the photo's own smoothed spectrum, with mean 1: its dominant lines and shading then count less.
    pub picture: f32,
    /// Differencing colours white sensor noise.
    pub roughness: f32,
    /// Fine texture is left out of the sparse μ, and reaches the residual through the blur.
    pub texture: f32,
}

impl Departures {
    /// The ω that a pass starts from, unless it carries on from the last.
    pub fn precision_reset(&self, update: usize, pass: usize) -> Option<f32> {
        (pass == 0 && (update == 0 || self.fresh_precision)).then_some(FIRST_PRECISION)
    }

    pub fn renews_coverage(&self, update: usize) -> bool {
        !self.stale_coverage || update.is_multiple_of(COVERAGE_PERIOD)
    }

    /// The s in a residual's weight 1/(1 + s·|e|²), given the mean square of the last residual.
    pub fn outlier_scale(&self, misfit: f32) -> f32 {
        self.outlier.map_or(0.0, |outlier| 0.5 / (outlier * (misfit + 1e-9)))
    }

    /// The taps whose spectrum is the part of the residual's that does not depend on the kernel, given the
    /// differences' autocorrelation and mean square.
    pub fn spectrum_taps(&self, lags: &Plane, energy: f32) -> Plane {
        let sensor = self.sensor_variance.unwrap_or(0.0);
        let roughness =
            self.spectrum.roughness + SENSOR_ROUGHNESS * sensor / (energy - sensor).max(0.1 * energy).max(1e-12);
        let middle = lags.width / 2;
        let scale = self.spectrum.picture / lags[(middle, middle)].max(LEAST_LAG);
        Plane::from_fn(lags.width, lags.height, |x, y| {
            let distance = x.abs_diff(middle).pow(2) + y.abs_diff(middle).pow(2);
            let own = match distance {
                0 => 1.0 + 4.0 * roughness,
                1 => -roughness,
                _ => 0.0,
            };
            own + scale * lags[(x, y)] * (-0.5 * distance as f32 / (LAG_SIGMA * LAG_SIGMA)).exp()
        })
    }

    /// Adds the penalty on the differences between neighbouring taps.
    pub fn smooth(&self, quadratic: &mut Quadratic, taps: &Plane, noise_variance: f32) {
        if self.penalty.smoothness > 0.0 {
            quadratic.smooth(taps, self.penalty.smoothness * noise_variance / taps.sum_of_squares().powi(2));
        }
    }

    /// The first update has no change to carry on, and the last must end on a solution.
    pub fn momentum_in(&self, round: Round) -> f32 {
        if round.update == 0 || round.last { 0.0 } else { self.momentum }
    }

    /// What is added to a learned λ, given the differences' mean square.
    pub fn annealing_in(&self, update: usize, energy: f32) -> f32 {
        self.annealing * self.annealing_decay.powi(update as i32) * energy
    }
}

/// Brings newly solved `weights` to a sum of 1, and carries them on by `momentum` times their change from
/// `solved`, which then takes their place. A solve that left nothing is undone.
pub fn settle(weights: &mut [f32], solved: &mut [f32], momentum: f32) {
    let sum: f32 = weights.iter().sum();
    if !(sum > 0.0 && sum.is_finite()) {
        return weights.copy_from_slice(solved);
    }
    let least = NEGLIGIBLE * weights.iter().copied().fold(0.0, f32::max) / sum;
    for (weight, solved) in weights.iter_mut().zip(solved) {
        let new = *weight / sum;
        let carried = new + momentum * (new - std::mem::replace(solved, new));
        *weight = if carried > least { carried } else { 0.0 };
    }
    let sum: f32 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight /= sum);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rounding_errors_of_a_blank_view_are_no_spectrum() {
        let lags = Plane::from_fn(5, 5, |x, y| if (x, y) == (2, 2) { 0.0 } else { 1e-12 });
        let spectrum = ResidualSpectrum { picture: 0.6, ..ResidualSpectrum::default() };
        let taps = Departures { spectrum, ..Departures::default() }.spectrum_taps(&lags, 1e-15);
        assert!((taps.sum() - 1.0).abs() < 1e-3, "{taps:?}");
    }
}
