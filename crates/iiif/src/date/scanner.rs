//! Cutting a text into tokens.
//!
//! Each `read_` function takes the text that is left, adds tokens, and gives back what is then left.

use icu_normalizer::ComposingNormalizerBorrowed;
use placegraph_text::folding::fold;

use super::token::{Token, YearCount};
use super::{calendars, east_asian, eras, unknown_era, words};

/// How many words or letters an abbreviation or a Roman numeral may be written in: "av. J.-C.", "M. DC. LXX".
const MAX_PHRASE_WORDS: usize = 6;

/// All the tokens of a text.
pub(super) fn scan(text: &str) -> Vec<Token> {
    // "<1850" is a limit, but "<1850>" is a cataloguer's bracket.
    let is_limit = text.starts_with(['<', '>', '≤', '≥']) && text.matches(['<', '>']).count() < 2;
    // A small "h." before a year is the Spanish "hacia", and no Hijri year.
    let text = normalise(text.trim_start_matches('[').strip_prefix("h.").unwrap_or(text));
    let mut tokens = if is_limit { vec![Token::Before] } else { Vec::new() };
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        rest = match first {
            '0'..='9' => read_number(rest, &mut tokens),
            _ if is_letter(first) => read_word(rest, &mut tokens),
            _ if first.is_alphabetic() || first == '〇' => east_asian::read(rest, &mut tokens),
            _ => read_mark(first, rest, &mut tokens),
        }
        .trim_start();
    }
    tokens
}

/// In lower case, without accents, and with one form of each digit, dash and bracket.
fn normalise(text: &str) -> String {
    // "Kan'ei" is one word.
    let folded: String = fold(text).replace("n'e", "ne").chars().map(plain_form).collect();
    let mut text = ComposingNormalizerBorrowed::new_nfc().normalize(&folded).into_owned();
    remove_brackets_within_years(&mut text);
    text
}

fn plain_form(character: char) -> char {
    match character {
        '―' | '−' => '-',
        '〜' => '~',
        // In both blocks of Arabic digits, the last four bits are the value.
        '٠'..='٩' | '۰'..='۹' => char::from(b'0' + (character as u32 % 16) as u8),
        '〔' | '【' | '<' | '{' => '[',
        '〕' | '】' | '>' | '}' => ']',
        '、' | '،' => ',',
        _ if is_letter(character) || character.is_ascii() => character,
        _ => eras::usual_form(character),
    }
}

/// A cataloguer supplies digits in brackets, which must not part the year: `[19]57`, `18[5-]`.
fn remove_brackets_within_years(text: &mut String) {
    for offset in (0..text.len()).rev() {
        let bracket = text.as_bytes()[offset];
        if !matches!(bracket, b'[' | b']') {
            continue;
        }
        let (before, after) = (&text[..offset], &text[offset + 1..]);
        let digits_before = before.bytes().rev().take_while(u8::is_ascii_digit).count();
        let digits_after = after.bytes().take_while(u8::is_ascii_digit).count();
        let opens_blank = bracket == b'[' && after.starts_with(['-', '?']);
        if digits_before > 0 && (digits_after > 0 || opens_blank) && digits_before + digits_after <= 4 {
            text.remove(offset);
        }
    }
}

/// Whether it is a letter of a script that puts spaces between its words.
fn is_letter(character: char) -> bool {
    character.is_alphabetic() && character < '\u{1100}'
}

/// The longest start of `text` whose characters all pass `is_part`, and the rest.
fn split(text: &str, is_part: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.len() - text.trim_start_matches(is_part).len())
}

/// The digits that `text` starts with, and the rest.
pub(super) fn split_digits(text: &str) -> (&str, &str) {
    split(text, |character| character.is_ascii_digit())
}

/// The letters that `text` starts with, and the rest.
pub(super) fn split_letters(text: &str) -> (&str, &str) {
    split(text, is_letter)
}

fn read_mark<'t>(mark: char, text: &'t str, tokens: &mut Vec<Token>) -> &'t str {
    let (dots, after_dots) = split(text, |character| character == '.');
    let (token, rest) = match (dots.len(), mark) {
        (2, _) => (Token::To, after_dots),
        (3.., _) => (Token::Word, after_dots),
        _ if text.starts_with("://") => (Token::Code, ""),
        (_, ']') => (Token::Mark(')'), &text[1..]),
        (_, '°') if matches!(tokens.last(), Some(Token::Roman(_))) => return &text[mark.len_utf8()..],
        // The Italian "'700" is the eighteenth century.
        (_, '\'') if matches!(split_digits(&text[1..]).0.as_bytes(), [b'2'..=b'9', b'0', b'0']) => {
            let start = 1000 + text[1..4].parse::<i64>().unwrap_or(0);
            (Token::Implied(start + 1, start + 100), &text[4..])
        }
        (_, '&' | '+') => (Token::Or, &text[1..]),
        (_, '#') => (Token::Numbering, &text[1..]),
        // Doubt does not change a date. In EDTF, `%` is doubt too, and so is `~` unless it joins two dates.
        (_, '?' | '%' | '©' | '"' | '*') => return &text[mark.len_utf8()..],
        (_, '~') if tokens.is_empty() || text[1..].starts_with(['/', '-']) => return &text[1..],
        (_, '~') => (Token::To, &text[1..]),
        _ => (Token::Mark(mark), &text[mark.len_utf8()..]),
    };
    tokens.push(token);
    rest
}

