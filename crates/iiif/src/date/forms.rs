//! The forms that one date takes: 1850-03-12, 12 March 1850, 1929-30, 2. Hälfte 15. Jh.

use super::tokens::Era::{Bce, Hijri, SolarHijri};
use super::tokens::Token::*;
use super::tokens::{Era as Calendar, Token};
use super::{Days, calendars};

const LAST_YEAR: i64 = 2099;

/// The same tokens, with a [`Date`] in place of those of each date.
pub(super) fn find_dates(tokens: &[Token]) -> Vec<Token> {
    // Beside other words, a number under 1000 is more often a count than a year.
    let is_terse = !tokens.contains(&Word);
    let (mut found, mut rest) = (Vec::new(), tokens);
    while let [first, after_first @ ..] = rest {
        let is_numbered = matches!(found[..], [.., Numbering] | [.., Numbering, Mark('.' | ':')]);
        let mut take = || {
            let date = in_digits(rest, &found).or_else(|| centuries(rest, &mut found));
            date.or_else(|| years(rest, &mut found, is_terse))
        };
        let (token, after) = match if is_numbered { None } else { take() } {
            Some((days, after)) if days.end.year <= LAST_YEAR + 1 => (Date(days), after),
            _ if is_numbered && matches!(first, Number(..)) => (Word, after_first),
            _ => (*first, after_first),
        };
        found.push(token);
        rest = after;
    }
    let has_digits = found.iter().any(|token| matches!(token, Date(_)));
    let settled = |token| match token {
        Implied(..) if has_digits => Filler,
        Implied(first, last) => Date(Days::years(first, last)),
        _ => token,
    };
    found.into_iter().map(settled).collect()
}

type Found<'t> = Option<(Days, &'t [Token])>;

/// A day or a month that is written without words.
fn in_digits<'t>(tokens: &'t [Token], before: &[Token]) -> Found<'t> {
    let is_year = |year: &i64| (100..=LAST_YEAR).contains(year);
    let is_month = |month: &i64| (1..=12).contains(month);
    Some(match tokens {
        [Mark('-'), Number(year, 4), rest @ ..] if *year < 1000 && matches!(before, [] | [Date(_), Mark('/')]) => {
            match rest {
                [Mark('-'), Number(month, 2), Mark('-'), Number(day, 2), rest @ ..] => {
                    (Days::of(-year, *month, *day), rest)
                }
                _ => (Days::years(-year, -year), rest),
            }
        }
        [Number(number, 8), rest @ ..] => {
            let (year, month, day) = (number / 10_000, number / 100 % 100, number % 100);
            (year >= 1000 && month <= 12 && day <= 31).then(|| (Days::of(year, month, day), rest))?
        }
        [
            Number(year, 4) | Year(year),
            Mark(a @ ('-' | '/' | '.')),
            Number(month, ..=2),
            Mark(b),
            Number(day, ..=2),
            rest @ ..,
        ] if a == b && is_year(year) && *month <= 12 && era_after(rest).is_none_or(|era| era == Calendar::Ce) => {
            let days = Days::of(*year, *month, *day);
            match rest {
                [Mark('/'), Number(last, 2), rest @ ..] if last > day => {
                    (days.and(Days::of(*year, *month, *last)), rest)
                }
                _ => (days, rest),
            }
        }
        [Number(first, ..=2), Mark(a), second, Mark(b), Number(year, 4), rest @ ..]
            if a == b && "-/.".contains(*a) && is_year(year) && era_after(rest).is_none_or(|it| it == Calendar::Ce) =>
        {
            let (month, day) = match *second {
                Roman(month) => (month, *first),
                // Nobody puts the month first and writes dots, unless the day proves it.
                Number(second @ 13.., ..=2) => (*first, second),
                Number(second, ..=2) if *a == '.' || *first > 12 || *first == second => (second, *first),
                Number(_, ..=2) => (0, 0),
                _ => return None,
            };
            // "12.-14.3.1850"
            let start = match before {
                [.., Number(start, ..=2), Mark('.'), Mark('-')] if *start < day => *start,
                [.., Number(..), Mark('.'), Mark('-')] => return Some((Days::years(*year, *year), rest)),
                _ => day,
            };
            (Days::of(*year, month, start).and(Days::of(*year, month, day)), rest)
        }
        [Number(month, 2), Mark('/' | '.' | '-'), Number(year @ 1000.., 4), rest @ ..]
            if is_month(month) && !matches!(before.last(), Some(Mark('.' | '/') | Month(_))) =>
        {
            (Days::of(*year, *month, 0), rest)
        }
        _ => return None,
    })
}

