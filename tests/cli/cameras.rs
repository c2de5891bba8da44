//! Formats that are only read: camera RAW, HEIC and JPEG XL.

use image::{DynamicImage, Rgb, RgbImage};

use crate::support::*;

const WHITE: f32 = 4000.0;
const BLACK: f32 = 200.0;

/// A DNG of 12 bits, turned a quarter, whose sensor sees sRGB's red at half strength and its blue at 0.8.
fn dng(width: u32, height: u32, light: impl Fn(u32, u32) -> [f32; 3]) -> Vec<u8> {
    dng_with(width, height, light, |_| {})
}

/// A tag's number, type, count and bytes.
type Tag = (u16, (u16, u32, Vec<u8>));

/// The same with a `change` to its tags.
fn dng_with(width: u32, height: u32, light: impl Fn(u32, u32) -> [f32; 3], change: impl Fn(&mut Vec<Tag>)) -> Vec<u8> {
    let sample = |index: u32| {
        let (x, y) = (index % width, index / width);
        let colour = (x % 2 + y % 2) as usize;
        (BLACK + (WHITE - BLACK) * (light(x, y)[colour] * [0.5, 1.0, 0.8][colour]).min(1.0)) as u16
    };
    let data: Vec<u8> = (0..width * height).flat_map(|index| sample(index).to_le_bytes()).collect();
    let long = |value: u32| (4_u16, 1_u32, value.to_le_bytes().to_vec());
    let short = |value: u16| (3, 1, value.to_le_bytes().to_vec());
    let ratios = |kind: u16, values: &[f32]| {
        let pair = |value: &f32| [((value * 1e4) as i32).to_le_bytes(), 10_000_i32.to_le_bytes()].concat();
        (kind, values.len() as u32, values.iter().flat_map(pair).collect())
    };
    let from_xyz = [1.6203, -0.7686, -0.2493, -0.9689, 1.8758, 0.0415, 0.0446, -0.1632, 0.8456];
    let mut tags = vec![
        (256, long(width)),
        (257, long(height)),
        (258, short(16)),
        (259, short(1)),
        (262, short(32803)),
        (271, (2, 5, b"Acme\0".into())),
        (273, long(8)),
        (274, short(6)),
        (277, short(1)),
        (278, long(height)),
        (279, long(data.len() as u32)),
        (33421, (3, 2, vec![2, 0, 2, 0])),
        (33422, (1, 4, vec![0, 1, 1, 2])),
        (50706, (1, 4, vec![1, 4, 0, 0])),
        (50714, short(BLACK as u16)),
        (50717, short(WHITE as u16)),
        (50721, ratios(10, &from_xyz)),
        (50728, ratios(5, &[0.5, 1.0, 0.8])),
        (50778, short(21)),
    ];
    change(&mut tags);
    tags.sort();
    let (mut file, mut table) = ([b"II*\0\0\0\0\0", &data[..]].concat(), vec![tags.len() as u8, 0]);
    for (tag, (kind, count, mut field)) in tags {
        if field.len() > 4 {
            let offset = (file.len() as u32).to_le_bytes().into();
            file.extend(std::mem::replace(&mut field, offset));
            file.resize(file.len().next_multiple_of(2), 0);
        }
        field.resize(4, 0);
        table.extend([&tag.to_le_bytes()[..], &kind.to_le_bytes(), &count.to_le_bytes(), &field].concat());
    }
    let start = (file.len() as u32).to_le_bytes();
    file[4..8].copy_from_slice(&start);
    [file, table, vec![0; 4]].concat()
}

#[test]
fn raw_is_developed_as_a_camera_would_with_its_clipping_level_at_white() {
    let sandbox = Sandbox::new();
    let patches = [[0.5, 0.214, 0.05], [0.6; 3], [0.2, 3.0, 0.2], [5.0; 3], [0.02, 0.55, 1.2]];
    sandbox.write("a.dng", dng(160, 32, |x, _| patches[x as usize / 32]));
    sandbox.run(&format!("blur a.dng {COPY}")).ok().says("the result is a 16-bit TIFF");
    let DynamicImage::ImageRgb16(result) = sandbox.open("a-blurred.tif") else { panic!("not 16 bits") };
    // The second is a scene's white, and the last a blue lamp, which is not cyan.
    for (patch, wanted) in (0..).zip([[240_u16, 198, 91], [245; 3], [193, 255, 193], [255; 3], [234, 243, 255]]) {
        let found = result[(32 * patch + 16, 16)].0;
        assert!(found.iter().zip(wanted).all(|(found, wanted)| (found / 257).abs_diff(wanted) <= 2), "{found:?}");
    }
    if has_exiftool() {
        let tags =
            sandbox.exiftool("-s3 -n -FileType -Make -Orientation -ProfileDescription -DNGVersion a-blurred.tif");
        assert_eq!(tags, "TIFF\nAcme\n6\nsRGB IEC61966-2.1\n");
    }
    sandbox.run(&format!("blur a-blurred.tif -o again.tif {COPY}")).ok();
    assert!(sandbox.open("again.tif").into_rgb16() == result);
    sandbox.run(&format!("a.dng --max-megapixels 0.004 {KNOWN}")).fails("--max-megapixels");
}

