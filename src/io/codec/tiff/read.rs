//! Reading TIFF: what kind of file it is, its metadata, and its colours.

use std::borrow::Cow;

use super::values::{CMYK, GREY, PALETTE, PREMULTIPLIED_ALPHA, SENSOR, YCBCR};
use super::ycbcr::Ycbcr;
use super::{parts, samples};
use crate::io::format::Format;
use crate::io::holes::Holes;
use crate::io::metadata::directory::{Directory, Entry, Reader};
use crate::io::metadata::{Metadata, Native, exif::Exif, photoshop::Resources, tag};
use crate::io::refusal::{damaged, refusal, refuse, require};
use crate::io::{colour, depth, limit::Limit};
use crate::{Picture, Result, Samples};

pub fn decode(file: &[u8], limit: Limit) -> Result<(Picture, Metadata)> {
    let root = only_page(file)?;
    let side = |tag: u16| root.number(tag).map(|side| side as usize).ok_or_else(|| damaged(Format::Tiff, "no size"));
    let (width, height) = (side(tag::WIDTH)?, side(tag::HEIGHT)?);
    let (count, bits) =
        (root.number(tag::SAMPLES_PER_PIXEL).unwrap_or(1), root.number(tag::BITS_PER_SAMPLE).unwrap_or(1));
    samples::check_depth(count, bits)?;
    let pixel_bytes = (count * bits.div_ceil(8)).max(3) as usize;
    limit.check(width, height, pixel_bytes)?;
    let mut metadata = metadata(&root);
    let unpacked = parts::unpacked(file, &root, limit)?;
    let file = unpacked.as_deref().unwrap_or(file);
    let ycbcr = Ycbcr::of(&root);
    let root = if unpacked.is_some() { only_page(file)? } else { root };
    let photometric = root.number(tag::PHOTOMETRIC).unwrap_or(GREY);
    require!(photometric <= YCBCR, "a TIFF in Lab or another special colour space is not read; export it as RGB first");

    let mut file: Cow<[u8]> = file.into();
    // The decoder knows no palettes, so it is told that the indices are grey levels.
    if photometric == PALETTE {
        restate(&mut file, &root, tag::PHOTOMETRIC, GREY as usize);
    }
    // It crops the last row of tiles in the first plane only, so it is told that there is nothing to crop.
    let mut rows = height;
    if let (Some(2), Some(tile @ 1..=8192)) = (root.number(tag::PLANAR_CONFIGURATION), root.number(tag::TILE_HEIGHT))
        && root.number(tag::SAMPLES_PER_PIXEL) > Some(1)
    {
        rows = height.next_multiple_of(tile as usize);
        limit.check(width, rows, pixel_bytes)?;
        restate(&mut file, &root, tag::HEIGHT, rows);
    }
    let (mut samples, mut count) = samples::read(&file, (width, rows), height, &mut metadata.losses)?;
    let colours = match photometric {
        CMYK => 4,
        0 | GREY | PALETTE => 1,
        _ => 3,
    };
    let extra = root.number(tag::EXTRA_SAMPLES);
    let kept = colours + usize::from(count > colours && extra != Some(0) && photometric != PALETTE);
    if count < colours {
        return Err(damaged(Format::Tiff, "too few samples in a pixel"));
    }
    if root.number(tag::SAMPLES_PER_PIXEL).unwrap_or(1) > kept as u64 {
        metadata.losses.push("extra channels that are neither colour nor transparency were left out".into());
    }
    samples::keep_channels(&mut samples, count, kept);
    count = kept;
    if extra == Some(PREMULTIPLIED_ALPHA) && count > colours {
        depth::divide_by_alpha(&mut samples, count);
    }
    match (photometric, &mut samples) {
        (PALETTE, Samples::U8(indices)) => {
            (samples, count) = (Samples::U8(look_up(indices, &root.numbers(tag::COLOUR_MAP))?), 3);
            metadata.losses.push("the palette was expanded to full colour, since the result has new colours".into());
        }
        (CMYK, Samples::U8(inks)) => {
            samples = Samples::U8(colour::cmyk_to_rgb(inks, count, colour::EIGHT_BITS, &mut metadata));
            count -= 1;
        }
        (CMYK, Samples::U16(inks)) => {
            samples = Samples::U16(colour::cmyk_to_rgb(inks, count, (|v| v, |v| v), &mut metadata));
            count -= 1;
        }
        (YCBCR, Samples::U8(pixels)) => pixels.chunks_exact_mut(count).for_each(|pixel| ycbcr.to_rgb(pixel)),
        (PALETTE | CMYK | YCBCR, _) => refuse!("a TIFF with these colours at this depth is not read; export it as RGB"),
        _ => {}
    }
    let channels = depth::channels_of(count).ok_or_else(|| refusal("the TIFF has too many channels"))?;
    let marker =
        root.bytes(tag::NO_DATA).and_then(|text| str::from_utf8(text).ok()?.trim_matches(['\0', ' ']).parse().ok());
    let (picture, holes) = Holes::hide([width, height], channels, samples, marker.filter(|_| photometric != PALETTE))?;
    Ok((picture, Metadata { holes, ..metadata }))
}

