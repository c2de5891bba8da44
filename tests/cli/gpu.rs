//! The real binary on the GPU back end, a software one if need be.

use std::io::Write;

use image::{DynamicImage, GrayImage, Luma};

use crate::support::Sandbox;

fn taps(sandbox: &Sandbox, name: &str) -> Vec<Vec<f32>> {
    let text = String::from_utf8(sandbox.read(name)).unwrap();
    text.lines().map(|line| line.split(',').map(|tap| tap.parse().unwrap()).collect()).collect()
}

/// The correlation of two kernels, at the best shift.
fn likeness(a: &[Vec<f32>], b: &[Vec<f32>]) -> f32 {
    let norm = |taps: &[Vec<f32>]| taps.iter().flatten().map(|tap| tap * tap).sum::<f32>().sqrt();
    let overlap = |shift: usize| {
        let other =
            |x: usize, y: usize| Some(*b.get((y + shift / 9).checked_sub(4)?)?.get((x + shift % 9).checked_sub(4)?)?);
        let cells = a.iter().enumerate().flat_map(|(y, row)| row.iter().enumerate().map(move |(x, tap)| (x, y, tap)));
        cells.map(|(x, y, tap)| tap * other(x, y).unwrap_or(0.0)).sum::<f32>()
    };
    (0..81).map(overlap).fold(0.0, f32::max) / (norm(a) * norm(b))
}

#[test]
fn the_gpu_recovers_a_known_kernel_and_agrees_with_the_cpu() {
    if gpudeblur::adapters().is_empty() {
        assert!(std::env::var_os("CI").is_none(), "CI needs a GPU adapter");
        return std::io::stderr().write_all(b"SKIPPED: the GPU back end was NOT tested: no adapter\n").unwrap();
    }
    let mut random = fastrand::Rng::with_seed(1);
    let discs: Vec<_> = (0..60)
        .map(|_| (88.0 * random.f32(), 88.0 * random.f32(), 4.0 + 10.0 * random.f32(), random.u8(20..230)))
        .collect();
    let shade = |x: u32, y: u32| {
        discs.iter().find(|disc| (x as f32 - disc.0).hypot(y as f32 - disc.1) < disc.2).map_or(120, |disc| disc.3)
    };
    let sandbox = Sandbox::new();
    sandbox.save("sharp.png", &DynamicImage::ImageLuma8(GrayImage::from_fn(88, 88, |x, y| Luma([shade(x, y)]))));
    sandbox.run("blur sharp.png -o a.png --kernel k.csv --light encoded").ok();
    let [gpu, _] = ["gpu", "cpu"].map(|name| {
        let line = format!(
            "a.png -o {name}.png --save-kernel {name}.csv --backend {name} --kernel-size 7 --light encoded --json \
             --preset tuned --force"
        );
        sandbox.run(&line).ok().json().remove(0)
    });
    assert!(gpu["backend"] == "gpu" && gpu["verdict"] == "deblurred", "{gpu}");
    for counter in ["dispatches", "submissions", "readbacks", "bytes_moved"] {
        assert!(gpu["gpu"][counter].as_u64() > Some(0), "{gpu}");
    }
    let found = taps(&sandbox, "gpu.csv");
    assert!(likeness(&found, &taps(&sandbox, "k.csv")) > 0.9, "{found:?}");
    assert!(likeness(&found, &taps(&sandbox, "cpu.csv")) > 0.999);
    let [gpu, cpu] = ["gpu.png", "cpu.png"].map(|name| sandbox.open(name).into_bytes());
    assert!(gpu.iter().zip(cpu).all(|(a, b)| a.abs_diff(b) <= 2));
}
