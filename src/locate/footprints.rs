//! Georeferenced maps as entries: each footprint is for the Canvas, or the image, that its Annotation targets.

use placegraph_geometry::coordinates;
use placegraph_iiif::finding::Severity;
use placegraph_iiif::geojson::position::COORDINATE_RANGE;
use placegraph_iiif::georef::control_points::GEOREF_CONTROL_POINTS;
use placegraph_iiif::pipeline::{OtherDocuments, Pipeline, rules};
use placegraph_iiif::place::PlaceSource;
use placegraph_iiif::received::Received;
use placegraph_text::quoting::Quoted;

use super::catalogue::{Catalogue, Entry, Location};
use super::log::Log;
use super::names::Key;

/// Adds the maps of a document, and says whether it has any.
pub(super) fn add_maps(pipeline: &Pipeline, received: &Received, catalogue: &mut Catalogue, log: &mut Log) -> bool {
    let (report, places) = pipeline.read(received, &OtherDocuments::default(), |reading| reading.places());
    for finding in report.findings.iter().filter(|finding| finding.severity > Severity::Note) {
        // The rest is for `check` to tell, unless it kept the document from being read.
        let is_fatal = places.is_none() && finding.severity == Severity::Error;
        if is_fatal || rules::GEOREFERENCE.contains(&finding.rule) || finding.rule == &COORDINATE_RANGE {
            let costs_a_map = is_fatal || finding.rule == &GEOREF_CONTROL_POINTS;
            let severity = if costs_a_map { finding.severity } else { Severity::Warning };
            log.tell(severity, &format!("{}:{}", received.source.name, finding.line), finding.message());
        }
    }
    let mut has_map = false;
    for map in places.iter().flatten().filter(|place| place.source == PlaceSource::Georeference) {
        has_map = true;
        let resource = map.resource.iri.as_deref();
        let target = map.canvas.iri.as_deref().or(resource).unwrap_or_default();
        let at = format!("{}: map {}", received.describe(), Quoted(map.annotation.as_deref().unwrap_or(target)));
        // Without a fit, the place is merely the control points.
        let footprint = map.map.and_then(|measures| measures.fit).map(|_| map.shape.geometry.clone());
        if footprint.is_none() {
            log.error(&at, "its control points give no footprint");
        }
        let name = map.labels().shown().map(str::to_owned);
        let places = footprint.map(|footprint| Location { name, ..Location::at(coordinates::for_geojson(footprint)) });
        let keys = [target, resource.unwrap_or(target)].map(Key::exact);
        catalogue.add(Entry { at, places: places.into_iter().collect(), ..Entry::default() }, keys);
    }
    has_map
}
