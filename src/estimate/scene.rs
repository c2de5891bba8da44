//! One sharp picture and the blurred frames that show it, as fields of an engine: the updates of ω, μ and C, and
//! the sums that the kernel and λ updates need.

use super::qp::Quadratic;
use super::schedule::Schedule;
use super::support::{normalise, point};
use crate::Result;
use crate::engine::{Engine, Field, Gain, Op, Shape, Solver, Sum};
use crate::model::plane::Plane;

/// ω before each kernel update, in units of ‖k‖²/λ. Carrying ω on instead locks in the first guess at the edges.
const RESET: f32 = 20.0;
/// The width, in pixels of lag, of the window that smooths the photo's spectrum.
const LAG_SIGMA: f32 = 5.0;
const LAG_WINDOW: usize = 31;
/// The border's ‖k̄‖² follows the kernel only every so many updates: it changes little.
const COVERAGE_PERIOD: usize = 6;

/// The torus for pictures of `size` and kernels in `window`: nothing wraps round, in a blur or in a lag.
pub fn torus(size: [usize; 2], window: [usize; 2]) -> Shape {
    let [width, height] = [0, 1].map(|axis| (size[axis] + window[axis] - 2).max(2 * window[axis]).max(LAG_WINDOW));
    Shape::holding(width, height)
}

/// Takes what an engine has reported, in the order in which it was asked for.
#[derive(Debug)]
pub struct Answers(std::vec::IntoIter<f32>);

impl Answers {
    pub fn read(engine: &mut dyn Engine) -> Result<Self> {
        Ok(Self(engine.read()?.into_iter()))
    }

    fn sums(&mut self) -> [f32; 2] {
        [(); 2].map(|()| self.0.next().unwrap_or(0.0))
    }

    pub fn plane(&mut self, width: usize, height: usize) -> Plane {
        Plane { width, height, values: self.0.by_ref().take(width * height).collect() }
    }
}

/// Fields that all scenes on a torus take turns with.
#[derive(Debug, Clone, Copy)]
pub struct Scratch {
    pub work: Field,
    pull: Field,
    direction: Field,
    residual: Field,
    weights: Field,
    /// The spectrum of no blur.
    unit: Field,
}

impl Scratch {
    pub fn new(engine: &mut dyn Engine) -> Self {
        let [work, pull, direction, residual, weights, unit] = [(); 6].map(|()| engine.field(1));
        engine.transform_taps(&point(1, 1), work, unit);
        Self { work, pull, direction, residual, weights, unit }
    }
}

/// One blurred view of a scene.
#[derive(Debug)]
pub struct Frame {
    observed: Field,
    mask: Field,
    kernel: Field,
    /// n.
    pub count: f32,
    /// The mean square of y.
    pub energy: f32,
    /// λ.
    pub noise: f32,
    /// The mean square of the last residual.
    pub misfit: f32,
    /// The mean of the frequency weights, by lag. Kept while it does not depend on the kernel.
    whitening: Option<Plane>,
}

/// What one round of inference found in one frame.
#[derive(Debug)]
pub struct Finding {
    pub quadratic: Quadratic,
    /// (‖y − Hμ‖² + Σ‖k̄‖²C)/n.
    pub learned_noise: f32,
}

/// What is asked of one round of inference.
#[derive(Debug, Clone, Copy)]
pub struct Round {
    pub update: usize,
    pub wants_kernels: bool,
    pub wants_cost: bool,
}

#[derive(Debug)]
pub struct Scene {
    pub solver: Solver,
    pub frames: Vec<Frame>,
    scratch: Scratch,
    /// The spectrum of μ.
    spectrum: Field,
    colour: Field,
}

impl Scene {
    pub fn new(engine: &mut dyn Engine, scratch: Scratch, schedule: &Schedule<'_>) -> Self {
        let [mean, damping, coverage, spectrum, colour] = [(); 5].map(|()| engine.field(1));
        let Scratch { pull, direction, work, .. } = scratch;
        let solver: Solver = Solver { mean, pull, damping, coverage, direction, work, curl: schedule.curl };
        Self { solver, frames: Vec::new(), scratch, spectrum, colour }
    }

    /// Takes the engine's level plane as a frame, where its flaws are below `limit`. μ starts as the first frame.
    pub fn add_frame(&mut self, engine: &mut dyn Engine, limit: f32, schedule: &Schedule<'_>) -> Result<()> {
        let [observed, mask, kernel] = [(); 3].map(|()| engine.field(1));
        let (first, work): (bool, Field) = (self.frames.is_empty(), self.scratch.work);
        engine.run(Op::Differences { observed, copy: if first { self.solver.mean } else { work }, mask, limit });
        engine.run(Op::Report(Sum::Space));
        let coloured: bool = first && schedule.colour.picture > 0.0;
        if first {
            engine.transform(observed, work, self.spectrum);
        }
        if coloured {
            engine.run(Op::Product {
                left: self.spectrum,
                right: self.spectrum,
                conjugate: true,
                weights: None,
                to: work,
            });
            engine.report_window(work, LAG_WINDOW, LAG_WINDOW);
        }
        let mut answers: Answers = Answers::read(engine)?;
        let [count, energy] = answers.sums();
        let count: f32 = count.max(1.0);
        let energy: f32 = energy / count;
        if first {
            let lags: Plane = if coloured { answers.plane(LAG_WINDOW, LAG_WINDOW) } else { Plane::zeros(3, 3) };
            engine.transform_taps(
                &colour_taps(&lags, schedule.colour.picture, schedule.roughness(energy)),
                work,
                self.colour,
            );
        }
        let noise: f32 = schedule.starting_noise(energy);
        self.frames.push(Frame {
            observed,
            mask,
            kernel,
            count,
            energy,
            noise,
            misfit: f32::INFINITY,
            whitening: None,
        });
        Ok(())
    }

