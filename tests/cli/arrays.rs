//! FITS and NumPy files.

use crate::support::*;

fn npy(kind: &str, column_major: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{kind}', 'fortran_order': {column_major}, 'shape': ({shape}), }}");
    [b"\x93NUMPY\x01\0\x76\0", format!("{header:117}\n").as_bytes(), data].concat()
}

/// One unit, from cards such as `NAXIS=2`.
fn fits(cards: &str, data: &[u8]) -> Vec<u8> {
    let card = |card: &str| card.split_once('=').map(|(key, value)| format!("{:80}", format!("{key:8}= {value:>20}")));
    let header = cards.split_whitespace().filter_map(card).collect::<String>() + "END";
    let mut file = [format!("{header:2880}").as_bytes(), data].concat();
    file.resize(file.len().next_multiple_of(2880), 0);
    file
}

fn big_endian(values: &[i16]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_be_bytes()).collect()
}

#[track_caller]
fn copy(sandbox: &Sandbox, file: &[u8], output: &str) -> Vec<u8> {
    sandbox.pipe(&format!("blur - -o {output} --overwrite {COPY}"), file).ok();
    sandbox.read(output)
}

#[test]
fn arrays_keep_their_type_and_axes() {
    let sandbox = Sandbox::new();
    let doubles: Vec<u8> = (0..30).flat_map(|value| (f64::from(value) * 64.0 - 99.5).to_le_bytes()).collect();
    let whole: Vec<u8> = (-15..15_i32).flat_map(i32::to_le_bytes).collect();
    for file in [
        npy("<f8", "False", "5, 6", &doubles),
        npy("<f8", "False", "3, 2, 5", &doubles),
        npy("<i4", "False", "5, 6, 1", &whole),
    ] {
        assert!(copy(&sandbox, &file, "a.npy") == file);
    }
    let rows = npy("<u2", "False", "2, 3", &[1, 0, 2, 0, 3, 0, 4, 0, 5, 0, 6, 0]);
    assert_eq!(copy(&sandbox, &npy(">u2", "True", "2, 3", &big_endian(&[1, 4, 2, 5, 3, 6])), "a.npy"), rows);
    copy(&sandbox, &npy("|u1", "False", "48, 64, 3", scene(64, 48).as_bytes()), "a.png");
    assert!(sandbox.open("a.png") == scene(64, 48));
    copy(&sandbox, &npy("<f4", "False", "1, 2", &[51_f32.to_le_bytes(), 255_f32.to_le_bytes()].concat()), "a.webp");
    assert_eq!(sandbox.open("a.webp").to_luma8().into_raw(), [51, 255]);
}

#[test]
fn fits_keeps_its_header_its_other_units_and_its_holes() {
    let sandbox = Sandbox::new();
    let cards = "XTENSION='IMAGE' BITPIX=16 NAXIS=2 NAXIS1=3 NAXIS2=2 BSCALE=0.5 BZERO=100 BLANK=-999 OBJECT='M31'";
    let file = |extra: &str| {
        let table = fits("XTENSION='TABLE' BITPIX=8 NAXIS=2 NAXIS1=4 NAXIS2=1", b"star");
        [
            fits("SIMPLE=T BITPIX=8 NAXIS=0", &[]),
            fits(&format!("{cards} {extra}"), &big_endian(&[1, -2, 3, -999, 5, 600])),
            table,
        ]
        .concat()
    };
    assert!(copy(&sandbox, &file("CHECKSUM='old'"), "a.fits") == file(""));
    let nan =
        fits("SIMPLE=T BITPIX=-32 NAXIS=2 NAXIS1=2 NAXIS2=1", &[f32::NAN.to_be_bytes(), 7_f32.to_be_bytes()].concat());
    assert!(copy(&sandbox, &nan, "a.fits") == nan);
}

#[test]
fn fits_is_shown_with_its_first_row_at_the_bottom() {
    let sandbox = Sandbox::new();
    for (order, shown) in [("", [2, 1]), ("ROWORDER='TOP-DOWN'", [1, 2])] {
        copy(&sandbox, &fits(&format!("SIMPLE=T BITPIX=8 NAXIS=2 NAXIS1=1 NAXIS2=2 {order}"), &[1, 2]), "a.png");
        assert_eq!(sandbox.open("a.png").as_bytes(), shown);
    }
    sandbox.save("deep.png", &scene(64, 48).to_rgb16().into());
    copy(&sandbox, &copy(&sandbox, &sandbox.read("deep.png"), "a.fits"), "back.png");
    assert!(sandbox.open("back.png") == sandbox.open("deep.png"));
    sandbox.run(&format!("a.fits --save-kernel k.fits {KNOWN}")).ok().says("first row");
    assert!(!sandbox.run("a.fits -o b.fits --kernel k.fits --backend cpu").ok().stderr.contains("warning"));
    copy(&sandbox, &copy(&sandbox, &turned_tiff(&scene(64, 48), 6), "a.npy"), "back.png");
    assert!(sandbox.open("back.png") == scene(64, 48));
    sandbox.run("a.npy --kernel k.fits --backend cpu").ok().says("first row");
}

