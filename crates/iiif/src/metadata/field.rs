//! The entries of a resource whose labels are understood, with their values as plain text.

use bumpalo::Bump;
use placegraph_jsonld::json::Span;

use super::html;
use super::labels::{self, LabelCache, Meaning};
use super::options::MetadataOptions;
use crate::finding::rule;
use crate::model::{MetadataEntry, ResourceIndex};

rule! {
    /// A `metadata` entry that should hold a place or a date is far longer than one, or there are hundreds of them.
    ///
    /// A place or a date in it is missed.
    ///
    /// The excess is passed over. The text itself stays in the graph.
    METADATA_TOO_LONG = "metadata-too-long", Note
}

// What is past these limits is no place or date, and is passed over. So the readers need no limits of their own.

/// The size of one value in one language, with its HTML.
pub(super) const MAX_VALUE_BYTES: usize = 32 << 10;
/// The size of one line of plain text.
pub(super) const MAX_LINE_BYTES: usize = 4 << 10;
/// The number of lines in all the fields of one resource.
pub(super) const MAX_LINES: usize = 500;

/// An entry whose label is understood.
pub(super) struct MetadataField<'a> {
    /// The label as it is written, in the language that was understood.
    pub label: &'a str,
    pub meaning: Meaning,
    /// `--place-field` or `--date-field` names the label.
    pub is_requested: bool,
    pub lines: Vec<ValueLine<'a>>,
    /// Where the value stands.
    pub span: Span,
}

/// One value in one language, or one paragraph of the value if it is HTML.
pub(super) struct ValueLine<'a> {
    pub language: Option<&'a str>,
    /// Trimmed, with single spaces. It is empty if there is only a link.
    pub text: &'a str,
    /// The URLs that the HTML links to.
    pub links: Vec<String>,
}

/// What an entry means, and which of its labels says so.
#[derive(Clone, Copy)]
pub(super) struct LabelMeaning<'a> {
    pub meaning: Meaning,
    pub label: &'a str,
}

/// An entry, with what the table of labels says of it.
#[derive(Clone, Copy)]
pub(super) struct ClassifiedEntry<'a> {
    pub entry: &'a MetadataEntry<'a>,
    pub listed: Option<LabelMeaning<'a>>,
}

/// The `metadata` of one resource, sorted out.
pub(super) struct ResourceFields<'a> {
    pub resource: ResourceIndex,
    /// Every entry, understood or not. Its labels are looked up once, for all who need to know.
    pub entries: &'a [ClassifiedEntry<'a>],
    /// The fields that may give a place or a date, in the publisher's order.
    pub understood: Vec<MetadataField<'a>>,
    /// The first value that was passed over for its size.
    pub excess: Option<Span>,
}

/// Knows the labels of the table, and those that the user adds.
pub(super) struct LabelVocabulary<'v> {
    table: &'v LabelCache,
    /// The labels of `--place-field`, as [`labels::key`] gives them.
    place_keys: Vec<String>,
    /// The labels of `--date-field`, likewise.
    date_keys: Vec<String>,
}

impl<'v> LabelVocabulary<'v> {
    pub(super) fn new(options: &MetadataOptions, table: &'v LabelCache) -> Self {
        let keys = |labels: &[String]| labels.iter().map(|label| labels::key(label)).collect();
        Self { table, place_keys: keys(&options.place_fields), date_keys: keys(&options.date_fields) }
    }

    /// Whether the user has asked for an entry to be read as a place or as a date.
    pub(super) fn is_requested(&self, entry: &MetadataEntry<'_>) -> bool {
        label_among(entry, &self.place_keys).is_some() || label_among(entry, &self.date_keys).is_some()
    }

