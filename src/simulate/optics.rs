//! The blur at each place of a frame: the camera's motion, seen through its lens and its shutter.

use fastrand::Rng;

use super::random::{between, chance, normal_pair};
use super::trajectory::{Course, MOMENTS, Path};
use crate::model::plane::Plane;
use crate::model::support::normalise;

/// The longest time that the shutter takes to roll over the frame, in exposures.
const LONGEST_READOUT: f32 = 1.0;
/// No place's path reaches further from its mean than this many pixels.
const FURTHEST: f32 = 150.0;

/// How near the scene is at each place, from 0 for the horizon to about 1: a slanted ground, and one thing before it.
#[derive(Debug, Clone, Copy, Default)]
pub struct Nearness {
    pub middle: f32,
    pub slope: [f32; 2],
    /// The thing's middle and its radius, in frames; how far it stands out; and over how many radii its rim falls.
    pub place: [f32; 2],
    pub radius: f32,
    pub height: f32,
    pub rim: f32,
}

impl Nearness {
    fn random(random: &mut Rng) -> Self {
        Self {
            middle: 0.3 + 0.4 * random.f32(),
            slope: normal_pair(random).map(|slope| 0.4 * slope),
            place: [(); 2].map(|()| random.f32() - 0.5),
            radius: between(random, 0.15, 0.5),
            height: 0.5 * random.f32(),
            rim: between(random, 0.1, 1.0),
        }
    }

    fn at(&self, [x, y]: [f32; 2]) -> f32 {
        let outside = (x - self.place[0]).hypot(y - self.place[1]) / self.radius.max(1e-3) - 1.0;
        let thing = self.height / (1.0 + (4.0 * outside / self.rim.max(1e-3)).exp());
        (self.middle + self.slope[0] * x + self.slope[1] * y + thing).max(0.0)
    }
}

/// All that blurs one exposure. Places are measured from the frame's middle in frames, its longer side, and
/// the motions in pixels. The paths have [`MOMENTS`] for the exposure and as many more for the readout.
#[derive(Debug, Clone)]
pub struct Optics {
    /// How yaw and pitch move the frame's middle.
    pub turn: Path,
    /// How roll and zoom move a place that lies one frame out.
    pub twist: Path,
    /// How the camera's own shift moves a place of nearness 1.
    pub shift: Path,
    /// In frames.
    pub focal_length: f32,
    /// By how many exposures a place is read later for each frame to the right, and down.
    pub readout: [f32; 2],
    /// The share of the light that a flash gives, and the moment at which it fires.
    pub flash: (f32, usize),
    pub nearness: Nearness,
    /// The diameter of the defocus in pixels: everywhere, and for each unit of nearness away from `focus`.
    pub defocus: f32,
    pub aperture: f32,
    pub focus: f32,
    /// The lens's softness, as a Gaussian's width: in the middle, and what is added half a frame out.
    pub softness: f32,
    pub corner_softness: f32,
}

impl Optics {
    /// A perfect lens, held still.
    pub fn still() -> Self {
        let rest: Path = vec![[0.0; 2]; 2 * MOMENTS];
        Self {
            turn: rest.clone(),
            twist: rest.clone(),
            shift: rest,
            focal_length: f32::INFINITY,
            readout: [0.0; 2],
            flash: (0.0, 0),
            nearness: Nearness::default(),
            defocus: 0.0,
            aperture: 0.0,
            focus: 0.0,
            softness: 0.0,
            corner_softness: 0.0,
        }
    }

    /// The same path everywhere, `size` pixels long.
    pub fn shaken(course: Course, size: f32, random: &mut Rng) -> Self {
        let turn = scaled(course.path(2 * MOMENTS, random), [size; 2]);
        Self { turn, softness: 0.2 + 0.6 * random.f32(), ..Self::still() }
    }

