//! What a search by distance starts from: a point, or a place that a gazetteer knows.

use std::fmt;
use std::str::FromStr;

use geo::{Geometry, InteriorPoint};
use placegraph_iiif::gazetteer::{GazetteerEntry, Gazetteers, NameMatch};
use placegraph_text::quoting::{Printable, Quoted};
use serde::Serialize;

use super::{Area, Centre, Radius, WrittenAreaError};

/// A text with more bytes than this is not looked up as a name.
pub(super) const LONGEST_NAME: usize = 300;

/// The value of `--near`.
#[derive(Clone, Debug)]
pub enum Near {
    /// A longitude and a latitude.
    Point(Centre),
    /// The name of a town or a country, or anything else that a gazetteer may know.
    Name(String),
}

/// Where a search by distance looks.
pub struct Surroundings {
    /// All that is within the radius.
    pub area: Area,
    /// What the name was taken to mean, if a name was given.
    pub chosen: Option<ChosenPlace>,
}

/// The place that a name was taken to mean, or might mean.
#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct ChosenPlace {
    label: String,
    /// The IRI of the place in its gazetteer.
    pub gazetteer_entry: String,
    /// The longitude and latitude of the place if it is a point, and otherwise of a point within it.
    position: [f64; 2],
    is_point: bool,
}

/// Why a name does not say where to search.
#[derive(Debug, thiserror::Error)]
pub enum NearError {
    /// No gazetteer has a place of this name with a geometry.
    #[error("the gazetteer has no place called {}; give LONGITUDE,LATITUDE, or a fuller --gazetteer", Quoted(.0))]
    UnknownName(String),
    /// The name may mean more than one place.
    #[error(
        "it is not clear what {} means; give the full name, position or URI of one:{}",
        Quoted(.name),
        one_a_line(.choices)
    )]
    UnclearName {
        /// The name as it was given.
        name: String,
        /// The places that it may mean.
        choices: Vec<ChosenPlace>,
    },
}

fn one_a_line(choices: &[ChosenPlace]) -> String {
    choices.iter().map(|choice| format!("\n  {choice}")).collect()
}

impl FromStr for Near {
    type Err = WrittenAreaError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if is_name(text) { Ok(Self::Name(text.trim().to_owned())) } else { text.parse().map(Self::Point) }
    }
}

/// Whether a text has a word in it, and so is not meant as coordinates.
fn is_name(text: &str) -> bool {
    // Beside digits, a single letter is a hemisphere or an exponent. Without digits, it may be a whole name.
    let has_digits = text.contains(|sign: char| sign.is_ascii_digit());
    let shortest_word = if has_digits { 2 } else { 1 };
    let mut words = text.split(|sign: char| !sign.is_alphabetic());
    text.len() <= LONGEST_NAME && words.any(|word| word.chars().count() >= shortest_word)
}

impl Near {
    /// The area within `radius`. A name is looked up in `gazetteers`, and then in the built-in gazetteer.
    pub fn surroundings(&self, radius: Radius, gazetteers: &Gazetteers) -> Result<Surroundings, NearError> {
        let name = match self {
            Self::Point(centre) => return Ok(Surroundings { area: Area::near(*centre, radius), chosen: None }),
            Self::Name(name) => name,
        };
        let built_in = Gazetteers::built_in();
        match look_up(name, gazetteers, &built_in) {
            NameMatch::Found(entry) => {
                let geometry = entry.geometry().ok_or_else(|| NearError::UnknownName(name.clone()))?;
                Ok(Surroundings { area: Area::around(geometry, radius), chosen: ChosenPlace::of(&entry) })
            }
            NameMatch::Choices(entries) => {
                let choices = entries.iter().filter_map(ChosenPlace::of).collect();
                Err(NearError::UnclearName { name: name.clone(), choices })
            }
            NameMatch::Unknown => Err(NearError::UnknownName(name.clone())),
        }
    }
}

/// Asks the gazetteers that the user gave, and the built-in gazetteer only if those do not know the name.
pub fn look_up<'g>(name: &str, given: &'g Gazetteers, built_in: &'g Gazetteers) -> NameMatch<'g> {
    match given.find(name) {
        NameMatch::Unknown => built_in.find(name),
        answer => answer,
    }
}

impl ChosenPlace {
    /// None if the entry has no geometry.
    fn of(entry: &GazetteerEntry<'_>) -> Option<Self> {
        let geometry = entry.geometry()?;
        let position = geometry.interior_point()?.x_y().into();
        let is_point = matches!(geometry, Geometry::Point(_));
        Some(Self { label: entry.to_string(), gazetteer_entry: entry.iri(), position, is_point })
    }
}

impl fmt::Display for ChosenPlace {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [x, y] = self.position;
        let kind = if self.is_point { "at" } else { "the outline round" };
        write!(formatter, "{} ({kind} {x:.4},{y:.4}; {})", Printable(&self.label), Printable(&self.gazetteer_entry))
    }
}
