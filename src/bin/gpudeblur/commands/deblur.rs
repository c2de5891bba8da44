//! `gpudeblur PHOTO...`

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use gpudeblur::{BlurField, BlurModel, Deblurrer, Kernel, Monitor, Options, Outcome, Picture, Verdict};

use super::encoding;
use crate::args::{Files, Inputs, Machine, Messages, Model, Search, Writing};
use crate::batch::{self, Job, Kind, Loaded, Plan, Target, Task};
use crate::exit::{Exit, usage};
use crate::field_file::{self, FieldOutputs};
use crate::photo::{self, Encoding, Format, Metadata, Orientation};
use crate::record::Record;
use crate::research::{self, Research};
use crate::{compare, kernel_file, output};

#[derive(Debug, clap::Args)]
#[group(id = "deblur")]
pub struct Args {
    /// A file or a folder; - is standard output [default: NAME-deblurred.EXT beside the photo]
    #[arg(short, long, value_name = "FILE|FOLDER")]
    output: Option<PathBuf>,
    /// Above 1 sharper and noisier, below 1 smoother; from 0.1 to 10
    #[arg(long, value_name = "X", default_value = "1", allow_negative_numbers = true)]
    strength: f32,
    /// Also write a before/after sheet, with enlarged crops and the kernel
    #[arg(long, value_name = "FILE|FOLDER")]
    compare: Option<PathBuf>,
    /// Remove this known blur, given as numbers or as a picture, and estimate nothing
    #[arg(long, value_name = "FILE", conflicts_with_all = ["kernel_size", "research"], help_heading = "Blur")]
    kernel: Option<PathBuf>,
    /// Remove this known blur, as --save-field wrote it, and estimate nothing
    #[arg(long, value_name = "FILE", conflicts_with_all = ["kernel", "kernel_size", "research"], help_heading = "Blur")]
    field: Option<PathBuf>,
    /// Also write the kernel: .csv, .png or .tif
    #[arg(long, value_name = "FILE|FOLDER", help_heading = "Blur")]
    save_kernel: Option<PathBuf>,
    #[command(flatten)]
    field_outputs: FieldOutputs,
    #[command(flatten)]
    model: Model,
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    writing: Writing,
    #[command(flatten)]
    machine: Machine,
    #[command(flatten)]
    messages: Messages,
    #[command(flatten)]
    research: Research,
}

pub fn run(args: &Args) -> Result<Exit> {
    let mut options: Options = args.research.applied(args.search.options());
    options.strength = args.strength;
    options.blur = args.model.blur;
    options.validate()?;
    let clash = |known: &Option<PathBuf>, blur: BlurModel| known.is_some() && options.blur == blur;
    ensure!(!clash(&args.kernel, BlurModel::Varying), usage("--kernel is one blur for the whole frame; drop --blur"));
    ensure!(!clash(&args.field, BlurModel::Uniform), usage("--field is a varying blur; drop --blur"));
    options.field = args.field.as_deref().map(field_file::load).transpose()?;
    options.kernel = args.kernel.as_deref().map(kernel_file::load).transpose()?;
    let (picture, sheet): (Kind, Kind) = (Kind::Picture(args.writing.format), Kind::Picture(Some(Format::Jpeg)));
    let [field, drawing]: [Target; 2] = args.field_outputs.targets();
    let targets: [Target; 6] = [
        Target { flag: "-o", given: args.output.as_deref(), suffix: "-deblurred", kind: picture },
        Target { flag: "--save-kernel", given: args.save_kernel.as_deref(), suffix: "-kernel", kind: Kind::Kernel },
        Target { flag: "--compare", given: args.compare.as_deref(), suffix: "-deblurred-compare", kind: sheet },
        args.research.target(),
        field,
        drawing,
    ];
    let inputs = (&args.inputs.photos[..], args.inputs.recursive);
    let known: Option<&Path> = args.kernel.as_deref().or(args.field.as_deref());
    let plan: Plan = batch::plan(inputs, &targets, known, args.files.existing())?;
    batch::run(&Deblur { args, options }, plan, args.files.limit(), &args.messages, args.machine.threads.apply())
}

