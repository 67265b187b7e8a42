//! The command line. Results go to standard output; progress and summaries to standard error.
//!
//! Each command has a module of its own name, with its `Args` and a function `run`. The other modules are shared:
//!
//! | Module | What it is for |
//! | --- | --- |
//! | [`inputs`] | The options, common to all commands, that say how documents are read |
//! | [`data`] | The graph and places that `query`, `find`, `serve`, `site` and `warp` answer from |
//! | [`page_flags`] | How the page of `serve` and `site` looks |
//! | [`output`] | The options for the output of `convert` and `export` |
//! | [`fix`], [`other_json`] | `check --fix` and `check --only-iiif` |
//! | [`fields`] | `--field`, for `find` and `export` |
//! | [`output_file`] | Checks on the file that `-o` names |
//! | [`store`] | Opening a store, and describing what it holds |
//! | [`choices`], [`help`] | What clap offers and shows |
//!
//! clap makes `--help` from the doc comments of its structs and their fields. So a note for programmers on such an item
//! is a plain comment.

mod check;
mod choices;
mod completions;
mod conformance;
mod contexts;
mod convert;
mod corrections;
mod data;
mod describe;
mod explain;
mod export;
mod fields;
mod find;
mod fix;
mod framing;
mod help;
mod inputs;
mod licences;
mod load;
mod locate;
mod man;
mod originals;
mod other_json;
mod output;
mod output_file;
mod page_flags;
mod publish;
mod query;
mod remove;
mod rewriting;
mod serve;
mod site;
mod status;
mod store;
mod upgrade;
mod warp;

use std::ffi::OsString;
use std::io;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use placegraph_io::run;
use placegraph_store::Absent;
use placegraph_text::quoting::Printable;

use crate::{Failure, panic_message};

/// The exit status after a [`Failure`]. It is also the status with which clap exits on wrong usage.
const FAILURE_STATUS: u8 = 2;

/// How a command that ran to its end went. The number is the exit status.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    /// All went well.
    Done = 0,
    /// A check failed, or some input could not be read.
    Faulty = 1,
}

impl Status {
    fn faulty_if(is_faulty: bool) -> Self {
        if is_faulty { Self::Faulty } else { Self::Done }
    }
}

/// IIIF geography as linked data: check navPlace, convert to RDF, and ask geographic questions.
#[derive(Parser)]
#[command(
    version,
    after_help = "Exit status: 0 done; 1 a check failed, or some input could not be read; 2 wrong usage, or nothing could run."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    #[command(flatten)]
    common: inputs::Common,
}

#[derive(Subcommand)]
enum Command {
    /// Serve documents as a map, a SPARQL endpoint and OGC API Features
    Serve {
        #[command(flatten)]
        load: data::Args,
        #[command(flatten)]
        args: serve::Args,
    },
    /// Write the map as plain files, to put on any website
    Site(site::Args),
    /// Write georeferenced maps, warped into place, as a GeoTIFF or as MBTiles
    Warp(warp::Args),
    /// Answer a SPARQL query over documents
    Query {
        #[command(flatten)]
        args: query::Args,
        #[command(flatten)]
        load: data::Args,
    },
    /// Search places by box, distance or polygon, without SPARQL
    Find(find::Args),
    /// Report what is wrong with documents and contexts, and mend it
    Check(check::Args),
    /// Write documents as RDF, or their places as GeoJSON, CSV or a GeoPackage
    Convert(convert::Args),
    /// Add documents to a store, or bring them up to date
    Load(load::Args),
    /// Take documents out of a store
    Remove(remove::Args),
    /// Show a store's documents, places, failures and findings
    Status(status::Args),
    /// Write a store's documents as RDF, as places, or as they came
    Export(export::Args),
    /// Send a store's changes to a SPARQL 1.1 Graph Store
    Publish(publish::Args),
    /// Describe a dataset in VoID and DCAT, or give the vocabulary or the shapes of its graph
    Describe(describe::Args),
    /// Give Manifests a navPlace from MODS records, a spreadsheet or their georeferenced maps
    Locate(locate::Args),
    /// Turn Presentation 2 into version 3, which can hold navPlace
    Upgrade(upgrade::Args),
    /// Describe a rule of `check`, or list them all
    Explain(explain::Args),
    /// Run a JSON-LD test suite against this processor
    Conformance(conformance::Args),
    /// Manage the cache of JSON-LD contexts, or see what a revised context would change
    #[command(subcommand)]
    Contexts(contexts::Command),
    /// Write a script that completes commands in a shell
    Completions(completions::Args),
    /// Write the manual pages
    Man(man::Args),
    /// Print the licences and credits of placegraph, and of the data and libraries in it
    #[command(visible_alias = "licenses")]
    Licences,
}

