//! A text as numbers, marks and words.

use icu_normalizer::ComposingNormalizerBorrowed;
use placegraph_text::folding::fold;

use super::{Days, calendars, words};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Era {
    Ce,
    Bce,
    Hijri,
    SolarHijri,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    /// Its value, and how many digits it is written with.
    Number(i64, usize),
    Ordinal(i64),
    Roman(i64),
    Month(i64),
    /// One that can be nothing else.
    Year(i64),
    /// The first and last year of a decade or a century.
    Years(i64, i64),
    /// The years of "Edo period" or "MDCL", which count only where no date is given in digits.
    Implied(i64, i64),
    /// What `forms` makes of the tokens of one date.
    Date(Days),
    /// The era of the number before it.
    Era(Era),
    /// The era of the number after it: 紀元前.
    BceFollows,
    Century,
    /// "c." or "s.", which means "century" only beside an ordinal.
    Initial,
    /// A word that makes a decade of the year after it.
    Decade,
    /// "Half" is 2, and "quarter" 4.
    Fraction(i64),
    Last,
    /// 前半 and 後半, which follow their century.
    Half(i64),
    /// It changes nothing: "circa", "of", "early".
    Filler,
    To,
    /// "Or" and "and".
    Or,
    /// "i.e."
    Correction,
    Before,
    After,
    /// "Or later", after a date.
    OrBeyond,
    /// "Dynasty", "period".
    PeriodName,
    /// The number after it is no year: "no.", "MS".
    Numbering,
    /// The number before it is no year: "copies", "mm".
    Unit,
    /// "Born", "fl."
    LifeEvent,
    /// "Digitized", "acquired".
    RecordEvent,
    /// The text is no date of the object, whatever else it holds: it has a shelfmark, a URL or a computer's timestamp.
    Code,
    Word,
    /// Every dash is `-`, and every closing bracket `)`.
    Mark(char),
}

pub(super) fn read(text: &str) -> Vec<Token> {
    // "<1850" is a limit, but "<1850>" is a cataloguer's bracket.
    let is_limit = text.starts_with(['<', '>', '≤', '≥']) && text.matches(['<', '>']).count() < 2;
    // A small "h." before a year is the Spanish "hacia", and no Hijri year.
    let text = normalise(text.trim_start_matches('[').strip_prefix("h.").unwrap_or(text));
    let (mut tokens, mut rest) = (Vec::from_iter(is_limit.then_some(Token::Before)), text.trim_start());
    while let Some(first) = rest.chars().next() {
        rest = match first {
            '0'..='9' => read_number(rest, &mut tokens),
            _ if is_letter(first) => read_word(rest, &mut tokens),
            _ if first.is_alphabetic() || first == '〇' => read_east_asian(rest, &mut tokens),
            _ => read_mark(first, rest, &mut tokens),
        }
        .trim_start();
    }
    tokens
}

/// In lower case, without accents, and with one form of each digit, dash and bracket.
fn normalise(text: &str) -> String {
    let plain = |character: char| match character {
        '―' | '−' => '-',
        '〜' => '~',
        '٠'..='٩' | '۰'..='۹' => char::from(b'0' + (character as u32 % 16) as u8),
        '〔' | '【' | '<' | '{' => '[',
        '〕' | '】' | '>' | '}' => ']',
        '、' | '،' => ',',
        _ if is_letter(character) || character.is_ascii() => character,
        _ => calendars::usual_form(character),
    };
    // "Kan'ei" is one word.
    let folded: String = fold(text).replace("n'e", "ne").chars().map(plain).collect();
    let mut text = ComposingNormalizerBorrowed::new_nfc().normalize(&folded).into_owned();
    // A cataloguer supplies digits in brackets: [19]57, 18[5-].
    let is_digit = |character: char| character.is_ascii_digit();
    for at in (0..text.len()).rev() {
        if matches!(text.as_bytes()[at], b'[' | b']') {
            let before = at - text[..at].trim_end_matches(is_digit).len();
            let after = split(&text[at + 1..], is_digit).0.len();
            let is_blank = after == 0 && text[at + 1..].starts_with(['-', '?']) && text.as_bytes()[at] == b'[';
            if before > 0 && (after > 0 || is_blank) && before + after <= 4 {
                text.remove(at);
            }
        }
    }
    text
}

