//! What real photos hold: a camera's curve and noise, lamps, simple blurs, captions, bars and things in focus.

use super::*;
use crate::engine::cpu::Cpu;
use crate::model::plane::Rect;
use crate::restore::recipe::Recipe;
use crate::restore::{Subject, restore};
use crate::simulate::Camera;

fn blind(photo: &Picture) -> Outcome {
    on_cpu(2).deblur(photo, &Options::default()).unwrap()
}

fn painted(picture: &Picture, paint: impl Fn(usize, usize) -> Option<u8>) -> Picture {
    let (mut picture, width) = (picture.clone(), picture.width());
    let Samples::U8(samples) = picture.samples_mut() else { unreachable!() };
    for (at, pixel) in samples.chunks_mut(3).enumerate() {
        paint(at % width, at / width).into_iter().for_each(|value| pixel.fill(value));
    }
    picture
}

#[test]
fn a_cameras_jpeg_is_mended_in_linear_light_by_day_and_by_night() {
    let scene = leaves(400, 320, 11);
    for camera in [Camera::day(2), Camera { lamps: 150.0, ..Camera::night(2) }] {
        let simulation = Simulation { camera: Some(camera), seed: 6, ..Simulation::new(Shape::Shake { size: 19.0 }) };
        let (photo, still) = (simulation.apply(&scene).unwrap(), simulation.still(&scene).unwrap());
        let Outcome { picture, report } = blind(&photo);
        assert_eq!((report.verdict, report.light), (Verdict::Deblurred, Light::Linear));
        assert!(report.confidence > 0.7, "{}", report.confidence);
        let (before, after) = (psnr(&photo, &still), psnr(&picture, &still));
        assert!(after > before + 3.0, "{before} dB to {after} dB");
    }
}

#[test]
fn lamps_on_a_bare_ground_give_the_blur_by_their_trails() {
    let dim = values(&leaves(400, 320, 12)).into_iter().map(|value| u8::nearest(0.15 + 0.03 * value)).collect();
    let scene = Picture::new(400, 320, Channels::Rgb, Samples::U8(dim)).unwrap();
    let camera = Camera { lamps: 250.0, shot_noise: 0.02, quality: Some(92), ..Camera::default() };
    let simulation = Simulation { camera: Some(camera), seed: 3, ..Simulation::new(Shape::Shake { size: 27.0 }) };
    let (photo, still) = (simulation.apply(&scene).unwrap(), simulation.still(&scene).unwrap());
    let picture = blind(&photo).picture;
    let (before, after) = (psnr(&photo, &still), psnr(&picture, &still));
    assert!(after > before + 3.0, "{before} dB to {after} dB");
}

#[test]
fn the_clipped_rim_of_a_sky_is_not_taken_for_a_sharp_edge() {
    let clouds = values(&leaves(100, 80, 23));
    let scene = painted(&leaves(400, 320, 18), |x, y| (clouds[3 * (y / 4 * 100 + x / 4)] > 0.65).then_some(255));
    let camera = Camera { quality: Some(92), ..Camera::day(2) };
    let simulation = Simulation { camera: Some(camera), seed: 2, ..Simulation::new(Shape::Shake { size: 17.0 }) };
    let (photo, still) = (simulation.apply(&scene).unwrap(), simulation.still(&scene).unwrap());
    let (before, after) = (psnr(&photo, &still), psnr(&blind(&photo).picture, &still));
    assert!(after > before + 3.0, "{before} dB to {after} dB");
}

/// It is small enough for an emulated processor.
#[test]
fn a_small_shaken_picture_is_mended() {
    let sharp = leaves(96, 96, 1);
    let shaken = shake(7.0, 1).apply(&sharp).unwrap();
    assert!(psnr(&blind(&shaken).picture, &sharp) > psnr(&shaken, &sharp) + 2.0);
}

#[test]
fn a_disc_and_a_line_are_mended() {
    let scene = leaves(320, 280, 13);
    for shape in [Shape::Disc { diameter: 11.0 }, Shape::Line { length: 17.0, angle: 30.0 }] {
        let simulation = Simulation { camera: Some(Camera::day(1)), ..Simulation::new(shape) };
        let (photo, still) = (simulation.apply(&scene).unwrap(), simulation.still(&scene).unwrap());
        let Outcome { picture, report } = blind(&photo);
        assert!(psnr(&picture, &still) > psnr(&photo, &still) + 2.0, "{:?}", report.evidence);
    }
}

#[test]
fn bars_and_a_caption_stay_as_they_are_and_the_rest_is_mended() {
    let sharp = leaves(420, 340, 14);
    let shaken = shake(15.0, 3).apply(&sharp).unwrap();
    let clear = Rect { left: 0, top: 40, width: 420, height: 160 };
    let score = |picture: &Picture| psnr(&picture.cropped(clear), &sharp.cropped(clear));
    let control = score(&blind(&shaken).picture);
    let bars = |_: usize, y: usize| (!(36..304).contains(&y)).then_some(0_u8);
    let caption = |x: usize, y: usize| {
        let stroke = x % 13 < 2 || (x % 13 < 9 && [270, 271, 285, 286].contains(&y));
        ((120..300).contains(&x) && (270..287).contains(&y) && stroke).then_some(245_u8)
    };
    // The fade has no edges, so a trace of the change reaches the tips of a caption's strokes.
    // A caption also makes the judge choose a cautious candidate, which costs so clean a picture more than bars do.
    for (overlay, levels, loss) in [(&bars as &dyn Fn(usize, usize) -> Option<u8>, 0.5, 4.0), (&caption, 14.5, 5.5)] {
        let result = blind(&painted(&shaken, overlay)).picture;
        let changes = values(&painted(&result, overlay)).into_iter().zip(values(&result));
        let most = changes.map(|(a, b)| 255.0 * (a - b).abs()).fold(0.0, f32::max);
        assert!(most < levels, "the overlay has changed by {most} levels");
        assert!(score(&result) > control - loss, "{} dB against {control} dB", score(&result));
    }
}

