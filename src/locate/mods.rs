//! MODS records: alone, in a collection, in an OAI-PMH or METS wrapper, or in a folder.

use std::path::Path;

use geo::{BoundingRect, Coord, Rect};
use placegraph_geometry::coordinates::{Written, is_dcmi};
use placegraph_jsonld::iri;
use placegraph_jsonld::json::Cursor;
use placegraph_text::count::Count;
use placegraph_text::encoding::CodePage;
use placegraph_text::quoting::Quoted;
use roxmltree::{Document, Node};

use super::catalogue::{Catalogue, Entry, Location, Origin};
use super::log::Log;
use super::records::{self, RecordFile};
use super::xml::{self, children, is, text};
use super::{cartographics, extension};

/// The children of `hierarchicalGeographic`, from the widest.
const LEVELS: [&str; 11] = [
    "continent",
    "country",
    "region",
    "province",
    "state",
    "territory",
    "county",
    "island",
    "city",
    "citySection",
    "area",
];

/// Degrees within which an extension's shape repeats a subject's, which may be rounded to a second.
const SAME_BOUNDS: f64 = 0.001;

/// Coordinates in a record.
struct Statement<'a, 'i> {
    written: Written,
    at: String,
    /// The child of the record that it is in.
    holder: Node<'a, 'i>,
    is_in_extension: bool,
}

struct Reader<'r> {
    /// Those whose subjects are wanted; all, if there are none.
    authorities: &'r [String],
    passed_over: &'r mut usize,
    log: &'r mut Log,
}

/// The error is that there is no record at all.
pub(crate) fn read(
    path: &Path,
    given: Option<CodePage>,
    authorities: &[String],
    log: &mut Log,
) -> Result<Catalogue, String> {
    let mut passed_over = 0;
    let catalogue =
        records::read(path, given, (Origin::Mods, &["xml", "mods", "mets"]), log, |file, catalogue, log| {
            xml::read(file, log, |document, log| {
                Reader { authorities, passed_over: &mut passed_over, log }.add(document, file, catalogue);
            });
        });
    if passed_over > 0 {
        let count = Count(passed_over, "subject");
        log.note(&path.display().to_string(), format_args!("--authority leaves out {count} with coordinates"));
    }
    catalogue
}

