//! The second half of a turn: a least-squares step on the kernel, and the network that knows what kernels look like.
//!
//! The plain numbers here are part of that network. They bring its inputs to about ±1, and start it off near the step.

use std::sync::LazyLock;

use super::edges::Findings;
use super::hartley::{SIDE, hartley};
use crate::Result;
use crate::engine::{Engine, LayerOp, Op, Shape, faded};
use crate::model::layer::squashed;
use crate::model::plane::Plane;
use crate::model::support::normalise;
use crate::nn::Network;

static NETWORK: LazyLock<Network> =
    LazyLock::new(|| Network::built_in(include_bytes!("../../../assets/path.safetensors")));

/// Numbers that the network gives each tap.
const OUTPUTS: usize = 6;
/// The step is taken twice, damped by these shares of the edges' energy: a long one and a short one.
const DAMPINGS: [f32; 2] = [0.04, 0.35];
/// The correlations fade out over their last lags, so that the solve on a torus sees no border.
const LAG_FADE: [f32; 2] = [0.0, 8.0];

/// The long and the short step; what the long one would make of a point; and the edges' autocorrelation.
fn steps(findings: &Findings, energy: f32, window: usize) -> [Plane; 4] {
    let tapered = |lags: &Plane, bell: bool| {
        let from_middle = |at: usize| (at as f32 - (SIDE / 2) as f32) / (SIDE / 4) as f32;
        let share =
            |at: usize| faded(at, SIDE + 1, LAG_FADE) * if bell { (-0.5 * from_middle(at).powi(2)).exp() } else { 1.0 };
        let shares: Vec<f32> = (0..SIDE).map(share).collect();
        Plane::from_fn(SIDE, SIDE, |x, y| lags.at(x as isize - 1, y as isize - 1) * shares[x] * shares[y] / energy)
    };
    let autocorrelation = tapered(&findings.autocorrelation, true);
    let (curvature, slope) = (hartley(&autocorrelation), hartley(&tapered(&findings.gradient, false)));
    let solved = |right: &Plane, damping: f32| {
        hartley(&Plane::from_fn(SIDE, SIDE, |x, y| {
            right[(x, y)] / (SIDE as f32 * curvature[(x, y)].max(0.0) + damping)
        }))
    };
    let resolution = solved(&curvature.map(|value| value.max(0.0)), DAMPINGS[0]);
    [solved(&slope, DAMPINGS[0]), solved(&slope, DAMPINGS[1]), resolution, autocorrelation]
        .map(|square| square.cropped_about_middle([window; 2]))
}

/// The kernel that follows `start`, in its window, and the logarithm of the divergence from the truth that the
/// network expects of it. The window is square, and its side a multiple of 8 up to [`SIDE`].
pub fn next_kernel(engine: &mut dyn Engine, start: &Plane, findings: &Findings) -> Result<(Plane, f32)> {
    let (window, energy) = (start.width, findings.autocorrelation[(SIDE / 2 - 1, SIDE / 2 - 1)] + 1.0);
    let [long, short, resolution, near] = steps(findings, energy, window);
    let unit = 1.0 / start.values.iter().zip(&short.values).map(|(tap, step)| tap + step).fold(1e-3, f32::max);
    let scaled = |at: usize| [start, &long, &short].map(|plane| unit * plane.values[at]);
    let facts = [0.4 * (energy.ln() - 8.0), 0.7 * (unit.ln() - 3.0)];
    let inputs = |at: usize| {
        let [start, long, short] = scaled(at);
        let (resolution, near) = (resolution.values[at], near.values[at]);
        let planes = [3.0 * start, 3.0 * (start + long), 6.0 * short, 6.0 * long, 8.0 * resolution, 4.0 * near];
        planes.map(squashed).into_iter().chain(facts)
    };

    engine.prepare(Shape::holding(window, window));
    let maps = NETWORK.maps(engine);
    let numbers: Vec<f32> = (0..window * window).flat_map(inputs).collect();
    engine.run(Op::Layer(LayerOp::Upload { numbers: &numbers, to: maps[0] }));
    NETWORK.run(engine, &maps, [window; 2]);
    let outputs = engine.download(maps[0], [OUTPUTS, window * window]);
    let outputs = engine.read()?.get(outputs)?.values;
    let outputs: &[[f32; OUTPUTS]] = outputs.as_chunks().0;

    let tap = |(at, &[added, kept, to_start, to_long, to_short, _]): (usize, &[f32; OUTPUTS])| {
        let [start, long, short] = scaled(at);
        let height = start * (1.0 + to_start) + long * (0.5 + to_long) + short * (0.5 + to_short) + 0.5 * added - 0.03;
        let softplus = height.max(0.0) + (-20.0 * height.abs()).exp().ln_1p() / 20.0;
        softplus / (1.0 + (-3.0 * kept - 1.0).exp()) + 1e-9
    };
    let mut taps = Plane { width: window, height: window, values: outputs.iter().enumerate().map(tap).collect() };
    normalise(&mut taps);
    Ok((taps, 4.0 * outputs.iter().map(|said| said[OUTPUTS - 1]).sum::<f32>() / outputs.len() as f32))
}
