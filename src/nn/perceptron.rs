//! A network of a few dozen inputs and one hidden layer. It sees no pixels, so it runs on the host.

use safetensors::SafeTensors;

use super::file::layer;
use crate::model::layer::Layer;

#[derive(Debug)]
pub struct Perceptron {
    hidden: Layer,
    /// It takes the hidden units, and then the inputs.
    last: Layer,
}

fn applied(layer: &Layer, inputs: &[f32]) -> Vec<f32> {
    assert_eq!(inputs.len(), layer.inputs, "the weights are for other inputs");
    let sum = |output: usize| {
        inputs.iter().zip(layer.weights().chunks(layer.outputs)).map(|(input, row)| input * row[output]).sum::<f32>()
    };
    layer.biases().iter().enumerate().map(|(output, bias)| bias + sum(output)).collect()
}

impl Perceptron {
    /// One of the files that are compiled in, which the tests have read.
    pub fn built_in(file: &[u8]) -> Self {
        let read = |index: usize| layer(&SafeTensors::deserialize(file)?, index, 1);
        let [hidden, last] =
            [0, 1].map(|index| read(index).unwrap_or_else(|cause| panic!("the built-in weights are damaged: {cause}")));
        Self { hidden, last }
    }

    pub fn run(&self, inputs: &[f32]) -> Vec<f32> {
        let hidden: Vec<f32> = applied(&self.hidden, inputs).into_iter().map(f32::tanh).collect();
        applied(&self.last, &[&hidden, inputs].concat())
    }
}