    /// Sorts out the `entries` of a resource.
    pub(super) fn fields<'a>(
        &self,
        resource: ResourceIndex,
        entries: &'a [MetadataEntry<'a>],
        bump: &'a Bump,
    ) -> ResourceFields<'a> {
        let classified = entries.iter().map(|entry| ClassifiedEntry { entry, listed: self.listed(entry) });
        let entries = &*bump.alloc_slice_fill_iter(classified);
        let mut fields = ResourceFields { resource, entries, understood: Vec::new(), excess: None };
        let mut room = MAX_LINES;
        for classified in entries {
            for mut field in self.empty_fields(classified) {
                let PlainValue { lines, is_whole } = plain_value(classified.entry, room, bump);
                room -= lines.len();
                if !is_whole {
                    fields.excess.get_or_insert(field.span);
                }
                if !lines.is_empty() {
                    field.lines = lines;
                    fields.understood.push(field);
                }
            }
        }
        fields
    }

    /// What the table says of an entry. Where its labels disagree, the meaning that comes first in [`Meaning`] wins.
    fn listed<'a>(&self, entry: &MetadataEntry<'a>) -> Option<LabelMeaning<'a>> {
        let mut other_place = None;
        let mut best: Option<LabelMeaning<'a>> = None;
        let mut is_date = false;
        for label in entry.labels {
            let Some(meaning) = self.table.meaning(label.text) else { continue };
            let found = LabelMeaning { meaning, label: label.text };
            is_date |= meaning.is_date();
            if meaning <= Meaning::Origin {
                other_place.get_or_insert(found);
            } else if best.is_none_or(|best| meaning < best.meaning) {
                best = Some(found);
            }
        }
        // That one language speaks of publishing rules out a place, but not a date.
        if is_date { best } else { other_place.or(best) }
    }

    /// The fields that an entry gives, as yet without their lines. It may be asked for as both a place and a date.
    fn empty_fields<'a>(&self, classified: &ClassifiedEntry<'a>) -> Vec<MetadataField<'a>> {
        let span = classified.entry.span;
        let mut fields = Vec::new();
        for (meaning, keys) in [(Meaning::Place, &self.place_keys), (Meaning::Date, &self.date_keys)] {
            if let Some(label) = label_among(classified.entry, keys) {
                fields.push(MetadataField {
                    label: label.trim(),
                    meaning,
                    is_requested: true,
                    lines: Vec::new(),
                    span,
                });
            }
        }
        let Some(LabelMeaning { meaning, label }) = classified.listed.filter(|listed| listed.meaning.is_read()) else {
            return fields;
        };
        let label = label.trim();
        match fields.iter_mut().find(|requested| requested.meaning.is_date() == meaning.is_date()) {
            // These may or may not be places, so the option says more than the table does.
            Some(_) if matches!(meaning, Meaning::Location | Meaning::Coverage | Meaning::Subject) => {}
            // The user knows that this publisher's "Origin" is what is shown.
            Some(_) if meaning == Meaning::Origin => {}
            // The table says more than the option does: that this is a latitude, a country or an end.
            Some(requested) => {
                requested.meaning = meaning;
                requested.label = label;
            }
            None => fields.push(MetadataField { label, meaning, is_requested: false, lines: Vec::new(), span }),
        }
        fields
    }
}

/// The first of an entry's labels whose key is among `keys`.
fn label_among<'a>(entry: &MetadataEntry<'a>, keys: &[String]) -> Option<&'a str> {
    if keys.is_empty() {
        return None;
    }
    entry.labels.iter().map(|label| label.text).find(|text| keys.contains(&labels::key(text)))
}

/// The value of an entry, in all its languages, as plain text.
struct PlainValue<'a> {
    lines: Vec<ValueLine<'a>>,
    /// Nothing was passed over for its size.
    is_whole: bool,
}

/// Reads at most `room` lines of an entry's value.
fn plain_value<'a>(entry: &MetadataEntry<'a>, room: usize, bump: &'a Bump) -> PlainValue<'a> {
    let mut lines = Vec::new();
    let mut is_whole = true;
    for value in entry.values {
        if value.text.len() > MAX_VALUE_BYTES || lines.len() == room {
            is_whole = false;
            continue;
        }
        for html::TextLine { text, links } in html::lines(value.text) {
            if text.len() > MAX_LINE_BYTES || lines.len() == room {
                is_whole = false;
            } else {
                lines.push(ValueLine { language: value.language, text: bump.alloc_str(&text), links });
            }
        }
    }
    PlainValue { lines, is_whole }
}
