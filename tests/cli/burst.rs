//! `gpudeblur burst`.

use crate::support::*;

/// `sharp.png`, and three shaken frames of it in `frames`.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.save("sharp.png", &scene(160, 128));
    for seed in 1..=3 {
        sandbox.run(&format!("blur sharp.png -o frames/{seed}.png --shake 7 --noise 0.5% --seed {seed}")).ok();
    }
    sandbox
}

#[test]
fn frames_make_a_sharper_picture_and_strangers_are_named() {
    let sandbox = sandbox();
    sandbox.save("small.png", &scene(64, 48));
    sandbox.save("other.png", &scene(400, 300).crop_imm(200, 150, 160, 128));
    let run = sandbox.run("burst small.png frames other.png -o out.png --backend cpu --json").ok();
    let record = run.says("small.png was left out").says("other.png was left out").json().remove(0);
    assert!(record["input"].as_str().unwrap().starts_with("frames"));
    let frames = record["frames"].as_array().unwrap();
    let left_out: Vec<_> = frames.iter().map(|frame| frame["left_out"].as_str()).collect();
    assert_eq!(left_out, [Some("size"), None, None, None, Some("scene")]);
    assert!((frames.iter().map(|frame| frame["weight"].as_f64().unwrap()).sum::<f64>() - 1.0).abs() < 1e-3);

    let score = |name: &str| psnr(&sandbox.open(name), &sandbox.open("sharp.png"));
    let best_frame = (1..=3).map(|frame| score(&format!("frames/{frame}.png"))).fold(0.0, f32::max);
    assert!(score("out.png") > best_frame + 1.0, "{} against {best_frame}", score("out.png"));
}

#[test]
fn frames_may_be_stored_any_way_up_and_the_reference_gives_the_metadata() {
    let sandbox = sandbox();
    let tags = [6, 3, 5];
    for (frame, tag) in (1..).zip(tags) {
        sandbox.write(format!("turned/{frame}.tif"), turned_tiff(&sandbox.open(&format!("frames/{frame}.png")), tag));
    }
    let record = sandbox.run("burst turned -o out.tif --backend cpu --json").ok().json().remove(0);
    let frames = record["frames"].as_array().unwrap();
    assert!(frames.iter().all(|frame| frame["left_out"].is_null()), "{record}");
    let tag = tags[frames.iter().position(|frame| frame["input"] == record["input"]).unwrap()];
    let mut decoder = tiff::decoder::Decoder::new(std::io::Cursor::new(sandbox.read("out.tif"))).unwrap();
    assert_eq!(decoder.get_tag_u32(tiff::tags::Tag::Orientation).unwrap(), u32::from(tag));
    let score = psnr(&displayed(sandbox.open("out.tif"), tag), &sandbox.open("sharp.png"));
    assert!(score > psnr(&sandbox.open("frames/1.png"), &sandbox.open("sharp.png")), "{score}");
}

#[test]
fn what_stands_in_the_way_is_said_and_nothing_is_lost() {
    let sandbox = Sandbox::with(&["a.png", "b.png"]);
    let before = sandbox.read("b.png");
    sandbox.write("cut.png", &before[..100]);
    sandbox.write("old.png", "old");
    sandbox.run("burst a.png -o out.png").exits(2).says("at least two");
    sandbox.run("burst a.png ./a.png -o out.png").exits(2).says("at least two");
    sandbox.run("burst a.png - -o out.png").exits(2).says("standard input");
    sandbox.run("burst a.png b.png -o - --json").exits(2);
    sandbox.run("burst a.png b.png -o b.png --overwrite").fails("never replaced");
    sandbox.run("burst a.png cut.png -o old.png").fails("old.png exists");
    sandbox.run("burst a.png cut.png -o out.png --backend cpu").fails("cut.png: the PNG file is cut short");
    sandbox.run("burst a.png none.png -o out.png --backend cpu").fails("none.png");
    assert_eq!(sandbox.run("burst a.png b.png -o old.png --skip-existing --json").ok().json()[0]["skipped"], true);
    assert!(sandbox.read("b.png") == before && sandbox.read("old.png") == b"old" && !sandbox.path("out.png").exists());
}
