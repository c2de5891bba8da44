//! Bricks, tiles and windows. A blur that is longer than one of them can be taken for a shorter one.

use fastrand::Rng;

use crate::simulate::random::{between, chance};

/// An endless wall. Lengths are in pixels.
#[derive(Debug, Clone, Copy)]
pub struct Wall {
    /// A brick's length and height, with its joint.
    period: [f32; 2],
    joint: f32,
    /// The share of a brick by which each course is moved from the last.
    stagger: f32,
    /// From 0, as a machine lays them, to 1: how much the joints' places and widths and the bricks' shades vary.
    roughness: f32,
    seed: u64,
}

impl Wall {
    pub fn even(period: [f32; 2], joint: f32, staggered: bool) -> Self {
        Self { period, joint, stagger: if staggered { 0.5 } else { 0.0 }, roughness: 0.0, seed: 0 }
    }

    pub fn of_bricks(random: &mut Rng) -> Self {
        let height = between(random, 12.0, 64.0);
        Self {
            period: [height * between(random, 1.0, 5.0), height],
            joint: (height * between(random, 0.06, 0.26)).max(1.2),
            stagger: if chance(random, 0.8) { 0.5 } else { 0.5 * random.f32() },
            roughness: random.f32(),
            seed: random.u64(..),
        }
    }

    /// A number within half the roughness of 0, which is the same for the same `keys`.
    fn whim(&self, keys: [f32; 3]) -> f32 {
        let seed = keys.iter().fold(self.seed, |seed, &key| Rng::with_seed(seed ^ key as i64 as u64).u64(..));
        self.roughness * (Rng::with_seed(seed).f32() - 0.5)
    }

    /// A place, in bricks along its course and in courses.
    fn in_bricks(&self, [x, y]: [f32; 2]) -> [f32; 2] {
        let down = y / self.period[1];
        [x / self.period[0] + self.stagger * down.floor() + 0.6 * self.whim([down.floor(), 0.0, 0.0]), down]
    }

    /// How deep a place lies within the joints.
    pub fn depth(&self, place: [f32; 2]) -> f32 {
        let [along, down] = self.in_bricks(place);
        let joint = |at: f32, period: f32, course: f32, play: f32| {
            let whim = |kind: f32| self.whim([course, at.round(), kind]);
            0.5 * self.joint * (1.0 + 0.6 * whim(1.0)) - period * (at - at.round() - play * whim(2.0)).abs()
        };
        joint(along, self.period[0], down.floor(), 0.25).max(joint(down, self.period[1], f32::MAX, 0.15))
    }

    /// A factor on the light of the brick at a place.
    pub fn shade(&self, place: [f32; 2]) -> f32 {
        let [along, down] = self.in_bricks(place);
        1.0 + 0.4 * self.roughness * self.whim([down.floor(), along.floor(), 3.0])
    }
}
