use super::*;
use crate::model::plane::Plane;
use crate::{Channels, Samples};

/// The blurred picture of points of light.
fn points(simulation: &Simulation, side: usize, places: &[(usize, usize)]) -> Plane {
    let scene = Plane::from_fn(side, side, |x, y| f32::from(places.contains(&(x, y))));
    let sharp = Picture::new(side, side, Channels::Grey, Samples::F32(scene.values)).unwrap();
    let Samples::F32(values) = simulation.apply(&sharp).unwrap().into_samples() else { panic!("the depth changed") };
    Plane { width: side, height: side, values }
}

/// The variance across and down, and the covariance, of the light within 40 pixels of a place.
fn moments(plane: &Plane, (cx, cy): (usize, usize)) -> [f32; 3] {
    let near = plane.cells().map(|(x, y, light)| (x as f32 - cx as f32, y as f32 - cy as f32, light));
    near.filter(|(x, y, _)| x.hypot(*y) < 40.0)
        .fold([0.0; 3], |[a, b, c], (x, y, light)| [a + x * x * light, b + y * y * light, c + x * y * light])
}

#[test]
fn a_point_becomes_the_kernel_even_across_tiles() {
    let simulation = Simulation { seed: 4, ..Simulation::new(Shape::Shake { size: 21.0 }) };
    let kernel = simulation.kernel().unwrap();
    let blurred = points(&simulation, 600, &[(512, 192)]);
    let reach = kernel.width() / 2;
    for (x, y, tap) in kernel.plane().cells() {
        assert!((blurred[(512 + x - reach, 192 + y - reach)] - tap).abs() < 1e-6);
    }
    assert_ne!(kernel, Simulation { seed: 5, ..simulation }.kernel().unwrap());
}

#[test]
fn shapes_have_the_spread_that_their_sizes_imply() {
    let spread = |shape| moments(&points(&Simulation::new(shape), 81, &[(40, 40)]), (40, 40));
    let close = |found: [f32; 3], wanted: [f32; 3]| {
        assert!(found.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 0.25), "{found:?} is not {wanted:?}");
    };
    close(spread(Shape::Gaussian { sigma: 3.0 }), [9.0, 9.0, 0.0]);
    close(spread(Shape::Disc { diameter: 20.0 }), [25.0, 25.0, 0.0]);
    close(spread(Shape::Line { length: 24.0, angle: 0.0 }), [48.0, 0.0, 0.0]);
    close(spread(Shape::Line { length: 24.0, angle: 45.0 }), [24.0, 24.0, -24.0]);
}

#[test]
fn roll_leaves_the_middle_and_draws_arcs_elsewhere() {
    let simulation = Simulation { roll: 6.0, ..Simulation::new(Shape::Line { length: 0.0, angle: 0.0 }) };
    let blurred = points(&simulation, 401, &[(200, 200), (350, 200), (200, 50)]);
    let arc = (150.0 * 6f32.to_radians()).powi(2) / 12.0;
    assert!(blurred[(200, 200)] > 0.99 && (blurred.sum() - 3.0).abs() < 0.02);
    let ([a, b, _], [c, d, _]) = (moments(&blurred, (350, 200)), moments(&blurred, (200, 50)));
    assert!(a < 0.3 && d < 0.3 && (b - arc).abs() < 0.5 && (c - arc).abs() < 0.5, "{a} {b} {c} {d}");
}

#[test]
fn a_slight_roll_agrees_with_the_kernel() {
    let still = Simulation { seed: 2, ..Simulation::new(Shape::Shake { size: 15.0 }) };
    let (a, b) = (points(&still, 61, &[(30, 30)]), points(&Simulation { roll: 0.01, ..still }, 61, &[(30, 30)]));
    assert!(a.values.iter().zip(&b.values).map(|(a, b)| (a - b).abs()).sum::<f32>() < 0.08);
}

#[test]
fn noise_has_the_deviation_asked_for() {
    let noisy = points(&Simulation { noise: 0.02, ..Simulation::new(Shape::Kernel(Kernel::identity())) }, 400, &[]);
    assert!((noisy.sum_of_squares().sqrt() / 400.0 - 0.02).abs() < 2e-4);
    assert_ne!(noisy.row(0), noisy.row(192));
}