/// The whole command line, from which clap parses arguments and makes help, completions and manual pages.
fn definition() -> clap::Command {
    help::hide_idle_options(Cli::command())
}

fn run(Cli { command, common }: Cli) -> Result<Status, Failure> {
    let mut status = Status::Done;
    match command {
        Command::Serve { args, load } => {
            serve::run(&args, &common, || load.into_served(&common, &mut status, Absent::Create))?
        }
        Command::Site(args) => status = site::run(args, &common)?,
        Command::Warp(args) => status = warp::run(args, &common)?,
        Command::Query { args, load } => {
            load.spare_from(&args.output, &common)?;
            let mut loading_status = Status::Done;
            status = query::run(&args, &common, || load.into_graphs(&common, &mut loading_status))?;
            if loading_status == Status::Faulty {
                status = Status::Faulty;
            }
        }
        Command::Find(args) => status = find::run(args, &common)?,
        Command::Describe(args) => status = describe::run(args, &common)?,
        Command::Locate(args) => status = locate::run(args, &common)?,
        Command::Upgrade(args) => status = upgrade::run(&args, &common)?,
        Command::Check(args) => status = check::run(args, &common)?,
        Command::Convert(args) => status = convert::run(args, &common)?,
        Command::Load(args) => status = load::run(args, &common)?,
        Command::Remove(args) => status = remove::run(&args, &common)?,
        Command::Status(args) => status::run(&args, &common)?,
        Command::Export(args) => status = export::run(&args, &common)?,
        Command::Publish(args) => publish::run(&args, &common)?,
        Command::Completions(args) => completions::run(&args, definition())?,
        Command::Man(args) => man::run(&args, definition())?,
        Command::Licences => licences::run()?,
        Command::Explain(args) => explain::run(&args)?,
        Command::Conformance(args) => status = conformance::run(&args, &common)?,
        Command::Contexts(command) => status = contexts::run(command, &common)?,
    }
    Ok(if common.corrections().has_faulty_rows() { Status::Faulty } else { status })
}

/// The whole of the `placegraph` binary. It is not part of the library's API.
pub fn main() -> ExitCode {
    ExitCode::from(run_command(std::env::args_os().collect()))
}

/// Runs a command line, which starts with the program's name, and gives the exit status. On wrong usage it ends the
/// process. It is for the command in the Python package, and is not part of the library's API.
pub fn run_command(arguments: Vec<OsString>) -> u8 {
    panic_message::install_hook();
    let outcome = run::on_large_stack(|| {
        run(Cli::from_arg_matches(&definition().get_matches_from(arguments)).unwrap_or_else(|error| error.exit()))
    });
    match outcome {
        Ok(status) => status as u8,
        // Whoever reads the output has all that they want, as `head` does.
        Err(error) if is_broken_pipe(&error) => Status::Done as u8,
        Err(error) => {
            // Line by line, so that a message keeps its line breaks while other control characters are escaped.
            let lines: Vec<String> = error.to_string().lines().map(|line| Printable(line).to_string()).collect();
            crate::terminal::tell(format_args!("error: {}", lines.join("\n")));
            FAILURE_STATUS
        }
    }
}

fn is_broken_pipe(error: &Failure) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}