#[test]
fn a_result_beyond_the_type_is_written_as_floats() {
    let sandbox = Sandbox::new();
    let stripes: Vec<i16> = (0..48 * 48).map(|index| if index % 12 < 6 { 32767 } else { 0 }).collect();
    sandbox.write("a.fits", fits("SIMPLE=T BITPIX=16 NAXIS=2 NAXIS1=48 NAXIS2=48", &big_endian(&stripes)));
    sandbox.write("a.npy", npy(">i2", "False", "48, 48", &big_endian(&stripes)));
    for (extension, mark) in [("fits", " -32 "), ("npy", "<f4")] {
        sandbox.run(&format!("a.{extension} {KNOWN}")).ok().says("written as floats");
        assert!(String::from_utf8_lossy(&sandbox.read(&format!("a-deblurred.{extension}"))[..160]).contains(mark));
    }
}

#[test]
fn arrays_that_are_no_picture_are_named() {
    let sandbox = Sandbox::new();
    for (file, cause) in [
        (npy("<c8", "False", "1, 1", &[0; 8]), "\"<c8\" is not read"),
        (npy("|u1", "False", "5, 5, 5", &[0; 125]), "shape [5, 5, 5]"),
        (npy("|u1", "False", "5, 5", &[0; 24]), "cut short"),
        (npy("|u1", "False", "50000, 50000", &[]), "--max-megapixels"),
        (fits("SIMPLE=T BITPIX=8 NAXIS=2 NAXIS1=50000 NAXIS2=50000", &[]), "--max-megapixels"),
        (fits("SIMPLE=T BITPIX=8 NAXIS=2 NAXIS1=90 NAXIS2=90", &[0]), "cut short"),
        (fits("SIMPLE=T BITPIX=8 NAXIS=3 NAXIS1=1 NAXIS2=1 NAXIS3=9", &[0]), "cube of 9"),
        (fits("SIMPLE=T BITPIX=8 NAXIS=2 NAXIS1=2 NAXIS2=2 BAYERPAT='RGGB'", &[0]), "Bayer"),
        (fits("SIMPLE=T BITPIX=8 NAXIS=0", &[]), "no picture"),
    ] {
        sandbox.pipe(&format!("- {KNOWN}"), &file).fails(cause);
    }
}

#[test]
fn pixels_with_no_value_come_back_as_they_were_and_spoil_no_other() {
    let sandbox = Sandbox::new();
    let mut values: Vec<f32> = scene(64, 48).to_luma32f().into_raw();
    let holes = [(70, f32::NAN), (900, f32::INFINITY), (2000, f32::NEG_INFINITY)];
    holes.iter().for_each(|&(at, value)| values[at] = value);
    let bytes = |order: fn(f32) -> [u8; 4]| values.iter().flat_map(|&value| order(value)).collect::<Vec<u8>>();
    sandbox.write("a.fits", fits("SIMPLE=T BITPIX=-32 NAXIS=2 NAXIS1=64 NAXIS2=48", &bytes(f32::to_be_bytes)));
    sandbox.write("a.npy", npy("<f4", "False", "48, 64", &bytes(f32::to_le_bytes)));
    sandbox.write("a.tif", tiff((64, 48), &[(258, &[32]), (262, &[1]), (339, &[3])], &bytes(f32::to_le_bytes)));
    for extension in ["fits", "npy", "tif"] {
        sandbox.run(&format!("a.{extension} {KNOWN}")).ok();
        let file = sandbox.read(&format!("a-deblurred.{extension}"));
        let (start, read): (usize, fn([u8; 4]) -> f32) = if extension == "fits" {
            (2880, f32::from_be_bytes)
        } else {
            (file.len() - 4 * values.len(), f32::from_le_bytes)
        };
        let mut result: Vec<f32> =
            file[start..].as_chunks().0[..values.len()].iter().map(|&bytes| read(bytes)).collect();
        for (at, value) in holes {
            assert_eq!(std::mem::take(&mut result[at]).to_string(), value.to_string(), "{extension}");
        }
        assert!(result.iter().all(|value| (-0.5..1.5).contains(value)) && result[1000] != values[1000], "{extension}");
    }
}

#[test]
fn a_geotiffs_no_data_is_neither_filled_nor_made() {
    let (sandbox, mut image) = (Sandbox::new(), scene(64, 48).to_luma8());
    for (x, y, pixel) in image.enumerate_pixels_mut() {
        // Dark lines beside bright ground come out black.
        pixel[0] = if x + y < 20 {
            0
        } else if x % 16 == 0 {
            1
        } else {
            pixel[0]
        };
    }
    // The text "0" has the bytes of this number.
    sandbox.write("a.tif", tiff((64, 48), &[(258, &[8]), (262, &[1]), (42113, &[u16::from(b'0')])], &image));
    sandbox.run(&format!("a.tif {KNOWN} --strength 3")).ok();
    let result = sandbox.open("a-deblurred.tif");
    assert!(!result.color().has_alpha() && result.as_bytes() != image.as_raw());
    assert!(result.as_bytes().iter().zip(image.iter()).all(|(new, old)| (*new == 0) == (*old == 0)));
}
