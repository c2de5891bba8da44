//! Parts of a photo and of its result, for a screen. This serves `gpudeblur ui`, and is not a stable interface.

mod draft;
mod previews;
mod shelved;

use std::borrow::Cow;
use std::slice;

use rayon::prelude::*;

pub use self::previews::Crop;
pub use self::shelved::Shelved;
use super::jobs::displayed_report;
use super::photo::Photo;
use super::refusal::refusal;
use super::{codec, colour, depth};
use crate::model::picture::Sample;
use crate::model::plane::Rect;
use crate::model::scale::Scale;
use crate::model::shrink::shrunk;
use crate::{Channels, Deblurrer, Error, Options, Picture, Region, Report, Result, Samples};

/// The most pixels in a view: those of the largest screens.
const MOST_PIXELS: usize = 1 << 26;
/// The map of what was left alone has squares of at least this side, since single pixels stay the same by chance…
const LEAST_SQUARE: usize = 4;
/// …and at most this many of them along a side.
const MOST_SQUARES: usize = 1024;

/// A part of the displayed photo, with `step` of its pixels to one of the screen's.
#[derive(Debug, Clone, Copy)]
pub struct View {
    /// What is shown.
    pub region: Region,
    /// How much it is shrunk.
    pub step: usize,
}

/// A photo to look at. Views are upright PNG files with the photo's colour profile, and no compression.
#[derive(Debug)]
pub struct Viewer {
    photo: Photo,
    scale: Scale,
    /// The value that is shown as white.
    white: f32,
}

impl Viewer {
    /// Measures what all views share.
    pub fn new(photo: Photo) -> Self {
        let scale = Scale::of(slice::from_ref(&photo.picture), false);
        let is_data = matches!(photo.picture.samples(), Samples::U16(_)) && photo.metadata.icc.is_none();
        Self { white: if is_data { scale.white } else { depth::white(&photo.picture) }, scale, photo }
    }

    /// The photo.
    pub fn photo(&self) -> &Photo {
        &self.photo
    }

    /// What the file of any result would not hold, of all that the photo's does.
    pub fn losses(&self) -> Result<Vec<String>> {
        let (Photo { picture, metadata, format, .. }, mut warnings) = (&self.photo, Vec::new());
        codec::encode(picture, metadata, *format, None, &mut warnings)?;
        Ok(warnings)
    }

    /// A view of the photo, or of a result of it.
    pub fn show(&self, photo: &Photo, view: View) -> Result<Vec<u8>> {
        self.for_screen(shrunk(&photo.picture, self.stored(view)?, view.step)?)
    }

    /// Nearly the view of what [`Photo::restore`] would give, at the cost of the view's pixels alone.
    pub fn draft(&self, deblurrer: &mut Deblurrer, report: &Report, options: &Options, view: View) -> Result<Vec<u8>> {
        let report = displayed_report(report.clone(), self.photo.metadata.orientation().inverse())?;
        let (options, part) = (self.photo.stored_options(options)?, (self.stored(view)?, view.step));
        self.for_screen(draft::draft(deblurrer, (&self.photo.picture, self.scale), &report, &options, part)?)
    }

    /// A small picture of the whole frame, which is opaque where `result` is the photo, bit for bit.
    pub fn left_alone(&self, result: &Photo) -> Result<Vec<u8>> {
        let (before, after) = (&self.photo.picture, &result.picture);
        let side = before.width().max(before.height()).div_ceil(MOST_SQUARES).max(LEAST_SQUARE);
        let (across, down) = (before.width().div_ceil(side), before.height().div_ceil(side));
        let pixel = |at: usize| {
            [255, if depth::same_in_cell(before, after, [at % across, at / across], [across, down]) { 255 } else { 0 }]
        };
        let pixels: Vec<[u8; 2]> = (0..across * down).into_par_iter().map(pixel).collect();
        let map = Picture::new(across, down, Channels::GreyAlpha, Samples::U8(pixels.into_flattened()))?;
        png(self.photo.metadata.orientation().turn_picture(Cow::Owned(map))?.as_ref(), 1.0, None)
    }

    /// The stored pixels that a view shows.
    fn stored(&self, View { region, step }: View) -> Result<Rect> {
        let (size, picture) = (self.photo.size(), &self.photo.picture);
        let area = region.within(size)?.area();
        if !(1..=size.0.max(size.1)).contains(&step) || area / step / step > MOST_PIXELS {
            return Err(Error::Setting(format!("the view {region} cannot be shown in steps of {step}")));
        }
        self.photo
            .metadata
            .orientation()
            .inverse()
            .turn_region(region, size)
            .within((picture.width(), picture.height()))
    }

    fn for_screen(&self, part: Picture) -> Result<Vec<u8>> {
        let upright = self.photo.metadata.orientation().turn_picture(Cow::Owned(part))?;
        png(&upright, self.white, self.photo.metadata.icc.as_deref().and_then(colour::profile_for_rgb))
    }
}

/// An RGBA file. More than 8 bits stay 16, since a linear profile would show 8 as bands.
fn png(picture: &Picture, white: f32, icc: Option<Vec<u8>>) -> Result<Vec<u8>> {
    fn rgba<S: Sample, T: Copy>(
        samples: &[S],
        channels: Channels,
        convert: impl Fn(S, bool) -> T,
        opaque: T,
    ) -> Vec<[T; 4]> {
        let pixel = |pixel: &[S]| {
            let (colours, alpha) = pixel.split_at(channels.colours());
            let [red, green, blue] = [0, 1, 2].map(|channel| convert(colours[channel.min(colours.len() - 1)], true));
            [red, green, blue, alpha.first().map_or(opaque, |&alpha| convert(alpha, false))]
        };
        samples.chunks_exact(channels.count()).map(pixel).collect()
    }
    let channels = picture.channels();
    let deep = |value: f32, is_colour: bool| u16::nearest(if is_colour { value / white } else { value }).to_be_bytes();
    let (bits, bytes) = match picture.samples() {
        Samples::U8(samples) => (png::BitDepth::Eight, rgba(samples, channels, |byte, _| byte, 255).into_flattened()),
        Samples::U16(samples) => {
            let pixels = rgba(samples, channels, |value, is_colour| deep(value.unit(), is_colour), [255; 2]);
            (png::BitDepth::Sixteen, pixels.into_flattened().into_flattened())
        }
        Samples::F32(samples) => {
            (png::BitDepth::Sixteen, rgba(samples, channels, deep, [255; 2]).into_flattened().into_flattened())
        }
    };
    let mut info = png::Info::with_size(picture.width() as u32, picture.height() as u32);
    (info.color_type, info.bit_depth, info.icc_profile) = (png::ColorType::Rgba, bits, icc.map(Cow::Owned));
    let mut file = Vec::new();
    let mut encoder = png::Encoder::with_info(&mut file, info).map_err(refusal)?;
    encoder.set_compression(png::Compression::NoCompression);
    let mut writer = encoder.write_header().map_err(refusal)?;
    writer.write_image_data(&bytes).and_then(|()| writer.finish()).map_err(refusal)?;
    Ok(file)
}
