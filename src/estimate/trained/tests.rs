//! A whole turn against PyTorch, on both engines. `training/reference.py` writes the file.

use super::*;
use crate::analysis::pyramid::Pyramid;
use crate::engine::tests::{assert_close, engines};
use crate::model::picture::Sample;
use crate::nn::tests::planes_in;
use crate::{Channels, Monitor, Picture, Samples};

#[test]
fn a_turn_gives_what_pytorch_gives() {
    let stored = include_bytes!("../../../tests/data/turn.safetensors");
    let [blurred, start, kernel, said] =
        ["blurred", "start", "kernel", "said"].map(|name| planes_in(stored, name).remove(0));
    let samples = Samples::U8(blurred.values.iter().copied().map(u8::nearest).collect());
    let picture = Picture::new(blurred.width, blurred.height, Channels::Grey, samples).unwrap();
    let change: f32 = kernel.values.iter().zip(&start.values).map(|(a, b)| (a - b).abs()).sum();
    assert!(change > 0.2 && blurred.peak() == 1.0, "the case must move the kernel, and have flaws");
    for engine in &mut engines() {
        let (pyramid, monitor) = (Pyramid::new(&picture), &Monitor::default());
        let whole = pyramid.whole();
        let found =
            turn(&mut Workspace { engine: engine.as_mut(), pyramid, monitor, trace: Vec::new() }, whole, 1.0, &start)
                .unwrap();
        assert_close(&found.taps.values, &kernel.values, 2e-3, "the kernel");
        assert_close(&[found.light, found.doubt], &said.values, 2e-3, "the light and the doubt");
    }
}
