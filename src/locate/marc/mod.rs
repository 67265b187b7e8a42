//! MARC 21 records, as MARCXML or binary: alone, in a collection, in an OAI-PMH or SRU response, or in a folder.

mod binary;
mod marc8;
mod record;

use std::path::Path;

use placegraph_jsonld::json::Cursor;
use placegraph_text::encoding::CodePage;
use placegraph_text::quoting::Quoted;
use roxmltree::Node;

use self::record::{Field, Record};
use super::catalogue::{Catalogue, Entry, Origin};
use super::log::Log;
use super::records::{self, RecordFile};
use super::xml::{self, children, is, text};

const EXTENSIONS: [&str; 7] = ["xml", "marcxml", "mrc", "marc", "mrc8", "marc21", "dat"];

/// The error is that there is no record at all.
pub(crate) fn read(path: &Path, given: Option<CodePage>, log: &mut Log) -> Result<Catalogue, String> {
    records::read(path, given, (Origin::Marc, &EXTENSIONS), log, |file, catalogue, log| {
        let errors = log.errors;
        let (found, is_wrapped) = match file.bytes.trim_ascii_start() {
            [b'<', ..] => xml::read(file, log, |document, log| of_xml(document, &file.name, log)).unwrap_or_default(),
            _ => (binary::read(&file.bytes, &file.name, log), false),
        };
        let is_alone = found.len() == 1 && log.errors == errors;
        for record in found {
            add(record, (file, is_alone, is_wrapped), catalogue, log);
        }
    })
}

fn add(record: Record, (file, is_alone, is_wrapped): (&RecordFile<'_>, bool, bool), to: &mut Catalogue, log: &mut Log) {
    let (identifiers, title) = (record.identifiers(), record.title());
    let known_as = identifiers.first().or(title.as_ref()).map(|name| format!(": record {}", Quoted(name)));
    let at = format!("{}{}", record.at, known_as.unwrap_or_default());
    if record.is_deleted() {
        return log.note(&at, "its leader marks it as deleted, so it is left out");
    }
    to.lone_record = records::lone(&identifiers).filter(|_| is_alone && !is_wrapped);
    let places = record.places(&at, log);
    to.add(Entry { at, title, places, ..Entry::default() }, file.keys(&identifiers, is_alone));
}

/// The records, and whether they are inside some other element.
fn of_xml(document: &roxmltree::Document<'_>, name: &str, log: &mut Log) -> (Vec<Record>, bool) {
    // OAI-PMH and SRU call their wrappers `record` too.
    let is_field = |node: Node<'_, '_>| is(node, "controlfield") || is(node, "datafield");
    let is_record = |node: &Node<'_, '_>| is(*node, "record") && node.children().any(is_field);
    let mut cursor = Cursor::new(document.input_text(), 1, 1);
    let record = |node: Node<'_, '_>| {
        let at = format!("{name}:{}", cursor.advance_to(node.range().start).0);
        let fields = node.children().filter(|&child| is_field(child)).map(field);
        let fields = fields.filter_map(|field| field.inspect_err(|cause| log.error(&at, cause)).ok()).collect();
        let leader = children(node, "leader").find_map(|leader| leader.text()).unwrap_or_default().to_owned();
        Record { at, leader, fields, outer_identifiers: records::oai_identifiers(node) }
    };
    let found: Vec<_> = document.descendants().filter(is_record).map(record).collect();
    if found.is_empty() {
        let root = document.root_element().tag_name().name();
        let advice = if root.starts_with("mods") { ", so give it to --mods" } else { "" };
        log.warning(name, format_args!("it holds no MARC record; its root element is {}{advice}", Quoted(root)));
    }
    (found, !is_record(&document.root_element()))
}

fn field(node: Node<'_, '_>) -> Result<Field, String> {
    let sign = |node: Node<'_, '_>, name| node.attribute(name)?.trim().chars().next();
    let tag = node.attribute("tag").ok_or("a field has no `tag`, and is left out")?;
    // Some exports write the tag as a number.
    let tag = format!("{:0>3}", tag.trim());
    let mut subfields = Vec::from_iter(is(node, "controlfield").then(|| text(node)).flatten().map(|text| (' ', text)));
    for subfield in children(node, "subfield") {
        let code = sign(subfield, "code").ok_or_else(|| format!("a subfield has no `code`, so {tag} is left out"))?;
        subfields.extend(text(subfield).map(|text| (code.to_ascii_lowercase(), text)));
    }
    Ok(Field { tag, second_indicator: sign(node, "ind2").unwrap_or(' '), subfields })
}
