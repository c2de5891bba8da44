//! A burst's frame to the reference's tiles.

use super::state::Cpu;
use crate::engine::{Buffer, Tile, Tiles};
use crate::model::plane::Rect;
use crate::model::shot::{MISSING, Shot};

impl Cpu {
    pub(super) fn warp(&mut self, shot: &Shot<'_>, tiles: &Tiles, observed: Buffer, blurred: Buffer) {
        let view = shot.view(&tiles.each().map(|tile| tile.seen).collect::<Vec<Rect>>(), Some(MISSING));
        let in_view = |place: usize, tile: Tile| Tile {
            seen: Rect { left: 0, top: place * tile.seen.height, ..tile.seen },
            ..tile
        };
        let stacked =
            Tiles { first: in_view(0, tiles.first), second: tiles.second.map(|tile| in_view(1, tile)), ..*tiles };
        self.load(&view, &stacked, observed, blurred);
    }
}
