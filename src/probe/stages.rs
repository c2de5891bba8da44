//! What is timed, on one back end.

use std::time::{Duration, Instant};

use super::modelled;
use super::workload::Workload;
use crate::analysis::pyramid::{Pyramid, View, Weighting};
use crate::engine::{Buffer, Engine, Op, Shape};
use crate::estimate::schedules;
use crate::model::picture::{Sample, with_samples};
use crate::model::plane::{Plane, Rect};
use crate::vb::scene::{Reading, Scene, Scratch};
use crate::{Counters, Deblurrer, Light, Method, Options, Outcome, Picture, Result};

/// The side of the torus for single operations, if the picture is that large.
const TORUS_SIDE: usize = 1024;
/// Operations before each wait for the device: enough to hide the wait, too few for a solve to converge.
const REPEATS: u32 = 16;
/// The best of this many runs counts, since the first compiles shaders and takes memory…
const RUNS: usize = 5;
/// …but no run starts after this long.
const PATIENCE: Duration = Duration::from_secs(3);

/// A part of the work.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Part {
    /// One FFT convolution of a complex buffer, which is two real pictures.
    Convolution,
    /// One step of conjugate gradients.
    Step,
    /// Finding and judging the blur.
    Estimate,
    /// Measuring the noise and removing a known blur.
    Restoration,
}

pub struct Measurement {
    pub time: Duration,
    pub modelled: Duration,
    pub bytes_moved: u64,
    pub product: Product,
}

/// What a part has computed.
pub enum Product {
    Plane(Plane),
    Picture(Picture),
}

impl Part {
    /// From the smallest to the largest.
    pub const ALL: [Self; 4] = [Self::Convolution, Self::Step, Self::Estimate, Self::Restoration];

    /// Its name in tables and JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Convolution => "convolution",
            Self::Step => "cg-step",
            Self::Estimate => "estimate",
            Self::Restoration => "restoration",
        }
    }

    pub(super) fn side(self, workload: &Workload) -> usize {
        match self {
            Self::Convolution | Self::Step => torus(workload).width,
            Self::Estimate | Self::Restoration => workload.picture.width(),
        }
    }

    pub(super) fn measure(self, deblurrer: &mut Deblurrer, workload: &Workload) -> Result<Measurement> {
        let start = Instant::now();
        let mut best = self.run(deblurrer, workload)?;
        for _ in (1..RUNS).take_while(|_| start.elapsed() < PATIENCE) {
            best = std::cmp::min_by_key(best, self.run(deblurrer, workload)?, |run| run.time);
        }
        Ok(best)
    }

    fn run(self, deblurrer: &mut Deblurrer, workload: &Workload) -> Result<Measurement> {
        let start = Instant::now();
        let (report, product) = match self {
            Self::Convolution => return deblurrer.attempt(|engine, _| convolution(engine, workload)),
            Self::Step => return deblurrer.attempt(|engine, _| step(engine, workload)),
            Self::Estimate => {
                let options = Options { kernel_size: workload.kernel_size, ..Options::default() };
                let report = deblurrer.estimate(&workload.picture, &options)?;
                let taps = report.kernel.plane().clone();
                (report, Product::Plane(taps))
            }
            Self::Restoration => {
                let options =
                    Options { kernel: Some(workload.kernel.clone()), light: Some(Light::Linear), ..Options::default() };
                let Outcome { picture, report } = deblurrer.deblur(&workload.picture, &options)?;
                (report, Product::Picture(picture))
            }
        };
        Ok(Measurement::new(start.elapsed(), report.counters, 1, product))
    }
}

impl Measurement {
    /// Of one of so many `repeats`.
    fn new(time: Duration, counters: Option<Counters>, repeats: u32, product: Product) -> Self {
        let counters = counters.unwrap_or_default();
        let modelled = Duration::from_secs_f64(modelled(&counters).iter().map(|term| term.1).sum()) / repeats;
        Self { time: time / repeats, modelled, bytes_moved: counters.bytes_moved / u64::from(repeats), product }
    }
}

fn torus(workload: &Workload) -> Shape {
    let side = workload.picture.width().min(TORUS_SIDE);
    Shape::holding(side, side)
}

