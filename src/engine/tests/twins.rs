//! Each shader of the estimate against its CPU twin: the same operation on the same input.

use super::bench::compare;
use super::*;
use crate::Prior;

#[test]
fn transforms_and_filters() {
    compare(|bench| {
        let [from, work, spectrum, weights, other] = [(); 5].map(|()| bench.random());
        let (kernel, residual_spectrum) = (bench.kernel(), bench.kernel());
        bench.check("place", Op::Place { taps: &noise(7, 3, 1), to: work }, &[work], None);
        for add in [false, true] {
            let op =
                Op::FrequencyWeights { kernel, residual_spectrum, weights, texture: 0.02, noise_precision: 1.5, add };
            bench.check_spectrum("frequency_weights", op, weights, Some(Sum::Norm));
        }
        bench.check("column_fft", Op::ColumnFft { from, to: work }, &[work], None);
        bench.check_spectrum(
            "row_fft",
            Op::RowFft { from: work, to: spectrum, weights: Some(weights) },
            spectrum,
            Some(Sum::Energy),
        );
        let op = Op::Product { left: spectrum, right: kernel, conjugate: true, weights: Some(weights), to: work };
        bench.check("product", op, &[work], None);
        for (by, gain) in [(weights, Gain::Curvature), (kernel, Gain::Kernel), (kernel, Gain::Adjoint)] {
            bench.check("filter", Op::Filter { work, by, gain }, &[work], None);
        }
        bench.check(
            "filter",
            Op::Filter { work, by: spectrum, gain: Gain::Weighted(weights) },
            &[work],
            Some(Sum::Energy),
        );
        bench.check("inverse_column_fft", Op::InverseColumnFft { buffer: work }, &[work], None);
        let window = bench.engine.window(other, [7, 3]);
        bench.note_plane("window", window);
        let size = [bench.shape.width, bench.shape.height].map(|side| (side / BLOCK - 1).max(1));
        for right in [None, Some(bench.random())] {
            let blocks = bench.engine.blocks(from, right, size);
            bench.note_plane("blocks", blocks);
        }
        for exponent in [-1.0, -0.5, 0.5] {
            let op = Op::Quotient {
                left: kernel,
                right: residual_spectrum,
                power: weights,
                offset: 0.1,
                exponent,
                factor: 0.7,
                to: spectrum,
            };
            bench.check_spectrum("quotient", op, spectrum, None);
        }
        bench.check(
            "blend",
            Op::Blend { to: other, kept: 0.0, from, added: 1.0, lift: 0.0, doubt: None, keeps_unseen: false },
            &[other],
            None,
        );
        let doubt = Some((bench.random(), 0.5));
        bench.check(
            "blend",
            Op::Blend { to: other, kept: 0.5, from, added: 2.0, lift: 0.25, doubt, keeps_unseen: true },
            &[other],
            None,
        );
    });
}

