//! `gpudeblur estimate PHOTO...`

use std::path::PathBuf;

use anyhow::Result;
use gpudeblur::{Deblurrer, Kernel, Monitor, Options, Report};

use crate::args::{Files, Inputs, Machine, Messages, Search};
use crate::batch::{self, Job, Kind, Loaded, Plan, Target, Task};
use crate::exit::Exit;
use crate::kernel_file;
use crate::record::Record;
use crate::research::{self, Research};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A .csv, .png or .tif file, or a folder; - is standard output [default: NAME-kernel.csv beside the photo]
    #[arg(short, long, value_name = "KERNEL|FOLDER")]
    output: Option<PathBuf>,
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
    let targets: [Target; 2] = [target, args.research.target()];
    let plan: Plan = batch::plan((&args.inputs.photos, args.inputs.recursive), &targets, None, args.files.existing())?;
    batch::run(&Estimate(args), plan, args.files.limit(), &args.messages, args.machine.threads.apply())
}

struct Estimate<'a>(&'a Args);

impl Task for Estimate<'_> {
    type Worker = Deblurrer;
    /// With the kernel as displayed.
    type Done = (Report, Kernel);

    fn start(&self) -> Result<Deblurrer> {
        Ok(Deblurrer::new(&self.0.machine.setup())?)
    }

    fn compute(&self, deblurrer: &mut Deblurrer, _: &Job, loaded: Loaded, monitor: Monitor) -> Result<Self::Done> {
        let mut options: Options = self.0.research.applied(self.0.search.options());
        options.monitor = monitor;
        let report: Report = deblurrer.estimate(&loaded.photo.picture, &options)?;
        let kernel: Kernel = loaded.photo.metadata.orientation().turn_kernel(&report.kernel)?;
        Ok((report, kernel))
    }

    fn save(&self, job: &Job, (report, kernel): Self::Done, record: &mut Record) -> Result<()> {
        if let Some(path) = &job.companions[0] {
            research::save_trace(path, &report.trace, self.0.files.existing())?;
        }
        record.set_kernel(&kernel);
        record.set_report(report);
        kernel_file::save(&job.output, &kernel, self.0.files.existing())
    }
}
