//! The third stage: a small network, which removes grain, JPEG's blocks and the echoes of a slightly wrong kernel.

use std::sync::LazyLock;

use super::admm;
use super::recipe::{Hints, Recipe};
use super::workspace::TileWorkspace;
use crate::engine::{Buffer, Engine, Op, Patch, Restoration, Tile, TileBuffers};
use crate::model::plane::Rect;
use crate::nn::Network;

pub static NETWORK: LazyLock<Network> =
    LazyLock::new(|| Network::built_in(include_bytes!("../../assets/restorer.safetensors")));

/// The Wiener filter that turns ADMM's misfit into detail is damped by this many times w: a few times bolder than ADMM.
const DETAIL_DAMPING: f32 = 3.0;
/// Pixels beyond those that are kept, which the network sees too.
const CONTEXT: usize = 8;
/// It halves a patch four times.
const ALIGNMENT: usize = 16;

/// What the first two stages leave for the network.
#[derive(Debug)]
pub struct Inputs {
    pub buffers: TileBuffers,
    pub hints: Hints,
    /// Room for its maps. The first is never written: see [`Restoration::Stem`].
    maps: Vec<Buffer>,
}

impl Inputs {
    /// `free` is two buffers of so many `colours` that are done with.
    pub fn new(
        engine: &mut dyn Engine,
        buffers: TileBuffers,
        (free, colours): ([Buffer; 2], usize),
        hints: Hints,
    ) -> Self {
        let mut free = vec![(buffers.shrinkage, 1), (buffers.fit, 1), (free[0], colours), (free[1], colours)];
        let place = |&layers: &usize| match free.iter().position(|buffer| buffer.1 >= layers) {
            Some(index) => free.remove(index).0,
            None => engine.buffer(layers),
        };
        Self { buffers, hints, maps: [buffers.sharp].into_iter().chain(NETWORK.room[1..].iter().map(place)).collect() }
    }
}

/// Works out from ADMM's misfit what the network needs to tell noise from lost detail, and both from a wrong kernel.
pub fn gather_evidence(engine: &mut dyn Engine, workspace: &TileWorkspace, recipe: &Recipe) {
    if recipe.network_share == 0.0 {
        return;
    }
    let &TileWorkspace { buffers, kernel, roughness, inverse, .. } = workspace;
    engine.run(Op::InverseColumnFft { buffer: buffers.blurred });
    engine.restore(Restoration::Misfit { buffers, clip: admm::clip(recipe) });
    let damping = DETAIL_DAMPING * recipe.weight;
    engine.restore(Restoration::Invert {
        kernel,
        roughness,
        offset: damping,
        smoothness: damping,
        sharp: false,
        to: inverse,
    });
    engine.convolve(buffers.detail, inverse, buffers.detail);
}

/// What the network is shown of a tile.
pub fn patch_of(Tile { seen, kept, .. }: &Tile, imaginary: bool) -> Patch {
    let [left, top] =
        [kept.left - seen.left, kept.top - seen.top].map(|start| start.saturating_sub(CONTEXT) / ALIGNMENT * ALIGNMENT);
    let right = ((kept.right() + CONTEXT).min(seen.right()) - seen.left).next_multiple_of(ALIGNMENT);
    let bottom = ((kept.bottom() + CONTEXT).min(seen.bottom()) - seen.top).next_multiple_of(ALIGNMENT);
    Patch { rect: Rect { left, top, width: right - left, height: bottom - top }, imaginary }
}

/// Makes this `share` of the network's change to `sharp`.
pub fn run(engine: &mut dyn Engine, inputs: &Inputs, patch: Patch, share: f32) {
    let [first, body @ .., last] = &NETWORK.nodes[..] else { unreachable!("a network has two ends") };
    let (
        &Inputs { buffers, hints: [noise, norm, linear, steps, uncertainty], ref maps, .. },
        Rect { width, height, .. },
    ) = (inputs, patch.rect);
    // Each is brought to about ±1.
    let hints = [
        (noise / 0.01).ln(),
        0.5 * (norm / 0.02).ln(),
        2.0 * linear - 1.0,
        steps / 8.0 - 1.0,
        3.0 * uncertainty.sqrt() - 1.0,
    ];
    let (to, from) = (first.map(maps[first.target], [width, height]), last.map(maps[last.source], [width, height]));
    engine.restore(Restoration::Stem { buffers, patch, noise, hints, layer: &first.layer, to });
    body.iter().for_each(|node| node.run(engine, maps, [width, height]));
    engine.restore(Restoration::Head { buffers, patch, layer: &last.layer, from, share });
}
