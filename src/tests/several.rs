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
