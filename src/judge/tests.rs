//! Both networks against PyTorch, on both engines; and the verdict. `training/reference.py` writes the file.

use super::*;
use crate::engine::tests::{assert_close, engines};
use crate::nn::tests::planes_in;
use crate::{BlurKind, Channels, Doubt, Picture, Samples};

#[test]
fn the_judge_says_what_pytorch_says() {
    let stored = include_bytes!("../../tests/data/judge.safetensors");
    let [pictures, shares, summary, facts, said] =
        ["pictures", "shares", "summary", "facts", "said"].map(|name| planes_in(stored, name));
    let [photo, result] = [0, 1].map(|index| {
        let Plane { width, height, values } = &pictures[index];
        Picture::new(*width, *height, Channels::Grey, Samples::U8(values.iter().map(|&value| value as u8).collect()))
            .unwrap()
    });
    for engine in &mut engines() {
        let forecast = Forecast::new(engine.as_mut(), [&photo, &result]).unwrap();
        let found: Vec<f32> = forecast.places.iter().map(|place| place.unwrap().share).collect();
        assert_close(&found, &shares[0].values, 5e-3, "the shares");
        let found = forecast::summary(&[forecast]).unwrap();
        assert_close(&found, &summary[0].values, 5e-3, "the summary");
        let Prospect { gain, better, meant } = Prospect::new(&found, facts[0].values[..].try_into().unwrap());
        assert_close(&[gain, better, meant], &said[0].values, 2e-2, "the prospect");
    }
}

#[test]
fn a_cause_is_named_only_if_it_was_measured() {
    let plain = Evidence {
        kind: BlurKind::FreeForm,
        predicted_gain: 0.0,
        gain: 0.02,
        gain_over_blob: 0.0,
        texture_gain: 0.0,
        assent: 0.3,
        dissent: 0.0,
        size_doubt: 0.3,
        echoes: 0.0,
        crispness: 0.0,
        noise_share: 0.1,
        size: 6.0,
        roundness: 0.4,
        broken: false,
    };
    let noisy = Evidence { noise_share: 0.8, ..plain };
    for (better, meant, evidence, expected) in [
        (0.9, 0.05, noisy, Verdict::Deblurred),
        (0.3, 0.6, noisy, Verdict::AlreadySharp),
        (0.3, 0.1, noisy, Verdict::Unreliable(Doubt::TooMuchNoise)),
        (0.3, 0.1, Evidence { broken: true, ..plain }, Verdict::Unreliable(Doubt::Pattern)),
        (0.3, 0.1, Evidence { dissent: 0.2, ..plain }, Verdict::Unreliable(Doubt::UnevenBlur)),
        (0.49, 0.1, plain, Verdict::Unreliable(Doubt::NoBlurFits)),
    ] {
        assert_eq!(verdict::decide(None, &Prospect { gain: 1.0, better, meant }, &evidence), (expected, better));
    }
}
