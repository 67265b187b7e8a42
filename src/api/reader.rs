//! The reader, its options, and the run over many documents that its methods share.

use std::fmt;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use placegraph_iiif::corrections::Corrections;
use placegraph_iiif::gazetteer::Gazetteers;
use placegraph_iiif::metadata::MetadataOptions;
use placegraph_iiif::pipeline::{Pipeline, Reading, Settings};
use placegraph_io::gazetteer;
use placegraph_io::library::{self, Cache, Library};
use placegraph_io::run::{Consumer, read_all};
use placegraph_io::source::harvest::{Following, Harvester};
use placegraph_io::source::{self, Opener, Splitting};
use placegraph_store::GivenContext;
use placegraph_text::encoding::CodePage;

use super::error::{watched, wrong_option};
use super::{Error, ErrorKind, Input, Monitor};
use crate::locate::spreadsheet::read_corrections;
use crate::rewriting::RewriteLog;
use crate::{Failure, option_values};

/// How documents are read. Each field is the command's flag of that name.
///
/// ```
/// let mut options = placegraph::ReadOptions::default();
/// options.gazetteers.push("built-in".into());
/// let reader = placegraph::Reader::with_options(&options, &placegraph::Monitor::default())?;
/// # Ok::<(), placegraph::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Where place names are looked up: `built-in`, a GeoNames dump, or a spreadsheet or GIS file.
    pub gazetteers: Vec<PathBuf>,
    /// Further labels of `metadata` whose values are places.
    pub place_fields: Vec<String>,
    /// Further labels of `metadata` whose values are dates.
    pub date_fields: Vec<String>,
    /// Also read places and dates in titles and summaries, where nothing else gives one.
    pub titles: bool,
    /// Also place where each thing was made or published.
    pub origins: bool,
    /// Also place the shapes that Annotations draw on georeferenced maps.
    pub map_annotations: bool,
    /// Read no places or dates from `metadata`.
    pub no_metadata: bool,
    /// A spreadsheet that replaces and rejects inferred places.
    pub corrections: Option<PathBuf>,
    /// The IRI against which relative IRIs are resolved.
    pub base: Option<String>,
    /// The URLs of JSON-LD contexts, each with the document to use for it.
    pub contexts: Vec<(String, Input)>,
    /// The encoding of files that are not Unicode, such as `windows-1250`. Without it, the encoding is guessed.
    pub encoding: Option<String>,
    /// Refuse documents that have errors.
    pub strict: bool,
    /// The most threads to use. Without it, there is one for each core.
    pub threads: Option<NonZeroUsize>,
}

/// Reads documents against the built-in contexts and the user's cache. It uses the network only for an
/// [`Input::url`].
#[derive(Clone)]
pub struct Reader {
    pub(super) pipeline: Arc<Pipeline>,
    pub(super) contexts: Arc<[GivenContext]>,
    pub(super) encoding: Option<CodePage>,
    pub(super) threads: usize,
}

impl fmt::Debug for Reader {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Reader").field("exact", &self.pipeline.settings.exact).finish_non_exhaustive()
    }
}

impl Default for Reader {
    fn default() -> Self {
        Self::new()
    }
}

impl Reader {
    /// A reader that mends faults where the meaning is certain, and adds the GeoSPARQL layer.
    pub fn new() -> Self {
        let settings = Settings { pointers: true, ..Settings::default() };
        Self {
            pipeline: Arc::new(Pipeline::new(Arc::new(library_with(&[])), settings)),
            contexts: Arc::default(),
            encoding: None,
            threads: option_values::threads(None),
        }
    }

    /// A reader with options. The files that they name are read now.
    ///
    /// # Errors
    ///
    /// If an option has a wrong value, or names a file that cannot be read.
    pub fn with_options(options: &ReadOptions, monitor: &Monitor) -> Result<Self, Error> {
        watched(monitor, || {
            let encoding = options.encoding.as_deref().map(option_values::code_page).transpose();
            let encoding = encoding.map_err(|problem| wrong_option("encoding", problem))?;
            let base = options.base.as_deref().map(option_values::absolute).transpose();
            let opener = Opener { encoding, notices: monitor.notices(), ..Opener::default() };
            let settings = Settings {
                base: base.map_err(|problem| wrong_option("base", problem))?,
                metadata: options.metadata(&opener)?.into(),
                strict: options.strict,
                pointers: true,
                ..Settings::default()
            };
            let contexts = options.read_contexts()?;
            Ok(Self {
                pipeline: Arc::new(Pipeline::new(Arc::new(library_with(&contexts)), settings)),
                contexts: contexts.into(),
                encoding,
                threads: option_values::threads(options.threads),
            })
        })
    }

    /// Makes [`read`](Self::read) and [`convert`](Self::convert) give the standard JSON-LD result, with nothing mended
    /// or added.
    ///
    /// ```
    /// let document = placegraph::Reader::new().exact().read(r#"{"@id": "urn:a", "urn:b": "c"}"#);
    /// assert_eq!(document.nquads(), "<urn:a> <urn:b> \"c\" .\n");
    /// ```
    #[must_use]
    pub fn exact(self) -> Self {
        let pipeline = self.pipeline.with_settings(Settings { exact: true, ..self.pipeline.settings.clone() });
        Self { pipeline: Arc::new(pipeline), ..self }
    }

