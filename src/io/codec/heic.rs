//! HEIC and HEIF. The decoder turns the pixels upright.

use heifer::heifer_hevc_dec::nal::NalUnit;
use heifer::heifer_hevc_dec::params::{ParameterSets, Vui};
use heifer::heifer_isobmff::boxes::{ColorInfo, Property};
use heifer::heifer_isobmff::{HeifFile, ItemId};
use heifer::{Error, Image, Options};

use super::jpeg;
use crate::io::format::{Format, Source};
use crate::io::metadata::{Metadata, Native, attachments::GainMap, xmp};
use crate::io::refusal::{damaged, refusal};
use crate::io::{colour, depth, limit::Limit};
use crate::{Channels, Picture, Result, Samples};

/// The types of auxiliary pictures that are transparency.
const ALPHA: [&str; 2] = ["urn:mpeg:hevc:2015:auxid:1", "urn:mpeg:mpegB:cicp:systems:auxiliary:alpha"];
/// The code point that says nothing.
const UNSPECIFIED: u8 = 2;

fn broken(error: impl Into<Error>) -> crate::Error {
    match error.into() {
        Error::Unsupported(cause) => refusal(format!("this kind of HEIF is not read ({cause}); convert it first")),
        Error::Hevc(heifer::heifer_hevc_dec::Error::Unimplemented(cause)) => broken(Error::Unsupported(cause.into())),
        cause => damaged(Source::Heic, cause),
    }
}

/// The properties of an item, then those of its first tile.
fn properties<'a>(file: &'a HeifFile, item: ItemId) -> impl Iterator<Item = &'a Property> {
    let tile = file.referenced_items(item, b"dimg").first().copied();
    [Some(item), tile].into_iter().flatten().filter_map(|item| file.item_properties(item).ok()).flatten()
}

/// The pictures that go with the main one, each with its type.
fn auxiliaries<'a>(file: &'a HeifFile) -> impl Iterator<Item = (ItemId, &'a str)> {
    file.referencing_items(file.primary_id, b"auxl").into_iter().filter_map(|item| {
        properties(file, item).find_map(|property| match property {
            Property::AuxiliaryType(kind) => Some((item, kind.as_str())),
            _ => None,
        })
    })
}

fn is_deep(file: &HeifFile) -> bool {
    properties(file, file.primary_id)
        .any(|property| matches!(property, Property::HevcConfig(c) if c.bit_depth_luma > 8))
}

/// JPEG, unless that would lose depth or transparency.
pub fn usual_format(bytes: &[u8]) -> Result<Format> {
    let file = HeifFile::parse(bytes).map_err(broken)?;
    let has_alpha = auxiliaries(&file).any(|(_, kind)| ALPHA.contains(&kind));
    Ok(if is_deep(&file) {
        Format::Tiff
    } else if has_alpha {
        Format::Png
    } else {
        Format::Jpeg
    })
}

pub fn decode(bytes: &[u8], limit: Limit) -> Result<(Picture, Metadata)> {
    let file = HeifFile::parse(bytes).map_err(broken)?;
    let size = file.image_size(file.primary_id).map_err(broken)?;
    let (width, height) = size.ok_or_else(|| damaged(Source::Heic, "no size"))?;
    limit.check(width as usize, height as usize, if is_deep(&file) { 8 } else { 4 })?;
    if !grid_agrees(&file, [width, height]) {
        return Err(damaged(Source::Heic, "its tiles do not make up its size"));
    }
    let is_premultiplied = !file.referenced_items(file.primary_id, b"prem").is_empty();
    // The coded stream states a size of its own, which may only add padding to the container's.
    let max_pixels = (u64::from(width) + 1024).saturating_mul(u64::from(height) + 1024);
    let options = Options { max_threads: rayon::current_num_threads(), max_pixels };
    let picture = if is_deep(&file) {
        let image = heifer::decode_with_options(bytes, &options).map_err(broken)?;
        let white = (1_u32 << image.bit_depth) - 1;
        picture(image, |value| ((u32::from(value) * 65535 + white / 2) / white) as u16, Samples::U16, is_premultiplied)?
    } else {
        picture(heifer::decode_rgba8(bytes, &options).map_err(broken)?, |value| value, Samples::U8, is_premultiplied)?
    };
    let mut metadata = metadata(&file)?;
    metadata.set_layout(1, picture.width(), picture.height());
    attach(&file, &picture, limit, &mut metadata);
    Ok((picture, metadata))
}

/// Whether the picture, if it is a grid, has the `size` that is stated for it, and tiles enough for that.
fn grid_agrees(file: &HeifFile, size: [u32; 2]) -> bool {
    let is_grid = file.primary_item().is_ok_and(|item| item.item_type.0 == *b"grid");
    let Some(grid) = file.grid(file.primary_id).ok().filter(|_| is_grid) else { return true };
    let tile = file.referenced_items(file.primary_id, b"dimg").first().and_then(|&tile| file.image_size(tile).ok()?);
    let covers = |side: u32, count: u16, whole: u32| u64::from(side) * u64::from(count) >= u64::from(whole);
    [grid.output_width, grid.output_height] == size
        && tile.is_none_or(|(width, height)| covers(width, grid.columns, size[0]) && covers(height, grid.rows, size[1]))
}

