//! Camera RAW, developed plainly: the camera's white balance, a demosaic, the colour matrix and one tone curve.

use flashraw::{
    CorruptionPolicy, DecodeOptions, Demosaic, Error, FlashRaw, NoiseReduction, OutputFormat, RawPixelData,
};
use rayon::prelude::*;

use crate::io::format::Source;
use crate::io::metadata::{Metadata, Native, directory::SHORT, exif::Exif, tag, xmp};
use crate::io::refusal::{damaged, out_of_memory, refusal};
use crate::io::{colour, limit::Limit};
use crate::model::picture::Sample;
use crate::{Channels, Picture, Result, Samples, ToneCurve};

/// Sites that are square to within this are taken as square.
const LEAST_STRETCH: f32 = 0.005;

/// A camera draws the middle tones with this contrast, and so many times brighter than they would be without a shoulder.
const CONTRAST: f64 = 1.6;
const LIFT: f64 = 14.0;
/// From this light up, a channel is about to be clipped.
const NEARLY_CLIPPED: f32 = 0.8;

/// From the values of a developed picture back to the sensor's light. Like a camera's own curve, it keeps about two stops
/// above a scene's whites, in a shoulder.
fn camera_curve() -> Result<ToneCurve> {
    let srgb = ToneCurve::srgb();
    ToneCurve::from_fn(|stored| {
        let shown = f64::from(srgb.to_linear(stored as f32));
        (shown / (LIFT - (LIFT - 1.0) * shown)).powf(CONTRAST.recip())
    })
}

/// Where one channel is clipped and a second goes on rising, the third follows that. A lamp then pales to white, and keeps its hue.
fn pale_if_clipped(pixel: &mut [u16; 3]) {
    if pixel.iter().all(|value| value.unit() <= NEARLY_CLIPPED) {
        return;
    }
    let mut order = [0, 1, 2];
    order.sort_unstable_by_key(|&channel| pixel[channel]);
    let [least, middle, most] = order.map(|channel| pixel[channel].unit());
    let share = (most - NEARLY_CLIPPED) / (1.0 - NEARLY_CLIPPED) * middle.sqrt();
    pixel[order[0]] = u16::nearest(least + share * (middle - least));
}

fn broken(error: Error) -> crate::Error {
    match error {
        Error::UnsupportedFormat(_) | Error::UnsupportedCompression { .. } | Error::CameraUnsupported { .. } => {
            refusal(format!(
                "this camera RAW file is not read ({error}); develop it to a 16-bit TIFF first, as darktable does"
            ))
        }
        Error::OutOfMemory(cause) => out_of_memory(cause),
        cause => damaged(Source::Raw, cause),
    }
}

