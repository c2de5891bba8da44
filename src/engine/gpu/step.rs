//! The shader, the buffers and the parameters of each operation of the trained step.

use super::bindings::{read, striding, update, write};
use super::command::{Access, Slot};
use super::layers::HALF_FLOAT;
use super::shaders::*;
use super::state::Gpu;
use crate::engine::{Crop, STEP_INPUTS, STEP_OUTPUTS, StepOp, Sum};

impl Gpu {
    pub(super) fn record_step(&mut self, op: StepOp) {
        let (all, [width, height]) = (striding(self.shape.area()), self.level);
        // So many passes over a buffer, and one over a map of so many channels.
        let area = self.shape.area();
        let moved = |passes: usize, channels: usize| (area * (8 * passes + HALF_FLOAT * channels)) as u64;
        match op {
            StepOp::Slopes { surroundings, crop: Crop { linear, stored, shade } } => {
                let bindings =
                    [(Slot::Level, Access::Read), read(surroundings), write(linear), write(stored), write(shade)];
                self.recorder.dispatch(SLOPES, &bindings, &params!(width, height), all);
                self.leave(Sum::Norm, all);
                self.recorder.dispatch(TOTAL, &[], &params!(partials: all[0]), [1, 1]);
            }
            StepOp::Features { crop: Crop { linear, stored, shade }, guesses: [bold, careful], unit, map } => {
                let bindings = [read(linear), read(stored), read(shade), read(bold), read(careful), write(map)];
                let params = params!(unit: unit.unwrap_or(0.0));
                self.recorder.dispatch_moving(FEATURES, &bindings, &params, all, moved(5, STEP_INPUTS));
            }
            StepOp::Edges { map, guesses: [bold, careful], to } => {
                let bindings = [read(map), read(bold), read(careful), write(to)];
                self.recorder.dispatch_moving(EDGES, &bindings, &params!(unused: 0), all, moved(3, STEP_OUTPUTS));
                self.leave(Sum::Space, all);
            }
            StepOp::Mismatch { map, crop, work } => {
                let bindings = [read(map), read(crop.linear), read(crop.stored), update(work)];
                self.recorder.dispatch_moving(
                    MISMATCH,
                    &bindings,
                    &params!(width, height),
                    all,
                    moved(4, STEP_OUTPUTS),
                );
            }
        }
    }
}
