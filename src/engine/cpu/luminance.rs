//! Stored pixels to the base of the pyramid.

use std::sync::Arc;

use rayon::prelude::*;

use super::load::Decoder;
use super::state::{Cpu, Luma};
use crate::engine::{HIDDEN_FLAW, LEAST_ALPHA, LUMA};
use crate::model::picture::{Sample, with_samples};
use crate::model::plane::Rect;
use crate::model::response::Response;
use crate::{Channels, Picture, Samples};

impl Cpu {
    pub(super) fn luminance(&mut self, picture: &Picture, rect: Rect, step: usize, response: Response, clip: f32) {
        let mut base = Arc::into_inner(std::mem::take(&mut self.bases[0])).unwrap_or_default();
        base.resize(rect.width / step, rect.height / step);
        match (picture.samples(), picture.channels()) {
            (Samples::U8(bytes), Channels::Rgb) => {
                shrink_bytes(&mut base, picture, bytes, (rect, step), response, clip)
            }
            (samples, _) => {
                with_samples!(samples, samples => shrink(&mut base, picture, samples, rect, step, response, clip))
            }
        }
        self.bases[0] = Arc::new(base);
    }
}

/// [`shrink`] for what nearly every camera writes. A table has each byte's light and its flaw as two whole numbers in one word, so that
/// one addition sums both.
fn shrink_bytes(
    base: &mut Luma,
    picture: &Picture,
    bytes: &[u8],
    (rect, step): (Rect, usize),
    response: Response,
    clip: f32,
) {
    let (decoder, unit) = (Decoder::new(picture, response), (1_u64 << 31) as f32 / (step * step) as f32);
    let word = |values: [f32; 2]| values.map(|value| (value * unit) as u64);
    let tables = LUMA.map(|share| -> [u64; 256] {
        std::array::from_fn(|byte| {
            let [light, flaw] =
                word([share * decoder.value(byte as u8), share * f32::from((byte as u8).unit() >= clip)]);
            light | flaw << 32
        })
    });
    let pixels = bytes.as_chunks::<3>().0;
    let width = base.width;
    base.pixels.par_chunks_mut(width).enumerate().for_each_init(
        || vec![0_u64; width * step],
        |columns, (y, row)| {
            columns.fill(0);
            for source in (rect.top + y * step..).take(step) {
                for (sum, &[red, green, blue]) in
                    columns.iter_mut().zip(&pixels[source * picture.width() + rect.left..])
                {
                    *sum += tables[0][usize::from(red)] + tables[1][usize::from(green)] + tables[2][usize::from(blue)];
                }
            }
            for (out, run) in row.iter_mut().zip(columns.chunks_exact(step)) {
                let sum: u64 = run.iter().sum();
                *out = [sum as u32, (sum >> 32) as u32].map(|part| (part as f32 / (1_u64 << 31) as f32).min(1.0));
            }
        },
    );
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
