//! From some words to the documents whose places may have them in their descriptions.
//!
//! A description is made of the literals under a resource's `metadata` and summary. So this finds the literals that have
//! the words, climbs from each to the resource above it, and takes every graph in which that resource has a place.

use oxigraph::model::vocab::rdf;
use oxigraph::model::{NamedNodeRef, Term};
use placegraph_jsonld::vocab;
use placegraph_query::graph::WordSearch;
use rusqlite::Result;
use rustc_hash::FxHashSet;

use super::dictionary::{FIRST_GEOMETRY, FIRST_LITERAL};
use super::reader::GraphReader;
use super::scan::TripleCopies;
use crate::words;

/// Beyond this many quads, the words are taken to be too common for the index to help.
const MOST_QUADS: usize = 200_000;

/// The names of the graphs that may have a place whose descriptions meet `search`. None if any graph may.
pub(crate) fn graphs_that_may_mention(reader: GraphReader<'_>, search: &WordSearch) -> Result<Option<Vec<String>>> {
    let Some(mut pending) = words::search(reader.db, search, FIRST_LITERAL..FIRST_GEOMETRY)? else { return Ok(None) };
    let numbers = |iris: &[&str]| -> Result<Vec<i64>> {
        iris.iter().filter_map(|iri| reader.number(NamedNodeRef::new_unchecked(iri).into()).transpose()).collect()
    };
    let links = numbers(&[rdf::FIRST.as_str(), rdf::REST.as_str(), rdf::VALUE.as_str()])?;
    let describing = numbers(&[&vocab::METADATA[..], &vocab::SUMMARY[..]].concat())?;

    let mut seen = FxHashSet::default();
    let mut resources = FxHashSet::default();
    let mut graphs = FxHashSet::default();
    let mut quads_read = 0;
    while let Some(node) = pending.pop() {
        for quad in reader.scan([None, None, Some(node), None], TripleCopies::All) {
            let [subject, predicate, _, graph] = quad?;
            if describing.contains(&predicate) {
                resources.insert(subject);
                graphs.insert(graph);
            } else if links.contains(&predicate) && seen.insert(subject) {
                pending.push(subject);
            }
            quads_read += 1;
            if quads_read > MOST_QUADS {
                return Ok(None);
            }
        }
    }
    // A place in another document names its resource, its Canvas and its Manifest.
    for resource in resources {
        for pattern in [[Some(resource), None, None, None], [None, None, Some(resource), None]] {
            for quad in reader.scan(pattern, TripleCopies::All) {
                let [.., graph] = quad?;
                graphs.insert(graph);
            }
        }
    }
    let mut names = Vec::new();
    for graph in graphs {
        if let Term::NamedNode(name) = reader.term(graph)? {
            names.push(name.into_string());
        }
    }
    Ok(Some(names))
}
