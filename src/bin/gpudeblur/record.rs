//! What became of one photo, as JSON and as a line of text.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Duration;

use gpudeblur::io::{Encoded, Format};
use gpudeblur::{
    Backend, Blurriness, BurstFrame, Check, Counters, Doubt, Evidence, Kernel, Light, Mismatch, Report, Verdict,
};
use serde_json::{Value, json};

use crate::batch::Job;
use crate::names::{shown, text};

/// Those of this run.
pub static SETTINGS: OnceLock<Value> = OnceLock::new();

/// One of a burst.
#[derive(Debug)]
pub struct Frame {
    pub path: PathBuf,
    /// Its time, if it is from a clip.
    pub seconds: Option<f64>,
    pub fate: BurstFrame,
}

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
    /// Whether nothing was written, since the photo was not changed.
    pub is_unwritten: bool,
    /// What a quick look found, if that was all.
    pub check: Option<Check>,
    pub input_sha256: Option<String>,
    pub output_sha256: Option<String>,
    /// The frames of a burst, and the time of its reference if that is from a clip.
    pub frames: Vec<Frame>,
    pub moment: Option<f64>,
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

    pub fn set_frames(&mut self, frames: Vec<Frame>) {
        let warning = |Frame { path, seconds, fate }: &Frame| {
            let time = seconds.map(|seconds| format!(" at {seconds:.2} s")).unwrap_or_default();
            fate.left_out.map(|mismatch| format!("{}{time} was left out: {mismatch}", shown(path)))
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
        if let Some(check) = &self.check {
            return self.json_of_check(job, check);
        }
        let report = self.report.as_ref();
        let mut object = json!({
            "input": text(&job.input),
            "output": (!self.is_unwritten).then(|| text(&job.output)),
            "verdict": self.verdict().map(|verdict| verdict.to_string()),
            "cause": if let Some(Verdict::Unreliable(doubt)) = self.verdict() { Some(doubt.to_string()) } else { None },
            "advice": self.verdict().and_then(advice),
            "confidence": report.map(|report| rounded(report.confidence)),
            "evidence": report.and_then(|report| report.evidence).map(evidence),
            "backend": report.map(|report| backend(report.backend)),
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
            "version": env!("CARGO_PKG_VERSION"),
            "settings": SETTINGS.get(),
            "input_sha256": self.input_sha256,
            "output_sha256": self.output_sha256,
        });
        if !self.frames.is_empty() {
            object["frames"] = self.frames.iter().map(frame).collect();
            object["at"] = self.moment.into();
        }
        object
    }

    fn json_of_check(&self, job: &Job, check: &Check) -> Value {
        json!({
            "input": text(&job.input),
            "blur_size": rounded(check.blur_size),
            "kind": check.kind.to_string(),
            "mendable": check.verdict == Verdict::Deblurred,
            "confidence": rounded(check.confidence),
            "backend": backend(check.backend),
            "seconds": seconds(self.total()),
            "warnings": self.warnings,
            "version": env!("CARGO_PKG_VERSION"),
            "input_sha256": self.input_sha256,
        })
    }

    pub fn line(&self, job: &Job) -> String {
        if let Some(check) = &self.check {
            return format!("{}: {}", shown(&job.input), outlook(check));
        }
        let (width, height) = self.kernel_size;
        let kept = match self.converted {
            _ if !self.restored => String::new(),
            Some(format) => format!(", so only converted to {format}"),
            None => ", left as it was".into(),
        };
        let blur = match self.frames.iter().filter(|frame| frame.fate.weight > 0.0).count() {
            _ if self.report.is_none() => format!("{width}×{height} kernel"),
            0 if self.is_varying() => format!("varying blur, {width}×{height} kernel at the middle"),
            0 => format!("uniform blur, {width}×{height} kernel"),
            used => format!(
                "from {used} of {} frames{}",
                self.frames.len(),
                self.moment.map(|at| format!(" round {at:.2} s")).unwrap_or_default()
            ),
        };
        let what = match self.verdict() {
            Some(Verdict::Unreliable(doubt)) => format!("unreliable ({doubt}){kept}"),
            Some(Verdict::AlreadySharp) => format!("already sharp{kept}"),
            _ if self.restored => format!("deblurred, {blur}"),
            _ => blur,
        };
        let place = self
            .report
            .as_ref()
            .map_or(String::new(), |report| format!(" on the {}", backend(report.backend).to_uppercase()));
        let output = if self.is_unwritten { String::new() } else { format!(" -> {}", shown(&job.output)) };
        let next =
            self.verdict().filter(|_| self.frames.is_empty()).and_then(advice).map(|advice| format!("; {advice}"));
        format!(
            "{}{output}: {what} ({:.1} s{place}){}",
            shown(&job.input),
            self.total().as_secs_f64(),
            next.unwrap_or_default()
        )
    }
}

/// What to try next, with the flags for it.
fn advice(verdict: Verdict) -> Option<String> {
    let flags = match verdict {
        Verdict::Unreliable(Doubt::TooSmall | Doubt::TooFewEdges) => "--line, --disc",
        Verdict::Unreliable(Doubt::TooMuchNoise) => "--force",
        Verdict::Unreliable(Doubt::NoBlurFits) => "--force, --region",
        _ => "--region",
    };
    verdict.advice().map(|advice| format!("{advice} ({flags})"))
}

fn outlook(&Check { blur_size, kind, verdict, .. }: &Check) -> String {
    match (kind, verdict) {
        (Blurriness::Sharp, _) => format!("sharp ({blur_size:.1} px); there is nothing to mend"),
        (Blurriness::Unknown, Verdict::Unreliable(doubt)) => {
            format!("cannot be told ({doubt}); mending is unlikely to help")
        }
        (_, Verdict::Deblurred) => format!("{kind} of {blur_size:.1} px; mending is likely to help"),
        _ => format!("{kind} of {blur_size:.1} px; mending may not help"),
    }
}

pub fn failure(input: &Path, error: &str) -> Value {
    json!({ "input": text(input), "output": null, "error": error })
}

pub fn skipped(job: &Job) -> Value {
    json!({ "input": text(&job.input), "output": text(&job.output), "skipped": true })
}

fn frame(Frame { path, seconds, fate: frame }: &Frame) -> Value {
    json!({
        "input": text(path),
        "at": seconds,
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

fn backend(backend: Backend) -> &'static str {
    if backend == Backend::Gpu { "gpu" } else { "cpu" }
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
