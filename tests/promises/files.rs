//! Released files open whole.

use std::fs;

use gpudeblur::io::{self, Limits, Photo};
use gpudeblur::{Picture, Pose};
use serde_json::Value;

use crate::{RELEASES, released};

#[test]
fn kernels_open_with_every_tap() {
    let first = [("kernel.csv", 0.0), ("kernel.tif", 0.0), ("kernel.png", 2e-6)];
    // A PNG holds each tap in sixteen bits, and the tolerance is what that rounding has cost the file.
    let second = [&first[..2], &[("kernel.png", 3e-6), ("kernel.fits", 0.0), ("kernel.npy", 0.0)]].concat();
    for (release, (width, height), files) in [("d7fcc69", (21, 15), &first[..]), ("763eae2", (27, 19), &second)] {
        let table = fs::read_to_string(released(release, "kernel.csv")).unwrap();
        let taps: Vec<f32> = table.trim().split([',', '\n']).map(|tap| tap.parse().unwrap()).collect();
        for &(name, tolerance) in files {
            let loaded = io::load_kernel(released(release, name)).unwrap();
            let facts = (loaded.kernel.width(), loaded.kernel.height(), loaded.warnings.len());
            assert_eq!(facts, (width, height, 0), "{release}/{name}");
            assert!(
                loaded.kernel.taps().iter().zip(&taps).all(|(a, b)| (a - b).abs() <= tolerance),
                "{release}/{name}"
            );
        }
    }
}

#[test]
fn fields_open_with_every_pose_and_are_written_as_they_were() {
    for path in RELEASES.map(|release| released(release, "field.json")) {
        let file: Value = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
        let number = |value: &Value| value.as_f64().unwrap() as f32;
        let pose =
            |p: &Value| Pose::new([0, 1].map(|i| number(&p["shift"][i])), number(&p["roll"]), number(&p["weight"]));
        let field = io::load_field(&path).unwrap();
        assert_eq!((field.width(), field.height(), field.focal_length()), (400, 320, None));
        assert_eq!(field.poses(), file["poses"].as_array().unwrap().iter().map(pose).collect::<Vec<_>>());
        assert_eq!(serde_json::from_str::<Value>(&io::encode_field(&field)).unwrap(), file);
    }
}

#[test]
fn pictures_open_with_every_pixel() {
    for path in RELEASES.into_iter().flat_map(|release| ["photo.png", "result.png"].map(|name| released(release, name)))
    {
        let wanted = Picture::try_from(image::open(&path).unwrap()).unwrap();
        assert!(*Photo::open(&path, &Limits::default()).unwrap().picture() == wanted, "{path:?}");
    }
}
