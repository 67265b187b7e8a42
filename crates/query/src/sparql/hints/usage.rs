//! What a query says, collected from all its levels. Scope is ignored: a hint need not be a proof.

use std::collections::{HashMap, HashSet};

use oxigraph::model::{Literal, NamedNode, Variable};
use placegraph_jsonld::vocab::GEOF;
use spargebra::algebra::{Expression, Function, GraphPattern, PropertyPathExpression};
use spargebra::term::{GroundTerm, NamedNodePattern, TermPattern};

use crate::sparql::Query;
use crate::sparql::algebra::Part;

/// An operand, as far as hints care.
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

#[derive(Default)]
pub(super) struct Usage {
    /// All but the names of functions.
    pub iris: Vec<NamedNode>,
    pub properties: Vec<NamedNode>,
    pub literals: Vec<Literal>,
    /// Properties with their objects. Of a path, its last step.
    pub objects: Vec<(NamedNode, Operand)>,
    /// The arguments of `geof:` functions, each with its position.
    pub arguments: Vec<(usize, Operand)>,
    /// What `geof:getSRID` is given, which need not be readable.
    pub asked_for_system: Vec<Literal>,
    /// What `geof:transform` is asked for.
    pub systems: Vec<String>,
    /// Both ways round.
    pub comparisons: Vec<(Operand, Operand)>,
    /// From `BIND` and `VALUES`.
    assigned: HashMap<Variable, Vec<Operand>>,
    pub bound: HashSet<Variable>,
}

impl Usage {
    /// Recurses as deeply as the query nests.
    pub(super) fn of(query: &Query) -> Self {
        let (mut usage, mut algebra) = (Self::default(), query.algebra().clone());
        let mut pending = vec![Part::root(&mut algebra)];
        while let Some(part) = pending.pop() {
            match &part {
                Part::Pattern(pattern) => usage.pattern(pattern),
                Part::Expression(expression) => usage.expression(expression),
            }
            pending.extend(part.children().into_iter().rev());
        }
        usage
    }

    /// The operand, and what it is assigned if it is a variable.
    pub(super) fn values<'u>(&'u self, operand: &'u Operand) -> impl Iterator<Item = &'u Operand> {
        let assigned = if let Operand::Variable(variable) = operand { self.assigned.get(variable) } else { None };
        std::iter::once(operand).chain(assigned.into_iter().flatten())
    }

    /// The properties of which the variable is an object.
    pub(crate) fn properties_to<'u>(&'u self, variable: &'u Variable) -> impl Iterator<Item = &'u NamedNode> {
        let objects = self.objects.iter();
        objects.filter(move |(_, object)| matches!(object, Operand::Variable(it) if it == variable)).map(|(by, _)| by)
    }

    fn pattern(&mut self, pattern: &GraphPattern) {
        match pattern {
            GraphPattern::Bgp { patterns } => {
                for triple in patterns {
                    self.terms([&triple.subject, &triple.object]);
                    self.variable_name(&triple.predicate);
                    if let NamedNodePattern::NamedNode(property) = &triple.predicate {
                        self.property(property, Some(&triple.object));
                    }
                }
            }
            GraphPattern::Path { subject, path, object } => {
                self.terms([subject, object]);
                self.path(path, Some(object));
            }
            GraphPattern::Graph { name, .. } => self.variable_name(name),
            GraphPattern::Extend { variable, expression, .. } => self.assign(variable, expression.into()),
            GraphPattern::Group { aggregates, .. } => self.bound.extend(aggregates.iter().map(|(to, _)| to.clone())),
            GraphPattern::Values { variables, bindings } => {
                self.bound.extend(variables.iter().cloned());
                for (variable, value) in bindings.iter().flat_map(|row| variables.iter().zip(row)) {
                    match value {
                        Some(GroundTerm::NamedNode(iri)) => self.iris.push(iri.clone()),
                        Some(GroundTerm::Literal(literal)) => {
                            self.literal(literal);
                            self.assign(variable, Operand::Literal(literal.clone()));
                        }
                        None => {}
                    }
                }
            }
            _ => {}
        }
    }

    fn expression(&mut self, expression: &Expression) {
        use Expression as E;
        match expression {
            E::NamedNode(iri) => self.iris.push(iri.clone()),
            E::Literal(literal) => self.literal(literal),
            E::FunctionCall(Function::Custom(name), arguments) if name.as_str().starts_with(GEOF) => {
                self.arguments.extend(arguments.iter().map(Operand::from).enumerate());
                match (&name.as_str()[GEOF.len()..], &arguments[..]) {
                    ("getSRID", [E::Literal(literal)]) => self.asked_for_system.push(literal.clone()),
                    ("transform", [_, E::NamedNode(system)]) => self.systems.push(system.as_str().to_owned()),
                    ("transform", [_, E::Literal(system)]) => self.systems.push(system.value().to_owned()),
                    _ => {}
                }
            }
            E::Equal(a, b) | E::Less(a, b) | E::LessOrEqual(a, b) | E::Greater(a, b) | E::GreaterOrEqual(a, b) => {
                let (a, b) = (Operand::from(&**a), Operand::from(&**b));
                self.comparisons.extend([(a.clone(), b.clone()), (b, a)]);
            }
            _ => {}
        }
    }

    fn path(&mut self, path: &PropertyPathExpression, object: Option<&TermPattern>) {
        use PropertyPathExpression as P;
        match path {
            P::NamedNode(property) => self.property(property, object),
            P::Sequence(first, last) => {
                self.path(first, None);
                self.path(last, object);
            }
            P::Alternative(a, b) => [a, b].into_iter().for_each(|path| self.path(path, None)),
            P::Reverse(path) | P::ZeroOrMore(path) | P::OneOrMore(path) | P::ZeroOrOne(path) => self.path(path, None),
            P::NegatedPropertySet(properties) => self.iris.extend(properties.iter().cloned()),
        }
    }

    fn property(&mut self, property: &NamedNode, object: Option<&TermPattern>) {
        self.iris.push(property.clone());
        self.properties.push(property.clone());
        self.objects.extend(object.map(|object| (property.clone(), object.into())));
    }

    fn terms(&mut self, terms: [&TermPattern; 2]) {
        for term in terms {
            match term {
                TermPattern::NamedNode(iri) => self.iris.push(iri.clone()),
                TermPattern::Literal(literal) => self.literal(literal),
                TermPattern::Variable(variable) => self.bound.extend([variable.clone()]),
                TermPattern::BlankNode(_) => {}
            }
        }
    }

    fn variable_name(&mut self, name: &NamedNodePattern) {
        if let NamedNodePattern::Variable(variable) = name {
            self.bound.insert(variable.clone());
        }
    }

    fn literal(&mut self, literal: &Literal) {
        self.iris.push(literal.datatype().into_owned());
        self.literals.push(literal.clone());
    }

    fn assign(&mut self, variable: &Variable, value: Operand) {
        self.bound.insert(variable.clone());
        self.assigned.entry(variable.clone()).or_default().push(value);
    }
}