impl Reader<'_> {
    fn add(&mut self, document: &Document<'_>, file: &RecordFile<'_>, catalogue: &mut Catalogue) {
        let name = &file.name;
        let mut records: Vec<Node<'_, '_>> = document.descendants().filter(|&node| is(node, "mods")).collect();
        records.dedup_by(|next, earlier| earlier.range().contains(&next.range().start));
        if records.is_empty() {
            let root = Quoted(document.root_element().tag_name().name());
            self.log.warning(name, format_args!("it holds no MODS record; its root element is {root}"));
        }
        let mut cursor = Cursor::new(document.input_text(), 1, 1);
        for (number, &record) in records.iter().enumerate() {
            let identifiers = identifiers(record);
            let title = title(record);
            let known_as = identifiers.first().or(title.as_ref());
            let known_as = known_as.map_or_else(|| (number + 1).to_string(), |name| Quoted(name).to_string());
            let mut at =
                |node: Node<'_, '_>| format!("{name}:{}: record {known_as}", cursor.advance_to(node.range().start).0);
            let entry = Entry { at: at(record), title, places: self.places(record, &mut at), ..Entry::default() };

            // In METS, the first record is that of the whole, and the others are of its parts.
            let is_whole_file = records.len() == 1 || (number == 0 && is(document.root_element(), "mets"));
            catalogue.lone_record = records::lone(&identifiers).filter(|_| record == document.root_element());
            catalogue.add(entry, file.keys(&identifiers, is_whole_file));
        }
    }

    fn places<'a, 'i>(&mut self, record: Node<'a, 'i>, at: &mut impl FnMut(Node<'a, 'i>) -> String) -> Vec<Location> {
        let mut statements = self.statements(record, at);
        // An extension mostly repeats a subject's coordinates, for machines.
        statements.sort_by_key(|statement| statement.is_in_extension);
        let (mut places, mut seen) = (Vec::new(), Vec::<Rect>::new());
        for Statement { written, at, holder, is_in_extension } in statements {
            if !(is(holder, "subject") || is(holder, "extension") && is_in_extension) {
                let text = Quoted(&written.0);
                self.log.warning(&at, format_args!("{text} is left out: it is not in a subject of the record itself"));
                continue;
            }
            let bounds = written.1.as_ref().ok().and_then(|reading| reading.geometry.bounding_rect());
            let is_near = |a: Coord, b: Coord| (a.x - b.x).abs().max((a.y - b.y).abs()) < SAME_BOUNDS;
            let is_seen =
                |new: Rect| seen.iter().any(|old| is_near(old.min(), new.min()) && is_near(old.max(), new.max()));
            if is_in_extension && bounds.is_some_and(is_seen) {
                continue;
            }
            if !self.wants(holder) {
                *self.passed_over += 1;
            } else if let Some(place) = Location::read(written, &at, self.log) {
                seen.extend(bounds.filter(|_| !is_in_extension));
                places.push(Location {
                    subject: holder.id().get() - record.id().get(),
                    ..self.described(place, holder, &at)
                });
            }
        }
        places
    }

    /// All that gives coordinates, in the order of the text.
    fn statements<'a, 'i>(
        &mut self,
        record: Node<'a, 'i>,
        at: &mut impl FnMut(Node<'a, 'i>) -> String,
    ) -> Vec<Statement<'a, 'i>> {
        let mut statements = Vec::new();
        let mut waiting: Vec<_> = record.children().rev().map(|child| (child, child, false)).collect();
        while let Some((node, holder, is_in_extension)) = waiting.pop() {
            let statement = |written, at| Statement { written, at, holder, is_in_extension };
            let is_place_name = is(node, "geographic") && text(node).is_some_and(|text| is_dcmi(&text));
            if let Some(written) = (is_in_extension || is_place_name).then(|| extension::read(node)).flatten() {
                statements.push(statement(written, at(node)));
                continue;
            }
            let (nodes, texts): (Vec<_>, Vec<_>) =
                children(node, "coordinates").filter_map(|node| Some((node, text(node)?))).unzip();
            if !texts.is_empty() {
                let lines: Vec<String> = nodes.into_iter().map(&mut *at).collect();
                let read = cartographics::read(node, &texts, &lines[0], self.log);
                statements.extend(read.into_iter().map(|(first, written)| statement(written, lines[first].clone())));
            }
            let is_in_extension = is_in_extension || extension::is_extension(node);
            waiting
                .extend(node.children().filter(Node::is_element).rev().map(|child| (child, holder, is_in_extension)));
        }
        statements
    }

    fn wants(&self, subject: Node<'_, '_>) -> bool {
        let mut authorities = subject.descendants().filter_map(|node| node.attribute("authority"));
        self.authorities.is_empty()
            || authorities
                .any(|own| self.authorities.iter().any(|wanted| wanted.trim().eq_ignore_ascii_case(own.trim())))
    }

    fn described(&mut self, mut place: Location, subject: Node<'_, '_>, at: &str) -> Location {
        let level = |node: &Node<'_, '_>| LEVELS.iter().position(|level| is(*node, level));
        let levels = children(subject, "hierarchicalGeographic").flat_map(|hierarchy| hierarchy.children());
        let narrowest = levels.filter(|node| node.is_element() && text(*node).is_some()).max_by_key(level);
        let geographic: Vec<_> =
            children(subject, "geographic").filter(|&node| text(node).is_some_and(|text| !is_dcmi(&text))).collect();
        let parts: Vec<String> = geographic.iter().copied().filter_map(text).collect();
        place.name = if parts.is_empty() { narrowest.and_then(text).or(place.name) } else { Some(parts.join(" -- ")) };
        // A heading runs from the wider place to the narrower.
        place.headings = place.name.iter().chain(parts.iter().rev()).cloned().chain(narrowest.and_then(text)).collect();

        let sources = [Some(subject), geographic.last().copied(), narrowest.and_then(|node| node.parent()), narrowest];
        let written = sources.into_iter().flatten().filter_map(|node| node.attribute("valueURI"));
        for uri in written.filter(|uri| !uri.trim().is_empty()) {
            match iri::mend(uri, None) {
                Some(link) if place.links.contains(&link) => {}
                Some(link) => place.links.push(link),
                None => self.log.warning(at, format_args!("the valueURI {} is left out: it is no URI", Quoted(uri))),
            }
        }
        place
    }
}

fn identifiers(record: Node<'_, '_>) -> Vec<String> {
    let own = children(record, "identifier").filter(|node| node.attribute("invalid") != Some("yes"));
    let of_record = children(record, "recordInfo").flat_map(|info| children(info, "recordIdentifier"));
    let urls = children(record, "location").flat_map(|location| children(location, "url"));
    let attribute = record.attribute("ID").map(str::to_owned);
    let stated = own.chain(of_record).filter_map(text).chain(records::oai_identifiers(record));
    stated.chain(urls.filter_map(text)).chain(attribute).collect()
}

/// The primary title, else the first that is not alternative, translated or abbreviated.
fn title(record: Node<'_, '_>) -> Option<String> {
    let first = |info, name| children(info, name).find_map(text);
    let titled = children(record, "titleInfo").filter(|&info| first(info, "title").is_some());
    let info = titled.min_by_key(|info| (info.attribute("usage") != Some("primary"), info.has_attribute("type")))?;
    let article = first(info, "nonSort").unwrap_or_default();
    let space = if article.is_empty() || article.ends_with(['\'', '’', '-']) { "" } else { " " };
    let subtitle = first(info, "subTitle").map(|subtitle| format!(": {subtitle}")).unwrap_or_default();
    Some(format!("{article}{space}{}{subtitle}", first(info, "title")?))
}
