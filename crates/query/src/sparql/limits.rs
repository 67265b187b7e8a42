//! Keeps a query from overflowing the stack, which would end the process.
//!
//! Oxigraph's parser, planner and evaluator all recurse without a bound. So nesting is measured in
//! the text before parsing, chains such as `1+1+…` in the algebra before planning, and both stages
//! get a [`stack`](super::stack) that holds whatever passes.

use spargebra::algebra::{GraphPattern, PropertyPathExpression};

use super::algebra::QueryPart;
use super::query::Allowance;
use super::{QueryError, complexity};

/// The longest text that a query may have by default.
pub const MAX_QUERY_BYTES: usize = 1 << 20;
/// The deepest that a query's brackets may nest by default.
pub(super) const MAX_NESTING: usize = 128;
/// The most punctuation marks in a query. The parser recurses along some chains, and each link takes such a mark.
pub(super) const MAX_SYMBOLS: usize = 50_000;
/// The most patterns that a query's algebra may have, and the deepest that the algebra may be.
pub(super) const MAX_PARTS: usize = 1000;

/// Refuses text that is too long, too deep or too intricate to parse. It errs towards refusing.
pub(super) fn check_text(text: &str, allowance: &Allowance) -> Result<(), QueryError> {
    if text.len() > allowance.bytes {
        return Err(QueryError::TooLong(allowance.bytes));
    }
    let mut parsing_cost = complexity::ParsingCost::default();
    let mut nesting = TextNesting::default();
    let mut symbols = 0;
    let mut offset = 0;
    while let Some(rest @ &[first, ..]) = text.as_bytes().get(offset..) {
        let length = nesting.read(rest);
        if nesting.depth() > allowance.nesting {
            return Err(too_deep(&text[..offset], allowance.nesting));
        }
        parsing_cost.read(rest, length, nesting.open_brackets.len());
        if first.is_ascii_punctuation() {
            symbols += 1;
        }
        if symbols > MAX_SYMBOLS {
            return Err(QueryError::TooManySymbols);
        }
        offset += length;
    }
    if allowance.memory.is_some() && parsing_cost.is_excessive() {
        return Err(QueryError::SlowToParse);
    }
    Ok(())
}

/// How deeply the parser would have recursed at some point of a query's text.
#[derive(Default)]
struct TextNesting {
    open_brackets: Vec<u8>,
    /// The length of the current run of `!`. The parser recurses on each, though it then rejects the run.
    negations: usize,
    /// How many `<<` there have been. The parser recurses on each, though it then rejects them.
    triple_terms: usize,
    /// Set once it is unclear what is quoted. From then on nothing is skipped, and no bracket closes.
    is_uncertain: bool,
}

impl TextNesting {
    fn depth(&self) -> usize {
        self.open_brackets.len() + self.negations + self.triple_terms
    }

    /// Takes the token that `rest` begins with, and returns its length. A string, a comment, an IRI or an escape is one
    /// token, and so is any other byte.
    fn read(&mut self, rest: &[u8]) -> usize {
        let first = rest[0];
        let mut length = 1;
        match first {
            b'(' | b'[' | b'{' => self.open_brackets.push(first),
            b'!' => self.negations += 1,
            b'<' if rest.starts_with(b"<<") => self.triple_terms += 1,
            _ if self.is_uncertain => {}
            b')' | b']' | b'}' => drop(self.open_brackets.pop()),
            b'\\' => length = 2,
            b'#' => length = rest.iter().take_while(|byte| !b"\r\n".contains(byte)).count(),
            b'"' | b'\'' => length = string_length(rest),
            b'<' => match iri(rest) {
                // This may be an IRI or two comparisons, which matters if it holds a bracket, a quote or a comment.
                Some(iri) if self.open_brackets.last() == Some(&b'(') && !is_certainly_iri(iri) => {
                    self.is_uncertain = iri.iter().any(|byte| b"()[]'#".contains(byte));
                }
                Some(iri) => length = iri.len() + "<>".len(),
                None => {}
            },
            _ => {}
        }
        if !self.is_uncertain && !b"!# \t\r\n".contains(&first) {
            self.negations = 0;
        }
        length
    }
}

/// The error for a query that passes the `limit` on nesting just after the text `before`.
fn too_deep(before: &str, limit: usize) -> QueryError {
    let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
    let line = before.matches('\n').count() + 1;
    let column = before[line_start..].chars().count() + 1;
    QueryError::TooDeep { limit, line, column }
}

/// The length of the string that `text` begins with, quotes included.
fn string_length(text: &[u8]) -> usize {
    let long = [text[0]; 3];
    let quote = if text.starts_with(&long) { &long[..] } else { &long[..1] };
    let mut offset = quote.len();
    while offset < text.len() {
        if text[offset..].starts_with(quote) {
            return offset + quote.len();
        }
        offset += if text[offset] == b'\\' { 2 } else { 1 };
    }
    // The string is not closed, so only one quote is skipped: the parser falls back to reading `"""` as an empty string
    // and a quote.
    1
}

/// What lies between the angle brackets, if `text` begins with something shaped like an IRI.
fn iri(text: &[u8]) -> Option<&[u8]> {
    let end = 1 + text[1..].iter().position(|&b| b <= b' ' || b"<>\"{}".contains(&b))?;
    (text[end] == b'>').then(|| &text[1..end])
}

