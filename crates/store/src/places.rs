//! The places of stored documents: each statement as MessagePack, with an R*Tree of their bounds.

use std::error::Error;
use std::io;
use std::sync::Arc;
use std::time::UNIX_EPOCH;

use geo::CoordsIter;
use placegraph_iiif::place::{MapSheet, Place, PlaceId};
use placegraph_query::search::{Candidate, Description, Mentions, PlaceSelection, Places};
use placegraph_text::digest::Digest;
use quick_cache::Weighter;
use quick_cache::sync::Cache;
use rusqlite::Connection;

use crate::database::Sql;
use crate::readers::Readers;

const CACHE_BYTES: u64 = 512 << 20;
const EXPECTED_ENTRIES: usize = 10_000;

pub(crate) fn insert(db: &Connection, document: i64, place: &Place) -> rusqlite::Result<()> {
    let encoded = rmp_serde::to_vec(place).map_err(|cause| rusqlite::Error::ToSqlConversionFailure(cause.into()))?;
    // Readers keep rows by their ids. With the clock in it, an id stays unique even if a backup is put back.
    let now = UNIX_EPOCH.elapsed().map_or(0, |time| time.as_micros() as i64);
    let sql = "INSERT INTO places
               VALUES (max(?, ifnull((SELECT seq + 1 FROM sqlite_sequence WHERE name = 'places'), 1)), ?, ?, ?, ?)";
    db.run(sql, (now, document, place.id.0.bytes(), place.is_second_hand, encoded))?;
    let (min, max) = (place.bounds().min(), place.bounds().max());
    db.run("INSERT INTO place_bounds VALUES (?, ?, ?, ?, ?)", (db.last_insert_rowid(), min.x, max.x, min.y, max.y))?;
    Ok(())
}

pub(crate) fn describe(db: &Connection, document: i64, description: &Description) -> rusqlite::Result<()> {
    db.run("INSERT INTO descriptions VALUES (?, ?, ?)", (document, &description.resource, &description.text))?;
    Ok(())
}

pub struct StoredPlaces {
    readers: Arc<Readers>,
    /// By row id. A row never changes, so an entry cannot be out of date.
    cache: Cache<i64, Arc<Candidate>, EstimatedBytes>,
}

#[derive(Clone)]
struct EstimatedBytes;

impl Weighter<i64, Arc<Candidate>> for EstimatedBytes {
    fn weight(&self, _: &i64, candidate: &Arc<Candidate>) -> u64 {
        // Labels are held twice, and each vertex may come to be indexed.
        let place = &candidate.place;
        let text = 2 * place.texts().map(str::len).sum::<usize>() + place.properties.as_ref().map_or(0, String::len);
        let picture =
            place.thumbnail.as_ref().map_or(0, String::len) + place.sheet.as_deref().map_or(0, MapSheet::bytes);
        (1200 + text + picture + 150 * place.shape.geometry.coords_count()) as u64
    }
}

impl StoredPlaces {
    pub fn new(readers: Arc<Readers>) -> Self {
        Self { readers, cache: Cache::with_weighter(EXPECTED_ENTRIES, CACHE_BYTES, EstimatedBytes) }
    }

    fn fetch(&self, db: &Connection, row: i64) -> Result<Arc<Candidate>, Box<dyn Error>> {
        let sql = "SELECT graph, name, place FROM places JOIN readings USING (document) WHERE id = ?";
        let (graph, name, encoded): (String, _, Vec<u8>) = db.all(sql, [row])?.pop().ok_or("a row is missing")?;
        let candidate = Candidate::new(
            Place { id: PlaceId(Digest::from_bytes(name)), ..rmp_serde::from_slice(&encoded)? },
            graph.into(),
        );
        self.cache.insert(row, candidate.clone());
        Ok(candidate)
    }

    fn read(&self, db: &Connection, selection: &PlaceSelection<'_>) -> Result<Vec<Arc<Candidate>>, Box<dyn Error>> {
        let mut rows: Vec<i64> = Vec::new();
        match *selection {
            PlaceSelection::All => rows = db.column("SELECT id FROM places INDEXED BY places_by_document", [])?,
            PlaceSelection::One(id) => rows = db.column("SELECT id FROM places WHERE name = ?", [id.0.bytes()])?,
            PlaceSelection::Meeting(areas) => {
                let sql = "SELECT id FROM place_bounds WHERE west <= ? AND east >= ? AND south <= ? AND north >= ?";
                for area in areas {
                    rows.extend(db.column::<i64>(sql, (area.max().x, area.min().x, area.max().y, area.min().y))?);
                }
                rows.sort_unstable();
            }
        }
        rows.into_iter().map(|row| self.cache.get(&row).map_or_else(|| self.fetch(db, row), Ok)).collect()
    }
}

impl Places for StoredPlaces {
    fn statements(
        &self,
        selection: &PlaceSelection<'_>,
        mentions: Option<&mut Mentions<'_>>,
    ) -> io::Result<Vec<Arc<Candidate>>> {
        let reader = self.readers.begin()?;
        let texts_of =
            |resource: &str| reader.column::<String>("SELECT text FROM descriptions WHERE resource = ?", [resource]);
        let described = |statements: Vec<_>| {
            mentions.map(|mentions| mentions.look_up(&statements, texts_of)).transpose()?;
            Ok(statements)
        };
        self.read(&reader, selection)
            .and_then(described)
            .map_err(|cause| io::Error::other(format!("cannot read the store's places: {cause}")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