#[test]
fn raw_is_deblurred_in_linear_light_and_never_copied() {
    let sandbox = Sandbox::new();
    let scene = scene(96, 96).to_rgb32f();
    sandbox.write("a.dng", dng(96, 96, |x, y| scene[(x, y)].0));
    assert_eq!(sandbox.run(&format!("a.dng --json {KNOWN}")).ok().json()[0]["light"], "linear");
    sandbox.write("flat.dng", dng(96, 96, |_, _| [0.3; 3]));
    sandbox.run("flat.dng --backend cpu").exits(3).says("only converted to TIFF");
    assert_eq!(sandbox.open("flat-deblurred.tif").color(), image::ColorType::Rgb16);
}

#[test]
fn a_raw_file_and_the_jpeg_beside_it_do_not_clash() {
    let sandbox = Sandbox::with(&["in/a.jpg"]);
    sandbox.write("in/a.DNG", dng(64, 48, |_, _| [0.3; 3]));
    sandbox.run(&format!("in -o one {KNOWN}")).ok();
    assert_eq!(sandbox.list("one"), ["a-deblurred.jpg", "a-deblurred.tif"]);
    sandbox.run(&format!("in -o two --format png --save-kernel two {KNOWN}")).ok();
    assert_eq!(sandbox.list("two"), ["a-deblurred.png", "a-dng-deblurred.png", "a-dng-kernel.csv", "a-kernel.csv"]);

    // A result that was written for one of them alone does not pass for the other's.
    let resume = format!("in -o three --format png --skip-existing {KNOWN}");
    sandbox.run(&format!("in/a.DNG -o three --format png {KNOWN}")).ok();
    sandbox.run(&resume).exits(1).says("may be the result of another photo");
    std::fs::remove_file(sandbox.path("three/a-deblurred.png")).unwrap();
    sandbox.run(&resume).ok();
    sandbox.run(&resume).ok();
    assert_eq!(sandbox.list("three"), ["a-deblurred.png", "a-dng-deblurred.png"]);
}

#[test]
fn odd_raw_files_are_stretched_warned_of_and_never_replaced() {
    let sandbox = Sandbox::new();
    let with = |change: &dyn Fn(&mut Vec<Tag>)| dng_with(64, 48, |x, _| [x as f32 / 64.0; 3], change);
    sandbox.write("raw.tif", with(&|_| {}));
    sandbox.run(&format!("--in-place --overwrite raw.tif {KNOWN}")).fails("it is not replaced");
    sandbox.write("dull.dng", with(&|tags| tags.retain(|tag| tag.0 != 50721)));
    sandbox.run(&format!("blur dull.dng {COPY}")).ok().says("colour matrix is unknown");
    for (scale, size) in [([2_u32, 1, 1, 1], (128, 48)), ([1, 1, 3, 2], (64, 72))] {
        sandbox.write("a.dng", with(&|tags| tags.push((50718, (5, 2, scale.map(u32::to_le_bytes).concat())))));
        sandbox.run(&format!("blur a.dng --overwrite {COPY}")).ok();
        assert_eq!(sandbox.open("a-blurred.tif").to_rgb8().dimensions(), size);
    }
    let packet = "<x:xmpmeta xmlns:x='adobe:ns:meta/'><rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#'>\
        <rdf:Description xmlns:c='http://ns.adobe.com/camera-raw-settings/1.0/' xmlns:d='http://purl.org/dc/elements/1.1/' \
        c:Exposure='2' d:format='image/dng' d:source='Acme'/></rdf:RDF></x:xmpmeta>";
    sandbox.write("set.dng", with(&|tags| tags.push((700, (1, packet.len() as u32, packet.into())))));
    sandbox.run(&format!("blur set.dng {COPY}")).ok();
    let result = String::from_utf8_lossy(&sandbox.read("set-blurred.tif")).into_owned();
    assert!(result.contains("d:source") && !result.contains("c:Exposure") && !result.contains("image/dng"));
}