#[test]
fn the_variational_updates() {
    compare(|bench| {
        let [mean, data_gradient, prior_precision, coverage, direction, work, observed, mask, weights] =
            [(); 9].map(|()| bench.random());
        let solver = Solver { mean, data_gradient, prior_precision, coverage, direction, work, curl: 0.7 };
        let kernel = bench.kernel();
        bench.engine.run(Op::FrequencyWeights {
            kernel,
            residual_spectrum: kernel,
            weights,
            texture: 0.0,
            noise_precision: 3.0,
            add: false,
        });
        for (observed, add) in [(Some(observed), false), (None, true)] {
            bench.engine.run(Op::ColumnFft { from: direction, to: work });
            bench.check(
                "residual",
                Op::Residual { work, observed, mask, outlier: 0.3 },
                &[work],
                observed.map(|_| Sum::Space),
            );
            bench.check(
                "data_gradient",
                Op::DataGradient { solver, noise_precision: 0.5, add },
                &[data_gradient],
                None,
            );
        }
        let priors =
            [Prior::Jeffreys, Prior::Lp(0.8), Prior::Affine(3.0, 1.0), Prior::Mixture(vec![(0.3, 40.0), (0.7, 2.0)])];
        for (index, prior) in priors.iter().chain([&Prior::Jeffreys]).enumerate() {
            let belief = Belief { prior, uncertain: index < 4, mix: 0.2 };
            let next = Next::Reweight { belief, reset: (index == 1).then_some(2.0) };
            let op = Op::Advance { solver, moves: false, next };
            bench.check("advance, with no move", op, &[prior_precision, direction, work], Some(Sum::Progress));
            for costs in [false, true] {
                let shown = &[work][..usize::from(index < 4 || costs)];
                bench.check("posterior", Op::Posterior { solver, belief, costs }, shown, Some(Sum::Space));
            }
        }
        let belief = Belief { prior: &Prior::Jeffreys, uncertain: true, mix: 0.2 };
        bench.engine.run(Op::Advance { solver, moves: false, next: Next::Reweight { belief, reset: None } });
        for next in [Next::Conjugate, Next::Reweight { belief, reset: None }, Next::End] {
            bench.engine.run(Op::Filter { work, by: weights, gain: Gain::Curvature });
            bench.check("curvature", Op::Curvature { solver }, &[work], None);
            let written = [work, mean, data_gradient, direction, prior_precision];
            bench.check("advance", Op::Advance { solver, moves: true, next }, &written, Some(Sum::Progress));
        }
    });
}

#[test]
fn the_pyramid() {
    compare(|bench| {
        let to = bench.engine.buffer(1);
        let all = pictures(67, 53);
        for (index, (picture, (step, response))) in
            all.iter().zip([(1, Response::CAMERA), (2, Response::ENCODED)].into_iter().cycle()).enumerate()
        {
            // Every other one of each step is read where it is kept.
            let is_kept = index / 2 % 2 == 0;
            bench.engine.run(Op::Keep { picture: if is_kept { picture } else { &all[0] } });
            bench.engine.run(Op::Luminance {
                picture,
                is_kept,
                rect: Rect { left: 3, top: 1, width: 61, height: 49 },
                step,
                response,
                clip: 0.9,
            });
            bench.engine.run(Op::Resample(Sampling {
                origin: [0.3, 0.6],
                spacing: 1.13,
                sigma: 0.61,
                width: 21,
                height: 19,
            }));
            bench.engine.query(Query::StructureTensor);
            let cells = bench.engine.read().unwrap().numbers;
            for value in 0..CELL_VALUES {
                let column = cells.iter().skip(value).step_by(CELL_VALUES).copied().chain([1e-6]).collect();
                bench.results.push((format!("luminance, resample and survey, value {value}"), column));
            }
            let [width, height] = [bench.shape.width.min(30) - 1, bench.shape.height.min(24) - 1];
            bench.engine.run(Op::Resample(Sampling { origin: [0.0, 1.0], spacing: 1.0, sigma: 0.1, width, height }));
            bench.check("brightness", Op::Brightness { to }, &[to], None);
        }
    });
}

#[test]
fn the_differences_keep_away_from_flaws() {
    compare(|bench| {
        let [observed, copy, mask] = [(); 3].map(|()| bench.engine.buffer(1));
        let (width, height) = (bench.shape.width - 1, bench.shape.height - 1);
        let mut photo = noise(width, height, 5).map(|value| 0.9 * value);
        photo.values.iter_mut().step_by(67).for_each(|value| *value = 1.0);
        let picture = &Picture::new(width, height, Channels::Grey, Samples::F32(photo.values)).unwrap();
        let (rect, response) = (Rect::whole(width, height), Response::ENCODED);
        bench.engine.run(Op::Luminance { picture, is_kept: false, rect, step: 1, response, clip: 0.95 });
        bench.engine.run(Op::Resample(Sampling { origin: [0.0; 2], spacing: 1.0, sigma: 0.1, width, height }));
        let around = Some(bench.drawn(1, |value| value + 0.1));
        for (flaw_limit, surroundings) in [(1.01, None), (0.3, around), (0.3, None)] {
            let op = Op::Differences { observed, copy, mask, flaw_limit, surroundings };
            bench.check("differences", op, &[observed, copy, mask], Some(Sum::Space));
        }
    });
}
