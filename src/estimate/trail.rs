//! A start for the kernel, cut out of the photo: a small light draws the blur itself (Hu, Cho, Wang and Yang, CVPR 2014).
//!
//! Any bright speck may be something else, so the shape that is taken is the one that most lights share, as the
//! smallest of them draws it.

use crate::analysis::sketch::Sketch;
use crate::model::plane::{Plane, Rect};
use crate::model::support::{centred, extent, normalise, shrunk};

/// A photo whose likeliest trail has more echoes than this is one with lights.
pub const LIT_ECHOES: f32 = 1.5;
/// With more than this, the trail is the blur's.
pub const AGREED_ECHOES: f32 = 2.5;
/// The side of the squares that each put forward their most glaring pixel, and the squares that make its surroundings.
const SQUARE: usize = 8;
const SURROUNDINGS: f32 = 1.0;
/// A light is at least this many times as bright as those, on the sketch's scale. So many lights are tried.
const LEAST_GLARE: f32 = 1.25;
const MOST_LIGHTS: usize = 24;
/// The shares of a light's height above its ground at which it is cut out: the first at which it comes free.
const CUTS: [f32; 3] = [0.08, 0.16, 0.32];
/// A trail is at least this long, and this many times as long as it is thick.
const LEAST_LENGTH: usize = 6;
const LEAST_SLENDERNESS: f32 = 2.2;
/// Any two specks correlate this well.
const CHANCE_LIKENESS: f32 = 0.6;
/// Trails that correlate this well, and one of which has this share of the other's extent, are of one shape.
const SAME_SHAPE: [f32; 2] = [0.8, 0.75];
/// Even the smallest light has a width. This share of the trail under a Gaussian of that width is taken off.
const THINNING: [f32; 2] = [0.4, 2.0];
/// Trails are compared at about this extent.
const COMPARED_EXTENT: f32 = 16.0;

#[derive(Debug, Clone)]
pub struct Trail {
    /// At the sketch's scale.
    pub taps: Plane,
    /// How many other lights have the same shape; one that is only similar counts for a part.
    pub echoes: f32,
}

/// The pixels that are most brighter than their surroundings, most glaring first.
fn lights(brightness: &Plane) -> Vec<(usize, usize)> {
    let mut means = Plane::zeros(brightness.width / SQUARE, brightness.height / SQUARE);
    let mut peaks = vec![(0.0, (0, 0)); means.values.len()];
    let (columns, rows) = (means.width, means.height);
    for (x, y, value) in brightness.cells().filter(|&(x, y, _)| x / SQUARE < columns && y / SQUARE < rows) {
        let square = y / SQUARE * means.width + x / SQUARE;
        means.values[square] += value / (SQUARE * SQUARE) as f32;
        if value > peaks[square].0 {
            peaks[square] = (value, (x, y));
        }
    }
    peaks.iter_mut().zip(means.smoothed(SURROUNDINGS).values).for_each(|(peak, around)| peak.0 /= around.max(1e-3));
    peaks.retain(|peak| peak.0 > LEAST_GLARE);
    peaks.sort_by(|a, b| b.0.total_cmp(&a.0));
    peaks.into_iter().map(|peak| peak.1).collect()
}

/// The pixels above `level` that hang together with `seed`, and whether they end within `reach` of it.
fn flood(light: &Plane, seed: (usize, usize), level: f32, reach: usize) -> (Vec<(usize, usize)>, bool) {
    let side = 2 * reach + 3;
    let index = |(x, y): (usize, usize)| (y + reach + 1 - seed.1) * side + x + reach + 1 - seed.0;
    let (mut seen, mut pixels, mut done) = (vec![false; side * side], vec![seed], 0);
    seen[index(seed)] = true;
    while let Some(&(x, y)) = pixels.get(done) {
        if x == 0
            || y == 0
            || x + 1 == light.width
            || y + 1 == light.height
            || x.abs_diff(seed.0).max(y.abs_diff(seed.1)) >= reach
        {
            return (pixels, false);
        }
        let around = (0..9).map(|i| (x + i % 3 - 1, y + i / 3 - 1));
        pixels.extend(around.filter(|&next| light[next] > level && !std::mem::replace(&mut seen[index(next)], true)));
        done += 1;
    }
    (pixels, true)
}

