//! The weights of camera poses on a lattice, as what the variational loop learns.
//!
//! A step of the lattice moves the picture's corner by one pixel of the level: sideways, down, or by roll.

use std::collections::BTreeMap;

use crate::Pose;
use crate::model::plane::Plane;
use crate::vb::departures::settle;
use crate::vb::kernels::Blur;
use crate::vb::qp::{Programme, Quadratic, candidates};
use crate::vb::schedule::Schedule;

/// Steps that poses may spread beyond those they start with, on one level.
const ROOM: i32 = 3;

/// A pose is a stray if the weight round it is less than this share of the most round any.
const STRAY: f32 = 0.05;
/// A patch counts by its λ plus this share of all patches' mean: a bare or defocused one must not count for more just
/// because it is easily explained.
const SHARED_NOISE: f32 = 0.5;

/// Poses that fell on whole taps in every patch would look sharper than the rest, and draw all weight. So each patch
/// is moved by a fraction of a pixel, which its own μ takes up. These steps spread the fractions evenly.
const DITHER: [f32; 2] = [0.754_877_7, 0.569_840_3];

/// How a lattice lies on the photo.
#[derive(Debug, Clone, Copy)]
pub struct Frame {
    pub scale: f32,
    /// From the photo's middle to its corner, in its own pixels.
    pub radius: f32,
    pub focal_length: Option<f32>,
}

impl Frame {
    fn pose(&self, [x, y, roll]: [i32; 3], weight: f32) -> Pose {
        Pose::new([x as f32 / self.scale, y as f32 / self.scale], roll as f32 / (self.radius * self.scale), weight)
    }

    /// Each tap of a kernel on this lattice at up to `reach` steps of roll to either side, the farther the lighter.
    pub fn rolled(&self, taps: &Plane, reach: i32) -> Vec<Pose> {
        let rolls = |(x, y, tap): (usize, usize, f32)| {
            let [x, y] = [x as i32 - (taps.width / 2) as i32, y as i32 - (taps.height / 2) as i32];
            let share = move |roll: i32| (reach + 1 - roll.abs()) as f32 / (reach + 1).pow(2) as f32;
            (-reach..=reach).map(move |roll| self.pose([x, y, roll], tap * share(roll)))
        };
        taps.cells().flat_map(rolls).collect()
    }

    /// Each of `poses` spread over its cell of the lattice, so that a coarse lattice leaves no comb in the kernels.
    pub fn filled(&self, poses: &[Pose]) -> Vec<Pose> {
        let parts = (1.0 / self.scale - 0.01).ceil() as usize;
        let offset = move |part: usize| ((part as f32 + 0.5) / parts as f32 - 0.5) / self.scale;
        let split = |pose: &Pose| {
            let Pose { shift: [x, y], roll, weight } = *pose;
            (0..parts * parts).map(move |i| {
                Pose::new([x + offset(i % parts), y + offset(i / parts)], roll, weight / (parts * parts) as f32)
            })
        };
        poses.iter().flat_map(split).collect()
    }

    /// `poses` shared out among the lattice's points, with their mean on its origin.
    fn spread(&self, poses: &[Pose], smear: f32) -> BTreeMap<[i32; 3], f32> {
        let mut weights = BTreeMap::new();
        for pose in centred(poses) {
            let at = [pose.shift[0], pose.shift[1], pose.roll * self.radius].map(|value| value * self.scale);
            let near = |axis: usize| {
                let points = (at[axis] - smear).ceil() as i32..=(at[axis] + smear).floor() as i32;
                points.map(move |point| (point, 1.0 - (point as f32 - at[axis]).abs() / smear))
            };
            for ((x, wx), (y, wy)) in near(0).flat_map(|x| near(1).map(move |y| (x, y))) {
                near(2).for_each(|(roll, wr)| *weights.entry([x, y, roll]).or_default() += pose.weight * wx * wy * wr);
            }
        }
        weights
    }
}

