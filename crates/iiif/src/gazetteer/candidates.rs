//! The entries that have a name, in the order of likelihood, and whether the first is beyond doubt.

use std::cmp::Reverse;

use placegraph_sort::SharedSort;

use super::entry::{GazetteerEntry, Level};
use super::table::{BUILT_IN, key};
use super::{Gazetteer, Gazetteers, SearchedTable, words};

/// How many times larger than any other of its name a place must be, for the bare name to mean it.
const DOMINANCE: u64 = 10;
/// The weight of a place whose population is small or not known.
const LEAST_WEIGHT: u64 = 1500;
/// A country or a continent weighs this many times its population.
const COUNTRY_FACTOR: u64 = 5;
/// A place weighs this many times less under one of its other names.
const OTHER_NAME_DIVISOR: u64 = 4;
/// A division's name means its town if the division has at most this many times the town's people.
const DIVISION_TO_TOWN: u64 = 25;
/// A town that has this many names in Latin letters is as widely known as a country is. Any town may have its name
/// transcribed into other scripts, so those do not count.
const NAMES_OF_RENOWN: usize = 8;
const GREATEST_RENOWN: u64 = 16;
/// The last words of the names of natural features, as keys. Towns are named after those, and then called by their names.
const FEATURE_WORDS: [&str; 8] = ["island", "lake", "river", "bay", "valley", "mountain", "creek", "cape"];
/// A name that could be the qualifier of more places than this is no help.
const MAX_PARENTS: usize = 20;

/// An entry that has the name that was looked up.
#[derive(Clone, Copy, Debug)]
pub(super) struct NameCandidate<'g> {
    pub entry: GazetteerEntry<'g>,
    /// The name is the entry's first, and not one of its other names.
    pub is_main_name: bool,
    /// False if only the built-in gazetteer has the entry, and the user did not ask for that gazetteer. Such an entry
    /// gives no place, but it can still qualify or rival a name.
    pub is_given: bool,
}

impl NameCandidate<'_> {
    /// How likely it is to be meant: its people, times its renown.
    fn weight(&self) -> u64 {
        let factor = if self.entry.level <= Level::Country { COUNTRY_FACTOR } else { 1 };
        let divisor = if self.is_main_name { 1 } else { OTHER_NAME_DIVISOR };
        (self.entry.population.saturating_mul(factor) / divisor).max(LEAST_WEIGHT).saturating_mul(self.renown())
    }

    /// From 1 to [`GREATEST_RENOWN`]. A place that many languages have a name for is written about more than a suburb of
    /// its size: Waterford is in Ireland, though the township in Michigan has more people.
    fn renown(&self) -> u64 {
        match self.entry.level {
            Level::Town => {
                let in_latin_letters = self.entry.names.split('|').filter(|name| !is_in_other_script(name));
                let names = in_latin_letters.take(NAMES_OF_RENOWN).count();
                (GREATEST_RENOWN * names.pow(2) as u64 / NAMES_OF_RENOWN.pow(2) as u64).max(1)
            }
            Level::Feature if self.entry.wkt.starts_with("POINT") => 1,
            Level::Village | Level::Own => 1,
            Level::District => GREATEST_RENOWN / 4,
            // The states of America have few people for how much is written about them.
            Level::Division if !self.entry.code.starts_with("US.") => GREATEST_RENOWN / 2,
            _ => GREATEST_RENOWN,
        }
    }

    /// Whether it is only a town that is named after the feature with this key, as Long Island City is.
    fn is_named_after(&self, feature: &str) -> bool {
        !self.is_main_name
            && matches!(self.entry.level, Level::Town | Level::Village)
            && FEATURE_WORDS.iter().any(|word| feature.ends_with(word))
            && key(self.entry.name()).starts_with(feature)
    }

    /// Whether choosing it would give the user a place.
    pub(super) fn gives_place(&self) -> bool {
        self.is_given && self.entry.has_geometry()
    }

    /// Whether its name would be taken for a place even where nothing says that it is one.
    pub(super) fn is_well_known(&self) -> bool {
        match self.entry.level {
            Level::Continent | Level::Country | Level::Own => true,
            Level::Division | Level::Town => self.entry.population >= if self.is_main_name { 100_000 } else { 500_000 },
            Level::District => self.is_main_name && self.entry.population >= 100_000,
            // "Red Sea" says by itself what it is, but "Java" does not.
            Level::Feature if !self.entry.wkt.starts_with("POINT") => {
                self.entry.population >= 500_000 || (self.is_main_name && self.entry.name().contains(' '))
            }
            _ => false,
        }
    }

    pub(super) fn is_in_any(&self, parents: &[Self]) -> bool {
        parents.iter().take(MAX_PARENTS).any(|parent| parent.entry.may_qualify(&self.entry))
    }

    pub(super) fn is_any_of(&self, others: &[Self]) -> bool {
        others.iter().any(|other| other.entry.id == self.entry.id)
    }

    pub(super) fn is_or_is_in_any(&self, areas: &[Self]) -> bool {
        self.is_any_of(areas) || self.is_in_any(areas)
    }
}

