//! Each shader of the trained step against its CPU twin.

use super::bench::compare;
use super::*;

#[test]
fn the_trained_step() {
    compare(|bench| {
        // The level plane is smaller than the torus, and has clipped and hidden pixels and values beyond white.
        let Shape { width, height } = bench.shape;
        if width < 16 {
            return;
        }
        for picture in &pictures(width - 1, height - 3) {
            let (rect, response) = (Rect::whole(picture.width(), picture.height()), Response::LINEAR);
            bench.engine.run(Op::Luminance { picture, is_kept: false, rect, step: 1, response, clip: 0.9 });
            let sampling =
                Sampling { origin: [0.0; 2], spacing: 1.0, sigma: 0.1, width: rect.width, height: rect.height };
            bench.engine.run(Op::Resample(sampling));
            let [linear, stored, shade, to, work, bold, careful] = [(); 7].map(|()| bench.random());
            let (crop, guesses) = (Crop { linear, stored, shade }, [bold, careful]);
            let surroundings = bench.drawn(1, |value| 0.2 + value);
            bench.check(
                "slopes",
                Op::Step(StepOp::Slopes { surroundings, crop }),
                &[linear, stored, shade],
                Some(Sum::Norm),
            );

            let map = bench.engine.buffer(STEP_INPUTS / 2);
            for unit in [None, Some(3.0)] {
                bench.engine.run(Op::Step(StepOp::Features { crop, guesses, unit, map }));
                bench.note_map("features", map, STEP_INPUTS * width * height);
            }

            let map = bench.map_of(&noise(STEP_OUTPUTS * width, height, 5).map(|value| 3.0 * value - 1.0).values);
            bench.check("edges", Op::Step(StepOp::Edges { map, guesses, to }), &[to], Some(Sum::Space));
            bench.check("mismatch", Op::Step(StepOp::Mismatch { map, crop, work }), &[work], None);
        }
    });
}
