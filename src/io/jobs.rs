//! The library's jobs on photos. Callers speak of the photo as displayed, and the engine of its stored pixels.

use std::borrow::Cow;

use super::format::Source;
use super::holes::Holes;
use super::metadata::Native;
use super::orientation::Orientation;
use super::photo::Photo;
use super::{depth, gain_map, memory};
use crate::model::scale::Scale;
use crate::simulate::Simulation;
use crate::{
    BlurField, Burst, BurstFrame, Check, Deblurrer, Error, Light, Options, Outcome, Report, Result, Verdict, steer,
};

/// A job holds up to this many more copies of the pixels: the result, and smaller ones in floats.
const JOB_COPIES: u64 = 3;
/// The engine's own buffers: bytes for each pixel of a tile, and the most pixels that a tile has.
const TILE_BYTES: u64 = 64;
const TILE_PIXELS: u64 = 1 << 22;

/// What became of a photo.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Deblurred {
    /// The result, with the input's metadata. With any verdict but [`Verdict::Deblurred`] it is the input.
    pub photo: Photo,
    /// What was found, as the photo is displayed.
    pub report: Report,
}

/// What became of a burst of photos.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Merged {
    /// The result, with the reference frame's view and metadata.
    pub photo: Photo,
    /// What was found, as the photo is displayed.
    pub report: Report,
    /// The place of the reference, as a rule the sharpest frame, among those given.
    pub reference: usize,
    /// One for each frame given, in order.
    pub frames: Vec<BurstFrame>,
}

impl Photo {
    /// [`Deblurrer::deblur`], with the camera's focal length unless `options` has one.
    pub fn deblur(&self, deblurrer: &mut Deblurrer, options: &Options) -> Result<Deblurred> {
        self.require_memory_for_job()?;
        let options = self.stored_options(options)?;
        self.finished(deblurrer.deblur(&self.picture, &options)?, deblurrer, &options)
    }

    /// [`Deblurrer::restore`], given the report of [`estimate`](Self::estimate).
    pub fn restore(&self, deblurrer: &mut Deblurrer, report: &Report, options: &Options) -> Result<Deblurred> {
        self.require_memory_for_job()?;
        let report = displayed_report(report.clone(), self.metadata.orientation().inverse())?;
        let options = self.stored_options(options)?;
        self.finished(deblurrer.restore(&self.picture, &report, &options)?, deblurrer, &options)
    }

    /// The photo that an outcome on the stored pixels makes.
    fn finished(&self, outcome: Outcome, deblurrer: &mut Deblurrer, options: &Options) -> Result<Deblurred> {
        let Outcome { picture, report } = outcome;
        let mut photo = self.changed(picture);
        if report.verdict != Verdict::Deblurred {
            photo.file.clone_from(&self.file);
        }
        photo.metadata.note_work(&report, options);
        photo.deblur_gain_map(&report, deblurrer, options)?;
        if let (Some(new), Some(old)) = (&mut photo.metadata.attachments.gain_map, &self.metadata.attachments.gain_map)
        {
            // The map stays as it was wherever the picture did, and fades as that does.
            let (grid, before) = ([old.picture.width(), old.picture.height()], &self.picture);
            crate::model::spared::fade(&mut new.picture, &old.picture, |x, y| {
                match depth::same_in_cell(before, &photo.picture, [x, y], grid) {
                    true => 0.0,
                    false => steer::share(options, x * before.width() / grid[0], y * before.height() / grid[1]),
                }
            });
        }
        Ok(Deblurred { photo, report: displayed_report(report, self.metadata.orientation())? })
    }

    /// [`Deblurrer::estimate`], with the camera's focal length unless `options` has one.
    pub fn estimate(&self, deblurrer: &mut Deblurrer, options: &Options) -> Result<Report> {
        self.require_memory_for_job()?;
        let report = deblurrer.estimate(&self.picture, &self.stored_options(options)?)?;
        displayed_report(report, self.metadata.orientation())
    }

    /// [`Deblurrer::check`].
    pub fn check_blur(&self, deblurrer: &mut Deblurrer, options: &Options) -> Result<Check> {
        self.require_memory_for_job()?;
        deblurrer.check(&self.picture, &Options { light: options.light.or(self.known_light()), ..options.clone() })
    }

    /// [`Deblurrer::burst`], on frames that may be stored in different orientations.
    pub fn burst(frames: Vec<Self>, deblurrer: &mut Deblurrer, options: &Options) -> Result<Merged> {
        let common = frames.first().map(|first| first.metadata.orientation()).unwrap_or_default();
        let mut options = options.clone();
        if let Some(first) = frames.first() {
            first.require_memory_for_job()?;
            options.light = options.light.or(frames.iter().find_map(Self::known_light));
        }
        let (mut pictures, mut origins) = (Vec::new(), Vec::new());
        for Self { picture, metadata, format, .. } in frames {
            pictures.push(metadata.orientation().store_as(common, picture)?);
            origins.push((metadata, format));
        }
        let Burst { picture, report, reference, mut frames, .. } = deblurrer.burst(&pictures, &options)?;
        drop(pictures);
        for frame in &mut frames {
            frame.kernel = common.turn_kernel(&frame.kernel)?;
        }
        let (metadata, format) = origins.swap_remove(reference);
        let mut photo =
            Self { picture: common.store_as(metadata.orientation(), picture)?, metadata, format, file: None };
        photo.metadata.note_work(&report, &options);
        let report = displayed_report(report, common)?;
        photo.deblur_gain_map(
            &displayed_report(report.clone(), photo.metadata.orientation().inverse())?,
            deblurrer,
            &options,
        )?;
        Ok(Merged { photo, report, reference, frames })
    }

