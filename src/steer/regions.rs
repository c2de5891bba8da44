//! Finding the blur of each region, and laying the results together.

use super::holding::holding;
use super::shares::Shares;
use crate::engine::Engine;
use crate::model::plane::{Plane, Rect};
use crate::model::spared::Spared;
use crate::model::support::extent;
use crate::options::LEAST_REGION;
use crate::{BlurField, BlurModel, Error, Options, Picture, Report, Result, Verdict, job};

/// A region must be this many times as wide and as high as its blur, or too few of its pixels are seen whole.
const SIDES_PER_BLUR: usize = 4;
/// A region with a shorter side than this is checked against its surroundings, which reach this much further.
const AMPLE_SIDE: usize = 256;
const SURROUNDINGS: usize = 48;
/// The side of a JPEG's blocks.
const BLOCK: usize = 8;

/// What has been found in one region.
struct Finding {
    /// On the part `seen` of the photo.
    report: Report,
    seen: Rect,
    /// Whether the whole photo's blur serves it best.
    takes_whole: bool,
}

/// Removes a blur that is given only in the `regions`.
pub fn given(engine: &mut dyn Engine, picture: &Picture, regions: &[Rect], options: &Options) -> Result<Report> {
    let mut plain = options.unsteered();
    if let (Some(_), None, Some(first)) = (&options.kernel, options.light, regions.first()) {
        // The light shows only where the kernel is true.
        let seen = picture.cropped(on_blocks(first.grown(SURROUNDINGS, [picture.width(), picture.height()])));
        plain.light =
            plain.check_fit(&seen).is_ok().then(|| job::examine(engine, &seen, &plain)).transpose()?.map(|it| it.light);
    }
    let mut report = job::examine(engine, picture, &plain)?;
    // A field that was saved with regions holds them.
    if !report.spared.is_of_region {
        let shares = Shares::new(regions, [picture.width(), picture.height()]);
        let fade = shares.map(|cell, place| shares.all[cell] * report.spared.share_at(place));
        report.spared = Spared { fade: Some(fade), is_of_region: true, ..report.spared };
        report.field = report.field.take().map(|field| field.with_treatment(Some(report.treatment())));
    }
    Ok(report)
}

pub fn blind(engine: &mut dyn Engine, picture: &Picture, regions: &[Rect], options: &Options) -> Result<Report> {
    let part =
        |index: usize| Options { monitor: options.monitor.for_part(index, 1 + regions.len()), ..options.unsteered() };
    let whole = job::examine(engine, picture, &Options { force: false, candidate: None, ..part(0) })?;
    let find = |(rect, index): (&Rect, usize)| find(engine, picture, *rect, &part(index), &whole);
    let findings: Vec<Finding> = regions.iter().zip(1..).map(find).collect::<Result<_>>()?;
    let size = [picture.width(), picture.height()];
    let layers = layers(engine, picture, (&findings, &Shares::new(regions, size)), options, &whole)?;

    // The report speaks of the first region that is deblurred.
    let is_deblurred = |finding: &&Finding| finding.report.verdict == Verdict::Deblurred;
    let first = findings.iter().find(is_deblurred).unwrap_or(&findings[0]);
    let mut report = Report { noise: whole.noise, field: None, spared: Spared::default(), ..first.report.clone() };
    let in_photo = |[x, y]: [f32; 2]| [x + first.seen.left as f32, y + first.seen.top as f32];
    (report.sights.richest, report.sights.least_sure) =
        (in_photo(report.sights.richest), report.sights.least_sure.map(in_photo));
    report.ranking.retain(|judged| !judged.candidate.is_borrowed);
    if let Some((own, others)) = layers.split_first() {
        let others: Vec<BlurField> = others.iter().map(|layer| layer.as_field(size)).collect::<Result<_>>()?;
        let is_varying = own.field.is_some() || !others.is_empty();
        report.field = is_varying.then(|| own.as_field(size)).transpose()?.map(|field| field.with_layers(others));
        (report.kernel, report.light, report.contrast) = (own.kernel.clone(), own.light, own.contrast);
        (report.uncertainty, report.spared) = (own.uncertainty, own.spared.clone());
    }
    if findings.len() > 1 {
        report.warnings =
            findings.iter().zip(1..).flat_map(|(finding, number)| remarks(&finding.report, number)).collect();
    }
    Ok(report)
}

/// What is to be said of one of several regions.
fn remarks(report: &Report, number: usize) -> impl Iterator<Item = String> {
    let left = match report.verdict {
        Verdict::Deblurred => None,
        Verdict::AlreadySharp => Some("it is already sharp".into()),
        Verdict::Unreliable(doubt) => Some(format!("its blur is unreliable ({doubt})")),
    };
    left.into_iter().chain(report.warnings.clone()).map(move |remark| format!("region {number}: {remark}"))
}