/// `poses` about their mean, so that no part of the picture moves on the whole.
pub fn centred(poses: &[Pose]) -> Vec<Pose> {
    let mean = |part: fn(&Pose) -> f32| poses.iter().map(|pose| pose.weight * part(pose)).sum::<f32>();
    let [x, y, roll] = [mean(|pose| pose.shift[0]), mean(|pose| pose.shift[1]), mean(|pose| pose.roll)];
    poses.iter().map(|pose| Pose::new([pose.shift[0] - x, pose.shift[1] - y], pose.roll - roll, pose.weight)).collect()
}

#[derive(Debug)]
pub struct Lattice {
    frame: Frame,
    /// The patches' middles, from the photo's.
    places: Vec<[f32; 2]>,
    points: Vec<[i32; 3]>,
    weights: Vec<f32>,
    solved: Vec<f32>,
    kernels: Vec<Plane>,
}

impl Lattice {
    /// `smear` is the spacing of `poses`, in steps of this lattice, and at least 1.
    pub fn new(frame: Frame, poses: &[Pose], smear: f32, places: Vec<[f32; 2]>) -> Self {
        let mut weights = frame.spread(poses, smear);
        let least = 0.02 * weights.values().copied().fold(0.0, f32::max);
        weights.retain(|_, weight| *weight > least);
        let mut rim: Vec<[i32; 3]> = weights.keys().copied().collect();
        for _ in 0..ROOM {
            let around = |[x, y, roll]: [i32; 3]| {
                [-1, 1]
                    .into_iter()
                    .flat_map(move |step| [[x + step, y, roll], [x, y + step, roll], [x, y, roll + step]])
            };
            let is_new = |point: &[i32; 3]| !weights.contains_key(point) && weights.insert(*point, 0.0).is_none();
            rim = rim.into_iter().flat_map(around).filter(is_new).collect();
        }
        let total: f32 = weights.values().sum();
        let (points, weights): (Vec<[i32; 3]>, Vec<f32>) =
            weights.into_iter().map(|(point, weight)| (point, weight / total)).unzip();
        let mut lattice = Self { frame, places, points, solved: weights.clone(), weights, kernels: Vec::new() };
        let window = |patch: usize| {
            let reach = |axis: usize| {
                lattice.points.iter().map(|&point| lattice.offset(point, patch)[axis].abs()).fold(0.0, f32::max)
            };
            Plane::zeros(2 * reach(0).ceil() as usize + 1, 2 * reach(1).ceil() as usize + 1)
        };
        lattice.kernels = (0..lattice.places.len()).map(window).collect();
        lattice.draw();
        lattice
    }

    /// The poses in use, less strays with little weight round them.
    pub fn poses(&self) -> Vec<Pose> {
        let used: Vec<([i32; 3], f32)> =
            self.points.iter().copied().zip(self.weights.iter().copied()).filter(|(_, weight)| *weight > 0.0).collect();
        let near = |a: &[i32; 3], b: &[i32; 3]| (0..3).all(|axis| a[axis].abs_diff(b[axis]) <= 1);
        let company = |(point, _): &([i32; 3], f32)| {
            used.iter().filter(|other| near(point, &other.0)).map(|other| other.1).sum::<f32>()
        };
        let least = STRAY * used.iter().map(company).fold(0.0, f32::max);
        let kept: Vec<([i32; 3], f32)> = used.iter().filter(|pose| company(pose) > least).copied().collect();
        let total: f32 = kept.iter().map(|pose| pose.1).sum();
        kept.into_iter().map(|(point, weight)| self.frame.pose(point, weight / total)).collect()
    }

    /// Where a pose puts its weight in the kernel of a patch, from the middle tap.
    fn offset(&self, point: [i32; 3], patch: usize) -> [f32; 2] {
        let moved = self.frame.pose(point, 0.0).displacement(self.places[patch], self.frame.focal_length);
        [0, 1].map(|axis| moved[axis] * self.frame.scale + (0.5 + patch as f32 * DITHER[axis]).fract() - 0.5)
    }

