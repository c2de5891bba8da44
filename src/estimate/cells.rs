//! The trained step's way up the pyramid: in one cell for the whole frame, or in all cells of a grid together.

use std::f32::consts::SQRT_2;
use std::iter;

use rayon::prelude::*;

use super::borrowing::{Lender, borrowed};
use super::driver::{Ascent, Model, coarse_to_fine};
use super::fit::Workspace;
use super::refinement::{Refinement, refined_in};
use super::trained::{READING, Turn, turn, window_for};
use super::uniform::is_large;
use crate::analysis::Analysis;
use crate::analysis::pyramid::{View, Weighting, scale_of};
use crate::engine::Shape;
use crate::model::grid::Grid;
use crate::model::plane::{Plane, Rect};
use crate::model::support::{
    centroid, drop_below, drop_strays, likeness, point, reach, resampled, spread, trimmed, without_checks,
};
use crate::{Kernel, Result, Stage};

/// The frame's shorter side on the first level, at least: that of the smallest crops in training.
const FIRST_SIDE: f32 = 80.0;
/// No level is begun on which the kernel would reach further than this, which is about as far as any did in training.
const FURTHEST: f32 = 19.0;
/// Cells lie at least this many pixels of their level apart. Closer ones would see nearly the same crop.
const LEAST_PITCH: f32 = 56.0;
/// A crop's side: so many cells, and at least so many pixels.
const OVERLAP: f32 = 1.3;
const LEAST_CROP: f32 = 96.0;
/// A grid's crops of more than this side hold so much evidence that one turn does as well as two.
const AMPLE_CROP: f32 = 170.0;
/// From so many cells up, those of a large photo take turns by halves, like the colours of a chessboard. Only the last level has
/// both. On a small photo that would cost 0.15 dB where the defocus follows the depth.
const LEAST_CHEQUERED: usize = 24;
/// Until a kernel reaches this far it is a mere blob, and every other level of a large photo is left out.
const BLOB_REACH: f32 = 3.0;
/// A turn cuts a faint tail short sooner than it grows one, so a kernel starts each level this much too large.
const HEAD_START: f32 = 1.04;
/// The loop works on the cells up to one level beyond the finest that is clear of noise.
const INTO_NOISE: f32 = 1.5;
/// A kernel is worth the richness of its crop to this power.
const RICHNESS_POWER: f32 = 0.4;
/// Taps under these shares of the peak are dropped: between turns, as in training, and at the end.
const FAINT: f32 = 0.004;
const LAST_FAINT: f32 = 0.01;
/// The grid that is handed on has this many cells along the longer side, since evidence lies between the middles too.
const GRID_CELLS: f32 = 12.0;
/// See [`Grid::uncertainty`]. It is about the median error on simulated phone shakes, and half or twice it does nearly as well.
const UNCERTAINTY: f32 = 0.2;

/// How the frame is cut up and worked on.
#[derive(Debug, Clone, Copy)]
pub struct Layout {
    /// The most cells along the frame's longer side, the longest side of a crop, and the turns on each level. A large
    /// photo has more levels, and takes one turn fewer on each.
    cells: usize,
    crop: f32,
    turns: usize,
    /// The cells over which a kernel's say fades: for the start of a turn, which should be safe, and for the result.
    start_reach: f32,
    last_reach: f32,
    /// A kernel is worth its certainty and its thinness to this power.
    choosiness: f32,
    refinement: Option<Refinement>,
}

impl Layout {
    pub const ONE: Self = Self { cells: 1, crop: 480.0, turns: 3, ..Self::GRID };
    /// Ten cells do no better than eight: each has too little evidence. Nor do larger crops.
    pub const GRID: Self = Self {
        cells: 8,
        crop: 224.0,
        turns: 2,
        start_reach: 0.6,
        last_reach: 0.45,
        choosiness: 2.0,
        refinement: Some(Refinement::OF_PATH),
    };
    /// Enough to tell that a blur varies.
    pub const SPARSE: Self = Self { cells: 3, refinement: None, ..Self::GRID };
    /// A lens's blur can change from one cell to the next, as a shake does not.
    pub const LOCAL: Self = Self {
        start_reach: 0.25,
        last_reach: 0.25,
        choosiness: 1.0,
        refinement: Some(Refinement::OF_LENS),
        ..Self::GRID
    };
}