impl<'g> SearchedTable<'g> {
    /// The entries with this key that are inside one of `parents`, or anywhere if there are no parents.
    fn candidates(self, key: &str, parents: &[NameCandidate<'g>]) -> Vec<NameCandidate<'g>> {
        let named = self.table.named(key).into_iter();
        let candidates =
            named.map(|(entry, is_main_name)| NameCandidate { entry, is_main_name, is_given: self.is_given });
        let candidates = candidates.filter(|candidate| !candidate.is_named_after(key));
        candidates.filter(|candidate| parents.is_empty() || candidate.is_in_any(parents)).collect()
    }
}

impl Gazetteers {
    /// The entries of the first gazetteer that has the name inside one of `parents`, or anywhere if there are no
    /// parents. The likeliest come first.
    pub(super) fn named<'g>(&'g self, name: &str, parents: &[NameCandidate<'g>]) -> Vec<NameCandidate<'g>> {
        let key = key(name);
        if key.is_empty() || key.bytes().all(|byte| byte.is_ascii_digit()) {
            return Vec::new();
        }
        let mut by_table = self.tables().map(|table| table.candidates(&key, parents));
        let mut found = by_table.find(|found| !found.is_empty()).unwrap_or_default();

        // A dump of towns must not make Brazil a town in Indiana, so the built-in countries and divisions rival its towns.
        let are_only_towns =
            found.iter().all(|candidate| !candidate.entry.is_area() && candidate.entry.level != Level::Own);
        if are_only_towns && !found.is_empty() && !matches!(self.0[..], [Gazetteer::BuiltIn]) {
            let built_in = SearchedTable::unrequested_built_in().candidates(&key, parents);
            found.extend(built_in.into_iter().filter_map(|candidate| self.area_as_given(candidate)));
        }
        found.shared_sort_by_key(|candidate| (Reverse(candidate.weight()), candidate.entry.id));
        found.dedup_by_key(|candidate| candidate.entry.id);
        drop_former_names(&mut found, &key);
        put_towns_before_their_districts(&mut found);

        // "Troy" may be the ancient city, which is not listed. Turkey stands in for it as a rival.
        if let Some(holder) = holder_of_unlisted(name)
            && parents.is_empty()
            && found.first().is_none_or(|best| best.entry.level != Level::Own && !holder.entry.contains(&best.entry))
        {
            found.insert(found.partition_point(|candidate| candidate.weight() >= holder.weight()), holder);
        }
        found
    }

    /// A built-in country or division, as the first gazetteer that has it gives it. None for a town.
    fn area_as_given<'g>(&'g self, area: NameCandidate<'g>) -> Option<NameCandidate<'g>> {
        if !area.entry.is_area() {
            return None;
        }
        if area.entry.is_outlined_district() {
            return Some(NameCandidate { is_given: self.has_built_in(), ..area });
        }
        self.tables().find_map(|SearchedTable { table, is_given }| {
            let entry = table.with_code(area.entry.code).or_else(|| table.with_id(area.entry.id))?;
            Some(NameCandidate { entry, is_given, ..area })
        })
    }

    /// As [`named`](Self::named), for the broader part of a name, which may be abbreviated: "Ga.", "TX".
    pub(super) fn qualifiers_named<'g>(&'g self, name: &str, parents: &[NameCandidate<'g>]) -> Vec<NameCandidate<'g>> {
        let key = key(name);
        let abbreviated = words::abbreviated(&key);
        let mut codes = Vec::from_iter(abbreviated.map(str::to_owned));
        if key.len() == 2 && (name.starts_with(char::is_uppercase) || name.contains('.')) {
            codes.push(format!("US.{}", key.to_uppercase()));
            if words::is_postal_code(name) {
                // The code of a country.
                codes.push(name.to_owned());
            }
        }
        let mut found: Vec<_> = codes
            .iter()
            .filter_map(|code| BUILT_IN.with_code(code))
            .filter_map(|entry| self.area_as_given(NameCandidate { entry, is_main_name: true, is_given: false }))
            .filter(|area| parents.is_empty() || area.is_in_any(parents))
            .collect();
        // With its dots, a listed abbreviation means what the list says: "W.A." is Western Australia, not Washington.
        if abbreviated.is_some() && name.contains('.') {
            found.truncate(1);
        }
        if found.is_empty() { self.named(name, parents) } else { found }
    }
}

/// Whether a name starts with a letter that is not a Latin one.
pub(super) fn is_in_other_script(name: &str) -> bool {
    name.starts_with(|first: char| first > '\u{36F}' && !('\u{1E00}'..='\u{1EFF}').contains(&first))
}

/// Dayton was once called Venice. Beside a renowned town whose own name it is, such a name does not count.
fn drop_former_names(found: &mut Vec<NameCandidate<'_>>, wanted: &str) {
    let is_town = |candidate: &NameCandidate<'_>| matches!(candidate.entry.level, Level::Town | Level::Village);
    let renowned = found.iter().find(|town| is_town(town) && town.is_main_name && town.renown() == GREATEST_RENOWN);
    let Some(population) = renowned.map(|town| town.entry.population) else { return };
    found.retain(|other| {
        let is_short_form = key(other.entry.name()).starts_with(wanted);
        !is_town(other) || is_short_form || (other.is_well_known() && other.entry.population > population)
    });
}

/// A province that has its capital's name is seldom what that name means, though it has more people.
fn put_towns_before_their_districts(found: &mut [NameCandidate<'_>]) {
    for position in 0..found.len() {
        let district = found[position];
        let is_its_town =
            |town: &NameCandidate<'_>| town.entry.level == Level::Town && district.entry.contains(&town.entry);
        if district.entry.level == Level::District
            && let Some(offset) = found[position..].iter().position(is_its_town)
        {
            found[position..=position + offset].rotate_right(1);
        }
    }
}

/// The area that holds a well-known place which the built-in gazetteer lacks: Turkey, for "Troy".
///
/// The area stands in for that place as a qualifier or a rival, and never gives a place itself.
pub(super) fn holder_of_unlisted(name: &str) -> Option<NameCandidate<'static>> {
    let entry = BUILT_IN.with_code(words::holder_of_unlisted(name)?)?;
    Some(NameCandidate { entry, is_main_name: true, is_given: false })
}

/// The candidate that is meant, if it has no real rival. The candidates are in the order of [`Gazetteers::named`].
pub(super) fn dominant<'g>(candidates: &[NameCandidate<'g>]) -> Option<NameCandidate<'g>> {
    let (first, rivals) = candidates.split_first()?;
    let mut chosen = *first;
    // A district that has its town's name is no second rival beside that town.
    let is_around_a_town = |district: &NameCandidate<'_>| {
        district.entry.level == Level::District
            && candidates.iter().any(|town| town.entry.level == Level::Town && district.entry.contains(&town.entry))
    };
    for rival in rivals.iter().filter(|rival| !is_around_a_town(rival)) {
        // The user's own places have no population to weigh.
        if first.entry.level == Level::Own || rival.entry.level == Level::Own {
            return None;
        }
        if first.entry.is_area() && first.entry.contains(&rival.entry) {
            if chosen.entry.is_area() && is_meant_before_its_division(rival, first) {
                chosen = *rival;
            }
        } else if first.weight() < DOMINANCE.saturating_mul(rival.weight())
            && !is_same_place(&first.entry, &rival.entry)
        {
            return None;
        }
    }
    Some(chosen)
}

/// Utrecht is the town rather than its province, but Quebec and Mexico are not their capitals.
fn is_meant_before_its_division(town: &NameCandidate<'_>, division: &NameCandidate<'_>) -> bool {
    division.entry.level > Level::Country
        && town.entry.level == Level::Town
        && (town.is_main_name || !division.is_main_name)
        && town.entry.population >= division.entry.population / DIVISION_TO_TOWN
}

/// Whether a rival is only the area around the first candidate, or the same town listed again.
fn is_same_place(first: &GazetteerEntry<'_>, rival: &GazetteerEntry<'_>) -> bool {
    let is_around = (rival.is_area() || rival.level == Level::Feature) && rival.contains(first);
    is_around || (!rival.is_area() && !first.is_area() && first.is_near(rival))
}
