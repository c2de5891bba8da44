//! A small copy of the whole photo on the host, in which lights are looked for.

use super::pyramid::{Pyramid, View, Weighting};
use crate::Result;
use crate::engine::{Engine, Op, Shape};
use crate::model::plane::Plane;
use crate::vectors::add_scaled;

/// The most pixels in a sketch, and in one of its sides, which leaves room on a torus for any kernel.
const AREA: f32 = 1.1e6;
const SIDE: f32 = 1600.0;

#[derive(Debug, Default)]
pub struct Sketch {
    /// The root of the luminance in linear light, with a toe; 0 where the photo is hidden.
    pub brightness: Plane,
    pub scale: f32,
}

impl Sketch {
    pub fn new(engine: &mut dyn Engine, pyramid: &mut Pyramid<'_>) -> Result<Self> {
        let rect = pyramid.whole();
        let scale = rect.scale_within(AREA, SIDE);
        let view = View { rect, scale, weighting: Weighting::camera(pyramid.picture.tone()) };
        let [width, height] = view.size();
        engine.prepare(Shape::holding(width, height));
        let to = engine.buffer(1);
        pyramid.show(engine, view);
        engine.run(Op::Brightness { to });
        let brightness = engine.gather(to, [0, 0], [width, height], false);
        Ok(Self { brightness: engine.read()?.get(brightness)?, scale })
    }

    /// The brightest pixel over the mean, in a square of `side` round `middle`. Both are in the photo's pixels.
    pub fn glare(&self, middle: [f32; 2], side: f32) -> f32 {
        let span = |axis: usize, length: usize| {
            let [start, end] = [-0.5, 0.5].map(|way| ((middle[axis] + way * side) * self.scale) as usize);
            start.min(length - 1)..(end + 1).min(length)
        };
        let (across, down) = (span(0, self.brightness.width), span(1, self.brightness.height));
        // Column by column, which takes whole vectors.
        let (mut peaks, mut sums) = (vec![0.0_f32; across.len()], vec![0.0; across.len()]);
        for row in down.clone().map(|y| &self.brightness.row(y)[across.clone()]) {
            peaks.iter_mut().zip(row).for_each(|(peak, &pixel)| *peak = peak.max(pixel));
            add_scaled(&mut sums, 1.0, row);
        }
        peaks.into_iter().fold(0.0, f32::max) * (across.len() * down.len()) as f32 / sums.iter().sum::<f32>().max(1e-6)
    }
}
