//! What the dates in one text come to: ranges are joined, and what dates something else is left out.
//!
//! "Faden, William, 1749-1836; printed 1790-1795" mentions two ranges. The first is a life, so the second counts.

use std::ops::{Range, RangeInclusive};

use super::token::Token;
use super::token::Token::*;
use super::{Days, calendars};

/// A range of so many years, after a name, is taken for a life.
const LIFE_YEARS: RangeInclusive<i64> = 20..=105;

/// A year in square brackets that is this near to the one before it may be of a copyright or a printing: "1850 [c1848]".
const MAX_YEARS_TO_COPYRIGHT: i64 = 30;

/// A date or a range of dates in a text.
struct Mention {
    days: Days,
    /// The positions of the tokens that it takes up.
    tokens: Range<usize>,
}

/// The side on which a mention limits a date that it does not state.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Limit {
    /// "After 1850"
    Earliest,
    /// "Before 1860", "-1860"
    Latest,
    /// "1850 or later", and other words that follow the date.
    Following,
}

/// The days that a text gives its object. `tokens` have each date as one [`Date`].
pub(super) fn days(tokens: &[Token]) -> Option<Days> {
    if tokens.contains(&Code) || tokens.contains(&Unclear) {
        return None;
    }
    let mut mentions = find_mentions(tokens)?;
    let start_of_last = mentions.last()?.tokens.start;
    if let [first, second] = &mentions[..]
        && let Some(days) = restated(first, second, tokens)
    {
        return Some(days);
    }
    mentions.retain(|mention| {
        // An imprint ends with its year, so the last number is no address.
        let is_last = mention.tokens.start == start_of_last;
        !mention.is_of_record_event(tokens) && !mention.is_of_a_life(tokens) && (is_last || !mention.is_address(tokens))
    });
    if mentions.iter().any(|mention| mention.has_unread_end(tokens)) {
        return None;
    }
    // "After 1850" is no period, but "after 1850, before 1860" is.
    if let [first, second] = &mentions[..]
        && let (Some(first_limit), Some(second_limit)) = (first.limit(tokens), second.limit(tokens))
        && first_limit != second_limit
    {
        return first.days.until(second.days);
    }
    mentions.retain(|mention| mention.limit(tokens).is_none());
    together(&mentions, tokens)
}

/// The shortest run of days that holds the mentions, less any that only explains another.
fn together(mentions: &[Mention], tokens: &[Token]) -> Option<Days> {
    let stated = mentions.iter().map(|mention| mention.days);
    // In "1850-1870; printed 1860" neither date explains the other.
    let is_list = tokens.iter().any(|token| matches!(token, Mark(';') | Word)) && !tokens.contains(&PeriodName);
    if is_list {
        return stated.reduce(Days::and);
    }
    // But "1650 (17th century)" is 1650.
    let holds_another = |days: Days| stated.clone().any(|other| other != days && days.contains(other));
    stated.clone().filter(|&days| !holds_another(days)).reduce(Days::and)
}

/// The dates, with those joined that make a range. None if a range runs backwards, since one of its ends is then wrong.
fn find_mentions(tokens: &[Token]) -> Option<Vec<Mention>> {
    let mut mentions: Vec<Mention> = Vec::new();
    for (position, token) in tokens.iter().enumerate() {
        let Date(days) = *token else { continue };
        let alone = Mention { days, tokens: position..position + 1 };
        let Some(last) = mentions.last_mut() else {
            mentions.push(alone);
            continue;
        };
        let joined = match &tokens[last.tokens.end..position] {
            between if !between.iter().all(is_joint) => None,
            between if between.contains(&Correction) => Some(days),
            between if between.contains(&To) || between.contains(&Mark('-')) => Some(last.days.until(days)?),
            between if between.contains(&Or) => Some(last.days.and(days)),
            between if between.contains(&Mark('/')) => {
                let forwards = last.days.until(days).map(|_| last.days.and(days));
                Some(one_of_two_calendars(last.days, days).or(forwards)?)
            }
            _ => None,
        };
        match joined {
            Some(days) => *last = Mention { days, tokens: last.tokens.start..alone.tokens.end },
            None => mentions.push(alone),
        }
    }
    Some(mentions)
}