/// `pixels` of `light` above `ground`, if they form a slender shape.
fn slender(light: &Plane, pixels: &[(usize, usize)], ground: f32) -> Option<Plane> {
    let (xs, ys) = (pixels.iter().map(|pixel| pixel.0), pixels.iter().map(|pixel| pixel.1));
    let (left, top) = (xs.clone().min()?, ys.clone().min()?);
    let rect = Rect { left, top, width: xs.max()? + 1 - left, height: ys.max()? + 1 - top };
    let mut taps = Plane::zeros(rect.width, rect.height);
    pixels.iter().for_each(|&(x, y)| taps[(x - left, y - top)] = (light[(x, y)] - ground).max(1e-9));
    let on_rim = |&(x, y, tap): &(usize, usize, f32)| {
        tap > 0.0
            && [(-1, 0), (1, 0), (0, -1), (0, 1)]
                .iter()
                .any(|(dx, dy)| taps.at(x as isize + dx, y as isize + dy) == 0.0)
    };
    let thickness = 2.0 * pixels.len() as f32 / taps.cells().filter(on_rim).count() as f32;
    let length = rect.width.max(rect.height);
    normalise(&mut taps);
    (length >= LEAST_LENGTH && length as f32 > LEAST_SLENDERNESS * thickness).then(|| centred(&taps))
}

/// The correlation of two kernels, at the best shift near their centroids.
fn likeness(first: &Plane, second: &Plane) -> f32 {
    let offset =
        [second.width as isize / 2 - first.width as isize / 2, second.height as isize / 2 - first.height as isize / 2];
    let taps: Vec<_> = first.cells().filter(|cell| cell.2 > 0.0).collect();
    let at = |shift: isize| {
        let term = |&(x, y, tap): &(usize, usize, f32)| {
            tap * second.at(x as isize + offset[0] + shift % 5 - 2, y as isize + offset[1] + shift / 5 - 2)
        };
        taps.iter().map(term).sum::<f32>()
    };
    (0..25).map(at).fold(0.0, f32::max) / (first.sum_of_squares() * second.sum_of_squares()).sqrt()
}

/// The likeliest trail of at most `largest` of the photo's pixels, if there is any.
pub fn find_trail(sketch: &Sketch, largest: f32) -> Option<Trail> {
    if sketch.brightness.width.min(sketch.brightness.height) < 2 * SQUARE {
        return None;
    }
    let light = sketch.brightness.map(|root| root * root).smoothed(0.6);
    let (mut taken, mut trails) = (vec![false; light.values.len()], Vec::new());
    let mut tries = 0;
    for (x, y) in lights(&sketch.brightness) {
        if tries == MOST_LIGHTS || taken[y * light.width + x] {
            continue;
        }
        tries += 1;
        let mut around: Vec<f32> =
            (0..17 * 17).map(|i| light.at(x as isize + i % 17 * 2 - 16, y as isize + i / 17 * 2 - 16)).collect();
        let ground = *around.select_nth_unstable_by(17 * 17 / 2, f32::total_cmp).1;
        for cut in CUTS {
            let level = (ground + cut * (light[(x, y)] - ground)).max(1.5 * ground);
            let (pixels, ends) = flood(&light, (x, y), level, (0.7 * largest * sketch.scale) as usize);
            let trail = ends.then(|| slender(&light, &pixels, ground)).flatten();
            if trail.is_some() || cut == CUTS[CUTS.len() - 1] {
                pixels.iter().for_each(|(x, y)| taken[y * light.width + x] = true);
                trails.extend(trail);
                break;
            }
        }
    }
    let mut extents: Vec<usize> = trails.iter().map(extent).collect();
    extents.sort_unstable();
    let zoom = (COMPARED_EXTENT / *extents.get(extents.len() / 2)? as f32).min(1.0);
    let small: Vec<Plane> = trails.iter().map(|taps| shrunk(taps, zoom)).collect();
    let echoes = |own: &Plane| {
        let echo =
            |other: &Plane| ((likeness(own, other) - CHANCE_LIKENESS).max(0.0) / (1.0 - CHANCE_LIKENESS)).powi(2);
        small.iter().map(echo).sum::<f32>() - 1.0
    };
    let (commonest, echoes) = small.iter().map(echoes).enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
    let is_alike = |&at: &usize| {
        likeness(&small[commonest], &small[at]) > SAME_SHAPE[0]
            && extent(&trails[at]) as f32 >= SAME_SHAPE[1] * extent(&trails[commonest]) as f32
    };
    // A trail that is cut short is thin too, so its length is allowed for.
    let thinness = |at: usize| trails[at].sum_of_squares() * (extent(&trails[at]) as f32).powi(2);
    let mut taps =
        trails[(0..trails.len()).filter(is_alike).max_by(|&a, &b| thinness(a).total_cmp(&thinness(b)))?].padded(2);
    taps.add(-THINNING[0], &taps.smoothed(THINNING[1]));
    taps = taps.map(|tap| tap.max(0.0));
    normalise(&mut taps);
    Some(Trail { taps, echoes })
}
