//! The parts of a photo that its blur does not hold for, and that are left as they are.

use rayon::prelude::*;

use super::picture::{Sample, with_samples};
use super::plane::{Plane, Rect};
use crate::vectors::vectorised;
use crate::{Picture, Result, Samples};

/// The fade is stretched over the whole photo, whatever its size.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Spared {
    /// What lies inside bars or a border, if there are any.
    pub inside: Option<Rect>,
    /// The share of the restoration that each place gets.
    pub fade: Option<Plane>,
    /// Whether that keeps the change to a region and what is like it. Otherwise it is the judge's alone.
    pub is_of_region: bool,
    /// If the picture at hand is not the photo itself: the photo's size, and the part of it that the picture shows.
    pub part: Option<([usize; 2], Rect)>,
}

impl Spared {
    /// Where a pixel of a picture of `size` lies, as shares of the photo's sides.
    fn place(&self, size: [usize; 2], x: usize, y: usize) -> [f32; 2] {
        let (whole, part) = self.part.unwrap_or((size, Rect::whole(size[0], size[1])));
        let share = |axis: usize, start: usize, span: usize, at: usize| {
            (start as f32 + (at as f32 + 0.5) * (span as f32 / size[axis] as f32)) / whole[axis] as f32
        };
        [share(0, part.left, part.width, x), share(1, part.top, part.height, y)]
    }

    /// The share of the restoration at a place, which is given in shares of the photo's sides.
    pub fn share_at(&self, place: [f32; 2]) -> f32 {
        self.fade.as_ref().map_or(1.0, |fade| fade.stretched(place))
    }

    /// The part of a picture of `size` outside which the fade lets nothing in, unless that is none of it.
    pub fn reach(&self, size: [usize; 2]) -> Option<Rect> {
        let Some(fade) = &self.fade else { return Some(Rect::whole(size[0], size[1])) };
        let (whole, part) = self.part.unwrap_or((size, Rect::whole(size[0], size[1])));
        let axes = [(0, fade.width, part.left, part.width), (1, fade.height, part.top, part.height)];
        let [across, down] = axes.map(|(axis, cells, start, span)| {
            let used = || fade.cells().filter(|cell| cell.2 > 0.0).map(|(x, y, _)| [x, y][axis] as f32);
            let pixel =
                |cell: f32| (cell / cells as f32 * whole[axis] as f32 - start as f32) * size[axis] as f32 / span as f32;
            // A cell counts as far as its neighbours' middles.
            let first = pixel(used().fold(f32::MAX, f32::min) - 1.0) as usize;
            first..(pixel(used().fold(f32::MIN, f32::max) + 2.0).ceil() as usize).min(size[axis])
        });
        let rect = Rect { left: across.start, top: down.start, width: across.len(), height: down.len() };
        (rect.area() > 0).then_some(rect)
    }

    /// Adds to `result` the change from `original` to `restored`, as far as the fade lets it in. `restored` shows only `rect`, and
    /// may have been [hidden](Self::hide).
    pub fn add_change(&self, result: &mut Picture, original: &Picture, restored: &Picture, rect: Rect) {
        fn add<S: Sample>(sums: &mut [S], old: &[S], new: &[S], share: f32) {
            for ((sum, old), new) in sums.iter_mut().zip(old).zip(new).filter(|_| share > 0.0) {
                *sum = S::nearest(sum.unit() + share * (new.unit() - old.unit()));
            }
        }
        let (size, channels) = ([original.width(), original.height()], original.channels());
        let (count, new_count) = (channels.count(), restored.channels().count());
        with_samples!(result.samples_mut(), samples => {
            let (old, new): (&[_], &[_]) = (bytemuck::cast_slice(original.bytes()), bytemuck::cast_slice(restored.bytes()));
            let rows = samples.par_chunks_mut(size[0] * count).zip(old.par_chunks(size[0] * count)).enumerate().skip(rect.top);
            rows.zip(new.par_chunks(rect.width * new_count)).for_each(|((y, (sums, old)), new)| {
                for (x, new) in (rect.left..).zip(new.chunks(new_count)) {
                    let share = self.share_at(self.place(size, x, y));
                    add(&mut sums[x * count..][..channels.colours()], &old[x * count..], new, share);
                }
            });
        });
    }

    fn is_hidden(&self, size: [usize; 2], place: [f32; 2]) -> bool {
        let whole = self.part.map_or(size, |part| part.0);
        let [left, top] = [0, 1].map(|axis| (place[axis] * whole[axis] as f32) as usize);
        self.inside.is_some_and(|inside| !inside.contains(&Rect { left, top, width: 1, height: 1 }))
    }

