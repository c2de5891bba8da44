//! Pixels in memory.

use super::plane::{Rect, mirror};
use super::tone::ToneCurve;
use crate::{Error, Result};

/// Below this opacity, a pixel's colour is not trusted.
pub const LEAST_ALPHA: f32 = 0.03;

/// The channels of a pixel, in order. Alpha is straight, not premultiplied.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Channels {
    /// Grey.
    Grey,
    /// Grey, alpha.
    GreyAlpha,
    /// Red, green, blue.
    Rgb,
    /// Red, green, blue, alpha.
    Rgba,
}

impl Channels {
    /// Samples in a pixel.
    pub fn count(self) -> usize {
        self.colours() + usize::from(self.has_alpha())
    }

    /// Samples in a pixel that are not alpha.
    pub fn colours(self) -> usize {
        if matches!(self, Self::Grey | Self::GreyAlpha) { 1 } else { 3 }
    }

    /// Whether the last sample is alpha.
    pub fn has_alpha(self) -> bool {
        matches!(self, Self::GreyAlpha | Self::Rgba)
    }

    pub(crate) fn with_alpha(self) -> Self {
        if self.colours() == 1 { Self::GreyAlpha } else { Self::Rgba }
    }
}

/// Interleaved samples, row by row from the top, with no padding.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Samples {
    /// White is 255.
    U8(Vec<u8>),
    /// White is 65,535.
    U16(Vec<u16>),
    /// White is 1; values below 0 and above 1 are kept.
    F32(Vec<f32>),
}

/// Runs `$body` with `$values` bound to the vector inside [`Samples`], whatever its type.
macro_rules! with_samples {
    ($samples:expr, $values:ident => $body:expr) => {
        match $samples {
            $crate::Samples::U8($values) => $body,
            $crate::Samples::U16($values) => $body,
            $crate::Samples::F32($values) => $body,
        }
    };
}
pub(crate) use with_samples;

/// A stored sample.
pub trait Sample: bytemuck::Pod + Send + Sync {
    /// The value on a scale where white is 1.
    fn unit(self) -> f32;
    /// The nearest sample to such a value.
    fn nearest(value: f32) -> Self;
}

/// Has in its low bits what a cast of `value` × `white` + ½ to a sample gives. Unlike that cast, it is done on whole vectors.
#[inline(always)]
#[allow(clippy::manual_clamp, reason = "what is not a number must become 0")]
fn rounded(value: f32, white: f32) -> u32 {
    // From here up, floats are whole numbers.
    const WHOLE: f32 = (1 << 23) as f32;
    let level = (value * white + 0.5).max(0.0).min(white);
    (level + WHOLE).to_bits() - u32::from(level + WHOLE - WHOLE > level)
}

impl Sample for u8 {
    #[inline(always)]
    fn unit(self) -> f32 {
        f32::from(self) * (1.0 / 255.0)
    }

    #[inline(always)]
    fn nearest(value: f32) -> Self {
        rounded(value, 255.0) as u8
    }
}

impl Sample for u16 {
    #[inline(always)]
    fn unit(self) -> f32 {
        f32::from(self) * (1.0 / 65535.0)
    }

    #[inline(always)]
    fn nearest(value: f32) -> Self {
        rounded(value, 65535.0) as u16
    }
}

impl Sample for f32 {
    #[inline(always)]
    fn unit(self) -> f32 {
        self
    }

    #[inline(always)]
    fn nearest(value: f32) -> Self {
        value
    }
}

/// A picture in its stored depth, with the curve that leads to linear light.
#[derive(Debug, Clone, PartialEq)]
pub struct Picture {
    width: usize,
    height: usize,
    channels: Channels,
    samples: Samples,
    tone: ToneCurve,
}

impl Picture {
    /// A picture from its samples. Whole numbers are taken as sRGB and floats as linear light;
    /// [`with_tone`](Self::with_tone) says otherwise.
    pub fn new(width: usize, height: usize, channels: Channels, samples: Samples) -> Result<Self> {
        let given = with_samples!(&samples, values => values.len());
        let needed = width.checked_mul(height).and_then(|area| area.checked_mul(channels.count()));
        if given == 0 || needed != Some(given) {
            return Err(Error::Picture(format!(
                "a {width}×{height} picture of {} channels cannot be made of {given} samples",
                channels.count()
            )));
        }
        let mut tone = ToneCurve::linear();
        if let Samples::F32(values) = &samples {
            if let Some(at) = values.iter().position(|value| !value.is_finite()) {
                let pixel = at / channels.count();
                let (x, y) = (pixel % width, pixel / width);
                return Err(Error::Picture(format!("the pixel at x = {x}, y = {y} is {}", values[at])));
            }
        } else {
            tone = ToneCurve::srgb();
        }
        Ok(Self { width, height, channels, samples, tone })
    }

    /// The same samples under another tone curve.
    #[must_use]
    pub fn with_tone(self, tone: ToneCurve) -> Self {
        Self { tone, ..self }
    }

    /// Pixels in a row.
    pub fn width(&self) -> usize {
        self.width
    }

    /// Rows.
    pub fn height(&self) -> usize {
        self.height
    }

    /// The channels of a pixel.
    pub fn channels(&self) -> Channels {
        self.channels
    }

    /// The curve between the samples and linear light.
    pub fn tone(&self) -> &ToneCurve {
        &self.tone
    }

    /// The samples.
    pub fn samples(&self) -> &Samples {
        &self.samples
    }

    /// The samples, without a copy.
    pub fn into_samples(self) -> Samples {
        self.samples
    }