#[test]
fn a_jpeg_xls_gain_map_is_named() {
    let boxed = |kind: &[u8; 4], body: &[u8]| [&(8 + body.len() as u32).to_be_bytes(), kind, body].concat();
    let stream = include_bytes!("data/lossless.jxl");
    let start = [boxed(b"JXL ", b"\r\n\x87\n"), boxed(b"ftyp", b"jxl \0\0\0\0jxl "), boxed(b"jxlc", stream)].concat();
    let file = [if stream[0] == 0xFF { start } else { stream.to_vec() }, boxed(b"jhgm", &[0; 20])].concat();
    Sandbox::new().pipe(&format!("blur - -o a.png {COPY}"), &file).ok().says("gain map");
}

/// What the files in `data` show.
fn quarters() -> DynamicImage {
    let colours = [[200, 40, 40], [40, 200, 40], [40, 40, 200], [128; 3]];
    RgbImage::from_fn(64, 32, |x, y| Rgb(colours[(x / 32 + y / 16 * 2) as usize])).into()
}

#[test]
fn heic_and_jpeg_xl_come_out_upright_in_the_nearest_format() {
    let sandbox = Sandbox::new();
    let mut files: Vec<(&str, &[u8], &str, f32)> = vec![
        ("lossless.jxl", include_bytes!("data/lossless.jxl"), "png", 99.0),
        ("lossy.jxl", include_bytes!("data/lossy.jxl"), "jpg", 28.0),
        ("deep.jxl", include_bytes!("data/deep.jxl"), "tif", 99.0),
    ];
    if cfg!(feature = "heic") {
        files.push(("turned.heic", include_bytes!("data/turned.heic"), "jpg", 28.0));
        files.push(("deep.heic", include_bytes!("data/deep.heic"), "tif", 28.0));
    }
    for (name, bytes, extension, least) in files {
        sandbox.write(name, bytes);
        let run = sandbox
            .run(&format!("blur {name} --json --overwrite {COPY}"))
            .ok()
            .says("is not written, so the result is a");
        let output = run.json()[0]["output"].as_str().unwrap().to_owned();
        assert!(output.ends_with(extension) && psnr(&sandbox.open(&output), &quarters()) > least, "{name}");
        assert_eq!(sandbox.open(&output).color() == image::ColorType::Rgb16, extension == "tif");
        sandbox.run(&format!("{name} --max-megapixels 0.002 {KNOWN}")).fails("--max-megapixels");
        sandbox.pipe(&format!("- {KNOWN}"), &bytes[..bytes.len() - 12]).fails("cut short");
    }
    if cfg!(feature = "heic") && has_exiftool() {
        let tags = sandbox.exiftool("-s3 -n -Make -Orientation -ICC_Profile:ProfileDescription turned-blurred.jpg");
        assert_eq!(tags, "Acme\n1\nH.273 primaries 12, transfer 13\n");
    }
}

#[cfg(feature = "heic")]
#[test]
fn a_heic_keeps_its_transparency() {
    let sandbox = Sandbox::new();
    let mut clear = quarters().to_rgba8();
    clear.enumerate_pixels_mut().for_each(|(x, _, pixel)| pixel[3] = if x < 32 { 255 } else { 100 });
    sandbox.write("a.heic", heifer::encode_rgba8(64, 32, &clear, &heifer::EncodeOptions::default()).unwrap());
    sandbox.run(&format!("blur a.heic {COPY}")).ok().says("the result is a PNG");
    let found = sandbox.open("a-blurred.png").to_rgba8();
    assert!([(8, 8), (48, 24)].iter().all(|&at| found[at].0.iter().zip(clear[at].0).all(|(a, b)| a.abs_diff(b) < 6)));
}

#[cfg(feature = "heic")]
#[test]
fn a_heics_stream_has_a_say_in_its_colours() {
    let sandbox = Sandbox::new();
    let place = |file: &[u8], word: &[u8; 4]| file.windows(4).position(|found| found == word).unwrap();
    let mut file = include_bytes!("data/turned.heic").to_vec();
    let colours = place(&file, b"nclx");
    file[colours + 10] ^= 0x80;
    sandbox.pipe(&format!("blur - -o range.png {COPY}"), &file).ok().says("limited range");
    // With the box made unknown, only the stream says that the primaries are P3's.
    file[colours - 4..][..4].copy_from_slice(b"free");
    sandbox.pipe(&format!("blur - -o stream.jpg {COPY}"), &file).ok();
    assert!(sandbox.read("stream.jpg").windows(11).any(|word| word == b"ICC_PROFILE"));
}
