//! The third stage: a small network, which removes grain, JPEG's blocks and the echoes of a slightly wrong kernel.

use super::admm;
use super::recipe::Recipe;
use super::workspace::TileWorkspace;
use crate::engine::{Buffer, Engine, Map, Op, Patch, Restoration, Tile, TileBuffers};
use crate::model::network::{Block, Hints, NETWORK};
use crate::model::plane::Rect;

/// The Wiener filter that turns ADMM's misfit into detail is damped by this many times w: a few times bolder than ADMM.
const DETAIL_DAMPING: f32 = 3.0;
/// Pixels beyond those that are kept, which the network sees too.
const CONTEXT: usize = 8;

/// What the first two stages leave for the network.
#[derive(Debug)]
pub struct Inputs {
    pub buffers: TileBuffers,
    pub hints: Hints,
    /// Room for its maps: one at each size, and one more at the largest.
    maps: [Buffer; 4],
}

impl Inputs {
    /// `free` is two buffers of so many `colours` that are done with. The finest maps take three layers each.
    pub fn new(
        engine: &mut dyn Engine,
        buffers: TileBuffers,
        (free, colours): ([Buffer; 2], usize),
        hints: Hints,
    ) -> Self {
        let room = if colours == 3 { free } else { [(); 2].map(|()| engine.buffer(3)) };
        Self { buffers, hints, maps: [room[0], buffers.shrinkage, buffers.fit, room[1]] }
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
    engine.restore(Restoration::Invert { kernel, roughness, offset: damping, smoothness: damping, to: inverse });
    engine.convolve(buffers.detail, inverse, buffers.detail);
}

/// What the network is shown of a tile.
pub fn patch_of(Tile { seen, kept, .. }: &Tile, imaginary: bool) -> Patch {
    let [left, top] = [kept.left - seen.left, kept.top - seen.top].map(|start| start.saturating_sub(CONTEXT) / 8 * 8);
    let right = ((kept.right() + CONTEXT).min(seen.right()) - seen.left).next_multiple_of(8);
    let bottom = ((kept.bottom() + CONTEXT).min(seen.bottom()) - seen.top).next_multiple_of(8);
    Patch { rect: Rect { left, top, width: right - left, height: bottom - top }, imaginary }
}

/// Makes this `share` of the network's change to `sharp`.
pub fn run(engine: &mut dyn Engine, inputs: &Inputs, patch: Patch, share: f32) {
    let (network, &Inputs { buffers, hints, maps: [.., spare] }) = (&*NETWORK, inputs);
    let maps = [0, 1, 2].map(|level| Map {
        buffer: inputs.maps[level],
        width: patch.rect.width >> (level + 1),
        height: patch.rect.height >> (level + 1),
    });
    let block = |engine: &mut dyn Engine, [first, second]: &Block, map: Map| {
        engine.restore(Restoration::Convolve {
            layer: first,
            from: map.buffer,
            to: Map { buffer: spare, ..map },
            ends: false,
        });
        engine.restore(Restoration::Convolve { layer: second, from: spare, to: map, ends: true });
    };
    let biases = &network.stem_biases(hints);
    engine.restore(Restoration::Stem { buffers, patch, noise: hints[0], layer: &network.stem, biases, to: maps[0] });
    for (level, (own, layer)) in network.descent.iter().enumerate() {
        block(engine, own, maps[level]);
        engine.restore(Restoration::Descend { layer, from: maps[level].buffer, to: maps[level + 1] });
    }
    network.bottom.iter().for_each(|own| block(engine, own, maps[2]));
    for ((layer, own), level) in network.ascent.iter().zip([1, 0]) {
        engine.restore(Restoration::Ascend { layer, from: maps[level + 1], to: maps[level].buffer });
        block(engine, own, maps[level]);
    }
    engine.restore(Restoration::Head { buffers, patch, layer: &network.head, from: maps[0], share });
}
