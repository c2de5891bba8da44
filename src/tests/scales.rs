//! The result does not depend on the scale of the data.

use super::*;

const SIDE: usize = 224;

/// A sharp scene and its shaken copy, as values up to 0.95.
fn pair() -> [Vec<f32>; 2] {
    let sharp = grey(Samples::F32(values(&leaves(SIDE, SIDE, 3)).into_iter().step_by(3).collect()));
    let shaken = shake(9.0, 2).apply(&sharp).unwrap();
    let peak = values(&sharp).into_iter().fold(0.0, f32::max);
    [sharp, shaken].map(|picture| values(&picture).iter().map(|value| value * 0.95 / peak).collect())
}

fn grey(samples: Samples) -> Picture {
    Picture::new(SIDE, SIDE, Channels::Grey, samples).unwrap()
}

fn floats(values: &[f32], factor: f32) -> Picture {
    grey(Samples::F32(values.iter().map(|value| value * factor).collect()))
}

#[test]
fn floats_of_any_range_give_one_result() {
    let ([_, shaken], options) = (pair(), knowing(&shake(9.0, 2)));
    let usual = on_cpu(1).deblur(&floats(&shaken, 1.0), &options).unwrap();
    for factor in [1e-12, 0.37, 255.0, 3e9] {
        let outcome = on_cpu(1).deblur(&floats(&shaken, factor), &options).unwrap();
        assert!(psnr(&floats(&values(&outcome.picture), 1.0 / factor), &usual.picture) > 60.0, "{factor}");
        assert!((outcome.report.noise / factor / usual.report.noise - 1.0).abs() < 0.01, "{factor}");
    }
}

#[test]
fn dim_data_gains_as_bright_data_does() {
    let [sharp, shaken] = pair();
    let words = |white: f32| grey(Samples::U16(shaken.iter().map(|value| (value * white + 0.5) as u16).collect()));
    let score = |picture: Picture, white: f32| {
        let outcome =
            on_cpu(1).deblur(&picture, &Options { light: Some(Light::Encoded), ..Options::default() }).unwrap();
        assert_eq!(outcome.report.verdict, Verdict::Deblurred, "{white}");
        assert_eq!(std::mem::discriminant(outcome.picture.samples()), std::mem::discriminant(picture.samples()));
        psnr(&floats(&values(&outcome.picture), 1.0 / white), &floats(&sharp, 1.0))
    };
    let (before, full) = (psnr(&floats(&shaken, 1.0), &floats(&sharp, 1.0)), score(words(65535.0), 1.0));
    assert!(full > before + 2.0);
    assert!(score(words(4095.0), 4095.0 / 65535.0) > full - 1.0);
    let dim = score(floats(&shaken, 0.01), 0.01);
    assert!(dim > full - 1.0, "{dim} against {full}");
    let dark = grey(Samples::U8(shaken.iter().map(|value| (value * 56.0 + 0.5) as u8).collect()));
    assert!(score(dark, 56.0 / 255.0) > before + 1.0);
}

#[test]
fn a_sensor_that_clips_bounds_the_result_and_one_that_does_not_leaves_it_free() {
    let ([_, shaken], options) = (pair(), knowing(&shake(9.0, 2)));
    let peak = |gain: f32| {
        let picture = grey(Samples::U16(shaken.iter().map(|value| ((value * gain) as u16).min(4095)).collect()));
        let Samples::U16(result) = on_cpu(1).deblur(&picture, &options).unwrap().picture.into_samples() else {
            panic!()
        };
        result.into_iter().max().unwrap()
    };
    assert_eq!(peak(6000.0), 4095);
    assert!(peak(4080.0 / shaken.iter().copied().fold(0.0, f32::max)) > 4095);
}

#[test]
fn a_picture_that_is_left_alone_keeps_its_bits() {
    let ramp = floats(&(0..SIDE * SIDE).map(|index| 100.0 + index as f32 * 1e-4).collect::<Vec<_>>(), 1.0);
    let outcome = on_cpu(1).deblur(&ramp, &Options::default()).unwrap();
    assert_ne!(outcome.report.verdict, Verdict::Deblurred);
    assert!(outcome.picture == ramp);
}
