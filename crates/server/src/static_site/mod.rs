//! The page's Explore tab as plain files, for a web server that runs nothing.
//!
//! The page is the same as the one that is served. Its module `web/src/site/source.js` answers from these files what
//! the server's routes under `/page/` answer.
//!
//! | Path | Module | Content |
//! | --- | --- | --- |
//! | `index.html`, `page/` | `page` | The page and its libraries |
//! | `data/DIGEST/` | [`search_files`], [`index`] | The places, their records and their words |
//! | `maps/` | [`old_maps`] | A picture of each georeferenced map |
//! | `names/`, `towns/` | [`place_names`] | A part of the gazetteer |
//! | `places.geojson` and others | [`downloads`] | The data, for readers to take away |
//!
//! No file is named after a user's text.

mod downloads;
mod folder;
mod index;
mod old_maps;
mod place_names;
mod search_files;

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

pub use folder::SiteFolder;
use placegraph_iiif::gazetteer::Gazetteers;
use placegraph_io::notices::Notices;
use placegraph_io::source::fetch::Client;
use placegraph_query::describe::DatasetDetails;
use placegraph_query::graph::{Graphs, Lookup};
use placegraph_query::search::{PlaceSelection, Places};
use placegraph_text::digest::Digest;

use crate::PageOptions;
use crate::page::{self, SiteFiles};

/// With more places than this, the site is slow on a phone, and `site` advises a server.
const COMFORTABLE_PLACES: usize = 100_000;
/// The same limit for the bytes of text that a search by words must fetch.
const COMFORTABLE_WORDS_BYTES: usize = 30_000_000;

/// All that a static site is made of.
pub struct StaticSite {
    /// The quads of the documents.
    pub graphs: Arc<dyn Graphs>,
    /// The places of the documents.
    pub places: Arc<dyn Places>,
    /// The user's gazetteers, whose names the search box knows beside the built-in ones.
    pub gazetteers: Gazetteers,
    /// How the page looks.
    pub page: PageOptions,
    /// What the dataset's description says besides its counts.
    pub dataset: DatasetDetails,
    /// The id of the IIIF Collection of all places.
    pub collection_id: String,
    /// Fetches the images of georeferenced maps. Without it, only images that documents hold are warped.
    pub image_client: Option<Arc<Client>>,
    /// The most pixels along either side of a warped map.
    pub image_size: usize,
    /// How many threads may warp maps at once.
    pub threads: usize,
}

/// What writing a site came to.
#[derive(Default)]
pub struct SiteSummary {
    /// How many places are on the map.
    pub places: usize,
    /// How many georeferenced maps were warped in this run.
    pub warped_maps: usize,
    /// How many have a picture from an earlier run.
    pub reused_maps: usize,
    /// How many have no picture because fetching was not allowed.
    pub unfetched_maps: usize,
    /// How many have no picture for another reason, which has been told.
    pub failed_maps: usize,
}

/// Why a site cannot be written.
#[derive(Debug, thiserror::Error)]
pub enum SiteError {
    /// The folder has something that `site` did not write, where that would be harmed or would be published.
    #[error("{} was not written by `placegraph site`; move it away, or give -o a new or empty folder", .0.display())]
    Foreign(PathBuf),
    /// A file of the site cannot be read, written or removed.
    #[error("cannot write {}: {cause}", path.display())]
    File {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The documents cannot be read back, as from a damaged store.
    #[error(transparent)]
    Data(#[from] io::Error),
}

impl StaticSite {
    /// Writes the site, and then removes those files of an earlier run that it no longer has.
    pub fn write(&self, mut folder: SiteFolder, notices: &Notices) -> Result<SiteSummary, SiteError> {
        let places = index::in_file_order(self.places.select(PlaceSelection::All)?);
        let mut summary = SiteSummary { places: places.len(), ..SiteSummary::default() };
        let pictures = old_maps::write(self, &places, &mut folder, &mut summary, notices)?;

        let files = Lookup::read(&*self.graphs, |lookup| search_files::of(&places, &pictures, &*self.places, lookup))??;
        // The files refer to one another by position. With a folder for each edition, no cache can mix two editions.
        let contents: Vec<&[u8]> = files.values().map(String::as_bytes).collect();
        let data = format!("data/{:.12}/", Digest::of(&contents).to_string());
        for (name, content) in &files {
            folder.write(&format!("{data}{name}"), content.as_bytes())?;
        }
        let words_bytes = files.get(search_files::WORDS).map_or(0, String::len);
        drop(files);

        place_names::write(&self.gazetteers, &places, &mut folder)?;
        let downloads = downloads::write(self, &mut folder)?;
        for (path, content) in page::files_of_static_site() {
            folder.write(&path, content)?;
        }
        // Without this file, GitHub Pages would first pass the site through Jekyll.
        folder.write_unless_present(".nojekyll")?;
        // The page comes last, so that a folder that is being served works throughout.
        folder.write("index.html", page::static_html(&self.page, &SiteFiles { data, downloads }).as_bytes())?;
        folder.finish()?;

        if places.len() > COMFORTABLE_PLACES || words_bytes > COMFORTABLE_WORDS_BYTES {
            notices.tell(format_args!(
                "note: with over {COMFORTABLE_PLACES} places or {} MB of text to search, the site is slow on a phone. \
                 A server would do better: see `placegraph serve`.",
                COMFORTABLE_WORDS_BYTES / 1_000_000
            ));
        }
        if !page::has_libraries() {
            notices.tell(format_args!("warning: this program was built without npm, so the site needs a CDN."));
        }
        Ok(summary)
    }
}
