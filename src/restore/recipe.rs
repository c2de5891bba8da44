//! How much work a photo's restoration gets, and how strong its prior is. It is the same for every tile, so that tiles agree.

use crate::analysis::jpeg::has_been_jpeg;
use crate::engine::{HINTS, clip_level};
use crate::model::defects::shown;
use crate::model::even::has_even_noise;
use crate::model::picture::{Sample, with_samples};
use crate::model::response::Response;
use crate::{Options, Picture, Samples};

/// w is the first number plus the second times the noise's variance, which suits noise from 0.3% to 3%.
const WEIGHT: [f32; 2] = [3e-5, 8.0];
/// What a kernel's error leaves unexplained counts as noise: of this strength, times the root of its uncertainty.
const MISMATCH: f32 = 0.022;
/// Without the network, no kernel of a camera's photo counts as better than this. From here up the recipe is at its gentlest.
const GENTLE_UNCERTAINTY: f32 = 0.1;
/// The uncertainty that the least strength adds.
const SOFTEST: f32 = 0.2;
/// The usual [`Recipe::chroma`]. It keeps fringes away.
const CHROMA: f32 = 3.0;
/// About w for a clean photo. It can use the most steps of ADMM, and one with a greater w fewer, down to the least.
const CLEAN_WEIGHT: f32 = 8e-5;
const ADMM_STEPS: [f32; 2] = [4.0, 24.0];
/// The steps of Richardson–Lucy under no blur, as a rule and as a mere start, and the most.
const LUCY_STEPS: [f32; 2] = [1.8, 0.7];
const MOST_LUCY_STEPS: usize = 24;
/// An exact kernel gains by this many times the steps, unless the photo is grainy.
const EXACT_STEPS: f32 = 1.5;
/// A photo with the first share of it clipped has lights, and one with the second gets twice those steps.
const HARDLY_CLIPPED: f32 = 0.002;
const MUCH_CLIPPED: f32 = 0.1;
/// The noise that the network has been trained for. With less, as in a drawing, it fades out.
const NOISE_RANGE: [f32; 2] = [0.001, 0.08];
/// Nor has it been trained for sources that are not clipped, such as stars: those of the first number times white or more, and the
/// second times what nineteen pixels in twenty stay under.
const STARS: [f32; 2] = [1.5, 6.0];
/// With less noise than this a photo is clean, unless it has been a JPEG.
const CLEAN_NOISE: f32 = 0.009;
/// The first stages leave little to mend in such a photo, and the network does best with this share of its change.
const CLEAN_SHARE: f32 = 0.7;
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

/// What the network is told of the whole photo: the noise's standard deviation, ‖k‖², 1 for linear light, the steps of ADMM,
/// and the kernel's uncertainty.
pub type Hints = [f32; HINTS];

#[derive(Debug, Clone, Copy)]
pub struct Recipe {
    pub response: Response,
    /// The standard deviation of the noise that is allowed for.
    pub noise_sigma: f32,
    /// See [`Grid::uncertainty`](crate::model::grid::Grid::uncertainty).
    pub uncertainty: f32,
    /// The share of the photo that is clipped.
    pub clipped: f32,
    /// The lowest of its values, in those of the blur, if that is below black; else 0.
    pub darkest: f32,
    /// The highest of its values, if that is above white; else 1.
    pub peak: f32,
    /// Whether it has [`STARS`].
    pub has_stars: bool,
    /// Whether even a trace of fine detail or of fine colour can come back.
    pub clean: bool,
    /// Whether colour, and most steps, are left to [half the size](super::sizes). In stored values they are not: there
    /// ADMM does most of the work, and needs the full size for it.
    pub two_sizes: bool,
    pub admm_steps: usize,
    /// w, the weight of total variation.
    pub weight: f32,
    /// How much more a change of colour costs than one of brightness.
    pub chroma: f32,
    /// The value, in those of the blur, from which the photo is clipped.
    pub clip: f32,
    /// How much of the network's change is made; with 0 it is not run.
    pub network_share: f32,
    /// From 0 to 1. With no network to remove ringing, the stages must make little: Richardson–Lucy has less momentum, total
    /// variation gives up on a misfit sooner, and the result is hedged.
    pub gentleness: f32,
    /// Whether the result keeps to the photo's colours. Those of linear floats need not end at white.
    pub confines_colour: bool,
}