#[test]
fn a_sharp_subject_on_a_soft_or_a_panned_ground_was_meant() {
    let sharp = leaves(400, 320, 15);
    for shape in [Shape::Disc { diameter: 13.0 }, Shape::Line { length: 21.0, angle: 0.0 }] {
        let mut photo = Simulation { noise: 0.004, ..Simulation::new(shape) }.apply(&sharp).unwrap();
        crate::model::spared::fade(&mut photo, &sharp, |x, y| {
            f32::from(x.abs_diff(200).pow(2) + y.abs_diff(170).pow(2) > 90 * 90)
        });
        let Outcome { picture, report } = blind(&photo);
        assert_eq!(report.verdict, Verdict::AlreadySharp, "{:?}", report.evidence);
        assert!(picture == photo && report.confidence < 0.5);
    }
}

#[test]
fn a_sharp_fence_is_no_blur() {
    let fenced = painted(&leaves(360, 280, 16), |x, y| (x % 14 < 5 && y > 30).then_some(225));
    assert_eq!(blind(&fenced).report.verdict, Verdict::AlreadySharp);
}

#[test]
fn the_network_adds_to_the_first_two_stages_and_can_be_left_out() {
    let scene = leaves(200, 160, 17);
    let simulation = Simulation { camera: Some(Camera::night(3)), ..Simulation::new(Shape::Shake { size: 11.0 }) };
    let (photo, still) = (simulation.apply(&scene).unwrap(), simulation.still(&scene).unwrap());
    let gentle = on_cpu(1).deblur(&photo, &Options { network: false, ..knowing(&simulation) }).unwrap();
    let usual = Recipe::new(&photo, gentle.report.response(), gentle.report.noise, 0.0, &Options::default());
    let [with, without] = [usual, Recipe { network_share: 0.0, ..usual }].map(|recipe| {
        let (blur, monitor) = (&gentle.report.blur(), &Monitor::default());
        psnr(&restore(&mut Cpu::default(), Subject::photo(&photo, blur), &recipe, 1024, monitor).unwrap(), &still)
    });
    let [before, gentle] = [&photo, &gentle.picture].map(|picture| psnr(picture, &still));
    assert!(gentle > before + 1.5 && with > without + 0.5, "{before}, {gentle}, {without} and {with} dB");
}

#[test]
fn a_wall_out_of_focus_is_not_harmed() {
    let grain = values(&leaves(400, 400, 19));
    let wall = painted(&leaves(400, 400, 19), |x, y| {
        let mortar = x % 40 < 4 || (y + x / 40 * 45) % 90 < 4;
        Some(if mortar { 220 } else { u8::nearest(0.3 + 0.12 * grain[3 * (y * 400 + x)]) })
    });
    let simulation = Simulation { camera: Some(Camera::day(3)), ..Simulation::new(Shape::Disc { diameter: 13.0 }) };
    let (photo, still) = (simulation.apply(&wall).unwrap(), simulation.still(&wall).unwrap());
    let Outcome { picture, report } = blind(&photo);
    let (before, after) = (psnr(&photo, &still), psnr(&picture, &still));
    assert!(after > before - 0.5, "{before} dB to {after} dB: {:?}", report.evidence);
}

#[test]
fn defocus_that_follows_the_depth_is_mended_near_and_far() {
    let coarse = values(&leaves(320, 240, 20));
    let sharp = painted(&leaves(640, 480, 20), |x, y| Some(u8::nearest(coarse[3 * (y / 2 * 320 + x / 2)])));
    let [mut photo, middle, far] = [10.0, 16.0, 24.0].map(|diameter| {
        Simulation { noise: 0.003, ..Simulation::new(Shape::Disc { diameter }) }.apply(&sharp).unwrap()
    });
    crate::model::spared::fade(&mut photo, &middle, |x, _| f32::from(x < 210));
    crate::model::spared::fade(&mut photo, &far, |x, _| f32::from(x < 430));
    let Outcome { picture, report } = blind(&photo);
    assert_eq!(
        (report.verdict, report.evidence.unwrap().kind),
        (Verdict::Deblurred, BlurKind::Grid),
        "{:?}",
        report.evidence
    );
    for left in [0, 215, 430] {
        let part = Rect { left, top: 0, width: 210, height: 480 };
        let [before, after] = [&photo, &picture].map(|picture| psnr(&picture.cropped(part), &sharp.cropped(part)));
        assert!(after > before + 0.5, "from {left} on: {before} dB to {after} dB");
    }
}

#[test]
fn a_jpeg_is_known_at_any_quality_and_nothing_else_is_taken_for_one() {
    for quality in [None, Some(70), Some(97)] {
        let camera = Some(Camera { shot_noise: 0.03, quality, ..Camera::default() });
        let photo = Simulation { camera, light: Light::Linear, ..shake(9.0, 1) }.apply(&leaves(200, 160, 21)).unwrap();
        assert_eq!(analysis::jpeg::has_been_jpeg(&photo), quality.is_some(), "{quality:?}");
    }
}