/// The number that the tokens, in the order given, join to what lies before them: the 15 of "-15", or of "to ca. 15".
fn joined_number<'t>(tokens: impl Iterator<Item = &'t Token>) -> Option<Token> {
    let mut tokens = tokens.copied().filter(|token| *token != Filler).peekable();
    tokens.next_if(|token| matches!(token, To | Or | Mark('-' | '/')))?;
    let number = tokens.next_if(|token| matches!(token, Number(..) | Ordinal(_) | Roman(_)))?;
    // With a word or an era beyond it, it is a count or a year of its own: "1850 - 3rd edition".
    (!matches!(tokens.next(), Some(Word | Unit | Numbering | Era(_)))).then_some(number)
}

/// Whether a token may stand between two dates that belong together.
fn is_joint(token: &Token) -> bool {
    matches!(token, To | Or | Correction | Filler | Initial | Century | Decade | Era(_) | BceFollows | Half(_))
        || matches!(token, Mark('-' | '/' | '.' | '(' | '[' | ')' | '='))
}

/// The Gregorian date, if the second mention says the first again in another calendar, or the other way round.
fn restated(first: &Mention, second: &Mention, tokens: &[Token]) -> Option<Days> {
    let between = &tokens[first.tokens.end..second.tokens.start];
    if !between.iter().all(is_joint) {
        return None;
    }
    if let Some(days) = one_of_two_calendars(first.days, second.days) {
        return Some(days);
    }
    let (first_year, second_year) = (first.days.start.year, second.days.start.year);
    if calendars::is_same_year_in_any_calendar(second_year, first_year) {
        return Some(first.days);
    }
    // A cataloguer adds the Gregorian date in square brackets, whatever the calendar of the item is.
    let years_apart = (first_year - second.days.end.year).max(second_year - first.days.end.year);
    let is_supplied = between.contains(&Mark('[')) && matches!(second.after(tokens), [] | [Mark(')'), ..]);
    let is_gregorian = (is_supplied && years_apart > MAX_YEARS_TO_COPYRIGHT)
        || calendars::is_same_year_in_any_calendar(first_year, second_year);
    is_gregorian.then_some(second.days)
}

/// The Gregorian date, if the two are one date in two calendars.
fn one_of_two_calendars(first: Days, second: Days) -> Option<Days> {
    if is_hijri_form_of(first, second) {
        Some(second)
    } else if is_hijri_form_of(second, first) {
        Some(first)
    } else {
        None
    }
}

fn is_hijri_form_of(hijri: Days, gregorian: Days) -> bool {
    // "1320 [1902]" has a Hijri year that nothing marks, so it was read as a Gregorian one.
    let is_unmarked = calendars::is_same_year(hijri.start.year, gregorian.start.year);
    // That of "1902 / 1320 AH" has been converted, and covers two Gregorian years.
    let is_converted = hijri.end.year == hijri.start.year + 1 && hijri.contains(gregorian);
    is_unmarked || is_converted
}

