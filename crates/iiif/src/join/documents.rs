//! Links between whole documents: references to GeoJSON, and documents whose id is not their URL.

use crate::link::{LinkKey, Links, Topic};
use crate::model::DocumentTraits;
use crate::received::{Part, Received, Source};

/// How a document arrived, and its text.
pub(crate) struct DocumentOrigin<'d> {
    pub received: &'d Received,
    pub text: &'d str,
}

/// Adds to `links` what a document with the IRI `id` wants and offers as a whole. `references` are the URLs of the
/// GeoJSON that it refers to. Returns the URLs other than `id` by which a Collection may list it.
pub(super) fn link<'d>(
    origin: &DocumentOrigin<'d>,
    traits: DocumentTraits,
    id: Option<&str>,
    references: &[&str],
    links: &mut Links,
) -> Vec<&'d str> {
    let urls = fetched_by(&origin.received.source, id);
    links.wants.extend(keys(Topic::GeoJson, references));
    links.offer(keys(Topic::Referrer, references), b"");
    if traits.is_geojson {
        let names: Vec<&str> = urls.iter().copied().chain(id).collect();
        links.wants.extend(keys(Topic::Referrer, &names));
        links.offer(keys(Topic::GeoJson, &names), origin.text.as_bytes());
    }
    // A URL stands for a IIIF document only if that is all there is at the URL.
    if !traits.is_iiif || origin.received.part != Part::Whole {
        return Vec::new();
    }
    if let Some(id) = id {
        links.offer(keys(Topic::Id, &urls), id.as_bytes());
    }
    urls
}

/// The URL that was asked for and the one that answered, unless they are the document's `id`. They differ after a
/// redirect, and other documents then know this one by the first.
fn fetched_by<'s>(source: &'s Source, id: Option<&str>) -> Vec<&'s str> {
    let Some(answered) = &source.url else { return Vec::new() };
    let mut urls = vec![source.name.as_str(), answered.as_str()];
    urls.retain(|&url| Some(url) != id);
    urls.dedup();
    urls
}

fn keys(topic: Topic, urls: &[&str]) -> Vec<LinkKey> {
    urls.iter().map(|url| LinkKey::of_document(topic, url)).collect()
}
