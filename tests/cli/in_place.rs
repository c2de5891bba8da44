//! `--in-place`, the one way to replace an input.

use std::fs;

use crate::support::*;

#[test]
fn each_file_is_replaced_once_by_what_would_lie_beside_it() {
    let sandbox = Sandbox::with(&["a.tif", "b.jpg"]);
    #[cfg(unix)]
    fs::set_permissions(sandbox.path("a.tif"), std::os::unix::fs::PermissionsExt::from_mode(0o600)).unwrap();
    let permissions = || fs::metadata(sandbox.path("a.tif")).unwrap().permissions();
    let before = permissions();
    sandbox.run(&format!("a.tif b.jpg -o out/ {KNOWN}")).ok();
    sandbox.run(&format!("--in-place a.tif b.jpg ./a.tif {KNOWN}")).ok();
    assert!(sandbox.read("a.tif") == sandbox.read("out/a-deblurred.tif"));
    assert!(sandbox.read("b.jpg") == sandbox.read("out/b-deblurred.jpg"));
    assert_eq!(permissions(), before);
    assert_eq!(sandbox.list("."), ["a.tif", "b.jpg", "k.csv", "one.csv", "out"]);
}

#[test]
fn nothing_is_lost_unasked() {
    let sandbox = Sandbox::with(&["a.jpg", "mask.png", "locked.png"]);
    sandbox.write("misnamed.tif", sandbox.read("a.jpg"));
    sandbox.write("tail.jpg", [&sandbox.read("a.jpg")[..], b"something that a camera appended to the file"].concat());
    let mut permissions = fs::metadata(sandbox.path("locked.png")).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(sandbox.path("locked.png"), permissions).unwrap();
    for (name, cause) in [
        ("misnamed.tif", "export it as TIFF first"),
        ("locked.png", "read-only"),
        ("mask.png", "it is the mask"),
        ("tail.jpg", "--overwrite accepts that"),
    ] {
        let before = sandbox.read(name);
        sandbox.run(&format!("--in-place {name} --mask mask.png {KNOWN}")).fails(cause);
        assert!(sandbox.read(name) == before, "{name}");
    }
    sandbox.run(&format!("--in-place tail.jpg --overwrite {KNOWN}")).ok().says("left out");
    sandbox.run("--in-place .").exits(2).says("not a folder");
    sandbox.run("--in-place a.jpg -o b.jpg").exits(2);
}

#[test]
fn a_corrupt_jpeg_is_named_and_not_replaced_but_a_padded_one_is() {
    let sandbox = Sandbox::new();
    let coded = |interval: u16, sampling: jpeg_encoder::SamplingFactor| {
        jpeg(scene(70, 50).as_bytes(), (70, 50), jpeg_encoder::ColorType::Rgb, |encoder| {
            encoder.set_restart_interval(interval);
            encoder.set_sampling_factor(sampling);
        })
    };
    let ending = |file: &[u8], extra: u8| [&file[..file.len() - 2], &[extra; 40], &[0xFF, 0xD9]].concat();
    for sound in [coded(0, jpeg_encoder::SamplingFactor::F_2_2), coded(3, jpeg_encoder::SamplingFactor::F_2_1)] {
        sandbox.write("a.jpg", ending(&sound, 0));
        sandbox.run(&format!("--in-place a.jpg {KNOWN}")).ok();
        sandbox.write("a.jpg", ending(&sound, 0x5A));
        sandbox.run(&format!("--in-place a.jpg {KNOWN}")).fails("coded data is left over");
    }
    let mut file = coded(3, jpeg_encoder::SamplingFactor::F_1_1);
    let third = file.windows(2).rposition(|pair| pair == [0xFF, 0xD2]).unwrap();
    file[third + 1] = 0xD5;
    sandbox.write("a.jpg", &file);
    sandbox.run(&format!("--in-place a.jpg {KNOWN}")).fails("restart markers are out of order");
    sandbox.run(&format!("a.jpg {KNOWN}")).ok().says("the JPEG is corrupt");
}

#[test]
fn a_tiff_that_holds_more_or_less_than_its_directory_says_is_refused() {
    let sandbox = Sandbox::new();
    let text: Vec<u16> =
        b"ImageJ=1.54\nimages=3\n\0".as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair)).collect();
    let frame = tiff((64, 48), &[(258, &[8]), (262, &[1]), (270, &text)], &scene(64, 48).to_luma8());
    sandbox.write("stack.tif", [&frame[..], &[7; 2 * 64 * 48]].concat());
    sandbox.run(&format!("--in-place stack.tif {KNOWN}")).fails("stack of 3 frames");
    // One frame that was saved with the stack's description is all that it seems.
    sandbox.write("frame.tif", frame);
    sandbox.run(&format!("frame.tif {KNOWN}")).ok();

    let mut file = tiff((64, 48), &[(258, &[8]), (262, &[1]), (34675, &[0; 8])], &scene(64, 48).to_luma8());
    let (offset, end) = (file.len() - 8, file.len() as u32 - 4);
    file[offset..][..4].copy_from_slice(&end.to_le_bytes());
    sandbox.write("cut.tif", file);
    sandbox.run(&format!("cut.tif {KNOWN}")).fails("cut short");
}
