//! `gpudeblur estimate PHOTO...`

use std::path::PathBuf;

use anyhow::Result;
use gpudeblur::io::Photo;
use gpudeblur::{Deblurrer, Monitor, Options, Report};

use crate::args::{Files, Inputs, Machine, Messages, Model, Search};
use crate::batch::{self, Job, Kind, Target};
use crate::blur_files::{self, FieldOutputs};
use crate::exit::Exit;
use crate::pipeline::{self, Task};
use crate::record::Record;
use crate::research::{self, Research};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A .csv, .png, .tif, .fits or .npy file, or a folder; - is standard output [default: NAME-kernel.csv beside the photo]
    #[arg(short, long, value_name = "KERNEL|FOLDER")]
    output: Option<PathBuf>,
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
    machine: Machine,
    #[command(flatten)]
    messages: Messages,
    #[command(flatten)]
    research: Research,
}

pub fn run(args: &Args) -> Result<Exit> {
    let mut options = args.research.applied(args.search.options());
    args.model.apply(&mut options);
    options.validate()?;
    let target = Target { flag: "-o", given: args.output.as_deref(), suffix: "-kernel", kind: Kind::Kernel };
    let [field, drawing] = args.field_outputs.targets();
    let targets = [target, args.research.target(), field, drawing];
    let plan = batch::plan((&args.inputs.photos, args.inputs.recursive), &targets, None, args.files.existing())?;
    pipeline::run(&Estimate(args, options), plan, &args.files.limits(), &args.messages, args.machine.threads.apply())
}

struct Estimate<'a>(&'a Args, Options);

impl Task for Estimate<'_> {
    type Worker = Deblurrer;
    type Done = (Report, Photo);

    fn start(&self) -> Result<Deblurrer> {
        Ok(Deblurrer::new(&self.0.machine.setup())?)
    }

    fn compute(&self, deblurrer: &mut Deblurrer, _: &Job, photo: Photo, monitor: Monitor) -> Result<Self::Done> {
        let mut options = self.1.clone();
        options.monitor = monitor;
        Ok((photo.estimate(deblurrer, &options)?, photo))
    }

    fn save(&self, job: &Job, (report, photo): Self::Done, record: &mut Record) -> Result<()> {
        if let Some(path) = &job.companions[0] {
            research::save_trace(path, &report.trace, self.0.files.existing().for_companions())?;
        }
        blur_files::save_field([&job.companions[1], &job.companions[2]], &photo, &report, self.0.files.existing())?;
        let kernel = report.kernel.clone();
        record.set_report(report);
        if job.companions[1].is_none() {
            record.warn_of_kernel_file();
        }
        record.output_sha256 = Some(blur_files::save_kernel(&job.output, &kernel, self.0.files.existing())?);
        Ok(())
    }
}
