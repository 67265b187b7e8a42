//! Which of a resource's fields gives its date.

use placegraph_text::quoting::Quoted;

use super::field::MetadataField;
use super::labels::Meaning;
use crate::checker::Checker;
use crate::date::{self, Days};
use crate::finding::rule;
use crate::model::{Class, Resource, ResourceIndex, Resources};
use crate::period::{Day, Period};

rule! {
    /// A resource has no date, though its `metadata` has a number under a label such as "Date". The value may be only a limit
    /// (`before 1700`), be in a calendar that is not converted, or have a part that is not understood.
    ///
    /// Searches by date miss the resource.
    ///
    /// No date is guessed from a part of the value. The text itself stays in the graph.
    METADATA_DATE = "metadata-date", Note
}

/// A thing that was made before this year was not born digital.
const BEFORE_SCANNERS: i64 = 1980;
/// Beside a date before [`BEFORE_SCANNERS`], one from this year on is that of the scan or the record, whatever its
/// label: Dublin Core has one element for both.
const DIGITAL_LIBRARIES: i64 = 1990;
/// A further entry that is more years than this later is of another event: a restoration, or a photograph of the thing.
const YEARS_OF_ONE_EVENT: i64 = 100;

/// How good a field is for dating its resource, the best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum DateRank {
    Requested,
    Created,
    Issued,
    Date,
    StartOrEnd,
    Imprint,
    Period,
    Publisher,
    /// What a thing is about dates it only if nothing else does.
    Depicted,
    Coverage,
}

/// One value that is a date.
struct Dated<'f, 'a> {
    field: &'f MetadataField<'a>,
    rank: DateRank,
    language: Option<&'a str>,
    text: &'a str,
    days: Days,
}

/// None if the field gives no dates.
fn rank(field: &MetadataField<'_>) -> Option<DateRank> {
    Some(match field.meaning {
        Meaning::StartDate | Meaning::EndDate => DateRank::StartOrEnd,
        meaning if meaning.is_date() && field.is_requested => DateRank::Requested,
        Meaning::Created => DateRank::Created,
        Meaning::Issued => DateRank::Issued,
        Meaning::Date => DateRank::Date,
        Meaning::Imprint => DateRank::Imprint,
        Meaning::Period => DateRank::Period,
        Meaning::Publisher => DateRank::Publisher,
        Meaning::DateDepicted => DateRank::Depicted,
        Meaning::Coverage => DateRank::Coverage,
        _ => return None,
    })
}

/// The period that a resource's fields give it.
pub(super) fn read(fields: &[MetadataField<'_>]) -> Option<Period> {
    let dates = candidates(fields);
    let best = dates.iter().min_by_key(|dated| dated.rank)?;
    if best.rank == DateRank::StartOrEnd
        && let Some(start) = dates.iter().find(|dated| dated.field.meaning == Meaning::StartDate)
        && let Some(end) = dates.iter().find(|dated| dated.field.meaning == Meaning::EndDate)
    {
        let text = if start.text == end.text { start.text.into() } else { format!("{} – {}", start.text, end.text) };
        return Some(start.days.until(end.days)?.written_as(text));
    }
    let period = spanning_same_label(best, &dates);
    // Beside a field for the end, a plain date is the start.
    let has_start = dates.iter().any(|dated| dated.field.meaning == Meaning::StartDate);
    let mut ends =
        fields.iter().filter(|field| field.meaning == Meaning::EndDate && !has_start && best.rank <= DateRank::Date);
    match ends.find_map(|field| dates_in(field, DateRank::StartOrEnd).next()) {
        Some(end) if end.days.end > period.end && !is_of_digital_copy(end.days.start.year, period.end.year) => {
            Some(Period { end: end.days.end, text: format!("{} – {}", period.text, end.text), ..period })
        }
        _ => Some(period),
    }
}

/// Whether a year is that of the scan or the record, in the description of a thing from `year_of_object`.
pub(super) fn is_of_digital_copy(year: i64, year_of_object: i64) -> bool {
    year >= DIGITAL_LIBRARIES && year_of_object < BEFORE_SCANNERS
}

/// The period that the fields state, if a `navDate` of this day is only its start. A `navDate` can hold no range, so
/// publishers write the first day of one.
pub(super) fn range_starting_on(day: Day, fields: &[MetadataField<'_>]) -> Option<Period> {
    let period = read(fields)?;
    // The thirteenth century starts in 1201, or in 1200.
    let is_start_of_century = day == Day { year: period.start.year - 1, ..period.start } && day.year % 100 == 0;
    (period.end > day && (period.start == day || is_start_of_century)).then_some(Period { start: day, ..period })
}

/// Reports the first value that sets out to be the date of an undated resource, and is not read as one.
pub(super) fn report_unread(check: &mut Checker<'_>, fields: &[MetadataField<'_>]) {
    let has_number = |text: &str| text.contains(|sign: char| sign == '年' || (sign.is_numeric() && sign != '0'));
    for field in fields.iter().filter(|field| rank(field).is_some_and(|rank| rank <= DateRank::Date)) {
        if let Some(line) = field.lines.iter().find(|line| has_number(line.text) && date::parse(line.text).is_none()) {
            let problem = format!("{} under {} gives no date.", Quoted(line.text), Quoted(field.label));
            let advice = "Add a navDate, or the Gregorian years, written like \"1848\" or \"1840/1849\".";
            check.report(&METADATA_DATE, field.span, problem).advise(advice);
            return;
        }
    }
}

/// The dates in the fields, without those that cannot be the date of the thing itself.
fn candidates<'f, 'a>(fields: &'f [MetadataField<'a>]) -> Vec<Dated<'f, 'a>> {
    let mut dates = Vec::new();
    for field in fields {
        if let Some(rank) = rank(field) {
            dates.extend(dates_in(field, rank));
        }
    }
    let is_old = dates.iter().any(|dated| dated.rank <= DateRank::Period && dated.days.end.year < BEFORE_SCANNERS);
    if is_old {
        dates.retain(|dated| dated.days.start.year < DIGITAL_LIBRARIES || dated.rank == DateRank::Requested);
    }
    // An end without a start is only a limit.
    if !dates.iter().any(|dated| dated.field.meaning == Meaning::StartDate) {
        dates.retain(|dated| dated.field.meaning != Meaning::EndDate || dated.field.is_requested);
    }
    dates
}

