//! The places that a Manifest's own `metadata` gives, and what there looks like a place and gives none.

use rustc_hash::FxHashMap;

use super::catalogue::Location;
use super::log::Log;
use super::manifest::{self, Manifest};
use super::names::Key;
use crate::coordinates::for_geojson;
use crate::finding::{Rule, Severity};
use crate::iiif::metadata;
use crate::iri;
use crate::pipeline::{OtherDocuments, Pipeline};
use crate::place::{Place, Source};
use crate::quoting::Quoted;
use crate::source::Received;

/// The findings that tell of a place which may have been missed.
static DOUBTS: &[&Rule] = &[&metadata::METADATA_TOO_LONG];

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
    pub fn location(&self) -> Location {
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
    let (report, product) =
        pipeline.read(received, &OtherDocuments::default(), |reading| (reading.places(), reading.unresolved_names()));
    let Some((places, names)) = product else {
        for finding in report.findings.iter().filter(|finding| finding.severity == Severity::Error).take(1) {
            log.error(&format!("{}:{}", received.source.name, finding.line), finding.message());
        }
        return Default::default();
    };
    // The ids of places and names are resolved, and so must those of their hosts be.
    let base = pipeline.settings.base.as_deref().or(received.source.url.as_deref()).or(manifest::id(manifest.root));
    let key = |host| manifest::id(host).and_then(|id| iri::mend(id, base)).map(|id| Key::exact(&id));
    let keyed = manifest.hosts.iter().enumerate().rev().filter_map(|(at, host)| Some((key(host)?, at)));
    let hosts: FxHashMap<Key, usize> = keyed.collect();
    let host_of = |iri: Option<&str>| hosts.get(&Key::exact(iri?)).copied();

    let (mut proposals, mut doubts) = (Vec::new(), Vec::new());
    for place in places.into_iter().filter(|place| matches!(place.source, Source::Metadata | Source::Gazetteer)) {
        let is_whole = place.type_name.as_deref() == Some("Manifest") && place.resource.iri.is_none();
        match host_of(place.resource.iri.as_deref()).or(is_whole.then_some(0)) {
            Some(host) => proposals.push(Proposal { host, place }),
            None => {
                let why = "it describes a part that has no id, or that cannot have a navPlace".to_owned();
                doubts.push(Doubt { host: 0, evidence: place.evidence.unwrap_or_default(), why });
            }
        }
    }
    for finding in report.findings.iter().filter(|finding| DOUBTS.contains(&finding.rule)) {
        doubts.push(Doubt {
            host: 0,
            evidence: format!("{}:{}", received.source.name, finding.line),
            why: finding.message(),
        });
    }
    for (resource, label, name) in names {
        let why = why_unresolved(pipeline, &name);
        doubts.push(Doubt {
            host: host_of(resource.as_deref()).unwrap_or(0),
            evidence: format!("{label}: {name}"),
            why,
        });
    }
    (proposals, doubts)
}

fn why_unresolved(pipeline: &Pipeline, name: &str) -> String {
    if pipeline.settings.metadata.gazetteers.is_empty() {
        return "a place name is looked up only with --gazetteer".to_owned();
    }
    format!("the gazetteer does not settle {}", Quoted(name))
}
