//! How a camera moves while its shutter is open.

use std::f32::consts::TAU;

use fastrand::Rng;

use super::random::{between, normal_pair, wander};

/// Moments in one exposure at which the camera's place is known.
pub const MOMENTS: usize = 192;

/// The course of a motion.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Course {
    /// A hand that drifts: hooks and arcs.
    Drift,
    /// A hand that trembles, and crosses its own path.
    Knot,
    /// A sweep that is nearly straight, as when the camera is already being lowered.
    Sweep,
    /// Exactly straight, at an even pace.
    Line,
    /// A jolt between two rests, which leaves a double image.
    Jolt,
}

/// A place in two dimensions at each moment.
pub type Path = Vec<[f32; 2]>;

impl Course {
    /// A path of so many `moments`. The box round the [`MOMENTS`] in their middle has a longer side of 1.
    pub fn path(self, moments: usize, random: &mut Rng) -> Path {
        let mut velocity = self.velocity(moments, random);
        let pace: Vec<f32> = match self {
            Self::Line => vec![1.0; moments],
            Self::Jolt => {
                let when = 0.5 * moments as f32 + (random.f32() - 0.5) * 0.6 * MOMENTS as f32;
                let (span, rest) = (between(random, 0.03, 0.15) * MOMENTS as f32, between(random, 0.005, 0.08));
                (0..moments).map(|moment| rest + (-((moment as f32 - when) / span).powi(2)).exp()).collect()
            }
            _ => {
                let (unevenness, span) = (0.8 * random.f32().powi(2), between(random, 0.03, 0.2) * MOMENTS as f32);
                wander(moments, span, random).into_iter().map(|value| (unevenness * value).exp()).collect()
            }
        };
        let (sin, cos) = (TAU * random.f32()).sin_cos();
        let mut place: [f32; 2] = [0.0; 2];
        for (step, pace) in velocity.iter_mut().zip(pace) {
            let [along, across] = step.map(|speed| speed * pace);
            place = [place[0] + cos * along - sin * across, place[1] + sin * along + cos * across];
            *step = place;
        }
        let middle: &[[f32; 2]] = &velocity[(moments - MOMENTS) / 2..][..MOMENTS];
        let span = |axis: usize| {
            let values = || middle.iter().map(|place| place[axis]);
            values().fold(f32::MIN, f32::max) - values().fold(f32::MAX, f32::min)
        };
        let size = span(0).max(span(1)).max(1e-6);
        velocity.iter().map(|place| place.map(|value| value / size)).collect()
    }

    /// Along the main direction and across it.
    fn velocity(self, moments: usize, random: &mut Rng) -> Path {
        // The steady speed, and the share of an exposure in which the rest of the speed changes.
        let (steady, memory): (f32, f32) = match self {
            Self::Line => return vec![[1.0, 0.0]; moments],
            Self::Drift => (0.6 * normal_pair(random)[0], between(random, 0.06, 0.3)),
            Self::Knot => (0.3 * normal_pair(random)[0], between(random, 0.025, 0.08)),
            Self::Sweep => (between(random, 2.0, 10.0), between(random, 0.06, 0.4)),
            Self::Jolt => (between(random, 0.5, 4.0), between(random, 0.04, 0.2)),
        };
        let (tremor, narrowness) = (0.8 * random.f32().powi(2), between(random, 0.45, 1.0));
        let [along, across] = [(); 2].map(|()| {
            let [slow, quick] = [memory, 0.25 * memory].map(|span| wander(moments, span * MOMENTS as f32, random));
            slow.into_iter().zip(quick).map(|(slow, quick)| slow + tremor * quick).collect::<Vec<f32>>()
        });
        along.into_iter().zip(across).map(|(along, across)| [steady + along, narrowness * across]).collect()
    }
}
