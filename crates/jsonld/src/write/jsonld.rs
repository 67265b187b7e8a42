//! A dataset as one JSON-LD document, with an inline context of prefixes.
//!
//! A file is the [`header`], then chunks separated by commas, then the [`FOOTER`]. A chunk is what one call of
//! [`encode`] writes: a run of entries in the document's top-level `@graph`.

use oxrdf::vocab::{rdf, xsd};
use oxrdf::{LiteralRef, QuadRef, TermRef};

use super::nquads::{graph_term, write_string};
use super::outline::{BlankNodeMentions, OutlineProperty, OutlineValue, SubjectOutline, outline};
use crate::vocab::{PREFIXES, Prefix, abbreviate};

/// The end of a file, which closes what [`header`] opens.
pub const FOOTER: &str = "\n  ]\n}\n";

/// How many levels, each of two spaces, an entry of the top-level `@graph` is indented.
const ENTRY_INDENT: usize = 2;

/// The start of a file: its context, and the opening of its `@graph`.
pub fn header() -> String {
    let terms: String =
        context_prefixes().map(|prefix| format!(",\n    \"{}\": \"{}\"", prefix.name, prefix.namespace)).collect();
    format!("{{\n  \"@context\": {{\n    \"@version\": 1.1{terms}\n  }},\n  \"@graph\": [\n")
}

/// The prefixes that the header's context defines.
fn context_prefixes() -> impl Iterator<Item = &'static Prefix> {
    PREFIXES.iter().filter(|prefix| is_portable(prefix))
}

/// Whether other processors can read a prefix. The `json-ld` crate, for one, rejects a compact IRI whose prefix has an
/// underscore.
fn is_portable(prefix: &Prefix) -> bool {
    !prefix.name.contains('_')
}

/// Appends one chunk. No other chunk of the file may mention its blank nodes.
pub fn encode(quads: &[QuadRef<'_>], out: &mut Vec<u8>) {
    let mut printer = JsonLdPrinter {
        out,
        indent: ENTRY_INDENT,
        follows_sibling: false,
        uses_prefixes: !quads.iter().any(has_prefix_as_scheme),
    };
    let start = printer.out.len();
    for graph in outline(quads, BlankNodeMentions::AllHere) {
        if let Some(name) = graph_term(graph.name) {
            printer.open_entry(start);
            printer.key("@id");
            printer.identifier(name);
            printer.key("@graph");
            printer.open("[");
            for description in &graph.descriptions {
                printer.next_item();
                printer.open("{");
                printer.description(description);
                printer.close("}");
            }
            printer.close("]");
            printer.close("}");
        } else {
            for description in &graph.descriptions {
                printer.open_entry(start);
                printer.description(description);
                printer.close("}");
            }
        }
    }
}

/// Whether the quad has an IRI such as `geo:41,-8`, which our context would turn into another.
fn has_prefix_as_scheme(quad: &QuadRef<'_>) -> bool {
    [quad.subject.into(), quad.predicate.into(), quad.object]
        .into_iter()
        .chain(graph_term(quad.graph_name))
        .filter_map(|term| match term {
            TermRef::NamedNode(node) => node.as_str().split_once(':'),
            TermRef::Literal(literal) => literal.datatype().as_str().split_once(':'),
            TermRef::BlankNode(_) => None,
        })
        .any(|(scheme, rest)| !rest.starts_with("//") && context_prefixes().any(|prefix| prefix.name == scheme))
}

struct JsonLdPrinter<'o> {
    out: &'o mut Vec<u8>,
    indent: usize,
    /// Whether the next item needs a comma before it.
    follows_sibling: bool,
    /// Whether IRIs are abbreviated. If they are not, each entry clears the header's context.
    uses_prefixes: bool,
}

