//! Keeps each command's help to the options that have an effect on it.

use clap::{Arg, Command};

/// The shared options may stand anywhere on any command line, so they are hidden and not removed.
pub(super) fn hide_idle_options(cli: Command) -> Command {
    let shared: Vec<Arg> = cli.get_arguments().filter(|option| option.is_global_set()).cloned().collect();
    cli.mut_subcommands(|command| {
        let Some(heeded) = heeded(command.get_name()) else { return command };
        let idle = shared.iter().filter(|option| option.get_long().is_some_and(|name| !heeded.contains(&name)));
        command.args(idle.map(|option| option.clone().hide(true).help_heading(None::<&str>)))
    })
}

/// None if the command heeds them all.
fn heeded(command: &str) -> Option<&'static [&'static str]> {
    match command {
        "locate" => Some(&["threads", "base", "encoding", "context", "fetch-contexts"]),
        "conformance" => Some(&["context", "fetch-contexts"]),
        "remove" | "status" | "export" | "publish" => Some(&["threads"]),
        "explain" | "contexts" | "completions" | "man" => Some(&[]),
        _ => None,
    }
}
