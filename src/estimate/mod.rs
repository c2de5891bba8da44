//! Finding the blur: Wipf and Zhang's variational Bayes, from coarse to fine.

pub mod descent;
pub mod evidence;
mod grain;
mod ladder;
mod light;
pub mod pyramid;
pub mod qp;
pub mod scene;
pub mod schedule;
pub mod support;
pub mod survey;

use self::descent::{Aim, Separate, Turn, descend};
use self::grain::Grain;
use self::pyramid::{Pyramid, View};
use self::scene::{Scene, Scratch, torus};
use self::schedule::Schedule;
use self::survey::Survey;
use crate::engine::Engine;
use crate::model::plane::{Plane, Rect};
use crate::{Light, Options, Picture, Result, TraceRow};

/// A pixel is left out once this share of its luminance is clipped…
const CLIPPED: f32 = 0.3;
/// …unless more than this share of the region is: then it is paper or sky, and truly about white.
const MOSTLY_WHITE: f32 = 0.2;
/// A JPEG's errors gather at edges, where its noise is not measured.
const JPEG_MARGIN: f32 = 1.3;

/// One photo under study.
pub struct Estimator<'a> {
    pub engine: &'a mut dyn Engine,
    pub options: &'a Options,
    pub pyramid: Pyramid<'a>,
    pub survey: Survey,
    pub grain: Grain,
    /// Finer levels than this are mostly noise.
    pub finest_scale: f32,
    pub trace: Vec<TraceRow>,
}

impl<'a> Estimator<'a> {
    pub fn new(engine: &'a mut dyn Engine, picture: &'a Picture, options: &'a Options) -> Result<Self> {
        let mut pyramid: Pyramid<'a> = Pyramid::new(picture);
        let survey: Survey = Survey::new(engine, &mut pyramid)?;
        let grain: Grain = Grain::measure(engine, &mut pyramid, &survey)?;
        let mut estimator: Self =
            Self { engine, options, pyramid, survey, grain, finest_scale: 1.0, trace: Vec::new() };
        if grain.compressed {
            estimator.finest_scale = estimator.find_finest_scale()?;
        }
        Ok(estimator)
    }

    /// The noise that the restoration must allow for. Where the finest levels are mostly noise, the kernel says
    /// little about them.
    pub fn restoration_noise(&self) -> f32 {
        self.grain.effective * self.finest_scale.powf(-0.6) * if self.grain.compressed { JPEG_MARGIN } else { 1.0 }
    }

    /// The richest part of `bounds` that is about `side` pixels square at `scale`.
    pub fn best_view(&self, bounds: &Rect, side: usize, scale: f32, light: Light) -> View {
        View { rect: self.survey.best_region(bounds, (side as f32 / scale).ceil() as usize), scale, light }
    }

    /// The flaws from which a pixel of `view` is left out.
    pub fn flaw_limit(&self, view: &View) -> f32 {
        if self.survey.flawed(&view.rect) > MOSTLY_WHITE { 1.01 } else { CLIPPED }
    }

    /// A scene for each of `views`, which are of one size, for kernels in `window`.
    pub fn scenes(&mut self, views: &[View], window: [usize; 2], schedule: &Schedule<'_>) -> Result<Vec<Scene>> {
        self.engine.prepare(torus(views[0].size(), window));
        let scratch: Scratch = Scratch::new(self.engine);
        let scene = |view: &View| {
            let mut scene: Scene = Scene::new(self.engine, scratch, schedule);
            self.pyramid.show(self.engine, *view);
            let limit: f32 = self.flaw_limit(view);
            scene.add_frame(self.engine, limit, schedule).map(|()| scene)
        };
        views.iter().map(scene).collect()
    }

    /// The variance of the sensor's noise in the differences of `view`.
    pub fn noise_in(&self, view: &View) -> f32 {
        // Shrinking averages the noise; in linear light most of a photo lies where the curve is flatter than 1.
        let averaged: f32 = if view.scale < 1.0 { 0.4 * view.scale * view.scale } else { 1.0 };
        2.0 * self.grain.fine * self.grain.fine * averaged * if view.light == Light::Linear { 0.6 } else { 1.0 }
    }

    /// `schedule`, told of the noise in `view`.
    pub fn fitted<'b>(&self, schedule: &Schedule<'b>, view: &View) -> Schedule<'b> {
        let hidden: f32 = 2.0 * self.grain.hidden_variance() * view.scale.powi(2);
        schedule.above_noise(self.noise_in(view), hidden)
    }

    /// Runs the loop on one view.
    fn descend(
        &mut self,
        view: View,
        taps: Plane,
        schedule: &Schedule<'_>,
        aim: Aim,
    ) -> Result<(Plane, Scene, Vec<Turn>)> {
        let schedule: &Schedule<'_> = &self.fitted(schedule, &view);
        let mut scenes: Vec<Scene> = self.scenes(&[view], [taps.width, taps.height], schedule)?;
        let mut blur: Separate = Separate::new(vec![taps]);
        let turns: Vec<Turn> = descend(self.engine, &mut scenes, &mut blur, schedule, aim, &self.options.monitor)?;
        Ok((blur.kernels.remove(0), scenes.remove(0), turns))
    }

    /// `taps` after the updates of `schedule` on `view`.
    pub fn learn(&mut self, view: View, taps: Plane, schedule: &Schedule<'_>) -> Result<Plane> {
        let aim: Aim = if self.options.trace { Aim::Trace } else { Aim::Learn };
        let (mut taps, _, turns) = self.descend(view, taps, schedule, aim)?;
        if self.options.trace {
            let level: usize = self.trace.last().map_or(0, |row| row.level + 1);
            self.trace.extend(turns.iter().enumerate().map(|(iteration, turn)| TraceRow {
                level,
                scale: view.scale,
                iteration,
                cost: turn.cost,
                noise_variance: turn.noise,
                kernel_change: turn.change,
            }));
        }
        support::normalise(&mut taps);
        Ok(taps)
    }
}
