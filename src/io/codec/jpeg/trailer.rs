//! What follows a JPEG's end: further pictures, one of which may be a gain map, then a video or Samsung's records.
//!
//! They are found by their content. Editors often leave the indexes to them, in MPF and XMP, out of date.

use super::pixels;
use super::segments::{self, *};
use crate::io::limit::Limit;
use crate::io::metadata::attachments::{Attachments, GainMap};
use crate::io::metadata::directory::{Directory, LONG, Order, UNDEFINED};
use crate::io::metadata::xmp;
use crate::{Channels, Picture, Result, Samples};

/// What the XMP of Apple's gain maps holds.
const APPLE_GAIN_MAP: &str = "urn:com:apple:photo:2020:aux:hdrgainmap";
/// More pictures than any camera appends.
const MAX_PICTURES: usize = 64;

pub fn read(trailer: &[u8], limit: Limit, losses: &mut Vec<String>) -> Attachments {
    let records = samsung_records(trailer).unwrap_or(trailer.len());
    let mut found = Attachments::default();
    let (mut at, mut other_pictures, mut unknown) = (0, false, false);
    for _ in 0..MAX_PICTURES {
        let starts = |&at: &usize| trailer[at..].starts_with(&[0xFF, START, 0xFF]) || is_video(&trailer[at..]);
        let next = (at..records).find(starts).unwrap_or(records);
        unknown |= trailer[at..next].iter().any(|byte| !matches!(byte, 0 | 0xFF));
        at = next;
        if at == records || is_video(&trailer[at..]) {
            break;
        }
        let (segments, rest) = segments::split(&trailer[at..records]).unwrap_or_default();
        let is_gain_map = found.gain_map.is_none() && segments.iter().any(|s| kind(s.marker, s.body).is_some());
        if is_gain_map && rest.is_none() {
            losses.push("the HDR gain map is cut short, and was left out".into());
            at = (at..records).find(|&at| is_video(&trailer[at..])).unwrap_or(records);
            continue;
        }
        let Some(rest) = rest else {
            (at, other_pictures) = (at + 2, true);
            continue;
        };
        at = records - rest.len();
        if !is_gain_map {
            other_pictures = true;
        } else {
            let loss = |error: &_| losses.push(format!("the HDR gain map was left out: {error}"));
            found.gain_map = gain_map(&segments, limit).inspect_err(loss).ok();
        }
    }
    found.tail = trailer[if is_video(&trailer[at..]) { at } else { records }..].to_vec();
    found.video = (0..found.tail.len()).find(|&at| is_video(&found.tail[at..]));
    if other_pictures {
        losses.push("further pictures in the file (a preview, a depth map or a second view) were left out".into());
    }
    if unknown {
        losses.push("data of an unknown kind after the picture's end was left out".into());
    }
    found
}

fn is_video(bytes: &[u8]) -> bool {
    matches!(bytes, [0, 0, 0, 12..=255, b'f', b't', b'y', b'p', ..])
}

/// Where Samsung's records start. Their directory is last, and gives each one's distance back from itself.
fn samsung_records(trailer: &[u8]) -> Option<usize> {
    let (rest, length) = trailer.strip_suffix(b"SEFT")?.split_last_chunk()?;
    let directory = rest.len().checked_sub(u32::from_le_bytes(*length) as usize)?;
    let entries = rest[directory..].strip_prefix(b"SEFH")?.get(8..)?.as_chunks::<12>().0;
    let distance = |entry: &[u8; 12]| u32::from_le_bytes([entry[4], entry[5], entry[6], entry[7]]) as usize;
    directory.checked_sub(entries.iter().map(distance).max().unwrap_or(0))
}

/// The ways in which a picture says that it is a gain map. One picture may use several.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    UltraHdr,
    Apple,
    Iso,
}

fn kind(marker: u8, body: &[u8]) -> Option<Kind> {
    let mentions = |name: &str| marker == APP1 && body.starts_with(XMP) && String::from_utf8_lossy(body).contains(name);
    match marker {
        APP2 if body.starts_with(ISO_GAIN_MAP) => Some(Kind::Iso),
        _ if mentions(xmp::GAIN_MAP) => Some(Kind::UltraHdr),
        _ if mentions(APPLE_GAIN_MAP) => Some(Kind::Apple),
        _ => None,
    }
}

