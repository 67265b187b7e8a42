//! Turtle and TriG, laid out for people.

use oxrdf::vocab::{rdf, xsd};
use oxrdf::{LiteralRef, QuadRef, TermRef};

use super::nquads;
use super::outline::{BlankNodeMentions, OutlineProperty, OutlineValue, SubjectOutline, outline};
use crate::vocab::{PREFIXES, abbreviate};

/// Lists and values share a line while it stays within this many bytes.
const LINE_WIDTH: usize = 100;

/// The `@prefix` lines with which a file starts.
pub fn header() -> String {
    PREFIXES.iter().map(|prefix| format!("@prefix {}: <{}> .\n", prefix.name, prefix.namespace)).collect()
}

/// Appends quads as TriG, which is Turtle when every quad is in the default graph. No other chunk of the file may
/// mention their blank nodes.
pub fn encode(quads: &[QuadRef<'_>], out: &mut Vec<u8>) {
    encode_part(quads, true, out);
}

/// As [`encode`], for quads that may be only a part of a dataset. Unless `is_whole`, every blank node keeps its label,
/// so that other parts can mention it.
pub fn encode_part(quads: &[QuadRef<'_>], is_whole: bool, out: &mut Vec<u8>) {
    let mentions = if is_whole { BlankNodeMentions::AllHere } else { BlankNodeMentions::AlsoElsewhere };
    let mut printer = TurtlePrinter { line_start: out.len(), out };
    for graph in outline(quads, mentions) {
        let name = nquads::graph_term(graph.name);
        if let Some(name) = name {
            printer.new_line(0);
            printer.term(name);
            printer.text(" {");
        }
        let indent = if name.is_some() { 1 } else { 0 };
        for description in &graph.descriptions {
            printer.description(description, indent);
        }
        if name.is_some() {
            printer.text("}\n");
        }
    }
}

/// Prints an outline. An `indent` is a number of levels, each of two spaces.
struct TurtlePrinter<'o> {
    out: &'o mut Vec<u8>,
    /// The offset in `out` at which the current line starts.
    line_start: usize,
}

impl TurtlePrinter<'_> {
    fn description(&mut self, description: &SubjectOutline<'_>, indent: usize) {
        self.new_line(indent);
        match description.subject {
            Some(subject) => self.term(subject),
            None => self.text("[]"),
        }
        self.properties(&description.properties, indent + 1);
        self.text(" .\n");
    }

    fn properties(&mut self, properties: &[OutlineProperty<'_>], indent: usize) {
        for (position, property) in properties.iter().enumerate() {
            if position > 0 {
                self.text(" ;");
            }
            self.new_line(indent);
            self.predicate(property);
            for (position, value) in property.values.iter().enumerate() {
                if position == 0 {
                    self.text(" ");
                    self.value(value, indent);
                } else {
                    self.further_value(value, indent);
                }
            }
        }
    }

    /// Writes a property's second or later value. A term that does not fit after the comma starts a new line.
    fn further_value(&mut self, value: &OutlineValue<'_>, indent: usize) {
        self.text(", ");
        if !matches!(value, OutlineValue::Term(_)) {
            self.value(value, indent);
        } else if !self.try_on_this_line(value) {
            // Take back the space after the comma.
            self.out.pop();
            self.new_line(indent + 1);
            self.value(value, indent + 1);
        }
    }

    /// Writes a value on the current line if it fits, and otherwise with a line for each of its properties or items.
    fn value(&mut self, value: &OutlineValue<'_>, indent: usize) {
        match value {
            OutlineValue::Term(term) => self.term(*term),
            _ if self.try_on_this_line(value) => {}
            OutlineValue::Node(properties) => {
                self.text("[");
                self.properties(properties, indent + 1);
                self.new_line(indent);
                self.text("]");
            }
            OutlineValue::List(items) => {
                self.text("(");
                for item in items {
                    self.new_line(indent + 1);
                    self.value(item, indent + 1);
                }
                self.new_line(indent);
                self.text(")");
            }
        }
    }

    /// Writes all of `value` on the current line, or nothing. Returns whether it was written.
    fn try_on_this_line(&mut self, value: &OutlineValue<'_>) -> bool {
        let start = self.out.len();
        let fits = self.inline(value);
        if !fits {
            self.out.truncate(start);
        }
        fits
    }

    /// Writes `value` without a line end, and returns whether it fits. A node fits only if it has at most one
    /// statement.
    ///
    /// It stops as soon as the line is full, so trying a long list costs little. The caller takes back what did not
    /// fit.
    fn inline(&mut self, value: &OutlineValue<'_>) -> bool {
        match value {
            OutlineValue::Term(term) => self.term(*term),
            OutlineValue::List(items) if items.is_empty() => self.text("()"),
            OutlineValue::List(items) => {
                self.text("(");
                for item in items {
                    self.text(" ");
                    if !self.inline(item) {
                        return false;
                    }
                }
                self.text(" )");
            }
            OutlineValue::Node(properties) => match properties.as_slice() {
                [] => self.text("[]"),
                [property] if property.values.len() == 1 => {
                    self.text("[ ");
                    self.predicate(property);
                    self.text(" ");
                    if !self.inline(&property.values[0]) {
                        return false;
                    }
                    self.text(" ]");
                }
                _ => return false,
            },
        }
        self.out.len() - self.line_start <= LINE_WIDTH
    }

    fn predicate(&mut self, property: &OutlineProperty<'_>) {
        if property.predicate == rdf::TYPE {
            self.text("a");
        } else {
            write_iri(property.predicate.as_str(), self.out);
        }
    }

    fn term(&mut self, term: TermRef<'_>) {
        match term {
            TermRef::NamedNode(node) => write_iri(node.as_str(), self.out),
            TermRef::BlankNode(_) => nquads::write_term(term, self.out),
            TermRef::Literal(literal) if can_be_bare(literal) => self.text(literal.value()),
            TermRef::Literal(literal) => nquads::write_literal(literal, self.out, write_iri),
        }
    }

    fn new_line(&mut self, indent: usize) {
        self.out.push(b'\n');
        self.line_start = self.out.len();
        self.out.resize(self.line_start + 2 * indent, b' ');
    }

    fn text(&mut self, text: &str) {
        self.out.extend_from_slice(text.as_bytes());
    }
}

/// Writes an IRI as a prefixed name if it can be one, and otherwise in full.
fn write_iri(iri: &str, out: &mut Vec<u8>) {
    match abbreviate(iri) {
        Some((prefix, local)) => {
            out.extend_from_slice(prefix.name.as_bytes());
            out.push(b':');
            out.extend_from_slice(local.as_bytes());
        }
        None => nquads::write_iri(iri, out),
    }
}

/// Whether Turtle's grammar reads the lexical form, unquoted, as this same literal.
fn can_be_bare(literal: LiteralRef<'_>) -> bool {
    let text = literal.value();
    match literal.datatype() {
        xsd::BOOLEAN => matches!(text, "true" | "false"),
        xsd::INTEGER => is_integer(text),
        xsd::DECIMAL => is_decimal(text),
        xsd::DOUBLE => text
            .split_once(['e', 'E'])
            .is_some_and(|(mantissa, exponent)| (is_integer(mantissa) || is_decimal(mantissa)) && is_integer(exponent)),
        _ => false,
    }
}

fn is_integer(text: &str) -> bool {
    is_digits(unsigned(text))
}

fn is_decimal(text: &str) -> bool {
    unsigned(text)
        .split_once('.')
        .is_some_and(|(whole, fraction)| (whole.is_empty() || is_digits(whole)) && is_digits(fraction))
}

fn unsigned(text: &str) -> &str {
    text.strip_prefix(['+', '-']).unwrap_or(text)
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::write::test_text::{parse, write};

    fn assert_layout_is_kept(body: &str) {
        let text = header() + body;
        assert_eq!(header() + &write(encode, &parse(&text)), text);
    }

    #[test]
    fn turtle_has_prefixes_nested_nodes_and_lists() {
        assert_layout_is_kept(
            r#"
<https://example.org/quay>
  a geojson:Feature ;
  rdfs:label "The quay"@en, "O cais"@pt ;
  exif:width 640, "6 40"^^xsd:integer ;
  geojson:properties [ rdfs:label "Porto" ] ;
  geojson:geometry [
    a geojson:LineString ;
    geojson:coordinates ( ( -8.61E0 4.115E1 ) ( -8 41.5 ) )
  ] ;
  as:items () .
"#,
        );
    }

    #[test]
    fn trig_wraps_each_named_graph() {
        assert_layout_is_kept(
            r#"
<https://example.org/manifest> {
  []
    pg:source _:shared .
}

_:shared
  rdf:value true .
"#,
        );
    }
}
