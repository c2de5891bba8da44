//! The GPU back end as a whole: what it costs, and that it does what the CPU does.

mod choice;
mod faults;

use super::*;
use crate::analysis::analyse;
use crate::analysis::pyramid::{Pyramid, View, Weighting};
use crate::engine::tests::gpu;
use crate::engine::{Engine, Shape as Torus};
use crate::estimate::fit::{Workspace, fit, scenes};
use crate::estimate::schedules;
use crate::model::blur::Blur;
use crate::model::grid::Grid;
use crate::model::plane::Plane;
use crate::model::response::Response;
use crate::model::support::blob;
use crate::restore::recipe::Recipe;
use crate::restore::tiling::Tiling;
use crate::restore::{Subject, restore};
use crate::vb::algorithm;
use crate::vb::kernels::Separate;
use crate::vb::schedule::Schedule;
use crate::vb::turn::Aim;

#[test]
fn a_step_stays_on_the_device_and_an_update_reads_back_only_the_kernels_sums() {
    let Some(mut gpu) = gpu() else { return };
    let options = Options::default();
    let schedule = Schedule { updates: 1, ..schedules::refine(&options.method) };
    let downloaded = [40, 80].map(|side| {
        let picture = leaves(side, side, 1);
        let mut work = Workspace {
            engine: &mut gpu,
            pyramid: Pyramid::new(&picture),
            monitor: &options.monitor,
            trace: Vec::new(),
        };
        let analysis = analyse(work.engine, &mut work.pyramid).unwrap();
        let view = View { rect: analysis.whole, scale: 1.0, weighting: Weighting::STORED };
        let mut scenes = scenes(&mut work, &analysis, &[view], [5, 5], &schedule).unwrap();
        gpu.take_counters();
        algorithm::run(
            &mut gpu,
            &mut scenes,
            &mut Separate::new(vec![blob()]),
            &schedule,
            Aim::Learn,
            &options.monitor,
        )
        .unwrap();
        let update = gpu.take_counters().unwrap();
        assert_eq!((update.readbacks, update.submissions), (1, 1));
        for (masked, dispatches) in [(false, 3), (true, 5)] {
            scenes[0].step(&mut gpu, false, masked);
            let step = gpu.take_counters().unwrap();
            assert_eq!((step.dispatches, step.readbacks), (dispatches, 0));
            assert!(step.bytes_moved > 8 * Torus::holding(side, side).area() as u64);
        }
        update.bytes_downloaded
    });
    assert!(downloaded[0] == downloaded[1] && downloaded[0] < 1000, "{downloaded:?}");
}

#[test]
fn lanes_give_what_each_gives_alone_in_the_dispatches_and_round_trips_of_one() {
    let Some(mut gpu) = gpu() else { return };
    let (picture, options) = (leaves(64, 48, 1), Options::default());
    let schedule = Schedule { updates: 2, passes: 1, ..schedules::refine(&options.method) };
    let mut work =
        Workspace { engine: &mut gpu, pyramid: Pyramid::new(&picture), monitor: &options.monitor, trace: Vec::new() };
    let analysis = analyse(work.engine, &mut work.pyramid).unwrap();
    let learn = |work: &mut Workspace, &scale: &f32| {
        let view = View { rect: analysis.whole, scale, weighting: Weighting::STORED };
        Ok(fit(work, &analysis, view, blob(), &schedule, Aim::Learn)?.taps)
    };
    let scales = [1.0, 0.8, 0.6, 0.5];
    let alone = scales.map(|scale| learn(&mut work, &scale).unwrap());
    // Lanes within lanes, which also makes the buffers grow while they are in use.
    let nested = work.each(&[&scales[..1], &scales[1..]], |work, scales| work.each(scales, learn)).unwrap();
    assert_eq!(nested.concat(), alone);
    let mut count = |scales: &[f32]| {
        work.engine.take_counters();
        assert_eq!(work.each(scales, learn).unwrap(), alone[..scales.len()]);
        work.engine.take_counters().unwrap()
    };
    let [_, one, all] = [&scales[..], &scales[..1], &scales[..]].map(&mut count);
    assert_eq!((all.dispatches, all.readbacks), (one.dispatches, one.readbacks));
}

#[test]
fn lanes_get_their_restored_tiles_back_in_one_round_trip() {
    let Some(mut gpu) = gpu() else { return };
    let engine: &mut dyn Engine = &mut gpu;
    // As a float, a word of white pixels is not a number.
    let white = Picture::new(30, 21, Channels::Grey, Samples::U8(vec![255; 630])).unwrap();
    let pictures = [leaves(33, 20, 1), white, leaves(27, 26, 2).green()];
    let blur = Blur::Kernel(Kernel::from_plane(blob()).unwrap());
    let restored = |lane: usize, engine: &mut dyn Engine| {
        let recipe = Recipe::plain(&pictures[lane], Response::ENCODED, 0.02, 1.0);
        restore(engine, Subject::photo(&pictures[lane], &blur), &recipe, 128, &Monitor::default()).unwrap()
    };
    let alone = [0, 1, 2].map(|lane| restored(lane, engine));
    engine.take_counters();
    assert_eq!(engine.each(3, restored), alone);
    assert_eq!(engine.take_counters().unwrap().readbacks, 1);
}

#[test]
fn a_kept_photo_crosses_the_bus_once_however_many_lanes_read_it() {
    let Some(mut gpu) = gpu() else { return };
    let (picture, monitor) = (leaves(300, 200, 1), &Monitor::default());
    gpu.take_counters();
    let pyramid = Pyramid::kept(&mut gpu, &picture);
    let mut work = Workspace { engine: &mut gpu, pyramid, monitor, trace: Vec::new() };
    let view = View { rect: work.pyramid.whole(), scale: 0.1, weighting: Weighting::STORED };
    let look = |work: &mut Workspace, (): &()| {
        work.pyramid.show(work.engine, view);
        work.engine.read().map(drop)
    };
    work.each(&[(); 4], look).unwrap();
    assert_eq!(gpu.take_counters().unwrap().bytes_uploaded as usize / picture.bytes().len(), 1);
}

