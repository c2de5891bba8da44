//! Blur that varies over the frame: `--blur`, and fields saved, given back and drawn.

use serde_json::Value;

use crate::support::*;

/// Every release must read this file, and mean the same by it.
const VERSION_1: &str = r#"{
  "format": "gpudeblur-field",
  "version": 1,
  "width": 160,
  "height": 120,
  "focal_length": 400.0,
  "poses": [
    {"shift":[-2.0,1.0],"roll":-0.03125,"weight":0.25},
    {"shift":[0.0,0.0],"roll":0.0,"weight":0.625},
    {"shift":[3.0,0.0],"roll":0.015625,"weight":0.125}
  ]
}
"#;

/// The same for a grid: a blur across on the left, and one down on the right.
const VERSION_2: &str = r#"{
  "format": "gpudeblur-field",
  "version": 2,
  "width": 160,
  "height": 120,
  "focal_length": null,
  "poses": [],
  "grid": {
    "columns": 2,
    "rows": 1,
    "uncertainty": 0.03125,
    "kernels": [
      {"width":3,"height":1,"taps":[0.25,0.5,0.25]},
      {"width":1,"height":5,"taps":[0.25,0.25,0,0.25,0.25]}
    ]
  }
}
"#;

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.save("a.png", &scene(160, 120));
    sandbox.write("v1.json", VERSION_1);
    sandbox
}

/// The picture under `VERSION_1`, by the formula of the manual.
fn shaken(sharp: &image::DynamicImage) -> image::DynamicImage {
    let sharp = sharp.to_rgb32f();
    let poses = [([-2.0, 1.0], -0.03125, 0.25), ([0.0, 0.0], 0.0, 0.625), ([3.0, 0.0], 0.015625, 0.125)];
    let pixel = |x: u32, y: u32| {
        let (px, py) = (x as f32 - 79.5, y as f32 - 59.5);
        let mut sum = [0.0; 3];
        for ([sx, sy], roll, weight) in poses {
            let lens = (px * sx + py * sy) / (400.0 * 400.0);
            let from = [x as f32 - (sx + px * lens - roll * py), y as f32 - (sy + py * lens + roll * px)];
            let seen =
                image::imageops::interpolate_bilinear(&sharp, from[0].clamp(0.0, 159.0), from[1].clamp(0.0, 119.0));
            sum.iter_mut().zip(seen.unwrap().0).for_each(|(sum, value)| *sum += weight * value);
        }
        image::Rgb(sum)
    };
    image::DynamicImage::from(image::Rgb32FImage::from_fn(160, 120, pixel)).to_rgb8().into()
}

#[test]
fn a_version_1_file_removes_the_blur_that_it_describes() {
    let sandbox = sandbox();
    let sharp = sandbox.open("a.png");
    sandbox.save("b.png", &shaken(&sharp));
    let flags = "--backend cpu --light encoded";
    let line =
        format!("b.png -o field.png --field v1.json --save-field again.json --save-kernel mid.csv --json {flags}");
    let run = sandbox.run(&line).ok().says("varying blur").says("only the blur at the middle");
    assert_eq!(run.json()[0]["blur"], "varying");
    assert_eq!(sandbox.read("again.json"), VERSION_1.as_bytes());

    assert_eq!(
        sandbox.run(&format!("b.png -o mid.png --kernel mid.csv --json {flags}")).ok().json()[0]["blur"],
        "uniform"
    );
    sandbox.write("reversed.json", VERSION_1.replace(":-0.03125", ":0.03125").replace(":0.015625", ":-0.015625"));
    sandbox.run(&format!("b.png -o reversed.png --field reversed.json {flags}")).ok();
    let score = |name: &str| psnr(&sandbox.open(name), &sharp);
    let (field, others) = (score("field.png"), ["b.png", "mid.png", "reversed.png"].map(score));
    assert!(others.iter().all(|other| field > other + 1.0), "{field} against {others:?}");
}

