//! The whole job on one engine: analyse, propose and assess, and then restore.

use std::time::Instant;

use crate::engine::Engine;
use crate::propose::overlays::propose_beneath;
use crate::restore::recipe::Recipe;
use crate::restore::{self, Subject};
use crate::{Options, Outcome, Picture, Report, Result, Stage, Verdict};

/// Finds the blur, unless it is given, and judges it.
pub fn examine(engine: &mut dyn Engine, picture: &Picture, options: &Options) -> Result<Report> {
    let start = Instant::now();
    options.check_fit(picture)?;
    options.monitor.report(Stage::Estimate, 0.0)?;
    let mut report = propose_beneath(engine, picture, options)?;
    if options.force {
        report.force();
    }
    options.monitor.report(Stage::Estimate, 1.0)?;
    Ok(Report { estimate_time: start.elapsed(), ..report })
}

/// Removes the blur that `report` tells of, if its verdict is to, in tiles that take at most the memory of a torus of `side`.
pub fn restore(
    engine: &mut dyn Engine,
    original: &Picture,
    options: &Options,
    report: &Report,
    side: usize,
) -> Result<Outcome> {
    let start = Instant::now();
    let picture = if report.verdict == Verdict::Deblurred {
        let hidden = report.spared.hide(original)?;
        let picture = hidden.as_ref().unwrap_or(original);
        let blur = &report.blur();
        let recipe = &Recipe::new(picture, report.response(), report.noise, blur.uncertainty(), options);
        let restored = restore::restore(engine, Subject::photo(picture, blur), recipe, side, &options.monitor)?;
        drop(hidden);
        report.spared.merge(original, restored)
    } else {
        original.clone()
    };
    Ok(Outcome { picture, report: Report { restore_time: start.elapsed(), ..report.clone() } })
}
