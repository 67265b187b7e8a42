//! `placegraph contexts`: the user's cache of JSON-LD contexts.

use std::io::{self, Write};

use placegraph_io::library::{self, Cache, Library, Provenance};
use placegraph_io::source::Input;
use placegraph_jsonld::{Loader, built_in, iri};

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
        Command::Add { url, file } => add(&user_cache()?, &url, file)?,
        Command::Update { mut urls, built_in } => {
            let cache = user_cache()?;
            if urls.is_empty() {
                if built_in {
                    urls = uncached_built_in_urls(&cache)?;
                }
                urls.extend(fetched_urls(&cache)?);
            }
            return Ok(update(&cache, &urls));
        }
        Command::Remove { url } => {
            let was_cached = user_cache()?.remove(&url)?;
            if !was_cached {
                return Err(format!("{url} is not in the cache").into());
            }
            tell(format_args!("Removed {url}"));
        }
    }
    Ok(Status::Done)
}

fn user_cache() -> Result<Cache, Failure> {
    Ok(Cache::of_user().ok_or("there is no home folder for the cache; set PLACEGRAPH_CONTEXTS to a folder")?)
}

/// The URLs of the built-in contexts that the cache does not override.
fn uncached_built_in_urls(cache: &Cache) -> Result<Vec<String>, Failure> {
    let cached = cache.entries()?;
    let mut urls = Vec::new();
    for url in built_in::urls() {
        if !cached.iter().any(|context| iri::key(&context.url) == iri::key(url)) {
            urls.push(url.to_owned());
        }
    }
    Ok(urls)
}

/// The URLs of the cached contexts that came from the network. The user is told that each of the others is kept.
fn fetched_urls(cache: &Cache) -> Result<Vec<String>, Failure> {
    let mut urls = Vec::new();
    for context in cache.entries()? {
        if context.fetched {
            urls.push(context.url);
        } else {
            tell(format_args!("Kept {}, which was added from a file; name it to fetch it instead.", context.url));
        }
    }
    Ok(urls)
}

/// Fetches and caches each context. A failure is reported, and does not stop the rest.
fn update(cache: &Cache, urls: &[String]) -> Status {
    if urls.is_empty() {
        tell(format_args!("No cached context came from the network. --built-in fetches the built-in ones."));
    }
    let mut status = Status::Done;
    for url in urls {
        if let Err(error) = add(cache, url, None) {
            terminal::tell_error(&error);
            status = Status::Faulty;
        }
    }
    status
}

/// Caches the context for `url`, from `file` or else from the network. A context that is faulty is an error, and
/// leaves the cache as it was. One that only needs another context is cached, with a warning.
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
