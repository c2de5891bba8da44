//! Removing defocus that follows the depth: the photo is restored under each size, and the results are mixed.

use super::recipe::Recipe;
use super::restore;
use crate::engine::Engine;
use crate::model::depth::Layer;
use crate::model::plane::{Plane, Rect};
use crate::model::shrink::{shrunk, with_change};
use crate::model::spared::Spared;
use crate::model::support::{self, extent};
use crate::{Monitor, Picture, Result, Stage};

/// No size is quite right for any place, and a lens's disc is not even. Their errors count as noise of this strength.
pub const MISMATCH: f32 = 0.014;
/// So little fine detail comes back that the photo is shrunk until a typical disc spans about this many pixels.
const LEAST_SPAN: f32 = 9.0;

/// `spared` says where `picture` lies in the photo.
pub fn restore_layers(
    engine: &mut dyn Engine,
    picture: &Picture,
    (layers, spared): (&[Layer], &Spared),
    recipe: &Recipe,
    side: usize,
    monitor: &Monitor,
) -> Result<Picture> {
    let weight = |layer: &Layer| layer.share.sum();
    let typical = layers.iter().map(|layer| weight(layer) * extent(&layer.taps) as f32).sum::<f32>()
        / layers.iter().map(weight).sum::<f32>();
    let step = ((typical / LEAST_SPAN) as usize).max(1);
    let small = &shrunk(picture, Rect::whole(picture.width(), picture.height()), step)?;
    let mut result = small.clone();
    for (index, Layer { taps, share }) in layers.iter().enumerate() {
        monitor.report(Stage::Restore, index as f32 / layers.len() as f32)?;
        // Each later layer will take its own share from all that is there by then.
        let room = |at: usize| 1.0 - layers[index + 1..].iter().map(|later| later.share.values[at]).sum::<f32>();
        let values = share.values.iter().enumerate().map(|(at, share)| (share / room(at).max(1e-3)).min(1.0)).collect();
        let mixing = Spared { fade: Some(Plane { values, ..*share }), part: spared.part, ..Spared::default() };
        result = mixing.merge(
            &result,
            restore(engine, small, &support::shrunk(taps, 1.0 / step as f32), recipe, side, &monitor.silenced())?,
        );
    }
    monitor.report(Stage::Restore, 1.0)?;
    Ok(if step == 1 { result } else { with_change(picture, [small, &result], step) })
}
