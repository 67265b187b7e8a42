//! MODS records: alone, in a collection, in an OAI-PMH or METS wrapper, or in a folder.
//!
//! Coordinates stand in the `cartographics` of a subject, or in an `extension`. The `subject` also names the place.

mod cartographics;
mod extension;
mod subject;

use std::path::Path;

use geo::{BoundingRect, Coord, Rect};
use placegraph_geometry::coordinates::{Written, is_dcmi};
use placegraph_jsonld::json::Cursor;
use placegraph_text::count::Count;
use placegraph_text::encoding::CodePage;
use placegraph_text::quoting::Quoted;
use roxmltree::{Document, Node};

use super::catalogue::{Catalogue, CatalogueEntry, CatalogueKind, CataloguePlace};
use super::error::CatalogueError;
use super::records::{self, RecordFile, RecordFormat};
use super::xml::{self, children, is, text};
use crate::rewriting::RewriteLog;

const MODS: RecordFormat = RecordFormat { kind: CatalogueKind::Mods, extensions: &["xml", "mods", "mets"] };
/// Degrees within which an extension's shape repeats a subject's, which may be rounded to a second.
const SAME_BOUNDS: f64 = 0.001;

/// Reads a file or a folder. If there are any `authorities`, only the subjects of those authorities give places.
pub(crate) fn read(
    path: &Path,
    given_encoding: Option<CodePage>,
    authorities: &[String],
    log: &mut RewriteLog,
) -> Result<Catalogue, CatalogueError> {
    let mut reader = ModsReader { authorities, passed_over: 0 };
    let catalogue = records::read(path, given_encoding, &MODS, log, &mut |file, catalogue, log| {
        xml::read(file, log, |document, log| reader.add_records(document, file, catalogue, log));
    });
    if reader.passed_over > 0 {
        let count = Count(reader.passed_over, "subject");
        log.note(&path.display().to_string(), format_args!("--authority leaves out {count} with coordinates"));
    }
    catalogue
}

struct ModsReader<'r> {
    /// The authorities whose subjects are wanted. If there are none, all subjects are.
    authorities: &'r [String],
    /// How many places have been left out for being of another authority.
    passed_over: usize,
}

/// Gives the citation of a node in a record. It must be called in the order of the text.
type Cite<'c> = dyn FnMut(Node<'_, '_>) -> String + 'c;

impl ModsReader<'_> {
    fn add_records(
        &mut self,
        document: &Document<'_>,
        file: &RecordFile<'_>,
        catalogue: &mut Catalogue,
        log: &mut RewriteLog,
    ) {
        let root = document.root_element();
        let mut records: Vec<Node<'_, '_>> = document.descendants().filter(|&node| is(node, "mods")).collect();
        // A record within a record is not one of the catalogue's.
        records.dedup_by(|next, earlier| earlier.range().contains(&next.range().start));
        if records.is_empty() {
            let root_name = Quoted(root.tag_name().name());
            log.warning(&file.name, format_args!("it holds no MODS record; its root element is {root_name}"));
        }
        let mut cursor = Cursor::new(document.input_text(), 1, 1);
        for (index, &record) in records.iter().enumerate() {
            let identifiers = identifiers(record);
            let title = title(record);
            let known_as = match identifiers.first().or(title.as_ref()) {
                Some(name) => Quoted(name).to_string(),
                None => (index + 1).to_string(),
            };
            let mut cite = |node: Node<'_, '_>| {
                let (line, _) = cursor.advance_to(node.range().start);
                format!("{}:{line}: record {known_as}", file.name)
            };
            let citation = cite(record);
            let places = self.places(record, &mut cite, log);

            let mut keys = records::identifier_keys(&identifiers);
            // In METS, the first record is that of the whole, and the others are of its parts.
            if records.len() == 1 || (index == 0 && is(root, "mets")) {
                keys.extend(file.name_keys());
            }
            catalogue.lone_record = if record == root { records::lone_record(&identifiers) } else { None };
            catalogue.add(CatalogueEntry { citation, title, places, ..CatalogueEntry::default() }, keys);
        }
    }

    fn places(&mut self, record: Node<'_, '_>, cite: &mut Cite<'_>, log: &mut RewriteLog) -> Vec<CataloguePlace> {
        // An extension mostly repeats a subject's coordinates, for machines. So extensions come last, and repeats in
        // them are dropped.
        let (in_extensions, in_subjects): (Vec<_>, Vec<_>) =
            stated_coordinates(record, cite, log).into_iter().partition(|stated| stated.is_in_extension);
        let mut places = Vec::new();
        let mut bounds_in_subjects = Vec::new();
        for StatedCoordinates { written, citation, holder, is_in_extension } in
            in_subjects.into_iter().chain(in_extensions)
        {
            let (text, reading) = &written;
            let is_of_record = is(holder, "subject") || (is(holder, "extension") && is_in_extension);
            if !is_of_record {
                let text = Quoted(text);
                log.warning(&citation, format_args!("{text} is left out: it is not in a subject of the record itself"));
                continue;
            }
            let bounds = reading.as_ref().ok().and_then(|reading| reading.geometry.bounding_rect());
            if is_in_extension && bounds.is_some_and(|new| bounds_in_subjects.iter().any(|&old| is_same_box(old, new)))
            {
                continue;
            }
            if !self.wants(holder) {
                self.passed_over += 1;
                continue;
            }
            let Some(mut place) = CataloguePlace::read(written, &citation, log) else { continue };
            if !is_in_extension && let Some(bounds) = bounds {
                bounds_in_subjects.push(bounds);
            }
            place.subject = holder.id().get() - record.id().get();
            subject::describe(&mut place, holder, &citation, log);
            places.push(place);
        }
        places
    }

    /// Whether a subject, or anything in it, is of a wanted authority.
    fn wants(&self, subject: Node<'_, '_>) -> bool {
        let is_wanted =
            |own: &str| self.authorities.iter().any(|wanted| wanted.trim().eq_ignore_ascii_case(own.trim()));
        self.authorities.is_empty()
            || subject.descendants().filter_map(|node| node.attribute("authority")).any(is_wanted)
    }
}

