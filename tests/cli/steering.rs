//! `--region` and `--mask`, which speak of the photo as it is shown, and the views that the page shows.

use gpudeblur::io::viewer::{View, Viewer};
use gpudeblur::io::{Limits, Photo};
use gpudeblur::{Backend, BlurField, Deblurrer, Options, Pose, Region, Setup};
use image::{DynamicImage, GenericImageView, GrayImage, Luma};

use crate::support::*;

/// The part of the result that differs from the photo: left, top, right, bottom.
fn changed(before: &DynamicImage, after: &DynamicImage) -> [u32; 4] {
    let places = before.pixels().filter(|&(x, y, pixel)| after.get_pixel(x, y) != pixel);
    places.fold([u32::MAX, u32::MAX, 0, 0], |[a, b, c, d], (x, y, _)| [a.min(x), b.min(y), c.max(x + 1), d.max(y + 1)])
}

#[test]
fn a_mask_lies_on_the_photo_as_it_is_shown() {
    // Restoring changes stripes everywhere.
    let stripes = GrayImage::from_fn(64, 48, |x, y| Luma([if (x + y) % 8 < 4 { 90 } else { 160 }]));
    let (sandbox, upright) = (Sandbox::new(), DynamicImage::from(stripes));
    let white = |x, y| Luma([if (5..30).contains(&x) && (8..20).contains(&y) { 255 } else { 0 }]);
    // The mask has an orientation of its own.
    sandbox.write("mask.tif", turned_tiff(&GrayImage::from_fn(64, 48, white).into(), 8));
    for tag in 1..=8 {
        sandbox.write("a.tif", turned_tiff(&upright, tag));
        sandbox.run(&format!("a.tif -o b.tif --overwrite --mask mask.tif {KNOWN}")).ok();
        assert_eq!(changed(&upright, &displayed(sandbox.open("b.tif"), tag)), [5, 8, 30, 20], "{tag}");
    }
}

#[test]
fn a_region_lies_on_the_photo_as_it_is_shown() {
    let sandbox = Sandbox::new();
    sandbox.save("sharp.png", &scene(96, 96));
    sandbox.run("blur sharp.png -o subject.png --line 7 --noise 0.3%").ok();
    let mut photo = DynamicImage::new_rgb8(200, 104);
    image::imageops::replace(&mut photo, &sandbox.open("subject.png"), 100, 0);
    for tag in [2, 6, 7] {
        sandbox.write("a.tif", turned_tiff(&photo, tag));
        let found = sandbox.run("estimate a.tif --overwrite --region 100,0,96,96 --backend cpu --json").ok().json();
        assert_eq!(found[0]["verdict"], "deblurred");
        assert!(found[0]["kernel"]["width"].as_u64() > found[0]["kernel"]["height"].as_u64(), "{tag}: {found:?}");
    }
    sandbox.run("a.tif --region 100,10,96,96").fails("100,10,96,96 reaches outside the picture, which is 200×104");
}

#[test]
fn a_region_off_a_jpegs_blocks_still_allows_for_its_noise() {
    let sandbox = Sandbox::new();
    sandbox.save("sharp.png", &scene(256, 256));
    sandbox.run("blur sharp.png -o a.jpg --shake 7 --noise 0.5% --quality 85").ok();
    let estimate = |flags: &str| {
        let run = sandbox.run(&format!("estimate a.jpg -o k.csv --overwrite --backend cpu --json {flags}")).ok();
        (run.json()[0]["noise"].as_f64().unwrap(), sandbox.read("k.csv"))
    };
    let off_blocks = estimate("--region 61,59,99,101");
    assert!(off_blocks == estimate("--region 64,64,96,96"));
    assert!(off_blocks.0 >= estimate("--blur uniform").0);
}

#[test]
fn wrong_regions_and_masks_are_named() {
    let sandbox = Sandbox::with(&["a.png", "mask.png"]);
    sandbox.save("small.png", &scene(32, 24));
    for region in ["1,2,3", "-1,0,50,50", "0,0,50.5,50"] {
        sandbox.run(&format!("a.png --region {region}")).exits(2).says("four whole numbers");
    }
    sandbox.run("a.png --region 0,0,20,48").exits(2).says("too small");
    sandbox.run("a.png --region-only").exits(2).says("--region");
    sandbox.run("a.png --mask small.png").fails("the mask is 32×24, and must be the picture's 64×48");
    sandbox.run("a.png --mask k.csv").fails("mask k.csv");
    sandbox.run("a.png --mask mask.png -o mask.png --overwrite").fails("never replaced");
    assert!(!sandbox.path("a-deblurred.png").exists());
}

#[test]
fn views_are_upright_and_a_draft_is_near_the_result() {
    let (sandbox, mut setup) = (Sandbox::new(), Setup::default());
    setup.backend = Backend::Cpu;
    let mut deblurrer = Deblurrer::new(&setup).unwrap();
    sandbox.save("sharp.png", &scene(168, 120));
    sandbox.run("blur sharp.png -o shaken.png --shake 11 --seed 1 --noise 0.5% --save-kernel true.csv").ok();
    let upright = sandbox.open("shaken.png");
    let (mut uniform, mut varying) = (Options::default(), Options::default());
    uniform.kernel = Some(gpudeblur::io::load_kernel(sandbox.path("true.csv")).unwrap().kernel);
    let kernel = uniform.kernel.as_ref().unwrap();
    let pose = |(at, &tap): (usize, &f32)| {
        let x = (at % kernel.width()) as f32 - (kernel.width() / 2) as f32;
        Pose::new([x, (at / kernel.width()) as f32 - (kernel.height() / 2) as f32], x * 0.001, tap)
    };
    let poses = kernel.taps().iter().enumerate().filter(|(_, tap)| **tap > 0.0).map(pose).collect();
    varying.field = Some(BlurField::new(168, 120, None, poses).unwrap());
    let decoded = |file: gpudeblur::Result<Vec<u8>>| image::load_from_memory(&file.unwrap()).unwrap();
    for (tag, options) in [(1, &uniform), (6, &uniform), (7, &varying)] {
        let viewer = Viewer::new(Photo::decode(turned_tiff(&upright, tag), &Limits::default()).unwrap());
        let report = viewer.photo().estimate(&mut deblurrer, options).unwrap();
        let result = viewer.photo().restore(&mut deblurrer, &report, options).unwrap().photo;
        for step in [1, 2] {
            let view = View { region: Region::new(91, 3, 75, 61), step };
            let [before, after] = [viewer.photo(), &result].map(|photo| decoded(viewer.show(photo, view)));
            assert_eq!(before.dimensions(), if step == 1 { (75, 61) } else { (38, 31) });
            assert!(step > 1 || before.to_rgb8() == upright.crop_imm(91, 3, 75, 61).to_rgb8());
            let draft = decoded(viewer.draft(&mut deblurrer, &report, options, view));
            let (near, far) = (psnr(&draft, &after), psnr(&before, &after));
            assert!(near > far + 3.0 / step as f32, "{tag}, {step}: {near} against {far}");
        }
    }
}
