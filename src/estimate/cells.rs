//! The trained step's way up the pyramid: in one cell for the whole frame, or in all cells of a grid together.

use std::f32::consts::SQRT_2;

use rayon::prelude::*;

use super::borrowing::kernel_at;
use super::driver::{Candidate, Model, coarse_to_fine};
use super::fit::Workspace;
use super::knob;
use super::trained::{READING, Turn, turn, window_for};
use crate::analysis::Analysis;
use crate::analysis::pyramid::{View, scale_of};
use crate::engine::Shape;
use crate::model::grid::Grid;
use crate::model::plane::{Plane, Rect};
use crate::model::support::{centroid, normalise, point, reach, resampled, trimmed};
use crate::{Kernel, Result, Stage};

/// What has been found in each cell.
#[derive(Debug)]
pub struct Cells {
    /// The most along the frame's longer side.
    most: usize,
    /// The side of the window that the blur is known to fit, in the photo's pixels.
    largest: usize,
    counts: [usize; 2],
    turns: Vec<Turn>,
}

fn counts(whole: &Rect, along: f32) -> [usize; 2] {
    let longer = whole.width.max(whole.height) as f32;
    [whole.width, whole.height].map(|side| ((along * side as f32 / longer).round() as usize).max(1))
}

impl Cells {
    /// Climbs from a point, with at `most` so many cells along the frame's longer side.
    pub fn find(work: &mut Workspace<'_>, analysis: &Analysis, most: usize, largest: usize) -> Result<Candidate<Self>> {
        let shorter = analysis.whole.width.min(analysis.whole.height) as f32;
        let level = (2.0 * (shorter / knob("FIRST", 80.0)).log2()).max(0.0) as usize;
        let mut found = Candidate::new(Self { most, largest, counts: [1; 2], turns: Vec::new() }, level);
        coarse_to_fine(work, analysis, &mut found, 0)?;
        Ok(found)
    }

    /// The distance between cells, in the photo's pixels.
    fn spacing(&self, whole: &Rect) -> f32 {
        (whole.area() as f32 / (self.counts[0] * self.counts[1]) as f32).sqrt()
    }

    /// The mean of what the cells say, each by its certainty.
    fn mean(&self, says: impl Fn(&Turn) -> f32) -> f32 {
        let total = |says: &dyn Fn(&Turn) -> f32| {
            self.turns.iter().map(|turn| says(turn) * (-2.0 * turn.doubt).exp()).sum::<f32>()
        };
        total(&says) / total(&|_| 1.0)
    }

    /// The log odds that the blur took place in linear light.
    pub fn light(&self) -> f32 {
        self.mean(|turn| turn.light)
    }

    /// The part of the photo that the cell round `middle` looks at.
    fn crop(&self, analysis: &Analysis, middle: [f32; 2], scale: f32) -> Rect {
        let whole = &analysis.whole;
        let most = if self.most == 1 { knob("ONE", 480.0) } else { knob("SIDE", 320.0) };
        let [(left, width, across), (top, height, down)] =
            [(0, whole.width), (1, whole.height)].map(|(axis, length)| {
                let wanted =
                    (knob("OVER", 1.3) * scale * length as f32 / self.counts[axis] as f32).max(knob("LEAST", 96.0));
                let own = |side: f32| ((side / scale).ceil() as usize).min(length);
                let side = own(Shape::holding((0.95 * wanted.min(most)) as usize, 1).width as f32);
                let bounds = own(wanted).max(side);
                (((middle[axis] - 0.5 * bounds as f32) as usize).min(length - bounds), bounds, side)
            });
        analysis.structure.best_part(&Rect { left, top, width, height }, [across, down])
    }

    /// The kernel at `place`, on this level magnified by `zoom`.
    fn kernel_at(&self, whole: &Rect, place: [f32; 2], zoom: f32, last: bool) -> Plane {
        let taps = match &self.turns[..] {
            [] => return point(1, 1),
            [only] => only.taps.clone(),
            turns => kernel_at(turns, place, self.spacing(whole), 1.0, [65; 2], last),
        };
        if zoom == 1.0 {
            return taps;
        }
        resampled(
            &taps,
            zoom,
            centroid(&taps),
            [(((taps.width + 2) as f32 * zoom) as usize | 1).min(Kernel::MAX_SIDE); 2],
        )
    }

