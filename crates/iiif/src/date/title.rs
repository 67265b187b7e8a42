//! The date in a title: "School yearbooks, 1931-1932".
//!
//! A field for a date holds little else, but most numbers in a title are no dates. So each number that could be a year is
//! judged by what stands around it, and only then read with the rest of its date.

use std::ops::Range;

use super::token::Token;
use super::{Days, eras, parse, scanner};

/// A later number is no year of a title.
const LAST_YEAR: i64 = 2030;
/// An earlier number is a year only after a comma, a bracket or a word such as "circa": "Arsenal 1186" is a shelfmark.
const FIRST_BARE_YEAR: i64 = 1500;
/// A range of so many years, after a name, is taken for a life.
const LIFE_YEARS: Range<i64> = 18..106;
/// Several dates make one period if it is no longer than this. Otherwise it is not clear which is the object's.
const MAX_YEARS_APART: i64 = 30;
/// The most characters that a Japanese or Chinese date has.
const MAX_EAST_ASIAN_CHARACTERS: usize = 24;

/// Words after which a number counts or names something, besides those that [`scanner`] knows.
const NUMBERING_WORDS: &str = "codex manuscript hs hss lat fr gr add sig inventory accession number nummer numero page \
                               p pl tafel blad feuille hoja foglio image img photo negative file id room lot \
                               op opus bwv kv scale schaal massstab echelle escala scala route model type series";
/// Words by which the number before them is that of a house, or a count.
const COUNTED_WORDS: &str = "street st avenue ave road rd boulevard blvd lane drive place square way broadway \
                             feet ft m meters metres miles acres men views maps photographs items pieces";
/// Words that may stand before a range of years that is no life.
const RECORD_WORDS: &str = "papers records letters collection album photographs diary diaries correspondence scrapbook \
                            journal minutes reports report register ledger maps war";

/// One date in a title.
struct TitleDate {
    days: Days,
    span: Range<usize>,
    /// It is a range as long as a life, after a comma or a bracket.
    may_be_life: bool,
}

/// The days that a title gives its object, and the part of the title that says so.
pub(crate) fn in_title(title: &str) -> Option<(Days, &str)> {
    if let Some(found) = in_east_asian(title) {
        return Some(found);
    }
    let mut dates: Vec<TitleDate> = Vec::new();
    for number in numbers(title) {
        if dates.last().is_none_or(|last| last.span.end <= number.start) {
            dates.extend(date_at(title, number));
        }
    }
    if dates.iter().any(|date| !date.may_be_life) {
        dates.retain(|date| !date.may_be_life);
    }
    dates.retain(|date| !(date.may_be_life && follows_a_name(&title[..date.span.start])));
    let (first, last) = (dates.first()?, dates.last()?);
    let days = dates.iter().map(|date| date.days).reduce(Days::and)?;
    let is_one_period = dates.len() == 1 || days.end.year - days.start.year <= MAX_YEARS_APART;
    is_one_period.then(|| (days, &title[first.span.start..last.span.end]))
}

/// Where the runs of exactly four digits are.
fn numbers(text: &str) -> impl Iterator<Item = Range<usize>> {
    let bytes = text.as_bytes();
    let starts = (0..bytes.len()).filter(move |&offset| offset == 0 || !bytes[offset - 1].is_ascii_digit());
    let runs =
        starts.map(move |start| start..start + bytes[start..].iter().take_while(|byte| byte.is_ascii_digit()).count());
    runs.filter(|run| run.len() == 4)
}

fn is_among(word: &str, list: &str) -> bool {
    let word = placegraph_text::folding::fold(word.trim_matches(|sign: char| !sign.is_alphanumeric()));
    list.split_whitespace().any(|listed| listed == word)
}

/// The date of which a number is the year, if it is one.
fn date_at(title: &str, number: Range<usize>) -> Option<TitleDate> {
    let year: i64 = title[number.clone()].parse().ok().filter(|year| (1000..=LAST_YEAR).contains(year))?;
    let span = with_digits_around(title, number)?;
    let (before, after) = (&title[..span.start], &title[span.end..]);
    if is_numbered(before) || is_counted(after) {
        return None;
    }
    let previous = before.split_whitespace().next_back().unwrap_or_default();
    let is_set_off = before.trim_end().ends_with([',', '(', '[']) || is_date_word(previous);
    if year < FIRST_BARE_YEAR && !is_set_off {
        return None;
    }
    let mut span = with_words_before(title, span);
    // "1890 to 1895"
    if let Some((joint, rest)) = after.trim_start().split_once(' ')
        && matches!(scanner::scan(joint)[..], [Token::To | Token::Mark('-')])
        && numbers(rest).next() == Some(0..4)
    {
        span.end = title.len() - rest.len() + 4;
    }
    let days = parse(&title[span.clone()])?;
    let is_range = LIFE_YEARS.contains(&(days.end.year - days.start.year)) && !title[span.clone()].ends_with('s');
    let is_open = title[span.end..].starts_with(['-', '–']);
    let may_be_life = (is_range || is_open) && title[..span.start].trim_end().ends_with([',', '(', '[']);
    Some(TitleDate { days, span, may_be_life })
}

