//! The engines against plain maths and against each other, and what the crate's other tests share.

mod bench;
pub mod maths;
mod network;
mod restoration;
mod step;
mod twins;

use std::io::Write;

use super::gpu::{Gpu, adapter};
use super::*;
use crate::model::layer::Layer;
use crate::model::picture::Sample;
use crate::model::plane::{Plane, Rect};
use crate::model::response::Response;
use crate::{Channels, Picture, Samples};

/// Opens a GPU, a software one if need be. Without any, the test is skipped aloud; in CI it fails.
pub fn gpu() -> Option<Gpu> {
    let opened = adapter::matching(None).and_then(|candidates| Gpu::open(&candidates[0]));
    if let Err(error) = &opened {
        assert!(std::env::var_os("CI").is_none(), "CI needs a GPU adapter: {error}");
        // Written directly, because the test harness hides `eprintln!`.
        writeln!(std::io::stderr(), "SKIPPED: the shaders were NOT tested: {error}").unwrap();
    }
    opened.ok()
}

pub fn engines() -> Vec<Box<dyn Engine>> {
    let cpu: Box<dyn Engine> = Box::new(cpu::Cpu::default());
    [Some(cpu), gpu().map(|gpu| Box::new(gpu) as Box<dyn Engine>)].into_iter().flatten().collect()
}

/// The most that a number changes by, as a share, when a GPU stores it in a network's map.
pub const HALF_STEP: f32 = 1.0 / 1024.0;

/// How closely `engine` must give a network's results: to the first tolerance in full floats, and to the second in half floats.
pub fn closeness(engine: &mut dyn Engine, tolerances: [f32; 2]) -> f32 {
    tolerances[usize::from(engine.take_counters().is_some())]
}

pub fn in_halves(numbers: &[f32]) -> Vec<f32> {
    numbers.iter().map(|&number| half::f16::from_f32(number).to_f32()).collect()
}

pub fn noise(width: usize, height: usize, seed: u64) -> Plane {
    let mut random = fastrand::Rng::with_seed(seed);
    Plane::from_fn(width, height, |_, _| random.f32())
}

/// Overlapping discs of all sizes and colours, as in a dead-leaves model of natural pictures.
pub fn leaves(width: usize, height: usize, seed: u64) -> Picture {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut samples = vec![128_u8; width * height * 3];
    for _ in 0..width * height / 90 {
        let (cx, cy, radius) =
            (random.f32() * width as f32, random.f32() * height as f32, 3.0 / (random.f32() + 0.02).sqrt());
        let grey = random.u8(30..190);
        let colour = [(); 3].map(|()| grey + random.u8(..40));
        for y in (cy - radius).max(0.0) as usize..((cy + radius) as usize + 1).min(height) {
            for x in (cx - radius).max(0.0) as usize..((cx + radius) as usize + 1).min(width) {
                if (x as f32 - cx).hypot(y as f32 - cy) < radius {
                    samples[3 * (y * width + x)..][..3].copy_from_slice(&colour);
                }
            }
        }
    }
    Picture::new(width, height, Channels::Rgb, Samples::U8(samples)).unwrap()
}

/// Pictures of every depth and kind, with clipped and transparent pixels.
fn pictures(width: usize, height: usize) -> Vec<Picture> {
    let kinds = [Channels::Rgb, Channels::GreyAlpha, Channels::Rgba, Channels::Grey];
    let picture = |(index, channels): (usize, Channels)| {
        let values = noise(width * channels.count(), height, 9).values.into_iter().map(|value| 1.2 * value - 0.15);
        let samples = match index {
            0 | 3 => Samples::U8(values.map(u8::nearest).collect()),
            1 => Samples::U16(values.map(u16::nearest).collect()),
            _ => Samples::F32(values.collect()),
        };
        Picture::new(width, height, channels, samples).unwrap()
    };
    kinds.into_iter().enumerate().map(picture).collect()
}

/// Random weights, which keep values at about their size.
fn layer(inputs: usize, outputs: usize, seed: u64) -> Layer {
    let mut random = fastrand::Rng::with_seed(seed);
    Layer::from_fn(inputs, outputs, |_, _| 3.0 * (random.f32() - 0.5) / (inputs as f32).sqrt())
}

/// Fills the first layer of `buffer`, or the first three, with the planes of each part. Beyond them it fades.
fn fill(engine: &mut dyn Engine, buffer: Buffer, parts: [&[Plane]; 2]) {
    let (width, height, layers) = (parts[0][0].width, parts[0][0].height, parts[0].len());
    let samples = parts
        .iter()
        .flat_map(|planes| (0..width * height * layers).map(move |at| planes[at % layers].values[at / layers]));
    let channels = if layers == 1 { Channels::Grey } else { Channels::Rgb };
    let picture = Picture::new(width, 2 * height, channels, Samples::F32(samples.collect())).unwrap();
    let tile = |top| {
        let rect = Rect { left: 0, top, width, height };
        Tile { seen: rect, kept: rect, feather: [0; 2] }
    };
    let tiles = Tiles { first: tile(0), second: Some(tile(height)), by_columns: false, response: Response::ENCODED };
    let observed = engine.buffer(layers);
    engine.run(Op::Load { picture: &picture, tiles: &tiles, observed, blurred: buffer });
}

/// A buffer of one layer whose two parts are `parts`.
fn buffer_of(engine: &mut dyn Engine, parts: [&Plane; 2]) -> Buffer {
    let buffer = engine.buffer(1);
    fill(engine, buffer, parts.map(std::slice::from_ref));
    buffer
}

/// Both parts of the first layer of a buffer in space.
fn parts_of(engine: &mut dyn Engine, buffer: Buffer, Shape { width, height }: Shape) -> [Plane; 2] {
    [false, true].map(|imaginary| {
        let part = engine.gather(buffer, [0, 0], [width, height], imaginary);
        engine.read().unwrap().get(part).unwrap()
    })
}

#[track_caller]
pub fn assert_close(actual: &[f32], expected: &[f32], tolerance: f32, what: &str) {
    assert_eq!(actual.len(), expected.len(), "{what}");
    let scale =
        expected.iter().filter(|value| **value > 0.5 * UNSEEN).fold(0.0_f32, |most, value| most.max(value.abs()));
    for (index, (a, b)) in actual.iter().zip(expected).enumerate() {
        assert!((a - b).abs() <= tolerance * scale, "{what}: value {index} is {a}, not {b} (largest {scale})");
    }
}
