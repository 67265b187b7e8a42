//! `placegraph man`: the manual pages.

use std::io;
use std::path::PathBuf;

use clap::Command;

use super::Failure;
use super::output_file::cannot_write;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Write a page for each command into DIR [default: the main page, to standard output]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

pub(super) fn run(args: &Args, command: Command) -> Result<(), Failure> {
    let Some(folder) = &args.output else { return Ok(clap_mangen::Man::new(command).render(&mut io::stdout())?) };
    let written = std::fs::create_dir_all(folder).and_then(|()| clap_mangen::generate_to(command, folder));
    written.map_err(|error| cannot_write(folder, &error))
}
