//! The places of stored documents.
//!
//! The table `places` has a row for each *statement* of a place, so a place that two documents give has two rows. The
//! place itself is kept as MessagePack, and the R*Tree `place_bounds` finds rows by area.

use std::io;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicI64, AtomicUsize};
use std::time::UNIX_EPOCH;

use geo::CoordsIter;
use placegraph_iiif::place::{MapSheet, Place, PlaceId};
use placegraph_query::graph::WordSearch;
use placegraph_query::search::{Candidate, Description, Mentions, PlaceSelection, Places};
use placegraph_text::digest::Digest;
use quick_cache::Weighter;
use quick_cache::sync::Cache;
use rusqlite::Connection;

use crate::database::Sql;
use crate::graph::graphs_that_may_mention;
use crate::readers::{ReadTransaction, Readers};
use crate::words;

/// No row of `places` has a lower id. The index of words has lower ids for the terms of the graphs.
const FIRST_ROW_ID: i64 = 1 << 48;
/// In an area with no more places than this, testing them all is quicker than asking the index of words.
const PLACES_WORTH_SEARCHING: usize = 1000;

/// How much memory the cache of decoded places may take.
const CACHE_BYTES: u64 = 512 << 20;
/// How many places the cache is first sized for.
const EXPECTED_ENTRIES: usize = 10_000;
/// The cache is swept of removed places each time that it has taken in this fraction of its entries, and at least
/// [`FEW_ENTRIES`]. So a sweep costs a few look-ups for each place that was read.
const ENTRIES_TO_ADDED: usize = 4;
const FEW_ENTRIES: usize = 64;

// Estimates of the memory that a cached place takes beyond its text. Each vertex may come to be indexed.
const BYTES_PER_PLACE: usize = 1200;
const BYTES_PER_VERTEX: usize = 150;

