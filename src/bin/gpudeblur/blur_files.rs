//! The kernel, field and mask files that flags name.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::ArgGroup;
use gpudeblur::io::{self, Encoding, Format, KernelFormat, Limits, LoadedKernel, Photo};
use gpudeblur::{BlurField, BlurModel, Kernel, Mask, Options, Report};

use crate::batch::{Kind, Target};
use crate::digest::sha256;
use crate::exit::usage;
use crate::names::shown;
use crate::output::{self, Existing};

/// The flags that give a blur, so that none is looked for.
#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Blur")]
#[command(group(ArgGroup::new("given").conflicts_with_all(["prior", "inference", "noise", "trace"])))]
pub struct GivenBlur {
    /// Remove straight motion of this length, and estimate nothing
    #[arg(long, value_name = "PIXELS", group = "given", conflicts_with = "kernel_size", allow_negative_numbers = true)]
    line: Option<f32>,
    /// The line's direction, anticlockwise from the horizontal [default: 0]
    #[arg(long, value_name = "DEGREES", requires = "line", conflicts_with_all = ["disc", "kernel", "field"], allow_negative_numbers = true)]
    angle: Option<f32>,
    /// Remove defocus of this diameter, and estimate nothing
    #[arg(long, value_name = "PIXELS", group = "given", conflicts_with = "kernel_size", allow_negative_numbers = true)]
    disc: Option<f32>,
    /// Remove this known blur, given as numbers or as a picture, and estimate nothing
    #[arg(long, value_name = "FILE", group = "given", conflicts_with = "kernel_size")]
    pub kernel: Option<PathBuf>,
    /// Remove this known blur, as --save-field wrote it, and estimate nothing
    #[arg(long, value_name = "FILE", group = "given")]
    pub field: Option<PathBuf>,
}

impl GivenBlur {
    /// Puts it into `options`, and gives what is to be said of a kernel's file.
    pub fn apply(&self, options: &mut Options) -> Result<GivenKernel> {
        let is_one_kernel = self.line.is_some() || self.disc.is_some() || self.kernel.is_some();
        ensure!(
            !(is_one_kernel && options.blur == BlurModel::Varying),
            usage("this is one blur for the whole frame; drop --blur")
        );
        let line = self.line.map(|length| Kernel::line(length, self.angle.unwrap_or(0.0)));
        let (by_hand, given) =
            (line.or(self.disc.map(Kernel::disc)).transpose()?, GivenKernel::load(self.kernel.as_deref())?);
        options.kernel = by_hand.or(given.kernel.clone());
        options.field = self.field.as_deref().map(load_field).transpose()?;
        if options.field.is_some() {
            // So that the settings which found a field can replay it.
            options.candidate = None;
        }
        Ok(given)
    }
}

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

fn load_field(path: &Path) -> Result<BlurField> {
    io::load_field(path).with_context(|| format!("field {}", shown(path)))
}

pub fn load_mask(path: &Path, limits: &Limits) -> Result<Mask> {
    let load = || Ok::<_, gpudeblur::Error>(Mask::new(Photo::open(path, limits)?.displayed()?.as_ref()));
    load().with_context(|| format!("mask {}", shown(path)))
}

/// Gives the file's SHA-256.
pub fn save_kernel(path: &Path, kernel: &Kernel, existing: Existing) -> Result<String> {
    let format = KernelFormat::named(path).unwrap_or(KernelFormat::Csv);
    let file = io::encode_kernel(kernel, format)?;
    output::write(path, &file, existing).map(|()| sha256(&file))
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
