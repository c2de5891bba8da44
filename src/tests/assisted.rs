//! The trained step in whole jobs, and forcing.

use super::*;
use crate::analysis::analyse;
use crate::analysis::pyramid::{Pyramid, Weighting};
use crate::engine::cpu::Cpu;
use crate::estimate::candidates::Candidate;
use crate::estimate::cells::{Cells, Layout};
use crate::estimate::fit::Workspace;
use crate::model::blur::Blur;
use crate::model::grid::Grid;
use crate::model::plane::Plane;
use crate::model::response::Response;
use crate::model::support::{likeness, spread};
use crate::simulate::optics::Optics;
use crate::simulate::photograph::Photograph;
use crate::simulate::trajectory::{Course, MOMENTS};
use crate::simulate::{Camera, scene};

fn forced(blur: BlurModel) -> Options {
    Options { blur, force: true, ..Options::default() }
}

/// A phone's photo of leaves, whose blur is a level line that grows from left to right and tilts from top to bottom.
fn swept() -> (Photograph, [Picture; 2]) {
    let (size, random) = ([640, 448], &mut fastrand::Rng::with_seed(1));
    let steady =
        |pace: [f32; 2]| (0..2 * MOMENTS).map(|at| pace.map(|pace| pace * at as f32 / MOMENTS as f32)).collect();
    let optics =
        Optics { turn: steady([11.0, 0.0]), twist: steady([0.0, 14.0]), ..Optics::shaken(Course::Line, 1.0, random) };
    let (camera, middle) = (Camera::day(1).in_a_phone(1), [320.0, 224.0]);
    let photograph =
        Photograph { optics, camera, light: Light::Linear, frame: 640.0, middle, overlaid: false, seed: 1 };
    let taken = photograph.take(&scene::view(&leaves(700, 500, 3), size, 1.0, random)).unwrap();
    (photograph, taken)
}

#[test]
fn a_grid_follows_the_blur_from_place_to_place_and_beats_one_kernel() {
    let ((photograph, [blurred, sharp]), deblurrer) = (swept(), &mut on_cpu(2));
    let [grid, one] =
        [BlurModel::Auto, BlurModel::Uniform].map(|blur| deblurrer.deblur(&blurred, &forced(blur)).unwrap());
    let scores = [&blurred, &one.picture, &grid.picture].map(|picture| psnr(picture, &sharp));
    assert!(scores[2] > scores[0].max(scores[1]) + 1.0, "{scores:?}");
    assert_eq!((grid.report.evidence.unwrap().kind, one.report.field), (BlurKind::Grid, None));
    let field = grid.report.field.unwrap();
    for place in [[100.0, 100.0], [540.0, 100.0], [320.0, 224.0], [100.0, 350.0], [540.0, 350.0]] {
        let [found, truth] = [field.taps_at(place), photograph.taps_at(place)].map(|taps| spread(&taps)[0].sqrt());
        assert!((found - truth).abs() < 0.2 * truth + 0.4, "at {place:?}: {found} for {truth}");
    }
}

#[test]
fn the_loop_finds_the_ring_of_a_lens_in_the_cells_of_a_grid() {
    let radius = |x: usize, y: usize| (x as f32 - 8.0).hypot(y as f32 - 8.0);
    let ring = Plane::from_fn(17, 17, |x, y| {
        (-(radius(x, y) - 5.5).powi(2) / 1.5).exp() + 0.15 * f32::from(radius(x, y) < 5.5)
    });
    let sharp = leaves(360, 270, 5);
    let (grey, taps) =
        (Plane { width: 360, height: 270, values: values(&sharp.green()) }, ring.map(|tap| tap / ring.sum()));
    let blurred = Plane::from_fn(344, 254, |x, y| taps.cells().map(|(u, v, tap)| tap * grey[(x + u, y + v)]).sum());
    let bytes = blurred.values.iter().map(|value| (255.0 * value).round() as u8).collect();
    let photo = Picture::new(344, 254, Channels::Grey, Samples::U8(bytes)).unwrap();

    let (engine, monitor) = (&mut Cpu::default(), &Monitor::default());
    let work = &mut Workspace { engine, pyramid: Pyramid::new(&photo), monitor, trace: Vec::new() };
    let analysis = analyse(work.engine, &mut work.pyramid).unwrap();
    let mut cells = Cells::find(work, &analysis, Layout::LOCAL).unwrap();
    let before = likeness(&cells.taps_at([170.0, 130.0], 31), &taps);
    cells.refine(work, &analysis, Weighting::STORED).unwrap();
    let after = likeness(&cells.taps_at([170.0, 130.0], 31), &taps);
    assert!(1.0 - after < 0.7 * (1.0 - before), "from {before} to {after}");
}

