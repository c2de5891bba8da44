//! The whole job on one engine: analyse, estimate, judge, and then restore.

use std::time::Instant;

use crate::analysis::bars::inside_bars;
use crate::analysis::pyramid::Pyramid;
use crate::analysis::sketch::Sketch;
use crate::analysis::{Analysis, analyse};
use crate::engine::{Engine, Op};
use crate::estimate::candidates::{self, Candidate, Candidates, KERNEL_UNCERTAINTY};
use crate::estimate::fit::Workspace;
use crate::judge::light::{Clues, likeliest_response};
use crate::judge::verdict::lack_of_evidence;
use crate::judge::{Judgement, judge};
use crate::model::blur::Blur;
use crate::model::plane::Rect;
use crate::model::response::Response;
use crate::model::spared::Spared;
use crate::restore::recipe::Recipe;
use crate::restore::{self, Subject, layers};
use crate::{
    BlurField, BlurModel, Doubt, Kernel, Light, Options, Outcome, Picture, Preset, Report, Result, Stage, Verdict,
};

/// A region's own blur rests on little evidence, and so does the judge's view of it. It must promise so many dB more than the blur
/// of a photo that is deblurred anyway.
const LEAD_OF_WHOLE: f32 = 1.5;

/// Fills in a report.
type Completion<'a> = dyn Fn(&mut Workspace<'_>, &mut Analysis, &mut Report) -> Result<()> + 'a;

/// Finds the blur and judges it, unless it is given.
pub fn examine(engine: &mut dyn Engine, picture: &Picture, options: &Options) -> Result<Report> {
    let start = Instant::now();
    options.check_fit(picture)?;
    options.monitor.report(Stage::Estimate, 0.0)?;
    let report = if options.is_blur_given() {
        let saved = options.field.as_ref().and_then(|field| field.treatment.as_ref());
        on_photo(engine, picture, saved.and_then(|saved| saved.spared.inside), options, &|work, analysis, report| {
            given(work, analysis, options, report)
        })?
    } else {
        without_bars(engine, picture, options, &|work, analysis, report| blind(work, analysis, options, None, report))?
    };
    options.monitor.report(Stage::Estimate, 1.0)?;
    Ok(Report { estimate_time: start.elapsed(), ..report })
}

/// The same in the `crop` at `rect` of a photo, whose own blur, as `whole` tells of it, is one of the candidates.
pub fn examine_region(
    engine: &mut dyn Engine,
    (crop, rect): (&Picture, Rect),
    options: &Options,
    whole: &Report,
) -> Result<Report> {
    options.check_fit(crop)?;
    let rival = whole.ranking.first().map(|winner| {
        let field =
            winner.candidate.field.as_ref().map(|field| field.part(rect, [rect.width, rect.height])).transpose()?;
        let kernel = field.as_ref().map(|field| field.kernel_at(0.5 * rect.width as f32, 0.5 * rect.height as f32));
        let kernel = kernel.transpose()?.unwrap_or_else(|| winner.candidate.kernel.clone());
        let lead = if whole.verdict == Verdict::Deblurred { LEAD_OF_WHOLE } else { 0.0 };
        Ok((Candidate { kernel, field, is_borrowed: true, cells: None, lead: 0.0, ..winner.candidate }, lead))
    });
    let rival = rival.transpose()?;
    on_photo(engine, crop, None, options, &|work, analysis, report| {
        blind(work, analysis, options, rival.clone(), report)
    })
}

/// Has `complete` look for the blur inside any bars.
pub fn without_bars(
    engine: &mut dyn Engine,
    photo: &Picture,
    options: &Options,
    complete: &Completion<'_>,
) -> Result<Report> {
    let bars = (options.method.preset != Preset::Literal).then(|| inside_bars(photo));
    let inside = bars.filter(|inside| *inside != Rect::whole(photo.width(), photo.height()));
    match on_photo(engine, photo, inside, options, complete)? {
        // If what lies inside the bars holds no evidence, they may be the scene.
        Report { evidence: None, .. } if inside.is_some() => on_photo(engine, photo, None, options, complete),
        report => Ok(report),
    }
}

/// Analyses what lies `inside` any bars, and has `complete` fill in the report.
fn on_photo(
    engine: &mut dyn Engine,
    photo: &Picture,
    inside: Option<Rect>,
    options: &Options,
    complete: &Completion<'_>,
) -> Result<Report> {
    let spared = Spared { inside, ..Spared::default() };
    let hidden = spared.hide(photo)?;
    let seen = hidden.as_ref().unwrap_or(photo);
    // Under a given blur the photo is read about once.
    let pyramid = if options.is_blur_given() { Pyramid::new(seen) } else { Pyramid::kept(engine, seen) };
    let mut work = Workspace { engine, pyramid, monitor: &options.monitor, trace: Vec::new() };
    let mut analysis = analyse(work.engine, &mut work.pyramid)?;
    let plain = Response { light: options.light.unwrap_or(Light::Linear), contrast: 0.0 };
    let mut report =
        Report { spared, ..Report::new(Verdict::Deblurred, Kernel::identity(), plain, analysis.restoration_sigma()) };
    report.sights.richest = analysis.richest();
    let completed = complete(&mut work, &mut analysis, &mut report);
    work.engine.run(Op::Release);
    completed?;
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
        None => find_light(work, analysis, options, None, report)?,
    }
    if report.kernel.is_rough && analysis.noise.from_camera && report.response().is_linear() {
        report.uncertainty = KERNEL_UNCERTAINTY;
    }
    if let Some(saved) = saved.filter(|saved| options.network || saved.spared.is_of_region) {
        report.spared = saved.spared;
    }
    Ok(())
}

