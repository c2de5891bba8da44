//! Running the loop on views of the photo.

use std::sync::OnceLock;

use crate::analysis::Analysis;
use crate::analysis::pyramid::{Pyramid, View};
use crate::engine::Engine;
use crate::model::plane::Plane;
use crate::vb::algorithm;
use crate::vb::kernels::Separate;
use crate::vb::scene::{Reading, Scene, Scratch, torus};
use crate::vb::schedule::Schedule;
use crate::vb::turn::{Aim, Turn};
use crate::{Monitor, Result, TraceRow};

/// The Gaussian over which the brightness that sets a pixel's weight is averaged: so many pixels, and this share of the
/// window. It must be wider than the blur, or the weights would themselves hold the blur's shape.
const LEVELLING: [f32; 2] = [2.0, 0.15];
/// Kernels that are weighed against each other see the photo as one in this window would, whatever their own.
const JUDGED_WINDOW: usize = 15;

/// What a search changes as it goes.
pub struct Workspace<'a> {
    pub engine: &'a mut dyn Engine,
    pub pyramid: Pyramid<'a>,
    pub monitor: &'a Monitor,
    pub trace: Vec<TraceRow>,
}

impl Workspace<'_> {
    /// What `task` makes of each of `items`, side by side.
    pub fn each<I: Sync, T: Send>(
        &mut self,
        items: &[I],
        task: impl Fn(&mut Workspace<'_>, &I) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let (pyramid, monitor) = (&self.pyramid, self.monitor);
        let done = self.engine.each(items.len(), |index, engine| {
            let mut work = Workspace { engine, pyramid: pyramid.clone(), monitor, trace: Vec::new() };
            (task(&mut work, &items[index]), work.trace)
        });
        let join = |(result, trace): (Result<T>, Vec<TraceRow>)| {
            let first = self.trace.last().map_or(0, |row| row.level + 1);
            self.trace.extend(trace.into_iter().map(|row| TraceRow { level: first + row.level, ..row }));
            result
        };
        done.into_iter().map(join).collect()
    }

    /// Two unlike tasks side by side. On a GPU they then share their round trips.
    pub fn both<A: Send + Sync, B: Send + Sync>(
        &mut self,
        first: impl Fn(&mut Workspace<'_>) -> Result<A> + Sync,
        second: impl Fn(&mut Workspace<'_>) -> Result<B> + Sync,
    ) -> Result<(A, B)> {
        let results = (OnceLock::new(), OnceLock::new());
        self.each(&[true, false], |work, &is_first| match is_first {
            true => first(work).map(|result| drop(results.0.set(result))),
            false => second(work).map(|result| drop(results.1.set(result))),
        })?;
        Ok(results.0.into_inner().zip(results.1.into_inner()).expect("both tasks have ended well"))
    }
}

/// `schedule`, told of the noise in `view`.
pub fn above_noise<'a>(schedule: &Schedule<'a>, analysis: &Analysis, view: &View) -> Schedule<'a> {
    let hidden = 2.0 * analysis.noise.hidden_variance() * view.scale.powi(2);
    schedule.above_noise(analysis.noise.variance_in(view), hidden)
}

/// How `view` is read for kernels in `window`.
pub fn reading(analysis: &Analysis, view: &View, window: [usize; 2]) -> Reading {
    let shape = torus(view.size(), window);
    let widest = (shape.width.min(shape.height) as f32 - 4.0) / 5.0;
    let levelling = (LEVELLING[0] + LEVELLING[1] * window[0].max(window[1]) as f32).min(widest);
    Reading { flaw_limit: analysis.flaw_limit(view), levelling: view.weighting.levelled.then_some(levelling) }
}

/// A scene for each of `views`, which are of one size, for kernels in `window`.
pub fn scenes(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    views: &[View],
    window: [usize; 2],
    schedule: &Schedule<'_>,
) -> Result<Vec<Scene>> {
    work.engine.prepare(torus(views[0].size(), window));
    let scratch = Scratch::new(work.engine);
    let judged = if schedule.holds_variance { [JUDGED_WINDOW; 2] } else { window };
    let scene = |view: &View| {
        let mut scene = Scene::new(work.engine, scratch, schedule);
        work.pyramid.show(work.engine, *view);
        scene.add_frame(work.engine, reading(analysis, view, judged), schedule);
        scene
    };
    let (mut scenes, readback): (Vec<Scene>, _) = (views.iter().map(scene).collect(), work.engine.read()?);
    scenes.iter_mut().try_for_each(|scene| scene.receive(work.engine, &readback, schedule))?;
    Ok(scenes)
}

/// Where the loop has left one view.
#[derive(Debug)]
pub struct Fit {
    pub taps: Plane,
    /// It lasts until the engine starts on another torus.
    pub scene: Scene,
    pub turns: Vec<Turn>,
}

/// Runs the loop on one view, from `taps`.
pub fn fit(
    work: &mut Workspace<'_>,
    analysis: &Analysis,
    view: View,
    taps: Plane,
    schedule: &Schedule<'_>,
    aim: Aim,
) -> Result<Fit> {
    let schedule = &above_noise(schedule, analysis, &view);
    let mut scenes = scenes(work, analysis, &[view], [taps.width, taps.height], schedule)?;
    let mut blur = Separate::new(vec![taps]);
    let turns = algorithm::run(work.engine, &mut scenes, &mut blur, schedule, aim, work.monitor)?;
    log::trace!("{aim:?}: {} updates on {:?} at a scale of {:.2}", schedule.updates, view.size(), view.scale);
    if aim == Aim::Trace {
        let level = work.trace.last().map_or(0, |row| row.level + 1);
        work.trace.extend(turns.iter().enumerate().map(|(iteration, turn)| TraceRow {
            level,
            scale: view.scale,
            iteration,
            cost: turn.free_energy,
            noise_variance: turn.noise_variance,
            kernel_change: turn.change,
        }));
    }
    Ok(Fit { taps: blur.kernels.remove(0), scene: scenes.remove(0), turns })
}
