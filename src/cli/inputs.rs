//! The options that say how documents are read, which all commands share.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use placegraph_iiif::gazetteer::Gazetteers;
use placegraph_iiif::metadata::MetadataOptions;
use placegraph_iiif::pipeline::{Pipeline, Settings};
use placegraph_io::gazetteer;
use placegraph_io::library::{self, Cache, Drafts, Fetching, Library};
use placegraph_io::source::fetch::{Client, FetchPolicy};
use placegraph_io::source::harvest::{Following, Harvested, Harvester};
use placegraph_io::source::{Input, Opener, PassedOver, Splitting};
use placegraph_jsonld::iri;
use placegraph_text::encoding::CodePage;
use placegraph_text::quantity;

use super::Failure;
use super::corrections::CorrectionsOption;
use crate::option_values::{self, absolute, code_page, label};
use crate::terminal;

/// The help for the INPUT arguments of every command that has them.
pub(super) const INPUT_HELP: &str = "Files, folders, zip archives, URLs, or - for standard input: JSON, JSON Lines or RDF, plain or gzipped; \
     Shapefile or GeoPackage";

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub(super) struct Common {
    /// Use at most N threads [default: one for each core]
    #[arg(long, global = true, value_name = "N")]
    threads: Option<NonZeroUsize>,

    /// Resolve relative IRIs against this one
    #[arg(long, global = true, value_name = "IRI", value_parser = absolute)]
    base: Option<String>,

    /// Read the context at URL from FILE, and leave the cache as it is; may be repeated
    #[arg(long = "context", global = true, value_name = "URL=FILE", value_parser = url_and_file)]
    contexts: Vec<ContextFile>,

    /// Read files that are not Unicode in this encoding, such as windows-1250 or shift_jis [default: a guess]
    #[arg(long, global = true, value_name = "NAME", value_parser = code_page)]
    pub encoding: Option<CodePage>,

    #[command(flatten)]
    metadata: Metadata,

    #[command(flatten)]
    network: Network,

    // Counts the files that this run passes over in folders and archives, for its summary.
    #[arg(skip)]
    pub passed_over: PassedOver,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Places and dates in metadata")]
struct Metadata {
    /// Look up place names in this: built-in, a GeoNames dump, or your own spreadsheet or GIS file; may be repeated
    #[arg(long = "gazetteer", global = true, value_name = "built-in|PATH")]
    gazetteers: Vec<String>,

    /// Also read places from the metadata with this label; may be repeated
    #[arg(long = "place-field", global = true, value_name = "LABEL", value_parser = label)]
    place_fields: Vec<String>,

    /// Also read dates from the metadata with this label; may be repeated
    #[arg(long = "date-field", global = true, value_name = "LABEL", value_parser = label)]
    date_fields: Vec<String>,

    /// Also read places and dates in titles and summaries, where nothing else gives one
    #[arg(long, global = true)]
    titles: bool,

    /// Also place where each thing was made or published, with the role "origin"
    #[arg(long, global = true)]
    origins: bool,

    /// Also place the shapes that Annotations draw on georeferenced maps, such as transcribed names
    #[arg(long, global = true, help_heading = "Georeferenced maps")]
    map_annotations: bool,

    /// Read no places or dates from metadata
    #[arg(long, global = true, conflicts_with_all = ["place_fields", "date_fields", "titles", "origins"])]
    no_metadata: bool,

    #[command(flatten)]
    corrections: CorrectionsOption,

    // The gazetteers, once they have been read.
    #[arg(skip)]
    opened: OnceLock<Gazetteers>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Harvesting")]
struct Network {
    /// Also fetch what files link to, as is done for URLs
    #[arg(long, global = true, overrides_with = "no_follow")]
    follow: bool,

    /// As --follow, and also fetch the Manifest that an Annotation's target is `partOf`
    #[arg(long, global = true, overrides_with = "no_follow")]
    follow_part_of: bool,

    /// Fetch only the URLs that are named, and nothing that they link to
    #[arg(long, global = true)]
    no_follow: bool,

    /// Fetch and cache the contexts that are neither built in nor cached
    #[arg(long, global = true)]
    fetch_contexts: bool,

    /// Let links and redirects lead to private and loopback addresses
    #[arg(long, global = true)]
    allow_private: bool,

    /// Send one host at most N requests at once [default: 4]
    #[arg(long, global = true, value_name = "N")]
    per_host: Option<NonZeroUsize>,

    /// Give up on a server that is silent, or nearly so, for this long [default: 30s]
    #[arg(long, global = true, value_name = "DURATION", value_parser = quantity::duration)]
    fetch_timeout: Option<Duration>,

    /// Refuse an answer larger than this [default: 128MiB for a link]
    #[arg(long, global = true, value_name = "SIZE", value_parser = quantity::bytes)]
    max_download: Option<usize>,

    // The one HTTP client of the run, so that its limits hold across inputs and contexts.
    #[arg(skip)]
    client: OnceLock<Arc<Client>>,
}

/// One `--context URL=FILE`.
#[derive(Clone)]
pub(super) struct ContextFile {
    pub url: String,
    pub file: PathBuf,
}

fn url_and_file(text: &str) -> Result<ContextFile, &'static str> {
    // At the last `=`, since a URL may have some in its query.
    let (url, file) = text.rsplit_once('=').ok_or("expected URL=FILE")?;
    Ok(ContextFile { url: absolute(url)?, file: file.into() })
}

impl Common {
    /// How many threads to read documents on.
    pub(super) fn threads(&self) -> usize {
        option_values::threads(self.threads)
    }

    /// What opens the inputs of this run.
    pub(super) fn opener(&self) -> Opener {
        Opener { encoding: self.encoding, notices: terminal::notices(), passed_over: self.passed_over.clone() }
    }

    /// The contexts for a run over `inputs`, among which may be contexts that are not published yet.
    pub(super) fn library(&self, inputs: &[Input]) -> Result<Library, Failure> {
        // A URL that the user names may be at a private address, and so may the contexts on its host.
        for input in inputs {
            if let Input::Url(url) = input {
                self.client().trust(url);
            }
        }
        let fetching = self.network.fetch_contexts.then(|| Fetching::new(self.client(), terminal::notices()));
        let library =
            Library::new(Cache::of_user()).with_drafts(Drafts::among(inputs, &self.opener())).with_fetching(fetching);
        for ContextFile { url, file } in &self.contexts {
            library.insert(url, library::read(&Input::Path(file.clone()))?);
        }
        Ok(library)
    }

    /// The contexts that `--context` gives.
    pub(super) fn given_contexts(&self) -> &[ContextFile] {
        &self.contexts
    }

    /// The IRI that `--base` gives.
    pub(super) fn base(&self) -> Option<&str> {
        self.base.as_deref()
    }

    /// One of the options for reading `metadata` that was given, if any was. It is `--gazetteer` only if no other was
    /// given, so that a caller can allow that option alone, which `find --near` also uses.
    pub(super) fn metadata_flag(&self) -> Option<&'static str> {
        let Metadata { gazetteers, place_fields, date_fields, titles, origins, map_annotations, no_metadata, .. } =
            &self.metadata;
        if *no_metadata {
            Some("--no-metadata")
        } else if !place_fields.is_empty() {
            Some("--place-field")
        } else if !date_fields.is_empty() {
            Some("--date-field")
        } else if *titles {
            Some("--titles")
        } else if *origins {
            Some("--origins")
        } else if *map_annotations {
            Some("--map-annotations")
        } else if self.has_corrections() {
            Some("--corrections")
        } else if !gazetteers.is_empty() {
            Some("--gazetteer")
        } else {
            None
        }
    }

    /// The gazetteers that `--gazetteer` names. They are read on the first call.
    pub(super) fn gazetteers(&self) -> Result<&Gazetteers, Failure> {
        let Metadata { gazetteers, opened, .. } = &self.metadata;
        if let Some(opened) = opened.get() {
            return Ok(opened);
        }
        let read = gazetteer::open(gazetteers, &self.opener())?;
        Ok(opened.get_or_init(|| read))
    }

    /// How to read places and dates from `metadata`.
    pub(super) fn metadata(&self) -> Result<MetadataOptions, Failure> {
        let opened = self.gazetteers()?.clone();
        let opened_corrections = self.corrections().sheet(self)?;
        Ok(MetadataOptions {
            is_off: self.metadata.no_metadata,
            place_fields: self.metadata.place_fields.clone(),
            date_fields: self.metadata.date_fields.clone(),
            titles: self.metadata.titles,
            origins: self.metadata.origins,
            map_annotations: self.metadata.map_annotations,
            gazetteers: opened.ids(),
            opened,
            corrections: opened_corrections.as_ref().map(|corrections| corrections.id.clone()),
            opened_corrections,
        })
    }

    pub(super) fn corrections(&self) -> &CorrectionsOption {
        &self.metadata.corrections
    }

    pub(super) fn has_corrections(&self) -> bool {
        self.corrections().path.is_some()
    }

    /// The one HTTP client of this run. It is made on the first call.
    pub(super) fn client(&self) -> Arc<Client> {
        self.network.client.get_or_init(|| Arc::new(self.new_client())).clone()
    }

    fn new_client(&self) -> Client {
        let network = &self.network;
        let usual = FetchPolicy::default();
        let client = Client::new(FetchPolicy {
            timeout: network.fetch_timeout.unwrap_or(usual.timeout),
            per_host: network.per_host.map_or(usual.per_host, NonZeroUsize::get),
            max_bytes: network.max_download.map(|bytes| bytes as u64),
            obeys_charset: self.encoding.is_none(),
            allows_private: network.allow_private,
        });
        if let Some(base) = &self.base {
            client.trust(base);
        }
        client
    }

    /// What fetches URLs, and follows links as far as the options say.
    pub(super) fn harvester(&self) -> Harvester {
        let following = match self.network {
            Network { no_follow: true, .. } => Following::Nothing,
            Network { follow_part_of: true, .. } => Following::PartOfToo,
            Network { follow: true, .. } => Following::UrlsAndFiles,
            _ => Following::Urls,
        };
        Harvester::new(self.client(), following, self.base.clone(), self.opener())
    }

    /// The documents of `inputs`, and the documents that they link to. An array at the top of a file is split into
    /// several documents.
    pub(super) fn documents(&self, inputs: Vec<Input>) -> Harvested {
        self.harvester().documents(inputs, Splitting::IntoItems)
    }

    /// Whether `--context` names this URL.
    pub(super) fn has_context(&self, url: &str) -> bool {
        self.contexts.iter().any(|given| iri::key(&given.url) == iri::key(url))
    }

    /// The pipeline for a run over `inputs`. It has `settings`, except for the settings that the common options decide.
    pub(super) fn pipeline(&self, inputs: &[Input], settings: Settings) -> Result<Pipeline, Failure> {
        Ok(Pipeline::new(
            Arc::new(self.library(inputs)?),
            Settings {
                base: self.base.clone(),
                metadata: self.metadata()?.into(),
                follows_files: self.network.follow || self.network.follow_part_of,
                ..settings
            },
        ))
    }
}
