//! The whole job on one engine: estimate, judge, restore.

use std::time::{Duration, Instant};

use crate::engine::{Engine, MAX_SIDE};
use crate::estimate::Estimator;
use crate::model::plane::Plane;
use crate::restore::admm::Tuning;
use crate::restore::restore;
use crate::{
    Backend, Doubt, Error, Kernel, Light, Options, Outcome, Picture, Posterior, Report, Result, Stage, Verdict,
};

/// A picture with a shorter side than this holds too little evidence of a blur.
const LEAST_SIDE: usize = 48;

fn check_fit(picture: &Picture, options: &Options) -> Result<()> {
    let (width, height): (usize, usize) = (picture.width(), picture.height());
    match (&options.kernel, options.kernel_size) {
        (Some(kernel), _) if kernel.width() > width || kernel.height() > height => Err(Error::Kernel(format!(
            "the kernel, {}×{}, is larger than the picture, {width}×{height}",
            kernel.width(),
            kernel.height()
        ))),
        (None, Some(size)) if size > width.min(height) => {
            Err(Error::Setting(format!("the kernel size, {size}, is larger than the picture, {width}×{height}")))
        }
        _ => Ok(()),
    }
}

/// Finds the blur, unless it is given, and judges it.
pub fn examine(engine: &mut dyn Engine, picture: &Picture, options: &Options) -> Result<Report> {
    let start: Instant = Instant::now();
    check_fit(picture, options)?;
    options.monitor.report(Stage::Estimate, 0.0)?;
    let mut estimator: Estimator<'_> = Estimator::new(engine, picture, options)?;
    let tiny: bool = picture.width().min(picture.height()) < LEAST_SIDE;
    let bare: bool = !estimator.has_edges();
    let kernel: Kernel = match &options.kernel {
        Some(kernel) => kernel.clone(),
        None if tiny || bare => Kernel::identity(),
        None => Kernel::from_plane(estimator.find_kernel()?)?,
    };
    // Everything from here on follows from the photo and the kernel, so a saved kernel gives the same result.
    let light: Light = match options.light {
        Some(light) => light,
        None if tiny || bare => Light::Linear,
        None => estimator.likelier_light(kernel.plane())?,
    };
    let verdict: Verdict = match options.kernel {
        Some(_) => Verdict::Deblurred,
        None if tiny => Verdict::Unreliable(Doubt::TooSmall),
        None if bare => Verdict::Unreliable(Doubt::TooFewEdges),
        None => estimator.verdict(kernel.plane(), light)?,
    };
    options.monitor.report(Stage::Estimate, 1.0)?;
    Ok(Report {
        verdict,
        kernel,
        light,
        noise: estimator.grain.effective,
        backend: Backend::Cpu,
        counters: None,
        estimate_time: start.elapsed(),
        restore_time: Duration::ZERO,
        warnings: Vec::new(),
        trace: estimator.trace,
    })
}

/// Removes the blur that `report` tells of, if its verdict is to, in tiles on a torus of at most `side`.
pub fn mend(
    engine: &mut dyn Engine,
    picture: &Picture,
    options: &Options,
    report: &Report,
    side: usize,
) -> Result<Outcome> {
    let start: Instant = Instant::now();
    let picture: Picture = match report.verdict {
        Verdict::Deblurred => {
            let tuning: Tuning = Tuning::new(report.noise, options.strength);
            restore(engine, picture, report.kernel.plane(), report.light, tuning, side, &options.monitor)?
        }
        _ => picture.clone(),
    };
    Ok(Outcome { picture, report: Report { restore_time: start.elapsed(), ..report.clone() } })
}

pub fn posterior(engine: &mut dyn Engine, picture: &Picture, options: &Options) -> Result<Posterior> {
    let report: Report = examine(engine, picture, options)?;
    let taps: &Plane = report.kernel.plane();
    let sides: [usize; 2] = [picture.width() + taps.width, picture.height() + taps.height];
    if picture.width().min(picture.height()) < 2 || sides.iter().any(|&side| side > MAX_SIDE) {
        return Err(Error::Picture(format!(
            "a posterior needs a picture of at least 2 pixels a side and, with the kernel, at most {MAX_SIDE}"
        )));
    }
    Estimator::new(engine, picture, options)?.posterior(taps, report.light)
}
