//! Whole jobs on pictures made here.

mod assisted;
mod cameras;
mod gpu;
mod jobs;
mod judgement;
mod measurements;
mod restoration;
mod scales;
mod several;
mod sizes;
mod steering;

use crate::engine::tests::leaves;
use crate::model::picture::{Sample, with_samples};
use crate::simulate::{Shape, Simulation};
use crate::*;

pub fn on_cpu(threads: usize) -> Deblurrer {
    Deblurrer::new(&Setup { backend: Backend::Cpu, threads: Some(threads), device: None }).unwrap()
}

/// The paper's loop alone.
fn tuned() -> Options {
    Options { method: Method { preset: Preset::Tuned, ..Method::default() }, ..Options::default() }
}

fn shake(size: f32, seed: u64) -> Simulation {
    Simulation { seed, noise: 0.004, light: Light::Encoded, ..Simulation::new(Shape::Shake { size }) }
}

fn knowing(simulation: &Simulation) -> Options {
    Options { kernel: Some(simulation.kernel().unwrap()), light: Some(simulation.light), ..Options::default() }
}

fn values(picture: &Picture) -> Vec<f32> {
    with_samples!(picture.samples(), samples => samples.iter().map(|sample| sample.unit()).collect())
}

/// Inside a border, at the best shift of up to a pixel.
fn psnr(picture: &Picture, truth: &Picture) -> f32 {
    let (a, b, channels) = (values(picture), values(truth), truth.channels().count());
    let stride = truth.width() * channels;
    let error = |shift: usize| {
        let inner =
            (12..truth.height() - 12).flat_map(|y| y * stride + 12 * channels..(y + 1) * stride - 12 * channels);
        let moved = |at: usize| at + shift / 3 * stride + shift % 3 * channels - stride - channels;
        inner.clone().map(|at| f64::from(a[moved(at)] - b[at]).powi(2)).sum::<f64>() / inner.count() as f64
    };
    -10.0 * (0..9).map(error).fold(f64::MAX, f64::min).max(1e-12).log10() as f32
}
