//! The kinds of photo that the networks learn from, and how often each comes up.

use fastrand::Rng;

use crate::model::plane::Plane;
use crate::simulate::optics::Optics;
use crate::simulate::photograph::Photograph;
use crate::simulate::random::{between, chance};
use crate::simulate::trajectory::{Course, MOMENTS};
use crate::simulate::{Camera, scene};
use crate::{Light, Picture, Result};

pub fn course(random: &mut Rng) -> Course {
    match random.f32() {
        ..0.48 => Course::Drift,
        ..0.7 => Course::Knot,
        ..0.88 => Course::Sweep,
        ..0.94 => Course::Line,
        _ => Course::Jolt,
    }
}

/// A lens that is out of focus. Its faults, and a photo's shrinking, soften the disc's rim.
pub fn defocused(diameter: f32, random: &mut Rng) -> Optics {
    Optics { defocus: diameter, softness: 0.3 + 0.2 * diameter * random.f32().powi(2), ..Optics::still() }
}

/// A scene with depth, none of which is in focus.
pub fn deep(random: &mut Rng) -> Optics {
    let nearness = Optics::still().hand_held(0.0, random).nearness;
    let (aperture, focus) = (between(random, 5.0, 30.0), random.f32());
    Optics { nearness, aperture, focus, ..defocused(between(random, 3.0, 16.0), random) }
}

/// A blur that grows from nothing in the frame's middle: soft corners, or a zoom.
pub fn outwards(random: &mut Rng) -> Optics {
    let still = Optics { softness: 0.4 * random.f32(), ..Optics::still() };
    if random.bool() {
        return Optics { corner_softness: between(random, 0.8, 3.0), ..still };
    }
    let zoom = between(random, 12.0, 60.0) / MOMENTS as f32;
    Optics { twist: (0..2 * MOMENTS).map(|moment| [0.0, zoom * moment as f32]).collect(), ..still }
}

/// Optics, and whether they blur every place alike.
fn optics(random: &mut Rng) -> (Optics, bool) {
    let softness = 0.5 * random.f32();
    match random.f32() {
        ..0.05 => (Optics { softness, ..Optics::still() }, true),
        ..0.09 => (Optics { softness, defocus: between(random, 3.0, 44.0), ..Optics::still() }, true),
        ..0.12 => (defocused(between(random, 3.0, 30.0), random), true),
        ..0.15 => (deep(random), false),
        ..0.16 => (outwards(random), false),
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

/// The blur of some other photo.
pub fn stray_blur(random: &mut Rng) -> Plane {
    Optics::shaken(course(random), between(random, 8.0, 60.0), random).taps_at([0.0; 2])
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
    // By day, glints leave trails too. Under a shoulder those look dimmer than they were, and not clipped.
    if chance(random, 0.25) {
        camera.lamps = between(random, 12.0, 80.0);
    }
    if chance(random, 0.4) {
        camera.headroom = between(random, 1.3, 12.0);
    }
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
    match random.f32() {
        ..0.33 => scene::furnish(&mut planes, random),
        ..0.43 => scene::sheet(&mut planes, random),
        ..0.45 => scene::paper(&mut planes, random),
        ..0.55 => scene::pave(&mut planes, random),
        _ => {}
    }
    // A scene's own softness is no part of the blur.
    if chance(random, 0.2) {
        let softness = between(random, 0.5, 1.3);
        planes = planes.map(|plane| plane.smoothed(softness));
    }
    let ((optics, uniform), (camera, light)) = (optics(random), camera(random));
    let frame = side as f32 * between(random, 1.5, 5.0);
    let middle = [(); 2].map(|()| 0.5 * side as f32 + (random.f32() - 0.5) * 0.8 * (frame - side as f32));
    let (overlaid, seed) = (chance(random, 0.1), random.u64(..));
    (Photograph { optics, camera, light, frame, middle, overlaid, seed }, planes, uniform)
}

/// The same for the restoration, which meets more long and straight blurs, large clipped areas and clean photos.
pub fn to_restore(photo: &Picture, side: usize, random: &mut Rng) -> (Photograph, [Plane; 3], bool) {
    let (mut photograph, mut planes, mut uniform) = self::random(photo, side, random);
    match random.f32() {
        ..0.2 => {
            let (course, size) =
                (if chance(random, 0.7) { Course::Sweep } else { Course::Line }, between(random, 30.0, 120.0));
            let optics = Optics::shaken(course, size, random);
            uniform = random.bool();
            photograph.optics = if uniform { optics } else { optics.hand_held(0.5 * size, random) };
        }
        ..0.4 => {
            let course = if random.bool() { Course::Drift } else { Course::Knot };
            (photograph.optics, uniform) = (Optics::shaken(course, between(random, 12.0, 70.0), random), true);
        }
        ..0.43 => {
            (photograph.optics, uniform) = (Optics { softness: between(random, 0.8, 4.0), ..Optics::still() }, true)
        }
        _ => {}
    }
    if uniform && chance(random, 0.33) {
        let camera = Camera { read_noise: between(random, 0.001, 0.014), ..Camera::default() };
        (photograph.camera, photograph.light) = (camera, Light::Encoded);
    }
    if chance(random, 0.17) {
        match photograph.light {
            Light::Linear => photograph.camera.exposure *= between(random, 1.3, 4.0),
            _ => {
                let gain = between(random, 1.1, 2.2);
                planes = planes.map(|plane| plane.map(|value| gain * value));
            }
        }
    }
    // A sample is small, and should still hold a lamp or two.
    photograph.camera.lamps *= 2.5;
    // The estimate takes a soft ground for part of the blur.
    if !uniform && chance(random, 0.2) {
        let softness = between(random, 1.0, 3.0);
        planes = planes.map(|plane| plane.smoothed(softness));
    }
    (photograph, planes, uniform)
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
