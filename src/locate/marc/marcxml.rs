//! MARC records in XML.

use placegraph_jsonld::json::Cursor;
use placegraph_text::quoting::Quoted;
use roxmltree::{Document, Node};

use super::MarcFile;
use super::record::{CONTROL_FIELD_CODE, MarcField, MarcRecord, Subfield};
use crate::locate::records;
use crate::locate::xml::{children, is, text};
use crate::rewriting::RewriteLog;

/// Why a field is left out of its record.
#[derive(Debug, thiserror::Error)]
enum FieldFault {
    #[error("a field has no `tag`, and is left out")]
    NoTag,
    #[error("a subfield has no `code`, so {tag} is left out")]
    NoCode { tag: String },
}

/// All the records in a document, however deep they lie.
pub(super) fn read(document: &Document<'_>, file_name: &str, log: &mut RewriteLog) -> MarcFile {
    let mut cursor = Cursor::new(document.input_text(), 1, 1);
    let mut records = Vec::new();
    for node in document.descendants().filter(|&node| is_record(node)) {
        let (line, _) = cursor.advance_to(node.range().start);
        records.push(read_record(node, format!("{file_name}:{line}"), log));
    }
    let root = document.root_element();
    if records.is_empty() {
        let root_name = root.tag_name().name();
        let advice = if root_name.starts_with("mods") { ", so give it to --mods" } else { "" };
        log.warning(
            file_name,
            format_args!("it holds no MARC record; its root element is {}{advice}", Quoted(root_name)),
        );
    }
    MarcFile { records, is_wrapped: !is_record(root) }
}

/// OAI-PMH and SRU call their wrappers `record` too, but those have no fields.
fn is_record(node: Node<'_, '_>) -> bool {
    is(node, "record") && node.children().any(is_field)
}

fn is_field(node: Node<'_, '_>) -> bool {
    is(node, "controlfield") || is(node, "datafield")
}

fn read_record(node: Node<'_, '_>, citation: String, log: &mut RewriteLog) -> MarcRecord {
    let mut fields = Vec::new();
    for child in node.children().filter(|&child| is_field(child)) {
        match read_field(child) {
            Ok(field) => fields.push(field),
            Err(fault) => log.error(&citation, fault),
        }
    }
    let leader = children(node, "leader").find_map(|leader| leader.text()).unwrap_or_default().to_owned();
    MarcRecord { citation, leader, fields, outer_identifiers: records::oai_identifiers(node) }
}

fn read_field(node: Node<'_, '_>) -> Result<MarcField, FieldFault> {
    // Some exports write the tag as a number, without its zeros.
    let tag = format!("{:0>3}", node.attribute("tag").ok_or(FieldFault::NoTag)?.trim());
    let mut subfields = Vec::new();
    if is(node, "controlfield")
        && let Some(text) = text(node)
    {
        subfields.push(Subfield { code: CONTROL_FIELD_CODE, text });
    }
    for subfield in children(node, "subfield") {
        let Some(code) = first_sign(subfield, "code") else { return Err(FieldFault::NoCode { tag }) };
        if let Some(text) = text(subfield) {
            subfields.push(Subfield { code: code.to_ascii_lowercase(), text });
        }
    }
    Ok(MarcField { tag, second_indicator: first_sign(node, "ind2").unwrap_or(' '), subfields })
}

/// The first character of an attribute that is not white space.
fn first_sign(node: Node<'_, '_>, attribute: &str) -> Option<char> {
    node.attribute(attribute)?.trim().chars().next()
}