fn find(engine: &mut dyn Engine, picture: &Picture, rect: Rect, options: &Options, whole: &Report) -> Result<Finding> {
    let is_whole_deblurred = whole.verdict == Verdict::Deblurred;
    let light = options.light.or(is_whole_deblurred.then_some(whole.light));
    let options = &Options { blur: BlurModel::Uniform, light, ..options.clone() };
    let examine = |engine: &mut dyn Engine, seen: Rect| {
        job::examine_region(engine, (&picture.cropped(seen), seen), options, whole)
    };
    let (seen, side) = (on_blocks(rect), rect.width.min(rect.height));
    let mut report = examine(engine, seen)?;
    let is_borrowed = report.ranking.first().is_some_and(|winner| winner.candidate.is_borrowed);
    if is_whole_deblurred && options.candidate.is_none() {
        let takes_whole = is_borrowed || report.verdict != Verdict::Deblurred || require_room(side, &report).is_err();
        if takes_whole {
            (report.verdict, report.confidence, report.evidence) = (whole.verdict, whole.confidence, whole.evidence);
            report.warnings.clear();
        }
        return Ok(Finding { report, seen, takes_whole });
    }
    if !is_borrowed {
        require_room(side, &report)?;
        // A blur that does not fit the region is taken for a smaller one or for none, but shows in the surroundings.
        if side < AMPLE_SIDE && report.verdict != Verdict::AlreadySharp && options.candidate.is_none() {
            require_room(
                side,
                &examine(engine, on_blocks(rect.grown(SURROUNDINGS, [picture.width(), picture.height()])))?,
            )?;
        }
    }
    Ok(Finding { takes_whole: is_borrowed && report.verdict == Verdict::Deblurred, report, seen })
}

/// A report for each blur that is to be removed, with its share of every place as its fade.
fn layers(
    engine: &mut dyn Engine,
    picture: &Picture,
    (findings, shares): (&[Finding], &Shares),
    options: &Options,
    whole: &Report,
) -> Result<Vec<Report>> {
    let spared = |fade: Plane| Spared { fade: Some(fade), is_of_region: true, ..whole.spared.clone() };
    let with_shares = || findings.iter().zip(&shares.each);
    // What lies outside all regions, as far as no layer has taken it yet.
    let mut free = shares.all.map(|share| if options.region_only { 0.0 } else { 1.0 - share });
    let mut layers = Vec::new();
    if findings.iter().any(|finding| finding.takes_whole) {
        let reaches_out = whole.verdict == Verdict::Deblurred;
        let fade = shares.map(|cell, place| {
            let inside: f32 = with_shares().filter(|pair| pair.0.takes_whole).map(|pair| pair.1[cell]).sum();
            (inside + if reaches_out { free[cell] } else { 0.0 }) * whole.spared.share_at(place)
        });
        free = free.map(|share| if reaches_out { 0.0 } else { share });
        layers.push(Report { spared: spared(fade), ..whole.clone() });
    }
    for (Finding { report, seen, .. }, own) in
        with_shares().filter(|(it, _)| !it.takes_whole && it.report.verdict == Verdict::Deblurred)
    {
        let holds =
            if free.peak() > 0.0 { holding(engine, picture, report, &options.monitor)? } else { Plane::zeros(1, 1) };
        let elsewhere = shares.map(|cell, place| free[cell] * holds.stretched(place));
        let fade =
            shares.map(|cell, place| own[cell] * report.spared.share_at(shares.within(*seen, place)) + elsewhere[cell]);
        free.add(-1.0, &elsewhere);
        layers.push(Report { spared: spared(fade), ..report.clone() });
    }
    Ok(layers)
}

/// The part of `rect` that starts on a JPEG's block, if it can spare the rest: the noise estimate looks for their seams.
fn on_blocks(rect: Rect) -> Rect {
    let start = |at: usize, side: usize| if side >= LEAST_REGION + BLOCK { at.next_multiple_of(BLOCK) } else { at };
    let (left, top) = (start(rect.left, rect.width), start(rect.top, rect.height));
    Rect { left, top, width: rect.right() - left, height: rect.bottom() - top }
}

fn require_room(side: usize, report: &Report) -> Result<()> {
    let blur = extent(report.kernel.plane());
    if report.verdict == Verdict::Deblurred && side < SIDES_PER_BLUR * blur {
        return Err(Error::Setting(format!(
            "the region is too small for its blur of about {blur} pixels: make it {} or more on each side",
            (SIDES_PER_BLUR + 1) * blur
        )));
    }
    Ok(())
}
