//! Telling the user what a load has lost by reading documents with other flags than they had.

use std::collections::BTreeMap;

use placegraph_iiif::gazetteer::Gazetteer;
use placegraph_io::notices::Notices;
use placegraph_text::count::Count;
use placegraph_text::quoting::{Printable, Quoted};
use rusqlite::Connection;

use crate::database::Sql;
use crate::flags::ReadingFlags;
use crate::{Result, overview};

/// The graphs whose documents one load is reading with fewer or other flags, and what each gave before.
#[derive(Default)]
pub(crate) struct FlagLosses {
    /// By the name of the graph.
    watched: BTreeMap<String, WatchedGraph>,
}

struct WatchedGraph {
    /// The document that held the graph.
    document: i64,
    /// The flags that it had.
    flags: ReadingFlags,
    /// How the new flags differ, as [`describe_change`] puts it.
    change: String,
    before: Yield,
}

/// What a document gives that flags can take away.
#[derive(Clone, Copy, Default)]
struct Yield {
    places: usize,
    dated_manifests: usize,
}

/// What one change of flags came to.
#[derive(Default)]
struct ChangeTotal {
    documents: usize,
    lost: Yield,
}

impl Yield {
    fn of(db: &Connection, document: i64) -> Result<Self> {
        let places: u32 = db.value("SELECT count(DISTINCT name) FROM places WHERE document = ?", [document])?;
        Ok(Self { places: places as usize, dated_manifests: overview::coverage_of(db, document)?.dated })
    }
}

impl FlagLosses {
    /// Call this before a source is read again. `new_flags` is given the flags that a document has, and returns those
    /// that it is about to get, if it is to be read.
    pub(crate) fn watch<'f>(
        &mut self,
        db: &Connection,
        source: i64,
        new_flags: impl Fn(&ReadingFlags) -> Option<&'f ReadingFlags>,
    ) -> Result<()> {
        let sql = format!(
            "SELECT {}, document, graph FROM sources JOIN documents ON source = sources.id
             JOIN readings ON document = documents.id WHERE sources.id = ? AND graph IS NOT NULL",
            ReadingFlags::COLUMNS
        );
        let mut statement = db.prepare_cached(&sql)?;
        let mut rows = statement.query([source])?;
        while let Some(row) = rows.next()? {
            let kept = ReadingFlags::from_row(row)?;
            let Some(flags) = new_flags(&kept).filter(|flags| **flags != kept) else { continue };
            let (document, graph): (i64, String) = (row.get("document")?, row.get("graph")?);
            let change = describe_change(&kept, flags)?;
            if !change.is_empty() && !self.watched.contains_key(&graph) {
                self.watched
                    .insert(graph, WatchedGraph { document, flags: kept, change, before: Yield::of(db, document)? });
            }
        }
        Ok(())
    }

    /// Tells of each change of flags, when the load is done. It is a warning if places or dates have gone.
    pub(crate) fn tell(self, db: &Connection, notices: &Notices) -> Result<()> {
        let mut totals: BTreeMap<String, ChangeTotal> = BTreeMap::new();
        for (graph, watched) in self.watched {
            if !watched.was_read_again(db)? {
                continue;
            }
            let total = totals.entry(watched.change).or_default();
            total.documents += 1;
            // A graph that has gone was renamed by another `--base`, or is no longer in its source.
            if let Some(holder) = db.column("SELECT document FROM readings WHERE graph = ?", [graph])?.pop() {
                let now = Yield::of(db, holder)?;
                total.lost.places += watched.before.places.saturating_sub(now.places);
                total.lost.dated_manifests += watched.before.dated_manifests.saturating_sub(now.dated_manifests);
            }
        }
        for (change, total) in totals {
            total.tell(&change, notices);
        }
        Ok(())
    }
}

