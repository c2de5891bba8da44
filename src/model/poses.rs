//! A blur as a mix of camera poses.

use super::plane::Plane;
use crate::Kernel;

/// Where the camera was for a share of the exposure.
///
/// A point p, in pixels from the picture's middle with y down, moves by
/// shift + p·(p·shift)/f² + roll·(−p.y, p.x), where f is the focal length.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Pose {
    /// How far the picture's middle moves, in pixels: the camera's yaw and pitch.
    pub shift: [f32; 2],
    /// The turn about the middle, in radians.
    pub roll: f32,
    /// The share of the exposure.
    pub weight: f32,
}

impl Pose {
    /// A pose from its parts.
    pub fn new(shift: [f32; 2], roll: f32, weight: f32) -> Self {
        Self { shift, roll, weight }
    }

    pub(crate) fn displacement(&self, [x, y]: [f32; 2], focal_length: Option<f32>) -> [f32; 2] {
        let stretch = focal_length.map_or(0.0, |f| (x * self.shift[0] + y * self.shift[1]) / (f * f));
        [self.shift[0] + x * stretch - y * self.roll, self.shift[1] + y * stretch + x * self.roll]
    }
}

/// A pose for each tap. With no roll and no focal length, each moves the whole picture alike.
pub fn shifts_of(taps: &Plane) -> Vec<Pose> {
    let offset = |at: usize, side: usize| at as f32 - (side / 2) as f32;
    let pose = |(x, y, tap): (usize, usize, f32)| Pose::new([offset(x, taps.width), offset(y, taps.height)], 0.0, tap);
    taps.cells().filter(|cell| cell.2 > 0.0).map(pose).collect()
}

/// Places are in pixels from the frame's middle.
#[derive(Debug, Clone, PartialEq)]
pub struct Poses {
    pub poses: Vec<Pose>,
    pub focal_length: Option<f32>,
}

impl Poses {
    /// The kernel whose taps these are, if they are nothing more.
    pub fn as_kernel(&self) -> Option<Kernel> {
        let is_tap = |pose: &Pose| pose.roll == 0.0 && pose.shift.iter().all(|shift| shift.fract() == 0.0);
        let are_taps = self.focal_length.is_none() && self.poses.iter().all(is_tap);
        are_taps.then(|| Kernel::from_plane(self.taps_at([0.0; 2])).ok()).flatten()
    }

    pub fn taps_at(&self, place: [f32; 2]) -> Plane {
        let [width, height] = self.window_over(&[place]);
        let mut taps = Plane::zeros(width, height);
        for pose in &self.poses {
            let [dx, dy] = pose.displacement(place, self.focal_length);
            taps.splat((width / 2) as f32 + dx, (height / 2) as f32 + dy, pose.weight);
        }
        taps
    }

    /// The window that holds the kernel of any place in a frame of this size.
    pub fn window(&self, [width, height]: [usize; 2]) -> [usize; 2] {
        let place =
            |i: usize| [0.5 * ((i % 3) as f32 - 1.0) * width as f32, 0.5 * ((i / 3) as f32 - 1.0) * height as f32];
        self.window_over(&(0..9).map(place).collect::<Vec<[f32; 2]>>())
    }

    fn window_over(&self, places: &[[f32; 2]]) -> [usize; 2] {
        let moves = || {
            places
                .iter()
                .flat_map(|&place| self.poses.iter().map(move |pose| pose.displacement(place, self.focal_length)))
        };
        // What overflows counts as too far.
        let reach = |axis: usize| moves().map(|step| step[axis].abs().min(1e6)).fold(0.0, f32::max);
        [0, 1].map(|axis| 2 * reach(axis).ceil() as usize + 1)
    }

    /// The distance over which roll and a wide lens move a typical pose by a pixel.
    pub fn steady_for(&self, size: [usize; 2]) -> f32 {
        let bend =
            self.focal_length.map_or(0.0, |length| 0.25 * (self.window(size)[0] * size[0]) as f32 / (length * length));
        1.0 / (self.roll_spread() + bend + 1e-9)
    }

    /// The standard deviation of the roll.
    pub fn roll_spread(&self) -> f32 {
        let moment = |power: i32| self.poses.iter().map(|pose| pose.weight * pose.roll.powi(power)).sum::<f32>();
        (moment(2) - moment(1).powi(2)).max(0.0).sqrt()
    }
}
