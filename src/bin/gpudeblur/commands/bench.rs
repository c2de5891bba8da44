//! `gpudeblur bench`

use std::env::consts;
use std::io::{self, Write};
use std::num::NonZeroUsize;

use anyhow::Result;
use gpudeblur::probe::{Part, Rig, Row, Workload};
use gpudeblur::{Backend, Setup};
use serde_json::{Value, json};

use crate::args::Threads;
use crate::exit::Exit;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The side of the test picture [default: 3456, which is 12 MP; 64 on a software adapter]
    #[arg(long, value_name = "PIXELS")]
    size: Option<usize>,
    /// Print one JSON object instead of a table
    #[arg(long)]
    json: bool,
    /// A GPU, by its number in `gpudeblur devices` or by part of its name [default: the best that is no emulation]
    #[arg(long, value_name = "NUMBER|NAME", help_heading = "Machine")]
    device: Option<String>,
    /// Time the CPU alone
    #[arg(long, conflicts_with = "device", help_heading = "Machine")]
    cpu: bool,
    #[command(flatten)]
    threads: Threads,
}

pub fn run(args: &Args) -> Result<Exit> {
    args.threads.apply();
    let mut setup = Setup::default();
    setup.backend = if args.cpu { Backend::Cpu } else { Backend::Auto };
    setup.device = args.device.clone();
    let threads = args.threads.count().or(std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
    setup.threads = Some(threads);
    let mut rig = Rig::new(&setup)?;
    let workload = Workload::new(args.size.unwrap_or(rig.usual_side()))?;

    let (mut out, opening) = (io::stdout(), rig.opening().map(|time| time.as_secs_f64()));
    if args.json {
        let rows = Part::ALL.into_iter().map(|part| rig.compare(part, &workload).map(stage));
        let stages: Vec<Value> = rows.collect::<gpudeblur::Result<_>>()?;
        let gpu = rig
            .adapter()
            .map(|adapter| json!({ "name": adapter.name, "api": adapter.api, "emulated": rig.is_emulated() }));
        writeln!(out, "{}", json!({ "threads": threads, "gpu": gpu, "opening_seconds": opening, "stages": stages }))?;
        return Ok(Exit::Done);
    }
    writeln!(out, "gpudeblur {} on {} {}", env!("CARGO_PKG_VERSION"), consts::OS, consts::ARCH)?;
    writeln!(out, "CPU: {threads} thread{}", if threads == 1 { "" } else { "s" })?;
    match rig.adapter().zip(opening) {
        Some((adapter, opening)) => {
            writeln!(out, "GPU: {} ({}), ready in {opening:.2} s", adapter.name, adapter.api)?;
            writeln!(out, "The model is of an RTX 3060, without the host's own work.")?;
        }
        None if args.cpu => writeln!(out, "GPU: not timed")?,
        None => writeln!(out, "GPU: none was found, so only the CPU is timed")?,
    }
    if rig.is_emulated() {
        writeln!(out, "This GPU is an emulation on the CPU: its times say nothing of a real card's.")?;
    }
    writeln!(out, "\n{}", Row::HEAD)?;
    for part in Part::ALL {
        writeln!(out, "{}", rig.compare(part, &workload)?)?;
    }
    Ok(Exit::Done)
}

fn stage(Row { part, side, cpu, gpu }: Row) -> Value {
    json!({
        "stage": part.name(),
        "side": side,
        "cpu_seconds": cpu.as_secs_f64(),
        "gpu_seconds": gpu.map(|gpu| gpu.time.as_secs_f64()),
        "modelled_seconds": gpu.map(|gpu| gpu.modelled.as_secs_f64()),
        "speed_up": gpu.map(|gpu| gpu.speed_up),
        "bytes_per_second": gpu.map(|gpu| gpu.bandwidth.round()),
        "difference": gpu.map(|gpu| gpu.difference),
    })
}
