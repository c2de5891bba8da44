//! Regions, masks, and restoring under a report that is already there.

use super::*;
use crate::model::plane::Rect;

const SUBJECT: Rect = Rect { left: 150, top: 20, width: 176, height: 176 };

fn in_region(Rect { left, top, width, height }: Rect) -> Options {
    Options { region: Some(Region::new(left, top, width, height)), ..Options::default() }
}

fn refusal<T: std::fmt::Debug>(result: Result<T>) -> String {
    let Err(Error::Setting(cause)) = result else { panic!("{result:?}") };
    cause
}

#[test]
fn a_region_restores_a_moving_subject_and_leaves_the_sharp_ground() {
    let sharp = leaves(336, 216, 3);
    let mut photo = shake(9.0, 2).apply(&sharp).unwrap();
    crate::model::spared::fade(&mut photo, &sharp, |x, _| if x >= 140 { 1.0 } else { 0.0 });
    let Outcome { picture, report } = on_cpu(1).deblur(&photo, &in_region(SUBJECT)).unwrap();
    assert_eq!((report.verdict, report.field), (Verdict::Deblurred, None));
    let score = |picture: &Picture| psnr(&picture.cropped(SUBJECT), &sharp.cropped(SUBJECT));
    assert!(score(&picture) > score(&photo) + 3.0, "{} from {}", score(&picture), score(&photo));
    let ground = Rect::whole(64, 216);
    assert!(picture.cropped(ground) == photo.cropped(ground));
}

#[test]
fn a_region_outside_the_picture_or_too_small_for_its_blur_is_refused() {
    let photo = shake(27.0, 2).apply(&leaves(280, 256, 3)).unwrap();
    let estimate = |left, top, width, height| on_cpu(1).estimate(&photo, &in_region(Rect { left, top, width, height }));
    assert!(refusal(estimate(200, 0, 81, 100)).contains("outside the picture, which is 280×256"));
    assert!(refusal(estimate(0, usize::MAX, 100, 100)).contains("outside"));
    assert!(refusal(estimate(0, 0, 200, 0)).contains("too small"));
    // Only where the whole photo has no blur to lend it.
    let mut subject = photo.clone();
    crate::model::spared::fade(&mut subject, &leaves(280, 256, 3), |x, y| f32::from(x.min(y) > 100));
    let small = in_region(Rect { left: 160, top: 150, width: 56, height: 56 });
    assert!(refusal(on_cpu(1).estimate(&subject, &small)).contains("too small for its blur of about"));

    let region = in_region(Rect::whole(100, 100));
    for (options, cause) in [
        (Options { kernel_size: Some(51), ..region.clone() }, "make it 102"),
        (Options { region_only: true, ..Options::default() }, "none is given"),
        (Options { blur: BlurModel::Varying, ..region.clone() }, "cannot be varying"),
    ] {
        assert!(refusal(options.validate()).contains(cause));
    }
    assert!(refusal(on_cpu(1).burst(&[photo.clone(), photo.clone()], &region)).contains("no region"));
    assert!(refusal(on_cpu(1).posterior(&photo, &region)).contains("no region"));
}

#[test]
fn a_mask_keeps_black_exactly_and_fades_grey_at_any_depth_and_scale() {
    let (shaken, known) = (shake(7.0, 1).apply(&leaves(64, 48, 1)).unwrap(), knowing(&shake(7.0, 1)));
    // By columns: black, white but transparent, a quarter grey, white.
    let paint = [[0, 255], [255, 0], [64, 255], [255, 255]];
    let painted = Picture::new(64, 48, Channels::GreyAlpha, Samples::U8(paint.as_flattened().repeat(16 * 48))).unwrap();
    let masked = Options { mask: Some(Mask::new(&painted)), ..known.clone() };
    let floats = Samples::F32(values(&shaken).iter().map(|value| 300.0 * value).collect());
    for (photo, tolerance) in [(Picture::new(64, 48, Channels::Rgb, floats).unwrap(), 1e-3), (shaken, 0.51 / 255.0)] {
        let [full, faded] =
            [&known, &masked].map(|options| values(&on_cpu(1).deblur(&photo, options).unwrap().picture));
        assert!(full != values(&photo));
        for (at, old) in values(&photo).into_iter().enumerate() {
            match at / 3 % 4 {
                0 | 1 => assert_eq!(faded[at], old),
                2 => assert!((faded[at] - old - (full[at] - old) * 64.0 / 255.0).abs() < tolerance),
                _ => assert_eq!(faded[at], full[at]),
            }
        }
    }
    assert!(refusal(on_cpu(1).deblur(&leaves(48, 64, 1), &masked)).contains("the mask is 64×48"));
}

#[test]
fn restoring_under_an_estimate_is_deblurring() {
    let shaken = shake(7.0, 1).apply(&leaves(128, 128, 1)).unwrap();
    let floats = Samples::F32(values(&shaken).iter().map(|value| 37.0 * value).collect());
    let photo = Picture::new(128, 128, Channels::Rgb, floats).unwrap();
    let (mut deblurrer, stronger) = (on_cpu(1), Options { strength: 3.0, ..Options::default() });
    let report = deblurrer.estimate(&photo, &Options::default()).unwrap();
    let restored = deblurrer.restore(&photo, &report, &stronger).unwrap().picture;
    assert!(restored != photo && restored == deblurrer.deblur(&photo, &stronger).unwrap().picture);
}
