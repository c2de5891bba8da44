//! Metadata, written into the inputs and read from the outputs by exiftool.

use image::metadata::Orientation;
use image::{DynamicImage, GrayImage, ImageDecoder, ImageReader};
use moxcms::ColorProfile;

use crate::support::*;

const EXTENSIONS: [&str; 4] = ["jpg", "png", "tif", "webp"];

/// A sandbox whose `full.jpg` holds every kind of metadata.
fn tagged() -> Sandbox {
    let sandbox = Sandbox::with(&["full.jpg", "thumb.jpg"]);
    sandbox.write("wide.icc", ColorProfile::new_adobe_rgb().encode().unwrap());
    sandbox.exiftool(
        "full.jpg -overwrite_original -Make=Acme -ExposureTime=1/8 -GPSLatitude=48.5 -Orientation#=6 \
         -XResolution=240 -YResolution=240 -ResolutionUnit=inches -JFIF:all= -XMP:Title=Harbour -IPTC:Keywords=boats \
         -Comment=dusk -ICC_Profile<=wide.icc -ThumbnailImage<=thumb.jpg -XMP-xmp:ThumbnailFormat=JPEG",
    );
    sandbox
}

#[test]
fn metadata_carries_over_between_any_two_formats() {
    if !has_exiftool() {
        return;
    }
    let sandbox = tagged();
    assert_eq!(sandbox.exiftool("-s3 -ThumbnailLength -ThumbnailFormat full.jpg").lines().count(), 2);
    for first in EXTENSIONS {
        sandbox.run(&format!("full.jpg -o via.{first} {KNOWN}")).ok();
        for second in EXTENSIONS {
            let run = sandbox.run(&format!("via.{first} -o out/{first}.{second} {KNOWN}")).ok();
            assert_eq!(run.stderr.contains("no place for IPTC"), second == "webp" && first != "webp");
        }
    }
    let found: Vec<serde_json::Value> = serde_json::from_str(&sandbox.exiftool("-j -n -G0 out")).unwrap();
    assert_eq!(found.len(), 16);
    for tags in found {
        let name = tags["SourceFile"].as_str().unwrap();
        assert_eq!(tags["EXIF:Make"], "Acme", "{name}");
        assert_eq!(tags["EXIF:ExposureTime"], 0.125, "{name}");
        assert_eq!(tags["EXIF:GPSLatitude"], 48.5, "{name}");
        assert_eq!(tags["EXIF:Orientation"], 6, "{name}");
        assert_eq!(tags["EXIF:XResolution"], 240, "{name}");
        assert_eq!(tags["XMP:Title"], "Harbour", "{name}");
        assert_eq!(tags["IPTC:Keywords"] == "boats", !name.contains("webp"), "{name}");
        assert!(tags.to_string().contains("dusk"), "{name}");
        assert!(!tags.to_string().contains("Thumbnail") && !tags.to_string().contains("Warning"), "{tags}");
    }
    sandbox.exiftool("-b -ICC_Profile -w %d%f-%e.icc out");
    let profiles: Vec<String> = sandbox.list("out").into_iter().filter(|name| name.ends_with("icc")).collect();
    assert_eq!(profiles.len(), 16);
    assert!(profiles.iter().all(|name| sandbox.read(&format!("out/{name}")) == sandbox.read("wide.icc")));
}

#[test]
fn an_orientation_that_tiff_does_not_have_is_written_as_upright() {
    if !has_exiftool() {
        return;
    }
    let sandbox = Sandbox::with(&["a.jpg"]);
    sandbox.exiftool("a.jpg -overwrite_original -Orientation#=0");
    assert_eq!(sandbox.exiftool("-s3 -Orientation# a.jpg").trim(), "0");
    sandbox.run(&format!("a.jpg -o a.tif {KNOWN}")).ok();
    assert_eq!(sandbox.exiftool("-s3 -Orientation# a.tif").trim(), "1");
}

#[test]
fn stripping_keeps_colour_and_orientation_only() {
    if !has_exiftool() {
        return;
    }
    let sandbox = tagged();
    for extension in EXTENSIONS {
        sandbox.run(&format!("full.jpg -o bare.{extension} --strip-metadata {KNOWN}")).ok();
        let tags = sandbox.exiftool(&format!("-s -n bare.{extension}"));
        assert!(
            ["Acme", "GPS", "Harbour", "boats", "dusk", "Exposure"].iter().all(|word| !tags.contains(word)),
            "{tags}"
        );
        assert!(
            tags.contains("Adobe RGB")
                && tags.lines().any(|line| line.starts_with("Orientation") && line.ends_with('6'))
        );
    }
}

