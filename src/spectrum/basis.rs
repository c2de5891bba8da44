//! From autocorrelations to smoothed spectra, and back. The photo and a kernel are smoothed alike.

use std::f32::consts::{PI, TAU};

use crate::model::plane::Plane;

/// The highest frequency that counts, in cycles a pixel, and the lowest, in steps of the grid.
pub const HIGHEST: f32 = 0.45;
const LOWEST: f32 = 1.5;
/// The lags reach this many times the width of their Gaussian window.
const TAPER: f32 = 2.8;
/// What rounding leaves of a zero.
const LEAST_POWER: f32 = 1e-5;

/// One frequency of the half plane.
#[derive(Debug, Clone, Copy)]
pub struct Frequency {
    /// Its place in a quadrant, and 1 if it is that quadrant's mirror image, else −1.
    index: usize,
    sign: f32,
    /// In cycles a pixel.
    pub radius: f32,
    /// As a share of half a turn.
    pub direction: f32,
    /// The power that differencing gives white noise there.
    pub roughness: f32,
    /// These add up to 1, and to the same at each radius.
    pub weight: f32,
}

#[derive(Debug)]
pub struct Basis {
    /// The tapered cosines and sines, with a row for each frequency along an axis; and their transposes.
    waves: [[Plane; 2]; 2],
    pub frequencies: Vec<Frequency>,
}

impl Basis {
    /// For lags of up to `reach` pixels.
    pub fn new(reach: usize) -> Self {
        let step = 0.5 / (reach + 1) as f32;
        let count = (HIGHEST / step) as usize + 1;
        let waves = [f32::cos, f32::sin].map(|wave| {
            let rows = Plane::from_fn(2 * reach + 1, count, |lag, at| {
                let lag = lag as f32 - reach as f32;
                wave(TAU * step * at as f32 * lag) * (-0.5 * (TAPER * lag / reach as f32).powi(2)).exp()
            });
            [rows.clone(), rows.transposed()]
        });
        let frequency = |(index, sign): (usize, f32)| {
            let (x, y) = (step * (index % count) as f32, -sign * step * (index / count) as f32);
            let (radius, direction) = (x.hypot(y), (y.atan2(x) / PI + 1.0).fract());
            let roughness = 4.0 - 2.0 * ((TAU * x).cos() + (TAU * y).cos());
            ((LOWEST * step..HIGHEST).contains(&radius) && (sign < 0.0 || x * y != 0.0)).then_some(Frequency {
                index,
                sign,
                radius,
                direction,
                roughness,
                weight: 1.0 / radius,
            })
        };
        let mut frequencies: Vec<Frequency> =
            (0..count * count).flat_map(|index| [(index, -1.0), (index, 1.0)]).filter_map(frequency).collect();
        let total: f32 = frequencies.iter().map(|frequency| frequency.weight).sum();
        frequencies.iter_mut().for_each(|frequency| frequency.weight /= total);
        Self { waves, frequencies }
    }

    /// The window of the lags.
    pub fn window(&self) -> [usize; 2] {
        [self.waves[0][0].width; 2]
    }

    /// The power at each frequency.
    pub fn power(&self, lags: &Plane) -> Vec<f32> {
        let [even, odd] = self.waves.each_ref().map(|[rows, columns]| rows.times(&lags.times(columns)).values);
        self.frequencies.iter().map(|at| (even[at.index] + at.sign * odd[at.index]).max(LEAST_POWER)).collect()
    }

    /// The share of each frequency's power that `taps` let through.
    pub fn passed_by(&self, taps: &Plane) -> Vec<f32> {
        self.power(&taps.correlated(taps, self.window()))
    }

    /// The gradient in `taps` of a function of what they let through, given its `slopes` in that.
    pub fn gradient(&self, taps: &Plane, slopes: &[f32]) -> Plane {
        let count = self.waves[0][0].height;
        let [mut even, mut odd] = [(); 2].map(|()| Plane::zeros(count, count));
        for (at, slope) in self.frequencies.iter().zip(slopes) {
            even.values[at.index] += 2.0 * slope;
            odd.values[at.index] += 2.0 * at.sign * slope;
        }
        let back = |[rows, columns]: &[Plane; 2], quadrant: Plane| columns.times(&quadrant.times(rows));
        let mut lags = back(&self.waves[0], even);
        lags.add(1.0, &back(&self.waves[1], odd));
        lags.convolved(taps)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::tests::noise;

    #[test]
    fn a_line_lets_through_what_runs_along_it() {
        let (basis, line) = (Basis::new(24), Plane::from_fn(9, 9, |x, y| f32::from(x == y) / 9.0));
        for (at, passed) in basis.frequencies.iter().zip(basis.passed_by(&line)).filter(|(at, _)| at.radius > 0.1) {
            assert!((at.direction - 0.75).abs() > 1e-3 || passed > 0.6, "{at:?}: {passed}");
            assert!((at.direction - 0.25).abs() > 1e-3 || passed < 0.1, "{at:?}: {passed}");
        }
    }

    #[test]
    fn the_gradient_is_that_of_small_steps() {
        let (basis, taps) = (Basis::new(8), noise(5, 7, 1).map(|tap| tap / 16.0));
        let slopes = noise(basis.frequencies.len(), 1, 2).values;
        let value = |at: usize, step: f32| -> f32 {
            let mut moved = taps.clone();
            moved.values[at] += step;
            basis.passed_by(&moved).iter().zip(&slopes).map(|(passed, slope)| passed * slope).sum()
        };
        for (at, slope) in basis.gradient(&taps, &slopes).values.into_iter().enumerate() {
            let expected = (value(at, 0.01) - value(at, -0.01)) / 0.02;
            assert!((slope - expected).abs() < 0.02, "{at}: {slope}, not {expected}");
        }
    }
}
