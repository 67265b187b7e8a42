//! `placegraph completions`: what a shell needs to know of the commands.

use std::io::{self, Write};

use clap::Command;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The shell to write them for
    #[arg(value_name = "SHELL")]
    shell: clap_complete::Shell,
}

pub(super) fn run(args: &Args, mut command: Command) -> io::Result<()> {
    // The script goes to memory first, because the generator panics if it cannot write, as to a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "placegraph", &mut script);
    io::stdout().write_all(&script)
}