/// The era that is named after this number, or after the range that it begins.
fn era_after(tokens: &[Token]) -> Option<Calendar> {
    let is_within = |token: &&Token| {
        matches!(
            token,
            Number(..) | Ordinal(_) | Roman(_) | Century | Initial | Filler | To | Or | Mark('-' | '/' | '.')
        )
    };
    match tokens.iter().find(|token| !is_within(token))? {
        Era(era) => Some(*era),
        _ => None,
    }
}

/// The nearest token that is more than a dot or a filler.
fn last_meaningful(tokens: &[Token]) -> Option<Token> {
    tokens.iter().rev().copied().find(|token| !matches!(token, Mark('.') | Filler))
}

/// "17th century", "XVIIe-XVIIIe siècle", "siglo XVI", "s. xv/xvi".
fn centuries<'t>(tokens: &'t [Token], before: &mut Vec<Token>) -> Found<'t> {
    let number = |token: &Token| match *token {
        Number(number @ 1..=21, ..=2) | Ordinal(number @ 1..=21) | Roman(number @ 1..=21) => Some(number),
        _ => None,
    };
    let first = number(tokens.first()?)?;
    let (mut last, mut end) = (first, 1);
    for (at, token) in tokens.iter().enumerate().skip(1) {
        let is_joined = tokens[end..at].iter().any(|token| matches!(token, Mark('-' | '/') | To | Or));
        match (number(token), token) {
            (Some(next), _) if is_joined && !matches!(after_dots(&tokens[at + 1..]), [Fraction(_), ..]) => {
                (last, end) = (next, at + 1);
            }
            (None, Mark('.' | '-' | '/') | To | Or | Filler) => {}
            _ => break,
        }
    }
    let is_roman = matches!(tokens[0], Roman(_));
    let rest = match (last_meaningful(before), after_dots(&tokens[end..])) {
        (_, [Century, rest @ ..] | [Mark('-'), Century, rest @ ..]) => rest,
        (_, [Initial, rest @ ..])
            if !matches!(tokens[end - 1], Number(..)) && !matches!(after_dots(rest), [Number(..), ..]) =>
        {
            rest
        }
        (Some(Century), _) if is_roman || matches!(before[..], [Century] | [Century, Mark('.')]) => &tokens[end..],
        // "[S.I.]" is a misreading of "[S.l.]".
        (Some(Initial), _) if is_roman && first > 5 => &tokens[end..],
        _ => return None,
    };
    let (start, end) = match era_after(rest).or(before.contains(&BceFollows).then_some(Bce)) {
        Some(Bce) if first >= last => (1 - first * 100, 100 - last * 100),
        // The first of "8th/14th century" is of the Hijra.
        None | Some(Calendar::Ce) if last - first == 6 && tokens[1] == Mark('/') => (last * 100 - 99, last * 100),
        None | Some(Calendar::Ce) if first <= last => (first * 100 - 99, last * 100),
        _ => return None,
    };
    let (part, parts) = match rest {
        _ if first != last => (1, 1),
        [Half(half), ..] => (*half, 2),
        _ => take_fraction(before).or_else(|| fraction_after(rest)).unwrap_or((1, 1)),
    };
    let length = end - start + 1;
    Some((Days::years(start + length * (part - 1) / parts, start + (length * part + parts - 1) / parts - 1), rest))
}

/// What follows any dots.
fn after_dots(tokens: &[Token]) -> &[Token] {
    &tokens[tokens.iter().take_while(|token| **token == Mark('.')).count()..]
}

