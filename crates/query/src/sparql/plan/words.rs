//! Finding the filters that need a text to hold certain words, and writing a search for them as a property.
//!
//! A row passes `FILTER(pg:hasWords(?label, "delft"))` only if `?label` holds "delft". So `?thing rdfs:label ?label` may
//! be matched with a private property that spells out `rdfs:label` and the word, which the dataset answers from the
//! index of words. The filter stays, so the index may find too much.

use oxigraph::model::{NamedNode, Variable};
use placegraph_text::folding::fold;
use spargebra::algebra::{Expression, Function};

use super::{as_private, private_name};
use crate::graph::WordSearch;

const HAS_WORDS: &str = "urn:placegraph:hasWords";
const HAS_ANY_WORD: &str = "urn:placegraph:hasAnyWord";
const PLAIN_TEXT: &str = "urn:placegraph:plainText";

/// The first word of the private name of a search that needs all its words, and of one that needs any.
const ALL_WORDS: &str = "all-words";
const ANY_WORD: &str = "any-word";

/// The fact that a row is of no use unless the value of `variable` meets `search`.
#[derive(Clone)]
pub(super) struct WordCondition {
    pub variable: Variable,
    pub search: WordSearch,
}

/// Whether `function` is one of those that test a text, which is their first argument, for words.
pub(super) fn is_test_of_words(function: &NamedNode) -> bool {
    [HAS_WORDS, HAS_ANY_WORD].contains(&function.as_str())
}

/// What follows from `condition` being true.
pub(super) fn word_condition(condition: &Expression) -> Option<WordCondition> {
    use Expression as E;
    let (text, words, needs_all) = match condition {
        E::FunctionCall(function, arguments) => match (function, &arguments[..]) {
            (Function::Custom(name), [text, E::Literal(words)]) if is_test_of_words(name) => {
                (text, words.value(), name.as_str() == HAS_WORDS)
            }
            (Function::Contains | Function::StrStarts | Function::StrEnds, [text, E::Literal(part)]) => {
                (text, exact_part(part.value())?, true)
            }
            (Function::Regex, [text, E::Literal(pattern), flags @ ..]) if is_at_most_ignoring_case(flags) => {
                (text, plain_pattern(pattern.value())?, true)
            }
            _ => return None,
        },
        E::Equal(one, other) => match (&**one, &**other) {
            // A bare variable may hold a number, which equals other spellings of itself.
            (text @ E::FunctionCall(..), E::Literal(whole)) | (E::Literal(whole), text @ E::FunctionCall(..)) => {
                (text, exact_part(whole.value())?, true)
            }
            _ => return None,
        },
        _ => return None,
    };
    let variable = text_source(text)?.clone();
    let words: Vec<String> = fold(words).split_whitespace().map(str::to_owned).collect();
    (!words.is_empty()).then_some(WordCondition { variable, search: WordSearch { words, needs_all } })
}

/// `part`, if a text that holds it is sure to hold it still when both are folded. Folding may reorder combining marks,
/// so this is claimed only of letters and digits, and of ASCII.
fn exact_part(part: &str) -> Option<&str> {
    fold(part).chars().all(|sign| sign.is_ascii() || is_plain_letter(sign)).then_some(part)
}

/// Whether `sign` is a letter of the Greek, Cyrillic or Han script, none of which is a combining mark.
fn is_plain_letter(sign: char) -> bool {
    matches!(sign, 'α'..='ω' | 'а'..='я' | '\u{4e00}'..='\u{9fff}')
}

/// The text that a regular expression matches, if it has nothing but ASCII letters, digits, spaces and anchors.
fn plain_pattern(pattern: &str) -> Option<&str> {
    let text = pattern.trim_start_matches('^').trim_end_matches('$');
    text.chars().all(|sign| sign.is_ascii_alphanumeric() || sign == ' ').then_some(text)
}

fn is_at_most_ignoring_case(flags: &[Expression]) -> bool {
    flags.iter().all(|flags| matches!(flags, Expression::Literal(flags) if matches!(flags.value(), "" | "i")))
}

/// The variable whose text `expression` is, through any of `STR` and `LCASE`, and `pg:plainText` once.
pub(super) fn text_source(mut expression: &Expression) -> Option<&Variable> {
    // The index keeps the plain text of the value as it is written. That of a changed value may have other words.
    let mut is_inside_plain_text = false;
    loop {
        let (function, arguments) = match expression {
            Expression::Variable(variable) => return Some(variable),
            Expression::FunctionCall(function, arguments) => (function, arguments),
            _ => return None,
        };
        match function {
            Function::Str => {}
            Function::LCase if !is_inside_plain_text => {}
            Function::Custom(name) if name.as_str() == PLAIN_TEXT && !is_inside_plain_text => {
                is_inside_plain_text = true;
            }
            _ => return None,
        }
        expression = arguments.first()?;
    }
}

/// The name that stands for `property` with only those objects that meet `search`.
pub(super) fn worded_property(property: &NamedNode, search: &WordSearch) -> NamedNode {
    let kind = if search.needs_all { ALL_WORDS } else { ANY_WORD };
    private_name(&format!("{kind} {} {}", property.as_str(), search.words.join(" ")))
}

/// The property and the search that `name` stands for, if it comes from [`worded_property`].
pub(super) fn from_worded_property(name: &NamedNode) -> Option<(NamedNode, WordSearch)> {
    let mut parts = as_private(name)?.split(' ');
    let needs_all = match parts.next()? {
        ALL_WORDS => true,
        ANY_WORD => false,
        _ => return None,
    };
    let property = NamedNode::new_unchecked(parts.next()?);
    Some((property, WordSearch { words: parts.map(str::to_owned).collect(), needs_all }))
}
