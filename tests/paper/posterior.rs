//! The mean and the variance of the gradients, under a known kernel.

use gpudeblur::theory::penalty;
use gpudeblur::{Inference, Kernel, Method, Noise, Picture, Posterior, Preset, Prior};

use crate::support::{SIDE, cpu, grey, options, scaled_priors, shaken, sharp, values};

const NOISE: f32 = 1e-4;

fn posterior(photo: &Picture, kernel: &Kernel, change: impl FnOnce(&mut Method)) -> Posterior {
    let mut options = options(|method| method.noise = Noise::Fixed(NOISE));
    change(&mut options.method);
    (options.kernel, options.kernel_size) = (Some(kernel.clone()), None);
    cpu().posterior(photo, &options).unwrap()
}

/// The places of the differences that the border does not touch.
fn inner() -> impl Iterator<Item = (usize, usize)> {
    (8..SIDE - 9).flat_map(|y| (8..SIDE - 9).map(move |x| (x, y)))
}

fn at(plane: &[f32], (x, y): (usize, usize)) -> f32 {
    plane[y * (SIDE - 1) + x]
}

fn difference(picture: &Picture, axis: usize, (x, y): (usize, usize)) -> f32 {
    values(picture)[y * SIDE + x + [1, SIDE][axis]] - values(picture)[y * SIDE + x]
}

#[test]
fn the_mean_is_near_the_sharp_gradients() {
    let ((photo, kernel), sharp) = (shaken(1), sharp());
    for preset in [Preset::Tuned, Preset::Literal] {
        let found = posterior(&photo, &kernel, |method| method.preset = preset);
        assert_eq!((found.width, found.height, found.noise_variance), (SIDE - 1, SIDE - 1, NOISE));
        for axis in 0..2 {
            let error = |guess: &dyn Fn((usize, usize)) -> f32| {
                inner().map(|place| (guess(place) - difference(&sharp, axis, place)).powi(2)).sum::<f32>()
            };
            let left = error(&|place| at(&found.mean[axis], place)) / error(&|place| difference(&photo, axis, place));
            assert!(left < 0.5, "{preset:?}: {left}");
        }
    }
}

/// At a fixed point of Algorithm 1, C = 1/(1/ρ + 1/γ), with the γ that is optimal for μ.
#[test]
fn the_variance_is_the_one_that_theory_gives_for_the_mean() {
    let (photo, kernel) = shaken(2);
    let rho = f64::from(NOISE / kernel.taps().iter().map(|tap| tap * tap).sum::<f32>());
    for prior in scaled_priors().into_iter().chain([Prior::Jeffreys]) {
        let found =
            posterior(&photo, &kernel, |method| (method.prior, method.preset) = (prior.clone(), Preset::Literal));
        assert!(inner().all(|place| (0.0..1.001 * rho).contains(&at(&found.variance[0], place).into())));
        // A gradient that is on its way to zero takes far longer to settle.
        let edges = inner().filter(|&place| at(&found.mean[0], place).abs() > 0.02);
        let error = |place| {
            let gamma = penalty(&prior, at(&found.mean[0], place).into(), rho).gamma;
            (f64::from(at(&found.variance[0], place)) * (1.0 / rho + 1.0 / gamma) - 1.0).abs()
        };
        let errors: Vec<f64> = edges.map(error).collect();
        let mean = errors.iter().sum::<f64>() / errors.len() as f64;
        assert!(errors.len() > 50 && mean < 0.02, "{prior:?}: {mean} over {}", errors.len());
    }
}

#[test]
fn map_has_no_variance() {
    let (photo, kernel) = shaken(1);
    let variances = |inference| posterior(&photo, &kernel, |method| method.inference = inference).variance.concat();
    assert!(variances(Inference::Map).iter().all(|&variance| variance == 0.0));
    assert!(variances(Inference::Variational).iter().all(|&variance| variance > 0.0));
}

#[test]
fn only_under_the_jeffreys_prior_does_a_dimmer_photo_give_the_same_mean_dimmed() {
    let (photo, kernel) = shaken(3);
    let mismatch = |prior: Prior| {
        let [bright, dim] = [1.0, 0.25].map(|gain: f32| {
            let found =
                posterior(&grey(values(&photo).iter().map(|value| gain * value).collect()), &kernel, |method| {
                    (method.prior, method.preset) = (prior.clone(), Preset::Literal);
                    method.noise = Noise::Fixed(gain * gain * NOISE);
                });
            inner().map(|place| at(&found.mean[0], place) / gain).collect::<Vec<f32>>()
        });
        bright.iter().zip(dim).map(|(a, b)| (a - b).abs()).sum::<f32>() / bright.iter().map(|a| a.abs()).sum::<f32>()
    };
    assert!(mismatch(Prior::Jeffreys) < 1e-3);
    for prior in scaled_priors() {
        let mismatch = mismatch(prior.clone());
        assert!(mismatch > 0.02, "{prior:?}: {mismatch}");
    }
}
