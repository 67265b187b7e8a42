//! `placegraph contexts`: the user's cache of JSON-LD contexts, and the trial of a revised one.

use std::io::{self, Write};
use std::sync::Arc;

use placegraph_io::library::{self, Cache, Library, Provenance};
use placegraph_io::run::on_large_stack;
use placegraph_io::source::{Input, Splitting};
use placegraph_jsonld::{Loader, Processor, built_in, iri};
use placegraph_text::count::Count;
use placegraph_text::quoting::Printable;

use super::inputs::{Common, INPUT_HELP};
use super::{Failure, Status};
use crate::context_changes::ContextChanges;
use crate::option_values::absolute;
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
    /// Show what a revised context would change in documents, by term
    ///
    /// The exit status is 1 if anything would change.
    Diff {
        /// The URL by which documents name the context
        #[arg(value_parser = absolute)]
        url: String,
        /// The revised context
        file: Input,
        #[arg(value_name = "INPUT", required = true, help = INPUT_HELP)]
        inputs: Vec<Input>,
    },
    /// Take a context out of the cache
    Remove {
        /// The context's URL
        url: String,
    },
}

pub(super) fn run(command: Command, common: &Common) -> Result<Status, Failure> {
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
        Command::Diff { url, file, inputs } => return diff(&url, &file, inputs, common),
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

/// Shows what the context in `revision` would change in the documents of `inputs`, if it were published at `url`.
fn diff(url: &str, revision: &Input, inputs: Vec<Input>, common: &Common) -> Result<Status, Failure> {
    let (old, new) = (common.library(&inputs)?, common.library(&inputs)?);
    old.load(url).map_err(|cause| format!("{cause}; give its present text with --context URL=FILE"))?;
    new.insert(url, library::read(revision)?);
    let [old, new] = [old, new].map(|library| Processor::new(Arc::new(library)));
    new.compile(url.into()).map_err(|error| format!("{}: {error}", revision.name()))?;

    let mut changes = ContextChanges::new(&old, &new, common.base());
    let (mut rdf_documents, mut has_unread) = (0, false);
    for document in common.harvester().documents(inputs, Splitting::IntoItems) {
        let outcome = match &document {
            Ok(received) if received.rdf_syntax.is_some() => {
                rdf_documents += 1;
                continue;
            }
            Ok(received) => on_large_stack(|| changes.compare(received))
                .map_err(|error| format!("{}: {error}", received.describe())),
            Err(error) => Err(error.to_string()),
        };
        if let Err(message) = outcome {
            tell(format_args!("error: {}", Printable(&message)));
            has_unread = true;
        }
    }
    if rdf_documents > 0 {
        tell(format_args!("note: passed over {}, since RDF has no contexts", Count(rdf_documents, "document")));
    }
    if changes.documents() == 0 {
        return Err("no JSON document could be read".into());
    }
    write!(io::stdout(), "{changes}")?;
    Ok(Status::faulty_if(has_unread || !changes.is_empty()))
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
