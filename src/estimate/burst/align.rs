//! Finding the homography between two frames, on small copies of their luminance.

use std::ops::RangeInclusive;

use rayon::prelude::*;

use crate::Picture;
use crate::engine::LUMA;
use crate::model::picture::{Sample, with_samples};
use crate::model::plane::Plane;
use crate::model::shot::Homography;

/// The longer side of the finest copy, at most, and of the coarsest, at least.
const SIDES: [usize; 2] = [720, 40];
/// Gauss–Newton steps on each copy.
const STEPS: usize = 8;
/// The detail of two views of one scene correlates at least this well.
const LEAST_LIKENESS: f32 = 0.4;
/// A frame of another size is tried at these powers of this zoom: a phone's clip shows less of the scene than its still.
const ZOOMS: RangeInclusive<i32> = -6..=7;
const ZOOM_STEP: f32 = 1.06;
/// What is left after the whole frame's homography is sought on so many copies, and is at most this share of a part's half.
const REST_LEVELS: usize = 3;
const MOST_REST: f32 = 0.15;

/// A frame's luminance at a few sizes, finest first, with mean 0 and variance 1.
#[derive(Debug)]
pub struct Sketch {
    levels: Vec<Plane>,
    #[cfg_attr(not(feature = "io"), expect(dead_code))]
    variance: f32,
}

/// Box averages of `value` over a grid that covers `size` exactly.
fn averaged(size: [usize; 2], [width, height]: [usize; 2], value: impl Fn(usize, usize) -> f32 + Sync) -> Plane {
    // The source pixels of one box, each with the share of it that lies inside.
    let boxes = |count: usize, length: usize| -> Vec<Vec<(usize, f32)>> {
        let step = length as f32 / count as f32;
        let one = |i: usize| {
            let (start, end) = (i as f32 * step, (i + 1) as f32 * step);
            let share = |at: usize| (at, (end.min(at as f32 + 1.0) - start.max(at as f32)) / step);
            (start as usize..(end.ceil() as usize).min(length)).map(share).collect()
        };
        (0..count).map(one).collect()
    };
    let (columns, rows) = (boxes(width, size[0]), boxes(height, size[1]));
    let mean = |at: usize| {
        let row = |&(y, tall): &(usize, f32)| {
            tall * columns[at % width].iter().map(|&(x, wide)| wide * value(x, y)).sum::<f32>()
        };
        rows[at / width].iter().map(row).sum::<f32>()
    };
    Plane { width, height, values: (0..width * height).into_par_iter().map(mean).collect() }
}

fn smoothed(plane: &Plane) -> Plane {
    let taps = |at: usize, side: usize| [(at.saturating_sub(1), 0.25), (at, 0.5), ((at + 1).min(side - 1), 0.25)];
    let along = Plane::from_fn(plane.width, plane.height, |x, y| {
        taps(x, plane.width).iter().map(|&(x, tap)| tap * plane[(x, y)]).sum()
    });
    Plane::from_fn(plane.width, plane.height, |x, y| {
        taps(y, plane.height).iter().map(|&(y, tap)| tap * along[(x, y)]).sum()
    })
}

fn slope(plane: &Plane, x: usize, y: usize) -> [f32; 2] {
    [0.5 * (plane[(x + 1, y)] - plane[(x - 1, y)]), 0.5 * (plane[(x, y + 1)] - plane[(x, y - 1)])]
}

fn interior(plane: &Plane) -> impl Iterator<Item = (usize, usize)> {
    let width = plane.width;
    (1..plane.height - 1).flat_map(move |y| (1..width - 1).map(move |x| (x, y)))
}

impl Sketch {
    pub fn new(picture: &Picture) -> Self {
        Self::like(picture, picture)
    }

    /// With the longer sides that the sketch of `model` has.
    pub fn like(picture: &Picture, model: &Picture) -> Self {
        let size = [picture.width(), picture.height()];
        let (channels, colours) = (picture.channels().count(), picture.channels().colours());
        let shrunk = |size: [usize; 2], by: f32| size.map(|side| ((side as f32 / by).round() as usize).max(4));
        let longer = model.width().max(model.height());
        let finest = shrunk(size, longer.div_ceil(SIDES[0]) as f32 * size[0].max(size[1]) as f32 / longer as f32);
        let mut plane = with_samples!(picture.samples(), samples => averaged(size, finest, |x, y| {
            (0..3).map(|c| LUMA[c] * samples[(y * size[0] + x) * channels + c.min(colours - 1)].unit()).sum()
        }));
        let mean: f32 = plane.sum() / plane.values.len() as f32;
        let deviation = (plane.sum_of_squares() / plane.values.len() as f32 - mean * mean).max(1e-12).sqrt();
        plane.values.iter_mut().for_each(|value| *value = (*value - mean) / deviation);
        let halved = |plane: &Plane| {
            let size = [plane.width, plane.height];
            (size[0].max(size[1]) >= 2 * SIDES[1])
                .then(|| smoothed(&averaged(size, shrunk(size, 2.0), |x, y| plane[(x, y)])))
        };
        Self {
            levels: std::iter::successors(Some(smoothed(&plane)), halved).collect(),
            variance: deviation * deviation,
        }
    }