/// What the coded stream itself says of its colours.
fn stream_colours(file: &HeifFile) -> Option<Vui> {
    let config = properties(file, file.primary_id).find_map(|property| match property {
        Property::HevcConfig(config) => Some(config),
        _ => None,
    })?;
    let mut sets = ParameterSets::default();
    config.nal_units.iter().filter_map(|unit| NalUnit::parse(unit).ok()).for_each(|unit| _ = sets.add(&unit));
    sets.sps.iter().flatten().find_map(|set| set.vui.clone())
}

fn picture<T: Copy>(
    image: Image<T>,
    stretch: impl Fn(T) -> T,
    samples: fn(Vec<T>) -> Samples,
    is_premultiplied: bool,
) -> Result<Picture> {
    let Image { width, height, has_alpha, mut data, .. } = image;
    let mut kept = [true, true, true, has_alpha].into_iter().cycle();
    data.retain(|_| kept.next() == Some(true));
    data.iter_mut().for_each(|value| *value = stretch(*value));
    data.shrink_to_fit();
    let mut samples = samples(data);
    if has_alpha && is_premultiplied {
        depth::divide_by_alpha(&mut samples, 4);
    }
    Picture::new(width as usize, height as usize, if has_alpha { Channels::Rgba } else { Channels::Rgb }, samples)
}

fn metadata(file: &HeifFile) -> Result<Metadata> {
    let found = heifer::item_metadata(file, file.primary_id).map_err(broken)?;
    let mut metadata =
        Metadata { icc: found.icc_profile, native: Native::Converted(Source::Heic), ..Metadata::default() };
    found.exif.iter().for_each(|block| metadata.set_exif(block));
    found.xmp.iter().for_each(|packet| metadata.set_xmp(packet));
    let boxed = properties(file, file.primary_id).find_map(|property| match *property {
        Property::Color(ColorInfo::Nclx { primaries, transfer, full_range, .. }) => {
            Some((primaries as u8, transfer as u8, full_range))
        }
        _ => None,
    });
    // A stream that says nothing of its colours seems to have the limited range.
    let stream = stream_colours(file).filter(|vui| vui.video_full_range_flag || vui.colour_primaries != UNSPECIFIED);
    let stream = stream.map(|vui| (vui.colour_primaries, vui.transfer_characteristics, vui.video_full_range_flag));
    if boxed.zip(stream).is_some_and(|(boxed, stream)| boxed.2 != stream.2) {
        metadata
            .losses
            .push("the file states both the full and the limited range of values, so the contrast may be wrong".into());
    }
    if let Some((primaries, transfer, _)) = boxed.or(stream).filter(|_| metadata.icc.is_none()) {
        colour::set_code_points(&mut metadata, primaries, transfer, false);
    }
    Ok(metadata)
}

/// Keeps Apple's gain map, and names what else the file holds.
fn attach(file: &HeifFile, picture: &Picture, limit: Limit, metadata: &mut Metadata) {
    let mut has_gain_map = file.items.iter().any(|item| item.item_type.0 == *b"tmap");
    let mut has_others = file.top_level_image_ids().len() > 1 + usize::from(has_gain_map);
    for (item, kind) in auxiliaries(file) {
        if kind == heifer::hdr::APPLE_GAIN_MAP {
            has_gain_map = true;
            metadata.attachments.gain_map = gain_map(file, item, picture, limit);
        } else {
            has_others |= !ALPHA.contains(&kind);
        }
    }
    if has_gain_map && metadata.attachments.gain_map.is_none() {
        metadata.losses.push("the HDR gain map is of a kind that is not kept, and was left out".into());
    }
    if has_others {
        metadata
            .losses
            .push("further pictures in the file (a depth map, a matte or a second view) were left out".into());
    }
    let is_motion = |property: &xmp::Property| (property.namespace, property.name) == (xmp::CAMERA, "MotionPhoto");
    if metadata.xmp.as_deref().and_then(|packet| xmp::find(packet, is_motion)).is_some_and(|value| value == "1") {
        metadata.losses.push("the motion photo's video was left out".into());
    }
}

/// In the form that Apple gives it in a JPEG.
fn gain_map(file: &HeifFile, item: ItemId, picture: &Picture, limit: Limit) -> Option<GainMap> {
    let (width, height) = file.image_size(item).ok()??;
    limit.check(width as usize, height as usize, 8).ok()?;
    let image = heifer::decode_item(file, item, 0).ok()?;
    let (width, height) = (image.width as usize, image.height as usize);
    let grey = image.data.iter().step_by(4).map(|value| (value >> image.bit_depth.saturating_sub(8)) as u8);
    let mut packet = file.xmp(item).ok()?;
    packet.iter_mut().for_each(|packet| _ = xmp::remove(packet, |property| property.name == "AuxiliaryImageType"));
    let kind = format!("<apdi:AuxiliaryImageType>{}</apdi:AuxiliaryImageType>", heifer::hdr::APPLE_GAIN_MAP);
    let packet = xmp::with(packet.as_deref(), "xmlns:apdi=\"http://ns.apple.com/pixeldatainfo/1.0/\"", &kind)?;
    let map = Picture::new(width, height, Channels::Grey, Samples::U8(grey.collect())).ok()?;
    let lies_alike = width.cmp(&height) == picture.width().cmp(&picture.height());
    lies_alike.then_some(GainMap { picture: map, coding: None, segments: vec![jpeg::xmp_segment(&packet)?] })
}
