//! A place: a geometry, and what is known of the resource that it locates.
//!
//! Every reader of geography ends in this type, and every search, map and GeoJSON output starts from it.

mod content_state;
mod geojson;
mod sheet;
mod stored_shape;

use std::collections::hash_map::Entry;
use std::fmt;

use geo::{BoundingRect, Point, Rect};
use placegraph_geometry::Shape;
use placegraph_text::digest::Digest;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

pub use self::content_state::Opening;
pub use self::sheet::{MapSheet, SheetImage, Units};
use crate::period::Period;

/// How a document states a place, surest first. To add a way, name it here, and make its places where that is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum PlaceSource {
    NavPlace,
    Service,
    Annotation,
    Georeference,
    GeoJson,
    Rdf,
    Metadata,
    Gazetteer,
}

impl PlaceSource {
    /// Every way, surest first.
    pub const ALL: [Self; 8] = [
        Self::NavPlace,
        Self::Service,
        Self::Annotation,
        Self::Georeference,
        Self::GeoJson,
        Self::Rdf,
        Self::Metadata,
        Self::Gazetteer,
    ];

    /// The one that [`as_str`](Self::as_str) gives this name, in any case.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|source| source.as_str().eq_ignore_ascii_case(name))
    }

    pub fn as_str(self) -> &'static str {
        match self {
            Self::NavPlace => "navPlace",
            Self::Service => "service",
            Self::Annotation => "annotation",
            Self::Georeference => "georeference",
            Self::GeoJson => "geojson",
            Self::Rdf => "rdf",
            Self::Metadata => "metadata",
            Self::Gazetteer => "gazetteer",
        }
    }
}

/// Displayed as the place's IRI.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PlaceId(pub Digest);

impl PlaceId {
    const PREFIX: &str = "urn:placegraph:place:";

    /// Names a place by what it says, so that one which is stated twice is one. `scope` keeps apart the blank nodes
    /// of different documents, and is empty for a resource that has an IRI.
    pub fn of<'a>(
        (scope, resource): (&'a str, &'a str),
        source: PlaceSource,
        wkt: &'a str,
        labels: impl Iterator<Item = (Option<&'a str>, &'a str)>,
        region: Option<&'a str>,
    ) -> Self {
        let mut labels: Vec<_> = labels.collect();
        labels.sort_unstable();
        labels.dedup();
        let labels = labels.into_iter().flat_map(|(language, text)| [language.unwrap_or(""), text]);
        let parts = [scope, resource, source.as_str(), wkt].into_iter().chain(labels).chain(region);
        Self(Digest::of(&parts.map(str::as_bytes).collect::<Vec<_>>()))
    }

    pub fn from_iri(iri: &str) -> Option<Self> {
        let number = u128::from_str_radix(iri.strip_prefix(Self::PREFIX)?, 16).ok()?;
        Some(Self(Digest::from_bytes(number.to_be_bytes()))).filter(|id| id.to_string() == iri)
    }
}

impl fmt::Display for PlaceId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}{}", Self::PREFIX, self.0)
    }
}

/// Each text with its language tag, in the publisher's order.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Labels(Vec<(Option<String>, String)>);

impl<'a> FromIterator<(Option<&'a str>, &'a str)> for Labels {
    fn from_iter<I: IntoIterator<Item = (Option<&'a str>, &'a str)>>(labels: I) -> Self {
        Self(labels.into_iter().map(|(language, text)| (language.map(str::to_owned), text.to_owned())).collect())
    }
}

impl Labels {
    pub fn iter(&self) -> impl Iterator<Item = (Option<&str>, &str)> {
        self.0.iter().map(|(language, text)| (language.as_deref(), text.as_str()))
    }

    /// One text to show: in English if there is one, else the first.
    pub fn shown(&self) -> Option<&str> {
        let is_english = |tag: &str| tag == "en" || tag.starts_with("en-");
        let english = self.iter().find(|(language, _)| language.is_some_and(is_english));
        english.or(self.iter().next()).map(|(_, text)| text)
    }

    /// Whether there is more than [`shown`](Self::shown) gives.
    pub fn are_several(&self) -> bool {
        self.0.len() > 1
    }

    /// As IIIF writes labels.
    pub fn language_map(&self) -> serde_json::Value {
        let mut labels: Vec<_> = self.iter().collect();
        labels.sort_by_key(|(language, _)| *language);
        let languages = labels.chunk_by(|a, b| a.0 == b.0);
        languages.map(|same| (same[0].0.unwrap_or("none"), Vec::from_iter(same.iter().map(|label| label.1)))).collect()
    }
}

/// A resource, as far as a place tells of it. It is empty where there is no such resource.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Described {
    pub iri: Option<String>,
    pub labels: Labels,
}

/// How well a map is georeferenced.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct MapMeasures {
    pub control_points: usize,
    /// The residual in metres, and metres per pixel, if there is a footprint.
    pub fit: Option<(f64, f64)>,
}

