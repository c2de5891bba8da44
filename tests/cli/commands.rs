//! Each command from end to end, verdicts, and what is printed.

use image::{Rgb, RgbImage};

use crate::support::*;

/// A sandbox with `sharp.png`, and `shaken.png` made from it with `true.csv`.
fn shaken() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.save("sharp.png", &scene(320, 256));
    sandbox.run("blur sharp.png -o shaken.png --shake 11 --seed 2 --noise 0.5% --save-kernel true.csv").ok();
    sandbox
}

#[test]
fn a_shaken_photo_is_deblurred_with_nothing_set() {
    let sandbox = shaken();
    let run = sandbox.run("shaken.png --backend cpu --json --compare sheet.png --save-kernel found.csv").ok();
    let [report] = &run.json()[..] else { panic!("one photo gives one line") };
    for (key, value) in
        [("input", "shaken.png"), ("output", "shaken-deblurred.png"), ("verdict", "deblurred"), ("backend", "cpu")]
    {
        assert_eq!(report[key], value);
    }
    let stages = ["decode", "estimate", "restore", "encode"].map(|stage| report["stages"][stage].as_f64().unwrap());
    assert!(
        stages.iter().all(|&seconds| seconds > 0.0)
            && stages.iter().sum::<f64>() <= report["seconds"].as_f64().unwrap() + 1e-4
    );
    let gain = |name| psnr(&sandbox.open(name), &sandbox.open("sharp.png"));
    assert!(gain("shaken-deblurred.png") > gain("shaken.png") + 2.0);

    // The sheet has the input on its left and the result on its right.
    let mut sheet = sandbox.open("sheet.png");
    let mut panel = |left| sheet.crop(left, 34, 780, 624).resize_exact(320, 256, image::imageops::Triangle);
    let (before, after) = (panel(12), panel(816));
    assert!(psnr(&before, &sandbox.open("shaken.png")) > psnr(&after, &sandbox.open("shaken.png")) + 3.0);

    sandbox.run("estimate shaken.png -o shaken-kernel.csv --save-field f.json --backend cpu").ok();
    assert_eq!(sandbox.read("shaken-kernel.csv"), sandbox.read("found.csv"));
    sandbox.run("shaken.png -o again.png --backend cpu --field f.json").ok();
    assert!(sandbox.read("again.png") == sandbox.read("shaken-deblurred.png"));
}

#[test]
fn strength_light_and_kernel_size_reach_the_engine() {
    let sandbox = shaken();
    let result =
        |flags: &str| sandbox.run(&format!("shaken.png -o - --backend cpu --kernel true.csv {flags}")).ok().stdout;
    assert!(result("--strength 0.3") != result("--strength 3"));
    assert!(result("--amount 0.5") != result("--amount 1"));
    assert!(result("--light linear") != result("--light encoded"));
    // The file is centred on the kernel's weight, so it may be wider than the taps that were searched.
    let table = sandbox.run("estimate shaken.png --backend cpu --blur uniform --kernel-size 7 -o -").stdout;
    let rows = str::from_utf8(&table).unwrap().lines().map(|row| row.split(',').map(|tap| tap.parse::<f32>().unwrap()));
    let lit: Vec<usize> = rows.flat_map(|row| row.enumerate().filter(|tap| tap.1 > 0.0).map(|tap| tap.0)).collect();
    assert!(lit.iter().max().unwrap() - lit.iter().min().unwrap() < 7, "columns {lit:?}");
}

#[test]
fn a_photo_that_is_not_deblurred_is_copied() {
    let sandbox = Sandbox::new();
    sandbox.save("flat.jpg", &RgbImage::from_pixel(200, 200, Rgb([90; 3])).into());
    let run = sandbox.run("flat.jpg --backend cpu --json --quiet").exits(3).says("unreliable (too few edges)");
    assert_eq!((&run.json()[0]["verdict"], &run.json()[0]["cause"]), (&"unreliable".into(), &"too few edges".into()));
    assert_eq!(sandbox.read("flat-deblurred.jpg"), sandbox.read("flat.jpg"));
    sandbox.run("flat.jpg -o other.jpg --quality 40 --backend cpu").exits(3);
    assert_ne!(sandbox.read("other.jpg"), sandbox.read("flat.jpg"));
    assert!(!sandbox.run("estimate flat.jpg -o - --backend cpu").exits(3).stdout.is_empty());
    sandbox.run("flat.jpg missing.jpg --overwrite --backend cpu").exits(1);

    sandbox.save("sharp.png", &scene(320, 256));
    assert_eq!(sandbox.run("sharp.png --backend cpu --quiet").ok().stderr, "");
    assert!(sandbox.read("sharp-deblurred.png") == sandbox.read("sharp.png"));
}

