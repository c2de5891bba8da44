//! A whole exposure, tile by tile: to light, blur, back to stored values, noise.

use rayon::prelude::*;

use super::random::normal_pair;
use super::smear::{LANES, Smear, Window};
use crate::model::picture::{Sample, with_samples};
use crate::model::plane::{Plane, Rect, mirror};
use crate::{Picture, ToneCurve};

/// A tile's size: large against the margins that a blur adds, and small enough for the cache.
const TILE_WIDTH: usize = 16 * LANES;
const TILE_HEIGHT: usize = 192;

pub struct Exposure<'a> {
    pub sharp: &'a Picture,
    pub smear: &'a Smear,
    /// Leads from the stored values to those that are blurred.
    pub tone: ToneCurve,
    pub noise: f32,
    pub seed: u64,
}

impl Exposure<'_> {
    pub fn picture(&self) -> Picture {
        let mut blurred = self.sharp.clone();
        with_samples!(blurred.samples_mut(), values => {
            let band = TILE_HEIGHT * self.sharp.width() * self.sharp.channels().count();
            values.par_chunks_mut(band).enumerate().for_each(|(index, rows)| self.band(index * TILE_HEIGHT, rows));
        });
        blurred
    }

    fn band<S: Sample>(&self, top: usize, rows: &mut [S]) {
        let (width, count) = (self.sharp.width(), self.sharp.channels().count());
        // Each band has its own stream, so that the noise does not depend on the threads.
        let mut random: fastrand::Rng = fastrand::Rng::with_seed(self.seed).fork();
        random.seed(random.get_seed() ^ fastrand::Rng::with_seed(top as u64).u64(..));
        let mut normals = std::iter::repeat_with(|| normal_pair(&mut random)).flatten();
        for left in (0..width).step_by(TILE_WIDTH) {
            let columns = TILE_WIDTH.min(width - left);
            let tile = Rect { left, top, width: columns.next_multiple_of(LANES), height: rows.len() / (width * count) };
            let window: Window = self.smear.window(tile);
            let blur = |channel: usize| {
                let scene = with_samples!(self.sharp.samples(), values => self.scene(values, window, channel));
                self.smear.blur(&scene, window, tile)
            };
            let cover: Option<Plane> = self.sharp.channels().has_alpha().then(|| blur(count - 1));
            for channel in 0..self.sharp.channels().colours() {
                let light = blur(channel);
                for (y, row) in rows.chunks_exact_mut(width * count).enumerate() {
                    for (x, pixel) in row[left * count..].chunks_exact_mut(count).take(columns).enumerate() {
                        let cover = cover.as_ref().map_or(1.0, |cover| cover[(x, y)]);
                        if cover > 1e-6 {
                            let noise = match self.noise {
                                0.0 => 0.0,
                                sigma => sigma * normals.next().unwrap_or_default(),
                            };
                            pixel[channel] = S::nearest(self.tone.to_stored(light[(x, y)] / cover) + noise);
                        }
                    }
                }
            }
        }
    }

    /// One channel's light in a window. Colours are weighted by alpha, so hidden pixels give none.
    fn scene<S: Sample>(&self, values: &[S], window: Window, channel: usize) -> Plane {
        let (width, channels) = (self.sharp.width(), self.sharp.channels());
        let columns: Vec<usize> = (window.left..).take(window.width).map(|x| mirror(x, width)).collect();
        let mut scene = Plane::zeros(window.width, window.height);
        for (lights, y) in scene.values.chunks_exact_mut(window.width).zip(window.top..) {
            let row: &[S] = &values[mirror(y, self.sharp.height()) * width * channels.count()..];
            for (light, x) in lights.iter_mut().zip(&columns) {
                let pixel: &[S] = &row[x * channels.count()..];
                let alpha = if channels.has_alpha() { pixel[channels.colours()].unit() } else { 1.0 };
                *light =
                    alpha * if channel < channels.colours() { self.tone.to_linear(pixel[channel].unit()) } else { 1.0 };
            }
        }
        scene
    }
}