#[test]
fn the_sums_of_one_lane_are_reported_in_one_dispatch() {
    let Some(mut gpu) = gpu() else { return };
    let engine: &mut dyn Engine = &mut gpu;
    let tickets = [(); 70].map(|()| engine.sums::<crate::engine::ResidualSums>());
    let readback = engine.read().unwrap();
    assert!(tickets.into_iter().all(|ticket| readback.get(ticket).is_ok()));
    // A dispatch holds 64 commands, and the marker takes one more.
    assert_eq!(engine.take_counters().unwrap().dispatches, 3);
}

#[test]
fn a_rehearsal_counts_the_networks_work_too() {
    let Some(_) = gpu() else { return };
    let (picture, options) = known(64);
    let [without, with] =
        [false, true].map(|network| probe::count(&picture, &Options { network, ..options.clone() }).unwrap().counters);
    assert!(without.dispatches > 0 && with.dispatches > without.dispatches + 20);
    assert!(with.modelled_shaders > without.modelled_shaders && !without.modelled_shaders.is_zero());
}

/// Runs `job` on both back ends, whose pictures must agree.
fn on_both(job: impl Fn(&mut Deblurrer) -> (Picture, Report)) -> Option<Report> {
    gpu()?;
    let mut deblurrer = Deblurrer::new(&Setup { backend: Backend::Gpu, threads: Some(1), device: None }).unwrap();
    let ((picture, report), (expected, twin)) = (job(&mut deblurrer), job(&mut on_cpu(1)));
    assert_eq!((report.backend, report.verdict, twin.verdict), (Backend::Gpu, Verdict::Deblurred, Verdict::Deblurred));
    assert!(psnr(&picture, &expected) > 45.0, "{} dB", psnr(&picture, &expected));
    Some(report)
}

#[test]
fn tiles_fade_into_each_other_as_on_the_cpu_by_rows_and_by_columns() {
    let picture = leaves(203, 201, 1);
    for (window, by_columns) in [([1, 15], false), ([15, 1], true)] {
        let line = |length: usize| {
            Kernel::from_plane(Plane::from_fn(window[0].min(length), window[1].min(length), |_, _| 1.0))
        };
        let grid = Grid::new(2, 2, [3, 15, 15, 3].map(|length| line(length).unwrap()).into(), 0.1).unwrap();
        let tiling = Tiling::new([203, 201], grid.window(), grid.steady_for([203, 201]), 1024);
        assert_eq!((tiling.by_columns, tiling.tiles.len()), (by_columns, 8));
        let field = Some(BlurField::of_grid([203, 201], grid).unwrap());
        let options = Options { field, light: Some(Light::Encoded), network: false, ..Options::default() };
        on_both(|deblurrer| {
            let outcome = deblurrer.deblur(&picture, &options).unwrap();
            (outcome.picture, outcome.report)
        });
    }
}

fn small(blur: BlurModel) -> Options {
    Options { blur, kernel_size: Some(7), light: Some(Light::Encoded), ..tuned() }
}

#[test]
#[ignore = "slow on a software adapter; .ci/gpu runs it"]
fn a_whole_blind_job_equals_the_cpus() {
    let blurred = Simulation { light: Light::Linear, ..shake(5.0, 1) }.apply(&leaves(96, 80, 1)).unwrap();
    on_both(|deblurrer| {
        let outcome = deblurrer.deblur(&blurred, &Options { light: None, ..small(BlurModel::Auto) }).unwrap();
        (outcome.picture, outcome.report)
    });
}

#[test]
#[ignore = "slow on a software adapter; .ci/gpu runs it"]
fn a_whole_varying_job_equals_the_cpus() {
    let blurred = Simulation { roll: 1.5, ..shake(5.0, 1) }.apply(&leaves(144, 80, 1)).unwrap();
    let report = on_both(|deblurrer| {
        let outcome = deblurrer.deblur(&blurred, &small(BlurModel::Varying)).unwrap();
        (outcome.picture, outcome.report)
    });
    assert!(report.is_none_or(|report| report.field.is_some()));
}

#[test]
#[ignore = "slow on a software adapter; .ci/gpu runs it"]
fn a_whole_assisted_job_equals_the_cpus() {
    let blurred = Simulation { roll: 1.5, ..shake(5.0, 1) }.apply(&leaves(144, 80, 1)).unwrap();
    on_both(|deblurrer| {
        let outcome = deblurrer.deblur(&blurred, &Options { force: true, ..Options::default() }).unwrap();
        (outcome.picture, outcome.report)
    });
}

#[test]
#[ignore = "slow on a software adapter; .ci/gpu runs it"]
fn a_whole_burst_equals_the_cpus() {
    let frames = [1, 2].map(|seed| shake(5.0, seed).apply(&leaves(96, 96, 1)).unwrap());
    on_both(|deblurrer| {
        let burst = deblurrer.burst(&frames, &small(BlurModel::Auto)).unwrap();
        assert!(burst.frames.iter().all(|frame| frame.left_out.is_none()));
        (burst.picture, burst.report)
    });
}

/// A small grey photo, and options that know its blur.
fn known(width: usize) -> (Picture, Options) {
    let simulation = shake(5.0, 1);
    (simulation.apply(&leaves(width, 72, 2)).unwrap().green(), knowing(&simulation))
}
