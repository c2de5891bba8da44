//! A picture at a fraction of its size, and a change to it carried back.

use rayon::prelude::*;

use crate::model::picture::{LEAST_ALPHA, Sample, with_samples};
use crate::model::plane::Rect;
use crate::vectors::{add_scaled, vectorised};
use crate::{Picture, Result, Samples};

/// The rows that a thread enlarges at a time.
const BAND: usize = 96;
/// The most channels of a pixel.
const VECTOR: usize = 4;

/// The means of the squares of side `step` in `rect`. The last of a row or a column may be cut short.
/// Hidden pixels add nothing to a colour.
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
    let (channels, colours) = (picture.channels().count(), picture.channels().colours());
    let stride = rect.width.div_ceil(step) * channels;
    let mut small = vec![S::zeroed(); stride * rect.height.div_ceil(step)];
    small.par_chunks_mut(stride).enumerate().for_each(|(y, row)| {
        let band = Rect { top: rect.top + y * step, height: step.min(rect.height - y * step), ..rect };
        let mut sums = vec![0.0; rect.width * channels + VECTOR];
        for line in band.rows_in(values, picture.width(), channels) {
            if colours == channels {
                vectorised!(_simd => sums.iter_mut().zip(line).for_each(|(sum, value)| *sum += value.unit()));
                continue;
            }
            for (sums, pixel) in sums.chunks_exact_mut(channels).zip(line.chunks_exact(channels)) {
                let alpha = pixel[colours].unit();
                sums.iter_mut().zip(&pixel[..colours]).for_each(|(sum, value)| *sum += alpha * value.unit());
                sums[colours] += alpha;
            }
        }
        let mut means = vec![0.0; stride + VECTOR];
        for (x, left) in (0..rect.width).step_by(step).enumerate() {
            let (across, mut totals) = (left..rect.width.min(left + step), [0.0; VECTOR]);
            let count = (across.len() * band.height) as f32;
            across.for_each(|x| add_scaled(&mut totals, 1.0, &sums[x * channels..][..VECTOR]));
            let shown = if colours == channels { count } else { totals[colours].max(f32::MIN_POSITIVE) };
            means[x * channels..][..VECTOR].copy_from_slice(&totals.map(|total| total / shown));
            if colours < channels {
                means[x * channels + colours] = totals[colours] / count;
            }
        }
        vectorised!(_simd => row.iter_mut().zip(&means).for_each(|(mean, &value)| *mean = S::nearest(value)));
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

/// `picture` with the change from `before` to `after`, which show all of it shrunk by `step`. Of what is too fine for those,
/// it keeps this share. Alpha and hidden pixels stay as they are.
pub fn with_change(picture: &Picture, [before, after]: [&Picture; 2], step: usize, fine: f32) -> Picture {
    fn change<S: Sample>(values: &mut [S], width: usize, small: [&Picture; 2], step: usize, fine: f32) {
        let (channels, colours) = (small[0].channels().count(), small[0].channels().colours());
        let [before, after]: [&[S]; 2] = small.map(|picture| bytemuck::cast_slice(picture.bytes()));
        let columns: Vec<_> = (0..width).map(|x| cubic(x, step, small[0].width())).collect();
        let widened = |y: usize| -> Vec<f32> {
            let [before, after] = [before, after]
                .map(|samples| &samples[y * small[0].width() * channels..][..small[0].width() * channels]);
            let changes = before.iter().zip(after).map(|(before, after)| after.unit() - fine * before.unit());
            // Each pixel is worked on as a whole vector, whose excess the next one overwrites.
            let row: Vec<f32> = changes.chain([0.0; VECTOR]).collect();
            let mut wide = vec![0.0; width * channels + VECTOR];
            for (x, terms) in columns.iter().enumerate() {
                let mut pixel = [0.0; VECTOR];
                terms
                    .iter()
                    .for_each(|&(near, weight)| add_scaled(&mut pixel, weight, &row[near * channels..][..VECTOR]));
                wide[x * channels..][..VECTOR].copy_from_slice(&pixel);
            }
            wide
        };
        values.par_chunks_mut(BAND * width * channels).enumerate().for_each(|(band, rows)| {
            let [first, last] =
                [(0, 0), (BAND - 1, 3)].map(|(y, term)| cubic(band * BAND + y, step, small[0].height())[term].0);
            let (wide, mut sums): (Vec<_>, _) = ((first..=last).map(widened).collect(), vec![0.0; width * channels]);
            vectorised!(_simd => for (row, y) in rows.chunks_mut(width * channels).zip(band * BAND..) {
                sums.iter_mut().zip(&*row).for_each(|(sum, own)| *sum = fine * own.unit());
                for (near, weight) in cubic(y, step, small[0].height()) {
                    add_scaled(&mut sums, weight, &wide[near - first]);
                }
                if channels == colours {
                    row.iter_mut().zip(&sums).for_each(|(out, &sum)| *out = S::nearest(sum));
                    continue;
                }
                for (pixel, sums) in row.chunks_exact_mut(channels).zip(sums.chunks_exact(channels)) {
                    if pixel[colours].unit() >= LEAST_ALPHA {
                        pixel[..colours].iter_mut().zip(sums).for_each(|(out, &sum)| *out = S::nearest(sum));
                    }
                }
            });
        });
    }
    let mut result = picture.clone();
    with_samples!(result.samples_mut(), samples => change(samples, picture.width(), [before, after], step, fine));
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
            let small = &shrunk(&picture, Rect::whole(29, 211), step).unwrap();
            let result = with_change(&picture, [small; 2], step, 0.25 * (step - 2) as f32);
            let inside = Rect { left: 2 * step, top: 2 * step, width: 29 - 5 * step, height: 211 - 5 * step };
            let [result, expected] = [&result, &picture].map(|picture| picture.cropped(inside));
            let [result, expected]: [&[f32]; 2] =
                [&result, &expected].map(|picture| bytemuck::cast_slice(picture.bytes()));
            assert!(result.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-5), "step {step}");
        }
    }
}
