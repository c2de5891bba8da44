//! Theorems 2 to 5 and their corollaries: the shape of g_VB.

use gpudeblur::Prior;
use gpudeblur::theory::{jeffreys_penalty, penalty, penalty_from_energy};
use proptest::prelude::*;

use crate::support::{decades, scaled_priors, seeded};

/// The second derivative over the first. Of two rising functions, the one with less is concave relative to the other.
fn bend(function: impl Fn(f64) -> f64, at: f64) -> f64 {
    let step = 0.01 * at;
    let [before, here, after] = [at - step, at, at + step].map(function);
    2.0 * (after - 2.0 * here + before) / (step * (after - before))
}

fn close(a: f64, b: f64, tolerance: f64) -> bool {
    (a - b).abs() <= tolerance * a.abs().max(1.0)
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_closed_form_is_the_numerical_minimum(x in decades(-4.0, 2.0), rho in decades(-8.0, 2.0)) {
        let (closed, searched) = (jeffreys_penalty(-x, rho), penalty_from_energy(|_| 0.0, x, rho));
        prop_assert!(close(closed.value, searched.value, 1e-12), "{closed:?} {searched:?}");
        prop_assert!(close(closed.gamma / searched.gamma, 1.0, 1e-4), "{closed:?} {searched:?}");
    }

    #[test]
    fn theorem_4_as_printed_is_larger_by_log_2(x in decades(-4.0, 2.0), rho in decades(-8.0, 2.0)) {
        let root = (x * x + 4.0 * rho).sqrt();
        let printed = 2.0 * x / (x + root) + (2.0 * rho + x * x + x * root).ln();
        prop_assert!(close(printed - jeffreys_penalty(x, rho).value, 2_f64.ln(), 1e-12));
    }

    /// The heart of Theorem 1: the minimum over C of the free energy is the minimum over γ of the penalty.
    #[test]
    fn a_prior_and_its_energy_give_one_penalty(
        x in decades(-3.0, 1.0), rho in decades(-6.0, 1.0), a in 0_f32..100.0, p in 0.1_f32..1.5,
    ) {
        let half = f64::from(p) / 2.0;
        let pairs: [(Prior, &dyn Fn(f64) -> f64); 2] = [
            (Prior::Affine(a, 3.0), &|gamma| f64::from(a) * gamma + 3.0),
            (Prior::Lp(p), &|gamma| (1.0 - half) * (half * gamma).powf(half / (1.0 - half)) - gamma.ln()),
        ];
        for (prior, f) in pairs {
            let (own, general) = (penalty(&prior, x, rho), penalty_from_energy(f, x, rho));
            prop_assert!(close(own.value, general.value, 1e-10), "{prior:?} {own:?} {general:?}");
            prop_assert!(close(own.gamma / general.gamma, 1.0, 1e-3), "{prior:?} {own:?} {general:?}");
        }
    }

    #[test]
    fn without_noise_the_penalty_is_the_map_penalty(x in decades(-2.0, 0.0)) {
        let Prior::Mixture(parts) = Prior::levin_mixture() else { unreachable!() };
        let density = |&(weight, precision): &(f32, f32)| {
            f64::from(weight) * f64::from(precision).sqrt() * (-0.5 * f64::from(precision) * x * x).exp()
        };
        let known = [
            (Prior::Jeffreys, 1.0 + 2.0 * x.ln()),
            (Prior::Lp(0.5), x.sqrt()),
            (Prior::levin_mixture(), -2.0 * parts.iter().map(density).sum::<f64>().ln()),
            (Prior::Affine(2.0, 1.0), penalty_from_energy(|gamma| 2.0 * gamma + 1.0, x, 0.0).value),
        ];
        for (prior, map) in known {
            let [none, little, more] = [0.0, 1e-12, 1e-4].map(|rho| penalty(&prior, x, rho).value - map);
            prop_assert!(none.abs() < 1e-12 && little.abs() < 1e-7 && more > 1e-6, "{prior:?} {none} {little} {more}");
        }
    }

    #[test]
    fn a_concave_rising_energy_gives_a_concave_rising_penalty(
        x in decades(-2.0, 1.0), rho in decades(-4.0, 1.0), power in 0.1..1.0,
    ) {
        let g = |x| penalty_from_energy(|gamma| gamma.powf(power), x, rho).value;
        prop_assert!(g(1.1 * x) > g(x) && bend(g, x) < 0.0);
    }

    #[test]
    fn rho_matters_most_at_zero_and_not_at_all_far_out(x in decades(-2.0, 1.0), rho in decades(-4.0, 0.0), a in 0.0..5.0) {
        let g = |x, rho| penalty_from_energy(|gamma| a * gamma, x, rho).value;
        let gap = |x| g(x, 3.0 * rho) - g(x, rho);
        prop_assert!(gap(0.0) > gap(x) && gap(x) > gap(2.0 * x) && gap(1e6).abs() < 1e-4);
    }

    #[test]
    fn relative_concavity_grows_as_rho_falls(
        x in decades(-2.0, 1.0), y in decades(-2.0, 1.0), rho in decades(-4.0, 1.0), factor in 1.5..100.0,
    ) {
        // Definition 1, with the slope 2x/γ.
        let rise = |rho| {
            let here = jeffreys_penalty(x, rho);
            (jeffreys_penalty(y, rho).value - here.value) * here.gamma / (2.0 * x)
        };
        prop_assert!(rise(rho) < rise(factor * rho));
    }

    #[test]
    fn an_affine_energy_keeps_that_order(gamma in decades(-1.0, 1.0), rho in decades(-2.0, 1.0), a in 0.0..10.0) {
        let psi = |rho: f64| bend(|gamma| (rho + gamma).ln() + a * gamma, gamma);
        prop_assert!(psi(rho) < psi(2.0 * rho));
    }
}