fn read_number<'t>(text: &'t str, tokens: &mut Vec<Token>) -> &'t str {
    let (digits, rest) = split_digits(text);
    let value = digits.parse().unwrap_or(0);
    let length = digits.len();
    let (letters, after_letters) = split(rest.strip_prefix('\'').unwrap_or(rest), is_letter);
    let (token, rest) = if length <= 2 && digits_after_mark(rest, &[':']).is_some() {
        return read_time(text, tokens);
    } else if length <= 2
        && let Some((last_three, rest)) = digits_after_mark(rest, &[',', '.'])
        && last_three.len() == 3
    {
        // "10,000" counts as five digits, and so does "1,850", since a year has no such separator.
        (Token::Number(value * 1000 + last_three.parse().unwrap_or(0), 5), rest)
    } else if let Some(blanked) = read_blanks(value, length, rest, tokens) {
        blanked
    } else if let Some(rest) = decade_ending(rest).filter(|_| length == 4 && value % 10 == 0) {
        // "The 1800s" is a century as often as a decade, and the century holds both.
        (Token::Years(value, value + if value % 100 == 0 && value < 2000 { 99 } else { 9 }), rest)
    } else if length <= 2 && words::is_ordinal_ending(letters) {
        (Token::Ordinal(value), after_letters)
    } else if let Some(rest) = rest.strip_prefix("° ").filter(|rest| length <= 2 && rest.starts_with(is_letter)) {
        (Token::Ordinal(value), rest)
    } else if length > 8 {
        (Token::Filler, rest)
    } else {
        return read_counted_number(value, length, rest, tokens);
    };
    tokens.push(token);
    rest
}

/// If `text` starts with one of the marks and then digits: those digits, and the rest.
fn digits_after_mark<'t>(text: &'t str, marks: &[char]) -> Option<(&'t str, &'t str)> {
    text.strip_prefix(marks).map(split_digits).filter(|(digits, _)| !digits.is_empty())
}

/// What is left after the ending of "1920s" or "1920年代", if `text` starts with one.
fn decade_ending(text: &str) -> Option<&str> {
    let (letters, rest) = split(text.strip_prefix(['\'', '-']).unwrap_or(text), is_letter);
    text.strip_prefix("年代").or(words::is_decade_ending(letters).then_some(rest))
}

/// A year with unknown digits: 189-, 18--, 189?, 18uu, 18XX, 18...
fn read_blanks<'t>(value: i64, length: usize, text: &'t str, before: &[Token]) -> Option<(Token, &'t str)> {
    let (blanks, rest) = split(text, |character| "-?ux_.*".contains(character));
    let years = match (length, value) {
        (3, 100..=202) if !blanks.is_empty() => 10,
        (2, 10..=20) if blanks.len() >= 2 || text.starts_with("-]") => 100,
        _ => return None,
    };
    // Not "150-200", "12.-14. Mai", "14.-15. Jh.", nor the day in "1850-03-12?-".
    // Nor the month in "19xx-10-xx".
    let is_mixed = (years == 100 && blanks.starts_with('.') != blanks.starts_with(".."))
        || blanks.starts_with("-x")
        || blanks.starts_with("-u");
    let is_joined = rest.trim_start().starts_with(|next: char| next.is_alphanumeric() && blanks.chars().count() == 1);
    let is_part = matches!(before, [.., Token::Number(..), Token::Mark('-' | '.' | '/')] | [.., Token::Month(_)]);
    (!is_mixed && !is_joined && !is_part).then_some((Token::Years(value * years, (value + 1) * years - 1), rest))
}

/// A time of day or a scale. A time to the second, in the age of digital libraries, is when a computer saved something.
fn read_time<'t>(text: &'t str, tokens: &mut Vec<Token>) -> &'t str {
    let (time, rest) = split(text, |character| character.is_ascii_digit() || ":.,z".contains(character));
    let is_round = ["00:00:00", "12:00:00", "23:59:59"].iter().any(|round| time.starts_with(round));
    let last_word = rest.rsplit(' ').next().and_then(|word| word.parse::<u16>().ok());
    let is_recent = last_word >= Some(1995) || tokens.iter().any(|token| matches!(token, Token::Number(1995.., 4)));
    if time.matches(':').count() == 2 && !is_round && is_recent {
        tokens.push(Token::Code);
    }
    after_time_zone(rest).unwrap_or(rest)
}

/// What is left after "+01:00". The "-1860-01" of a range is no time zone.
fn after_time_zone(text: &str) -> Option<&str> {
    let (zone, rest) = split(text.strip_prefix(['+', '-'])?, |sign| sign.is_ascii_digit() || sign == ':');
    (zone.len() <= 5 && !rest.starts_with('-')).then_some(rest)
}