struct Deblur<'a> {
    args: &'a Args,
    /// With the kernel or the field, if there is one, as displayed.
    options: Options,
}

struct Done {
    outcome: Outcome,
    metadata: Metadata,
    encoding: Encoding,
    /// The input's bytes, if they are the result.
    original: Option<Vec<u8>>,
    /// The input's pixels, if a sheet needs them.
    before: Option<Picture>,
}

/// The size is checked here, so that the message gives both sizes as the user sees them.
fn stored_field(displayed: &BlurField, picture: &Picture, orientation: Orientation) -> Result<BlurField> {
    let (width, height): (usize, usize) = orientation.size(picture.width(), picture.height());
    let made_for: (usize, usize) = (displayed.width(), displayed.height());
    ensure!(
        made_for == (width, height),
        "the field is for a {}×{} picture, not {width}×{height}",
        made_for.0,
        made_for.1
    );
    Ok(orientation.inverse().turn_field(displayed)?)
}

impl Task for Deblur<'_> {
    type Worker = Deblurrer;
    type Done = Done;

    fn start(&self) -> Result<Deblurrer> {
        Ok(Deblurrer::new(&self.args.machine.setup())?)
    }

    fn compute(&self, deblurrer: &mut Deblurrer, job: &Job, loaded: Loaded, monitor: Monitor) -> Result<Done> {
        let (Loaded { photo, file }, writing): (Loaded, &Writing) = (loaded, &self.args.writing);
        let encoding: Encoding = encoding(writing, &job.output, photo.format);
        encoding.format.check_size(&photo.picture)?;
        let recode: bool = writing.strip_metadata || (writing.quality.is_some() && encoding.format == Format::Jpeg);
        let original: Option<Vec<u8>> = Some(file).filter(|_| encoding.format == photo.format && !recode);

        let mut options: Options = self.options.clone();
        let orientation: Orientation = photo.metadata.orientation();
        options.kernel = options.kernel.map(|kernel| orientation.inverse().turn_kernel(&kernel)).transpose()?;
        options.field = options.field.map(|field| stored_field(&field, &photo.picture, orientation)).transpose()?;
        options.focal_length = photo.focal_length();
        options.monitor = monitor;
        let outcome: Outcome = deblurrer.deblur(&photo.picture, &options)?;
        Ok(Done {
            original: original.filter(|_| outcome.report.verdict != Verdict::Deblurred),
            before: self.args.compare.is_some().then_some(photo.picture),
            outcome,
            metadata: photo.metadata,
            encoding,
        })
    }

    fn save(&self, job: &Job, done: Done, record: &mut Record) -> Result<()> {
        let Done { outcome: Outcome { picture, report, .. }, mut metadata, encoding, original, before } = done;
        let existing = self.args.files.existing();
        let kernel: Kernel = metadata.orientation().turn_kernel(&report.kernel)?;
        // Companions come first: `--skip-existing` takes the picture as the sign that all is done.
        if let Some(path) = &job.companions[0] {
            kernel_file::save(path, &kernel, existing)?;
        }
        if let (Some(path), Some(before)) = (&job.companions[1], before) {
            let sheet: Picture = compare::sheet(&before, &picture, metadata.orientation(), &kernel, report.verdict)?;
            let encoding: Encoding = Encoding { format: Format::named(path).unwrap_or(Format::Jpeg), quality: None };
            output::write(path, &photo::encode(&sheet, &metadata.colour_only(), encoding, &mut Vec::new())?, existing)?;
        }
        if let Some(path) = &job.companions[2] {
            research::save_trace(path, &report.trace, existing)?;
        }
        let layout = ((picture.width(), picture.height()), metadata.orientation());
        field_file::save([&job.companions[3], &job.companions[4]], &report, layout, existing)?;
        record.restored = true;
        record.set_kernel(&kernel);
        record.set_report(report);
        if job.companions[0].is_some() {
            record.warn_of_kernel_file();
        }
        if self.args.writing.strip_metadata {
            metadata.strip();
        }
        let file: Vec<u8> = match original {
            Some(file) => file,
            None => photo::encode(&picture, &metadata, encoding, &mut record.warnings)?,
        };
        output::write(&job.output, &file, existing)
    }
}
