//! `gpudeblur check PHOTO...`

use anyhow::Result;
use gpudeblur::io::Photo;
use gpudeblur::{Check, Deblurrer, Monitor, Options};

use crate::args::{Inputs, Machine, Messages, Size};
use crate::batch::{self, Job};
use crate::exit::Exit;
use crate::pipeline::{self, Task};
use crate::record::Record;

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    size: Size,
    #[command(flatten)]
    machine: Machine,
    #[command(flatten)]
    messages: Messages,
}

pub fn run(args: &Args) -> Result<Exit> {
    let plan = batch::plan_reading(&args.inputs.photos, args.inputs.recursive)?;
    pipeline::run(args, plan, &args.size.limits(), &args.messages, args.machine.threads.apply())
}

impl Task for Args {
    type Worker = Deblurrer;
    type Done = Check;

    fn start(&self) -> Result<Deblurrer> {
        Ok(Deblurrer::new(&self.machine.setup())?)
    }

    fn compute(&self, deblurrer: &mut Deblurrer, _: &Job, photo: Photo, monitor: Monitor) -> Result<Check> {
        let mut options = Options::default();
        options.monitor = monitor;
        Ok(photo.check_blur(deblurrer, &options)?)
    }

    fn save(&self, _: &Job, check: Check, record: &mut Record) -> Result<()> {
        (record.warnings, record.check) = (check.warnings.clone(), Some(check));
        Ok(())
    }
}
