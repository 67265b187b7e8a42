//! Random queries are parsed, written and parsed again. The two algebras must be the same.

use std::mem;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};
use spargebra::SparqlParser;
use spargebra::algebra::GraphPattern;

use super::select_all;
use crate::sparql::algebra::{QueryPart, root_pattern};

// A small grammar. In each form, `@` and a letter stand for any form of another list: see `forms`.
const TERMS: &[&str] = &["?a", "?b", "?c", ":x", "1", "-2.5", "1e3", "true", "'a\"\\\\b\\n'", "'é'@pt", "'1'^^:t"];
const EXPRESSIONS: &[&str] = &[
    "(@E) || (@E)",
    "(@E) && (@E)",
    "(@E) = (@E)",
    "(@E) != (@E)",
    "(@E) < (@E)",
    "(@E) <= (@E)",
    "(@E) > (@E)",
    "(@E) >= (@E)",
    "(@E) + (@E)",
    "(@E) - (@E)",
    "(@E) * (@E)",
    "(@E) / (@E)",
    "-(@E)",
    "+(@E)",
    "!(@E)",
    "(@E) IN (@E, @E)",
    "(@E) NOT IN (@E)",
    "(@E) IN ()",
    "IF(@E, @E, @E)",
    "COALESCE(@E, @E)",
    "sameTerm(@E, @E)",
    "BOUND(?a)",
    "STR(@E)",
    "REGEX(@E, @E)",
    "CONCAT()",
    "BNODE()",
    "RAND()",
    ":f(@E, @E)",
    ":f()",
    "EXISTS { @G }",
    "NOT EXISTS { @G }",
    "@T",
];
const PATHS: &[&str] =
    &["(@P)/(@P)", "(@P)|(@P)", "^(@P)", "(@P)*", "(@P)+", "(@P)?", "!:p", "!(:p|^:q)", "!(^:p|^a)", "a", ":q"];
const AGGREGATES: &[&str] = &[
    "COUNT(*)",
    "COUNT(DISTINCT *)",
    "COUNT(@E)",
    "SUM(DISTINCT @E)",
    "MIN(@E)",
    "MAX(@E)",
    "AVG(@E)",
    "SAMPLE(@E)",
    "GROUP_CONCAT(@E)",
    "GROUP_CONCAT(DISTINCT @E; SEPARATOR = '\"')",
    ":all(@E)",
    "(@A - @A) * 2",
];
const GROUPS: &[&str] = &[
    "",
    "@G @G",
    "@G @G @G",
    "{ @G } { @G }",
    "?a @P @T .",
    "@T ?b [ @P ?c ] .",
    "?b :p (1 ?c) .",
    "@G OPTIONAL { @G }",
    "@G OPTIONAL { { @G FILTER(@E) } }",
    "@G MINUS { @G }",
    "@G LATERAL { ?a @P ?b FILTER(@E) }",
    "{ @G } UNION { @G }",
    "{ @G } UNION { @G } UNION { @G }",
    "@G FILTER(@E)",
    "@G BIND(@E AS ?new@N)",
    "GRAPH ?g { @G }",
    "GRAPH :g { @G }",
    "SERVICE :s { @G }",
    "SERVICE SILENT ?s { @G }",
    "VALUES (?a ?b) { (1 UNDEF) (:x 'y') }",
    "VALUES ?c {}",
    "VALUES () { () }",
    "{ @S }",
    "{ @S }",
    "{ @S }",
];
const SUBQUERIES: &[&str] = &[
    "SELECT * { @G } @M",
    "SELECT DISTINCT ?b ?a { @G } ORDER BY ?c DESC(@E) @M",
    "SELECT REDUCED (@E AS ?new@N) ?a (@E AS ?new@N) { @G } ORDER BY (@E) @M",
    "SELECT (@A AS ?new@N) { @G } @M",
    "SELECT ?a { @G } GROUP BY ?a ?b ORDER BY DESC(@A) ?a @M",
    "SELECT (@A AS ?new@N) ?a (?a + @A AS ?new@N) { @G } GROUP BY ?a STR(@E) HAVING (@A > 1) (@A) @M",
    "SELECT DISTINCT (1 AS ?new@N) { @G } GROUP BY (STR(@E) AS ?new@N) @M",
];
const MODIFIERS: &[&str] =
    &["", "", "LIMIT 0", "OFFSET 0", "OFFSET 2 LIMIT 3", "VALUES ?a { 1 }", "LIMIT 1 VALUES ?b {}"];

