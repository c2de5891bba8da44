//! The whole job on one engine: analyse, estimate, judge, and then restore.

use std::time::Instant;

use crate::analysis::bars::inside_bars;
use crate::analysis::pyramid::Pyramid;
use crate::analysis::sketch::Sketch;
use crate::analysis::{Analysis, analyse};
use crate::engine::Engine;
use crate::estimate::candidates::{self, Candidates};
use crate::estimate::fit::Workspace;
use crate::judge::light::likeliest_response;
use crate::judge::verdict::lack_of_evidence;
use crate::judge::{Judgement, judge};
use crate::model::blur::Blur;
use crate::model::plane::Rect;
use crate::model::response::Response;
use crate::model::spared::Spared;
use crate::restore::recipe::Recipe;
use crate::restore::{self, Subject};
use crate::{
    BlurField, BlurModel, Doubt, Kernel, Light, Options, Outcome, Picture, Preset, Report, Result, Stage, Verdict,
};

/// Finds the blur and judges it, unless it is given.
pub fn examine(engine: &mut dyn Engine, picture: &Picture, options: &Options) -> Result<Report> {
    let start = Instant::now();
    options.check_fit(picture)?;
    options.monitor.report(Stage::Estimate, 0.0)?;
    let report = if options.kernel.is_some() || options.field.is_some() {
        let saved = options.field.as_ref().and_then(|field| field.treatment.as_ref());
        on_photo(engine, picture, saved.and_then(|saved| saved.spared.inside), options, given)?
    } else {
        let bars = (options.method.preset != Preset::Literal).then(|| inside_bars(picture));
        let inside = bars.filter(|inside| *inside != Rect::whole(picture.width(), picture.height()));
        match on_photo(engine, picture, inside, options, blind)? {
            // If what lies inside the bars holds no evidence, they may be the scene.
            Report { evidence: None, .. } if inside.is_some() => on_photo(engine, picture, None, options, blind)?,
            report => report,
        }
    };
    options.monitor.report(Stage::Estimate, 1.0)?;
    Ok(Report { estimate_time: start.elapsed(), ..report })
}

/// Analyses what lies `inside` any bars, and has `complete` fill in the report.
fn on_photo(
    engine: &mut dyn Engine,
    photo: &Picture,
    inside: Option<Rect>,
    options: &Options,
    complete: fn(&mut Workspace<'_>, &mut Analysis, &Options, &mut Report) -> Result<()>,
) -> Result<Report> {
    let spared = Spared { inside, ..Spared::default() };
    let hidden = spared.hide(photo)?;
    let pyramid = Pyramid::new(hidden.as_ref().unwrap_or(photo));
    let mut work = Workspace { engine, pyramid, monitor: &options.monitor, trace: Vec::new() };
    let mut analysis = analyse(work.engine, &mut work.pyramid)?;
    let plain = Response { light: options.light.unwrap_or(Light::Linear), contrast: 0.0 };
    let mut report =
        Report { spared, ..Report::new(Verdict::Deblurred, Kernel::identity(), plain, analysis.restoration_sigma()) };
    complete(&mut work, &mut analysis, options, &mut report)?;
    if let Some(field) = &report.field {
        report.kernel = Kernel::from_plane(field.taps_at(analysis.whole.middle()))?;
    }
    Ok(Report { trace: work.trace, ..report })
}

fn given(work: &mut Workspace<'_>, analysis: &mut Analysis, options: &Options, report: &mut Report) -> Result<()> {
    (report.kernel, report.field) = (options.kernel.clone().unwrap_or_else(Kernel::identity), options.field.clone());
    let saved = options.field.as_ref().and_then(|field| field.treatment.clone());
    report.uncertainty = saved.as_ref().map_or(report.blur().uncertainty(), |saved| saved.uncertainty);
    match saved
        .as_ref()
        .map(|saved| saved.response)
        .filter(|saved| options.light.is_none_or(|light| light == saved.light))
    {
        Some(Response { light, contrast }) => (report.light, report.contrast) = (light, contrast),
        None => find_light(work, analysis, options, report)?,
    }
    if let Some(saved) = saved.filter(|saved| options.network || saved.spared.is_of_region) {
        report.spared = saved.spared;
    }
    Ok(())
}

fn blind(work: &mut Workspace<'_>, analysis: &mut Analysis, options: &Options, report: &mut Report) -> Result<()> {
    if let Some(doubt) = lack_of_evidence(analysis).filter(|&doubt| doubt == Doubt::TooSmall || !options.force) {
        (report.verdict, report.confidence) = (Verdict::Unreliable(doubt), 0.0);
        return Ok(());
    }
    let (candidates, response) = estimate(work, analysis, options)?;
    let fades = options.network && options.method.is_assisted();
    let Judgement { winner, verdict, confidence, evidence, fade } = judge(work, analysis, candidates, response, fades)?;
    (report.verdict, report.confidence, report.evidence, report.spared.fade) =
        (verdict, confidence, Some(evidence), fade);
    (report.kernel, report.field) = (winner.kernel.clone(), winner.field.clone());
    find_light(work, analysis, options, report)?;
    report.uncertainty = winner.uncertainty(report.response());
    if options.blur == BlurModel::Varying && report.field.is_none() {
        report.field = Some(BlurField::of_kernel([analysis.whole.width, analysis.whole.height], &report.kernel)?);
    }
    report.field = report.field.take().map(|field| field.with_treatment(Some(report.treatment())));
    if options.force {
        report.force();
    }
    Ok(())
}

/// The trained step has a say in the light of what it may have found itself.
fn find_light(work: &mut Workspace<'_>, analysis: &Analysis, options: &Options, report: &mut Report) -> Result<()> {
    if lack_of_evidence(analysis).is_none() {
        let (blur, is_found) = (report.blur(), report.evidence.is_some());
        let trained = options.network && options.method.is_assisted() && (is_found || matches!(blur, Blur::Grid(_)));
        let green = blur.colours().map_or(blur, |[_, green, _]| green);
        let kernel_at = |place| green.taps_at(place, [analysis.whole.width, analysis.whole.height]);
        let Response { light, contrast } = likeliest_response(work, analysis, (options.light, trained), &kernel_at)?;
        (report.light, report.contrast) = (light, contrast);
    }
    Ok(())
}

/// The candidates, and the response under which they are to be tried.
pub fn estimate(
    work: &mut Workspace<'_>,
    analysis: &mut Analysis,
    options: &Options,
) -> Result<(Candidates, Response)> {
    analysis.sketch = Sketch::new(work.engine, &mut work.pyramid)?;
    let mut found = candidates::find(work, analysis, options, &|work, light, taps| {
        likeliest_response(work, analysis, (light, false), &|_| taps.clone())
    })?;
    let response = likeliest_response(work, analysis, (options.light, options.method.is_assisted()), &|place| {
        found.list[0].taps_at(place)
    })?;
    if options.method.is_assisted() && analysis.noise.from_camera && response.is_linear() {
        found.soften(analysis, options)?;
    }
    Ok((found, response))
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
        let recipe = &Recipe::new(picture, report.response(), report.noise, report.uncertainty, options);
        let restored = restore::restore(engine, Subject::photo(picture, blur), recipe, side, &options.monitor)?;
        drop(hidden);
        report.spared.merge(original, restored)
    } else {
        original.clone()
    };
    Ok(Outcome { picture, report: Report { restore_time: start.elapsed(), ..report.clone() } })
}
