//! Telling RDF files from JSON, and parting an RDF dataset into its graphs.

use std::collections::BTreeMap;
use std::fmt::Write;

use oxrdf::{BlankNode, GraphName, NamedOrBlankNode, Term};
use oxrdfio::{RdfFormat, RdfParser};
use placegraph_iiif::pipeline::rdf_input::bounds;
use rustc_hash::FxHashMap;

/// How much of a text is looked at to tell its syntax.
const HEAD_BYTES: usize = 4096;

/// The RDF syntax that a file's name or URL implies.
pub(super) fn by_name(name: &str) -> Option<RdfFormat> {
    let is_url = name.contains("://");
    let path = match name.split_once(['?', '#']) {
        Some((before_query, _)) if is_url => before_query,
        _ => name,
    };
    let path = path.to_ascii_lowercase();
    let (_, extension) = path.strip_suffix(".gz").unwrap_or(&path).rsplit_once('.')?;
    match extension {
        "ttl" | "turtle" | "n3" => Some(RdfFormat::Turtle),
        "nt" | "ntriples" => Some(RdfFormat::NTriples),
        "nq" | "nquads" => Some(RdfFormat::NQuads),
        "trig" => Some(RdfFormat::TriG),
        "rdf" | "owl" => Some(RdfFormat::RdfXml),
        _ => None,
    }
}

/// The RDF syntax that a text starts like, judged by its first line that is neither blank nor a comment.
///
/// Turtle is given as TriG and N-Triples as N-Quads, which include them.
pub(super) fn by_content(head: &[u8]) -> Option<RdfFormat> {
    let head = &head[..head.len().min(HEAD_BYTES)];
    // This spares a search for the end of the first line, which in JSON is often the only one.
    if head.starts_with(b"{") {
        return None;
    }
    let mut lines = head.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    let line = lines.find(|line| !line.is_empty() && !line.starts_with(b"#"))?;
    if starts_with_any(line, &["@prefix", "@base", "prefix ", "base "]) {
        Some(RdfFormat::TriG)
    } else if starts_with_any(line, &["<http", "<urn:", "_:"]) {
        Some(if line.ends_with(b".") { RdfFormat::NQuads } else { RdfFormat::TriG })
    } else if line.starts_with(b"<") && memchr::memmem::find(head, b":RDF").is_some() {
        Some(RdfFormat::RdfXml)
    } else {
        None
    }
}

/// Whether a line starts with one of these words, in any case.
fn starts_with_any(line: &[u8], words: &[&str]) -> bool {
    words.iter().any(|word| line.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes())))
}

/// Each graph of a dataset as N-Quads, so that an export loads as the documents that it was made from.
///
/// None if the dataset must stay whole: it has one graph only, a graph is named by a blank node, graphs share a blank
/// node, or the text has an error or passes a limit.
pub(super) fn graphs(text: &str, format: RdfFormat) -> Option<Vec<String>> {
    if bounds::excess(text, format).is_some() || !has_named_graph(text, format) {
        return None;
    }
    let mut yielded = bounds::Yield::of(text);
    let mut labels = BlankNodeLabels::default();
    let mut graphs: BTreeMap<String, String> = BTreeMap::new();
    for quad in RdfParser::from_format(format).for_slice(text) {
        let mut quad = quad.ok().filter(|quad| !quad.graph_name.is_blank_node())?;
        yielded.add(&quad).ok()?;
        if let NamedOrBlankNode::BlankNode(node) = &mut quad.subject {
            *node = labels.relabelled(node, &quad.graph_name)?;
        }
        if let Term::BlankNode(node) = &mut quad.object {
            *node = labels.relabelled(node, &quad.graph_name)?;
        }
        writeln!(graphs.entry(quad.graph_name.to_string()).or_default(), "{quad} .").ok()?;
    }
    (graphs.len() > 1).then(|| graphs.into_values().collect())
}

/// A first look that copies nothing. It spares the work for Turtle and N-Triples, which [`by_content`] takes for
/// datasets.
fn has_named_graph(text: &str, format: RdfFormat) -> bool {
    let mut yielded = bounds::Yield::of(text);
    let quads = RdfParser::from_format(format).for_slice(text).map_while(Result::ok);
    quads.take_while(|quad| yielded.add(quad).is_ok()).any(|quad| !quad.graph_name.is_default_graph())
}

/// Numbers the blank nodes of each graph from 0. Parsers name anonymous nodes at random, and the documents must be the
/// same each time.
#[derive(Default)]
struct BlankNodeLabels {
    /// For each node, the graph that it was first met in, and its number there.
    numbered: FxHashMap<BlankNode, (GraphName, usize)>,
    /// The highest number that each graph has given.
    last_numbers: FxHashMap<GraphName, usize>,
}

impl BlankNodeLabels {
    /// The node with its stable label. None if another graph has the node too.
    fn relabelled(&mut self, node: &BlankNode, graph: &GraphName) -> Option<BlankNode> {
        let (first_graph, number) = self.numbered.entry(node.clone()).or_insert_with(|| {
            let number = self.last_numbers.entry(graph.clone()).and_modify(|last| *last += 1).or_default();
            (graph.clone(), *number)
        });
        (first_graph == graph).then(|| BlankNode::new_unchecked(format!("b{number}")))
    }
}
