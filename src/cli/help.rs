//! Keeps each command's help to the options that have an effect on it.

use clap::{Arg, Command};

/// Hides, in the help of each command, the common options that have no effect on it. They are not removed, because a
/// common option may stand anywhere on any command line.
pub(super) fn hide_idle_options(cli: Command) -> Command {
    let common: Vec<Arg> = cli.get_arguments().filter(|option| option.is_global_set()).cloned().collect();
    cli.mut_subcommands(|command| {
        let Some(heeded) = heeded_options(command.get_name()) else { return command };
        let idle = common.iter().filter(|option| option.get_long().is_some_and(|name| !heeded.contains(&name)));
        // A command's own copy of an option takes the place of the global one.
        command.args(idle.map(|option| option.clone().hide(true).help_heading(None::<&str>)))
    })
}

/// The long names of the common options that have an effect on a command, or None if they all do.
fn heeded_options(command: &str) -> Option<&'static [&'static str]> {
    match command {
        "locate" => Some(&[
            "threads",
            "base",
            "encoding",
            "context",
            "fetch-contexts",
            "gazetteer",
            "place-field",
            "titles",
            "origins",
        ]),
        "upgrade" => Some(&["threads", "encoding"]),
        "conformance" => Some(&["context", "fetch-contexts"]),
        "remove" | "status" | "export" | "publish" => Some(&["threads"]),
        "contexts" => Some(&["base", "encoding", "context", "fetch-contexts"]),
        "explain" | "completions" | "man" | "licences" => Some(&[]),
        _ => None,
    }
}
