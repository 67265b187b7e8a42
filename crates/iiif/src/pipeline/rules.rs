//! The rules about a document as a whole, and the list of all rules.

use placegraph_jsonld::json::{Span, SyntaxError};
use placegraph_jsonld::limits::Excess;
use placegraph_text::encoding::Encoding;
use placegraph_text::quoting::Quoted;

use super::Report;
use super::other_forms::RDF_AMBIGUOUS;
use super::rdf_input::RDF_SYNTAX;
use super::rdf_input::geometry_literals::{RDF_DATUM, RDF_GEOMETRY};
use crate::context::{declared, extension, gaps, needed, other_version};
use crate::finding::{Findings, Group, Rule, rule};
use crate::walk::{habits, identifier, language, nav_date, navplace, service};
use crate::{drawing, geojson, georef, join, metadata, terms};

rule! {
    /// An input could not be read: the file is missing or forbidden, an archive is damaged, a server refused, or a folder
    /// holds no documents.
    ///
    /// Whatever it holds is missing from the result.
    ///
    /// The other inputs are still read.
    INPUT_UNREADABLE = "input-unreadable", Error;

    /// The text is not JSON, or not a JSON object: it is cut short, empty, nested too deep, or an HTML error page saved
    /// in place of a manifest.
    ///
    /// Nothing can read it.
    ///
    /// The document is refused. The other inputs are still read.
    JSON_SYNTAX = "json-syntax", Error;

    /// The document passes one of the limits on values, vertices, places, nesting, contexts or repeated text.
    ///
    /// Reading it would take more time or memory than any real document does. `docs/limits.md` lists the limits.
    ///
    /// The document is refused. The other inputs are still read.
    LIMIT_EXCEEDED = "limit-exceeded", Error;

    /// The file has a byte-order mark, or is in UTF-16, UTF-32 or a legacy encoding such as Windows-1250.
    ///
    /// JSON must be UTF-8 without a mark (RFC 8259). Many parsers refuse anything else, or garble its accents.
    ///
    /// It is decoded. A legacy encoding is a guess unless `--encoding` names it, and a guess is never fixed.
    JSON_ENCODING = "json-encoding", Warning, fixable;

    /// The document has no absolute id to name its graph by.
    ///
    /// Nothing can refer to it. That is usual for plain GeoJSON and for JSON-LD that is not IIIF, and then only a note.
    ///
    /// Its graph is given a name minted from its content: `urn:placegraph:document:…`.
    DOCUMENT_ID_MISSING = "document-id-missing", Warning;

    /// A different document, from another source, has the same id.
    ///
    /// One of the two is a stale copy, or was made from the other without a new id.
    ///
    /// The first keeps the id as its graph's name, and this one's is minted from its content. Neither overwrites the
    /// other.
    DOCUMENT_ID_REUSED = "document-id-reused", Warning
}

/// How much of a text that is not JSON is searched for signs of what it is.
const SNIFFED_BYTES: usize = 1024;

/// Every rule, under the headings of the manual. Each heading's rules are in one group.
pub static SECTIONS: &[(&str, Group, &[&Rule])] = &[
    (
        "Contexts: order and scope",
        Group::Contexts,
        &[
            &needed::CONTEXT_MISSING,
            &declared::CONTEXT_ORDER,
            &needed::EXTENSION_CONTEXT_MISSING,
            &declared::CONTEXT_VERSION,
            &other_version::VERSION_MIXED,
            &declared::CONTEXT_EMBEDDED,
            &declared::CONTEXT_MISPLACED,
            &declared::CONTEXT_URL,
            &terms::CONTEXT_UNKNOWN,
            &terms::CONTEXT_INVALID,
            &declared::CONTEXT_NOT_FIRST,
            &terms::CONTEXT_SHADOWS_TERM,
            &terms::TERM_OUT_OF_SCOPE,
            &terms::TERM_DROPPED,
            &gaps::CONTEXT_GAP,
        ],
    ),
    (
        "JSON and identifiers",
        Group::Rdf,
        &[
            &INPUT_UNREADABLE,
            &JSON_SYNTAX,
            &RDF_SYNTAX,
            &LIMIT_EXCEEDED,
            &JSON_ENCODING,
            &terms::JSON_DUPLICATE_KEY,
            &terms::JSONLD_INVALID,
            &declared::KEYWORD_KEY,
            &habits::spelling::TYPE_SPELLING,
            &identifier::IRI_INVALID,
            &DOCUMENT_ID_MISSING,
            &DOCUMENT_ID_REUSED,
            &join::MEMBER_ID_DIFFERS,
            &language::LANGUAGE_TAG,
            &habits::empty_label::LABEL_EMPTY,
            &nav_date::NAVDATE_INVALID,
            &nav_date::NAVDATE_PLACEHOLDER,
        ],
    ),
    (
        "navPlace and GeoJSON",
        Group::Geography,
        &[
            &navplace::NAVPLACE_HOST,
            &navplace::NAVPLACE_KEY,
            &geojson::collection::NAVPLACE_VALUE,
            &navplace::NAVPLACE_REFERENCE,
            &geojson::reference::NAVPLACE_UNRESOLVED,
            &geojson::collection::NAVPLACE_EMPTY,
            &geojson::feature_id::FEATURE_ID,
            &geojson::feature_id::FEATURE_ID_REUSED,
            &geojson::member::FEATURE_MEMBER,
            &geojson::position::COORDINATE_STRING,
            &geojson::position::COORDINATE_RANGE,
            &geojson::position::NULL_ISLAND,
            &geojson::geometry::ANTIMERIDIAN,
            &geojson::ring::RING_UNCLOSED,
            &geojson::ring::RING_WINDING,
            &geojson::position::GEOMETRY_INVALID,
            &geojson::member::GEOJSON_CRS,
            &service::SERVICE_GEOJSON,
            &RDF_GEOMETRY,
            &RDF_DATUM,
            &RDF_AMBIGUOUS,
        ],
    ),
    (
        "Places and dates in metadata",
        Group::Geography,
        &[
            &metadata::coordinates::METADATA_COORDINATES,
            &metadata::METADATA_DATE,
            &metadata::METADATA_TOO_LONG,
            &metadata::names::NAVPLACE_SWAPPED,
        ],
    ),
    ("Georeference Annotations", Group::Geography, GEOREFERENCE),
    ("Shapes drawn on maps", Group::Geography, &[&drawing::DRAWING_UNPLACED]),
    (
        "Extension contexts",
        Group::Contexts,
        &[
            &extension::EXTENSION_VERSION,
            &extension::EXTENSION_GLOBAL_TERMS,
            &extension::EXTENSION_TYPE_SCOPED,
            &extension::EXTENSION_OVERRIDES,
            &extension::EXTENSION_ORDER,
            &extension::EXTENSION_CARDINALITY,
            &extension::EXTENSION_SELF_DESCRIPTION,
        ],
    ),
];

