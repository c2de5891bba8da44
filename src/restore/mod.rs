//! Removing a known blur, tile by tile.

pub mod admm;
pub mod tiling;

use self::admm::{Admm, Tuning};
use self::tiling::Tiling;
use crate::engine::{Engine, Tiles};
use crate::model::plane::Plane;
use crate::tune as t;
use crate::{Light, Monitor, Picture, Result, Stage};

impl Tuning {
    pub fn new(noise: f32, strength: f32) -> Self {
        let weight: f32 = (t("wmin", 4e-5) + t("wn", 10.0) * noise * noise) / (strength * strength);
        Self { noise, weight, iterations: t("rits", 22.0) as usize }
    }
}

/// `picture` without the blur `taps`, in tiles on a torus of at most `side`.
pub fn restore(
    engine: &mut dyn Engine,
    picture: &Picture,
    taps: &Plane,
    light: Light,
    tuning: Tuning,
    side: usize,
    monitor: &Monitor,
) -> Result<Picture> {
    let Tiling { shape, tiles } = Tiling::new([picture.width(), picture.height()], [taps.width, taps.height], side);
    let mut admm: Admm = Admm::new(engine, shape, picture.channels().colours());
    admm.set_kernel(engine, taps);
    let mut result: Picture = picture.clone();
    for (index, pair) in tiles.chunks(2).enumerate() {
        monitor.report(Stage::Restore, (2 * index) as f32 / tiles.len() as f32)?;
        let tiles: Tiles = Tiles { first: pair[0], second: pair.get(1).copied(), light };
        admm.restore(engine, picture, &tiles, tuning);
        engine.store(admm.fields.sharp, &tiles, &mut result)?;
    }
    engine.finish(&mut result)?;
    monitor.report(Stage::Restore, 1.0)?;
    Ok(result)
}
