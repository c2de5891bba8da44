//! What became of one photo, as JSON and as a line of text.

use std::path::{Path, PathBuf};
use std::time::Duration;

use gpudeblur::io::{Encoded, Format};
use gpudeblur::{Backend, BurstFrame, Counters, Evidence, Kernel, Light, Mismatch, Report, Verdict};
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
    /// The output's format, if the photo was not changed and that is not its own.
    pub converted: Option<Format>,
    /// The frames of a burst.
    pub frames: Vec<(PathBuf, BurstFrame)>,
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
        self.set_kernel(&report.kernel);
        self.warnings.extend(report.warnings.iter().cloned());
        self.report = Some(report);
    }

    /// The bytes of the output, whose warnings are noted.
    pub fn note(&mut self, encoded: Encoded) -> Vec<u8> {
        self.warnings.extend(encoded.warnings);
        encoded.bytes
    }

    pub fn set_frames(&mut self, frames: Vec<(PathBuf, BurstFrame)>) {
        let warning = |(path, frame): &(PathBuf, BurstFrame)| {
            frame.left_out.map(|mismatch| format!("{} was left out: {mismatch}", shown(path)))
        };
        self.warnings.extend(frames.iter().filter_map(warning));
        self.frames = frames;
    }

    /// Says that a kernel file is not the whole blur, if it is not.
    pub fn warn_of_kernel_file(&mut self) {
        if self.is_varying() {
            let warning = "the kernel file holds only the blur at the middle; --save-field saves all of it";
            self.warnings.push(warning.into());
        }
    }

    fn is_varying(&self) -> bool {
        self.report.as_ref().is_some_and(|report| report.field.is_some())
    }

    fn blur(&self) -> &'static str {
        if self.is_varying() { "varying" } else { "uniform" }
    }

    pub fn verdict(&self) -> Option<Verdict> {
        self.report.as_ref().map(|report| report.verdict)
    }

    fn total(&self) -> Duration {
        self.decode + self.compute + self.encode
    }

    pub fn json(&self, job: &Job) -> Value {
        let report = self.report.as_ref();
        let mut object = json!({
            "input": text(&job.input),
            "output": text(&job.output),
            "verdict": self.verdict().map(|verdict| verdict.to_string()),
            "cause": if let Some(Verdict::Unreliable(doubt)) = self.verdict() { Some(doubt.to_string()) } else { None },
            "confidence": report.map(|report| rounded(report.confidence)),
            "evidence": report.and_then(|report| report.evidence).map(evidence),
            "backend": report.map(backend),
            "seconds": seconds(self.total()),
            "stages": {
                "decode": seconds(self.decode),
                "estimate": report.map(|report| seconds(report.estimate_time)),
                "restore": report.map(|report| seconds(report.restore_time)),
                "encode": seconds(self.encode),
            },
            "light": report.map(|report| if report.light == Light::Linear { "linear" } else { "encoded" }),
            "noise": report.map(|report| rounded(report.noise)),
            "blur": report.map(|_| self.blur()),
            "kernel": { "width": self.kernel_size.0, "height": self.kernel_size.1 },
            "warnings": self.warnings,
            "gpu": report.and_then(|report| report.counters).map(counters),
        });
        if !self.frames.is_empty() {
            object["frames"] = self.frames.iter().map(frame).collect();
        }
        object
    }

    pub fn line(&self, job: &Job) -> String {
        let (width, height) = self.kernel_size;
        let kept = match self.converted {
            _ if !self.restored => String::new(),
            Some(format) => format!(", so only converted to {format}"),
            None => ", left as it was".into(),
        };
        let blur = match self.frames.iter().filter(|(_, frame)| frame.weight > 0.0).count() {
            _ if self.report.is_none() => format!("{width}×{height} kernel"),
            0 if self.is_varying() => format!("varying blur, {width}×{height} kernel at the middle"),
            0 => format!("uniform blur, {width}×{height} kernel"),
            used => format!("from {used} of {} frames", self.frames.len()),
        };
        let what = match self.verdict() {
            Some(Verdict::Unreliable(doubt)) => format!("unreliable ({doubt}){kept}"),
            Some(Verdict::AlreadySharp) => format!("already sharp{kept}"),
            _ if self.restored => format!("deblurred, {blur}"),
            _ => blur,
        };
        let place =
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

fn frame((path, frame): &(PathBuf, BurstFrame)) -> Value {
    json!({
        "input": text(path),
        "left_out": frame.left_out.map(|mismatch| if mismatch == Mismatch::Size { "size" } else { "scene" }),
        "weight": rounded(frame.weight),
        "noise": (frame.weight > 0.0).then(|| rounded(frame.noise)),
    })
}

fn evidence(evidence: Evidence) -> Value {
    json!({
        "kind": evidence.kind.to_string(),
        "predicted_gain": rounded(evidence.predicted_gain),
        "gain": rounded(evidence.gain),
        "gain_over_blob": rounded(evidence.gain_over_blob),
        "texture_gain": rounded(evidence.texture_gain),
        "assent": rounded(evidence.assent),
        "dissent": rounded(evidence.dissent),
        "size_doubt": rounded(evidence.size_doubt),
        "echoes": rounded(evidence.echoes),
        "crispness": rounded(evidence.crispness),
        "noise_share": rounded(evidence.noise_share),
        "size": rounded(evidence.size),
        "roundness": rounded(evidence.roundness),
        "broken": evidence.broken,
    })
}

fn rounded(value: f32) -> f64 {
    (f64::from(value) * 1e6).round() / 1e6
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