/// Each method takes all the tokens of the text.
impl Mention {
    fn before<'t>(&self, tokens: &'t [Token]) -> &'t [Token] {
        &tokens[..self.tokens.start]
    }

    fn after<'t>(&self, tokens: &'t [Token]) -> &'t [Token] {
        &tokens[self.tokens.end..]
    }

    fn is_range(&self) -> bool {
        self.tokens.len() > 1
    }

    fn length_in_years(&self) -> i64 {
        self.days.end.year - self.days.start.year
    }

    /// The two tokens before it, the nearer first, passing over those that change nothing.
    fn two_before(&self, tokens: &[Token]) -> [Option<Token>; 2] {
        let is_meaningful = |token: &Token| !matches!(token, Filler | Initial | Century | Era(_) | Mark('.' | '['));
        let mut backwards = self.before(tokens).iter().rev().copied().filter(is_meaningful);
        [backwards.next(), backwards.next()]
    }

    /// Some limit, if it only says what the date is before or after.
    fn limit(&self, tokens: &[Token]) -> Option<Limit> {
        let after = self.after(tokens);
        let next = after.iter().find(|token| !matches!(token, Filler | Mark(')')));
        // Italian records have "1850 ante".
        if next == Some(&OrBeyond) || matches!(after, [Before | By | After]) {
            return Some(Limit::Following);
        }
        // "1200 before the Xyz era" counts from something that is not known.
        let mut words_after = after.iter().filter(|token| !matches!(token, Filler | Mark('.')));
        if words_after.next() == Some(&Before) && matches!(words_after.next(), Some(Word | PeriodName)) {
            return Some(Limit::Following);
        }
        match self.two_before(tokens) {
            [Some(After), _] => Some(Limit::Earliest),
            // The word for "to" also means "in" before a century: "au XVIe siècle", "a finales del siglo XVI".
            [Some(To), _] if !self.is_range() && self.length_in_years() > 20 => None,
            [Some(Before | By), _] | [Some(To | Mark('-' | '/')), None | Some(To | Mark(',' | '\''))] => {
                Some(Limit::Latest)
            }
            _ => None,
        }
    }

    /// Whether it is one end of a range whose other end was not understood: "50-1200", "1880-15", "XV-1520".
    fn has_unread_end(&self, tokens: &[Token]) -> bool {
        // The 3 of "3/1850" is a month, which the year holds.
        let is_whole_years = self.days == Days::years(self.days.start.year, self.days.end.year);
        let before = match joined_number(self.before(tokens).iter().rev()) {
            Some(Number(1..=31, _) | Roman(1..=12)) if is_whole_years && self.days.start.year > 1000 => None,
            other => other,
        };
        // 0 and 9999 stand for an end that is not known, and a year such as 5660 is of another calendar.
        let is_an_end = |token: Token| !matches!(token, Number(0, _) | Number(2400..=9999, 4));
        before.is_some_and(is_an_end) || joined_number(self.after(tokens).iter()).is_some_and(is_an_end)
    }

    /// "Digitized 2012", "1998 (acquired)".
    fn is_of_record_event(&self, tokens: &[Token]) -> bool {
        let clause_before =
            self.before(tokens).iter().rev().take_while(|token| !matches!(token, Date(_) | Mark(';' | ')')));
        if clause_before.copied().any(|token| token == RecordEvent) {
            return true;
        }
        // What follows is about this date only if it has no date of its own.
        let mut clause_after = self.after(tokens).iter().take_while(|token| !matches!(token, Mark(';' | ')')));
        !clause_after.clone().any(|token| matches!(token, Date(_))) && clause_after.any(|token| *token == RecordEvent)
    }

    /// "Faden, William, 1749-1836", "Rembrandt (1606-1669)", "b. 1820".
    fn is_of_a_life(&self, tokens: &[Token]) -> bool {
        let before = self.before(tokens);
        let is_open_ended = matches!(self.after(tokens), [Mark('-')] | [Mark('-'), Mark(')' | ';' | '.'), ..]);
        let is_as_long_as_a_life = self.is_range() && LIFE_YEARS.contains(&self.length_in_years());
        let may_be_life = (is_open_ended || is_as_long_as_a_life) && !before.contains(&PeriodName);
        match self.two_before(tokens) {
            // "B." and "D." mean born and died, but not as the last of some initials, nor before a bracketed year.
            [Some(LifeEvent), _] => {
                !matches!(before, [.., Word | Initial, Mark('.'), LifeEvent, Mark('.')] | [.., Mark('[')])
            }
            [Some(Mark('(')), Some(Word)] => may_be_life,
            [Some(Mark(',')), _] => {
                let commas = before.iter().filter(|token| **token == Mark(',')).count();
                let follows_name_heading = commas >= 2 && !before.contains(&Mark(':'));
                may_be_life && follows_name_heading
            }
            _ => false,
        }
    }

    /// The number of a house, in an imprint: "Philadelphia : 1020 Chestnut St., 1876".
    fn is_address(&self, tokens: &[Token]) -> bool {
        let is_imprint = self.before(tokens).contains(&Mark(':'));
        is_imprint && matches!(self.after(tokens), [Word | Initial | Filler | Ordinal(_), ..])
    }
}
