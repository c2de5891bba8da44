//! Seeded cases, and small photos with a known blur.

use gpudeblur::simulate::{Shape, Simulation};
use gpudeblur::{Backend, Channels, Deblurrer, Kernel, Light, Method, Options, Picture, Preset, Prior, Samples, Setup};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::sandbox::scene;

pub const SIDE: usize = 72;

/// The same cases at every run.
pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(2014), failure_persistence: None, ..ProptestConfig::default() }
}

/// From 10 to the `low` to 10 to the `high`, evenly in the logarithm.
pub fn decades(low: f64, high: f64) -> impl Strategy<Value = f64> {
    (low..high).prop_map(|exponent| 10_f64.powf(exponent))
}

/// One prior of each kind that has a scale.
pub fn scaled_priors() -> [Prior; 3] {
    [Prior::Lp(0.6), Prior::levin_mixture(), Prior::Affine(50.0, 1.0)]
}

pub fn cpu() -> Deblurrer {
    let mut setup = Setup::default();
    (setup.backend, setup.threads) = (Backend::Cpu, Some(1));
    Deblurrer::new(&setup).unwrap()
}

pub fn options(change: impl FnOnce(&mut Method)) -> Options {
    let mut options = Options::default();
    (options.kernel_size, options.light, options.trace) = (Some(9), Some(Light::Encoded), true);
    options.method.preset = Preset::Tuned;
    change(&mut options.method);
    options
}

pub fn grey(values: Vec<f32>) -> Picture {
    Picture::new(SIDE, SIDE, Channels::Grey, Samples::F32(values)).unwrap()
}

pub fn values(picture: &Picture) -> &[f32] {
    let Samples::F32(values) = picture.samples() else { panic!("not floats") };
    values
}

pub fn sharp() -> Picture {
    grey(scene(SIDE as u32, SIDE as u32).to_luma32f().into_raw())
}

pub fn shaken(seed: u64) -> (Picture, Kernel) {
    let mut simulation = Simulation::new(Shape::Shake { size: 6.0 });
    (simulation.seed, simulation.noise) = (seed, 0.002);
    (simulation.apply(&sharp()).unwrap(), simulation.kernel().unwrap())
}
