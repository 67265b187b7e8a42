//! Which of a resource's fields gives its date.

use super::field::Field;
use super::labels::Meaning;
use crate::date::{self, Days};
use crate::period::Period;
use crate::resource::{Class, Resource};

/// Beside a date before the first of these years, one from the second on is that of the scan or the record, whatever
/// its label: Dublin Core has one element for both.
const BEFORE_SCANNERS: i64 = 1980;
const DIGITAL_LIBRARIES: i64 = 1990;

/// One value that is a date.
struct Dated<'f, 'a> {
    field: &'f Field<'a>,
    language: Option<&'a str>,
    text: &'a str,
    days: Days,
}

/// The lowest wins. What a thing is about dates it only if nothing else does.
fn rank(field: &Field<'_>) -> Option<u8> {
    Some(match field.meaning {
        Meaning::StartDate | Meaning::EndDate => 4,
        meaning if meaning.is_date() && field.is_requested => 0,
        Meaning::Created => 1,
        Meaning::Issued => 2,
        Meaning::Date => 3,
        Meaning::Imprint => 5,
        Meaning::Period => 6,
        Meaning::Publisher => 7,
        Meaning::DateDepicted => 8,
        Meaning::Coverage => 9,
        _ => return None,
    })
}

pub(super) fn read(fields: &[Field<'_>]) -> Option<Period> {
    let mut dates: Vec<_> = fields.iter().filter(|field| rank(field).is_some()).flat_map(dates_in).collect();
    let is_of_making = |dated: &Dated<'_, '_>| rank(dated.field) <= Some(6);
    if dates.iter().any(|dated| is_of_making(dated) && dated.days.end.year < BEFORE_SCANNERS) {
        dates.retain(|dated| dated.days.start.year < DIGITAL_LIBRARIES || rank(dated.field) == Some(0));
    }
    // An end alone is only a limit.
    if !dates.iter().any(|dated| dated.field.meaning == Meaning::StartDate) {
        dates.retain(|dated| dated.field.meaning != Meaning::EndDate || dated.field.is_requested);
    }
    let best = dates.iter().min_by_key(|dated| rank(dated.field))?;
    if matches!(best.field.meaning, Meaning::StartDate | Meaning::EndDate) {
        let find = |meaning| dates.iter().find(|dated| dated.field.meaning == meaning);
        if let Some((start, end)) = find(Meaning::StartDate).zip(find(Meaning::EndDate)) {
            let text =
                if start.text == end.text { start.text.into() } else { format!("{} – {}", start.text, end.text) };
            return Some(start.days.until(end.days)?.written_as(text));
        }
    }
    // A label may be repeated, or have several values. Those in other languages only say the same again.
    let alike = dates.iter().filter(|dated| dated.field.label == best.field.label && dated.language == best.language);
    let (mut days, mut texts) = (best.days, Vec::new());
    // A further entry, over a century later, is of another event: a restoration, or a photograph of the thing.
    let is_later_event = |dated: &&Dated<'_, '_>| {
        !std::ptr::eq(dated.field, best.field) && dated.days.start.year > best.days.end.year + 100
    };
    for dated in alike.filter(|dated| !is_later_event(dated)) {
        days = days.and(dated.days);
        texts.extend((!texts.contains(&dated.text)).then_some(dated.text));
    }
    Some(days.written_as(texts.join("; ")))
}

/// A Manifest of one Canvas is what that Canvas shows, and some publishers describe only the Canvas. A recent date there
/// is more likely the image file's.
pub(super) fn date_by_only_canvas(resources: &mut [Resource<'_>], canvas: usize) {
    let Resource { class: Class::Canvas, manifest: Some(manifest), date: None, id, .. } = resources[canvas] else {
        return;
    };
    if resources[manifest.0].period.is_none() && resources[manifest.0].canvases == [Some(id.written)] {
        let period = resources[canvas].period.clone();
        resources[manifest.0].period = period.filter(|period| period.start.year < DIGITAL_LIBRARIES);
    }
}

fn dates_in<'f, 'a>(field: &'f Field<'a>) -> impl Iterator<Item = Dated<'f, 'a>> {
    field.lines.iter().filter_map(move |line| {
        let days = date::parse(line.text)?;
        let is_of_the_object = match field.meaning {
            // It may as well be coordinates, a scale or an address.
            Meaning::Coverage => date::is_only_a_date(line.text),
            // A name may hold a year, and the publisher may be that of the scan.
            Meaning::Publisher if !field.is_requested => {
                line.text.contains([':', '：']) && days.end.year < DIGITAL_LIBRARIES
            }
            _ => true,
        };
        is_of_the_object.then_some(Dated { field, language: line.language, text: line.text, days })
    })
}
