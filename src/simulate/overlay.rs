//! What is put on a photo after it was taken, and so is sharp however blurred the photo is.

use fastrand::Rng;

use super::random::{between, chance};
use super::scene::print::Print;
use crate::model::plane::Plane;

/// A watermark's strokes are thicker by this share of a line on each side.
const BOLD: f32 = 0.02;

/// Bars, a caption, or both; or a watermark, which is faint and all over.
#[derive(Debug, Clone)]
pub struct Overlay {
    /// How deep the bars reach in from the sides, and from the top and the bottom.
    bars: [usize; 2],
    bar_shade: f32,
    /// How much of each pixel the caption covers.
    caption: Plane,
    ink: [f32; 3],
}

impl Overlay {
    pub fn random(width: usize, height: usize, seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed ^ 0x0E41);
        let barred = random.bool();
        let depth = |side: usize| if barred && chance(random, 0.65) { random.usize(..=side * 3 / 10) } else { 0 };
        let bars = [width, height].map(depth);
        let (print, size, lines) = (Print::random(random), between(random, 10.0, 45.0), random.u8(1..=2));
        let [left, top] = [0.5 * width as f32 * random.f32(), height as f32 * (0.15 + 0.7 * random.f32())];
        let rows = 0.0..if barred && random.bool() { 0.0 } else { f32::from(lines) };
        let caption = Plane::from_fn(width, height, |x, y| {
            let [x, y] = [(x as f32 - left) / size, (y as f32 - top) / size];
            if x > 0.0 && rows.contains(&y) { (0.5 + size * print.depth([x, y])).clamp(0.0, 1.0) } else { 0.0 }
        });
        let (pitch, opacity) = (random.u8(2..5), between(random, 0.25, 0.7));
        let watermark = |x: usize, y: usize| {
            let [x, y] = [x, y].map(|at| at as f32 / (2.0 * size));
            let is_marked = (y as u8).is_multiple_of(pitch);
            if is_marked { opacity * (0.5 + 2.0 * size * (print.depth([x, y]) + BOLD)).clamp(0.0, 1.0) } else { 0.0 }
        };
        let caption = if !barred && chance(random, 0.4) { Plane::from_fn(width, height, watermark) } else { caption };
        let ink = [[1.0; 3], [1.0; 3], [0.0; 3], [1.0, 0.6, 0.1]][random.usize(..4)];
        Self { bars, bar_shade: f32::from(chance(random, 0.3)), caption, ink }
    }

    pub fn put_on(&self, planes: &mut [Plane; 3]) {
        for (plane, ink) in planes.iter_mut().zip(self.ink) {
            let (width, height) = (plane.width, plane.height);
            for (x, y, cover) in self.caption.cells() {
                let barred = x.min(width - 1 - x) < self.bars[0] || y.min(height - 1 - y) < self.bars[1];
                let below = if barred { self.bar_shade } else { plane[(x, y)] };
                plane[(x, y)] = below + cover * (ink - below);
            }
        }
    }
}