/// Of a script that puts spaces between its words.
fn is_letter(character: char) -> bool {
    character.is_alphabetic() && character < '\u{1100}'
}

fn split(text: &str, is_part: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.len() - text.trim_start_matches(is_part).len())
}

fn split_digits(text: &str) -> (&str, &str) {
    split(text, |character| character.is_ascii_digit())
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
    let (value, length) = (digits.parse().unwrap_or(0), digits.len());
    let (letters, after_letters) = split(rest.strip_prefix('\'').unwrap_or(rest), is_letter);
    let next_digits = |marks: &[char]| rest.strip_prefix(marks).map(split_digits).filter(|next| !next.0.is_empty());
    let (token, rest) = if length <= 2 && next_digits(&[':']).is_some() {
        return read_time(text, tokens);
    } else if let Some((thousands, rest)) = next_digits(&[',', '.']).filter(|next| length <= 2 && next.0.len() == 3) {
        (Token::Number(value * 1000 + thousands.parse().unwrap_or(0), 5), rest)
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
        return read_counter(value, length, rest, tokens);
    };
    tokens.push(token);
    rest
}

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
    let is_mixed = years == 100 && blanks.starts_with('.') != blanks.starts_with("..");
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
    let zone = rest.strip_prefix(['+', '-']).map(|zone| split(zone, |it| it.is_ascii_digit() || it == ':'));
    zone.filter(|(zone, after)| zone.len() <= 5 && !after.starts_with('-')).map_or(rest, |(_, after)| after)
}

/// A number, with the character after it that may say what it counts.
fn read_counter<'t>(value: i64, length: usize, text: &'t str, tokens: &mut Vec<Token>) -> &'t str {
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
    if let Some(rest) = calendars::era_start(word).and_then(|start| read_era_year(start, after_word, tokens)) {
        return rest;
    }
    if let Some((start, end, rest)) = named_in_letters(word, after_word) {
        tokens.push(Token::Implied(start, end));
        return rest;
    }
    // The longest phrase that means something: "av. J.-C.", "M. DC. LXX".
    let (mut phrase, mut rest, mut longest) = (String::new(), text, None);
    for _ in 0..6 {
        let (word, after) = split(rest, is_letter);
        if word.is_empty() {
            break;
        }
        phrase.push_str(word);
        let year = || calendars::roman_number(&phrase).filter(|year| phrase.len() > 2 && (1300..2100).contains(year));
        let meaning = words::meaning(&phrase).or_else(|| year().map(|year| Token::Implied(year, year)));
        longest = meaning.map(|it| (it, after)).or(longest);
        rest = after.trim_start_matches(['.', ' ', '-']);
    }
    let (digits, after_digits) = split_digits(after_word);
    let (numeral, ending) = split(word, |letter| "ivx".contains(letter));
    let roman = calendars::roman_number(numeral).filter(|_| ending.is_empty() || words::is_ordinal_ending(ending));
    let (token, rest) = match (longest, roman) {
        // ISO 8601's T, before a time.
        _ if word == "t" && after_digits.starts_with(':') => return after_word,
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

/// "Meiji period", "Edo era", and the French Republic's "an VII", each with what is still to be read.
fn named_in_letters<'t>(word: &str, text: &'t str) -> Option<(i64, i64, &'t str)> {
    let (next, rest) = split(text.trim_start_matches([' ', '-']), is_letter);
    if word == "an" {
        let year = calendars::roman_number(next).filter(|year| (2..=14).contains(year))?;
        return Some((1791 + year, 1792 + year, rest));
    }
    let (start, end) = (words::meaning(next) == Some(Token::PeriodName)).then(|| calendars::span(word))??;
    Some((start, end, text))
}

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

