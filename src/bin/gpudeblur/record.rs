//! What became of one photo, as JSON and as a line of text.

use std::path::Path;
use std::time::Duration;

use gpudeblur::{Backend, Counters, Kernel, Light, Report, Verdict};
use serde_json::{Value, json};

use crate::batch::Job;
use crate::names::{shown, text};

#[derive(Debug, Default)]
pub struct Record {
    /// What the engine found, if it ran.
    pub report: Option<Report>,
    /// The kernel's width and height, as the photo is displayed.
    pub kernel_size: (usize, usize),
    /// Whether the output is the photo, with the verdict acted on.
    pub restored: bool,
    pub warnings: Vec<String>,
    pub decode: Duration,
    pub compute: Duration,
    pub encode: Duration,
}

impl Record {
    pub fn set_kernel(&mut self, displayed: &Kernel) {
        self.kernel_size = (displayed.width(), displayed.height());
    }

    pub fn set_report(&mut self, report: Report) {
        self.warnings.extend(report.warnings.iter().cloned());
        self.report = Some(report);
    }

    pub fn verdict(&self) -> Option<Verdict> {
        self.report.as_ref().map(|report| report.verdict)
    }

    fn total(&self) -> Duration {
        self.decode + self.compute + self.encode
    }

    pub fn json(&self, job: &Job) -> Value {
        let report: Option<&Report> = self.report.as_ref();
        json!({
            "input": text(&job.input),
            "output": text(&job.output),
            "verdict": self.verdict().map(|verdict| verdict.to_string()),
            "cause": if let Some(Verdict::Unreliable(doubt)) = self.verdict() { Some(doubt.to_string()) } else { None },
            "backend": report.map(backend),
            "seconds": seconds(self.total()),
            "stages": {
                "decode": seconds(self.decode),
                "estimate": report.map(|report| seconds(report.estimate_time)),
                "restore": report.map(|report| seconds(report.restore_time)),
                "encode": seconds(self.encode),
            },
            "light": report.map(|report| if report.light == Light::Linear { "linear" } else { "encoded" }),
            "noise": report.map(|report| (f64::from(report.noise) * 1e6).round() / 1e6),
            "kernel": { "width": self.kernel_size.0, "height": self.kernel_size.1 },
            "warnings": self.warnings,
            "gpu": report.and_then(|report| report.counters).map(counters),
        })
    }

    pub fn line(&self, job: &Job) -> String {
        let (width, height): (usize, usize) = self.kernel_size;
        let kept: &str = if self.restored { ", left as it was" } else { "" };
        let what: String = match self.verdict() {
            Some(Verdict::Unreliable(doubt)) => format!("unreliable ({doubt}){kept}"),
            Some(Verdict::AlreadySharp) => format!("already sharp{kept}"),
            _ if self.restored => format!("deblurred, {width}×{height} kernel"),
            _ => format!("{width}×{height} kernel"),
        };
        let place: String =
            self.report.as_ref().map_or(String::new(), |report| format!(" on the {}", backend(report).to_uppercase()));
        format!("{} -> {}: {what} ({:.1} s{place})", shown(&job.input), shown(&job.output), self.total().as_secs_f64())
    }
}

pub fn failure(input: &Path, error: &str) -> Value {
    json!({ "input": text(input), "output": null, "error": error })
}

pub fn skipped(job: &Job) -> Value {
    json!({ "input": text(&job.input), "output": text(&job.output), "skipped": true })
}

fn backend(report: &Report) -> &'static str {
    if report.backend == Backend::Gpu { "gpu" } else { "cpu" }
}

fn seconds(time: Duration) -> f64 {
    time.as_micros() as f64 / 1e6
}

fn counters(counters: Counters) -> Value {
    json!({
        "dispatches": counters.dispatches,
        "submissions": counters.submissions,
        "readbacks": counters.readbacks,
        "bytes_uploaded": counters.bytes_uploaded,
        "bytes_downloaded": counters.bytes_downloaded,
        "bytes_moved": counters.bytes_moved,
        "peak_memory": counters.peak_memory,
        "waiting_seconds": seconds(counters.waiting),
    })
}
