//! `navDate`, as an `xsd:dateTime`.

use std::str::FromStr;

use oxsdatatypes::DateTime;
use placegraph_jsonld::json::Value;
use placegraph_text::quoting::Quoted;

use crate::checker::Checker;
use crate::finding::rule;
use crate::period::{Day, Period};

rule! {
    /// `navDate` is not an XSD date and time with a time zone, such as `1931-05-01T00:00:00Z`.
    ///
    /// Viewers cannot place the resource on a timeline, and date filters miss it.
    ///
    /// A full date without a time is read as midnight, and a time without a zone as UTC. Anything else gives no
    /// `dcterms:date`; the text itself stays in the graph.
    NAVDATE_INVALID = "navdate-invalid", Warning
}

rule! {
    /// `navDate` is a day that software writes where it has no date: one in the year 0000 or 9999, `0001-01-01`, or
    /// `-0001-11-30`.
    ///
    /// Timelines show the resource thousands of years from its time, and some programs refuse the date.
    ///
    /// It gives no `dcterms:date`, so the date in `metadata` counts, if there is one. The text itself stays in the graph.
    NAVDATE_PLACEHOLDER = "navdate-placeholder", Warning
}

/// A `navDate` as an `xsd:dateTime`. One that is ill-formed is reported, and mended if its meaning is clear. A placeholder
/// is reported, and is no date.
pub(super) fn read_date<'a>(check: &mut Checker<'a>, value: &Value<'a>) -> Option<&'a str> {
    let written = value.items().first().and_then(Value::as_text).unwrap_or_default();
    if is_placeholder(written) {
        let problem =
            format!("The navDate {} is what software writes for no date, so it is not used.", Quoted(written));
        check.report(&NAVDATE_PLACEHOLDER, value.span, problem).advise("Give the real date, or leave navDate out.");
        return None;
    }
    if value.is_null() || value.as_str().is_some_and(is_valid) {
        return value.as_str();
    }
    let read_as = mend(written);
    let cost = match &read_as {
        Some(date) => format!("and is read as {date}"),
        None => "so searches by date will miss it".to_owned(),
    };
    let problem = format!("The navDate {} is not one date and time with a time zone, {cost}.", Quoted(written));
    check.report(&NAVDATE_INVALID, value.span, problem).advise("Write it like \"1931-05-01T00:00:00Z\".");
    read_as.map(|date| &*check.bump.alloc_str(&date))
}

fn is_placeholder(written: &str) -> bool {
    let day = written.trim().split(['T', ' ']).next().unwrap_or_default();
    day == "0000-00-00" || day.parse().is_ok_and(Day::is_placeholder)
}

fn is_valid(text: &str) -> bool {
    DateTime::from_str(text).is_ok_and(|date| date.timezone().is_some())
}

/// Completes a date that lacks only its time zone, its seconds or its time of day.
fn mend(written: &str) -> Option<String> {
    let mut text = written.trim().replacen(' ', "T", 1);
    // XSD wants a zone as `+01:00`, but ISO 8601 allows `+0100`, and `strftime` writes that.
    if text.contains('T')
        && matches!(text.as_bytes(), [.., b'+' | b'-', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9'])
    {
        text.insert(text.len() - 2, ':');
    }
    ["", "Z", ":00Z", "T00:00:00Z"].iter().map(|end| format!("{text}{end}")).find(|text| is_valid(text))
}

/// The day that a `navDate` names, in its own time zone. `date` is what [`read_date`] made of `value`.
pub(super) fn period_of(date: &str, value: &Value<'_>) -> Option<Period> {
    let day = date.split_once('T')?.0.parse().ok()?;
    Some(Period { start: day, end: day, text: value.items().first()?.as_text()?.trim().to_owned() })
}
