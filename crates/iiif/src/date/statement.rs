//! What the dates in one text come to: ranges are joined, and what dates something else is left out.

use std::ops::Range;

use super::tokens::Token;
use super::tokens::Token::*;
use super::{Days, calendars};

/// A date or a range of them, and the tokens that it takes up.
struct Mention {
    days: Days,
    at: Range<usize>,
}

pub(super) fn days(tokens: &[Token]) -> Option<Days> {
    if tokens.contains(&Code) {
        return None;
    }
    let mut mentions = join(tokens)?;
    let last = mentions.last()?.at.start;
    if let [first, second] = &mentions[..]
        && tokens[first.at.end..second.at.start].iter().all(is_joint)
        && let Some(days) = one_of_two_calendars(first.days, second.days)
    {
        return Some(days);
    }
    mentions.retain(|it| !is_of_something_else(it, tokens) && (it.at.start == last || !is_address(it, tokens)));
    // "After 1850" is no period, but "after 1850, before 1860" is.
    if let [first, second] = &mentions[..]
        && let Some((a, b)) = bound(first, tokens).zip(bound(second, tokens))
        && a != b
    {
        return first.days.until(second.days);
    }
    mentions.retain(|mention| bound(mention, tokens).is_none());
    let all = mentions.iter().map(|mention| mention.days);
    // "1650 (17th century)" is 1650.
    let is_gloss = |days: &Days| all.clone().any(|other| other != *days && days.contains(other));
    let narrowest = all.clone().filter(|days| !is_gloss(days)).reduce(Days::and);
    // But in "1850-1870; printed 1860" neither explains the other.
    let is_list = tokens.iter().any(|token| matches!(token, Mark(';') | Word));
    if is_list && !tokens.contains(&PeriodName) { all.reduce(Days::and) } else { narrowest }
}

/// Gives nothing if a range runs backwards, since one of its ends is then wrong.
fn join(tokens: &[Token]) -> Option<Vec<Mention>> {
    let mut mentions: Vec<Mention> = Vec::new();
    for (at, token) in tokens.iter().enumerate() {
        let Date(days) = *token else { continue };
        let joined = match mentions.last() {
            Some(last) => match &tokens[last.at.end..at] {
                between if !between.iter().all(is_joint) => None,
                between if between.contains(&Correction) => Some(days),
                between if between.contains(&To) || between.contains(&Mark('-')) => Some(last.days.until(days)?),
                between if between.contains(&Or) => Some(last.days.and(days)),
                between if between.contains(&Mark('/')) => {
                    Some(one_of_two_calendars(last.days, days).unwrap_or(last.days.and(days)))
                }
                _ => None,
            },
            None => None,
        };
        match mentions.last_mut().zip(joined) {
            Some((last, days)) => *last = Mention { days, at: last.at.start..at + 1 },
            None => mentions.push(Mention { days, at: at..at + 1 }),
        }
    }
    Some(mentions)
}

fn is_joint(token: &Token) -> bool {
    matches!(token, To | Or | Correction | Filler | Initial | Century | Decade | Era(_) | BceFollows | Half(_))
        || matches!(token, Mark('-' | '/' | '.' | '(' | '[' | ')' | '='))
}

/// The Gregorian one of "1320 [1902]", and of "1902 / 1320 AH", whose second has been converted.
fn one_of_two_calendars(a: Days, b: Days) -> Option<Days> {
    let is_hijri = |it: Days, other: Days| calendars::is_same_year(it.start.year, other.start.year);
    let is_converted = |it: Days, other: Days| it.end.year == it.start.year + 1 && it.contains(other);
    let is_explained = |it, other| is_hijri(it, other) || is_converted(it, other);
    is_explained(a, b).then_some(b).or(is_explained(b, a).then_some(a))
}

/// The tokens before a mention, nearest first, without those that change nothing.
fn preceding<'t>(mention: &Mention, tokens: &'t [Token]) -> impl Iterator<Item = Token> + use<'t> {
    let is_meaningful = |token: &Token| !matches!(token, Filler | Initial | Century | Era(_) | Mark('.' | '['));
    tokens[..mention.at.start].iter().rev().copied().filter(is_meaningful)
}

/// Whether it only says what the date is before or after.
fn bound(mention: &Mention, tokens: &[Token]) -> Option<Token> {
    let mut before = preceding(mention, tokens);
    let after = tokens[mention.at.end..].iter().find(|token| !matches!(token, Filler | Mark(')')));
    match (before.next(), before.next()) {
        _ if after == Some(&OrBeyond) => Some(OrBeyond),
        // "1850 ante", as Italian records have it.
        _ if matches!(tokens[mention.at.end..], [Before | After]) => Some(OrBeyond),
        (Some(After), _) => Some(After),
        // "Au XVIe siècle", "a finales del siglo XVI".
        (Some(To), _) if mention.at.len() == 1 && mention.days.end.year - mention.days.start.year > 20 => None,
        (Some(Before), _) | (Some(To | Mark('-' | '/')), None | Some(To | Mark(',' | '\''))) => Some(Before),
        _ => None,
    }
}

fn is_of_something_else(mention: &Mention, tokens: &[Token]) -> bool {
    let (before, after) = (&tokens[..mention.at.start], &tokens[mention.at.end..]);
    let clause = before.iter().rev().take_while(|token| !matches!(token, Date(_) | Mark(';' | ')')));
    let remark = after.iter().take_while(|token| !matches!(token, Mark(';' | ')')));
    let is_remark = !remark.clone().any(|token| matches!(token, Date(_)));
    clause.chain(remark.filter(|_| is_remark)).any(|token| *token == RecordEvent) || is_of_a_life(mention, tokens)
}

/// "Faden, William, 1749-1836", "Rembrandt (1606-1669)", "b. 1820".
fn is_of_a_life(mention: &Mention, tokens: &[Token]) -> bool {
    let (before, days) = (&tokens[..mention.at.start], mention.days);
    let is_open = matches!(tokens[mention.at.end..], [Mark('-')] | [Mark('-'), Mark(')' | ';' | '.'), ..]);
    let may_be_life = is_open || (mention.at.len() > 1 && (20..=105).contains(&(days.end.year - days.start.year)));
    let is_heading = before.iter().filter(|token| **token == Mark(',')).count() >= 2 && !before.contains(&Mark(':'));
    let mut nearest = preceding(mention, tokens);
    match (nearest.next(), nearest.next()) {
        // But not the last of some initials.
        (Some(LifeEvent), _) => {
            !matches!(before, [.., Word | Initial, Mark('.'), LifeEvent, Mark('.')] | [.., Mark('[')])
        }
        (Some(Mark('(')), Some(Word)) => may_be_life && !before.contains(&PeriodName),
        (Some(Mark(',')), _) => may_be_life && is_heading && !before.contains(&PeriodName),
        _ => false,
    }
}

/// The number of a house, in an imprint: "Philadelphia : 1020 Chestnut St., 1876".
fn is_address(mention: &Mention, tokens: &[Token]) -> bool {
    let is_imprint = tokens[..mention.at.start].contains(&Mark(':'));
    is_imprint && matches!(tokens[mention.at.end..], [Word | Initial | Filler | Ordinal(_), ..])
}
