//! The places that a Manifest's own `metadata` gives, and what there looks like a place and gives none.

use placegraph_geometry::coordinates::for_geojson;
use placegraph_iiif::finding::{Finding, Rule, Severity};
use placegraph_iiif::pipeline::{OtherDocuments, Pipeline};
use placegraph_iiif::place::{Place, PlaceSource};
use placegraph_iiif::received::Received;
use placegraph_iiif::{UnresolvedName, metadata};
use placegraph_jsonld::iri;
use rustc_hash::FxHashMap;

use super::catalogue::Location;
use super::log::Log;
use super::manifest::{self, Manifest};
use super::names::Key;

/// The findings that tell of a place which may be missed or wrong.
static DOUBTS: &[&Rule] = &[&metadata::METADATA_TOO_LONG, &metadata::names::NAVPLACE_SWAPPED];

/// A place for a part of the Manifest.
pub(super) struct Proposal {
    /// Among the Manifest's hosts.
    pub host: usize,
    pub place: Place,
}

/// What a person has to settle.
pub(super) struct Doubt {
    pub host: usize,
    pub evidence: String,
    pub why: String,
}

impl Proposal {
    pub(super) fn location(&self) -> Location {
        let place = &self.place;
        Location {
            name: place.labels().shown().map(str::to_owned),
            links: place.gazetteer_entry.iter().cloned().collect(),
            evidence: place.evidence.clone(),
            ..Location::at(for_geojson(place.shape.geometry.clone()))
        }
    }
}

pub(super) fn read(
    pipeline: &Pipeline,
    received: &Received,
    manifest: &Manifest<'_, '_>,
    log: &mut Log,
) -> (Vec<Proposal>, Vec<Doubt>) {
    // The ids of places and names are resolved, and so must those of their hosts be.
    let base = pipeline.settings.base.as_deref().or(received.source.url.as_deref()).or(manifest::id(manifest.root));
    let key = |host| manifest::id(host).and_then(|id| iri::mend(id, base)).map(|id| Key::exact(&id));
    let keyed = manifest.hosts.iter().enumerate().rev().filter_map(|(at, host)| Some((key(host)?, at)));
    let hosts: FxHashMap<Key, usize> = keyed.collect();
    let host_of = |iri: Option<&str>| hosts.get(&Key::exact(iri?)).copied();

    let doubt = |(resource, name): (Option<&str>, &UnresolvedName<'_>)| {
        let why = match &name.choices[..] {
            _ if pipeline.settings.metadata.gazetteers.is_empty() => "names are looked up only with --gazetteer".into(),
            [] => "the gazetteer has no such place, or no outline for it".into(),
            choices => format!("it may be {}", choices.join("; or ")),
        };
        Doubt { host: host_of(resource).unwrap_or(0), evidence: format!("{}: {}", name.label, name.text), why }
    };
    let (report, product) = pipeline.read(received, &OtherDocuments::default(), |reading| {
        (reading.places(), reading.unresolved_names().map(doubt).collect::<Vec<_>>())
    });
    let at = |finding: &Finding| format!("{}:{}", received.source.name, finding.line);
    let Some((places, mut doubts)) = product else {
        let errors = report.findings.iter().filter(|finding| finding.severity == Severity::Error);
        errors.take(1).for_each(|finding| log.error(&at(finding), finding.message()));
        return Default::default();
    };
    let mut proposals = Vec::new();
    for place in
        places.into_iter().filter(|place| matches!(place.source, PlaceSource::Metadata | PlaceSource::Gazetteer))
    {
        let is_whole = place.type_name.as_deref() == Some("Manifest") && place.resource.iri.is_none();
        match host_of(place.resource.iri.as_deref()).or(is_whole.then_some(0)) {
            Some(host) => proposals.push(Proposal { host, place }),
            None => {
                let why = "it describes a part that has no id, or that cannot have a navPlace".to_owned();
                doubts.push(Doubt { host: 0, evidence: place.evidence.unwrap_or_default(), why });
            }
        }
    }
    let findings = report.findings.iter().filter(|finding| DOUBTS.contains(&finding.rule));
    doubts.extend(findings.map(|finding| Doubt { host: 0, evidence: at(finding), why: finding.message() }));
    (proposals, doubts)
}
