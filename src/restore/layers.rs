//! Restoring regions, each under a blur of its own.

use super::Subject;
use super::recipe::Recipe;
use crate::engine::Engine;
use crate::model::blur::Blur;
use crate::model::field::Treatment;
use crate::{Options, Picture, Report, Result};

/// A layer is restored this far beyond where it shows, besides its kernel's window.
const MARGIN: usize = 24;

/// The photo with each layer's change, which is worked out only where it shows.
pub fn restore(
    engine: &mut dyn Engine,
    original: &Picture,
    options: &Options,
    report: &Report,
    side: usize,
) -> Result<Picture> {
    let (size, mut result) = ([original.width(), original.height()], original.clone());
    let (first, hidden) = (report.as_field(size)?, report.spared.hide(original)?);
    let picture = hidden.as_ref().unwrap_or(original);
    for (index, layer) in std::iter::once(&first).chain(&first.layers).enumerate() {
        let Some(Treatment { response, uncertainty, spared }) = &layer.treatment else { continue };
        let (Some(reach), [width, height]) = (spared.reach(size), layer.blur.window(size)) else { continue };
        let rect = reach.grown(width.max(height) + MARGIN, size).out_to_blocks();
        let blur = match &layer.blur {
            // A field has no place for a kernel's colours.
            Blur::Kernel(_) if index == 0 => report.blur(),
            blur if !blur.varies() || [rect.width, rect.height] == size => blur.clone(),
            _ => layer.part(rect, [rect.width, rect.height])?.blur,
        };
        let recipe = &Recipe::new(picture, *response, report.noise, *uncertainty, options);
        let monitor = &options.monitor.for_part(index, 1 + first.layers.len());
        let restored = super::restore(engine, Subject::photo(&picture.cropped(rect), &blur), recipe, side, monitor)?;
        spared.add_change(&mut result, original, &restored, rect);
    }
    Ok(result)
}
