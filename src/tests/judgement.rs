//! What the judge's work depends on, and what it does not.

use super::*;
use crate::model::plane::Rect;
use crate::simulate::Camera;

/// A shaken photo under a bar, with one sharp corner; and its scene.
fn uneven() -> [Picture; 2] {
    let scene = leaves(320, 240, 14);
    let mut photo = Simulation { noise: 0.005, light: Light::Linear, ..shake(15.0, 3) }.apply(&scene).unwrap();
    crate::model::spared::fade(&mut photo, &scene, |x, y| f32::from(x < 268 || y < 188));
    let Samples::U8(samples) = photo.samples_mut() else { unreachable!() };
    samples[..3 * 320 * 20].fill(0);
    [photo, scene]
}

fn uniform() -> Options {
    Options { blur: BlurModel::Uniform, ..Options::default() }
}

#[test]
fn the_result_fades_where_the_kernel_is_wrong() {
    let ([photo, sharp], deblurrer) = (uneven(), &mut on_cpu(2));
    let Outcome { picture, mut report } = deblurrer.deblur(&photo, &uniform()).unwrap();
    report.spared.fade = None;
    let unfaded = deblurrer.restore(&photo, &report, &uniform()).unwrap().picture;
    let scores =
        |part: Rect| [&photo, &picture, &unfaded].map(|picture| psnr(&picture.cropped(part), &sharp.cropped(part)));
    let right = scores(Rect { left: 0, top: 20, width: 220, height: 220 });
    let wrong = scores(Rect { left: 268, top: 188, width: 52, height: 52 });
    assert!(right[1] > right[0] + 3.0 && right[1] > right[2] - 0.5, "{right:?}");
    assert!(wrong[1] > wrong[2] + 5.0, "{wrong:?}");
}

#[test]
fn the_verdict_depends_neither_on_the_strength_nor_on_the_network() {
    let ([photo, _], deblurrer) = (uneven(), &mut on_cpu(2));
    let [usual, other] = [uniform(), Options { strength: 4.0, network: false, ..uniform() }]
        .map(|options| deblurrer.estimate(&photo, &options).unwrap());
    assert_eq!((usual.verdict, usual.confidence, usual.evidence), (other.verdict, other.confidence, other.evidence));
    assert!(usual.spared.fade.is_some() && other.spared.fade.is_none());
}

#[test]
fn a_field_that_was_found_gives_the_same_pixels_again_and_a_given_kernel_is_not_faded() {
    let ([photo, _], deblurrer) = (uneven(), &mut on_cpu(2));
    let Outcome { picture, report } =
        deblurrer.deblur(&photo, &Options { blur: BlurModel::Varying, ..Options::default() }).unwrap();
    assert!(report.spared.fade.is_some() && report.spared.inside.is_some());
    let again = Options { field: report.field, ..Options::default() };
    assert!(deblurrer.deblur(&photo, &again).unwrap().picture == picture);
    for options in [Options { network: false, ..again }, Options { kernel: Some(report.kernel), ..Options::default() }]
    {
        let report = deblurrer.estimate(&photo, &options).unwrap();
        assert_eq!((report.confidence, report.spared.fade), (1.0, None));
    }
}

#[test]
fn the_loop_runs_in_the_default_job_and_another_prior_selects_it_alone() {
    let (photo, deblurrer) = (shake(9.0, 1).apply(&leaves(128, 112, 1)).unwrap(), &mut on_cpu(2));
    let report = deblurrer.estimate(&photo, &Options { trace: true, ..Options::default() }).unwrap();
    assert!(report.verdict == Verdict::Deblurred && report.trace.iter().any(|row| row.scale == 1.0));
    let [assisted, tuned] = [Options::default(), tuned()].map(|mut options| {
        options.method.prior = Prior::Lp(0.5);
        deblurrer.estimate(&photo, &options).unwrap()
    });
    assert_eq!((assisted.kernel, assisted.evidence), (tuned.kernel, tuned.evidence));
}

#[test]
fn a_slight_blur_of_a_large_photo_is_mended() {
    let scene = leaves(900, 640, 4);
    let simulation =
        Simulation { camera: Some(Camera::day(4)), ..Simulation::new(Shape::Line { length: 5.0, angle: 60.0 }) };
    let (photo, still) = (simulation.apply(&scene).unwrap(), simulation.still(&scene).unwrap());
    let Outcome { picture, report } = on_cpu(2).deblur(&photo, &uniform()).unwrap();
    let gain = psnr(&picture, &still) - psnr(&photo, &still);
    assert!(
        gain > 1.5 && (report.evidence.unwrap().predicted_gain - gain).abs() < 3.0,
        "{gain} dB: {:?}",
        report.evidence
    );
}
