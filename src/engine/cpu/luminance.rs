//! Stored pixels to the base of the pyramid.

use std::sync::Arc;

use rayon::prelude::*;

use super::load::Decoder;
use super::state::{Cpu, Luma};
use crate::Picture;
use crate::engine::{HIDDEN_FLAW, LEAST_ALPHA, LUMA};
use crate::model::picture::{Sample, with_samples};
use crate::model::plane::Rect;
use crate::model::response::Response;

impl Cpu {
    pub(super) fn luminance(&mut self, picture: &Picture, rect: Rect, step: usize, response: Response, clip: f32) {
        let mut base = Arc::into_inner(std::mem::take(&mut self.bases[0])).unwrap_or_default();
        base.resize(rect.width / step, rect.height / step);
        with_samples!(picture.samples(), samples => shrink(&mut base, picture, samples, rect, step, response, clip));
        self.bases[0] = Arc::new(base);
    }
}

fn shrink<T: Sample>(
    base: &mut Luma,
    picture: &Picture,
    samples: &[T],
    rect: Rect,
    step: usize,
    response: Response,
    clip: f32,
) {
    let decoder = Decoder::new(picture, response);
    let (channels, colours) = (picture.channels().count(), picture.channels().colours());
    let share = 1.0 / (step * step) as f32;
    let channel = |sample: T| [decoder.value(sample), f32::from(u8::from(sample.unit() >= clip))];
    let measure = |pixel: &[T]| {
        if channels > colours && pixel[colours].unit() < LEAST_ALPHA {
            [0.0, HIDDEN_FLAW]
        } else if colours == 1 {
            channel(pixel[0])
        } else {
            let [red, green, blue] = [channel(pixel[0]), channel(pixel[1]), channel(pixel[2])];
            [0, 1].map(|i| LUMA[0] * red[i] + LUMA[1] * green[i] + LUMA[2] * blue[i])
        }
    };
    base.pixels.par_chunks_mut(base.width).enumerate().for_each(|(y, row)| {
        row.fill([0.0; 2]);
        for source in (rect.top + y * step..).take(step) {
            let pixels = &samples[(source * picture.width() + rect.left) * channels..];
            for (out, run) in row.iter_mut().zip(pixels.chunks_exact(step * channels)) {
                for [luma, flaw] in run.chunks_exact(channels).map(measure) {
                    *out = [out[0] + luma * share, out[1] + flaw * share];
                }
            }
        }
    });
}
