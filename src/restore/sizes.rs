//! The first two stages at two sizes: in colour at half the size, and from there in grey at the full one.
//!
//! Most steps go to coarse shapes and to lamps, which half the size holds, and noise or JPEG has left a photo no fine colour.

use super::lucy::{self, Pace};
use super::network::Inputs;
use super::recipe::Recipe;
use super::workspace::TileWorkspace;
use super::{admm, hedge, network};
use crate::Picture;
use crate::engine::{Engine, Op, Restoration, Shape, TileBuffers, Tiles};
use crate::model::plane::Plane;

/// The shares of Richardson–Lucy's steps that are taken at half the size, and at the full one.
const LUCY_SHARES: [f32; 2] = [0.8, 0.4];
/// At the full size only fine detail is left to find, and lamps are nearly as bright as they will be.
const BRISK: Pace = Pace { damping: 0.2, caution: 0.3, run_up: 10 };
/// What doubling a picture and halving it again does to it, in pixels of the full size.
const THERE_AND_BACK: [f32; 5] = [0.125, 0.5, 0.75, 0.5, 0.125];

fn share(steps: usize, share: f32) -> usize {
    ((steps as f32 * share).round() as usize).max(2)
}

/// The kernel that takes a picture of half the size to the half of its blurred double.
fn halved(taps: &Plane) -> Plane {
    let [across, down] = [taps.width, taps.height].map(|side| {
        let reach = (side / 2 + 2) / 2;
        Plane::from_fn(side, 2 * reach + 1, |fine, coarse| {
            *THERE_AND_BACK.get((fine + 2 * reach + 2).wrapping_sub(2 * coarse + side / 2)).unwrap_or(&0.0)
        })
    });
    across.times(&down.times(taps).transposed()).transposed()
}

/// Restores `tiles` of `picture` under `taps`, up to the network. The sides of `shape` are multiples of 16.
pub fn stages(
    engine: &mut dyn Engine,
    (picture, tiles): (&Picture, &Tiles),
    taps: &Plane,
    shape: Shape,
    recipe: &Recipe,
) -> Inputs {
    let (colours, pedestal) = (picture.channels().colours(), lucy::pedestal(recipe));
    let mut full = TileWorkspace::new(engine, shape, 1);
    full.set_kernel(engine, taps);
    let [observed, photo, sharp] = [(); 3].map(|()| engine.buffer(colours));
    engine.run(Op::Load { picture, tiles, observed, blurred: photo });
    engine.restore(Restoration::Strike { observed, photo, speck: lucy::speck(&full, recipe) });

    let mut half = TileWorkspace::another(engine, shape.halved(), colours);
    half.set_kernel(engine, &halved(taps));
    engine.restore(Restoration::Halve { from: observed, to: half.buffers.observed });
    engine.restore(Restoration::Halve { from: photo, to: half.buffers.photo });
    lucy::begin(engine, &half, recipe);
    let (lucy_steps, admm_steps) = (recipe.lucy_steps(full.norm), recipe.admm_steps);
    lucy::iterate(engine, &half, recipe, share(lucy_steps, LUCY_SHARES[0]), Pace::STEADY);

    engine.move_to(shape);
    let (buffers, clip) = (full.buffers, recipe.clip);
    engine.restore(Restoration::Grey { observed, predicted: half.buffers.blurred, to: buffers, pedestal, clip });
    engine.restore(Restoration::Double { from: half.buffers.sharp, to: buffers });
    lucy::iterate(engine, &full, recipe, share(lucy_steps, LUCY_SHARES[1]), BRISK);
    lucy::hand_over(engine, &full, recipe);
    // Total variation has less to do after these steps, and less again where only its colour is kept.
    admm::run(engine, &full, &Recipe { admm_steps: admm_steps - 1, ..*recipe });
    network::gather_evidence(engine, &full, recipe);

    engine.move_to(half.shape);
    lucy::hand_over(engine, &half, recipe);
    admm::run(engine, &half, &Recipe { admm_steps: admm_steps / 2, ..*recipe });
    engine.move_to(shape);
    let linear = recipe.response.is_linear();
    engine.restore(Restoration::Tint { colour: half.buffers.sharp, grey: buffers, linear, photo, to: sharp });
    let buffers = TileBuffers { sharp, photo, blurred: observed, ..buffers };
    hedge::run(engine, buffers, &full, recipe);
    Inputs::new(engine, buffers, (buffers.slopes, 1), recipe.hints(full.norm))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::tests::{engines, noise};
    use crate::model::plane::Rect;

    #[test]
    fn the_halved_kernel_does_what_doubling_blurring_and_halving_do() {
        for (engine, window) in engines().iter_mut().zip([[7, 5], [1, 9]]) {
            let (engine, shape) = (engine.as_mut(), Shape { width: 32, height: 48 });
            let (taps, scene) = (noise(window[0], window[1], 1), noise(15, 23, 2));
            let mut full = TileWorkspace::new(engine, shape, 1);
            full.set_kernel(engine, &taps);
            let mut half = TileWorkspace::another(engine, shape.halved(), 1);
            half.set_kernel(engine, &halved(&taps));
            let TileBuffers { sharp, blurred: direct, photo: roundabout, .. } = half.buffers;
            engine.transform_taps(&scene, direct, half.inverse);
            engine.run(Op::Product {
                left: half.inverse,
                right: half.roughness,
                conjugate: false,
                weights: None,
                to: sharp,
            });
            engine.run(Op::InverseColumnFft { buffer: sharp });
            engine.convolve(sharp, half.kernel, direct);
            engine.move_to(shape);
            engine.restore(Restoration::Double { from: sharp, to: full.buffers });
            engine.convolve(full.buffers.sharp, full.kernel, full.buffers.blurred);
            engine.move_to(half.shape);
            engine.restore(Restoration::Halve { from: full.buffers.blurred, to: roundabout });
            let tickets = [direct, roundabout].map(|buffer| engine.gather_layer(buffer, 0, Rect::whole(16, 24), false));
            let readback = engine.read().unwrap();
            let [direct, mut error] = tickets.map(|ticket| readback.get(ticket).unwrap());
            error.add(-1.0, &direct);
            assert!(error.sum_of_squares() < 1e-9 * direct.sum_of_squares());
        }
    }
}