    /// Queues the updates of ω, μ and C under one kernel a frame, and asks for what [`findings`](Self::findings) reads.
    pub fn infer(&self, engine: &mut dyn Engine, kernels: &[Plane], schedule: &Schedule<'_>, round: Round) {
        let Scratch { work, residual, weights, .. } = self.scratch;
        let solver: Solver = self.solver;
        if schedule.literal || round.update.is_multiple_of(COVERAGE_PERIOD) {
            self.cover(engine, &kernels[0]);
        }
        for (index, (frame, taps)) in self.frames.iter().zip(kernels).enumerate() {
            engine.transform_taps(taps, work, frame.kernel);
            let (texture, precision): (f32, f32) = (schedule.colour.texture, 1.0 / frame.noise);
            engine.run(Op::Weigh {
                kernel: frame.kernel,
                colour: self.colour,
                weights,
                texture,
                precision,
                add: index > 0,
            });
        }
        for (index, frame) in self.frames.iter().enumerate() {
            self.transform_residual(engine, frame, schedule);
            engine.run(Op::Product {
                left: residual,
                right: frame.kernel,
                conjugate: true,
                weights: Some(weights),
                to: work,
            });
            engine.run(Op::Pull { solver, precision: 1.0 / frame.noise, add: index > 0 });
        }
        for reweighting in 0..schedule.reweightings {
            let reset: Option<f32> = (reweighting == 0 && (round.update == 0 || !schedule.literal)).then_some(RESET);
            engine.run(Op::Reweight { solver, belief: schedule.belief(), reset });
            if reweighting + 1 == schedule.reweightings {
                engine.run(Op::Report(Sum::Progress));
            }
            (0..schedule.steps)
                .for_each(|step| self.step(engine, [step == 0, step + 1 == schedule.steps], schedule.literal));
        }
        engine.transform(solver.mean, work, self.spectrum);
        if round.wants_cost {
            engine.run(Op::Posterior { solver, belief: schedule.belief() });
            engine.run(Op::Report(Sum::Space));
        }
        for (frame, taps) in self.frames.iter().zip(kernels) {
            self.request_statistics(engine, frame, taps, schedule, round);
        }
    }

    /// One step of conjugate gradients. Unless it is `masked`, HᵀH stands in without its mask: that majorises the
    /// valid convolution, whose exact gradient the solve started from, at half the cost.
    pub fn step(&self, engine: &mut dyn Engine, [restart, last]: [bool; 2], masked: bool) {
        let (work, frame): (Field, &Frame) = (self.scratch.work, &self.frames[0]);
        engine.run(Op::Direction { solver: self.solver, restart });
        if masked && self.frames.len() == 1 {
            engine.run(Op::Filter { work, by: frame.kernel, gain: Gain::Kernel });
            engine.run(Op::Residual { work, observed: None, mask: frame.mask, outlier: 0.0 });
            engine.run(Op::Filter { work, by: frame.kernel, gain: Gain::Adjoint });
        } else {
            engine.run(Op::Filter { work, by: self.scratch.weights, gain: Gain::Curvature });
        }
        engine.run(Op::Advance { solver: self.solver, last });
    }

    /// The border-aware ‖k̄‖²: the mask correlated with k².
    fn cover(&self, engine: &mut dyn Engine, taps: &Plane) {
        let Scratch { work, residual, weights, .. } = self.scratch;
        let mut squares: Plane = Plane { values: taps.values.iter().map(|tap| tap * tap).collect(), ..*taps };
        normalise(&mut squares);
        engine.transform(self.frames[0].mask, work, residual);
        engine.transform_taps(&squares, work, weights);
        engine.run(Op::Product {
            left: residual,
            right: weights,
            conjugate: true,
            weights: None,
            to: self.solver.coverage,
        });
        engine.run(Op::Up { field: self.solver.coverage, reach: usize::MAX });
    }

    fn transform_residual(&self, engine: &mut dyn Engine, frame: &Frame, schedule: &Schedule<'_>) {
        let Scratch { work, residual, weights, .. } = self.scratch;
        let outlier: f32 = 0.5 / (schedule.outlier * (frame.misfit + 1e-9));
        engine.run(Op::Product { left: self.spectrum, right: frame.kernel, conjugate: false, weights: None, to: work });
        engine.run(Op::Residual { work, observed: Some(frame.observed), mask: frame.mask, outlier });
        engine.run(Op::Across { from: work, to: residual, weights: Some(weights) });
    }

