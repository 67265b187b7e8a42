//! Centuries and their parts: "17th century", "XVIIe-XVIIIe siècle", "siglo XVI", "s. xv/xvi", "2. Hälfte 15. Jh."

use super::{DateAndRest, after_dots, era_after, era_before, last_meaningful};
use crate::date::Days;
use crate::date::token::Token::{self, *};
use crate::date::token::YearCount::{Bce, Ce};

/// By how many centuries the count of the Hijra is behind.
const HIJRI_CENTURIES_BEHIND: i64 = 6;

/// One of the equal parts of a century: "the second half" is part 2 of 2.
#[derive(Clone, Copy)]
struct CenturyPart {
    part: i64,
    of: i64,
}

impl CenturyPart {
    const WHOLE: Self = Self { part: 1, of: 1 };

    /// This part of the years from `start` to `end`. A year that two parts share belongs to both.
    fn within(self, start: i64, end: i64) -> Days {
        let Self { part, of } = self;
        let length = end - start + 1;
        Days::years(start + length * (part - 1) / of, start + (length * part + of - 1) / of - 1)
    }
}

/// The numbers of "XVII-XVIII", or of "XVII" alone, whose first and last are then the same.
struct CenturyNumbers {
    first: i64,
    last: i64,
    /// How many tokens they take up.
    length: usize,
}

pub(super) fn read<'t>(tokens: &'t [Token], before: &mut Vec<Token>) -> Option<DateAndRest<'t>> {
    let numbers = read_numbers(tokens)?;
    let rest = after_word_for_century(tokens, &numbers, before)?;
    let CenturyNumbers { first, last, .. } = numbers;
    let era = era_after(rest).or_else(|| era_before(before));
    let (start, end) = match era.unwrap_or(Ce) {
        Bce if first >= last => (1 - first * 100, 100 - last * 100),
        // The first number of "8th/14th century" is of the Hijra.
        Ce if last - first == HIJRI_CENTURIES_BEHIND && tokens[1] == Mark('/') => (last * 100 - 99, last * 100),
        Ce if first <= last => (first * 100 - 99, last * 100),
        _ => return None,
    };
    let part = match *rest {
        _ if first != last => CenturyPart::WHOLE,
        [Half(half), ..] => CenturyPart { part: half, of: 2 },
        _ => take_part_before(before).or_else(|| part_after(rest)).unwrap_or(CenturyPart::WHOLE),
    };
    Some((part.within(start, end), rest))
}

fn century_number(token: Token) -> Option<i64> {
    match token {
        Number(number @ 1..=21, ..=2) | Ordinal(number @ 1..=21) | Roman(number @ 1..=21) => Some(number),
        _ => None,
    }
}

fn read_numbers(tokens: &[Token]) -> Option<CenturyNumbers> {
    let first = century_number(*tokens.first()?)?;
    let mut numbers = CenturyNumbers { first, last: first, length: 1 };
    for (position, &token) in tokens.iter().enumerate().skip(1) {
        let Some(next) = century_number(token) else {
            if matches!(token, Mark('.' | '-' | '/') | To | Or | Filler) {
                continue;
            }
            break;
        };
        let is_joined = tokens[numbers.length..position].iter().any(|token| matches!(token, Mark('-' | '/') | To | Or));
        // The 1 of "15.-1. Hälfte 16. Jh." counts halves.
        let counts_parts = matches!(after_dots(&tokens[position + 1..]), [Fraction(_), ..]);
        if !is_joined || counts_parts {
            break;
        }
        numbers.last = next;
        numbers.length = position + 1;
    }
    Some(numbers)
}

/// The tokens after the numbers and the word for "century". None if no such word stands after or before them.
fn after_word_for_century<'t>(tokens: &'t [Token], numbers: &CenturyNumbers, before: &[Token]) -> Option<&'t [Token]> {
    let (own, after_numbers) = tokens.split_at(numbers.length);
    let is_roman = matches!(own, [Roman(_), ..]);
    let ends_in_plain_number = matches!(own, [.., Number(..)]);
    match (last_meaningful(before), after_dots(after_numbers)) {
        (_, [Century, rest @ ..] | [Mark('-'), Century, rest @ ..]) => Some(rest),
        // "17th c.", but "c." is "circa" after a plain number or before one.
        (_, [Initial, rest @ ..]) if !ends_in_plain_number && !matches!(after_dots(rest), [Number(..), ..]) => {
            Some(rest)
        }
        (Some(Century), _) if is_roman || matches!(before, [Century] | [Century, Mark('.')]) => Some(after_numbers),
        // "s. xv", but "[S.I.]" is a misreading of "[S.l.]".
        (Some(Initial), _) if is_roman && numbers.first > 5 => Some(after_numbers),
        _ => None,
    }
}

/// Takes "second half of the" off the end of `before`.
fn take_part_before(before: &mut Vec<Token>) -> Option<CenturyPart> {
    let is_meaningful = |(_, token): &(usize, Token)| !matches!(token, Mark('.') | Filler | Century | Initial);
    let mut backwards = before.iter().copied().enumerate().rev().filter(is_meaningful);
    let (_, Fraction(of)) = backwards.next()? else { return None };
    let (start, part) = match backwards.next()? {
        (start, Number(part, 1) | Ordinal(part)) if (1..=of).contains(&part) => (start, part),
        (start, Last) => (start, of),
        _ => return None,
    };
    // "First or second quarter" is left as its century.
    let mut earlier = backwards.map(|(_, token)| token);
    if let (Some(Or | To | Mark('-' | '/')), Some(Number(..) | Ordinal(_) | Fraction(_))) =
        (earlier.next(), earlier.next())
    {
        return None;
    }
    before.truncate(start);
    Some(CenturyPart { part, of })
}

/// The part of "15th century, second half", if `tokens`, which follow the century, say nothing else.
fn part_after(tokens: &[Token]) -> Option<CenturyPart> {
    let mut rest = Vec::from_iter(tokens.iter().copied().filter(|token| !matches!(token, Mark(',' | '(' | ')'))));
    take_part_before(&mut rest).filter(|_| last_meaningful(&rest).is_none())
}
