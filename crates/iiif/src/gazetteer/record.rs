//! All the names of one record together: they settle one another's doubts, and only the narrowest give places.

use super::Gazetteers;
use super::candidates::{Candidate, dominant};
use super::entry::{GazetteerEntry, Level};
use super::heading::{Meanings, PlaceField};
use super::words::List;

/// These bound the time that a record takes. A longer text is prose.
const MAX_NAME_BYTES: usize = 400;
const MAX_NAMES: usize = 200;
const MAX_LISTED: usize = 20;
const MAX_AREAS: usize = 20;
const MAX_CHOICES: usize = 8;

/// What the names of a record come to. Each has the position of the value that it is from.
#[derive(Default)]
pub struct Resolved<'g> {
    pub places: Vec<(usize, GazetteerEntry<'g>)>,
    pub unresolved: Vec<Unresolved<'g>>,
}

pub struct Unresolved<'g> {
    pub value: usize,
    pub name: String,
    /// The likeliest first. There are none if the name is unknown.
    pub choices: Vec<GazetteerEntry<'g>>,
}

struct Name<'g> {
    value: usize,
    text: String,
    field: PlaceField,
    meanings: Meanings<'g>,
}

impl Gazetteers {
    /// `values` are plain texts, each with what its label says of it.
    pub fn resolve(&self, values: &[(PlaceField, &str)]) -> Resolved<'_> {
        let items = values.iter().enumerate().flat_map(|(value, &(field, text))| {
            let separators = if text.contains("://") { "" } else { ";；|\n／、" };
            let items = text.split(move |letter| separators.contains(letter)).flat_map(move |item| {
                // "Frankfurt/Oder" is one name, and so is "Deutschland (Land/Flagge)".
                let is_list =
                    item.split_once('/').is_some_and(|(first, _)| !first.contains('(') || first.contains(')'))
                        && !item.contains("://")
                        && self.named(item, &[]).is_empty();
                item.split(move |letter| is_list && letter == '/').map(str::trim)
            });
            items.filter(|item| (1..=MAX_NAME_BYTES).contains(&item.len())).map(move |item| (value, field, item))
        });
        let mut names = Vec::new();
        for (value, field, text) in items.take(MAX_NAMES) {
            let mut all = self.item(text, field);
            all.extend((all.is_empty() && field != PlaceField::Subject).then(Meanings::default));
            names.extend(all.into_iter().map(|meanings| Name { value, text: text.to_owned(), field, meanings }));
        }
        names.truncate(MAX_NAMES);

        let areas = names.iter().filter_map(|name| Some((name.field, choose(&name.meanings)?)));
        let areas: Vec<_> = areas
            .filter(|(field, it)| {
                *field == PlaceField::Town || (it.entry.is_area() && it.entry.level != Level::Continent)
            })
            .collect();
        let areas = Vec::from_iter(areas.into_iter().take(MAX_AREAS));
        let lacks_town = names.iter().any(|name| name.field == PlaceField::Town && choose(&name.meanings).is_none());
        let is_of_world = names.iter().any(|name| name.field == PlaceField::Place && List::World.has(&name.text));
        let mut resolved = Resolved::default();
        for name in &names {
            let chosen = choose_among(name, &areas).filter(|it| it.is_given && it.entry.geometry().is_some());
            // A quarter of a town that is not known could be taken for any town of its name.
            let chosen =
                chosen.filter(|it| name.field != PlaceField::Locality || !lacks_town || it.entry.level == Level::Own);
            // A map of the world is not in the continents and countries that are noted on it.
            let chosen = chosen.filter(|it| !is_of_world || it.entry.level > Level::Country);
            resolved.places.extend(chosen.map(|it| (name.value, it.entry)));
            let Meanings { candidates, is_broader, .. } = &name.meanings;
            let is_known = resolved.unresolved.iter().any(|other| other.name == name.text);
            if (chosen.is_none() || *is_broader) && !is_known {
                let choices = if chosen.is_some() { Vec::new() } else { choices(candidates) };
                resolved.unresolved.push(Unresolved { value: name.value, name: name.text.clone(), choices });
            }
        }
        // Of two values that give one place, the better evidence is the one that names it most exactly.
        let is_indirect = |value: usize| resolved.unresolved.iter().any(|it| it.value == value);
        resolved.places.sort_by_key(|(value, entry)| (entry.id, is_indirect(*value), *value));
        resolved.places.dedup_by_key(|(_, entry)| entry.id);
        let all = resolved.places.clone();
        // A town near a larger one is not a part of it.
        let is_broader = |a: &GazetteerEntry<'_>, b: &GazetteerEntry<'_>| {
            !(a.level == Level::Town && b.level <= Level::Namesake) && a.contains(b)
        };
        resolved.places.retain(|(_, entry)| !all.iter().any(|(_, other)| is_broader(entry, other)));
        resolved.places.sort_by_key(|(value, _)| *value);
        resolved
    }

    /// One item of a list: a URI or a heading, or a list with commas.
    pub(super) fn item(&self, text: &str, field: PlaceField) -> Vec<Meanings<'_>> {
        if text.contains("://") || text.starts_with("urn:") {
            let candidates = Vec::from_iter(self.identified(text));
            let meanings = Meanings { candidates, inside: Some(Level::Division), ..Meanings::default() };
            return Vec::from_iter((!meanings.candidates.is_empty()).then_some(meanings));
        }
        let plain = text.replace(['[', ']', '?', '？'], "").replace("()", "");
        let mut all = self.heading(&plain, field);
        if field != PlaceField::Subject && all.iter().all(|it| it.is_broader) {
            // "Delft, Leiden, Gouda", but not "Paris, Kentucky" or "Washington, George".
            let list: Vec<_> = {
                let parts = plain.split(',').flat_map(|part| part.split(" and ")).filter(|it| !it.trim().is_empty());
                parts.take(MAX_LISTED).map(|part| self.heading(part, field).pop()).collect()
            };
            let level = |it: &Option<Meanings<'_>>| Some(choose(it.as_ref()?)?.entry.level);
            let first = list
                .first()
                .and_then(level)
                .filter(|&level| list.len() > 2 || level != Level::Town || field == PlaceField::Town);
            if list.len() > 1 && first.is_some() && list.iter().all(|it| level(it) == first) {
                all = list.into_iter().flatten().collect();
            }
        } else if field == PlaceField::Subject
            && all.is_empty()
            && !plain.contains(|it: char| it.is_numeric() || it == '(')
        {
            // Keywords. The first two may be a person, as in "London, Jack, author".
            let names = if plain.starts_with(char::is_lowercase) && plain.matches(',').count() > 1 { 0 } else { 2 };
            all.extend(plain.split(',').take(MAX_LISTED).skip(names).flat_map(|part| self.heading(part, field)));
        }
        all.iter_mut().for_each(|it| it.is_doubtful |= text.contains(['?', '？']));
        all
    }

    /// The entry that a URI names.
    fn identified(&self, uri: &str) -> Option<Candidate<'_>> {
        let uri = uri.trim_matches(|letter| "<>()[],.;|\"".contains(letter));
        let mut parts = uri.split("://").nth(1).unwrap_or_default().split(['/', '#', '?']);
        let is_geonames = parts.next().is_some_and(|host| host == "geonames.org" || host.ends_with(".geonames.org"));
        let number = parts.next().filter(|_| is_geonames);
        self.tables().find_map(|(table, is_given)| {
            let entry = table.with_id(uri).or_else(|| table.with_id(number?))?;
            Some(Candidate { entry, is_main_name: true, is_given })
        })
    }
}