/// In an expression `<…>` may be two comparisons, as in `?a<(((?b>1`, but not if it holds `://`.
fn is_certainly_iri(iri: &[u8]) -> bool {
    let scheme = iri.iter().take_while(|b| b.is_ascii_alphabetic()).count();
    iri[scheme..].starts_with(b"://")
}

/// Refuses algebra that would make too deep a plan.
pub(super) fn check_algebra(root: QueryPart<'_>) -> Result<(), QueryError> {
    // Patterns that sit side by side are planned as a chain of joins, so they count wherever they are.
    let mut patterns = 0;
    let mut pending = vec![(root, 0)];
    while let Some((part, depth)) = pending.pop() {
        patterns += match &part {
            QueryPart::Pattern(GraphPattern::Bgp { patterns }) => patterns.len(),
            QueryPart::Pattern(GraphPattern::Path { path, .. }) => path_steps(path),
            QueryPart::Pattern(_) => 1,
            QueryPart::Expression(_) => 0,
        };
        if patterns.max(depth) > MAX_PARTS {
            return Err(QueryError::TooComplex);
        }
        pending.extend(part.children().into_iter().map(|child| (child, depth + 1)));
    }
    Ok(())
}

/// How many triple patterns a property path may be planned as.
fn path_steps(path: &PropertyPathExpression) -> usize {
    use PropertyPathExpression as P;
    let mut count = 0;
    let mut pending = vec![path];
    while let Some(path) = pending.pop() {
        match path {
            P::NamedNode(_) | P::NegatedPropertySet(_) => count += 1,
            P::Reverse(a) | P::ZeroOrMore(a) | P::OneOrMore(a) | P::ZeroOrOne(a) => pending.push(a),
            P::Sequence(a, b) | P::Alternative(a, b) => pending.extend([&**a, &**b]),
        }
    }
    count
}

#[cfg(test)]
mod tests {
    use super::super::Query;
    use super::super::engine::tests::rows;
    use super::*;

    fn refusal(text: &str) -> QueryError {
        Query::parse(text).err().expect("the query was accepted")
    }

    #[test]
    fn deep_nesting_is_refused_however_it_is_written() {
        for (start, step) in [
            ("ASK ", "{"),
            ("ASK { FILTER", "("),
            ("ASK { ?s ?p ", "[ ?p "),
            ("ASK { FILTER(", "! #\n"),
            ("ASK { ", "<< "),
            ("ASK { FILTER(?a<", "("),
            ("ASK { FILTER(?a<'>' && ", "("),
            ("ASK { ?s pg:a\\# ", "("),
            ("ASK { ?s ?p ", "( <urn:a)> "),
        ] {
            let error = refusal(&format!("{start}{}?b>'", step.repeat(50_000)));
            assert!(matches!(error, QueryError::TooDeep { .. }), "{start}{step}");
        }
    }

    #[test]
    fn the_place_of_too_deep_a_bracket_is_given() {
        let error = refusal(&format!("# é\nASK {}", "{".repeat(200)));
        assert_eq!(error.to_string(), "the query nests more than 128 deep at line 2, column 133");
    }

    #[test]
    fn the_longest_chains_are_refused() {
        for (start, step, end) in [
            ("ASK { FILTER(1", "+1", ") }"),
            ("SELECT * { {}", "UNION{}", "}"),
            ("SELECT * { ", "{?s a 1}OPTIONAL{}", "}"),
            ("SELECT * { ?s a", "|a", " ?o }"),
            ("SELECT * { ?s a", "/a", " ?o }"),
            ("SELECT * { ?s a* 1", ",1", "}"),
        ] {
            let chain = |links| refusal(&format!("{start}{}{end}", step.repeat(links)));
            let symbols = step.bytes().filter(u8::is_ascii_punctuation).count();
            let longest_parsed = chain((MAX_SYMBOLS - 10) / symbols);
            assert!(matches!(longest_parsed, QueryError::TooComplex), "{step}");
            let longest = chain((MAX_QUERY_BYTES - 40) / step.len());
            assert!(matches!(longest, QueryError::TooManySymbols), "{step}");
        }
    }

    #[test]
    fn a_query_near_the_limits_is_answered() {
        let (open, close) = ("(".repeat(120), ")".repeat(120));
        let query = format!("SELECT ({open}0{}{close} AS ?n) {{}}", "+1".repeat(990));
        assert_eq!(rows(&[], &query), ["990"]);
    }

    #[test]
    fn brackets_in_strings_comments_and_iris_are_not_nesting() {
        let many = "(".repeat(500);
        let query = format!(
            "SELECT (STRLEN('{many}') + STRLEN(\"\"\"\"{many}\"\"\") AS ?n) # {many}
             {{ FILTER(isIRI(<http://example.org/{many}#'>)) }}"
        );
        assert_eq!(rows(&[], &query), ["1001"]);
    }

    #[test]
    fn a_long_list_of_values_is_not_too_complex() {
        let values = "(<http://example.org/a#b>) ".repeat(5000);
        let query = format!("SELECT (COUNT(*) AS ?n) {{ VALUES (?x) {{ {values} }} }}");
        assert_eq!(rows(&[], &query), ["5000"]);
    }
}
