//! [`Places`], from which searches get their candidates, and [`MemoryPlaces`], which holds them without a store.

use std::io;
use std::sync::{Arc, OnceLock};

use geo::{Intersects, Rect};
use placegraph_iiif::place::{Place, PlaceId, best_statements};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};
use rustc_hash::FxHashMap;

use super::extent::{self, envelope};
use super::{Candidate, Description, Mentions};

/// Which places to get from [`Places`].
pub enum PlaceSelection<'a> {
    /// Every place.
    All,
    /// The places whose bounds meet one of these boxes.
    Meeting(&'a [Rect]),
    /// The place with this id.
    One(PlaceId),
}

/// The places of all documents. They may change between calls, but each call sees one state of them.
pub trait Places: Send + Sync {
    /// Every statement of the selected places, in no order. A statement may come twice, or from just outside a box.
    ///
    /// If `mentions` is given, the statements must be passed to [`Mentions::look_up`] with a way to read descriptions.
    /// Places that lack its [needed word](Mentions::needed_word) may then be left out.
    fn statements(
        &self,
        selection: &PlaceSelection<'_>,
        mentions: Option<&mut Mentions<'_>>,
    ) -> io::Result<Vec<Arc<Candidate>>>;

    /// The text of each [`Description`] of a resource.
    fn descriptions(&self, resource: &str) -> io::Result<Vec<String>>;

    /// The box around all the places, or None if there are no places.
    fn bounds(&self) -> io::Result<Option<Rect>> {
        Ok(self.statements(&PlaceSelection::All, None)?.iter().map(|statement| statement.bounds).reduce(extent::union))
    }

    /// Each selected place once, as [`Places::select_with`] gives it.
    fn select(&self, selection: PlaceSelection<'_>) -> io::Result<Vec<Arc<Candidate>>> {
        self.select_with(selection, None)
    }

    /// The place that has this IRI, if there is one.
    fn with_id(&self, iri: &str) -> io::Result<Option<Arc<Candidate>>> {
        let Some(id) = PlaceId::from_iri(iri) else { return Ok(None) };
        Ok(self.select(PlaceSelection::One(id))?.pop())
    }

    /// Each selected place once, as it is stated by the document that describes its resource. The name of the graph
    /// breaks a tie, so that the order of loading does not show.
    fn select_with(
        &self,
        selection: PlaceSelection<'_>,
        mentions: Option<&mut Mentions<'_>>,
    ) -> io::Result<Vec<Arc<Candidate>>> {
        let selection = match selection {
            PlaceSelection::Meeting(areas) if areas.iter().any(is_whole_world) => PlaceSelection::All,
            other => other,
        };
        let mut statements = self.statements(&selection, mentions)?;
        if let PlaceSelection::Meeting(areas) = selection {
            statements.retain(|statement| areas.iter().any(|area| area.intersects(&statement.bounds)));
        }
        Ok(best_statements(
            statements,
            |statement| statement.place.id,
            |statement| (statement.place.is_second_hand, statement.graph.clone()),
        ))
    }
}

fn is_whole_world(area: &Rect) -> bool {
    area.width() >= 360.0 && area.height() >= 180.0
}

/// The bounds of each statement, with its position in [`MemoryPlaces::statements`].
type BoundsIndex = RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>;

/// Places in memory. All of them must be added before the first search, which builds an index that is never updated.
#[derive(Default)]
pub struct MemoryPlaces {
    statements: Vec<Arc<Candidate>>,
    /// The text of each [`Description`], by its resource.
    descriptions: FxHashMap<String, Vec<String>>,
    /// Built by the first search in an area.
    by_bounds: OnceLock<BoundsIndex>,
    /// The statements in the order of their places' ids. Built by the first search for an id.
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

    fn meeting(&self, areas: &[Rect]) -> Vec<Arc<Candidate>> {
        let index = self.by_bounds.get_or_init(|| self.index_bounds());
        let leaves = areas.iter().flat_map(|area| index.locate_in_envelope_intersecting(envelope(*area)));
        leaves.map(|leaf| self.statements[leaf.data].clone()).collect()
    }

    fn index_bounds(&self) -> BoundsIndex {
        let numbered = self.statements.iter().enumerate();
        let leaves =
            numbered.map(|(position, statement)| GeomWithData::new(envelope(statement.bounds).into(), position));
        RTree::bulk_load(leaves.collect())
    }

    fn statements_of(&self, id: PlaceId) -> Vec<Arc<Candidate>> {
        let sorted = self.by_id.get_or_init(|| {
            let mut sorted = self.statements.clone();
            sorted.sort_by_cached_key(|statement| statement.place.id);
            sorted
        });
        let first = sorted.partition_point(|statement| statement.place.id < id);
        sorted[first..].iter().take_while(|statement| statement.place.id == id).cloned().collect()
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
            PlaceSelection::Meeting(areas) => self.meeting(areas),
            PlaceSelection::One(id) => self.statements_of(id),
        };
        if let Some(mentions) = mentions {
            mentions.look_up(&statements, |resource| {
                io::Result::Ok(self.descriptions.get(resource).into_iter().flatten().collect())
            })?;
        }
        Ok(statements)
    }

    fn descriptions(&self, resource: &str) -> io::Result<Vec<String>> {
        Ok(self.descriptions.get(resource).cloned().unwrap_or_default())
    }
}
