//! Both engines against sums written out in full.

use std::f64::consts::TAU;

use super::*;
use crate::analysis::pyramid::{Pyramid, View, Weighting};
use crate::model::support::{normalise, point};
use crate::vb::scene::{Reading, Scene, Scratch, torus};
use crate::vb::schedule::Schedule;
use crate::{Method, Noise, Prior};

/// The frequency at a place of a spectrum.
fn frequency(mut place: usize, length: usize) -> usize {
    let (mut block, mut step, mut frequency) = (length, 1, 0);
    for radix in radices(length) {
        block /= radix;
        frequency += place / block * step;
        (place, step) = (place % block, step * radix);
    }
    frequency
}

#[test]
fn the_fft_equals_the_plain_sum() {
    for engine in &mut engines() {
        for length in [8, 16, 24, 40, 72, 120, 200, 360, 512, 1080, 2048] {
            let shape = Shape { width: 8, height: length };
            let parts = [noise(8, length, 1), noise(8, length, 2)];
            engine.prepare(shape);
            let buffer = buffer_of(engine.as_mut(), [&parts[0], &parts[1]]);
            engine.run(Op::ColumnFft { from: buffer, to: buffer });
            let spectrum = parts_of(engine.as_mut(), buffer, shape);
            for (x, place) in (0..length).map(|place| (place % 8, place)) {
                let sum = (0..length).fold([0.0, 0.0], |[re, im], y| {
                    let (sin, cos) = (-TAU * (y * frequency(place, length)) as f64 / length as f64).sin_cos();
                    let (a, b) = (f64::from(parts[0][(x, y)]), f64::from(parts[1][(x, y)]));
                    [re + a * cos - b * sin, im + a * sin + b * cos]
                });
                let error =
                    (f64::from(spectrum[0][(x, place)]) - sum[0]).hypot(f64::from(spectrum[1][(x, place)]) - sum[1]);
                assert!(error < 1e-6 * length as f64, "length {length}, place {place}: off by {error}");
            }
        }
    }
}

fn convolved(picture: &Plane, taps: &Plane) -> Plane {
    Plane::from_fn(picture.width, picture.height, |x, y| {
        let term = |(i, j, tap): (usize, usize, f32)| {
            tap * picture[(
                (x + picture.width + taps.width / 2 - i) % picture.width,
                (y + picture.height + taps.height / 2 - j) % picture.height,
            )]
        };
        taps.cells().map(term).sum()
    })
}

#[test]
fn the_blur_equals_the_plain_sum_and_has_its_adjoint() {
    for engine in &mut engines() {
        for (width, height) in [(8, 8), (24, 40), (120, 16), (1080, 8)] {
            let (shape, engine, taps) = (Shape { width, height }, engine.as_mut(), noise(7, 5, 3));
            let [a, b] = [noise(width, height, 4), noise(width, height, 5)];
            engine.prepare(shape);
            let buffer = buffer_of(engine, [&a, &b]);
            let [work, kernel, spectrum] = [(); 3].map(|()| engine.buffer(1));
            engine.transform_taps(&taps, work, kernel);
            engine.transform(buffer, work, spectrum);
            let [forward, adjoint] = [false, true].map(|conjugate| {
                engine.run(Op::Product { left: spectrum, right: kernel, conjugate, weights: None, to: work });
                engine.run(Op::InverseColumnFft { buffer: work });
                parts_of(engine, work, shape)
            });
            assert_close(&forward[0].values, &convolved(&a, &taps).values, 1e-5, "real part");
            assert_close(&forward[1].values, &convolved(&b, &taps).values, 1e-5, "imaginary part");
            let centred = |plane: &Plane| Plane {
                values: plane.values.iter().map(|value| value - 0.5 * taps.sum()).collect(),
                ..*plane
            };
            let less_half =
                |plane: &Plane| Plane { values: plane.values.iter().map(|value| value - 0.5).collect(), ..*plane };
            assert_close(
                &[centred(&forward[0]).dot(&less_half(&b))],
                &[less_half(&a).dot(&centred(&adjoint[1]))],
                1e-3,
                "<Ha, b> = <a, H'b>",
            );
        }
    }
}

