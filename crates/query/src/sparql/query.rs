//! Parsing a query, and refusing what could never be answered before any data is loaded.

use std::time::Instant;

use oxigraph::model::NamedNode;
use placegraph_io::output::Content;
use placegraph_jsonld::vocab;
use spargebra::algebra::{Expression, Function, GraphPattern, QueryDataset};
use spargebra::term::NamedNodePattern;
use spargebra::{SparqlParser, SparqlSyntaxError};

use super::algebra::QueryPart;
use super::guard::AllowedHosts;
use super::{Parameter, QueryError, complexity, functions, limits, slips, stack};

/// A syntax error quotes this many characters from before its position, and as many from there on.
const QUOTED_CHARACTERS: usize = 20;

/// A query that has been parsed and checked.
pub struct Query {
    algebra: spargebra::Query,
    allowance: Allowance,
}

/// How large a query may be, how much memory it may use, and which hosts it may call.
#[derive(Clone)]
pub struct Allowance {
    /// The longest that the query's text may be.
    pub bytes: usize,
    /// The deepest that the query's brackets may nest. This must be at most [`Query::DEEPEST`].
    pub nesting: usize,
    /// The most bytes that the running query may hold. A query that has such a limit comes from a stranger, and must be
    /// quick to parse and plan as well.
    pub memory: Option<usize>,
    /// When the query will be cancelled. A step that cannot be interrupted is refused if it would run past this.
    pub deadline: Option<Instant>,
    pub(super) hosts: AllowedHosts,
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
            deadline: None,
            hosts: AllowedHosts::default(),
        }
    }

    /// Gives the runtime's threads stacks on which queries can run, which saves starting a thread for each.
    pub fn accommodate(runtime: &mut tokio::runtime::Builder) {
        stack::deepen(runtime);
    }

    /// The functions that SPARQL itself lacks, and whether each is an aggregate.
    pub fn extensions() -> impl Iterator<Item = (NamedNode, bool)> {
        let plain = functions::names().map(|name| (name, false));
        let aggregates = functions::aggregates().into_iter().map(|name| (name, true));
        plain.chain(aggregates)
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

    /// What the query's result is: rows, a boolean or a graph.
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
    /// Limits the memory that the running query may hold.
    pub fn with_memory(self, bytes: usize) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// Lets `SERVICE` call these hosts, each on one port or on any.
    pub fn allow_services(&mut self, hosts: &[(url::Host, Option<u16>)]) {
        self.hosts = AllowedHosts::new(hosts);
    }

    /// Parses `text` as a query with this allowance. Relative IRIs are resolved against `base`, unless the query has a
    /// `BASE` of its own.
    pub fn parse(self, text: &str, base: Option<&NamedNode>) -> Result<Query, QueryError> {
        let text = text.trim_start_matches('\u{feff}');
        limits::check_text(text, &self)?;
        stack::on_deep_stack(|| self.parse_and_check(text, base)).map_err(QueryError::Stopped)?
    }

    /// The part of parsing that recurses, and so needs a deep stack.
    fn parse_and_check(self, text: &str, base: Option<&NamedNode>) -> Result<Query, QueryError> {
        let mut algebra = match parser(base).parse_query(text) {
            Ok(algebra) => algebra,
            Err(_) if is_update(text, base) => return Err(QueryError::Update),
            Err(error) => return Err(syntax_error(text, &error)),
        };
        limits::check_algebra(QueryPart::root(&mut algebra))?;
        if self.memory.is_some() && complexity::is_hard_to_plan(QueryPart::root(&mut algebra)) {
            return Err(QueryError::SlowToPlan);
        }
        check_support(&mut algebra, &self.hosts)?;
        Ok(Query { algebra, allowance: self })
    }
}