    /// The settings for work on which [`Self::exact`] has no effect.
    pub(super) fn usual_settings(&self) -> Settings {
        Settings { exact: false, ..self.pipeline.settings.clone() }
    }

    pub(super) fn metadata(&self) -> &MetadataOptions {
        &self.pipeline.settings.metadata
    }

    pub(super) fn opener(&self, monitor: &Monitor) -> Opener {
        Opener { encoding: self.encoding, notices: monitor.notices(), ..Opener::default() }
    }

    pub(super) fn harvester(&self, opener: Opener) -> Harvester {
        Harvester::new(Arc::default(), Following::Urls, self.pipeline.settings.base.clone(), opener)
    }

    /// Reads the documents of `inputs` with these `settings`, and gives `consumer` a `product` of each.
    pub(super) fn read_inputs<C: Consumer>(
        &self,
        inputs: Vec<source::Input>,
        settings: Settings,
        monitor: &Monitor,
        product: impl Fn(&Reading<'_, '_>) -> C::Product + Sync,
        consumer: &mut C,
    ) -> Result<(), Error> {
        let opener = self.opener(monitor);
        // To standard JSON-LD, an array at the top of a file is one document.
        let splitting = if settings.exact { Splitting::KeepWhole } else { Splitting::IntoItems };
        let has_url = inputs.iter().any(|input| matches!(input, source::Input::Url(_)));
        let documents: Box<dyn Iterator<Item = _> + Send> = if has_url {
            Box::new(self.harvester(opener.clone()).documents(inputs, splitting))
        } else {
            Box::new(opener.documents(inputs, splitting))
        };
        let mut documents =
            documents.take_while(|_| !monitor.cancellation().is_cancelled()).inspect(|_| monitor.count(1)).fuse();

        // One thread reads one document, and starting others would cost more than a small document does.
        let first_two: Vec<_> = documents.by_ref().take(2).collect();
        let threads = if first_two.len() < 2 { 1 } else { self.threads };
        let pipeline = self.pipeline.with_settings(settings);
        read_all(&pipeline, first_two.into_iter().chain(documents), threads, product, consumer)
            .map_err(|error| ErrorKind::Input.because(error))?;
        opener.passed_over.tell(&opener.notices);
        Ok(())
    }
}

/// The user's library of contexts, in which the `given` contexts come first.
pub(super) fn library_with(given: &[GivenContext]) -> Library {
    let library = Library::new(Cache::of_user());
    for GivenContext { url, document } in given {
        library.insert(url, document.clone());
    }
    library
}

/// Reads a sheet of corrections, and tells the opener's notices of its faulty rows.
pub(super) fn read_sheet(path: &Path, gazetteers: &Gazetteers, opener: &Opener) -> Result<Arc<Corrections>, Failure> {
    let mut log = RewriteLog::new(opener.notices.clone());
    Ok(Arc::new(read_corrections(path, opener.encoding, gazetteers, &mut log)?))
}

impl ReadOptions {
    /// Checks the options that concern `metadata`, and reads the gazetteers and the corrections.
    fn metadata(&self, opener: &Opener) -> Result<MetadataOptions, Error> {
        for (name, labels) in [("place_fields", &self.place_fields), ("date_fields", &self.date_fields)] {
            for label in labels {
                option_values::label(label).map_err(|problem| wrong_option(name, problem))?;
            }
        }
        let reads_more = self.titles || self.origins || !self.place_fields.is_empty() || !self.date_fields.is_empty();
        if self.no_metadata && reads_more {
            return Err(wrong_option("no_metadata", "it cannot be used with titles, origins or further fields"));
        }
        let opened = gazetteer::open(&self.gazetteers, opener).map_err(|error| ErrorKind::Input.because(error))?;
        let sheet = self.corrections.as_deref().map(|path| read_sheet(path, &opened, opener)).transpose();
        let sheet = sheet.map_err(|error| ErrorKind::Input.because(error))?;
        Ok(MetadataOptions {
            is_off: self.no_metadata,
            place_fields: self.place_fields.clone(),
            date_fields: self.date_fields.clone(),
            titles: self.titles,
            origins: self.origins,
            map_annotations: self.map_annotations,
            gazetteers: opened.ids(),
            opened,
            corrections: sheet.as_ref().map(|sheet| sheet.id.clone()),
            opened_corrections: sheet,
        })
    }

    fn read_contexts(&self) -> Result<Vec<GivenContext>, Error> {
        let mut contexts = Vec::new();
        for (url, Input(input)) in &self.contexts {
            contexts.push(GivenContext {
                url: option_values::absolute(url).map_err(|problem| wrong_option("contexts", problem))?,
                document: library::read(input).map_err(|error| ErrorKind::Input.because(error))?,
            });
        }
        Ok(contexts)
    }
}