    fn request_statistics(
        &self,
        engine: &mut dyn Engine,
        frame: &Frame,
        taps: &Plane,
        schedule: &Schedule<'_>,
        round: Round,
    ) {
        let Scratch { work, residual, weights, unit, pull, .. } = self.scratch;
        let lags: [usize; 2] = [2 * taps.width - 1, 2 * taps.height - 1];
        let correlate = |engine: &mut dyn Engine, left: Field, right: Field, [width, height]: [usize; 2]| {
            engine.run(Op::Product { left, right, conjugate: true, weights: Some(weights), to: work });
            engine.report_window(work, width, height);
        };
        self.transform_residual(engine, frame, schedule);
        engine.run(Op::Report(Sum::Space));
        engine.run(Op::Report(Sum::Energy));
        if frame.whitening.is_none() {
            correlate(engine, unit, unit, lags);
        }
        if round.wants_kernels {
            correlate(engine, residual, self.spectrum, [taps.width, taps.height]);
            correlate(engine, self.spectrum, self.spectrum, lags);
        }
        if round.wants_kernels && schedule.literal {
            engine.run(Op::Posterior { solver: self.solver, belief: schedule.belief() });
            engine.transform(work, work, pull);
            engine.transform(frame.mask, work, residual);
            correlate(engine, residual, pull, [taps.width, taps.height]);
        }
    }

    /// What [`infer`](Self::infer) found in each frame, and the cost if it was wanted.
    pub fn findings(
        &mut self,
        answers: &mut Answers,
        kernels: &[Plane],
        schedule: &Schedule<'_>,
        round: Round,
    ) -> (Vec<Finding>, f32) {
        let spread: f32 = answers.sums()[1];
        let mut cost: f32 = if round.wants_cost { answers.sums()[0] } else { 0.0 };
        let findings = self.frames.iter_mut().zip(kernels).map(|(frame, taps)| {
            frame.misfit = answers.sums()[0] / frame.count;
            let weighted_misfit: f32 = answers.sums()[0];
            let lags: [usize; 2] = [2 * taps.width - 1, 2 * taps.height - 1];
            let whitening: Plane = frame.whitening.take().unwrap_or_else(|| answers.plane(lags[0], lags[1]));
            let whitened: Plane = filtered(taps, &whitening);
            let norm: f32 = whitened.dot(taps);
            let learned_noise: f32 = (weighted_misfit + spread * norm) / frame.count;
            cost += frame.count * (learned_noise / frame.noise + frame.noise.ln());
            let mut quadratic: Quadratic =
                Quadratic { downhill: Plane::default(), lags: Plane::default(), diagonal: Vec::new() };
            if round.wants_kernels {
                quadratic.downhill = answers.plane(taps.width, taps.height);
                quadratic.lags = answers.plane(lags[0], lags[1]);
                if schedule.literal {
                    quadratic.diagonal = answers.plane(taps.width, taps.height).values;
                    let terms = quadratic.diagonal.iter().zip(&taps.values);
                    quadratic.downhill.values.iter_mut().zip(terms).for_each(|(slope, (c, tap))| *slope -= c * tap);
                } else {
                    quadratic.downhill.add(-spread, &whitened);
                    quadratic.lags.add(spread, &whitening);
                    quadratic.smooth(taps, schedule.penalty.smoothness * learned_noise / taps.sum_of_squares().powi(2));
                }
            }
            frame.whitening = (schedule.colour.texture == 0.0).then_some(whitening);
            Finding { quadratic, learned_noise }
        });
        (findings.collect(), cost)
    }
}

/// The taps whose spectrum is the part of the residual's that does not depend on the kernel.
fn colour_taps(lags: &Plane, picture: f32, roughness: f32) -> Plane {
    let middle: usize = lags.width / 2;
    let scale: f32 = picture / lags[(middle, middle)].max(1e-30);
    Plane::from_fn(lags.width, lags.height, |x, y| {
        let distance: usize = x.abs_diff(middle).pow(2) + y.abs_diff(middle).pow(2);
        let own: f32 = match distance {
            0 => 1.0 + 4.0 * roughness,
            1 => -roughness,
            _ => 0.0,
        };
        own + scale * lags[(x, y)] * (-0.5 * distance as f32 / (LAG_SIGMA * LAG_SIGMA)).exp()
    })
}

/// `taps` convolved with `lags`, in their own window.
fn filtered(taps: &Plane, lags: &Plane) -> Plane {
    let mut result: Plane = Plane::zeros(taps.width, taps.height);
    for (x, y, tap) in taps.cells().filter(|cell| cell.2 > 0.0) {
        for (row, sums) in result.values.chunks_mut(taps.width).enumerate() {
            let lags: &[f32] = &lags.row(row + taps.height - 1 - y)[taps.width - 1 - x..];
            sums.iter_mut().zip(lags).for_each(|(sum, lag)| *sum += tap * lag);
        }
    }
    result
}
