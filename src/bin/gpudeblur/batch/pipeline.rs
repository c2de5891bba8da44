//! Running the jobs: while one photo is computed, the next is decoded and the last is encoded.

use std::thread::{self, ScopedJoinHandle};
use std::time::{Duration, Instant};

use anyhow::Result;
use gpudeblur::Monitor;

use super::{Job, Plan};
use crate::args::Messages;
use crate::console::Console;
use crate::exit::Exit;
use crate::photo::{self, Limit, Photo};
use crate::record::Record;

/// Neighbours of a photo with more pixels than this wait their turn, so that a batch needs little more memory
/// than its largest photo does alone.
const OVERLAP_PIXELS: usize = 64_000_000;

pub struct Loaded {
    pub photo: Photo,
    pub file: Vec<u8>,
}

/// What a command does with each photo.
pub trait Task: Sync {
    /// What is set up once, and only if there is work: the device.
    type Worker;
    /// What the computation hands to the writer.
    type Done: Send;

    fn start(&self) -> Result<Self::Worker>;

    fn compute(&self, worker: &mut Self::Worker, job: &Job, loaded: Loaded, monitor: Monitor) -> Result<Self::Done>;

    /// Encodes and writes, and fills in the record.
    fn save(&self, job: &Job, done: Self::Done, record: &mut Record) -> Result<()>;
}

pub fn run<T: Task>(task: &T, plan: Plan, limit: Limit, messages: &Messages, overlap: bool) -> Result<Exit> {
    let console: Console = Console::open(messages, &plan)?;
    if plan.jobs.is_empty() {
        return Ok(console.close());
    }
    let mut worker: T::Worker = task.start()?;
    let load = |job: &Job| -> Result<(Loaded, Duration)> {
        let start: Instant = Instant::now();
        let file: Vec<u8> = photo::read(&job.input)?;
        Ok((Loaded { photo: photo::decode(&file, limit)?, file }, start.elapsed()))
    };
    thread::scope(|scope| {
        let mut reader: Option<ScopedJoinHandle<_>> = None;
        let mut writer: Option<ScopedJoinHandle<()>> = None;
        for (index, job) in plan.jobs.iter().enumerate() {
            let monitor: Monitor = console.begin(index, &job.input);
            let loaded: Result<(Loaded, Duration)> = join(reader.take()).unwrap_or_else(|| load(job));
            let pixels: usize = loaded.as_ref().map_or(0, |(l, _)| l.photo.picture.width() * l.photo.picture.height());
            let next: Option<&Job> = plan.jobs.get(index + 1).filter(|_| overlap && pixels <= OVERLAP_PIXELS);
            reader = next.map(|next| scope.spawn(move || load(next)));

            let start: Instant = Instant::now();
            let done =
                loaded.and_then(|(loaded, decode)| Ok((task.compute(&mut worker, job, loaded, monitor)?, decode)));
            let compute: Duration = start.elapsed();
            let console: &Console = &console;
            let finish = move || {
                let record: Result<Record> = done.and_then(|(done, decode)| {
                    let (start, mut record) = (Instant::now(), Record { decode, compute, ..Record::default() });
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

fn join<T>(thread: Option<ScopedJoinHandle<T>>) -> Option<T> {
    thread.map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
}
