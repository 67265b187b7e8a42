//! Bringing a query into the form that the planner works on.

use std::mem::take;

use oxigraph::model::Variable;
use spargebra::algebra::{AggregateExpression, GraphPattern};
use spargebra::term::{NamedNodePattern, TermPattern};

use super::planner::Planner;
use super::variables::possible;
use crate::sparql::algebra::QueryPart;

/// Makes a variable of each blank node, and moves each `GRAPH` down to the triples as Oxigraph would. Triples can then
/// be moved apart without changing their meaning.
pub(super) fn normalize(pattern: &mut GraphPattern, planner: &mut Planner<'_>) {
    normalize_in_graph(QueryPart::Pattern(pattern), None, planner);
    QueryPart::Pattern(pattern).visit(|part| {
        let count_distinct_rows = AggregateExpression::CountSolutions { distinct: true };
        if let QueryPart::Pattern(GraphPattern::Group { inner, aggregates, .. }) = part
            && aggregates.iter().any(|(_, aggregate)| *aggregate == count_distinct_rows)
        {
            // COUNT(DISTINCT *) must not tell rows apart by the variables that the planner will add.
            let variables = possible(inner).into_iter().collect();
            **inner = GraphPattern::Project { inner: take(inner), variables };
        }
    });
}

/// Normalizes `part` and all within it. `graph` is the name in the innermost `GRAPH` that encloses `part`.
fn normalize_in_graph(mut part: QueryPart<'_>, graph: Option<&NamedNodePattern>, planner: &mut Planner<'_>) {
    let mut graph = graph.cloned();
    if let QueryPart::Pattern(pattern) = &mut part {
        while let GraphPattern::Graph { name, inner } = &mut **pattern {
            graph = Some(name.clone());
            **pattern = take(&mut **inner);
        }
        name_blank_nodes(pattern);
        match (&**pattern, &graph) {
            (GraphPattern::Service { .. }, _) => return,
            (GraphPattern::Bgp { .. } | GraphPattern::Path { .. }, Some(name)) => {
                **pattern = GraphPattern::Graph { name: name.clone(), inner: Box::new(take(&mut **pattern)) };
                return;
            }
            // A subquery that does not select the graph's variable cannot see it, so it gets a variable of its own.
            (GraphPattern::Project { variables, .. }, Some(NamedNodePattern::Variable(name)))
                if !variables.contains(name) =>
            {
                graph = Some(planner.new_variable().into());
            }
            _ => {}
        }
    }
    for child in part.children() {
        normalize_in_graph(child, graph.as_ref(), planner);
    }
}

/// Makes a variable of each blank node in the triples or the path that `pattern` is.
fn name_blank_nodes(pattern: &mut GraphPattern) {
    match pattern {
        GraphPattern::Bgp { patterns } => {
            for triple in patterns {
                name_blank_node(&mut triple.subject);
                name_blank_node(&mut triple.object);
            }
        }
        GraphPattern::Path { subject, object, .. } => {
            name_blank_node(subject);
            name_blank_node(object);
        }
        _ => {}
    }
}

/// The variable is named `_:label`, which no query can spell.
fn name_blank_node(term: &mut TermPattern) {
    if let TermPattern::BlankNode(node) = term {
        *term = Variable::new_unchecked(node.to_string()).into();
    }
}
