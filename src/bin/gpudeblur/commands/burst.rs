//! `gpudeblur burst FRAME... -o FILE`

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result};
use gpudeblur::io::{Limits, Merged, Photo};
use gpudeblur::{Deblurrer, Options};

use crate::args::{Files, Machine, Messages, Restoring, Search, Writing};
use crate::batch::{self, Job, Kind, Target};
use crate::console::Console;
use crate::exit::Exit;
use crate::names::shown;
use crate::output;
use crate::record::Record;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Two or more pictures of one scene, or a folder of them
    #[arg(value_name = "FRAME", required = true)]
    frames: Vec<PathBuf>,
    /// The picture to write; - is standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    restoring: Restoring,
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    writing: Writing,
    #[command(flatten)]
    machine: Machine,
    #[command(flatten)]
    messages: Messages,
}

pub fn run(args: &Args) -> Result<Exit> {
    let mut options = args.search.options();
    args.restoring.apply(&mut options);
    options.validate()?;
    let kind = Kind::Picture(args.writing.format);
    let target = Target { flag: "-o", given: Some(&args.output), suffix: "-burst", kind };
    let (paths, plan) = batch::plan_burst(&args.frames, target, args.files.existing())?;
    args.machine.threads.apply();
    let console = Console::open(&args.messages, &plan)?;
    if let Some(job) = plan.jobs.first() {
        let mut deblurrer = Deblurrer::new(&args.machine.setup())?;
        options.monitor = console.begin(0, &job.output);
        match Frames::load(&paths, &args.files.limits()) {
            Err((path, error)) => console.failed(path, &error),
            Ok(frames) => match merge(args, &mut deblurrer, frames, &options, &job.output) {
                Ok((job, record)) => console.finished(&job, &record),
                Err(error) => console.failed(&job.input, &error),
            },
        }
    }
    Ok(console.close())
}

struct Frames<'a> {
    paths: &'a [PathBuf],
    photos: Vec<Photo>,
    start: Instant,
}

impl<'a> Frames<'a> {
    fn load(paths: &'a [PathBuf], limits: &Limits) -> Result<Self, (&'a Path, anyhow::Error)> {
        let start = Instant::now();
        let open = |path: &'a PathBuf| match Photo::open(path, limits) {
            Ok(photo) => Ok(photo.without_file()),
            Err(error) => Err((path.as_path(), error.into())),
        };
        Ok(Self { paths, photos: paths.iter().map(open).collect::<Result<_, _>>()?, start })
    }
}

/// Makes and writes the picture. The job that comes back has the reference frame as its input.
fn merge(
    args: &Args,
    deblurrer: &mut Deblurrer,
    frames: Frames,
    options: &Options,
    path: &Path,
) -> Result<(Job, Record)> {
    let Frames { paths, photos, start } = frames;
    let mut record = Record { decode: start.elapsed(), restored: true, ..Record::default() };
    let encoding = args.writing.encoding(path);
    photos[0].check(&encoding)?;
    let Merged { photo, report, reference, frames, .. } = Photo::burst(photos, deblurrer, options)?;
    record.compute = start.elapsed() - record.decode;
    record.set_report(report);
    record.set_frames(paths.iter().cloned().zip(frames).collect());
    let file = record.note(photo.encode(&encoding).with_context(|| format!("cannot write {}", shown(path)))?);
    output::write(path, &file, args.files.existing())?;
    record.encode = start.elapsed() - record.decode - record.compute;
    Ok((Job { input: paths[reference].clone(), output: path.to_owned(), companions: Vec::new() }, record))
}
