//! Writing a subquery, whose clauses the parser has turned into layers of the algebra.
//!
//! From the outside in, the layers are `LIMIT` and `OFFSET`, `DISTINCT`, the projection, `ORDER BY`, the expressions of
//! `SELECT`, a final `VALUES`, `HAVING`, and `GROUP BY` (SPARQL 1.1, 18.2.4 and 18.2.5). Any of them may be missing.

use oxigraph::model::Variable;
use spargebra::algebra::{AggregateExpression, Expression, GraphPattern, OrderExpression};

use super::QueryWriter;

/// The layers that any subquery may have.
#[derive(Default)]
struct Modifiers<'a> {
    offset: Option<usize>,
    limit: Option<usize>,
    /// `DISTINCT` or `REDUCED`.
    keyword: Option<&'static str>,
    /// This is empty for `SELECT *`.
    projection: &'a [Variable],
    order: &'a [OrderExpression],
}

impl<'a> Modifiers<'a> {
    /// The modifiers of a subquery, and the pattern that they modify.
    fn around(mut pattern: &'a GraphPattern) -> (Self, &'a GraphPattern) {
        let mut modifiers = Self::default();
        if let GraphPattern::Slice { inner, start, length } = pattern {
            modifiers.offset = Some(*start).filter(|&start| start > 0 || length.is_none());
            modifiers.limit = *length;
            pattern = inner;
        }
        if let GraphPattern::Distinct { inner } = pattern {
            modifiers.keyword = Some("DISTINCT");
            pattern = inner;
        } else if let GraphPattern::Reduced { inner } = pattern {
            modifiers.keyword = Some("REDUCED");
            pattern = inner;
        }
        if let GraphPattern::Project { inner, variables } = pattern {
            modifiers.projection = variables;
            pattern = inner;
        }
        if let GraphPattern::OrderBy { inner, expression } = pattern {
            modifiers.order = expression;
            pattern = inner;
        }
        (modifiers, pattern)
    }
}

/// The layers that only a subquery with aggregates or `GROUP BY` needs. In any other, they can stay in `WHERE`.
struct Grouping<'a> {
    /// The expressions of `SELECT`, each with its variable.
    assignments: Vec<(&'a Variable, &'a Expression)>,
    values: Option<&'a GraphPattern>,
    having: Option<&'a Expression>,
    keys: &'a [Variable],
    aggregates: &'a [(Variable, AggregateExpression)],
    /// The pattern of `WHERE`.
    rows: &'a GraphPattern,
}

impl<'a> Grouping<'a> {
    /// `None` if `pattern`, which is what lies within a subquery's [`Modifiers`], is not grouped.
    fn of(mut pattern: &'a GraphPattern) -> Option<Self> {
        let mut assignments = Vec::new();
        while let GraphPattern::Extend { inner, variable, expression } = pattern {
            assignments.push((variable, expression));
            pattern = inner;
        }
        let mut values = None;
        if let GraphPattern::Join { left, right } = pattern
            && matches!(**right, GraphPattern::Values { .. })
        {
            values = Some(&**right);
            pattern = left;
        }
        let mut having = None;
        if let GraphPattern::Filter { inner, expr } = pattern {
            having = Some(expr);
            pattern = inner;
        }
        let GraphPattern::Group { inner, variables, aggregates } = pattern else { return None };
        Some(Self { assignments, values, having, keys: variables, aggregates, rows: inner })
    }
}

impl<'a> QueryWriter<'a> {
    /// Writes a subquery, without its braces.
    pub(super) fn select(&mut self, pattern: &'a GraphPattern) {
        let (modifiers, pattern) = Modifiers::around(pattern);
        let grouping = Grouping::of(pattern);
        self.word("SELECT");
        if let Some(keyword) = modifiers.keyword {
            self.word(keyword);
        }
        match &grouping {
            Some(grouping) => self.grouped(modifiers.projection, grouping),
            None => {
                self.projection(modifiers.projection, &[]);
                self.word("WHERE");
                self.group(pattern);
            }
        }
        self.order(modifiers.order);
        if let Some(limit) = modifiers.limit {
            self.word(format_args!("LIMIT {limit}"));
        }
        if let Some(offset) = modifiers.offset {
            self.word(format_args!("OFFSET {offset}"));
        }
        if let Some(values) = grouping.and_then(|grouping| grouping.values) {
            self.operand(values);
        }
    }

    /// Writes a grouped subquery from its projection to its `HAVING`.
    fn grouped(&mut self, projection: &[Variable], grouping: &Grouping<'a>) {
        self.aggregates.extend(grouping.aggregates.iter().map(|(variable, aggregate)| (variable, aggregate)));
        self.projection(projection, &grouping.assignments);
        self.word("WHERE");
        self.group(grouping.rows);
        if !grouping.keys.is_empty() {
            self.word("GROUP BY");
            grouping.keys.iter().for_each(|key| self.word(key));
        }
        if let Some(having) = grouping.having {
            self.word("HAVING");
            self.bracketed(having);
        }
    }

    fn projection(&mut self, variables: &[Variable], assignments: &[(&Variable, &'a Expression)]) {
        if variables.is_empty() {
            self.word("*");
        }
        for variable in variables {
            match assignments.iter().find(|(assigned, _)| *assigned == variable) {
                Some((_, expression)) => self.assignment(expression, variable),
                None => self.word(variable),
            }
        }
    }

    fn order(&mut self, keys: &'a [OrderExpression]) {
        if !keys.is_empty() {
            self.word("ORDER BY");
        }
        for key in keys {
            let (direction, expression) = match key {
                OrderExpression::Asc(expression) => ("ASC", expression),
                OrderExpression::Desc(expression) => ("DESC", expression),
            };
            self.word(direction);
            self.bracketed(expression);
        }
    }
}
