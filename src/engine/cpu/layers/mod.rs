//! Each layer of a network to its twin.

mod ascend;
mod convolve;
mod descend;
mod pool;

use super::state::Cpu;
use crate::engine::{Buffer, LayerOp};

impl Cpu {
    pub(super) fn layer(&mut self, op: LayerOp<'_>) {
        match op {
            LayerOp::Upload { numbers, to } => {
                let ([map], []) = self.buffers.borrow([to], []);
                bytemuck::cast_slice_mut(map)[..numbers.len()].copy_from_slice(numbers);
            }
            LayerOp::Convolve { layer, from, to, adds } => self.convolve(layer, from, to, adds),
            LayerOp::Descend { layer, from, to } => self.descend(layer, from, to),
            LayerOp::Ascend { layer, from, to, adds } => self.ascend(layer, from, to, adds),
            LayerOp::Pool { layer, map } => self.pool(layer, map),
        }
    }

    pub(super) fn download(&mut self, map: Buffer, count: usize) {
        let ([], [map]) = self.buffers.borrow([], [map]);
        self.reported.extend_from_slice(&bytemuck::cast_slice(map)[..count]);
    }
}
