//! Finding coordinates among other words, as in `Scale 1:24,000 (W 84°--W 83°/N 36°--N 35°) ; relief shown`.

use geo::Geometry;

use super::tokens::fold;
use super::{Axis, Coordinates, CoordinatesError, Limits, Notation, Written, is_dcmi};
use crate::literal::{GeometryLiteral, Syntax};

/// The words that may stand within coordinates, under the form that [`Notation::read`] knows.
const WORDS: [(&str, &str); 11] = [
    ("n", "n north nördl nördlicher nord norte noord nb 北緯 北纬"),
    ("s", "s south südl südlicher sud süd sur sul zuid zb 南緯 南纬"),
    ("e", "e east östl östlicher est este leste ost oost ö ol 東経 东经"),
    ("w", "w west westl westlicher ouest oeste ovest wl 西経 西经"),
    ("o", "o"),
    ("lat", "lat latitude latitud latitudine breite br 緯度"),
    ("lon", "lon long lng longitude longitud longitudine länge 経度"),
    ("°", "deg degree degrees"),
    ("'", "min minutes"),
    ("\"", "sec seconds"),
    ("--", "to"),
];
const SIGNS: &str = " °'\"+-—―/.,;:|=()[]?";
const SHAPES: &str = "POINT LINESTRING POLYGON MULTIPOINT MULTILINESTRING MULTIPOLYGON ENVELOPE";
const MERIDIANS: &str = "paris washington pulkovo pulkowo rome roma madrid cadiz lisbon lisboa oslo amsterdam batavia";

/// A statement names its reference system within so many bytes, or not at all.
const PROJECTION_BYTES: usize = 400;

/// What the label of a text says of it.
#[derive(Clone, Copy, Default)]
pub struct Expectation {
    /// Bare numbers are coordinates.
    pub has_coordinates: bool,
    /// Whether O is east, if the language tells.
    pub o_is_east: Option<bool>,
    /// Four bare numbers are west, south, east and north.
    pub is_bbox: bool,
}

impl Notation {
    /// All that is, or sets out to be, coordinates in a text.
    pub fn find_in(&self, text: &str, expected: Expectation) -> Vec<Written> {
        if !text.contains(char::is_numeric) {
            return Vec::new();
        }
        let mut folded = fold(text).replace(['、', '，'], ",");
        if let Some(reading) = self.encoded(&folded) {
            return vec![(text.to_owned(), reading)];
        }
        let mut notation = self.and(&Self::of_projection(&text[..text.floor_char_boundary(PROJECTION_BYTES)]));
        if expected.has_coordinates {
            notation = notation.and_then(|notation| notation.with_remarks(&mut folded));
        }
        let all = trim(&folded);
        let mut found = Vec::new();
        for (run, after) in runs(&folded) {
            let read = |text: &str| {
                let notation = if names_meridian(after) { Err(CoordinatesError::Meridian) } else { notation.clone() };
                (text.to_owned(), notation.and_then(|notation| notation.read_run(text, expected)))
            };
            // Bare numbers before a word are a measure, as in `1.5, 2.5 miles`.
            let is_measure = |text: &str| run.trim_end().ends_with(text) && after.starts_with(char::is_lowercase);
            let is_wanted = |text: &str| {
                is_evident(text) || (expected.has_coordinates && is_bare(text, text == all) && !is_measure(text))
            };
            let whole = Some(trim(run)).filter(|text| is_wanted(text)).map(read);
            let pieces = run.split(['(', ')', ';', '|']).map(trim).filter(|text| is_wanted(text)).map(read);
            let pieces: Vec<_> = if matches!(whole, Some((_, Ok(_)))) { Vec::new() } else { pieces.collect() };
            found.extend(whole.filter(|_| pieces.is_empty()));
            found.extend(pieces);
        }
        found
    }

    /// None unless the whole text is in a form that names itself: DCMI, WKT, GeoJSON, a `geo:` URI or MARC subfields.
    fn encoded(&self, text: &str) -> Option<Result<Coordinates, CoordinatesError>> {
        if text.starts_with('{') && text.contains("\"coordinates\"") {
            let parsed =
                GeometryLiteral::parse(text, Syntax::GeoJson.datatype().as_str()).map_err(|_| CoordinatesError::Form);
            return Some(parsed.and_then(|parsed| Self::default().shape(parsed.geometry())));
        }
        let starts_number = |rest: &str| rest.starts_with(|sign: char| sign.is_ascii_digit() || sign == '-');
        let is_shape = text.split_once('(').is_some_and(|(name, rest)| {
            let name = name.rsplit(';').next().unwrap_or(name).trim();
            SHAPES.split(' ').any(|shape| shape.eq_ignore_ascii_case(name))
                && starts_number(rest.trim_start_matches(['(', ' ']))
                && rest.contains(' ')
        });
        if let Some(position) = text.strip_prefix("geo:").filter(|rest| starts_number(rest)) {
            return Some(Self::default().read(position.split([';', '?']).next().unwrap_or(position)));
        }
        (is_shape || is_dcmi(text) || (text.contains("$d") && text.contains("$g"))).then(|| self.read(text))
    }

