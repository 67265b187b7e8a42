//! Parsing a query, and refusing what could never be answered before any data is loaded.

use oxigraph::model::NamedNode;
use placegraph_io::output::Content;
use placegraph_jsonld::vocab;
use spargebra::algebra::{Expression, Function, GraphPattern, QueryDataset};
use spargebra::term::NamedNodePattern;
use spargebra::{SparqlParser, SparqlSyntaxError};

use super::algebra::Part;
use super::guard::Hosts;
use super::{Parameter, QueryError, complexity, functions, limits};

/// A query that has been parsed and checked.
pub struct Query {
    algebra: spargebra::Query,
    allowance: Allowance,
}

/// What a query may be and do.
#[derive(Clone)]
pub struct Allowance {
    pub bytes: usize,
    /// At most [`Query::DEEPEST`].
    pub nesting: usize,
    /// In bytes. A query that has such a limit comes from a stranger, and must be quick to parse and plan as well.
    pub memory: Option<usize>,
    pub(super) hosts: Hosts,
}

impl Query {
    /// The most nesting that the stack is known to hold.
    pub const DEEPEST: usize = 512;

    /// Parses `text`, with the usual prefixes already declared.
    pub fn parse(text: &str) -> Result<Self, QueryError> {
        Self::allowance().parse(text, None)
    }

    /// What a query is allowed by default: any amount of memory, and no `SERVICE`.
    pub fn allowance() -> Allowance {
        Allowance {
            bytes: limits::MAX_QUERY_BYTES,
            nesting: limits::MAX_NESTING,
            memory: None,
            hosts: Hosts::default(),
        }
    }

    /// Gives the runtime's threads stacks on which queries can run, which saves starting a thread for each.
    pub fn accommodate(runtime: &mut tokio::runtime::Builder) {
        runtime.thread_stack_size(limits::STACK_BYTES).on_thread_start(|| limits::IS_DEEP.set(true));
    }

    /// The functions that SPARQL itself lacks, and whether each is an aggregate.
    pub fn extensions() -> impl Iterator<Item = (NamedNode, bool)> {
        functions::names().map(|name| (name, false)).chain(functions::aggregates().into_iter().map(|name| (name, true)))
    }

    /// Gives a variable one value throughout the query.
    pub fn bind(mut self, parameter: &Parameter) -> Result<Self, QueryError> {
        parameter.substitute(&mut self.algebra)?;
        // The value may be a unit, which could not be checked while it was a variable.
        check_support(&mut self.algebra, &self.allowance.hosts)?;
        Ok(self)
    }

    /// Replaces the query's `FROM` and `FROM NAMED` clauses.
    pub fn set_dataset(&mut self, default: Vec<NamedNode>, named: Vec<NamedNode>) {
        use spargebra::Query::{Ask, Construct, Describe, Select};
        let (Select { dataset, .. } | Construct { dataset, .. } | Describe { dataset, .. } | Ask { dataset, .. }) =
            &mut self.algebra;
        *dataset = Some(QueryDataset { default, named: Some(named) });
    }

    pub fn form(&self) -> Content {
        match self.algebra {
            spargebra::Query::Select { .. } => Content::Rows,
            spargebra::Query::Ask { .. } => Content::Boolean,
            spargebra::Query::Construct { .. } | spargebra::Query::Describe { .. } => Content::Graph,
        }
    }

    pub(super) fn algebra(&self) -> &spargebra::Query {
        &self.algebra
    }

    pub(super) fn allowed(&self) -> &Allowance {
        &self.allowance
    }
}

impl Allowance {
    pub fn with_memory(self, bytes: usize) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// Lets `SERVICE` call these hosts, each on one port or on any.
    pub fn allow_services(&mut self, hosts: &[(url::Host, Option<u16>)]) {
        self.hosts = Hosts(hosts.to_vec());
    }

    /// Relative IRIs are resolved against `base`, unless the query has a `BASE` of its own.
    pub fn parse(self, text: &str, base: Option<&NamedNode>) -> Result<Query, QueryError> {
        let text = text.trim_start_matches('\u{feff}');
        limits::check_text(text, &self)?;
        limits::on_deep_stack(|| {
            let mut algebra =
                parser(base).parse_query(text).map_err(|error| match parser(base).parse_update(text) {
                    Ok(update) if !update.operations.is_empty() => QueryError::Update,
                    _ => syntax_error(text, &error),
                })?;
            limits::check_algebra(Part::root(&mut algebra))?;
            if self.memory.is_some() && complexity::is_hard_to_plan(Part::root(&mut algebra)) {
                return Err(QueryError::SlowToPlan);
            }
            check_support(&mut algebra, &self.hosts)?;
            Ok(Query { algebra, allowance: self })
        })
        .map_err(QueryError::Thread)?
    }
}

fn parser(base: Option<&NamedNode>) -> SparqlParser {
    let parser =
        functions::aggregates().into_iter().fold(SparqlParser::new(), SparqlParser::with_custom_aggregate_function);
    let parser = vocab::PREFIXES
        .iter()
        .try_fold(parser, |parser, prefix| parser.with_prefix(prefix.name, prefix.namespace))
        .expect("the predeclared namespaces are IRIs");
    match base {
        Some(base) => parser.with_base_iri(base.as_str()).expect("a named node is an IRI"),
        None => parser,
    }
}

