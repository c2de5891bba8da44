//! The spectrum of a sharp scene and of the noise, fitted by Whittle's likelihood.
//!
//! The scene has a power law with any strength in each direction (Goldstein and Fattal, ECCV 2012), so its lines speak for no
//! kernel. The noise is any smooth function of the radius, since cameras sharpen and smooth it.

use super::basis::{Basis, Frequency, HIGHEST};

const DIRECTIONS: usize = 40;
const KNOTS: usize = 4;
/// The powers of the frequency by which the differences' spectrum may fall.
const FALLS: [f32; 2] = [0.0, 0.7];
/// The frequency at which a lens and a sensor have taken it down to 1/e.
const ROLL_OFF: f32 = 0.35;
const FIRST_STEPS: usize = 12;

/// A frequency's shares of two neighbouring strengths of the scene, and of two of the noise.
type Terms = [(usize, f32); 4];

#[derive(Debug)]
pub struct Scene<'a> {
    frequencies: &'a [Frequency],
    power: &'a [f32],
    terms: Vec<Terms>,
    /// The scene's by direction, and then the noise's by radius.
    strengths: [f32; DIRECTIONS + KNOTS],
}

fn terms(at: &Frequency, fall: f32) -> Terms {
    let shape = (-fall * (10.0 * at.radius).ln() - (at.radius / ROLL_OFF).powi(2)).exp();
    let (turn, out) = (at.direction * DIRECTIONS as f32, at.radius / HIGHEST * (KNOTS - 1) as f32);
    let (spoke, ring) = (turn as usize, out as usize);
    let (turn, out) = (turn - spoke as f32, out - ring as f32);
    [
        (spoke % DIRECTIONS, shape * (1.0 - turn)),
        ((spoke + 1) % DIRECTIONS, shape * turn),
        (DIRECTIONS + ring, at.roughness * (1.0 - out)),
        (DIRECTIONS + (ring + 1).min(KNOTS - 1), at.roughness * out),
    ]
}

impl<'a> Scene<'a> {
    /// The scene that best explains `power` under a kernel that has `passed` so much of it, and its divergence.
    pub fn likeliest(basis: &'a Basis, power: &'a [f32], passed: &[f32]) -> (Self, f32) {
        let frequencies = &basis.frequencies[..];
        let mean = |values: &[f32]| frequencies.iter().zip(values).map(|(at, value)| at.weight * value).sum::<f32>();
        let mut whites: Vec<f32> = frequencies.iter().zip(power).map(|(at, power)| power / at.roughness).collect();
        let (strength, noise) =
            (mean(power) / mean(passed), *whites.select_nth_unstable_by(power.len() / 10, f32::total_cmp).1);
        let [flat, falling] = FALLS.map(|fall| {
            let strengths = std::array::from_fn(|index| if index < DIRECTIONS { strength } else { noise });
            let mut scene =
                Self { frequencies, power, terms: frequencies.iter().map(|at| terms(at, fall)).collect(), strengths };
            let divergence = scene.fit(passed, FIRST_STEPS);
            (scene, divergence)
        });
        if falling.1 < flat.1 { falling } else { flat }
    }

    /// The sharp scene's power at a frequency, and the photo's.
    fn expected(&self, terms: &Terms, passed: f32) -> [f32; 2] {
        let [a, b, c, d] = terms.map(|(index, share)| self.strengths[index] * share);
        [a + b, (a + b) * passed + c + d]
    }

    /// Takes multiplicative steps, and returns the divergence of Itakura and Saito.
    pub fn fit(&mut self, passed: &[f32], steps: usize) -> f32 {
        for _ in 0..steps {
            let mut sums = [[1e-20_f32; 2]; DIRECTIONS + KNOTS];
            for (((terms, at), power), &passed) in self.terms.iter().zip(self.frequencies).zip(self.power).zip(passed) {
                let precision = 1.0 / self.expected(terms, passed)[1];
                for (&(index, share), gain) in terms.iter().zip([passed, passed, 1.0, 1.0]) {
                    let weight = at.weight * precision * share * gain;
                    sums[index] = [sums[index][0] + weight * power * precision, sums[index][1] + weight];
                }
            }
            self.strengths.iter_mut().zip(sums).for_each(|(strength, [up, down])| *strength *= up / down);
        }
        let term = |(at, &passed): (usize, &f32)| {
            let ratio = self.power[at] / self.expected(&self.terms[at], passed)[1];
            self.frequencies[at].weight * (ratio - ratio.ln() - 1.0)
        };
        passed.iter().enumerate().map(term).sum::<f32>().max(1e-6)
    }

    /// The slopes of the divergence in what is `passed`.
    pub fn slopes(&self, passed: &[f32]) -> Vec<f32> {
        let slope = |(at, &passed): (usize, &f32)| {
            let [sharp, expected] = self.expected(&self.terms[at], passed);
            self.frequencies[at].weight * (1.0 - self.power[at] / expected) * sharp / expected
        };
        passed.iter().enumerate().map(slope).collect()
    }
}
