//! The places in an imprint: "Lugduni Batavorum : apud typographum, 1647".

use super::labels;
use crate::gazetteer::names_a_holder;

/// An imprint that has more statements than this is prose.
const MAX_STATEMENTS: usize = 8;

/// What may stand before the town, as keys: "A Paris", "Gedruckt zu Nürnberg", "Printed at London".
const LEADING_WORDS: &str = "a at in te tot t zu en em w v i uti na bij à printed imprinted published made written \
                             gedruckt getruckt verlegt gedrukt gedruckt ghedruckt imprime publie impreso impresso \
                             impressum impressa stampato stampata excusum tryckt trykt probably possibly perhaps \
                             vermutlich wohl probablement";
/// What stands between two towns of one imprint.
const JOINING_WORDS: [&str; 6] = [" & ", " and ", " und ", " et ", " en ", " y "];

/// A text that may name the place of one statement, in several lengths.
pub(super) struct ImprintPlace {
    /// The longest first: "Washington, D.C., Smith", "Washington, D.C.", "Washington".
    pub readings: Vec<String>,
    /// A colon follows it, and so marks it as a place. Otherwise it may as well be a publisher's name.
    pub is_marked: bool,
}

/// What stands where a place belongs, in each statement of an imprint.
pub(super) fn places(imprint: &str) -> Vec<ImprintPlace> {
    let mut imprint = without_numbered_remarks(imprint);
    // A bracket may stand in for the colon: "[Calcutta] The University".
    if imprint.starts_with('[') && !imprint.contains([':', '：']) {
        imprint = imprint.replacen("] ", "] : ", 1);
    }
    let is_marked = imprint.contains([':', '：']);
    // In "London ; New York : Smith ; Paris : Dupont" each semicolon starts a place. Without colons only the first is one.
    let statements: Vec<&str> = imprint.split([';', '；']).take(MAX_STATEMENTS).collect();
    let last_marked = statements.iter().rposition(|statement| statement.contains([':', '：'])).unwrap_or(0);
    let mut places = Vec::new();
    for statement in &statements[..=last_marked] {
        let before_publisher = statement.split([':', '：']).next().unwrap_or_default();
        let text = as_corrected(before_publisher);
        let towns = match JOINING_WORDS.iter().find_map(|word| text.split_once(word)) {
            Some((first, second)) if is_marked => vec![first, second],
            _ => vec![text.as_str()],
        };
        for town in towns.into_iter().map(without_leading_words).filter(|town| !names_a_holder(&labels::key(town))) {
            places.push(ImprintPlace { readings: readings(town, is_marked), is_marked });
        }
    }
    places
}

/// The text without the brackets that hold an identifier or a date: "Leipzig (GND 4035206-7)".
fn without_numbered_remarks(text: &str) -> String {
    let mut pieces = text.split('(');
    let mut kept = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match piece.split_once(')') {
            Some((remark, rest)) if remark.contains(|sign: char| sign.is_ascii_digit()) => kept += rest,
            _ => kept.extend(["(", piece]),
        }
    }
    kept
}

/// The cataloguer's correction of a false or an old name, if there is one; and no square brackets.
fn as_corrected(text: &str) -> String {
    let corrected =
        ["i.e.", "i. e.", "d.i.", "d. i.", "that is"].iter().find_map(|words| Some(text.split_once(words)?.1));
    corrected.unwrap_or(text).replace(['[', ']'], "").trim_matches([' ', ',']).to_owned()
}

fn without_leading_words(text: &str) -> &str {
    let mut rest = text.trim_start_matches("t'").trim_start_matches("T'").trim_start_matches("'t ");
    while let Some((word, after)) = rest.split_once(' ')
        && LEADING_WORDS.split_whitespace().any(|leading| leading == labels::key(word))
    {
        rest = after;
    }
    rest.trim()
}

/// The text up to each comma, before the first number. If a colon has marked all of it as the place, only all of it: a
/// qualifier is never dropped.
fn readings(text: &str, is_marked: bool) -> Vec<String> {
    let before_year = text.split(|sign: char| sign.is_ascii_digit()).next().unwrap_or_default();
    let whole = before_year.trim_end_matches([' ', ',', '(', '-']);
    let commas = whole.rmatch_indices(',');
    // What starts with a small letter is an address, and no qualifier: "Paris, rue Jacob".
    let commas =
        commas.filter(|(comma, _)| !is_marked || whole[comma + 1..].trim_start().starts_with(char::is_lowercase));
    let commas = commas.map(|(comma, _)| &whole[..comma]);
    let mut readings: Vec<String> = [whole].into_iter().chain(commas).map(str::to_owned).collect();
    // Museums put the town in brackets after its country: "Italy (Florence)".
    if whole.ends_with(')') {
        readings.insert(1, whole.replace('(', ",").replace(')', ""));
    }
    readings.retain(|reading| !reading.is_empty());
    readings
}
