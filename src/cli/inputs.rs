//! The options that say how documents are read, which all commands share.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use super::Failure;
use crate::contexts::{self, Cache, Drafts, Library};
use crate::harvest::Harvester;
use crate::jsonld::iri;
use crate::pipeline::{Pipeline, Settings};
use crate::source::{Documents, Input};

pub(super) const INPUT_HELP: &str =
    "Files, folders, URLs, or - for standard input: JSON or JSON Lines, plain or gzipped";

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub(super) struct Common {
    /// Use at most N threads [default: one for each core]
    #[arg(long, global = true, value_name = "N")]
    threads: Option<NonZeroUsize>,

    /// Resolve relative IRIs against this one
    #[arg(long, global = true, value_name = "IRI", value_parser = absolute)]
    base: Option<String>,

    /// Read the context at URL from FILE, for this run only; may be repeated
    #[arg(long = "context", global = true, value_name = "URL=FILE", value_parser = url_and_file)]
    contexts: Vec<(String, PathBuf)>,
}

pub(super) fn absolute(text: &str) -> Result<String, &'static str> {
    iri::is_valid(text).then(|| text.to_owned()).ok_or("expected an absolute IRI, such as https://example.org/iiif/")
}

fn url_and_file(text: &str) -> Result<(String, PathBuf), &'static str> {
    let (url, file) = text.rsplit_once('=').ok_or("expected URL=FILE")?;
    Ok((absolute(url)?, file.into()))
}

impl Common {
    pub fn threads(&self) -> usize {
        self.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, |threads| threads.get().min(256))
    }

    /// The contexts for a run over `inputs`, among which may be contexts that are not published yet.
    pub fn library(&self, inputs: &[Input]) -> Result<Library, Failure> {
        let announce =
            |url: &str, file: &str| crate::report::tell(format_args!("note: the context {url} is read from {file}"));
        let library = Library::new(Cache::of_user()).with_drafts(Drafts::among(inputs, announce));
        for (url, file) in &self.contexts {
            library.insert(url, contexts::read(&Input::Path(file.clone()))?);
        }
        Ok(library)
    }

    /// The contexts that `--context` gives.
    pub fn given_contexts(&self) -> &[(String, PathBuf)] {
        &self.contexts
    }

    pub fn base(&self) -> Option<&str> {
        self.base.as_deref()
    }

    pub fn harvester(&self) -> Harvester {
        Harvester::default()
    }

    /// The documents of `inputs`, with those that they lead to.
    pub fn documents(&self, inputs: Vec<Input>, split_arrays: bool) -> Documents {
        Documents::new(inputs, split_arrays)
    }

    /// Whether `--context` names this URL.
    pub fn has_context(&self, url: &str) -> bool {
        self.contexts.iter().any(|(given, _)| contexts::key(given) == contexts::key(url))
    }

    pub fn pipeline(&self, inputs: &[Input], settings: Settings) -> Result<Pipeline, Failure> {
        Ok(Pipeline::new(self.library(inputs)?, Settings { base: self.base.clone(), ..settings }))
    }
}
