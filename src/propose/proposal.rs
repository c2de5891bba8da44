//! The blur of one picture as it stands: one kernel, or sizes of a disc or camera poses where those explain it better.

use super::assisted;
use super::contest::{Winner, contest};
use super::depth::find_depth;
use crate::analysis::pyramid::Pyramid;
use crate::analysis::sketch::Sketch;
use crate::analysis::{Analysis, analyse};
use crate::assess::light::likeliest_response;
use crate::assess::verdict::{SOFT, confidence, lack_of_evidence, verdict};
use crate::engine::Engine;
use crate::estimate::fit::Workspace;
use crate::estimate::poses::find_field;
use crate::model::blur::Blur;
use crate::model::response::Response;
use crate::{BlurField, BlurKind, BlurModel, Doubt, Kernel, Light, Options, Picture, Preset, Report, Result, Verdict};

/// Where more places than this want another size of a kernel that is so round and so wide, the blur follows the depth
/// and not the camera's poses.
const DEPTH: [f32; 3] = [0.45, 0.55, 3.0];
/// Where fewer than this do, the kernel is settled.
const SETTLED: f32 = 0.2;

/// The blur that `options` give, or else the best that can be found; and then also the sketch in which it was sought.
pub fn propose(engine: &mut dyn Engine, picture: &Picture, options: &Options) -> Result<(Report, Option<Sketch>)> {
    let mut work = Workspace { engine, pyramid: Pyramid::new(picture), monitor: &options.monitor, trace: Vec::new() };
    let mut analysis = analyse(work.engine, &mut work.pyramid)?;
    let kernel = options.kernel.clone().unwrap_or_else(Kernel::identity);
    let plain = Response { light: options.light.unwrap_or(Light::Linear), contrast: 0.0 };
    let mut report = Report {
        field: options.field.clone(),
        ..Report::new(Verdict::Deblurred, kernel, plain, analysis.restoration_sigma())
    };
    let lack = lack_of_evidence(&analysis);
    match lack {
        _ if options.kernel.is_some() || options.field.is_some() => {}
        Some(Doubt::TooSmall) => {}
        Some(_) if !options.force => {}
        _ => {
            analysis.sketch = Sketch::new(work.engine, &mut work.pyramid)?;
            let estimate = if options.method.preset == Preset::Assisted { assisted } else { estimate };
            estimate(&mut work, &analysis, options, &mut report)?;
        }
    }
    if let Some(doubt) = lack.filter(|_| options.kernel.is_none() && options.field.is_none()) {
        (report.verdict, report.confidence) = (Verdict::Unreliable(doubt), 0.0);
    }
    if let Some(field) = &report.field {
        report.kernel = Kernel::from_plane(field.taps_at(analysis.whole.middle()))?;
    }
    if lack.is_none() {
        // The light and the noise follow from the photo and the blur alone, so a saved blur gives the same result.
        let is_grid = report.field.as_ref().is_some_and(|field| matches!(field.blur, Blur::Grid(_)));
        let trained = options.network && (is_grid || options.method.preset == Preset::Assisted);
        let green = report.kernel.colours().map_or(&report.kernel, |colours| &colours[1]);
        let kernel_at =
            |place| report.field.as_ref().map_or_else(|| green.plane().clone(), |field| field.taps_at(place));
        Response { light: report.light, contrast: report.contrast } =
            likeliest_response(&mut work, &analysis, (options.light, trained), &kernel_at)?;
    }
    let sketch = report.evidence.map(|_| analysis.sketch);
    Ok((Report { trace: work.trace, ..report }, sketch))
}

fn assisted(work: &mut Workspace<'_>, analysis: &Analysis, options: &Options, report: &mut Report) -> Result<()> {
    let assisted::Found { taps, grid, evidence } = assisted::find(work, analysis, options)?;
    report.kernel = Kernel::from_plane(taps)?;
    report.field =
        grid.map(|grid| BlurField::of_grid([analysis.whole.width, analysis.whole.height], grid)).transpose()?;
    (report.verdict, report.confidence, report.evidence) = (verdict(&evidence), confidence(&evidence), Some(evidence));
    Ok(())
}

fn estimate(work: &mut Workspace<'_>, analysis: &Analysis, options: &Options, report: &mut Report) -> Result<()> {
    let Winner { taps, weighting, mut evidence, fade } = contest(work, analysis, options)?;
    report.verdict = verdict(&evidence);
    if options.blur == BlurModel::Auto
        && let Some(depth) = find_depth(work, analysis, &taps, (&evidence, report.verdict), report.response())?
    {
        (evidence.kind, evidence.gain, evidence.gain_over_blob) = (BlurKind::Depth, depth.gain, depth.over_blob);
        let field = BlurField::of_grid([analysis.whole.width, analysis.whole.height], depth.grid)?;
        (report.field, report.evidence) = (Some(field), Some(evidence));
        report.confidence = confidence(&evidence);
        report.judge(Verdict::Deblurred);
        return Ok(());
    }
    let follows_depth = evidence.size_doubt > DEPTH[0] && evidence.roundness > DEPTH[1] && evidence.size > DEPTH[2];
    let moved = (evidence.kind != BlurKind::Disc && !follows_depth) || options.blur == BlurModel::Varying;
    // Roll draws one kernel towards a point too, so only a photo with crisp places is known to be sharp.
    let is_open = report.verdict == Verdict::AlreadySharp && evidence.crispness < SOFT;
    let standing = (if is_open { Verdict::Deblurred } else { report.verdict }, evidence.size_doubt < SETTLED);
    match if moved { find_field(work, analysis, options, &taps, weighting, standing)? } else { None } {
        Some(found) => {
            evidence.kind = BlurKind::Poses;
            evidence.gain = evidence.gain.max(found.gain);
            report.verdict = match report.verdict {
                Verdict::AlreadySharp if !is_open => Verdict::AlreadySharp,
                _ if found.proven && found.holds => Verdict::Deblurred,
                Verdict::Deblurred if found.holds => Verdict::Deblurred,
                Verdict::Deblurred => Verdict::Unreliable(Doubt::NoBlurFits),
                doubted => doubted,
            };
            report.field = Some(found.field);
        }
        None => report.spared.fade = fade,
    }
    (report.kernel, report.evidence) = (Kernel::from_plane(taps)?, Some(evidence));
    report.confidence = confidence(&evidence);
    report.judge(report.verdict);
    Ok(())
}
