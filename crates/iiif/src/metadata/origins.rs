//! Where a resource was made or published, for `--origins`.

use super::field::{MetadataField, ValueLine};
use super::imprint::{self, ImprintPlace};
use super::labels::Meaning;
use super::names::NamedPlacement;
use super::place_values::{self, PlaceValue};
use crate::date;
use crate::gazetteer::entry::Level;
use crate::gazetteer::{Gazetteers, PlaceField, ResolvedPlace};
use crate::model::Resource;

/// At most so many lines of a resource's imprints are read.
const MAX_IMPRINTS: usize = 10;
/// In an imprint, a town of so many people is meant before any region of its name.
const CITY_POPULATION: u64 = 250_000;

/// The places in the fields for a place of making or, if those give none, in the imprint.
pub(super) fn read<'g>(
    resource: &Resource<'_>,
    fields: &[MetadataField<'_>],
    gazetteers: &'g Gazetteers,
) -> Vec<NamedPlacement<'g>> {
    let values = place_values::origins(resource, fields, gazetteers);
    let resolved = gazetteers.resolve(&place_values::questions(&values));
    let in_fields = resolved.places.into_iter().map(|place| {
        let value: &PlaceValue<'_, '_> = &values[place.value];
        let place = if is_of_publishing(value.field) { as_town(place, &value.name, gazetteers) } else { place };
        NamedPlacement::new(place, value.field.label, value.text())
    });
    let in_fields: Vec<_> = in_fields.collect();
    if !in_fields.is_empty() {
        return in_fields;
    }
    // A field for the place may hold a whole imprint, too.
    let imprints =
        fields.iter().filter(|field| matches!(field.meaning, Meaning::Origin | Meaning::Imprint | Meaning::Publisher));
    let lines = imprints.flat_map(|field| field.lines.iter().map(move |line| (field, line)));
    let mut found: Vec<NamedPlacement<'g>> = Vec::new();
    for (field, line) in lines.take(MAX_IMPRINTS).filter(|(field, line)| is_of_the_object(resource, field, line)) {
        for place in imprint::places(line.text).iter().filter_map(|place| look_up(place, gazetteers)) {
            if found.iter().all(|other| other.entry.id != place.entry.id) {
                found.push(NamedPlacement::new(place, field.label, line.text));
            }
        }
    }
    found
}

fn is_of_publishing(field: &MetadataField<'_>) -> bool {
    let key = super::labels::key(field.label);
    ["publi", "print"].iter().any(|word| key.contains(word))
}

/// Whether a line is the imprint of the object, and not a bare name or the imprint of its scan.
fn is_of_the_object(resource: &Resource<'_>, field: &MetadataField<'_>, line: &ValueLine<'_>) -> bool {
    let stated = date::parse(line.text);
    let is_bare_name =
        field.meaning == Meaning::Publisher && stated.is_none() && !line.text.contains([':', '：', ',', '(', '[']);
    let is_of_the_scan = stated
        .zip(resource.period.as_ref())
        .is_some_and(|(stated, period)| super::dates::is_of_digital_copy(stated.start.year, period.end.year));
    !is_bare_name && !is_of_the_scan
}

/// The place of the longest reading that names one exactly.
fn look_up<'g>(place: &ImprintPlace, gazetteers: &'g Gazetteers) -> Option<ResolvedPlace<'g>> {
    // Unless a colon marks it as a place, a name must be one that would be taken for a place among subjects.
    let kind = if place.is_marked { PlaceField::Place } else { PlaceField::Imprint };
    for reading in &place.readings {
        let resolved = gazetteers.resolve(&[(kind, reading)]);
        match resolved.places[..] {
            [only] if place.is_marked || !only.is_surrounding_area => return Some(as_town(only, reading, gazetteers)),
            // A shorter reading would lack the qualifier that this one has.
            [_, ..] => return None,
            [] => {}
        }
    }
    // "Washington" could be the state, but for being in an imprint.
    city_named(place.readings.first()?, gazetteers)
}

/// Books are published in towns, so the New York of an imprint is not the state.
fn as_town<'g>(place: ResolvedPlace<'g>, name: &str, gazetteers: &'g Gazetteers) -> ResolvedPlace<'g> {
    let is_state = place.entry.level == Level::Division && !place.is_surrounding_area;
    is_state.then(|| city_named(name, gazetteers)).flatten().unwrap_or(place)
}

/// The one large town that has a name, whatever regions have it too.
fn city_named<'g>(name: &str, gazetteers: &'g Gazetteers) -> Option<ResolvedPlace<'g>> {
    let town = gazetteers.resolve(&[(PlaceField::Town, name)]).places.pop()?;
    (town.entry.level == Level::Town && town.entry.population >= CITY_POPULATION).then_some(town)
}
