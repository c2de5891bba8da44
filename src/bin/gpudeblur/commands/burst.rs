//! `gpudeblur burst FRAME... -o FILE`

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result};
use gpudeblur::{Burst, Deblurrer, Options, Picture};

use super::encoding;
use crate::args::{Files, Machine, Messages, Search, Writing};
use crate::batch::{self, Job, Kind, Plan, Target};
use crate::console::Console;
use crate::exit::Exit;
use crate::names::shown;
use crate::output;
use crate::photo::{self, Encoding, Format, Limit, Metadata, Orientation, Photo};
use crate::record::Record;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Two or more pictures of one scene, or a folder of them
    #[arg(value_name = "FRAME", required = true)]
    frames: Vec<PathBuf>,
    /// The picture to write; - is standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Above 1 sharper and noisier, below 1 smoother; from 0.1 to 10
    #[arg(long, value_name = "X", default_value = "1", allow_negative_numbers = true)]
    strength: f32,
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
    let mut options: Options = args.search.options();
    options.strength = args.strength;
    options.validate()?;
    let kind: Kind = Kind::Picture(args.writing.format);
    let target: Target = Target { flag: "-o", given: Some(&args.output), suffix: "-burst", kind };
    let (paths, plan): (Vec<PathBuf>, Plan) = batch::plan_burst(&args.frames, target, args.files.existing())?;
    args.machine.threads.apply();
    let console: Console = Console::open(&args.messages, &plan)?;
    if let Some(job) = plan.jobs.first() {
        let mut deblurrer: Deblurrer = Deblurrer::new(&args.machine.setup())?;
        options.monitor = console.begin(0, &job.output);
        match Frames::load(&paths, args.files.limit()) {
            Err((path, error)) => console.failed(path, &error),
            Ok(frames) => match merge(args, &mut deblurrer, frames, &options, &job.output) {
                Ok((job, record)) => console.finished(&job, &record),
                Err(error) => console.failed(&job.input, &error),
            },
        }
    }
    Ok(console.close())
}

/// The frames' pixels, all stored the way that the first is. The files' bytes are not kept.
struct Frames<'a> {
    paths: &'a [PathBuf],
    pictures: Vec<Picture>,
    origins: Vec<(Metadata, Format)>,
    start: Instant,
}

impl<'a> Frames<'a> {
    fn load(paths: &'a [PathBuf], limit: Limit) -> Result<Self, (&'a Path, anyhow::Error)> {
        let mut frames: Self = Self { paths, pictures: Vec::new(), origins: Vec::new(), start: Instant::now() };
        for path in paths {
            frames.add(path, limit).map_err(|error| (path.as_path(), error))?;
        }
        Ok(frames)
    }

    fn add(&mut self, path: &Path, limit: Limit) -> Result<()> {
        let Photo { picture, metadata, format } = photo::decode(&photo::read(path)?, limit)?;
        let own: Orientation = metadata.orientation();
        self.origins.push((metadata, format));
        self.pictures.push(own.store_as(self.origins[0].0.orientation(), picture)?);
        Ok(())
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
    let Frames { paths, pictures, mut origins, start } = frames;
    let mut record: Record = Record { decode: start.elapsed(), restored: true, ..Record::default() };
    let common: Orientation = origins[0].0.orientation();
    encoding(&args.writing, path, origins[0].1).format.check_size(&pictures[0])?;
    let Burst { picture, report, reference, frames, .. } = deblurrer.burst(&pictures, options)?;
    drop(pictures);
    record.compute = start.elapsed() - record.decode;
    record.set_kernel(&common.turn_kernel(&report.kernel)?);
    record.set_report(report);
    record.set_frames(paths.iter().cloned().zip(frames).collect());

    let (mut metadata, format): (Metadata, Format) = origins.swap_remove(reference);
    let picture: Picture = common.store_as(metadata.orientation(), picture)?;
    if args.writing.strip_metadata {
        metadata.strip();
    }
    let encoding: Encoding = encoding(&args.writing, path, format);
    let file: Vec<u8> = photo::encode(&picture, &metadata, encoding, &mut record.warnings)
        .with_context(|| format!("cannot write {}", shown(path)))?;
    output::write(path, &file, args.files.existing())?;
    record.encode = start.elapsed() - record.decode - record.compute;
    Ok((Job { input: paths[reference].clone(), output: path.to_owned(), companions: Vec::new() }, record))
}