/// What has been found in each cell.
#[derive(Debug, Clone)]
pub struct Cells {
    layout: Layout,
    lenders: Vec<Lender>,
    notes: Vec<Note>,
    /// The distance between them, in the photo's pixels.
    spacing: f32,
    /// The colour of the cells that had the last turn, as on a chessboard, unless all did.
    colour: Option<bool>,
}

/// Where a lender's kernel was found, and what its [`Turn`] said of it.
#[derive(Debug, Clone, Copy)]
struct Note {
    crop: Rect,
    light: f32,
    doubt: f32,
}

/// What the cells say of their own work.
#[derive(Debug, Clone, Copy)]
pub struct Consensus {
    /// See [`Turn::doubt`].
    pub doubt: f32,
    /// The log odds that the blur took place in linear light.
    pub light: f32,
    /// The mean [`likeness`] of a cell's kernel to its nearest neighbour's, if there are several.
    pub agreement: Option<f32>,
}

/// The columns and rows of square cells, with so many `along` the longer side.
fn counts(whole: &Rect, along: f32) -> [usize; 2] {
    let longer = whole.width.max(whole.height) as f32;
    [whole.width, whole.height].map(|side| ((along * side as f32 / longer).round() as usize).max(1))
}

fn middles(whole: &Rect, counts: [usize; 2]) -> impl Iterator<Item = [f32; 2]> {
    Grid::middles(counts).map(|[x, y]| [x * whole.width as f32, y * whole.height as f32])
}

/// What a kernel is worth to its neighbours. A scene's own soft focus only ever widens the blur that a cell finds, and
/// is meant to stay, so the thinner a path, the more of it is the camera's.
fn worth(taps: &Plane, doubt: f32, richness: f32, choosiness: f32) -> f32 {
    let thinness = taps.sum_of_squares() * (1.0 + spread(taps)[0].sqrt());
    (thinness / doubt.exp()).powf(choosiness) * (richness + f32::EPSILON).powf(RICHNESS_POWER)
}

fn first_level(whole: &Rect) -> usize {
    (2.0 * (whole.width.min(whole.height) as f32 / FIRST_SIDE).log2()).max(0.0) as usize
}

/// Reads the photo once for several layouts that are to climb side by side.
pub fn share_first_level(work: &mut Workspace<'_>, Analysis { whole, .. }: &Analysis) {
    work.pyramid.share(work.engine, View { rect: *whole, scale: scale_of(first_level(whole)), weighting: READING });
}

impl Cells {
    /// Climbs from a point.
    pub fn find(work: &mut Workspace<'_>, analysis: &Analysis, layout: Layout) -> Result<Ascent<Self>> {
        let none = Self { layout, lenders: Vec::new(), notes: Vec::new(), spacing: 0.0, colour: None };
        let mut found = Ascent::new(none, first_level(&analysis.whole));
        coarse_to_fine(work, analysis, &mut found, 0)?;
        let cells = &mut found.model;
        if let Some(colour) = cells.colour {
            cells.colour = Some(!colour);
            for (lender, note) in cells.turn(work, analysis, scale_of(found.level), 1.0)? {
                cells.lenders.push(lender);
                cells.notes.push(note);
            }
        }
        Ok(found)
    }

    fn counts(&self, whole: &Rect, scale: f32) -> [usize; 2] {
        counts(whole, (scale * whole.width.max(whole.height) as f32 / LEAST_PITCH).min(self.layout.cells as f32))
    }

