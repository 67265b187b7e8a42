//! Georeferenced maps as entries: each footprint is for the Canvas, or the image, that its Annotation targets.

use placegraph_geometry::coordinates;
use placegraph_iiif::finding::Severity;
use placegraph_iiif::geojson::position::COORDINATE_RANGE;
use placegraph_iiif::georef::control_points::GEOREF_CONTROL_POINTS;
use placegraph_iiif::pipeline::{OtherDocuments, Pipeline, rules};
use placegraph_iiif::place::{Place, PlaceSource};
use placegraph_iiif::received::Received;
use placegraph_text::quoting::Quoted;

use super::catalogue::{Catalogue, CatalogueEntry, CataloguePlace};
use super::names::NameKey;
use crate::rewriting::RewriteLog;

/// Adds the maps of a document to the catalogue, and says whether it has any.
pub(super) fn add_maps(
    pipeline: &Pipeline,
    received: &Received,
    catalogue: &mut Catalogue,
    log: &mut RewriteLog,
) -> bool {
    let (report, places) = pipeline.read(received, &OtherDocuments::default(), |reading| reading.places());
    // Only findings about maps, and those that kept the document from being read, are told. The rest are for `check`.
    for finding in report.findings.iter().filter(|finding| finding.severity > Severity::Note) {
        let is_fatal = places.is_none() && finding.severity == Severity::Error;
        if is_fatal || rules::GEOREFERENCE.contains(&finding.rule) || finding.rule == &COORDINATE_RANGE {
            let costs_a_map = is_fatal || finding.rule == &GEOREF_CONTROL_POINTS;
            let severity = if costs_a_map { finding.severity } else { Severity::Warning };
            log.tell(severity, &format!("{}:{}", received.source.name, finding.line), finding.message());
        }
    }
    let mut has_map = false;
    for map in places.iter().flatten().filter(|place| place.source == PlaceSource::Georeference) {
        add_map(map, received, catalogue, log);
        has_map = true;
    }
    has_map
}

fn add_map(map: &Place, received: &Received, catalogue: &mut Catalogue, log: &mut RewriteLog) {
    let resource = map.resource.iri.as_deref();
    let target = map.canvas.iri.as_deref().or(resource).unwrap_or_default();
    let citation = format!("{}: map {}", received.describe(), Quoted(map.annotation.as_deref().unwrap_or(target)));
    let mut places = Vec::new();
    // Unless a transformation could be fitted to the control points, the map's geometry is merely those points.
    if map.map.is_some_and(|measures| measures.fit.is_some()) {
        let footprint = coordinates::for_geojson(map.shape.geometry.clone());
        places.push(CataloguePlace { name: map.labels().shown().map(str::to_owned), ..CataloguePlace::new(footprint) });
    } else {
        log.error(&citation, "its control points give no footprint");
    }
    let names = [target, resource.unwrap_or(target)].map(NameKey::exact);
    catalogue.add(CatalogueEntry { citation, places, ..CatalogueEntry::default() }, names);
}