    /// Takes what `(lon, lat)` or `x/y:` says of the numbers, and removes it from the text.
    fn with_remarks(mut self, text: &mut String) -> Result<Self, CoordinatesError> {
        let bracketed = text.split('(').skip(1).filter_map(|rest| Some(format!("({})", rest.split_once(')')?.0)));
        let heading = text.split_once(':').map(|(heading, _)| format!("{heading}:"));
        for remark in bracketed.take(4).chain(heading).collect::<Vec<_>>() {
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

    /// `West: -71.5, East: -70.5, North: 42.5, South: 42`, where the words name limits and not hemispheres.
    fn named_limits(&self, run: &str) -> Option<Result<Coordinates, CoordinatesError>> {
        let segments: Vec<&str> = segments(run).collect();
        let limit = |name, axis| {
            let pair = segments.windows(2).find(|pair| known(pair[0]) == Some(name))?;
            self.angle(trim(pair[1].trim_start().strip_prefix([':', '='])?), axis).ok()
        };
        let (west, east) = (limit("w", Axis::Longitude)?, limit("e", Axis::Longitude)?);
        let (south, north) = (limit("s", Axis::Latitude)?, limit("n", Axis::Latitude)?);
        (words(run).count() == 4).then(|| self.bounds(Limits { west, south, east, north }))
    }

    fn read_run(&self, run: &str, expected: Expectation) -> Result<Coordinates, CoordinatesError> {
        if let Some(reading) = self.named_limits(run) {
            return reading;
        }
        let has_letters = words(run).filter(|word| matches!(*word, "n" | "s" | "e" | "w" | "o")).count() > 1;
        let text: String = (segments(run).map(|segment| match (known(segment), expected.o_is_east) {
            (Some("o"), Some(true)) => "e",
            (Some("o"), Some(false)) => "w",
            // `52°N lat., 13°E long.`
            (Some("lat" | "lon"), _) if has_letters => " ",
            (word, _) => word.unwrap_or(segment),
        }))
        .collect();
        let text = if has_letters { text.replace(" :", " ").trim_start_matches([':', ' ']).to_owned() } else { text };
        let in_order = |order: &[(Axis, Option<bool>)]| Self { order: order.to_vec(), ..self.clone() }.read(&text);
        let (x, y) = (Axis::Longitude, Axis::Latitude);
        let (west, south, east, north) = ((x, Some(true)), (y, Some(true)), (x, Some(false)), (y, Some(false)));
        match self.read(&text) {
            Err(CoordinatesError::Swapped(latitude)) if !is_evident(run) => {
                let first = self.order.first().map_or(x, |(axis, _)| axis.other());
                in_order(&[(first, None), (first.other(), None)]).or(Err(CoordinatesError::Swapped(latitude)))
            }
            // A dash is between two limits, so this is what is left of a box.
            Ok(Coordinates { geometry: Geometry::Point(_), .. }) if text.contains("--") && words(run).count() == 2 => {
                Err(CoordinatesError::Form)
            }
            Err(_) if expected.is_bbox => self.read_bbox(&text),
            // The range may leave only one of the orders that are in use.
            Err(CoordinatesError::BoxOrder) => {
                let orders = [[west, south, east, north], [south, west, north, east], [west, east, north, south]];
                let mut readings: Vec<_> = orders.iter().filter_map(|order| in_order(order).ok()).collect();
                readings.pop().filter(|_| readings.is_empty()).ok_or(CoordinatesError::BoxOrder)
            }
            reading => reading,
        }
    }
}

/// Runs of letters, and of other signs, in turn.
fn segments(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let is_word = text.chars().next()?.is_alphabetic();
        let (segment, rest) =
            text.split_at(text.find(|sign: char| sign.is_alphabetic() != is_word).unwrap_or(text.len()));
        text = rest;
        Some(segment)
    })
}

fn known(segment: &str) -> Option<&'static str> {
    let word = Some(segment).filter(|word| word.len() < 12 && word.starts_with(char::is_alphabetic))?.to_lowercase();
    WORDS.iter().find(|(_, forms)| forms.split(' ').any(|form| form == word)).map(|(word, _)| *word)
}

fn words(text: &str) -> impl Iterator<Item = &'static str> {
    segments(text).filter_map(known)
}