pub fn has(attachments: &Attachments, wanted: Kind) -> bool {
    attachments.gain_map.iter().flat_map(|map| &map.segments).any(|(marker, body)| kind(*marker, body) == Some(wanted))
}

fn gain_map(segments: &[Segment], limit: Limit) -> Result<GainMap> {
    let pixels = pixels::decode(segments, true, limit)?;
    let channels = if pixels.components == 1 { Channels::Grey } else { Channels::Rgb };
    let kept = segments.iter().filter(|segment| (APP1..=APP15).contains(&segment.marker) && !segment.is_adobe());
    Ok(GainMap {
        picture: Picture::new(pixels.width, pixels.height, channels, Samples::U8(pixels.values))?,
        coding: Some(pixels.coding),
        segments: kept.map(|segment| (segment.marker, segment.body.to_vec())).collect(),
    })
}

/// The XMP `packet` with a list of what follows the picture, if Android looks for one. `map` is the gain map's length.
pub fn listed(packet: Option<&[u8]>, attachments: &Attachments, map: Option<usize>) -> Option<Vec<u8>> {
    let ultra_hdr = has(attachments, Kind::UltraHdr);
    let is_motion = |property: &xmp::Property| (property.namespace, property.name) == (xmp::CAMERA, "MotionPhoto");
    let video = attachments.video.filter(|_| packet.is_some_and(|packet| xmp::find(packet, is_motion).is_some()));
    if !ultra_hdr && video.is_none() {
        return None;
    }
    let mut items = vec!["Item:Semantic=\"Primary\" Item:Mime=\"image/jpeg\"".to_owned()];
    items.extend(
        map.map(|length| format!("Item:Semantic=\"GainMap\" Item:Mime=\"image/jpeg\" Item:Length=\"{length}\"")),
    );
    if let Some(start) = video {
        if let Some(last) = items.last_mut().filter(|_| start > 0) {
            *last += &format!(" Item:Padding=\"{start}\"");
        }
        let length = attachments.tail.len() - start;
        items.push(format!("Item:Semantic=\"MotionPhoto\" Item:Mime=\"video/mp4\" Item:Length=\"{length}\""));
    }
    let item = |item: &String| format!("<rdf:li rdf:parseType=\"Resource\"><Container:Item {item}/></rdf:li>");
    let list = format!(
        "<Container:Directory><rdf:Seq>{}</rdf:Seq></Container:Directory>",
        items.iter().map(item).collect::<String>()
    );
    let mut attributes = format!("xmlns:Container=\"{0}\" xmlns:Item=\"{0}item/\"", xmp::CONTAINER);
    if ultra_hdr {
        attributes += &format!(" xmlns:hdrgm=\"{}\" hdrgm:Version=\"1.0\"", xmp::GAIN_MAP);
    }
    xmp::with(packet, &attributes, &list)
}

/// The segment that indexes a picture and its gain map (CIPA DC-007), for the place `at` in a picture that has
/// `length` bytes without it.
pub fn index(at: usize, length: usize, map: usize) -> Vec<u8> {
    const VERSION: u16 = 0xB000;
    const COUNT: u16 = 0xB001;
    const ENTRIES: u16 = 0xB002;
    const PRIMARY: usize = 0x03_0000;
    let segment = |own_length: usize| {
        let mut directory = Directory { order: Order::Big, ..Directory::default() };
        // Offsets count from the directory's header, which follows the marker, the length and the name.
        let (first, offset) = (length + own_length, (length + own_length).saturating_sub(at + 8));
        let entries = [PRIMARY, first, 0, 0, 0, map, offset, 0].map(|number| (number as u32).to_be_bytes());
        directory.set_bytes(VERSION, UNDEFINED, b"0100");
        directory.set_numbers(COUNT, LONG, &[2]);
        directory.set_bytes(ENTRIES, UNDEFINED, entries.as_flattened());
        let mut segment = Vec::new();
        append(&mut segment, APP2, &[MULTI_PICTURE, &directory.to_bytes()]);
        segment
    };
    segment(segment(0).len())
}
