//! The spectrum of a sharp scene and of the noise, fitted by Whittle's likelihood.
//!
//! The scene has a power law with any strength in each direction (Goldstein and Fattal, ECCV 2012), so its lines speak for no
//! kernel. The noise is any smooth function of the radius, since cameras sharpen and smooth it.

use std::array::from_fn;

use fearless_simd::f32x8;
use fearless_simd::prelude::*;

use super::basis::{Basis, Frequency, HIGHEST};
use crate::vectors::vectorised;

const DIRECTIONS: usize = 40;
const KNOTS: usize = 4;
/// The powers of the frequency by which the differences' spectrum may fall.
const FALLS: [f32; 2] = [0.0, 0.7];
/// The frequency at which a lens and a sensor have taken it down to 1/e.
const ROLL_OFF: f32 = 0.35;
const FIRST_STEPS: usize = 12;

/// Frequencies that are worked on together.
const WIDTH: usize = 8;
type Values = [f32; WIDTH];

/// Frequencies between the same two directions and the same two knots. Those that only fill it up have no weight.
#[derive(Debug)]
struct Bundle {
    places: [usize; WIDTH],
    weights: Values,
    power: Values,
    /// Its two strengths of the scene and its two of the noise, and each frequency's shares of them.
    strengths: [usize; 4],
    shares: [Values; 4],
}

/// A photo's power as the fit needs it, whatever the kernel.
#[derive(Debug)]
pub struct Observed {
    /// Under each of the [`FALLS`].
    bundles: [Vec<Bundle>; 2],
    mean: f32,
    /// About the strength of white noise that it allows for.
    noise: f32,
}

#[derive(Debug)]
pub struct Scene<'a> {
    bundles: &'a [Bundle],
    /// The scene's by direction, and then the noise's by radius.
    strengths: [f32; DIRECTIONS + KNOTS],
}

fn terms(at: &Frequency, fall: f32) -> ([usize; 4], [f32; 4]) {
    let shape = (-fall * (10.0 * at.radius).ln() - (at.radius / ROLL_OFF).powi(2)).exp();
    let (turn, out) = (at.direction * DIRECTIONS as f32, at.radius / HIGHEST * (KNOTS - 1) as f32);
    let (spoke, ring) = (turn as usize, out as usize);
    let (turn, out) = (turn - spoke as f32, out - ring as f32);
    (
        [spoke % DIRECTIONS, (spoke + 1) % DIRECTIONS, DIRECTIONS + ring, DIRECTIONS + (ring + 1).min(KNOTS - 1)],
        [shape * (1.0 - turn), shape * turn, at.roughness * (1.0 - out), at.roughness * out],
    )
}

impl Observed {
    pub fn new(Basis { frequencies, .. }: &Basis, power: &[f32]) -> Self {
        let bundles = FALLS.map(|fall| {
            let terms: Vec<_> = frequencies.iter().map(|at| terms(at, fall)).collect();
            let mut order: Vec<usize> = (0..terms.len()).collect();
            order.sort_by_key(|&at| terms[at].0);
            let bundle = |own: &[usize]| {
                let places: [usize; WIDTH] = from_fn(|lane| own[lane % own.len()]);
                Bundle {
                    places,
                    weights: from_fn(|lane| own.get(lane).map_or(0.0, |&at| frequencies[at].weight)),
                    power: places.map(|at| power[at]),
                    strengths: terms[own[0]].0,
                    shares: from_fn(|term| places.map(|at| terms[at].1[term])),
                }
            };
            order.chunk_by(|&a, &b| terms[a].0 == terms[b].0).flat_map(|run| run.chunks(WIDTH)).map(bundle).collect()
        });
        let mut whites: Vec<f32> = frequencies.iter().zip(power).map(|(at, power)| power / at.roughness).collect();
        let mean = frequencies.iter().zip(power).map(|(at, power)| at.weight * power).sum();
        Self { bundles, mean, noise: *whites.select_nth_unstable_by(power.len() / 10, f32::total_cmp).1 }
    }
}

