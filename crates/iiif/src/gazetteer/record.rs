//! All the names of one record together. They settle one another's doubts, and only the narrowest give places.
//!
//! A record with the Town "Paris" and the State "Texas" gives one place: Paris, Texas.

use geo::{BoundingRect, Contains};
use placegraph_sort::SharedSort;

use super::Gazetteers;
use super::candidates::NameCandidate;
use super::entry::{GazetteerEntry, Level};
use super::field::PlaceField;
use super::meanings::Meanings;
use super::words::WordList;

/// How many names of one record are read. This bounds the time that a record takes.
const MAX_NAMES: usize = 200;
/// How many of a record's countries, divisions and towns are used to settle its other names.
const MAX_AREAS: usize = 20;

/// What the names of a record come to.
#[derive(Default)]
pub struct Resolved<'g> {
    /// The places, in the order of the values that name them.
    pub places: Vec<ResolvedPlace<'g>>,
    /// The names that give no place, or only a broader place than they name.
    pub unresolved: Vec<Unresolved<'g>>,
}

/// A place that a record names.
#[derive(Clone, Copy)]
pub struct ResolvedPlace<'g> {
    /// The position of the value that names it.
    pub value: usize,
    /// The place.
    pub entry: GazetteerEntry<'g>,
    /// The value names a narrower place that was not found, and this is only the area around that.
    pub is_surrounding_area: bool,
}

/// A name that is unknown, or that could be several places.
pub struct Unresolved<'g> {
    /// The position of the value that it is from.
    pub value: usize,
    /// The name as it is written.
    pub name: String,
    /// What it could be, the likeliest first. There are no choices if the name is unknown.
    pub choices: Vec<GazetteerEntry<'g>>,
}

/// One name of a record, read by itself.
pub(super) struct RecordName<'g> {
    /// The position of the value that it is from.
    pub value: usize,
    pub text: String,
    pub field: PlaceField,
    pub meanings: Meanings<'g>,
}

/// A place of the record that is certain by itself, and that other names may be inside.
struct KnownArea<'g> {
    field: PlaceField,
    place: NameCandidate<'g>,
}

/// What a record as a whole says about each of its names.
struct RecordContext<'g> {
    areas: Vec<KnownArea<'g>>,
    /// A Town field has a name that gives no place.
    lacks_town: bool,
    /// A field of places says "World".
    is_of_world: bool,
}

impl Gazetteers {
    /// The places of one record. `values` are plain texts, each with what its label says of it.
    pub fn resolve(&self, values: &[(PlaceField, &str)]) -> Resolved<'_> {
        Resolved::of(&self.read_names(values))
    }

    fn read_names(&self, values: &[(PlaceField, &str)]) -> Vec<RecordName<'_>> {
        let items = values
            .iter()
            .enumerate()
            .flat_map(|(value, &(field, text))| self.split_value(text).map(move |item| (value, field, item)));
        let mut names = Vec::new();
        for (value, field, item) in items.take(MAX_NAMES) {
            let mut places = self.read_item(item, field);
            // An unknown subject is probably no place. In a field of places it is kept, to be reported as unresolved.
            if places.is_empty() && field != PlaceField::Subject {
                places.push(Meanings::default());
            }
            names.extend(places.into_iter().map(|meanings| RecordName {
                value,
                text: item.to_owned(),
                field,
                meanings,
            }));
        }
        names.truncate(MAX_NAMES);
        names
    }
}

