//! What the network is shown of a case, and what it should make of it, in the form that `training/restorer/fit.py` reads.

use super::case::Case;
use crate::engine::cpu::Cpu;
use crate::engine::{Engine, Shape, Tile, Tiles};
use crate::model::picture::{Sample, with_samples};
use crate::model::plane::{Plane, Rect};
use crate::restore::deconvolve;
use crate::restore::network::Inputs;
use crate::restore::recipe::Recipe;
use crate::simulate::random::between;
use crate::{Kernel, Options, Picture, Result, Samples, job};

/// The side of a sample.
const SIDE: usize = 176;
/// The share of the cases that are restored at one size where a single photo would have two.
const AS_A_BURST: f32 = 0.12;

/// Two samples of one random case from `photo`, which is in RGB. Each is `scene` and four hints as floats, and then as
/// half floats fourteen planes: three each of X, the photo and R, the misfit, the detail, and three of the truth.
pub fn pair(photo: &Picture, scene: usize, seed: u64) -> Result<Vec<u8>> {
    let random = &mut fastrand::Rng::with_seed(seed);
    let case = Case::new(random)?;
    // Whole blocks of JPEG are cut away, so that the noise is measured as in a photo.
    let margin = (case.taps.width / 2).next_multiple_of(8);
    let side = SIDE + 16 + margin;
    let mut take = || -> Result<[Picture; 2]> {
        let inner = Rect { left: margin, top: margin, width: side, height: side };
        Ok(case.photograph(photo, side + 2 * margin, random)?.map(|picture| picture.cropped(inner)))
    };
    let taken = [take()?, take()?];
    let both = Samples::U8(taken.each_ref().map(|[blurred, _]| blurred.bytes()).concat());
    let picture = &Picture::new(side, 2 * side, taken[0][0].channels(), both)?;

    let engine: &mut dyn Engine = &mut Cpu::default();
    let known = Options { kernel: Some(Kernel::identity()), light: Some(case.response.light), ..Options::default() };
    let noise_sigma = job::examine(engine, picture, &known)?.noise * between(random, 0.75, 1.25);
    let usual = Recipe::new(picture, case.response, noise_sigma, 1.0, true);
    let recipe = Recipe { two_sizes: usual.two_sizes && random.f32() > AS_A_BURST, ..usual };
    let shape = Shape::halvable(side + case.taps.width + 7, side + case.taps.height + 7);
    let tile = |top: usize| {
        let seen = Rect { left: 0, top, width: side, height: side };
        Tile { seen, kept: seen, feather: [0; 2] }
    };
    let tiles = &Tiles { first: tile(0), second: Some(tile(side)), response: case.response };
    let Inputs { buffers, hints, .. } = deconvolve(engine, (picture, tiles), &case.taps, shape, &recipe);
    let colours = picture.channels().colours();
    let beside = if recipe.two_sizes { 1 } else { colours };

    let mut file = Vec::new();
    for (part, [_, still]) in taken.iter().enumerate() {
        let [left, top] = [(); 2].map(|()| random.usize(..=side - SIDE));
        let rect = Rect { left, top, width: SIDE, height: SIDE };
        let coloured = [buffers.sharp, buffers.photo, buffers.first].map(|buffer| {
            [0, 1, 2].map(|c| (c < colours).then_some((if c < beside { buffer } else { buffers.sharp }, c)))
        });
        let mut planes = Vec::new();
        for source in coloured.into_iter().flatten().chain([Some((buffers.first, beside)), Some((buffers.detail, 0))]) {
            let ticket = source.map(|(buffer, layer)| engine.gather_layer(buffer, layer, rect, part == 1));
            planes.push(ticket.map_or_else(|| Ok(Plane::zeros(SIDE, SIDE)), |ticket| engine.read()?.get(ticket))?);
        }
        planes.extend(truth(&still.cropped(rect), &case));
        file.extend([scene as f32].into_iter().chain(hints).flat_map(f32::to_le_bytes));
        file.extend(
            planes.iter().flat_map(|plane| &plane.values).flat_map(|&value| half::f16::from_f32(value).to_le_bytes()),
        );
    }
    Ok(file)
}

/// `still` on the perceptual scale, in opponent colours.
fn truth(still: &Picture, case: &Case) -> [Plane; 3] {
    let (curve, colours) = (case.response.curve(still.tone()), still.channels().colours());
    let values: Vec<f32> = with_samples!(still.samples(), samples => {
        samples.iter().map(|sample| case.response.perceptual(curve.to_linear(sample.unit()))).collect()
    });
    [[1.0, 1.0, 1.0], [1.0, 0.0, -1.0], [1.0, -2.0, 1.0]].map(|axis: [f32; 3]| {
        let length = axis.iter().map(|part| part * part).sum::<f32>().sqrt();
        Plane::from_fn(SIDE, SIDE, |x, y| {
            (0..3).map(|c| axis[c] * values[(y * SIDE + x) * colours + c % colours]).sum::<f32>() / length
        })
    })
}
