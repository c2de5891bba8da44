//! The kernels of all frames at once, under one prior on one sharp picture (Zhang, Wipf and Zhang, CVPR 2013).

pub mod align;

use rayon::prelude::*;

use self::align::Sketch;
use super::driver::{Ascent, FIRST_WINDOW, Model, coarse_to_fine, first_level};
use super::fit::{Workspace, above_noise, reading};
use super::schedules;
use crate::analysis::Analysis;
use crate::analysis::pyramid::{Pyramid, View, Weighting, scale_of};
use crate::model::plane::{Plane, Rect};
use crate::model::response::Response;
use crate::model::shot::Shot;
use crate::model::support::{blob, centroid, drop_islands, resampled, room_for, trim_skirt};
use crate::vb::algorithm;
use crate::vb::kernels::Separate;
use crate::vb::scene::{Scene, Scratch, torus};
use crate::vb::schedule::Schedule;
use crate::vb::turn::Aim;
use crate::{Light, Method, Options, Picture, Result};

/// The side of the region from which the kernels are found, and of the part of it that one level uses.
const REGION_SIDE: usize = 1200;
const LEVEL_SIDE: usize = 400;
/// The largest blur that is looked for unasked, and how many times it must fit into the region. In a larger
/// window the kernels take up a blur that is the scene's own.
const LARGEST: (usize, usize) = (100, 8);
/// On so many levels above the finest, the kernels have a shape.
const SHAPED_LEVELS: usize = 3;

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

/// All `kernels` in the smallest window that holds them with the first one's centroid on its middle tap.
fn anchored(kernels: &[Plane]) -> Vec<Plane> {
    let middle = centroid(&kernels[0]).map(f32::round);
    let taps = || kernels.iter().flat_map(Plane::cells).filter(|cell| cell.2 > 0.0);
    let reach = |axis: usize| taps().map(|(x, y, _)| [x, y][axis].abs_diff(middle[axis] as usize)).max().unwrap_or(0);
    let window = [0, 1].map(|axis| 2 * reach(axis) + 1);
    kernels.iter().map(|taps| resampled(taps, 1.0, middle, window)).collect()
}

/// Aligns each shot anew, given the kernels at `scale`.
fn realign(shots: &mut [Shot<'_>], kernels: &[Plane], scale: f32) {
    let reference = Sketch::new(shots[0].picture);
    let width = (shots[0].picture.width() as f32 * scale) as usize;
    shots.par_iter_mut().zip(kernels).skip(1).for_each(|(shot, taps)| {
        shot.homography = reference.realign(&Sketch::new(shot.picture), shot.homography, [&kernels[0], taps], width);
    });
}

/// The shots of a burst, the reference first, with a kernel each.
struct Frames<'a, 'b> {
    shots: &'a mut [Shot<'b>],
    method: &'a Method,
    region: Rect,
    /// Each shot's view of `region`.
    crops: Vec<Picture>,
    kernels: Vec<Plane>,
    weighting: Weighting,
    /// The largest blur that is allowed for, in the photo's pixels.
    largest: f32,
    /// On this level and finer ones, the kernels have a shape.
    shaped: usize,
}

