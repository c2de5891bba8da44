//! `gpudeblur completions SHELL` and `gpudeblur man`

use std::io::{self, Write};

use anyhow::Result;
use clap::CommandFactory;
use clap_mangen::Man;

use crate::args::{Cli, EXAMPLES};
use crate::exit::Exit;

pub fn completions(shell: clap_complete::Shell) -> Result<Exit> {
    let mut script: Vec<u8> = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "gpudeblur", &mut script);
    print(&script)
}

/// One page, with a section for each command.
pub fn man() -> Result<Exit> {
    let mut command: clap::Command = Cli::command().disable_help_subcommand(true);
    command.build();
    let (mut page, man): (Vec<u8>, Man) = (Vec::new(), Man::new(command.clone()));
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    writeln!(page, ".SH SYNOPSIS\n\\fBgpudeblur\\fR [\\fIOPTIONS\\fR] \\fIPHOTO\\fR...\n.br")?;
    writeln!(page, "\\fBgpudeblur\\fR \\fICOMMAND\\fR [\\fIOPTIONS\\fR] ...")?;
    man.render_options_section(&mut page)?;
    for part in command.get_subcommands() {
        let about: String = part.get_about().map(ToString::to_string).unwrap_or_default();
        writeln!(page, ".SH \"gpudeblur {}\"\n{about}.", part.get_name())?;
        let mut options: Vec<u8> = Vec::new();
        Man::new(part.clone()).render_options_section(&mut options)?;
        page.extend(String::from_utf8(options)?.replace(".SH ", ".SS ").bytes());
    }
    writeln!(page, ".SH \"EXAMPLES AND EXIT CODES\"\n.nf\n{}\n.fi", EXAMPLES.replace('-', "\\-"))?;
    print(&page)
}

fn print(text: &[u8]) -> Result<Exit> {
    match io::stdout().write_all(text) {
        // A pager that was closed early has seen enough.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(Exit::Done),
    }
}
