//! Reading JPEG.

use super::segments::{self, *};
use super::{extended, flaws, pixels, trailer};
use crate::io::metadata::{Coding, Metadata, Native, photoshop::Resources, xmp};
use crate::io::{colour, format::Format, limit::Limit, refusal::damaged};
use crate::{Channels, Picture, Result, Samples};

pub fn decode(file: &[u8], limit: Limit) -> Result<(Picture, Metadata)> {
    let (segments, trailer) = segments::split(file).map_err(|cause| damaged(Format::Jpeg, cause))?;
    let pixels::Pixels { width, height, components, mut values, coding } =
        pixels::decode(&segments, trailer.is_some(), limit)?;
    let mut metadata = metadata(&segments, coding);
    metadata.attachments = trailer::read(trailer.unwrap_or_default(), limit, &mut metadata.losses);
    // Without an end marker, the last scan runs on into whatever follows it.
    if let Some(flaw) = flaws::find(&pixels::frame(&segments)?, &segments).filter(|_| trailer.is_some()) {
        metadata
            .losses
            .push(format!("the JPEG is corrupt ({flaw}), so part of the picture may be shifted or discoloured"));
    }
    let of_gain_map = |property: &xmp::Property| property.namespace == xmp::GAIN_MAP;
    if metadata.attachments.gain_map.is_none()
        && metadata.xmp.as_deref().is_some_and(|packet| xmp::find(packet, of_gain_map).is_some())
        && !metadata.losses.iter().any(|loss| loss.contains("gain map"))
    {
        metadata.losses.push("the HDR gain map that the file speaks of is missing".into());
    }
    if components == 4 {
        // Adobe's files hold the inks inverted.
        if segments.iter().any(Segment::is_adobe) {
            values.iter_mut().for_each(|ink| *ink = !*ink);
        }
        values = colour::cmyk_to_rgb(&values, 4, colour::EIGHT_BITS, &mut metadata);
    }
    let channels = if components == 1 { Channels::Grey } else { Channels::Rgb };
    Ok((Picture::new(width, height, channels, Samples::U8(values))?, metadata))
}

fn metadata(segments: &[Segment], coding: Coding) -> Metadata {
    let mut metadata = Metadata::default();
    let mut icc = Vec::new();
    let mut photoshop = Vec::new();
    let mut extensions = Vec::new();
    let mut others = Vec::new();
    for &Segment { marker, body, .. } in segments {
        match marker {
            APP0 => {
                if let Some(&[_, _, unit @ (1 | 2), x1, x0, y1, y0, ..]) = body.strip_prefix(JFIF) {
                    let dots =
                        |bytes: [u8; 2]| f64::from(u16::from_be_bytes(bytes)) * if unit == 2 { 2.54 } else { 1.0 };
                    metadata.resolution = Some((dots([x1, x0]), dots([y1, y0]))).filter(|(x, y)| x * y > 0.0);
                }
            }
            APP1 if body.starts_with(EXIF) && metadata.exif.is_none() => metadata.set_exif(body),
            APP1 if body.starts_with(EXIF) => {}
            APP1 if body.starts_with(XMP) && metadata.xmp.is_none() => metadata.set_xmp(&body[XMP.len()..]),
            APP1 if body.starts_with(EXTENDED_XMP) => extensions.push(&body[EXTENDED_XMP.len()..]),
            // Other uses of this segment are previews, and indexes to pictures after the end.
            APP2 => {
                if let Some([place, _, part @ ..]) = body.strip_prefix(ICC) {
                    icc.push((*place, part));
                }
            }
            APP11 if body.starts_with(b"JP") => metadata.lose_credentials(),
            APP13 if body.starts_with(PHOTOSHOP) => photoshop.extend(&body[PHOTOSHOP.len()..]),
            APP14 => {}
            APP1..=APP15 => others.push((marker, body.to_vec())),
            COMMENT => metadata.comments.push(body.to_vec()),
            _ => {}
        }
    }
    extended::read(&extensions, &mut metadata);
    icc.sort_by_key(|(place, _)| *place);
    metadata.icc = (!icc.is_empty()).then(|| icc.iter().flat_map(|(_, part)| part.iter().copied()).collect());
    metadata.photoshop = Resources::parse(&photoshop);
    metadata.native = Native::Jpeg { coding, segments: others };
    metadata
}