    /// A picture to restore this one into: a copy if it has alpha, which restoring leaves alone, and else black.
    pub(crate) fn canvas(&self) -> Self {
        let samples = match &self.samples {
            _ if self.channels.has_alpha() => self.samples.clone(),
            Samples::U8(samples) => Samples::U8(vec![0; samples.len()]),
            Samples::U16(samples) => Samples::U16(vec![0; samples.len()]),
            Samples::F32(samples) => Samples::F32(vec![0.0; samples.len()]),
        };
        Self { samples, tone: self.tone.clone(), ..*self }
    }

    /// All samples, as they lie in memory.
    pub(crate) fn bytes(&self) -> &[u8] {
        with_samples!(&self.samples, samples => bytemuck::cast_slice(samples))
    }

    pub(crate) fn pixel_bytes(&self) -> usize {
        self.bytes().len() / (self.width * self.height)
    }

    /// A copy of a part of the picture.
    pub(crate) fn cropped(&self, rect: Rect) -> Self {
        self.stacked(&[rect])
    }

    /// Copies of parts that are of one size, one below the other.
    pub(crate) fn stacked(&self, rects: &[Rect]) -> Self {
        fn cut<T: Copy>(samples: &[T], stride: usize, rects: &[Rect], channels: usize) -> Vec<T> {
            let rows = rects.iter().flat_map(|rect| rect.rows_in(samples, stride, channels));
            rows.collect::<Vec<&[T]>>().concat()
        }
        let channels = self.channels.count();
        let samples = match &self.samples {
            Samples::U8(samples) => Samples::U8(cut(samples, self.width, rects, channels)),
            Samples::U16(samples) => Samples::U16(cut(samples, self.width, rects, channels)),
            Samples::F32(samples) => Samples::F32(cut(samples, self.width, rects, channels)),
        };
        self.with_samples(rects[0].width, rects.len() * rects[0].height, samples)
    }

    /// The picture, carried on to this larger size by mirroring it at its right and its bottom.
    pub(crate) fn mirrored_to(&self, [width, height]: [usize; 2]) -> Self {
        fn fill<T: Copy>(samples: &[T], channels: usize, sources: impl Iterator<Item = usize>) -> Vec<T> {
            sources.flat_map(|pixel| &samples[pixel * channels..][..channels]).copied().collect()
        }
        let back = |at: usize, side: usize| mirror(at as isize, side);
        let sources =
            (0..height).flat_map(|y| (0..width).map(move |x| back(y, self.height) * self.width + back(x, self.width)));
        let samples = match &self.samples {
            Samples::U8(samples) => Samples::U8(fill(samples, self.channels.count(), sources)),
            Samples::U16(samples) => Samples::U16(fill(samples, self.channels.count(), sources)),
            Samples::F32(samples) => Samples::F32(fill(samples, self.channels.count(), sources)),
        };
        self.with_samples(width, height, samples)
    }

    /// A picture of the same channels and tone, which `samples` fill.
    pub(crate) fn with_samples(&self, width: usize, height: usize, samples: Samples) -> Self {
        Self { width, height, channels: self.channels, samples, tone: self.tone.clone() }
    }

    /// A picture of the same size and colours with no alpha, whose `samples` need not be finite.
    #[cfg(feature = "io")]
    pub(crate) fn opaque_with(&self, samples: Samples) -> Self {
        let channels = if self.channels.colours() == 1 { Channels::Grey } else { Channels::Rgb };
        Self { channels, samples, tone: self.tone.clone(), ..*self }
    }

    /// The green channel as a grey picture, with any alpha. Unlike a sum of stored values, it is blurred just as the
    /// photo is.
    pub(crate) fn green(&self) -> Self {
        self.colour(self.channels.colours() / 2)
    }

    /// Any one colour, likewise.
    pub(crate) fn colour(&self, colour: usize) -> Self {
        fn pick<T: Copy>(samples: &[T], channels: Channels, colour: usize) -> Vec<T> {
            let kept = |pixel: &[T]| [Some(pixel[colour]), pixel.get(channels.colours()).copied()];
            samples.chunks_exact(channels.count()).flat_map(kept).flatten().collect()
        }
        let samples = match &self.samples {
            Samples::U8(samples) => Samples::U8(pick(samples, self.channels, colour)),
            Samples::U16(samples) => Samples::U16(pick(samples, self.channels, colour)),
            Samples::F32(samples) => Samples::F32(pick(samples, self.channels, colour)),
        };
        let channels = if self.channels.has_alpha() { Channels::GreyAlpha } else { Channels::Grey };
        Self { channels, samples, tone: self.tone.clone(), ..*self }
    }

    /// A copy whose colours are those of these grey pictures, which are of its size and depth.
    pub(crate) fn with_colours(&self, colours: &[Self]) -> Self {
        let mut joined = self.clone();
        with_samples!(&mut joined.samples, samples => for (at, colour) in colours.iter().enumerate() {
            let values = bytemuck::cast_slice(colour.bytes()).iter().step_by(colour.channels.count());
            samples[at..].iter_mut().step_by(self.channels.count()).zip(values).for_each(|(sample, value)| *sample = *value);
        });
        joined
    }

    pub(crate) fn samples_mut(&mut self) -> &mut Samples {
        &mut self.samples
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearest_sample_is_what_a_plain_cast_gives() {
        let halves = (-4..=2 * 65_540).flat_map(|half| [255.0, 65_535.0].map(|white| 0.5 * half as f32 / white));
        let near = halves.flat_map(|value: f32| [value.next_down(), value, value.next_up()]);
        for value in near.chain([f32::NAN, f32::INFINITY, f32::NEG_INFINITY]) {
            let cast = ((value * 255.0 + 0.5) as u8, (value * 65_535.0 + 0.5) as u16);
            assert_eq!((u8::nearest(value), u16::nearest(value)), cast, "{value}");
        }
    }
}
