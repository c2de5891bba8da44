//! A network as a list of layers that read and write numbered maps. `training/nn/network.py` runs the same list.

mod file;
mod perceptron;
#[cfg(test)]
pub mod tests;

pub use self::perceptron::Perceptron;
use crate::engine::{Buffer, Engine, LayerOp, Map, Op};
use crate::model::layer::Layer;

/// See [`LayerOp`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Convolve { adds: bool },
    Descend,
    Ascend { adds: bool },
    Pool,
}

/// A layer in its place.
#[derive(Debug)]
pub struct Node {
    pub kind: Kind,
    pub layer: Layer,
    pub source: usize,
    pub target: usize,
    /// How often the input has been halved for the coarser of its maps.
    halvings: usize,
}

/// Its input is map 0, and its output is the last node's target.
#[derive(Debug)]
pub struct Network {
    pub nodes: Vec<Node>,
    /// For each map, the layers of a buffer that hold it when the input is as large as the torus.
    pub room: Vec<usize>,
}

impl Node {
    /// The coarser of its maps, in `buffer`, for an input of this size.
    pub fn map(&self, buffer: Buffer, [width, height]: [usize; 2]) -> Map {
        Map { buffer, width: width >> self.halvings, height: height >> self.halvings }
    }

    /// `maps` has a buffer for each map. Every halving of the input's `size` must be even.
    pub fn run(&self, engine: &mut dyn Engine, maps: &[Buffer], size: [usize; 2]) {
        let (layer, from, to) = (&self.layer, maps[self.source], maps[self.target]);
        engine.run(Op::Layer(match self.kind {
            Kind::Convolve { adds } => LayerOp::Convolve { layer, from, to: self.map(to, size), adds },
            Kind::Descend => LayerOp::Descend { layer, from, to: self.map(to, size) },
            Kind::Ascend { adds } => LayerOp::Ascend { layer, from: self.map(from, size), to, adds },
            Kind::Pool => LayerOp::Pool { layer, map: self.map(to, size) },
        }));
    }
}

impl Network {
    /// One of the files that are compiled in, which the tests have read.
    pub fn built_in(file: &[u8]) -> Self {
        Self::read(file).unwrap_or_else(|cause| panic!("the built-in weights are damaged: {cause}"))
    }

    /// New buffers for all its maps.
    pub fn maps(&self, engine: &mut dyn Engine) -> Vec<Buffer> {
        self.room.iter().map(|&layers| engine.buffer(layers)).collect()
    }

    /// Runs every node: see [`Node::run`].
    pub fn run(&self, engine: &mut dyn Engine, maps: &[Buffer], size: [usize; 2]) {
        self.nodes.iter().for_each(|node| node.run(engine, maps, size));
    }

    /// Multiplications and additions for each pixel of the input, if every convolution is a plain sum.
    pub fn operations(&self) -> f64 {
        let each = |node: &Node| (2 * node.layer.weights().len()) as f64 / f64::from(1 << (2 * node.halvings));
        self.nodes.iter().filter(|node| node.kind != Kind::Pool).map(each).sum()
    }
}