#[test]
fn resolution_and_large_xmp_reach_other_formats() {
    if !has_exiftool() {
        return;
    }
    let sandbox = Sandbox::with(&["a.png"]);
    sandbox.write("long.txt", "x".repeat(150_000));
    sandbox.exiftool("a.png -PixelsPerUnitX=11811 -PixelsPerUnitY=11811 -PixelUnits=meters -XMP:Description<=long.txt");
    for extension in ["jpg", "tif", "webp"] {
        sandbox.run(&format!("a.png -o b.{extension} {KNOWN}")).ok();
        assert_eq!(sandbox.exiftool(&format!("-s3 -XResolution b.{extension}")).trim(), "300");
        assert_eq!(sandbox.exiftool(&format!("-b -XMP:Description b.{extension}")).len(), 150_000);
    }
}

/// A picture as a viewer shows it.
fn displayed(sandbox: &Sandbox, name: &str) -> DynamicImage {
    let mut decoder = ImageReader::open(sandbox.path(name)).unwrap().into_decoder().unwrap();
    let orientation = decoder.orientation().unwrap();
    let mut image = DynamicImage::from_decoder(decoder).unwrap();
    image.apply_orientation(orientation);
    image
}

#[test]
fn kernels_act_as_displayed_in_all_eight_orientations() {
    let sandbox = Sandbox::new();
    sandbox.save("sharp.png", &scene(64, 48).to_luma8().into());
    sandbox.run("blur sharp.png -o blurred.png --kernel k.csv --save-kernel clean.csv").ok();
    sandbox.run(&format!("blurred.png -o restored.png --light linear {KNOWN}")).ok();
    for tag in 1..=8 {
        for name in ["sharp", "blurred"] {
            let mut stored = sandbox.open(&format!("{name}.png"));
            stored.apply_orientation(Orientation::from_exif([1, 2, 3, 4, 5, 8, 7, 6][tag - 1]).unwrap());
            let size = (stored.width() as u16, stored.height() as u16);
            let file = tiff(size, &[(258, &[8]), (262, &[1]), (274, &[tag as u16])], stored.as_bytes());
            sandbox.write(format!("{name}.tif"), file);
        }
        sandbox.run("blur sharp.tif -o b.png --kernel k.csv --overwrite").ok();
        assert!(displayed(&sandbox, "b.png") == sandbox.open("blurred.png"), "orientation {tag}");
        sandbox.run(&format!("blurred.tif -o r.png --light linear --save-kernel r.csv --overwrite {KNOWN}")).ok();
        assert!(psnr(&displayed(&sandbox, "r.png"), &sandbox.open("restored.png")) > 36.0, "orientation {tag}");
        assert_eq!(sandbox.read("r.csv"), sandbox.read("clean.csv"), "orientation {tag}");
    }
}

#[test]
fn the_profile_or_the_gamma_chunk_decides_what_linear_light_is() {
    let sandbox = Sandbox::new();
    sandbox.write("half.csv", "1,1\n");
    let stripes = GrayImage::from_fn(8, 1, |x, _| [255 * (x % 2) as u8].into());
    let mean = |name: &str, set: &dyn Fn(&mut png::Info)| {
        let (mut file, mut info) = (Vec::new(), png::Info::with_size(8, 1));
        set(&mut info);
        png::Encoder::with_info(&mut file, info).unwrap().write_header().unwrap().write_image_data(&stripes).unwrap();
        // By way of TIFF, which must be told the same.
        sandbox.pipe(&format!("blur - -o {name}.tif {COPY}"), &file).ok();
        sandbox.run(&format!("blur {name}.tif --kernel half.csv")).ok();
        sandbox.open(&format!("{name}-blurred.tif")).to_luma8()[(4, 0)][0]
    };
    assert_eq!(mean("untagged", &|_| {}), 188);
    let profile = ColorProfile::new_gray_with_gamma(1.8).encode().unwrap();
    assert!(mean("profile", &|info| info.icc_profile = Some(profile.clone().into())).abs_diff(173) <= 1);
    assert!(mean("gamma", &|info| info.source_gamma = Some(png::ScaledFloat::new(1.0))).abs_diff(128) <= 1);
}

