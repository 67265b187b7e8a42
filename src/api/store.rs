//! Loading documents into a store on disk, and opening one as a graph.

use std::path::Path;
use std::sync::Arc;

use placegraph_iiif::finding::{Severity, severity_name};
use placegraph_store::{Absent, LoadOptions, Overview, ReadingFlags, StoredPlaces};

use super::error::watched;
use super::reader::{library_with, read_sheet};
use super::{Error, ErrorKind, Graph, Input, Monitor, Reader, input};
use crate::loading::{Load, has_failed_entirely, within_store};
use crate::option_values;
use crate::report::{NothingRead, brief_findings};

/// What a load into a store did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Loaded {
    /// How many documents are new or changed.
    pub documents: usize,
    /// How many places those documents have.
    pub places: usize,
    /// How many documents the store already had.
    pub unchanged: usize,
    /// How many documents were removed, because their sources no longer have them.
    pub removed: usize,
    /// How many documents were refused.
    pub refused: usize,
    /// How many inputs could not be read.
    pub unread: usize,
}

impl Reader {
    /// Adds documents to the store in `folder`, or brings them up to date, as `placegraph load` does. It makes the store
    /// if there is none. Without inputs, it brings up to date all that the store was loaded from.
    ///
    /// ```
    /// use placegraph::{Graph, Input, Monitor, Reader};
    ///
    /// let folder = tempfile::tempdir()?;
    /// let loaded = Reader::new().load_store(folder.path(), vec![Input::path("samples")], &Monitor::default())?;
    /// assert!(loaded.places > 0);
    /// let graph = Graph::of_store(folder.path(), &Monitor::default())?;
    /// assert!(graph.query("ASK { ?place geo:asWKT ?wkt }")?.contains(r#""boolean":true"#));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a path does not exist, no input could be read, or the store cannot be changed. A load that fails or is stopped
    /// leaves a whole store, which may have some of the new documents.
    pub fn load_store(&self, folder: &Path, inputs: Vec<Input>, monitor: &Monitor) -> Result<Loaded, Error> {
        self.load_or_sync(folder, inputs, false, monitor)
    }

    /// Loads as [`load_store`](Self::load_store) does, and also removes the documents that have vanished from these
    /// folders and Collections, as `placegraph load --sync` does.
    ///
    /// # Errors
    ///
    /// As for `load_store`.
    pub fn sync_store(&self, folder: &Path, inputs: Vec<Input>, monitor: &Monitor) -> Result<Loaded, Error> {
        self.load_or_sync(folder, inputs, true, monitor)
    }

    fn load_or_sync(&self, folder: &Path, inputs: Vec<Input>, syncs: bool, monitor: &Monitor) -> Result<Loaded, Error> {
        watched(monitor, || {
            let absent = if inputs.is_empty() { Absent::Refuse } else { Absent::Create };
            let opener = self.opener(monitor);
            let load = Load {
                inputs: input::existing(inputs)?,
                options: self.load_options(syncs),
                harvester: self.harvester(opener.clone()),
                library: library_with(&self.contexts),
                contexts: &self.contexts,
                read_sheet: &|path| read_sheet(path, &self.metadata().opened, &opener),
            };
            let loaded =
                within_store(folder, absent, self.threads, monitor.notices(), |mut store| load.apply_to(&mut store))
                    .map_err(|error| ErrorKind::Store.because(error))?;
            if has_failed_entirely(&loaded) {
                return Err(ErrorKind::Input.because(NothingRead));
            }
            opener.passed_over.tell(&opener.notices);
            if has_grave_findings(&loaded.news) {
                opener.notices.tell(format_args!("warning: {}", brief_findings(&loaded.news).trim_end()));
            }
            Ok(Loaded {
                documents: loaded.news.documents as usize,
                places: loaded.news.places as usize,
                unchanged: loaded.unchanged,
                removed: loaded.removed,
                refused: loaded.refused,
                unread: loaded.unread,
            })
        })
    }

    fn load_options(&self, syncs: bool) -> LoadOptions {
        let settings = &self.pipeline.settings;
        LoadOptions {
            flags: ReadingFlags {
                base: settings.base.clone(),
                is_strict: settings.strict,
                metadata: self.metadata().to_stored(),
                encoding: self.encoding,
            },
            gazetteers: self.metadata().opened.clone(),
            corrections: Vec::from_iter(self.metadata().opened_corrections.clone()),
            syncs,
        }
    }
}

impl Graph {
    /// The graph of the store in `folder`. Each query or search sees what has been loaded by then, by any process.
    ///
    /// # Errors
    ///
    /// If the folder has no store, or the store cannot be read.
    pub fn of_store(folder: &Path, monitor: &Monitor) -> Result<Self, Error> {
        watched(monitor, || {
            within_store(folder, Absent::Refuse, option_values::threads(None), monitor.notices(), |store| {
                store.warn_if_outdated()?;
                let readers = Arc::new(store.readers());
                Ok(Self::new(readers.clone(), Box::new(StoredPlaces::new(readers))))
            })
            .map_err(|error| ErrorKind::Store.because(error))
        })
    }
}

fn has_grave_findings(overview: &Overview) -> bool {
    overview.findings.iter().any(|total| total.severity != severity_name(Severity::Note))
}
