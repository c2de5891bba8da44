//! Several kernels at once: over the frame, and over a burst.

use super::*;
use crate::model::plane::Rect;

#[test]
fn auto_takes_the_varying_model_for_a_turning_camera_only() {
    let sharp = leaves(560, 420, 1);
    let turned = Simulation { roll: 2.0, ..shake(11.0, 2) }.apply(&sharp).unwrap();
    for options in [Options::default(), tuned()] {
        let [uniform, auto] = [BlurModel::Uniform, BlurModel::Auto]
            .map(|blur| on_cpu(2).deblur(&turned, &Options { blur, ..options.clone() }).unwrap());
        assert!(uniform.report.field.is_none() && auto.report.field.is_some());
        assert!(psnr(&auto.picture, &sharp) > psnr(&uniform.picture, &sharp) + 1.5);
        let given = Options { field: auto.report.field, ..Options::default() };
        assert!(on_cpu(2).deblur(&turned, &given).unwrap().picture == auto.picture);
        assert!(on_cpu(2).estimate(&shake(11.0, 2).apply(&sharp).unwrap(), &options).unwrap().field.is_none());
    }
}

#[test]
fn a_burst_is_aligned_evened_out_and_rid_of_strangers_and_ghosts() {
    let scene = leaves(300, 260, 3);
    let part = |index: usize| Rect {
        left: 16 + [0, 7, 3, 12][index],
        top: 12 + [0, 2, 11, 6][index],
        width: 256,
        height: 224,
    };
    let view = |index: usize| scene.cropped(part(index));
    let frame = |index: usize| {
        let simulation = Simulation { noise: 0.02, ..shake(if index == 0 { 11.0 } else { 23.0 }, 10 + index as u64) };
        let mut frame = simulation.apply(&scene).unwrap().cropped(part(index));
        let Samples::U8(samples) = frame.samples_mut() else { unreachable!() };
        match index {
            1 => samples.iter_mut().for_each(|sample| *sample = (f32::from(*sample) * 0.85) as u8),
            2 => samples.chunks_mut(3 * 256).skip(100).take(24).for_each(|row| row[300..372].fill(250)),
            _ => {}
        }
        frame
    };
    let frames: Vec<Picture> = (0..4).map(frame).chain([leaves(256, 224, 4), leaves(90, 80, 3)]).collect();
    let burst = on_cpu(2).burst(&frames, &Options::default()).unwrap();
    let left_out: Vec<_> = burst.frames.iter().map(|frame| frame.left_out).collect();
    assert_eq!(
        (burst.reference, &left_out[..]),
        (0, &[None, None, None, None, Some(Mismatch::Scene), Some(Mismatch::Size)][..])
    );
    let single = psnr(&on_cpu(2).deblur(&frames[0], &Options::default()).unwrap().picture, &view(0));
    assert!(psnr(&burst.picture, &view(0)) > single + 0.5, "{} dB against {single} dB", psnr(&burst.picture, &view(0)));
    let passed = Rect { left: 105, top: 113, width: 20, height: 20 };
    let mean = |picture: &Picture| values(&picture.cropped(passed)).iter().sum::<f32>() / 1200.0;
    assert!((mean(&burst.picture) - mean(&view(0))).abs() < 0.015, "a ghost");
}

#[test]
fn copies_of_a_frame_give_its_own_result_and_frames_of_one_blur_no_worse() {
    let scene = leaves(224, 192, 5);
    let blurred = Simulation { noise: 0.0, ..shake(13.0, 4) }.apply(&scene).unwrap();
    let noisy = |seed| {
        Simulation { seed, noise: 0.01, ..Simulation::new(Shape::Kernel(Kernel::identity())) }.apply(&blurred).unwrap()
    };
    let (frames, deblurrer): (Vec<Picture>, _) = ((0..4).map(noisy).collect(), &mut on_cpu(2));
    let first = Options { reference: Some(0), ..Options::default() };
    let own = deblurrer.deblur(&frames[0], &Options::default()).unwrap().picture;
    assert!(deblurrer.burst(&vec![frames[0].clone(); 12], &Options::default()).unwrap().picture == own);
    let scores = [&own, &deblurrer.burst(&frames, &first).unwrap().picture].map(|picture| psnr(picture, &scene));
    assert!(scores[1] > scores[0], "{scores:?}");
}

#[test]
fn frames_are_aligned_place_by_place() {
    let scene = leaves(600, 300, 6);
    let frame = |index: usize| {
        // The right half is nearer, and moves further.
        let view = |shift: usize| scene.cropped(Rect { left: shift, top: 0, width: 560, height: 300 });
        let mut both = view(2 * index);
        crate::model::spared::fade(&mut both, &view(5 * index), |x, _| f32::from(x < 280));
        Simulation { noise: 0.02, ..shake(13.0, 20 + index as u64) }.apply(&both).unwrap()
    };
    let (frames, deblurrer): (Vec<Picture>, _) = ((0..4).map(frame).collect(), &mut on_cpu(2));
    let burst = deblurrer.burst(&frames, &Options { reference: Some(0), ..Options::default() }).unwrap().picture;
    let own = deblurrer.deblur(&frames[0], &Options::default()).unwrap().picture;
    for half in [0, 300].map(|left| Rect { left, top: 0, width: 240, height: 300 }) {
        let scores = [&own, &burst].map(|picture| psnr(&picture.cropped(half), &scene.cropped(half)));
        assert!(scores[1] > scores[0] + 0.5, "{half:?}: {scores:?}");
    }
}
