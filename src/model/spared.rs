//! The parts of a photo that its blur does not hold for, and that are left as they are.

use rayon::prelude::*;

use super::picture::{Sample, with_samples};
use super::plane::{Plane, Rect};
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
            fade(&mut restored, original, |x, y| shares.stretched(self.place(size, x, y)));
        }
        restored
    }
}

/// Keeps this `share` of each pixel's change. With none, the pixel is the original's, bit for bit.
pub fn fade(result: &mut Picture, original: &Picture, share: impl Fn(usize, usize) -> f32 + Sync) {
    fn blend<S: Sample>(new: &mut [S], old: &[S], share: f32) {
        if share <= 0.0 {
            new.copy_from_slice(old);
        } else if share < 1.0 {
            new.iter_mut()
                .zip(old)
                .for_each(|(new, old)| *new = S::nearest(old.unit() + share * (new.unit() - old.unit())));
        }
    }
    let channels = original.channels().count();
    let stride = original.width() * channels;
    with_samples!(result.samples_mut(), samples => {
        let rows = samples.par_chunks_mut(stride).zip(bytemuck::cast_slice(original.bytes()).par_chunks(stride));
        rows.enumerate().for_each(|(y, (new, old))| {
            let pixels = new.chunks_mut(channels).zip(old.chunks(channels));
            pixels.enumerate().for_each(|(x, (new, old))| blend(new, old, share(x, y)));
        });
    });
}
