//! The places that show every form in a set.
//!
//! GDAL and QGIS take a layer's geometry type and fields from its first ten Features or so. If those were all points,
//! or none had a `canvas`, the layer would lack what the others have.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::Place;
use crate::digest::Digest;

/// The geometry types, and the properties that not every place has.
const TRAITS: &[&str] = &[
    "Point",
    "MultiPoint",
    "LineString",
    "MultiLineString",
    "Polygon",
    "MultiPolygon",
    "GeometryCollection",
    "annotation",
    "canvas",
    "controlPoints",
    "labels",
    "manifestLabels",
    "metresPerPixel",
    "properties",
    "region",
    "residual",
    "resourceLabels",
];

/// One bit for each of [`TRAITS`] that a Feature has.
#[derive(Clone, Copy)]
pub(super) struct Form(u32);

impl Form {
    pub fn of(json: &[u8]) -> Self {
        #[derive(Deserialize)]
        struct Feature<'a> {
            #[serde(borrow)]
            geometry: Geometry<'a>,
            properties: BTreeMap<&'a str, IgnoredAny>,
        }
        #[derive(Deserialize)]
        struct Geometry<'a> {
            r#type: &'a str,
        }
        let Ok(Feature { geometry, properties }) = serde_json::from_slice(json) else { return Self(0) };
        let has = |name: &str| geometry.r#type == name || properties.contains_key(name);
        Self(TRAITS.iter().enumerate().map(|(bit, name)| u32::from(has(name)) << bit).sum())
    }
}

/// For each trait, the place that has it and the most others, so that they are few.
pub(super) fn of(places: &[Arc<Place>]) -> Vec<Digest> {
    let mut best = [None; TRAITS.len()];
    for place in places {
        let Form(bits) = place.form();
        let rank = Some((bits.count_ones(), Reverse(place.name)));
        for (_, best) in best.iter_mut().enumerate().filter(|(bit, _)| bits >> bit & 1 == 1) {
            *best = rank.max(*best);
        }
    }
    best.into_iter().flatten().map(|(_, Reverse(name))| name).collect()
}
