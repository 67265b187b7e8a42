//! Finding coordinates among other words, as in `Scale 1:24,000 (W 84°--W 83°/N 36°--N 35°) ; relief shown`.
//!
//! The text is cut into *runs*: stretches with nothing in them that is foreign to coordinates (see `runs`). A run is
//! read if it is plainly coordinates, or if it is bare numbers under a label that promises coordinates. So the scale
//! above is passed over, and the box is read.

use geo::Geometry;

use super::notation::OrderSlot;
use super::runs::{ProseRun, is_bare, is_evident, names_meridian, runs, segments, trim, words};
use super::tokens::fold;
use super::vocabulary::known;
use super::{Axis, Coordinates, CoordinatesError, Notation, Written, is_dcmi};
use crate::literal::{GeometryLiteral, Syntax};

/// The names that WKT and Solr put before the brackets of a shape.
const SHAPES: &str = "POINT LINESTRING POLYGON MULTIPOINT MULTILINESTRING MULTIPOLYGON ENVELOPE";

/// How many bytes at the start of a text are searched for the name of a reference system.
const PROJECTION_BYTES: usize = 400;

/// How many remarks in brackets are tried for what they say of the numbers.
const MAX_BRACKETED_REMARKS: usize = 4;

/// The orders in which four bare numbers are commonly written.
const BOX_ORDERS: [[OrderSlot; 4]; 3] = [
    [OrderSlot::WEST, OrderSlot::SOUTH, OrderSlot::EAST, OrderSlot::NORTH],
    [OrderSlot::SOUTH, OrderSlot::WEST, OrderSlot::NORTH, OrderSlot::EAST],
    [OrderSlot::WEST, OrderSlot::EAST, OrderSlot::NORTH, OrderSlot::SOUTH],
];

/// What the label of a text, such as `Coordinates` or `Bounding box`, leads one to expect in it.
#[derive(Clone, Copy, Default)]
pub struct Expectation {
    /// Whether bare numbers, without letters or marks, are to be taken for coordinates.
    pub has_coordinates: bool,
    /// Whether the letter O is east, if the language tells.
    pub o_is_east: Option<bool>,
    /// Whether four bare numbers are west, south, east and north.
    pub is_bbox: bool,
}

impl Notation {
    /// Finds all that is, or sets out to be, coordinates in a text, and reads each.
    pub fn find_in(&self, text: &str, expected: Expectation) -> Vec<Written> {
        if !text.contains(char::is_numeric) {
            return Vec::new();
        }
        let mut folded = fold(text).replace(['、', '，'], ",");
        if let Some(reading) = self.read_encoded(&folded) {
            return vec![(text.to_owned(), reading)];
        }
        let mut notation = self.and(&Self::of_projection(&text[..text.floor_char_boundary(PROJECTION_BYTES)]));
        if expected.has_coordinates {
            notation = notation.and_then(|notation| notation.with_remarks(&mut folded));
        }
        let search = ProseSearch { notation, expected, whole_text: trim(&folded) };
        let mut found = Vec::new();
        for run in runs(&folded) {
            search.find_in_run(run, &mut found);
        }
        found
    }

    /// Reads text that is wholly in a form that names itself: GeoJSON, a `geo:` URI, WKT, DCMI or MARC subfields. Any
    /// other text gives `None`.
    fn read_encoded(&self, text: &str) -> Option<Result<Coordinates, CoordinatesError>> {
        // GeoJSON and `geo:` URIs have their own order and system, whatever this notation says.
        if text.starts_with('{') && text.contains("\"coordinates\"") {
            let parsed =
                GeometryLiteral::parse(text, Syntax::GeoJson.datatype().as_str()).map_err(|_| CoordinatesError::Form);
            return Some(parsed.and_then(|parsed| Self::default().shape(parsed.geometry())));
        }
        if let Some(position) = text.strip_prefix("geo:").filter(|rest| starts_with_number(rest)) {
            return Some(Self::default().read(position.split([';', '?']).next().unwrap_or(position)));
        }
        let is_marc_034 = text.contains("$d") && text.contains("$g");
        (is_well_known_shape(text) || is_dcmi(text) || is_marc_034).then(|| self.read(text))
    }

    /// Adds what a remark such as `(lon, lat)` or `x/y:` says of the numbers, and removes that remark from the text.
    fn with_remarks(mut self, text: &mut String) -> Result<Self, CoordinatesError> {
        let bracketed = text.split('(').skip(1).filter_map(|rest| rest.split_once(')'));
        let bracketed = bracketed.map(|(inside, _)| format!("({inside})")).take(MAX_BRACKETED_REMARKS);
        let heading = text.split_once(':').map(|(heading, _)| format!("{heading}:"));
        for remark in bracketed.chain(heading).collect::<Vec<_>>() {
            if let Ok((notation, unknown)) = Self::of_remark(&remark)
                && unknown.is_empty()
                && (remark.starts_with('(') || !notation.order.is_empty())
            {
                self = self.and(&notation)?;
                *text = text.replacen(&remark, " ", 1);
            }
        }
        Ok(self)
    }

