//! What a query says, collected from all its levels. Scope is ignored: a hint need not be a proof.

use std::collections::{HashMap, HashSet};

use oxigraph::model::{Literal, NamedNode, NamedNodeRef, Variable};
use placegraph_jsonld::vocab::GEOF;
use spargebra::algebra::{Expression, Function, GraphPattern, PropertyPathExpression};
use spargebra::term::{GroundTerm, NamedNodePattern, TermPattern};

use crate::sparql::Query;
use crate::sparql::algebra::QueryPart;

/// The argument of a function, one side of a comparison, or the object of a triple, in as much detail as hints need.
#[derive(Clone)]
pub(super) enum Operand {
    Variable(Variable),
    Literal(Literal),
    /// The result of a function that always gives a plain string, and the text that it is known to begin with.
    Text(Option<String>),
    Other,
}

impl From<&Expression> for Operand {
    fn from(expression: &Expression) -> Self {
        match expression {
            Expression::Variable(variable) => Self::Variable(variable.clone()),
            Expression::Literal(literal) => Self::Literal(literal.clone()),
            Expression::FunctionCall(Function::Concat | Function::Str, parts) => Self::Text(match parts.first() {
                Some(Expression::Literal(start)) => Some(start.value().to_owned()),
                _ => None,
            }),
            _ => Self::Other,
        }
    }
}

impl From<&TermPattern> for Operand {
    fn from(term: &TermPattern) -> Self {
        match term {
            TermPattern::Variable(variable) => Self::Variable(variable.clone()),
            TermPattern::Literal(literal) => Self::Literal(literal.clone()),
            _ => Self::Other,
        }
    }
}

/// The object of a triple or of a path, and the property that leads to it. For a path that is its last step.
pub(super) struct PropertyObject {
    pub property: NamedNode,
    pub operand: Operand,
}

/// One argument of a call of a `geof:` function.
pub(super) struct FunctionArgument {
    /// Counted from 0.
    pub position: usize,
    pub operand: Operand,
}

/// The terms of a query, sorted by how they are used. Each list is in the order in which the algebra is walked.
#[derive(Default)]
pub(super) struct QueryUsage {
    /// The IRIs in triples, paths, tables and expressions, with the datatypes of literals but not the names of
    /// functions.
    pub iris: Vec<NamedNode>,
    pub properties: Vec<NamedNode>,
    pub literals: Vec<Literal>,
    pub objects: Vec<PropertyObject>,
    pub arguments: Vec<FunctionArgument>,
    /// The literals that are given to `geof:getSRID`, which need not be readable as geometries.
    pub asked_for_system: Vec<Literal>,
    /// The reference systems that `geof:transform` is asked for.
    pub target_systems: Vec<String>,
    /// The two sides of each `=`, `<`, `<=`, `>` and `>=`. Each comparison is listed both ways round.
    pub comparisons: Vec<(Operand, Operand)>,
    /// What `BIND` and `VALUES` give to each variable.
    assigned: HashMap<Variable, Vec<Operand>>,
    /// The variables that get a value anywhere in the query.
    pub bound: HashSet<Variable>,
    /// The variables that any `SELECT` lists.
    pub selected: Vec<Variable>,
}

impl QueryUsage {
    /// Collects what `query` says. This needs a deep stack, since copying the algebra recurses as deeply as it nests.
    pub(super) fn of(query: &Query) -> Self {
        let mut usage = Self::default();
        let mut algebra = query.algebra().clone();
        let mut pending = vec![QueryPart::root(&mut algebra)];
        while let Some(part) = pending.pop() {
            match &part {
                QueryPart::Pattern(pattern) => usage.note_pattern(pattern),
                QueryPart::Expression(expression) => usage.note_expression(expression),
            }
            pending.extend(part.children().into_iter().rev());
        }
        usage
    }

    /// The operand itself and, if it is a variable, each value that is assigned to it.
    pub(super) fn values<'u>(&'u self, operand: &'u Operand) -> impl Iterator<Item = &'u Operand> {
        let assigned = if let Operand::Variable(variable) = operand { self.assigned.get(variable) } else { None };
        std::iter::once(operand).chain(assigned.into_iter().flatten())
    }

    /// Whether `variable` is the object of `property` anywhere in the query.
    pub(super) fn is_object_of(&self, variable: &Variable, property: NamedNodeRef<'_>) -> bool {
        self.objects.iter().any(|object| {
            matches!(&object.operand, Operand::Variable(found) if found == variable) && object.property == property
        })
    }

