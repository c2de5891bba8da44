//! What the user sees of a batch: a progress bar on a terminal, a line a photo, and a summary.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use gpudeblur::{Monitor, Stage, Verdict};
use indicatif::{ProgressBar, ProgressFinish, ProgressState, ProgressStyle};
use serde_json::Value;

use crate::args::Messages;
use crate::batch::{Job, Plan};
use crate::exit::{Exit, describe, usage};
use crate::names::{is_stream, shown};
use crate::record::{self, Record};

/// Steps of the bar for one photo. The first half is the estimate.
const STEPS: u64 = 1000;

#[derive(Default)]
struct Tally {
    written: usize,
    checked: usize,
    deblurred: usize,
    sharp: usize,
    unreliable: usize,
    skipped: usize,
    failed: usize,
    /// Whether a JSON line could not be written.
    lost_json: bool,
}

pub struct Console {
    json: bool,
    quiet: bool,
    jobs: usize,
    earlier_outputs: usize,
    bar: Option<ProgressBar>,
    start: Instant,
    tally: Mutex<Tally>,
}

impl Console {
    /// Starts with the jobs that the plan refuses or skips.
    pub fn open(messages: &Messages, plan: &Plan) -> Result<Self> {
        let streams = plan.jobs.iter().flat_map(Job::paths).any(is_stream);
        ensure!(!(streams && messages.json), usage("--json and - both write to standard output; give -o a file"));
        let jobs = plan.jobs.len();
        let console = Self {
            json: messages.json,
            quiet: messages.quiet,
            jobs,
            earlier_outputs: plan.earlier_outputs,
            bar: (!messages.quiet && jobs > 0 && io::stderr().is_terminal()).then(|| bar(jobs)),
            start: Instant::now(),
            tally: Mutex::default(),
        };
        plan.refused.iter().for_each(|(input, error)| console.failed(input, error));
        plan.skipped.iter().for_each(|job| console.skipped(job));
        Ok(console)
    }

    /// Shows that a job has begun, and gives the monitor that moves the bar.
    pub fn begin(&self, index: usize, input: &Path) -> Monitor {
        let Some(bar) = self.bar.clone() else { return Monitor::default() };
        let count = if self.jobs > 1 { format!("{}/{} ", index + 1, self.jobs) } else { String::new() };
        bar.set_message(count + &shown(input));
        bar.set_position(index as u64 * STEPS);
        Monitor::new(move |stage, done| {
            let share = if stage == Stage::Estimate { done / 2.0 } else { 0.5 + done / 2.0 };
            bar.set_position(bar.position().max(index as u64 * STEPS + (share * STEPS as f32) as u64));
        })
    }

    pub fn finished(&self, job: &Job, record: &Record) {
        let unreliable = matches!(record.verdict(), Some(Verdict::Unreliable(_)));
        let mut tally = self.tally();
        match record.verdict() {
            _ if record.check.is_some() => tally.checked += 1,
            _ if unreliable => tally.unreliable += 1,
            Some(Verdict::AlreadySharp) => tally.sharp += 1,
            Some(_) if record.restored => tally.deblurred += 1,
            _ => tally.written += 1,
        }
        let done = tally.unreliable + tally.sharp + tally.deblurred + tally.written + tally.checked;
        drop(tally);
        if record.check.is_some() && !self.json {
            // This is the command's result, not a remark on it.
            let _ = self.emit(io::stdout(), &record.line(job));
        } else if !self.quiet || unreliable {
            // With no bar, as in a log, each line tells the time left.
            let left = if self.bar.is_none() { self.jobs.saturating_sub(done) } else { 0 };
            let time = clock(self.start.elapsed().mul_f64(left as f64 / done as f64));
            let outlook = if left > 0 { format!(" [{done}/{}, {time} left]", self.jobs) } else { String::new() };
            self.say(&(record.line(job) + &outlook));
        }
        for warning in record.warnings.iter().filter(|_| !self.quiet) {
            self.say(&format!("{}: warning: {warning}", shown(&job.input)));
        }
        self.print(|| record.json(job));
    }

    pub fn failed(&self, input: &Path, error: &anyhow::Error) {
        self.tally().failed += 1;
        self.say(&format!("gpudeblur: {}: {}", shown(input), describe(error)));
        self.print(|| record::failure(input, &describe(error)));
    }

    pub fn skipped(&self, job: &Job) {
        self.tally().skipped += 1;
        self.print(|| record::skipped(job));
    }

    /// Sums up a batch, and picks the exit code.
    pub fn close(self) -> Exit {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
        let tally = self.tally();
        let counts = [
            (tally.deblurred, "deblurred"),
            (tally.written, "written"),
            (tally.checked, "checked"),
            (tally.sharp, "already sharp"),
            (tally.unreliable, "unreliable"),
            (tally.failed, "failed"),
            (tally.skipped, "skipped (output exists)"),
            (self.earlier_outputs, "left out (earlier output)"),
        ];
        let total: usize = counts.iter().map(|(count, _)| count).sum();
        if !self.quiet && (total > 1 || tally.skipped + self.earlier_outputs > 0) {
            let parts: Vec<String> = counts.iter().filter(|c| c.0 > 0).map(|(n, what)| format!("{n} {what}")).collect();
            let files = if total == 1 { "file" } else { "files" };
            self.say(&format!("{total} {files} in {}: {}", clock(self.start.elapsed()), parts.join(", ")));
        }
        if tally.lost_json {
            self.say("gpudeblur: cannot write the JSON report to standard output");
        }
        match *tally {
            Tally { failed: 1.., .. } | Tally { lost_json: true, .. } => Exit::Failed,
            Tally { unreliable: 1.., .. } => Exit::Unreliable,
            _ => Exit::Done,
        }
    }

    fn tally(&self) -> MutexGuard<'_, Tally> {
        self.tally.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Writes a line in one piece, so that processes that share a log don't mix their lines.
    fn emit(&self, mut stream: impl Write, line: &str) -> io::Result<()> {
        let mut write = || stream.write_all(format!("{line}\n").as_bytes());
        match &self.bar {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
    }

    fn say(&self, line: &str) {
        let _ = self.emit(io::stderr(), line);
    }

    fn print(&self, object: impl FnOnce() -> Value) {
        if self.json && self.emit(io::stdout(), &object().to_string()).is_err() {
            self.tally().lost_json = true;
        }
    }
}

fn bar(jobs: usize) -> ProgressBar {
    // The mean pace so far: the recent one swings with each stage.
    let left = |state: &ProgressState, text: &mut dyn std::fmt::Write| {
        let (done, all) = (state.pos() as f64, state.len().unwrap_or(0) as f64);
        if done >= STEPS as f64 / 10.0 {
            let _ = write!(text, ", {} left", clock(state.elapsed().mul_f64((all - done).max(0.0) / done)));
        }
    };
    let style = ProgressStyle::with_template("[{bar:24}] {percent:>3}%{left}  {wide_msg}")
        .unwrap_or_else(|_| ProgressStyle::default_bar())
        .with_key("left", left)
        .progress_chars("=> ");
    ProgressBar::new(jobs as u64 * STEPS).with_style(style).with_finish(ProgressFinish::AndClear)
}

fn clock(time: Duration) -> String {
    match time.as_secs() {
        0..10 => format!("{:.1} s", time.as_secs_f64()),
        seconds @ 10..120 => format!("{seconds} s"),
        seconds @ 120..7200 => format!("{} min", (seconds + 30) / 60),
        seconds => format!("{:.1} h", seconds as f64 / 3600.0),
    }
}
