//! One place. Its JSON is read only when a search needs more than its bounds, so a catalogue fills quickly.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use geo::{Geometry, Rect};
use oxigraph::model::{Literal, NamedNodeRef};
use serde::Deserialize;
use serde_json::value::RawValue;

use super::period::Date;
use super::sample::Form;
use super::{extent, words};
use crate::digest::Digest;
use crate::geometry::{self, Prepared};
use crate::iiif::Feature;

pub(crate) struct Place {
    pub(super) name: Digest,
    pub(super) bounds: Rect,
    pub(super) is_second_hand: bool,
    json: Box<[u8]>,
    form: OnceLock<Form>,
    facts: OnceLock<Facts>,
    outline: OnceLock<Box<Outline>>,
}

/// What filters ask about.
pub(super) struct Facts {
    pub source: Box<str>,
    pub type_name: Box<str>,
    pub date: Option<Date>,
    /// All labels, folded, one a line. The one that is shown comes first.
    pub text: Box<str>,
}

struct Outline {
    shape: Prepared,
    extent: Rect,
}

pub(super) type LanguageMap = BTreeMap<String, Vec<String>>;

/// The two halves of a Feature, each as it is spelt.
#[derive(Deserialize)]
pub(super) struct Parts<'a> {
    pub id: &'a str,
    #[serde(borrow)]
    pub geometry: &'a RawValue,
    #[serde(borrow)]
    pub properties: &'a RawValue,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Properties {
    pub source: String,
    pub resource: Option<String>,
    #[serde(rename = "type")]
    pub type_name: Option<String>,
    pub label: Option<String>,
    pub labels: Option<LanguageMap>,
    pub resource_label: Option<String>,
    pub resource_labels: Option<LanguageMap>,
    pub manifest: Option<String>,
    pub manifest_label: Option<String>,
    pub manifest_labels: Option<LanguageMap>,
    pub date: Option<String>,
    pub thumbnail: Option<String>,
    pub content_state: Option<String>,
}

impl From<Feature> for Place {
    fn from(Feature { name, bounds, is_second_hand, json }: Feature) -> Self {
        Self {
            name,
            bounds,
            is_second_hand,
            json: json.into(),
            form: OnceLock::new(),
            facts: OnceLock::new(),
            outline: OnceLock::new(),
        }
    }
}

impl Place {
    /// The GeoJSON Feature, on one line.
    pub fn json(&self) -> &[u8] {
        &self.json
    }

    pub(super) fn parts(&self) -> Parts<'_> {
        serde_json::from_slice(&self.json).unwrap_or(Parts {
            id: "",
            geometry: RawValue::NULL,
            properties: RawValue::NULL,
        })
    }

    pub(super) fn properties(&self) -> Properties {
        #[derive(Deserialize)]
        struct Whole {
            properties: Properties,
        }
        serde_json::from_slice(&self.json).map(|whole: Whole| whole.properties).unwrap_or_default()
    }

    pub(super) fn geometry(&self) -> Geometry {
        read_geojson(self.parts().geometry.get()).unwrap_or_else(|| self.bounds.into())
    }

    pub(super) fn form(&self) -> Form {
        *self.form.get_or_init(|| Form::of(&self.json))
    }

    pub(super) fn facts(&self) -> &Facts {
        self.facts.get_or_init(|| {
            let properties = self.properties();
            let shown = [properties.label, properties.resource_label, properties.manifest_label].into_iter().flatten();
            let maps = [properties.labels, properties.resource_labels, properties.manifest_labels];
            let translations = maps.into_iter().flatten().flat_map(BTreeMap::into_values).flatten();
            let mut labels: Vec<String> = shown.chain(translations).map(|label| words::fold(&label)).collect();
            labels.dedup();
            Facts {
                source: properties.source.into(),
                type_name: properties.type_name.unwrap_or_default().into(),
                date: properties.date.as_deref().and_then(Date::read),
                text: labels.join("\n").into(),
            }
        })
    }

    pub(super) fn is_point(&self) -> bool {
        self.bounds.min() == self.bounds.max()
    }

    pub(super) fn shape(&self) -> &Prepared {
        &self.outline().shape
    }

    /// Its bounds, but taken across the antimeridian where that is the shorter way.
    pub(super) fn extent(&self) -> Rect {
        if self.bounds.width() <= 180.0 { self.bounds } else { self.outline().extent }
    }

    fn outline(&self) -> &Outline {
        self.outline.get_or_init(|| {
            let shape = Prepared::new(self.geometry());
            Box::new(Outline { extent: extent::of(&shape).unwrap_or(self.bounds), shape })
        })
    }
}

pub(super) fn read_geojson(geometry: &str) -> Option<Geometry> {
    let datatype = NamedNodeRef::new_unchecked("http://www.opengis.net/ont/geosparql#geoJSONLiteral");
    geometry::read(&Literal::new_typed_literal(geometry, datatype))
}