impl Recipe {
    /// For a photo with so much `grain`, and a kernel of this uncertainty.
    pub fn new(picture: &Picture, response: Response, grain: f32, uncertainty: f32, options: &Options) -> Self {
        let &Options { strength, network, .. } = options;
        let extremes @ Extremes { clipped, dark, has_stars, .. } = extremes(picture);
        // Linear values can do without the perceptual scale. It would make even noise uneven, and change a star's light.
        let response = if picture.tone().is_linear() && (has_stars || has_even_noise(picture)) {
            Response::ENCODED
        } else {
            response
        };
        let is_processed = grain >= CLEAN_NOISE || has_been_jpeg(picture);
        // Lower strengths mostly trust the kernel less. Total variation alone would flatten small patches, and their colour first.
        let (boldness, softness) = (strength.max(strength.sqrt()), SOFTEST * (1.0 - strength).max(0.0));
        let least = if is_processed && !network && !has_stars { GENTLE_UNCERTAINTY } else { 0.0 };
        let uncertainty = (uncertainty.max(least) + softness).min(1.0);
        let noise_sigma = grain.hypot(MISMATCH * uncertainty.sqrt());
        let clean = !is_processed && noise_sigma < CLEAN_NOISE;
        let trained_for = if network && !has_stars { (noise_sigma / NOISE_RANGE[0]).min(1.0) } else { 0.0 };
        let is_gentle = !network && !has_stars && uncertainty > 0.0;
        let is_bounded = !matches!(picture.samples(), Samples::F32(_)) || !picture.tone().is_linear();
        let is_night = dark > NIGHT[0] && clipped > NIGHT[1];
        Self {
            uncertainty,
            clean,
            two_sizes: response.is_linear() && !clean && !is_gentle && !is_night && grain < GRAINY_NOISE,
            chroma: CHROMA * boldness.min(1.0),
            clip: response.curve(picture.tone()).to_linear(clip_level(picture) - 0.5 * grain.min(0.02)),
            network_share: trained_for * strength.powf(-0.5).min(if clean { CLEAN_SHARE } else { 1.0 }),
            gentleness: if is_gentle { (uncertainty / GENTLE_UNCERTAINTY).min(1.0) / strength.max(1.0) } else { 0.0 },
            confines_colour: !clean && is_bounded,
            ..Self::of_extremes(picture, extremes, response, noise_sigma, boldness)
        }
    }

    /// The first two stages alone, at one size, for an exact kernel.
    pub fn plain(picture: &Picture, response: Response, noise_sigma: f32, strength: f32) -> Self {
        Self::of_extremes(picture, extremes(picture), response, noise_sigma, strength)
    }

    fn of_extremes(picture: &Picture, extremes: Extremes, response: Response, noise_sigma: f32, strength: f32) -> Self {
        let weight = (WEIGHT[0] + WEIGHT[1] * noise_sigma * noise_sigma) / (strength * strength);
        let admm_steps = (ADMM_STEPS[1] * (CLEAN_WEIGHT / weight).powf(0.7)).clamp(ADMM_STEPS[0], ADMM_STEPS[1]);
        let (curve, Extremes { clipped, darkest, peak, has_stars, .. }) = (response.curve(picture.tone()), extremes);
        Self {
            response,
            noise_sigma: (noise_sigma / strength).clamp(NOISE_RANGE[0], NOISE_RANGE[1]),
            uncertainty: 0.0,
            clipped,
            darkest: curve.to_linear(darkest).min(0.0),
            peak,
            has_stars,
            clean: true,
            two_sizes: false,
            admm_steps: admm_steps.round() as usize,
            weight,
            chroma: CHROMA,
            clip: curve.to_linear(clip_level(picture) - 0.5 * noise_sigma.min(0.02)),
            network_share: 0.0,
            gentleness: 0.0,
            confines_colour: false,
        }
    }