impl<'g> Resolved<'g> {
    pub(super) fn of(names: &[RecordName<'g>]) -> Self {
        let surroundings = RecordContext::of(names);
        let mut resolved = Self::default();
        for name in names {
            resolved.add(name, surroundings.place_for(name));
        }
        resolved.keep_each_place_once();
        resolved.keep_narrowest_places();
        resolved.places.shared_sort_by_key(|place| place.value);
        resolved
    }

    fn add(&mut self, name: &RecordName<'g>, chosen: Option<NameCandidate<'g>>) {
        if let Some(chosen) = chosen {
            let is_surrounding_area = name.meanings.is_broader;
            self.places.push(ResolvedPlace { value: name.value, entry: chosen.entry, is_surrounding_area });
        }
        let is_unresolved = chosen.is_none() || name.meanings.is_broader;
        if is_unresolved && !self.unresolved.iter().any(|other| other.name == name.text) {
            let choices = if chosen.is_some() { Vec::new() } else { name.meanings.choices() };
            self.unresolved.push(Unresolved { value: name.value, name: name.text.clone(), choices });
        }
    }

    /// Of two values that give one place, keeps as its evidence the value that names it most exactly.
    fn keep_each_place_once(&mut self) {
        let Self { places, unresolved } = self;
        places.shared_sort_by_key(|place| {
            let is_inexact = unresolved.iter().any(|name| name.value == place.value);
            (place.entry.id, place.is_surrounding_area, is_inexact, place.value)
        });
        places.dedup_by_key(|place| place.entry.id);
    }

    /// Drops each place that holds another: Texas, beside Paris in Texas.
    fn keep_narrowest_places(&mut self) {
        let every_place = self.places.clone();
        self.places.retain(|place| !every_place.iter().any(|other| is_broader(&place.entry, &other.entry)));
    }
}

fn is_broader(entry: &GazetteerEntry<'_>, other: &GazetteerEntry<'_>) -> bool {
    // A town near a larger one is not a part of it.
    let are_both_towns = entry.level == Level::Town && other.level <= Level::Village;
    // A bay, a river or a range has its middle in some town or state, and may still reach far beyond that.
    let reaches_beyond = || {
        let bounds = |entry: &GazetteerEntry<'_>| entry.geometry()?.bounding_rect();
        let is_wide = other.level == Level::Feature && !other.wkt.starts_with("POINT");
        is_wide && !bounds(entry).zip(bounds(other)).is_some_and(|(outer, inner)| outer.contains(&inner))
    };
    !are_both_towns && entry.contains(other) && !reaches_beyond()
}

impl<'g> RecordContext<'g> {
    fn of(names: &[RecordName<'g>]) -> Self {
        Self {
            areas: names.iter().filter_map(KnownArea::of).take(MAX_AREAS).collect(),
            lacks_town: names.iter().any(|name| name.field == PlaceField::Town && name.meanings.choose().is_none()),
            is_of_world: names.iter().any(|name| name.field == PlaceField::Place && WordList::World.has(&name.text)),
        }
    }

    /// The place that a name gives in this record, if any.
    fn place_for(&self, name: &RecordName<'g>) -> Option<NameCandidate<'g>> {
        let chosen = self.choose(name).filter(NameCandidate::gives_place)?;
        let level = chosen.entry.level;
        // A quarter of a town that is not known could be taken for any town of its name.
        let is_stray_quarter = name.field == PlaceField::Locality && self.lacks_town && level != Level::Own;
        // A map of the world is not in the continents and countries that are noted on it.
        let is_noted_on_world_map = self.is_of_world && level <= Level::Country;
        // A street or a quarter that nothing qualifies is no village on the other side of the world.
        let is_stray_street = name.field == PlaceField::Locality
            && level == Level::Village
            && name.meanings.inside.is_none()
            && self.areas.is_empty();
        (!is_stray_street && !is_stray_quarter && !is_noted_on_world_map).then_some(chosen)
    }

    /// Chooses among the meanings of a name, with the help of the record's other places.
    fn choose(&self, name: &RecordName<'g>) -> Option<NameCandidate<'g>> {
        let meanings = &name.meanings;
        let other_areas = self.areas.iter().filter(|area| !area.place.is_any_of(&meanings.candidates));

        // Fields such as Country and State say where the places of the narrower fields are, so they decide.
        let above = other_areas.clone().filter(|area| area.field.is_above(name.field));
        let above: Vec<_> = above.map(|area| area.place).collect();
        if !above.is_empty() {
            let narrowest = narrowest(&above);
            let mut inner = meanings_within(meanings, &narrowest);
            inner.inside = inner.inside.max(narrowest.iter().map(|area| area.entry.level).min());
            return inner.choose();
        }

        // The other countries and divisions of a record are only a hint.
        let beside: Vec<_> = other_areas.map(|area| area.place).filter(|place| place.entry.is_area()).collect();
        let alone = meanings.choose();
        let is_settled = beside.is_empty()
            || meanings.is_narrowly_qualified()
            || alone.is_some_and(|chosen| chosen.entry.level <= Level::Country || chosen.is_in_any(&beside));
        if is_settled {
            return alone;
        }
        let inner = meanings_within(meanings, &narrowest(&beside));
        match alone {
            // A village outside all the record's countries is a namesake of one that is not listed.
            Some(chosen) if chosen.entry.level == Level::Village && meanings.inside.is_none() => None,
            // Paris beside Texas may be either Paris, so it gives no place.
            Some(chosen) => (inner.is_empty() || chosen.entry.is_area()).then_some(chosen),
            None => Meanings { inside: inner.inside.or(Some(Level::Country)), ..inner }.choose(),
        }
    }
}

impl<'g> KnownArea<'g> {
    fn of(name: &RecordName<'g>) -> Option<Self> {
        let place = name.meanings.choose()?;
        let can_hold_others =
            name.field == PlaceField::Town || (place.entry.is_area() && place.entry.level != Level::Continent);
        can_hold_others.then_some(Self { field: name.field, place })
    }
}

/// The areas that hold none of the others.
fn narrowest<'g>(areas: &[NameCandidate<'g>]) -> Vec<NameCandidate<'g>> {
    areas.iter().filter(|area| !areas.iter().any(|other| area.entry.contains(&other.entry))).copied().collect()
}

/// The meanings that lie in one of `areas`.
fn meanings_within<'g>(meanings: &Meanings<'g>, areas: &[NameCandidate<'g>]) -> Meanings<'g> {
    Meanings {
        candidates: meanings.candidates.iter().filter(|candidate| candidate.is_in_any(areas)).copied().collect(),
        inside: meanings.inside,
        is_doubtful: meanings.is_doubtful,
        is_in_other_script: meanings.is_in_other_script,
        is_broader: false,
    }
}
