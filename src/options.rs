//! What a caller can set. Every default is meant to be left alone.

use crate::{BlurField, Error, Kernel, Mask, Method, Monitor, Origin, Picture, Region, Result};

/// No blur can be found in a region with a shorter side than this.
pub(crate) const LEAST_REGION: usize = 48;

/// Where the per-pixel work runs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Backend {
    /// A hardware GPU if there is one, else the CPU. A job whose GPU fails is finished on the CPU.
    #[default]
    Auto,
    /// A GPU, even a software one. A GPU fault is an error.
    Gpu,
    /// The CPU.
    Cpu,
}

/// How a [`Deblurrer`](crate::Deblurrer) uses the machine.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Setup {
    /// Where the per-pixel work runs.
    pub backend: Backend,
    /// CPU threads; `None` takes one a core. The result does not depend on it.
    pub threads: Option<usize>,
    /// An adapter, by its place in [`adapters`](crate::adapters) or by part of its name.
    pub device: Option<String>,
}

/// The values in which the blur took place.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Light {
    /// Linear light, as in a camera: the picture's tone curve is undone first.
    Linear,
    /// The stored values, as in an image editor.
    Encoded,
}

/// Whether one kernel serves the whole frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum BlurModel {
    /// Varying where that does better.
    #[default]
    Auto,
    /// One kernel.
    Uniform,
    /// Always a field, even if one kernel serves best.
    Varying,
}

/// The settings of one job.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// The blur, if it is known. Nothing is then estimated.
    pub kernel: Option<Kernel>,
    /// The blur, if it is known and varies over the frame. Nothing is then estimated.
    pub field: Option<BlurField>,
    /// Where to find the blur, such as a face or a moving car; `None` takes the whole picture. A blur that is given is removed
    /// only there.
    pub region: Option<Region>,
    /// More such regions, each with a blur of its own.
    pub regions: Vec<Region>,
    /// Whether nothing outside the regions may change. Otherwise a blur that is found is removed wherever it holds.
    pub region_only: bool,
    /// The candidate to take, in place of the one that the judge thinks best. The verdict is then on that one.
    pub candidate: Option<Origin>,
    /// The place among a burst's frames of the one that gives the view; `None` takes the sharpest. With it, frames may be of any size.
    pub reference: Option<usize>,
    /// What may change, at the picture's size; `None` allows all of it.
    pub mask: Option<Mask>,
    /// What kind of blur is looked for.
    pub blur: BlurModel,
    /// The lens's focal length in pixels of this picture, if it is known. It shapes a varying blur.
    pub focal_length: Option<f32>,
    /// The side of the window that holds the blur, in pixels; `None` finds it.
    pub kernel_size: Option<usize>,
    /// The values in which the blur took place; `None` finds out.
    pub light: Option<Light>,
    /// Above 1, sharper and noisier; below 1, smoother. From 0.1 to 10.
    pub strength: f32,
    /// How much of the change is made: from 0, which gives the photo, to 1, which gives the whole result.
    pub amount: f32,
    /// Whether the restoration has its learned stage. Without it there is no fade either, so nothing learned touches the picture, and the result is a gentler one.
    pub network: bool,
    /// Whether the best blur that is found is removed even if it is doubted. The verdict is then
    /// [`Deblurred`](crate::Verdict::Deblurred), a warning gives the doubt, and the confidence stays as it was.
    pub force: bool,
    /// How the blur is estimated.
    pub method: Method,
    /// Whether to keep a row for each kernel update in the report. It slows the estimate by about a third.
    pub trace: bool,
    /// Progress and cancellation.
    pub monitor: Monitor,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            kernel: None,
            field: None,
            region: None,
            regions: Vec::new(),
            region_only: false,
            candidate: None,
            reference: None,
            mask: None,
            blur: BlurModel::Auto,
            focal_length: None,
            kernel_size: None,
            light: None,
            strength: 1.0,
            amount: 1.0,
            network: true,
            force: false,
            method: Method::default(),
            trace: false,
            monitor: Monitor::default(),
        }
    }
}

