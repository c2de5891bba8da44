//! How noisy a photo is, read off its calmest cells.

use super::jpeg::has_been_jpeg;
use super::pyramid::{Pyramid, View, Weighting};
use super::structure::{StructureTensor, cells_of};
use crate::Result;
use crate::engine::{CELL, Cell, Engine};
use crate::model::plane::Rect;

/// The side of the region that is measured.
const SIDE: usize = 768;
/// The place of the cell that counts in the order from calm to busy, and what it reads for white noise of 1.
const FINE: (f32, f32) = (0.15, 0.82);
/// The same at half size, where the scene gets in the way more.
const COARSE: (f32, f32) = (0.04, 0.2);
/// The corners of JPEG's blocks are a sixteenth of the pixels. This share of the noise on them shows the blocks.
const BLOCKY: f32 = 0.11;
/// JPEG hides its errors from the measure, by removing the finest detail. They are about this large.
const JPEG_NOISE: f32 = 0.007;

/// Noise this faint, and this many times stronger at half size, has been smoothed, as by demosaicing or shrinking.
const SMOOTHED: [f32; 2] = [0.0018, 1.25];

/// Standard deviations of the noise in the stored luminance, where white is 1.
#[derive(Debug, Clone, Copy)]
pub struct NoiseEstimate {
    /// From pixel to pixel.
    pub fine_sigma: f32,
    /// Of the white noise that would be as much in the restoration's way. Cameras smooth their noise, and compress it.
    pub effective_sigma: f32,
    /// Whether JPEG's blocks show.
    pub compressed: bool,
    /// Whether it has been a JPEG, even one too fine for that, and so is most likely a camera's.
    pub from_camera: bool,
    /// Whether the picture only seems to be free of noise.
    pub smoothed: bool,
}

fn calm_level(cells: impl Iterator<Item = Cell>, (place, reading): (f32, f32)) -> f32 {
    let mut levels: Vec<f32> = cells.map(|cell| cell.noise_variance).filter(|&level| level > 1e-12).collect();
    levels.sort_by(f32::total_cmp);
    levels.get((levels.len() as f32 * place) as usize).map_or(0.0, |level| level.sqrt() / reading)
}

impl NoiseEstimate {
    /// The variance that does not show from pixel to pixel.
    pub fn hidden_variance(&self) -> f32 {
        self.effective_sigma * self.effective_sigma - self.fine_sigma * self.fine_sigma
    }

    /// The variance of the sensor's noise in the differences of `view`.
    pub fn variance_in(&self, view: &View) -> f32 {
        // Shrinking averages the noise; in linear light most of a photo lies where the curve is flatter than 1.
        let averaged = if view.scale < 1.0 { 0.4 * view.scale * view.scale } else { 1.0 };
        2.0 * self.fine_sigma
            * self.fine_sigma
            * averaged
            * if view.weighting.response.is_linear() && !view.weighting.levelled { 0.6 } else { 1.0 }
    }

    pub fn measure(engine: &mut dyn Engine, pyramid: &mut Pyramid<'_>, structure: &StructureTensor) -> Result<Self> {
        let region = structure.best_region(&pyramid.whole(), SIDE);
        let rect = Rect { left: region.left / CELL * CELL, top: region.top / CELL * CELL, ..region };
        let [near, far] =
            cells_of(engine, pyramid, [1.0, 0.5].map(|scale| View { rect, scale, weighting: Weighting::STORED }))?;
        let (near, far) = (near.cells, far.cells);
        let sound = || near.iter().copied().filter(|cell| cell.flaws < 0.02 && cell.noise_variance > 1e-12);
        let fine = calm_level(sound(), FINE);
        let coarse = calm_level(far.into_iter().filter(|cell| cell.flaws <= 1.0), COARSE);
        let on_seams =
            sound().map(|cell| cell.seam_variance / cell.noise_variance).sum::<f32>() / sound().count().max(1) as f32;
        let compressed = on_seams > BLOCKY && sound().count() > 100;
        log::debug!("the noise reads {fine:.5} from pixel to pixel, and {coarse:.5} at half size");
        let hidden = if compressed { JPEG_NOISE } else { 0.0 };
        let smoothed = fine < SMOOTHED[0] && coarse > SMOOTHED[1] * fine;
        Ok(Self {
            fine_sigma: fine,
            effective_sigma: fine.max(coarse.min(2.0 * fine)).hypot(hidden),
            compressed,
            from_camera: compressed || has_been_jpeg(pyramid.picture),
            smoothed,
        })
    }
}