/// The rules for Georeference Annotations.
pub static GEOREFERENCE: &[&Rule] = &[
    &georef::draft::GEOREF_DRAFT,
    &georef::annotation::GEOREF_MOTIVATION,
    &georef::target::GEOREF_TARGET,
    &georef::control_points::GEOREF_CONTROL_POINTS,
    &georef::transformation::GEOREF_TRANSFORMATION,
    &georef::mask::GEOREF_MASK,
];

/// Every rule, in the order of the manual.
pub fn all() -> impl Iterator<Item = &'static Rule> {
    SECTIONS.iter().flat_map(|(_, _, rules)| rules.iter().copied())
}

/// The rule with a name that comes from outside: from the command line, a test suite or a store. Case and spaces around
/// the name do not matter.
pub fn named(name: &str) -> Option<&'static Rule> {
    all().find(|rule| rule.name.eq_ignore_ascii_case(name.trim()))
}

/// The group that summaries count a rule in.
pub fn group_of(rule: &Rule) -> Group {
    SECTIONS.iter().find(|(_, _, rules)| rules.contains(&rule)).map_or(Group::Rdf, |(_, group, _)| *group)
}

/// The report for an input whose bytes could not be had.
pub fn report_unreadable(cause: &dyn std::error::Error) -> Report {
    let mut findings = Findings::default();
    let finding = findings.add(&INPUT_UNREADABLE, Span::default(), format!("The input could not be read: {cause}."));
    finding.line = 1;
    finding.column = 1;
    Report { findings: findings.0, ..Report::default() }
}

/// Reports that a limit is passed. This becomes the only finding: those of a reading that was cut short would bury it.
pub(super) fn report_excess(excess: Excess, offset: usize, findings: &mut Findings) {
    findings.0.clear();
    let problem = format!("This passes a limit: {excess}.");
    let advice = "Simplify the document, or divide it into several.";
    findings.add(&LIMIT_EXCEEDED, Span::new(offset, offset), problem).advise(advice);
}

/// Reports a text that is not JSON, and says what it is instead if that can be told.
pub(super) fn report_syntax(text: &str, error: &SyntaxError, findings: &mut Findings) {
    if let Some(excess) = error.excess {
        return report_excess(excess, error.offset, findings);
    }
    let start = text.trim_start();
    let head = start[..start.floor_char_boundary(SNIFFED_BYTES)].to_ascii_lowercase();
    let (problem, advice) = if start.is_empty() {
        ("The document is empty.".to_owned(), "Download or export it again.")
    } else if head.starts_with('<')
        && ["<html", "<!doctype html", "<head", "<body", "<h1"].iter().any(|tag| head.contains(tag))
    {
        let title = head.find("<title>").and_then(|tag| start[tag + "<title>".len()..].split('<').next());
        let title = title.map(|title| format!(" titled {}", Quoted(title.trim()))).unwrap_or_default();
        (
            format!("This is an HTML page{title}, not JSON."),
            "The server probably sent an error or login page: fetch the document again.",
        )
    } else if head.starts_with('<') {
        ("This is XML, not JSON.".to_owned(), "")
    } else if head.starts_with("pk\u{3}\u{4}") {
        ("This is a ZIP archive, not JSON.".to_owned(), "Unpack it, and give the folder.")
    } else {
        (format!("This is not valid JSON: {error}."), "")
    };
    let offset = text.floor_char_boundary(error.offset);
    findings.add(&JSON_SYNTAX, Span::new(offset, text.ceil_char_boundary(offset + 1)), problem).advise(advice);
}

pub(super) fn report_encoding(encoding: Encoding, findings: &mut Findings) {
    let (what, offset) = match encoding {
        Encoding::ByteOrderMark => ("starts with a byte-order mark".to_owned(), 0),
        Encoding::Utf16 => ("is in UTF-16".to_owned(), 0),
        Encoding::Utf32 => ("is in UTF-32".to_owned(), 0),
        Encoding::Legacy(legacy) if legacy.is_guess => {
            (format!("is not UTF-8, and is read as {legacy}, which is a guess"), legacy.offset)
        }
        Encoding::Legacy(legacy) => (format!("is in {legacy}"), legacy.offset),
    };
    let problem = format!("The file {what}. Many JSON parsers refuse that.");
    findings.add(&JSON_ENCODING, Span::new(offset, offset), problem).advise(match encoding.guessed() {
        Some(_) => "Save it as UTF-8, or name its encoding with --encoding, so that --fix can.",
        None => "Save it as UTF-8 without a byte-order mark.",
    });
}
