//! One sharp picture and the blurred frames that show it, as buffers of an engine: the updates of ω and μ.

use super::departures::{Departures, LAG_WINDOW};
use super::schedule::Schedule;
use crate::Result;
use crate::engine::{Belief, Buffer, DifferenceSums, Engine, Gain, Next, Op, Readback, Shape, Solver, Ticket};
use crate::model::plane::Plane;
use crate::model::support::{normalise, point};

/// The torus for pictures of `size` and kernels in `window`: nothing wraps round, in a blur or in a lag.
pub fn torus(size: [usize; 2], window: [usize; 2]) -> Shape {
    let [width, height] = [0, 1].map(|axis| (size[axis] + window[axis] - 2).max(2 * window[axis]).max(LAG_WINDOW));
    Shape::holding(width, height)
}

/// Buffers that all scenes on a torus take turns with.
#[derive(Debug, Clone, Copy)]
pub struct Scratch {
    pub work: Buffer,
    pub(super) data_gradient: Buffer,
    direction: Buffer,
    pub(super) residual: Buffer,
    pub(super) weights: Buffer,
    /// The spectrum of no blur.
    pub(super) unit: Buffer,
}

impl Scratch {
    pub fn new(engine: &mut dyn Engine) -> Self {
        let [work, data_gradient, direction, residual, weights, unit] = [(); 6].map(|()| engine.buffer(1));
        engine.transform_taps(&point(1, 1), work, unit);
        Self { work, data_gradient, direction, residual, weights, unit }
    }
}

/// How the level plane becomes weighted differences.
#[derive(Debug, Clone, Copy)]
pub struct Reading {
    pub flaw_limit: f32,
    /// The width of the surroundings by whose brightness the differences are divided, if they are.
    pub levelling: Option<f32>,
}

/// One blurred view of a scene.
#[derive(Debug)]
pub struct Frame {
    observed: Buffer,
    pub(super) mask: Buffer,
    kernel: Buffer,
    /// n.
    pub count: f32,
    /// The mean square of y.
    pub energy: f32,
    /// λ.
    pub noise_variance: f32,
    /// The mean square of the last residual.
    pub misfit: f32,
    /// The mean of the frequency weights, by lag. Kept while it does not depend on the kernel.
    pub(super) whitening: Option<Plane>,
}

/// A frame whose sums are on their way from the engine.
#[derive(Debug)]
struct Awaited {
    /// y, its mask, and room for its kernel.
    buffers: [Buffer; 3],
    sums: Ticket<DifferenceSums>,
    lags: Option<Ticket<Plane>>,
}

#[derive(Debug)]
pub struct Scene {
    pub solver: Solver,
    pub frames: Vec<Frame>,
    awaited: Vec<Awaited>,
    pub(super) scratch: Scratch,
    /// The spectrum of μ.
    pub(super) spectrum: Buffer,
    residual_spectrum: Buffer,
}

impl Scene {
    pub fn new(engine: &mut dyn Engine, scratch: Scratch, schedule: &Schedule<'_>) -> Self {
        let [mean, prior_precision, coverage, spectrum, residual_spectrum] = [(); 5].map(|()| engine.buffer(1));
        let Scratch { data_gradient, direction, work, .. } = scratch;
        let solver =
            Solver { mean, data_gradient, prior_precision, coverage, direction, work, curl: schedule.departures.curl };
        Self { solver, frames: Vec::new(), awaited: Vec::new(), scratch, spectrum, residual_spectrum }
    }

    /// Takes the engine's level plane as a frame, weighted as `reading` says. μ starts as the first frame. The frame is there
    /// once the next readback has been [`received`](Self::receive).
    pub fn add_frame(&mut self, engine: &mut dyn Engine, reading: Reading, schedule: &Schedule<'_>) {
        let [observed, mask, kernel] = [(); 3].map(|()| engine.buffer(1));
        let (first, work) = (self.awaited.is_empty() && self.frames.is_empty(), self.scratch.work);
        // All frames are levelled by the first one's brightness.
        let surroundings = reading.levelling.map(|_| self.scratch.residual);
        if let Some((sigma, around)) = reading.levelling.zip(surroundings).filter(|_| first) {
            engine.run(Op::Brightness { to: around });
            engine.smooth(around, sigma, [work, kernel]);
        }
        let copy = if first { self.solver.mean } else { work };
        engine.run(Op::Differences { observed, copy, mask, flaw_limit: reading.flaw_limit, surroundings });
        let sums = engine.sums();
        let coloured = first && schedule.departures.spectrum.picture > 0.0;
        if first {
            engine.transform(observed, work, self.spectrum);
        }
        let lags = coloured.then(|| {
            engine.run(Op::Product {
                left: self.spectrum,
                right: self.spectrum,
                conjugate: true,
                weights: None,
                to: work,
            });
            engine.window(work, [LAG_WINDOW; 2])
        });
        self.awaited.push(Awaited { buffers: [observed, mask, kernel], sums, lags });
    }

