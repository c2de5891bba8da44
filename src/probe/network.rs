//! The network alone on the CPU, beside the most that the CPU can do.

use std::time::Instant;

use crate::engine::cpu::{Cpu, peak};
use crate::engine::{Patch, Shape};
use crate::model::plane::Rect;
use crate::restore::network::{self, NETWORK};
use crate::restore::tiling::USUAL_SIDE;
use crate::restore::workspace::TileWorkspace;

const RUNS: usize = 8;

/// Operations a second at best: the network's, counted as plain sums, and those of bare fused multiply-adds.
pub fn network_and_peak() -> [f64; 2] {
    let (mut cpu, shape) = (Cpu::default(), Shape { width: USUAL_SIDE, height: USUAL_SIDE });
    let buffers = TileWorkspace::new(&mut cpu, shape, 3).buffers;
    let inputs = network::Inputs::new(&mut cpu, buffers, (buffers.slopes, 3), [0.01, 0.02, 1.0, 4.0, 0.0]);
    let patch = Patch { rect: Rect::whole(shape.width, shape.height), imaginary: false };
    (0..RUNS).fold([0.0; 2], |[own, most], _| {
        let start = Instant::now();
        network::run(&mut cpu, &inputs, patch, 1.0);
        [own.max(NETWORK.operations() * shape.area() as f64 / start.elapsed().as_secs_f64()), most.max(peak())]
    })
}
