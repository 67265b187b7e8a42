//! XML in the encoding that it declares, with nothing read from outside it.

use std::borrow::Cow;

use placegraph_text::encoding::{self, CodePage};
use placegraph_text::quoting::Quoted;
use roxmltree::{Document, Error, Node, ParsingOptions};

use super::records::RecordFile;
use super::{file, names};
use crate::rewriting::RewriteLog;

/// What a DOCTYPE's entities may add to a file, in bytes.
const MAX_EXPANSION: usize = 256 << 20;
/// The most references that `roxmltree` follows from within one entity.
const NESTED_REFERENCES: usize = 256;
/// What follows the `&` of a reference that needs no DOCTYPE.
const BUILT_IN_REFERENCES: [&str; 6] = ["#", "amp;", "lt;", "gt;", "quot;", "apos;"];

/// Why a file's bytes give no text. Each has the name of the encoding that the file declares.
#[derive(Debug, thiserror::Error)]
enum DeclaredEncodingFault {
    #[error("the encoding {} is not known; export it as UTF-8", Quoted(.0))]
    Unknown(String),
    #[error("it is not in {0}, as it declares; export it as UTF-8")]
    Untrue(String),
}

/// Why a file's text is not read as XML.
#[derive(Debug, thiserror::Error)]
enum XmlFault {
    #[error("the entities in its DOCTYPE could add more than {} MiB", MAX_EXPANSION >> 20)]
    EntitiesTooLarge,
    #[error("the entity {} is not defined in the file, and external ones are never read", Quoted(.name))]
    UnknownEntity { name: String, line: u32 },
    #[error("the XML ends in the middle, so it was probably cut short")]
    CutShort { last_line: u32 },
    #[error("it is not well-formed XML: {0}")]
    Malformed(Error),
}

impl XmlFault {
    fn line(&self) -> u32 {
        match self {
            Self::EntitiesTooLarge => 1,
            Self::UnknownEntity { line, .. } | Self::CutShort { last_line: line } => *line,
            Self::Malformed(error) => error.pos().row,
        }
    }
}

/// Gives `take` the XML of a file, and returns what that makes of it. If the file has no XML, the log says why.
pub(super) fn read<T>(
    file: &RecordFile<'_>,
    log: &mut RewriteLog,
    take: impl FnOnce(&Document<'_>, &mut RewriteLog) -> T,
) -> Option<T> {
    let name = &file.name;
    let content = decode(file, log).inspect_err(|fault| log.error(name, fault)).ok()?;
    let content = with_declaration_first(content);
    let document = parse(&content).inspect_err(|fault| log.error(&format!("{name}:{}", fault.line()), fault)).ok()?;
    Some(take(&document, log))
}

/// The file's text. `--encoding` overrules the encoding that the file declares.
fn decode<'f>(file: &'f RecordFile<'_>, log: &mut RewriteLog) -> Result<Cow<'f, str>, DeclaredEncodingFault> {
    let RecordFile { bytes, name, given_encoding, .. } = file;
    if given_encoding.is_none()
        && let Some(label) = encoding::xml_encoding(bytes)
    {
        // A wide encoding is gone by now, and `code_page` says UTF-8 for one that is merely declared.
        match encoding::code_page(label) {
            None if !bytes.is_ascii() => return Err(DeclaredEncodingFault::Unknown(label.to_owned())),
            Some(declared) if declared.is_single_byte() && !bytes.is_ascii() && std::str::from_utf8(bytes).is_ok() => {
                log.warning(name, format_args!("it declares {label} but is UTF-8, and is read as that"));
                return Ok(String::from_utf8_lossy(bytes));
            }
            Some(declared) if declared != CodePage::UTF_8 => {
                let decoded = declared.decode(bytes);
                if decoded.has_errors {
                    return Err(DeclaredEncodingFault::Untrue(label.to_owned()));
                }
                return Ok(decoded.text);
            }
            _ => {}
        }
    }
    Ok(file::decode(bytes, *given_encoding, name, log))
}

/// Exports often have blank lines before the declaration, where XML allows none. This moves them after it, so that all
/// other lines keep their numbers.
fn with_declaration_first(text: Cow<'_, str>) -> Cow<'_, str> {
    let (blank, content) = text.split_at(text.len() - text.trim_start().len());
    match content.split_once("?>") {
        Some((declaration, rest)) if !blank.is_empty() && declaration.starts_with("<?xml") => {
            Cow::Owned([declaration, "?>", blank, rest].concat())
        }
        _ => text,
    }
}

fn parse(text: &str) -> Result<Document<'_>, XmlFault> {
    if most_expansion(text) > MAX_EXPANSION {
        return Err(XmlFault::EntitiesTooLarge);
    }
    let options = ParsingOptions { allow_dtd: true, entity_resolver: None, ..ParsingOptions::default() };
    Document::parse_with_options(text, options).map_err(|error| match error {
        Error::UnknownEntityReference(name, position) => XmlFault::UnknownEntity { name, line: position.row },
        Error::UnclosedRootNode | Error::UnexpectedEndOfStream => {
            XmlFault::CutShort { last_line: text.lines().count() as u32 }
        }
        other => XmlFault::Malformed(other),
    })
}

/// An upper bound on the bytes that entities add to a text. `roxmltree` limits their nesting, but not a long entity
/// that is used many times.
fn most_expansion(text: &str) -> usize {
    let values: Vec<&str> = text.split("<!ENTITY").skip(1).filter_map(first_quoted).collect();
    let Some(longest) = values.iter().map(|value| value.len()).max() else { return 0 };
    let nesting = if values.iter().any(|value| count_references(value) > 0) { NESTED_REFERENCES } else { 1 };
    count_references(text).saturating_mul(longest).saturating_mul(nesting)
}

/// What stands between the first pair of quotation marks.
fn first_quoted(text: &str) -> Option<&str> {
    let (start, quote) = text.match_indices(['"', '\'']).next()?;
    text[start + 1..].split(quote).next()
}

/// How many references a text has to entities of a DOCTYPE.
fn count_references(text: &str) -> usize {
    text.split('&').skip(1).filter(|rest| !BUILT_IN_REFERENCES.iter().any(|name| rest.starts_with(name))).count()
}

/// Whether a node is an element of this name. Its namespace is ignored, since exports drop it, misspell it or inherit
/// their wrapper's.
pub(super) fn is(node: Node<'_, '_>, name: &str) -> bool {
    node.is_element() && node.tag_name().name() == name
}

/// The child elements that have a name, in any namespace.
pub(super) fn children<'a, 'i>(node: Node<'a, 'i>, name: &'static str) -> impl Iterator<Item = Node<'a, 'i>> {
    node.children().filter(move |&child| is(child, name))
}

/// All the text in an element, on one line. None if it is blank.
pub(super) fn text(node: Node<'_, '_>) -> Option<String> {
    let joined: String = node.descendants().filter(Node::is_text).filter_map(|text| text.text()).collect();
    Some(names::tidy(&joined)).filter(|text| !text.is_empty())
}
