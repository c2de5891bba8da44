//! The shader, the buffers and the parameters of each operation of the trained step.

use super::bindings::{read, striding, update, write};
use super::command::{Access, Slot};
use super::shaders::*;
use super::state::Gpu;
use crate::engine::{Crop, StepOp, Sum};

impl Gpu {
    pub(super) fn record_step(&mut self, op: StepOp) {
        let (all, [width, height]) = (striding(self.shape.area()), self.level);
        match op {
            StepOp::Slopes { surroundings, crop: Crop { linear, stored, shade } } => {
                let bindings =
                    [(Slot::Level, Access::Read), read(surroundings), write(linear), write(stored), write(shade)];
                self.recorder.dispatch(SLOPES, &bindings, &params!(width, height), all);
                self.leave(Sum::Space, all);
            }
            StepOp::Features { crop: Crop { linear, stored, shade }, guesses: [bold, careful], unit, map } => {
                let bindings = [read(linear), read(stored), read(shade), read(bold), read(careful), write(map)];
                self.recorder.dispatch(FEATURES, &bindings, &params!(unit), all);
            }
            StepOp::Edges { map, guesses: [bold, careful], unit, to } => {
                self.recorder.dispatch(EDGES, &[read(map), read(bold), read(careful), write(to)], &params!(unit), all);
                self.leave(Sum::Space, all);
            }
            StepOp::Mismatch { map, crop, unit, work } => {
                let bindings = [read(map), read(crop.linear), read(crop.stored), update(work)];
                self.recorder.dispatch(MISMATCH, &bindings, &params!(width, height, unit), all);
            }
        }
    }
}
