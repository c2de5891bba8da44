//! Blurs that are set by hand, several regions, and candidates that are chosen.

use image::{DynamicImage, GenericImageView};

use crate::support::*;

const CPU: &str = "--backend cpu --overwrite";

/// `a.png`: a sharp scene, in which one part has moved along and the part beside it has moved down.
fn two_subjects() -> Sandbox {
    let (sandbox, mut photo) = (Sandbox::new(), scene(460, 200));
    sandbox.save("sharp.png", &photo);
    for (flags, left) in [("--line 9", 0), ("--line 9 --angle 80", 190)] {
        sandbox.run(&format!("blur sharp.png -o moved.png --overwrite --noise 0.3% {flags}")).ok();
        image::imageops::replace(&mut photo, &sandbox.open("moved.png").crop_imm(left, 0, 190, 200), left.into(), 0);
    }
    sandbox.save("a.png", &photo);
    sandbox
}

fn gain(sandbox: &Sandbox, name: &str, [x, y, width, height]: [u32; 4]) -> f32 {
    let part = |name: &str| sandbox.open(name).crop_imm(x, y, width, height);
    psnr(&part(name), &part("sharp.png")) - psnr(&part("a.png"), &part("sharp.png"))
}

fn is_same_from(before: &DynamicImage, after: &DynamicImage, column: u32) -> bool {
    before.pixels().all(|(x, y, pixel)| x < column || after.get_pixel(x, y) == pixel)
}

#[test]
fn a_line_and_a_disc_undo_what_blur_does_with_the_same_flags() {
    let sandbox = Sandbox::new();
    sandbox.save("sharp.png", &scene(128, 96));
    for flags in ["--line 11 --angle -30", "--disc 7"] {
        sandbox.run(&format!("blur sharp.png -o a.png --overwrite --noise 0.3% {flags}")).ok();
        // The angle is the photo's as it is shown.
        sandbox.write("a.tif", turned_tiff(&sandbox.open("a.png"), 6));
        let record = sandbox.run(&format!("a.tif -o b.tif {flags} {CPU} --json")).ok().json().remove(0);
        sandbox.save("b.png", &displayed(sandbox.open("b.tif"), 6));
        assert!(gain(&sandbox, "b.png", [12, 12, 104, 72]) > 4.0 && record["confidence"] == 1.0, "{flags}");
    }
    for (flags, cause) in [
        ("--angle 3", "--line"),
        ("--line 3 --disc 3", "cannot be used"),
        ("--disc 0", "diameter"),
        ("--line nan", "length"),
    ] {
        sandbox.run(&format!("a.png {flags}")).exits(2).says(cause);
    }
}

#[test]
fn a_given_blur_keeps_to_its_regions_and_its_mask() {
    let sandbox = two_subjects();
    sandbox.run("blur sharp.png -o moved.png --overwrite --line 9 --save-kernel line.csv").ok();
    sandbox
        .save("mask.png", &image::GrayImage::from_fn(460, 200, |x, _| [if x < 100 { 255 } else { 0 }].into()).into());
    for (flags, end) in [("--line 9", 190), ("--kernel line.csv", 190), ("--line 9 --mask mask.png", 100)] {
        sandbox.run(&format!("a.png -o b.png --region 0,0,190,200 {flags} {CPU}")).ok();
        assert!(gain(&sandbox, "b.png", [10, 10, 80, 180]) > 4.0, "{flags}");
        assert!(is_same_from(&sandbox.open("a.png"), &sandbox.open("b.png"), end), "{flags}");
    }
}

#[test]
fn each_region_gets_its_own_blur_and_a_saved_field_replays_them() {
    let sandbox = two_subjects();
    let regions = "--region 0,0,190,200 --region 190,0,190,200 --region 390,0,70,200 --region-only";
    sandbox.write("a.tif", turned_tiff(&sandbox.open("a.png"), 7));
    // One kernel cannot mend the whole photo, which so has no blur to lend the sharp region.
    let run = sandbox
        .run(&format!("a.tif -o b.tif {regions} --blur uniform --save-field b.json --compare sheet.png {CPU}"))
        .ok();
    run.says("region 3: it");
    sandbox.save("b.png", &displayed(sandbox.open("b.tif"), 7));
    let gains = [10, 210].map(|left| gain(&sandbox, "b.png", [left, 10, 150, 180]));
    assert!(gains.iter().all(|&gain| gain > 3.0), "{gains:?}");
    assert!(is_same_from(&sandbox.open("a.png"), &sandbox.open("b.png"), 390));
    // The sheet outlines the regions.
    assert!(sandbox.open("sheet.png").pixels().filter(|pixel| pixel.2.0 == [255, 179, 51, 255]).count() > 4000);
    for flags in ["", regions] {
        sandbox.run(&format!("a.tif -o c.tif --field b.json {flags} {CPU}")).ok();
        assert!(sandbox.read("c.tif") == sandbox.read("b.tif"), "{flags}");
    }
}

#[test]
fn a_small_region_of_a_shaken_photo_gets_what_the_default_gives_it() {
    let sandbox = Sandbox::new();
    sandbox.save("sharp.png", &scene(280, 220));
    sandbox.run("blur sharp.png -o a.png --shake 17 --seed 2 --noise 0.4%").ok();
    sandbox.run(&format!("a.png -o whole.png {CPU}")).ok();
    sandbox.run(&format!("a.png -o part.png --region 100,80,64,64 --save-field part.json {CPU}")).ok();
    sandbox.run(&format!("a.png -o again.png --field part.json {CPU}")).ok();
    let [whole, part] = ["whole.png", "part.png"].map(|name| gain(&sandbox, name, [100, 80, 64, 64]));
    assert!(whole > 2.0 && part > whole - 0.1, "{part} against {whole}");
    assert!(sandbox.read("again.png") == sandbox.read("part.png"));
}

#[test]
fn a_candidate_can_be_chosen() {
    let sandbox = Sandbox::new();
    sandbox.save("sharp.png", &scene(160, 128));
    sandbox.run("blur sharp.png -o a.png --shake 9 --seed 1 --noise 0.3%").ok();
    for (name, kind) in [("grid", "grid"), ("step", "free-form")] {
        let run = sandbox.run(&format!("a.png --candidate {name} --force --json {CPU}")).ok();
        assert_eq!(run.json()[0]["evidence"]["kind"], kind);
    }
    sandbox
        .run(&format!("a.png --candidate grid --blur uniform {CPU}"))
        .fails("grid is no candidate here; there are refined, step");
    sandbox.run("a.png --candidate best").exits(2).says("one of step");
    sandbox.run("a.png --candidate step --line 3").exits(2).says("candidates only");
}
