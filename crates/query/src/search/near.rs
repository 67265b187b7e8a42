//! What a search by distance starts from: a point, or a place that a gazetteer knows.

use std::fmt;
use std::str::FromStr;

use geo::{Geometry, InteriorPoint};
use placegraph_geometry::Shape;
use placegraph_geometry::coordinates::{CoordinatesError, Notation};
use placegraph_iiif::gazetteer::{GazetteerEntry, Gazetteers, NameMatch};
use placegraph_text::quoting::{Printable, Quoted};
use serde::Serialize;
use serde_json::{Value, json};

use super::{Area, Centre, Radius};

/// In bytes.
const LONGEST_NAME: usize = 300;

#[derive(Clone, Debug)]
pub enum Near {
    Point(Centre),
    Name(String),
}

/// The place that a name was taken to mean.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Chosen {
    label: String,
    pub gazetteer_entry: String,
    /// Longitude and latitude: of the place if it is a point, and otherwise of a point within it.
    position: [f64; 2],
    is_point: bool,
}

impl FromStr for Near {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        // One letter at a time is a hemisphere or an exponent, but may be a whole name where there are no digits.
        let is_word =
            |word: &str| word.chars().count() > usize::from(text.contains(|sign: char| sign.is_ascii_digit()));
        let is_name = text.len() <= LONGEST_NAME && text.split(|sign: char| !sign.is_alphabetic()).any(is_word);
        if is_name { Ok(Self::Name(text.trim().to_owned())) } else { text.parse().map(Self::Point) }
    }
}

impl Near {
    /// The built-in gazetteer is asked after those that are given. The error lists the choices, if there are several.
    pub fn area(&self, radius: Radius, gazetteers: &Gazetteers) -> Result<(Area, Option<Chosen>), String> {
        let name = match self {
            Self::Point(centre) => return Ok((Area::near(*centre, radius), None)),
            Self::Name(name) => name,
        };
        let built_in = Gazetteers::built_in();
        let unknown = || {
            let name = Quoted(name);
            format!("the gazetteer has no place called {name}; give LONGITUDE,LATITUDE, or a fuller --gazetteer")
        };
        match look_up(name, gazetteers, &built_in) {
            NameMatch::Found(entry) => {
                let area = Area::around(entry.geometry().ok_or_else(unknown)?, radius);
                Ok((area, Chosen::of(&entry)))
            }
            NameMatch::Choices(entries) => {
                let choices: String = entries.iter().filter_map(Chosen::of).map(|it| format!("\n  {it}")).collect();
                Err(format!(
                    "it is not clear what {} means; give the full name, position or URI of one:{choices}",
                    Quoted(name)
                ))
            }
            NameMatch::Unknown => Err(unknown()),
        }
    }
}

fn look_up<'g>(name: &str, given: &'g Gazetteers, built_in: &'g Gazetteers) -> NameMatch<'g> {
    match given.find(name) {
        NameMatch::Unknown => built_in.find(name),
        answer => answer,
    }
}

/// Where a reader may want the map to go.
#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Destinations {
    /// GeoJSON Features, the likeliest first. One that was read from coordinates has no label.
    features: Vec<Value>,
    /// There is one, and no doubt about it.
    is_certain: bool,
    /// Why what looks like coordinates cannot be read.
    problem: Option<String>,
}

/// What a reader's text means as a place name, or as coordinates in any form that `metadata` may have them. So two
/// bare numbers are a latitude and a longitude, as people write them, and not the other way round as in `--near`.
pub fn destinations(text: &str, gazetteers: &Gazetteers) -> Destinations {
    let feature = |label: Option<String>, geometry: Geometry| {
        let geometry: Value = serde_json::from_str(&Shape::from(geometry).to_geojson()).unwrap_or_default();
        json!({"type": "Feature", "geometry": geometry, "properties": {"label": label}})
    };
    if text.len() > LONGEST_NAME {
        return Destinations::default();
    }
    let unreadable = match Notation::default().read(text) {
        Ok(reading) => {
            return Destinations { features: vec![feature(None, reading.geometry)], is_certain: true, problem: None };
        }
        Err(unreadable) => unreadable,
    };
    let built_in = Gazetteers::built_in();
    let (entries, is_certain) = match look_up(text, gazetteers, &built_in) {
        NameMatch::Found(entry) => (vec![entry], true),
        NameMatch::Choices(entries) => (entries, false),
        NameMatch::Unknown => (Vec::new(), false),
    };
    let features = entries.iter().filter_map(|entry| Some(feature(Some(entry.to_string()), entry.geometry()?)));
    // A year or a shelfmark is no attempt at coordinates.
    let is_attempt = text.contains('°') || matches!(unreadable, CoordinatesError::Swapped(_));
    Destinations { features: features.collect(), is_certain, problem: is_attempt.then(|| unreadable.to_string()) }
}

impl Chosen {
    fn of(entry: &GazetteerEntry<'_>) -> Option<Self> {
        let geometry = entry.geometry()?;
        let (point, is_point) = (geometry.interior_point()?, matches!(geometry, Geometry::Point(_)));
        Some(Self { label: entry.to_string(), gazetteer_entry: entry.iri(), position: point.x_y().into(), is_point })
    }
}

impl fmt::Display for Chosen {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ([x, y], kind) = (self.position, if self.is_point { "at" } else { "the outline round" });
        write!(formatter, "{} ({kind} {x:.4},{y:.4}; {})", Printable(&self.label), Printable(&self.gazetteer_entry))
    }
}
