//! The kinds of photo that the trained step learns from, and how often each comes up.

use fastrand::Rng;

use crate::model::plane::Plane;
use crate::simulate::optics::Optics;
use crate::simulate::photograph::Photograph;
use crate::simulate::random::{between, chance};
use crate::simulate::trajectory::{Course, MOMENTS};
use crate::simulate::{Camera, scene};
use crate::{Light, Picture, Result};

fn course(random: &mut Rng) -> Course {
    match random.f32() {
        ..0.48 => Course::Drift,
        ..0.7 => Course::Knot,
        ..0.88 => Course::Sweep,
        ..0.94 => Course::Line,
        _ => Course::Jolt,
    }
}

/// Optics, and whether they blur every place alike.
fn optics(random: &mut Rng) -> (Optics, bool) {
    let softness = 0.5 * random.f32();
    match random.f32() {
        ..0.05 => (Optics { softness, ..Optics::still() }, true),
        ..0.12 => (Optics { softness, defocus: between(random, 3.0, 30.0), ..Optics::still() }, true),
        _ => {
            let course = course(random);
            let longest = if matches!(course, Course::Sweep | Course::Line) { 90.0_f32 } else { 64.0 };
            let size = 4.0 * (longest / 4.0).powf(random.f32().powf(0.65));
            let mut optics = Optics::shaken(course, size, random);
            if chance(random, 0.03) {
                optics.flash = (between(random, 0.1, 0.6), if random.bool() { 0 } else { MOMENTS - 1 });
            }
            if chance(random, 0.07) {
                optics.defocus = between(random, 2.0, 6.0);
            }
            if chance(random, 0.55) { (optics.hand_held(size, random), false) } else { (optics, true) }
        }
    }
}

/// A camera and the light of its blur.
fn camera(random: &mut Rng) -> (Camera, Light) {
    let (seed, kind) = (random.u64(..), random.f32());
    let mut camera = match kind {
        ..0.2 => {
            let (read_noise, quality) = (between(random, 0.001, 0.015), chance(random, 0.3).then(|| random.u8(75..98)));
            return (Camera { read_noise, quality, grain: 0.5 * random.f32(), ..Camera::default() }, Light::Encoded);
        }
        ..0.72 => Camera::day(seed),
        _ => Camera::night(seed),
    };
    camera.lamps *= 1.5 * random.f32().powi(2);
    // A photo of many megapixels is met at a fraction of its size, where little is left of its noise and its JPEG.
    if chance(random, 0.3) {
        let calm = between(random, 0.1, 0.7);
        (camera.shot_noise, camera.read_noise, camera.quality) =
            (calm * camera.shot_noise, calm * camera.read_noise, None);
    }
    (if chance(random, 0.45) { camera.in_a_phone(seed) } else { camera }, Light::Linear)
}

/// A random square of a frame, with the scene before it, from `photo`; and whether its blur is uniform.
pub fn random(photo: &Picture, side: usize, random: &mut Rng) -> (Photograph, [Plane; 3], bool) {
    let widest = photo.width().min(photo.height()) as f32 / side as f32;
    let step = if chance(random, 0.15) { between(random, 0.55, 1.0) } else { between(random, 1.0, widest.max(1.0)) };
    let mut planes = scene::view(photo, [side; 2], step, random);
    if chance(random, 0.38) {
        scene::furnish(&mut planes, random);
    }
    // A scene's own softness is no part of the blur.
    if chance(random, 0.2) {
        let softness = between(random, 0.5, 1.3);
        planes = planes.map(|plane| plane.smoothed(softness));
    }
    let ((optics, uniform), (camera, light)) = (optics(random), camera(random));
    let frame = side as f32 * between(random, 1.5, 5.0);
    let middle = [(); 2].map(|()| 0.5 * side as f32 + (random.f32() - 0.5) * 0.8 * (frame - side as f32));
    let (overlaid, seed) = (chance(random, 0.05), random.u64(..));
    (Photograph { optics, camera, light, frame, middle, overlaid, seed }, planes, uniform)
}

/// All of `photo`, which is in RGB, as a shaken phone takes it and as it should have been: a case to measure on.
pub fn phone_shake(photo: &Picture, seed: u64) -> Result<[Picture; 2]> {
    let random = &mut Rng::with_seed(seed);
    let sides = [photo.width(), photo.height()];
    let frame = sides[0].max(sides[1]) as f32;
    let (course, size) = (course(random), frame * between(random, 0.005, 0.025));
    let optics = Optics::shaken(course, size, random).hand_held(size, random);
    let (camera, middle) = (Camera::day(seed).in_a_phone(seed), sides.map(|side| 0.5 * side as f32));
    let photograph = Photograph { optics, camera, light: Light::Linear, frame, middle, overlaid: false, seed };
    photograph.take(&scene::view(photo, sides, 1.0, random))
}