fn crops(shots: &[Shot<'_>], region: Rect) -> Vec<Picture> {
    shots.iter().map(|shot| shot.view(&[region], None)).collect()
}

impl Frames<'_, '_> {
    fn magnify(&mut self, zoom: f32, scale: f32) {
        self.kernels = with_room(&self.kernels, zoom, ((1.2 * self.largest * scale) as usize).max(FIRST_WINDOW));
    }

    /// Runs the loop on all frames at `scale`.
    fn fit(
        &mut self,
        work: &mut Workspace<'_>,
        analysis: &Analysis,
        scale: f32,
        schedule: &Schedule<'_>,
    ) -> Result<()> {
        let view = analysis.best_view(&self.region, LEVEL_SIDE, scale, self.weighting);
        let schedule = above_noise(schedule, analysis, &view);
        let rect = Rect { left: view.rect.left - self.region.left, top: view.rect.top - self.region.top, ..view.rect };
        work.engine.prepare(torus(view.size(), [self.kernels[0].width, self.kernels[0].height]));
        let scratch = Scratch::new(work.engine);
        let mut scene = Scene::new(work.engine, scratch, &schedule);
        work.pyramid.vacate(work.engine);
        for crop in &self.crops {
            Pyramid::new(crop).show(work.engine, View { rect, ..view });
            scene.add_frame(
                work.engine,
                reading(analysis, &view, [self.kernels[0].width, self.kernels[0].height]),
                &schedule,
            );
        }
        let readback = work.engine.read()?;
        scene.receive(work.engine, &readback, &schedule)?;
        let mut blur = Separate::new(std::mem::take(&mut self.kernels));
        algorithm::run(work.engine, &mut [scene], &mut blur, &schedule, Aim::Learn, work.monitor)?;
        self.kernels = blur.kernels;
        self.kernels.iter_mut().for_each(drop_islands);
        Ok(())
    }
}

impl Model for Frames<'_, '_> {
    fn learn(&mut self, work: &mut Workspace<'_>, analysis: &Analysis, level: usize, zoom: f32) -> Result<()> {
        let scale = scale_of(level);
        self.magnify(zoom, scale);
        if level > self.shaped {
            return self.fit(work, analysis, scale, &schedules::bold_search(self.method));
        }
        self.fit(work, analysis, scale, &schedules::together(self.method))?;
        realign(self.shots, &self.kernels, scale);
        self.crops = crops(self.shots, self.region);
        Ok(())
    }

    fn wants_finer(&self, _: &Analysis, _: usize) -> bool {
        true
    }
}

/// A kernel for each of `shots`, the first of which is the workspace's photo, and the light of the blur. `light_of`
/// tells that from the first kernel. The shots are realigned as their kernels become known.
pub fn find_kernels(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    options: &Options,
    shots: &mut [Shot<'_>],
    light_of: impl FnOnce(&mut Workspace<'_>, &Plane) -> Result<Response>,
) -> Result<(Vec<Plane>, Response)> {
    let region = analysis.structure.best_region(&analysis.whole, REGION_SIDE);
    let largest = options.kernel_size.unwrap_or(LARGEST.0.min(region.width.min(region.height) / LARGEST.1)) as f32;
    let coarsest = first_level(largest);
    // Together the frames see one level further into the noise than one does.
    let finest = ((-2.0 * analysis.finest_scale.log2()).round() as usize).min(coarsest).saturating_sub(1);
    let frames = Frames {
        crops: crops(shots, region),
        kernels: vec![blob(); shots.len()],
        shots,
        method: &options.method,
        region,
        weighting: if options.light == Some(Light::Encoded) {
            Weighting::STORED
        } else {
            Weighting::camera(work.pyramid.picture.tone())
        },
        largest,
        shaped: finest + SHAPED_LEVELS,
    };
    let mut ascent = Ascent::new(frames, coarsest);
    coarse_to_fine(work, analysis, &mut ascent, finest)?;

    let (mut frames, scale) = (ascent.model, scale_of(finest));
    let at_full_size = |kernels: &[Plane]| with_room(kernels, 1.0 / scale, (1.2 * largest) as usize);
    let response = light_of(work, &at_full_size(&frames.kernels)[0])?;
    let changed = response.light != std::mem::replace(&mut frames.weighting, Weighting::of(response)).response.light;
    frames.magnify(1.0, scale);
    for _ in 0..1 + usize::from(changed) {
        frames.fit(work, analysis, scale, &schedules::together(&options.method))?;
    }
    if finest > 0 {
        frames.kernels.iter_mut().for_each(trim_skirt);
    }
    Ok((anchored(&at_full_size(&frames.kernels)), response))
}
