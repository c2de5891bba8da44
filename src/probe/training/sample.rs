//! What the restoration's network is shown of a photo, and what it should make of it, in the form that
//! `training/restorer/fit.py` reads.

use fastrand::Rng;
use half::f16;

use super::belief::Belief;
use super::occasion;
use crate::analysis::analyse;
use crate::analysis::pyramid::Pyramid;
use crate::engine::cpu::Cpu;
use crate::engine::{Buffer, Engine, Shape, Tile, Tiles};
use crate::estimate::fit::Workspace;
use crate::model::picture::Sample;
use crate::model::plane::{Plane, Rect};
use crate::model::response::Response;
use crate::restore::deconvolve;
use crate::restore::network::Inputs;
use crate::restore::recipe::Recipe;
use crate::simulate::photograph::Photograph;
use crate::simulate::random::{between, chance, normal_pair};
use crate::{Light, Monitor, Options, Picture, Result};

/// The sides of the photo in which the kernel is found, and of the sample in its middle.
const PHOTO: usize = 384;
const SIDE: usize = 208;
/// The share of the cases that are restored at one size where a single photo would have two.
const AS_A_BURST: f32 = 0.1;

/// The response that a photo is taken to have, which is seldom quite the true one.
fn response(photograph: &Photograph, random: &mut Rng) -> Response {
    let light =
        if (photograph.light == Light::Linear) != chance(random, 0.04) { Light::Linear } else { Light::Encoded };
    Response {
        light,
        contrast: (0.4 * photograph.camera.contrast + 0.14 + 0.08 * normal_pair(random)[0]).clamp(0.0, 0.6),
    }
}

/// One random sample from `photo`, which is in RGB. As floats: `scene`, the kernel's error and the hints. Then as half floats
/// eighteen planes: three each of X, the photo and R, the misfit, the detail, three of the strong hedge, one of the slight,
/// and three of the truth.
pub fn restoration(photo: &Picture, scene: usize, seed: u64) -> Result<Vec<u8>> {
    let random = &mut Rng::with_seed(seed);
    let (photograph, planes, uniform) = occasion::to_restore(photo, PHOTO, random);
    let grey = chance(random, 0.08);
    let [picture, still] = &photograph.take(&planes)?.map(|picture| if grey { picture.green() } else { picture });

    let (engine, monitor): (&mut dyn Engine, _) = (&mut Cpu::default(), &Monitor::default());
    let mut work = Workspace { engine, pyramid: Pyramid::new(picture), monitor, trace: Vec::new() };
    let analysis = analyse(work.engine, &mut work.pyramid)?;
    let Belief { taps, uncertainty, error } = Belief::random(&mut work, &analysis, (&photograph, uniform), random)?;
    let (response, noise) = (response(&photograph, random), analysis.restoration_sigma() * between(random, 0.75, 1.25));
    let usual = Recipe::new(picture, response, noise, uncertainty, &Options::default());
    let recipe = Recipe { two_sizes: usual.two_sizes && !chance(random, AS_A_BURST), ..usual };

    // At times the tile ends with the sample, as at a photo's border.
    let start = (PHOTO - SIDE) / 2;
    let margin =
        if chance(random, 0.15) { 0 } else { (taps.width.max(taps.height) / 2 + 8).next_multiple_of(2).min(start) };
    let seen = Rect { left: start - margin, top: start - margin, width: SIDE + 2 * margin, height: SIDE + 2 * margin };
    let tiles = &Tiles { first: Tile { seen, kept: seen, feather: [0; 2] }, second: None, by_columns: false, response };
    let shape = Shape::halvable(seen.width + taps.width + 7, seen.height + taps.height + 7);
    let Inputs { buffers, hints, .. } = deconvolve(engine, (picture, tiles), &taps, shape, &recipe);

    let colours = picture.channels().colours();
    let beside = if recipe.two_sizes { 1 } else { colours };
    let coloured = |buffer: Buffer, layers: usize| {
        [0, 1, 2].map(|c| (c < colours).then_some((if c < layers { buffer } else { buffers.sharp }, c)))
    };
    let sources = [
        &coloured(buffers.sharp, colours)[..],
        &coloured(buffers.photo, colours),
        &coloured(buffers.first, beside),
        &[Some((buffers.first, beside)), Some((buffers.detail, 0))],
        &coloured(buffers.blurred, colours),
        &[Some((buffers.first, beside + 1))],
    ];
    let square = |corner: usize| Rect { left: corner, top: corner, width: SIDE, height: SIDE };
    let mut planes = Vec::new();
    for source in sources.concat() {
        let ticket = source.map(|(buffer, layer)| engine.gather_layer(buffer, layer, square(margin), false));
        planes.push(ticket.map_or_else(|| Ok(Plane::zeros(SIDE, SIDE)), |ticket| engine.read()?.get(ticket))?);
    }
    planes.extend(truth(&still.cropped(square(start)), response));
    let halves = planes.iter().flat_map(|plane| &plane.values).flat_map(|&value| f16::from_f32(value).to_le_bytes());
    Ok([scene as f32, error].into_iter().chain(hints).flat_map(f32::to_le_bytes).chain(halves).collect())
}

/// `still`, which has eight bits, on the perceptual scale and in opponent colours.
fn truth(still: &Picture, response: Response) -> [Plane; 3] {
    let (curve, colours) = (response.curve(still.tone()), still.channels().colours());
    let values: Vec<f32> = still.bytes().iter().map(|byte| response.perceptual(curve.to_linear(byte.unit()))).collect();
    [[1.0, 1.0, 1.0], [1.0, 0.0, -1.0], [1.0, -2.0, 1.0]].map(|axis: [f32; 3]| {
        let length = axis.iter().map(|part| part * part).sum::<f32>().sqrt();
        Plane::from_fn(SIDE, SIDE, |x, y| {
            (0..3).map(|c| axis[c] * values[(y * SIDE + x) * colours + c % colours]).sum::<f32>() / length
        })
    })
}
