//! Where searches get their candidates, and the places of INPUTs in memory.

use std::io;
use std::sync::{Arc, OnceLock};

use geo::{Intersects, Rect};
use placegraph_iiif::place::{Place, PlaceId, best_statements};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};
use rustc_hash::FxHashMap;

use super::extent::{self, envelope};
use super::{Candidate, Description, Mentions};

pub enum PlaceSelection<'a> {
    All,
    /// Those whose bounds meet one of these.
    Meeting(&'a [Rect]),
    One(PlaceId),
}

/// The places of all documents. Each call sees one state of them.
pub trait Places: Send + Sync {
    /// Every statement of the selected places, in no order. Some may come twice, and some from just outside an area.
    /// `mentions` learns of their descriptions.
    fn statements(
        &self,
        selection: &PlaceSelection<'_>,
        mentions: Option<&mut Mentions<'_>>,
    ) -> io::Result<Vec<Arc<Candidate>>>;

    /// None if there are no places.
    fn bounds(&self) -> io::Result<Option<Rect>> {
        Ok(self.statements(&PlaceSelection::All, None)?.iter().map(|statement| statement.bounds).reduce(extent::union))
    }

    fn select(&self, selection: PlaceSelection<'_>) -> io::Result<Vec<Arc<Candidate>>> {
        self.select_with(selection, None)
    }

    fn with_id(&self, iri: &str) -> io::Result<Option<Arc<Candidate>>> {
        let Some(id) = PlaceId::from_iri(iri) else { return Ok(None) };
        Ok(self.select(PlaceSelection::One(id))?.pop())
    }

    /// Each selected place once, from the document that describes its resource. The name of the graph breaks a tie,
    /// so that the order of loading does not show.
    fn select_with(
        &self,
        selection: PlaceSelection<'_>,
        mentions: Option<&mut Mentions<'_>>,
    ) -> io::Result<Vec<Arc<Candidate>>> {
        let is_world = |area: &Rect| area.width() >= 360.0 && area.height() >= 180.0;
        let selection = match selection {
            PlaceSelection::Meeting(areas) if areas.iter().any(is_world) => PlaceSelection::All,
            other => other,
        };
        let mut statements = self.statements(&selection, mentions)?;
        if let PlaceSelection::Meeting(areas) = selection {
            statements.retain(|statement| areas.iter().any(|area| area.intersects(&statement.bounds)));
        }
        Ok(best_statements(statements, |it| it.place.id, |it| (it.place.is_second_hand, it.graph.clone())))
    }
}

/// Filled once, and then searched.
#[derive(Default)]
pub struct MemoryPlaces {
    statements: Vec<Arc<Candidate>>,
    descriptions: FxHashMap<String, Vec<String>>,
    /// Each is made by the first search that needs it.
    by_bounds: OnceLock<RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>>,
    by_id: OnceLock<Vec<Arc<Candidate>>>,
}

impl MemoryPlaces {
    /// Takes the places and descriptions of the document whose graph has this name.
    pub fn add(&mut self, graph: &str, places: Vec<Place>, descriptions: Vec<Description>) {
        for Description { resource, text } in descriptions {
            self.descriptions.entry(resource).or_default().push(text);
        }
        let graph = Arc::<str>::from(graph);
        self.statements.extend(places.into_iter().map(|place| Candidate::new(place, graph.clone())));
    }
}

impl Places for MemoryPlaces {
    fn statements(
        &self,
        selection: &PlaceSelection<'_>,
        mentions: Option<&mut Mentions<'_>>,
    ) -> io::Result<Vec<Arc<Candidate>>> {
        let statements = match *selection {
            PlaceSelection::All => self.statements.clone(),
            PlaceSelection::Meeting(areas) => {
                let leaf = |(at, it): (usize, &Arc<Candidate>)| GeomWithData::new(envelope(it.bounds).into(), at);
                let leaves = || self.statements.iter().enumerate().map(leaf).collect();
                let tree = self.by_bounds.get_or_init(|| RTree::bulk_load(leaves()));
                let found = areas.iter().flat_map(|area| tree.locate_in_envelope_intersecting(envelope(*area)));
                found.map(|leaf| self.statements[leaf.data].clone()).collect()
            }
            PlaceSelection::One(id) => {
                let sorted = self.by_id.get_or_init(|| {
                    let mut sorted = self.statements.clone();
                    sorted.sort_by_cached_key(|statement| statement.place.id);
                    sorted
                });
                let rest = &sorted[sorted.partition_point(|statement| statement.place.id < id)..];
                rest.iter().take_while(|statement| statement.place.id == id).cloned().collect()
            }
        };
        let texts_of = |resource: &str| io::Result::Ok(self.descriptions.get(resource).into_iter().flatten().collect());
        mentions.map(|mentions| mentions.look_up(&statements, texts_of)).transpose()?;
        Ok(statements)
    }
}
