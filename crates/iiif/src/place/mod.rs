//! A place: a geometry, and what is known of the resource that it locates.
//!
//! Every reader of geography ends in this type, and every search, map and GeoJSON output starts from it.

mod content_state;
mod geojson;
mod labels;
mod sheet;
mod stored_shape;

use std::collections::hash_map::Entry;
use std::fmt;

use geo::{BoundingRect, Point, Rect};
use placegraph_geometry::Shape;
use placegraph_sort::SharedSort;
use placegraph_text::digest::Digest;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

pub use self::content_state::Opening;
pub use self::labels::Labels;
pub use self::sheet::{MapSheet, SheetImage, Units};
use crate::period::Period;

/// How a document states a place, surest first. To add a way, name it here, and make its places where that is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum PlaceSource {
    /// A Feature of the navPlace extension.
    NavPlace,
    /// A GeoJSON service, as in Presentation 2.
    Service,
    /// The GeoJSON body of an Annotation.
    Annotation,
    /// The footprint of a map, from a Georeference Annotation.
    Georeference,
    /// A shape that an Annotation draws on a georeferenced map.
    Drawing,
    /// A Feature of a plain GeoJSON document.
    GeoJson,
    /// A geometry literal in RDF.
    Rdf,
    /// A row of a sheet of corrections.
    Correction,
    /// Coordinates in the text of `metadata`.
    Metadata,
    /// A place name in `metadata`, which was looked up.
    Gazetteer,
}

impl PlaceSource {
    /// Every way, surest first.
    pub const ALL: [Self; 10] = [
        Self::NavPlace,
        Self::Service,
        Self::Annotation,
        Self::Georeference,
        Self::Drawing,
        Self::GeoJson,
        Self::Rdf,
        Self::Correction,
        Self::Metadata,
        Self::Gazetteer,
    ];

    /// The one that [`as_str`](Self::as_str) gives this name, in any case.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|source| source.as_str().eq_ignore_ascii_case(name))
    }

    /// Whether the place was worked out from descriptive text, and so may be wrong.
    pub fn is_inferred(self) -> bool {
        matches!(self, Self::Metadata | Self::Gazetteer)
    }

    /// Its name in `pg:source`, in GeoJSON and in `--source`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::NavPlace => "navPlace",
            Self::Service => "service",
            Self::Annotation => "annotation",
            Self::Georeference => "georeference",
            Self::Drawing => "drawing",
            Self::GeoJson => "geojson",
            Self::Rdf => "rdf",
            Self::Correction => "correction",
            Self::Metadata => "metadata",
            Self::Gazetteer => "gazetteer",
        }
    }
}

/// What a place has to do with its resource, if it is not what the resource shows or is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum PlaceRole {
    /// The resource was made or published there.
    Origin,
}

impl PlaceRole {
    /// The role that [`as_str`](Self::as_str) gives this name, in any case.
    pub fn named(name: &str) -> Option<Self> {
        name.trim().eq_ignore_ascii_case("origin").then_some(Self::Origin)
    }

    /// Its name in `pg:role`, and in GeoJSON.
    pub fn as_str(self) -> &'static str {
        "origin"
    }

    /// What says this role in the `properties` of a navPlace's Feature. No context of IIIF has a term for it.
    pub fn as_properties(self) -> [(String, serde_json::Value); 2] {
        let context = serde_json::json!({"role": "http://schema.org/roleName"});
        [("@context".into(), context), ("role".into(), self.as_str().into())]
    }

    /// A place's label for a viewer, which shows no other property.
    pub fn marked_label(self, label: &str) -> String {
        const MARK: &str = " (place of origin)";
        format!("{}{MARK}", label.strip_suffix(MARK).unwrap_or(label))
    }
}

/// The identity of a place: a digest of what it says. It is displayed as the place's IRI.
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
        labels.shared_sort();
        labels.dedup();
        let labels = labels.into_iter().flat_map(|(language, text)| [language.unwrap_or(""), text]);
        let parts = [scope, resource, source.as_str(), wkt].into_iter().chain(labels).chain(region);
        Self(Digest::of(&parts.map(str::as_bytes).collect::<Vec<_>>()))
    }

    /// The name of the same place in a role, since a resource may both show a town and have been made there.
    pub fn in_role(self, role: Option<PlaceRole>) -> Self {
        role.map_or(self, |role| Self(Digest::of(&[&self.0.bytes(), role.as_str().as_bytes()])))
    }

    /// The reverse of its display. None for any other IRI.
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

/// A resource, as far as a place tells of it. It is empty where there is no such resource.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Described {
    /// None for a resource without an absolute id.
    pub iri: Option<String>,
    /// Its `label`.
    pub labels: Labels,
}

