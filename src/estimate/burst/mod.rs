//! The kernels of all frames at once, under one prior on one sharp picture (Zhang, Wipf and Zhang, CVPR 2013), cell by cell.

pub mod align;
mod together;

use rayon::prelude::*;

use self::align::Sketch;
use self::together::{Effort, Frames};
use super::candidates::largest_window;
use super::cells::{Cells, Layout};
use super::fit::Workspace;
use super::pooling::pooled;
use crate::analysis::Analysis;
use crate::analysis::pyramid::{Pyramid, Weighting};
use crate::model::blur::Blur;
use crate::model::grid::Grid;
use crate::model::morph::moved;
use crate::model::plane::{Plane, Rect};
use crate::model::shot::Shot;
use crate::model::support::{centroid, likeness, resampled};
use crate::{Kernel, Options, Picture, Result, Stage};

/// The most cells along the frame's longer side, and the least side of one.
const MOST_CELLS: usize = 4;
const LEAST_SIDE: usize = 260;
/// The side of the region in which kernels are found that are the same all over.
const REGION_SIDE: usize = 1200;
/// A cell's own alignment rests on little, and must leave at most this share of the mismatch.
const CLEARLY_BETTER: f32 = 0.75;
/// From this mean [`likeness`] to the middle's kernel up, one kernel serves a frame. A real burst of a far wall has 0.87, and loses
/// detail under cells; a real clip of near things has 0.77, and rings without them.
const EVEN: f32 = 0.83;
/// The share that a frame's first guess keeps in its kernel, if it is this like the loop's.
const GUESS_SHARE: f32 = 0.25;
const LIKE_GUESS: f32 = 0.85;

/// The frames as they see one part of the reference, which comes first.
#[derive(Debug, Clone)]
pub struct Cell<'a> {
    pub rect: Rect,
    pub shots: Vec<Shot<'a>>,
    /// In one window.
    pub kernels: Vec<Plane>,
}

fn rects(whole: &Rect) -> Vec<Rect> {
    let side = (whole.width.max(whole.height) / MOST_CELLS).max(LEAST_SIDE);
    let [columns, rows] = [whole.width, whole.height].map(|length| ((length + side / 4) / side).max(1));
    let cell = |index: usize| {
        let [(left, right), (top, bottom)] =
            [(index % columns, columns, whole.width), (index / columns, rows, whole.height)]
                .map(|(at, count, length)| (at * length / count, (at + 1) * length / count));
        Rect { left, top, width: right - left, height: bottom - top }
    };
    (0..columns * rows).map(cell).collect()
}

/// Whether the reference's `blur` varies enough for each cell to need kernels of its own, which rest on less evidence.
pub fn is_uneven(blur: &Blur, size: [usize; 2]) -> bool {
    let at = |[x, y]: [f32; 2]| blur.taps_at([x * size[0] as f32, y * size[1] as f32], size);
    let middle = at([0.5; 2]);
    let alike: Vec<f32> = Grid::middles([8, 6]).map(|place| likeness(&at(place), &middle)).collect();
    alike.iter().sum::<f32>() < EVEN * alike.len() as f32
}

/// The kernel that the trained step finds for a shot, at the middle of each of `rects`. It differs by place only if the blur `varies`.
fn first_guesses(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    shot: &Shot<'_>,
    rects: &[Rect],
    varies: bool,
    most: usize,
) -> Result<Vec<Plane>> {
    let view = shot.view(&[analysis.whole], None);
    work.pyramid.vacate(work.engine);
    let own = &mut Workspace {
        engine: work.engine,
        pyramid: Pyramid::new(&view),
        monitor: &work.monitor.silenced(),
        trace: Vec::new(),
    };
    let cells = Cells::find(own, analysis, if varies { Layout::GRID } else { Layout::ONE })?;
    Ok(rects.iter().map(|rect| cells.taps_at(rect.middle(), most)).collect())
}

