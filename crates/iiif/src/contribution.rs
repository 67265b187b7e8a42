//! What one document adds to the count of Manifests that are placed and dated.

use bumpalo::Bump;
use placegraph_jsonld::NameKind;
use placegraph_text::digest::Digest;

use crate::coverage::{Contribution, DateSource, Known, Obstacle};
use crate::geography::Geography;
use crate::resource::Class;

/// In bytes. A longer text is no label or name that is worth counting.
const LONGEST_TEXT: usize = 200;

impl<'a> Geography<'a> {
    /// `graph` is the document's name, which tells it from another with its id.
    pub fn contribution(&self, graph: &str, has_gazetteer: bool, bump: &'a Bump) -> Contribution {
        let mut known = vec![Known::default(); self.resources.len()];
        for resource in &self.resources {
            let Some(manifest) = resource.manifest else { continue };
            let date = resource.date.map(|_| DateSource::NavDate);
            let date = date.or(resource.period.as_ref().map(|_| DateSource::Metadata));
            let is_read = resource.class == Class::Manifest && !resource.is_reference;
            known[manifest.0].add(Known { is_read, date, place: None });
        }
        for place in &self.places {
            if let Some(manifest) = self[place.resource].manifest {
                known[manifest.0].add(Known { place: Some(place.source), ..Known::default() });
            }
        }
        let stated = self.resources.iter().zip(known);
        let stated = stated.filter(|(_, known)| known.is_read || known.place.is_some() || known.date.is_some());
        let manifests = stated.map(|(manifest, known)| {
            let name = self.name(manifest.id, bump);
            let parts = match name.kind {
                _ if self.id.is_some_and(|id| id.span == manifest.id.span) => [graph, ""],
                NameKind::Iri => [name.text, ""],
                _ => [graph, name.text],
            };
            (u128::from_be_bytes(Digest::of(&parts.map(str::as_bytes)).bytes()), known)
        });

        let labels = self.unread_labels.iter().map(|unread| {
            (if unread.is_date { Obstacle::UnreadDateLabel } else { Obstacle::UnreadPlaceLabel }, &*unread.label)
        });
        let of_name = if has_gazetteer { Obstacle::UnsettledName } else { Obstacle::NoGazetteer };
        let all = labels.chain(self.unresolved_names.iter().map(|name| (of_name, name.text)));
        let short = all.filter(|(_, text)| text.len() <= LONGEST_TEXT);
        let mut obstacles: Vec<_> = short.map(|(obstacle, text)| (obstacle, text.to_owned())).collect();
        obstacles.sort_unstable();
        obstacles.dedup();
        Contribution { manifests: manifests.collect(), obstacles }
    }
}