fn check_support(algebra: &mut spargebra::Query, hosts: &Hosts) -> Result<(), QueryError> {
    let mut outcome = Ok(());
    Part::root(algebra).visit(|part| match part {
        _ if outcome.is_err() => {}
        Part::Pattern(GraphPattern::Service { name, .. }) => {
            let is_allowed = match &*name {
                NamedNodePattern::NamedNode(iri) => hosts.admit(iri.as_str()).is_some(),
                // Each value is checked when it is called.
                NamedNodePattern::Variable(_) => !hosts.is_empty(),
            };
            if !is_allowed {
                outcome = Err(QueryError::Service(name.to_string()));
            }
        }
        Part::Expression(Expression::FunctionCall(Function::Custom(name), arguments)) => {
            outcome = functions::check_call(name, arguments);
        }
        _ => {}
    });
    outcome
}

/// spargebra gives the position only within its message, `error at LINE:COLUMN: expected …`.
fn syntax_error(text: &str, error: &SparqlSyntaxError) -> QueryError {
    let message = error.to_string();
    let located = || {
        let (position, expected) = message.strip_prefix("error at ")?.split_once(": ")?;
        let (line, column) = position.split_once(':')?;
        Some((line.parse().ok()?, column.parse().ok()?, expected))
    };
    let (line, column, expected): (usize, usize, _) = located().unwrap_or((1, 1, &message));
    let source = text.split('\n').nth(line.saturating_sub(1)).unwrap_or("");
    let near: String =
        source.chars().skip(column.saturating_sub(21)).take(40).map(|c| if c.is_control() { ' ' } else { c }).collect();
    // What was "expected" is mostly the keyword tried last, which misleads. Only the sentences
    // among the list say something, such as that a selected variable is not grouped.
    let list = expected.trim_start_matches("expected ").trim_start_matches("one of ");
    let is_sentence = |item: &&str| item.starts_with(char::is_uppercase) && item.contains(' ');
    let problem = if list.contains("Prefix not found") {
        "a prefix is not declared"
    } else {
        list.split(", ").find(is_sentence).unwrap_or("this is not valid SPARQL")
    };
    QueryError::Syntax {
        line,
        column,
        problem: match near.trim() {
            "" => problem.to_owned(),
            near => format!("{problem}, near `{near}`"),
        },
    }
}

#[cfg(test)]
mod tests {
    use super::super::engine::tests::rows;
    use super::*;

    fn refusal(text: &str) -> String {
        Query::parse(text).err().expect("accepted").to_string()
    }

    #[test]
    fn a_syntax_error_has_its_line_and_column() {
        let message = refusal("SELECT * {\n  ?s ?p ?o\n} LIMIT x");
        assert!(message.contains("line 3, column 9"), "{message}");
    }

    #[test]
    fn an_undeclared_prefix_is_called_that() {
        let message = refusal("SELECT * { ?s wdt:P625 ?o }");
        assert!(message.contains("prefix is not declared"), "{message}");
        assert!(message.contains("wdt:P625"), "{message}");
    }

    #[test]
    fn the_parser_is_quoted_only_when_it_explains() {
        assert!(refusal("SELEC * {}").ends_with("not valid SPARQL, near `SELEC * {}`"));
        let ungrouped = refusal("SELECT ?s { ?s ?p ?o } GROUP BY ?p");
        assert!(ungrouped.contains("variable that is unbound"), "{ungrouped}");
    }

    #[test]
    fn a_query_may_redeclare_a_prefix() {
        let query = "PREFIX geo: <urn:other:> SELECT (geo:a AS ?a) (pg:source AS ?b) {}";
        assert_eq!(rows(&[], query), ["urn:other:a,urn:placegraph:source"]);
    }

    #[test]
    fn service_is_refused_wherever_it_is() {
        let query = "ASK { FILTER NOT EXISTS { SERVICE SILENT <urn:example:endpoint> { ?s ?p ?o } } }";
        assert!(refusal(query).starts_with("SERVICE is not allowed"));
    }

    #[test]
    fn an_update_is_told_apart_from_a_syntax_error() {
        assert!(refusal("DELETE WHERE { ?s ?p ?o }").contains("read-only"));
        assert!(refusal("").starts_with("syntax error"));
    }

    #[test]
    fn a_wrong_call_is_refused_by_name() {
        for (call, message) in [
            ("geof:sfInside(?a, ?b)", "unknown function geof:sfInside"),
            ("xsd:colour(?a)", "unknown function xsd:colour"),
            ("<urn:example:f>()", "unknown function <urn:example:f>"),
            ("geof:distance(?a, ?b)", "geof:distance takes 3 arguments"),
            ("geof:distance(?a, ?b, uom:league)", "unknown unit"),
        ] {
            let refusal = refusal(&format!("SELECT * {{}} ORDER BY ({call})"));
            assert!(refusal.starts_with(message), "{refusal}");
        }
    }

    #[test]
    fn casts_are_known_functions() {
        assert_eq!(rows(&[], "SELECT (xsd:integer('07') AS ?n) {}"), ["7"]);
    }
}
