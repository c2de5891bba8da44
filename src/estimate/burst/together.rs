//! The paper's loop on all frames of one cell, from a coarse level up. The frames are aligned anew as their kernels become known.

use super::{Cell, in_one_window};
use crate::analysis::Analysis;
use crate::analysis::pyramid::{Pyramid, View, Weighting, scale_of};
use crate::estimate::driver::{Ascent, Model, coarse_to_fine};
use crate::estimate::fit::{Workspace, above_noise, reading};
use crate::estimate::schedules;
use crate::model::plane::{Plane, Rect};
use crate::model::support::{drop_islands, extent, resampled, room_for, trim_skirt};
use crate::vb::algorithm;
use crate::vb::kernels::Separate;
use crate::vb::scene::{Scene, Scratch, torus};
use crate::vb::schedule::Schedule;
use crate::vb::turn::Aim;
use crate::{Kernel, Options, Picture, Result};

/// A cell is seen this far beyond its blur's reach.
const OVERLAP: usize = 24;
/// No kernel spans fewer pixels than this on the finest level, unless it does in the photo.
const LEAST_EXTENT: f32 = 10.0;
/// On so many levels above the finest, the kernels have their shape.
const SHAPED_LEVELS: usize = 3;

/// How much work the loop does.
#[derive(Debug, Clone, Copy)]
pub struct Effort {
    /// The largest kernel spans about so many pixels of the first level, and at most so many of the last.
    extents: [f32; 2],
    /// The side of the part that one level uses.
    side: usize,
    /// Kernels and alignment settle only in turns, so the last level is done so many times more.
    rounds: usize,
}

impl Effort {
    /// The first level is coarse enough to regrow a lost tail. The rounds gain 0.8 dB, and further ones little.
    pub const FRAME: Self = Self { extents: [10.0, 64.0], side: 640, rounds: 3 };
    /// A cell has too little evidence to grow a kernel, or to resolve a large one.
    pub const CELL: Self = Self { extents: [32.0, 32.0], side: 256, rounds: 1 };
}

/// All `kernels` magnified and moved alike, so that they stay aligned, into a window with room for each.
fn with_room(kernels: &[Plane], zoom: f32, most: usize) -> Vec<Plane> {
    let mut all = Plane::zeros(kernels[0].width, kernels[0].height);
    for taps in kernels {
        let peak = taps.peak();
        all.values.iter_mut().zip(&taps.values).for_each(|(most, tap)| *most = most.max(tap / peak));
    }
    let (middle, window) = room_for(&all, zoom, 0, most);
    kernels.iter().map(|taps| resampled(taps, zoom, middle, window)).collect()
}

pub struct Frames<'a, 'b> {
    cell: Cell<'a>,
    /// What is looked at: the cell and its surroundings; and each shot's view of that.
    seen: Rect,
    crops: Vec<Picture>,
    weighting: Weighting,
    options: &'b Options,
    /// The largest window, in the photo's pixels.
    most: usize,
    /// From this level on, the kernels have their shape.
    shaped: usize,
    side: usize,
}

impl<'a, 'b> Frames<'a, 'b> {
    /// What the loop makes of `start`.
    pub fn refined(
        work: &mut Workspace<'_>,
        analysis: &Analysis,
        options: &'b Options,
        start: &Cell<'a>,
        weighting: Weighting,
        effort: Effort,
    ) -> Result<Cell<'a>> {
        let (size, largest) =
            ([analysis.whole.width, analysis.whole.height], start.kernels.iter().map(extent).max().unwrap_or(1));
        let level_for = |extent: f32| (2.0 * (largest as f32 / extent).log2()).round().max(0.0) as usize;
        // Together the frames see one level further into the noise than one does.
        let clear = ((-2.0 * analysis.finest_scale.log2()).round() as usize).saturating_sub(1);
        let finest = clear.min(level_for(LEAST_EXTENT)).max(level_for(effort.extents[1]));
        let (first, seen) = (level_for(effort.extents[0]).max(finest), start.rect.grown(largest + OVERLAP, size));
        let most = options
            .kernel_size
            .unwrap_or((2 * largest + 16).min(seen.width.min(seen.height) / 2).max(largest).min(Kernel::MAX_SIDE - 2));
        let mut frames = Self {
            cell: start.clone(),
            seen,
            crops: start.crops(seen),
            weighting,
            options,
            most,
            shaped: finest + SHAPED_LEVELS,
            side: effort.side,
        };
        frames.cell.kernels = in_one_window(&start.kernels);
        frames.realign(1.0);
        frames.magnify(scale_of(first), scale_of(first));
        let mut ascent = Ascent::new(frames, first);
        coarse_to_fine(work, analysis, &mut ascent, finest)?;
        let mut frames = ascent.model;
        for _ in 0..effort.rounds {
            frames.realign(scale_of(finest));
            frames.learn(work, analysis, finest, 1.0)?;
        }
        if finest > 0 {
            frames.cell.kernels.iter_mut().for_each(trim_skirt);
        }
        frames.magnify(1.0 / scale_of(finest), 1.0);
        Ok(frames.cell)
    }

    fn magnify(&mut self, zoom: f32, scale: f32) {
        self.cell.kernels = with_room(&self.cell.kernels, zoom, ((self.most as f32 * scale) as usize).max(5));
    }

    /// Given the kernels at `scale`.
    fn realign(&mut self, scale: f32) {
        self.cell.realign(self.seen, &self.crops, scale, 1.0);
        self.crops = self.cell.crops(self.seen);
    }

    /// Runs the loop on all frames at `scale`.
    fn fit(
        &mut self,
        work: &mut Workspace<'_>,
        analysis: &Analysis,
        scale: f32,
        schedule: &Schedule<'_>,
    ) -> Result<()> {
        let view = analysis.best_view(&self.seen, self.side, scale, self.weighting);
        let (schedule, window) =
            (above_noise(schedule, analysis, &view), [self.cell.kernels[0].width, self.cell.kernels[0].height]);
        let rect = Rect { left: view.rect.left - self.seen.left, top: view.rect.top - self.seen.top, ..view.rect };
        work.engine.prepare(torus(view.size(), window));
        let scratch = Scratch::new(work.engine);
        let mut scene = Scene::new(work.engine, scratch, &schedule);
        work.pyramid.vacate(work.engine);
        for crop in &self.crops {
            Pyramid::new(crop).show(work.engine, View { rect, ..view });
            scene.add_frame(work.engine, reading(analysis, &view, window), &schedule);
        }
        let readback = work.engine.read()?;
        scene.receive(work.engine, &readback, &schedule)?;
        let mut blur = Separate::new(std::mem::take(&mut self.cell.kernels));
        algorithm::run(work.engine, &mut [scene], &mut blur, &schedule, Aim::Learn, work.monitor)?;
        self.cell.kernels = blur.kernels;
        self.cell.kernels.iter_mut().for_each(drop_islands);
        Ok(())
    }
}

impl Model for Frames<'_, '_> {
    fn learn(&mut self, work: &mut Workspace<'_>, analysis: &Analysis, level: usize, zoom: f32) -> Result<()> {
        let (scale, method) = (scale_of(level), &self.options.method);
        if zoom > 1.0 && level <= self.shaped {
            self.realign(scale / zoom);
        }
        self.magnify(zoom, scale);
        let schedule = if level > self.shaped { schedules::restart(method) } else { schedules::together(method) };
        self.fit(work, analysis, scale, &schedule)
    }

    fn wants_finer(&self, _: &Analysis, _: usize) -> bool {
        true
    }
}
