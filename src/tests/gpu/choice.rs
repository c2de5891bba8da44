//! Opening a GPU, and choosing between it and the CPU.

use std::sync::mpsc;
use std::time::Duration;
use std::{env, fs, process};

use super::*;
use crate::deblurrer::opening::Opening;
use crate::deblurrer::pace::Timings;
use crate::engine::gpu::link::Fault;
use crate::engine::gpu::{Gpu, adapter};

/// A machine that seems to have an adapter for each of `faults`.
fn with_adapters(faults: &[Option<Fault>], backend: Backend) -> Option<Deblurrer> {
    gpu()?;
    let candidates = vec![adapter::matching(None).unwrap().remove(0); faults.len()];
    let mut faults = Vec::from(faults).into_iter();
    let open = move |candidate: &_| {
        let mut gpu = Gpu::open(candidate)?;
        faults.next().flatten().into_iter().for_each(|fault| gpu.stage(fault));
        Ok(gpu)
    };
    Some(with_opening(Opening::start(|| candidates, open, 1, Duration::from_secs(600)).unwrap(), backend))
}

fn with_opening(opening: Opening, backend: Backend) -> Deblurrer {
    let mut deblurrer = on_cpu(1);
    let machine = &mut deblurrer.machine;
    (machine.opening, machine.falls_back) = (Some(opening), backend == Backend::Auto);
    machine.insists = !machine.falls_back;
    deblurrer
}

#[test]
fn an_adapter_that_fails_the_self_test_is_passed_over_for_the_next_or_the_cpu() {
    let (picture, options) = known(64);
    let [no_solver, no_network] = ["advance", "head"].map(|name| Some(Fault::Idle(0, Some(name))));
    for (faults, backend) in [(&[no_solver, None][..], Backend::Gpu), (&[no_network], Backend::Cpu)] {
        let Some(mut deblurrer) = with_adapters(faults, Backend::Auto) else { return };
        let report = deblurrer.deblur(&picture, &options).unwrap().report;
        assert_eq!((report.backend, report.warnings.len()), (backend, 1), "{faults:?}");
        assert!(report.warnings[0].contains("passed over") && report.warnings[0].contains("self-test"), "{report:?}");
    }
    let mut deblurrer = with_adapters(&[no_solver], Backend::Gpu).unwrap();
    for _ in 0..2 {
        let error = deblurrer.deblur(&picture, &options).unwrap_err();
        assert!(matches!(&error, Error::NoAdapter(why) if why.contains("self-test")), "{error}");
    }
}

#[test]
fn a_driver_that_hangs_while_it_opens_is_left_behind() {
    let (picture, options) = known(64);
    for backend in [Backend::Auto, Backend::Gpu] {
        let (_release, hang) = mpsc::channel();
        let candidates = move || hang.recv().unwrap_or_default();
        let opening = Opening::start(candidates, Gpu::open, 1, Duration::from_millis(20)).unwrap();
        let words = match with_opening(opening, backend).deblur(&picture, &options) {
            Ok(Outcome { report, .. }) if backend == Backend::Auto => report.warnings.concat(),
            other => other.unwrap_err().to_string(),
        };
        assert!(words.contains("stopped answering"), "{words}");
    }
}

#[test]
fn auto_times_both_back_ends_once_and_gives_each_job_to_the_faster() {
    let folder = env::temp_dir().join(format!("gpudeblur-timings-{}", process::id()));
    let (file, (picture, options)) = (folder.join("timings.txt"), known(64));
    let start = || {
        let mut deblurrer = with_adapters(&[None], Backend::Auto)?;
        deblurrer.machine.timings = Some(Timings::open(Some(file.clone())));
        Some(deblurrer)
    };
    let Some(mut first) = start() else { return };
    first.deblur(&picture, &options).unwrap();
    let timed = fs::read_to_string(&file).unwrap();
    let setup = timed.trim_end().split_once('\t').unwrap().1;
    assert!(setup.contains(&adapters()[0].name) && Timings::open(Some(file.clone())).get(setup).is_some(), "{timed}");

    // A GPU that is slow at estimating and quick at restoring, among lines that are damaged or of another driver.
    let told = format!("1 1 9 0.1 1e-9\t{setup}\nnonsense\n1 1 1 NaN 1\t{setup}\n1 1 0.1 9 1\tanother driver\n");
    fs::write(&file, &told).unwrap();
    let mut second = start().unwrap();
    let blind = second.deblur(&picture, &small(BlurModel::Uniform)).unwrap().report;
    assert!(blind.backend == Backend::Cpu && blind.counters.is_none() && second.machine.opening.is_some());
    assert_eq!(second.deblur(&picture, &options).unwrap().report.backend, Backend::Gpu);
    assert_eq!(fs::read_to_string(&file).unwrap(), told);

    // One that is quick at both, and slow to open.
    fs::write(&file, format!("1 1 0.1 0.1 9999\t{setup}\n")).unwrap();
    assert_eq!(start().unwrap().deblur(&picture, &options).unwrap().report.backend, Backend::Cpu);
    fs::remove_dir_all(folder).unwrap();
}
