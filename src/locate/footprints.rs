//! Georeferenced maps as entries: each footprint is for the Canvas, or the image, that its Annotation targets.

use oxigraph::model::{Literal, NamedNodeRef};
use serde_json::Value as Json;

use super::catalogue::{Catalogue, Entry, Place};
use super::coordinates;
use super::log::Log;
use super::names::Key;
use crate::finding::Severity;
use crate::geometry;
use crate::iiif::geojson::position::COORDINATE_RANGE;
use crate::iiif::georef::control_points::GEOREF_CONTROL_POINTS;
use crate::pipeline::{OtherDocuments, Pipeline, rules};
use crate::quoting::Quoted;
use crate::source::Received;

const GEOJSON: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("http://www.opengis.net/ont/geosparql#geoJSONLiteral");

/// Adds the maps of a document, and says whether it has any.
pub(super) fn gather(pipeline: &Pipeline, received: &Received, catalogue: &mut Catalogue, log: &mut Log) -> bool {
    let (report, features) = pipeline.read(received, &OtherDocuments::default(), |reading| reading.features());
    for finding in report.findings.iter().filter(|finding| finding.severity > Severity::Note) {
        // The rest is for `check` to tell, unless it kept the document from being read.
        let is_fatal = features.is_none() && finding.severity == Severity::Error;
        if is_fatal || rules::GEOREFERENCE.contains(&finding.rule) || finding.rule == &COORDINATE_RANGE {
            let costs_a_map = is_fatal || finding.rule == &GEOREF_CONTROL_POINTS;
            let severity = if costs_a_map { finding.severity } else { Severity::Warning };
            log.tell(severity, &format!("{}:{}", received.source.name, finding.line), finding.message());
        }
    }
    let features = features.iter().flatten().filter_map(|feature| serde_json::from_slice::<Json>(&feature.json).ok());
    let mut has_map = false;
    for map in features.filter(|feature| feature["properties"]["source"] == "georeference") {
        has_map = true;
        let property = |key: &str| map["properties"][key].as_str();
        let target = property("canvas").or(property("resource")).unwrap_or_default();
        let at = format!("{}: map {}", received.describe(), Quoted(property("annotation").unwrap_or(target)));
        // Without a fit, the place is merely the control points.
        let footprint = geometry::read(&Literal::new_typed_literal(map["geometry"].to_string(), GEOJSON))
            .filter(|_| map["properties"]["residual"].is_number());
        if footprint.is_none() {
            log.error(&at, "its control points give no footprint");
        }
        let name = property("label").map(str::to_owned);
        let places = footprint.map(|footprint| Place { name, ..Place::at(coordinates::for_geojson(footprint)) });
        let keys = [target, property("resource").unwrap_or(target)].map(Key::exact);
        catalogue.add(Entry { at, places: places.into_iter().collect(), ..Entry::default() }, keys);
    }
    has_map
}
