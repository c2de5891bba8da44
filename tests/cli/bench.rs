//! `gpudeblur bench`, on the CPU and a small picture.

use crate::support::*;

const STAGES: [&str; 4] = ["convolution", "cg-step", "estimate", "restoration"];

#[test]
fn every_stage_gets_a_figure_and_no_file_is_made() {
    let sandbox = Sandbox::new();
    let report = sandbox.run("bench --cpu --size 64 --threads 1 --json").ok().json().remove(0);
    assert!(report["gpu"].is_null() && report["threads"] == 1);
    let stages = report["stages"].as_array().unwrap();
    assert_eq!(stages.iter().map(|stage| stage["stage"].as_str().unwrap()).collect::<Vec<_>>(), STAGES);
    assert!(stages.iter().all(|stage| stage["cpu_seconds"].as_f64() > Some(0.0) && stage["speed_up"].is_null()));
    assert_eq!(sandbox.list("."), ["k.csv", "one.csv"]);
}

#[test]
fn with_no_adapter_the_table_says_so() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(PROGRAM, ["bench", "--size", "70"]);
    // This API is not compiled in.
    let run = Run::from(command.env("WGPU_BACKEND", "gl").output().unwrap()).ok();
    let table = String::from_utf8(run.stdout).unwrap();
    assert!(table.contains("only the CPU is timed") && STAGES.iter().all(|stage| table.contains(stage)), "{table}");
}

#[test]
fn an_emulation_is_not_timed_unasked() {
    let report = Sandbox::new().run("bench --size 64 --json").ok().json().remove(0);
    assert!(report["gpu"].is_null() || report["gpu"]["emulated"] == false, "{report}");
}

#[test]
fn a_size_out_of_range_is_wrong_usage() {
    Sandbox::new().run("bench --cpu --size 8").exits(2).says("from 64 to 10000");
}
