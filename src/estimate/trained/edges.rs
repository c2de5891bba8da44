//! The first half of a turn: from a crop and a kernel to the sharp edges, and to the kernel's normal equations.

use std::sync::LazyLock;

use super::hartley::SIDE;
use crate::Result;
use crate::engine::{BLOCK, Crop, EdgeSums, Engine, Op, Restoration, Shape, StepOp};
use crate::model::plane::Plane;
use crate::model::support::{centroid, laplacian};
use crate::nn::Network;

static NETWORK: LazyLock<Network> =
    LazyLock::new(|| Network::built_in(include_bytes!("../../../assets/edges.safetensors")));

/// The least side of a torus: that of the smallest crops in training.
const LEAST_SIDE: usize = 80;
/// The Gaussian over which the brightness that evens out the noise is averaged.
const SURROUNDINGS: f32 = 6.0;
/// Each Wiener filter is damped by a constant, and by a factor on the Laplacian's spectrum: one bold, one careful.
const WIENER: [[f32; 2]; 2] = [[0.002, 0.0015], [0.03, 0.015]];
/// From the mean of the network's output to log odds.
const LIGHT_GAIN: f32 = 4.0;

/// What a crop says, under a kernel.
#[derive(Debug)]
pub struct Findings {
    /// The autocorrelation of the trusted edges, and their correlation with the weighted residual.
    pub autocorrelation: Plane,
    pub gradient: Plane,
    /// The log odds that the blur took place in linear light.
    pub light: f32,
    /// The mean place of those edges, in the crop's pixels.
    pub focus: [f32; 2],
}

/// Looks at the engine's level plane, which is of `size` and in linear light.
pub fn examine(engine: &mut dyn Engine, size: [usize; 2], taps: &Plane) -> Result<Findings> {
    let shape = Shape::holding(size[0].max(LEAST_SIDE), size[1].max(LEAST_SIDE));
    engine.prepare(shape);
    let [linear, stored, shade, bold, careful, work, kernel, first, second, inverse] =
        [(); 10].map(|()| engine.buffer(1));
    let (crop, guesses, maps) = (Crop { linear, stored, shade }, [bold, careful], NETWORK.maps(engine));
    engine.run(Op::Brightness { to: work });
    engine.smooth(work, SURROUNDINGS, [first, second]);
    engine.run(Op::Step(StepOp::Slopes { surroundings: work, crop }));

    let (observed, roughness) = (first, second);
    engine.transform_taps(taps, work, kernel);
    engine.transform_taps(&laplacian(), work, roughness);
    engine.transform(linear, work, observed);
    for (to, [offset, smoothness]) in guesses.into_iter().zip(WIENER) {
        engine.restore(Restoration::Invert { kernel, roughness, offset, smoothness, sharp: false, to: inverse });
        engine.run(Op::Product { left: observed, right: inverse, conjugate: false, weights: None, to });
        engine.run(Op::InverseColumnFft { buffer: to });
    }
    engine.run(Op::Step(StepOp::Features { crop, guesses, unit: None, map: maps[0] }));
    NETWORK.run(engine, &maps, [shape.width, shape.height]);
    engine.run(Op::Step(StepOp::Edges { map: maps[0], guesses, to: inverse }));
    let sums = engine.sums();
    let energies = engine.blocks(inverse, Some(inverse), size.map(|side| side.div_ceil(BLOCK)));

    let (edges, residual) = (first, second);
    engine.transform(inverse, work, edges);
    engine.run(Op::Product { left: edges, right: kernel, conjugate: false, weights: None, to: work });
    engine.run(Op::InverseColumnFft { buffer: work });
    engine.run(Op::Step(StepOp::Mismatch { map: maps[0], crop, work }));
    engine.transform(work, work, residual);
    let [autocorrelation, gradient] = [(edges, bold), (residual, careful)].map(|(left, to)| {
        engine.run(Op::Product { left, right: edges, conjugate: true, weights: None, to });
        engine.window(to, [SIDE - 1; 2])
    });
    let readback = engine.read()?;
    let EdgeSums { light } = readback.get(sums)?;
    Ok(Findings {
        autocorrelation: readback.get(autocorrelation)?,
        gradient: readback.get(gradient)?,
        light: LIGHT_GAIN * light / shape.area() as f32,
        focus: centroid(&readback.get(energies)?.map(|energy| energy + 1e-6)).map(|at| (at + 0.5) * BLOCK as f32),
    })
}