impl MapMeasures {
    /// To a millimetre: the rest is the noise of the arithmetic.
    pub fn residual(self) -> Option<f64> {
        self.fit.map(|(residual, _)| (residual * 1e3).round() / 1e3)
    }

    /// To six digits, likewise.
    pub fn metres_per_pixel(self) -> Option<f64> {
        self.fit.map(|(_, scale)| format!("{scale:.5e}").parse().unwrap_or(scale))
    }
}

/// A store keeps these fields by their position. So a new one goes last, with `#[serde(default)]`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Place {
    #[serde(skip)]
    pub id: PlaceId,
    pub source: PlaceSource,
    /// Valid, not empty, and within ±180°.
    #[serde(with = "stored_shape")]
    pub shape: Shape,
    /// Those of the Feature or the map itself. See [`Place::labels`].
    pub own_labels: Labels,
    pub resource: Described,
    /// The resource's type, such as `Canvas`.
    pub type_name: Option<String>,
    /// The Canvas that an image or region is on, or that an Annotation targets.
    pub canvas: Described,
    pub manifest: Described,
    /// The `navDate` of the resource, else of the Canvas, else of the Manifest: an `xsd:dateTime`.
    pub date: Option<String>,
    pub thumbnail: Option<String>,
    pub opening: Opening,
    /// The position in its Manifest of the Canvas at which a viewer opens.
    pub canvas_index: Option<usize>,
    /// The media fragment that an Annotation targets.
    pub region: Option<String>,
    pub annotation: Option<String>,
    /// It is from an Annotation inside a Manifest.
    pub is_embedded: bool,
    pub map: Option<MapMeasures>,
    /// The publisher's own `properties` as JSON, if there is more in them than a label.
    pub properties: Option<String>,
    /// Its resource is described more fully in another document, whose statement of this place is the better one.
    pub is_second_hand: bool,
    /// The label and value in `metadata` that it was read from, as `Label: value`.
    #[serde(default)]
    pub evidence: Option<String>,
    /// The IRI of the gazetteer's entry.
    #[serde(default)]
    pub gazetteer_entry: Option<String>,
    /// That of the resource, else of the Canvas, else of the Manifest.
    #[serde(default)]
    pub period: Option<Period>,
    /// What it takes to draw a map that has a footprint.
    #[serde(default)]
    pub sheet: Option<Box<MapSheet>>,
}

impl Place {
    /// One of which nothing more is known.
    pub fn new(id: PlaceId, source: PlaceSource, shape: Shape) -> Self {
        Self {
            id,
            source,
            shape,
            own_labels: Labels::default(),
            resource: Described::default(),
            type_name: None,
            canvas: Described::default(),
            manifest: Described::default(),
            date: None,
            thumbnail: None,
            opening: Opening::Manifest,
            canvas_index: None,
            region: None,
            annotation: None,
            is_embedded: false,
            map: None,
            properties: None,
            is_second_hand: false,
            evidence: None,
            gazetteer_entry: None,
            period: None,
            sheet: None,
        }
    }

    fn all_labels(&self) -> [&Labels; 4] {
        [&self.own_labels, &self.resource.labels, &self.canvas.labels, &self.manifest.labels]
    }

    /// Its own, else its resource's, Canvas's or Manifest's.
    pub fn labels(&self) -> &Labels {
        self.all_labels().into_iter().find(|labels| !labels.0.is_empty()).unwrap_or(&self.own_labels)
    }

    /// All that a search for words looks in. The labels that are shown come first, since ties are put in this order.
    pub fn texts(&self) -> impl Iterator<Item = &str> {
        let shown = [self.labels(), &self.resource.labels, &self.manifest.labels].into_iter().filter_map(Labels::shown);
        shown.chain(self.all_labels().into_iter().flat_map(Labels::iter).map(|(_, text)| text))
    }

    pub fn bounds(&self) -> Rect {
        self.shape.geometry.bounding_rect().unwrap_or(Point::new(0.0, 0.0).bounding_rect())
    }
}

/// Each place once, where it first comes: as the statement of least `rank`, or the first of those that tie.
pub fn best_statements<T, R: Ord>(
    statements: impl IntoIterator<Item = T>,
    id: impl Fn(&T) -> PlaceId,
    rank: impl Fn(&T) -> R,
) -> Vec<T> {
    let statements = statements.into_iter();
    let mut best = Vec::with_capacity(statements.size_hint().0);
    let mut positions = FxHashMap::with_capacity_and_hasher(best.capacity(), Default::default());
    for statement in statements {
        match positions.entry(id(&statement)) {
            Entry::Vacant(position) => {
                position.insert(best.len());
                best.push(statement);
            }
            Entry::Occupied(at) if rank(&statement) < rank(&best[*at.get()]) => best[*at.get()] = statement,
            Entry::Occupied(_) => {}
        }
    }
    best
}
