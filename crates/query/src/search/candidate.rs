//! A place as searches hold it, with what they work out about it once.

use std::sync::{Arc, OnceLock};

use geo::Rect;
use placegraph_geometry::Prepared;
use placegraph_iiif::date::Days;
use placegraph_iiif::place::Place;

use super::extent;
use super::period::Date;

/// One document's statement of a place. Several documents may state the same place.
pub struct Candidate {
    /// The place, as this document states it.
    pub place: Place,
    /// The name of the document's graph.
    pub(super) graph: Arc<str>,
    /// The bounding box of the place, within ±180°.
    pub(super) bounds: Rect,
    // The rest is worked out by the first search that needs it.
    date: OnceLock<Option<Date>>,
    text: OnceLock<Box<str>>,
    outline: OnceLock<Box<PreparedOutline>>,
}

struct PreparedOutline {
    shape: Prepared,
    extent: Rect,
}

impl Candidate {
    /// The statement of `place` by the document whose graph has the name `graph`.
    pub fn new(place: Place, graph: Arc<str>) -> Arc<Self> {
        let bounds = place.bounds();
        Arc::new(Self { place, graph, bounds, date: OnceLock::new(), text: OnceLock::new(), outline: OnceLock::new() })
    }

    pub(super) fn date(&self) -> Option<&Date> {
        self.date.get_or_init(|| Date::of(&self.place)).as_ref()
    }

    /// The days that a search by date compares with its period. None if the place has no date.
    pub fn days(&self) -> Option<Days> {
        self.date().map(Date::days)
    }

    /// The IRI of the Manifest or Collection that the place belongs to.
    pub fn owner(&self) -> Option<&str> {
        self.place.manifest.iri.as_deref().or(self.place.resource.iri.as_deref())
    }

    /// See [`Self::text_of`].
    pub fn text(&self) -> &str {
        self.text.get_or_init(|| Self::text_of(&self.place).into())
    }

    /// A place's labels and other texts, without case or accents, one a line.
    pub fn text_of(place: &Place) -> String {
        let mut texts: Vec<_> = place.texts().collect();
        texts.dedup();
        placegraph_text::folding::fold(&texts.join("\n"))
    }

    pub(super) fn is_point(&self) -> bool {
        self.bounds.min() == self.bounds.max()
    }

    pub(super) fn shape(&self) -> &Prepared {
        &self.outline().shape
    }

    /// The place's bounds, but taken across the antimeridian where that is the shorter way.
    pub fn extent(&self) -> Rect {
        if self.bounds.width() <= 180.0 { self.bounds } else { self.outline().extent }
    }

    fn outline(&self) -> &PreparedOutline {
        self.outline.get_or_init(|| {
            let shape = Prepared::new(self.place.shape.geometry.clone());
            Box::new(PreparedOutline { extent: extent::of(&shape).unwrap_or(self.bounds), shape })
        })
    }
}
