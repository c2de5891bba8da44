//! The photos that the judge learns from: shaken ones, and all kinds that should be left alone. When it misjudges a kind, add it here.

use fastrand::Rng;

use super::occasion::{self, course, deep, defocused, outwards};
use crate::model::plane::Plane;
use crate::model::spared::fade;
use crate::simulate::optics::Optics;
use crate::simulate::photograph::Photograph;
use crate::simulate::random::{between, chance};
use crate::simulate::trajectory::Course;
use crate::simulate::{Camera, scene};
use crate::{Light, Picture, Result, Samples};

/// As large as is still tried whole. On a smaller photo the loop and the grid do worse than on a real one.
pub const SIDE: usize = 576;
/// The share of the blurred photos that have twice that side. Their kernels rest on more evidence, and their frames are tried shrunk.
const LARGE: f32 = 0.22;

#[derive(Debug)]
pub struct Case {
    pub photo: Picture,
    pub truth: Picture,
    /// Whether the photo is as its photographer wanted it: sharp, or with a sharp subject.
    pub meant: bool,
}

fn still(random: &mut Rng) -> Optics {
    Optics { softness: 1.05 * random.f32(), ..Optics::still() }
}

/// Puts fog, a printer's screen or one pattern over all of a scene, at times.
fn disguise(planes: &mut [Plane; 3], random: &mut Rng) {
    match random.f32() {
        ..0.07 => scene::fog(planes, random),
        ..0.1 => scene::screen(planes, random),
        ..0.2 => scene::paper(planes, random),
        _ => {}
    }
}

/// How much of each pixel a thing in the frame takes up.
fn silhouette(side: usize, random: &mut Rng) -> impl Fn(usize, usize) -> f32 + Sync + use<> {
    let middle = [(); 2].map(|()| side as f32 * (0.25 + 0.5 * random.f32()));
    let radii = [(); 2].map(|()| side as f32 * between(random, 0.11, 0.42));
    let (lobes, phase, rim) = (f32::from(random.u8(2..7)), 7.0 * random.f32(), between(random, 1.5, 30.0));
    move |x, y| {
        let [u, v] = [(x as f32 - middle[0]) / radii[0], (y as f32 - middle[1]) / radii[1]];
        let outline = 1.0 + 0.2 * (lobes * v.atan2(u) + phase).sin();
        (0.5 + (outline - u.hypot(v)) * radii[0].min(radii[1]) / rim).clamp(0.0, 1.0)
    }
}

/// The one of a few views with the most fine detail `inside` a subject. A bare one would not show that it is sharp.
fn detailed_view(photo: &Picture, inside: &impl Fn(usize, usize) -> f32, random: &mut Rng) -> [Plane; 3] {
    let detail = |[_, green, _]: &[Plane; 3]| {
        let slope = |(x, y, value): (usize, usize, f32)| {
            let [across, down] = [green[(x.max(1) - 1, y)], green[(x, y.max(1) - 1)]].map(|near| (near - value).abs());
            inside(x, y) * across.min(down).min(0.02)
        };
        green.cells().step_by(7).map(slope).sum::<f32>()
    };
    let views = [(); 3].map(|()| occasion::random(photo, SIDE, random).1);
    views.into_iter().max_by(|a, b| detail(a).total_cmp(&detail(b))).expect("there are three")
}

/// Puts all but a subject out of focus. That is part of the scene, and a shake is to be taken off it too.
fn soften_ground(planes: &mut [Plane; 3], random: &mut Rng) {
    let side = planes[0].width;
    let (inside, softness) = (silhouette(side, random), between(random, 1.2, 7.0));
    for plane in planes {
        let soft = plane.smoothed(softness);
        *plane = Plane::from_fn(side, side, |x, y| soft[(x, y)] + inside(x, y) * (plane[(x, y)] - soft[(x, y)]));
    }
}

