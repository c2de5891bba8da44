//! `gpudeblur ui [PHOTO...]`

use std::io::{self, Write};
use std::net::{Ipv4Addr, TcpListener};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::slice;

use anyhow::{Context, Result, ensure};

use crate::args::{Machine, Size};
use crate::batch::{self, Plan};
use crate::exit::{Exit, usage};
use crate::in_place;
use crate::names::shown;
use crate::output::Existing;
use crate::ui::{Guard, Session, Shelf, Site, Source, serve};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Pictures or folders to start with; more can be dropped on the page
    #[arg(value_name = "PHOTO")]
    photos: Vec<PathBuf>,
    /// Go into the subfolders of folders
    #[arg(short, long, help_heading = "Files")]
    recursive: bool,
    /// The port on 127.0.0.1 [default: a free one]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Print the address, and open no browser
    #[arg(long)]
    no_open: bool,
    /// Make Save replace the photos named here, and end when the page is closed: for use as an external editor
    #[arg(long, requires = "photos", help_heading = "Files")]
    in_place: bool,
    /// Replace them even if the result cannot hold all that they do
    #[arg(long, requires = "in_place", help_heading = "Files")]
    overwrite: bool,
    #[command(flatten)]
    size: Size,
    #[command(flatten)]
    machine: Machine,
}

pub fn run(args: &Args) -> Result<Exit> {
    let shelf = shelf(args)?;
    args.machine.threads.apply();
    let port = args.port.unwrap_or(0);
    let listener =
        TcpListener::bind((Ipv4Addr::LOCALHOST, port)).with_context(|| format!("cannot listen on port {port}"))?;
    let guard = Guard::new(listener.local_addr()?.port())?;
    let site = Site { session: Session::new(&args.machine.setup())?, shelf, setup: args.machine.setup() };
    let address = guard.address();
    // An editor may have started this with nowhere to print.
    let _ = writeln!(io::stdout(), "{address}");
    let opened = !args.no_open && open_browser(&address).is_ok();
    let hint = if opened { "If no page appears, open" } else { "Open" };
    let _ = writeln!(io::stderr(), "{hint} that address in a browser. Ctrl-C, or Quit on the page, ends this.");
    serve(listener, guard, site);
    Ok(Exit::Done)
}

fn shelf(args: &Args) -> Result<Shelf> {
    let in_place = args.in_place.then_some(if args.overwrite { Existing::Overwrite } else { Existing::Refuse });
    let shelf = Shelf::new(args.size.limits(), in_place);
    for name in &args.photos {
        let found = name.metadata().with_context(|| shown(name))?;
        if found.is_dir() && !args.in_place {
            let Plan { jobs, refused, .. } = batch::plan_reading(slice::from_ref(name), args.recursive)?;
            if let Some((folder, error)) = refused.into_iter().next() {
                return Err(error.context(shown(&folder)));
            }
            jobs.into_iter().for_each(|job| _ = shelf.add(Source::Listed(job.input)));
            continue;
        }
        ensure!(found.is_file(), usage(format!("{} is not a file; name the photos one by one", shown(name))));
        if args.in_place {
            in_place::check(name).with_context(|| shown(name))?;
        }
        shelf.add(Source::Named(name.clone()));
    }
    Ok(shelf)
}

fn open_browser(address: &str) -> io::Result<()> {
    let opener = match std::env::consts::OS {
        "macos" => "open",
        "windows" => "explorer",
        _ => "xdg-open",
    };
    let mut command = Command::new(opener);
    command.arg(address).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    // In a group of its own, a browser that starts now outlives this program's Ctrl-C.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    command.spawn().map(drop)
}
