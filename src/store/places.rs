//! The places of stored documents, kept as GeoJSON so that a search need not wait for the graph.

use std::collections::BTreeMap;
use std::sync::Arc;

use geo::Rect;
use rusqlite::{Connection, Params};

use super::Result;
use super::database::Sql;
use super::readers::Readers;
use crate::iiif::Feature;
use crate::search::{Catalogue, Places};

pub(super) fn insert(db: &Connection, document: i64, feature: &Feature) -> Result<()> {
    let (min, max) = (feature.bounds.min(), feature.bounds.max());
    let row = (document, feature.name, feature.is_second_hand, min.x, min.y, max.x, max.y, &feature.json);
    db.run("INSERT INTO places VALUES (?, ?, ?, ?, ?, ?, ?, ?)", row)?;
    Ok(())
}

/// The places that meet a condition, by document and row.
type Found = BTreeMap<(i64, i64), (String, Feature)>;

fn select(db: &Connection, condition: &str, parameters: impl Params, found: &mut Found) -> Result<()> {
    let mut statement = db.prepare_cached(&format!(
        "SELECT document, places.rowid, graph, name, is_second_hand, west, south, east, north, feature
         FROM places JOIN readings USING (document) WHERE {condition}"
    ))?;
    let mut rows = statement.query(parameters)?;
    while let Some(row) = rows.next()? {
        let bounds = Rect::new((row.get(5)?, row.get(6)?), (row.get(7)?, row.get(8)?));
        let feature = Feature { name: row.get(3)?, is_second_hand: row.get(4)?, bounds, json: row.get(9)? };
        found.insert((row.get(0)?, row.get(1)?), (row.get(2)?, feature));
    }
    Ok(())
}

impl Places for Readers {
    fn catalogue(&self, areas: Option<&[Rect]>) -> std::io::Result<Arc<Catalogue>> {
        catalogue(&*self.begin()?, areas).map(Arc::new).map_err(std::io::Error::other)
    }
}

fn catalogue(db: &Connection, areas: Option<&[Rect]>) -> Result<Catalogue> {
    let mut found = Found::new();
    match areas {
        None => select(db, "TRUE", [], &mut found)?,
        Some(areas) => areas.iter().try_for_each(|area| {
            let corners = (area.max().x, area.min().x, area.max().y, area.min().y);
            select(db, "west <= ? AND east >= ? AND south <= ? AND north >= ?", corners, &mut found)
        })?,
    }
    let mut catalogue = Catalogue::default();
    let mut found = found.into_values().peekable();
    while let Some((graph, first)) = found.next() {
        let others = std::iter::from_fn(|| found.next_if(|(next, _)| *next == graph).map(|(_, feature)| feature));
        catalogue.replace(&graph, std::iter::once(first).chain(others).collect());
    }
    Ok(catalogue)
}