    /// These optics in a hand: behind a wide lens and a rolling shutter, and before a scene with depth.
    /// `size` is about that of the blur.
    pub fn hand_held(self, size: f32, random: &mut Rng) -> Self {
        let zoom = if chance(random, 0.1) { 1.5 } else { 0.3 } * random.f32();
        let twist = [1.8 * size * random.f32(), size * zoom];
        let shift = 0.8 * size * random.f32().powi(2);
        let mut readout = [0.0, LONGEST_READOUT * random.f32().powf(1.5)];
        random.shuffle(&mut readout);
        Self {
            twist: scaled(Course::Drift.path(2 * MOMENTS, random), twist),
            shift: scaled(Course::Drift.path(2 * MOMENTS, random), [shift; 2]),
            focal_length: between(random, 0.6, 1.6),
            readout,
            nearness: Nearness::random(random),
            aperture: if chance(random, 0.2) { between(random, 2.0, 12.0) } else { 0.0 },
            focus: random.f32(),
            corner_softness: 0.6 * random.f32().powi(2),
            ..self
        }
    }

    /// The trail that a point of light at `place` leaves, about its mean. The sharp picture is that of the means.
    pub fn motion_at(&self, place: [f32; 2]) -> Plane {
        let [x, y] = place;
        let [u, v] = place.map(|at| at / self.focal_length);
        let near = self.nearness.at(place);
        let start = MOMENTS as f32 * (0.5 + self.readout[0] * x + self.readout[1] * y).clamp(0.0, 0.99);
        let moved = |moment: usize| {
            let ([yaw, pitch], [roll, zoom], shift) = (self.turn[moment], self.twist[moment], self.shift[moment]);
            let outwards = yaw * u + pitch * v;
            [
                yaw + outwards * u + zoom * x - roll * y + near * shift[0],
                pitch + outwards * v + zoom * y + roll * x + near * shift[1],
            ]
        };
        let known: Path = (start as usize..=start as usize + MOMENTS).map(moved).collect();
        let between = |pair: &[[f32; 2]], share: f32| [0, 1].map(|i| pair[0][i] + share * (pair[1][i] - pair[0][i]));
        let path: Path = known.windows(2).map(|pair| between(pair, start.fract())).collect();

        // Points lie less than a pixel apart, so that a quick stretch is no row of beads.
        let mut points: Vec<([f32; 2], f32)> = vec![(path[self.flash.1], self.flash.0)];
        for pair in path.windows(2) {
            let steps = ((pair[1][0] - pair[0][0]).abs() + (pair[1][1] - pair[0][1]).abs()) as usize + 1;
            let light = (1.0 - self.flash.0) / (steps * (MOMENTS - 1)) as f32;
            points.extend((0..steps).map(|step| (between(pair, (step as f32 + 0.5) / steps as f32), light)));
        }
        let mean: [f32; 2] = [0, 1].map(|axis| points.iter().map(|(at, light)| at[axis] * light).sum());
        let reach = [0, 1].map(|axis| {
            points.iter().map(|(at, _)| (at[axis] - mean[axis]).abs()).fold(0.0, f32::max).min(FURTHEST).ceil()
        });
        let mut taps = Plane::zeros(2 * reach[0] as usize + 1, 2 * reach[1] as usize + 1);
        points
            .iter()
            .for_each(|(at, light)| taps.splat(at[0] - mean[0] + reach[0], at[1] - mean[1] + reach[1], *light));
        normalise(&mut taps);
        taps
    }

    /// The spot that the lens makes of a point at `place`.
    pub fn lens_at(&self, place: [f32; 2]) -> Plane {
        let radius = 0.5 * (self.defocus + self.aperture * (self.nearness.at(place) - self.focus).abs());
        let softness = self.softness + self.corner_softness * 4.0 * (place[0].powi(2) + place[1].powi(2));
        let reach = (radius + 2.5 * softness).round() as usize;
        let disc = Plane::from_fn(2 * reach + 1, 2 * reach + 1, |x, y| {
            (radius.max(0.5) + 0.5 - (x.abs_diff(reach) as f32).hypot(y.abs_diff(reach) as f32)).clamp(0.0, 1.0)
        });
        let mut taps = disc.smoothed(softness);
        normalise(&mut taps);
        taps
    }

    /// The whole blur at `place`.
    pub fn taps_at(&self, place: [f32; 2]) -> Plane {
        let lens = self.lens_at(place);
        let motion = self.motion_at(place).padded(lens.width / 2);
        // The spot is symmetric, so to correlate with it is to convolve.
        motion.correlated(&lens, [motion.width, motion.height])
    }
}

fn scaled(path: Path, factors: [f32; 2]) -> Path {
    path.into_iter().map(|[a, b]| [a * factors[0], b * factors[1]]).collect()
}
