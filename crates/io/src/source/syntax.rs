//! Telling RDF files from JSON, and parting a dataset into its graphs.

use std::collections::BTreeMap;
use std::fmt::Write;

use oxrdf::{BlankNode, GraphName, NamedOrBlankNode, Term};
use oxrdfio::{RdfFormat, RdfParser};
use placegraph_iiif::pipeline::rdf_input::bounds;
use rustc_hash::FxHashMap;

/// The RDF syntax that a file's name or URL implies.
pub(super) fn by_name(name: &str) -> Option<RdfFormat> {
    let name = name.split(['?', '#']).next().filter(|_| name.contains("://")).unwrap_or(name).to_ascii_lowercase();
    match name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.')?.1 {
        "ttl" | "turtle" | "n3" => Some(RdfFormat::Turtle),
        "nt" | "ntriples" => Some(RdfFormat::NTriples),
        "nq" | "nquads" => Some(RdfFormat::NQuads),
        "trig" => Some(RdfFormat::TriG),
        "rdf" | "owl" => Some(RdfFormat::RdfXml),
        _ => None,
    }
}

/// The RDF syntax that a text starts like. TriG takes in Turtle, and N-Quads takes in N-Triples.
pub(super) fn by_content(head: &[u8]) -> Option<RdfFormat> {
    let head = &head[..head.len().min(4096)];
    let line = head
        .split(|&byte| byte == b'\n')
        .map(<[u8]>::trim_ascii)
        .find(|line| !line.is_empty() && !line.starts_with(b"#"))?;
    let starts = |words: &[&str]| {
        words.iter().any(|word| line.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes())))
    };
    if starts(&["@prefix", "@base", "prefix ", "base "]) {
        Some(RdfFormat::TriG)
    } else if starts(&["<http", "<urn:", "_:"]) {
        Some(if line.ends_with(b".") { RdfFormat::NQuads } else { RdfFormat::TriG })
    } else {
        (line.starts_with(b"<") && memchr::memmem::find(head, b":RDF").is_some()).then_some(RdfFormat::RdfXml)
    }
}

/// Each graph of a dataset as N-Quads, so that an export loads as the documents that it was made from.
///
/// None if there is one graph only, if graphs share a blank node, or if the text has an error or passes a limit.
pub(super) fn graphs(text: &str, format: RdfFormat) -> Option<Vec<String>> {
    if bounds::excess(text, format).is_some() || !has_named_graph(text, format) {
        return None;
    }
    let mut yielded = bounds::Yield::of(text);
    let mut graphs: BTreeMap<String, String> = BTreeMap::new();
    // Parsers name anonymous nodes at random, and the result must be the same each time.
    let mut blanks: FxHashMap<BlankNode, (GraphName, usize)> = FxHashMap::default();
    let mut counts: FxHashMap<GraphName, usize> = FxHashMap::default();
    for quad in RdfParser::from_format(format).for_slice(text) {
        let mut quad = quad.ok().filter(|quad| !quad.graph_name.is_blank_node())?;
        yielded.add(&quad).ok()?;
        let mut relabel = |node: &mut BlankNode| {
            let next = || {
                (
                    quad.graph_name.clone(),
                    *counts.entry(quad.graph_name.clone()).and_modify(|count| *count += 1).or_default(),
                )
            };
            let (home, number) = blanks.entry(node.clone()).or_insert_with(next);
            *node = BlankNode::new_unchecked(format!("b{number}"));
            (*home == quad.graph_name).then_some(())
        };
        if let NamedOrBlankNode::BlankNode(node) = &mut quad.subject {
            relabel(node)?;
        }
        if let Term::BlankNode(node) = &mut quad.object {
            relabel(node)?;
        }
        writeln!(graphs.entry(quad.graph_name.to_string()).or_default(), "{quad} .").ok()?;
    }
    (graphs.len() > 1).then(|| graphs.into_values().collect())
}

/// Turtle is read as TriG, and N-Triples as N-Quads. Neither needs to be copied to find that it is one graph.
fn has_named_graph(text: &str, format: RdfFormat) -> bool {
    let mut yielded = bounds::Yield::of(text);
    let quads = RdfParser::from_format(format).for_slice(text).map_while(Result::ok);
    quads.take_while(|quad| yielded.add(quad).is_ok()).any(|quad| !quad.graph_name.is_default_graph())
}
