//! How much work a photo's restoration gets, and how strong its prior is. It is the same for every tile, so that tiles agree.

use crate::Picture;
use crate::analysis::jpeg::has_been_jpeg;
use crate::engine::{HINTS, LEAST_ALPHA, clip_level};
use crate::model::picture::{Sample, with_samples};
use crate::model::response::Response;

/// w is the first number plus the second times the noise's variance, which suits noise from 0.3% to 3%.
const WEIGHT: [f32; 2] = [3e-5, 8.0];
/// About w for a clean photo. It can use the most steps of ADMM, and one with a greater w fewer, down to the least.
const CLEAN_WEIGHT: f32 = 8e-5;
const ADMM_STEPS: [f32; 2] = [4.0, 24.0];
/// The steps of Richardson–Lucy under no blur, as a rule and as a mere start, and the most.
const LUCY_STEPS: [f32; 2] = [1.8, 0.7];
const MOST_LUCY_STEPS: usize = 24;
/// A photo with the first share of it clipped has lights, and one with the second gets twice those steps.
const HARDLY_CLIPPED: f32 = 0.002;
const MUCH_CLIPPED: f32 = 0.1;
/// The noise that the network has been trained for. With less, as in a drawing, it fades out.
const NOISE_RANGE: [f32; 2] = [0.001, 0.08];
/// With less noise than this a photo is clean, unless it has been a JPEG.
const CLEAN_NOISE: f32 = 0.009;
/// With more, half the size would leave it speckled with colour.
const GRAINY_NOISE: f32 = 0.018;
/// A pixel is dark below this much light. Where the first share of a photo is dark and the second clipped, it has lamps on a
/// dark ground. Half the size would leave those ragged, and their trails in colour.
const DARK: f32 = 0.021;
const NIGHT: [f32; 2] = [0.3, 0.0003];
/// Noise falls with this power of the factor by which a photo is shrunk: less than white noise would, since a camera's is
/// smoothed. It stays above twice what rounding to eight bits adds.
const NOISE_FALL: f32 = 0.7;
const ROUNDED_NOISE: f32 = 0.0023;

/// What the network is told of the whole photo: the noise's standard deviation, ‖k‖², 1 for linear light, and the steps of ADMM.
pub type Hints = [f32; HINTS];

#[derive(Debug, Clone, Copy)]
pub struct Recipe {
    pub response: Response,
    /// The standard deviation of the noise that is allowed for.
    pub noise_sigma: f32,
    /// The share of the photo that is clipped.
    pub clipped: f32,
    /// The lowest of its values, in those of the blur, if that is below black; else 0.
    pub darkest: f32,
    /// Whether even a trace of fine detail or of fine colour can come back.
    pub clean: bool,
    /// Whether colour, and most steps, are left to [half the size](super::sizes). In stored values they are not: there
    /// ADMM does most of the work, and needs the full size for it.
    pub two_sizes: bool,
    pub admm_steps: usize,
    /// w, the weight of total variation.
    pub weight: f32,
    /// The value, in those of the blur, from which the photo is clipped.
    pub clip: f32,
    /// How much of the network's change is made; with 0 it is not run.
    pub network_share: f32,
}

impl Recipe {
    pub fn new(picture: &Picture, response: Response, noise_sigma: f32, strength: f32, network: bool) -> Self {
        let weight = (WEIGHT[0] + WEIGHT[1] * noise_sigma * noise_sigma) / (strength * strength);
        let admm_steps = (ADMM_STEPS[1] * (CLEAN_WEIGHT / weight).powf(0.7)).clamp(ADMM_STEPS[0], ADMM_STEPS[1]);
        let (curve, Extremes { clipped, dark, darkest }) = (response.curve(picture.tone()), extremes(picture));
        let clean = noise_sigma < CLEAN_NOISE && !has_been_jpeg(picture);
        let trained_for = (noise_sigma / NOISE_RANGE[0]).min(1.0);
        Self {
            response,
            noise_sigma: (noise_sigma / strength).clamp(NOISE_RANGE[0], NOISE_RANGE[1]),
            clipped,
            darkest: curve.to_linear(darkest).min(0.0),
            clean,
            two_sizes: response.is_linear()
                && !clean
                && noise_sigma < GRAINY_NOISE
                && !(dark > NIGHT[0] && clipped > NIGHT[1]),
            admm_steps: admm_steps.round() as usize,
            weight,
            clip: curve.to_linear(clip_level(picture) - 0.5 * noise_sigma.min(0.02)),
            network_share: if network { trained_for * strength.powf(-0.5).min(1.0) } else { 0.0 },
        }
    }

    /// The same for the photo shrunk by `step`.
    pub fn shrunk(&self, step: usize) -> Self {
        let noise_sigma = (self.noise_sigma * (step as f32).powf(-NOISE_FALL)).max(self.noise_sigma.min(ROUNDED_NOISE));
        Self { noise_sigma, weight: self.weight * (noise_sigma / self.noise_sigma).powi(2), ..*self }
    }

    /// The steps of Richardson–Lucy under a kernel of this ‖k‖²: more for a wider blur, and more where lights must grow
    /// far beyond white. Without those, ADMM solves the same problem in stored values, and needs only a start.
    pub fn lucy_steps(&self, norm: f32) -> usize {
        let usual =
            LUCY_STEPS[usize::from(!self.response.is_linear() && self.clipped < HARDLY_CLIPPED)] * norm.powf(-0.4);
        ((usual * (1.0 + (self.clipped / MUCH_CLIPPED).sqrt().min(1.0))).round() as usize).clamp(2, MOST_LUCY_STEPS)
    }

    /// What the network is told of a photo whose kernel has this ‖k‖².
    pub fn hints(&self, norm: f32) -> Hints {
        [self.noise_sigma, norm, f32::from(self.response.is_linear()), self.admm_steps as f32]
    }
}

/// What a sample of the visible pixels holds.
struct Extremes {
    /// The shares of them that are clipped, and that are dark.
    clipped: f32,
    dark: f32,
    /// Their lowest value, or 0.
    darkest: f32,
}

fn extremes(picture: &Picture) -> Extremes {
    let (channels, white, black) = (picture.channels(), clip_level(picture), picture.tone().to_stored(DARK));
    let stride = (picture.width() * picture.height() / 50_000) | 1;
    let (mut visible, mut clipped, mut dark, mut darkest) = (0, 0, 0, 0.0_f32);
    with_samples!(picture.samples(), samples => for pixel in samples.chunks_exact(channels.count()).step_by(stride) {
        let (colours, alpha) = pixel.split_at(channels.colours());
        if alpha.iter().all(|alpha| alpha.unit() >= LEAST_ALPHA) {
            visible += 1;
            clipped += usize::from(colours.iter().any(|sample| sample.unit() >= white));
            dark += usize::from(colours.iter().all(|sample| sample.unit() < black));
            darkest = colours.iter().map(|sample| sample.unit()).fold(darkest, f32::min);
        }
    });
    let [clipped, dark] = [clipped, dark].map(|count| count as f32 / visible.max(1) as f32);
    Extremes { clipped, dark, darkest }
}
