//! The flags that documents are read with, which a store keeps, and choosing those for each source of a load.

use std::io;

use placegraph_iiif::metadata::MetadataOptions;
use placegraph_text::encoding::CodePage;
use rusqlite::{Connection, Row};

use crate::database::Sql;
use crate::inputs::stamp;
use crate::{Result, selection};

/// The flags that say how to read documents. With other flags, the same bytes are another version of a document.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct ReadingFlags {
    /// The IRI against which relative IRIs are resolved.
    pub base: Option<String>,
    /// Whether to refuse documents that have errors.
    pub is_strict: bool,
    /// The options for reading places and dates from `metadata`, as the JSON that is stored, or None for the defaults.
    pub metadata: Option<String>,
    /// The code page of text that is not Unicode. Documents are stored decoded, so only a file's stamp keeps this.
    pub encoding: Option<CodePage>,
}

impl ReadingFlags {
    /// The columns of `documents` and `sources` that [`Self::from_row`] reads.
    pub(crate) const COLUMNS: &str = "base, is_strict, metadata, stamp";

    /// Reads a row that starts with [`Self::COLUMNS`].
    pub(crate) fn from_row(row: &Row<'_>) -> rusqlite::Result<Self> {
        let encoding = row.get_ref(3)?.as_str_or_null()?.and_then(stamp::encoding_in);
        Ok(Self { base: row.get(0)?, is_strict: row.get(1)?, metadata: row.get(2)?, encoding })
    }

    /// The flags of the source with this key, or None if the store has no document from it.
    pub(crate) fn of_source(db: &Connection, key: &str) -> Result<Option<Self>> {
        let sql = format!(
            "SELECT {} FROM sources JOIN documents ON source = sources.id
             WHERE key = ? ORDER BY is_superseded, documents.id DESC LIMIT 1",
            Self::COLUMNS
        );
        Ok(db.row(&sql, [key], Self::from_row)?)
    }

    /// The flags that most of the documents in a folder have, or most of those that a harvest has led to.
    pub(crate) fn commonest_under(db: &Connection, root: &str) -> Result<Self> {
        let (low, high) = selection::below(root);
        let sql = format!(
            "SELECT {} FROM sources JOIN documents ON source = sources.id
             WHERE sources.id IN (SELECT id FROM sources WHERE url IS NULL AND key >= ? AND key < ?
                                  UNION SELECT source FROM reached WHERE root = ?)
             GROUP BY base, is_strict, metadata ORDER BY count(*) DESC, max(documents.id) DESC LIMIT 1",
            Self::COLUMNS
        );
        Ok(db.row(&sql, (low, high, root), Self::from_row)?.unwrap_or_default())
    }

    pub(crate) fn metadata_options(&self) -> io::Result<MetadataOptions> {
        Ok(MetadataOptions::from_stored(self.metadata.as_deref())?)
    }

    /// These flags, with each one that is `given` in place of its namesake.
    pub(crate) fn overridden_by(&self, given: &Self) -> Result<Self> {
        let metadata = match given.metadata {
            Some(_) => override_metadata(self.metadata_options()?, given.metadata_options()?).to_stored(),
            None => self.metadata.clone(),
        };
        Ok(Self {
            base: given.base.clone().or_else(|| self.base.clone()),
            is_strict: given.is_strict || self.is_strict,
            metadata,
            encoding: given.encoding.or(self.encoding),
        })
    }
}

fn override_metadata(kept: MetadataOptions, given: MetadataOptions) -> MetadataOptions {
    let choose = |given: Vec<String>, kept| if given.is_empty() { kept } else { given };
    // Any other flag for `metadata` ends a kept `--no-metadata`, under which it would do nothing. Corrections and
    // `--map-annotations` still do something.
    let has_only_corrections =
        MetadataOptions { corrections: None, map_annotations: false, ..given.clone() }.to_stored().is_none();
    MetadataOptions {
        is_off: given.is_off || (kept.is_off && has_only_corrections),
        place_fields: choose(given.place_fields, kept.place_fields),
        date_fields: choose(given.date_fields, kept.date_fields),
        titles: given.titles || (kept.titles && !given.is_off),
        origins: given.origins || (kept.origins && !given.is_off),
        map_annotations: given.map_annotations || kept.map_annotations,
        gazetteers: choose(given.gazetteers, kept.gazetteers),
        corrections: given.corrections.or(kept.corrections),
        ..MetadataOptions::default()
    }
}

/// How a load chooses the flags for the sources of one input.
#[derive(Clone)]
pub(crate) struct FlagChoice {
    /// The flags for a source that is new to the store.
    pub usual: ReadingFlags,
    /// In a load without INPUTs, the flags that were given, which override those that each source has kept. Otherwise
    /// None, and every source gets the usual flags.
    pub overrides: Option<ReadingFlags>,
}

impl FlagChoice {
    pub(crate) fn for_source(&self, db: &Connection, key: &str) -> Result<ReadingFlags> {
        if let Some(given) = &self.overrides
            && let Some(kept) = ReadingFlags::of_source(db, key)?
        {
            return kept.overridden_by(given);
        }
        Ok(self.usual.clone())
    }
}
