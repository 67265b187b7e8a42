//! Comparing RDF, read by Oxigraph's parsers.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::vocab::xsd;
use oxigraph::model::{Literal, Quad, Term};

pub(crate) fn parse(text: &str, format: RdfFormat) -> Vec<Quad> {
    RdfParser::from_format(format).for_slice(text).map(|quad| quad.unwrap_or_else(|error| panic!("{error}"))).collect()
}

/// Sorted statements that are equal for isomorphic graphs. Graph names go, and doubles keep the 16 digits that other
/// processors do.
///
/// Blank nodes are named by colour refinement, which decides isomorphism where they form trees, as those of nested JSON
/// do. Oxigraph's and Sophia's own tests run out of memory, or give up, on a manifest's many look-alike nodes.
pub(crate) fn comparable(quads: Vec<Quad>) -> Vec<String> {
    let round = |term: Term| match &term {
        Term::Literal(literal) if [xsd::DOUBLE, xsd::FLOAT].contains(&literal.datatype()) => {
            let rounded =
                literal.value().parse::<f64>().map_or(literal.value().to_owned(), |number| format!("{number:.15e}"));
            Literal::new_typed_literal(rounded, literal.datatype()).to_string()
        }
        _ => term.to_string(),
    };
    let triples: BTreeSet<[String; 3]> = quads
        .into_iter()
        .map(|quad| [quad.subject.to_string(), quad.predicate.to_string(), round(quad.object)])
        .collect();
    let hasher = BuildHasherDefault::<DefaultHasher>::default();
    let mut colours: HashMap<&str, u64> =
        triples.iter().flatten().filter(|term| term.starts_with("_:")).map(|term| (term.as_str(), 0)).collect();
    let mut distinct = 0;
    while distinct < colours.values().collect::<HashSet<_>>().len() {
        distinct = colours.values().collect::<HashSet<_>>().len();
        let mut next = colours.clone();
        for triple in &triples {
            let seen = triple.each_ref().map(|term| colours.get(term.as_str()).ok_or(term));
            for (position, term) in triple.iter().enumerate() {
                if let Some(colour) = next.get_mut(term.as_str()) {
                    *colour = colour.wrapping_add(hasher.hash_one((position, seen)));
                }
            }
        }
        colours = next;
    }
    let name = |term: &String| colours.get(term.as_str()).map_or(term.clone(), |colour| format!("_:{colour:x}"));
    let mut lines: Vec<String> = triples.iter().map(|triple| triple.each_ref().map(name).join(" ")).collect();
    lines.sort();
    lines
}

pub(crate) fn graph(nquads: &str) -> Vec<String> {
    comparable(parse(nquads, RdfFormat::NQuads))
}

#[test]
fn the_comparison_sees_how_blank_nodes_are_linked_but_not_their_labels() {
    let chain =
        |last| graph(&format!("_:a <urn:p> _:b .\n_:b <urn:p> _:c .\n_:c <urn:p> _:d .\n{last} <urn:q> \"x\" .\n"));
    assert_ne!(chain("_:b"), chain("_:c"));
    assert_eq!(graph("_:a <urn:p> _:b .\n"), graph("_:y <urn:p> _:x .\n"));
}
