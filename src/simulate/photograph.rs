//! The whole camera: a scene, through any optics, to the photo and to what it should have been.

use super::camera::Camera;
use super::develop::{channel, develop};
use super::optics::Optics;
use super::overlay::Overlay;
use super::radiance::radiance;
use super::varying::blurred;
use crate::model::picture::Sample;
use crate::model::plane::Plane;
use crate::{Channels, Light, Picture, Result, Samples, ToneCurve};

/// One exposure of a part of a frame, or of all of it.
#[derive(Debug, Clone)]
pub struct Photograph {
    pub optics: Optics,
    pub camera: Camera,
    /// In encoded light the blur is an editor's. Of the camera, only the read noise and what follows it are then used.
    pub light: Light,
    /// The frame's longer side in pixels, and where its middle lies in the scene's pixels.
    pub frame: f32,
    pub middle: [f32; 2],
    /// Whether a caption or bars are put on the finished photo.
    pub overlaid: bool,
    pub seed: u64,
}

impl Photograph {
    /// The blur at a place among the scene's pixels.
    pub fn taps_at(&self, pixel: [f32; 2]) -> Plane {
        self.optics.taps_at(self.place(pixel))
    }

    fn place(&self, pixel: [f32; 2]) -> [f32; 2] {
        [0, 1].map(|axis| (pixel[axis] - self.middle[axis]) / self.frame)
    }

    /// `scene`, which is red, green and blue in sRGB: blurred, and as a perfect restoration would give it. Both have
    /// eight bits.
    pub fn take(&self, scene: &[Plane; 3]) -> Result<[Picture; 2]> {
        self.camera.validate()?;
        let sharp = joined(scene, |value| value, Samples::F32)?.with_tone(ToneCurve::srgb());
        let (light, like): (Picture, Picture) = match self.light {
            Light::Linear => (radiance(&sharp, &self.camera, self.seed)?, sharp),
            _ => (sharp.clone(), sharp.with_tone(ToneCurve::linear())),
        };
        let planes: [Plane; 3] = [0, 1, 2].map(|colour| channel(&light, colour));
        let planes = blurred(&planes, |pixel| self.optics.lens_at(self.place(pixel)));
        let planes = blurred(&planes, |pixel| self.optics.motion_at(self.place(pixel)));
        let smeared = joined(&planes, |value| value, Samples::F32)?;
        let overlay = self.overlaid.then(|| Overlay::random(like.width(), like.height(), self.seed));
        let finished = |light: &Picture, camera: &Camera| {
            let picture = develop(light, &like, camera, self.seed)?;
            let mut planes: [Plane; 3] = [0, 1, 2].map(|colour| channel(&picture, colour));
            overlay.iter().for_each(|overlay| overlay.put_on(&mut planes));
            joined(&planes, u8::nearest, Samples::U8)
        };
        Ok([finished(&smeared, &self.camera)?, finished(&light, &self.camera.noiseless())?])
    }
}

fn joined<T>(planes: &[Plane], sample: impl Fn(f32) -> T, samples: impl Fn(Vec<T>) -> Samples) -> Result<Picture> {
    let pixels = (0..planes[0].values.len()).flat_map(|at| [0, 1, 2].map(|colour| sample(planes[colour].values[at])));
    Picture::new(planes[0].width, planes[0].height, Channels::Rgb, samples(pixels.collect()))
}
