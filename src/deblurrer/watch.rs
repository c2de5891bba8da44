//! Holding the brightness of each restored tile against that of the photo.
//!
//! Removing a blur moves light about and makes none. A tile that comes back far darker or brighter is a sign of a faulty
//! device, but no proof: light that is gathered into a clipped lamp is lost too.

use crate::engine::{Buffer, Engine, LEAST_ALPHA, Op, Query, Readback, Receipt, Restoration, Shape, Task, Tile, Tiles};
use crate::model::picture::{Sample, with_samples};
use crate::{Counters, Picture, Result};

/// The pixels of a tile that are looked at, and the fewest of them that must be visible and kept.
const POINTS: usize = 512;
const LEAST_POINTS: usize = 48;
/// A tile's mean may change by this factor, and then by this share of white.
const FACTOR: f32 = 1.3;
const SLACK: f32 = 0.01;

/// The mean of a restored tile, and the least and the most that was expected.
#[derive(Debug, Clone, Copy)]
struct Mean {
    found: f32,
    expected: [f32; 2],
}

/// The means of all the tiles of a job.
#[derive(Debug, Default)]
pub struct Means(Vec<Mean>);

impl Means {
    pub fn are_as_expected(&self) -> bool {
        self.0.iter().all(|Mean { found, expected: [least, most] }| (least..=most).contains(&found))
    }

    /// Whether another back end has found the same, whatever was expected.
    pub fn agree_with(&self, other: &Self) -> bool {
        self.0.len() == other.0.len() && self.0.iter().zip(&other.0).all(|(a, b)| (a.found - b.found).abs() < SLACK)
    }
}

/// Places in what a tile sees. They are random, so that no pattern in the photo keeps step with them.
fn points(tile: &Tile) -> impl Iterator<Item = [usize; 2]> + use<> {
    let (mut random, sides) = (fastrand::Rng::with_seed(1), [tile.seen.width, tile.seen.height]);
    (0..POINTS).map(move |_| sides.map(|side| random.u32(..side as u32) as usize))
}

/// Of a pixel that is visible.
fn brightness(picture: &Picture, x: usize, y: usize) -> Option<f32> {
    let (channels, colours) = (picture.channels().count(), picture.channels().colours());
    with_samples!(picture.samples(), samples => {
        let pixel = &samples[(y * picture.width() + x) * channels..][..channels];
        let sum: f32 = pixel[..colours].iter().map(|sample| sample.unit().clamp(0.0, 1.0)).sum();
        pixel.get(colours).is_none_or(|alpha| alpha.unit() >= LEAST_ALPHA).then_some(sum / colours as f32)
    })
}

/// The [`points`] of a tile that count, as places in the picture.
fn kept_points(tile: Tile) -> impl Iterator<Item = Option<[usize; 2]>> {
    let Tile { seen, kept, .. } = tile;
    let is_kept =
        move |&[x, y]: &[usize; 2]| (kept.left..kept.right()).contains(&x) && (kept.top..kept.bottom()).contains(&y);
    points(&tile).map(move |[x, y]| Some([seen.left + x, seen.top + y]).filter(is_kept))
}

/// An engine that notes what goes into each tile and what comes out.
pub struct Watched<'a> {
    engine: &'a mut dyn Engine,
    /// The brightness at the [`points`] of the tiles at hand, as first loaded: in a burst, from the reference frame.
    loaded: Vec<Vec<Option<f32>>>,
    /// Tiles that may not have arrived yet, each with the range that is expected of its mean.
    stored: Vec<(Tile, [f32; 2])>,
    means: Means,
}

impl<'a> Watched<'a> {
    /// Runs `work` on `engine`.
    pub fn run<T>(engine: &'a mut dyn Engine, work: impl FnOnce(&mut dyn Engine) -> Result<T>) -> Result<(T, Means)> {
        let mut watched = Self::new(engine);
        Ok((work(&mut watched)?, watched.means))
    }

    fn new(engine: &'a mut dyn Engine) -> Self {
        Self { engine, loaded: Vec::new(), stored: Vec::new(), means: Means::default() }
    }
}

impl Engine for Watched<'_> {
    fn prepare(&mut self, shape: Shape) {
        self.loaded.clear();
        self.engine.prepare(shape);
    }

    fn move_to(&mut self, shape: Shape) {
        self.engine.move_to(shape);
    }

    fn buffer(&mut self, layers: usize) -> Buffer {
        self.engine.buffer(layers)
    }

    fn run(&mut self, op: Op<'_>) {
        self.engine.run(op);
        if let (Op::Load { picture, tiles, .. }, true) = (op, self.loaded.is_empty()) {
            let look = |tile: Tile| {
                points(&tile).map(|[x, y]| brightness(picture, tile.seen.left + x, tile.seen.top + y)).collect()
            };
            self.loaded = tiles.each().map(look).collect();
        }
    }

    fn restore(&mut self, op: Restoration<'_>) {
        self.engine.restore(op);
    }

    fn query(&mut self, query: Query) -> Receipt {
        self.engine.query(query)
    }

    fn read(&mut self) -> Result<Readback> {
        self.engine.read()
    }

    fn side_by_side(&mut self, count: usize, task: &Task<'_>) {
        let watch = |index: usize, engine: &mut dyn Engine| {
            let mut watched = Watched::new(engine);
            task(index, &mut watched);
            (watched.stored, watched.means)
        };
        for (stored, means) in self.engine.each(count, watch) {
            self.stored.extend(stored);
            self.means.0.extend(means.0);
        }
    }

    fn store(&mut self, sharp: Buffer, tiles: &Tiles, picture: &Picture) {
        for (tile, loaded) in tiles.each().zip(self.loaded.drain(..)) {
            let mut values: Vec<f32> =
                kept_points(tile).zip(loaded).filter_map(|(place, value)| place.and(value)).collect();
            let count = values.len();
            if count >= LEAST_POINTS {
                // Once the trails of lamps are gone, the mean comes near what the median was.
                let mean = values.iter().sum::<f32>() / count as f32;
                let median = *values.select_nth_unstable_by(count / 2, f32::total_cmp).1;
                self.stored.push((tile, [mean.min(median) / FACTOR - SLACK, mean.max(median) * FACTOR + SLACK]));
            }
        }
        self.engine.store(sharp, tiles, picture);
    }

    fn deliver(&mut self, picture: &mut Picture, last: bool) -> Result<()> {
        self.engine.deliver(picture, last)?;
        for (tile, expected) in self.stored.extract_if(.., |_| last) {
            let values: Vec<f32> = kept_points(tile).flatten().filter_map(|[x, y]| brightness(picture, x, y)).collect();
            self.means.0.push(Mean { found: values.iter().sum::<f32>() / values.len() as f32, expected });
        }
        Ok(())
    }

    fn take_counters(&mut self) -> Option<Counters> {
        self.engine.take_counters()
    }
}