/// The number with the others that are joined to it: `1931-32`, `4.3.1850`, `1920s`. None if they are joined to letters,
/// or make a scale, as in `DD-1998` and `1:1500`.
fn with_digits_around(title: &str, number: Range<usize>) -> Option<Range<usize>> {
    let is_joint = |sign: char| "-–/.".contains(sign);
    let is_part = |sign: char| sign.is_ascii_digit() || is_joint(sign);
    let before = title[..number.start].trim_end_matches(is_part);
    let start = title.len() - title[before.len()..].trim_start_matches(is_joint).len();
    let after = title[number.end..].trim_start_matches(is_part);
    let mut end = title[..title.len() - after.len()].trim_end_matches(is_joint).len();
    let has_month = title[start..end].matches('-').count() == 2;

    let word_before = before.rsplit(|sign: char| !sign.is_alphanumeric()).next().unwrap_or_default();
    let is_glued_before =
        before.ends_with([':', '_', '#', '°']) || (!word_before.is_empty() && !is_date_word(word_before));
    let is_decade =
        ["s", "'s", "’s"].into_iter().find(|ending| after.starts_with(ending) && title[..end].ends_with('0'));
    end += is_decade.map_or(0, str::len);
    let is_glued_after =
        is_decade.is_none() && after.starts_with(|next: char| next.is_ascii_alphabetic() || next == '_');
    let is_scale = title[start..].starts_with("1/") && number.start == start + 2;
    // A newspaper's title may be joined to its day: "Anzeiger-1880-01-01".
    let is_code = (is_glued_before && !(has_month && word_before.chars().any(char::is_lowercase))) || is_glued_after;
    (!is_code && !is_scale).then_some(start..end)
}

/// Whether a word belongs to a date: "circa", "March", "anno".
fn is_date_word(word: &str) -> bool {
    matches!(scanner::scan(word)[..], [Token::Month(_) | Token::Filler | Token::Initial, ..])
}

/// The span with the month and the day before it, and any word such as "before" that changes what it means.
fn with_words_before(title: &str, mut span: Range<usize>) -> Range<usize> {
    let mut start = span.start;
    for _ in 0..3 {
        let before = title[..start].trim_end();
        let word = before.rsplit([' ', '(', '[']).next().unwrap_or_default();
        start = before.len() - word.len();
        match scanner::scan(word)[..] {
            // "May" and "Mar." are names as well, so only a day or a year may follow them directly.
            [Token::Month(_)] | [Token::Month(_), Token::Mark('.' | ',')] | [Token::Before | Token::After] => {
                span.start = start
            }
            // A day counts if a month stands before or after it.
            [Token::Number(1..=31, _) | Token::Ordinal(_), ..] if word.len() <= "22nd,".len() => {
                if title[span.clone()].starts_with(char::is_alphabetic) && !is_numbered(&title[..start]) {
                    span.start = start;
                }
            }
            _ => break,
        }
    }
    span
}

/// Whether the words before a number make it a shelfmark, the number of a sheet, or the year of a birth.
fn is_numbered(before: &str) -> bool {
    let clause = before.rsplit([',', ';', '(', '[', '/']).next().unwrap_or_default();
    let is_numbering = |word: &str| {
        is_among(word, NUMBERING_WORDS) || matches!(scanner::scan(word)[..], [Token::Numbering | Token::LifeEvent, ..])
    };
    // "Cod. Sang. 1395": a shelfmark may have several words.
    let has_shelfmark = clause.split_whitespace().any(|word| is_among(word, "cod codex ms mss hs inv sign"));
    let previous = clause.split_whitespace().next_back().unwrap_or_default();
    let is_scale = clause.replace(' ', "").ends_with("1:");
    has_shelfmark || is_numbering(previous) || is_scale
}