/// 16-bit sRGB, in which the sensor's clipping level is white.
///
/// The matrix to so narrow a gamut only widens a colour, so a channel that was clipped stays at white. The picture knows
/// its curve, so the job undoes that exactly.
pub fn decode(file: &[u8], limit: Limit) -> Result<(Picture, Metadata)> {
    let raw = FlashRaw::open(file).map_err(broken)?;
    limit.check(raw.frame_info().width as usize, raw.frame_info().height as usize, 6)?;
    let options = DecodeOptions {
        output: OutputFormat::LinearRgb16,
        demosaic: Demosaic::Auto,
        // Smoothed noise would be taken for blur.
        noise_reduction: NoiseReduction::Off,
        corruption_policy: CorruptionPolicy::Strict,
        ..DecodeOptions::default()
    };
    let frame = raw.decode(options).map_err(broken)?;
    let (width, height) = (frame.width as usize, frame.height as usize);
    let RawPixelData::U16(mut values) = frame.data else { return Err(damaged(Source::Raw, "no pixels")) };
    let mut metadata = Metadata { native: Native::Converted(Source::Raw), ..Metadata::default() };
    raw.exif_bytes().iter().for_each(|block| metadata.set_exif(block));
    raw.xmp_bytes().iter().for_each(|packet| metadata.set_xmp(packet));
    metadata.exif = metadata.exif.take().map(developed);
    // The result is no RAW file, and has none of the look that was set for one.
    let is_of_raw = |property: &xmp::Property| {
        xmp::DEVELOP_SETTINGS.contains(&property.namespace)
            || (property.namespace, property.name) == (xmp::DUBLIN_CORE, "format")
    };
    metadata.xmp.iter_mut().for_each(|packet| _ = xmp::remove(packet, is_of_raw));
    if raw.frame_info().cfa.is_some() && raw.frame_info().color_matrices.preferred().is_none() {
        metadata.losses.push(
            "the camera's colour matrix is unknown, so the colours are dull; develop the RAW first for true ones"
                .into(),
        );
    }
    // The decoder heeds a DNG's scale only where its sites are staggered.
    let is_staggered = raw.metadata().extra("cfa_layout").is_some_and(|layout| ["2", "3", "4", "5"].contains(&layout));
    let scale = raw.metadata().dng.as_ref().and_then(|dng| dng.default_scale).filter(|_| !is_staggered);
    let [width, height] =
        square_pixels(&mut values, [width, height], scale.map_or(1.0, |(x, y)| (x / y) as f32), limit)?;
    metadata.set_layout(frame.orientation.exif() as usize, width, height);
    metadata.icc = colour::srgb_profile();
    // A film scanner stores finished colours.
    let is_scan = raw.frame_info().cfa.is_none() && raw.metadata().model.to_uppercase().contains("COOLSCAN");
    let tone = if is_scan { ToneCurve::srgb() } else { camera_curve()? };
    if !is_scan {
        let table: Vec<u16> =
            (0..=u16::MAX).map(|light| (tone.to_stored(f32::from(light) / 65535.0) * 65535.0 + 0.5) as u16).collect();
        values.as_chunks_mut().0.par_iter_mut().for_each(|pixel| {
            pale_if_clipped(pixel);
            *pixel = pixel.map(|value| table[usize::from(value)]);
        });
    }
    Ok((Picture::new(width, height, Channels::Rgb, Samples::U16(values))?.with_tone(tone), metadata))
}

/// Stretches the picture of a sensor whose sites have this width over height, and gives its new size.
fn square_pixels(values: &mut Vec<u16>, size: [usize; 2], aspect: f32, limit: Limit) -> Result<[usize; 2]> {
    if !(0.1..10.0).contains(&aspect) || (aspect - 1.0).abs() < LEAST_STRETCH || values.len() != 3 * size[0] * size[1] {
        return Ok(size);
    }
    let stretches = [aspect.max(1.0), aspect.recip().max(1.0)];
    let [width, height] = [0, 1].map(|axis| (size[axis] as f32 * stretches[axis]).round() as usize);
    limit.check(width, height, 6)?;
    let axis = usize::from(aspect < 1.0);
    let sample = |index: usize| {
        let mut place = [index / 3 % width, index / 3 / width];
        let at = ((place[axis] as f32 + 0.5) / stretches[axis] - 0.5).clamp(0.0, (size[axis] - 1) as f32);
        let [before, after] = [at.floor(), at.ceil()].map(|near| {
            place[axis] = near as usize;
            f32::from(values[3 * (place[1] * size[0] + place[0]) + index % 3])
        });
        (before + at.fract() * (after - before) + 0.5) as u16
    };
    *values = (0..3 * width * height).map(sample).collect();
    Ok([width, height])
}

/// Without what would make a program take the result for a RAW file, or for other colours than sRGB.
fn developed(exif: Exif) -> Exif {
    let mut exif = exif.without_structure();
    exif.root.entries.retain(|&tag, _| !tag::is_of_sensor(tag) && !matches!(tag, tag::WHITE_POINT | tag::PRIMARIES));
    if let Some(camera) = exif.camera() {
        camera.set_numbers(tag::COLOUR_SPACE, SHORT, &[1]);
        camera.entries.retain(|&tag, _| !matches!(tag, tag::GAMMA | tag::INTEROPERABILITY));
    }
    exif
}
