//! Entries of `metadata` as further columns of places, for `--field`.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use placegraph_iiif::place::{Field, Labels, Place};
use placegraph_io::output::field_column;
use placegraph_text::folding::fold;

use super::record::{self, MetadataEntry};
use crate::graph::Lookup;

/// The labels of the entries that are wanted.
#[derive(Default)]
pub struct Fields(Vec<WantedField>);

struct WantedField {
    /// As the user wrote it.
    label: String,
    column: String,
    is_found: AtomicBool,
}

/// A label as it is compared: without case, accents or a colon at its end.
fn compared(label: &str) -> String {
    fold(label.trim().trim_end_matches([':', ' ']))
}

/// The texts in the one language that is shown.
fn shown_texts(values: &Labels) -> impl Iterator<Item = &str> {
    let shown = values.iter().find(|(_, text)| Some(*text) == values.shown()).map(|(language, _)| language);
    values.iter().filter(move |(language, _)| Some(*language) == shown).map(|(_, text)| text)
}

impl Fields {
    /// The entries that have these labels, in any language. A label that is given twice counts once.
    pub fn new(labels: &[String]) -> Self {
        let mut wanted: Vec<WantedField> = Vec::new();
        for label in labels {
            if wanted.iter().all(|earlier| compared(&earlier.label) != compared(label)) {
                wanted.push(WantedField { label: label.clone(), column: field_column(label), is_found: false.into() });
            }
        }
        Self(wanted)
    }

    /// Whether no entry is wanted.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The name of each further column.
    pub fn columns(&self) -> Vec<String> {
        self.0.iter().map(|field| field.column.clone()).collect()
    }

    /// Gives a place each field from its resource, or else from its Canvas, or else from its Manifest.
    pub fn fill(&self, place: &mut Place, lookup: &Lookup<'_>) {
        let records = record::metadata_around(lookup, place);
        place.fields = self.0.iter().map(|field| field.among(&records)).collect();
    }

    /// The labels that no place has had so far.
    pub fn never_found(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter(|field| !field.is_found.load(Relaxed)).map(|field| field.label.as_str())
    }
}

impl WantedField {
    /// The field from the first record that has it. Several values are joined by semicolons.
    fn among(&self, records: &[Vec<MetadataEntry>]) -> Field {
        let sought = compared(&self.label);
        let is_wanted = |entry: &&MetadataEntry| entry.label.iter().any(|(_, label)| compared(label) == sought);
        let value = records.iter().find_map(|entries| {
            let texts: Vec<&str> =
                entries.iter().filter(is_wanted).flat_map(|entry| shown_texts(&entry.value)).collect();
            (!texts.is_empty()).then(|| texts.join("; "))
        });
        self.is_found.fetch_or(value.is_some(), Relaxed);
        Field { column: self.column.clone(), value }
    }
}
