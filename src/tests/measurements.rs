//! Measured data stays true: stars keep their light, and an offset or missing values make no difference.

use super::*;
use crate::model::plane::{Plane, Rect};
use crate::model::response::Response;
use crate::model::support::gaussian;
use crate::restore::recipe::Recipe;
use crate::simulate::random::normal_pair;

const SIDE: usize = 160;

fn floats(values: Vec<f32>) -> Picture {
    Picture::new(SIDE, SIDE, Channels::Grey, Samples::F32(values)).unwrap()
}

/// A sharp scene from 0 to 1, its shaken copy, and the options that know the shake.
fn shaken() -> (Picture, Vec<f32>, Options) {
    let (sharp, simulation) = (floats(values(&leaves(SIDE, SIDE, 3).green())), shake(9.0, 2));
    let photo = values(&simulation.apply(&sharp).unwrap());
    (sharp, photo, Options { light: None, ..knowing(&simulation) })
}

fn restored(picture: &Picture, options: &Options) -> Vec<f32> {
    values(&on_cpu(1).deblur(picture, options).unwrap().picture)
}

#[test]
fn stars_keep_their_light_and_grow_sharper() {
    let (psf, random) = (gaussian(1.7), &mut fastrand::Rng::with_seed(1));
    for (sky, brightest) in [(100.0, 2e4), (100.0, 1e6), (10.0, 1e7)] {
        let stars = [(40, 40, brightest), (120, 45, 0.1 * brightest), (70, 115, 1e4)];
        let mut scene = Plane::zeros(SIDE + 1, SIDE + 1);
        stars.iter().for_each(|&(x, y, light)| scene[(x, y)] = light);
        let light = scene.correlated(&psf, [SIDE + 1; 2]);
        let count = |x: usize, y: usize| light[(x, y)] + sky + (light[(x, y)] + sky).sqrt() * normal_pair(random)[0];
        let photo = Plane::from_fn(SIDE, SIDE, count);
        for network in [true, false] {
            let options =
                Options { kernel: Some(Kernel::from_plane(psf.clone()).unwrap()), network, ..Options::default() };
            let result = Plane { values: restored(&floats(photo.values.clone()), &options), ..photo };
            for (x, y, light) in stars {
                let found = result.around(y * SIDE + x, 15).map(|at| result.values[at] - sky).sum::<f32>() / light;
                let growth = result[(x, y)] / photo[(x, y)];
                assert!(
                    (found - 1.0).abs() < 0.1 && growth > 1.5,
                    "{found} of {light} on {sky}, and {growth} times the peak"
                );
            }
        }
    }
}

#[test]
fn a_hot_pixel_is_no_star() {
    let (_, mut photo, options) = shaken();
    let has_stars = |photo: &[f32]| {
        let picture = floats(photo.to_vec()).with_tone(crate::ToneCurve::linear());
        Recipe::new(&picture, Response::LINEAR, 0.01, 0.0, &options).has_stars
    };
    photo[40 * SIDE + 40] = 50.0;
    assert!(!has_stars(&photo));
    (photo[40 * SIDE + 41], photo[41 * SIDE + 40]) = (20.0, 20.0);
    assert!(has_stars(&photo));
}

#[test]
fn an_offset_makes_no_difference() {
    let (sharp, photo, options) = shaken();
    let usual = floats(restored(&floats(photo.clone()), &options));
    assert!(psnr(&usual, &sharp) > psnr(&floats(photo.clone()), &sharp) + 5.0);
    for (offset, gain) in [(-10.0, 20.0), (300.0, 1.0), (-5e4, 100.0)] {
        let result = restored(&floats(photo.iter().map(|value| offset + gain * value).collect()), &options);
        assert!(psnr(&floats(result.iter().map(|value| (value - offset) / gain).collect()), &usual) > 50.0, "{offset}");
    }
    let counts = Samples::U16(photo.iter().map(|value| (29_000.5 + 2000.0 * value) as u16).collect());
    let result = restored(&Picture::new(SIDE, SIDE, Channels::Grey, counts).unwrap(), &options);
    assert!(psnr(&floats(result.iter().map(|value| (65_535.0 * value - 29_000.0) / 2000.0).collect()), &usual) > 45.0);
}

#[test]
fn values_that_stand_for_no_data_stay_and_disturb_nothing() {
    let (sharp, photo, options) = shaken();
    let inner = Rect { left: 12, top: 12, width: SIDE - 24, height: SIDE - 24 };
    let score = |result: Vec<f32>| psnr(&floats(result).cropped(inner), &sharp.cropped(inner));
    let usual = score(restored(&floats(photo.clone()), &options));
    let holes: [fn(usize) -> bool; 2] = [|at| at == 80 * SIDE + 70, |at| at % SIDE < 9 || at / SIDE > SIDE - 9];
    // With pixels missing it is another photo, which may get another recipe. What stands for them makes no difference.
    for is_hole in holes {
        let scores = [-9999.0, f32::MIN, -1.0, 9.97e36].map(|marker| {
            let marked = (0..SIDE * SIDE).map(|at| if is_hole(at) { marker } else { photo[at] }).collect();
            let mut result = restored(&floats(marked), &options);
            for (at, truth) in values(&sharp).into_iter().enumerate().filter(|(at, _)| is_hole(*at)) {
                assert_eq!(std::mem::replace(&mut result[at], truth), marker);
            }
            score(result)
        });
        assert!(scores[0] > usual - 2.5, "{scores:?} against {usual}");
        assert!(scores.iter().all(|other| (other - scores[0]).abs() < 0.01), "{scores:?}");
    }
}

#[test]
fn a_colour_that_is_the_same_everywhere_stays_and_the_others_are_used() {
    let flat = |level: u8| Picture::new(224, 200, Channels::Grey, Samples::U8(vec![level; 224 * 200])).unwrap();
    let sharp = leaves(224, 200, 4);
    let photo = shake(9.0, 2).apply(&sharp).unwrap();
    for level in [0, 255] {
        let [photo, sharp] = [&photo, &sharp].map(|picture| picture.with_colours(&[picture.colour(0), flat(level)]));
        let result = on_cpu(2).deblur(&photo, &Options::default()).unwrap().picture;
        assert!(result.colour(1) == flat(level) && psnr(&result, &sharp) > psnr(&photo, &sharp) + 3.0, "{level}");
    }
}
