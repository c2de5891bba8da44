//! Independence from the scale and the offset of the data. A job is tuned for values from black nearly to white, so other values are
//! brought there first, and back afterwards.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use super::defects::{Defects, shown};
use super::even::has_even_noise;
use super::picture::{Channels, Picture, Sample, Samples, with_samples};
use super::tone::ToneCurve;
use crate::Result;

/// One value in this many may lie above a picture's bright level, so that stars and hot pixels do not set it.
const OUTLIER_RARITY: usize = 1000;
/// Where the bright level is put: about where an ordinary photo has it.
const BRIGHT: f32 = 0.9;
/// Bright levels within two stops of white need no help.
const USUAL: RangeInclusive<f32> = 0.25..=4.0;
/// Values whose darkest is above the first share of their bright level lie on an offset, and so do those whose darkest is
/// further below 0 than the second.
const NARROW: f32 = 0.75;
const NEGATIVE: f32 = 0.1;
/// Black is put this share of the range under the darkest value, since the sharp scene is darker than its blur.
const FOOTROOM: f32 = 0.3;
/// More than one value in this many is no dead pixel or row.
const DARK_RARITY: usize = 20;
/// Enough pixels to find the bright level in.
const PIXELS_SAMPLED: usize = 1 << 18;
/// So many samples at the top of a bit depth show that the sensor clips there.
const LEAST_CLIPPED: usize = 16;
/// Scaled values stop here, so that sums of their squares fit in a float.
const LARGEST: f32 = 1e9;

/// How the values of some pictures become those that a job sees.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Scale {
    /// The value that the job sees as black, and how far above it lies white. The white of the samples' type is 1.
    black: f32,
    pub white: f32,
    /// Whether the sensor clips at white. The job then gets whole numbers, which it knows to be clipped.
    clips: bool,
    defects: Defects,
}

impl Scale {
    pub const NONE: Self = Self { black: 0.0, white: 1.0, clips: false, defects: Defects::NONE };

    /// One scale for all these frames. Linear floats have no white of their own, and are always scaled, unless the
    /// job has `absolute` settings, which speak of a white of 1.
    pub fn of(frames: &[Picture], absolute: bool) -> Self {
        let shared = |a: Self, b: Self| {
            let (defects, black) = (a.defects.shared(b.defects), a.black.min(b.black));
            let brighter = if a.black + a.white < b.black + b.white { b } else { a };
            match a.keeps_levels() || b.keeps_levels() {
                true => Self { defects, ..Self::NONE },
                false => {
                    Self { black, white: brighter.white + (brighter.black - black), clips: brighter.clips, defects }
                }
            }
        };
        frames.iter().map(|frame| Self::of_one(frame, absolute)).reduce(shared).unwrap_or(Self::NONE)
    }

    fn keeps_levels(&self) -> bool {
        (self.black, self.white) == (0.0, 1.0)
    }

    fn of_one(picture: &Picture, absolute: bool) -> Self {
        let (channels, mut defects) = (picture.channels(), Defects::of(picture));
        let bright =
            |black: f32| with_samples!(picture.samples(), values => bright_level(values, channels, defects, black));
        let free = matches!(picture.samples(), Samples::F32(_)) && picture.tone().is_linear() && !absolute;
        let (mut black, mut level) = (0.0, bright(0.0));
        let darkest = match picture.samples() {
            Samples::U8(_) => None,
            // A photo has a dark part, and need not be searched for the darkest.
            Samples::U16(values) if has_dark_part(values, channels, defects, NARROW * level) => None,
            Samples::U16(values) => dark_levels(values, picture, defects),
            Samples::F32(values) => dark_levels(values, picture, defects),
        };
        // Noise that grows with the light shows that 0 is black.
        let is_offset = |dark: f32| {
            dark > NARROW * level
                || dark < -NEGATIVE * level
                || (free && defects.mend(picture).is_ok_and(|mended| has_even_noise(&mended)))
        };
        if let Some([lowest, dark]) = darkest.filter(|&[_, dark]| is_offset(dark)) {
            let range = bright(dark);
            (black, level) = (dark - FOOTROOM * range, (1.0 + FOOTROOM) * range);
            if lowest < dark - range {
                defects = defects.from(dark - range);
            }
        }
        let unscaled = Self { defects, ..Self::NONE };
        if !level.is_normal() || (USUAL.contains(&level) && !free && black == 0.0) {
            return unscaled;
        }
        let clipping = match picture.samples() {
            Samples::U8(values) => clipping_level(values, channels, defects, &[8]),
            Samples::U16(values) => clipping_level(values, channels, defects, &[8, 10, 12, 14, 16]),
            Samples::F32(_) => None,
        };
        match clipping {
            Some(1.0) => unscaled,
            Some(top) => Self { black, white: top - black, clips: true, defects },
            None => Self { black, white: (level / BRIGHT).min(f32::MAX), clips: false, defects },
        }
    }

