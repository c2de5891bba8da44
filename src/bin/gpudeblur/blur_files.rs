//! The kernel, field and mask files that flags name.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use gpudeblur::io::{self, Encoding, Format, KernelFormat, Limits, LoadedKernel, Photo};
use gpudeblur::{BlurField, Kernel, Mask, Report};

use crate::batch::{Kind, Target};
use crate::names::shown;
use crate::output::{self, Existing};

/// The kernel that `--kernel` names, if any.
#[derive(Default)]
pub struct GivenKernel {
    pub kernel: Option<Kernel>,
    warnings: Vec<String>,
    /// Its format, if the order of its rows matters.
    lopsided: Option<KernelFormat>,
}

impl GivenKernel {
    pub fn load(path: Option<&Path>) -> Result<Self> {
        let Some(path) = path else { return Ok(Self::default()) };
        let LoadedKernel { kernel, warnings, .. } =
            io::load_kernel(path).with_context(|| format!("kernel {}", shown(path)))?;
        let rows = || kernel.taps().chunks(kernel.width());
        let is_lopsided = rows().flatten().zip(rows().rev().flatten()).any(|(a, b)| (a - b).abs() > 1e-6);
        Ok(Self { lopsided: KernelFormat::named(path).filter(|_| is_lopsided), kernel: Some(kernel), warnings })
    }

    /// What is to be said of its use on this photo.
    pub fn warnings(&self, photo: &Photo) -> impl Iterator<Item = String> {
        let mixes_orders = matches!(
            (self.lopsided, photo.format()),
            (Some(KernelFormat::Csv | KernelFormat::Npy), Format::Fits) | (Some(KernelFormat::Fits), Format::Npy)
        );
        let order = "the first row of FITS is taken as the bottom, and that of a table or an array as the top; \
                     give the kernel in the picture's format to be sure";
        self.warnings.iter().cloned().chain(mixes_orders.then(|| order.into()))
    }
}

pub fn load_field(path: &Path) -> Result<BlurField> {
    io::load_field(path).with_context(|| format!("field {}", shown(path)))
}

pub fn load_mask(path: &Path, limits: &Limits) -> Result<Mask> {
    let load = || Ok::<_, gpudeblur::Error>(Mask::new(Photo::open(path, limits)?.displayed()?.as_ref()));
    load().with_context(|| format!("mask {}", shown(path)))
}

pub fn save_kernel(path: &Path, kernel: &Kernel, existing: Existing) -> Result<()> {
    let format = KernelFormat::named(path).unwrap_or(KernelFormat::Csv);
    output::write(path, &io::encode_kernel(kernel, format)?, existing)
}

/// Writes a picture that goes with a result, in the format of its name or else its own.
pub fn save_drawing(path: &Path, drawing: &Photo, existing: Existing) -> Result<()> {
    let mut encoding = Encoding::default();
    encoding.format = Format::named(path);
    output::write(path, &drawing.encode(&encoding)?.bytes, existing)
}

/// Writes a photo's blur to whichever `paths` of [`FieldOutputs::targets`] there are.
pub fn save_field(paths: [&Option<PathBuf>; 2], photo: &Photo, report: &Report, existing: Existing) -> Result<()> {
    let [file, drawing] = paths;
    if let Some(path) = file {
        output::write(path, io::encode_field(&photo.field(report)?).as_bytes(), existing.for_companions())?;
    }
    if let Some(path) = drawing {
        // An old one is not renewed unasked: a photo can have such a name too.
        save_drawing(path, &io::draw_field(&photo.field(report)?)?.into(), existing)?;
    }
    Ok(())
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Blur")]
pub struct FieldOutputs {
    /// Also write the blur of the whole frame, with its light and its fade: .json
    #[arg(long, value_name = "FILE|FOLDER")]
    save_field: Option<PathBuf>,
    /// Also draw the blur of the whole frame, as a grid of kernels
    #[arg(long, value_name = "FILE|FOLDER")]
    draw_field: Option<PathBuf>,
}

impl FieldOutputs {
    /// The file and the drawing, as companions of a command's output.
    pub fn targets(&self) -> [Target<'_>; 2] {
        let drawing = Kind::Picture(Some(Format::Png));
        [
            Target { flag: "--save-field", given: self.save_field.as_deref(), suffix: "-field", kind: Kind::Field },
            Target { flag: "--draw-field", given: self.draw_field.as_deref(), suffix: "-field", kind: drawing },
        ]
    }
}
