//! What is told of a photo: by `check`, in the JSON, in the result's XMP, and as advice.

use serde_json::json;
use sha2::{Digest, Sha256};

use crate::support::*;

/// `trip` holds `a-sharp.png`, `b-shaken.png`, `c-soft.png` and `d-tiny.png`.
fn trip() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.save("trip/a-sharp.png", &scene(256, 192));
    sandbox.save("trip/d-tiny.png", &scene(40, 30));
    sandbox.run("blur trip/a-sharp.png -o trip/b-shaken.png --line 13 --angle 20 --noise 0.3%").ok();
    sandbox.run("blur trip/a-sharp.png -o trip/c-soft.png --disc 8 --noise 0.3%").ok();
    sandbox
}

#[test]
fn check_tells_the_size_and_the_kind_and_writes_nothing() {
    let sandbox = trip();
    let before = [".", "trip"].map(|folder| sandbox.list(folder));
    let records = sandbox.run("check trip --backend cpu --json").ok().json();
    let said: Vec<_> =
        records.iter().map(|record| (record["kind"].as_str().unwrap(), record["mendable"] == true)).collect();
    assert_eq!(said, [("sharp", false), ("motion", true), ("defocus", true), ("unknown", false)]);
    let sizes: Vec<f64> = records.iter().map(|record| record["blur_size"].as_f64().unwrap()).collect();
    assert!(sizes[0] < 4.0 && (sizes[1] - 13.0).abs() < 2.5 && (sizes[2] - 8.0).abs() < 2.0, "{sizes:?}");
    let run = sandbox.run("check trip/b-shaken.png none.png --backend cpu").exits(1).says("none.png");
    assert!(String::from_utf8(run.stdout).unwrap().contains("b-shaken.png: motion of 1"));
    assert_eq!([".", "trip"].map(|folder| sandbox.list(folder)), before);
}

#[test]
fn changed_only_writes_nothing_for_a_declined_photo_and_its_message_says_what_to_try() {
    let sandbox = trip();
    let names = "trip/a-sharp.png trip/b-shaken.png trip/d-tiny.png";
    let run = sandbox.run(&format!("{names} -o out --save-kernel out --changed-only --backend cpu --json")).exits(3);
    let records = run.says("mark it as a region (--region)").says("by hand (--line, --disc)").json();
    assert_eq!(sandbox.list("out"), ["b-shaken-deblurred.png", "b-shaken-kernel.csv"]);
    assert!(records[0]["output"].is_null() && records[0]["output_sha256"].is_null() && records[1]["advice"].is_null());
}

#[test]
fn the_json_holds_the_version_the_settings_and_both_digests() {
    let sandbox = Sandbox::with(&["a.png"]);
    let flags = "--line 5 --angle -12.5 --region 0,0,30,30 --region 9,9,30,30 --no-network --backend cpu --json";
    let record = sandbox.pipe(&format!("- -o b.png {flags}"), &sandbox.read("a.png")).ok().json().remove(0);
    let digest =
        |name: &str| Sha256::digest(sandbox.read(name)).iter().map(|byte| format!("{byte:02x}")).collect::<String>();
    assert!(record["input_sha256"] == digest("a.png") && record["output_sha256"] == digest("b.png"));
    assert_eq!(record["version"], env!("CARGO_PKG_VERSION"));
    let settings = record["settings"].as_object().unwrap();
    assert_eq!(
        json!([settings["line"], settings["angle"], settings["no_network"], settings["force"]]),
        json!([5, -12.5, true, false])
    );

    // Each is a flag's name, so a record can be run again.
    let mut line = "a.png -o c.png".to_owned();
    for (name, value) in
        settings.iter().filter(|(name, _)| !["prior", "inference", "noise", "kernel_size"].contains(&name.as_str()))
    {
        for value in value
            .as_array()
            .map_or(std::slice::from_ref(value), Vec::as_slice)
            .iter()
            .filter(|it| !it.is_null() && **it != false)
        {
            let value =
                if *value == true { String::new() } else { format!("={}", value.to_string().trim_matches('"')) };
            line += &format!(" --{}{value}", name.replace('_', "-"));
        }
    }
    sandbox.run(&line).ok();
    assert!(sandbox.read("c.png") == sandbox.read("b.png"), "{line}");
}

#[test]
fn the_xmp_says_that_the_photo_was_deblurred_and_whether_a_network_ever_touched_it() {
    if !has_exiftool() {
        return;
    }
    let sandbox = Sandbox::with(&["a.png"]);
    let said = |line: &str, output: &str| {
        sandbox.run(&format!("{line} -o {output} {KNOWN}")).ok();
        sandbox
            .exiftool(&format!("-a -s3 -XMP-gpudeblur:all {output}"))
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
    };
    let version = env!("CARGO_PKG_VERSION");
    for extension in ["jpg", "png", "tif", "webp"] {
        assert_eq!(said("a.png --no-network", &format!("b.{extension}")), format!("True {version} False"));
    }
    assert_eq!(said("b.jpg", "c.jpg"), format!("True {version} True"));
    assert_eq!(said("c.jpg --no-network", "d.tif"), format!("True {version} True"));
    assert_eq!(said("c.jpg --strip-metadata", "e.jpg"), "");
}
