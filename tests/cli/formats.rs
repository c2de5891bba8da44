//! Pixels in and out of every format.

use std::io::Cursor;

use image::{DynamicImage, ImageFormat, Rgb, Rgb32FImage, Rgba, RgbaImage};
use jpeg_encoder::ColorType;

use crate::support::*;

#[test]
fn depth_and_channels_are_kept_where_the_format_can() {
    let (sandbox, scene) = (Sandbox::new(), scene(37, 70));
    let mut clear = scene.to_rgba16();
    clear
        .enumerate_pixels_mut()
        .for_each(|(x, y, pixel)| *pixel = Rgba([pixel[0] + 1, pixel[1], 7, (1 + x * y * 20) as u16]));
    let clear = DynamicImage::from(clear);
    let images: [DynamicImage; 8] = [
        scene.to_luma8().into(),
        clear.to_luma_alpha8().into(),
        scene.clone(),
        clear.to_rgba8().into(),
        clear.to_luma16().into(),
        clear.to_luma_alpha16().into(),
        clear.to_rgb16().into(),
        clear,
    ];
    for (index, image) in images.iter().enumerate() {
        sandbox.save(&format!("{index}.png"), image);
        sandbox.run(&format!("blur {index}.png -o {index}.tif {COPY}")).ok();
        let run = sandbox.run(&format!("blur {index}.tif -o back{index}.png --json {COPY}")).ok();
        assert_eq!(run.json()[0]["warnings"].as_array().unwrap().len(), 0);
        assert!(sandbox.open(&format!("back{index}.png")) == *image, "{:?}", image.color());
    }
    assert!(sandbox.open("7.tif") == images[7]);
    sandbox.run(&format!("blur 3.png -o 3.webp {COPY}")).ok();
    sandbox.run(&format!("blur 3.webp -o webp.png {COPY}")).ok();
    assert!(sandbox.open("webp.png") == images[3]);
}

#[test]
fn what_a_format_cannot_hold_is_said() {
    let sandbox = Sandbox::new();
    sandbox.save("deep.png", &scene(40, 40).to_rgb16().into());
    sandbox.save("clear.png", &RgbaImage::from_pixel(40, 40, Rgba([0, 0, 0, 51])).into());
    sandbox.run(&format!("blur deep.png -o deep.webp {COPY}")).ok().says("8 bits, not 16");
    assert!(sandbox.open("deep.webp") == scene(40, 40));
    sandbox.run(&format!("blur clear.png -o clear.jpg {COPY}")).ok().says("no transparency");
    assert_eq!(sandbox.open("clear.jpg").to_rgb8()[(9, 9)], Rgb([204; 3]));
    sandbox.save("wide.png", &scene(16_400, 1));
    sandbox.run(&format!("wide.png -o wide.webp {KNOWN}")).fails("at most 16383");
}

#[test]
fn floats_beyond_white_survive_and_nan_is_refused_only_beside_alpha() {
    let sandbox = Sandbox::new();
    let mut floats = Rgb32FImage::from_pixel(48, 48, Rgb([7.5, 0.5, -0.25]));
    sandbox.save("hdr.tif", &floats.clone().into());
    sandbox.run(&format!("hdr.tif {KNOWN}")).ok();
    assert!(psnr(&sandbox.open("hdr-deblurred.tif"), &floats.clone().into()) > 40.0);
    sandbox.run(&format!("hdr.tif -o hdr.png {KNOWN}")).ok().says("clipped");
    floats[(3, 5)][1] = f32::NAN;
    sandbox.save("hole.tif", &floats.clone().into());
    sandbox.run(&format!("hole.tif {KNOWN}")).ok();
    assert!(sandbox.open("hole-deblurred.tif").into_rgb32f()[(3, 5)][1].is_nan());
    let with_alpha = floats.pixels().flat_map(|pixel| [pixel[0], pixel[1], pixel[2], 1.0]).collect();
    sandbox.save("nan.tif", &image::Rgba32FImage::from_raw(48, 48, with_alpha).unwrap().into());
    sandbox.run(&format!("nan.tif {KNOWN}")).fails("x = 3, y = 5 is NaN");
}

#[test]
fn hidden_pixels_do_not_bleed() {
    let sandbox = Sandbox::new();
    let pixel = |x, _| if x < 32 { Rgba([100, 100, 100, 255]) } else { Rgba([255, 0, 0, 0]) };
    sandbox.save("a.png", &RgbaImage::from_fn(64, 48, pixel).into());
    sandbox.run(&format!("a.png {KNOWN}")).ok();
    for (x, _, found) in sandbox.open("a-deblurred.png").to_rgba8().enumerate_pixels() {
        assert_eq!(found[3], pixel(x, 0)[3]);
        assert!(x >= 32 || found.0[..3].iter().all(|value| value.abs_diff(100) <= 2), "{found:?} at {x}");
    }
}

