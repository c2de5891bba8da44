//! Kernel files, through the binary. The many ways of saving a table are tested beside its parser.

use image::{DynamicImage, GrayImage};

use crate::support::*;

#[test]
fn a_saved_kernel_reproduces_the_result() {
    let sandbox = Sandbox::with(&["a.png"]);
    sandbox.run("blur a.png --shake 9 --seed 3 -o b.png --save-kernel shake.csv").ok();
    for extension in ["csv", "tif", "png", "fits", "npy"] {
        let flags = "--backend cpu --overwrite";
        sandbox.run(&format!("b.png -o first.png --kernel shake.csv --save-kernel saved.{extension} {flags}")).ok();
        sandbox.run(&format!("b.png -o second.png --kernel saved.{extension} {flags}")).ok();
        let agreement = psnr(&sandbox.open("first.png"), &sandbox.open("second.png"));
        assert!(agreement == f32::INFINITY || (extension == "png" && agreement > 55.0), "{extension}: {agreement}");
    }
}

#[test]
fn pictures_of_any_depth_are_kernels() {
    let sandbox = Sandbox::with(&["a.png"]);
    sandbox.write("even.csv", "0,1\n3,4\n");
    let taps = DynamicImage::from(GrayImage::from_raw(2, 2, vec![0, 51, 153, 204]).unwrap());
    sandbox.save("8.png", &taps);
    sandbox.save("16.tif", &taps.to_luma16().into());
    sandbox.save("rgba.png", &taps.to_rgba8().into());
    sandbox.save("float.tif", &taps.to_rgb32f().into());
    for name in ["even.csv", "8.png", "16.tif", "rgba.png", "float.tif"] {
        let run = sandbox.run(&format!("blur a.png --kernel {name} --save-kernel - --overwrite")).ok();
        let text = String::from_utf8(run.stdout).unwrap();
        let found: Vec<f32> =
            text.trim().split([',', '\n']).map(|tap| (tap.parse::<f32>().unwrap() * 8e3).round()).collect();
        assert_eq!(found, [0.0, 1e3, 0.0, 3e3, 4e3, 0.0, 0.0, 0.0, 0.0], "{name}");
    }
}

#[test]
fn a_kernel_keeps_its_colours_if_each_holds_a_blur() {
    let sandbox = Sandbox::with(&["a.png"]);
    let kernel = |taps: [u8; 9]| DynamicImage::from(image::RgbImage::from_raw(3, 1, taps.into()).unwrap());
    sandbox.save("fringed.png", &kernel([90, 0, 0, 90, 250, 90, 0, 0, 90]));
    sandbox.save("tinted.png", &kernel([100, 50, 0, 200, 100, 0, 0, 0, 0]));
    sandbox.save("partial.png", &kernel([90, 0, 0, 90, 250, 0, 0, 0, 0]));
    let run = |name: &str| {
        sandbox.run(&format!("a.png --backend cpu --overwrite --kernel {name} --save-kernel saved.tif")).ok()
    };
    assert!(!run("fringed.png").stderr.contains("warning"));
    assert_eq!(sandbox.open("saved.tif").to_rgb32f().into_raw(), [0.5, 0.0, 0.0, 0.5, 1.0, 0.5, 0.0, 0.0, 0.5]);
    assert!(!run("tinted.png").stderr.contains("warning"));
    run("partial.png").says("their mean was taken");
}

#[test]
fn unusable_kernels_get_one_line() {
    let sandbox = Sandbox::with(&["a.png"]);
    sandbox.write("zero.csv", "0,0,0\n");
    sandbox.write("long.csv", "1 ".repeat(101));
    sandbox.write("huge.csv", vec![b'1'; 17 << 20]);
    sandbox.save("wide.png", &scene(402, 3));
    for (name, cause) in [
        ("zero.csv", "kernel zero.csv: the kernel is all zeros"),
        ("long.csv", "101×1"),
        ("huge.csv", "at most 16 MB"),
        ("wide.png", "limit is 401"),
        ("none.csv", "kernel none.csv"),
    ] {
        sandbox.run(&format!("a.png -o out/ --backend cpu --kernel {name}")).fails(cause);
    }
    assert!(sandbox.list("out").is_empty());
}

#[test]
fn a_point_cut_from_a_photo_is_put_right() {
    let (sandbox, mut random) = (Sandbox::with(&["a.png"]), fastrand::Rng::with_seed(1));
    // In sRGB, 188 has half the light of 255.
    let pixel = |x, y| match (x, y) {
        (7, 7) => [255].into(),
        (8, 7) => [188].into(),
        _ => [random.u8(11..15)].into(),
    };
    sandbox.save("light.png", &GrayImage::from_fn(15, 15, pixel).into());
    let run = sandbox.run("blur a.png --kernel light.png --save-kernel -").ok().says("tone curve").says("pedestal");
    let taps = str::from_utf8(&run.stdout).unwrap().trim().split([',', '\n']).map(|tap| tap.parse::<f32>().unwrap());
    assert_eq!(taps.filter(|&tap| tap > 0.0).map(|tap| (tap * 30.0).round()).collect::<Vec<_>>(), [20.0, 10.0]);
}
