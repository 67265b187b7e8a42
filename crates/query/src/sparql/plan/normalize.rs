//! Bringing a query into the form that the planner works on.

use std::mem::take;

use oxigraph::model::Variable;
use spargebra::algebra::{AggregateExpression, GraphPattern};
use spargebra::term::{NamedNodePattern, TermPattern};

use super::planner::Planner;
use super::variables::possible;
use crate::sparql::algebra::Part;

/// Names blank nodes, and moves each `GRAPH` down to the triples as Oxigraph would.
pub(super) fn normalize(pattern: &mut GraphPattern, planner: &mut Planner<'_>) {
    in_graph(Part::Pattern(pattern), None, planner);
    Part::Pattern(pattern).visit(|part| {
        if let Part::Pattern(GraphPattern::Group { inner, aggregates, .. }) = part
            && aggregates.iter().any(|(_, a)| *a == AggregateExpression::CountSolutions { distinct: true })
        {
            // COUNT(DISTINCT *) must not tell rows apart by the planner's own variables.
            let variables = possible(inner).into_iter().collect();
            **inner = GraphPattern::Project { inner: take(inner), variables };
        }
    });
}

fn in_graph(mut part: Part<'_>, graph: Option<&NamedNodePattern>, planner: &mut Planner<'_>) {
    let mut graph = graph.cloned();
    if let Part::Pattern(pattern) = &mut part {
        while let GraphPattern::Graph { name, inner } = &mut **pattern {
            graph = Some(name.clone());
            **pattern = take(&mut **inner);
        }
        let is_leaf = name_blank_nodes(pattern);
        match (&**pattern, &graph) {
            (GraphPattern::Service { .. }, _) => return,
            (_, Some(name)) if is_leaf => {
                **pattern = GraphPattern::Graph { name: name.clone(), inner: Box::new(take(&mut **pattern)) };
                return;
            }
            (GraphPattern::Project { variables, .. }, Some(NamedNodePattern::Variable(name)))
                if !variables.contains(name) =>
            {
                graph = Some(planner.new_variable().into());
            }
            _ => {}
        }
    }
    part.children().into_iter().for_each(|child| in_graph(child, graph.as_ref(), planner));
}

/// Tells whether the pattern is one that reads triples.
fn name_blank_nodes(pattern: &mut GraphPattern) -> bool {
    let name = |term: &mut TermPattern| {
        if let TermPattern::BlankNode(node) = term {
            *term = Variable::new_unchecked(node.to_string()).into();
        }
    };
    match pattern {
        GraphPattern::Bgp { patterns } => {
            patterns.iter_mut().flat_map(|triple| [&mut triple.subject, &mut triple.object]).for_each(name);
        }
        GraphPattern::Path { subject, object, .. } => [subject, object].into_iter().for_each(name),
        _ => return false,
    }
    true
}