fn read_east_asian<'t>(text: &'t str, tokens: &mut Vec<Token>) -> &'t str {
    let after = |characters: usize| text.char_indices().nth(characters).map_or(text.len(), |(at, _)| at);
    let is_in_a_word = tokens.last() == Some(&Token::Word);
    for (name, rest) in [4, 3, 2, 1].map(|characters| text.split_at(after(characters))) {
        // Catalogues cut a modern era to its first character: 昭12.
        let is_cut = name.chars().count() == 1;
        if is_cut && (is_in_a_word || !rest.starts_with(|next: char| next.is_ascii_digit() || next == '元')) {
            continue;
        }
        if is_cut && name == "前" {
            tokens.push(Token::BceFollows);
            return rest;
        }
        if let Some(rest) = calendars::era_start(name).and_then(|start| read_era_year(start, rest, tokens)) {
            return rest;
        }
        let ending = PERIOD_ENDINGS.iter().find_map(|word| rest.strip_prefix(word));
        let ending = ending.map(|rest| rest.trim_start_matches(['期', '年', '頭', '半']));
        // In an imprint, 奈良 is the town.
        let is_imprint = || rest.contains(':') || tokens.contains(&Token::Mark(':'));
        let is_alone = !is_in_a_word && (rest.is_empty() || rest.starts_with([']', ')', '-', '~'])) && !is_imprint();
        if let Some(rest) = ending.or(is_alone.then_some(rest))
            && let Some((start, end)) = calendars::span(name)
        {
            // In an imprint, 文化中央社 is a publisher.
            let is_name = rest.starts_with(char::is_alphabetic) && !rest.starts_with(IN_A_DATE);
            if !is_name {
                tokens.extend([Token::Implied(start, end), Token::PeriodName]);
                return rest;
            }
        }
    }
    if let Some((value, length)) = calendars::kanji_number(text)
        && text[length..].starts_with(['年', '月', '日', '世'])
    {
        return read_counter(value, if value < 1000 { 2 } else { 4 }, &text[length..], tokens);
    }
    let known = EAST_ASIAN_WORDS.iter().find_map(|(word, token)| Some((*token, text.strip_prefix(word)?)));
    let (token, rest) = known.unwrap_or((Token::Word, &text[after(1)..]));
    tokens.push(token);
    rest
}

/// What follows the name of an era: 28年, 元年, 16(1941)年, 5年(1916), 30年代, 5-10年.
fn read_era_year<'t>(start: i64, text: &'t str, tokens: &mut Vec<Token>) -> Option<&'t str> {
    let number = |text: &'t str| {
        let (digits, rest) = split_digits(text.trim_start());
        let kanji = || calendars::kanji_number(rest).map(|(value, length)| (value, &rest[length..]));
        let first = || rest.strip_prefix('元').map(|rest| (1, rest));
        let (value, rest) = digits.parse().ok().map(|value| (value, rest)).or_else(kanji).or_else(first)?;
        // No era has outlasted Shōwa's 64 years but the Republic of China's.
        (1..=if start == 1912 { 150 } else { 64 }).contains(&value).then_some((start + value - 1, rest))
    };
    let (mut year, rest) = number(text)?;
    if let Some(rest) = rest.strip_prefix("年代") {
        tokens.push(Token::Years(year, year + 9));
        return Some(rest);
    }
    let gloss = rest.trim_start_matches(['年', ' ']).strip_prefix(['(', '[']).map(split_digits);
    let gloss = gloss.filter(|(digits, _)| digits.len() == 4);
    let gloss =
        gloss.and_then(|(digits, rest)| Some((digits, rest.trim_start_matches('年').strip_prefix([')', ']'])?)));
    let mut rest = match gloss {
        Some((digits, rest)) => {
            year = digits.parse().ok()?;
            rest
        }
        // A numeral may begin a name: 文化三田会.
        None if !text.trim_start().starts_with(|it: char| it.is_ascii_digit())
            && rest.starts_with(|it: char| it.is_alphabetic() && !IN_A_DATE.contains(&it)) =>
        {
            return None;
        }
        None => rest,
    }
    .trim_start_matches('年');
    let last = rest.trim_start().strip_prefix(['-', '~']).and_then(number).filter(|(last, _)| *last > year);
    if let Some((last, after)) = last.filter(|(_, after)| !after.starts_with(['-', '月'])) {
        tokens.push(Token::Years(year, last));
        rest = after;
    } else {
        tokens.push(if calendars::has_lunar_months(start, year) {
            Token::Years(year, year)
        } else {
            Token::Year(year)
        });
    }
    Some(rest)
}
