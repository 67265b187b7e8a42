//! Writing an expression, with only the brackets that it needs. An endpoint may limit how deeply they nest.

use std::fmt::Display;

use oxigraph::model::LiteralRef;
use spargebra::algebra::{AggregateExpression, AggregateFunction, Expression};

use super::QueryWriter;

/// How tightly an expression holds together, from the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Unary,
    Primary,
}

impl Precedence {
    fn of(expression: &Expression) -> Self {
        use Expression as E;
        match expression {
            E::Or(..) => Self::Or,
            E::And(..) => Self::And,
            E::Equal(..) | E::Greater(..) | E::GreaterOrEqual(..) | E::Less(..) | E::LessOrEqual(..) | E::In(..) => {
                Self::Comparison
            }
            // These are written with `!=` and `NOT IN`.
            E::Not(negated) if matches!(**negated, E::Equal(..) | E::In(..)) => Self::Comparison,
            E::Add(..) | E::Subtract(..) => Self::Sum,
            E::Multiply(..) | E::Divide(..) => Self::Product,
            E::UnaryPlus(_) | E::UnaryMinus(_) | E::Not(_) => Self::Unary,
            _ => Self::Primary,
        }
    }
}

impl<'a> QueryWriter<'a> {
    pub(super) fn expression(&mut self, expression: &'a Expression) {
        use Expression as E;
        let precedence = Precedence::of(expression);
        match expression {
            E::NamedNode(iri) => self.word(iri),
            E::Literal(literal) => self.word(literal),
            E::Variable(variable) => match self.aggregates.get(variable) {
                Some(aggregate) => self.aggregate(aggregate),
                None => self.word(variable),
            },
            E::Or(a, b) => self.binary(a, "||", b, precedence),
            E::And(a, b) => self.binary(a, "&&", b, precedence),
            E::Equal(a, b) => self.binary(a, "=", b, precedence),
            E::Greater(a, b) => self.binary(a, ">", b, precedence),
            E::GreaterOrEqual(a, b) => self.binary(a, ">=", b, precedence),
            E::Less(a, b) => self.binary(a, "<", b, precedence),
            E::LessOrEqual(a, b) => self.binary(a, "<=", b, precedence),
            E::Add(a, b) => self.binary(a, "+", b, precedence),
            E::Subtract(a, b) => self.binary(a, "-", b, precedence),
            E::Multiply(a, b) => self.binary(a, "*", b, precedence),
            E::Divide(a, b) => self.binary(a, "/", b, precedence),
            E::In(member, list) => self.membership(member, "IN", list),
            E::UnaryPlus(a) => self.unary("+", a),
            E::UnaryMinus(a) => self.unary("-", a),
            E::Not(negated) => self.negation(negated),
            E::Exists(pattern) => {
                self.word("EXISTS");
                self.group(pattern);
            }
            E::Bound(variable) => self.word(format_args!("BOUND({variable})")),
            E::SameTerm(a, b) => self.call("sameTerm", [&**a, &**b]),
            E::If(condition, a, b) => self.call("IF", [&**condition, &**a, &**b]),
            E::Coalesce(arguments) => self.call("COALESCE", arguments),
            E::FunctionCall(function, arguments) => self.call(function, arguments),
        }
    }

    pub(super) fn bracketed(&mut self, expression: &'a Expression) {
        self.word("(");
        self.expression(expression);
        self.word(")");
    }

    /// Writes an operand, in brackets unless it holds together more tightly than its operator.
    fn tighter_than(&mut self, operator: Precedence, operand: &'a Expression) {
        if Precedence::of(operand) > operator { self.expression(operand) } else { self.bracketed(operand) }
    }

    fn binary(&mut self, left: &'a Expression, operator: &str, right: &'a Expression, precedence: Precedence) {
        // A chain such as `a - b - c` is read from the left. Comparisons cannot be chained.
        if Precedence::of(left) == precedence && precedence != Precedence::Comparison {
            self.expression(left);
        } else {
            self.tighter_than(precedence, left);
        }
        self.word(operator);
        self.tighter_than(precedence, right);
    }

    fn unary(&mut self, operator: &str, operand: &'a Expression) {
        self.word(operator);
        self.tighter_than(Precedence::Unary, operand);
    }

    fn negation(&mut self, negated: &'a Expression) {
        match negated {
            Expression::Equal(a, b) => self.binary(a, "!=", b, Precedence::Comparison),
            Expression::In(member, list) => self.membership(member, "NOT IN", list),
            Expression::Exists(_) => {
                self.word("NOT");
                self.expression(negated);
            }
            _ => self.unary("!", negated),
        }
    }

    fn membership(&mut self, member: &'a Expression, operator: &str, list: &'a [Expression]) {
        self.tighter_than(Precedence::Comparison, member);
        self.call(operator, list);
    }

    fn call(&mut self, name: impl Display, arguments: impl IntoIterator<Item = &'a Expression>) {
        self.word(format_args!("{name}("));
        for (index, argument) in arguments.into_iter().enumerate() {
            if index > 0 {
                self.word(",");
            }
            self.expression(argument);
        }
        self.word(")");
    }

    fn aggregate(&mut self, aggregate: &'a AggregateExpression) {
        match aggregate {
            AggregateExpression::CountSolutions { distinct: true } => self.word("COUNT(DISTINCT *)"),
            AggregateExpression::CountSolutions { distinct: false } => self.word("COUNT(*)"),
            AggregateExpression::FunctionCall { name, expr, distinct } => {
                self.word(format_args!("{name}("));
                if *distinct {
                    self.word("DISTINCT");
                }
                self.expression(expr);
                if let AggregateFunction::GroupConcat { separator: Some(separator) } = name {
                    self.word(format_args!("; SEPARATOR = {}", LiteralRef::new_simple_literal(separator)));
                }
                self.word(")");
            }
        }
    }
}
