//! From the light on a sensor to a camera's picture: noise, clipping, tone mapping and the curve, denoising,
//! sharpening, JPEG.

use jpeg_encoder::{ColorType, Encoder, SamplingFactor};
use libjpeg_turbo_rs::{Decoder, PixelFormat};
use rayon::prelude::*;

use super::camera::Camera;
use super::random::normal_pair;
use crate::model::picture::{Sample, with_samples};
use crate::model::plane::Plane;
use crate::{Error, Picture, Result};

/// The width of the unsharp mask's Gaussian, in pixels.
const SHARPENING_SIGMA: f32 = 1.0;
/// That of the window in which denoising looks for edges.
const DENOISING_SIGMA: f32 = 1.5;
/// That of the areas which tone mapping evens out, as a share of the frame.
const TONE_REACH: f32 = 0.04;
/// The light that tone mapping aims at, and the light that it adds to black, to limit its gain.
const MID_GREY: f32 = 0.18;
const TONE_FLOOR: f32 = 0.02;
/// The light at which a tone curve's shoulder begins.
const KNEE: f32 = 0.45;
/// Demosaicing leaves this share of the noise's variance common to all colours.
const COMMON_NOISE: f32 = 0.4;

/// The picture that `camera` makes of `light`, with the depth, the curve and the alpha of `like`.
pub fn develop(light: &Picture, like: &Picture, camera: &Camera, seed: u64) -> Result<Picture> {
    let (width, height) = (like.width(), like.height());
    let (channels, colours) = (like.channels().count(), like.channels().colours());
    let tone = like.tone().with_contrast(camera.contrast);
    let noisy = camera.shot_noise + camera.read_noise > 0.0;
    let noise = |stream: u64| noisy.then(|| grain(width, height, camera.grain, seed.wrapping_mul(4) ^ stream));
    let common = noise(3);
    let gains = (camera.tone_mapping > 0.0).then(|| local_gains(&channel(light, colours / 2), camera.tone_mapping));
    let colour = |colour: usize| {
        let mut plane = channel(light, colour);
        if let (Some(own), Some(common)) = (noise(colour as u64), &common) {
            for ((value, own), common) in plane.values.iter_mut().zip(own.values).zip(&common.values) {
                let sigma = (camera.shot_noise.powi(2) * value.max(0.0) + camera.read_noise.powi(2)).sqrt();
                *value += sigma * (COMMON_NOISE.sqrt() * common + (1.0 - COMMON_NOISE).sqrt() * own);
            }
        }
        if camera.headroom > 1.0 {
            plane.values.iter_mut().for_each(|value| *value = shouldered(*value, camera.headroom));
        }
        if let Some(gains) = &gains {
            plane.values.iter_mut().zip(&gains.values).for_each(|(value, gain)| *value = regained(*value, *gain));
        }
        plane.values.iter_mut().for_each(|value| *value = tone.to_stored(value.clamp(0.0, 1.0)));
        if camera.denoising > 0.0 {
            plane = denoised(&plane, camera.denoising);
        }
        let soft = plane.smoothed(SHARPENING_SIGMA);
        for (value, soft) in plane.values.iter_mut().zip(soft.values) {
            *value = (*value + camera.sharpening * (*value - soft)).clamp(0.0, 1.0);
        }
        plane
    };
    let mut planes: Vec<Plane> = (0..colours).into_par_iter().map(colour).collect();
    if let Some(quality) = camera.quality {
        compress(&mut planes, quality)?;
    }
    let mut picture = like.clone();
    with_samples!(picture.samples_mut(), samples => for (colour, plane) in planes.iter().enumerate() {
        let samples = samples.iter_mut().skip(colour).step_by(channels);
        samples.zip(&plane.values).for_each(|(sample, &value)| *sample = Sample::nearest(value));
    });
    Ok(picture)
}