    /// The picture as the job sees it.
    pub fn apply(self, picture: &Picture) -> Result<Cow<'_, Picture>> {
        let mended = self.defects.mend(picture)?;
        if self.keeps_levels() {
            return Ok(mended);
        }
        let scaled = |value: f32| ((value - self.black) / self.white).clamp(-LARGEST, LARGEST);
        let samples = match self.clips {
            true => Samples::U16(mapped(&mended, scaled)),
            false => Samples::F32(mapped(&mended, scaled)),
        };
        // Dim values in 8 bits are a dark photo, on the foot of its curve. In more bits they are a narrower scale. And any
        // curve is straight over a narrow range.
        let tone = match picture.samples() {
            Samples::U8(_) => ToneCurve::from_fn(|v| picture.tone().to_linear(v as f32 * self.white).into())?,
            _ if self.black != 0.0 => ToneCurve::linear(),
            _ => picture.tone().clone(),
        };
        Ok(Cow::Owned(Picture::new(picture.width(), picture.height(), mended.channels(), samples)?.with_tone(tone)))
    }

    pub fn apply_to_all(self, frames: &[Picture]) -> Result<Cow<'_, [Picture]>> {
        if self == Self::NONE {
            return Ok(Cow::Borrowed(frames));
        }
        frames.iter().map(|frame| self.apply(frame).map(Cow::into_owned)).collect()
    }

    /// A job's result at the scale and the depth of the `original`, of which the job was `given` the scaled copy.
    pub fn undo(self, result: Picture, given: &Picture, original: &Picture) -> Picture {
        match () {
            () if self == Self::NONE => result,
            () if result.samples() == given.samples() => original.clone(),
            () => self
                .defects
                .restate(&result, original, |value| (value * self.white + self.black).clamp(f32::MIN, f32::MAX)),
        }
    }
}

/// The values that measure something, of every `step`th pixel.
fn visible<S: Sample>(values: &[S], channels: Channels, defects: Defects, step: usize) -> impl Iterator<Item = f32> {
    shown(values, channels, step).flat_map(move |pixel| defects.sound(pixel))
}

/// An odd step does not keep to a few columns of the usual widths.
fn sampling_step<S>(values: &[S], channels: Channels) -> usize {
    (values.len() / channels.count() / PIXELS_SAMPLED) | 1
}

/// How far from `black` the bright values lie.
fn bright_level<S: Sample>(values: &[S], channels: Channels, defects: Defects, black: f32) -> f32 {
    let sizes = |step: usize| visible(values, channels, defects, step).map(|value| (value - black).abs());
    let mut sampled: Vec<f32> = sizes(sampling_step(values, channels)).chain([0.0]).collect();
    let place = sampled.len() - 1 - sampled.len() / OUTLIER_RARITY;
    match *sampled.select_nth_unstable_by(place, f32::total_cmp).1 {
        // A few points on black.
        0.0 => sizes(1).fold(0.0, f32::max),
        level => level,
    }
}

/// Whether many of the values are under this `level`.
fn has_dark_part<S: Sample>(values: &[S], channels: Channels, defects: Defects, level: f32) -> bool {
    let sampled = visible(values, channels, defects, sampling_step(values, channels));
    sampled.filter(|&value| value < level).count() > PIXELS_SAMPLED.min(values.len()) / DARK_RARITY
}

/// The lowest value, and the lowest that three neighbours all reach: one dead pixel, row or column does not set that.
fn dark_levels<S: Sample>(values: &[S], picture: &Picture, defects: Defects) -> Option<[f32; 2]> {
    let channels = picture.channels();
    let darkest = |row: &[S]| -> Vec<f32> {
        let pixel = |pixel: &[S]| visible(pixel, channels, defects, 1).fold(f32::INFINITY, f32::min);
        row.chunks_exact(channels.count()).map(pixel).collect()
    };
    let (mut above, mut levels): (Vec<f32>, [f32; 2]) = (Vec::new(), [f32::INFINITY; 2]);
    for row in values.chunks_exact(picture.width() * channels.count()).map(darkest) {
        let shared = row.windows(2).zip(&above).map(|(pair, above)| pair[0].max(pair[1]).max(*above));
        levels = [row.iter().copied().fold(levels[0], f32::min), shared.fold(levels[1], f32::min)];
        above = row;
    }
    Some(levels).filter(|levels| levels[1].is_finite())
}

/// The top of one of these bit `depths`, if the samples pile up there and go no higher.
fn clipping_level<S: Sample>(values: &[S], channels: Channels, defects: Defects, depths: &[u32]) -> Option<f32> {
    let peak = visible(values, channels, defects, 1).fold(0.0, f32::max);
    let full = ((1_u32 << (8 * size_of::<S>())) - 1) as f32;
    let top =
        depths.iter().map(|bits| ((1_u32 << bits) - 1) as f32 / full).find(|top| (top - peak).abs() * full < 0.5)?;
    (visible(values, channels, defects, 1).filter(|&value| value == peak).count() >= LEAST_CLIPPED).then_some(top)
}

/// The samples in another type, with `colour` applied to all but alpha.
fn mapped<T: Sample>(picture: &Picture, colour: impl Fn(f32) -> f32) -> Vec<T> {
    let channels = picture.channels();
    let is_colour = (0..channels.count()).map(|channel| channel < channels.colours()).cycle();
    let convert = |value: f32, is_colour: bool| T::nearest(if is_colour { colour(value) } else { value });
    with_samples!(picture.samples(), values => values.iter().zip(is_colour).map(|(v, c)| convert(v.unit(), c)).collect())
}