pub(super) fn choices<'g>(candidates: &[Candidate<'g>]) -> Vec<GazetteerEntry<'g>> {
    let usable = candidates.iter().filter(|it| it.is_given && it.entry.geometry().is_some());
    usable.map(|it| it.entry).take(MAX_CHOICES).collect()
}

/// By the name alone.
pub(super) fn choose<'g>(meanings: &Meanings<'g>) -> Option<Candidate<'g>> {
    // Most small towns are not listed, so one that is may have a namesake anywhere but close by.
    let is_sure = |it: &Candidate<'_>| it.entry.level != Level::Namesake || meanings.inside >= Some(Level::Division);
    dominant(&meanings.candidates).filter(|it| !meanings.is_doubtful && is_sure(it))
}

/// With the help of the countries and divisions that the record names.
fn choose_among<'g>(name: &Name<'g>, areas: &[(PlaceField, Candidate<'g>)]) -> Option<Candidate<'g>> {
    let Meanings { candidates, inside, is_doubtful, .. } = &name.meanings;
    let alone = choose(&name.meanings);
    let is_itself = |area: &Candidate<'_>| candidates.iter().any(|it| it.entry.id == area.entry.id);
    let areas = areas.iter().filter(|(_, area)| !is_itself(area));
    // Fields such as Country and State say where the places of the narrower fields are.
    let is_above = |field| match field {
        PlaceField::Town => name.field == PlaceField::Locality,
        PlaceField::Division => !matches!(name.field, PlaceField::Subject | PlaceField::Country | PlaceField::Division),
        PlaceField::Country => !matches!(name.field, PlaceField::Subject | PlaceField::Country),
        _ => false,
    };
    let above: Vec<_> = areas.clone().filter(|(field, _)| is_above(*field)).map(|(_, area)| *area).collect();
    let is_hierarchy = !above.is_empty();
    let all = if is_hierarchy { above } else { areas.map(|(_, area)| *area).filter(|it| it.entry.is_area()).collect() };
    let narrowest: Vec<_> =
        all.iter().filter(|area| !all.iter().any(|other| area.entry.contains(&other.entry))).copied().collect();
    let is_inside = |it: &Candidate<'_>| it.is_in_any(if is_hierarchy { &narrowest } else { &all });
    let is_settled = |it: &Candidate<'_>| it.entry.level <= Level::Country || is_inside(it);
    if all.is_empty() || (!is_hierarchy && (*inside >= Some(Level::Division) || alone.as_ref().is_some_and(is_settled)))
    {
        return alone;
    }
    let within = |it: &&Candidate<'_>| it.is_in_any(&narrowest);
    let inner = Meanings {
        candidates: candidates.iter().filter(within).copied().collect(),
        inside: narrowest.iter().map(|it| it.entry.level).min().filter(|_| is_hierarchy).max(*inside),
        is_doubtful: *is_doubtful,
        is_broader: false,
    };
    match alone {
        _ if is_hierarchy => choose(&inner),
        // Paris beside Texas may be either.
        Some(_) => alone.filter(|it| inner.candidates.is_empty() || it.entry.is_area()),
        None => choose(&inner),
    }
}
