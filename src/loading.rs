//! Opening a store, and loading documents into it together with their corrections, for the command and the library.

use std::path::Path;
use std::sync::Arc;

use placegraph_iiif::corrections::Corrections;
use placegraph_io::library::Library;
use placegraph_io::notices::Notices;
use placegraph_io::source::Input;
use placegraph_io::source::harvest::Harvester;
use placegraph_store::{Absent, GivenContext, LoadOptions, Loaded, Store, StoreError};

use crate::Failure;
use crate::locate::spreadsheet::tell_unused_rows;

/// What is to be loaded, and how.
pub(crate) struct Load<'a> {
    pub inputs: Vec<Input>,
    pub options: LoadOptions,
    pub harvester: Harvester,
    pub library: Library,
    pub contexts: &'a [GivenContext],
    /// Reads a sheet of corrections that the store keeps, and that has changed since.
    pub read_sheet: &'a dyn Fn(&Path) -> Result<Arc<Corrections>, Failure>,
}

impl Load<'_> {
    pub(crate) fn apply_to(self, store: &mut Store) -> Result<Loaded, Failure> {
        let Self { inputs, mut options, harvester, library, contexts, read_sheet } = self;
        for path in store.changed_corrections()? {
            if options.corrections.iter().all(|given| Path::new(&given.sheet.path) != path) {
                options.corrections.push(read_sheet(&path)?);
            }
        }
        let mut new_sheets = Vec::new();
        for sheet in &options.corrections {
            if !store.has_corrections(sheet)? {
                new_sheets.push(sheet);
            }
        }
        let notices = harvester.opener.notices.clone();
        let loaded = store.load(inputs, &options, harvester, library, contexts)?;
        // Documents that are unchanged are not read, so only a sheet that is new has met all of its Manifests.
        new_sheets.into_iter().for_each(|sheet| tell_unused_rows(sheet, &notices));
        Ok(loaded)
    }
}

/// Whether some input could not be read, and no input had any other effect.
pub(crate) fn has_failed_entirely(loaded: &Loaded) -> bool {
    let received = loaded.news.documents as usize + loaded.news.repeats as usize + loaded.unchanged + loaded.refused;
    loaded.unread > 0 && received == 0 && loaded.reread + loaded.removed == 0 && !loaded.has_followed
}

/// Opens the store in `folder` and gives it to `work`. Any [`StoreError`] comes back with the folder's name before it.
pub(crate) fn within_store<T>(
    folder: &Path,
    absent: Absent,
    threads: usize,
    notices: Notices,
    work: impl FnOnce(Store) -> Result<T, Failure>,
) -> Result<T, Failure> {
    let opened = Store::open(folder, absent, threads, notices);
    opened.map_err(Failure::from).and_then(work).map_err(|error| name_the_store(folder, error))
}

fn name_the_store(folder: &Path, error: Failure) -> Failure {
    if error.is::<StoreError>() { format!("the store {}: {error}", folder.display()).into() } else { error }
}