#[test]
fn colours_named_without_a_profile_get_one_in_another_format() {
    if !has_exiftool() {
        return;
    }
    let sandbox = Sandbox::with(&["adobe.jpg", "p3.png"]);
    sandbox.exiftool("adobe.jpg -ColorSpace#=65535 -InteropIndex#=R03");
    let (mut file, pixels) = (Vec::new(), scene(64, 48).to_luma8());
    let mut encoder = png::Encoder::new(&mut file, 16, 16);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header().unwrap();
    writer.write_chunk(png::chunk::ChunkType(*b"cICP"), &[12, 13, 0, 1]).unwrap();
    writer.write_chunk(png::chunk::ChunkType(*b"caBX"), b"signed").unwrap();
    writer.write_image_data(&pixels.as_raw()[..16 * 16 * 3]).unwrap();
    writer.finish().unwrap();
    sandbox.write("p3.png", file);
    for (name, wanted) in [("adobe.jpg", ColorProfile::new_adobe_rgb()), ("p3.png", ColorProfile::new_display_p3())] {
        for extension in EXTENSIONS {
            let run = sandbox.run(&format!("blur {name} -o out.{extension} --overwrite {COPY}")).ok();
            assert_eq!(run.stderr.contains("C2PA"), name == "p3.png");
            let profile = sandbox
                .command("exiftool", ["-b", "-ICC_Profile", &format!("out.{extension}")])
                .output()
                .unwrap()
                .stdout;
            if name.ends_with(extension) {
                assert!(profile.is_empty(), "its own format needs none");
                continue;
            }
            let (found, wanted) =
                (ColorProfile::new_from_slice(&profile).unwrap().green_colorant, wanted.green_colorant);
            assert!((found.x - wanted.x).abs() + (found.y - wanted.y).abs() < 2e-3, "{name} as {extension}");
        }
    }
}

#[test]
fn a_comment_in_any_script_is_kept() {
    if !has_exiftool() {
        return;
    }
    let sandbox = Sandbox::new();
    for description in ["", "-ImageDescription=Harbour"] {
        sandbox.save("a.jpg", &scene(64, 48));
        sandbox.exiftool(&format!("a.jpg -overwrite_original -Comment=Été_写真 {description}"));
        for (from, to) in [("a.jpg", "b.png"), ("b.png", "b.jpg"), ("a.jpg", "b.tif"), ("a.jpg", "b.webp")] {
            sandbox.run(&format!("blur {from} -o {to} --overwrite {COPY}")).ok();
            let found = sandbox.exiftool(&format!("-s3 -Comment -UserComment -ImageDescription {to}"));
            assert!(found.lines().any(|line| line == "Été_写真"), "{to}: {found}");
            assert_eq!(found.lines().any(|line| line == "Harbour"), !description.is_empty());
        }
    }
}

#[test]
fn small_properties_stay_in_the_standard_xmp_packet() {
    if !has_exiftool() {
        return;
    }
    let sandbox = Sandbox::with(&["a.png"]);
    sandbox.write("long.txt", "x".repeat(150_000));
    sandbox.exiftool("a.png -XMP:Rating=5 -XMP:Description<=long.txt");
    for (from, to) in [("a.png", "b.jpg"), ("b.jpg", "c.jpg"), ("c.jpg", "d.tif")] {
        assert!(!sandbox.run(&format!("blur {from} -o {to} {COPY}")).ok().stderr.contains("warning"));
        assert_eq!(sandbox.exiftool(&format!("-b -XMP:Description -XMP:Rating {to}")).len(), 150_001, "{to}");
        assert_eq!(
            sandbox.exiftool(&format!("-s3 -a -HasExtendedXMP {to}")).lines().count(),
            usize::from(to != "d.tif")
        );
    }
    let standard = image::codecs::jpeg::JpegDecoder::new(std::io::Cursor::new(sandbox.read("c.jpg")));
    assert!(String::from_utf8(standard.unwrap().xmp_metadata().unwrap().unwrap()).unwrap().contains("Rating"));
}
