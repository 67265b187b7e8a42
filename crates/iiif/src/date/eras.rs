//! Which era of Japan or China a name means.
//!
//! Japan took many names of eras from China. 弘治 began in 1488 there, and in 1555 in Japan, where it lasted four years.
//! So 弘治三年 is taken for Japanese, but 明弘治三年 names the Ming dynasty, and 弘治十八年 can only be Chinese.

use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::LAST_YEAR;
use super::era_tables::{
    DYNASTIES, JAPAN, JAPANESE_PERIODS, OTHER_FORMS, OTHER_SPELLINGS, OTHER_STATES, SHARED_NAMES, SUCCESSIONS,
    TRIBUTARIES, USUAL_FORMS,
};
use super::words::is_listed;

/// Japanese eras whose names more often mean Chinese ones.
const SELDOM_JAPANESE: &str = "大同 嘉慶";
/// The first year of Meiji. Japan took up Gregorian months within that era, in 1873, and China in 1912.
const MEIJI: i64 = 1868;

/// The Sui united China in this year.
const LAST_YEAR_OF_DIVISION: i64 = 589;

/// A run of years that has a name, and within which years are counted from 1.
#[derive(Clone, Copy)]
pub(super) struct NamedEra {
    name: &'static str,
    /// The names of the dynasty or state whose era it is.
    houses: &'static str,
    pub first_year: i64,
    last_year: i64,
}

impl NamedEra {
    /// The Gregorian year of a year of this era. None if the era was over by then.
    pub(super) fn year(self, number: i64) -> Option<i64> {
        Some(self.first_year + number - 1).filter(|year| *year <= self.last_year)
    }

    /// Its first and last year. None if it still runs.
    pub(super) fn span(self) -> Option<(i64, i64)> {
        (self.last_year < LAST_YEAR).then_some((self.first_year, self.last_year))
    }

    /// Whether its bare name is likely to mean the era: it is of Japan since the two courts were joined, or of the Qing.
    pub(super) fn is_familiar(self) -> bool {
        self.first_year >= if self.houses == JAPAN { 1394 } else { 1644 }
    }

    /// Whether a year of it has lunar months, which are not the Gregorian ones of the same number.
    pub(super) fn has_lunar_months(self, year: i64) -> bool {
        year < if self.first_year == MEIJI { 1873 } else { 1912 }
    }

    /// Whether it is of a time in which many states had eras, and so is meant only after the name of its own.
    fn needs_its_house(self) -> bool {
        self.last_year <= LAST_YEAR_OF_DIVISION || self.houses == "金"
    }

    fn is_of(self, house: &str) -> bool {
        is_listed(house, self.houses) || (self.houses != JAPAN && is_listed(house, TRIBUTARIES))
    }
}

/// The eras of each name or other spelling.
static ERAS: LazyLock<FxHashMap<&str, Vec<NamedEra>>> = LazyLock::new(|| {
    let mut eras: FxHashMap<&str, Vec<NamedEra>> = FxHashMap::default();
    for succession in SUCCESSIONS {
        let mut last_year = succession.last_year;
        for (name, first_year) in pairs(succession.eras).into_iter().rev() {
            let Ok(first_year) = first_year.parse() else { continue };
            eras.entry(name).or_default().push(NamedEra { name, houses: succession.houses, first_year, last_year });
            last_year = first_year;
        }
    }
    for (spelling, name) in pairs(OTHER_SPELLINGS) {
        // A Japanese reading of the characters never means the Chinese namesake, so only the likeliest era is kept.
        let era = eras.get(name).and_then(|namesakes| choose(namesakes, None, 1));
        eras.insert(spelling, Vec::from_iter(era));
    }
    eras
});

/// The names of all the states that may stand before an era.
static STATES: LazyLock<FxHashSet<&str>> = LazyLock::new(|| {
    let lists = SUCCESSIONS.iter().map(|succession| succession.houses).chain(DYNASTIES.map(|(names, ..)| names));
    lists.chain([OTHER_STATES, TRIBUTARIES]).flat_map(|list| list.split(' ')).collect()
});

static FORMS: LazyLock<FxHashMap<char, char>> =
    LazyLock::new(|| OTHER_FORMS.chars().zip(USUAL_FORMS.chars()).collect());

/// The words of a table, two at a time.
fn pairs(table: &'static str) -> Vec<(&'static str, &'static str)> {
    table.split(' ').step_by(2).zip(table.split(' ').skip(1).step_by(2)).collect()
}

pub(super) fn is_era(name: &str) -> bool {
    ERAS.contains_key(name)
}

pub(super) fn is_state(name: &str) -> bool {
    STATES.contains(name)
}

/// The era of this name that had a year of this number, under the `house` if one is named. None if there are several.
pub(super) fn find(name: &str, house: Option<&str>, number: i64) -> Option<NamedEra> {
    choose(ERAS.get(name)?, house, number)
}

fn choose(namesakes: &[NamedEra], house: Option<&str>, number: i64) -> Option<NamedEra> {
    let long_enough = namesakes.iter().copied().filter(|era| era.year(number).is_some());
    let candidates: Vec<NamedEra> = match house {
        Some(house) => long_enough.filter(|era| era.is_of(house)).collect(),
        None => {
            let (mut japanese, mut chinese): (Vec<_>, Vec<_>) = long_enough.partition(|era| era.houses == JAPAN);
            japanese.retain(|era| !is_listed(era.name, SELDOM_JAPANESE));
            chinese.retain(|era| !is_listed(era.name, SHARED_NAMES) && !era.needs_its_house());
            if japanese.is_empty() { chinese } else { japanese }
        }
    };
    // Both of Japan's courts used some eras, and one kept them longer than the other.
    let longest = candidates.iter().copied().max_by_key(|era| era.last_year)?;
    candidates.iter().all(|era| era.first_year == longest.first_year).then_some(longest)
}

/// The first and last year of a period of Japanese history.
pub(super) fn period_span(name: &str) -> Option<(i64, i64)> {
    span_in(&JAPANESE_PERIODS, name)
}

/// The first and last year of a Chinese dynasty.
pub(super) fn dynasty_span(name: &str) -> Option<(i64, i64)> {
    if is_state(name) { span_in(&DYNASTIES, name) } else { None }
}

fn span_in(table: &[(&str, i64, i64)], name: &str) -> Option<(i64, i64)> {
    table.iter().find(|(names, ..)| is_listed(name, names)).map(|&(_, first, last)| (first, last))
}

/// The form that the tables use, of a character that has an older or a simplified one.
pub(super) fn usual_form(character: char) -> char {
    FORMS.get(&character).copied().unwrap_or(character)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tables_are_in_order_and_in_the_usual_forms() {
        for succession in SUCCESSIONS {
            let eras = pairs(succession.eras);
            assert!(eras.iter().map(|(_, year)| year.parse::<i64>().unwrap()).is_sorted(), "{}", succession.houses);
            assert!(succession.eras.chars().chain(succession.houses.chars()).all(|sign| usual_form(sign) == sign));
        }
        assert!(pairs(OTHER_SPELLINGS).iter().all(|(spelling, _)| find(spelling, None, 1).is_some()));
        assert_eq!(OTHER_FORMS.chars().count(), USUAL_FORMS.chars().count());
    }
}
