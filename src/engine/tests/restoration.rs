//! Each shader of the restoration against its CPU twin, on random tiles in grey and in colour.

use super::bench::{Bench, compare};
use super::*;
use crate::model::shot::{Homography, Shot};

/// Values run from below black to beyond white, and a tenth of `observed` is unseen.
fn tile_buffers(bench: &mut Bench, colours: usize) -> TileBuffers {
    bench.engine.prepare(bench.shape);
    let wide = |value: f32| 1.4 * value - 0.2;
    let observed = bench.drawn(colours, |value| if value < 0.1 { UNSEEN } else { wide((value - 0.1) / 0.9) });
    let [photo, sharp, blurred, fit, along, down] = [(); 6].map(|()| bench.drawn(colours, wide));
    let [shrinkage, detail] = [(); 2].map(|()| bench.random());
    let first = bench.engine.buffer(colours + 2);
    let buffers = TileBuffers { observed, photo, sharp, blurred, fit, slopes: [along, down], shrinkage, first, detail };
    // Nothing else writes the last two layers of `first`.
    bench.engine.restore(Restoration::Stack { from: shrinkage, to: first });
    bench.engine.restore(Restoration::Misfit { buffers, clip: 0.9 });
    bench.draw(first, colours, wide);
    bench.draw(detail, 1, wide);
    buffers
}

/// Fills `buffer` with what is from `low` to `high` once it is back in space.
fn half_transform(bench: &mut Bench, buffer: Buffer, colours: usize, [low, high]: [f32; 2]) {
    let height = bench.shape.height as f32;
    bench.draw(buffer, colours, |value| (low + (high - low) * value) / height);
    bench.engine.run(Op::ColumnFft { from: buffer, to: buffer });
}

/// In a transform the mean would dwarf the rest.
fn to_space(bench: &mut Bench, buffer: Buffer) -> Buffer {
    bench.engine.run(Op::InverseColumnFft { buffer });
    buffer
}

#[test]
fn colours_are_confined() {
    compare(|bench| {
        let (others, bend) = (tile_buffers(bench, 3), [0.2, -0.3]);
        // Greyish colours in the photo, and bolder ones to be drawn back. None is so dark that its root magnifies rounding.
        let [photo, sharp] = [0.05, 0.3].map(|spread| {
            let buffer = bench.drawn(3, |value| spread * (value - 0.5));
            bench.draw(buffer, 1, |value| 0.8 + 0.4 * value);
            buffer
        });
        let (buffers, seen) = (TileBuffers { photo, sharp, ..others }, [bench.shape.width - 3, bench.shape.height - 1]);
        bench.engine.restore(Restoration::Palette { buffers, bend });
        bench.note("palette", &[buffers.blurred], 2);
        bench.engine.restore(Restoration::Confine { buffers, bend, seen, margin: 7.0 });
        bench.note("confine", &[sharp], 3);
    });
}

#[test]
fn tiles_are_loaded_and_stored() {
    compare(|bench| {
        let (width, height) = (bench.shape.width - 3, bench.shape.height - 1);
        for picture in pictures(width + 2, height + 4) {
            for response in [Response::CAMERA, Response::ENCODED] {
                let colours = picture.channels().colours();
                let [observed, blurred] = [(); 2].map(|()| bench.engine.buffer(colours));
                let tile = |left, top| {
                    let seen = Rect { left, top, width, height };
                    Tile { seen, kept: Rect { left: left + 1, width: width - 1, ..seen }, feather: [left, top / 2] }
                };
                let tiles = Tiles { first: tile(0, 0), second: Some(tile(2, 0)), by_columns: false, response };
                let below = Tiles { first: tile(0, 4), second: Some(tile(2, 4)), ..tiles };
                bench.engine.run(Op::Load { picture: &picture, tiles: &below, observed, blurred });
                bench.note("load", &[observed, blurred], colours);
                let sharp = bench.drawn(colours, |value| 2.2 * value - 0.4);
                bench.check_stored("store", sharp, &[tiles, below], picture.clone());
                let homography = Homography([0.0013, -0.0007, 0.0011, -0.0017, 0.0019, 0.0003, 0.0005, -0.0002]);
                let shot = &Shot { picture: &picture, reference: &picture.clone(), homography, gains: [0.9, 1.1, 0.7] };
                bench.engine.run(Op::Warp { shot, tiles: &below, observed, blurred });
                bench.note("warp", &[observed], colours);
            }
        }
    });
}

#[test]
fn richardson_lucy() {
    compare(|bench| {
        let (kernel, roughness, to) = (bench.kernel(), bench.kernel(), bench.engine.buffer(1));
        for sharp in [false, true] {
            bench.engine.restore(Restoration::Invert { kernel, roughness, offset: 20.0, smoothness: 3.0, sharp, to });
            bench.note_spectrum("invert", to);
        }
        for colours in [1, 3] {
            let buffers = tile_buffers(bench, colours);
            let TileBuffers { observed, sharp, blurred, fit, .. } = buffers;
            bench.engine.restore(Restoration::Begin { buffers, speck: 0.333, pedestal: 0.05 });
            bench.note("begin", &[observed, sharp, fit], colours);

            half_transform(bench, blurred, colours, [-0.1, 1.3]);
            bench.engine.restore(Restoration::Ratio { buffers, pedestal: 0.2, clip: 0.91 });
            to_space(bench, blurred);
            bench.note("ratio", &[blurred], colours);

            for (momentum, restraint) in [(0.0, 0.0), (0.6, 0.4)] {
                half_transform(bench, blurred, colours, [-1.5, 5.0]);
                bench.engine.restore(Restoration::Multiply {
                    buffers,
                    momentum,
                    restraint,
                    pedestal: 0.05,
                    brightest: 4.0,
                });
                to_space(bench, blurred);
                bench.note("multiply", &[blurred, sharp, fit], colours);
            }
            for linear in [false, true] {
                let buffers @ TileBuffers { observed, photo, sharp, first, .. } = tile_buffers(bench, colours);
                bench.engine.restore(Restoration::Handover {
                    buffers,
                    pedestal: 0.05,
                    clip: 0.91,
                    linear,
                    ceiling: 0.95,
                });
                bench.note("handover", &[observed, photo, sharp, first], colours);
            }
        }
    });
}

