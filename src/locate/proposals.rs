//! The places that a Manifest's own `metadata` gives, and what there looks like a place and gives none.

use placegraph_geometry::coordinates::for_geojson;
use placegraph_iiif::finding::{Finding, Rule, Severity};
use placegraph_iiif::pipeline::{OtherDocuments, Pipeline};
use placegraph_iiif::place::{Place, PlaceSource};
use placegraph_iiif::received::Received;
use placegraph_iiif::{UnresolvedName, metadata};
use placegraph_jsonld::iri;
use rustc_hash::FxHashMap;

use super::catalogue::CataloguePlace;
use super::manifest::{self, MANIFEST_HOST, ManifestParts};
use super::names::NameKey;
use crate::rewriting::RewriteLog;

/// The rules whose findings tell of a place that may be missed or wrong.
static DOUBTFUL_RULES: &[&Rule] = &[&metadata::METADATA_TOO_LONG, &metadata::names::NAVPLACE_SWAPPED];

/// What one Manifest's `metadata` comes to.
#[derive(Default)]
pub(super) struct MetadataPlaces {
    pub proposals: Vec<Proposal>,
    pub questions: Vec<OpenQuestion>,
    /// Whether the Manifest also has a place that is not from `metadata`, such as a navPlace.
    pub has_stated_place: bool,
}

/// A place for the Manifest or one of its parts.
pub(super) struct Proposal {
    /// An index into [`ManifestParts::hosts`].
    pub host: usize,
    pub place: Place,
}

/// Something that a person has to settle, which messages call a doubt.
pub(super) struct OpenQuestion {
    /// An index into [`ManifestParts::hosts`].
    pub host: usize,
    /// The `metadata` entry that raises the question, or its file and line.
    pub evidence: String,
    pub why: String,
}

impl Proposal {
    pub(super) fn to_catalogue_place(&self) -> CataloguePlace {
        let place = &self.place;
        CataloguePlace {
            name: place.labels().shown().map(str::to_owned),
            links: place.gazetteer_entry.iter().cloned().collect(),
            evidence: place.evidence.clone(),
            role: place.role,
            ..CataloguePlace::new(for_geojson(place.shape.geometry.clone()))
        }
    }
}

/// Reads the `metadata` of a Manifest and its parts. If the document cannot be read, its first error is logged.
pub(super) fn read(
    pipeline: &Pipeline,
    received: &Received,
    manifest: &ManifestParts<'_, '_>,
    log: &mut RewriteLog,
) -> MetadataPlaces {
    let base = pipeline.settings.base.as_deref().or(received.source.url.as_deref()).or(manifest::id(manifest.root));
    let hosts = hosts_by_iri(manifest, base);
    let host_of = |iri: Option<&str>| hosts.get(&NameKey::exact(iri?)).copied();
    let citation = |finding: &Finding| format!("{}:{}", received.source.name, finding.line);

    let (report, product) = pipeline.read(received, &OtherDocuments::default(), |reading| {
        let places = reading.places();
        let questions = reading.unresolved_names().map(|(resource, name)| OpenQuestion {
            host: host_of(resource).unwrap_or(MANIFEST_HOST),
            evidence: format!("{}: {}", name.label, name.text),
            why: why_unresolved(name, pipeline),
        });
        (places, questions.collect::<Vec<_>>())
    });
    let Some((places, mut questions)) = product else {
        if let Some(error) = report.findings.iter().find(|finding| finding.severity == Severity::Error) {
            log.error(&citation(error), error.message());
        }
        return MetadataPlaces::default();
    };
    let mut proposals = Vec::new();
    let mut has_stated_place = false;
    for place in places {
        if !place.source.is_inferred() && place.source != PlaceSource::Correction {
            has_stated_place |= place.role.is_none();
            continue;
        }
        if let Some(host) = host_of(place.resource.iri.as_deref()) {
            proposals.push(Proposal { host, place });
        } else if place.type_name.as_deref() == Some("Manifest") && place.resource.iri.is_none() {
            proposals.push(Proposal { host: MANIFEST_HOST, place });
        } else {
            let why = "it describes a part that has no id, or that cannot have a navPlace".to_owned();
            questions.push(OpenQuestion { host: MANIFEST_HOST, evidence: place.evidence.unwrap_or_default(), why });
        }
    }
    for finding in report.findings.iter().filter(|finding| DOUBTFUL_RULES.contains(&finding.rule)) {
        questions.push(OpenQuestion { host: MANIFEST_HOST, evidence: citation(finding), why: finding.message() });
    }
    MetadataPlaces { proposals, questions, has_stated_place }
}

/// The first host with each id. The ids are resolved against `base`, as the IIIF reader resolves those that it reports.
fn hosts_by_iri(manifest: &ManifestParts<'_, '_>, base: Option<&str>) -> FxHashMap<NameKey, usize> {
    let mut hosts = FxHashMap::default();
    for (index, host) in manifest.hosts.iter().enumerate() {
        if let Some(iri) = manifest::id(host).and_then(|id| iri::mend(id, base)) {
            hosts.entry(NameKey::exact(&iri)).or_insert(index);
        }
    }
    hosts
}

fn why_unresolved(name: &UnresolvedName<'_>, pipeline: &Pipeline) -> String {
    if pipeline.settings.metadata.gazetteers.is_empty() {
        "names are looked up only with --gazetteer".into()
    } else if name.choices.is_empty() {
        "the gazetteer has no such place, or no outline for it".into()
    } else {
        format!("it may be {}", name.choices.join("; or "))
    }
}
