//! The entries that one name may mean, and whether one of them is beyond doubt.

use std::cmp::Reverse;

use super::entry::{GazetteerEntry, Level};
use super::table::{BUILT_IN, key};
use super::{Gazetteers, words};

/// How many times larger than any other of its name a place must be, for the bare name to mean it.
const DOMINANCE: u64 = 10;
/// What a place counts as whose population is not known.
const LEAST_WEIGHT: u64 = 1500;
/// A name that could be the qualifier of more places than this is no help.
const MAX_PARENTS: usize = 20;

#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate<'g> {
    pub entry: GazetteerEntry<'g>,
    pub is_main_name: bool,
    /// False if only the built-in gazetteer has it, and that was not asked for. It can still qualify or rival a name.
    pub is_given: bool,
}

impl Candidate<'_> {
    fn weight(&self) -> u64 {
        let weight = self.entry.population.saturating_mul(if self.entry.level <= Level::Country { 5 } else { 1 });
        (if self.is_main_name { weight } else { weight / 4 }).max(LEAST_WEIGHT)
    }

    /// Whether its name would be taken for a place even where nothing says that it is one.
    pub(crate) fn is_well_known(&self) -> bool {
        match self.entry.level {
            Level::Continent | Level::Country | Level::Own => true,
            Level::Division | Level::Town => self.entry.population >= if self.is_main_name { 100_000 } else { 500_000 },
            _ => false,
        }
    }

    pub(crate) fn is_in_any(&self, parents: &[Self]) -> bool {
        parents.iter().take(MAX_PARENTS).any(|parent| parent.entry.contains(&self.entry))
    }
}

impl Gazetteers {
    /// Those of the first gazetteer that has the name inside one of `parents`, or anywhere if there are none.
    /// The likeliest come first.
    pub(super) fn named<'g>(&'g self, name: &str, parents: &[Candidate<'g>]) -> Vec<Candidate<'g>> {
        let key = key(name);
        if key.is_empty() || key.bytes().all(|byte| byte.is_ascii_digit()) {
            return Vec::new();
        }
        let of = |(table, is_given): (&'g super::Table, bool)| {
            let all = table.named(&key).into_iter();
            let all = all.map(|(entry, is_main_name)| Candidate { entry, is_main_name, is_given });
            all.filter(|it| parents.is_empty() || it.is_in_any(parents)).collect::<Vec<_>>()
        };
        let mut found = self.tables().map(of).find(|found| !found.is_empty()).unwrap_or_default();
        // A dump of towns must not make Brazil a town in Indiana.
        if found.iter().all(|it| !it.entry.is_area() && it.entry.level != Level::Own) && !found.is_empty() {
            found.extend(of((&BUILT_IN, false)).into_iter().filter_map(|it| self.as_given(it)));
        }
        found.sort_by_key(|it| (Reverse(it.weight()), it.entry.id));
        found.dedup_by_key(|it| it.entry.id);
        let is_rival = |holder: &Candidate<'_>| {
            found.first().is_none_or(|it| it.entry.level != Level::Own && !holder.entry.contains(&it.entry))
        };
        if let Some(holder) = holder_of_unlisted(name).filter(|it| parents.is_empty() && is_rival(it)) {
            found.insert(found.partition_point(|it| it.weight() >= holder.weight()), holder);
        }
        found
    }

    /// A built-in country or division, as the first gazetteer that has it gives it.
    fn as_given<'g>(&'g self, area: Candidate<'g>) -> Option<Candidate<'g>> {
        let same = |(table, is_given): (&'g super::Table, bool)| {
            let entry = table.with_code(area.entry.code).or_else(|| table.with_id(area.entry.id))?;
            Some(Candidate { entry, is_given, ..area })
        };
        area.entry.is_area().then(|| self.tables().find_map(same))?
    }

    /// As [`named`](Self::named), for the broader part of a name, which may be abbreviated.
    pub(super) fn qualifying<'g>(&'g self, name: &str, parents: &[Candidate<'g>]) -> Vec<Candidate<'g>> {
        let key = key(name);
        let mut codes = Vec::from_iter(words::abbreviated(&key).map(str::to_owned));
        if key.len() == 2 && name.starts_with(char::is_uppercase) {
            codes.push(format!("US.{}", key.to_uppercase()));
            codes.extend(words::is_postal_code(name).then(|| name.to_owned()));
        }
        let areas = codes.iter().filter_map(|code| BUILT_IN.with_code(code));
        let areas = areas.filter_map(|entry| self.as_given(Candidate { entry, is_main_name: true, is_given: false }));
        let mut found: Vec<_> = areas.filter(|it| parents.is_empty() || it.is_in_any(parents)).collect();
        // Alone, "Wash." is the state. "W.A." is as much Western Australia's as "WA" is Washington's.
        if found.len() > 1 && name.contains('.') && words::abbreviated(&key).is_some() {
            found.truncate(1);
        }
        if found.is_empty() { self.named(name, parents) } else { found }
    }
}

/// England for "Kent". It stands in for the county as a qualifier or a rival, and never gives a place.
pub(super) fn holder_of_unlisted(name: &str) -> Option<Candidate<'static>> {
    let entry = BUILT_IN.with_code(words::holder_of_unlisted(name)?)?;
    Some(Candidate { entry, is_main_name: true, is_given: false })
}

/// The one that is meant, of candidates in the order of [`Gazetteers::named`].
pub(super) fn dominant<'g>(candidates: &[Candidate<'g>]) -> Option<Candidate<'g>> {
    let (&first, others) = candidates.split_first()?;
    let mut chosen = first;
    for other in others {
        let (a, b) = (&first.entry, &other.entry);
        if a.level == Level::Own || b.level == Level::Own {
            return None;
        } else if a.is_area() && a.contains(b) {
            // Utrecht is the town rather than its province, but Quebec and Mexico are not their capitals.
            let is_its_town = a.level > Level::Country && b.level == Level::Town && chosen.entry.is_area();
            if is_its_town && other.is_main_name >= first.is_main_name && b.population >= a.population / 7 {
                chosen = *other;
            }
        } else if first.weight() < DOMINANCE.saturating_mul(other.weight()) {
            let is_same_place = if b.is_area() { b.contains(a) } else { !a.is_area() && a.is_near(b) };
            if !is_same_place {
                return None;
            }
        }
    }
    Some(chosen)
}
