//! XML in the encoding that it declares, with nothing read from outside it.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8};
use placegraph_text::encoding;
use placegraph_text::encoding::CodePage;
use placegraph_text::quoting::Quoted;
use roxmltree::{Document, Error, Node, ParsingOptions};

use super::log::Log;
use super::records::RecordFile;
use super::{file, names};

/// What a DOCTYPE's entities may add to a file, in bytes.
const MAX_EXPANSION: usize = 256 << 20;
/// The most references that `roxmltree` follows from within one.
const NESTED_REFERENCES: usize = 256;

/// Gives `take` the XML of a file, or reports why it has none.
pub(super) fn read<T>(
    file: &RecordFile<'_>,
    log: &mut Log,
    take: impl FnOnce(&Document<'_>, &mut Log) -> T,
) -> Option<T> {
    let name = &file.name;
    let content = decode(&file.bytes, file.given, name, log).inspect_err(|cause| log.error(name, cause)).ok()?;
    let content = with_declaration_first(content);
    let document = parse(&content).inspect_err(|(line, cause)| log.error(&format!("{name}:{line}"), cause)).ok()?;
    Some(take(&document, log))
}

fn decode<'b>(bytes: &'b [u8], given: Option<CodePage>, name: &str, log: &mut Log) -> Result<Cow<'b, str>, String> {
    let is_utf_8 = std::str::from_utf8(bytes).is_ok();
    let declared = encoding::xml_encoding(bytes).filter(|_| given.is_none());
    let Some(label) = declared else { return Ok(file::decode(bytes, given, name, log)) };
    // A wide encoding is gone by now, and `output_encoding` says UTF-8 for one that is merely declared.
    match Encoding::for_label(label.as_bytes()).map(Encoding::output_encoding) {
        None if !bytes.is_ascii() => Err(format!("the encoding {} is not known; export it as UTF-8", Quoted(label))),
        Some(encoding) if encoding.is_single_byte() && is_utf_8 && !bytes.is_ascii() => {
            log.warning(name, format_args!("it declares {label} but is UTF-8, and is read as that"));
            Ok(String::from_utf8_lossy(bytes))
        }
        Some(encoding) if encoding != UTF_8 => (encoding.decode_without_bom_handling_and_without_replacement(bytes))
            .ok_or_else(|| format!("it is not in {label}, as it declares; export it as UTF-8")),
        _ => Ok(file::decode(bytes, given, name, log)),
    }
}

/// Exports often have blank lines before the declaration, where XML allows none. This moves them after it.
fn with_declaration_first(text: Cow<'_, str>) -> Cow<'_, str> {
    let blank = text.len() - text.trim_start().len();
    let moved = text[blank..].split_once("?>").filter(|(start, _)| blank > 0 && start.starts_with("<?xml"));
    moved.map(|(declaration, rest)| [declaration, "?>", &text[..blank], rest].concat()).map_or(text, Cow::Owned)
}

/// The error has its line.
fn parse(text: &str) -> Result<Document<'_>, (u32, String)> {
    if expansion(text) > MAX_EXPANSION {
        return Err((1, format!("the entities in its DOCTYPE could add more than {} MiB", MAX_EXPANSION >> 20)));
    }
    let options = ParsingOptions { allow_dtd: true, entity_resolver: None, ..ParsingOptions::default() };
    Document::parse_with_options(text, options).map_err(|error| match &error {
        Error::UnknownEntityReference(name, at) => (
            at.row,
            format!("the entity {} is not defined in the file, and external ones are never read", Quoted(name)),
        ),
        Error::UnclosedRootNode | Error::UnexpectedEndOfStream => {
            (text.lines().count() as u32, "the XML ends in the middle, so it was probably cut short".to_owned())
        }
        _ => (error.pos().row, format!("it is not well-formed XML: {error}")),
    })
}

/// An upper bound. `roxmltree` limits nesting, but not a long entity that is used many times.
fn expansion(text: &str) -> usize {
    let values: Vec<&str> = (text.split("<!ENTITY").skip(1))
        .filter_map(|rest| {
            let (start, quote) = rest.match_indices(['"', '\'']).next()?;
            rest[start + 1..].split(quote).next()
        })
        .collect();
    let Some(longest) = values.iter().map(|value| value.len()).max() else { return 0 };
    let references = |text: &str| {
        let is_built_in =
            |rest: &&str| ["#", "amp;", "lt;", "gt;", "quot;", "apos;"].iter().any(|name| rest.starts_with(name));
        text.split('&').skip(1).filter(|rest| !is_built_in(rest)).count()
    };
    let nesting = if values.iter().any(|value| references(value) > 0) { NESTED_REFERENCES } else { 1 };
    references(text).saturating_mul(longest).saturating_mul(nesting)
}

/// Whatever its namespace, since exports drop it, misspell it or inherit their wrapper's.
pub(super) fn is(node: Node<'_, '_>, name: &str) -> bool {
    node.is_element() && node.tag_name().name() == name
}

pub(super) fn children<'a, 'i>(node: Node<'a, 'i>, name: &'static str) -> impl Iterator<Item = Node<'a, 'i>> {
    node.children().filter(move |&child| is(child, name))
}

/// All the text in an element, on one line; none if it is blank.
pub(super) fn text(node: Node<'_, '_>) -> Option<String> {
    let all: String = node.descendants().filter(Node::is_text).filter_map(|text| text.text()).collect();
    Some(names::tidy(&all)).filter(|text| !text.is_empty())
}
