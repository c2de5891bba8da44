//! Writing TIFF: the input's own tags in one directory, then strips that are compressed in parallel.

use std::io::Write;

use flate2::{Compression, write::ZlibEncoder};
use rayon::prelude::*;

use super::values::{GREY, RGB, STRAIGHT_ALPHA};
use crate::io::metadata::directory::{BYTE, Directory, LONG, Order, RATIONAL, SHORT, UNDEFINED};
use crate::io::metadata::{Metadata, Native, tag};
use crate::io::refusal::{refusal, require};
use crate::{Picture, Result, Samples};

/// About this many bytes of samples make a strip: enough to compress well, and to share among cores.
const STRIP_BYTES: usize = 256 << 10;

pub fn encode(picture: &Picture, metadata: &Metadata) -> Result<Vec<u8>> {
    let mut root = metadata.complete_exif().without_structure().root;
    // Some phones write 0, for which libtiff reports an error.
    if root.number(tag::ORIENTATION).is_some_and(|orientation| !(1..=8).contains(&orientation)) {
        root.set_numbers(tag::ORIENTATION, SHORT, &[1]);
    }
    let channels = picture.channels();
    let (bytes, size): (&[u8], usize) = match picture.samples() {
        Samples::U8(values) => (values, 1),
        Samples::U16(values) => (bytemuck::cast_slice(values), 2),
        Samples::F32(values) => (bytemuck::cast_slice(values), 4),
    };
    let compressed = !matches!(metadata.native, Native::Tiff { compressed: false });
    let predicted = compressed && size < 4;
    let row_bytes = picture.width() * channels.count() * size;
    let rows = (STRIP_BYTES / row_bytes).clamp(1, picture.height());
    let swap = size > 1 && (root.order == Order::Big) != cfg!(target_endian = "big");
    let code = |samples: &[u8]| -> Result<Vec<u8>> {
        let mut strip = samples.to_vec();
        if predicted {
            for (row, given) in strip.chunks_mut(row_bytes).zip(samples.chunks(row_bytes)) {
                subtract_left_neighbours(row, given, size, channels.count());
            }
        }
        if swap {
            strip.chunks_exact_mut(size).for_each(<[u8]>::reverse);
        }
        if !compressed {
            return Ok(strip);
        }
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::new(2));
        encoder.write_all(&strip).and_then(|()| encoder.finish()).map_err(refusal)
    };
    let strips: Vec<Vec<u8>> = bytes.par_chunks(rows * row_bytes).map(code).collect::<Result<_>>()?;
    let lengths: Vec<usize> = strips.iter().map(Vec::len).collect();

    root.set_numbers(tag::WIDTH, LONG, &[picture.width()]);
    root.set_numbers(tag::HEIGHT, LONG, &[picture.height()]);
    root.set_numbers(tag::BITS_PER_SAMPLE, SHORT, &vec![8 * size; channels.count()]);
    root.set_numbers(tag::SAMPLE_FORMAT, SHORT, &vec![if size == 4 { 3 } else { 1 }; channels.count()]);
    root.set_numbers(tag::COMPRESSION, SHORT, &[if compressed { 8 } else { 1 }]);
    root.set_numbers(tag::PHOTOMETRIC, SHORT, &[if channels.colours() == 1 { GREY } else { RGB } as usize]);
    root.set_numbers(tag::SAMPLES_PER_PIXEL, SHORT, &[channels.count()]);
    root.set_numbers(tag::PLANAR_CONFIGURATION, SHORT, &[1]);
    root.set_numbers(tag::ROWS_PER_STRIP, LONG, &[rows]);
    root.set_numbers(tag::STRIP_BYTE_COUNTS, LONG, &lengths);
    if predicted {
        root.set_numbers(tag::PREDICTOR, SHORT, &[2]);
    }
    if channels.has_alpha() {
        root.set_numbers(tag::EXTRA_SAMPLES, SHORT, &[STRAIGHT_ALPHA as usize]);
    }
    add_metadata(&mut root, metadata);

    // The strips follow the directory, whose length is known once it has room for their offsets.
    root.set_numbers(tag::STRIP_OFFSETS, LONG, &lengths);
    let start = root.to_bytes().len().next_multiple_of(4);
    let mut end = start;
    let offsets: Vec<usize> = lengths.iter().map(|length| (end, end += length).0).collect();
    require!(u32::try_from(end).is_ok(), "the result is over 4 GB, more than a TIFF holds; write PNG");
    root.set_numbers(tag::STRIP_OFFSETS, LONG, &offsets);
    let mut file = root.to_bytes();
    file.resize(start, 0);
    file.reserve_exact(end - start);
    strips.into_iter().for_each(|strip| file.extend(strip));
    Ok(file)
}

/// TIFF's horizontal predictor, on samples in this machine's byte order.
fn subtract_left_neighbours(row: &mut [u8], given: &[u8], size: usize, channels: usize) {
    let row = &mut row[size * channels..];
    if size == 1 {
        row.iter_mut().zip(given).for_each(|(value, left)| *value = value.wrapping_sub(*left));
    } else {
        for (value, left) in row.as_chunks_mut().0.iter_mut().zip(given.as_chunks().0) {
            *value = u16::from_ne_bytes(*value).wrapping_sub(u16::from_ne_bytes(*left)).to_ne_bytes();
        }
    }
}

fn add_metadata(root: &mut Directory, metadata: &Metadata) {
    let resources = metadata.photoshop.to_bytes(false);
    for (tag, kind, block) in [
        (tag::ICC, UNDEFINED, metadata.icc.as_deref()),
        (tag::XMP, BYTE, metadata.xmp.as_deref()),
        (tag::IPTC, UNDEFINED, metadata.photoshop.iptc()),
        (tag::PHOTOSHOP, BYTE, resources.as_deref()),
    ] {
        if let Some(block) = block {
            root.set_bytes(tag, kind, block);
        }
    }
    // TIFF requires a resolution; this one says "square pixels of no stated size".
    if !root.entries.contains_key(&tag::X_RESOLUTION) {
        root.set_numbers(tag::X_RESOLUTION, RATIONAL, &[1, 1]);
        root.set_numbers(tag::Y_RESOLUTION, RATIONAL, &[1, 1]);
        root.set_numbers(tag::RESOLUTION_UNIT, SHORT, &[1]);
    }
}