#[test]
fn a_curved_energy_breaks_that_order() {
    let psi = |rho: f64| bend(|gamma| (rho + gamma).ln() + gamma.sqrt(), 1.0);
    assert!(psi(20.0) > psi(40.0));
}

#[test]
fn priors_that_are_sparse_under_map_are_convex_near_zero_under_vb() {
    assert!(bend(|x| penalty(&Prior::Lp(0.5), x, 0.0).value, 0.01) < 0.0);
    assert!(bend(|x| penalty(&Prior::Lp(0.5), x, 0.1).value, 0.01) > 0.0);
    assert!(bend(|x| penalty_from_energy(|gamma| gamma - gamma.ln(), x, 0.1).value, 0.01) > 0.0);
}

#[test]
fn a_large_rho_gives_the_l1_norm() {
    let rho: f64 = 1e8;
    for x in [0.5, 1.0, 7.0] {
        assert!(close((jeffreys_penalty(x, rho).value - rho.ln()) * rho.sqrt(), 2.0 * x, 1e-3));
    }
}

#[test]
fn zero_has_its_limit_and_a_negative_rho_has_no_penalty() {
    assert_eq!((jeffreys_penalty(0.0, 1.0).value, jeffreys_penalty(0.0, 1.0).gamma), (0.0, 0.0));
    assert_eq!(jeffreys_penalty(0.0, 0.0).value, f64::NEG_INFINITY);
    assert!(penalty_from_energy(|_| 0.0, 1.0, -0.1).value.is_nan());
    for prior in scaled_priors() {
        assert!(close(penalty(&prior, 0.0, 0.01).value, penalty(&prior, 1e-9, 0.01).value, 1e-6));
        assert!(penalty(&prior, 0.0, 0.0).gamma < 1e-3 && !penalty(&prior, 0.0, 0.0).value.is_nan());
        assert!(penalty(&prior, 1.0, -0.1).value.is_nan());
    }
}