    /// The mean squared slope: greater in a sharper frame.
    pub fn sharpness(&self) -> f32 {
        let squares = interior(&self.levels[0])
            .map(|(x, y)| slope(&self.levels[0], x, y))
            .map(|[dx, dy]| f64::from(dx * dx + dy * dy));
        squares.sum::<f64>() as f32 / self.levels[0].values.len() as f32
    }

    /// The same before the frame is brought to one contrast, so that a dark frame's noise counts for little.
    #[cfg(feature = "io")]
    pub fn detail(&self) -> f32 {
        self.sharpness() * self.variance
    }

    /// What is left to do, with no perspective, once `other` has been warped to this frame. Their `kernels` are in pixels of a
    /// picture `width` wide. There is nothing to do unless it leaves at most this `share` of the mismatch.
    ///
    /// Frames that are blurred differently mislead [`align`](Self::align). Each under the other's kernel, they match.
    pub fn rest(&self, other: &Self, kernels: [&Plane; 2], width: usize, share: f32) -> Option<Homography> {
        let mut rest = Homography::default();
        for (plane, moved) in self.levels.iter().zip(&other.levels).take(REST_LEVELS).rev() {
            let zoom = plane.width as f32 / width as f32;
            let (plane, moved, mut better) = (blurred(plane, kernels[1], zoom), blurred(moved, kernels[0], zoom), rest);
            (0..STEPS / 2).for_each(|_| improve(&plane, &moved, &mut better, 6));
            // A bare or a moving part can lead anywhere.
            let is_slight = better.0.iter().all(|number| number.abs() < MOST_REST);
            let [before, after] = [rest, better].map(|by| likeness(&plane, &moved, by));
            let share = if rest == Homography::default() { share } else { 1.0 };
            if is_slight && after > LEAST_LIKENESS && 1.0 - after < share * (1.0 - before) {
                rest = better;
            }
        }
        (rest != Homography::default()).then_some(rest)
    }

    /// The homography from this frame to `other`, or none if that shows another scene. One that `is_scaled` may show more of the
    /// scene, or less.
    pub fn align(&self, other: &Self, is_scaled: bool) -> Option<Homography> {
        let (coarse, moved) = (self.levels.last()?, other.levels.last()?);
        let (reach, half): (i32, f32) =
            (coarse.width.min(coarse.height) as i32 / 4, 0.5 * coarse.width.max(coarse.height) as f32);
        let shifts = |reach: i32| {
            (-reach..=reach).flat_map(move |y| (-reach..=reach).map(move |x| [x as f32 / half, y as f32 / half]))
        };
        let zooms = ZOOMS.filter(|&step| is_scaled || step == 0).map(|step| (step, ZOOM_STEP.powi(step) - 1.0));
        let tried = zooms.flat_map(|(step, zoom)| {
            shifts(if step == 0 { reach } else { reach / 3 })
                .map(move |[x, y]| Homography([x, y, zoom, 0.0, 0.0, zoom, 0.0, 0.0]))
        });
        let mut found =
            tried.map(|guess| (likeness(coarse, moved, guess), guess)).max_by(|a, b| a.0.total_cmp(&b.0))?.1;
        for (level, (plane, moved)) in self.levels.iter().zip(&other.levels).enumerate().rev() {
            // The coarsest copy is too small to show perspective.
            let unknowns = if level + 1 == self.levels.len() { 6 } else { 8 };
            (0..STEPS).for_each(|_| improve(plane, moved, &mut found, unknowns));
        }
        let level = self.levels.len().saturating_sub(2);
        (likeness(&self.levels[level], &other.levels[level], found) > LEAST_LIKENESS).then_some(found)
    }
}

