//! A job that is told where to look for the blur, and where it may change the picture.

mod holding;

use self::holding::holding;
use crate::analysis::analyse;
use crate::analysis::pyramid::Pyramid;
use crate::engine::{Engine, eased};
use crate::model::plane::{Plane, Rect};
use crate::model::spared::fade;
use crate::model::support::extent;
use crate::options::LEAST_REGION;
use crate::{BlurModel, Error, Options, Picture, Region, Report, Result, Verdict, job};

/// A region must be this many times as wide and as high as its blur, or too few of its pixels are seen whole.
const SIDES_PER_BLUR: usize = 4;
/// A region with a shorter side than this is checked against its surroundings, which reach this much further.
const AMPLE_SIDE: usize = 256;
const SURROUNDINGS: usize = 48;
/// The side of a JPEG's blocks.
const BLOCK: usize = 8;
/// The change fades in over this many pixels inside a region's edge.
const FEATHER: usize = 12;
/// The most cells along a side of the map of where the blur holds.
const MAP_SIDE: usize = 1024;

/// Checks the region and the mask against a picture of this size.
pub fn check(options: &Options, size: (usize, usize)) -> Result<()> {
    options.region.map(|region| region.within(size)).transpose()?;
    options.mask.as_ref().map_or(Ok(()), |mask| mask.check_size(size))
}

/// [`job::examine`], in the region if there is one.
pub fn examine(engine: &mut dyn Engine, picture: &Picture, options: &Options) -> Result<Report> {
    let size = (picture.width(), picture.height());
    check(options, size)?;
    let Some(region) = options.region else { return job::examine(engine, picture, options) };
    let rect = region.within(size)?;
    let uniform = Options { blur: BlurModel::Uniform, region: None, mask: None, ..options.clone() };
    let mut report = job::examine(engine, &picture.cropped(on_blocks(rect)), &uniform)?;
    let side = rect.width.min(rect.height);
    require_room(side, &report)?;
    // A blur that does not fit the region is taken for a smaller one or for none, but shows in the surroundings.
    if side < AMPLE_SIDE && report.verdict != Verdict::AlreadySharp {
        let wider = job::examine(engine, &picture.cropped(on_blocks(grown(rect, SURROUNDINGS, size))), &uniform)?;
        require_room(side, &wider)?;
        report.estimate_time += wider.estimate_time;
    }
    // A small region shows too few of a JPEG's seams, and too little calm ground, for its noise to be read.
    report.noise = report.noise.max(analyse(engine, &mut Pyramid::new(picture))?.restoration_sigma());
    // What was spared in the region is restated for the whole picture.
    let own = std::mem::take(&mut report.spared).fade;
    if report.verdict == Verdict::Deblurred {
        let elsewhere = holding(engine, picture, &report, &options.monitor)?;
        let step = size.0.max(size.1).div_ceil(MAP_SIDE);
        let [columns, rows] = [size.0, size.1].map(|side| side.div_ceil(step));
        report.spared.is_of_region = true;
        report.spared.fade = Some(Plane::from_fn(columns, rows, |column, row| {
            let place = [(column as f32 + 0.5) / columns as f32, (row as f32 + 0.5) / rows as f32];
            let (x, y) = (place[0] * size.0 as f32, place[1] * size.1 as f32);
            let within = [(x - rect.left as f32) / rect.width as f32, (y - rect.top as f32) / rect.height as f32];
            let inside =
                trust(region, x as usize, y as usize) * own.as_ref().map_or(1.0, |fade| fade.stretched(within));
            inside.max(elsewhere.stretched(place))
        }));
    }
    Ok(report)
}

/// The part of `rect` that starts on a JPEG's block, if it can spare the rest: the noise estimate looks for their seams.
fn on_blocks(rect: Rect) -> Rect {
    let start = |at: usize, side: usize| if side >= LEAST_REGION + BLOCK { at.next_multiple_of(BLOCK) } else { at };
    let (left, top) = (start(rect.left, rect.width), start(rect.top, rect.height));
    Rect { left, top, width: rect.right() - left, height: rect.bottom() - top }
}

fn grown(rect: Rect, margin: usize, (width, height): (usize, usize)) -> Rect {
    let (left, top) = (rect.left.saturating_sub(margin), rect.top.saturating_sub(margin));
    let (right, bottom) = ((rect.right() + margin).min(width), (rect.bottom() + margin).min(height));
    Rect { left, top, width: right - left, height: bottom - top }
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

/// The share of the restoration that the mask lets a pixel get.
pub fn share(options: &Options, x: usize, y: usize) -> f32 {
    options.mask.as_ref().map_or(1.0, |mask| mask.at(x, y))
}

/// How far a blur that was found in `region` is taken on trust at a pixel: inside it, and less towards its edge.
fn trust(region: Region, x: usize, y: usize) -> f32 {
    let depth = |at: usize, start: usize, length: usize| {
        (at + 1).saturating_sub(start).min((start + length).saturating_sub(at))
    };
    let inside = depth(x, region.x, region.width).min(depth(y, region.y, region.height));
    eased(inside.min(FEATHER) as f32 / FEATHER as f32)
}

/// Takes back what `options` do not allow of the change from `original` to `result`.
pub fn confine(result: &mut Picture, original: &Picture, options: &Options) {
    if options.mask.is_some() || options.amount < 1.0 {
        fade(result, original, |x, y| options.amount * share(options, x, y));
    }
}