/// "Second half of the", before a century: which part, and of how many.
fn take_fraction(before: &mut Vec<Token>) -> Option<(i64, i64)> {
    let is_meaningful = |(_, token): &(usize, Token)| !matches!(token, Mark('.') | Filler | Century | Initial);
    let mut backwards = before.iter().copied().enumerate().rev().filter(is_meaningful);
    let (_, Fraction(parts)) = backwards.next()? else { return None };
    let (at, part) = match backwards.next()? {
        (at, Number(part, 1) | Ordinal(part)) if (1..=parts).contains(&part) => (at, part),
        (at, Last) => (at, parts),
        _ => return None,
    };
    // "First or second quarter" is left as its century.
    if let Some(((_, Or | To | Mark('-' | '/')), (_, Number(..) | Ordinal(_) | Fraction(_)))) =
        backwards.next().zip(backwards.next())
    {
        return None;
    }
    before.truncate(at);
    Some((part, parts))
}

/// The same where it ends the text: "15th century, second half".
fn fraction_after(tokens: &[Token]) -> Option<(i64, i64)> {
    let mut rest = Vec::from_iter(tokens.iter().copied().filter(|token| !matches!(token, Mark(',' | '(' | ')'))));
    take_fraction(&mut rest).filter(|_| last_meaningful(&rest).is_none())
}

/// A year, with the month and day that are named beside it, or the last digits of a range.
fn years<'t>(tokens: &'t [Token], before: &mut Vec<Token>, is_terse: bool) -> Found<'t> {
    let (first, rest) = tokens.split_first()?;
    let last_word = last_meaningful(before);
    let (value, digits) = match *first {
        Years(first, last) => {
            return Some(match (era_after(rest), rest) {
                (Some(Bce), _) => (Days::years(1 - last, 1 - first), rest),
                // "1920s-30s"
                (_, [Mark('-' | '/'), Number(end, 2), Initial, rest @ ..]) if *end > first % 100 => {
                    (Days::years(first, first / 100 * 100 + end + 9), rest)
                }
                _ => (Days::years(first, last), rest),
            });
        }
        Year(year) if !before.contains(&BceFollows) => (year, 4),
        Year(year) => (year, 3),
        Number(value @ 1.., digits) if !matches!(rest.first(), Some(Unit)) => (value, digits),
        _ => return None,
    };
    let era_before = match last_word {
        // After a word, "B.C." is a province and "H." an initial.
        Some(Era(era)) if !before.iter().any(|token| matches!(token, Date(_) | Word)) => Some(era),
        Some(Era(Calendar::Ce)) if before.contains(&Era(Bce)) => Some(Calendar::Ce),
        _ => before.contains(&BceFollows).then_some(Bce),
    };
    let era = era_after(rest).or(era_before);
    let year = match era {
        Some(Bce) if digits <= 5 => 1 - value,
        Some(era @ (Hijri | SolarHijri)) if (100..=1500).contains(&value) => {
            let (first, last) =
                if era == Hijri { calendars::from_hijri(value) } else { calendars::from_solar_hijri(value) };
            return Some((Days::years(first, last), rest));
        }
        Some(Calendar::Ce) if digits <= 4 && !matches!(after_dots(rest), [Month(_), ..]) => value,
        _ if digits == 4 && (100..=LAST_YEAR).contains(&value) => value,
        _ if digits == 3 && value >= 300 && is_terse && !matches!(before[..], [.., Number(..), Mark(_)]) => value,
        _ => return None,
    };
    if last_word == Some(Decade) && year % 10 == 0 {
        return Some((Days::years(year, year + 9), rest));
    }
    if let Some(days) = take_months_before(year, before) {
        return Some((days, rest));
    }
    months_after(year, rest).or_else(|| digits_after(year, before, rest).filter(|_| year > 0)).or_else(|| match rest {
        // An accession number, such as 1951.65.
        [Mark('.'), Number(_, digits), ..] if *digits > 1 && before.is_empty() && matches!(first, Number(..)) => None,
        _ => Some((Days::years(year, year), rest)),
    })
}

