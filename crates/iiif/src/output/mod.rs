//! What is made of a document's resources and places, once nothing more will change them.

pub(crate) mod contribution;
pub(crate) mod layer;
pub(crate) mod outline;
pub(crate) mod places;
pub(crate) mod repetition;
mod sheet;

use rustc_hash::FxHashMap;

use crate::join::JoinChanges;
use crate::model::{Identifiers, Placement, Resources};
use crate::place::PlaceId;

/// All that one document says about where, after it has been walked, expanded and joined. It is only read.
pub(crate) struct Geography<'a> {
    pub resources: Resources<'a>,
    pub placements: Vec<Placement<'a>>,
    pub identifiers: Identifiers<'a>,
    pub joined: JoinChanges<'a>,
    /// Without `--map-annotations`, how many Annotations draw on each Canvas or image, by its id as it is written.
    pub unplaced_drawings: FxHashMap<&'a str, usize>,
}

impl<'a> Geography<'a> {
    /// That of an RDF document, which has an id but is not walked.
    pub(crate) fn empty(identifiers: Identifiers<'a>) -> Self {
        Self {
            resources: Resources::default(),
            placements: Vec::new(),
            identifiers,
            joined: JoinChanges::default(),
            unplaced_drawings: FxHashMap::default(),
        }
    }

    /// The name of a place. `scope` is the prefix of the document's blank nodes.
    pub(crate) fn place_id(&self, placement: &Placement<'a>, scope: &str) -> PlaceId {
        placement.id(&self.resources, &self.identifiers, scope)
    }

    /// Whether any placed resource is described more fully in another document.
    pub(crate) fn has_second_hand_place(&self) -> bool {
        self.placements.iter().any(|placement| placement.is_second_hand(&self.resources))
    }
}
