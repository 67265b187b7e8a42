//! What an RDF text would cost its parser, which has no limits of its own.

use oxrdf::{GraphName, Quad, TermRef};
use oxrdfio::RdfFormat;
use placegraph_jsonld::limits::{Excess, MAX_ATTRIBUTES, MAX_RDF_DEPTH, MAX_VALUES, Repetition};
use quick_xml::events::Event;
use rustc_hash::FxHashMap;

/// The first limit that parsing would pass, and the offset at which it would.
pub fn excess(text: &str, format: RdfFormat) -> Option<(Excess, usize)> {
    match format {
        RdfFormat::RdfXml => in_xml(text),
        RdfFormat::NQuads | RdfFormat::NTriples => None,
        _ => in_turtle(text.as_bytes()),
    }
}

/// Finds brackets that are nested too deep, passing over comments, IRIs, strings and escapes.
fn in_turtle(text: &[u8]) -> Option<(Excess, usize)> {
    let mut offset = 0;
    let mut depth = 0_usize;
    while let Some(&byte) = text.get(offset) {
        // Each arm leaves `offset` at the last byte of what it passes over.
        match byte {
            b'[' | b'(' if depth == MAX_RDF_DEPTH => return Some((Excess::RdfDepth, offset)),
            b'[' | b'(' => depth += 1,
            b']' | b')' => depth = depth.saturating_sub(1),
            b'\\' => offset += 1,
            b'#' => offset += memchr::memchr2(b'\n', b'\r', &text[offset..])?,
            b'<' => offset += memchr::memchr(b'>', &text[offset..])?,
            b'"' | b'\'' => offset = end_of_string(text, offset)? - 1,
            _ => {}
        }
        offset += 1;
    }
    None
}

/// The offset after the Turtle string whose first quotation mark is at `start`, or none if it is not closed.
fn end_of_string(text: &[u8], start: usize) -> Option<usize> {
    let is_long = text[start..].starts_with(&[text[start]; 3]);
    let quotes = &text[start..start + if is_long { 3 } else { 1 }];
    let mut offset = start + quotes.len();
    while !text.get(offset..)?.starts_with(quotes) {
        offset += if *text.get(offset)? == b'\\' { 2 } else { 1 };
    }
    Some(offset + quotes.len())
}

/// Finds elements that are nested too deep or have too many attributes, and entities that stand for too much text.
fn in_xml(text: &str) -> Option<(Excess, usize)> {
    let mut reader = quick_xml::Reader::from_str(text);
    let mut entities = FxHashMap::default();
    let mut repetition = Repetition::for_text(text.len());
    let mut depth = 0_usize;
    loop {
        let offset = reader.buffer_position() as usize;
        let event = reader.read_event().ok()?;
        let excess = match &event {
            Event::Eof => return None,
            Event::Start(_) if depth == MAX_RDF_DEPTH => Some(Excess::RdfDepth),
            Event::Start(tag) | Event::Empty(tag)
                if tag.attributes().with_checks(false).nth(MAX_ATTRIBUTES).is_some() =>
            {
                Some(Excess::Attributes)
            }
            Event::DocType(_) => declare(&String::from_utf8_lossy(&event), &mut entities, &mut repetition).err(),
            _ if entities.is_empty() => None,
            _ => repetition.add(referenced(&String::from_utf8_lossy(&event), &entities)).err(),
        };
        if let Some(excess) = excess {
            return Some((excess, offset));
        }
        match event {
            Event::Start(_) => depth += 1,
            Event::End(_) => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
}

/// Notes how long each entity is. The parser spells them all out as it meets them, used or not.
fn declare(doctype: &str, entities: &mut FxHashMap<String, usize>, repetition: &mut Repetition) -> Result<(), Excess> {
    for declaration in doctype.split('<').filter_map(|declaration| declaration.strip_prefix("!ENTITY")) {
        let declaration = declaration.trim_start().strip_prefix('%').unwrap_or(declaration).trim_start();
        if let Some((name, value)) = declaration.split_once(|character: char| character.is_ascii_whitespace()) {
            let length = value.len().saturating_add(referenced(value, entities));
            repetition.add(length)?;
            entities.insert(name.to_owned(), length);
        }
    }
    Ok(())
}

/// The total length of the entities that a text refers to. `entities` has the length of each.
fn referenced(text: &str, entities: &FxHashMap<String, usize>) -> usize {
    let lengths = text.split('&').skip(1).filter_map(|rest| entities.get(rest.split_once(';')?.0));
    lengths.fold(0, |sum, &length| length.saturating_add(sum))
}

/// Counts the statements that a parser yields, and the bytes of their names. Those can be far more than the text has,
/// since a prefix of a few letters can stand for an IRI of any length.
pub struct Yield {
    statements: usize,
    repetition: Repetition,
}

impl Yield {
    /// Starts counting for the parse of this text, whose size sets the limit on bytes.
    pub fn of(text: &str) -> Self {
        Self { statements: 0, repetition: Repetition::for_text(text.len()) }
    }

    /// Counts a quad, and fails if that passes a limit.
    pub fn add(&mut self, quad: &Quad) -> Result<(), Excess> {
        self.statements += 1;
        if self.statements > MAX_VALUES {
            return Err(Excess::Statements);
        }
        let length = |term: TermRef<'_>| match term {
            TermRef::NamedNode(node) => node.as_str().len(),
            TermRef::BlankNode(node) => node.as_str().len(),
            TermRef::Literal(literal) => literal.datatype().as_str().len() + literal.language().map_or(0, str::len),
        };
        let graph = match &quad.graph_name {
            GraphName::NamedNode(name) => name.as_str().len(),
            GraphName::BlankNode(name) => name.as_str().len(),
            GraphName::DefaultGraph => 0,
        };
        let terms = [quad.subject.as_ref().into(), quad.predicate.as_ref().into(), quad.object.as_ref()];
        terms.map(length).into_iter().chain([graph]).try_for_each(|length| self.repetition.repeat(length, 1))
    }
}
