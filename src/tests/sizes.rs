//! The ways in which a photo is spared work at its full size, each against the way that spares none.

use super::*;
use crate::engine::cpu::Cpu;
use crate::model::blur::Blur;
use crate::model::plane::Rect;
use crate::model::response::Response;
use crate::restore::recipe::Recipe;
use crate::restore::{Subject, restore};
use crate::simulate::Camera;

fn recipe(photo: &Picture, two_sizes: bool) -> Recipe {
    Recipe { two_sizes, ..Recipe::new(photo, Response::CAMERA, 0.012, 0.0, &Options::default()) }
}

fn restored(photo: &Picture, simulation: &Simulation, recipe: Recipe) -> Picture {
    let blur = Blur::Kernel(simulation.kernel().unwrap());
    restore(&mut Cpu::default(), Subject::photo(photo, &blur), &recipe, 1024, &Monitor::default()).unwrap()
}

#[test]
fn two_sizes_come_near_one_by_day_and_by_night_in_colour_and_in_grey() {
    let scene = leaves(301, 243, 3);
    for (scene, camera) in [(&scene, Camera::day(1)), (&scene, Camera::night(1)), (&scene.green(), Camera::day(2))] {
        let simulation = Simulation { camera: Some(camera), seed: 4, ..Simulation::new(Shape::Shake { size: 21.0 }) };
        let (photo, still) = (simulation.apply(scene).unwrap(), simulation.still(scene).unwrap());
        let [one, two] =
            [false, true].map(|two_sizes| psnr(&restored(&photo, &simulation, recipe(&photo, two_sizes)), &still));
        assert!(two > one - 0.3 && two > psnr(&photo, &still) + 3.0, "{two} dB against {one} dB");
    }
}

#[test]
fn hot_pixels_of_one_colour_leave_no_echo_at_two_sizes() {
    let simulation = Simulation { light: Light::Linear, ..shake(13.0, 5) };
    let clean = simulation.apply(&leaves(200, 160, 7)).unwrap();
    let mut spotted = clean.clone();
    let Samples::U8(samples) = spotted.samples_mut() else { unreachable!() };
    samples.iter_mut().step_by(2003).for_each(|sample| *sample = 255);
    let [clean, spotted] = [clean, spotted].map(|photo| restored(&photo, &simulation, recipe(&photo, true)));
    assert!(psnr(&spotted, &clean) > 40.0, "{} dB", psnr(&spotted, &clean));
}

#[test]
fn two_sizes_are_for_a_slightly_noisy_photo_in_linear_light_without_lamps_in_the_dark() {
    let clean = shake(9.0, 1).apply(&leaves(160, 160, 1)).unwrap();
    let camera = Some(Camera { quality: Some(92), ..Camera::default() });
    let jpeg = Simulation { camera, ..Simulation::new(Shape::Shake { size: 9.0 }) }.apply(&clean).unwrap();
    let [lit, dark, night] = [(120, 255), (20, 200), (20, 255)].map(|(ground, lamp)| {
        let samples = (0..2500).map(|at| if at % 500 == 0 { lamp } else { ground }).collect();
        Picture::new(50, 50, Channels::Grey, Samples::U8(samples)).unwrap()
    });
    let two_sizes = |(photo, noise)| Recipe::new(photo, Response::LINEAR, noise, 0.0, &Options::default()).two_sizes;
    assert_eq!([(&clean, 0.01), (&jpeg, 0.002), (&lit, 0.01), (&dark, 0.01)].map(two_sizes), [true; 4]);
    assert!(!Recipe::new(&jpeg, Response::ENCODED, 0.01, 0.0, &Options::default()).two_sizes);
    assert_eq!([(&clean, 0.002), (&clean, 0.025), (&night, 0.01)].map(two_sizes), [false; 3]);
}

#[test]
fn a_smooth_blur_loses_little_at_a_smaller_size() {
    let simulation = Simulation { camera: Some(Camera::day(1)), ..Simulation::new(Shape::Gaussian { sigma: 4.5 }) };
    let scene = leaves(531, 517, 5);
    let (photo, still) = (simulation.apply(&scene).unwrap(), simulation.still(&scene).unwrap());
    let [spared, whole] =
        [false, true].map(|clean| restored(&photo, &simulation, Recipe { clean, ..recipe(&photo, true) }));
    assert_ne!(values(&spared), values(&whole));
    let [before, spared, whole] = [&photo, &spared, &whole].map(|picture| psnr(picture, &still));
    assert!(spared > whole - 0.3 && spared > before + 1.0, "{before} dB to {spared} dB, against {whole} dB");
}

#[test]
fn a_large_photos_blur_is_found_in_half_the_updates() {
    let simulation = Simulation { noise: 0.006, ..shake(37.0, 3) };
    let large = simulation.apply(&leaves(2000, 1600, 9).green()).unwrap();
    let options = Options { trace: true, ..Options::default() };
    let [lesser, large] =
        [&large.cropped(Rect::whole(1800, 1600)), &large].map(|photo| on_cpu(2).estimate(photo, &options).unwrap());
    assert!(2 * large.trace.len() < lesser.trace.len(), "{} against {}", large.trace.len(), lesser.trace.len());
    let truth = simulation.kernel().unwrap().plane().clone();
    let [lesser, large] = [lesser, large].map(|report| {
        let found = report.kernel.plane();
        found.correlated(&truth, [9, 9]).peak() / (found.sum_of_squares() * truth.sum_of_squares()).sqrt()
    });
    assert!(large > 0.9 && large > lesser - 0.02, "{large} against {lesser}");
}