/// How well a map is georeferenced.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct MapMeasures {
    /// How many control points it has.
    pub control_points: usize,
    /// The residual in metres, and metres per pixel, if there is a footprint.
    pub fit: Option<(f64, f64)>,
}

impl MapMeasures {
    /// How far the fit misses the control points, in metres. It is rounded to a millimetre: the rest is the noise of the arithmetic.
    pub fn residual(self) -> Option<f64> {
        self.fit.map(|(residual, _)| (residual * 1e3).round() / 1e3)
    }

    /// How much ground one pixel covers, rounded to six digits.
    pub fn metres_per_pixel(self) -> Option<f64> {
        self.fit.map(|(_, scale)| format!("{scale:.5e}").parse().unwrap_or(scale))
    }
}

/// A geometry, and what is known of the resource that it locates.
///
/// A store keeps these fields by their position. So a new one goes last, with `#[serde(default)]`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Place {
    /// A store keeps this in a column of its own.
    #[serde(skip)]
    pub id: PlaceId,
    /// How the document states the place.
    pub source: PlaceSource,
    /// The geometry: valid, not empty, and within ±180°.
    #[serde(with = "stored_shape")]
    pub shape: Shape,
    /// The labels of the Feature or the map itself. See [`Place::labels`].
    pub own_labels: Labels,
    /// The resource that is located, such as a Manifest, a Canvas or a Range.
    pub resource: Described,
    /// The resource's type, such as `Canvas`.
    pub type_name: Option<String>,
    /// The Canvas that an image or region is on, or that an Annotation targets.
    pub canvas: Described,
    /// The Manifest that the resource is, or is in.
    pub manifest: Described,
    /// The `navDate` of the resource, else of the Canvas, else of the Manifest: an `xsd:dateTime`.
    pub date: Option<String>,
    /// The URL of a small image of the resource.
    pub thumbnail: Option<String>,
    /// Where a viewer opens to show the resource.
    pub opening: Opening,
    /// The position in its Manifest of the Canvas at which a viewer opens.
    pub canvas_index: Option<usize>,
    /// The media fragment that an Annotation targets.
    pub region: Option<String>,
    /// The IRI of the Annotation that states the place.
    pub annotation: Option<String>,
    /// Whether the place is from an Annotation inside a Manifest.
    pub is_embedded: bool,
    /// For a georeferenced map.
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
    /// The date of the resource as days, else that of the Canvas, else of the Manifest.
    #[serde(default)]
    pub period: Option<Period>,
    /// What it takes to draw a map that has a footprint.
    #[serde(default)]
    pub sheet: Option<Box<MapSheet>>,
    /// The ISO 3166 code of the one country in which it lies. Only a reading with a gazetteer looks for that.
    #[serde(default)]
    pub country: Option<String>,
    /// None for a place that its resource shows or is about.
    #[serde(default)]
    pub role: Option<PlaceRole>,
    /// Whether its name was found in a title or a summary. Only the reading of a document knows this.
    #[serde(skip)]
    pub is_from_title: bool,
    /// What a user has asked to have written with it.
    #[serde(skip)]
    pub fields: Vec<Field>,
}

/// A further column of places, with one place's value.
#[derive(Clone, Debug)]
pub struct Field {
    /// The name of the column or property.
    pub column: String,
    /// None if the place has no value.
    pub value: Option<String>,
}

impl Place {
    /// A place of which nothing more is known.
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
            country: None,
            role: None,
            is_from_title: false,
            fields: Vec::new(),
        }
    }

    fn all_labels(&self) -> [&Labels; 4] {
        [&self.own_labels, &self.resource.labels, &self.canvas.labels, &self.manifest.labels]
    }

    /// Its own labels, else its resource's, Canvas's or Manifest's.
    pub fn labels(&self) -> &Labels {
        self.all_labels().into_iter().find(|labels| !labels.is_empty()).unwrap_or(&self.own_labels)
    }

    /// All that a search for words looks in. The labels that are shown come first, since ties are put in this order.
    pub fn texts(&self) -> impl Iterator<Item = &str> {
        let shown = [self.labels(), &self.resource.labels, &self.manifest.labels].into_iter().filter_map(Labels::shown);
        shown.chain(self.all_labels().into_iter().flat_map(Labels::iter).map(|(_, text)| text))
    }

    /// The box around its shape.
    pub fn bounds(&self) -> Rect {
        self.shape.geometry.bounding_rect().unwrap_or(Point::new(0.0, 0.0).bounding_rect())
    }
}

/// One statement for each place, in the order in which the places first come.
///
/// Several documents may state one place. The statement of least `rank` is kept, or the first of those that tie.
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
            Entry::Occupied(position) => {
                let kept = &mut best[*position.get()];
                if rank(&statement) < rank(kept) {
                    *kept = statement;
                }
            }
        }
    }
    best
}
