//! Running each program, timed from its start to its exit, with its outputs in a temporary folder.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use tempfile::TempDir;

const GPUDEBLUR: &str = env!("CARGO_BIN_EXE_gpudeblur");
/// GNU time, which reports peak memory.
const TIME: &str = "/usr/bin/time";

/// One run of gpudeblur.
pub struct Run {
    pub seconds: f64,
    pub output: PathBuf,
    pub verdict: String,
    /// The longer side of the kernel.
    pub window: usize,
}

pub struct Programs(TempDir);

impl Programs {
    pub fn new() -> Result<Self> {
        Ok(Self(TempDir::new()?))
    }

    pub fn scratch(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// A file for a result in the format of `photo`.
    fn like(&self, photo: &Path, stem: &str) -> PathBuf {
        self.scratch(stem).with_extension(photo.extension().unwrap_or_default())
    }

    pub fn deblur(&self, photo: &Path, flags: &[&OsStr]) -> Result<Run> {
        ours(Command::new(GPUDEBLUR).args(flags), photo, self.like(photo, "ours"))
    }

    pub fn estimate(&self, photo: &Path, window: usize) -> Result<Run> {
        let flags = ["estimate", "--preset", "tuned", "--kernel-size", &window.to_string()];
        ours(Command::new(GPUDEBLUR).args(flags), photo, self.scratch("ours.csv"))
    }

    /// A run with its peak resident memory in bytes.
    pub fn deblur_weighed(&self, photo: &Path) -> Result<(Run, f64)> {
        let log = self.scratch("memory.txt");
        let run = ours(
            Command::new(TIME).args(["-f", "%M", "-o"]).arg(&log).arg(GPUDEBLUR),
            photo,
            self.like(photo, "ours"),
        )?;
        let text = std::fs::read_to_string(log)?;
        let kibibytes: f64 = text.lines().last().unwrap_or_default().parse().context("GNU time gave no figure")?;
        Ok((run, 1024.0 * kibibytes))
    }

    pub fn l0_estimate(&self, folder: &Path, photo: &Path, window: usize) -> Result<f64> {
        let mut command = Command::new(folder.join("estimate-kernel"));
        Ok(timed(command.arg((window | 1).to_string()).arg(photo).arg(self.scratch("peer.tif")), &[0])?.0)
    }

    /// The estimate and the deconvolution. This peer does not read every JPEG, so it gets a PNG, made untimed.
    pub fn l0_deblur(&self, folder: &Path, photo: &Path, window: usize) -> Result<(f64, PathBuf)> {
        let (copy, output) = (self.scratch("copy.png"), self.scratch("peer.png"));
        image::open(photo)?.into_rgb8().save(&copy)?;
        let estimate = self.l0_estimate(folder, &copy, window)?;
        let mut command = Command::new(folder.join("deconv"));
        Ok((estimate + timed(command.arg(&copy).arg(self.scratch("peer.tif")).arg(&output), &[0])?.0, output))
    }

    pub fn richardson_lucy(&self, python: &Path, photo: &Path, kernel: &Path) -> Result<(f64, PathBuf)> {
        let output = self.like(photo, "peer");
        let mut command = Command::new(python);
        command.args(["-c", include_str!("richardson_lucy.py")]).args([photo, kernel, &output]);
        Ok((timed(&mut command, &[0])?.0, output))
    }
}

fn ours(command: &mut Command, photo: &Path, output: PathBuf) -> Result<Run> {
    command.arg(photo).arg("-o").arg(&output).args(["--backend", "cpu", "--json", "--overwrite"]);
    // 3 is an unreliable result, which the verdict shows.
    let (seconds, printed): (f64, Vec<u8>) = timed(command, &[0, 3])?;
    let record: Value = serde_json::from_slice(&printed)?;
    let side = |key: &str| record["kernel"][key].as_u64().unwrap_or(1) as usize;
    let verdict: String = record["verdict"].as_str().unwrap_or_default().into();
    Ok(Run { seconds, output, verdict, window: side("width").max(side("height")) })
}

/// The seconds that a command took, and what it printed.
fn timed(command: &mut Command, good_codes: &[i32]) -> Result<(f64, Vec<u8>)> {
    let name: String = command.get_program().to_string_lossy().into();
    let start = Instant::now();
    let Output { status, stdout, stderr } = command.output().with_context(|| format!("cannot run {name}"))?;
    let seconds = start.elapsed().as_secs_f64();
    let good = status.code().is_some_and(|code| good_codes.contains(&code));
    ensure!(good, "{name} failed ({status}): {}", String::from_utf8_lossy(&stderr).trim());
    Ok((seconds, stdout))
}
