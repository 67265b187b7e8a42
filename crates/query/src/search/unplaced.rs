//! The Manifests that have no place. A search of the places cannot find them, so the page lists them separately.

use std::io;

use oxigraph::model::vocab::rdf;
use placegraph_jsonld::vocab;
use placegraph_sort::SharedSort;
use placegraph_text::folding::fold;
use rustc_hash::FxHashSet;
use serde::Serialize;
use serde_json::Value;

use super::{PlaceSelection, Places, Words, record};
use crate::graph::Lookup;

/// A Manifest that is loaded, and to which no place belongs.
#[derive(Serialize)]
pub struct UnplacedManifest {
    /// Its IRI.
    pub id: String,
    /// Its labels, as a language map.
    pub labels: Value,
    /// Its labels, `metadata` and summary, without case or accents, one a line.
    text: String,
}

impl UnplacedManifest {
    /// The unplaced Manifests that have all the `words`, in the order of their IRIs.
    pub fn find(words: &Words, places: &dyn Places, lookup: &Lookup<'_>) -> io::Result<Vec<Self>> {
        let all_places = places.select(PlaceSelection::All)?;
        let placed: FxHashSet<&str> = all_places.iter().filter_map(|place| place.owner()).collect();
        let of_class = |class: &str| lookup.subjects(rdf::TYPE.as_str(), Some(&lookup.node(class))).collect();
        let documents: FxHashSet<_> = of_class(vocab::DOCUMENT_CLASS.as_str());
        let manifests: FxHashSet<_> = of_class(vocab::MANIFEST_CLASS.as_str());

        let mut found = Vec::new();
        for manifest in documents.intersection(&manifests) {
            let Some(id) = lookup.iri(manifest).filter(|id| !placed.contains(id.as_str())) else { continue };
            let labels = record::labels(lookup, manifest);
            let mut lines: Vec<String> = labels.iter().map(|(_language, label)| fold(label)).collect();
            lines.extend(places.descriptions(&id)?);
            let text = lines.join("\n");
            if words.are_in_folded(&text) {
                found.push(Self { id, labels: labels.language_map(), text });
            }
        }
        found.shared_sort_by(|a, b| a.id.cmp(&b.id));
        Ok(found)
    }
}
