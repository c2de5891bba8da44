//! What the restoration makes of kernels that are wrong, uncertain or different from place to place, and of its settings.

use super::*;
use crate::model::blur::Blur;
use crate::model::grid::Grid;
use crate::model::plane::{Plane, Rect};
use crate::restore::tiling::Tiling;
use crate::simulate::Camera;

/// CIELAB's a and b of each pixel of an sRGB picture.
fn chroma(picture: &Picture) -> Vec<[f32; 2]> {
    let matrix = [[0.4339, 0.3762, 0.1899], [0.2126, 0.7152, 0.0722], [0.0178, 0.1095, 0.8727]];
    let root = |value: f32| if value > 0.008_856 { value.cbrt() } else { 7.787 * value + 16.0 / 116.0 };
    let pixel = |pixel: &[f32]| {
        let [x, y, z] =
            matrix.map(|row| root(row.iter().zip(pixel).map(|(a, &b)| a * picture.tone().to_linear(b)).sum()));
        [500.0 * (x - y), 200.0 * (y - z)]
    };
    values(picture).chunks(3).map(pixel).collect()
}

fn apart(a: [f32; 2], b: [f32; 2]) -> f32 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// The share of the result's pixels that are over 10 from every colour of the photo within 50 pixels.
fn false_colour(result: &Picture, photo: &Picture) -> f32 {
    let (new, old, width) = (chroma(result), chroma(photo), photo.width());
    let is_false = |&at: &usize| {
        let near = |at: usize, side: usize| at.saturating_sub(50)..side.min(at + 51);
        let around = near(at / width, photo.height()).flat_map(|y| near(at % width, width).map(move |x| [x, y]));
        let mut within = around.filter(|[x, y]| x.abs_diff(at % width).pow(2) + y.abs_diff(at / width).pow(2) <= 2500);
        apart(new[at], old[at]) > 10.0 && within.all(|[x, y]| apart(new[at], old[y * width + x]) > 10.0)
    };
    (0..new.len()).filter(is_false).count() as f32 / new.len() as f32
}

fn by_day(size: f32, seed: u64) -> Simulation {
    Simulation { seed, camera: Some(Camera::day(seed)), ..Simulation::new(Shape::Shake { size }) }
}

#[test]
fn another_photos_kernel_makes_no_false_colour() {
    for (seed, own, other) in [(1, 11.0, 35.0), (2, 31.0, 17.0), (3, 21.0, 45.0)] {
        let photo = by_day(own, seed).apply(&leaves(260, 200, seed)).unwrap();
        for network in [true, false] {
            let options = Options { network, ..knowing(&by_day(other, seed + 10)) };
            let share = false_colour(&on_cpu(2).deblur(&photo, &options).unwrap().picture, &photo);
            assert!(share <= 1e-3, "{share} of case {seed}, with the network {network}");
        }
    }
    let photo = leaves(120, 100, 1);
    let red = photo.with_colours(&[photo.colour(0), leaves(120, 100, 2).colour(1)]);
    assert!(false_colour(&red, &photo) > 0.1);
}

#[test]
fn a_small_patch_keeps_its_colour_at_every_strength() {
    let is_iris = |at: usize| (at % 128).abs_diff(64).pow(2) + (at / 128).abs_diff(64).pow(2) <= 36;
    let pixels = (0..128 * 128).flat_map(|at| if is_iris(at) { [90, 125, 165] } else { [190, 140, 115] });
    let face = Picture::new(128, 128, Channels::Rgb, Samples::U8(pixels.collect())).unwrap();
    let simulation = by_day(9.0, 4);
    let (photo, still) = (simulation.apply(&face).unwrap(), simulation.still(&face).unwrap());
    let error = |picture: &Picture| apart(chroma(picture)[64 * 128 + 64], chroma(&still)[64 * 128 + 64]);
    for (strength, network) in
        [0.1, 0.3, 1.0, 10.0].into_iter().flat_map(|strength| [(strength, true), (strength, false)])
    {
        let result = on_cpu(1).deblur(&photo, &Options { strength, network, ..knowing(&simulation) }).unwrap().picture;
        assert!(
            error(&result) < error(&photo) + 5.0,
            "{} against {} at {strength}, {network}",
            error(&result),
            error(&photo)
        );
    }
}

#[test]
fn the_amount_fades_the_result_towards_the_photo() {
    let simulation = shake(9.0, 1);
    let photo = simulation.apply(&leaves(96, 80, 1)).unwrap();
    let result = |amount: f32| {
        on_cpu(1).deblur(&photo, &Options { amount, ..knowing(&simulation) }).map(|done| values(&done.picture))
    };
    let [none, some, all] = [0.0, 0.25, 1.0].map(|amount| result(amount).unwrap());
    assert!(none == values(&photo) && all != none);
    assert!((0..all.len()).all(|at| (some[at] - 0.75 * none[at] - 0.25 * all[at]).abs() < 0.6 / 255.0));
    assert!([-0.1, 1.1, f32::NAN].iter().all(|&amount| matches!(result(amount), Err(Error::Setting(_)))));
}