/// One channel of a picture, where white is 1.
pub fn channel(picture: &Picture, channel: usize) -> Plane {
    let values = with_samples!(picture.samples(), values => {
        values.iter().skip(channel).step_by(picture.channels().count()).map(|value| value.unit()).collect()
    });
    Plane { width: picture.width(), height: picture.height(), values }
}

/// The factors that bring the light of each large area this share of the way to mid-grey, in stops.
fn local_gains(light: &Plane, strength: f32) -> Plane {
    let stops = light.map(|value| ((value.clamp(0.0, 1.0) + TONE_FLOOR) / MID_GREY).ln());
    stops.smoothed(TONE_REACH * light.width.max(light.height) as f32).map(|stops| (-strength * stops).exp())
}

/// Light whose upper part is bent, with no kink, so that `headroom` comes to lie on white.
fn shouldered(light: f32, headroom: f32) -> f32 {
    let over = (light - KNEE).max(0.0);
    light.min(KNEE) + over / (1.0 + over * (1.0 / (1.0 - KNEE) - 1.0 / (headroom - KNEE)))
}

/// Light under a gain that fades out towards white, which stays white.
fn regained(light: f32, gain: f32) -> f32 {
    let light = light.clamp(0.0, 1.0);
    gain * light / (1.0 + (gain - 1.0) * light)
}

/// Lee's filter: the local mean where the local deviation is under `threshold`, and the plane itself at edges.
fn denoised(plane: &Plane, threshold: f32) -> Plane {
    let (mut result, squares) = (plane.smoothed(DENOISING_SIGMA), plane.map(|v| v * v).smoothed(DENOISING_SIGMA));
    for ((mean, square), value) in result.values.iter_mut().zip(squares.values).zip(&plane.values) {
        let variance = (square - *mean * *mean).max(0.0);
        *mean += (value - *mean) * variance / (variance + threshold * threshold);
    }
    result
}

/// Noise of variance 1, smeared over `sigma` pixels.
fn grain(width: usize, height: usize, sigma: f32, seed: u64) -> Plane {
    let mut random = fastrand::Rng::with_seed(seed ^ 0x6A41);
    let values = std::iter::repeat_with(|| normal_pair(&mut random)).flatten().take(width * height).collect();
    let mut plane = Plane { width, height, values }.smoothed(sigma);
    let deviation = (plane.sum_of_squares() / (width * height) as f32).sqrt().max(1e-6);
    plane.values.iter_mut().for_each(|value| *value /= deviation);
    plane
}

/// Takes the planes through a JPEG file, with colour at half size as cameras write it.
fn compress(planes: &mut [Plane], quality: u8) -> Result<()> {
    let failed = |cause: &dyn std::fmt::Display| Error::Picture(format!("the picture cannot go through JPEG: {cause}"));
    let side = |side: usize| u16::try_from(side).map_err(|_| failed(&"a side is over 65,535 pixels"));
    let (colour, space) =
        if planes.len() == 1 { (ColorType::Luma, PixelFormat::Grayscale) } else { (ColorType::Rgb, PixelFormat::Rgb) };
    let pixel = |at: usize| planes.iter().map(move |plane| u8::nearest(plane.values[at]));
    let pixels: Vec<u8> = (0..planes[0].values.len()).flat_map(pixel).collect();
    let mut file = Vec::new();
    let mut encoder = Encoder::new(&mut file, quality);
    encoder.set_sampling_factor(SamplingFactor::F_2_2);
    encoder.encode(&pixels, side(planes[0].width)?, side(planes[0].height)?, colour).map_err(|error| failed(&error))?;
    let mut decoder = Decoder::new(&file).map_err(|error| failed(&error))?;
    decoder.set_output_format(space);
    let pixels = decoder.decode_image().map_err(|error| failed(&error))?.data;
    let colours = planes.len();
    for (colour, plane) in planes.iter_mut().enumerate() {
        plane.values = pixels.iter().skip(colour).step_by(colours).map(|byte| byte.unit()).collect();
    }
    Ok(())
}