#[test]
fn light_decides_the_mean_and_hidden_pixels_give_none() {
    let blur = |light, channels, samples| {
        let shape = Shape::Kernel(Kernel::new(3, 1, vec![1.0, 2.0, 1.0]).unwrap());
        let sharp = Picture::new(2, 1, channels, Samples::U8(samples)).unwrap();
        Simulation { light, ..Simulation::new(shape) }.apply(&sharp).unwrap().into_samples()
    };
    assert_eq!(blur(Light::Encoded, Channels::Grey, vec![0, 255]), Samples::U8(vec![64, 191]));
    assert_eq!(blur(Light::Linear, Channels::Grey, vec![0, 255]), Samples::U8(vec![137, 225]));
    assert_eq!(blur(Light::Linear, Channels::GreyAlpha, vec![50, 255, 255, 0]), Samples::U8(vec![50, 255, 50, 0]));
}

#[test]
fn nonsense_is_refused_by_name() {
    let refusal = |simulation: Simulation| simulation.kernel().unwrap_err().to_string();
    assert!(refusal(Simulation::new(Shape::Shake { size: f32::NAN })).contains("shake's size"));
    assert!(refusal(Simulation { roll: 1.0, ..Simulation::new(Shape::Disc { diameter: 5.0 }) }).contains("roll"));
    assert!(refusal(Simulation { noise: -0.1, ..Simulation::new(Shape::Disc { diameter: 5.0 }) }).contains("noise"));
}

fn flat(level: u8) -> Picture {
    Picture::new(200, 200, Channels::Grey, Samples::U8(vec![level; 200 * 200])).unwrap()
}

fn bytes(picture: Picture) -> Vec<f32> {
    let Samples::U8(values) = picture.into_samples() else { panic!("the depth changed") };
    values.into_iter().map(f32::from).collect()
}

fn taken_with(camera: Camera, length: f32) -> Simulation {
    Simulation { camera: Some(camera), ..Simulation::new(Shape::Line { length, angle: 0.0 }) }
}

#[test]
fn a_cameras_noise_grows_with_the_light_and_is_coarser_than_a_pixel() {
    let simulation = taken_with(Camera { shot_noise: 0.04, grain: 0.8, ..Camera::default() }, 0.0);
    for level in [60, 200] {
        let light = |stored: f32| ToneCurve::srgb().to_linear(stored / 255.0);
        let noise: Vec<f32> =
            bytes(simulation.apply(&flat(level)).unwrap()).iter().map(|&v| light(v) - light(level.into())).collect();
        let lag = |by: usize| noise.iter().zip(&noise[by..]).map(|(a, b)| a * b).sum::<f32>() / noise.len() as f32;
        assert!((lag(0) / (0.0016 * light(level.into())) - 1.0).abs() < 0.1, "{level}: {}", lag(0));
        assert!(lag(1) > 0.5 * lag(0) && lag(5).abs() < 0.05 * lag(0));
    }
}

#[test]
fn a_lamp_leaves_a_clipped_trail_that_the_still_picture_lacks() {
    let simulation = taken_with(Camera { lamps: 300.0, ..Camera::default() }, 15.0);
    let white = |picture: Picture| bytes(picture).iter().filter(|&&value| value == 255.0).count();
    let (still, moved) = (white(simulation.still(&flat(30)).unwrap()), white(simulation.apply(&flat(30)).unwrap()));
    assert!(still > 50 && moved > still + 30, "{still} white pixels became {moved}");
}

#[test]
fn a_camera_adds_contrast_halos_and_blocks_but_the_default_adds_nothing() {
    let step = Samples::U8((0..64 * 64).map(|at| if at % 64 < 29 { 64 } else { 192 }).collect());
    let step = Picture::new(64, 64, Channels::Grey, step).unwrap();
    let row = |camera| bytes(taken_with(camera, 0.0).apply(&step).unwrap())[..64].to_vec();
    assert_eq!(row(Camera::default()), bytes(step.clone())[..64]);
    let contrasty = row(Camera { contrast: 0.5, ..Camera::default() });
    assert_eq!((contrasty[0], contrasty[63]), (52.0, 204.0));
    let sharpened = row(Camera { sharpening: 1.0, ..Camera::default() });
    assert!(sharpened[0] == 64.0 && sharpened[28] < 35.0 && sharpened[29] > 220.0);
    let compressed = row(Camera { quality: Some(15), ..Camera::default() });
    assert!(compressed[24..29].windows(2).any(|pair| pair[0] != pair[1]) && compressed[16] == compressed[23]);
}

/// Optics whose yaw, or another of their motions, moves at an even pace through so many pixels in an exposure.
fn steady(pixels: f32) -> trajectory::Path {
    (0..2 * trajectory::MOMENTS).map(|at| [pixels * at as f32 / trajectory::MOMENTS as f32, 0.0]).collect()
}