impl JsonLdPrinter<'_> {
    /// Opens an entry of the top-level `@graph`. `chunk_start` is the offset in `out` at which this chunk began.
    fn open_entry(&mut self, chunk_start: usize) {
        if self.out.len() > chunk_start {
            self.text(",\n");
        }
        self.write_indent();
        self.open("{");
        if !self.uses_prefixes {
            self.key("@context");
            self.text("null");
        }
    }

    fn description(&mut self, description: &SubjectOutline<'_>) {
        if let Some(subject) = description.subject {
            self.key("@id");
            self.identifier(subject);
        }
        self.properties(&description.properties);
    }

    fn properties(&mut self, properties: &[OutlineProperty<'_>]) {
        for OutlineProperty { predicate, values } in properties {
            let is_iri = |value: &OutlineValue<'_>| matches!(value, OutlineValue::Term(TermRef::NamedNode(_)));
            if *predicate == rdf::TYPE && values.iter().all(is_iri) {
                self.key("@type");
                self.one_or_array(values, Self::class);
            } else {
                self.next_item();
                self.iri(predicate.as_str());
                self.text(": ");
                self.one_or_array(values, Self::value);
            }
        }
    }

    /// Writes a single value by itself, and several as an array.
    fn one_or_array(&mut self, values: &[OutlineValue<'_>], write: impl Fn(&mut Self, &OutlineValue<'_>)) {
        match values {
            [value] => write(self, value),
            values => self.array(values, write),
        }
    }

    /// Writes a value of `@type`, where an IRI is a plain string.
    fn class(&mut self, value: &OutlineValue<'_>) {
        match value {
            OutlineValue::Term(class) => self.identifier(*class),
            _ => self.value(value),
        }
    }

    fn array(&mut self, values: &[OutlineValue<'_>], write: impl Fn(&mut Self, &OutlineValue<'_>)) {
        self.open("[");
        for value in values {
            self.next_item();
            write(self, value);
        }
        self.close("]");
    }

    fn value(&mut self, value: &OutlineValue<'_>) {
        match value {
            OutlineValue::Term(TermRef::Literal(literal)) => self.literal(*literal),
            OutlineValue::Term(node) => {
                self.text("{ \"@id\": ");
                self.identifier(*node);
                self.text(" }");
            }
            OutlineValue::Node(properties) => {
                self.open("{");
                self.properties(properties);
                self.close("}");
            }
            OutlineValue::List(items) => {
                self.text("{ \"@list\": ");
                self.array(items, Self::value);
                self.text(" }");
            }
        }
    }

    fn literal(&mut self, literal: LiteralRef<'_>) {
        if literal.datatype() == xsd::STRING {
            write_string(literal.value(), self.out);
        } else if is_native(literal) {
            self.text(literal.value());
        } else {
            self.text("{ \"@value\": ");
            write_string(literal.value(), self.out);
            if let Some(language) = literal.language() {
                self.text(", \"@language\": ");
                write_string(language, self.out);
            } else {
                self.text(", \"@type\": ");
                self.iri(literal.datatype().as_str());
            }
            self.text(" }");
        }
    }

    /// Writes an IRI or a blank node's label as a string.
    fn identifier(&mut self, term: TermRef<'_>) {
        match term {
            TermRef::NamedNode(node) => self.iri(node.as_str()),
            blank => write_string(&blank.to_string(), self.out),
        }
    }

    fn iri(&mut self, iri: &str) {
        match abbreviate(iri) {
            Some((prefix, local)) if self.uses_prefixes && is_portable(&prefix) => {
                for part in ["\"", prefix.name, ":", local, "\""] {
                    self.text(part);
                }
            }
            _ => write_string(iri, self.out),
        }
    }

    fn key(&mut self, keyword: &str) {
        self.next_item();
        write_string(keyword, self.out);
        self.text(": ");
    }

    fn open(&mut self, bracket: &str) {
        self.text(bracket);
        self.indent += 1;
        self.follows_sibling = false;
    }

    /// Starts the line of an array's next item or an object's next member.
    fn next_item(&mut self) {
        self.text(if self.follows_sibling { ",\n" } else { "\n" });
        self.write_indent();
        self.follows_sibling = true;
    }

    fn close(&mut self, bracket: &str) {
        self.indent -= 1;
        if self.follows_sibling {
            self.text("\n");
            self.write_indent();
        }
        self.text(bracket);
        self.follows_sibling = true;
    }

    fn write_indent(&mut self) {
        self.out.resize(self.out.len() + 2 * self.indent, b' ');
    }

    fn text(&mut self, text: &str) {
        self.out.extend_from_slice(text.as_bytes());
    }
}

/// Whether every processor turns the bare JSON value back into this literal. Doubles never
/// qualify: processors round them differently.
fn is_native(literal: LiteralRef<'_>) -> bool {
    let text = literal.value();
    match literal.datatype() {
        xsd::BOOLEAN => matches!(text, "true" | "false"),
        xsd::INTEGER => text.parse::<i32>().is_ok_and(|number| number.to_string() == text),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::{FOOTER, encode, header};
    use crate::write::test_text::{parse, write};
    use crate::write::turtle;

    fn entries(trig: &str) -> serde_json::Value {
        let quads = parse(&(turtle::header() + trig));
        let document: serde_json::Value = serde_json::from_str(&(header() + &write(encode, &quads) + FOOTER)).unwrap();
        document["@graph"].clone()
    }

    #[test]
    fn lists_and_blank_nodes_are_nested_under_prefixed_keys() {
        assert_eq!(
            entries("<urn:g> { <urn:s> geojson:geometry [ a geojson:Polygon ; geojson:coordinates ((1 2.5E0)) ] }"),
            json!([{ "@id": "urn:g", "@graph": [{
                "@id": "urn:s",
                "geojson:geometry": {
                    "@type": "geojson:Polygon",
                    "geojson:coordinates": { "@list": [
                        { "@list": [1, { "@value": "2.5E0", "@type": "xsd:double" }] }
                    ] }
                }
            }] }])
        );
    }

    #[test]
    fn a_document_with_a_geo_uri_clears_the_context() {
        assert_eq!(
            entries("<urn:s> dcterms:spatial <geo:41,-8> ."),
            json!([{
                "@context": null,
                "@id": "urn:s",
                "http://purl.org/dc/terms/spatial": { "@id": "geo:41,-8" }
            }])
        );
    }
}