fn is_same_box(a: Rect, b: Rect) -> bool {
    let is_near = |a: Coord, b: Coord| (a.x - b.x).abs().max((a.y - b.y).abs()) < SAME_BOUNDS;
    is_near(a.min(), b.min()) && is_near(a.max(), b.max())
}

/// Coordinates somewhere in a record.
struct StatedCoordinates<'a, 'i> {
    written: Written,
    citation: String,
    /// The child of the record that they are in.
    holder: Node<'a, 'i>,
    is_in_extension: bool,
}

/// A node that is still to be searched for coordinates.
struct PendingNode<'a, 'i> {
    node: Node<'a, 'i>,
    is_in_extension: bool,
}

/// All the coordinates in a record, in the order of the text.
fn stated_coordinates<'a, 'i>(
    record: Node<'a, 'i>,
    cite: &mut Cite<'_>,
    log: &mut RewriteLog,
) -> Vec<StatedCoordinates<'a, 'i>> {
    let mut found = Vec::new();
    for holder in record.children() {
        let mut pending = vec![PendingNode { node: holder, is_in_extension: false }];
        while let Some(PendingNode { node, is_in_extension }) = pending.pop() {
            // Some catalogues put a DCMI point or box where the name of a place belongs.
            let is_dcmi_name = is(node, "geographic") && text(node).is_some_and(|text| is_dcmi(&text));
            if (is_in_extension || is_dcmi_name)
                && let Some(written) = extension::read(node)
            {
                found.push(StatedCoordinates { written, citation: cite(node), holder, is_in_extension });
                continue;
            }
            let (citations, texts): (Vec<String>, Vec<String>) =
                children(node, "coordinates").filter_map(|child| text(child).map(|text| (cite(child), text))).unzip();
            if let Some(first_citation) = citations.first() {
                for shape in cartographics::read(node, &texts, first_citation, log) {
                    let citation = citations[shape.first_text].clone();
                    found.push(StatedCoordinates { written: shape.written, citation, holder, is_in_extension });
                }
            }
            let is_in_extension = is_in_extension || extension::is_extension(node);
            pending.extend(
                node.children().filter(Node::is_element).rev().map(|node| PendingNode { node, is_in_extension }),
            );
        }
    }
    found
}

/// All that identifies a record or its item. Messages call the record by the first.
fn identifiers(record: Node<'_, '_>) -> Vec<String> {
    let of_item = children(record, "identifier").filter(|node| node.attribute("invalid") != Some("yes"));
    let of_record = children(record, "recordInfo").flat_map(|info| children(info, "recordIdentifier"));
    let urls = children(record, "location").flat_map(|location| children(location, "url"));
    let mut identifiers: Vec<String> = of_item.chain(of_record).filter_map(text).collect();
    identifiers.extend(records::oai_identifiers(record));
    identifiers.extend(urls.filter_map(text));
    identifiers.extend(record.attribute("ID").map(str::to_owned));
    identifiers
}

/// The primary title, else the first that is not alternative, translated or abbreviated.
fn title(record: Node<'_, '_>) -> Option<String> {
    let first_text = |info, name| children(info, name).find_map(text);
    let titled = children(record, "titleInfo").filter(|&info| first_text(info, "title").is_some());
    let info = titled.min_by_key(|info| (info.attribute("usage") != Some("primary"), info.has_attribute("type")))?;
    let article = first_text(info, "nonSort").unwrap_or_default();
    let space = if article.is_empty() || article.ends_with(['\'', '’', '-']) { "" } else { " " };
    let subtitle = first_text(info, "subTitle").map(|subtitle| format!(": {subtitle}")).unwrap_or_default();
    Some(format!("{article}{space}{}{subtitle}", first_text(info, "title")?))
}