/// A number, with the character after it that may say what it counts.
pub(super) fn read_counted_number<'t>(value: i64, length: usize, text: &'t str, tokens: &mut Vec<Token>) -> &'t str {
    let mut after = text.trim_start().chars();
    let (token, rest) = match after.next() {
        Some('年' | '년') if length > 2 => (Token::Year(value), after.as_str()),
        Some('月' | '월') => (Token::Month(value), after.as_str()),
        Some('日' | '일') => (Token::Number(value, length), after.as_str()),
        _ => (Token::Number(value, length), text),
    };
    tokens.push(token);
    rest
}

fn read_word<'t>(text: &'t str, tokens: &mut Vec<Token>) -> &'t str {
    let (word, after_word) = split(text, is_letter);
    if let Some(rest) = east_asian::read_era_year(word, None, after_word, tokens) {
        return rest;
    }
    if let Some((start, end, rest)) = named_in_letters(word, after_word, tokens) {
        tokens.push(Token::Implied(start, end));
        return rest;
    }
    let (digits, after_digits) = split_digits(after_word);
    let (numeral, ending) = split(word, |letter| "ivx".contains(letter));
    let roman = calendars::roman_number(numeral)
        .filter(|_| ending.is_empty() || (ending != "d" && words::is_ordinal_ending(ending)));
    let known = longest_phrase(text);
    // The first letter of "V.S. 1905" and of "i. e. 1200" is no Roman numeral.
    if let Some((token, rest)) = unknown_era::read(text, known, tokens)
        && (roman.is_none() || tokens.is_empty() || token == Token::Era(YearCount::Other))
    {
        tokens.push(token);
        return rest;
    }
    let (token, rest) = match (known, roman) {
        // The Finnish "eKr." is before Christ, and the Scandinavian "e.Kr." after.
        _ if word == "ekr" => (Token::Era(YearCount::Bce), after_word),
        // ISO 8601's T, before a time.
        _ if word == "t" && after_digits.starts_with(':') => return after_word,
        // After a year, "g" is short for the word "year". Before digits, it begins the call number of a map.
        _ if word == "g" && !digits.is_empty() => (Token::Code, after_digits),
        // "C19th" and "C19".
        _ if word == "c" && digits.len() == 2 && (after_digits.is_empty() || after_digits.starts_with("th")) => {
            tokens.extend([Token::Ordinal(digits.parse().unwrap_or(0)), Token::Century]);
            return after_digits.trim_start_matches("th");
        }
        // The hyphen of "mid-1850s" and "pre-1900" makes no range.
        (Some((known @ (Token::Filler | Token::To | Token::Before | Token::After), rest)), _) => {
            (known, rest.strip_prefix('-').unwrap_or(rest))
        }
        (Some(known), _) => known,
        (None, Some(number)) => (Token::Roman(number), after_word),
        // "p1985" is a recording's copyright, and "Q3" a quarter.
        _ if !digits.is_empty() && word.len() <= 3 && !matches!(word, "p" | "q") => (Token::Code, after_digits),
        _ => (Token::Word, after_word),
    };
    tokens.push(token);
    rest
}

/// The meaning of the longest phrase at the start of `text` that has one, and the rest of the text.
fn longest_phrase(text: &str) -> Option<(Token, &str)> {
    let mut phrase = String::new();
    let mut rest = text;
    let mut longest = None;
    for _ in 0..MAX_PHRASE_WORDS {
        let (word, after) = split(rest, is_letter);
        if word.is_empty() {
            break;
        }
        phrase.push_str(word);
        if let Some(meaning) = words::meaning(&phrase).or_else(|| roman_year(&phrase)) {
            longest = Some((meaning, after));
        }
        rest = after.trim_start_matches(['.', ' ', '-']);
    }
    longest
}

/// A year as printers wrote it: "mdclxx". Two letters, such as "md" or "mc", are more often something else.
fn roman_year(letters: &str) -> Option<Token> {
    let year = calendars::roman_number(letters).filter(|year| letters.len() > 2 && (1300..2100).contains(year))?;
    Some(Token::Implied(year, year))
}

/// "Meiji period", "Edo era", and the French Republic's "an VII", as their first year, their last year, and the rest of the text.
fn named_in_letters<'t>(word: &str, text: &'t str, before: &[Token]) -> Option<(i64, i64, &'t str)> {
    let (next, rest) = split(text.trim_start_matches([' ', '-']), is_letter);
    if word == "an" {
        let year = calendars::roman_number(next).filter(|year| (2..=14).contains(year))?;
        return Some((1791 + year, 1792 + year, rest));
    }
    if words::meaning(next) != Some(Token::PeriodName) {
        return None;
    }
    // The "Later Tang dynasty" is not the Tang, and "Ming or Qing dynasty" is more than the Qing.
    let is_joint = |token: &&Token| matches!(token, Token::To | Token::Or | Token::Mark('-' | '/'));
    let follows_word = before.iter().rfind(|token| !is_joint(token)) == Some(&Token::Word);
    let dynasty = eras::dynasty_span(word).filter(|_| !follows_word);
    let (start, end) = eras::period_span(word).or(dynasty).or_else(|| eras::find(word, None, 1)?.span())?;
    Some((start, end, text))
}
