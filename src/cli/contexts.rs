//! `placegraph contexts`: the user's cache of JSON-LD contexts.

use std::io::{self, Write};

use placegraph_io::library::{self, Cache, Library, Provenance};
use placegraph_io::source::Input;
use placegraph_jsonld::{Loader, iri};

use super::inputs::absolute;
use super::{Failure, Status};
use crate::terminal::{self, tell};

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// List the contexts that are built in or cached
    List,
    /// Print a context as it is used
    Show {
        /// The context's URL
        url: String,
    },
    /// Cache a context, from its URL or from a local file
    Add {
        /// The URL by which documents name it
        #[arg(value_parser = absolute)]
        url: String,
        /// Read it from this file instead of the network
        file: Option<Input>,
    },
    /// Fetch cached contexts again
    Update {
        /// The contexts to fetch [default: all that were cached from the network]
        #[arg(value_name = "URL", value_parser = absolute)]
        urls: Vec<String>,
        /// Also cache the current text of the built-in contexts
        #[arg(long, conflicts_with = "urls")]
        built_in: bool,
    },
    /// Take a context out of the cache
    Remove {
        /// The context's URL
        url: String,
    },
}

pub(super) fn run(command: Command) -> Result<Status, Failure> {
    let library = Library::new(Cache::of_user());
    let cache = || Cache::of_user().ok_or("there is no home folder for the cache; set PLACEGRAPH_CONTEXTS to a folder");
    let mut out = io::stdout().lock();
    match command {
        Command::List => {
            for (url, provenance) in library.list()? {
                let note = match provenance {
                    Provenance::BuiltIn => "built in",
                    Provenance::Cached => "cached",
                    Provenance::Overriding => "cached, in place of the built-in one",
                };
                writeln!(out, "{url}\t{note}")?;
            }
        }
        Command::Show { url } => {
            let remote =
                library.load(&url).map_err(|cause| format!("{cause}; add it with `placegraph contexts add`"))?;
            writeln!(out, "{:#}", remote.document)?;
        }
        Command::Add { url, file } => add(&cache()?, &url, file)?,
        Command::Update { urls, built_in } => return update(&cache()?, urls, built_in),
        Command::Remove { url } if cache()?.remove(&url)? => tell(format_args!("Removed {url}")),
        Command::Remove { url } => return Err(format!("{url} is not in the cache").into()),
    }
    Ok(Status::Done)
}

fn update(cache: &Cache, mut urls: Vec<String>, built_in: bool) -> Result<Status, Failure> {
    if urls.is_empty() {
        let cached = cache.entries()?;
        let is_cached = |url: &&str| cached.iter().any(|entry| iri::key(&entry.url) == iri::key(url));
        urls.extend(placegraph_jsonld::built_in::urls().filter(|url| built_in && !is_cached(url)).map(str::to_owned));
        for entry in cached {
            if entry.fetched {
                urls.push(entry.url);
            } else {
                tell(format_args!("Kept {}, which was added from a file; name it to fetch it instead.", entry.url));
            }
        }
    }
    if urls.is_empty() {
        tell(format_args!("No cached context came from the network. --built-in fetches the built-in ones."));
    }
    let failures =
        urls.iter().filter_map(|url| add(cache, url, None).err()).inspect(|error| terminal::tell_error(error));
    Ok(Status::faulty_if(failures.count() > 0))
}

/// Only a context that compiles replaces what was there.
fn add(cache: &Cache, url: &str, file: Option<Input>) -> Result<(), Failure> {
    let fetched = file.is_none();
    let input = file.unwrap_or_else(|| Input::Url(url.to_owned()));
    let document = library::read(&input)?;
    match library::compile(url, &document, Some(cache)) {
        Err(error) if error.lacks_context() => {
            tell(format_args!("warning: {url} needs another context: {}; add that too", error.detail))
        }
        Err(error) => return Err(format!("{}: {error}", input.name()).into()),
        Ok(()) => {}
    }
    cache.put(url, document, fetched)?;
    tell(format_args!("Cached {url}"));
    Ok(())
}
