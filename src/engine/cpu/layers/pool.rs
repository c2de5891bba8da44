//! A network's look at the whole of a map.

use crate::engine::Map;
use crate::engine::cpu::state::Cpu;
use crate::model::layer::Layer;
use crate::vectors::add_scaled;

impl Cpu {
    pub(super) fn pool(&mut self, layer: &Layer, map: Map) {
        let ([written], []) = self.buffers.borrow([map.buffer], []);
        let (channels, pixels) = (layer.outputs, map.width * map.height);
        let numbers: &mut [f32] = &mut bytemuck::cast_slice_mut(written)[..pixels * channels];
        let (mut sums, mut terms) = (vec![0.0_f32; channels], layer.biases().to_vec());
        for pixel in numbers.chunks_exact(channels) {
            sums.iter_mut().zip(pixel).for_each(|(sum, value)| *sum += value.max(0.0));
        }
        for (sum, weights) in sums.into_iter().zip(layer.weights().chunks_exact(channels)) {
            terms.iter_mut().zip(weights).for_each(|(term, weight)| *term += sum / pixels as f32 * weight);
        }
        numbers.chunks_exact_mut(channels).for_each(|pixel| add_scaled(pixel, 1.0, &terms));
    }
}
