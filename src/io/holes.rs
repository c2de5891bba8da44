//! Pixels that a file of measurements marks as having no value. They are hidden from a job, and written back as they were.

use std::sync::Arc;

use crate::model::picture::{Sample, with_samples};
use crate::{Channels, Picture, Result, Samples};

/// A picture's alpha is there only to hide these.
#[derive(Debug, Clone)]
pub struct Holes {
    /// The number that stands for "no data", besides NaN and the infinities.
    marker: Option<f32>,
    /// The samples that no picture can hold, by their place in the file's pixels.
    unfit: Arc<Vec<(usize, f32)>>,
}

/// The samples with alpha, which is 0 where any colour is not finite or all are the `marker`.
fn with_alpha<T: Sample + Into<f32>>(values: &[T], colours: usize, marker: Option<f32>) -> Option<Vec<T>> {
    let is_finite = |&value: &T| value.into().is_finite();
    let is_hole = |pixel: &[T]| !pixel.iter().all(is_finite) || pixel.iter().all(|&value| Some(value.into()) == marker);
    let pixel = |pixel: &[T], result: &mut Vec<T>| {
        result.extend(pixel.iter().map(|value| if is_finite(value) { *value } else { T::zeroed() }));
        result.push(T::nearest(f32::from(!is_hole(pixel))));
    };
    values.chunks_exact(colours).any(is_hole).then(|| {
        let mut result = Vec::with_capacity(values.len() / colours * (colours + 1));
        values.chunks_exact(colours).for_each(|values| pixel(values, &mut result));
        result
    })
}

/// The reverse. A pixel with data that has come to be the marker moves off it, to the `next` number.
fn without_alpha<T: Sample + Into<f32>>(
    values: &[T],
    channels: Channels,
    marker: Option<f32>,
    next: fn(T) -> T,
) -> Vec<T> {
    let mut result = Vec::with_capacity(values.len() / channels.count() * channels.colours());
    for (colours, alpha) in values.chunks_exact(channels.count()).map(|pixel| pixel.split_at(channels.colours())) {
        let is_mistaken =
            alpha.iter().all(|alpha| alpha.unit() > 0.0) && colours.iter().all(|&value| Some(value.into()) == marker);
        result.extend(colours.iter().map(|&value| if is_mistaken { next(value) } else { value }));
    }
    result
}

impl Holes {
    /// [`Picture::new`] for samples that may have holes. Those with alpha of their own may not.
    pub fn hide(
        [width, height]: [usize; 2],
        channels: Channels,
        samples: Samples,
        marker: Option<f32>,
    ) -> Result<(Picture, Option<Self>)> {
        let (colours, mut unfit) = (channels.colours(), Vec::new());
        let hidden = match &samples {
            _ if channels.has_alpha() => return Ok((Picture::new(width, height, channels, samples)?, None)),
            Samples::U8(values) => with_alpha(values, colours, marker).map(Samples::U8),
            Samples::U16(values) => with_alpha(values, colours, marker).map(Samples::U16),
            Samples::F32(values) => {
                unfit.extend(values.iter().copied().enumerate().filter(|sample| !sample.1.is_finite()));
                with_alpha(values, colours, marker).map(Samples::F32)
            }
        };
        let holes = (hidden.is_some() || marker.is_some()).then(|| Self { marker, unfit: Arc::new(unfit) });
        let channels = if hidden.is_some() { channels.with_alpha() } else { channels };
        Ok((Picture::new(width, height, channels, hidden.unwrap_or(samples))?, holes))
    }

    /// `changed`, with the holes that `original` has and no others.
    pub fn kept(mut changed: Picture, original: &Picture) -> Picture {
        let count = original.channels().count();
        with_samples!(changed.samples_mut(), new => {
            for (new, old) in new.chunks_exact_mut(count).zip(bytemuck::cast_slice(original.bytes()).chunks_exact(count)) {
                new[count - 1..].copy_from_slice(&old[count - 1..]);
                if new[count - 1].unit() == 0.0 {
                    new.copy_from_slice(old);
                }
            }
        });
        changed
    }

    /// Whether any is NaN or infinite.
    pub fn are_unfit(&self) -> bool {
        !self.unfit.is_empty()
    }

    /// The pixels as the file had them, which only an encoder may be given.
    pub fn reveal(&self, picture: &Picture) -> Picture {
        let (channels, marker) = (picture.channels(), self.marker);
        let samples = match picture.samples() {
            Samples::U8(values) => Samples::U8(without_alpha(values, channels, marker, |value| value ^ 1)),
            Samples::U16(values) => Samples::U16(without_alpha(values, channels, marker, |value| value ^ 1)),
            Samples::F32(values) => {
                let mut values = without_alpha(values, channels, marker, f32::next_up);
                self.unfit.iter().for_each(|&(at, value)| values[at] = value);
                Samples::F32(values)
            }
        };
        picture.opaque_with(samples)
    }
}
