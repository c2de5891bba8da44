//! One sharp picture from several hand-held frames.

mod fuse;
mod select;
mod stand_in;

use std::fmt;
use std::time::Instant;

use self::select::{realigned, select};
use self::stand_in::stand_in;
use crate::analysis::pyramid::{Pyramid, Weighting};
use crate::analysis::{Analysis, analyse};
use crate::engine::Engine;
use crate::estimate::burst::{find_cells, is_uneven};
use crate::estimate::fit::Workspace;
use crate::judge::merge::{Trust, shares};
use crate::model::plane::Rect;
use crate::model::shot::Shot;
use crate::model::shrink::shrunk;
use crate::model::spared::Spared;
use crate::model::support::{centred, extent, likeness};
use crate::restore::recipe::Recipe;
use crate::restore::tiling::Tiling;
use crate::restore::{Fusion, restore_fused};
use crate::{Error, Kernel, Options, Outcome, Picture, Report, Result, Stage, Verdict, job};

/// Only the sharpest so many frames are used, which bounds the memory beyond their own pixels.
pub const MOST_FRAMES: usize = 12;
/// Where the blur varies, each frame costs a grid, and the less sharp ones add next to nothing.
const MOST_VARYING_FRAMES: usize = 6;
/// See [`Grid::uncertainty`](crate::model::grid::Grid::uncertainty). It is half that of one frame's grid.
const CELL_UNCERTAINTY: f32 = 0.1;
/// Frames average their noise away but not the errors of their kernels, so the restoration allows for more noise.
const KERNEL_MARGIN: f32 = 1.5;
/// No frame is taken to be cleaner than this, or it would have all the say.
const LEAST_NOISE: f32 = 1e-3;
/// See [`Trust::Disputed`]. Two estimates of one kernel have a [`likeness`] of about 0.9 or more.
const LEAST_AGREEMENT: f32 = 0.6;
/// With less of the frame than this, the merged result is not worth the word.
const LEAST_SHARE: f32 = 0.05;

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
    /// Its share in the result's detail. It is 0 for a frame that was left out, is a copy, or is not among the sharpest.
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
    /// The place of the reference among those given.
    pub reference: usize,
    /// One for each frame given, in order.
    pub frames: Vec<BurstFrame>,
}

/// What the frames give together.
struct Merged {
    picture: Picture,
    noise: f32,
    /// For each shot.
    fates: Vec<BurstFrame>,
}

pub fn burst(engine: &mut dyn Engine, frames: &[Picture], options: &Options, side: usize) -> Result<Burst> {
    if frames.len() < 2 {
        return Err(Error::Picture(format!("a burst needs at least two frames, not {}", frames.len())));
    }
    if options.is_blur_given() {
        return Err(Error::Setting("a burst finds a kernel for each frame, and cannot be given one".into()));
    }
    if let Some(reference) = options.reference.filter(|&reference| reference >= frames.len()) {
        return Err(Error::Setting(format!(
            "the reference cannot be frame {reference}: there are {}, from 0",
            frames.len()
        )));
    }
    let start = Instant::now();
    options.monitor.report(Stage::Estimate, 0.0)?;
    let mut fates =
        vec![BurstFrame { left_out: None, weight: 0.0, noise: 0.0, kernel: Kernel::identity() }; frames.len()];
    let mut chosen = select(frames, options.reference, &mut fates);

    // The reference's own result is what the burst must beat.
    let half = |index: usize| Options { monitor: options.monitor.for_part(index, 2), ..options.clone() };
    let mut report = job::examine(engine, &frames[chosen[0].0], &half(0))?;
    let quietly = Options { monitor: options.monitor.silenced(), ..options.clone() };
    let others = chosen[1..].iter().map(|shot| shot.0).filter(|_| options.reference.is_none());
    if let Some((index, other)) = stand_in(&report, others, |index| job::examine(engine, &frames[index], &quietly))? {
        (chosen, report) = (realigned(frames, &chosen, index, &mut fates), other);
    }
    let (reference, photo) = (chosen[0].0, &frames[chosen[0].0]);
    let Outcome { mut picture, report: own } = job::restore(engine, photo, &quietly, &report, side)?;
    fates[reference] = BurstFrame { left_out: None, weight: 1.0, noise: own.noise, kernel: own.kernel.clone() };
    if chosen.len() == 1 || own.evidence.is_none() {
        return Ok(Burst { picture, report: own, reference, frames: fates });
    }

    let varies = is_uneven(&own.blur(), [photo.width(), photo.height()]);
    chosen.truncate(if varies { MOST_VARYING_FRAMES } else { MOST_FRAMES });
    // A much larger frame would be aliased by the warp.
    let shrunk_to_fit = |frame: &Picture| {
        let step =
            (frame.width().max(frame.height()) as f32 / photo.width().max(photo.height()) as f32).round() as usize;
        (step > 1).then(|| shrunk(frame, Rect::whole(frame.width(), frame.height()), step)).transpose()
    };
    let smaller: Vec<Option<Picture>> =
        chosen.iter().map(|&(index, _)| shrunk_to_fit(&frames[index])).collect::<Result<_>>()?;
    let shots = chosen.iter().zip(&smaller);
    let shots: Vec<Shot<'_>> =
        shots.map(|(&(index, by), small)| Shot::new(small.as_ref().unwrap_or(&frames[index]), photo, by)).collect();
    let merged = merge(engine, &shots, &half(1), (&own, &picture, varies), side)?;
    let agreement = likeness(own.kernel.plane(), merged.fates[0].kernel.plane());
    log::debug!("the reference's two kernels have a likeness of {agreement:.2}");
    let trust = match varies {
        _ if agreement < LEAST_AGREEMENT => Trust::Disputed,
        true => Trust::Cells,
        false => Trust::Frame,
    };
    let shares = shares(engine, photo, [&picture, &merged.picture], extent(own.kernel.plane()), trust)?;
    let share = shares.sum() / shares.values.len() as f32;
    log::debug!("the merged result has a share of {share:.2}");
    if share < LEAST_SHARE {
        return Ok(Burst { picture, report: own, reference, frames: fates });
    }
    picture = Spared { fade: Some(shares), ..Spared::default() }.merge(&picture, merged.picture);
    for (&(index, _), fate) in chosen.iter().zip(merged.fates) {
        fates[index] = BurstFrame { weight: share * fate.weight + (1.0 - share) * fates[index].weight, ..fate };
    }
    let report = Report {
        estimate_time: start.elapsed() - own.restore_time,
        restore_time: own.restore_time,
        ..Report::new(Verdict::Deblurred, fates[reference].kernel.clone(), own.response(), merged.noise)
    };
    Ok(Burst { picture, report, reference, frames: fates })
}

