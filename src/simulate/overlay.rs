//! What is put on a photo after it was taken, and so is sharp however blurred the photo is.

use fastrand::Rng;

use super::random::{between, chance};
use super::scene::print::Print;
use crate::model::plane::Plane;

/// Bold strokes are thicker by up to this share of a line on each side, and an outline adds as much again.
const BOLD: f32 = 0.04;

/// Bars, a caption, or both; a watermark, which is faint and all over; or the dark surround of an eyepiece.
#[derive(Debug, Clone)]
pub struct Overlay {
    /// How deep the bars reach in from the sides, and from the top and the bottom.
    bars: [usize; 2],
    bar_shade: f32,
    /// From the lowest up: how much of each pixel an ink covers, and its colour.
    layers: Vec<(Plane, [f32; 3])>,
}

/// How much of a pixel `print` covers, if its lines are `pitch` pixels apart. `place` and `bold` are in lines.
fn inked(print: &Print, place: [f32; 2], pitch: f32, bold: f32) -> f32 {
    (0.5 + pitch * (print.depth(place) + bold)).clamp(0.0, 1.0)
}

fn caption(size: [usize; 2], random: &mut Rng) -> Vec<(Plane, [f32; 3])> {
    let (print, pitch, lines) = (Print::random(random), between(random, 10.0, 55.0), random.u8(1..=3));
    let [left, top] = [0.5 * size[0] as f32 * random.f32(), size[1] as f32 * (0.05 + 0.85 * random.f32())];
    let (bold, ink) = (BOLD * random.f32(), ink(random));
    let strokes = |bold: f32| {
        Plane::from_fn(size[0], size[1], |x, y| {
            let [x, y] = [(x as f32 - left) / pitch, (y as f32 - top) / pitch];
            let is_inside = x > 0.0 && (0.0..f32::from(lines)).contains(&y);
            if is_inside { inked(&print, [x, y], pitch, bold) } else { 0.0 }
        })
    };
    let outline = chance(random, 0.35).then(|| (strokes(bold + BOLD), [1.0 - ink[0]; 3]));
    outline.into_iter().chain([(strokes(bold), ink)]).collect()
}

fn watermark([width, height]: [usize; 2], random: &mut Rng) -> (Plane, [f32; 3]) {
    let (print, pitch, period) = (Print::random(random), between(random, 20.0, 90.0), random.u8(2..5));
    let (bold, opacity) = (BOLD * random.f32(), between(random, 0.2, 0.7));
    let cover = Plane::from_fn(width, height, |x, y| {
        let [x, y] = [x, y].map(|at| at as f32 / pitch);
        let is_marked = (y as u8).is_multiple_of(period);
        if is_marked { opacity * inked(&print, [x, y], pitch, bold) } else { 0.0 }
    });
    (cover, ink(random))
}

fn eyepiece([width, height]: [usize; 2], random: &mut Rng) -> (Plane, [f32; 3]) {
    let (radius, rim) = (width.min(height) as f32 * between(random, 0.33, 0.62), between(random, 1.0, 4.0));
    let [across, down] = [width, height].map(|side| side as f32 * (0.4 + 0.2 * random.f32()));
    let outside = |x: usize, y: usize| (x as f32 - across).hypot(y as f32 - down) - radius;
    (Plane::from_fn(width, height, |x, y| (0.5 + outside(x, y) / rim).clamp(0.0, 1.0)), [0.08 * random.f32(); 3])
}

fn ink(random: &mut Rng) -> [f32; 3] {
    [[1.0; 3], [1.0; 3], [0.0; 3], [1.0, 0.6, 0.1]][random.usize(..4)]
}

impl Overlay {
    pub fn random(width: usize, height: usize, seed: u64) -> Self {
        let (random, size) = (&mut Rng::with_seed(seed ^ 0x0E41), [width, height]);
        let lot = random.f32();
        let bars = size.map(|side| if lot < 0.35 && chance(random, 0.65) { random.usize(..=side * 3 / 10) } else { 0 });
        let layers = match lot {
            ..0.15 => Vec::new(),
            ..0.65 => caption(size, random),
            ..0.88 => vec![watermark(size, random)],
            _ => vec![eyepiece(size, random)],
        };
        Self { bars, bar_shade: f32::from(chance(random, 0.4)), layers }
    }

    pub fn put_on(&self, planes: &mut [Plane; 3]) {
        for (colour, plane) in planes.iter_mut().enumerate() {
            let (width, height) = (plane.width, plane.height);
            *plane = Plane::from_fn(width, height, |x, y| {
                let barred = x.min(width - 1 - x) < self.bars[0] || y.min(height - 1 - y) < self.bars[1];
                let below = if barred { self.bar_shade } else { plane[(x, y)] };
                self.layers.iter().fold(below, |below, (cover, ink)| below + cover[(x, y)] * (ink[colour] - below))
            });
        }
    }
}