impl Case {
    /// From `photo`, which is in RGB.
    pub fn random(photo: &Picture, random: &mut Rng) -> Result<Self> {
        let (lot, size) = (random.f32(), between(random, 7.0, 75.0));
        let side = if lot > 0.29 && chance(random, LARGE) { 2 * SIDE } else { SIDE };
        let (mut photograph, mut planes, _) = occasion::random(photo, side, random);
        if chance(random, 0.3) {
            // Most photos have nothing drawn or bare in them.
            let widest = photo.width().min(photo.height()) as f32 / side as f32;
            planes = scene::view(photo, [side; 2], widest.max(1.0), random);
        } else if (0.1..0.22).contains(&lot) && random.bool() {
            // A busy ground shows its blur best, and outweighs a subject.
            planes = detailed_view(photo, &|_, _| 1.0, random);
        }
        disguise(&mut planes, random);
        (photograph.frame, photograph.middle) = (side as f32 * between(random, 1.0, 3.0), [0.5 * side as f32; 2]);
        if photograph.light == Light::Linear && chance(random, 0.08) {
            photograph.camera.shot_noise = between(random, 0.04, 0.15);
        }
        if photograph.light == Light::Linear && chance(random, 0.17) {
            // Large parts are clipped.
            photograph.camera.exposure *= between(random, 1.3, 4.0);
        }
        photograph.overlaid = chance(random, 0.15);
        if lot < 0.1 && chance(random, 0.15) {
            // A scan of print, whose dots a trial that is shrunk does not show.
            scene::screen(&mut planes, random);
        }
        photograph.optics = match lot {
            ..0.1 => still(random),
            ..0.17 => defocused(size.min(between(random, 5.0, 40.0)), random),
            ..0.22 => Optics::shaken(if random.bool() { Course::Line } else { course(random) }, size, random),
            ..0.29 => Optics::shaken(course(random), between(random, 3.0, 8.0), random),
            ..0.33 => defocused(between(random, 3.5, 40.0), random),
            ..0.37 => deep(random),
            ..0.4 => {
                photograph.frame = side as f32;
                outwards(random)
            }
            ..0.56 => {
                let (read_noise, quality) =
                    (between(random, 0.002, 0.012), chance(random, 0.2).then(|| random.u8(60..98)));
                (photograph.camera, photograph.light) =
                    (Camera { read_noise, quality, ..Camera::default() }, Light::Encoded);
                if chance(random, 0.12) {
                    photograph.camera.read_noise = between(random, 0.05, 0.35);
                }
                let course = if random.bool() { Course::Drift } else { Course::Knot };
                let size = between(random, 13.0, 90.0);
                let optics = Optics { softness: 0.5 * random.f32(), ..Optics::shaken(course, size, random) };
                // A camera whose values are linear, though its file does not say so, also blurs in them.
                if chance(random, 0.35) { optics.hand_held(0.5 * size, random) } else { optics }
            }
            _ if side > SIDE => {
                // Most real shakes are nearly straight.
                let course = if random.bool() { Course::Sweep } else { course(random) };
                let size = size.max(between(random, 12.0, 50.0));
                Optics::shaken(course, size, random).hand_held(size * random.f32(), random)
            }
            ..0.76 => Optics::shaken(course(random), size, random),
            _ => Optics::shaken(course(random), size, random).hand_held(size, random),
        };
        if lot > 0.56 && chance(random, 0.04) {
            photograph.optics.flash = (between(random, 0.1, 0.6), 0);
        }
        if lot > 0.4 && chance(random, 0.25) {
            soften_ground(&mut planes, random);
        }
        let [mut blurred, mut truth] = photograph.take(&planes)?;
        let unmoved = photograph.clone();
        if (0.1..0.22).contains(&lot) {
            // A sharp subject on a soft or panned ground, or a sharp ground round a subject that moves.
            let (inside, is_subject) = (silhouette(side, random), lot < 0.21);
            let other = chance(random, 0.8).then(|| detailed_view(photo, &inside, random));
            let sharp = Photograph { optics: still(random), ..photograph }.take(other.as_ref().unwrap_or(&planes))?;
            for (picture, sharp) in [&mut blurred, &mut truth].into_iter().zip(&sharp) {
                fade(picture, sharp, |x, y| if is_subject { 1.0 - inside(x, y) } else { inside(x, y) });
            }
        } else if lot > 0.56 && chance(random, 0.025) {
            // A video's two fields.
            let shift = [(); 2].map(|()| 24.0 * (random.f32() - 0.5));
            let later = planes.each_ref().map(|plane| {
                let at = |at: usize, axis: usize| (at as f32 + shift[axis]).clamp(0.0, side as f32 - 1.0);
                Plane::from_fn(side, side, |x, y| plane.sample(at(x, 0), at(y, 1)))
            });
            fade(&mut blurred, &photograph.take(&later)?[0], |_, y| (y % 2) as f32);
        }
        if lot > 0.4 && chance(random, 0.08) {
            // A thing that moves in its own way.
            let (inside, optics) =
                (silhouette(side, random), Optics::shaken(course(random), between(random, 5.0, 30.0), random));
            fade(&mut blurred, &Photograph { optics, ..unmoved }.take(&planes)?[0], |x, y| 1.0 - inside(x, y));
        }
        if let (true, Samples::U8(samples)) = (chance(random, 0.07), blurred.samples_mut()) {
            // Hot pixels.
            (0..random.usize(10..200)).for_each(|_| samples[3 * random.usize(..side * side)..][..3].fill(255));
        }
        Ok(Self { photo: blurred, truth, meant: lot < 0.22 })
    }
}