#[test]
fn jpeg_flavours_are_read_and_written() {
    let (sandbox, scene) = (Sandbox::new(), scene(83, 150));
    let inks: Vec<u8> = scene.as_bytes().chunks(3).flat_map(|p| [!p[0], !p[1], !p[2], 0]).collect();
    let rgb =
        |set: fn(&mut jpeg_encoder::Encoder<&mut Vec<u8>>)| jpeg(scene.as_bytes(), (83, 150), ColorType::Rgb, set);
    let baseline = rgb(|_| {});
    for (name, file) in [
        ("progressive", rgb(|encoder| encoder.set_progressive(true))),
        ("scan-a-colour", rgb(|encoder| encoder.set_optimized_huffman_tables(true))),
        ("restarts", rgb(|encoder| encoder.set_restart_interval(11))),
        ("subsampled", rgb(|encoder| encoder.set_sampling_factor(jpeg_encoder::SamplingFactor::F_2_2))),
        ("cmyk", jpeg(&inks, (83, 150), ColorType::Cmyk, |_| {})),
        ("ycck", jpeg(&inks, (83, 150), ColorType::CmykAsYcck, |_| {})),
        ("no-end", baseline[..baseline.len() - 2].to_vec()),
        ("no-last-bits", baseline[..baseline.len() - 3].to_vec()),
        ("video", [&baseline[..], b"\0\0\0\x18ftypmp42\xFF\xD9"].concat()),
    ] {
        sandbox.write(format!("{name}.jpg"), file);
        let run = sandbox.run(&format!("blur {name}.jpg {COPY}")).ok();
        assert!(psnr(&sandbox.open(&format!("{name}-blurred.jpg")), &scene) > 33.0, "{name}");
        assert_eq!(run.stderr.contains("warning"), ["cmyk", "ycck"].contains(&name), "{}", run.stderr);
    }
    sandbox.save("grey.jpg", &scene.to_luma8().into());
    sandbox.run(&format!("blur grey.jpg {COPY}")).ok();
    assert_eq!(sandbox.open("grey-blurred.jpg").color(), image::ColorType::L8);
    assert!(psnr(&sandbox.open("grey-blurred.jpg"), &sandbox.open("grey.jpg")) > 40.0);
}

#[test]
fn jpeg_is_no_coarser_than_its_input_unless_asked() {
    let sandbox = Sandbox::new();
    let luma_steps = |name: &str| {
        let file = sandbox.read(name);
        file[file.windows(2).position(|marker| marker == [0xFF, 0xDB]).unwrap() + 5..][..64].to_vec()
    };
    for quality in [60, 98] {
        sandbox.write("a.jpg", jpeg(scene(64, 48).as_bytes(), (64, 48), ColorType::Rgb, |e| e.set_quality(quality)));
        sandbox.run(&format!("a.jpg -o b.jpg --overwrite {KNOWN}")).ok();
        assert!(luma_steps("b.jpg").iter().zip(luma_steps("a.jpg")).all(|(&written, read)| written <= read));
    }
    assert_eq!(luma_steps("b.jpg"), luma_steps("a.jpg"));
    sandbox.run(&format!("a.jpg -o c.jpg --quality 50 {KNOWN}")).ok();
    assert_eq!(luma_steps("c.jpg")[..3], [16, 11, 12]);
}

#[test]
fn tiff_flavours_are_read() {
    let sandbox = Sandbox::new();
    let mut palette = [0; 48];
    (palette[1], palette[16 + 2]) = (65535, 65535);
    let check = |tags: &[(u16, &[u16])], strip: &[u8], wanted: [u8; 8]| {
        sandbox.write("a.tif", tiff((2, 1), tags, strip));
        sandbox.run(&format!("blur a.tif -o a.png --overwrite {COPY}")).ok();
        assert_eq!(sandbox.open("a.png").to_rgba8().into_raw(), wanted, "{tags:?}");
    };
    let red_green = [255, 0, 0, 255, 0, 255, 0, 255];
    check(&[(258, &[4]), (262, &[3]), (320, &palette)], &[0x12], red_green);
    check(&[(258, &[8; 4]), (262, &[5]), (277, &[4])], &[0, 255, 255, 0, 255, 0, 255, 0], red_green);
    check(&[(258, &[8; 4]), (262, &[2]), (277, &[4]), (338, &[0])], &[255, 0, 0, 9, 0, 255, 0, 9], red_green);
    check(&[(258, &[1]), (262, &[0])], &[0x80], [0, 0, 0, 255, 255, 255, 255, 255]);
    check(
        &[(258, &[8; 2]), (262, &[1]), (277, &[2]), (338, &[1])],
        &[20, 51, 9, 255],
        [100, 100, 100, 51, 9, 9, 9, 255],
    );
    let mut planes = [0; 3 * 256];
    (planes[0], planes[256 + 1]) = (255, 255);
    let tiles: [(u16, &[u16]); 5] = [(284, &[2]), (322, &[16]), (323, &[16]), (324, &[8, 264, 520]), (325, &[256; 3])];
    check(&[&tiles[..], &[(258, &[8; 3]), (262, &[2]), (277, &[3])]].concat(), &planes, red_green);
    let doubles = [0.2_f64.to_le_bytes(), 1.0_f64.to_le_bytes()].concat();
    check(&[(258, &[64]), (262, &[1]), (339, &[3])], &doubles, [51, 51, 51, 255, 255, 255, 255, 255]);
}

