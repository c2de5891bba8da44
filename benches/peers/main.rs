//! The command beside other programs, and beside itself on other threads and sizes: CPU back end, file to file.

mod cases;
mod programs;
#[path = "../quality/psnr.rs"]
#[expect(dead_code, reason = "a race needs only the decibels")]
mod psnr;
mod races;
mod scaling;

use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;

use cases::Data;
use programs::Programs;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Row {
    /// The paper's tuned estimate on Levin's images in a 35-px window, against the l0 peer
    Levin,
    /// The whole job on Lai's images, against the l0 peer, with the PSNR of both
    Lai,
    /// The whole job on the large photos, against the l0 peer
    Large,
    /// A known kernel on the large photos, against scikit-image
    Known,
    /// The true kernel on Lai's images, against scikit-image, with the PSNR of both
    KnownLai,
    /// Two threads against one, on the large photos
    Threads,
    /// Time and peak memory as a scene is repeated to ten times the pixels
    Scaling,
    /// Peak memory on the large photos
    Memory,
}

/// Runs gpudeblur and its peers in turn, and prints Markdown tables. A row whose peer is not given is left out.
#[derive(Debug, Parser)]
#[command(bin_name = "cargo bench --bench peers --")]
struct Args {
    /// What to measure
    #[arg(default_values = ["levin", "lai", "large", "known", "known-lai", "threads", "scaling", "memory"])]
    rows: Vec<Row>,
    /// Holds levin/ and lai/, each with blurred/, sharp/ and kernels/; and full-size/ and large/, with JPEG photos
    #[arg(long, value_name = "FOLDER")]
    data: PathBuf,
    /// Holds `estimate-kernel` and `deconv` of Anger, Facciolo and Delbracio's l0 method (IPOL 2019)
    #[arg(long, value_name = "FOLDER")]
    l0: Option<PathBuf>,
    /// A Python that has scikit-image
    #[arg(long, value_name = "PROGRAM")]
    python: Option<PathBuf>,
    /// At most this many cases a row, spread over its set
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    cases: Option<u16>,
    /// The smaller size of the scaling row
    #[arg(long, value_name = "N", default_value = "10")]
    megapixels: f64,
    /// `cargo bench` passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> Result<()> {
    // Without these, cargo is merely running every target.
    if !std::env::args_os().any(|word| ["--data", "--help"].iter().any(|flag| word.to_string_lossy().starts_with(flag)))
    {
        eprintln!("skipped; run it as: cargo bench --bench peers -- --data FOLDER --l0 FOLDER --python PROGRAM");
        return Ok(());
    }
    let args = Args::parse();
    let data = Data { folder: args.data, most: args.cases.map_or(usize::MAX, usize::from) };
    let programs = Programs::new()?;
    let mut findings = Vec::new();
    for row in args.rows {
        findings.push(match (row, &args.l0, &args.python) {
            (Row::Levin, Some(l0), _) => races::estimate(&programs, l0, &data.levin()?)?,
            (Row::Lai, Some(l0), _) => races::blind("whole job, Lai's images", &programs, l0, &data.lai()?)?,
            (Row::Large, Some(l0), _) => races::blind("whole job, large photos", &programs, l0, &data.large()?)?,
            (Row::Known, _, Some(python)) => {
                races::known("known kernel, large photos", &programs, python, &data.large_with_kernel()?)?
            }
            (Row::KnownLai, _, Some(python)) => {
                races::known("known kernel, Lai's images", &programs, python, &data.lai()?)?
            }
            (Row::Threads, ..) => scaling::threads(&programs, &data.large()?)?,
            (Row::Scaling, ..) => scaling::sizes(&programs, &data.lai()?[0], args.megapixels)?,
            (Row::Memory, ..) => scaling::memory(&programs, &data.large()?)?,
            (Row::Levin | Row::Lai | Row::Large, ..) => format!("| {row:?} | left out: it needs --l0 |"),
            (Row::Known | Row::KnownLai, ..) => format!("| {row:?} | left out: it needs --python |"),
        });
    }
    print_head("In all", &["work", "result"]);
    println!("{}", findings.join("\n"));
    Ok(())
}

/// Starts a Markdown table.
fn print_head(title: &str, columns: &[&str]) {
    println!("\n{title}\n\n| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}
