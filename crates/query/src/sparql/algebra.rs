//! One walk over the SPARQL algebra, shared by every check and rewrite.

use oxigraph::model::NamedNodeRef;
use placegraph_jsonld::vocab;
use spargebra::algebra::{AggregateExpression, Expression, GraphPattern, OrderExpression};

/// A node of a query's algebra, which is the tree of patterns and expressions that the query is parsed into.
///
/// The references are mutable so that the same walk serves those who rewrite the tree and those who only read it.
pub(super) enum QueryPart<'a> {
    Pattern(&'a mut GraphPattern),
    Expression(&'a mut Expression),
}

/// An IRI as one would write it in a query: with a predeclared prefix if one fits, or else in angle brackets.
pub(super) fn short_name(iri: NamedNodeRef<'_>) -> String {
    vocab::prefixed_name(iri).unwrap_or_else(|| iri.to_string())
}

/// The whole of a query's `WHERE` clause, with its solution modifiers.
pub(super) fn root_pattern(query: &mut spargebra::Query) -> &mut GraphPattern {
    use spargebra::Query::{Ask, Construct, Describe, Select};
    let (Select { pattern, .. } | Construct { pattern, .. } | Describe { pattern, .. } | Ask { pattern, .. }) = query;
    pattern
}

/// The pattern with one row that binds nothing. An empty group would not do: within `GRAPH` it lists the graphs.
pub(super) fn one_empty_row() -> GraphPattern {
    GraphPattern::Values { variables: Vec::new(), bindings: vec![Vec::new()] }
}

impl<'a> QueryPart<'a> {
    /// The [`root_pattern`] of `query`.
    pub(super) fn root(query: &'a mut spargebra::Query) -> Self {
        Self::Pattern(root_pattern(query))
    }

    /// The same part for a shorter time, so that it can be passed on and then used again.
    pub(super) fn reborrow(&mut self) -> QueryPart<'_> {
        match self {
            Self::Pattern(pattern) => QueryPart::Pattern(pattern),
            Self::Expression(expression) => QueryPart::Expression(expression),
        }
    }

    /// Visits this part and all within it, outermost first. It does not enter a `SERVICE`, whose pattern is for
    /// another endpoint to evaluate.
    pub(super) fn visit(self, mut visit: impl FnMut(QueryPart<'_>)) {
        let mut pending = vec![self];
        while let Some(mut part) = pending.pop() {
            visit(part.reborrow());
            if !matches!(part, Self::Pattern(GraphPattern::Service { .. })) {
                pending.extend(part.children().into_iter().rev());
            }
        }
    }

    /// Whether any part that [`Self::visit`] reaches passes `test`.
    pub(super) fn any(self, test: impl Fn(QueryPart<'_>) -> bool) -> bool {
        let mut found = false;
        self.visit(|part| found = found || test(part));
        found
    }

    /// The parts directly inside this one, even if this is a `SERVICE`.
    pub(super) fn children(self) -> Vec<Self> {
        match self {
            Self::Pattern(pattern) => Self::in_pattern(pattern),
            Self::Expression(expression) => Self::in_expression(expression),
        }
    }

    fn in_pattern(pattern: &'a mut GraphPattern) -> Vec<Self> {
        use GraphPattern as P;
        match pattern {
            P::Bgp { .. } | P::Path { .. } | P::Values { .. } => Vec::new(),
            P::Join { left, right }
            | P::Lateral { left, right }
            | P::Union { left, right }
            | P::Minus { left, right } => vec![Self::Pattern(left), Self::Pattern(right)],
            P::LeftJoin { left, right, expression } => [Self::Pattern(left), Self::Pattern(right)]
                .into_iter()
                .chain(expression.as_mut().map(Self::Expression))
                .collect(),
            P::Filter { inner, expr: expression } | P::Extend { inner, expression, .. } => {
                vec![Self::Pattern(inner), Self::Expression(expression)]
            }
            P::Graph { inner, .. }
            | P::Project { inner, .. }
            | P::Distinct { inner }
            | P::Reduced { inner }
            | P::Slice { inner, .. }
            | P::Service { inner, .. } => vec![Self::Pattern(inner)],
            P::OrderBy { inner, expression } => expression
                .iter_mut()
                .map(|(OrderExpression::Asc(key) | OrderExpression::Desc(key))| key)
                .map(Self::Expression)
                .chain([Self::Pattern(inner)])
                .collect(),
            P::Group { inner, aggregates, .. } => aggregates
                .iter_mut()
                .filter_map(|(_, aggregate)| match aggregate {
                    AggregateExpression::FunctionCall { expr, .. } => Some(Self::Expression(expr)),
                    AggregateExpression::CountSolutions { .. } => None,
                })
                .chain([Self::Pattern(inner)])
                .collect(),
        }
    }

    fn in_expression(expression: &'a mut Expression) -> Vec<Self> {
        use Expression as E;
        let operands: Vec<&mut Expression> = match expression {
            E::Exists(pattern) => return vec![Self::Pattern(pattern)],
            E::NamedNode(_) | E::Literal(_) | E::Variable(_) | E::Bound(_) => Vec::new(),
            E::UnaryPlus(a) | E::UnaryMinus(a) | E::Not(a) => vec![a],
            E::Or(a, b)
            | E::And(a, b)
            | E::Equal(a, b)
            | E::SameTerm(a, b)
            | E::Greater(a, b)
            | E::GreaterOrEqual(a, b)
            | E::Less(a, b)
            | E::LessOrEqual(a, b)
            | E::Add(a, b)
            | E::Subtract(a, b)
            | E::Multiply(a, b)
            | E::Divide(a, b) => vec![a, b],
            E::If(a, b, c) => vec![a, b, c],
            E::In(a, list) => list.iter_mut().chain([&mut **a]).collect(),
            E::Coalesce(list) | E::FunctionCall(_, list) => list.iter_mut().collect(),
        };
        operands.into_iter().map(Self::Expression).collect()
    }
}
