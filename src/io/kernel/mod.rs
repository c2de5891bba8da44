//! Kernel files: tables of numbers, and pictures. They show the blur as the photo is displayed.

mod measured;
mod table;

use std::borrow::Cow;
use std::path::Path;

use super::depth::unit_value;
use super::format::{Format, Source};
use super::holes::Holes;
use super::limit::Limit;
use super::metadata::Metadata;
use super::{codec, disk};
use crate::{Channels, Error, Kernel, Picture, Result, Samples, ToneCurve};
use measured::Grid;

/// Room for the largest kernel in full precision in UTF-16.
const MOST_BYTES: u64 = 16 << 20;
/// Colours whose taps differ from their mean by less than this in all are one kernel in a tint, rounded.
const TINTED: f32 = 0.05;

/// A form in which kernels are written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum KernelFormat {
    /// A table of the exact taps.
    Csv,
    /// A picture of 16 bits, with the largest tap white.
    Png,
    /// A picture of the exact taps, as floats.
    Tiff,
    /// The exact taps, with the bottom row first.
    Fits,
    /// An array of the exact taps.
    Npy,
}

impl KernelFormat {
    /// The form that a name's extension stands for.
    pub fn named(path: &Path) -> Option<Self> {
        match Format::named(path) {
            Some(Format::Png) => Some(Self::Png),
            Some(Format::Tiff) => Some(Self::Tiff),
            Some(Format::Fits) => Some(Self::Fits),
            Some(Format::Npy) => Some(Self::Npy),
            _ => path
                .extension()
                .filter(|e| e.eq_ignore_ascii_case("csv") || e.eq_ignore_ascii_case("txt"))
                .map(|_| Self::Csv),
        }
    }
}

/// What a kernel file held.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct LoadedKernel {
    /// The blur, as the photo is displayed.
    pub kernel: Kernel,
    /// A line for each thing that had to be put right.
    pub warnings: Vec<String>,
}

/// Reads a kernel file: a table of numbers, or a picture. It is put right as by [`measured_kernel`].
pub fn load_kernel(path: impl AsRef<Path>) -> Result<LoadedKernel> {
    decode_kernel(&disk::read_blur(path.as_ref(), "kernel", MOST_BYTES)?)
}

/// Reads a kernel file that is in memory.
pub fn decode_kernel(bytes: &[u8]) -> Result<LoadedKernel> {
    let mut warnings = Vec::new();
    if Source::find(bytes)?.is_none() {
        return Ok(LoadedKernel { kernel: table::parse(bytes)?.into_kernel(&mut warnings)?, warnings });
    }
    let (picture, metadata, format) = codec::decode(bytes, Limit::KernelSide)?;
    let picture = &*metadata.orientation().turn_picture(Cow::Owned(picture))?;
    // In FITS, pixels with no value are a common way to mask a star's neighbours.
    if format != Format::Fits && metadata.holes.as_ref().is_some_and(Holes::are_unfit) {
        return Err(Error::Kernel("the kernel holds NaN or infinity; taps must be finite".into()));
    }
    // Instruments give more bits, and no profile.
    let is_photo = !format.is_array() && (matches!(picture.samples(), Samples::U8(_)) || metadata.icc.is_some());
    if is_photo && !picture.tone().is_linear() && taps(picture, &ToneCurve::linear()).has_noisy_pedestal() {
        // Its colours are those of one light and of the noise, and no lens's.
        warnings.push("the kernel seems cut from a photo, so its tone curve was undone".into());
        return Ok(LoadedKernel { kernel: taps(picture, picture.tone()).into_kernel(&mut warnings)?, warnings });
    }
    pictured_kernel(picture)
}

