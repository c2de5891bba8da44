//! The layers that networks are made of. Each has a shader and a CPU twin of its name.

use super::torus::Buffer;
use crate::model::layer::Layer;

/// The channels that a convolution or a pooling can have.
pub const WIDTHS: [usize; 5] = [16, 24, 32, 48, 64];

/// A buffer as a feature map: pixels row by row, each with its channels together.
#[derive(Debug, Clone, Copy)]
pub struct Map {
    pub buffer: Buffer,
    pub width: usize,
    pub height: usize,
}

#[derive(Debug, Clone, Copy)]
pub enum LayerOp<'a> {
    /// Makes a map of numbers from the host.
    Upload { numbers: &'a [f32], to: Buffer },
    /// A 3×3 convolution with zeros outside, which keeps the count of channels. It `adds` to `to`, or else sets it
    /// through a ReLU.
    Convolve { layer: &'a Layer, from: Buffer, to: Map, adds: bool },
    /// Each 2×2 square of `from` to one pixel.
    Descend { layer: &'a Layer, from: Buffer, to: Map },
    /// Each pixel of `from` to a 2×2 square, which it `adds` to `to` or else sets.
    Ascend { layer: &'a Layer, from: Map, to: Buffer, adds: bool },
    /// Takes the mean of the map's ReLU through `layer`, and adds that to every pixel.
    Pool { layer: &'a Layer, map: Map },
}
