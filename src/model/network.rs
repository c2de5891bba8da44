//! The restoration's network as data: a U-net at a half, a quarter and an eighth of the picture's size.
//!
//! `training/network.py` is the same network in PyTorch, and writes the weights in the order in which they are read here.

use std::sync::{LazyLock, OnceLock};

use bytemuck::{Pod, Zeroable};

/// Numbers that the stem takes from each pixel, and that the head gives it.
pub const FEATURES: usize = 11;
pub const OUTPUTS: usize = 6;
/// Channels at each size.
pub const WIDTHS: [usize; 3] = [24, 32, 64];
/// What is known of the whole photo: see [`Network::stem_biases`].
pub type Hints = [f32; 4];

const STORED: &[u8] = include_bytes!("../../assets/network.f16");

pub static NETWORK: LazyLock<Network> = LazyLock::new(|| {
    let mut numbers = STORED.as_chunks().0.iter().map(|&bytes| half::f16::from_le_bytes(bytes).to_f32());
    let network = Network::from_fn(|| numbers.next().expect("the weights fill the network"));
    assert!(numbers.next().is_none(), "the network takes all the weights");
    network
});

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
    pub numbers: Vec<f32>,
    /// The weights as the CPU back end lays them out, once it has.
    packed: OnceLock<Vec<Line>>,
}

impl Layer {
    pub fn from_fn(inputs: usize, outputs: usize, number: impl FnMut() -> f32) -> Self {
        let numbers = std::iter::repeat_with(number).take((inputs + 1) * outputs).collect();
        Self { inputs, outputs, numbers, packed: OnceLock::new() }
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

/// A 3×3 convolution, a ReLU and another, added to their input.
pub type Block = [Layer; 2];

#[derive(Debug)]
pub struct Network {
    hints: Vec<f32>,
    pub stem: Layer,
    /// For the two finer sizes: a block, and the step down.
    pub descent: [(Block, Layer); 2],
    pub bottom: [Block; 2],
    /// For the same sizes, coarser first: the step up, and a block.
    pub ascent: [(Layer, Block); 2],
    pub head: Layer,
}

impl Network {
    fn from_fn(mut number: impl FnMut() -> f32) -> Self {
        let hints = std::iter::repeat_with(&mut number).take(4 * WIDTHS[0]).collect();
        let mut layer = |inputs: usize, outputs: usize| Layer::from_fn(inputs, outputs, &mut number);
        let block =
            |layer: &mut dyn FnMut(usize, usize) -> Layer, width: usize| [(); 2].map(|()| layer(9 * width, width));
        Self {
            hints,
            stem: layer(4 * FEATURES, WIDTHS[0]),
            descent: [0, 1]
                .map(|level| (block(&mut layer, WIDTHS[level]), layer(4 * WIDTHS[level], WIDTHS[level + 1]))),
            bottom: [(); 2].map(|()| block(&mut layer, WIDTHS[2])),
            ascent: [1, 0].map(|level| (layer(WIDTHS[level + 1], 4 * WIDTHS[level]), block(&mut layer, WIDTHS[level]))),
            head: layer(WIDTHS[0], 4 * OUTPUTS),
        }
    }

    /// Multiplications and additions for each pixel of a picture, if every convolution is a plain sum.
    pub fn operations(&self) -> f64 {
        let mut layers = vec![(&self.stem, 0), (&self.head, 0)];
        for (level, ((down_block, down), (up, up_block))) in
            self.descent.iter().zip(self.ascent.iter().rev()).enumerate()
        {
            layers.extend(down_block.iter().chain(up_block).map(|layer| (layer, level)));
            layers.extend([(down, level + 1), (up, level + 1)]);
        }
        layers.extend(self.bottom.as_flattened().iter().map(|layer| (layer, 2)));
        layers.into_iter().map(|(layer, level)| (2 * layer.weights().len()) as f64 / f64::from(4 << (2 * level))).sum()
    }

    /// The stem's biases, given the noise's standard deviation, ‖k‖², 1 for linear light, and the steps of ADMM.
    pub fn stem_biases(&self, [noise, norm, linear, steps]: Hints) -> [f32; WIDTHS[0]] {
        let told = [(noise / 0.01).ln(), 0.5 * (norm / 0.02).ln(), 2.0 * linear - 1.0, steps / 8.0 - 1.0];
        std::array::from_fn(|output| {
            self.stem.biases()[output]
                + (0..4).map(|hint| told[hint] * self.hints[hint * WIDTHS[0] + output]).sum::<f32>()
        })
    }
}
