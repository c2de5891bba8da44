use super::*;
use crate::engine::cpu::{Cpu, workers_for};
use crate::model::blur::Blur;
use crate::model::plane::Rect;
use crate::restore::recipe::Recipe;
use crate::restore::tiling::Tiling;
use crate::restore::{Subject, restore};

#[test]
fn shakes_of_unknown_size_and_light_are_removed() {
    let sharp = leaves(320, 240, 1);
    for (size, light) in [(5.0, Light::Encoded), (21.0, Light::Linear), (31.0, Light::Encoded)] {
        let blurred = Simulation { light, ..shake(size, 3) }.apply(&sharp).unwrap();
        let Outcome { picture, report } = on_cpu(2).deblur(&blurred, &Options::default()).unwrap();
        assert_eq!(report.verdict, Verdict::Deblurred, "size {size}");
        assert!((0.002..0.009).contains(&report.noise), "noise {}", report.noise);
        let (before, after) = (psnr(&blurred, &sharp), psnr(&picture, &sharp));
        assert!(after > before + 2.5, "size {size}: {before} dB to {after} dB");
    }
}

#[test]
fn the_light_of_a_blur_is_found() {
    let mut stark = leaves(240, 200, 1);
    let Samples::U8(samples) = stark.samples_mut() else { unreachable!() };
    samples.iter_mut().for_each(|sample| *sample = if *sample > 150 { 230 } else { 20 + *sample / 4 });
    for light in [Light::Linear, Light::Encoded] {
        let simulation = Simulation { light, ..shake(15.0, 3) };
        let options = Options { light: None, ..knowing(&simulation) };
        assert_eq!(on_cpu(2).estimate(&simulation.apply(&stark).unwrap(), &options).unwrap().light, light);
    }
}

#[test]
fn the_result_does_not_depend_on_the_threads() {
    assert_eq!(workers_for(engine::Shape::holding(360, 300), 3), 3, "the picture is too small to be shared out");
    let blurred = shake(11.0, 4).apply(&leaves(360, 300, 2)).unwrap();
    let first = on_cpu(1).deblur(&blurred, &Options::default()).unwrap();
    assert_ne!(first.picture, blurred);
    assert!(on_cpu(3).deblur(&blurred, &Options::default()).unwrap().picture == first.picture);
}

#[test]
fn pictures_with_nothing_to_remove_or_to_go_by_are_left_alone() {
    let grey = |width, height, value: &dyn Fn(usize) -> u8| {
        Picture::new(width, height, Channels::Grey, Samples::U8((0..width * height).map(value).collect())).unwrap()
    };
    let cases = [
        (leaves(200, 160, 3), Verdict::AlreadySharp),
        (grey(90, 70, &|_| 0), Verdict::Unreliable(Doubt::TooFewEdges)),
        (grey(90, 70, &|_| 255), Verdict::Unreliable(Doubt::TooFewEdges)),
        (grey(90, 70, &|at| (at % 90 / 9 * 25) as u8), Verdict::Unreliable(Doubt::TooFewEdges)),
        (grey(1, 1, &|_| 9), Verdict::Unreliable(Doubt::TooSmall)),
        (grey(5000, 2, &|at| at as u8), Verdict::Unreliable(Doubt::TooSmall)),
        (leaves(30, 47, 3), Verdict::Unreliable(Doubt::TooSmall)),
    ];
    for (picture, verdict) in cases {
        let outcome = on_cpu(2).deblur(&picture, &Options::default()).unwrap();
        assert_eq!(outcome.report.verdict, verdict, "{}×{}", picture.width(), picture.height());
        assert!(outcome.picture == picture);
    }
}

#[test]
fn a_double_image_gains_and_hopeless_photos_are_not_harmed() {
    let scene = leaves(200, 160, 5);
    let sharp = values(&scene);
    // Each pixel is the mean of those at its `offsets`, which count pixels row by row.
    let smeared = |offsets: &dyn Fn(usize, usize) -> Vec<usize>| {
        let mean = |at: usize| {
            let offsets = offsets(at % 200, at / 200);
            offsets.iter().map(|offset| sharp[3 * ((at + offset) % (200 * 160))]).sum::<f32>() / offsets.len() as f32
        };
        Picture::new(200, 160, Channels::Grey, Samples::U8((0..200 * 160).map(mean).map(u8::nearest).collect()))
            .unwrap()
    };
    let doubled = smeared(&|_, _| vec![0, 1, 200, 201, 22, 23, 222, 223]);
    let square = |side: usize| (0..side * side).map(|at| at % side + at / side * 200).collect();
    let deepening = smeared(&|x, _| square(9 + x / 10));
    let drowned = Simulation { noise: 0.3, ..shake(25.0, 1) }.apply(&scene.colour(0)).unwrap();
    // The smears start at each pixel, so the truth is moved to their middle.
    let truths = [smeared(&|_, _| vec![11]), smeared(&|_, _| vec![9 * 201]), scene.colour(0)];
    let score = |picture: &Picture, truth: &Picture| {
        let part = |picture: &Picture, left: usize| picture.cropped(Rect { left, top: 0, width: 150, height: 140 });
        (0..=24).map(|left| psnr(&part(picture, left), &part(truth, 12))).fold(0.0, f32::max)
    };
    for ((photo, least), truth) in [(doubled, 2.0), (deepening, -0.5), (drowned, -0.5)].iter().zip(&truths) {
        let result = on_cpu(2).deblur(photo, &Options { kernel_size: Some(41), ..Options::default() }).unwrap().picture;
        let gain = score(&result, truth) - score(photo, truth);
        assert!(gain > *least, "{gain} dB, and not over {least}");
    }
}