    fn draw(&mut self) {
        let mut kernels = std::mem::take(&mut self.kernels);
        for (patch, taps) in kernels.iter_mut().enumerate() {
            taps.values.fill(0.0);
            for (&point, &weight) in self.points.iter().zip(&self.weights).filter(|(_, weight)| **weight > 0.0) {
                let [x, y] = self.offset(point, patch);
                taps.splat((taps.width / 2) as f32 + x, (taps.height / 2) as f32 + y, weight);
            }
        }
        self.kernels = kernels;
    }

    /// The Gram matrix of the `chosen` points. An entry depends only on the step between two poses, but for the
    /// slight stretch of a short lens, which a majoriser may leave out.
    fn gram(&self, chosen: &[usize], costs: &[(Quadratic, f32)], shared: f32) -> Vec<f32> {
        let along = |axis: usize| chosen.iter().map(move |&at| self.points[at][axis]);
        let reach: [i32; 3] = [0, 1, 2].map(|axis| along(axis).max().unwrap_or(0) - along(axis).min().unwrap_or(0));
        let [width, height, depth] = reach.map(|reach| 2 * reach + 1);
        let index = |[x, y, roll]: [i32; 3]| (roll * height + y) * width + x;
        let middle = index(reach);
        let mut table = vec![None; (width * height * depth) as usize];
        let entry = |[x, y, roll]: [i32; 3]| {
            let turn = roll as f32 / self.frame.radius;
            let one = |((cost, noise_variance), place): (&(Quadratic, f32), &[f32; 2])| {
                let lags = &cost.lags;
                lags.sample(
                    ((lags.width / 2) as i32 + x) as f32 - turn * place[1],
                    ((lags.height / 2) as i32 + y) as f32 + turn * place[0],
                ) / (noise_variance + shared)
            };
            costs.iter().zip(&self.places).map(one).sum::<f32>()
        };
        let points: Vec<[i32; 3]> = chosen.iter().map(|&at| self.points[at]).collect();
        let steps = points.iter().flat_map(|a| points.iter().map(move |b| [a[0] - b[0], a[1] - b[1], a[2] - b[2]]));
        steps.map(|step| *table[(middle + index(step).abs()) as usize].get_or_insert_with(|| entry(step))).collect()
    }
}

impl Blur for Lattice {
    fn kernels(&self) -> &[Plane] {
        &self.kernels
    }

    fn update(&mut self, costs: &[(Quadratic, f32)], schedule: &Schedule<'_>, momentum: f32) {
        let shared = SHARED_NOISE * costs.iter().map(|cost| cost.1).sum::<f32>() / costs.len() as f32;
        let slope = |&point: &[i32; 3]| {
            let one = |(patch, (cost, noise_variance)): (usize, &(Quadratic, f32))| {
                let [x, y] = self.offset(point, patch);
                cost.downhill.sample((cost.downhill.width / 2) as f32 + x, (cost.downhill.height / 2) as f32 + y)
                    / (noise_variance + shared)
            };
            costs.iter().enumerate().map(one).sum::<f32>()
        };
        let downhill: Vec<f32> = self.points.iter().map(slope).collect();
        let chosen = candidates(&self.weights, &downhill);
        let pick = |values: &[f32]| -> Vec<f32> { chosen.iter().map(|&at| values[at]).collect() };
        let mut weights = pick(&self.weights);
        Programme { gram: self.gram(&chosen, costs, shared), downhill: pick(&downhill) }.solve(
            &mut weights,
            schedule.departures.penalty,
            schedule.sweeps,
            1.0,
        );
        chosen.iter().zip(weights).for_each(|(&at, weight)| self.weights[at] = weight);
        settle(&mut self.weights, &mut self.solved, momentum);
        self.draw();
    }
}
