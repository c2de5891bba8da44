//! `gpudeblur burst FRAME...|CLIP|MOTION_PHOTO`

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result};
use gpudeblur::io::{Frames, Merged, Photo};
use gpudeblur::{Deblurrer, Options};

use crate::args::{Files, Machine, Messages, Restoring, Search, Writing};
use crate::batch::{self, Job, Kind, Target};
use crate::console::Console;
use crate::digest::{sha256, sha256_of_file};
use crate::exit::Exit;
use crate::names::{identity, shown};
use crate::output;
use crate::record::{Frame, Record};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Two or more pictures of one scene, or a folder of them; a clip; or a motion photo
    #[arg(value_name = "FRAME", required = true)]
    frames: Vec<PathBuf>,
    /// The picture to write; - is standard output [default: NAME-burst.EXT beside the first frame]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The photo that gives the view, such as a Live Photo's still; frames of another size are then scaled [default: the sharpest]
    #[arg(long, value_name = "FILE")]
    reference: Option<PathBuf>,
    /// The moment of a clip [default: its sharpest]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    at: Option<f64>,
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

fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|seconds: &f64| seconds.is_finite() && *seconds >= 0.0)
        .ok_or("give a number of seconds, from 0")
}

pub fn run(args: &Args) -> Result<Exit> {
    let mut options = args.search.options();
    args.restoring.apply(&mut options);
    options.validate()?;
    let kind = Kind::Picture(args.writing.format);
    let target = Target { flag: "-o", given: args.output.as_deref(), suffix: "-burst", kind };
    let (paths, plan) = batch::plan_burst(&args.frames, args.reference.as_ref(), target, args.files.existing())?;
    args.machine.threads.apply();
    let console = Console::open(&args.messages, &plan)?;
    if let Some(job) = plan.jobs.first() {
        let (mut deblurrer, start) = (Deblurrer::new(&args.machine.setup())?, Instant::now());
        options.monitor = console.begin(0, &job.output);
        match load(args, &paths) {
            Err((path, error)) => console.failed(path, &error.into()),
            Ok(frames) => {
                frames.check()?;
                options.reference = frames.reference;
                match merge(args, &mut deblurrer, (frames, start), &options, &job.output) {
                    Ok((job, record)) => console.finished(&job, &record),
                    Err(error) => console.failed(&job.input, &error),
                }
            }
        }
    }
    Ok(console.close())
}

/// In the order given. A reference that is not among them comes first.
fn load<'a>(args: &'a Args, paths: &'a [PathBuf]) -> Result<Frames, (&'a Path, gpudeblur::Error)> {
    let mut frames = Frames::default();
    (frames.limits, frames.at) = (args.files.limits(), args.at);
    let is_reference = |path: &PathBuf| args.reference.as_deref().map(identity) == Some(identity(path));
    let all: Vec<&PathBuf> = args.reference.iter().filter(|_| !paths.iter().any(is_reference)).chain(paths).collect();
    for &path in &all {
        if is_reference(path) { frames.add_reference(path) } else { frames.add(path) }
            .map_err(|error| (&**path, error))?;
    }
    frames.add_own_clip().map_err(|error| (&**all[0], error))?;
    Ok(frames)
}

/// Makes and writes the picture. The job that comes back has the reference frame as its input.
fn merge(
    args: &Args,
    deblurrer: &mut Deblurrer,
    (Frames { photos, sources, warnings, .. }, start): (Frames, Instant),
    options: &Options,
    path: &Path,
) -> Result<(Job, Record)> {
    let mut record = Record { decode: start.elapsed(), restored: true, warnings, ..Record::default() };
    let encoding = args.writing.encoding(path);
    photos[options.reference.unwrap_or(0)].check(&encoding)?;
    let Merged { photo, report, reference, frames, .. } = Photo::burst(photos, deblurrer, options)?;
    record.compute = start.elapsed() - record.decode;
    let job = Job { input: sources[reference].0.clone(), output: path.to_owned(), companions: Vec::new() };
    record.set_report(report);
    record.moment = sources[reference].1;
    record.set_frames(
        sources.into_iter().zip(frames).map(|((path, seconds), fate)| Frame { path, seconds, fate }).collect(),
    );
    let file = record.note(photo.encode(&encoding).with_context(|| format!("cannot write {}", shown(path)))?);
    output::write(path, &file, args.files.existing())?;
    if args.messages.json {
        record.input_sha256 = Some(sha256_of_file(&job.input)?);
        record.output_sha256 = Some(sha256(&file));
    }
    record.encode = start.elapsed() - record.decode - record.compute;
    Ok((job, record))
}