#[test]
fn the_content_decides_the_format() {
    let sandbox = Sandbox::with(&["a.png", "b.jpg"]);
    sandbox.write("in/really-png.jpg", sandbox.read("a.png"));
    sandbox.write("in/LOUD.JPEG", sandbox.read("b.jpg"));
    sandbox.write("in/bare", sandbox.read("b.jpg"));
    sandbox.run(&format!("in -o out {KNOWN}")).ok();
    assert_eq!(sandbox.list("out"), ["LOUD-deblurred.JPEG", "bare-deblurred.jpg", "really-png-deblurred.png"]);
    assert_eq!(image::guess_format(&sandbox.read("out/really-png-deblurred.png")).unwrap(), ImageFormat::Png);
}

#[test]
fn files_that_are_not_read_are_named() {
    let sandbox = Sandbox::new();
    let mut pages = Cursor::new(Vec::new());
    let mut encoder = tiff::encoder::TiffEncoder::new(&mut pages).unwrap();
    (0..2).for_each(|_| encoder.write_image::<tiff::encoder::colortype::Gray8>(1, 1, &[0]).unwrap());
    let mut animation = Vec::new();
    let mut encoder = png::Encoder::new(&mut animation, 1, 1);
    encoder.set_animated(2, 0).unwrap();
    let mut writer = encoder.write_header().unwrap();
    (0..2).for_each(|_| writer.write_image_data(&[0]).unwrap());
    writer.finish().unwrap();
    for (bytes, cause) in [
        (b"\0\0\0\x18ftypheic\0\0\0\0".to_vec(), "HEIC"),
        (b"II*\0\x10\0\0\0CR\x02\0".to_vec(), "camera RAW"),
        (tiff((1, 1), &[(262, &[2]), (50706, &[1])], &[0]), "camera RAW"),
        (b"\0\0\0\x18ftypavif".to_vec(), "AVIF files are not read"),
        (b"GIF89a".to_vec(), "GIF"),
        (pages.into_inner(), "multi-page TIFF of 2 pages"),
        (animation, "animated PNG of 2 frames"),
        (tiff((60_000, 60_000), &[(262, &[1])], &[0]), "the limit is 500 MP"),
        (b"dear diary".to_vec(), "not a JPEG, PNG, TIFF, WebP"),
        (Vec::new(), "empty"),
    ] {
        sandbox.write("a.jpg", bytes);
        sandbox.run(&format!("a.jpg -o out/ {KNOWN}")).fails(cause).says("a.jpg");
    }
    sandbox.run("missing.jpg").fails("missing.jpg");
    assert!(sandbox.list("out").is_empty());
}

#[test]
fn a_file_cut_short_or_over_the_limit_is_an_error() {
    let sandbox = Sandbox::with(&["a.jpg", "a.png", "a.tif", "a.webp"]);
    sandbox.write("b.jpg", jpeg(scene(64, 48).as_bytes(), (64, 48), ColorType::Rgb, |e| e.set_progressive(true)));
    for name in ["a.jpg", "b.jpg", "a.png", "a.tif", "a.webp"] {
        let file = sandbox.read(name);
        sandbox.pipe(&format!("- {KNOWN}"), &file[..file.len() * 3 / 4]).fails("cut short");
        sandbox.run(&format!("{name} --max-megapixels 0.003 {KNOWN}")).fails("--max-megapixels");
    }
    // A repair tool has put an end marker on it.
    let file = sandbox.read("a.jpg");
    sandbox.pipe(&format!("- {KNOWN}"), &[&file[..file.len() * 3 / 4], &[0xFF, 0xD9]].concat()).fails("cut short");
}