/// Changes a tag's number, in a copy of the file.
fn restate(file: &mut Cow<[u8]>, root: &Directory, tag: u16, number: usize) {
    if let Some(Entry::Values { bytes, at, .. }) = root.entries.get(&tag) {
        let new = root.order.write(number, bytes.len().min(8));
        file.to_mut()[*at..].iter_mut().zip(new).for_each(|(byte, new)| *byte = new);
    }
}

/// Whether a file that starts as a TIFF does is a camera's RAW file.
pub fn holds_raw(file: &[u8]) -> bool {
    Reader::new(file).and_then(|mut chain| chain.next()).is_some_and(|root| {
        let has = |tag: u16| root.entries.contains_key(&tag);
        let from_sensor = root.number(tag::PHOTOMETRIC).is_some_and(|kind| SENSOR.contains(&kind));
        let is_picture = is_page(&root) && (has(tag::STRIP_OFFSETS) || has(tag::TILE_OFFSETS));
        from_sensor
            || has(tag::DNG_VERSION)
            || (!is_picture && (has(tag::SUB_DIRECTORIES) || flashraw::supports(file).is_some()))
    })
}

fn is_page(directory: &Directory) -> bool {
    directory.number(tag::SUBFILE_TYPE).unwrap_or(0) & 0b101 == 0
}

/// The directory of the file's one picture. Previews and masks don't count as pages.
fn only_page(file: &[u8]) -> Result<Directory> {
    let mut chain = Reader::new(file).ok_or_else(|| damaged(Format::Tiff, "no header"))?;
    let root = chain.next().ok_or_else(|| damaged(Format::Tiff, "its directory is missing"))?;
    if chain.cut.iter().any(|tag| [tag::ICC, tag::XMP, tag::IPTC, tag::PHOTOSHOP].contains(tag)) {
        return Err(damaged(Format::Tiff, "its colour profile or its metadata lies beyond its end"));
    }
    let pages = 1 + chain.filter(|next| is_page(next) && next.entries.contains_key(&tag::WIDTH)).count();
    // ImageJ puts the frames of a large stack one after another, under one directory.
    let description = String::from_utf8_lossy(root.bytes(tag::DESCRIPTION).unwrap_or_default());
    let frames = description
        .strip_prefix("ImageJ=")
        .and_then(|text| text.lines().find_map(|line| line.strip_prefix("images=")?.parse().ok()));
    let strips = root.numbers(tag::STRIP_BYTE_COUNTS).iter().fold(0_u64, |sum, &bytes| sum.saturating_add(bytes));
    let fits = |&frames: &u64| frames > 1 && (1..=file.len() as u64).contains(&strips.saturating_mul(frames));
    if let Some(frames) = frames.filter(fits).filter(|_| pages == 1) {
        refuse!("this is an ImageJ stack of {frames} frames; save them one by one first, as an image sequence");
    }
    require!(pages == 1, "this is a multi-page TIFF of {pages} pages; split it first, for example with tiffsplit");
    Ok(root)
}

/// Colours for indices that [`samples::read`] has spread over 0 to 255.
fn look_up(indices: &[u8], map: &[u64]) -> Result<Vec<u8>> {
    let size = map.len() / 3;
    if !matches!(size, 2 | 4 | 16 | 256) {
        return Err(damaged(Format::Tiff, "its palette is missing"));
    }
    // Some programs store 8 bits where 16 belong.
    let shift = if map.iter().all(|&value| value < 256) { 0 } else { 8 };
    let colour =
        |&level: &u8| [0, size, 2 * size].map(|at| (map[at + usize::from(level) * (size - 1) / 255] >> shift) as u8);
    Ok(indices.iter().flat_map(colour).collect())
}

fn metadata(root: &Directory) -> Metadata {
    let mut metadata = Metadata {
        exif: Some(Exif { root: root.clone() }.without_structure()),
        icc: root.bytes(tag::ICC).map(Vec::from),
        photoshop: Resources::parse(root.bytes(tag::PHOTOSHOP).unwrap_or_default()),
        native: Native::Tiff { compressed: root.number(tag::COMPRESSION).unwrap_or(1) != 1 },
        ..Metadata::default()
    };
    if let Some(packet) = root.bytes(tag::XMP) {
        metadata.set_xmp(packet);
    }
    if let Some(records) = root.bytes(tag::IPTC) {
        metadata.photoshop.set_iptc(records);
    }
    if root.entries.contains_key(&tag::CREDENTIALS) {
        metadata.lose_credentials();
    }
    // tifffile notes the array's shape here, and complains when the layout is another.
    if let Some(exif) = &mut metadata.exif
        && root
            .bytes(tag::DESCRIPTION)
            .is_some_and(|text| text.starts_with(b"{\"shape\": [") && text.ends_with(b"]}\0"))
    {
        exif.root.entries.remove(&tag::DESCRIPTION);
    }
    if root.entries.contains_key(&tag::PHOTOSHOP_LAYERS) {
        metadata.losses.push("Photoshop's layers were left out: the result is the flattened picture".into());
    }
    metadata
}