/// The period that spans `best` and the other dates under its label, which may be repeated or have several values.
fn spanning_same_label<'a>(best: &Dated<'_, 'a>, dates: &[Dated<'_, 'a>]) -> Period {
    let mut days = best.days;
    let mut texts = Vec::new();
    // Values in other languages only say the same again.
    for dated in dates.iter().filter(|dated| dated.field.label == best.field.label && dated.language == best.language) {
        let is_later_event =
            !std::ptr::eq(dated.field, best.field) && dated.days.start.year > best.days.end.year + YEARS_OF_ONE_EVENT;
        if is_later_event {
            continue;
        }
        days = days.and(dated.days);
        if !texts.contains(&dated.text) {
            texts.push(dated.text);
        }
    }
    days.written_as(texts.join("; "))
}

/// Gives an undated Manifest the date in the `metadata` of its only Canvas, if `canvas` is that.
///
/// A Manifest of one Canvas is what that Canvas shows, and some publishers describe only the Canvas. A recent date
/// there is more likely the image file's.
pub(super) fn date_by_only_canvas(resources: &mut Resources<'_>, canvas: ResourceIndex) {
    let Resource { class: Class::Canvas, manifest: Some(manifest), date: None, id, .. } = resources[canvas] else {
        return;
    };
    if resources[manifest].period.is_none() && resources[manifest].canvases == [Some(id.written)] {
        let period = resources[canvas].period.clone();
        resources[manifest].period = period.filter(|period| period.start.year < DIGITAL_LIBRARIES);
    }
}

/// Whether a publisher's name has a place or a year set off from it: "Paris : Didot, 1850", "Tournai, 1143."
fn is_whole_imprint(text: &str) -> bool {
    text.contains([':', '：']) || text.rsplit_once(", ").is_some_and(|(_, last)| date::is_only_a_date(last))
}

/// The century that a bare number stands for, under a label that says "century".
fn numbered_century(field: &MetadataField<'_>, text: &str) -> Option<Days> {
    let is_numbers =
        text.len() <= "XVIII-XIX".len() && text.chars().all(|sign| sign.is_ascii_digit() || "IVX-/. ".contains(sign));
    // The label completes the date, in whatever language it is.
    (field.meaning == Meaning::Period && is_numbers).then(|| date::parse(&format!("{text} {}", field.label)))?
}

fn dates_in<'f, 'a>(field: &'f MetadataField<'a>, rank: DateRank) -> impl Iterator<Item = Dated<'f, 'a>> {
    field.lines.iter().filter_map(move |line| {
        let days = date::parse(line.text).or_else(|| numbered_century(field, line.text))?;
        let is_of_the_object = match field.meaning {
            // Coverage may as well be coordinates, a scale or an address.
            Meaning::Coverage => date::is_only_a_date(line.text),
            // A name may hold a year, and the publisher may be that of the scan.
            Meaning::Publisher if !field.is_requested => {
                is_whole_imprint(line.text) && days.end.year < DIGITAL_LIBRARIES
            }
            _ => true,
        };
        is_of_the_object.then_some(Dated { field, rank, language: line.language, text: line.text, days })
    })
}
