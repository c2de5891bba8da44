//! One sharp picture from several hand-held frames.

mod fuse;

use std::fmt;
use std::time::Instant;

use rayon::prelude::*;

use crate::analysis::analyse;
use crate::analysis::pyramid::Pyramid;
use crate::engine::Engine;
use crate::estimate::burst::align::Sketch;
use crate::estimate::burst::find_kernels;
use crate::estimate::fit::Workspace;
use crate::judge::light::likeliest_response;
use crate::judge::verdict::lack_of_evidence;
use crate::model::blur::Blur;
use crate::model::plane::Plane;
use crate::model::shot::{Homography, Shot};
use crate::model::support::centred;
use crate::restore::recipe::Recipe;
use crate::restore::{Fusion, Subject, restore};
use crate::{Error, Kernel, Options, Outcome, Picture, Report, Result, Stage, Verdict, job};

/// Only the sharpest so many frames are used, which bounds the memory beyond their own pixels.
const MOST_FRAMES: usize = 12;
/// Frames average their noise away but not the errors of their kernels, so the restoration allows for more noise.
const KERNEL_MARGIN: f32 = 1.5;

/// Why a frame was left out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mismatch {
    /// It has another size, or other channels, than most.
    Size,
    /// It could not be aligned with the reference.
    Scene,
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Size => "it has another size or other channels",
            Self::Scene => "it shows another scene",
        })
    }
}

/// What became of one frame of a burst.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct BurstFrame {
    /// Why it was left out, if it did not match.
    pub left_out: Option<Mismatch>,
    /// Its share in the result's detail. It is 0 for a frame that was left out, or is not among the sharpest twelve.
    pub weight: f32,
    /// The standard deviation of its noise, where white is 1.
    pub noise: f32,
    /// Its blur; no blur for a frame that was not used.
    pub kernel: Kernel,
}

/// A finished burst.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Burst {
    /// The result, which has the reference frame's view, depth and tone curve.
    pub picture: Picture,
    /// What was found. Its kernel is the reference frame's.
    pub report: Report,
    /// The place of the reference, the sharpest frame, among those given.
    pub reference: usize,
    /// One for each frame given, in order.
    pub frames: Vec<BurstFrame>,
}

/// The frames that match, the reference first and then by sharpness, each with its homography.
fn select(frames: &[Picture], fates: &mut [BurstFrame]) -> Vec<(usize, Homography)> {
    let form = |index: usize| (frames[index].width(), frames[index].height(), frames[index].channels());
    let alike = |index: usize| (0..frames.len()).filter(move |&other| form(other) == form(index));
    let usual = (0..frames.len()).rev().max_by_key(|&index| alike(index).count()).unwrap_or(0);
    let mut ranked: Vec<(f32, usize)> =
        alike(usual).map(|index| (-Sketch::new(&frames[index]).sharpness(), index)).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    // The sharpest frame may be the stranger, so the reference must match at least half.
    let mut best = Vec::new();
    for &(_, reference) in &ranked {
        let sketch = Sketch::new(&frames[reference]);
        let others = ranked.par_iter().map(|rank| rank.1).filter(|&index| index != reference);
        let aligned: Vec<(usize, Homography)> =
            others.filter_map(|index| Some((index, sketch.align(&Sketch::new(&frames[index]))?))).collect();
        if aligned.len() >= best.len() {
            best = [(reference, Homography::default())].into_iter().chain(aligned).collect();
        }
        if 2 * best.len() > ranked.len() {
            break;
        }
    }
    for (index, fate) in fates.iter_mut().enumerate().filter(|(index, _)| best.iter().all(|kept| kept.0 != *index)) {
        fate.left_out = Some(if form(index) == form(usual) { Mismatch::Scene } else { Mismatch::Size });
    }
    best.truncate(MOST_FRAMES);
    best
}

pub fn burst(engine: &mut dyn Engine, frames: &[Picture], options: &Options, side: usize) -> Result<Burst> {
    if frames.len() < 2 {
        return Err(Error::Picture(format!("a burst needs at least two frames, not {}", frames.len())));
    }
    if options.kernel.is_some() || options.field.is_some() {
        return Err(Error::Setting("a burst finds a kernel for each frame, and cannot be given one".into()));
    }
    let start = Instant::now();
    options.monitor.report(Stage::Estimate, 0.0)?;
    let mut fates =
        vec![BurstFrame { left_out: None, weight: 0.0, noise: 0.0, kernel: Kernel::identity() }; frames.len()];
    let chosen = select(frames, &mut fates);
    let reference = chosen[0].0;
    let picture = &frames[reference];
    options.check_fit(picture)?;
    let mut shots: Vec<Shot<'_>> =
        chosen.iter().map(|&(index, homography)| Shot::new(&frames[index], picture, homography)).collect();
    for (shot, &(index, _)) in shots.iter().zip(&chosen) {
        fates[index].noise =
            analyse(engine, &mut Pyramid::new(shot.picture))?.noise.effective_sigma.max(1e-3) * shot.noise_gain();
    }
    let mut pyramid = Pyramid::new(picture);
    let analysis = analyse(engine, &mut pyramid)?;
    if shots.len() == 1 || lack_of_evidence(&analysis).is_some() {
        let report = job::examine(engine, picture, options)?;
        let Outcome { picture, report } = job::restore(engine, picture, options, &report, side)?;
        fates[reference] =
            BurstFrame { left_out: None, weight: 1.0, noise: report.noise, kernel: report.kernel.clone() };
        return Ok(Burst { picture, report, reference, frames: fates });
    }

    options.monitor.report(Stage::Estimate, 0.2)?;
    let mut work = Workspace { engine, pyramid, monitor: &options.monitor, trace: Vec::new() };
    let (kernels, response) = find_kernels(&mut work, &analysis, options, &mut shots, |work, taps| {
        likeliest_response(work, &analysis, (options.light, false), &|_| taps.clone())
    })?;
    let total: f32 = chosen.iter().map(|&(index, _)| fates[index].noise.powi(-2)).sum();
    let precisions: Vec<f32> = chosen.iter().map(|&(index, _)| fates[index].noise.powi(-2) / total).collect();
    let detail: f32 = kernels.iter().zip(&precisions).map(|(taps, precision)| precision * taps.sum_of_squares()).sum();
    for ((&(index, _), taps), precision) in chosen.iter().zip(&kernels).zip(&precisions) {
        fates[index].weight = precision * taps.sum_of_squares() / detail;
        fates[index].kernel = Kernel::from_plane(centred(taps))?;
    }
    // What compression and smoothing did is much the same in all frames, and does not average out.
    let noise = (KERNEL_MARGIN.powi(2) / total + analysis.noise.hidden_variance()).sqrt();
    let estimate_time = start.elapsed();

    let blur = &Blur::Kernel(Kernel::from_plane(kernels[0].clone())?);
    let weighted: Vec<(Plane, f32)> = kernels.into_iter().zip(precisions).collect();
    let recipe = &Recipe::new(picture, response, noise, 0.0, options);
    let fusion: &Fusion<'_> =
        &|engine, workspace, tiles| fuse::fuse(engine, workspace, tiles, &shots, &weighted, fates[reference].noise);
    let result = restore(engine, Subject { picture, blur, fusion: Some(fusion) }, recipe, side, &options.monitor)?;
    let report = Report {
        estimate_time,
        restore_time: start.elapsed() - estimate_time,
        ..Report::new(Verdict::Deblurred, fates[reference].kernel.clone(), response, noise)
    };
    Ok(Burst { picture: result, report, reference, frames: fates })
}
