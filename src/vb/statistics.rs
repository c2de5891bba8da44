//! The sums over μ and C that the updates of k and λ need, and the free energy.

use super::departures::Departures;
use super::qp::Quadratic;
use super::scene::{Frame, Scene, Scratch};
use super::schedule::Schedule;
use super::turn::Round;
use crate::Result;
use crate::engine::{
    Buffer, Engine, Gain, Op, PosteriorSums, Readback, ResidualSums, ReweightSums, SpectrumSums, Ticket,
};
use crate::model::plane::Plane;

/// What one turn found, frame by frame through all scenes.
#[derive(Debug, Default)]
pub struct Statistics {
    /// Each kernel's cost, if the kernels were wanted, and the λ that it is to be divided by.
    pub costs: Vec<(Quadratic, f32)>,
    /// (‖y − Hμ‖² + Σ‖k̄‖²C)/n.
    pub noise_variances: Vec<f32>,
    /// 0 if it was not wanted.
    pub free_energy: f32,
}

/// One scene's sums, on their way from the engine.
#[derive(Debug)]
pub struct Pending {
    prior: Option<Ticket<PosteriorSums>>,
    frames: Vec<PendingFrame>,
}

#[derive(Debug)]
struct PendingFrame {
    variance: Ticket<ReweightSums>,
    residual: Ticket<ResidualSums>,
    spectrum: Ticket<SpectrumSums>,
    /// Unless the frame has kept it.
    whitening: Option<Ticket<Plane>>,
    /// Wᵀ(y − Wk), and WᵀW by lag.
    programme: Option<[Ticket<Plane>; 2]>,
    /// Each tap's cⱼ.
    diagonal: Option<Ticket<Plane>>,
}

/// Asks for the sums of a scene whose μ has just been updated.
pub fn request(
    engine: &mut dyn Engine,
    scene: &Scene,
    kernels: &[Plane],
    schedule: &Schedule<'_>,
    round: Round,
) -> Pending {
    let Scratch { work, residual, weights, unit, data_gradient: spare, .. } = scene.scratch;
    let posterior = Op::Posterior { solver: scene.solver, belief: schedule.belief(), costs: false };
    let correlate = |engine: &mut dyn Engine, left: Buffer, right: Buffer, size: [usize; 2]| {
        engine.run(Op::Product { left, right, conjugate: true, weights: Some(weights), to: work });
        engine.window(work, size)
    };
    let mean = scene.spectrum;
    let prior = round.wants_free_energy.then(|| {
        engine.run(posterior);
        engine.sums()
    });
    let frames = scene.frames.iter().zip(kernels).map(|(frame, taps)| {
        let size = [taps.width, taps.height];
        let lags = size.map(|side| 2 * side - 1);
        scene.residual(engine, frame, &schedule.departures);
        engine.run(Op::Filter { work, by: mean, gain: Gain::Weighted(weights) });
        PendingFrame {
            variance: engine.sums(),
            residual: engine.sums(),
            spectrum: engine.sums(),
            programme: round.wants_kernels.then(|| [engine.window(work, size), correlate(engine, mean, mean, lags)]),
            whitening: frame.whitening.is_none().then(|| correlate(engine, unit, unit, lags)),
            diagonal: (round.wants_kernels && !schedule.departures.pooled_variance).then(|| {
                engine.run(posterior);
                engine.transform(work, work, spare);
                engine.transform(frame.mask, work, residual);
                correlate(engine, residual, spare, size)
            }),
        }
    });
    Pending { prior, frames: frames.collect() }
}

/// Waits once for the sums of all `scenes`.
pub fn receive(
    engine: &mut dyn Engine,
    scenes: &mut [Scene],
    kernels: &[Plane],
    pending: Vec<Pending>,
    departures: &Departures,
) -> Result<Statistics> {
    let readback = engine.read()?;
    let (mut found, mut kernels) = (Statistics::default(), kernels.iter());
    for (scene, pending) in scenes.iter_mut().zip(pending) {
        let mut free_energy = pending.prior.map(|sums| readback.get(sums)).transpose()?.map(|sums| sums.prior_cost);
        for ((frame, pending), taps) in scene.frames.iter_mut().zip(pending.frames).zip(&mut kernels) {
            let (quadratic, learned) = receive_frame(&readback, pending, frame, taps, departures)?;
            free_energy =
                free_energy.map(|sum| sum + frame.count * (learned / frame.noise_variance + frame.noise_variance.ln()));
            found.costs.extend(quadratic.map(|quadratic| (quadratic, learned + 1e-12)));
            found.noise_variances.push(learned);
        }
        found.free_energy += free_energy.unwrap_or(0.0);
    }
    Ok(found)
}

/// The cost of a frame's kernel, and the λ that its residual speaks for.
fn receive_frame(
    readback: &Readback,
    pending: PendingFrame,
    frame: &mut Frame,
    taps: &Plane,
    departures: &Departures,
) -> Result<(Option<Quadratic>, f32)> {
    let variance = readback.get(pending.variance)?.variance;
    frame.misfit = readback.get(pending.residual)?.misfit / frame.count;
    let whitening = match pending.whitening {
        Some(ticket) => readback.get(ticket)?,
        None => frame.whitening.take().expect("what was not asked for was kept"),
    };
    let whitened = whitening.convolved(taps);
    let learned = (readback.get(pending.spectrum)?.weighted_energy + variance * whitened.dot(taps)) / frame.count;
    let quadratic = pending.programme.map(|[downhill, lags]| -> Result<Quadratic> {
        let mut quadratic =
            Quadratic { downhill: readback.get(downhill)?, lags: readback.get(lags)?, diagonal: Vec::new() };
        if let Some(diagonal) = pending.diagonal {
            quadratic.diagonal = readback.get(diagonal)?.values;
            let terms = quadratic.diagonal.iter().zip(&taps.values);
            quadratic.downhill.values.iter_mut().zip(terms).for_each(|(slope, (c, tap))| *slope -= c * tap);
        } else {
            quadratic.downhill.add(-variance, &whitened);
            quadratic.lags.add(variance, &whitening);
        }
        departures.smooth(&mut quadratic, taps, learned);
        Ok(quadratic)
    });
    frame.whitening = (departures.spectrum.texture == 0.0).then_some(whitening);
    Ok((quadratic.transpose()?, learned))
}