fn line(length: f32) -> Simulation {
    Simulation { noise: 0.004, ..Simulation::new(Shape::Line { length, angle: 20.0 }) }
}

fn under_grid(photo: &Picture, grid: Grid, network: bool) -> Picture {
    let field = Some(BlurField::of_grid([photo.width(), photo.height()], grid).unwrap());
    on_cpu(2)
        .deblur(photo, &Options { field, network, light: Some(Light::Linear), ..Options::default() })
        .unwrap()
        .picture
}

#[test]
fn uncertainty_helps_a_wrong_grid_and_hinders_a_right_one() {
    let sharp = leaves(192, 160, 2);
    let photo = line(13.0).apply(&sharp).unwrap();
    for network in [true, false] {
        let score = |length: f32, uncertainty: f32| {
            let grid = Grid::new(1, 1, vec![line(length).kernel().unwrap()], uncertainty).unwrap();
            psnr(&under_grid(&photo, grid, network), &sharp)
        };
        let [wrong, right] = [17.0, 13.0].map(|length| score(length, 0.2) - score(length, 0.0));
        assert!(wrong > 0.25 && right < -0.5, "{wrong} and {right} dB, with the network {network}");
    }
}

#[test]
fn without_the_network_a_cameras_photo_bears_a_kernel_that_is_a_little_long() {
    let scene = leaves(192, 160, 5);
    let simulation = Simulation { camera: Some(Camera::day(3)), noise: 0.0, ..line(21.0) };
    let (photo, still) = (simulation.apply(&scene).unwrap(), simulation.still(&scene).unwrap());
    let result = on_cpu(2).deblur(&photo, &Options { network: false, ..knowing(&line(25.0)) }).unwrap().picture;
    assert!(
        psnr(&result, &still) > psnr(&photo, &still) + 1.0,
        "{} from {}",
        psnr(&result, &still),
        psnr(&photo, &still)
    );
}

#[test]
fn kernels_that_are_centred_differently_warp_nothing() {
    let (simulation, sharp) = (shake(9.0, 3), leaves(450, 150, 6));
    let (photo, taps) = (
        Simulation { light: Light::Linear, ..simulation.clone() }.apply(&sharp).unwrap(),
        simulation.kernel().unwrap().plane().padded(4),
    );
    let moved = |by: isize| {
        Kernel::from_plane(Plane::from_fn(taps.width, taps.height, |x, y| taps.at(x as isize + by, y as isize - by)))
            .unwrap()
    };
    let [even, uneven] = [[0, 0, 0], [-4, 0, 3]]
        .map(|moves| under_grid(&photo, Grid::new(3, 1, moves.map(moved).into(), 0.0).unwrap(), true));
    for left in [0, 150, 300] {
        let score = |picture: &Picture| {
            let part = Rect { left, top: 0, width: 150, height: 150 };
            psnr(&picture.cropped(part), &sharp.cropped(part))
        };
        assert!(score(&uneven) > score(&even) - 2.0, "{} against {} at {left}", score(&uneven), score(&even));
    }
}

#[test]
fn tiles_follow_how_fast_the_blur_changes() {
    let tiles = |lengths: [f32; 3]| {
        let blur =
            Blur::Grid(Grid::new(3, 1, lengths.map(|length| line(length).kernel().unwrap()).into(), 0.0).unwrap());
        Tiling::new([900, 600], blur.window([900, 600]), blur.steady_for([900, 600]), 1024).tiles.len()
    };
    let [level, slow, fast] = [[20.0; 3], [17.0, 20.0, 23.0], [8.0, 20.0, 32.0]].map(tiles);
    assert!(level <= 2 && level < slow && 3 * slow < fast, "{level}, {slow}, {fast}");
}

#[test]
fn each_colour_is_restored_under_its_own_kernel() {
    let sharp = leaves(160, 128, 8);
    let discs =
        [7.0, 3.0, 11.0].map(|diameter| Simulation { noise: 0.003, ..Simulation::new(Shape::Disc { diameter }) });
    let photo = sharp.with_colours(&[0, 1, 2].map(|colour| discs[colour].apply(&sharp.colour(colour)).unwrap()));
    let padded = |disc: Simulation| disc.kernel().unwrap().map(|taps| taps.padded((13 - taps.width) / 2)).unwrap();
    let own = Kernel::of_colours(discs.map(padded)).unwrap();
    let mean = Kernel::from_plane(own.plane().clone()).unwrap();
    let [own, mean] = [own, mean].map(|kernel| {
        let options = Options { kernel: Some(kernel), light: Some(Light::Linear), ..Options::default() };
        psnr(&on_cpu(2).deblur(&photo, &options).unwrap().picture, &sharp)
    });
    assert!(own > mean + 3.0, "{own} against {mean}");
    assert!(Kernel::of_colours([Kernel::identity(), line(5.0).kernel().unwrap(), Kernel::identity()]).is_err());
}