    /// One turn at `scale` in each cell of the present colour, from the kernels so far, magnified by `zoom`.
    fn turn(
        &self,
        work: &mut Workspace<'_>,
        analysis: &Analysis,
        scale: f32,
        zoom: f32,
    ) -> Result<Vec<(Lender, Note)>> {
        let counts = self.counts(&analysis.whole, scale);
        let is_due = |index: usize| {
            self.colour.is_none_or(|colour| colour == (index % counts[0] + index / counts[0]).is_multiple_of(2))
        };
        let cells = middles(&analysis.whole, counts).enumerate();
        let due: Vec<[f32; 2]> = cells.filter_map(|(index, middle)| is_due(index).then_some(middle)).collect();
        work.each(&due, |work, &middle| {
            let (crop, start) =
                (self.crop(analysis, middle, counts, scale), self.kernel_at(middle, zoom, self.layout.start_reach));
            let start = resampled(&start, 1.0, centroid(&start).map(f32::round), window_for(reach(&start)));
            let Turn { taps, doubt, light, focus } = turn(work, crop, scale, &start)?;
            let mut taps = without_checks(&taps);
            drop_below(&mut taps, FAINT);
            drop_strays(&mut taps);
            let worth = worth(&taps, doubt, analysis.structure.richness(&crop), self.layout.choosiness);
            Ok((Lender { worth, taps, place: focus }, Note { crop, light, doubt }))
        })
    }

    /// The log odds that the blur took place in linear light.
    pub fn light(&self) -> f32 {
        self.mean(self.notes.iter().map(|note| note.light))
    }

    /// The mean of a value for each lender, by their worth.
    fn mean(&self, values: impl Iterator<Item = f32>) -> f32 {
        let worths = || self.lenders.iter().map(|lender| lender.worth);
        values.zip(worths()).map(|(value, worth)| value * worth).sum::<f32>() / worths().sum::<f32>()
    }

    pub fn consensus(&self) -> Consensus {
        let agreement = |(index, own): (usize, &Lender)| {
            let apart = |other: &&Lender| (own.place[0] - other.place[0]).hypot(own.place[1] - other.place[1]);
            let others = self.lenders[..index].iter().chain(&self.lenders[index + 1..]);
            others.min_by(|a, b| apart(a).total_cmp(&apart(b))).map(|other| likeness(&own.taps, &other.taps))
        };
        let each: Option<Vec<f32>> = self.lenders.iter().enumerate().map(agreement).collect();
        Consensus {
            doubt: self.mean(self.notes.iter().map(|note| note.doubt)),
            light: self.light(),
            agreement: each.map(|each| each.iter().sum::<f32>() / each.len() as f32),
        }
    }

    fn reach(&self) -> f32 {
        self.mean(self.lenders.iter().map(|lender| reach(&lender.taps)))
    }

    /// The part of the photo that is looked at round `middle`, among so many cells: all, or the richest that fits.
    fn crop(&self, analysis: &Analysis, middle: [f32; 2], counts: [usize; 2], scale: f32) -> Rect {
        let sides = [(0, analysis.whole.width), (1, analysis.whole.height)];
        let [(left, width, across), (top, height, down)] = sides.map(|(axis, length)| {
            let wanted = (OVERLAP * scale * length as f32 / counts[axis] as f32).max(LEAST_CROP);
            let in_photo = |side: f32| ((side / scale).ceil() as usize).min(length);
            // A side that fills a torus, which may be a little less than is wanted.
            let side = in_photo(Shape::holding((0.95 * wanted.min(self.layout.crop)) as usize, 1).width as f32);
            let bounds = in_photo(wanted).max(side);
            (((middle[axis] - 0.5 * bounds as f32) as usize).min(length - bounds), bounds, side)
        });
        analysis.structure.best_part(&Rect { left, top, width, height }, [across, down])
    }

    /// The kernel at `place`, magnified by `zoom`.
    fn kernel_at(&self, place: [f32; 2], zoom: f32, reach: f32) -> Plane {
        let taps = match &self.lenders[..] {
            [] => return point(1, 1),
            [only] => only.taps.clone(),
            lenders => borrowed(lenders, place, self.spacing, reach),
        };
        let side = (((taps.width + 2) as f32 * zoom) as usize | 1).min(Kernel::MAX_SIDE);
        if zoom == 1.0 { taps } else { resampled(&taps, zoom, centroid(&taps), [side; 2]) }
    }
}