/// A `rival` joins the candidates, with a head start of so many dB.
fn blind(
    work: &mut Workspace<'_>,
    analysis: &mut Analysis,
    options: &Options,
    rival: Option<(Candidate, f32)>,
    report: &mut Report,
) -> Result<()> {
    if let Some(doubt) = lack_of_evidence(analysis).filter(|&doubt| doubt == Doubt::TooSmall || !options.force) {
        (report.verdict, report.confidence) = (Verdict::Unreliable(doubt), 0.0);
        return Ok(());
    }
    let (mut candidates, response) = estimate(work, analysis, options)?;
    if let Some(origin) = options.candidate {
        candidates.choose(origin)?;
    } else if let Some((rival, lead)) = rival {
        candidates.favoured = Some((candidates.list.len(), lead));
        candidates.list.push(rival);
    }
    let odds = candidates.consensus.map(|cells| cells.light);
    let fades = options.network && options.method.is_assisted();
    let Judgement { ranking, verdict, confidence, evidence, fade, least_sure } =
        judge(work, analysis, candidates, response, fades)?;
    (report.verdict, report.confidence, report.evidence, report.spared.fade) =
        (verdict, confidence, Some(evidence), fade);
    let winner = &ranking[0].candidate;
    (report.kernel, report.field) = (winner.kernel.clone(), winner.field.clone());
    if ranking.len() == 1 && winner.field.is_none() {
        // The light was found under this very kernel.
        (report.light, report.contrast) = (response.light, response.contrast);
    } else {
        find_light(work, analysis, options, odds, report)?;
    }
    report.uncertainty = winner.uncertainty(report.response(), report.noise);
    (report.ranking, report.sights.least_sure) = (ranking, least_sure);
    if options.blur == BlurModel::Varying && report.field.is_none() {
        report.field = Some(BlurField::of_kernel([analysis.whole.width, analysis.whole.height], &report.kernel)?);
    }
    report.field = report.field.take().map(|field| field.with_treatment(Some(report.treatment())));
    if options.force {
        report.force();
    }
    Ok(())
}

/// The trained step has a say in the light of what it may have found itself, and may have given [`Clues::odds`] already.
fn find_light(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    options: &Options,
    odds: Option<f32>,
    report: &mut Report,
) -> Result<()> {
    if lack_of_evidence(analysis).is_none() {
        let (blur, is_found) = (report.blur(), report.evidence.is_some());
        let trained = options.network && options.method.is_assisted() && (is_found || matches!(blur, Blur::Grid(_)));
        let clues = Clues { given: options.light, trained, odds, varies: is_found && blur.varies() };
        let green = blur.colours().map_or(blur, |[_, green, _]| green);
        let kernel_at = |place| green.taps_at(place, [analysis.whole.width, analysis.whole.height]);
        let Response { light, contrast } = likeliest_response(work, analysis, clues, &kernel_at)?;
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
    let found = candidates::find(work, analysis, options, &|work, light, taps| {
        likeliest_response(work, analysis, Clues { given: light, ..Clues::default() }, &|_| taps.clone())
    })?;
    // The tuned search has tested the light itself, unless the file spoke for a camera's.
    if !options.method.is_assisted() && options.method.preset.is_tuned() && !analysis.noise.from_camera {
        let response = found.weighting.response;
        return Ok((found, response));
    }
    let odds = found.consensus.map(|cells| cells.light);
    let clues = Clues { given: options.light, trained: options.method.is_assisted(), odds, varies: false };
    let response = likeliest_response(work, analysis, clues, &|place| found.list[0].taps_at(place))?;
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
    let picture = if report.verdict != Verdict::Deblurred {
        original.clone()
    } else if report.spared.is_of_region {
        layers::restore(engine, original, options, report, side)?
    } else {
        let hidden = report.spared.hide(original)?;
        let picture = hidden.as_ref().unwrap_or(original);
        let blur = &report.blur();
        let recipe = &Recipe::new(picture, report.response(), report.noise, report.uncertainty, options);
        let restored = restore::restore(engine, Subject::photo(picture, blur), recipe, side, &options.monitor)?;
        drop(hidden);
        report.spared.merge(original, restored)
    };
    Ok(Outcome { picture, report: Report { restore_time: start.elapsed(), ..report.clone() } })
}
