//! A JPEG's pixels, exactly as libjpeg gives them, and how finely they were coded.

use libjpeg_turbo_rs::{ColorSpace, Decoder, JpegError, PixelFormat};

use super::segments::{self, *};
use super::whole;
use crate::Result;
use crate::io::metadata::Coding;
use crate::io::refusal::{damaged, out_of_memory, refusal, refuse, require};
use crate::io::{format::Format, limit::Limit};

/// Grey, RGB, or four inks as they are stored.
pub struct Pixels {
    pub width: usize,
    pub height: usize,
    pub components: usize,
    pub values: Vec<u8>,
    pub coding: Coding,
}

pub fn decode(segments: &[Segment], has_end: bool, limit: Limit) -> Result<Pixels> {
    let frame = frame(segments)?;
    let components = frame.components.len();
    limit.check(frame.width, frame.height, components)?;
    let stream = whole::stream(&frame, segments, has_end)?;
    let attempt = || {
        let mut decoder = Decoder::new(&stream)?;
        decoder.set_stop_on_warning(true);
        decoder.set_output_format(match decoder.jpeg_color_space() {
            ColorSpace::Grayscale => PixelFormat::Grayscale,
            ColorSpace::Cmyk | ColorSpace::Ycck => PixelFormat::Cmyk,
            _ => PixelFormat::Rgb,
        });
        decoder.decode_image()
    };
    let values = attempt().map(|image| image.data).map_err(|error| match error {
        JpegError::Unsupported(cause) => refusal(format!("this kind of JPEG is not read ({cause}); convert it first")),
        cause @ JpegError::AllocationFailed { .. } => out_of_memory(cause),
        cause => damaged(Format::Jpeg, cause),
    })?;
    if values.len() != frame.width * frame.height * components {
        return Err(damaged(Format::Jpeg, "it states two sizes"));
    }
    Ok(Pixels { width: frame.width, height: frame.height, components, values, coding: coding(&frame, segments) })
}

/// A strip or a tile of a TIFF, which may share its `tables` with the others. Only `ycbcr` is converted.
pub fn decode_part(tables: &[u8], part: &[u8], ycbcr: bool, limit: Limit) -> Result<Pixels> {
    let split = |bytes| segments::split(bytes).map_err(|cause| damaged("TIFF", cause));
    let (mut segments, (own, end)) = (split(tables)?.0, split(part)?);
    segments.extend(own);
    // The TIFF says what the components are, so this stands in for whatever the JPEG says.
    segments.retain(|segment| segment.marker < APP0);
    let adobe = [b"Adobe", &[0, 100, 0, 0, 0, 0, ycbcr.into()][..]].concat();
    segments.insert(0, Segment { marker: APP14, body: &adobe, coded: &[] });
    decode(&segments, end.is_some(), limit)
}

pub fn frame<'a>(segments: &[Segment<'a>]) -> Result<Frame<'a>> {
    let header = segments.iter().find(|s| s.is_frame()).map(|s| (s.marker, s.body));
    let Some((marker, [bits, h1, h0, w1, w0, _, components @ ..])) = header else {
        return Err(damaged(Format::Jpeg, "it has no frame header"));
    };
    let flavour = match marker {
        0xC9.. => "arithmetic-coded",
        0xC3.. => "lossless",
        _ if *bits != 8 => "12-bit",
        _ => "",
    };
    require!(flavour.is_empty(), "{flavour} JPEG is not read; convert it to PNG or TIFF first");
    let components = components.as_chunks().0;
    if !matches!(components.len(), 1 | 3 | 4) {
        refuse!("a JPEG of {} components is not read; export it as RGB or grey first", components.len());
    }
    let factors = |shift: u8| components.iter().map(move |[_, factors, _]| factors >> shift & 15);
    let leads = |shift: u8| factors(shift).all(|factor| Some(factor) <= factors(shift).next());
    require!(leads(0) && leads(4), "a JPEG with finer colour than brightness is not read; convert it to PNG first");
    let partial =
        |scan: &Segment| scan.body.first().is_some_and(|&count| (2..components.len()).contains(&count.into()));
    require!(
        marker == PROGRESSIVE || !segments.iter().filter(|segment| segment.marker == SCAN).any(partial),
        "a JPEG with partly interleaved scans is not read; rewrite it with jpegtran first"
    );
    let (width, height) = (u16::from_be_bytes([*w1, *w0]), u16::from_be_bytes([*h1, *h0]));
    Ok(Frame { width: width.into(), height: height.into(), progressive: marker == PROGRESSIVE, components })
}

fn coding(frame: &Frame, segments: &[Segment]) -> Coding {
    // The row-major places of the coefficients, in the zigzag order in which tables are stored.
    let mut zigzag: [usize; 64] = std::array::from_fn(|place| place);
    zigzag.sort_by_key(|place| {
        let (x, y) = (place % 8, place / 8);
        (x + y, if (x + y) % 2 == 0 { x } else { y })
    });
    let mut tables = [[u16::MAX; 64]; 4];
    for segment in segments.iter().filter(|segment| segment.marker == QUANTISATION) {
        let mut rest = segment.body;
        while let [head, after @ ..] = rest
            && let Some((steps, after)) = after.split_at_checked(if head >> 4 == 0 { 64 } else { 128 })
        {
            for (step, place) in steps.chunks(steps.len() / 64).zip(zigzag) {
                tables[usize::from(head & 3)][place] = step.iter().fold(0, |high, &low| high << 8 | u16::from(low));
            }
            rest = after;
        }
    }
    let subsampling = match frame.components {
        [[_, luma, _], [_, chroma, _], _] => ((luma >> 4) / (chroma >> 4).max(1), (luma & 15) / (chroma & 15).max(1)),
        _ => (1, 1),
    };
    Coding { steps: frame.components.iter().map(|[.., table]| tables[usize::from(table & 3)]).collect(), subsampling }
}