fn length(optics: &optics::Optics, place: [f32; 2]) -> f32 {
    (12.0 * crate::model::support::spread(&optics.taps_at(place))[0]).sqrt()
}

#[test]
fn each_part_of_the_optics_changes_the_blur_where_it_should() {
    use optics::{Nearness, Optics};
    let (still, [middle, right, low]) = (Optics::still, [[0.0, 0.0], [0.5, 0.0], [0.0, 0.4]]);
    let slanted = Nearness { middle: 0.5, slope: [1.0, 0.0], ..Nearness::default() };
    let quickening = steady(1.0).iter().map(|at| [10.0 * at[0] * at[0], 0.0]).collect();
    for (name, optics, place, expected) in [
        ("a wide lens", Optics { turn: steady(20.0), focal_length: 0.5, ..still() }, right, [20.0, 40.0]),
        ("roll", Optics { twist: steady(40.0), ..still() }, right, [0.0, 20.0]),
        ("parallax", Optics { shift: steady(20.0), nearness: slanted, ..still() }, right, [10.0, 20.0]),
        ("a rolling shutter", Optics { turn: quickening, readout: [0.0, 1.0], ..still() }, low, [20.0, 28.0]),
        // A disc spreads as a line of 0.87 times its diameter does.
        ("depth", Optics { aperture: 24.0, focus: 0.5, nearness: slanted, ..still() }, right, [0.0, 10.4]),
        ("soft corners", Optics { corner_softness: 2.0, ..still() }, right, [0.0, 6.9]),
    ] {
        let found = [middle, place].map(|place| length(&optics, place));
        assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 0.6), "{name}: {found:?}");
    }
    let flash = Optics { turn: steady(30.0), flash: (0.5, 0), ..still() }.taps_at(middle);
    assert!(
        flash.peak() > 0.25 && (crate::model::support::centroid(&flash)[0] - (flash.width / 2) as f32).abs() < 1e-3
    );
}

#[test]
fn a_photograph_makes_of_a_point_the_kernel_that_it_states() {
    use trajectory::Course::*;
    for (course, seed) in [Drift, Knot, Sweep, Line, Jolt].into_iter().zip(1..) {
        let random = &mut fastrand::Rng::with_seed(seed);
        let optics = optics::Optics::shaken(course, 9.0, random).hand_held(9.0, random);
        let (camera, light) = (Camera::default(), Light::Encoded);
        let shot = photograph::Photograph {
            optics,
            camera,
            light,
            frame: 2000.0,
            middle: [500.0, 300.0],
            overlaid: false,
            seed,
        };
        let point = Plane::from_fn(80, 80, |x, y| f32::from((x, y) == (40, 40)));
        let [blurred, sharp] = shot.take(&[point.clone(), point.clone(), point.clone()]).unwrap();
        let (blurred, taps) = (develop::channel(&blurred, 1), shot.taps_at([40.0; 2]));
        let missed = |(x, y, tap): (usize, usize, f32)| {
            (blurred[(40 + x - taps.width / 2, 40 + y - taps.height / 2)] - tap).abs()
        };
        assert!(taps.cells().map(missed).fold(0.0, f32::max) < 0.01 && taps.peak() < 0.4, "{course:?}");
        assert_eq!(develop::channel(&sharp, 1), point);
    }
}

#[test]
fn a_phone_evens_out_the_light_and_calms_the_noise_but_keeps_the_edge() {
    let halves = Plane::from_fn(200, 100, |x, _| if x < 100 { 0.15 } else { 0.8 });
    let sharp =
        Picture::new(200, 100, Channels::Grey, Samples::F32(halves.values)).unwrap().with_tone(ToneCurve::srgb());
    let take = |camera: Camera| {
        let simulation = Simulation { camera: Some(camera), ..Simulation::new(Shape::Kernel(Kernel::identity())) };
        develop::channel(&simulation.apply(&sharp).unwrap(), 0)
    };
    let mapped = take(Camera { tone_mapping: 0.5, ..Camera::default() });
    assert!(mapped[(20, 50)] > 0.2 && mapped[(180, 50)] < 0.75);
    let noisy = Camera { shot_noise: 0.02, ..Camera::default() };
    let [rough, calm] = [0.0, 0.04].map(|denoising| take(Camera { denoising, ..noisy }));
    let noise = |plane: &Plane| plane.row(50)[110..].iter().map(|value| (value - 0.8).powi(2)).sum::<f32>();
    assert!(noise(&calm) < 0.2 * noise(&rough) && calm[(100, 50)] - calm[(99, 50)] > 0.6);
}