/// The month of 1901-05 or the last year of 1929-30, or where it may be either, the range, which holds the month too.
fn digits_after<'t>(year: i64, before: &[Token], tokens: &'t [Token]) -> Found<'t> {
    let [joint @ (Mark('-' | '/' | '.') | To | Or), Number(number, digits @ ..=3), rest @ ..] = tokens else {
        return None;
    };
    let is_day = matches!(after_dots(rest), [Month(_), ..] | [Mark('-' | '/'), Month(_), ..])
        || matches!(rest, [Mark('.'), Number(..) | Roman(_), ..]);
    if is_day || year < 1000 && *digits == 3 {
        return None;
    }
    let unit = 10_i64.pow(*digits as u32);
    let mut last = year / unit * unit + number;
    let may_be_month = *digits == 2 && (1..=12).contains(number) && matches!(joint, Mark(_));
    // "1899/00", but not "1899-01".
    if last < year && last + unit - year <= 15 && (*joint == Mark('/') || !may_be_month) && *digits == 2 {
        last += unit;
    }
    let is_iso = matches!((before, rest), ([] | [Date(_), Mark('/')], [] | [Mark('/' | '-'), ..]));
    let is_month = last <= year || year >= 2000 || (is_iso && *number < 10 && last > year + 1);
    let days = match joint {
        Mark('.') if may_be_month && !matches!(rest, [Mark('.'), ..]) => Days::of(year, *number, 0),
        Mark('.') => return None,
        Mark('/') if last == year + 1 => Days::years(year, last),
        _ if may_be_month && is_month => Days::of(year, *number, 0),
        // EDTF numbers seasons and quarters from 21.
        Mark('-') if year >= 2000 && (21..=41).contains(number) && last > year + 5 => Days::years(year, year),
        _ => Days::years(year, last.max(year)),
    };
    Some((days, rest))
}

fn is_of_months(token: &&Token) -> bool {
    matches!(token, Month(_) | Number(1..=31, ..=2) | Ordinal(_) | Filler | Initial | To | Or)
        || matches!(token, Mark('.' | ',' | '-' | '/'))
}

fn is_month_or_day(token: &Token) -> bool {
    matches!(token, Month(_) | Number(..) | Ordinal(_))
}

/// "12 March", "March 3-5," or "May-June", before a year.
fn take_months_before(year: i64, before: &mut Vec<Token>) -> Option<Days> {
    let start = before.len() - before.iter().rev().take_while(is_of_months).count();
    let start = start + before[start..].iter().position(is_month_or_day)?;
    // In an imprint, May and August are printers.
    if matches!(before[start..], [Month(_), Mark(',')]) && before.contains(&Mark(':')) {
        return None;
    }
    let (first, last) = months(&before[start..])?;
    before.truncate(start);
    Days::of(year - i64::from(first.0 > last.0), first.0, first.1).until(Days::of(year, last.0, last.1))
}

/// The same after a year, unless they belong to the next year: "1850 - June 1851".
fn months_after(year: i64, tokens: &[Token]) -> Found<'_> {
    let run = &tokens[..tokens.iter().take_while(is_of_months).count()];
    let (own, rest) = tokens.split_at(run.iter().rposition(is_month_or_day)? + 1);
    let is_parted = run[own.len()..].iter().any(|token| matches!(token, To | Or | Mark('-' | '/')));
    if matches!(tokens[run.len()..], [Number(_, 4) | Year(_), ..]) && !is_parted && !is_month_or_day(&run[0]) {
        return None;
    }
    let (first, last) = months(own)?;
    let end = Days::of(year + i64::from(first.0 > last.0), last.0, last.1);
    Some((Days::of(year, first.0, first.1).until(end)?, rest))
}

/// The first and the last month, each with its day, or 0 where that is not certain.
fn months(tokens: &[Token]) -> Option<((i64, i64), (i64, i64))> {
    let (mut months, mut days) = (Vec::new(), Vec::new());
    for token in tokens {
        match *token {
            Month(month) => months.push(month),
            Number(day, _) | Ordinal(day) => days.push(day),
            _ => {}
        }
    }
    let are_paired = if months.len() == 1 { days.is_sorted() } else { days.len() == months.len() };
    let day = |day: Option<&i64>| day.copied().filter(|_| are_paired).unwrap_or(0);
    Some(((*months.first()?, day(days.first())), (*months.last()?, day(days.last()))))
}
