//! A picture at a fraction of its size, and a change to that carried back.

use rayon::prelude::*;

use crate::model::picture::{Sample, with_samples};
use crate::model::plane::{Plane, Rect};
use crate::{Picture, Result, Samples};

/// The means of the squares of side `step` in `rect`. The last of a row or a column may be cut short.
pub fn shrunk(picture: &Picture, rect: Rect, step: usize) -> Result<Picture> {
    if step == 1 {
        return Ok(picture.cropped(rect));
    }
    let samples = match picture.samples() {
        Samples::U8(values) => Samples::U8(means(values, picture, rect, step)),
        Samples::U16(values) => Samples::U16(means(values, picture, rect, step)),
        Samples::F32(values) => Samples::F32(means(values, picture, rect, step)),
    };
    let small = Picture::new(rect.width.div_ceil(step), rect.height.div_ceil(step), picture.channels(), samples)?;
    Ok(small.with_tone(picture.tone().clone()))
}

fn means<S: Sample>(values: &[S], picture: &Picture, rect: Rect, step: usize) -> Vec<S> {
    let channels = picture.channels().count();
    let stride = rect.width.div_ceil(step) * channels;
    let mut small = vec![S::zeroed(); stride * rect.height.div_ceil(step)];
    small.par_chunks_mut(stride).enumerate().for_each(|(y, row)| {
        let band = Rect { top: rect.top + y * step, height: step.min(rect.height - y * step), ..rect };
        let mut sums = vec![0.0; rect.width * channels];
        for line in band.rows_in(values, picture.width(), channels) {
            sums.iter_mut().zip(line).for_each(|(sum, value)| *sum += value.unit());
        }
        for (pixel, square) in row.chunks_mut(channels).zip(sums.chunks(step * channels)) {
            let weight = channels as f32 / (square.len() * band.height) as f32;
            for (channel, mean) in pixel.iter_mut().enumerate() {
                *mean = S::nearest(square[channel..].iter().step_by(channels).sum::<f32>() * weight);
            }
        }
    });
    small
}

/// `picture` with the change from `before` to `after`, which show all of it shrunk by `step`.
pub fn with_change(picture: &Picture, [before, after]: [&Picture; 2], step: usize) -> Picture {
    fn add<S: Sample>(row: &mut [S], changes: &[Plane], channels: usize, place: impl Fn(usize) -> [f32; 2]) {
        for (x, pixel) in row.chunks_mut(channels).enumerate() {
            pixel
                .iter_mut()
                .zip(changes)
                .for_each(|(sample, change)| *sample = S::nearest(sample.unit() + change.stretched(place(x))));
        }
    }
    let (channels, width, height) = (picture.channels().count(), before.width(), before.height());
    let colour = |picture: &Picture, c: usize| {
        let values = with_samples!(picture.samples(), samples => samples.chunks(channels).map(|pixel| pixel[c].unit()).collect());
        Plane { width, height, values }
    };
    let change = |c: usize| {
        let mut change = colour(after, c);
        change.add(-1.0, &colour(before, c));
        change
    };
    let changes: Vec<Plane> = (0..picture.channels().colours()).map(change).collect();
    let (mut result, share) = (picture.clone(), |at: usize, side: usize| (at as f32 + 0.5) / (side * step) as f32);
    with_samples!(result.samples_mut(), samples => {
        let rows = samples.par_chunks_mut(picture.width() * channels).enumerate();
        rows.for_each(|(y, row)| add(row, &changes, channels, |x| [share(x, width), share(y, height)]));
    });
    result
}
