//! Whether two expanded documents state the same, in time that grows only with their size.
//!
//! A blank node is known by a hash of the statements around it, two steps deep. So any value that is lost, added or
//! changed is seen, and only a change of links between nodes that look alike that far could pass.

use std::hash::{DefaultHasher, Hash, Hasher};

use bumpalo::Bump;
use oxrdf::{GraphNameRef, QuadRef, TermRef};
use placegraph_text::quoting::Quoted;
use rustc_hash::FxHashMap;

use crate::expanded::Item;
use crate::rdf::{DatasetBuilder, RdfDirection};

const STEPS: usize = 2;

/// What would become of `before` if it were written as `after`, in words; none if it would be the same.
pub fn difference<'a>(bump: &'a Bump, before: &[Item<'a>], after: &[Item<'a>]) -> Option<String> {
    let [before, after] = [before, after].map(|nodes| {
        let mut dataset = DatasetBuilder::new(bump, "", None, 0);
        dataset.direction = Some(RdfDirection::I18nDatatype);
        dataset.add_document(nodes);
        dataset.into_quads()
    });
    if fingerprint(&before) == fingerprint(&after) {
        return None;
    }
    let lost = surplus(&before, &after).map(|quad| ("lose", quad));
    Some(match lost.or_else(|| Some(("gain", surplus(&after, &before)?))) {
        Some((verb, QuadRef { predicate, object, .. })) => match object {
            TermRef::Literal(literal) => {
                format!("it would {verb} the value {} of {predicate}", Quoted(literal.value()))
            }
            TermRef::NamedNode(node) => format!("it would {verb} the value {node} of {predicate}"),
            _ => format!("it would {verb} a value of {predicate}"),
        },
        None => "its nodes would be linked differently".to_owned(),
    })
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// The hash of a quad without its blank nodes, and their labels.
fn parts<'a>(quad: &QuadRef<'a>) -> (u64, [Option<&'a str>; 3]) {
    let graph = match quad.graph_name {
        GraphNameRef::NamedNode(name) => Some(name.into()),
        GraphNameRef::BlankNode(name) => Some(name.into()),
        GraphNameRef::DefaultGraph => None,
    };
    let terms: [Option<TermRef<'a>>; 3] = [Some(quad.subject.into()), Some(quad.object), graph];
    let labels = terms.map(|term| if let Some(TermRef::BlankNode(node)) = term { Some(node.as_str()) } else { None });
    (hash((quad.predicate, terms.map(|term| term.map(|term| (!term.is_blank_node()).then_some(term))))), labels)
}

fn fingerprint(quads: &[QuadRef<'_>]) -> u64 {
    // Blank nodes are numbered from 1, and 0 stands for any other term.
    let mut numbers = FxHashMap::default();
    let mut number = |label| {
        let next = numbers.len() + 1;
        *numbers.entry(label).or_insert(next)
    };
    let quads = quads.iter().map(parts).map(|(rest, labels)| (rest, labels.map(|label| label.map_or(0, &mut number))));
    let quads = Vec::from_iter(quads);
    let mut looks = vec![0_u64; numbers.len() + 1];
    for _ in 0..STEPS {
        let mut next = vec![0_u64; looks.len()];
        for (rest, nodes) in &quads {
            let statement = hash((rest, nodes.map(|node| looks[node])));
            for (position, &node) in (0..).zip(nodes).filter(|(_, node)| **node > 0) {
                next[node] = next[node].wrapping_add(statement.rotate_left(21 * position));
            }
        }
        looks = next;
    }
    quads.iter().fold(0, |sum, (rest, nodes)| sum.wrapping_add(hash((rest, nodes.map(|node| looks[node])))))
}

/// A quad of which `these` have more than `those`, blank nodes aside.
fn surplus<'a>(these: &[QuadRef<'a>], those: &[QuadRef<'a>]) -> Option<QuadRef<'a>> {
    let mut counts = FxHashMap::<u64, isize>::default();
    those.iter().for_each(|quad| *counts.entry(parts(quad).0).or_default() += 1);
    these.iter().copied().find(|quad| {
        let count = counts.entry(parts(quad).0).or_default();
        *count -= 1;
        *count < 0
    })
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use crate::built_in::BuiltInContexts;
    use crate::{Arena, ExpansionOptions, Processor, expand, json};

    fn difference(before: &str, after: &str) -> Option<String> {
        let (processor, arena) = (Processor::new(Arc::new(BuiltInContexts::default())), Arena::default());
        let roots = [before, after].map(|text| json::parse(text, &arena.bump).unwrap().root);
        let nodes = roots
            .each_ref()
            .map(|root| expand(&processor, &arena, root, ExpansionOptions::default(), &mut ()).unwrap());
        super::difference(&arena.bump, nodes[0], nodes[1])
    }

    #[test]
    fn labels_and_nesting_do_not_matter_but_values_and_the_order_of_lists_do() {
        let nested = r#"{"urn:p": {"urn:q": {"@list": [1, 2, 3]}}}"#;
        let flat = r#"[{"@id": "_:x", "urn:q": {"@list": [1, 2, 3]}}, {"urn:p": {"@id": "_:x"}}]"#;
        assert_eq!(difference(nested, flat), None);
        assert_eq!(difference(nested, &flat.replace("2, 3", "3, 2")).unwrap(), "its nodes would be linked differently");
        assert!(difference(nested, &flat.replace('3', "4")).unwrap().starts_with("it would lose the value"));
        assert!(difference(nested, &flat.replace(r#""urn:p""#, r#""urn:r": 1, "urn:p""#)).unwrap().contains("gain"));
    }
}