    /// `picture` with bars made transparent, if it has any.
    pub fn hide(&self, picture: &Picture) -> Result<Option<Picture>> {
        fn with_alpha<T: Sample>(spared: &Spared, picture: &Picture, samples: &[T]) -> Vec<T> {
            let (size, channels) = ([picture.width(), picture.height()], picture.channels());
            let mut result = vec![T::nearest(1.0); size[0] * size[1] * (channels.colours() + 1)];
            let rows = result
                .par_chunks_mut(size[0] * (channels.colours() + 1))
                .zip(samples.par_chunks(size[0] * channels.count()));
            rows.enumerate().for_each(|(y, (row, source))| {
                let pixels = row.chunks_mut(channels.colours() + 1).zip(source.chunks(channels.count()));
                for (x, (pixel, source)) in pixels.enumerate() {
                    pixel[..source.len()].copy_from_slice(source);
                    if spared.is_hidden(size, spared.place(size, x, y)) {
                        pixel[channels.colours()] = T::nearest(0.0);
                    }
                }
            });
            result
        }
        if self.inside.is_none() {
            return Ok(None);
        }
        let samples = match picture.samples() {
            Samples::U8(samples) => Samples::U8(with_alpha(self, picture, samples)),
            Samples::U16(samples) => Samples::U16(with_alpha(self, picture, samples)),
            Samples::F32(samples) => Samples::F32(with_alpha(self, picture, samples)),
        };
        let channels = picture.channels().with_alpha();
        Ok(Some(Picture::new(picture.width(), picture.height(), channels, samples)?.with_tone(picture.tone().clone())))
    }

    /// `original` with the colours of `restored`, which may have been [hidden](Self::hide), as far as the fade lets them in.
    pub fn merge(&self, original: &Picture, mut restored: Picture) -> Picture {
        if self.inside.is_some() {
            let (hidden, channels) = (std::mem::replace(&mut restored, original.clone()), original.channels());
            with_samples!(restored.samples_mut(), samples => {
                let colours = bytemuck::cast_slice(hidden.bytes()).chunks(channels.colours() + 1);
                let pixels = samples.chunks_mut(channels.count()).zip(colours);
                pixels.for_each(|(pixel, new)| pixel[..channels.colours()].copy_from_slice(&new[..channels.colours()]));
            });
        }
        if let Some(shares) = &self.fade {
            let size = [original.width(), original.height()];
            let columns: Vec<(usize, f32)> =
                (0..size[0]).map(|x| between_middles(self.place(size, x, 0)[0], shares.width)).collect();
            fade_rows(&mut restored, original, |y, row| {
                let (top, down) = between_middles(self.place(size, 0, y)[1], shares.height);
                let (upper, lower) = (shares.row(top), shares.row((top + 1).min(shares.height - 1)));
                let mut line: Vec<f32> = upper.iter().zip(lower).map(|(a, b)| a + down * (b - a)).collect();
                line.push(0.0);
                for (pixel, &(left, across)) in row.chunks_exact_mut(original.channels().count()).zip(&columns) {
                    pixel.fill(line[left] + across * (line[left + 1] - line[left]));
                }
            });
        }
        restored
    }
}

/// Of so many `cells` along a side: the last whose middle lies before this `share` of it, and how far that is towards the next.
fn between_middles(share: f32, cells: usize) -> (usize, f32) {
    let at = (share * cells as f32 - 0.5).clamp(0.0, (cells - 1) as f32);
    (at as usize, at.fract())
}

/// Keeps this `share` of each pixel's change. With none, the pixel is the original's, bit for bit.
pub fn fade(result: &mut Picture, original: &Picture, share: impl Fn(usize, usize) -> f32 + Sync) {
    fade_rows(result, original, |y, shares| {
        shares.chunks_mut(original.channels().count()).enumerate().for_each(|(x, pixel)| pixel.fill(share(x, y)));
    });
}

/// The same, where `fill` gives the shares of all the samples of a row.
fn fade_rows(result: &mut Picture, original: &Picture, fill: impl Fn(usize, &mut [f32]) + Sync) {
    fn blend<S: Sample>(new: &mut [S], old: &[S], shares: &[f32]) {
        vectorised!(_simd => for ((new, &old), &share) in new.iter_mut().zip(old).zip(shares) {
            let mixed = S::nearest(old.unit() + share * (new.unit() - old.unit()));
            *new = if share <= 0.0 { old } else if share < 1.0 { mixed } else { *new };
        });
    }
    let stride = original.width() * original.channels().count();
    with_samples!(result.samples_mut(), samples => {
        let rows = samples.par_chunks_mut(stride).zip(bytemuck::cast_slice(original.bytes()).par_chunks(stride));
        rows.enumerate().for_each_init(|| vec![0.0; stride], |shares, (y, (new, old))| {
            fill(y, shares);
            blend(new, old, shares);
        });
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Channels;
    use crate::engine::tests::noise;

    #[test]
    fn a_fade_is_stretched_over_the_photo_of_which_a_picture_shows_a_part() {
        let flat = |value: f32| Picture::new(37, 23, Channels::Rgb, Samples::F32(vec![value; 37 * 23 * 3])).unwrap();
        for part in [None, Some(([120, 90], Rect { left: 30, top: 21, width: 74, height: 69 }))] {
            for (columns, rows) in [(1, 1), (5, 4), (60, 50)] {
                let spared = Spared { fade: Some(noise(columns, rows, 1)), part, ..Spared::default() };
                let merged = spared.merge(&flat(0.0), flat(1.0));
                for (at, &share) in bytemuck::cast_slice::<u8, f32>(merged.bytes()).iter().enumerate() {
                    let expected = spared.share_at(spared.place([37, 23], at / 3 % 37, at / 3 / 37));
                    assert!((share - expected).abs() < 1e-5, "{part:?}, {columns}×{rows}, at {at}");
                }
            }
        }
    }
}
