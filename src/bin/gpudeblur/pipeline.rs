//! Running the jobs: while one photo is computed, the next is decoded and the last is encoded.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::thread::{self, ScopedJoinHandle};
use std::time::Instant;

use anyhow::Result;
use gpudeblur::Monitor;
use gpudeblur::io::{Limits, Photo};

use crate::args::Messages;
use crate::batch::{Job, Plan};
use crate::console::Console;
use crate::digest::Hashing;
use crate::exit::Exit;
use crate::names::is_stream;
use crate::record::Record;

/// Neighbours of a photo with more pixels than this wait their turn, so that a batch needs little more memory
/// than its largest photo does alone.
const OVERLAP_PIXELS: usize = 64_000_000;

/// What a command does with each photo.
pub trait Task: Sync {
    /// What is set up once, and only if there is work: the device.
    type Worker;
    /// What the computation hands to the writer.
    type Done: Send;

    fn start(&self) -> Result<Self::Worker>;

    /// Called just before a job's photo is read.
    fn before_reading(&self, _job: &Job) -> Result<()> {
        Ok(())
    }

    fn compute(&self, worker: &mut Self::Worker, job: &Job, photo: Photo, monitor: Monitor) -> Result<Self::Done>;

    /// Encodes and writes, and fills in the record.
    fn save(&self, job: &Job, done: Self::Done, record: &mut Record) -> Result<()>;
}

pub fn run<T: Task>(task: &T, plan: Plan, limits: &Limits, messages: &Messages, overlap: bool) -> Result<Exit> {
    let console = Console::open(messages, &plan)?;
    if plan.jobs.is_empty() {
        return Ok(console.close());
    }
    let mut worker = task.start()?;
    let load = |job: &Job| -> Result<(Photo, Record)> {
        let start = Instant::now();
        task.before_reading(job)?;
        let (photo, input_sha256) = read(&job.input, limits, messages.json)?;
        Ok((photo, Record { decode: start.elapsed(), input_sha256, ..Record::default() }))
    };
    thread::scope(|scope| {
        let mut reader: Option<ScopedJoinHandle<_>> = None;
        let mut writer: Option<ScopedJoinHandle<()>> = None;
        for (index, job) in plan.jobs.iter().enumerate() {
            let monitor = console.begin(index, &job.input);
            let mut loaded = join(reader.take()).unwrap_or_else(|| load(job));
            if overlap && index > 0 && loaded.as_ref().is_err_and(is_out_of_memory) {
                // The last photo may have been in the way.
                join(writer.take());
                loaded = load(job);
            }
            let pixels = loaded.as_ref().map_or(0, |(photo, _)| photo.size().0 * photo.size().1);
            let next = plan.jobs.get(index + 1).filter(|_| overlap && pixels <= OVERLAP_PIXELS);
            reader = next.map(|next| scope.spawn(move || load(next)));

            let start = Instant::now();
            let done = loaded.and_then(|(photo, record)| Ok((task.compute(&mut worker, job, photo, monitor)?, record)));
            let compute = start.elapsed();
            let console = &console;
            let finish = move || {
                let record = done.and_then(|(done, record)| {
                    let (start, mut record) = (Instant::now(), Record { compute, ..record });
                    task.save(job, done, &mut record)?;
                    Ok(Record { encode: start.elapsed(), ..record })
                });
                match record {
                    Ok(record) => console.finished(job, &record),
                    Err(error) => console.failed(&job.input, &error),
                }
            };
            // One writer at a time keeps the reports in order.
            join(writer.take());
            if next.is_some() { writer = Some(scope.spawn(finish)) } else { finish() }
        }
    });
    Ok(console.close())
}

/// The photo and, if it `is_hashed`, the SHA-256 of the very bytes that it was read from.
pub fn read(path: &Path, limits: &Limits, is_hashed: bool) -> Result<(Photo, Option<String>)> {
    let source: Box<dyn Read> = match is_stream(path) {
        true => Box::new(io::stdin()),
        false if is_hashed && !path.is_dir() => Box::new(File::open(path)?),
        false => return Ok((Photo::open(path, limits)?, None)),
    };
    let mut source = Hashing::new(source);
    Ok((Photo::read(&mut source, limits)?, Some(source.finish()?)))
}

fn is_out_of_memory(error: &anyhow::Error) -> bool {
    matches!(error.downcast_ref(), Some(gpudeblur::Error::Io(io::ErrorKind::OutOfMemory, _)))
}

fn join<T>(thread: Option<ScopedJoinHandle<T>>) -> Option<T> {
    thread.map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
}