#[test]
fn a_saved_field_reproduces_the_result() {
    let sandbox = Sandbox::new();
    sandbox.save("a.png", &scene(320, 240));
    sandbox.run("blur a.png -o b.png --shake 7 --roll 2 --noise 0.3%").ok();
    let run = sandbox.run("b.png -o first.png --blur varying --save-field f.json --backend cpu --json").ok();
    assert_eq!(run.json()[0]["blur"], "varying");
    sandbox.run("b.png -o second.png --field f.json --backend cpu").ok();
    assert!(sandbox.read("first.png") == sandbox.read("second.png"));

    let run = sandbox.run("estimate b.png --blur uniform --save-field out --draw-field out --backend cpu --json");
    assert_eq!(run.json()[0]["blur"], "uniform");
    assert_eq!(sandbox.list("out"), ["b-field.json", "b-field.png"]);
}

#[test]
fn a_kernel_is_saved_as_poses_with_no_roll() {
    let sandbox = sandbox();
    sandbox.write("two.csv", "0,0,1\n0,3,0\n0,0,0\n");
    sandbox.run("a.png --kernel two.csv --save-field f.json --backend cpu").ok();
    let field: Value = serde_json::from_slice(&sandbox.read("f.json")).unwrap();
    let poses = serde_json::json!([
        { "shift": [1.0, -1.0], "roll": 0.0, "weight": 0.25 },
        { "shift": [0.0, 0.0], "roll": 0.0, "weight": 0.75 },
    ]);
    assert_eq!((&field["poses"], &field["focal_length"]), (&poses, &Value::Null));
}

#[test]
fn a_field_refers_to_the_photo_as_displayed() {
    let sandbox = sandbox();
    let (sharp, flags) = (sandbox.open("a.png"), "--field v1.json --backend cpu --light encoded --overwrite");
    let upright = shaken(&sharp);
    sandbox.save("b.png", &upright);
    sandbox.run(&format!("b.png -o upright.png {flags}")).ok();
    let wanted = psnr(&sandbox.open("upright.png"), &sharp);
    for tag in 2..=8 {
        sandbox.write("turned.tif", turned_tiff(&upright, tag));
        sandbox.run(&format!("turned.tif -o out.png --save-field again.json {flags}")).ok();
        let reached = psnr(&displayed(sandbox.open("out.png"), tag), &sharp);
        assert!(reached > wanted - 1.0, "orientation {tag}: {reached} against {wanted}");
        assert_eq!(sandbox.read("again.json"), VERSION_1.as_bytes());
    }
}

#[test]
fn the_drawing_shows_each_kernel_in_its_place() {
    let sandbox = sandbox();
    let roll_alone = VERSION_1.replace("[-2.0,1.0]", "[0,0]").replace("[3.0,0.0]", "[0,0]");
    sandbox.write("roll.json", roll_alone);
    sandbox.run("a.png --field roll.json --draw-field grid.png --backend cpu").ok();
    let grid = sandbox.open("grid.png");
    let (width, height) = (grid.width() / 7, grid.height() / 5);
    let lit = |column: u32, row: u32| {
        grid.crop_imm(column * width, row * height, width, height).to_luma8().iter().filter(|&&grey| grey > 70).count()
    };
    assert!(lit(3, 2) > 0 && [lit(0, 0), lit(6, 0), lit(0, 4), lit(6, 4)].iter().all(|&corner| corner > 2 * lit(3, 2)));
}

