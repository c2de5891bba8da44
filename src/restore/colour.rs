//! The last stage: no colour that the photo does not have nearby.
//!
//! A wrong kernel, a clipped light or JPEG's coarse colour all ring in each of red, green and blue by itself, which makes
//! colours that nothing in the scene had. A right kernel makes a few too, of things so small that the blur had washed them
//! out. Those stay a little pale.

use super::recipe::Recipe;
use crate::Picture;
use crate::engine::{Engine, Restoration, TileBuffers, Tiles};
use crate::model::lab::bend;

/// How far a colour may lie from the photo's, in CIELAB.
const MARGIN: f32 = 6.0;

pub fn confine(engine: &mut dyn Engine, buffers: TileBuffers, (picture, tiles): (&Picture, &Tiles), recipe: &Recipe) {
    if recipe.confines_colour && picture.channels().colours() == 3 {
        let (bend, seen) = (bend(picture.tone(), recipe.response), [tiles.first.seen.width, tiles.first.seen.height]);
        engine.restore(Restoration::Palette { buffers, bend });
        engine.restore(Restoration::Confine { buffers, bend, seen, margin: MARGIN });
    }
}
