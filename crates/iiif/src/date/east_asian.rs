//! The tokens of Japanese, Chinese and Korean dates, which count years within named eras: 明治28年 is 1895.
//!
//! Each function that reads takes the text that is left, adds tokens, and gives back what is then left.

use super::scanner::{read_counted_number, split_digits};
use super::token::Token;
use super::{calendars, eras};

/// What may follow the name of a period, which then stands for all of it.
const PERIOD_ENDINGS: [&str; 11] = ["時代", "年間", "間", "年中", "期", "初", "前", "中", "後", "末", "頃"];

/// What may follow a dynasty too: words for "dynasty", and for a book that was printed or copied under it.
const DYNASTY_ENDINGS: [&str; 7] = ["代", "朝", "刊", "刻", "写", "抄", "鈔"];

/// What may stand between the name of a dynasty and that of its era.
const AFTER_A_DYNASTY: [char; 11] = ['代', '朝', ' ', '・', '·', ',', '.', '(', ')', '[', ']'];

/// What may follow a year or a period in its date: "printed", "copied", "about", a part of it, or a cyclic name.
const IN_A_DATE: [char; 25] = [
    '年', '載', '刻', '刊', '写', '序', '跋', '頃', 'か', 'カ', '初', '前', '中', '後', '末', '甲', '乙', '丙', '丁',
    '戊', '己', '庚', '辛', '壬', '癸',
];

const EAST_ASIAN_WORDS: [(&str, Token); 18] = [
    ("世紀", Token::Century),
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

/// A greater number after an era's name is no year of that era. The count of the Republic of China is past 100.
const MAX_YEAR_OF_ERA: i64 = 150;

/// Reads the era, period, number or word that `text` starts with.
pub(super) fn read<'t>(text: &'t str, tokens: &mut Vec<Token>) -> &'t str {
    if let Some(rest) = read_after_dynasty(text, tokens) {
        return rest;
    }
    for (name, rest) in names(text) {
        if let Some(rest) = read_name(name, None, rest, tokens) {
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

/// Each start of `text` that may be a name, the longest first, with the rest of the text.
fn names(text: &str) -> impl Iterator<Item = (&str, &str)> {
    (1..=LONGEST_NAME).rev().map(move |characters| split_characters(text, characters))
}

/// The first so many characters, or all if there are fewer, and the rest.
fn split_characters(text: &str, characters: usize) -> (&str, &str) {
    text.split_at(text.char_indices().nth(characters).map_or(text.len(), |(offset, _)| offset))
}

/// Reads an era that follows the name of its dynasty, and perhaps of its emperor: 明弘治十八年, 唐太宗貞観二年.
fn read_after_dynasty<'t>(text: &'t str, tokens: &mut Vec<Token>) -> Option<&'t str> {
    // 明治 does not begin with the Ming.
    if eras::find(split_characters(text, 2).0, None, 1).is_some() {
        return None;
    }
    let (house, after_house) = names(text).find(|(name, _)| eras::is_state(name))?;
    let mut rest = after_house.trim_start_matches(AFTER_A_DYNASTY);
    if let (emperor, after_emperor) = split_characters(rest, 2)
        && emperor.ends_with(['宗', '祖', '帝'])
    {
        rest = after_emperor.trim_start_matches(AFTER_A_DYNASTY);
    }
    let (name, after_name) = names(rest).find(|(name, _)| name.chars().count() > 1 && eras::is_era(name))?;
    if eras::find(name, Some(house), 1).is_none() {
        // The name may end that of a person or a place, and Japan's modern eras have no namesakes.
        let is_modern = eras::find(name, None, 1).is_some_and(|era| era.first_year >= 1868);
        if is_modern || tokens.last() == Some(&Token::Word) {
            return None;
        }
    }
    read_name(name, Some(house), after_name, tokens).or_else(|| {
        tokens.push(Token::Word);
        Some(after_name)
    })
}

/// Reads `name` as an era with its year, or as a whole era, period or dynasty. None if it is none of these.
///
/// `house` is the name of the state that stands before it, if any does.
fn read_name<'t>(name: &str, house: Option<&str>, rest: &'t str, tokens: &mut Vec<Token>) -> Option<&'t str> {
    let is_in_a_word = house.is_none() && tokens.last() == Some(&Token::Word);
    let is_one_character = name.chars().count() == 1;
    // Catalogues cut a modern era to its first character, but only just before its year: 昭12.
    let may_be_cut = !is_in_a_word && rest.starts_with(|next: char| next.is_ascii_digit() || next == '元');
    if name == "前" && may_be_cut {
        tokens.push(Token::BceFollows);
        return Some(rest);
    }
    if (may_be_cut || !is_one_character)
        && let Some(rest) = read_era_year(name, house, rest, tokens)
    {
        return Some(rest);
    }

    let dynasty = eras::dynasty_span(name).filter(|_| !is_in_a_word);
    let dynasty_endings = if dynasty.is_some() || house.is_some() { &DYNASTY_ENDINGS[..] } else { &[] };
    let after_ending = PERIOD_ENDINGS.iter().chain(dynasty_endings).find_map(|ending| rest.strip_prefix(ending));
    let after_period = match after_ending {
        Some(after_ending) => after_ending.trim_start_matches(['期', '年', '頭', '半', '本']),
        None if !is_in_a_word && stands_alone(rest, tokens) => rest,
        None => return None,
    };
    // The names of older eras and of China's are often those of towns or temples, so something must mark them as eras.
    let is_marked = house.is_some() || rest.starts_with(['年', '間']);
    let era = eras::find(name, house, 1).filter(|era| !is_one_character && (is_marked || era.is_familiar()));
    let (start, end) = eras::period_span(name).or(dynasty).or_else(|| era?.span())?;
    // In an imprint, 文化中央社 is a publisher. But 明末清初 goes on with a second dynasty.
    let has_second_dynasty =
        dynasty.is_some() && names(after_period).any(|(next, _)| eras::dynasty_span(next).is_some());
    if continues_as_name(after_period) && !has_second_dynasty {
        return None;
    }
    tokens.extend([Token::Implied(start, end), Token::PeriodName]);
    Some(after_period)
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