#[test]
fn from_one_size_to_the_other() {
    compare(|bench| {
        let whole = Shape::halvable(2 * bench.shape.width, 2 * bench.shape.height.min(80));
        let half = whole.halved();
        for colours in [1, 3] {
            bench.shape = whole;
            let grey = tile_buffers(bench, 1);
            let observed = bench.drawn(colours, |value| if value < 0.02 { UNSEEN } else { 1.2 * value });
            let [photo, to] = [(); 2].map(|()| bench.drawn(colours, |value| value));
            bench.engine.restore(Restoration::Strike { observed, photo, speck: 0.333 });
            bench.note("strike", &[observed], colours);

            bench.move_to(half);
            let [small, halved] = [(); 2].map(|()| bench.drawn(colours, |value| 1.5 * value - 0.1));
            bench.engine.restore(Restoration::Halve { from: observed, to: halved });
            bench.note("halve", &[halved], colours);

            bench.move_to(whole);
            bench.engine.restore(Restoration::Grey {
                observed,
                predicted: small,
                to: grey,
                pedestal: 0.05,
                clip: 0.91,
            });
            bench.engine.restore(Restoration::Double { from: small, to: grey });
            bench.note("grey and double", &[grey.observed, grey.photo, grey.sharp, grey.fit], 1);
            for linear in [false, true] {
                bench.engine.restore(Restoration::Tint { colour: small, grey, linear, photo, to });
                bench.note("tint", &[photo, to], colours);
                bench.note("what tint takes from the rest", &[grey.first], 1);
            }
        }
    });
}

#[test]
fn total_variation() {
    compare(|bench| {
        for colours in [1, 3] {
            let buffers = tile_buffers(bench, colours);
            let TileBuffers { observed, sharp, blurred, fit, slopes, shrinkage, first, detail, .. } = buffers;
            bench.engine.restore(Restoration::Misfit { buffers, clip: 0.7 });
            bench.note("misfit and stack", &[first], colours + 2);
            bench.note("misfit's detail", &[detail], 1);
            let (kernel, roughness) = (bench.kernel(), bench.kernel());
            for first in [true, false] {
                let carry = Carry { first, relaxation: 1.7, rescale: 0.9 };
                half_transform(bench, blurred, colours, [-0.2, 1.0]);
                bench.engine.restore(Restoration::Fit { buffers, carry, penalty: 0.3, huber: 0.15, clip: 0.91 });
                to_space(bench, blurred);
                bench.note("fit", &[blurred, fit], colours);

                bench.draw(sharp, colours, |value| value);
                bench.engine.restore(Restoration::Shrink { buffers, carry, threshold: 0.4, chroma: 2.0 });
                bench.note("shrink", &slopes, colours);
                bench.note("shrinkage", &[shrinkage], 1);

                bench.engine.restore(Restoration::Spread { buffers, rescale: 1.1 });
                bench.note("spread", &[sharp], colours);

                half_transform(bench, blurred, colours, [-50.0, 50.0]);
                bench.engine.restore(Restoration::Solve { buffers, kernel, roughness, balance: 3.0, chroma: 2.0 });
                let solved = [sharp, blurred].map(|buffer| to_space(bench, buffer));
                bench.note("solve", &solved, colours);
            }
            bench.engine.restore(Restoration::Retarget { buffers });
            bench.note("retarget", &[observed, fit], colours);
        }
    });
}

#[test]
fn the_networks_stem_and_head() {
    compare(|bench| {
        let Shape { width, height } = bench.shape;
        // The map must fit a buffer of one layer, which a patch of 8 × 8 on a torus of that size does not.
        let rect = match (width, height) {
            (8, 8) => return,
            (40, 24) => Rect { left: 8, top: 16, width: 24, height: 8 },
            _ => Rect { left: 8, top: 24, width: 8, height: 296 },
        };
        let cases = [(1, 1, false, 16), (1, 1, true, 24), (3, 3, false, 24), (3, 3, true, 32), (3, 1, true, 64)];
        for (colours, beside, imaginary, width) in cases {
            let (stem, head) = (layer(4 * (PIXEL_FEATURES + HINTS), width, 1), layer(width, 4 * OUTPUTS, 2));
            let (hints, count) = ([0.3, -0.8, 1.0, 0.5, -0.4], rect.area() / 4 * width);
            let (others, patch) = (tile_buffers(bench, beside), Patch { rect, imaginary });
            let [sharp, photo, blurred] = [(); 3].map(|()| bench.drawn(colours, |value| value));
            let buffers = TileBuffers { sharp, photo, blurred, ..others };
            let map = Map { buffer: bench.engine.buffer(width / 8), width: rect.width / 2, height: rect.height / 2 };
            bench.engine.restore(Restoration::Stem { buffers, patch, noise: 0.2, hints, layer: &stem, to: map });
            bench.note_map("the stem", map.buffer, count);
            let map = Map { buffer: bench.map_of(&noise(count, 1, 3).values), ..map };
            bench.engine.restore(Restoration::Head { buffers, patch, layer: &head, from: map, share: 0.7 });
            bench.note("head", &[buffers.sharp], colours);
        }
    });
}