/// `plane` under `taps` shrunk by `zoom`, with NaN where the blur reaches beyond it.
fn blurred(plane: &Plane, taps: &Plane, zoom: f32) -> Plane {
    let reach = [taps.width, taps.height].map(|side| ((side / 2) as f32 * zoom).ceil() as usize);
    let mut small = Plane::zeros(2 * reach[0] + 1, 2 * reach[1] + 1);
    let place = |at: usize, side: usize, reach: usize| reach as f32 + (at as f32 - (side / 2) as f32) * zoom;
    taps.cells()
        .for_each(|(x, y, tap)| small.splat(place(x, taps.width, reach[0]), place(y, taps.height, reach[1]), tap));
    let mut result = Plane::from_fn(plane.width, plane.height, |_, _| f32::NAN);
    let inner = plane.width.saturating_sub(2 * reach[0]);
    for y in (reach[1]..plane.height.saturating_sub(reach[1])).filter(|_| inner > 0) {
        let sums = &mut result.values[y * plane.width + reach[0]..][..inner];
        sums.fill(0.0);
        for (i, j, tap) in small.cells().filter(|cell| cell.2 > 0.0) {
            sums.iter_mut()
                .zip(&plane.row(y + reach[1] - j)[2 * reach[0] - i..])
                .for_each(|(sum, value)| *sum += tap * value);
        }
    }
    result
}

/// `moved` as the reference's `plane` would see it, with NaN where it has nothing.
fn warped(moved: &Plane, by: Homography, plane: &Plane) -> Plane {
    Plane::from_fn(plane.width, plane.height, |x, y| {
        let [x, y] = by.pixel(x as f32, y as f32, [plane, moved].map(|it| [it.width, it.height]));
        let inside = (0.0..=(moved.width - 1) as f32).contains(&x) && (0.0..=(moved.height - 1) as f32).contains(&y);
        if inside { moved.sample(x, y) } else { f32::NAN }
    })
}

/// The correlation of two planes' slopes. What does not overlap counts against it.
fn likeness(plane: &Plane, moved: &Plane, by: Homography) -> f32 {
    let moved = warped(moved, by, plane);
    let [both, first, second] = interior(plane).fold([0.0_f32; 3], |[both, first, second], (x, y)| {
        let ([ax, ay], [bx, by]) =
            [plane, &moved].map(|it| slope(it, x, y).map(|value| if value.is_nan() { 0.0 } else { value })).into();
        [both + ax * bx + ay * by, first + ax * ax + ay * ay, second + bx * bx + by * by]
    });
    both / (first * second).sqrt().max(1e-12)
}

/// One Gauss–Newton step on the first `unknowns` numbers of the homography, with a free gain and offset. Things
/// that move are held back as outliers.
fn improve(plane: &Plane, moved: &Plane, found: &mut Homography, unknowns: usize) {
    const ALL: usize = 10;
    let moved = warped(moved, *found, plane);
    let half = 0.5 * plane.width.max(plane.height) as f32;
    let mut errors: Vec<f32> =
        plane.values.iter().zip(&moved.values).step_by(7).map(|(a, b)| (a - b).abs()).filter(|e| !e.is_nan()).collect();
    errors.sort_by(f32::total_cmp);
    let usual = errors.get(errors.len() * 3 / 4).map_or(1.0, |error| 3.0 * error + 1e-3);
    let mut system: [[f64; ALL + 1]; ALL] = [[0.0; ALL + 1]; ALL];
    for (x, y) in interior(plane).step_by(1 + 2 * (plane.values.len() / 100_000)) {
        let ([ax, ay], [bx, by]) = (slope(plane, x, y), slope(&moved, x, y));
        let (dx, dy, error) = (0.5 * half * (ax + bx), 0.5 * half * (ay + by), plane[(x, y)] - moved[(x, y)]);
        if (dx + dy + error).is_nan() {
            continue;
        }
        let (u, v) =
            ((x as f32 - 0.5 * (plane.width - 1) as f32) / half, (y as f32 - 0.5 * (plane.height - 1) as f32) / half);
        let tilt = if unknowns == 8 { -(dx * u + dy * v) } else { 0.0 };
        let row = [dx, dy, dx * u, dx * v, dy * u, dy * v, tilt * u, tilt * v, moved[(x, y)], 1.0, error];
        let weight = 1.0 / (1.0 + (error / usual).powi(2)).powi(2);
        for (sums, factor) in system.iter_mut().zip(row) {
            sums.iter_mut().zip(row).for_each(|(sum, term)| *sum += f64::from(weight * factor * term));
        }
    }
    // Gauss–Jordan elimination: the matrix is positive definite once its diagonal is raised a little.
    (0..ALL).for_each(|i| system[i][i] = system[i][i] * 1.0001 + 1e-3);
    for pivot in 0..ALL {
        let row = system[pivot].map(|value| value / system[pivot][pivot]);
        system = system.map(|other| std::array::from_fn(|i| other[i] - other[pivot] * row[i]));
        system[pivot] = row;
    }
    found.0.iter_mut().zip(system).for_each(|(number, row)| *number += row[ALL] as f32);
}
