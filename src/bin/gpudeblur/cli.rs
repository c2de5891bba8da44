//! The commands, and which one runs.

use std::ffi::OsString;
use std::path::Path;

use anyhow::Result;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::commands::{bench, blur, burst, check, deblur, devices, estimate, manual, ui};
use crate::exit::Exit;
use crate::{record, settings};

const EXAMPLES: &str = "\
Examples:
  gpudeblur shaken.jpg                        writes shaken-deblurred.jpg
  gpudeblur shaken.jpg --compare sheet.jpg    and a before/after sheet
  gpudeblur ui shaken.jpg                     shows it in the browser
  gpudeblur trip/ -r -o sharp/                a folder and its subfolders
  gpudeblur trip/ -r -o sharp/ --skip-existing    resumes that batch
  gpudeblur check trip/                       tells which photos are blurred
  gpudeblur car.jpg --line 40 --angle 5 --region 800,400,600,300    a blur set by hand
  gpudeblur scan.tif --kernel psf.csv         removes a known blur
  gpudeblur estimate shaken.jpg -o blur.png   finds the blur only
  gpudeblur burst IMG_*.jpg -o sharp.jpg      one picture from several frames
  gpudeblur burst clip.mov -o still.jpg       a sharp still from a clip

Exit codes:
  0 done   1 a file failed   2 wrong usage   3 all written, but a result is unreliable";

/// Removes camera shake and defocus from photos, with nothing to set.
#[derive(Debug, Parser)]
#[command(name = "gpudeblur", version, after_help = EXAMPLES, max_term_width = 110)]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true, arg_required_else_help = true)]
pub struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    deblur: deblur::Args,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// See and steer the result on a page in the browser
    Ui(ui::Args),
    /// Tell how blurred each photo is and whether mending would help, and write nothing
    Check(check::Args),
    /// Find the blur and write its kernel, leaving the photo alone
    Estimate(estimate::Args),
    /// Make one sharp picture from several frames of a scene, a clip or a motion photo
    Burst(burst::Args),
    /// Blur a sharp photo: shake, line, disc, Gaussian or a kernel file
    Blur(blur::Args),
    /// List the GPUs, and the one that would be used
    Devices(devices::Args),
    /// Time each stage on this machine's GPU and CPU
    Bench(bench::Args),
    /// Print a shell's completion script
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page, in roff
    Man,
}

impl Cli {
    /// Parses the command line. Flags may come before a command's name, which is a photo only if a file has it.
    pub fn read(mut words: Vec<OsString>) -> Self {
        let tree = Self::command();
        let flags = || tree.get_subcommands().chain([&tree]).flat_map(clap::Command::get_arguments);
        let valued = || flags().filter(|flag| flag.get_action().takes_values());
        // Whether the next word is its value. In a cluster, the first letter that takes one takes all that follows.
        let takes_value = |word: &OsString| match word.to_str().and_then(|word| word.strip_prefix('-')) {
            Some(long) if long.starts_with('-') => valued().any(|flag| flag.get_long() == Some(&long[1..])),
            Some(cluster) => {
                let first = cluster.find(|letter| valued().any(|flag| flag.get_short() == Some(letter)));
                first.is_some_and(|at| at + 1 == cluster.len())
            }
            None => false,
        };
        let mut at = 1;
        while let Some(word) = words.get(at).filter(|word| word.as_encoded_bytes().starts_with(b"-") && **word != "--")
        {
            at += 1 + usize::from(takes_value(word));
        }
        if words.get(at).is_some_and(|word| tree.find_subcommand(word).is_some() && !Path::new(word).exists()) {
            words[1..=at].rotate_right(1);
        }
        let matches = Self::command().get_matches_from(words);
        let own = matches.subcommand().and_then(|(name, matches)| Some((tree.find_subcommand(name)?, matches)));
        let (command, own) = own.unwrap_or((&tree, &matches));
        let mut command = command.clone();
        command.build();
        record::SETTINGS.get_or_init(|| settings::of(&command, own));
        Self::from_arg_matches(&matches).unwrap_or_else(|error| error.exit())
    }

    pub fn run(self) -> Result<Exit> {
        match self.command {
            None => deblur::run(&self.deblur),
            Some(Command::Ui(args)) => ui::run(&args),
            Some(Command::Check(args)) => check::run(&args),
            Some(Command::Estimate(args)) => estimate::run(&args),
            Some(Command::Burst(args)) => burst::run(&args),
            Some(Command::Blur(args)) => blur::run(&args),
            Some(Command::Devices(args)) => devices::run(&args),
            Some(Command::Bench(args)) => bench::run(&args),
            Some(Command::Completions { shell }) => manual::completions(Self::command(), shell),
            Some(Command::Man) => manual::man(Self::command(), EXAMPLES),
        }
    }
}