    fn finished(&self, whole: &Rect, place: [f32; 2], level: usize) -> Plane {
        let mut taps = self.kernel_at(whole, place, 1.0 / scale_of(level), true);
        let (power, cut) = (knob("POWER", 1.0), knob("CUT", 0.01));
        if knob("THIN", 0.0) > 0.0 {
            let soft = taps.smoothed(knob("THINS", 1.0) / scale_of(level));
            let thin = knob("THIN", 0.0);
            taps.values.iter_mut().zip(soft.values).for_each(|(tap, soft)| *tap *= (*tap / (soft + 1e-9)).powf(thin));
        }
        let least = cut * taps.peak();
        taps = taps.map(|tap| if tap > least { tap.powf(power) } else { 0.0 });
        normalise(&mut taps);
        trimmed(&taps, self.largest)
    }
}

impl Candidate<Cells> {
    /// The kernel at `place`, at the photo's size.
    pub fn taps_at(&self, whole: &Rect, place: [f32; 2]) -> Plane {
        self.model.finished(whole, place, self.level)
    }

    pub fn grid(&self, whole: &Rect) -> Result<Grid> {
        let counts = counts(whole, knob("GRID", 12.0));
        let places: Vec<[f32; 2]> = places(whole, counts).collect();
        let kernels = places.par_iter().map(|&place| Kernel::from_plane(self.taps_at(whole, place)));
        Grid::new(counts[0], counts[1], kernels.collect::<Result<_>>()?)
    }
}

fn places(whole: &Rect, counts: [usize; 2]) -> impl Iterator<Item = [f32; 2]> {
    Grid::middles(counts).map(|[x, y]| [x * whole.width as f32, y * whole.height as f32])
}

impl Model for Cells {
    fn learn(&mut self, work: &mut Workspace<'_>, analysis: &Analysis, level: usize, zoom: f32) -> Result<()> {
        let (whole, scale) = (&analysis.whole, scale_of(level));
        work.monitor.report(Stage::Estimate, 0.7 * scale)?;
        let along = (scale * whole.width.max(whole.height) as f32 / knob("PITCH", 56.0)).min(self.most as f32);
        let layout = Self { counts: counts(whole, along), turns: Vec::new(), ..*self };
        let cells: Vec<([f32; 2], Rect)> =
            places(whole, layout.counts).map(|place| (place, layout.crop(analysis, place, scale))).collect();
        work.pyramid.share(work.engine, View { rect: *whole, scale, weighting: READING });
        let turns = if self.most == 1 { knob("TURNS1", 3.0) } else { knob("TURNS", 2.0) } as usize;
        let turns = turns + if level == 0 { knob("EXTRA", 0.0) as usize } else { 0 };
        for zoom in std::iter::once(zoom * knob("GROW", 1.0)).chain(std::iter::repeat(1.0)).take(turns) {
            let take = |work: &mut Workspace<'_>, &(place, crop): &([f32; 2], Rect)| {
                let start = self.kernel_at(whole, place, zoom, false);
                let start = resampled(&start, 1.0, centroid(&start).map(f32::round), window_for(reach(&start)));
                let mut found = turn(work, crop, scale, &start)?;
                found.richness = analysis.structure.richness(&crop) + 1e-7;
                let least = knob("FAINT", 0.004) * found.taps.peak();
                found.taps = found.taps.map(|tap| if tap > least { tap } else { 0.0 });
                normalise(&mut found.taps);
                Ok(found)
            };
            (self.turns, self.counts) = (work.each(&cells, take)?, layout.counts);
            log::debug!(
                "on level {level}, {} cells reach {:.1} with a doubt of {:.2}; light {:.1}",
                cells.len(),
                self.mean(|turn| reach(&turn.taps)),
                self.mean(|turn| turn.doubt),
                self.light()
            );
        }
        Ok(())
    }

    fn wants_finer(&self, _: &Analysis, _: usize) -> bool {
        SQRT_2 * self.mean(|turn| reach(&turn.taps)) < knob("FURTHEST", 19.0)
    }
}
