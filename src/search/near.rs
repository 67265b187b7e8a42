//! What a search by distance starts from: a point, or a place that a gazetteer knows.

use std::fmt;
use std::str::FromStr;

use geo::{Geometry, InteriorPoint};
use serde::Serialize;

use super::{Area, Centre, Radius};
use crate::gazetteer::{Answer, Entry, Gazetteers};
use crate::quoting::{Printable, Quoted};

/// In bytes.
const LONGEST_NAME: usize = 300;

#[derive(Clone, Debug)]
pub(crate) enum Near {
    Point(Centre),
    Name(String),
}

/// The place that a name was taken to mean.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Chosen {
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
        let answer = match gazetteers.find(name) {
            Answer::Unknown => built_in.find(name),
            answer => answer,
        };
        let unknown = || {
            let name = Quoted(name);
            format!("the gazetteer has no place called {name}; give LONGITUDE,LATITUDE, or a fuller --gazetteer")
        };
        match answer {
            Answer::Found(entry) => {
                let area = Area::around(entry.geometry().ok_or_else(unknown)?, radius);
                Ok((area, Chosen::of(&entry)))
            }
            Answer::Choices(entries) => {
                let choices: String = entries.iter().filter_map(Chosen::of).map(|it| format!("\n  {it}")).collect();
                Err(format!(
                    "it is not clear what {} means; give the full name, position or URI of one:{choices}",
                    Quoted(name)
                ))
            }
            Answer::Unknown => Err(unknown()),
        }
    }
}

impl Chosen {
    fn of(entry: &Entry<'_>) -> Option<Self> {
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