/// Starts on the torus, with as much of the picture as fits it for the level plane. Returns that part's side.
fn show(engine: &mut dyn Engine, workload: &Workload) -> usize {
    let side = workload.picture.width().min(TORUS_SIDE) - workload.kernel.width();
    engine.prepare(torus(workload));
    let view = View { rect: Rect::whole(side, side), scale: 1.0, weighting: Weighting::plain(Light::Linear) };
    Pyramid::new(&workload.picture).show(engine, view);
    side
}

fn convolution(engine: &mut dyn Engine, workload: &Workload) -> Result<Measurement> {
    let side = show(engine, workload);
    let [observed, mask, kernel, work] = [(); 4].map(|()| engine.buffer(1));
    engine.run(Op::Differences { observed, copy: work, mask, flaw_limit: 1.0, surroundings: None });
    engine.transform_taps(workload.kernel.plane(), work, kernel);
    repeat(engine, work, side, |engine, _| engine.convolve(observed, kernel, work))
}

fn step(engine: &mut dyn Engine, workload: &Workload) -> Result<Measurement> {
    let side = show(engine, workload);
    let method = Method::default();
    let schedule = schedules::refine(&method);
    let scratch = Scratch::new(engine);
    let mut scene = Scene::new(engine, scratch, &schedule);
    scene.add_frame(engine, Reading { flaw_limit: 1.0, levelling: None }, &schedule);
    let readback = engine.read()?;
    scene.receive(engine, &readback, &schedule)?;
    scene.set_equations(engine, std::slice::from_ref(workload.kernel.plane()), &schedule.departures, 0);
    scene.update_precision(engine, schedule.belief(), schedule.departures.precision_reset(0, 0), true);
    repeat(engine, scene.solver.mean, side, |engine, index| scene.step(engine, index == 0, false))
}

/// Times `work` by itself, then fetches a square of the `result`.
fn repeat(
    engine: &mut dyn Engine,
    result: Buffer,
    side: usize,
    work: impl Fn(&mut dyn Engine, u32),
) -> Result<Measurement> {
    let wait = |engine: &mut dyn Engine| engine.read().map(|_| engine.take_counters());
    wait(engine)?;
    let start = Instant::now();
    (0..REPEATS).for_each(|index| work(engine, index));
    let (counters, time) = (wait(engine)?, start.elapsed());
    let square = engine.gather(result, [0; 2], [side; 2], false);
    let product = Product::Plane(engine.read()?.get(square)?);
    engine.take_counters();
    Ok(Measurement::new(time, counters, REPEATS, product))
}

impl Product {
    /// The largest difference from `reference`, over the largest value of that. Planes are laid middle on middle.
    pub fn difference(&self, reference: &Self) -> f32 {
        match (self, reference) {
            (Self::Plane(own), Self::Plane(reference)) => {
                let whole = Plane::zeros(own.width.max(reference.width), own.height.max(reference.height));
                let at = |plane: &Plane, x: usize, y: usize| {
                    let [left, top] = [whole.width - plane.width, whole.height - plane.height].map(|room| room / 2);
                    plane.at(x as isize - left as isize, y as isize - top as isize)
                };
                relative(whole.cells().map(|(x, y, _)| (at(own, x, y), at(reference, x, y))))
            }
            (Self::Picture(own), Self::Picture(reference)) => with_samples!(own.samples(), own => {
                with_samples!(reference.samples(), reference => {
                    relative(own.iter().zip(reference).map(|(own, reference)| (own.unit(), reference.unit())))
                })
            }),
            _ => f32::INFINITY,
        }
    }
}

fn relative(pairs: impl Iterator<Item = (f32, f32)>) -> f32 {
    let (gap, peak) = pairs.fold((0.0, f32::MIN_POSITIVE), |(gap, peak): (f32, f32), (own, reference)| {
        (gap.max((own - reference).abs()), peak.max(reference.abs()))
    });
    gap / peak
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn kernels_in_different_windows_are_compared_middle_on_middle() {
        let row = |values: &[f32]| Product::Plane(Plane { width: values.len(), height: 1, values: values.to_vec() });
        assert_eq!(row(&[0.0, 0.25, 0.5, 0.25, 0.0]).difference(&row(&[0.25, 0.5, 0.25])), 0.0);
        assert_eq!(row(&[1.0]).difference(&row(&[0.25, 0.5, 0.25])), 1.0);
    }
}