/// Why the places of a store could not be read.
#[derive(Debug, thiserror::Error)]
enum StoredPlaceError {
    #[error(transparent)]
    Database(#[from] rusqlite::Error),
    #[error("a row is missing")]
    MissingRow,
    #[error(transparent)]
    Damaged(#[from] rmp_serde::decode::Error),
}

impl From<StoredPlaceError> for io::Error {
    fn from(cause: StoredPlaceError) -> Self {
        Self::other(format!("cannot read the store's places: {cause}"))
    }
}

/// The labels of a new row of `places`, which are yet to be given to [`index_words`].
pub(crate) struct PlaceWords {
    row_id: i64,
    text: String,
}

/// Adds one document's statement of a place.
pub(crate) fn insert(db: &Connection, document: i64, place: &Place) -> rusqlite::Result<PlaceWords> {
    let encoded = rmp_serde::to_vec(place).map_err(|cause| rusqlite::Error::ToSqlConversionFailure(cause.into()))?;
    // Readers cache rows by id. An id is at least the time in microseconds, so that it is not given out a second time
    // even if the store is restored from a backup.
    let now = UNIX_EPOCH.elapsed().map_or(0, |time| time.as_micros() as i64).max(FIRST_ROW_ID);
    let sql = "INSERT INTO places
               VALUES (max(?, ifnull((SELECT seq + 1 FROM sqlite_sequence WHERE name = 'places'), 1)), ?, ?, ?, ?)";
    db.run(sql, (now, document, place.id.0.bytes(), place.is_second_hand, encoded))?;
    let (min, max) = (place.bounds().min(), place.bounds().max());
    let row_id = db.last_insert_rowid();
    db.run("INSERT INTO place_bounds VALUES (?, ?, ?, ?, ?)", (row_id, min.x, max.x, min.y, max.y))?;
    Ok(PlaceWords { row_id, text: Candidate::text_of(place) })
}

/// Adds the labels of new places to the index of words, which is much quicker for many at once.
pub(crate) fn index_words(db: &Connection, places: Vec<PlaceWords>) -> rusqlite::Result<()> {
    for PlaceWords { row_id, text } in places {
        if has_row(db, row_id)? {
            words::add(db, row_id, &text)?;
        }
    }
    Ok(())
}

fn has_row(db: &Connection, row_id: i64) -> rusqlite::Result<bool> {
    db.value("SELECT EXISTS (SELECT 1 FROM places WHERE id = ?)", [row_id])
}

/// Adds what a document says of a resource in its `metadata` and summary, for searches by words.
pub(crate) fn insert_description(db: &Connection, document: i64, description: &Description) -> rusqlite::Result<()> {
    db.run("INSERT INTO descriptions VALUES (?, ?, ?)", (document, &description.resource, &description.text))?;
    Ok(())
}

/// The places of a store, for searching. Each search sees the store as it then is.
pub struct StoredPlaces {
    readers: Arc<Readers>,
    /// Decoded statements, by the id of their row. A row never changes, so an entry cannot be out of date.
    cache: Cache<i64, Arc<Candidate>, EstimatedBytes>,
    /// How many entries the cache has taken in since it was last swept.
    added: AtomicUsize,
    /// The id of the store's newest row when the cache was last swept.
    newest_at_sweep: AtomicI64,
}

/// Weighs the entries of the cache by the memory that they take.
#[derive(Clone)]
struct EstimatedBytes;

impl Weighter<i64, Arc<Candidate>> for EstimatedBytes {
    fn weight(&self, _: &i64, candidate: &Arc<Candidate>) -> u64 {
        let place = &candidate.place;
        // Labels are held twice: as they are, and folded for searching.
        let labels = 2 * place.texts().map(str::len).sum::<usize>();
        let properties = place.properties.as_ref().map_or(0, String::len);
        let thumbnail = place.thumbnail.as_ref().map_or(0, String::len);
        let sheet = place.sheet.as_deref().map_or(0, MapSheet::bytes);
        let vertices = BYTES_PER_VERTEX * place.shape.geometry.coords_count();
        (BYTES_PER_PLACE + labels + properties + thumbnail + sheet + vertices) as u64
    }
}

/// A row of `places`, with the name of its document's graph.
struct PlaceRow {
    graph: String,
    /// The place's id, which `encoded` leaves out.
    id: PlaceId,
    encoded: Vec<u8>,
}

impl StoredPlaces {
    /// The places of the store that `readers` connect to.
    pub fn new(readers: Arc<Readers>) -> Self {
        let cache = Cache::with_weighter(EXPECTED_ENTRIES, CACHE_BYTES, EstimatedBytes);
        Self { readers, cache, added: AtomicUsize::new(0), newest_at_sweep: AtomicI64::new(0) }
    }

    /// Now and then, drops the entries whose rows are gone. A document that is loaded again gets new rows, so the cache
    /// of even a small store would otherwise grow until it was full.
    fn sweep(&self, db: &Connection) -> rusqlite::Result<()> {
        if self.added.load(Relaxed) < FEW_ENTRIES.max(self.cache.len() / ENTRIES_TO_ADDED) {
            return Ok(());
        }
        self.added.store(0, Relaxed);
        let newest = db.value("SELECT ifnull(max(id), 0) FROM places", [])?;
        if self.newest_at_sweep.swap(newest, Relaxed) == newest {
            return Ok(());
        }
        let cached: Vec<i64> = self.cache.iter().map(|(row_id, _)| row_id).collect();
        for row_id in cached {
            if !has_row(db, row_id)? {
                self.cache.remove(&row_id);
            }
        }
        Ok(())
    }

    /// The statement in one row, from the cache if it is there.
    fn statement(&self, db: &Connection, row_id: i64) -> Result<Arc<Candidate>, StoredPlaceError> {
        if let Some(cached) = self.cache.get(&row_id) {
            return Ok(cached);
        }
        let sql = "SELECT graph, name, place FROM places JOIN readings USING (document) WHERE id = ?";
        let row = db.row(sql, [row_id], |row| {
            Ok(PlaceRow { graph: row.get(0)?, id: PlaceId(Digest::from_bytes(row.get(1)?)), encoded: row.get(2)? })
        })?;
        let PlaceRow { graph, id, encoded } = row.ok_or(StoredPlaceError::MissingRow)?;
        let candidate = Candidate::new(Place { id, ..rmp_serde::from_slice(&encoded)? }, graph.into());
        self.cache.insert(row_id, candidate.clone());
        self.added.fetch_add(1, Relaxed);
        Ok(candidate)
    }
}

/// The ids of the rows of `places` that a selection may take in. A row comes once for each area that its bounds meet.
fn selected_rows(db: &Connection, selection: &PlaceSelection<'_>) -> rusqlite::Result<Vec<i64>> {
    match *selection {
        PlaceSelection::All => db.column("SELECT id FROM places INDEXED BY places_by_document", []),
        PlaceSelection::One(PlaceId(digest)) => db.column("SELECT id FROM places WHERE name = ?", [digest.bytes()]),
        PlaceSelection::Meeting(areas) => {
            let sql = "SELECT id FROM place_bounds WHERE west <= ? AND east >= ? AND south <= ? AND north >= ?";
            let mut rows = Vec::new();
            for area in areas {
                rows.extend(db.column::<i64>(sql, (area.max().x, area.min().x, area.max().y, area.min().y))?);
            }
            rows.sort_unstable();
            Ok(rows)
        }
    }
}

/// The ids of the rows of all statements of the places that may have some words. None if any place may.
fn rows_with_words(reader: &ReadTransaction<'_>, search: &WordSearch) -> rusqlite::Result<Option<Vec<i64>>> {
    let Some(graphs) = graphs_that_may_mention(reader.graphs(), search)? else { return Ok(None) };
    let Some(mut found) = words::search(reader, search, FIRST_ROW_ID..i64::MAX)? else { return Ok(None) };
    for graph in graphs {
        found.extend(
            reader.column::<i64>("SELECT id FROM readings JOIN places USING (document) WHERE graph = ?", [graph])?,
        );
    }
    // A search tests only the best statement of each place, which may be another than the one that has the words.
    let mut rows = Vec::new();
    for row_id in found {
        let sql = "SELECT id FROM places WHERE name = (SELECT name FROM places WHERE id = ?)";
        rows.extend(reader.column::<i64>(sql, [row_id])?);
    }
    rows.sort_unstable();
    rows.dedup();
    Ok(Some(rows))
}

/// The ids of the rows that a search must test, by its area or by its words.
fn rows_to_test(
    reader: &ReadTransaction<'_>,
    selection: &PlaceSelection<'_>,
    search: Option<WordSearch>,
) -> rusqlite::Result<Vec<i64>> {
    let Some(search) = search else { return selected_rows(reader, selection) };
    if let PlaceSelection::All = selection {
        return rows_with_words(reader, &search)?.map_or_else(|| selected_rows(reader, selection), Ok);
    }
    let mut rows = selected_rows(reader, selection)?;
    if rows.len() > PLACES_WORTH_SEARCHING
        && let Some(with_words) = rows_with_words(reader, &search)?
    {
        rows.retain(|row_id| with_words.binary_search(row_id).is_ok());
    }
    Ok(rows)
}

/// The texts that describe a resource, one for each document that describes it.
fn descriptions_of(db: &Connection, resource: &str) -> Result<Vec<String>, StoredPlaceError> {
    Ok(db.column("SELECT text FROM descriptions WHERE resource = ?", [resource])?)
}

impl Places for StoredPlaces {
    fn statements(
        &self,
        selection: &PlaceSelection<'_>,
        mentions: Option<&mut Mentions<'_>>,
    ) -> io::Result<Vec<Arc<Candidate>>> {
        let reader = self.readers.begin()?;
        let mut statements = Vec::new();
        let search = mentions.as_ref().and_then(|mentions| mentions.needed_word());
        for row_id in rows_to_test(&reader, selection, search).map_err(StoredPlaceError::from)? {
            statements.push(self.statement(&reader, row_id)?);
        }
        self.sweep(&reader).map_err(StoredPlaceError::from)?;
        if let Some(mentions) = mentions {
            mentions.look_up(&statements, |resource| descriptions_of(&reader, resource))?;
        }
        Ok(statements)
    }

    fn descriptions(&self, resource: &str) -> io::Result<Vec<String>> {
        let reader = self.readers.begin()?;
        Ok(descriptions_of(&reader, resource)?)
    }
}

#[cfg(test)]
mod tests {
    use placegraph_io::library::Library;
    use placegraph_io::source::Input;
    use placegraph_io::source::harvest::Harvester;

    use super::*;
    use crate::{Absent, LoadOptions, Store};

    #[test]
    fn the_cache_lets_go_of_places_that_were_replaced() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("manifest.json");
        let mut store = Store::open(&folder.path().join("store"), Absent::Create, 1, Default::default()).unwrap();
        let places = StoredPlaces::new(Arc::new(store.readers()));
        for edition in 1..=4 {
            let point =
                |x| format!(r#"{{"type": "Feature", "geometry": {{"type": "Point", "coordinates": [{x}, 1]}}}}"#);
            let features: Vec<_> = (0..FEW_ENTRIES).map(point).collect();
            let manifest = format!(
                r#"{{"@context": "http://iiif.io/api/presentation/3/context.json", "id": "https://example.org/m",
                    "type": "Manifest", "label": {{"en": ["{}"]}},
                    "navPlace": {{"type": "FeatureCollection", "features": [{}]}}}}"#,
                "I".repeat(edition),
                features.join(",")
            );
            std::fs::write(&file, manifest).unwrap();
            let inputs = vec![Input::Path(file.clone())];
            store.load(inputs, &LoadOptions::default(), Harvester::default(), Library::default(), &[]).unwrap();
            assert_eq!(places.select(PlaceSelection::All).unwrap().len(), FEW_ENTRIES);
            assert_eq!(places.cache.len(), FEW_ENTRIES);
        }
    }

    /// Written from the MessagePack specification. If this fails, stores that exist have become unreadable.
    #[test]
    fn a_place_as_format_2_first_kept_it_is_read() {
        let point =
            [&b"\x92\x81\xa5Point\x92\xcb"[..], &1.5_f64.to_be_bytes(), b"\xcb", &2.0_f64.to_be_bytes(), b"\x90"];
        let rest = b"\x91\x92\xa2en\xa4Quay\x92\xa5urn:a\x90\xc0\x92\xc0\x90\x92\xc0\x90\xc0\xc0\xa8Manifest\xc0\xc0\xc0\xc2\xc0\xc0\xc2";
        let place: Place =
            rmp_serde::from_slice(&[&b"\xdc\x00\x11\xa8NavPlace"[..], &point.concat(), rest].concat()).unwrap();
        assert_eq!(place.shape.to_wkt(), "POINT(1.5 2)");
        assert_eq!((place.labels().shown(), place.resource.iri.as_deref()), (Some("Quay"), Some("urn:a")));
    }
}
