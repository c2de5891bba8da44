//! A picture at a fraction of its size, and it or a change to it carried back.

use rayon::prelude::*;

use crate::model::picture::{Sample, with_samples};
use crate::model::plane::{Plane, Rect};
use crate::vectors::{add_scaled, vectorised};
use crate::{Picture, Result, Samples};

/// The rows that a thread enlarges at a time.
const BAND: usize = 96;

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

/// The four pixels of a line of `length` that lie round one of a line `step` times as long, with Catmull and Rom's weights.
fn cubic(at: usize, step: usize, length: usize) -> [(usize, f32); 4] {
    let place = (at as f32 + 0.5) / step as f32 - 0.5;
    let weight = |far: f32| match far {
        ..1.0 => (1.5 * far - 2.5) * far * far + 1.0,
        _ => ((2.5 - 0.5 * far) * far - 4.0) * far + 2.0,
    };
    [-1.0, 0.0, 1.0, 2.0]
        .map(|offset| place.floor() + offset)
        .map(|near| ((near as usize).min(length - 1), weight((near - place).abs())))
}

/// `small`, which is like `picture` shrunk by `step`, at the size of that.
pub fn enlarged(small: &Picture, picture: &Picture, step: usize) -> Picture {
    fn enlarge<S: Sample>(values: &mut [S], small: &Picture, width: usize, step: usize) {
        let (channels, samples): (usize, &[S]) = (small.channels().count(), bytemuck::cast_slice(small.bytes()));
        let columns: Vec<_> = (0..width).map(|x| cubic(x, step, small.width())).collect();
        let widened = |y: usize| -> Vec<f32> {
            let row = &samples[y * small.width() * channels..];
            let sample = |terms: &[(usize, f32); 4], c: usize| {
                terms.iter().map(|(x, weight)| weight * row[x * channels + c].unit()).sum()
            };
            let mut wide = vec![0.0; width * channels];
            for (pixel, terms) in wide.chunks_exact_mut(channels).zip(&columns) {
                pixel.iter_mut().enumerate().for_each(|(c, out)| *out = sample(terms, c));
            }
            wide
        };
        values.par_chunks_mut(BAND * width * channels).enumerate().for_each(|(band, rows)| {
            let [first, last] =
                [(0, 0), (BAND - 1, 3)].map(|(y, term)| cubic(band * BAND + y, step, small.height())[term].0);
            let (wide, mut sums): (Vec<_>, _) = ((first..=last).map(widened).collect(), vec![0.0; width * channels]);
            vectorised!(_simd => for (row, y) in rows.chunks_mut(width * channels).zip(band * BAND..) {
                sums.fill(0.0);
                for (near, weight) in cubic(y, step, small.height()) {
                    add_scaled(&mut sums, weight, &wide[near - first]);
                }
                row.iter_mut().zip(&sums).for_each(|(out, &sum)| *out = S::nearest(sum));
            });
        });
    }
    let mut result = picture.canvas();
    with_samples!(result.samples_mut(), samples => enlarge(samples, small, picture.width(), step));
    result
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Channels;

    #[test]
    fn a_slope_comes_back_as_it_was() {
        let slope = |at: usize| 0.01 * (at / 3 % 29) as f32 + 0.003 * (at / 3 / 29) as f32 + (at % 3) as f32;
        let picture =
            Picture::new(29, 211, Channels::Rgb, Samples::F32((0..3 * 29 * 211).map(slope).collect())).unwrap();
        for step in 2..5 {
            let result = enlarged(&shrunk(&picture, Rect::whole(29, 211), step).unwrap(), &picture, step);
            let inside = Rect { left: 2 * step, top: 2 * step, width: 29 - 5 * step, height: 211 - 5 * step };
            let [result, expected] = [&result, &picture].map(|picture| picture.cropped(inside));
            let [result, expected]: [&[f32]; 2] =
                [&result, &expected].map(|picture| bytemuck::cast_slice(picture.bytes()));
            assert!(result.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-5), "step {step}");
        }
    }
}
