//! The engine's own loop, seen through its trace.

use gpudeblur::{Error, Inference, Method, Noise, Preset, Prior, Report, TraceRow};

use crate::support::{cpu, options, scaled_priors, shaken};

fn literal(seed: u64, change: impl FnOnce(&mut Method)) -> Report {
    let mut options = options(change);
    options.method.preset = Preset::Literal;
    cpu().estimate(&shaken(seed).0, &options).unwrap()
}

fn levels(trace: &[TraceRow]) -> Vec<&[TraceRow]> {
    let levels: Vec<_> = trace.chunk_by(|a, b| a.level == b.level).collect();
    assert!(levels.len() > 1 && levels.iter().all(|level| level.len() > 2));
    levels
}

/// Up to the rounding of sums in single precision.
#[track_caller]
fn assert_descends(trace: &[TraceRow], case: &str) {
    for level in levels(trace) {
        let costs: Vec<f32> = level.iter().map(|row| row.cost).collect();
        assert!(costs.is_sorted_by(|before, after| *after <= before + 1e-5 * before.abs()), "{case}: {costs:?}");
        assert!(costs[costs.len() - 1] < costs[0] - 1.0, "{case}: {costs:?}");
    }
}

#[test]
fn under_the_literal_updates_with_lambda_held_the_cost_never_rises() {
    for (seed, noise) in [(1, 1e-3), (2, 1e-4), (3, 2e-5)] {
        let report = literal(seed, |method| method.noise = Noise::Fixed(noise));
        assert!(report.trace.iter().all(|row| row.noise_variance == noise));
        assert_descends(&report.trace, &format!("λ = {noise}"));
    }
}

#[test]
fn nor_does_it_under_the_other_priors() {
    for prior in scaled_priors() {
        let report = literal(4, |method| (method.prior, method.noise) = (prior.clone(), Noise::Fixed(1e-4)));
        assert_descends(&report.trace, &format!("{prior:?}"));
    }
}

#[test]
fn nor_does_it_under_map() {
    let report = literal(5, |method| (method.inference, method.noise) = (Inference::Map, Noise::Fixed(1e-4)));
    assert_descends(&report.trace, "MAP");
}

#[test]
fn annealing_divides_lambda_by_beta_down_to_the_floor() {
    for level in levels(&literal(1, |method| method.noise = Noise::Annealed(1.5, 3e-4)).trace) {
        assert!(level.windows(2).all(|rows| rows[1].noise_variance == (rows[0].noise_variance / 1.5).max(3e-4)));
        assert!(level[0].noise_variance > 1e-3 && level[level.len() - 1].noise_variance == 3e-4);
    }
}

#[test]
fn a_learned_lambda_falls_and_stays_above_its_floor() {
    let last = |floor: f32| {
        let trace = literal(1, |method| method.noise = Noise::Learned(Some(floor))).trace;
        assert!(trace.iter().all(|row| row.noise_variance >= floor));
        assert!(levels(&trace).iter().all(|level| level[level.len() - 1].noise_variance < level[0].noise_variance));
        trace[trace.len() - 1].noise_variance
    };
    assert!(last(1e-7) < 1e-4 && last(1e-4) < 1e-3);
}

#[test]
fn the_trace_changes_no_result_and_is_kept_only_when_asked_for() {
    let (photo, mut options) = (shaken(1).0, options(|_| ()));
    let traced = cpu().estimate(&photo, &options).unwrap();
    options.trace = false;
    let plain = cpu().estimate(&photo, &options).unwrap();
    assert_eq!((&plain.kernel, plain.trace.len()), (&traced.kernel, 0));
    for (index, level) in levels(&traced.trace).into_iter().enumerate() {
        assert!(level.iter().enumerate().all(|(iteration, row)| (row.level, row.iteration) == (index, iteration)));
        assert!(level[0].kernel_change > 0.0 && level.iter().all(|row| row.cost.is_finite() && row.scale <= 1.0));
    }
}

#[test]
fn the_library_refuses_nonsense_too() {
    let wrong = [
        (options(|method| method.prior = Prior::Mixture(Vec::new())), "1 to 4 Gaussians"),
        (options(|method| method.prior = Prior::Lp(-1.0)), "exponent p"),
        (options(|method| method.noise = Noise::Annealed(1.0, 1e-4)), "β"),
    ];
    for (options, name) in wrong {
        let error = cpu().estimate(&shaken(1).0, &options).unwrap_err();
        assert!(matches!(&error, Error::Setting(cause) if cause.contains(name)), "{error}");
    }
}
