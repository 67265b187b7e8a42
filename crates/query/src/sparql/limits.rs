//! Keeps a query from overflowing the stack, which would end the process.
//!
//! Oxigraph's parser, planner and evaluator all recurse without a bound. So nesting is measured in
//! the text before parsing, chains such as `1+1+…` in the algebra before planning, and both stages
//! get a stack that holds whatever passes.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::{io, thread};

use spargebra::algebra::{GraphPattern, PropertyPathExpression};

use super::algebra::Part;
use super::query::Allowance;
use super::{QueryError, complexity};

pub const MAX_QUERY_BYTES: usize = 1 << 20;
pub(super) const MAX_NESTING: usize = 128;
/// The parser recurses along some chains, and each link of one takes a punctuation mark.
pub(super) const MAX_SYMBOLS: usize = 50_000;
pub(super) const MAX_PARTS: usize = 1000;

/// Address space only: a page costs memory once a query reaches it.
pub(super) const STACK_BYTES: usize = 256 << 20;

thread_local! {
    /// Whether this thread's stack is that large.
    pub(super) static IS_DEEP: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work` on a stack that is deep enough for any query within the limits.
///
/// An error is the reason why the guard stopped it, or says that it panicked.
pub(super) fn on_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> io::Result<T> {
    let outcome = if IS_DEEP.get() {
        panic::catch_unwind(AssertUnwindSafe(work))
    } else {
        let thread = thread::Builder::new().name("sparql".into()).stack_size(STACK_BYTES);
        thread::scope(|scope| thread.spawn_scoped(scope, work).map(|thread| thread.join()))?
    };
    outcome.map_err(|payload| payload.downcast().map_or_else(|_| io::Error::other("internal error"), |reason| *reason))
}

/// Refuses text that is too long, too deep or too intricate to parse. It errs towards refusing.
pub(super) fn check_text(text: &str, allowance: &Allowance) -> Result<(), QueryError> {
    if text.len() > allowance.bytes {
        return Err(QueryError::TooLong(allowance.bytes));
    }
    let mut parsing = complexity::Parsing::default();
    let mut open = Vec::new();
    // The parser recurses on each `!` of a run and on each `<<`, though it then rejects both.
    let (mut negations, mut triple_terms) = (0, 0);
    let mut symbols = 0;
    // Once it is unclear what is quoted, nothing more is skipped and no bracket closes.
    let mut certain = true;
    let mut at = 0;
    while let Some(rest @ &[byte, ..]) = text.as_bytes().get(at..) {
        let mut length = 1;
        match byte {
            b'(' | b'[' | b'{' => open.push(byte),
            b'!' => negations += 1,
            b'<' if rest.starts_with(b"<<") => triple_terms += 1,
            _ if !certain => {}
            b')' | b']' | b'}' => drop(open.pop()),
            b'\\' => length = 2,
            b'#' => length = rest.iter().take_while(|b| !b"\r\n".contains(b)).count(),
            b'"' | b'\'' => length = string_length(rest),
            b'<' => match iri(rest) {
                Some(iri) if open.last() == Some(&b'(') && !is_certainly_iri(iri) => {
                    certain = !iri.iter().any(|b| b"()[]'#".contains(b));
                }
                Some(iri) => length = iri.len() + 2,
                None => {}
            },
            _ => {}
        }
        if certain && !b"!# \t\r\n".contains(&byte) {
            negations = 0;
        }
        if open.len() + negations + triple_terms > allowance.nesting {
            return Err(too_deep(&text[..at], allowance.nesting));
        }
        parsing.read(rest, length, open.len());
        symbols += usize::from(byte.is_ascii_punctuation());
        if symbols > MAX_SYMBOLS {
            return Err(QueryError::TooManySymbols);
        }
        at += length;
    }
    if allowance.memory.is_some() && parsing.is_excessive() {
        return Err(QueryError::SlowToParse);
    }
    Ok(())
}

fn too_deep(before: &str, limit: usize) -> QueryError {
    let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
    let (line, column) = (before.matches('\n').count() + 1, before[line_start..].chars().count() + 1);
    QueryError::TooDeep { limit, line, column }
}

/// The length of the string that `text` begins with, quotes included.
fn string_length(text: &[u8]) -> usize {
    let long = [text[0]; 3];
    let quote = if text.starts_with(&long) { &long[..] } else { &long[..1] };
    let mut at = quote.len();
    while at < text.len() {
        if text[at..].starts_with(quote) {
            return at + quote.len();
        }
        at += if text[at] == b'\\' { 2 } else { 1 };
    }
    // Unclosed. The parser falls back to reading `"""` as an empty string and a quote.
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
pub(super) fn check_algebra(root: Part<'_>) -> Result<(), QueryError> {
    // Patterns that sit side by side are planned as a chain of joins, so they count wherever they are.
    let mut patterns = 0;
    let mut pending = vec![(root, 0)];
    while let Some((part, depth)) = pending.pop() {
        patterns += match &part {
            Part::Pattern(GraphPattern::Bgp { patterns }) => patterns.len(),
            Part::Pattern(GraphPattern::Path { path, .. }) => steps(path),
            Part::Pattern(_) => 1,
            Part::Expression(_) => 0,
        };
        if patterns.max(depth) > MAX_PARTS {
            return Err(QueryError::TooComplex);
        }
        pending.extend(part.children().into_iter().map(|child| (child, depth + 1)));
    }
    Ok(())
}

fn steps(path: &PropertyPathExpression) -> usize {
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
