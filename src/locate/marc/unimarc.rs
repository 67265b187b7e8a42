//! UNIMARC, which is laid out as MARC 21 is, but gives its fields other tags.

use placegraph_geometry::coordinates::{Expectation, Notation, Written};
use placegraph_text::quoting::Quoted;

use super::record::MarcRecord;

/// The tags and subfield codes that identify a record or its item: the record's number and permanent link, those of other
/// systems, standard numbers, links to the item, and its shelfmark, which French catalogues keep in 930 or 995.
pub(super) const IDENTIFIERS: &[(&str, &str)] = &[
    ("001", ""),
    ("003", ""),
    ("033", "a"),
    ("035", "a"),
    ("010", "a"),
    ("017", "a"),
    ("020", "b"),
    ("856", "u"),
    ("852", "j"),
    ("852", "m"),
    ("930", "a"),
    ("995", "k"),
];

/// What 123 `$p` begins with for the Earth. An `s` after a planet's code means a satellite of that planet.
const EARTH: &str = "ea";

/// Whether a record is UNIMARC. Its title and coordinates have tags that MARC 21 does not use.
pub(super) fn is_unimarc(record: &MarcRecord) -> bool {
    let has_any = |tags: [&'static str; 3]| tags.iter().any(|tag| record.tagged(tag).next().is_some());
    has_any(["200", "123", "206"]) && !has_any(["245", "034", "255"])
}

/// The title in field 200. UNIMARC leaves out the marks between its parts.
pub(super) fn title(record: &MarcRecord) -> Option<String> {
    let mut title = String::new();
    for subfield in &record.tagged("200").next()?.subfields {
        let mark = match subfield.code {
            'a' => " ; ",
            'e' => " : ",
            'h' | 'i' => ". ",
            _ => continue,
        };
        if !title.is_empty() {
            title += mark;
        }
        title += &subfield.text;
    }
    Some(title)
}

/// What says that the item shows another planet or a moon, if anything does.
pub(super) fn other_body(record: &MarcRecord) -> Option<String> {
    let mut codes = record.tagged("123").flat_map(|field| field.texts('p'));
    let code = codes.find(|code| code.strip_prefix(EARTH).is_none_or(|rest| rest == "s"))?;
    Some(format!("123 $p says that it shows the body {}", Quoted(code)))
}

/// The coordinates in field 206: in `$d`, or among the scale and the projection in `$a`.
pub(super) fn stated_coordinates(record: &MarcRecord) -> Vec<Written> {
    let mut found = Vec::new();
    for field in record.tagged("206") {
        found.extend(field.statements('d'));
        found.extend(field.texts('a').flat_map(|text| Notation::default().find_in(text, Expectation::default())));
    }
    found
}