    fn note_pattern(&mut self, pattern: &GraphPattern) {
        match pattern {
            GraphPattern::Bgp { patterns } => {
                for triple in patterns {
                    self.note_term(&triple.subject);
                    self.note_term(&triple.object);
                    match &triple.predicate {
                        NamedNodePattern::NamedNode(property) => self.note_property(property, Some(&triple.object)),
                        NamedNodePattern::Variable(variable) => self.note_bound(variable),
                    }
                }
            }
            GraphPattern::Path { subject, path, object } => {
                self.note_term(subject);
                self.note_term(object);
                self.note_path(path, Some(object));
            }
            GraphPattern::Graph { name: NamedNodePattern::Variable(variable), .. } => self.note_bound(variable),
            GraphPattern::Extend { variable, expression, .. } => self.note_assignment(variable, expression.into()),
            GraphPattern::Project { variables, .. } => self.selected.extend(variables.iter().cloned()),
            GraphPattern::Group { aggregates, .. } => {
                self.bound.extend(aggregates.iter().map(|(variable, _)| variable.clone()));
            }
            GraphPattern::Values { variables, bindings } => {
                self.bound.extend(variables.iter().cloned());
                for (variable, value) in bindings.iter().flat_map(|row| variables.iter().zip(row)) {
                    match value {
                        Some(GroundTerm::NamedNode(iri)) => self.iris.push(iri.clone()),
                        Some(GroundTerm::Literal(literal)) => {
                            self.note_literal(literal);
                            self.note_assignment(variable, Operand::Literal(literal.clone()));
                        }
                        None => {}
                    }
                }
            }
            _ => {}
        }
    }

    fn note_expression(&mut self, expression: &Expression) {
        use Expression as E;
        match expression {
            E::NamedNode(iri) => self.iris.push(iri.clone()),
            E::Literal(literal) => self.note_literal(literal),
            E::FunctionCall(Function::Custom(name), arguments) => {
                if let Some(local_name) = name.as_str().strip_prefix(GEOF) {
                    self.note_call(local_name, arguments);
                }
            }
            E::Equal(a, b) | E::Less(a, b) | E::LessOrEqual(a, b) | E::Greater(a, b) | E::GreaterOrEqual(a, b) => {
                let left = Operand::from(&**a);
                let right = Operand::from(&**b);
                self.comparisons.extend([(left.clone(), right.clone()), (right, left)]);
            }
            _ => {}
        }
    }

    /// Notes a call of the `geof:` function with this local name.
    fn note_call(&mut self, name: &str, arguments: &[Expression]) {
        for (position, argument) in arguments.iter().enumerate() {
            self.arguments.push(FunctionArgument { position, operand: argument.into() });
        }
        match (name, arguments) {
            ("getSRID", [Expression::Literal(literal)]) => self.asked_for_system.push(literal.clone()),
            ("transform", [_, Expression::NamedNode(system)]) => self.target_systems.push(system.as_str().to_owned()),
            ("transform", [_, Expression::Literal(system)]) => self.target_systems.push(system.value().to_owned()),
            _ => {}
        }
    }

    /// Notes the properties of a path. `object` is given if the path is sure to end there.
    fn note_path(&mut self, path: &PropertyPathExpression, object: Option<&TermPattern>) {
        use PropertyPathExpression as P;
        match path {
            P::NamedNode(property) => self.note_property(property, object),
            P::Sequence(first, last) => {
                self.note_path(first, None);
                self.note_path(last, object);
            }
            P::Alternative(left, right) => {
                self.note_path(left, None);
                self.note_path(right, None);
            }
            P::Reverse(path) | P::ZeroOrMore(path) | P::OneOrMore(path) | P::ZeroOrOne(path) => {
                self.note_path(path, None);
            }
            P::NegatedPropertySet(properties) => self.iris.extend(properties.iter().cloned()),
        }
    }

    fn note_property(&mut self, property: &NamedNode, object: Option<&TermPattern>) {
        self.iris.push(property.clone());
        self.properties.push(property.clone());
        if let Some(object) = object {
            self.objects.push(PropertyObject { property: property.clone(), operand: object.into() });
        }
    }

    /// Notes the subject or the object of a triple or path.
    fn note_term(&mut self, term: &TermPattern) {
        match term {
            TermPattern::NamedNode(iri) => self.iris.push(iri.clone()),
            TermPattern::Literal(literal) => self.note_literal(literal),
            TermPattern::Variable(variable) => self.note_bound(variable),
            TermPattern::BlankNode(_) => {}
        }
    }

    fn note_bound(&mut self, variable: &Variable) {
        self.bound.insert(variable.clone());
    }

    fn note_literal(&mut self, literal: &Literal) {
        self.iris.push(literal.datatype().into_owned());
        self.literals.push(literal.clone());
    }

    fn note_assignment(&mut self, variable: &Variable, value: Operand) {
        self.note_bound(variable);
        self.assigned.entry(variable.clone()).or_default().push(value);
    }
}
