//! What a camera adds to a blur.

use super::random::between;
use super::range::within;
use crate::Result;

/// A camera and the light in front of it. The default adds nothing but clipping at white.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// The factor on the scene's light, from 0.01 to 16.
    pub exposure: f32,
    /// How many times white the scene's whitest parts really are, from 1 to 100.
    pub highlights: f32,
    /// Small lamps, far brighter than white, in each megapixel: up to 10,000.
    pub lamps: f32,
    /// The standard deviation of the photon noise at white, in linear light. It falls with the light's square root.
    pub shot_noise: f32,
    /// That of the noise which is there in the dark too.
    pub read_noise: f32,
    /// The width in pixels, up to 3, over which demosaicing and denoising smear the noise.
    pub grain: f32,
    /// How many times white the sensor holds, from 1 to 16. A shoulder in the tone curve squeezes that under white.
    pub headroom: f32,
    /// How far the tone curve is bent towards an S, from 0 to 0.9.
    pub contrast: f32,
    /// How far local tone mapping evens out the light of large areas, from 0 to 0.8.
    pub tone_mapping: f32,
    /// Denoising flattens what differs from its surroundings by less than this, where white is 1: up to 0.2.
    pub denoising: f32,
    /// The amount of unsharp masking, up to 4.
    pub sharpening: f32,
    /// The JPEG quality that the picture goes through, if any. It then has eight bits of precision.
    pub quality: Option<u8>,
}

impl Default for Camera {
    fn default() -> Self {
        Self {
            exposure: 1.0,
            highlights: 1.0,
            lamps: 0.0,
            shot_noise: 0.0,
            read_noise: 0.0,
            grain: 0.0,
            headroom: 1.0,
            contrast: 0.0,
            tone_mapping: 0.0,
            denoising: 0.0,
            sharpening: 0.0,
            quality: None,
        }
    }
}

impl Camera {
    /// One of many ordinary cameras in daylight, chosen by `seed`.
    pub fn day(seed: u64) -> Self {
        let random = &mut fastrand::Rng::with_seed(seed ^ 0xDA7);
        let shot_noise = between(random, 0.005, 0.025);
        Self {
            exposure: between(random, 0.8, 1.25),
            highlights: between(random, 1.1, 4.0),
            lamps: 0.0,
            shot_noise,
            read_noise: shot_noise * between(random, 0.02, 0.1),
            grain: 0.3 + 0.6 * random.f32(),
            contrast: 0.55 * random.f32(),
            sharpening: random.f32(),
            quality: Some(random.u8(78..=98)),
            ..Self::default()
        }
    }

    /// The same by night: darker and noisier, with lamps.
    pub fn night(seed: u64) -> Self {
        let random = &mut fastrand::Rng::with_seed(seed ^ 0x4197);
        let shot_noise = between(random, 0.015, 0.05);
        Self {
            exposure: between(random, 0.2, 0.7),
            highlights: between(random, 3.0, 20.0),
            lamps: between(random, 20.0, 120.0),
            shot_noise,
            read_noise: shot_noise * between(random, 0.02, 0.1),
            ..Self::day(seed)
        }
    }

    /// This camera with the processing of one of many phones, chosen by `seed`.
    pub(crate) fn in_a_phone(self, seed: u64) -> Self {
        let random = &mut fastrand::Rng::with_seed(seed ^ 0xF0E);
        Self {
            tone_mapping: 0.5 * random.f32(),
            denoising: (self.shot_noise * between(random, 0.3, 2.0)).min(0.2),
            sharpening: 0.3 + 1.3 * random.f32(),
            ..self
        }
    }

    /// The same with no noise, and so no denoising, and with no compression.
    pub(super) fn noiseless(&self) -> Self {
        Self { shot_noise: 0.0, read_noise: 0.0, denoising: 0.0, quality: None, ..*self }
    }

    pub(super) fn validate(&self) -> Result<()> {
        within("the exposure", self.exposure, 0.01, 16.0)?;
        within("the highlights", self.highlights, 1.0, 100.0)?;
        within("the lamps", self.lamps, 0.0, 10_000.0)?;
        within("the shot noise", self.shot_noise, 0.0, 1.0)?;
        within("the read noise", self.read_noise, 0.0, 1.0)?;
        within("the grain", self.grain, 0.0, 3.0)?;
        within("the headroom", self.headroom, 1.0, 16.0)?;
        within("the contrast", self.contrast, 0.0, 0.9)?;
        within("the tone mapping", self.tone_mapping, 0.0, 0.8)?;
        within("the denoising", self.denoising, 0.0, 0.2)?;
        within("the sharpening", self.sharpening, 0.0, 4.0)?;
        within("the JPEG quality", self.quality.map_or(100.0, f32::from), 1.0, 100.0)
    }
}