    /// Completes the frames that have been added.
    pub fn receive(&mut self, engine: &mut dyn Engine, readback: &Readback, schedule: &Schedule<'_>) -> Result<()> {
        for Awaited { buffers: [observed, mask, kernel], sums, lags } in self.awaited.drain(..) {
            let DifferenceSums { count, energy } = readback.get(sums)?;
            let count = count.max(1.0);
            let energy = energy / count;
            if self.frames.is_empty() {
                let lags = lags.map_or(Ok(Plane::zeros(3, 3)), |lags| readback.get(lags))?;
                let taps = schedule.departures.spectrum_taps(&lags, energy);
                engine.transform_taps(&taps, self.scratch.work, self.residual_spectrum);
            }
            let (noise_variance, misfit) = (schedule.first_noise_variance(energy), f32::INFINITY);
            self.frames.push(Frame { observed, mask, kernel, count, energy, noise_variance, misfit, whitening: None });
        }
        Ok(())
    }

    /// Sets up A and b under one kernel a frame.
    pub fn set_equations(&self, engine: &mut dyn Engine, kernels: &[Plane], departures: &Departures, update: usize) {
        let Scratch { work, weights, .. } = self.scratch;
        let solver = self.solver;
        if departures.renews_coverage(update) {
            self.cover(engine, &kernels[0]);
        }
        for (index, (frame, taps)) in self.frames.iter().zip(kernels).enumerate() {
            engine.transform_taps(taps, work, frame.kernel);
            let (texture, noise_precision) = (departures.spectrum.texture, 1.0 / frame.noise_variance);
            engine.run(Op::FrequencyWeights {
                kernel: frame.kernel,
                residual_spectrum: self.residual_spectrum,
                weights,
                texture,
                noise_precision,
                add: index > 0,
            });
        }
        for (index, frame) in self.frames.iter().enumerate() {
            self.residual(engine, frame, departures);
            engine.run(Op::Filter { work, by: frame.kernel, gain: Gain::Weighted(weights) });
            engine.run(Op::DataGradient { solver, noise_precision: 1.0 / frame.noise_variance, add: index > 0 });
        }
    }

    /// Updates ω, from `reset` if that is given. On any but the `first` pass, it begins with the last move of μ.
    pub fn update_precision(&self, engine: &mut dyn Engine, belief: Belief<'_>, reset: Option<f32>, first: bool) {
        engine.run(Op::Advance { solver: self.solver, moves: !first, next: Next::Reweight { belief, reset } });
    }

    /// Moves μ towards A⁻¹b, by so many `steps` of conjugate gradients. The last move is left to the next update of ω, or to
    /// [`finish_mean`](Self::finish_mean), which go through the same buffers anyway.
    pub fn update_mean(&self, engine: &mut dyn Engine, steps: usize, departures: &Departures) {
        (0..steps).for_each(|step| self.step(engine, step == 0, !departures.unmasked_steps));
    }

    /// Makes the last move of μ, and takes its spectrum.
    pub fn finish_mean(&self, engine: &mut dyn Engine) {
        engine.run(Op::Advance { solver: self.solver, moves: true, next: Next::End });
        engine.run(Op::RowFft { from: self.scratch.work, to: self.spectrum, weights: None });
    }

    /// One step of conjugate gradients. The `first` has its direction from the update of ω. Several frames are never `masked`.
    pub fn step(&self, engine: &mut dyn Engine, first: bool, masked: bool) {
        let (work, frame) = (self.scratch.work, &self.frames[0]);
        if !first {
            engine.run(Op::Advance { solver: self.solver, moves: true, next: Next::Conjugate });
        }
        if masked && self.frames.len() == 1 {
            engine.run(Op::Filter { work, by: frame.kernel, gain: Gain::Kernel });
            engine.run(Op::Residual { work, observed: None, mask: frame.mask, outlier: 0.0 });
            engine.run(Op::Filter { work, by: frame.kernel, gain: Gain::Adjoint });
        } else {
            engine.run(Op::Filter { work, by: self.scratch.weights, gain: Gain::Curvature });
        }
        engine.run(Op::Curvature { solver: self.solver });
    }

    /// The border-aware ‖k̄‖²: the mask correlated with k².
    fn cover(&self, engine: &mut dyn Engine, taps: &Plane) {
        let Scratch { work, residual, weights, .. } = self.scratch;
        let mut squares = Plane { values: taps.values.iter().map(|tap| tap * tap).collect(), ..*taps };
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
        engine.run(Op::InverseColumnFft { buffer: self.solver.coverage });
    }

    /// y − Hμ, half-transformed, into the scratch `work`.
    pub(super) fn residual(&self, engine: &mut dyn Engine, frame: &Frame, departures: &Departures) {
        let (work, outlier) = (self.scratch.work, departures.outlier_scale(frame.misfit));
        engine.run(Op::Product { left: self.spectrum, right: frame.kernel, conjugate: false, weights: None, to: work });
        engine.run(Op::Residual { work, observed: Some(frame.observed), mask: frame.mask, outlier });
    }
}
