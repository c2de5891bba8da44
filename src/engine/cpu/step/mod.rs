//! Each operation of the trained step to its twin.

mod edges;
mod features;
mod mismatch;
mod slopes;

use super::lanes::*;
use super::state::Cpu;
use super::transpose::transpose;
use crate::engine::{STEP_OUTPUTS, StepOp, Sum, unit};

impl Cpu {
    pub(super) fn step(&mut self, op: StepOp) {
        let own = unit(self.sum(Sum::Norm));
        match op {
            StepOp::Slopes { surroundings, crop } => self.slopes(surroundings, crop),
            StepOp::Features { crop, guesses, unit, map } => self.features(crop, guesses, unit.unwrap_or(own), map),
            StepOp::Edges { map, guesses, to } => self.edges(map, guesses, own, to),
            StepOp::Mismatch { map, crop, work } => self.mismatch(map, crop, own, work),
        }
    }
}

/// Each of the network's outputs, for the eight pixels of its `map` from `first` on.
#[inline(always)]
fn outputs<S: Simd>(simd: S, map: &[Pack], first: usize) -> [Real<S>; STEP_OUTPUTS] {
    let pixels: &[[f32; STEP_OUTPUTS]] = &bytemuck::cast_slice(map)[first..][..LANES];
    let (mut rows, mut columns) = ([Pack::default(); LANES], [Pack::default(); LANES]);
    rows.iter_mut().zip(pixels).for_each(|(row, pixel)| row.re = *pixel);
    transpose(simd, &rows, &mut columns);
    let mut outputs = [Real::splat(simd, 0.0); STEP_OUTPUTS];
    for at in 0..STEP_OUTPUTS {
        outputs[at] = columns[at].part(simd, false);
    }
    outputs
}

/// The share that an output stands for, in both parts.
#[inline(always)]
fn gate<S: Simd>(output: Real<S>) -> Pair<S> {
    let outputs: [f32; LANES] = output.into();
    Pair::both(Real::load_array(output.simd, outputs.map(|output| 1.0 / (1.0 + (-2.0 * output - 1.0).exp()))))
}
