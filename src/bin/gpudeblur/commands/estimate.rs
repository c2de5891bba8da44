//! `gpudeblur estimate PHOTO...`

use std::path::PathBuf;

use anyhow::Result;
use gpudeblur::{Deblurrer, Kernel, Monitor, Options, Report};

use crate::args::{Files, Inputs, Machine, Messages, Model, Search};
use crate::batch::{self, Job, Kind, Loaded, Plan, Target, Task};
use crate::exit::Exit;
use crate::field_file::{self, FieldOutputs};
use crate::kernel_file;
use crate::photo::{Orientation, Photo};
use crate::record::Record;
use crate::research::{self, Research};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A .csv, .png or .tif file, or a folder; - is standard output [default: NAME-kernel.csv beside the photo]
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
    args.search.options().validate()?;
    let target: Target = Target { flag: "-o", given: args.output.as_deref(), suffix: "-kernel", kind: Kind::Kernel };
    let [field, drawing]: [Target; 2] = args.field_outputs.targets();
    let targets: [Target; 4] = [target, args.research.target(), field, drawing];
    let plan: Plan = batch::plan((&args.inputs.photos, args.inputs.recursive), &targets, None, args.files.existing())?;
    batch::run(&Estimate(args), plan, args.files.limit(), &args.messages, args.machine.threads.apply())
}

struct Estimate<'a>(&'a Args);

impl Task for Estimate<'_> {
    type Worker = Deblurrer;
    /// With the photo's stored size and its orientation.
    type Done = (Report, ((usize, usize), Orientation));

    fn start(&self) -> Result<Deblurrer> {
        Ok(Deblurrer::new(&self.0.machine.setup())?)
    }

    fn compute(&self, deblurrer: &mut Deblurrer, _: &Job, loaded: Loaded, monitor: Monitor) -> Result<Self::Done> {
        let mut options: Options = self.0.research.applied(self.0.search.options());
        let photo: Photo = loaded.photo;
        options.blur = self.0.model.blur;
        options.focal_length = photo.focal_length();
        options.monitor = monitor;
        let report: Report = deblurrer.estimate(&photo.picture, &options)?;
        Ok((report, ((photo.picture.width(), photo.picture.height()), photo.metadata.orientation())))
    }

    fn save(&self, job: &Job, (report, layout): Self::Done, record: &mut Record) -> Result<()> {
        if let Some(path) = &job.companions[0] {
            research::save_trace(path, &report.trace, self.0.files.existing())?;
        }
        field_file::save([&job.companions[1], &job.companions[2]], &report, layout, self.0.files.existing())?;
        let kernel: Kernel = layout.1.turn_kernel(&report.kernel)?;
        record.set_kernel(&kernel);
        record.set_report(report);
        if job.companions[1].is_none() {
            record.warn_of_kernel_file();
        }
        kernel_file::save(&job.output, &kernel, self.0.files.existing())
    }
}