/// [`measured_kernel`] for taps that may have three colours. If each holds a blur, each is kept.
pub(crate) fn pictured_kernel(picture: &Picture) -> Result<LoadedKernel> {
    let (mut warnings, linear) = (Vec::new(), &ToneCurve::linear());
    let mean = taps(picture, linear).into_kernel(&mut warnings)?;
    if picture.channels().colours() == 1 {
        return Ok(LoadedKernel { kernel: mean, warnings });
    }
    // A colour that needs other mending than the mean is not of the same measurement.
    let colour = |colour: usize| {
        let mut own = Vec::new();
        taps(&picture.colour(colour), linear).into_kernel(&mut own).ok().filter(|_| own == warnings)
    };
    let unlike =
        |kernel: &Kernel| kernel.taps().iter().zip(mean.taps()).map(|(a, b)| (a - b).abs()).sum::<f32>() > TINTED;
    let kernel = match [0, 1, 2].map(colour) {
        [Some(red), Some(green), Some(blue)] if [&red, &green, &blue].into_iter().any(unlike) => {
            Kernel::of_colours([red, green, blue])?
        }
        colours => {
            if colours.iter().flatten().any(unlike) {
                warnings.push("the kernel's colours differ, but not each holds a blur, so their mean was taken".into());
            }
            mean
        }
    };
    Ok(LoadedKernel { kernel, warnings })
}

/// [`Kernel::new`] for taps as people measure them. A pedestal, noise round the blur, small negative taps, a dark blur
/// on a light ground and a blur centred in the corner are put right. What can be read in two ways is refused.
pub fn measured_kernel(width: usize, height: usize, taps: Vec<f32>) -> Result<LoadedKernel> {
    let mut warnings = Vec::new();
    Ok(LoadedKernel { kernel: Grid { width, height, values: taps }.into_kernel(&mut warnings)?, warnings })
}

/// The mean of the colours under a tone curve, times alpha.
fn taps(picture: &Picture, tone: &ToneCurve) -> Grid {
    let channels = picture.channels();
    let tap = |pixel: usize| {
        let value = |channel: usize| unit_value(picture.samples(), pixel * channels.count() + channel);
        let sum: f64 = (0..channels.colours()).map(|channel| f64::from(tone.to_linear(value(channel)))).sum();
        (sum / channels.colours() as f64) as f32 * if channels.has_alpha() { value(channels.colours()) } else { 1.0 }
    };
    let (width, height) = (picture.width(), picture.height());
    Grid { width, height, values: (0..width * height).map(tap).collect() }
}

/// Writes a kernel in the form of the file's name, or else as a table. Any file of that name is replaced.
pub fn save_kernel(path: impl AsRef<Path>, kernel: &Kernel) -> Result<()> {
    let format = KernelFormat::named(path.as_ref()).unwrap_or(KernelFormat::Csv);
    disk::write(path.as_ref(), &encode_kernel(kernel, format)?)
}

/// A kernel file's bytes.
pub fn encode_kernel(kernel: &Kernel, format: KernelFormat) -> Result<Vec<u8>> {
    let (channels, taps): (Channels, Vec<f32>) = match kernel.colours() {
        Some(colours) => (
            Channels::Rgb,
            (0..kernel.taps().len()).flat_map(|at| colours.each_ref().map(|own| own.taps()[at])).collect(),
        ),
        None => (Channels::Grey, kernel.taps().to_vec()),
    };
    let (format, samples): (Format, Samples) = match format {
        KernelFormat::Csv => return Ok(table::write(kernel).into()),
        KernelFormat::Tiff => (Format::Tiff, Samples::F32(taps)),
        KernelFormat::Fits => (Format::Fits, Samples::F32(taps)),
        KernelFormat::Npy => (Format::Npy, Samples::F32(taps)),
        KernelFormat::Png => {
            let peak = taps.iter().copied().fold(0.0, f32::max);
            (Format::Png, Samples::U16(taps.iter().map(|tap| (tap / peak * 65535.0 + 0.5) as u16).collect()))
        }
    };
    let picture = Picture::new(kernel.width(), kernel.height(), channels, samples)?;
    codec::encode(&picture, &Metadata::default(), format, None, &mut Vec::new())
}
