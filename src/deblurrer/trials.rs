//! Small pieces of work made from nothing, by which a GPU is held against the CPU: for its answers and for its speed.

use std::time::{Duration, Instant};

use crate::engine::cpu::Cpu;
use crate::engine::{Belief, Engine, Gain, Next, Op, ReweightSums, Sampling, Shape, Solver};
use crate::model::picture::{Sample, with_samples};
use crate::model::plane::{Plane, Rect};
use crate::model::response::Response;
use crate::restore::tiling::USUAL_SIDE;
use crate::{Channels, Error, Kernel, Options, Picture, Prior, Report, Result, Samples, Verdict, job};

/// The side of the picture whose results are compared.
const TESTED_SIDE: usize = 24;
/// The share of the largest value by which they may differ. Rounding stays well below it.
const TOLERANCE: f32 = 0.02;
/// A blind estimate takes about as long as so many solves of so many steps on a picture of this side.
const SOLVES: f64 = 600.0;
const STEPS: usize = 12;
const SOLVED_SIDE: usize = 184;
/// Ever larger pictures are restored, until one takes long enough to tell.
const RESTORED_SIDES: [usize; 5] = [56, 112, 224, 448, 896];
const LONG_ENOUGH: Duration = Duration::from_millis(15);

/// Smooth waves, with nothing near a threshold that rounding could tip.
fn waves(side: usize) -> Result<Picture> {
    let wave = |at: usize, pace: f32| (at as f32 * pace).sin();
    let sample = |at: usize| 0.5 + 0.15 * wave(at / 3 % side + at % 3, 0.5) + 0.15 * wave(at / 3 / side, 0.3);
    Picture::new(side, side, Channels::Rgb, Samples::U8((0..3 * side * side).map(sample).map(u8::nearest).collect()))
}

fn taps() -> Plane {
    Plane::from_fn(5, 3, |x, y| (1 + x + 2 * y) as f32 / 75.0)
}

/// Steps of the estimate's solver, and one round trip for its sums and a corner of μ.
fn solve(engine: &mut dyn Engine, picture: &Picture, steps: usize) -> Result<Plane> {
    let side = picture.width();
    engine.prepare(Shape::holding(side + 8, side + 8));
    let [mean, data_gradient, prior_precision, coverage, direction, work, kernel, unit, weights] =
        [(); 9].map(|()| engine.buffer(1));
    let solver = Solver { mean, data_gradient, prior_precision, coverage, direction, work, curl: 0.1 };
    engine.run(Op::Luminance {
        picture,
        is_kept: false,
        rect: Rect::whole(side, side),
        step: 1,
        response: Response::ENCODED,
        clip: 1.0,
    });
    engine.run(Op::Resample(Sampling { origin: [0.0; 2], spacing: 1.0, sigma: 0.5, width: side, height: side }));
    engine.run(Op::Differences {
        observed: data_gradient,
        copy: mean,
        mask: coverage,
        flaw_limit: 1.0,
        surroundings: None,
    });
    engine.transform_taps(&Plane::from_fn(1, 1, |_, _| 1.0), work, unit);
    engine.transform_taps(&taps(), work, kernel);
    let (residual_spectrum, noise_precision) = (unit, 1e4);
    engine.run(Op::FrequencyWeights { kernel, residual_spectrum, weights, texture: 0.0, noise_precision, add: false });
    let belief = Belief { prior: &Prior::Jeffreys, uncertain: true, mix: 0.0 };
    engine.run(Op::Advance { solver, moves: false, next: Next::Reweight { belief, reset: Some(1.0) } });
    let sums = engine.sums::<ReweightSums>();
    for _ in 0..steps {
        engine.run(Op::Filter { work, by: weights, gain: Gain::Curvature });
        engine.run(Op::Curvature { solver });
        engine.run(Op::Advance { solver, moves: true, next: Next::Conjugate });
    }
    let corner = engine.gather(mean, [0; 2], [TESTED_SIDE; 2], false);
    let readback = engine.read()?;
    let variance = readback.get(sums)?.variance;
    Ok(readback.get(corner)?.map(|value| value * variance))
}

fn restore(engine: &mut dyn Engine, picture: &Picture) -> Result<Picture> {
    let report = Report::new(Verdict::Deblurred, Kernel::from_plane(taps())?, Response::LINEAR, 0.01);
    Ok(job::restore(engine, picture, &Options::default(), &report, USUAL_SIDE)?.picture)
}

fn agrees(engine: &mut dyn Engine, work: impl Fn(&mut dyn Engine, &Picture) -> Result<Vec<f32>>) -> Result<()> {
    let picture = &waves(TESTED_SIDE)?;
    let (found, right) = (work(engine, picture)?, work(&mut Cpu::default(), picture)?);
    let largest = right.iter().fold(0.0_f32, |most, value| most.max(value.abs()));
    match found.iter().zip(&right).all(|(found, right)| (found - right).abs() <= TOLERANCE * largest) {
        true => Ok(()),
        false => Err(Error::Device("the device gave wrong results in a self-test".into())),
    }
}

/// Some twenty small dispatches of the estimate.
pub fn quick_test(engine: &mut dyn Engine) -> Result<()> {
    agrees(engine, |engine, picture| Ok(solve(engine, picture, 2)?.values))
}

/// Those in two lanes, as a large photo's work goes, and a whole restoration.
pub fn full_test(engine: &mut dyn Engine) -> Result<()> {
    agrees(engine, |engine, picture| {
        let lanes: Result<Vec<Plane>> =
            engine.each(2, |lane, engine| solve(engine, picture, 2 + lane)).into_iter().collect();
        Ok(lanes?.into_iter().flat_map(|lane| lane.values).collect())
    })?;
    agrees(engine, |engine, picture| {
        let restored = restore(engine, picture)?;
        Ok(with_samples!(restored.samples(), samples => samples.iter().map(|sample| sample.unit()).collect()))
    })
}

/// The better of two runs, since the first takes memory.
fn time<T>(mut work: impl FnMut() -> Result<T>) -> Result<Duration> {
    let mut once = || {
        let start = Instant::now();
        work().map(|_| start.elapsed())
    };
    Ok(once()?.min(once()?))
}

/// The seconds for a blind estimate, and for restoring a megapixel.
pub fn pace(engine: &mut dyn Engine) -> Result<[f64; 2]> {
    let picture = waves(SOLVED_SIDE)?;
    let estimate = SOLVES * time(|| solve(engine, &picture, STEPS))?.as_secs_f64();
    let mut megapixel = 0.0;
    for side in RESTORED_SIDES {
        let picture = waves(side)?;
        let time = time(|| restore(engine, &picture))?;
        megapixel = 1e6 * time.as_secs_f64() / (side * side) as f64;
        if time > LONG_ENOUGH {
            break;
        }
    }
    Ok([estimate, megapixel])
}