/// The forms that a letter stands for. At the bottom they are only those that lead no deeper.
fn forms(letter: char, is_at_bottom: bool) -> &'static [&'static str] {
    match (letter, is_at_bottom) {
        ('T', _) | ('E', true) => TERMS,
        ('M', _) => MODIFIERS,
        ('S', _) => SUBQUERIES,
        ('E', false) => EXPRESSIONS,
        ('P', true) => &[":p"],
        ('P', false) => PATHS,
        ('A', true) => &["COUNT(?b)"],
        ('A', false) => AGGREGATES,
        ('G', true) => &["?a :p ?b .", "?b :q* ?c .", ""],
        ('G', false) => GROUPS,
        _ => panic!("no forms for {letter}"),
    }
}

/// Makes a text from the grammar by a list of random choices.
struct Generator {
    choices: std::vec::IntoIter<usize>,
    variables: usize,
}

impl Generator {
    fn expand(&mut self, form: &str, depth: usize) -> String {
        let mut parts = form.split('@');
        let mut text = parts.next().unwrap().to_owned();
        for part in parts {
            let letter = part.chars().next().unwrap();
            if letter.is_lowercase() {
                // A language tag.
                text.extend(['@', letter]);
            } else if letter == 'N' {
                self.variables += 1;
                text += &self.variables.to_string();
            } else {
                let forms = forms(letter, depth == 0);
                let chosen = forms[self.choices.next().unwrap_or(0) % forms.len()];
                text += &self.expand(chosen, depth.saturating_sub(1));
            }
            text += &part[1..];
        }
        text
    }
}

/// The pattern of a query that is `SELECT *`.
fn parsed(text: &str) -> GraphPattern {
    let parser = SparqlParser::new().with_prefix("", "urn:x:").unwrap();
    let parser = parser.with_custom_aggregate_function(oxigraph::model::NamedNode::new_unchecked("urn:x:all"));
    let mut query = parser.parse_query(text).unwrap_or_else(|error| panic!("{error} in {text}"));
    let GraphPattern::Project { inner, .. } = mem::take(root_pattern(&mut query)) else { panic!("{text}") };
    *inner
}

/// Joins the operands of each run of joins from the left, and merges neighbouring lists of triples.
fn with_joins_from_the_left(pattern: &mut GraphPattern) {
    let mut operands: Vec<GraphPattern> = Vec::new();
    let mut pending = vec![mem::take(pattern)];
    while let Some(next) = pending.pop() {
        match (next, operands.last_mut()) {
            (GraphPattern::Join { left, right }, _) => pending.extend([*right, *left]),
            (GraphPattern::Bgp { patterns }, Some(GraphPattern::Bgp { patterns: last })) => last.extend(patterns),
            (operand, _) => operands.push(operand),
        }
    }
    let join = |left, right| GraphPattern::Join { left: Box::new(left), right: Box::new(right) };
    *pattern = operands.into_iter().reduce(join).unwrap();
}

/// The algebra as text, with the parser's random names numbered in order of appearance.
fn comparable(mut pattern: GraphPattern) -> String {
    let mut pending = vec![QueryPart::Pattern(&mut pattern)];
    while let Some(mut part) = pending.pop() {
        if let QueryPart::Pattern(pattern) = &mut part {
            with_joins_from_the_left(pattern);
        }
        pending.extend(part.children());
    }
    let text = format!("{pattern:?}");
    let mut names = Vec::new();
    let mut renamed = String::new();
    for word in text.split('"') {
        if word.len() > 20 && word.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            names.push(word);
            renamed += &names.iter().position(|name| *name == word).unwrap().to_string();
        } else {
            renamed += word;
        }
    }
    renamed
}

proptest! {
    #![proptest_config(Config { cases: 1500, rng_seed: RngSeed::Fixed(22), failure_persistence: None, ..Config::default() })]

    #[test]
    fn what_is_written_parses_back_to_the_same_algebra(
        start in select(&["@G", "@G", "@S", "FILTER(@E)", "?a @P ?b"][..]),
        choices in proptest::collection::vec(0..10_000_usize, 200),
    ) {
        let group = Generator { choices: choices.into_iter(), variables: 0 }.expand(start, 4);
        let pattern = parsed(&format!("SELECT * {{ {group} }}"));
        let written = select_all(&pattern, None);
        prop_assert_eq!(comparable(parsed(&written)), comparable(pattern), "{}\nwas written as\n{}", group, written);
    }
}

#[test]
fn a_long_chain_needs_no_nesting() {
    let written = select_all(&parsed("SELECT * { {} UNION {} UNION {} FILTER(?a - ?b - ?c * ?d || ?e || ?f) }"), None);
    assert_eq!(written, "SELECT * WHERE { { } UNION { } UNION { } FILTER ( ?a - ?b - ?c * ?d || ?e || ?f ) } ");
}