/// A parser that knows the spatial aggregates and the usual prefixes.
fn parser(base: Option<&NamedNode>) -> SparqlParser {
    let mut parser = SparqlParser::new();
    for aggregate in functions::aggregates() {
        parser = parser.with_custom_aggregate_function(aggregate);
    }
    for prefix in vocab::PREFIXES.iter() {
        parser = parser.with_prefix(prefix.name, prefix.namespace).expect("the predeclared namespaces are IRIs");
    }
    match base {
        Some(base) => parser.with_base_iri(base.as_str()).expect("a named node is an IRI"),
        None => parser,
    }
}

/// Whether `text` is a SPARQL update that does something. An empty text is a valid update too, and does not count.
fn is_update(text: &str, base: Option<&NamedNode>) -> bool {
    parser(base).parse_update(text).is_ok_and(|update| !update.operations.is_empty())
}

/// Refuses the first `SERVICE` that is not allowed, or the first call of a function that could never succeed.
fn check_support(algebra: &mut spargebra::Query, hosts: &AllowedHosts) -> Result<(), QueryError> {
    let mut outcome = Ok(());
    QueryPart::root(algebra).visit(|part| match part {
        _ if outcome.is_err() => {}
        QueryPart::Pattern(GraphPattern::Service { name, .. }) => {
            let is_allowed = match &*name {
                NamedNodePattern::NamedNode(iri) => hosts.admit(iri.as_str()).is_some(),
                // Each value is checked when it is called.
                NamedNodePattern::Variable(_) => !hosts.is_empty(),
            };
            if !is_allowed {
                outcome = Err(QueryError::Service(name.to_string()));
            }
        }
        QueryPart::Expression(Expression::FunctionCall(Function::Custom(name), arguments)) => {
            outcome = functions::check_call(name, arguments);
        }
        _ => {}
    });
    outcome
}

/// Puts the parser's error into words for the query's author, and quotes the text around it.
fn syntax_error(text: &str, error: &SparqlSyntaxError) -> QueryError {
    let message = error.to_string();
    let ParserMessage { line, column, expected } =
        ParserMessage::read(&message).unwrap_or(ParserMessage { line: 1, column: 1, expected: &message });
    let problem = match explanation_among(expected) {
        Some(sentence) if sentence.contains("variable that is unbound") => {
            format!("{sentence}; beside an aggregate, each selected variable must be in GROUP BY")
        }
        explanation => slips::likely_slip(text, line)
            .unwrap_or_else(|| explanation.unwrap_or("this is not valid SPARQL").to_owned()),
    };
    let problem = match text_around(text, line, column).trim() {
        "" => problem,
        near => format!("{problem}, near `{near}`"),
    };
    QueryError::Syntax { line, column, problem }
}

/// The pieces of `error at LINE:COLUMN: expected …`. spargebra gives an error's position only within that message.
struct ParserMessage<'a> {
    line: usize,
    column: usize,
    expected: &'a str,
}

impl<'a> ParserMessage<'a> {
    fn read(message: &'a str) -> Option<Self> {
        let (position, expected) = message.strip_prefix("error at ")?.split_once(": ")?;
        let (line, column) = position.split_once(':')?;
        Some(Self { line: line.parse().ok()?, column: column.parse().ok()?, expected })
    }
}

/// Picks an explanation from the parser's list of what it expected.
///
/// The list mostly names the keyword that was tried last, which misleads. Only the sentences in it say something, such
/// as that a selected variable is not grouped.
fn explanation_among(expected: &str) -> Option<&str> {
    let list = expected.trim_start_matches("expected ").trim_start_matches("one of ");
    if list.contains("Prefix not found") {
        return Some("a prefix is not declared");
    }
    let is_sentence = |item: &&str| item.starts_with(char::is_uppercase) && item.contains(' ');
    list.split(", ").find(is_sentence)
}

/// The part of a line that is around a column, with a space for each control character. Both count from 1.
fn text_around(text: &str, line: usize, column: usize) -> String {
    let line = text.split('\n').nth(line.saturating_sub(1)).unwrap_or("");
    let around = line.chars().skip(column.saturating_sub(QUOTED_CHARACTERS + 1)).take(2 * QUOTED_CHARACTERS);
    around.map(|character| if character.is_control() { ' ' } else { character }).collect()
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
