//! A photo's pyramid with its true kernels, in the form that `training/estimator/shots.py` reads.

use half::f16;

use super::occasion;
use crate::analysis::pyramid::{scale_of, softness};
use crate::engine::{LUMA, clip_level};
use crate::model::picture::Sample;
use crate::model::plane::Plane;
use crate::model::support::{centroid, resampled};
use crate::{Light, Picture, Result, ToneCurve};

/// The side of the finest level.
const SIDE: usize = 448;
const LEVELS: usize = 5;
/// The side of a kernel's window. Its middle is the pixel of half that index.
const WINDOW: usize = 40;
/// The shares of the side at which the kernel is given, across and down.
const NODES: [f32; 5] = [0.2, 0.35, 0.5, 0.65, 0.8];

/// One random shot of `photo`, which is in RGB. As floats: `scene`, 1 if the blur is uniform, 1 if it is in linear
/// light, and the kernel's reach at each node. Then for each level the blurred luminance in sRGB as half floats, its
/// flaws and the sharp luminance as bytes, and the nodes' kernels as half floats.
pub fn pyramid(photo: &Picture, scene: usize, seed: u64) -> Result<Vec<u8>> {
    let (photograph, planes, uniform) = occasion::random(photo, SIDE, &mut fastrand::Rng::with_seed(seed));
    let [blurred, sharp] = photograph.take(&planes)?;
    let tone = ToneCurve::srgb();
    let light = |value: f32| tone.to_linear(value);
    let clipped = |value: f32| f32::from(value >= clip_level(&blurred));
    let planes = [luminance(&blurred, light), luminance(&blurred, clipped), luminance(&sharp, light)];
    let nodes = NODES.iter().flat_map(|&y| NODES.map(|x| [x, y].map(|share| share * SIDE as f32)));
    let kernels: Vec<Plane> = nodes.map(|pixel| photograph.taps_at(pixel)).collect();

    let facts = [scene as f32, f32::from(uniform), f32::from(photograph.light == Light::Linear)];
    let mut file: Vec<u8> = facts.into_iter().chain(kernels.iter().map(reach)).flat_map(f32::to_le_bytes).collect();
    let halves = |plane: Plane| plane.values.into_iter().flat_map(|value| f16::from_f32(value).to_le_bytes());
    for scale in (0..LEVELS).map(scale_of) {
        let [blurred, flaws, sharp] = planes.each_ref().map(|plane| shrunk(plane, scale));
        file.extend(halves(blurred.map(|light| tone.to_stored(light))));
        file.extend(flaws.values.into_iter().map(u8::nearest));
        file.extend(sharp.values.into_iter().map(|light| u8::nearest(tone.to_stored(light))));
        file.extend(kernels.iter().flat_map(|taps| halves(resampled(taps, scale, centroid(taps), [WINDOW; 2]))));
    }
    Ok(file)
}

/// How far from its middle a kernel has weight to speak of.
fn reach(taps: &Plane) -> f32 {
    let least = 0.02 * taps.sum_of_squares();
    let distance = |(x, y, _): (usize, usize, f32)| x.abs_diff(taps.width / 2).max(y.abs_diff(taps.height / 2));
    taps.cells().filter(|cell| cell.2 > least).map(distance).max().unwrap_or(0) as f32
}

fn luminance(picture: &Picture, measure: impl Fn(f32) -> f32) -> Plane {
    let table: Vec<f32> = (0..=u8::MAX).map(|byte| measure(byte.unit())).collect();
    let pixel = |pixel: &[u8]| pixel.iter().zip(LUMA).map(|(&byte, share)| share * table[usize::from(byte)]).sum();
    Plane { width: SIDE, height: SIDE, values: picture.bytes().chunks_exact(3).map(pixel).collect() }
}

/// A level of the pyramid, as the engine makes it. Its side is even.
fn shrunk(plane: &Plane, scale: f32) -> Plane {
    let sigma = softness(scale).max(0.1);
    let mut weights = Plane::from_fn(SIDE, (SIDE as f32 * scale + 0.5) as usize & !1, |from, to| {
        let distance = (from as f32 + 0.5 - (to as f32 + 0.5) / scale) / sigma;
        if distance.abs() <= 3.0 { (-0.5 * distance * distance).exp() } else { 0.0 }
    });
    for row in weights.values.chunks_exact_mut(SIDE) {
        let total: f32 = row.iter().sum();
        row.iter_mut().for_each(|weight| *weight /= total);
    }
    weights.times(&weights.times(plane).transposed()).transposed()
}
