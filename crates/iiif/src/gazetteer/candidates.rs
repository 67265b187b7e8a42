//! The entries that have a name, in the order of likelihood, and whether the first is beyond doubt.

use std::cmp::Reverse;

use placegraph_sort::SharedSort;

use super::entry::{GazetteerEntry, Level};
use super::table::{BUILT_IN, key};
use super::{Gazetteers, SearchedTable, words};

/// How many times larger than any other of its name a place must be, for the bare name to mean it.
const DOMINANCE: u64 = 10;
/// The weight of a place whose population is small or not known.
const LEAST_WEIGHT: u64 = 1500;
/// A country or a continent weighs this many times its population.
const COUNTRY_FACTOR: u64 = 5;
/// A place weighs this many times less under one of its other names.
const OTHER_NAME_DIVISOR: u64 = 4;
/// A division's name means its town if the division has at most this many times the town's people.
const DIVISION_TO_TOWN: u64 = 7;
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
    /// How likely it is to be meant, in people.
    fn weight(&self) -> u64 {
        let factor = if self.entry.level <= Level::Country { COUNTRY_FACTOR } else { 1 };
        let divisor = if self.is_main_name { 1 } else { OTHER_NAME_DIVISOR };
        (self.entry.population.saturating_mul(factor) / divisor).max(LEAST_WEIGHT)
    }

    /// Whether choosing it would give the user a place.
    pub(super) fn gives_place(&self) -> bool {
        self.is_given && self.entry.geometry().is_some()
    }

    /// Whether its name would be taken for a place even where nothing says that it is one.
    pub(super) fn is_well_known(&self) -> bool {
        match self.entry.level {
            Level::Continent | Level::Country | Level::Own => true,
            Level::Division | Level::Town => self.entry.population >= if self.is_main_name { 100_000 } else { 500_000 },
            _ => false,
        }
    }

    pub(super) fn is_in_any(&self, parents: &[Self]) -> bool {
        parents.iter().take(MAX_PARENTS).any(|parent| parent.entry.contains(&self.entry))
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
        if are_only_towns && !found.is_empty() {
            let built_in = SearchedTable::unrequested_built_in().candidates(&key, parents);
            found.extend(built_in.into_iter().filter_map(|candidate| self.area_as_given(candidate)));
        }
        found.shared_sort_by_key(|candidate| (Reverse(candidate.weight()), candidate.entry.id));
        found.dedup_by_key(|candidate| candidate.entry.id);

        // "Kent" may be the English county, which is not listed. England stands in for it as a rival.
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
        if key.len() == 2 && name.starts_with(char::is_uppercase) {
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

/// The area that holds a well-known place which the built-in gazetteer lacks: England, for "Kent".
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
    for rival in rivals {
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
    if rival.is_area() { rival.contains(first) } else { !first.is_area() && first.is_near(rival) }
}