/// Every cell of the frame. The first of `shots` is the workspace's photo, in which this `blur` has been found, which perhaps `varies`;
/// the cells' results lie where its result does.
pub fn find_cells<'a>(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    options: &Options,
    shots: &[Shot<'a>],
    (blur, varies, weighting): (&Blur, bool, Weighting),
) -> Result<Vec<Cell<'a>>> {
    let (rects, size) = (rects(&analysis.whole), [analysis.whole.width, analysis.whole.height]);
    let most = largest_window(analysis, options);
    let mut guesses: Vec<Vec<Plane>> = vec![rects.iter().map(|rect| blur.registered_at(rect.middle(), size)).collect()];
    for (index, shot) in shots.iter().enumerate().skip(1) {
        work.monitor.report(Stage::Estimate, 0.6 * index as f32 / shots.len() as f32)?;
        guesses.push(first_guesses(work, analysis, shot, &rects, varies, most)?);
    }
    let start = |rect: Rect, index: usize| Cell {
        rect,
        shots: shots.to_vec(),
        kernels: guesses.iter().map(|own| own[index].clone()).collect(),
    };
    work.monitor.report(Stage::Estimate, 0.7)?;
    if varies {
        let starts: Vec<Cell<'a>> = rects.iter().zip(0..).map(|(&rect, index)| start(rect, index)).collect();
        let cells =
            work.each(&starts, |work, start| Frames::refined(work, analysis, options, start, weighting, Effort::CELL))?;
        return Ok(cells.into_iter().zip(&guesses[0]).map(|(cell, own)| cell.anchored(own, |middle| middle)).collect());
    }
    // One cell's evidence would only spoil kernels that are the same all over.
    let richest = start(analysis.structure.best_region(&analysis.whole, REGION_SIDE), 0);
    let all = Frames::refined(work, analysis, options, &richest, weighting, Effort::FRAME)?
        .pooled_with(&richest.kernels)
        .anchored(&guesses[0][0], f32::round);
    let cells: Vec<Cell<'a>> = rects.iter().map(|&rect| Cell { rect, ..all.clone() }.realigned(size)).collect();
    let is_flat = cells
        .iter()
        .all(|cell| cell.shots.iter().zip(&all.shots).all(|(own, usual)| own.homography == usual.homography));
    Ok(if is_flat { vec![Cell { rect: analysis.whole, ..all }] } else { cells })
}

impl Cell<'_> {
    fn pooled_with(self, guesses: &[Plane]) -> Self {
        let mix =
            |(taps, guess): (&Plane, &Plane)| pooled(taps, guess, GUESS_SHARE, LIKE_GUESS).unwrap_or(taps.clone());
        Self { kernels: in_one_window(&self.kernels.iter().zip(guesses).map(mix).collect::<Vec<Plane>>()), ..self }
    }

    /// With all kernels moved alike, so that the first one's centroid lies where that of `anchor` does. A move by whole pixels, as
    /// `rounded` may make it, leaves them sharper.
    fn anchored(self, anchor: &Plane, rounded: fn(f32) -> f32) -> Self {
        let ([x, y], [goal_x, goal_y]) = (centroid(&self.kernels[0]), centroid(anchor));
        let middle = [x - goal_x + (anchor.width / 2) as f32, y - goal_y + (anchor.height / 2) as f32].map(rounded);
        Self {
            kernels: in_one_window(&self.kernels.iter().map(|taps| moved(taps, middle)).collect::<Vec<Plane>>()),
            ..self
        }
    }

    /// With those frames aligned anew that clearly fit better for it, as near things do. The reference has this `size`.
    fn realigned(mut self, size: [usize; 2]) -> Self {
        let seen = self.rect.grown(self.kernels[0].width.max(self.kernels[0].height) / 2, size);
        self.realign(seen, &self.crops(seen), 1.0, CLEARLY_BETTER);
        self
    }

    fn crops(&self, seen: Rect) -> Vec<Picture> {
        self.shots.iter().map(|shot| shot.view(&[seen], None)).collect()
    }

    /// By the `crops` of what is `seen`, given the kernels at `scale`, wherever that leaves at most this `share` of the mismatch.
    fn realign(&mut self, seen: Rect, crops: &[Picture], scale: f32, share: f32) {
        let (reference, width, kernels) = (Sketch::new(&crops[0]), (seen.width as f32 * scale) as usize, &self.kernels);
        self.shots.par_iter_mut().zip(crops).zip(kernels).skip(1).for_each(|((shot, crop), taps)| {
            if let Some(rest) = reference.rest(&Sketch::new(crop), [&kernels[0], taps], width, share) {
                shot.homography = shot.homography.after(rest, seen, shot.sizes()[0]);
            }
        });
    }
}

/// Their middle taps stay in the middle.
fn in_one_window(kernels: &[Plane]) -> Vec<Plane> {
    let window = kernels.iter().fold([1; 2], |[width, height], taps| [width.max(taps.width), height.max(taps.height)]);
    let middle = |taps: &Plane| [taps.width, taps.height].map(|side| (side / 2) as f32);
    kernels
        .iter()
        .map(|taps| resampled(taps, 1.0, middle(taps), window.map(|side| side.min(Kernel::MAX_SIDE))))
        .collect()
}