/// Reads what follows the name of an era: 28年, 元年, 16(1941)年, 5年(1916), 30年代, 5-10年, 甲子. None if `name` is no era, or no
/// year follows it.
pub(super) fn read_era_year<'t>(
    name: &str,
    house: Option<&str>,
    text: &'t str,
    tokens: &mut Vec<Token>,
) -> Option<&'t str> {
    if !eras::is_era(name) {
        return None;
    }
    let (number, mut rest) = number_of_year(text).or_else(|| number_of_cyclic_year(name, house, text))?;
    let era = eras::find(name, house, number);
    let year = match (gregorian_gloss(rest), era) {
        (Some((gregorian, after_gloss)), _) => {
            rest = after_gloss;
            gregorian
        }
        // A numeral may begin a name: 文化三田会.
        _ if !text.trim_start().starts_with(|first: char| first.is_ascii_digit()) && continues_as_name(rest) => {
            return None;
        }
        (None, Some(era)) => era.year(number)?,
        // No era of this name had such a year, or several had.
        (None, None) if rest.starts_with('年') => {
            tokens.push(Token::Unclear);
            return Some(rest);
        }
        (None, None) => return None,
    };
    if let Some(rest) = rest.strip_prefix("年代") {
        tokens.push(Token::Years(year, year + 9));
        return Some(rest);
    }
    rest = rest.trim_start_matches('年');

    if let Some(after_dash) = rest.trim_start().strip_prefix(['-', '~', '至'])
        && let Some((last_number, after_range)) = number_of_year(after_dash)
        && last_number > number
        && !after_range.starts_with(['-', '月'])
    {
        // The end of a range may show that the era is a longer one of the same name.
        let years = eras::find(name, house, last_number).and_then(|era| era.year(number).zip(era.year(last_number)));
        tokens.push(years.map_or(Token::Unclear, |(first, last)| Token::Years(first, last)));
        return Some(after_range);
    }
    // Lunar months must not be read as Gregorian ones, and a run of years takes no month.
    let has_lunar_months = era.is_none_or(|era| era.has_lunar_months(year));
    tokens.push(if has_lunar_months { Token::Years(year, year) } else { Token::Year(year) });
    Some(rest)
}

/// The number of a year within its era that `text` starts with, and the rest of the text.
fn number_of_year(text: &str) -> Option<(i64, &str)> {
    let (digits, after_digits) = split_digits(text.trim_start());
    let (number, rest) = if let Ok(number) = digits.parse() {
        (number, after_digits)
    } else if let Some((number, length)) = calendars::kanji_number(after_digits) {
        (number, &after_digits[length..])
    } else {
        (1, after_digits.strip_prefix('元')?)
    };
    (1..=MAX_YEAR_OF_ERA).contains(&number).then_some((number, rest))
}

/// The same for a year that has only its name in the cycle of sixty, as in 乾隆甲子. None unless the era had exactly one
/// year of that name.
fn number_of_cyclic_year<'t>(name: &str, house: Option<&str>, text: &'t str) -> Option<(i64, &'t str)> {
    /// A year that began the cycle.
    const FIRST_OF_CYCLE: i64 = 4;
    let mut characters = text.chars();
    let mut position_in = |signs: &str| {
        let written = characters.next()?;
        (0..).zip(signs.chars()).find_map(|(position, sign)| (sign == written).then_some(position))
    };
    let (stem, branch): (i64, i64) = (position_in("甲乙丙丁戊己庚辛壬癸")?, position_in("子丑寅卯辰巳午未申酉戌亥")?);
    let era = eras::find(name, house, 1)?;
    let has_name = |year: &i64| (year - FIRST_OF_CYCLE) % 10 == stem && (year - FIRST_OF_CYCLE) % 12 == branch;
    let (first_year, last_year) = era.span()?;
    let mut years = (first_year..=last_year).filter(has_name);
    let year = years.next().filter(|_| years.next().is_none())?;
    Some((year - first_year + 1, characters.as_str()))
}

/// The year in brackets of 5年(1916), and the rest of the text.
fn gregorian_gloss(text: &str) -> Option<(i64, &str)> {
    let (digits, rest) = split_digits(text.trim_start_matches(['年', ' ']).strip_prefix(['(', '['])?);
    if digits.len() != 4 {
        return None;
    }
    Some((digits.parse().ok()?, rest.trim_start_matches('年').strip_prefix([')', ']'])?))
}
