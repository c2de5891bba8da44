//! The blur of a photo that may have bars round it and captions over it. They are hidden, and it is looked at again.

use std::ops::Range;

use super::proposal::propose;
use crate::analysis::bars::inside_bars;
use crate::analysis::crisp::crisp_edges;
use crate::assess::overlay::{bulk, covering, share, unexplained};
use crate::assess::verdict::CRISP;
use crate::engine::Engine;
use crate::model::plane::Rect;
use crate::model::spared::Spared;
use crate::{BlurKind, Options, Picture, Preset, Report, Result, Verdict};

/// Crisp edges of more [`bulk`] than this are a subject in focus.
const SUBJECT_BULK: f32 = 0.7;
/// With less of the frame than the first share they are not worth another look, and with more than the second they are
/// the scene itself.
const SHARES: Range<f32> = 0.003..0.12;
/// What a kernel must gain over a blob to be taken for a shake: at least, and for each pixel of its size. With the
/// crisp edges hidden, a long one easily takes up what is left.
const SHAKEN: [f32; 2] = [0.045, 0.005];
/// Nor is it one if more of the places than this want it at another size.
const MOST_SIZE_DOUBT: f32 = 0.5;

pub fn propose_beneath(engine: &mut dyn Engine, picture: &Picture, options: &Options) -> Result<Report> {
    if options.kernel.is_some() || options.field.is_some() || options.method.preset == Preset::Literal {
        return Ok(propose(engine, picture, options)?.0);
    }
    let inside = Some(inside_bars(picture)).filter(|inside| *inside != Rect::whole(picture.width(), picture.height()));
    log::debug!("inside any bars: {inside:?}");
    let beneath = |engine: &mut dyn Engine, spared: Spared| -> Result<_> {
        let (report, sketch) = propose(engine, spared.hide(picture)?.as_ref().unwrap_or(picture), options)?;
        Ok((Report { spared: Spared { fade: report.spared.fade.clone(), ..spared }, ..report }, sketch))
    };
    let (mut first, sketch) = beneath(engine, Spared { inside, ..Spared::default() })?;
    let Some(sketch) = sketch else {
        // What lies inside the bars holds no evidence, so they may be the scene.
        return Ok(if inside.is_some() { propose(engine, picture, options)?.0 } else { first });
    };
    // The trained step has learned to look past captions.
    if options.method.preset == Preset::Assisted {
        return Ok(first);
    }
    let crisp = crisp_edges(&sketch);
    let Some(all) = covering(&crisp).filter(|_| first.field.is_none()) else { return Ok(first) };
    // The fade of a kernel that has failed says nothing.
    let fade = first.spared.fade.clone().filter(|_| first.evidence.is_some_and(|evidence| evidence.assent > 0.5));
    let lying_over = |engine: &mut dyn Engine, report: &Report| -> Result<_> {
        Ok(covering(&unexplained(engine, &sketch, (&crisp, fade.as_ref()), report.kernel.plane(), report.response())?))
    };
    log::debug!("crisp edges take {:.4} of the frame, with a bulk of {:.2}", share(&all), bulk(&all));
    if share(&all) < SHARES.start && bulk(&all) <= SUBJECT_BULK {
        return Ok(first);
    }
    let suspect = if first.verdict == Verdict::Deblurred { lying_over(engine, &first)? } else { Some(all) };
    let Some(suspect) = suspect else { return Ok(first) };
    log::debug!("suspects take {:.4} of the frame, with a bulk of {:.2}", share(&suspect), bulk(&suspect));
    if bulk(&suspect) > SUBJECT_BULK {
        if first.verdict == Verdict::Deblurred {
            first.judge(Verdict::AlreadySharp);
        }
        return Ok(first);
    }
    if !SHARES.contains(&share(&suspect)) {
        return Ok(first);
    }
    let (second, _) = beneath(engine, Spared { inside, overlay: Some(suspect), ..Spared::default() })?;
    // Behind anything that is in focus there may be a soft ground, which is not to be mended.
    let shaken = second.evidence.is_some_and(|evidence| {
        !matches!(evidence.kind, BlurKind::Disc | BlurKind::Depth)
            && evidence.size_doubt < MOST_SIZE_DOUBT
            && evidence.gain_over_blob > SHAKEN[0].max(SHAKEN[1] * evidence.size)
            && evidence.crispness < CRISP
    });
    if second.verdict != Verdict::Deblurred || !(shaken || first.verdict == Verdict::Deblurred) {
        return Ok(first);
    }
    let overlay = lying_over(engine, &second)?;
    log::debug!("the overlay takes {:.4?} of the frame", overlay.as_ref().map(|cover| [share(cover), bulk(cover)]));
    Ok(Report { spared: Spared { overlay, ..second.spared.clone() }, ..second })
}
