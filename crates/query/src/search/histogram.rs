//! How the dates of some places are spread over the years.
//!
//! A *stray* is a year so far from the others, such as the year 0, that it would squeeze all the rest into one bar.

use serde::Serialize;

use super::Matches;
use super::period::Years;

const MAX_BARS: i64 = 40;
/// A year that is within this many years of the bulk of the dates is never a stray.
const LEAST_REACH: i64 = 100;
/// The largest power of ten that is tried as a step. It is far beyond any span of real dates.
const MAX_POWER: u32 = 17;

/// The bars of the page's timeline.
#[derive(Serialize)]
pub struct Histogram {
    /// The first year of the first bar.
    start: i64,
    /// How many years each bar stands for.
    step: i64,
    /// How many places have dates that overlap each bar, as a filter would find them. The end bars also count the
    /// strays.
    bars: Vec<usize>,
    /// Whether there are strays before the first bar, and after the last.
    strays: [bool; 2],
}

impl Matches {
    /// The histogram of the matches that have a date.
    pub fn histogram(&self) -> Histogram {
        let dates: Vec<_> = self.places.iter().filter_map(|place| Some(place.date()?.years())).collect();
        let Some(span) = span_without_strays(&dates) else {
            return Histogram { start: 0, step: 1, bars: Vec::new(), strays: [false; 2] };
        };
        let strays = [dates.iter().any(|date| date.first < span.first), dates.iter().any(|date| date.last > span.last)];
        let step = round_step(span);
        let bar_of =
            |year: i64| (year.clamp(span.first, span.last).div_euclid(step) - span.first.div_euclid(step)) as usize;
        let mut bars = vec![0; bar_count(span, step) as usize];
        for date in dates {
            for count in bars.iter_mut().take(bar_of(date.last) + 1).skip(bar_of(date.first)) {
                *count += 1;
            }
        }
        Histogram { start: span.first.div_euclid(step) * step, step, bars, strays }
    }
}

/// How many bars cover `span`, if each starts at a multiple of `step`.
fn bar_count(span: Years, step: i64) -> i64 {
    span.last.div_euclid(step) - span.first.div_euclid(step) + 1
}

/// The first of 1, 2, 5, 10, 20, 50 and so on that needs no more than [`MAX_BARS`].
fn round_step(span: Years) -> i64 {
    let mut steps = (0..=MAX_POWER).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_i64.pow(power)));
    steps.find(|&step| bar_count(span, step) <= MAX_BARS).unwrap_or(i64::MAX)
}

/// The first and the last year that are not strays, or None if there are no dates.
///
/// The bulk is the middle four fifths of the dates. A stray is further from the bulk than the bulk is wide.
fn span_without_strays(dates: &[Years]) -> Option<Years> {
    let last_index = dates.len().checked_sub(1)?;
    let tenth = dates.len() / 10;
    let mut starts: Vec<i64> = dates.iter().map(|date| date.first).collect();
    let mut ends: Vec<i64> = dates.iter().map(|date| date.last).collect();
    let (_, &mut bulk_start, _) = starts.select_nth_unstable(tenth);
    let (_, &mut bulk_end, _) = ends.select_nth_unstable(last_index - tenth);
    let reach = bulk_end.saturating_sub(bulk_start).max(LEAST_REACH);
    let near = bulk_start.saturating_sub(reach)..=bulk_end.saturating_add(reach);
    let kept = starts.iter().chain(&ends).copied().filter(|year| near.contains(year));
    Some(Years { first: kept.clone().min()?, last: kept.max()? })
}
