//! Samples that measure nothing: those that stand for "no data", and a colour that is the same everywhere.

use std::borrow::Cow;

use super::picture::{Channels, LEAST_ALPHA, Picture, Sample, Samples, with_samples};
use crate::Result;

/// The lowest value of all stands for "no data" if it is negative, and the next lies further off than this share of the rest's
/// range. A blur leaves no such gap.
const MARKER_GAP: f32 = 0.05;
/// So does the highest, if it is this many times the next: no sensor has that range.
const MARKER_RATIO: f32 = 1e9;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Defects {
    /// A pixel with a value outside these is missing.
    range: [f32; 2],
    dead: [bool; 3],
}

/// The colours of each pixel that is not hidden.
pub fn shown<S: Sample>(values: &[S], channels: Channels, step: usize) -> impl Iterator<Item = &[S]> + Clone {
    let pixels =
        values.chunks_exact(channels.count()).step_by(step).map(move |pixel| pixel.split_at(channels.colours()));
    pixels.filter(|(_, alpha)| alpha.iter().all(|alpha| alpha.unit() >= LEAST_ALPHA)).map(|pixel| pixel.0)
}

/// The least and the greatest of the `values` that lie strictly `between` two.
fn extremes(values: impl Iterator<Item = f32>, between: [f32; 2]) -> [f32; 2] {
    let inner = values.filter(|&value| between[0] < value && value < between[1]);
    inner.fold([f32::INFINITY, f32::NEG_INFINITY], |[low, high], value| [low.min(value), high.max(value)])
}

impl Defects {
    pub const NONE: Self = Self { range: [f32::MIN, f32::MAX], dead: [false; 3] };

    pub fn of(picture: &Picture) -> Self {
        let (channels, mut defects) = (picture.channels(), Self::NONE);
        if channels.colours() == 3 {
            let dead = with_samples!(picture.samples(), values => [0, 1, 2].map(|colour| {
                let mut values = shown(values, channels, 1).map(|pixel| pixel[colour].unit());
                values.next().is_some_and(|first| values.all(|value| value == first))
            }));
            defects.dead = if dead == [true; 3] { [false; 3] } else { dead };
        }
        if let Samples::F32(values) = picture.samples() {
            let values = shown(values, channels, 1).flatten().copied();
            let outer @ [lowest, highest] = extremes(values.clone(), [f32::NEG_INFINITY, f32::INFINITY]);
            let [low, high] = extremes(values, outer);
            if low < high && lowest < 0.0 && low - lowest > MARKER_GAP * (high - low) {
                defects.range[0] = lowest.next_up();
            }
            if low < high && highest > MARKER_RATIO * high.max(-low) {
                defects.range[1] = highest.next_down();
            }
        }
        defects
    }

    /// These, and all values under `least`.
    pub fn from(self, least: f32) -> Self {
        Self { range: [self.range[0].max(least), self.range[1]], ..self }
    }

    /// Those that serve for two frames.
    pub fn shared(self, other: Self) -> Self {
        let dead = [0, 1, 2].map(|colour| self.dead[colour] && other.dead[colour]);
        Self { range: [self.range[0].max(other.range[0]), self.range[1].min(other.range[1])], dead }
    }

    pub fn is_missing<S: Sample>(&self, colours: &[S]) -> bool {
        colours.iter().any(|value| !(self.range[0]..=self.range[1]).contains(&value.unit()))
    }

    /// The values of a pixel's colours that measure something.
    pub fn sound<S: Sample>(self, colours: &[S]) -> impl Iterator<Item = f32> + Clone {
        let is_missing = self.is_missing(colours);
        colours.iter().zip(self.dead).filter(move |(_, dead)| !dead && !is_missing).map(|(value, _)| value.unit())
    }

    /// `picture` with missing pixels hidden, and the mean of the other colours in place of a dead one.
    pub fn mend(self, picture: &Picture) -> Result<Cow<'_, Picture>> {
        fn mended<S: Sample>(defects: Defects, values: &[S], [old, new]: [Channels; 2]) -> Vec<S> {
            let mut result = vec![S::nearest(1.0); values.len() / old.count() * new.count()];
            for (out, pixel) in result.chunks_exact_mut(new.count()).zip(values.chunks_exact(old.count())) {
                let sound = defects.sound(&pixel[..old.colours()]);
                let mean = S::nearest(sound.clone().sum::<f32>() / sound.count().max(1) as f32);
                out[..pixel.len()].copy_from_slice(pixel);
                out[..old.colours()]
                    .iter_mut()
                    .zip(defects.dead)
                    .filter(|colour| colour.1)
                    .for_each(|colour| *colour.0 = mean);
                if defects.is_missing(&pixel[..old.colours()]) {
                    out.fill(S::zeroed());
                }
            }
            result
        }
        if self == Self::NONE {
            return Ok(Cow::Borrowed(picture));
        }
        let channels = [
            picture.channels(),
            if self.range == Self::NONE.range { picture.channels() } else { picture.channels().with_alpha() },
        ];
        let samples = match picture.samples() {
            Samples::U8(values) => Samples::U8(mended(self, values, channels)),
            Samples::U16(values) => Samples::U16(mended(self, values, channels)),
            Samples::F32(values) => Samples::F32(mended(self, values, channels)),
        };
        Ok(Cow::Owned(
            Picture::new(picture.width(), picture.height(), channels[1], samples)?.with_tone(picture.tone().clone()),
        ))
    }

    /// `original` with the `change`d values of `result`, which a job made of its mended copy, wherever it measured something.
    pub fn restate(self, result: &Picture, original: &Picture, change: impl Fn(f32) -> f32) -> Picture {
        let (mut restated, channels) = (original.clone(), original.channels());
        with_samples!(restated.samples_mut(), samples => with_samples!(result.samples(), new => {
            for (pixel, new) in samples.chunks_exact_mut(channels.count()).zip(new.chunks_exact(result.channels().count())) {
                if new.get(channels.colours()).is_none_or(|alpha| alpha.unit() >= LEAST_ALPHA) {
                    for colour in (0..channels.colours()).filter(|&colour| !self.dead[colour]) {
                        pixel[colour] = Sample::nearest(change(new[colour].unit()));
                    }
                }
            }
        }));
        restated
    }
}