/// Under the Jeffreys prior, with C = 1 and no coverage, a pixel's cost is log(μ² + 1): the one use of `Pair::ln`.
#[test]
fn the_vectorised_logarithm_equals_the_standard_one() {
    let (engine, shape): (&mut dyn Engine, _) = (&mut cpu::Cpu::default(), Shape { width: 64, height: 64 });
    engine.prepare(shape);
    let means = [1, 2].map(|seed| noise(64, 64, seed).map(|value| 10.0_f32.powf(18.0 * value * value - 2.0)));
    let mean = buffer_of(engine, [&means[0], &means[1]]);
    let [coverage, prior_precision] =
        [0.0, 1.0].map(|value| buffer_of(engine, [&Plane::from_fn(64, 64, |_, _| value); 2]));
    let [work, unit, weights] = [(); 3].map(|()| engine.buffer(1));
    engine.transform_taps(&point(1, 1), work, unit);
    let (kernel, residual_spectrum) = (unit, unit);
    engine.run(Op::FrequencyWeights {
        kernel,
        residual_spectrum,
        weights,
        texture: 0.0,
        noise_precision: 1.0,
        add: false,
    });
    let solver = Solver { mean, data_gradient: unit, prior_precision, coverage, direction: unit, work, curl: 0.0 };
    let belief = Belief { prior: &Prior::Jeffreys, uncertain: true, mix: 0.0 };
    engine.run(Op::Posterior { solver, belief, costs: true });
    for (costs, means) in parts_of(engine, work, shape).iter().zip(&means) {
        for (&cost, &mean) in costs.values.iter().zip(&means.values) {
            let exact = f64::from(mean).powi(2).ln_1p();
            assert!((f64::from(cost) - exact).abs() < 2e-7 + 1e-6 * exact, "log(1 + {mean}²) is not {cost}");
        }
    }
}

/// Solves a positive definite system, whose rows end in the right-hand side.
pub fn eliminate(mut rows: Vec<Vec<f64>>) -> Vec<f32> {
    for pivot in 0..rows.len() {
        let row: Vec<f64> = rows[pivot].iter().map(|value| value / rows[pivot][pivot]).collect();
        for other in &mut rows {
            let factor = other[pivot];
            other.iter_mut().zip(&row).for_each(|(value, term)| *value -= factor * term);
        }
        rows[pivot] = row;
    }
    rows.iter().map(|row| row[row.len() - 1] as f32).collect()
}

#[test]
fn conjugate_gradients_reach_the_dense_solution_of_the_valid_convolution() {
    let (photo, mut taps) = (noise(10, 8, 6), noise(3, 5, 7));
    normalise(&mut taps);
    let picture = Picture::new(10, 8, Channels::Grey, Samples::F32(photo.values.clone())).unwrap();
    let method = Method { noise: Noise::Fixed(0.01), ..Method::default() };
    let schedule = Schedule::literal(&method);
    for engine in &mut engines() {
        let (engine, shape) = (engine.as_mut(), torus([10, 8], [3, 5]));
        engine.prepare(shape);
        let scratch = Scratch::new(engine);
        let mut scene = Scene::new(engine, scratch, &schedule);
        let mut pyramid = Pyramid::new(&picture);
        pyramid.show(engine, View { rect: pyramid.whole(), scale: 1.0, weighting: Weighting::STORED });
        scene.add_frame(engine, Reading { flaw_limit: 1.0, levelling: None }, &schedule);
        let readback = engine.read().unwrap();
        scene.receive(engine, &readback, &schedule).unwrap();
        scene.set_equations(engine, std::slice::from_ref(&taps), &schedule.departures, 0);
        scene.update_precision(engine, schedule.belief(), schedule.departures.precision_reset(0, 0), true);
        scene.update_mean(engine, 40, &schedule.departures);
        scene.finish_mean(engine);
        let [mean, prior_precision, coverage] =
            [scene.solver.mean, scene.solver.prior_precision, scene.solver.coverage]
                .map(|buffer| parts_of(engine, buffer, shape));

        // The unknowns are the 11 × 11 pixels that the 9 × 7 differences see.
        let of = |plane: &Plane, i: usize| {
            plane[((i % 11 + shape.width - 1) % shape.width, (i / 11 + shape.height - 2) % shape.height)]
        };
        let blur = |seen: usize, i: usize| {
            f64::from(taps.at((seen % 9 + 2) as isize - (i % 11) as isize, (seen / 9 + 4) as isize - (i / 11) as isize))
        };
        let slope = |seen: usize| f64::from(photo[(seen % 9 + 1, seen / 9)] - photo[(seen % 9, seen / 9)]);
        let gram = |i, j| (0..63).map(|seen| blur(seen, i) * blur(seen, j)).sum::<f64>();
        let row = |i: usize| {
            let ridge = f64::from(of(&prior_precision[0], i) * taps.sum_of_squares());
            let entries = (0..121).map(|j| gram(i, j) + if i == j { ridge } else { 0.0 });
            entries.chain([(0..63).map(|seen| blur(seen, i) * slope(seen)).sum()]).collect()
        };
        let inside = |plane: &Plane| (0..121).map(|i| of(plane, i)).collect::<Vec<f32>>();
        assert_close(&inside(&mean[0]), &eliminate((0..121).map(row).collect()), 2e-3, "the mean");
        let norms: Vec<f32> = (0..121).map(|i| gram(i, i) as f32 / taps.sum_of_squares()).collect();
        assert_close(&inside(&coverage[0]), &norms, 1e-4, "the border-aware norm");
    }
}