impl Options {
    /// Checks the settings that do not depend on the picture. Every job does this first.
    pub fn validate(&self) -> Result<()> {
        if !(0.1..=10.0).contains(&self.strength) {
            return Err(Error::Setting(format!("strength must be from 0.1 to 10, not {}", self.strength)));
        }
        if !(0.0..=1.0).contains(&self.amount) {
            return Err(Error::Setting(format!("amount must be from 0 to 1, not {}", self.amount)));
        }
        if let Some(size) = self.kernel_size.filter(|size| !(3..=Kernel::MAX_SIDE).contains(size)) {
            return Err(Error::Setting(format!("kernel size must be from 3 to {}, not {size}", Kernel::MAX_SIDE)));
        }
        if let Some(length) = self.focal_length.filter(|length| !(*length >= 1.0 && length.is_finite())) {
            return Err(Error::Setting(format!("the focal length must be at least a pixel, not {length}")));
        }
        if self.kernel.is_some() && self.field.is_some() {
            return Err(Error::Setting("give a kernel or a blur field, not both".into()));
        }
        if self.region_only && self.all_regions().is_empty() {
            return Err(Error::Setting("the change cannot be kept to the regions, since none is given".into()));
        }
        if self.candidate.is_some() && (self.is_blur_given() || !self.method.is_assisted()) {
            return Err(Error::Setting(
                "there are candidates only where the assisted preset looks for the blur".into(),
            ));
        }
        self.all_regions().into_iter().try_for_each(|region| self.validate_region(region))?;
        self.method.validate()
    }

    pub(crate) fn is_blur_given(&self) -> bool {
        self.kernel.is_some() || self.field.is_some()
    }

    pub(crate) fn all_regions(&self) -> Vec<Region> {
        self.region.iter().chain(&self.regions).copied().collect()
    }

    /// The same for all of a picture.
    pub(crate) fn unsteered(&self) -> Self {
        Self { region: None, regions: Vec::new(), region_only: false, mask: None, ..self.clone() }
    }

    fn validate_region(&self, Region { width, height, .. }: Region) -> Result<()> {
        let least = LEAST_REGION.max(2 * self.kernel_size.unwrap_or(0));
        Err(Error::Setting(if self.is_blur_given() {
            return Ok(());
        } else if self.blur == BlurModel::Varying {
            "a region has one kernel, so its blur cannot be varying".into()
        } else if width.min(height) < least {
            format!("the region, {width}×{height}, is too small for its blur: make it {least} or more on each side")
        } else {
            return Ok(());
        }))
    }

    /// [`validate`](Self::validate), for a `job` that works on whole pictures only.
    pub(crate) fn validate_whole(&self, job: &str) -> Result<()> {
        if !self.all_regions().is_empty() || self.mask.is_some() {
            return Err(Error::Setting(format!("{job} takes no region and no mask")));
        }
        self.validate()
    }

    /// Checks the settings against a picture.
    pub(crate) fn check_fit(&self, picture: &Picture) -> Result<()> {
        let (width, height) = (picture.width(), picture.height());
        if let Some(field) = self.field.as_ref().filter(|field| (field.width(), field.height()) != (width, height)) {
            let size = format!("{}×{}", field.width(), field.height());
            return Err(Error::Kernel(format!("the blur field is for a picture of {size}, not {width}×{height}")));
        }
        match (&self.kernel, self.kernel_size) {
            (Some(kernel), _) if kernel.width() > width || kernel.height() > height => Err(Error::Kernel(format!(
                "the kernel, {}×{}, is larger than the picture, {width}×{height}",
                kernel.width(),
                kernel.height()
            ))),
            (None, Some(size)) if size > width.min(height) => {
                Err(Error::Setting(format!("the kernel size, {size}, is larger than the picture, {width}×{height}")))
            }
            _ => Ok(()),
        }
    }
}
