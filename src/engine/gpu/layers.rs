//! The shader, the buffers and the parameters of each layer of a network.

use super::bindings::{read, striding, update, write};
use super::shaders::*;
use super::state::Gpu;
use crate::engine::{LayerOp, Map};
use crate::model::layer::Layer;

/// The side of the square that a workgroup convolves, and the channels of it that it makes.
const CONVOLVED: usize = 16;
const CHANNELS: usize = 8;

/// The bytes of one number of a map.
pub const HALF_FLOAT: usize = 2;

/// Those of so many `channels` of a map, which does not fill its buffer.
pub fn bytes(map: Map, channels: usize) -> u64 {
    (HALF_FLOAT * map.width * map.height * channels) as u64
}

impl Gpu {
    /// Uploads a layer that is applied at each pixel of `map`.
    pub(super) fn weights(&mut self, layer: &Layer, map: Map) -> [(&'static str, Word); 5] {
        let weights = self.recorder.share(&layer.numbers);
        self.recorder.flops = 2 * (map.width * map.height) as u64 * layer.weights().len() as u64;
        params!(weights, inputs: layer.inputs, outputs: layer.outputs, width: map.width, height: map.height)
    }

    pub(super) fn record_layer(&mut self, op: LayerOp<'_>) {
        match op {
            LayerOp::Upload { numbers, to } => {
                let (count, params) =
                    (numbers.len(), params!(numbers: self.recorder.upload(numbers), count: numbers.len()));
                self.recorder.dispatch_moving(UPLOAD, &[write(to)], &params, striding(count), 6 * count as u64);
            }
            LayerOp::Convolve { layer, from, to, adds } => {
                let params = [&self.weights(layer, to)[..], &params!(adds)].concat();
                let groups = [layer.outputs / CHANNELS, to.width.div_ceil(CONVOLVED) * to.height.div_ceil(CONVOLVED)];
                let moved = bytes(to, layer.outputs) * (2 + u64::from(adds));
                self.recorder.dispatch_moving(CONVOLVE, &[read(from), update(to.buffer)], &params, groups, moved);
            }
            LayerOp::Descend { layer, from, to } => {
                let (params, moved) = (self.weights(layer, to), bytes(to, layer.inputs + layer.outputs));
                let groups = striding(to.width * to.height * layer.outputs / 4);
                self.recorder.dispatch_moving(DESCEND, &[read(from), write(to.buffer)], &params, groups, moved);
            }
            LayerOp::Ascend { layer, from, to, adds } => {
                let params = [&self.weights(layer, from)[..], &params!(adds)].concat();
                let moved = bytes(from, layer.inputs + (1 + usize::from(adds)) * layer.outputs);
                let groups = striding(from.width * from.height * layer.outputs / 4);
                self.recorder.dispatch_moving(ASCEND, &[read(from.buffer), update(to)], &params, groups, moved);
            }
            LayerOp::Pool { layer, map } => {
                let params = self.weights(layer, map);
                self.recorder.flops = 0;
                self.recorder.dispatch_moving(
                    POOL,
                    &[update(map.buffer)],
                    &params,
                    [1, 1],
                    bytes(map, 3 * layer.outputs),
                );
            }
        }
    }
}