/// `own` is the report on the first of the `shots`, `alone` its result, and its blur perhaps `varies`.
fn merge(
    engine: &mut dyn Engine,
    shots: &[Shot<'_>],
    options: &Options,
    (own, alone, varies): (&Report, &Picture, bool),
    side: usize,
) -> Result<Merged> {
    let photo = shots[0].picture;
    let noise_of = |shot: &Shot<'_>, own: &Analysis| own.noise.effective_sigma.max(LEAST_NOISE) * shot.noise_gain();
    let other = |shot: &Shot<'_>| Ok(noise_of(shot, &analyse(engine, &mut Pyramid::new(shot.picture))?));
    let mut noises: Vec<f32> = shots[1..].iter().map(other).collect::<Result<_>>()?;
    let mut work = Workspace { engine, pyramid: Pyramid::new(photo), monitor: &options.monitor, trace: Vec::new() };
    let analysis = analyse(work.engine, &mut work.pyramid)?;
    noises.insert(0, noise_of(&shots[0], &analysis));
    let cells = find_cells(&mut work, &analysis, options, shots, (&own.blur(), varies, Weighting::of(own.response())))?;
    let cell_at = |[left, top]: [f32; 2]| {
        let point = Rect { left: left as usize, top: top as usize, width: 0, height: 0 };
        cells.iter().find(|cell| cell.rect.contains(&point)).unwrap_or(&cells[0])
    };

    let total: f32 = noises.iter().map(|noise| noise.powi(-2)).sum();
    let precisions: Vec<f32> = noises.iter().map(|noise| noise.powi(-2) / total).collect();
    let detail =
        |index: usize| precisions[index] * cells.iter().map(|cell| cell.kernels[index].sum_of_squares()).sum::<f32>();
    let fate = |index: usize| {
        let kernel = Kernel::from_plane(centred(&cell_at(analysis.whole.middle()).kernels[index]))?;
        let weight = detail(index) / (0..shots.len()).map(detail).sum::<f32>();
        Ok(BurstFrame { left_out: None, weight, noise: noises[index], kernel })
    };
    let fates = (0..shots.len()).map(fate).collect::<Result<_>>()?;
    // What compression and smoothing did is much the same in all frames, and does not average out.
    let noise = (KERNEL_MARGIN.powi(2) / total + analysis.noise.hidden_variance()).sqrt();

    let window = cells
        .iter()
        .fold([1; 2], |[width, height], cell| [width.max(cell.kernels[0].width), height.max(cell.kernels[0].height)]);
    let steady =
        if cells.len() > 1 { cells[0].rect.width.min(cells[0].rect.height) as f32 * 0.5 } else { f32::INFINITY };
    let tiling = Tiling::new([photo.width(), photo.height()], window, steady, side);
    let recipe = &Recipe::new(photo, own.response(), noise, CELL_UNCERTAINTY * f32::from(varies), options);
    let fusion: &Fusion<'_> = &|engine, workspace, tiles| {
        fuse::fuse(engine, workspace, tiles, (cell_at(tiles.middle()), &precisions), (recipe, noises[0], alone))
    };
    Ok(Merged { picture: restore_fused(engine, photo, &tiling, recipe, &options.monitor, fusion)?, noise, fates })
}
