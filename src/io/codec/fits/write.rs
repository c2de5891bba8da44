//! Writing FITS.

use super::header::{BLOCK, Header};
use crate::Picture;
use crate::io::codec::array::{self, WIDENED};
use crate::io::metadata::{Metadata, Native, Number, directory::Order};

/// Cards that were true of the old values only.
const STALE: [&str; 4] = ["CHECKSUM", "DATASUM", "DATAMIN", "DATAMAX"];

pub fn encode(picture: &Picture, metadata: &Metadata, warnings: &mut Vec<String>) -> Vec<u8> {
    let (mut header, before, after) = match &metadata.native {
        Native::Fits(file) => (Header(file.cards.clone()), &file.before[..], &file.after[..]),
        _ => (new_header(picture), &[][..], &[][..]),
    };
    header.remove(&STALE);
    let (width, height, channels) = (picture.width(), picture.height(), picture.channels());
    if channels.has_alpha() && metadata.holes.is_none() {
        warnings.push("FITS holds no transparency: hidden pixels have no value, and the rest are opaque".into());
    }
    let row = header.row_order(height);
    // In the file's order, with NaN where there is none.
    let values = || {
        let pixels =
            move || (0..height).flat_map(move |y| (0..width).map(move |x| (row(y) * width + x) * channels.count()));
        let value = move |pixel: usize, plane: usize| match channels.has_alpha() {
            true if array::value(picture, pixel + channels.colours()) == 0.0 => f64::NAN,
            _ => array::value(picture, pixel + plane),
        };
        (0..channels.colours()).flat_map(move |plane| pixels().map(move |pixel| value(pixel, plane)))
    };
    let mut stored = header.stored().unwrap_or(Number::Float(4));
    let (mut zero, mut scale) = header.scaling();
    let mut blank = header.number("BLANK").filter(|_| !matches!(stored, Number::Float(_))).unwrap_or(f64::NAN);
    let fits = |value: f64| match value.is_nan() {
        true => stored.holds(blank),
        false => stored.holds((value - zero) / scale) && ((value - zero) / scale).round() != blank,
    };
    if !values().all(fits) {
        warnings.push(WIDENED.into());
        (stored, zero, scale, blank) = (Number::Float(4), 0.0, 1.0, f64::NAN);
        header.set("BITPIX", -32);
        header.remove(&["BZERO", "BSCALE", "BLANK"]);
    }
    let mut file = [before, &header.to_bytes()].concat();
    file.reserve(width * height * channels.colours() * stored.size() + BLOCK + after.len());
    for value in values() {
        stored.write(if value.is_nan() { blank } else { (value - zero) / scale }, Order::Big, &mut file);
    }
    file.resize(file.len().next_multiple_of(BLOCK), 0);
    file.extend_from_slice(after);
    file
}

fn new_header(picture: &Picture) -> Header {
    let mut header = Header(Vec::new());
    let number = if picture.channels().has_alpha() { Number::Float(4) } else { Number::of(picture) };
    let axes = [picture.width(), picture.height(), 3];
    let axes = &axes[..if picture.channels().colours() == 1 { 2 } else { 3 }];
    header.set("SIMPLE", 'T');
    header.set("BITPIX", if number == Number::Float(4) { -32 } else { 8 * number.size() as i32 });
    header.set("NAXIS", axes.len());
    axes.iter().zip(1..).for_each(|(length, axis)| header.set(&format!("NAXIS{axis}"), length));
    if number == Number::Unsigned(2) {
        header.set("BZERO", 32768);
    }
    header
}
