//! How the dates of some places are spread over the years.

use serde::Serialize;

use super::matches::Matches;

const MAX_BARS: i64 = 40;
/// The bars reach at least so many years beyond the bulk of the dates, if there are any that far.
const LEAST_REACH: i64 = 100;

#[derive(Default, Serialize)]
pub struct Histogram {
    /// The first year of the first bar.
    start: i64,
    /// The years in each bar.
    step: i64,
    /// The places whose dates overlap each bar, as a filter would find them. The end bars also count the strays.
    bars: Vec<usize>,
    /// Whether there are strays before the first bar, and after the last.
    strays: [bool; 2],
}

impl Matches {
    pub fn histogram(&self) -> Histogram {
        let years: Vec<_> = self.places.iter().filter_map(|place| Some(place.date()?.years())).collect();
        let Some((first, last)) = span(&years) else { return Histogram::default() };
        let strays = [years.iter().any(|(from, _)| *from < first), years.iter().any(|(_, to)| *to > last)];
        let mut steps = (0..18).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_i64.pow(power)));
        let length = |step: i64| last.div_euclid(step) - first.div_euclid(step) + 1;
        let step = steps.find(|&step| length(step) <= MAX_BARS).unwrap_or(i64::MAX);
        let bar = |year: i64| (year.clamp(first, last).div_euclid(step) - first.div_euclid(step)) as usize;
        let mut bars = vec![0; length(step) as usize];
        for (from, to) in years {
            bars.iter_mut().take(bar(to) + 1).skip(bar(from)).for_each(|count| *count += 1);
        }
        Histogram { start: first.div_euclid(step) * step, step, bars, strays }
    }
}

/// The first and last year but for strays, such as the year 0, which would squeeze all the rest into one bar. A stray is
/// further from the middle four fifths of the dates than those are wide.
fn span(years: &[(i64, i64)]) -> Option<(i64, i64)> {
    let (mut starts, mut ends): (Vec<i64>, Vec<i64>) = years.iter().copied().unzip();
    let (tenth, last) = (years.len() / 10, years.len().checked_sub(1)?);
    let (low, high) = (*starts.select_nth_unstable(tenth).1, *ends.select_nth_unstable(last - tenth).1);
    let reach = high.saturating_sub(low).max(LEAST_REACH);
    let near = low.saturating_sub(reach)..=high.saturating_add(reach);
    let kept = || starts.iter().chain(&ends).copied().filter(|year| near.contains(year));
    kept().min().zip(kept().max())
}
