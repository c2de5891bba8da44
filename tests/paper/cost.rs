//! Theorems 1 and 6 in double precision: the cost L.

#[allow(dead_code, reason = "the experiments use the rest")]
#[path = "../../benches/experiments/line.rs"]
mod line;

use gpudeblur::theory::{Grid, cost, jeffreys_penalty};
use gpudeblur::{Error, Prior};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::support::{decades, scaled_priors, seeded};
use line::{Estimate, Variances, convolve};

fn grid(width: usize, values: &[f64]) -> Grid<'_> {
    Grid::new(width, values).unwrap()
}

fn row(values: &[f64]) -> Grid<'_> {
    grid(values.len(), values)
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn only_the_jeffreys_prior_is_blind_to_the_kernels_sum(
        blurred in vec(-1.0..1.0, 9), sharp in vec(-1.0..1.0, 20), kernel in vec(0.05..1.0, 6),
        noise in decades(-4.0, -1.0), factor in 2.0..10.0,
    ) {
        let scaled = |values: &[f64], by: f64| values.iter().map(|value| value * by).collect::<Vec<_>>();
        let at = |prior: &Prior, by: f64| {
            cost(prior, grid(3, &blurred), grid(5, &scaled(&sharp, 1.0 / by)), grid(3, &scaled(&kernel, by)), noise).unwrap()
        };
        for prior in [Prior::Jeffreys, Prior::Affine(0.0, 2.0)] {
            prop_assert!((at(&prior, factor) - at(&prior, 1.0)).abs() < 1e-8);
        }
        for prior in scaled_priors() {
            prop_assert!((at(&prior, factor) - at(&prior, 1.0)).abs() > 0.1, "{prior:?}");
        }
    }

    #[test]
    fn exact_updates_never_raise_it(
        spikes in vec((8..52_usize, 0.5..1.0), 6), kernel in vec(0.05..0.3, 5), noise in decades(-5.0, -3.0),
    ) {
        let mut signal = [0.0; 60];
        spikes.iter().for_each(|&(at, height)| signal[at] = height);
        let blurred = convolve(&signal, &kernel);
        let mut estimate = Estimate::start(&blurred, 7);
        let turn = |_| {
            estimate.update(&blurred, &Prior::Jeffreys, Variances::Everywhere, noise);
            cost(&Prior::Jeffreys, row(&blurred), row(&estimate.mean), row(&estimate.kernel), noise).unwrap()
        };
        let costs: Vec<f64> = (0..40).map(turn).collect();
        prop_assert!(costs.is_sorted_by(|before, after| *after <= before + 1e-9), "{costs:?}");
        prop_assert!(costs[39] < costs[0] - 1.0);
    }
}

#[test]
fn it_convolves_and_counts_only_the_taps_that_reach_the_frame() {
    let (sharp, kernel, noise) = ([1.0, 2.0, 3.0, 4.0, 5.0, 6.0], [0.1, 0.2, 0.3, 0.4], 0.01);
    // The convolution is [2.3, 3.3].
    let found = cost(&Prior::Jeffreys, row(&[2.3, 3.5]), grid(3, &sharp), grid(2, &kernel), noise).unwrap();
    let norms: [f64; 6] = [0.16, 0.25, 0.09, 0.04, 0.05, 0.01];
    let penalties = sharp.iter().zip(norms).map(|(&x, norm)| jeffreys_penalty(x, noise / norm).value + norm.ln());
    assert!((found - 4.0 - penalties.sum::<f64>()).abs() < 1e-9);
}

#[test]
fn a_gradient_that_no_tap_reaches_costs_log_lambda() {
    let at = |sharp, kernel| cost(&Prior::Jeffreys, row(&[0.5]), row(sharp), row(kernel), 0.01).unwrap();
    assert!((at(&[7.0, 0.5], &[1.0, 0.0]) - at(&[0.5], &[1.0]) - 0.01_f64.ln()).abs() < 1e-9);
}

#[test]
fn nonsense_is_refused() {
    let (one, two) = (row(&[1.0]), row(&[1.0, 1.0]));
    assert!(Grid::new(2, &[1.0; 3]).is_err() && Grid::new(0, &[1.0]).is_err() && Grid::new(1, &[]).is_err());
    assert!(matches!(cost(&Prior::Jeffreys, two, two, two, 0.1), Err(Error::Picture(_))));
    assert!(matches!(cost(&Prior::Jeffreys, one, one, row(&[0.0]), 0.1), Err(Error::Kernel(_))));
    assert!(matches!(cost(&Prior::Jeffreys, one, one, one, 0.0), Err(Error::Setting(_))));
    assert!(matches!(cost(&Prior::Lp(0.0), one, one, one, 0.1), Err(Error::Setting(_))));
}