    /// Reads one run. Where the order of its numbers is in doubt, their range may settle it.
    fn read_run(&self, run: &str, expected: Expectation) -> Result<Coordinates, CoordinatesError> {
        if let Some(reading) = self.read_named_limits(run) {
            return reading;
        }
        let text = in_plain_words(run, expected);
        match self.read(&text) {
            Err(CoordinatesError::Swapped(latitude)) if !is_evident(run) => {
                let first = self.order.first().map_or(Axis::Longitude, |slot| slot.axis.other());
                let swapped = [OrderSlot::on(first), OrderSlot::on(first.other())];
                self.read_in_order(&text, &swapped).or(Err(CoordinatesError::Swapped(latitude)))
            }
            // A dash stands between two limits, so this is no point, but what is left of a box.
            Ok(Coordinates { geometry: Geometry::Point(_), .. }) if text.contains("--") && words(run).count() == 2 => {
                Err(CoordinatesError::Form)
            }
            Err(_) if expected.is_bbox => self.read_bbox(&text),
            // The range of latitudes may leave only one of the orders that are in use.
            Err(CoordinatesError::BoxOrder) => {
                let mut readings: Vec<_> =
                    BOX_ORDERS.iter().filter_map(|order| self.read_in_order(&text, order).ok()).collect();
                if readings.len() == 1 { Ok(readings.remove(0)) } else { Err(CoordinatesError::BoxOrder) }
            }
            reading => reading,
        }
    }

    fn read_in_order(&self, text: &str, order: &[OrderSlot]) -> Result<Coordinates, CoordinatesError> {
        Self { order: order.to_vec(), ..self.clone() }.read(text)
    }
}

/// What holds for all the runs of one text.
struct ProseSearch<'t> {
    /// What is said of the numbers. If the statements contradict each other, that is the error for every run.
    notation: Result<Notation, CoordinatesError>,
    expected: Expectation,
    /// The whole text, trimmed as a run is.
    whole_text: &'t str,
}

impl ProseSearch<'_> {
    /// Reads a run whole if it can, and otherwise each of its pieces between brackets, semicolons and bars.
    fn find_in_run(&self, run: ProseRun<'_>, found: &mut Vec<Written>) {
        let whole = self.read_if_wanted(trim(run.text), run);
        let count_before = found.len();
        if !matches!(whole, Some((_, Ok(_)))) {
            found
                .extend(run.text.split(['(', ')', ';', '|']).filter_map(|piece| self.read_if_wanted(trim(piece), run)));
        }
        if found.len() == count_before {
            found.extend(whole);
        }
    }

    /// Reads some or all of a run, if that looks like coordinates.
    fn read_if_wanted(&self, text: &str, run: ProseRun<'_>) -> Option<Written> {
        if !is_evident(text) && !self.is_expected(text, run) {
            return None;
        }
        let reading = match &self.notation {
            _ if names_meridian(run.after) => Err(CoordinatesError::Meridian),
            Ok(notation) => notation.read_run(text, self.expected),
            Err(error) => Err(error.clone()),
        };
        Some((text.to_owned(), reading))
    }

    /// Whether the text is bare numbers that the label makes coordinates.
    fn is_expected(&self, text: &str, run: ProseRun<'_>) -> bool {
        // Bare numbers before a word are a measure, as in `1.5, 2.5 miles`.
        let is_measure = || run.text.trim_end().ends_with(text) && run.after.starts_with(char::is_lowercase);
        self.expected.has_coordinates && is_bare(text, self.whole_text) && !is_measure()
    }
}

/// A run with each word in the one form that [`Notation::read`] knows.
fn in_plain_words(run: &str, expected: Expectation) -> String {
    let has_letters = words(run).filter(|word| matches!(*word, "n" | "s" | "e" | "w" | "o")).count() > 1;
    let mut text = String::new();
    for segment in segments(run) {
        text += match (known(segment), expected.o_is_east) {
            (Some("o"), Some(true)) => "e",
            (Some("o"), Some(false)) => "w",
            // In `52°N lat., 13°E long.`, the letters say it all.
            (Some("lat" | "lon"), _) if has_letters => " ",
            (word, _) => word.unwrap_or(segment),
        };
    }
    // A name that was dropped may have left its colon behind.
    if has_letters { text.replace(" :", " ").trim_start_matches([':', ' ']).to_owned() } else { text }
}

/// Whether the text begins like `POINT(1 2` or `SRID=4326;POLYGON((1 2`.
fn is_well_known_shape(text: &str) -> bool {
    let Some((name, rest)) = text.split_once('(') else { return false };
    let name = name.rsplit(';').next().unwrap_or(name).trim();
    SHAPES.split(' ').any(|shape| shape.eq_ignore_ascii_case(name))
        && starts_with_number(rest.trim_start_matches(['(', ' ']))
        && rest.contains(' ')
}

fn starts_with_number(text: &str) -> bool {
    text.starts_with(|sign: char| sign.is_ascii_digit() || sign == '-')
}
