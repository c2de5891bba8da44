//! Blurs with one or two numbers to them. Where one fits, it is cleaner than any kernel that is learned tap by tap.

use crate::Result;
use crate::model::plane::Plane;
use crate::model::support::{centroid, normalise, spread};
use crate::simulate::{Shape, Simulation};

/// A lens and a sensor soften any blur by about a Gaussian of this width.
const SOFTNESS: f32 = 0.4;
/// The longest line and the widest disc.
const MOST_SIZE: f32 = 199.0;

/// From this [`roundness`] up, a kernel is taken for a lens's.
pub const ROUND: f32 = 0.7;
/// Up to this one, no disc could be what it stands for.
pub const SLENDER: f32 = 0.5;
/// A learned line strays from its axis by less than so many pixels and this share of its length, as standard deviations.
const STRAIGHT: [f32; 2] = [0.8, 0.06];

fn taps_of(shape: Shape) -> Result<Plane> {
    Ok(Simulation::new(shape).kernel()?.plane().padded(1).smoothed(SOFTNESS))
}

pub fn disc(diameter: f32) -> Result<Plane> {
    taps_of(Shape::Disc { diameter: diameter.clamp(1.0, MOST_SIZE) })
}

/// `angle` is in degrees, anticlockwise.
pub fn line(length: f32, angle: f32) -> Result<Plane> {
    taps_of(Shape::Line { length: length.min(MOST_SIZE), angle })
}

/// The length and the angle of the line that is most like `taps`.
pub fn nearest_line(taps: &Plane) -> [f32; 2] {
    let [cx, cy] = centroid(taps);
    // Squares let the path count for more than the haze round it.
    let moment = |of: fn(f32, f32) -> f32| {
        taps.cells().map(|(x, y, tap)| tap * tap * of(x as f32 - cx, y as f32 - cy)).sum::<f32>()
    };
    let angle = 0.5 * (-2.0 * moment(|x, y| x * y)).atan2(moment(|x, y| x * x - y * y));
    [(12.0 * spread(taps)[0]).sqrt(), angle.to_degrees()]
}

/// The ridges of a kernel, with about the same weight all along them.
pub fn evened(taps: &Plane) -> Plane {
    let mut ridges = taps.padded(2);
    ridges.add(-0.7, &ridges.smoothed(2.0));
    let least = 0.03 * ridges.peak();
    ridges.map(|tap| if tap > least { tap.powf(0.3) } else { 0.0 })
}

/// The ratio of a kernel's width to its length: 1 for a disc, and near 0 for a line.
pub fn roundness(taps: &Plane) -> f32 {
    let [long, short] = spread(taps);
    (short.max(0.0) / long.max(1e-6)).sqrt()
}

/// Whether a line could be what `taps` stand for. Squares let the path count for more than the haze round it.
pub fn is_nearly_straight(taps: &Plane) -> bool {
    let mut path = taps.map(|tap| tap * tap);
    normalise(&mut path);
    let [length, width] = spread(&path).map(|variance| variance.max(0.0).sqrt());
    length > 1.0 && width < (0.35 * length).min(STRAIGHT[0] + STRAIGHT[1] * length)
}