#[test]
fn a_found_kernel_is_doubted_in_a_photo_that_has_no_noise_of_its_own() {
    let found = Candidate::uniform(Origin::Search, Plane::from_fn(9, 1, |_, _| 1.0)).unwrap();
    assert_eq!([0.0011, 0.002].map(|noise| found.uncertainty(Response::ENCODED, noise)), [0.15, 0.0]);
}

#[test]
fn a_clean_photo_gains_as_much_as_from_the_loop_alone() {
    let (sharp, simulation) = (leaves(256, 224, 4), shake(13.0, 2));
    let (blurred, deblurrer) = (simulation.apply(&sharp).unwrap(), &mut on_cpu(2));
    let [found, own] = [forced(BlurModel::Uniform), tuned()]
        .map(|options| psnr(&deblurrer.deblur(&blurred, &options).unwrap().picture, &sharp));
    assert!(found > own - 1.0 && found > psnr(&blurred, &sharp) + 4.0, "{found} against {own}");
}

#[test]
fn a_grid_does_not_depend_on_the_threads_and_keeps_to_a_given_window() {
    let blurred = shake(9.0, 1).apply(&leaves(200, 120, 1)).unwrap();
    let options = Options { kernel_size: Some(7), ..forced(BlurModel::Varying) };
    let [one, three] = [1, 3].map(|threads| on_cpu(threads).estimate(&blurred, &options).unwrap().field.unwrap());
    assert!(one == three);
    assert_eq!(one.blur.window([200, 120]).into_iter().max(), Some(7));
}

#[test]
fn force_applies_a_doubted_blur_and_says_so() {
    let grey =
        |width, height| Picture::new(width, height, Channels::Grey, Samples::U8(vec![90; width * height])).unwrap();
    let deblurrer = &mut on_cpu(2);
    for options in [forced(BlurModel::Auto), forced(BlurModel::Uniform), Options { force: true, ..tuned() }] {
        for (picture, doubt) in [(leaves(130, 96, 1), "sharp already"), (grey(300, 50), "too few edges")] {
            let unforced = deblurrer.deblur(&picture, &Options { force: false, ..options.clone() }).unwrap();
            assert!(unforced.picture == picture && unforced.report.warnings.is_empty());
            let report = deblurrer.deblur(&picture, &options).unwrap().report;
            assert_eq!((report.verdict, report.confidence), (Verdict::Deblurred, unforced.report.confidence));
            assert!(report.warnings[0].contains(doubt), "{:?}", report.warnings);
        }
        // In so small a picture no blur is looked for, so there is none to apply.
        assert_eq!(deblurrer.estimate(&grey(20, 20), &options).unwrap().verdict, Verdict::Unreliable(Doubt::TooSmall));
    }
}

#[test]
fn a_part_of_a_grid_has_the_kernels_of_its_places_at_its_own_size() {
    let line = |length: usize| Kernel::from_plane(Plane::from_fn(length, 1, |_, _| 1.0)).unwrap();
    let field =
        BlurField::of_grid([600, 200], Grid::new(3, 1, vec![line(9), line(17), line(25)], 0.1).unwrap()).unwrap();
    let part =
        field.part(crate::model::plane::Rect { left: 200, top: 0, width: 400, height: 200 }, [200, 100]).unwrap();
    let length = |field: &BlurField, x: f32| (12.0 * spread(&field.taps_at([x, 50.0]))[0]).sqrt();
    assert!((length(&field, 400.0) - 21.0).abs() < 1.0 && (length(&part, 100.0) - 10.5).abs() < 0.7);
    assert!(matches!(part.blur, Blur::Grid(Grid { uncertainty: 0.1, .. })));
}
