//! Moving a kernel a little way towards what the spectrum wants.

use super::Spectrum;
use super::scene::Scene;
use crate::model::plane::Plane;
use crate::model::support::{centroid, normalise, on_level};

/// The weight of the squared change of the taps' roots, against the logarithm of the divergence.
const STIFFNESS: f32 = 15.0;
/// From this gain on, it grows with the gain's square.
const FIRM_GAIN: f32 = 0.2;
const STEPS: usize = 12;
/// The share of the kernel that starts out a pixel wider, so that taps beside it can grow.
const LEAK: f32 = 0.05;

impl Spectrum {
    /// `taps`, which are at the photo's size, with the weight along their path and across it put right. They move less the
    /// more they `gain` in a survey.
    pub fn polished(&self, taps: &Plane, gain: f32) -> Plane {
        let firmness = (gain / FIRM_GAIN).max(1.0).powi(2);
        let mut whole = taps.padded(2).map(|tap| tap * (1.0 - LEAK / firmness));
        whole.add(LEAK / firmness, &taps.padded(2).smoothed(0.8));
        let start = on_level(&whole, 1.0, self.scale);
        let end = self.descend(&start, STIFFNESS * firmness);
        let factors = Plane::from_fn(start.width, start.height, |x, y| (end[(x, y)] + 1e-7) / (start[(x, y)] + 1e-7));
        let middle = centroid(&whole).map(f32::round);
        let place = |at: usize, axis: usize, side: usize| (at as f32 - middle[axis]) * self.scale + (side / 2) as f32;
        let mut polished = Plane::from_fn(whole.width, whole.height, |x, y| {
            whole[(x, y)] * factors.sample(place(x, 0, start.width), place(y, 1, start.height))
        });
        normalise(&mut polished);
        polished
    }

    /// Gradient descent on the taps' roots, which keeps them positive, with the step lengths of Barzilai and Borwein.
    fn descend(&self, start: &Plane, stiffness: f32) -> Plane {
        let first = start.map(f32::sqrt);
        let mut scene = Scene::likeliest(&self.basis, &self.observed, &self.basis.passed_by(start)).0;
        let (mut roots, mut length) = (first.clone(), 0.1 / stiffness);
        let (mut best, mut last): (_, Option<[Plane; 2]>) = ((f32::INFINITY, start.clone()), None);
        for _ in 0..STEPS {
            let taps = roots.map(|root| root * root);
            let passed = self.basis.passed_by(&taps);
            let divergence = scene.fit(&passed, 3);
            let slopes = self.basis.gradient(&taps, &scene.slopes(&passed));
            let mut gradient = Plane::from_fn(taps.width, taps.height, |x, y| {
                2.0 * (roots[(x, y)] * slopes[(x, y)] / divergence - stiffness * first[(x, y)])
            });
            gradient.add(-gradient.dot(&roots), &roots);
            let cost = divergence.ln() - 2.0 * stiffness * roots.dot(&first);
            if cost < best.0 {
                best = (cost, taps);
            }
            if let Some([mut step, mut turn]) = last.replace([roots.clone(), gradient.clone()]) {
                step.add(-1.0, &roots);
                turn.add(-1.0, &gradient);
                length = (step.dot(&turn).abs() / turn.sum_of_squares().max(1e-20)).min(0.5 / stiffness);
            }
            roots.add(-length, &gradient);
            let norm = roots.sum_of_squares().sqrt();
            roots = roots.map(|root| root.abs() / norm);
        }
        best.1
    }
}
