//! gpudeblur against a peer, case by case. Each race prints its table and returns a line for the summary.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::cases::Case;
use crate::print_head;
use crate::programs::{Programs, Run};
use crate::psnr;

/// The window that both estimates get on Levin's images.
const LEVIN_WINDOW: usize = 35;

/// gpudeblur's run, and the peer's seconds and picture.
type Heat = (Run, (f64, Option<PathBuf>));

pub fn estimate(programs: &Programs, l0: &Path, cases: &[Case]) -> Result<String> {
    race("estimate, Levin's images", "the ℓ0 peer", cases, |case| {
        let ours = programs.estimate(&case.photo, LEVIN_WINDOW)?;
        Ok((ours, (programs.l0_estimate(l0, &case.photo, LEVIN_WINDOW)?, None)))
    })
}

/// gpudeblur finds the blur's size, and a photo that it declines is timed again with `--force`. The peer is told the true size. Where
/// that is unknown the peer is timed once for each size of photo, in the window that gpudeblur found for the first.
pub fn blind(work: &str, programs: &Programs, l0: &Path, cases: &[Case]) -> Result<String> {
    let mut timed: HashMap<u64, f64> = HashMap::new();
    race(work, "the ℓ0 peer", cases, |case| {
        let mut ours = programs.deblur(&case.photo, &[])?;
        if ours.verdict != "deblurred" {
            ours = Run { verdict: ours.verdict, ..programs.deblur(&case.photo, &["--force".as_ref()])? };
        }
        let size = case.pixels()? as u64;
        if let Some(&seconds) = timed.get(&size) {
            return Ok((ours, (seconds, None)));
        }
        let window = match &case.kernel {
            Some(kernel) => std::fs::read_to_string(kernel)?.trim().lines().count(),
            None => ours.window.max(3),
        };
        let (seconds, picture) = programs.l0_deblur(l0, &case.photo, window)?;
        timed.extend(case.kernel.is_none().then_some((size, seconds)));
        Ok((ours, (seconds, Some(picture))))
    })
}

pub fn known(work: &str, programs: &Programs, python: &Path, cases: &[Case]) -> Result<String> {
    race(work, "scikit-image", cases, |case| {
        let kernel = case.kernel.as_deref().context("the case has no kernel")?;
        let ours = programs.deblur(&case.photo, &["--kernel".as_ref(), kernel.as_os_str()])?;
        let (seconds, picture) = programs.richardson_lucy(python, &case.photo, kernel)?;
        Ok((ours, (seconds, Some(picture))))
    })
}

fn race(work: &str, peer: &str, cases: &[Case], mut heat: impl FnMut(&Case) -> Result<Heat>) -> Result<String> {
    let columns = ["case", "verdict", "kernel, px", "seconds", "the peer's", "ratio", "dB", "the peer's"];
    print_head(&format!("{work}, against {peer}"), &columns);
    let (mut our_total, mut peer_total, mut declined): (f64, f64, usize) = (0.0, 0.0, 0);
    let (mut scores, mut least) = (Vec::new(), f64::INFINITY);
    for case in cases {
        let (Run { seconds, output, verdict, window }, (theirs, picture)) = heat(case).context(case.name.clone())?;
        let mut cells: String = "- | -".into();
        if let (Some(sharp), Some(picture)) = (&case.sharp, picture) {
            let score = |path: &Path| {
                psnr::score(&image::open(path)?.into_rgb32f(), &image::open(sharp)?.into_rgb32f())
                    .map(|score| score.decibels)
            };
            let pair = [score(&output)?, score(&picture)?];
            cells = format!("{:.2} | {:.2}", pair[0], pair[1]);
            scores.push(pair);
        }
        let ratio = theirs / seconds;
        println!("| {} | {verdict} | {window} | {seconds:.2} | {theirs:.2} | {ratio:.1} | {cells} |", case.name);
        least = least.min(ratio);
        our_total += seconds;
        peer_total += theirs;
        declined += usize::from(verdict != "deblurred");
    }
    let count = cases.len() as f64;
    let (ours, theirs) = (our_total / count, peer_total / count);
    let mut result = format!("{:.1}× the speed of {peer}: {ours:.2} s against {theirs:.2} s", theirs / ours);
    result += &format!("; the slowest {least:.1}×");
    if !scores.is_empty() {
        let [ours, theirs] = [0, 1].map(|who| scores.iter().map(|pair| pair[who]).sum::<f64>() / count);
        result += &format!("; {ours:.2} dB against {theirs:.2} dB");
    }
    if declined > 0 {
        result += &format!("; {declined} declined");
    }
    Ok(format!("| {work} ({count}) | {result} |"))
}
