//! `gpudeblur PHOTO...`

use std::path::{Path, PathBuf};

use anyhow::Result;
use gpudeblur::io::{self, Deblurred, Encoded, Format, Photo};
use gpudeblur::{Deblurrer, Monitor, Options, Verdict};

use crate::args::{Files, Inputs, Machine, Messages, Model, Restoring, Search, Writing};
use crate::batch::{self, Job, Kind, Target};
use crate::blur_files::{self, FieldOutputs, GivenBlur, GivenKernel};
use crate::digest::sha256;
use crate::exit::Exit;
use crate::pipeline::{self, Task};
use crate::record::Record;
use crate::research::{self, Research};
use crate::{in_place, output};

#[derive(Debug, clap::Args)]
#[group(id = "deblur")]
pub struct Args {
    /// A file or a folder; - is standard output [default: NAME-deblurred.EXT beside the photo]
    #[arg(short, long, value_name = "FILE|FOLDER")]
    output: Option<PathBuf>,
    #[command(flatten)]
    restoring: Restoring,
    /// Change only what is white in this picture, which has the photo's size; grey fades
    #[arg(long, value_name = "FILE")]
    mask: Option<PathBuf>,
    /// Replace each photo with its result: for use as an external editor, which is handed a copy
    #[arg(long, help_heading = "Files", conflicts_with_all = [
        "output", "format", "recursive", "skip_existing", "compare", "save_kernel", "save_field", "draw_field", "trace",
    ])]
    in_place: bool,
    /// Also write a before/after sheet, with enlarged crops and the kernel
    #[arg(long, value_name = "FILE|FOLDER")]
    compare: Option<PathBuf>,
    /// Write nothing for a photo that is left as it was
    #[arg(long, help_heading = "Files")]
    changed_only: bool,
    #[command(flatten)]
    given: GivenBlur,
    /// Also write the kernel: .csv, .png, .tif, .fits or .npy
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
    let mut options = args.research.applied(args.search.options());
    args.restoring.apply(&mut options);
    args.model.apply(&mut options);
    let given = args.given.apply(&mut options)?;
    options.mask = args.mask.as_deref().map(|path| blur_files::load_mask(path, &args.files.limits())).transpose()?;
    options.validate()?;
    let (picture, sheet) = (Kind::Picture(args.writing.format), Kind::Picture(Some(Format::Jpeg)));
    let [field, drawing] = args.field_outputs.targets();
    let targets = [
        Target { flag: "-o", given: args.output.as_deref(), suffix: "-deblurred", kind: picture },
        Target { flag: "--save-kernel", given: args.save_kernel.as_deref(), suffix: "-kernel", kind: Kind::Kernel },
        Target { flag: "--compare", given: args.compare.as_deref(), suffix: "-deblurred-compare", kind: sheet },
        args.research.target(),
        field,
        drawing,
    ];
    let inputs = (&args.inputs.photos[..], args.inputs.recursive);
    let known = [&args.given.kernel, &args.given.field, &args.mask].into_iter().flat_map(Option::as_deref);
    let plan = match args.in_place {
        true => in_place::plan(inputs.0, known, targets.len() - 1)?,
        false => batch::plan(inputs, &targets, known, args.files.existing())?,
    };
    pipeline::run(
        &Deblur { args, options, given, originals: in_place::Originals::default() },
        plan,
        &args.files.limits(),
        &args.messages,
        args.machine.threads.apply(),
    )
}

struct Deblur<'a> {
    args: &'a Args,
    options: Options,
    given: GivenKernel,
    originals: in_place::Originals,
}

/// Android takes a file for a motion photo only if its name ends in MP before the extension.
fn motion_warning(job: &Job, file: &Encoded) -> Option<String> {
    let is_marked = |path: &Path| path.file_stem().is_some_and(|stem| stem.as_encoded_bytes().ends_with(b"MP"));
    let has_video = || file.bytes.windows(b"MotionPhoto".len()).any(|word| word == b"MotionPhoto");
    (is_marked(&job.input) && !is_marked(&job.output) && file.format == Format::Jpeg && has_video())
        .then(|| "Android plays a motion photo only if its name ends in MP.jpg, so rename the result for that".into())
}

struct Done {
    result: Deblurred,
    /// The input, if a sheet needs it.
    before: Option<Photo>,
}

impl Task for Deblur<'_> {
    type Worker = Deblurrer;
    type Done = Done;

    fn start(&self) -> Result<Deblurrer> {
        Ok(Deblurrer::new(&self.args.machine.setup())?)
    }

    fn before_reading(&self, job: &Job) -> Result<()> {
        if self.args.in_place { self.originals.note(&job.input) } else { Ok(()) }
    }

    fn compute(&self, deblurrer: &mut Deblurrer, job: &Job, photo: Photo, monitor: Monitor) -> Result<Done> {
        photo.check(&self.args.writing.encoding(&job.output))?;
        let mut options = self.options.clone();
        options.monitor = monitor;
        Ok(Done { result: photo.deblur(deblurrer, &options)?, before: self.args.compare.is_some().then_some(photo) })
    }

    fn save(&self, job: &Job, Done { result, before }: Done, record: &mut Record) -> Result<()> {
        if self.args.changed_only && result.report.verdict != Verdict::Deblurred {
            (record.restored, record.is_unwritten) = (true, true);
            record.set_report(result.report);
            return Ok(());
        }
        let existing = self.args.files.existing().for_companions();
        // Companions come first: `--skip-existing` takes the picture as the sign that all is done.
        if let Some(path) = &job.companions[0] {
            blur_files::save_kernel(path, &result.report.kernel, existing)?;
        }
        if let (Some(path), Some(before)) = (&job.companions[1], before) {
            blur_files::save_drawing(path, &io::comparison(&before, &result)?, existing)?;
        }
        let Deblurred { photo, report, .. } = result;
        if let Some(path) = &job.companions[2] {
            research::save_trace(path, &report.trace, existing)?;
        }
        blur_files::save_field([&job.companions[3], &job.companions[4]], &photo, &report, self.args.files.existing())?;
        record.restored = true;
        record.warnings.extend(self.given.warnings(&photo));
        record.set_report(report);
        if job.companions[0].is_some() {
            record.warn_of_kernel_file();
        }
        let file = photo.encode(&self.args.writing.encoding(&job.output))?;
        let is_kept = record.verdict() != Some(Verdict::Deblurred) && job.input.is_file();
        record.converted =
            Some(file.format).filter(|format| is_kept && matches!(format.is_of_file(&job.input), Ok(false)));
        record.warnings.extend(motion_warning(job, &file));
        record.output_sha256 = self.args.messages.json.then(|| sha256(&file.bytes));
        let existing = self.args.files.existing();
        match self.args.in_place {
            true => {
                self.originals.replace(&job.output, &file, existing).map(|()| record.warnings.extend(file.warnings))
            }
            false => output::write(&job.output, &record.note(file), existing),
        }
    }
}