#[test]
fn unusable_fields_get_one_line() {
    let sandbox = sandbox();
    for (text, cause) in [
        (VERSION_1.replace("\"version\": 1", "\"version\": 3"), "version 3"),
        (VERSION_1.replace("\"version\": 1", "\"version\": 2"), "\"grid\" must have"),
        (VERSION_2.replace("\"rows\": 1", "\"rows\": 2"), "needs 4 kernels, not 2"),
        (VERSION_2.replace("[0.25,0.5,0.25]", "[0.25,0.5]"), "kernel 1: "),
        (format!("// A shake.\n{VERSION_1}"), "such as a comment"),
        (VERSION_1.replace("0.125}", "0.125},"), "a comma too many"),
        (VERSION_1.replace("160,", "160, // pixels"), "line 4 has a comment"),
        (format!("{VERSION_1}```\n"), "line 13 has a fence"),
        (VERSION_1[..150].into(), "cut short or damaged"),
        (VERSION_1.replace("[0.0,0.0]", "[0.0]"), "pose 2: \"shift\" must be two numbers"),
        (VERSION_1.replace("0.625", "-0.625"), "weight"),
        (VERSION_1.replace("160", "161"), "161×120"),
        (VERSION_1.replace("\"width", "\"restoration\": {\"light\": \"dim\"}, \"width"), "\"light\" must be"),
        ("1,2,1\n".into(), "--kernel"),
        ("{}".into(), "not a blur field"),
    ] {
        sandbox.write("bad.json", text);
        sandbox.run("a.png -o out/ --field bad.json --backend cpu").fails(cause);
    }
    sandbox.run("a.png -o out/ --field v1.json --save-field v1.json --overwrite").fails("never replaced");
    for flags in ["--field v1.json --kernel k.csv", "--kernel k.csv --blur varying"] {
        sandbox.run(&format!("a.png -o out/ {flags}")).exits(2);
    }
    sandbox.run("a.png -o out/ --save-field f.csv").exits(2).says(".json");
    assert!(sandbox.list("out").is_empty());
}

#[test]
fn a_version_2_file_gives_each_cell_its_kernel_and_its_poses_are_the_middles_taps() {
    let sandbox = sandbox();
    // Some programs write every number with a point.
    sandbox.write("v2.json", VERSION_2.replace("\"version\": 2", "\"version\": 2.0"));
    let field = gpudeblur::io::load_field(sandbox.path("v2.json")).unwrap();
    assert_eq!(field.kernel_at(40.0, 0.0).unwrap().taps(), [0.25, 0.5, 0.25]);
    assert_eq!(field.kernel_at(150.0, 99.0).unwrap().taps(), [0.25, 0.25, 0.0, 0.25, 0.25]);

    sandbox.run("a.png --field v2.json --save-field again.json --save-kernel mid.csv --backend cpu").ok();
    let [given, again]: [Value; 2] =
        ["v2.json", "again.json"].map(|name| serde_json::from_slice(&sandbox.read(name)).unwrap());
    assert_eq!((&again["version"], &again["grid"]), (&2.into(), &given["grid"]));
    let middle = gpudeblur::io::load_kernel(sandbox.path("mid.csv")).unwrap().kernel;
    let weights = again["poses"].as_array().unwrap().iter().map(|pose| pose["weight"].as_f64().unwrap() as f32);
    assert!(weights.eq(middle.taps().iter().copied().filter(|&tap| tap > 0.0)));
}

#[test]
fn what_is_found_is_saved_with_its_fade_and_gives_the_same_pixels_in_any_orientation() {
    let sandbox = sandbox();
    sandbox.run("blur a.png -o b.png --shake 9 --roll 2 --camera day").ok();
    // A sharp corner is faded, and shows which way round the fade lies.
    let mut photo = sandbox.open("b.png");
    image::imageops::replace(&mut photo, &sandbox.open("a.png").crop_imm(0, 0, 30, 20), 0, 0);
    for (blur, tag) in [("uniform", 6), ("varying", 7), ("auto", 1)] {
        sandbox.write("b.tif", turned_tiff(&photo, tag));
        let flags = "--overwrite --backend cpu";
        sandbox.run(&format!("b.tif -o first.png --force --blur {blur} --save-field f.json {flags}")).ok();
        let saved: Value = serde_json::from_slice(&sandbox.read("f.json")).unwrap();
        assert!(saved["restoration"]["fade"].is_object(), "{blur}");
        sandbox.run(&format!("b.tif -o again.png --field f.json {flags}")).ok();
        assert!(sandbox.read("again.png") == sandbox.read("first.png"), "{blur}");
    }
}