#[test]
fn long_thin_pictures_and_large_windows_fit_the_torus() {
    let mut deblurrer = on_cpu(2);
    for (width, height, kernel_size, blur) in [
        (4000, 50, None, BlurModel::Varying),
        (48, 48, Some(47), BlurModel::Varying),
        (60, 2500, Some(3), BlurModel::Auto),
    ] {
        let blurred = shake(5.0, 1).apply(&leaves(width, height, 4)).unwrap();
        let outcome = deblurrer.deblur(&blurred, &Options { kernel_size, blur, ..Options::default() }).unwrap();
        assert_eq!((outcome.picture.width(), outcome.picture.height()), (width, height));
    }
}

#[test]
fn tiles_leave_no_seam() {
    let simulation = shake(15.0, 2);
    let (blurred, kernel) = (simulation.apply(&leaves(300, 260, 6)).unwrap(), simulation.kernel().unwrap());
    assert!(Tiling::new([300, 260], [kernel.width(), kernel.height()], f32::INFINITY, 160).tiles.len() >= 9);
    for two_sizes in [false, true] {
        let usual = Recipe::new(&blurred, crate::model::response::Response::ENCODED, 0.003, 0.0, &Options::default());
        let recipe = Recipe { two_sizes, ..usual };
        let [whole, tiled] = [1024, 160].map(|side| {
            restore(
                &mut Cpu::default(),
                Subject::photo(&blurred, &Blur::Kernel(kernel.clone())),
                &recipe,
                side,
                &Monitor::default(),
            )
            .unwrap()
        });
        let worst = values(&whole).iter().zip(values(&tiled)).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
        assert!(psnr(&tiled, &whole) > 43.0 && worst < 0.05, "{} dB, worst {worst}", psnr(&tiled, &whole));
    }
}

#[test]
fn a_bright_border_rings_little_in_the_dark_one_opposite() {
    let level = |at: usize| if at % 200 < 100 { 30 } else { 220 };
    let scene = Picture::new(200, 64, Channels::Grey, Samples::U8((0..200 * 64).map(level).collect())).unwrap();
    let simulation = Simulation { noise: 0.01, light: Light::Linear, ..shake(25.0, 1) };
    let result = on_cpu(1).deblur(&simulation.apply(&scene).unwrap(), &knowing(&simulation)).unwrap().picture;
    let border = values(&result.cropped(Rect::whole(40, 64)));
    let error = (border.iter().map(|value| (255.0 * value - 30.0).powi(2)).sum::<f32>() / border.len() as f32).sqrt();
    assert!(error < 16.0, "{error} levels");
}

#[test]
fn tiles_cover_any_picture_and_fade_only_over_what_is_there() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let size = [random.usize(1..6000), random.usize(1..900)];
        let kernel = size.map(|side| random.usize(..side.min(Kernel::MAX_SIDE)) | 1);
        let side = [128, 512, 1024][random.usize(..3)];
        for Tiling { shape, tiles, .. } in
            [f32::INFINITY, 300.0, 1.0].map(|steady| Tiling::new(size, kernel, steady, side))
        {
            assert!(shape.width.max(shape.height) <= engine::MAX_SIDE);
            let mut reached = 0;
            for tile in tiles.iter().filter(|tile| tile.kept.top == 0) {
                assert!(
                    Rect::whole(size[0], size[1]).contains(&tile.seen) && tile.seen.contains(&tile.kept),
                    "{tile:?}"
                );
                assert!(
                    tile.kept.left + tile.feather[0] <= reached && tile.seen.width + kernel[0] - 1 <= shape.width,
                    "{tile:?}"
                );
                assert_eq!(tile.seen.left % 2, 0);
                reached = tile.kept.right();
            }
            assert_eq!((reached, tiles[tiles.len() - 1].kept.bottom()), (size[0], size[1]));
        }
    }
}

