//! A GPU that fails in the middle of a job.

use super::*;
use crate::deblurrer::trials;
use crate::deblurrer::watch::Watched;
use crate::engine::cpu::Cpu;
use crate::engine::gpu::link::Fault;
use crate::simulate::Camera;

fn staged(fault: Fault, backend: Backend) -> Option<Deblurrer> {
    let (mut deblurrer, mut gpu) = (on_cpu(1), gpu()?);
    gpu.stage(fault);
    (deblurrer.machine.gpu, deblurrer.machine.falls_back) = (Some((gpu, String::new())), backend == Backend::Auto);
    Some(deblurrer)
}

/// A job with a known kernel under a staged fault, and the same job's result on the CPU.
fn under(fault: Fault, backend: Backend, side: usize) -> Option<(Result<Outcome>, Picture)> {
    let (picture, options) = known(side);
    let result = staged(fault, backend)?.deblur(&picture, &options);
    Some((result, on_cpu(1).deblur(&picture, &options).unwrap().picture))
}

#[test]
fn running_out_of_memory_retries_with_smaller_tiles() {
    let Some((ample, _)) = under(Fault::Memory(u64::MAX), Backend::Gpu, 420) else { return };
    let budget = ample.unwrap().report.counters.unwrap().peak_memory - 300_000;
    let (outcome, expected) = under(Fault::Memory(budget), Backend::Gpu, 420).unwrap();
    let outcome = outcome.unwrap();
    assert!(outcome.report.backend == Backend::Gpu && outcome.report.counters.unwrap().peak_memory <= budget);
    assert!(psnr(&outcome.picture, &expected) > 43.0);
}

#[test]
fn a_device_that_is_lost_for_want_of_memory_is_opened_again() {
    let Some((outcome, expected)) = under(Fault::Starved(2), Backend::Gpu, 64) else { return };
    let Outcome { picture, report } = outcome.unwrap();
    assert!(report.backend == Backend::Gpu && psnr(&picture, &expected) > 55.0, "{report:?}");
}

#[test]
fn a_failing_device_is_left_for_the_cpu_or_named_in_an_error() {
    let faults = [
        (Fault::Memory(0), "out of memory"),
        (Fault::Lost(2), "GPU failed"),
        (Fault::Dropped(3), "dropped a batch"),
        (Fault::Dropped(4), "dropped a batch"),
        (Fault::Silent(3), "stopped answering"),
        (Fault::Idle(2, None), "wrong results"),
        (Fault::Idle(0, Some("store")), "wrong picture"),
        (Fault::Idle(0, Some("handover")), "wrong picture"),
    ];
    for (fault, words) in faults {
        let Some((outcome, expected)) = under(fault, Backend::Auto, 64) else { return };
        let Outcome { picture, report } = outcome.unwrap();
        assert!(
            psnr(&picture, &expected) > 55.0 && report.backend == Backend::Cpu && report.warnings[0].contains(words),
            "{fault:?}: {report:?}"
        );
        let error = under(fault, Backend::Gpu, 64).unwrap().0.unwrap_err();
        assert!(error.to_string().contains(words), "{fault:?}: {error}");
    }
}

#[test]
fn a_silent_device_is_forgotten_and_a_sound_one_is_closed() {
    for (fault, is_kept) in [(Fault::Silent(0), true), (Fault::Memory(u64::MAX), false)] {
        let Some(mut gpu) = gpu() else { return };
        gpu.stage(fault);
        assert_eq!(trials::quick_test(&mut gpu).is_err(), is_kept);
        let witness = gpu.witness();
        drop(gpu);
        assert_eq!(witness.upgrade().is_some(), is_kept, "{fault:?}");
    }
}

#[test]
fn a_tile_that_rightly_changes_its_brightness_is_no_fault() {
    // This kernel moves the picture by 15 pixels, and with it the edge between black and white.
    let halves = (0..40 * 32).map(|at| if at % 40 < 19 { 10 } else { 230 }).collect();
    let picture = Picture::new(40, 32, Channels::Grey, Samples::U8(halves)).unwrap();
    let kernel = Kernel::new(31, 1, (0..31).map(|x| f32::from(x == 0)).collect()).unwrap();
    let report = Report::new(Verdict::Deblurred, kernel, crate::model::response::Response::ENCODED, 0.01);
    let work = |engine: &mut dyn Engine, side| job::restore(engine, &picture, &Options::default(), &report, side);
    assert!(!Watched::run(&mut Cpu::default(), |engine| work(engine, 256)).unwrap().1.are_as_expected());
    let Some(mut deblurrer) = staged(Fault::Memory(u64::MAX), Backend::Gpu) else { return };
    deblurrer.attempt(work).unwrap();
}

#[test]
fn the_small_tiles_of_a_night_photo_raise_no_alarm() {
    for seed in 1..4 {
        let simulation = Simulation { camera: Some(Camera::night(seed)), light: Light::Linear, ..shake(21.0, seed) };
        let (picture, options) = (simulation.apply(&leaves(320, 240, seed)).unwrap(), knowing(&simulation));
        let (_, means) = Watched::run(&mut Cpu::default(), |engine| {
            let report = job::examine(engine, &picture, &options)?;
            job::restore(engine, &picture, &options, &report, 160)
        })
        .unwrap();
        assert!(means.are_as_expected(), "{means:?}");
    }
}