    /// [`Simulation::apply`].
    pub fn blur(&self, simulation: &Simulation) -> Result<Self> {
        self.require_memory(JOB_COPIES)?;
        let back = self.metadata.orientation().inverse();
        let blurred = simulation.apply(self.displayed()?.as_ref())?;
        let mut photo = self.changed(back.turn_picture(Cow::Owned(blurred))?.into_owned());
        if self.metadata.holes.is_some() && self.picture.channels().has_alpha() {
            photo.picture = Holes::kept(photo.picture, &self.picture);
        }
        if let Some(map) = &mut photo.metadata.attachments.gain_map {
            map.picture = gain_map::blur(&map.picture, &self.picture, &back.turn_kernel(&simulation.kernel()?)?)?;
        }
        Ok(photo)
    }

    /// [`Simulation::still`].
    pub fn still(&self, simulation: &Simulation) -> Result<Self> {
        self.require_memory(JOB_COPIES)?;
        let still = simulation.still(self.displayed()?.as_ref())?;
        Ok(self.changed(self.metadata.orientation().inverse().turn_picture(Cow::Owned(still))?.into_owned()))
    }

    /// The blur in a report on this photo as a field, even if one kernel serves the whole frame.
    pub fn field(&self, report: &Report) -> Result<BlurField> {
        if let Some(field) = &report.field {
            return Ok(field.clone());
        }
        let orientation = self.metadata.orientation();
        let kernel = orientation.inverse().turn_kernel(&report.kernel)?;
        let field = BlurField::of_kernel([self.picture.width(), self.picture.height()], &kernel)?;
        let is_treated = report.evidence.is_some() || report.spared.is_of_region || report.uncertainty > 0.0;
        orientation.turn_field(&field.with_treatment(is_treated.then(|| report.treatment())))
    }

    fn require_memory_for_job(&self) -> Result<()> {
        let (width, height) = self.size();
        let pixels = (width * height) as u64;
        let mut bytes = JOB_COPIES * depth::bytes_of(&self.picture).len() as u64;
        if Scale::of(std::slice::from_ref(&self.picture), false) != Scale::NONE {
            // The scaled picture and its result.
            bytes += 2 * pixels * (self.picture.channels().count() * size_of::<f32>()) as u64;
        }
        memory::require(width, height, bytes + TILE_BYTES * pixels.min(TILE_PIXELS))
    }

    /// Nothing has been done to a sensor's data, and a clip is a camera's, so their blur took place in linear light.
    fn known_light(&self) -> Option<Light> {
        (self.metadata.is_filmed || matches!(self.metadata.native, Native::Converted(Source::Raw)))
            .then_some(Light::Linear)
    }

    /// Makes the gain map follow the stored pixels, from which the blur in `report` has been removed.
    fn deblur_gain_map(&mut self, report: &Report, deblurrer: &mut Deblurrer, options: &Options) -> Result<()> {
        if let Some(map) = self.metadata.attachments.gain_map.as_mut().filter(|_| report.verdict == Verdict::Deblurred)
        {
            map.picture = gain_map::deblur(&map.picture, &self.picture, report, deblurrer, options)?;
        }
        Ok(())
    }

    /// Options that speak of the photo as displayed, restated for its stored pixels.
    pub(super) fn stored_options(&self, displayed: &Options) -> Result<Options> {
        let back = self.metadata.orientation().inverse();
        let mut options = displayed.clone();
        options.kernel = options.kernel.map(|kernel| back.turn_kernel(&kernel)).transpose()?;
        if let Some(field) = &displayed.field {
            // Checked here, so that the message gives both sizes as the user sees them.
            let ((width, height), (across, down)) = (self.size(), (field.width(), field.height()));
            if (across, down) != (width, height) {
                return Err(Error::Kernel(format!("the field is for a {across}×{down} picture, not {width}×{height}")));
            }
            options.field = Some(back.turn_field(field)?);
        }
        steer::check(displayed, self.size())?;
        for region in options.region.iter_mut().chain(&mut options.regions) {
            *region = back.turn_region(*region, self.size());
        }
        options.mask = options.mask.map(|mask| back.turn_mask(mask));
        options.light = options.light.or(self.known_light());
        options.focal_length = options.focal_length.or(self.focal_length());
        Ok(options)
    }
}

pub(super) fn displayed_report(mut report: Report, orientation: Orientation) -> Result<Report> {
    report.kernel = orientation.turn_kernel(&report.kernel)?;
    report.field = report.field.map(|field| orientation.turn_field(&field)).transpose()?;
    Ok(report)
}