/// Whether the words after a number make it that of a house, or a count: "1720 Walnut Street", "1500 feet".
fn is_counted(after: &str) -> bool {
    let clause = after.split([',', ';', ')', ']', ':', '/']).next().unwrap_or_default();
    let mut words = clause.split_whitespace();
    let Some(next) = words.next().filter(|_| clause.starts_with(' ')) else { return false };
    let is_street = |word: &str| is_among(word, "street st avenue ave road rd boulevard blvd lane drive");
    is_among(next, COUNTED_WORDS) || scanner::scan(next) == [Token::Unit] || words.take(3).any(is_street)
}

/// Whether the text before a range of years ends in a person's name, or in a word for a person.
fn follows_a_name(before: &str) -> bool {
    let last_word = before.trim_end_matches([' ', ',', '(', '[']).rsplit(' ').next().unwrap_or_default();
    let is_plural = last_word.starts_with(char::is_lowercase) && last_word.ends_with('s');
    !is_plural && !is_among(last_word, RECORD_WORDS)
}

/// The first year of an era, or year with 年, in a title: the 咸豐三年至七年 of 租簿 咸豐三年至七年.
fn in_east_asian(title: &str) -> Option<(Days, &str)> {
    let is_in_date = |sign: char| sign.is_numeric() || "〇一二三四五六七八九十廿卅元年月日至-‐~〜".contains(sign);
    let mark = title.find('年')?;
    let number = title[..mark].trim_end_matches(|sign| is_in_date(sign) && sign != '-');
    let mut end = title.len() - title[mark..].trim_start_matches(is_in_date).len();
    // The end of a range may name its era again, or say 同 for "the same".
    let is_range = title[..end].ends_with(['至', '-', '‐', '~', '〜']);
    if let Some(last) = title[end..].find('年').filter(|last| is_range && *last < MAX_EAST_ASIAN_CHARACTERS) {
        end += last + '年'.len_utf8();
    }
    let starts = number.char_indices().rev().map(|(offset, _)| offset).skip(1).take(3);
    let usual = |name: &str| name.chars().map(eras::usual_form).collect::<String>();
    let era_start = starts.filter(|&start| eras::is_era(&usual(&number[start..]))).last();
    let is_gregorian = title[number.len()..mark].chars().count() == 4;
    let written =
        title[era_start.or(is_gregorian.then_some(number.len()))?..end].trim_end_matches(['至', '-', '‐', '~', '〜']);
    if written.chars().count() > MAX_EAST_ASIAN_CHARACTERS {
        return None;
    }
    // 同治 is an era.
    let without_ditto = if written.contains("同治") { written.to_owned() } else { written.replace('同', "") };
    Some((parse(&without_ditto)?, written))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_year_is_read_unless_it_is_a_life_a_shelfmark_a_scale_or_a_house() {
        for (title, right) in [
            ("Map of Ohio, 1911", "1911-01-01/1911-12-31"),
            ("Message, April 1, 2003", "2003-04-01/2003-04-01"),
            ("Der Apotheker, 15. Oktober 1859", "1859-10-15/1859-10-15"),
            ("Zeitung-1880-01-02", "1880-01-02/1880-01-02"),
            ("Smith family papers, 1850-1920", "1850-01-01/1920-12-31"),
            ("Boston 1890 to 1895", "1890-01-01/1895-12-31"),
            ("Photographs of the 1920s", "1920-01-01/1929-12-31"),
            ("Rembrandt (1606-1669), Self-portrait, 1659", "1659-01-01/1659-12-31"),
            ("一厘銅貨（明治六年式）", "1873-01-01/1873-12-31"),
            ("在職明治十九年‐同二十四年", "1886-01-01/1891-12-31"),
            ("在職明治四十一年‐大正四年", "1908-01-01/1915-12-31"),
            ("Kansas City, Mo. | 1951 | Vol. 2", "1951-01-01/1951-12-31"),
            ("Symphony - Mahler, Gustav, 1860-1911", ""),
            ("Sheet 1898", ""),
            ("GE DD-1998", ""),
            ("Arsenal 1186", ""),
            ("Plan 1:1500", ""),
            ("Shop, 1850 North Main Street", ""),
            ("Costumes before 1900", ""),
            ("The years 1648 and 1918", ""),
        ] {
            let read = in_title(title).map(|(days, _)| format!("{}/{}", days.start, days.end));
            assert_eq!(read.unwrap_or_default(), right, "{title}");
        }
    }
}
