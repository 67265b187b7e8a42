//! `placegraph completions` and `man`: what a shell needs to know of the commands.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Command;

use super::Failure;

#[derive(clap::Args)]
pub(super) struct CompletionsArgs {
    /// The shell to write them for
    #[arg(value_name = "SHELL")]
    shell: clap_complete::Shell,
}

pub(super) fn completions(args: &CompletionsArgs, mut command: Command) -> io::Result<()> {
    // The generator panics if it cannot write, as to a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "placegraph", &mut script);
    io::stdout().write_all(&script)
}

#[derive(clap::Args)]
pub(super) struct ManArgs {
    /// Write a page for each command into DIR [default: the main page, to standard output]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

pub(super) fn man(args: &ManArgs, command: Command) -> Result<(), Failure> {
    let Some(folder) = &args.output else { return Ok(clap_mangen::Man::new(command).render(&mut io::stdout())?) };
    let written = std::fs::create_dir_all(folder).and_then(|()| clap_mangen::generate_to(command, folder));
    Ok(written.map_err(|error| format!("cannot write to {}: {error}", folder.display()))?)
}