/// Each stretch that has a digit and nothing foreign to coordinates, and the text after it.
fn runs(text: &str) -> Vec<(&str, &str)> {
    let (mut runs, mut start, mut at) = (Vec::new(), 0, 0);
    let mut cut = |from: usize, length: usize| {
        runs.push((&text[start..from], &text[from..]));
        start = from + length;
    };
    // Where the other letters are capitals, these are `and` and `or`, or the end of `i.e.`.
    let has_small_letters = segments(text).any(|segment| matches!(segment, "n" | "s"));
    for segment in segments(text) {
        if !segment.starts_with(char::is_alphabetic) {
            let foreign = segment.char_indices().filter(|(_, sign)| !sign.is_ascii_digit() && !SIGNS.contains(*sign));
            foreign.for_each(|(offset, sign)| cut(at + offset, sign.len_utf8()));
        } else if known(segment).is_none() || (matches!(segment, "e" | "o") && !has_small_letters) {
            cut(at, segment.len());
        }
        at += segment.len();
    }
    cut(at, 0);
    runs.retain(|(run, _)| run.contains(|sign: char| sign.is_ascii_digit()));
    runs
}

/// Without the punctuation around it, a scale before it, or a year or a height that a comma or a full stop sets apart.
fn trim(mut run: &str) -> &str {
    let is_marked = |part: &str| part.contains(['°', '\'', '"']) || words(part).next().is_some();
    if is_evident(run) {
        let unscaled = run.trim_start_matches(|sign: char| sign.is_ascii_digit() || " :,.".contains(sign));
        if run.trim_start().starts_with("1:") && unscaled.starts_with(char::is_alphabetic) {
            run = unscaled;
        }
        for stop in [". ", ", "] {
            run = run.split_once(stop).filter(|(before, _)| !is_marked(before)).map_or(run, |(_, rest)| rest);
            // `Long. 13.4` ends in a number of its own.
            let is_aside = |(rest, after): &(&str, &str)| {
                !is_marked(after) && (stop == ", " || !rest.ends_with(char::is_alphabetic))
            };
            run = run.rsplit_once(stop).filter(is_aside).map_or(run, |(rest, _)| rest);
        }
    }
    let run = run.trim_start_matches([' ', ',', ';', ':', '|', '=', ')', ']', '?']);
    let run = ["to ", ". ", "- "].iter().fold(run, |run, start| run.strip_prefix(start).unwrap_or(run));
    let run = run.trim_end_matches([' ', ',', ';', ':', '|', '.', '(', '[']);
    [" to", " -"].iter().fold(run, |run, end| run.strip_suffix(end).unwrap_or(run))
}

fn fractions(text: &str) -> usize {
    let is_fraction = |signs: &&[u8]| matches!(signs, [b'0'..=b'9', b'.' | b',', b'0'..=b'9']);
    text.as_bytes().windows(3).filter(is_fraction).count()
}

/// Whether it needs no label: it names both axes, and its numbers are more than `12 S.` and `No 3 E`.
fn is_evident(text: &str) -> bool {
    let count = |wanted: &[&str]| words(text).filter(|word| wanted.contains(word)).count();
    let (latitudes, longitudes) = (count(&["n", "s", "lat"]), count(&["e", "w", "o", "lon"]));
    let marks = text.matches(['°', '\'']).count() + count(&["°"]);
    let is_box = count(&["n", "s"]) == 2 && count(&["e", "w"]) == 2 && text.contains("--") && text.contains('/');
    let has_degrees = text.contains('°') || count(&["°", "lat"]) > 0;
    latitudes > 0 && longitudes > 0 && ((marks > 1 && has_degrees) || fractions(text) > 1 || is_box)
}

/// Whether it is two numbers or more that are no scale, count or year.
fn is_bare(text: &str, is_alone: bool) -> bool {
    let is_ratio = text.starts_with("1:") || text.contains(" 1:") || text.contains("[1:");
    let is_list = text.contains(", ") || text.contains(",-") || words(text).count() > 1;
    !is_ratio && (fractions(text) > 1 || text.matches('°').count() > 1 || (is_alone && is_list))
}

/// Whether the words after some coordinates count them from another meridian: `east of Ferro`, `(Paris meridian)`.
fn names_meridian(after: &str) -> bool {
    let clause: String = after.chars().take(40).take_while(|sign| *sign != ';').flat_map(char::to_lowercase).collect();
    let words: Vec<&str> =
        clause.split(|sign: char| !sign.is_alphabetic()).filter(|word| !word.is_empty()).take(4).collect();
    let is_city = |word: &&str| MERIDIANS.split(' ').any(|city| city == *word);
    let counts_from =
        matches!(words[..], ["of" | "from" | "von" | "v" | "de" | "di" | "van", ..] | [_, "meridian", ..]);
    // MARC has the map's own prime meridian in a note like this, and coordinates from Greenwich all the same.
    let is_note = words.first() == Some(&"prime");
    !is_note && words.iter().any(|word| matches!(*word, "ferro" | "hierro") || (counts_from && is_city(word)))
}