#[test]
fn blur_is_repeatable_and_every_flag_counts() {
    let sandbox = Sandbox::with(&["a.png"]);
    let result = |flags: &str| sandbox.run(&format!("blur a.png -o - {flags}")).ok().stdout;
    assert!(result("--noise 2%") == result("--noise 0.02 --threads 1"));
    let flags = [
        "",
        "--seed 1",
        "--shake 9",
        "--roll -3",
        "--noise 1%",
        "--light encoded",
        "--line 9",
        "--line 9 --angle -30",
        "--disc 9",
        "--gaussian 2",
        "--kernel k.csv",
    ];
    let results: std::collections::HashSet<Vec<u8>> = flags.into_iter().map(result).collect();
    assert_eq!(results.len(), flags.len());
    assert!(results.iter().all(|file| image::load_from_memory(file).unwrap().to_rgb8().dimensions() == (64, 48)));
}

#[test]
fn wrong_usage_exits_2_and_writes_nothing() {
    let sandbox = Sandbox::with(&["a.png"]);
    for (line, cause) in [
        ("", "Usage"),
        ("a.png --strength 0", "strength"),
        ("a.png --amount 1.5", "from 0 to 1"),
        ("a.png --kernel-size 1000", "kernel size"),
        ("a.png --kernel-size big", "auto"),
        ("a.png --threads 0", "--threads"),
        ("a.png --quality 101", "--quality"),
        ("a.png --overwrite --skip-existing", "--skip-existing"),
        ("a.png -o b.png --format jpeg", "--format"),
        ("estimate a.png -o k.jpg", ".csv, .png, .tif"),
        ("blur a.png --disc 5 --line 5", "--line"),
        ("blur a.png --disc 5 --roll 1", "roll"),
        ("blur a.png --angle 5", "--line"),
    ] {
        sandbox.run(line).exits(2).says(cause);
    }
    assert_eq!(sandbox.list(""), ["a.png", "k.csv", "one.csv"]);
}

#[test]
fn a_gpu_that_is_not_there_gets_one_line() {
    let sandbox = Sandbox::with(&["a.png"]);
    sandbox.run("a.png --backend gpu --device no-such-card").fails("gpudeblur: no usable GPU");
    assert_eq!(sandbox.list(""), ["a.png", "k.csv", "one.csv"]);
}

#[test]
fn help_completions_manual_and_devices_print() {
    let sandbox = Sandbox::new();
    for (line, words) in [
        ("--help", "Examples:"),
        ("blur --help", "--roll"),
        ("completions bash", "--skip-existing"),
        ("man", ".TH gpudeblur"),
        ("man", r"\-\-gaussian"),
        ("devices", "the work runs on"),
    ] {
        assert!(String::from_utf8(sandbox.run(line).ok().stdout).unwrap().contains(words), "{line}");
    }
}

#[test]
fn flags_may_come_before_a_commands_name() {
    let sandbox = Sandbox::with(&["a.png"]);
    sandbox.run("--threads 1 -q blur a.png --disc 3 -o b.png").ok();
    assert!(sandbox.path("b.png").is_file());
    // A flag's value is no command, and nor is a photo's name.
    sandbox.run(&format!("-o estimate a.png {KNOWN}")).ok();
    assert_eq!(sandbox.list("estimate"), ["a-deblurred.png"]);
    sandbox.run(&format!("-qo blur a.png {KNOWN}")).ok();
    assert_eq!(sandbox.list("blur"), ["a-deblurred.png"]);
    sandbox.write("burst", sandbox.read("a.png"));
    sandbox.run(&format!("-q burst -o c.png {KNOWN}")).ok();
}
