//! What the documents of one run know of one another: graph names, Feature ids and referenced GeoJSON.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::document::{Facts, OtherDocuments};
use crate::digest::Digest;
use crate::iri;
use crate::source::Received;

#[derive(Default)]
pub(super) struct Batch {
    /// For each graph name, the content that holds it. Digests keep this to 32 bytes a document.
    names: FxHashMap<Digest, Digest>,
    /// For each Feature id, its first geometry and where that is.
    features: FxHashMap<Digest, (Digest, Arc<str>)>,
}

/// What a document's arrival means for it.
#[derive(Default)]
pub(super) struct Verdict {
    /// The very same document came before.
    pub is_repeat: bool,
    /// It has to be read again, knowing this.
    pub others: Option<OtherDocuments<'static>>,
}

impl Batch {
    pub fn admit(&mut self, facts: &Facts, received: &Received) -> Verdict {
        let mut others = OtherDocuments::default();
        let mut is_repeat = false;
        if let Some((name, minted)) = facts.name {
            let holder = self.names.get(&name).copied();
            others.name_is_taken = !minted && holder.is_some_and(|holder| holder != facts.content);
            let name = if others.name_is_taken { facts.content } else { name };
            is_repeat = self.names.insert(name, facts.content).is_some();
        }
        let mut place = None;
        for &(id, geometry) in &facts.features {
            match self.features.entry(id) {
                Entry::Vacant(entry) => {
                    _ = entry
                        .insert((geometry, place.get_or_insert_with(|| Arc::<str>::from(received.describe())).clone()))
                }
                Entry::Occupied(entry) if entry.get().0 != geometry => {
                    _ = others.features.insert(id, entry.get().clone())
                }
                Entry::Occupied(_) => {}
            }
        }
        let is_news = others.name_is_taken || !others.features.is_empty();
        Verdict { is_repeat, others: is_news.then_some(others) }
    }
}

/// What documents need of those that they refer to.
#[derive(Default)]
pub(crate) struct Targets {
    /// GeoJSON, by id or URL.
    texts: FxHashMap<String, Option<String>>,
    /// The ids of documents, by the other URLs that they were fetched by.
    ids: FxHashMap<String, String>,
}

impl Targets {
    pub fn want(&mut self, url: &str) {
        self.texts.entry(iri::key(url).to_owned()).or_default();
    }

    pub fn offer(&mut self, url: &str, text: &str) {
        if let Some(slot @ None) = self.texts.get_mut(iri::key(url)) {
            *slot = Some(text.to_owned());
        }
    }

    pub fn add_alias(&mut self, url: &str, id: &str) {
        self.ids.entry(iri::key(url).to_owned()).or_insert_with(|| id.to_owned());
    }

    pub fn bytes(&self) -> usize {
        self.texts.values().flatten().chain(self.ids.values()).map(String::len).sum()
    }

    pub fn get(&self, url: &str) -> Option<&str> {
        self.texts.get(iri::key(url))?.as_deref()
    }

    pub fn id_at(&self, url: &str) -> Option<&str> {
        self.ids.get(iri::key(url)).map(String::as_str)
    }
}
