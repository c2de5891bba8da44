//! On both engines: layers of every width against plain sums, and the restoration's network against PyTorch.

use super::bench::Bench;
use super::*;
use crate::nn::tests::planes_in;
use crate::restore::network;
use crate::restore::workspace::TileWorkspace;

/// Sizes that leave a part of every square, run and workgroup empty.
const SIZES: [(usize, usize); 4] = [(1, 1), (5, 3), (19, 18), (101, 5)];

fn on_each_engine(script: impl Fn(&mut Bench, usize, usize)) {
    for engine in &mut engines() {
        for (width, height) in SIZES {
            script(&mut Bench::new(engine.as_mut(), Shape { width: 256, height: 128 }), width, height);
        }
    }
}

fn drawn(count: usize, seed: u64) -> Vec<f32> {
    in_halves(&noise(count, 1, seed).map(|value| value - 0.5).values)
}

/// The layer's outputs for `inputs`.
fn through(layer: &Layer, inputs: &[f32]) -> Vec<f32> {
    let mut sums = layer.biases().to_vec();
    for (input, weights) in inputs.iter().zip(layer.weights().chunks(layer.outputs)) {
        sums.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += input * weight);
    }
    sums
}

/// The pixels of a square, row by row, with zeros outside the map.
fn square(map: &[f32], [width, channels]: [usize; 2], corner: [usize; 2], side: usize) -> Vec<f32> {
    let pixel = |at: usize| {
        let (x, y) = (corner[0].wrapping_add(at % side), corner[1].wrapping_add(at / side));
        let inside = x < width && y < map.len() / channels / width;
        if inside { map[(y * width + x) * channels..][..channels].to_vec() } else { vec![0.0; channels] }
    };
    (0..side * side).flat_map(pixel).collect()
}

#[test]
fn a_convolution_equals_the_plain_sum() {
    on_each_engine(|bench, width, height| {
        for channels in WIDTHS {
            let (layer, count) = (layer(9 * channels, channels, 1), width * height * channels);
            let (source, before) = (drawn(count, 2), drawn(count + 64, 3));
            let corner = |at: usize| [at % width, at / width].map(|place| place.wrapping_sub(1));
            let sums: Vec<f32> = (0..width * height)
                .flat_map(|at| through(&layer, &square(&source, [width, channels], corner(at), 3)))
                .collect();
            for adds in [false, true] {
                let (from, to) = (bench.map_of(&source), Map { buffer: bench.map_of(&before), width, height });
                bench.engine.run(Op::Layer(LayerOp::Convolve { layer: &layer, from, to, adds }));
                let mut expected = before.clone();
                expected
                    .iter_mut()
                    .zip(&sums)
                    .for_each(|(old, sum)| *old = if adds { *old + sum } else { sum.max(0.0) });
                let what = format!("{width}×{height}×{channels}");
                assert_close(
                    &bench.numbers_of(to.buffer, expected.len()),
                    &expected,
                    closeness(bench.engine, [5e-5, HALF_STEP]),
                    &what,
                );
            }
        }
    });
}

#[test]
fn the_steps_down_and_up_equal_the_plain_sums() {
    on_each_engine(|bench, width, height| {
        for [fine, coarse] in [0, 1, 2, 3].map(|level| [WIDTHS[level], WIDTHS[level + 1]]) {
            let (down, up) = (layer(4 * fine, coarse, 1), layer(coarse, 4 * fine, 2));
            let mut large = drawn(4 * width * height * fine, 3);
            let small: Vec<f32> = (0..width * height)
                .flat_map(|at| through(&down, &square(&large, [2 * width, fine], [at % width * 2, at / width * 2], 2)))
                .collect();
            let (buffer, map) = (bench.map_of(&large), Map { buffer: bench.engine.buffer(1), width, height });
            bench.engine.run(Op::Layer(LayerOp::Descend { layer: &down, from: buffer, to: map }));
            assert_close(
                &bench.numbers_of(map.buffer, small.len()),
                &small,
                closeness(bench.engine, [1e-5, HALF_STEP]),
                "descend",
            );

            for (at, pixel) in small.chunks(coarse).enumerate() {
                for (quarter, terms) in through(&up, pixel).chunks(fine).enumerate() {
                    let (x, y) = (at % width * 2 + quarter % 2, at / width * 2 + quarter / 2);
                    large[(y * 2 * width + x) * fine..].iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
                }
            }
            bench.engine.run(Op::Layer(LayerOp::Ascend { layer: &up, from: map, to: buffer, adds: true }));
            assert_close(
                &bench.numbers_of(buffer, large.len()),
                &large,
                closeness(bench.engine, [1e-5, 2.0 * HALF_STEP]),
                "ascend",
            );
        }
    });
}

/// `training/reference.py` writes the reference together with the weights.
#[test]
fn the_network_gives_what_pytorch_gives() {
    let stored = include_bytes!("../../../tests/data/restorer.safetensors");
    let hints = *planes_in(stored, "hints")[0].values.first_chunk().unwrap();
    let (shape @ Shape { width, height }, rect) = (Shape { width: 48, height: 32 }, Rect::whole(48, 32));
    let planes = [planes_in(stored, "planes"), planes_in(stored, "result")].concat();
    assert_eq!(planes.len(), 18);
    let zeros = vec![Plane::zeros(width, height); 3];
    for engine in &mut engines() {
        for imaginary in [false, true] {
            let engine = engine.as_mut();
            let buffers = TileWorkspace::new(engine, shape, 3).buffers;
            let put = |engine: &mut dyn Engine, buffer, planes: &[Plane]| {
                let other = &zeros[..planes.len()];
                fill(engine, buffer, if imaginary { [other, planes] } else { [planes, other] });
            };
            // A layer of `first` is the luminance of `observed` − `blurred`.
            put(engine, buffers.observed, &vec![planes[9].map(|misfit| misfit / 3.0_f32.sqrt()); 3]);
            put(engine, buffers.blurred, &zeros);
            engine.restore(Restoration::Misfit { buffers, clip: f32::MAX });
            put(engine, buffers.sharp, &planes[..3]);
            put(engine, buffers.photo, &planes[3..6]);
            put(engine, buffers.first, &planes[6..9]);
            put(engine, buffers.detail, &planes[10..11]);
            put(engine, buffers.blurred, &planes[11..14]);
            put(engine, buffers.shrinkage, &planes[14..15]);
            engine.restore(Restoration::Stack { from: buffers.shrinkage, to: buffers.first });
            let inputs = network::Inputs::new(engine, buffers, (buffers.slopes, 3), hints);
            network::run(engine, &inputs, Patch { rect, imaginary }, 1.0);
            for layer in 0..3 {
                let result = engine.gather_layer(buffers.sharp, layer, rect, imaginary);
                let [mut change, mut expected] =
                    [engine.read().unwrap().get(result).unwrap(), planes[15 + layer].clone()];
                change.add(-1.0, &planes[layer]);
                expected.add(-1.0, &planes[layer]);
                assert!(expected.peak() > 1e-3, "the network changes nothing");
                assert_close(
                    &change.values,
                    &expected.values,
                    closeness(engine, [5e-4, 4.0 * HALF_STEP]),
                    &format!("the change to layer {layer}"),
                );
            }
        }
    }
}
