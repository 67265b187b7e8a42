//! The tokens of Japanese, Chinese and Korean dates, which count years within named eras: 明治28年 is 1895.
//!
//! Each function that reads takes the text that is left, adds tokens, and gives back what is then left.

use super::calendars;
use super::scanner::{read_counted_number, split_digits};
use super::token::Token;

/// What may follow the name of a period, which then stands for all of it.
const PERIOD_ENDINGS: [&str; 10] = ["時代", "年間", "年中", "期", "初", "前", "中", "後", "末", "頃"];

/// What may follow a year or a period in its date: "printed", "copied", "about", a part of it, or a cyclic name.
const IN_A_DATE: [char; 23] = [
    '年', '刊', '写', '序', '跋', '頃', 'か', 'カ', '初', '前', '中', '後', '末', '甲', '乙', '丙', '丁', '戊', '己',
    '庚', '辛', '壬', '癸',
];

const EAST_ASIAN_WORDS: [(&str, Token); 19] = [
    ("世紀", Token::Century),
    ("世纪", Token::Century),
    ("세기", Token::Century),
    ("前半", Token::Half(1)),
    ("後半", Token::Half(2)),
    ("紀元前", Token::BceFollows),
    ("公元前", Token::BceFollows),
    ("以前", Token::OrBeyond),
    ("以降", Token::OrBeyond),
    ("以後", Token::OrBeyond),
    ("から", Token::To),
    ("至", Token::To),
    ("ー", Token::To),
    ("頃", Token::Filler),
    ("年", Token::Filler),
    ("時代", Token::PeriodName),
    ("受入", Token::RecordEvent),
    ("電子化", Token::RecordEvent),
    ("デジタル化", Token::RecordEvent),
];

/// The names of eras and periods have at most this many characters.
const LONGEST_NAME: usize = 4;

/// The first year of the Republic of China, whose count of years still runs.
const REPUBLIC_OF_CHINA: i64 = 1912;

/// Reads the era, period, number or word that `text` starts with.
pub(super) fn read<'t>(text: &'t str, tokens: &mut Vec<Token>) -> &'t str {
    for characters in (1..=LONGEST_NAME).rev() {
        let (name, rest) = split_characters(text, characters);
        if let Some(rest) = read_name(name, rest, tokens) {
            return rest;
        }
    }
    if let Some((value, length)) = calendars::kanji_number(text)
        && text[length..].starts_with(['年', '月', '日', '世'])
    {
        let digits = if value < 1000 { 2 } else { 4 };
        return read_counted_number(value, digits, &text[length..], tokens);
    }
    let known = EAST_ASIAN_WORDS.iter().find_map(|(word, token)| Some((*token, text.strip_prefix(word)?)));
    let (token, rest) = known.unwrap_or((Token::Word, split_characters(text, 1).1));
    tokens.push(token);
    rest
}

/// The first so many characters, or all if there are fewer, and the rest.
fn split_characters(text: &str, characters: usize) -> (&str, &str) {
    text.split_at(text.char_indices().nth(characters).map_or(text.len(), |(offset, _)| offset))
}

/// Reads `name` as an era with its year, or as a whole period. None if it is neither.
fn read_name<'t>(name: &str, rest: &'t str, tokens: &mut Vec<Token>) -> Option<&'t str> {
    let is_in_a_word = tokens.last() == Some(&Token::Word);
    // Catalogues cut a modern era to its first character, but only just before its year: 昭12.
    if name.chars().count() == 1 {
        if is_in_a_word || !rest.starts_with(|next: char| next.is_ascii_digit() || next == '元') {
            return None;
        }
        if name == "前" {
            tokens.push(Token::BceFollows);
            return Some(rest);
        }
    }
    if let Some(rest) = calendars::era_start(name).and_then(|start| read_era_year(start, rest, tokens)) {
        return Some(rest);
    }

    let rest = match PERIOD_ENDINGS.iter().find_map(|ending| rest.strip_prefix(ending)) {
        Some(after_ending) => after_ending.trim_start_matches(['期', '年', '頭', '半']),
        None if !is_in_a_word && stands_alone(rest, tokens) => rest,
        None => return None,
    };
    let (start, end) = calendars::span(name)?;
    // In an imprint, 文化中央社 is a publisher.
    if continues_as_name(rest) {
        return None;
    }
    tokens.extend([Token::Implied(start, end), Token::PeriodName]);
    Some(rest)
}

/// Whether the name of a period, with `rest` after it, is a date by itself. In an imprint, 奈良 is the town.
fn stands_alone(rest: &str, tokens: &[Token]) -> bool {
    let ends_here = rest.is_empty() || rest.starts_with([']', ')', '-', '~']);
    ends_here && !rest.contains(':') && !tokens.contains(&Token::Mark(':'))
}

/// Whether `rest` goes on with a letter that has no place in a date.
fn continues_as_name(rest: &str) -> bool {
    rest.starts_with(|next: char| next.is_alphabetic() && !IN_A_DATE.contains(&next))
}

/// Reads what follows the name of an era that began in `era_start`: 28年, 元年, 16(1941)年, 5年(1916), 30年代, 5-10年.
pub(super) fn read_era_year<'t>(era_start: i64, text: &'t str, tokens: &mut Vec<Token>) -> Option<&'t str> {
    let (mut year, mut rest) = year_of_era(era_start, text)?;
    if let Some(rest) = rest.strip_prefix("年代") {
        tokens.push(Token::Years(year, year + 9));
        return Some(rest);
    }
    if let Some((gregorian, after_gloss)) = gregorian_gloss(rest) {
        year = gregorian;
        rest = after_gloss;
    } else if !text.trim_start().starts_with(|first: char| first.is_ascii_digit()) && continues_as_name(rest) {
        // A numeral may begin a name: 文化三田会.
        return None;
    }
    rest = rest.trim_start_matches('年');

    if let Some(after_dash) = rest.trim_start().strip_prefix(['-', '~'])
        && let Some((last_year, after_range)) = year_of_era(era_start, after_dash)
        && last_year > year
        && !after_range.starts_with(['-', '月'])
    {
        tokens.push(Token::Years(year, last_year));
        return Some(after_range);
    }
    // Lunar months must not be read as Gregorian ones, and a run of years takes no month.
    tokens.push(if calendars::has_lunar_months(era_start, year) {
        Token::Years(year, year)
    } else {
        Token::Year(year)
    });
    Some(rest)
}

/// The Gregorian year for the number that `text` starts with, and the rest of the text.
fn year_of_era(era_start: i64, text: &str) -> Option<(i64, &str)> {
    let (digits, after_digits) = split_digits(text.trim_start());
    let (number, rest) = if let Ok(number) = digits.parse() {
        (number, after_digits)
    } else if let Some((number, length)) = calendars::kanji_number(after_digits) {
        (number, &after_digits[length..])
    } else {
        (1, after_digits.strip_prefix('元')?)
    };
    // No other era has outlasted Shōwa's 64 years.
    let longest = if era_start == REPUBLIC_OF_CHINA { 150 } else { 64 };
    (1..=longest).contains(&number).then(|| (era_start + number - 1, rest))
}

/// The year in brackets of 5年(1916), and the rest of the text.
fn gregorian_gloss(text: &str) -> Option<(i64, &str)> {
    let (digits, rest) = split_digits(text.trim_start_matches(['年', ' ']).strip_prefix(['(', '['])?);
    if digits.len() != 4 {
        return None;
    }
    Some((digits.parse().ok()?, rest.trim_start_matches('年').strip_prefix([')', ']'])?))
}