    /// The same for the photo shrunk by `step`.
    pub fn shrunk(&self, step: usize) -> Self {
        // What the kernel's error leaves does not fall.
        let mismatch = (MISMATCH * self.uncertainty.sqrt()).min(self.noise_sigma);
        let grain = (self.noise_sigma.powi(2) - mismatch.powi(2)).sqrt();
        let noise_sigma = (grain * (step as f32).powf(-NOISE_FALL)).max(grain.min(ROUNDED_NOISE)).hypot(mismatch);
        Self { noise_sigma, weight: self.weight * (noise_sigma / self.noise_sigma).powi(2), ..*self }
    }

    /// The steps of Richardson–Lucy under a kernel of this ‖k‖²: more for a wider blur, and more where lights must grow
    /// far beyond white. Without those, ADMM solves the same problem in stored values, and needs only a start.
    pub fn lucy_steps(&self, norm: f32) -> usize {
        // A star has all its light only once the steps have settled.
        if self.has_stars {
            return MOST_LUCY_STEPS;
        }
        let trust = if self.two_sizes && self.uncertainty == 0.0 { EXACT_STEPS } else { 1.0 };
        let usual =
            LUCY_STEPS[usize::from(!self.response.is_linear() && self.clipped < HARDLY_CLIPPED)] * norm.powf(-0.4);
        ((trust * usual * (1.0 + (self.clipped / MUCH_CLIPPED).sqrt().min(1.0))).round() as usize)
            .clamp(2, MOST_LUCY_STEPS)
    }

    /// What the network is told of a photo whose kernel has this ‖k‖².
    pub fn hints(&self, norm: f32) -> Hints {
        [self.noise_sigma, norm, f32::from(self.response.is_linear()), self.admm_steps as f32, self.uncertainty]
    }
}

/// What a sample of the visible pixels holds.
#[derive(Clone, Copy)]
struct Extremes {
    /// The shares of them that are clipped, and that are dark.
    clipped: f32,
    dark: f32,
    /// Their lowest value, or 0.
    darkest: f32,
    /// The highest value of all the visible pixels, or 1.
    peak: f32,
    has_stars: bool,
}

fn extremes(picture: &Picture) -> Extremes {
    let (channels, white, black) = (picture.channels(), clip_level(picture), picture.tone().to_stored(DARK));
    let stride = (picture.width() * picture.height() / 50_000) | 1;
    let (mut visible, mut clipped, mut dark, mut darkest) = (0, 0, 0, 0.0_f32);
    with_samples!(picture.samples(), samples => for colours in shown(samples, channels, stride) {
        visible += 1;
        clipped += usize::from(colours.iter().any(|sample| sample.unit() >= white));
        dark += usize::from(colours.iter().all(|sample| sample.unit() < black));
        darkest = colours.iter().map(|sample| sample.unit()).fold(darkest, f32::min);
    });
    let [clipped, dark] = [clipped, dark].map(|count| count as f32 / visible.max(1) as f32);
    let (mut peak, mut has_stars) = (1.0_f32, false);
    if let Samples::F32(samples) = picture.samples() {
        let level = |at: usize| {
            let pixel = samples.get(at * channels.count()..(at + 1) * channels.count()).unwrap_or_default();
            shown(pixel, channels, 1).flatten().copied().fold(0.0, f32::max)
        };
        let area = picture.width() * picture.height();
        let mut levels: Vec<f32> = (0..area).step_by(stride).map(level).collect();
        let usual = levels.len() * 19 / 20;
        let least = STARS[0].max(STARS[1] * *levels.select_nth_unstable_by(usual, f32::total_cmp).1);
        for at in 0..area {
            peak = peak.max(level(at));
            // A blur spreads a star, and not a hot pixel.
            has_stars |= [at, at + 1, at + picture.width()].into_iter().all(|near| level(near) > least);
        }
    }
    Extremes { clipped, dark, darkest, peak, has_stars: has_stars && picture.tone().is_linear() }
}