#[test]
fn two_tiles_under_one_kernel_of_a_grid_are_neighbours_and_every_tile_follows_those_that_it_fades_over() {
    for (kernel, axis) in [([9, 61], 0), ([61, 9], 1)] {
        let Tiling { tiles, together, .. } = Tiling::new([2000, 1500], kernel, 300.0, 1024);
        assert_eq!((together, tiles.len() % 2), (2, 0));
        for [first, second] in tiles.as_chunks::<2>().0 {
            let apart = [0, 1].map(|axis| second.kept.middle()[axis] - first.kept.middle()[axis]);
            assert!(apart[1 - axis] == 0.0 && (100.0..200.0).contains(&apart[axis]), "{apart:?}");
        }
        for (at, tile) in tiles.iter().enumerate() {
            assert!(
                tiles[at + 1..].iter().all(|later| later.kept.left > tile.kept.left || later.kept.top > tile.kept.top)
            );
        }
    }
}

#[test]
fn hot_pixels_pull_neither_the_kernel_nor_the_result() {
    let sharp = leaves(240, 200, 7);
    let clean = shake(13.0, 5).apply(&sharp).unwrap();
    let mut spotted = clean.clone();
    let Samples::U8(samples) = spotted.samples_mut() else { unreachable!() };
    samples.chunks_mut(3).step_by(997).for_each(|pixel| pixel.fill(255));
    let [clean, spotted] =
        [clean, spotted].map(|photo| psnr(&on_cpu(2).deblur(&photo, &Options::default()).unwrap().picture, &sharp));
    assert!(spotted > clean - 2.0, "{spotted} dB against {clean} dB");
}

#[test]
fn clipped_lights_do_not_ring() {
    let mut scene = values(&leaves(160, 160, 8));
    let lights = [(40, 50), (110, 60), (70, 120)];
    for (x, y) in lights.into_iter().flat_map(|(x, y)| (0..25).map(move |i| (x + i % 5, y + i / 5))) {
        scene[3 * (y * 160 + x)..][..3].fill(4.0);
    }
    let stored = |values: &[f32]| {
        Picture::new(160, 160, Channels::Rgb, Samples::U8(values.iter().map(|&value| u8::nearest(value)).collect()))
            .unwrap()
    };
    let simulation = shake(13.0, 5);
    let blurred = stored(&values(
        &simulation.apply(&Picture::new(160, 160, Channels::Rgb, Samples::F32(scene.clone())).unwrap()).unwrap(),
    ));
    let result = on_cpu(2).deblur(&blurred, &knowing(&simulation)).unwrap().picture;
    assert!(psnr(&result, &stored(&scene)) > 28.0, "{} dB", psnr(&result, &stored(&scene)));
}

#[test]
fn hidden_colours_do_not_bleed() {
    let simulation = shake(9.0, 1);
    let colours = values(&simulation.apply(&leaves(120, 100, 9)).unwrap());
    let hidden = |pixel: usize| (pixel % 120).abs_diff(60) < 15 && pixel / 120 > 40;
    let [black, white] = [0.0, 1.0].map(|fill| {
        let pixel = |(at, rgb): (usize, &[f32])| {
            if hidden(at) { [fill, fill, fill, 0.0] } else { [rgb[0], rgb[1], rgb[2], 1.0] }
        };
        let samples = Samples::U8(colours.chunks(3).enumerate().flat_map(pixel).map(u8::nearest).collect());
        let result =
            on_cpu(2).deblur(&Picture::new(120, 100, Channels::Rgba, samples).unwrap(), &Options::default()).unwrap();
        assert_eq!(result.report.verdict, Verdict::Deblurred);
        values(&result.picture)
    });
    for (at, (a, b)) in black.chunks(4).zip(white.chunks(4)).enumerate() {
        assert!(if hidden(at) { a == [0.0; 4] && b == [1.0, 1.0, 1.0, 0.0] } else { a == b }, "pixel {at}");
    }
}

#[test]
fn strength_trades_smoothness_for_detail_and_a_job_can_be_cancelled() {
    let simulation = Simulation { noise: 0.02, ..shake(9.0, 1) };
    let blurred = simulation.apply(&leaves(96, 96, 9)).unwrap();
    let roughness = [0.3, 1.0, 3.0].map(|strength| {
        let result =
            values(&on_cpu(1).deblur(&blurred, &Options { strength, ..knowing(&simulation) }).unwrap().picture);
        result.iter().zip(&result[3..]).map(|(a, b)| (a - b).abs()).sum::<f32>()
    });
    assert!(1.1 * roughness[0] < roughness[1] && 1.1 * roughness[1] < roughness[2], "{roughness:?}");
    let options = Options::default();
    options.monitor.cancel();
    assert_eq!(on_cpu(1).deblur(&blurred, &options).err(), Some(Error::Cancelled));
}