impl<'a> Scene<'a> {
    /// The scene that best explains what is `observed` under a kernel that has `passed` so much of it, and its divergence.
    pub fn likeliest(basis: &Basis, observed: &'a Observed, passed: &[f32]) -> (Self, f32) {
        let share: f32 = basis.frequencies.iter().zip(passed).map(|(at, passed)| at.weight * passed).sum();
        let strengths = from_fn(|index| if index < DIRECTIONS { observed.mean / share } else { observed.noise });
        let [flat, falling] = observed.bundles.each_ref().map(|bundles| {
            let mut scene = Self { bundles, strengths };
            let divergence = scene.fit(passed, FIRST_STEPS);
            (scene, divergence)
        });
        if falling.1 < flat.1 { falling } else { flat }
    }

    /// The sharp scene's power at a bundle's frequencies, and the photo's.
    #[inline(always)]
    fn expected<S: Simd>(&self, simd: S, bundle: &Bundle, passed: f32x8<S>) -> [f32x8<S>; 2] {
        let mut terms = [passed; 4];
        for (term, (shares, index)) in terms.iter_mut().zip(bundle.shares.into_iter().zip(bundle.strengths)) {
            *term = f32x8::load_array(simd, shares) * self.strengths[index];
        }
        [terms[0] + terms[1], (terms[0] + terms[1]) * passed + terms[2] + terms[3]]
    }

    /// Takes multiplicative steps, and returns the divergence of Itakura and Saito.
    pub fn fit(&mut self, passed: &[f32], steps: usize) -> f32 {
        let passed: Vec<Values> = self.bundles.iter().map(|bundle| bundle.places.map(|at| passed[at])).collect();
        let divergence = vectorised!(simd => {
            for _ in 0..steps {
                let mut sums = [[f32x8::splat(simd, 1e-20); 2]; DIRECTIONS + KNOTS];
                for (bundle, &passed) in self.bundles.iter().zip(&passed) {
                    let passed = f32x8::load_array(simd, passed);
                    let precision = f32x8::splat(simd, 1.0) / self.expected(simd, bundle, passed)[1];
                    let (weight, ratio) = (f32x8::load_array(simd, bundle.weights) * precision, f32x8::load_array(simd, bundle.power) * precision);
                    for (term, weight) in [weight * passed, weight * passed, weight, weight].into_iter().enumerate() {
                        let (down, sum) = (weight * f32x8::load_array(simd, bundle.shares[term]), &mut sums[bundle.strengths[term]]);
                        *sum = [sum[0] + down * ratio, sum[1] + down];
                    }
                }
                for (strength, [up, down]) in self.strengths.iter_mut().zip(sums) {
                    *strength *= up.reduce_sum() / down.reduce_sum();
                }
            }
            let mut divergence = 0.0;
            for (bundle, &passed) in self.bundles.iter().zip(&passed) {
                let ratios = f32x8::load_array(simd, bundle.power) / self.expected(simd, bundle, passed.simd_into(simd))[1];
                divergence += Values::from(ratios).iter().zip(bundle.weights).map(|(ratio, weight)| weight * (ratio - ratio.ln() - 1.0)).sum::<f32>();
            }
            divergence
        });
        divergence.max(1e-6)
    }

    /// The slopes of the divergence in what is `passed`.
    pub fn slopes(&self, passed: &[f32]) -> Vec<f32> {
        let mut slopes = vec![0.0; passed.len()];
        vectorised!(simd => for bundle in self.bundles {
            let [sharp, expected] = self.expected(simd, bundle, bundle.places.map(|at| passed[at]).simd_into(simd));
            for (lane, at) in bundle.places.into_iter().enumerate() {
                slopes[at] += bundle.weights[lane] * (1.0 - bundle.power[lane] / expected[lane]) * sharp[lane] / expected[lane];
            }
        });
        slopes
    }
}
