//! The weights of one layer of a network.

use std::sync::{Arc, OnceLock};

use bytemuck::{Pod, Zeroable};

/// Numbers in one cache line.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct Line([f32; 16]);

/// A matrix and its biases. The inputs of a convolution run through its window row by row, a pixel's channels together.
#[derive(Debug)]
pub struct Layer {
    pub inputs: usize,
    pub outputs: usize,
    /// A row of `outputs` for each input, and then one of biases.
    pub numbers: Arc<Vec<f32>>,
    /// The weights as the CPU back end lays them out, once it has.
    packed: OnceLock<Vec<Line>>,
}

impl Layer {
    /// `number` is given an input and an output. The input past the last is the bias.
    pub fn from_fn(inputs: usize, outputs: usize, mut number: impl FnMut(usize, usize) -> f32) -> Self {
        let numbers = (0..(inputs + 1) * outputs).map(|at| number(at / outputs, at % outputs)).collect();
        Self { inputs, outputs, numbers: Arc::new(numbers), packed: OnceLock::new() }
    }

    pub fn weights(&self) -> &[f32] {
        &self.numbers[..self.inputs * self.outputs]
    }

    /// The weights as `lay_out` gives them the first time.
    pub fn laid_out(&self, lay_out: impl FnOnce() -> Vec<f32>) -> &[f32] {
        bytemuck::cast_slice(self.packed.get_or_init(|| bytemuck::pod_collect_to_vec(&lay_out())))
    }

    pub fn biases(&self) -> &[f32] {
        &self.numbers[self.inputs * self.outputs..]
    }
}

/// Like the value near 0, and like its root far from it: how the networks are shown numbers of any size.
#[inline(always)]
pub fn squashed(value: f32) -> f32 {
    value / (1.0 + value.abs()).sqrt()
}