impl Ascent<Cells> {
    /// The kernel at `place`, at the photo's size, in a window of at `most` this side.
    pub fn taps_at(&self, place: [f32; 2], most: usize) -> Plane {
        let mut taps = self.model.kernel_at(place, 1.0 / scale_of(self.level), self.model.layout.last_reach);
        drop_below(&mut taps, LAST_FAINT);
        trimmed(&taps, most)
    }

    /// How the loop could do better, if it can. Where a camera's sharpened noise shows, it would draw each kernel towards a point.
    pub fn refinement(&self, analysis: &Analysis) -> Option<Refinement> {
        let is_clear = scale_of(self.level) <= INTO_NOISE * analysis.finest_scale;
        self.model.layout.refinement.filter(|_| is_clear && !is_large(analysis))
    }

    /// Lets the paper's loop work on each cell, from the kernel that the cells round it agree on.
    pub fn refine(&mut self, work: &mut Workspace<'_>, analysis: &Analysis, weighting: Weighting) -> Result<()> {
        let Some(refinement) = self.refinement(analysis) else { return Ok(()) };
        let (cells, scale) = (&self.model, scale_of(self.level));
        work.pyramid.share(work.engine, View { rect: analysis.whole, scale, weighting });
        let each: Vec<(&Lender, &Note)> = cells.lenders.iter().zip(&cells.notes).collect();
        let side = (refinement.crop / scale) as usize;
        self.model.lenders = work.each(&each, |work, &(lender, Note { crop, .. })| {
            let rect = analysis.structure.best_part(crop, [crop.width.min(side), crop.height.min(side)]);
            let (view, start) =
                (View { rect, scale, weighting }, cells.kernel_at(lender.place, 1.0, cells.layout.last_reach));
            let taps = refined_in(work, analysis, view, [&start, &lender.taps], refinement)?;
            Ok(Lender { taps: taps.unwrap_or_else(|| lender.taps.clone()), ..*lender })
        })?;
        Ok(())
    }

    /// The same all over the frame.
    pub fn grid(&self, whole: &Rect, most: usize) -> Result<Grid> {
        let counts = counts(whole, GRID_CELLS);
        let places: Vec<[f32; 2]> = middles(whole, counts).collect();
        let kernels = places.par_iter().map(|&place| Kernel::from_plane(self.taps_at(place, most)));
        Grid::new(counts[0], counts[1], kernels.collect::<Result<_>>()?, UNCERTAINTY)
    }
}

impl Model for Cells {
    fn learn(&mut self, work: &mut Workspace<'_>, analysis: &Analysis, level: usize, zoom: f32) -> Result<()> {
        let (whole, scale) = (&analysis.whole, scale_of(level));
        if self.layout.cells > 1 {
            work.monitor.report(Stage::Estimate, 0.1 + 0.65 * scale)?;
        }
        let counts = self.counts(whole, scale);
        work.pyramid.share(work.engine, View { rect: *whole, scale, weighting: READING });
        let side = scale * self.crop(analysis, whole.middle(), counts, scale).width as f32;
        let is_ample = self.layout.cells > 1 && side > AMPLE_CROP;
        let turns = if is_ample { 1 } else { self.layout.turns - usize::from(is_large(analysis)) };
        let count = counts[0] * counts[1];
        let is_chequered = count >= LEAST_CHEQUERED && is_large(analysis);
        for zoom in iter::once(HEAD_START * zoom).chain(iter::repeat(1.0)).take(turns) {
            self.colour = is_chequered.then(|| self.colour.is_none_or(|colour| !colour));
            let found = self.turn(work, analysis, scale, zoom)?;
            (self.lenders, self.notes) = found.into_iter().unzip();
            self.spacing = (whole.area() as f32 / count as f32).sqrt();
        }
        log::debug!(
            "on level {level}, {counts:?} cells reach {:.1}; the light's log odds are {:.1}",
            self.reach(),
            self.light()
        );
        Ok(())
    }

    fn stride(&self, analysis: &Analysis) -> usize {
        if is_large(analysis) && self.reach() < BLOB_REACH { 2 } else { 1 }
    }

    fn wants_finer(&self, _: &Analysis, _: usize) -> bool {
        SQRT_2 * self.reach() < FURTHEST
    }
}