impl WatchedGraph {
    /// False if the document is still as it was, because its source failed, or because it came through a pipe.
    fn was_read_again(&self, db: &Connection) -> Result<bool> {
        let sql = "SELECT NOT EXISTS (SELECT 1 FROM documents WHERE id = ? AND base IS ? AND is_strict = ? AND metadata IS ?)";
        Ok(db.value(sql, (self.document, &self.flags.base, self.flags.is_strict, &self.flags.metadata))?)
    }
}

impl ChangeTotal {
    fn tell(&self, change: &str, notices: &Notices) {
        let what = format!("this load read {} {change}", Count(self.documents, "stored document"));
        let mut losses = Vec::new();
        if self.lost.places > 0 {
            losses.push(Count(self.lost.places, "place").to_string());
        }
        if self.lost.dated_manifests > 0 {
            losses.push(Count(self.lost.dated_manifests, "date").to_string());
        }
        // A corrected place that goes back to the inferred one is a loss too, though the count stays.
        if losses.is_empty() && change.contains("without --corrections") {
            losses.push("your corrections".to_owned());
        }
        if losses.is_empty() {
            return notices.tell(format_args!("note: {what}, unlike the last."));
        }
        notices.tell(format_args!(
            "warning: {what}, and so removed {}. To undo that, load again with the earlier flags. \
             Without INPUTs, `load` keeps each flag that is not given.",
            losses.join(" and ")
        ));
    }
}

/// Such as "without --gazetteer built-in". It is empty if the new flags only add to the old.
fn describe_change(old: &ReadingFlags, new: &ReadingFlags) -> Result<String> {
    let new_flags = as_written(new)?;
    let mut dropped = as_written(old)?;
    dropped.retain(|flag| !new_flags.contains(flag));

    let mut parts = Vec::new();
    if !dropped.is_empty() {
        parts.push(format!("without {}", dropped.join(" ")));
    }
    let (old, new) = (old.metadata_options()?, new.metadata_options()?);
    // The store knows a gazetteer's file by its content, and not by its name.
    let is_file = |id: &&String| *id != Gazetteer::BuiltIn.id();
    if old.gazetteers.iter().filter(is_file).any(|id| !new.gazetteers.contains(id)) {
        let has_another = new.gazetteers.iter().filter(is_file).any(|id| !old.gazetteers.contains(id));
        parts.push(
            if has_another { "with a changed --gazetteer file" } else { "without a --gazetteer file" }.to_owned(),
        );
    }
    if old.corrections.is_some() && old.corrections != new.corrections {
        parts.push(
            if new.corrections.is_some() { "with other --corrections" } else { "without --corrections" }.to_owned(),
        );
    }
    if new.is_off && !old.is_off {
        parts.push("with --no-metadata".to_owned());
    }
    Ok(parts.join(" and "))
}

/// Each flag as a user writes it, except for the files of gazetteers.
fn as_written(flags: &ReadingFlags) -> Result<Vec<String>> {
    let metadata = flags.metadata_options()?;
    let mut written = Vec::new();
    if metadata.gazetteers.iter().any(|id| id == Gazetteer::BuiltIn.id()) {
        written.push("--gazetteer built-in".to_owned());
    }
    written.extend(metadata.place_fields.iter().map(|label| format!("--place-field {}", Quoted(label))));
    written.extend(metadata.date_fields.iter().map(|label| format!("--date-field {}", Quoted(label))));
    written.extend(metadata.titles.then(|| "--titles".to_owned()));
    written.extend(metadata.origins.then(|| "--origins".to_owned()));
    written.extend(metadata.map_annotations.then(|| "--map-annotations".to_owned()));
    written.extend(metadata.is_off.then(|| "--no-metadata".to_owned()));
    written.extend(flags.base.as_ref().map(|base| format!("--base {}", Printable(base))));
    written.extend(flags.is_strict.then(|| "--strict".to_owned()));
    written.extend(flags.encoding.map(|encoding| format!("--encoding {}", encoding.name())));
    Ok(written)
}
