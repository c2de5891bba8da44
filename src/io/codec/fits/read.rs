//! Reading FITS.

use super::header::{BLOCK, Header};
use crate::io::holes::Holes;
use crate::io::metadata::{FitsFile, Metadata, Native, Number, directory::Order};
use crate::io::refusal::{damaged, require};
use crate::io::{format::Format, limit::Limit};
use crate::{Channels, Picture, Result, ToneCurve};

/// A header and its data.
struct Unit {
    header: Header,
    stored: Number,
    axes: Vec<usize>,
    data: usize,
    length: usize,
}

impl Unit {
    fn at(file: &[u8], start: usize) -> Option<Self> {
        let (header, header_length) = Header::parse(file.get(start..)?)?;
        let (stored, axes) = (header.stored()?, header.axes()?);
        let count = axes.iter().try_fold(usize::from(!axes.is_empty()), |count, &axis| count.checked_mul(axis))?;
        let length = count.checked_add(header.count("PCOUNT").unwrap_or(0))?.checked_mul(stored.size())?;
        Some(Self { header, stored, axes, data: start + header_length, length })
    }

    fn end(&self) -> usize {
        self.data.saturating_add(self.length.div_ceil(BLOCK).saturating_mul(BLOCK))
    }

    fn is_picture(&self) -> bool {
        self.length > 0 && self.axes.len() >= 2 && matches!(self.header.text("XTENSION"), None | Some("IMAGE"))
    }
}

pub fn decode(file: &[u8], limit: Limit) -> Result<(Picture, Metadata)> {
    let mut start = 0;
    let unit = loop {
        require!(start < file.len(), "the FITS file holds no picture");
        let unit = Unit::at(file, start).ok_or_else(|| damaged(Format::Fits, "a header is incomplete"))?;
        require!(unit.header.text("ZIMAGE") != Some("T"), "compressed FITS is not read; unpack it first, with funpack");
        if unit.is_picture() {
            break unit;
        }
        start = unit.end();
    };
    let (picture, holes) = picture(&unit, file.get(unit.data..).unwrap_or_default(), limit)?;
    let mut metadata = Metadata { holes, ..Metadata::default() };
    let after = file.get(unit.end()..).unwrap_or_default().to_vec();
    if std::iter::successors(Unit::at(&after, 0), |unit| Unit::at(&after, unit.end())).any(|unit| unit.is_picture()) {
        metadata.losses.push("only the first of the FITS file's pictures was changed".into());
    }
    metadata.native = Native::Fits(Box::new(FitsFile { cards: unit.header.0, before: file[..start].to_vec(), after }));
    Ok((picture, metadata))
}

/// Top row first, in linear light. Pixels with no value are transparent.
fn picture(
    Unit { header, stored, axes, length, .. }: &Unit,
    data: &[u8],
    limit: Limit,
) -> Result<(Picture, Option<Holes>)> {
    let (width, height) = (axes[0], axes[1]);
    let planes = axes[2..].iter().fold(1, |planes: usize, &axis| planes.saturating_mul(axis));
    require!(
        matches!(planes, 1 | 3),
        "this is a FITS cube of {planes} planes; save the plane you want, or three as colours"
    );
    require!(
        planes == 3 || header.text("BAYERPAT").is_none_or(|pattern| matches!(pattern, "" | "NONE")),
        "this FITS file holds a Bayer mosaic; debayer it first"
    );
    limit.check(width, height, 4 * (planes + 1))?;
    if data.len() < *length {
        return Err(damaged(Format::Fits, "part of the picture is missing"));
    }
    let ((zero, scale), blank) =
        (header.scaling(), header.number("BLANK").filter(|_| !matches!(stored, Number::Float(_))));
    require!(zero.is_finite() && scale.is_normal(), "the FITS header's BZERO or BSCALE is no usable number");
    let value = |index: usize| {
        Some(stored.read(data, index, Order::Big))
            .filter(|&raw| Some(raw) != blank)
            .map_or(f64::NAN, |raw| zero + scale * raw)
    };
    let (area, row) = (width * height, header.row_order(height));
    let has_blanks = blank.is_some() && (0..area * planes).any(|index| value(index).is_nan());
    let pixels = (0..height).flat_map(|y| (0..width).map(move |x| row(y) * width + x));
    let values = pixels.flat_map(|pixel| (0..planes).map(move |plane| value(plane * area + pixel)));
    let number = match (stored, zero, scale) {
        (Number::Unsigned(1), 0.0, 1.0) if !has_blanks => Number::Unsigned(1),
        (Number::Signed(2), 32768.0, 1.0) if !has_blanks => Number::Unsigned(2),
        _ => Number::Float(4),
    };
    let channels = if planes == 1 { Channels::Grey } else { Channels::Rgb };
    let (picture, holes) = Holes::hide([width, height], channels, number.samples(values), None)?;
    Ok((picture.with_tone(ToneCurve::linear()), holes))
}
