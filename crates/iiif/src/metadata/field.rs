//! The entries of a resource whose labels are understood, with their values as plain text.

use bumpalo::Bump;
use placegraph_jsonld::json::Span;

use super::html;
use super::labels::{self, Meaning};
use super::options::MetadataOptions;
use crate::entry::Entry;
use crate::finding::rule;

rule! {
    /// A `metadata` entry that should hold a place or a date is far longer than one, or there are hundreds of them.
    ///
    /// A place or a date in it is missed.
    ///
    /// The excess is passed over. The text itself stays in the graph.
    METADATA_TOO_LONG = "metadata-too-long", Note
}

/// What is past these is no place or date, and is passed over. So the readers need no limits of their own.
pub(super) const MAX_VALUE_BYTES: usize = 32 << 10;
pub(super) const MAX_LINE_BYTES: usize = 4 << 10;
pub(super) const MAX_LINES: usize = 500;

/// An entry whose label is understood.
pub(super) struct Field<'a> {
    /// As written, in the language that was understood.
    pub label: &'a str,
    pub meaning: Meaning,
    /// `--place-field` or `--date-field` names it.
    pub is_requested: bool,
    pub lines: Vec<Line<'a>>,
    /// Of the value.
    pub span: Span,
}

/// One value in one language, or one paragraph of it if it is HTML.
pub(super) struct Line<'a> {
    pub language: Option<&'a str>,
    /// Trimmed, with single spaces. It is empty if there is only a link.
    pub text: &'a str,
    pub links: Vec<String>,
}

#[derive(Default)]
pub(super) struct Fields<'a> {
    /// In the publisher's order. Those that are never taken are left out.
    pub understood: Vec<Field<'a>>,
    /// The first value that was passed over for its size.
    pub excess: Option<Span>,
}

/// Knows the labels of the table, and those that the user adds.
pub(super) struct Vocabulary {
    place_keys: Vec<String>,
    date_keys: Vec<String>,
}

impl Vocabulary {
    pub(super) fn new(options: &MetadataOptions) -> Self {
        let keys = |labels: &[String]| labels.iter().map(|label| labels::key(label)).collect();
        Self { place_keys: keys(&options.place_fields), date_keys: keys(&options.date_fields) }
    }

    /// What the table says of an entry, and by which of its labels.
    pub(super) fn listed<'a>(entry: &Entry<'a>) -> Option<(Meaning, &'a str)> {
        let meanings = entry.labels.iter().filter_map(|label| Some((labels::meaning(label.text)?, label.text)));
        // That one language speaks of publishing rules out a place, but not a date.
        let is_date = meanings.clone().any(|(meaning, _)| meaning.is_date());
        meanings.filter(|(meaning, _)| !is_date || *meaning != Meaning::OtherPlace).min_by_key(|it| it.0)
    }

    /// An entry may be asked for as both a place and a date.
    pub(super) fn requested<'a>(&self, entry: &Entry<'a>) -> impl Iterator<Item = (Meaning, &'a str)> {
        [(Meaning::Place, &self.place_keys), (Meaning::Date, &self.date_keys)].into_iter().filter_map(
            |(meaning, keys)| {
                let label =
                    entry.labels.iter().find(|label| !keys.is_empty() && keys.contains(&labels::key(label.text)))?;
                Some((meaning, label.text))
            },
        )
    }

    pub(super) fn fields<'a>(&self, entries: &[Entry<'a>], bump: &'a Bump) -> Fields<'a> {
        let (mut fields, mut room) = (Fields::default(), MAX_LINES);
        for entry in entries {
            let listed = Self::listed(entry).filter(|(meaning, _)| meaning.is_read());
            let mut meanings: Vec<_> = self.requested(entry).map(|it| (it, true)).collect();
            if let Some(listed) = listed {
                // The table knows more of it than a flag says: that it is a latitude, a country or an end.
                let is_same_kind = |meaning: Meaning| meaning.is_date() == listed.0.is_date();
                match meanings.iter_mut().find(|((meaning, _), _)| is_same_kind(*meaning)) {
                    Some(_) if matches!(listed.0, Meaning::Location | Meaning::Coverage | Meaning::Subject) => {}
                    Some((requested, _)) => *requested = listed,
                    None => meanings.push((listed, false)),
                }
            }
            for ((meaning, label), is_requested) in meanings {
                let (lines, is_whole) = lines(entry, room, bump);
                room -= lines.len();
                fields.excess = fields.excess.or((!is_whole).then_some(entry.span));
                if !lines.is_empty() {
                    fields.understood.push(Field {
                        label: label.trim(),
                        meaning,
                        is_requested,
                        lines,
                        span: entry.span,
                    });
                }
            }
        }
        fields
    }
}

impl Meaning {
    fn is_read(self) -> bool {
        (Self::Latitude..=Self::Imprint).contains(&self)
    }

    pub(super) fn is_date(self) -> bool {
        (Self::StartDate..=Self::Imprint).contains(&self)
    }
}

/// At most `room` of them, and whether that is all.
pub(super) fn lines<'a>(entry: &Entry<'a>, room: usize, bump: &'a Bump) -> (Vec<Line<'a>>, bool) {
    let (mut lines, mut is_whole) = (Vec::new(), true);
    for value in entry.values {
        if value.text.len() > MAX_VALUE_BYTES || lines.len() == room {
            is_whole = false;
            continue;
        }
        for html::Line { text, links } in html::lines(value.text) {
            if text.len() > MAX_LINE_BYTES || lines.len() == room {
                is_whole = false;
            } else {
                lines.push(Line { language: value.language, text: bump.alloc_str(&text), links });
            }
        }
    }
    (lines, is_whole)
}
