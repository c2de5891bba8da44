//! NumPy's `.npy`: a line of Python that gives the type and the shape, then the numbers.

use super::array::{self, WIDENED};
use crate::io::holes::Holes;
use crate::io::metadata::{Metadata, Native, Number, directory::Order};
use crate::io::refusal::{damaged, refusal, refuse};
use crate::io::{depth, format::Format, limit::Limit};
use crate::{Picture, Result};

const MAGIC: &[u8] = b"\x93NUMPY";
/// The numbers start at a multiple of this.
const ALIGNMENT: usize = 64;

struct Header<'a> {
    kind: &'a str,
    column_major: bool,
    shape: Vec<usize>,
    data: &'a [u8],
}

fn header(file: &[u8]) -> Option<Header<'_>> {
    let ([version, _], rest) = file.strip_prefix(MAGIC)?.split_first_chunk()?;
    let (length, rest) = rest.split_at_checked(if *version == 1 { 2 } else { 4 })?;
    let (text, data) = rest.split_at_checked(Order::Little.read(length) as usize)?;
    let text = str::from_utf8(text).ok()?;
    let after = |key: &str| Some(text.split_once(key)?.1.split_once(':')?.1.trim_start());
    let sides = after("shape")?.strip_prefix('(')?.split_once(')')?.0.split(',').map(str::trim);
    // Python 2 wrote an L after long numbers.
    let sides = sides.filter(|side| !side.is_empty()).map(|side| side.trim_end_matches('L').parse().ok());
    Some(Header {
        kind: after("descr")?
            .strip_prefix(['\'', '"'])
            .and_then(|kind| kind.split(['\'', '"']).next())
            .unwrap_or("records"),
        column_major: after("fortran_order")?.starts_with("True"),
        shape: sides.collect::<Option<_>>()?,
        data,
    })
}

pub fn decode(file: &[u8], limit: Limit) -> Result<(Picture, Metadata)> {
    let Header { kind, column_major, shape, data } = header(file).ok_or_else(|| damaged(Format::Npy, "no header"))?;
    let order = if kind.starts_with('>') { Order::Big } else { Order::Little };
    let number = match kind.trim_start_matches(['<', '>', '|', '=']).as_bytes() {
        [b'u', size @ (b'1' | b'2' | b'4' | b'8')] | [b'b', size @ b'1'] => Number::Unsigned((size - b'0').into()),
        [b'i', size @ (b'1' | b'2' | b'4' | b'8')] => Number::Signed((size - b'0').into()),
        [b'f', size @ (b'2' | b'4' | b'8')] => Number::Float((size - b'0').into()),
        _ => refuse!(
            "a NumPy array of {:?} is not read; save whole numbers or floats",
            kind.chars().take(12).collect::<String>()
        ),
    };
    // Each axis as its place in the shape: rows, columns, channels.
    let axes = match shape[..] {
        [_] => [1, 0, 2],
        [_, _] | [_, _, 1..=4] => [0, 1, 2],
        [1 | 3 | 4, _, _] => [1, 2, 0],
        _ => {
            refuse!("a NumPy array of shape {shape:?} is no picture; save (rows, columns) or (rows, columns, channels)")
        }
    };
    let [height, width, count] = axes.map(|axis| shape.get(axis).copied().unwrap_or(1));
    limit.check(width, height, count * number.size().min(4))?;
    if data.len() / number.size() / count / width < height {
        return Err(damaged(Format::Npy, "part of the picture is missing"));
    }
    let stride = |axis: usize| -> usize {
        if column_major { shape.iter().take(axis).product() } else { shape.iter().skip(axis + 1).product() }
    };
    let [down, across, deep] = axes.map(stride);
    let pixels = (0..height).flat_map(|y| (0..width).map(move |x| y * down + x * across));
    let values =
        pixels.flat_map(|pixel| (0..count).map(move |channel| number.read(data, pixel + channel * deep, order)));
    let channels = depth::channels_of(count).ok_or_else(|| refusal("the array has too many channels"))?;
    let native = Native::Npy { number, axes: shape.len(), channels_first: axes[2] == 0 };
    let (picture, holes) = Holes::hide([width, height], channels, number.samples(values), None)?;
    Ok((picture, Metadata { native, holes, ..Metadata::default() }))
}

/// With the input's type and axes, if that was an array.
pub fn encode(picture: &Picture, metadata: &Metadata, warnings: &mut Vec<String>) -> Vec<u8> {
    let (width, height, count) = (picture.width(), picture.height(), picture.channels().count());
    let (mut number, axes, channels_first) = match metadata.native {
        Native::Npy { number, axes, channels_first } => (number, axes, channels_first),
        _ => (Number::of(picture), if count == 1 { 2 } else { 3 }, false),
    };
    let area = width * height;
    if !(0..area * count).all(|index| number.holds(array::value(picture, index))) {
        warnings.push(WIDENED.into());
        number = Number::Float(4);
    }
    let shape = match (axes, channels_first) {
        (1, _) => format!("{width},"),
        (2, _) => format!("{height}, {width}"),
        (_, true) => format!("{count}, {height}, {width}"),
        (_, false) => format!("{height}, {width}, {count}"),
    };
    let letter = match number {
        Number::Unsigned(_) => 'u',
        Number::Signed(_) => 'i',
        Number::Float(_) => 'f',
    };
    let text = format!("{{'descr': '<{letter}{}', 'fortran_order': False, 'shape': ({shape}), }}", number.size());
    let start = MAGIC.len() + 4;
    let length = (start + text.len() + 1).next_multiple_of(ALIGNMENT) - start;
    let text = format!("{text:0$}\n", length - 1);
    let mut file = [MAGIC, &[1, 0], &(length as u16).to_le_bytes(), text.as_bytes()].concat();
    file.reserve_exact(area * count * number.size());
    for index in 0..area * count {
        let sample = if channels_first { index % area * count + index / area } else { index };
        number.write(array::value(picture, sample), Order::Little, &mut file);
    }
    file
}
