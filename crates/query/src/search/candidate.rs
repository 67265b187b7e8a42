//! A place as searches hold it, with what they work out about it once.

use std::sync::{Arc, OnceLock};

use geo::Rect;
use placegraph_geometry::Prepared;
use placegraph_iiif::place::Place;

use super::extent;
use super::period::Date;

/// One document's statement of a place.
pub struct Candidate {
    pub place: Place,
    /// The name of the document's graph.
    pub(super) graph: Arc<str>,
    pub(super) bounds: Rect,
    date: OnceLock<Option<Date>>,
    text: OnceLock<Box<str>>,
    outline: OnceLock<Box<Outline>>,
}

struct Outline {
    shape: Prepared,
    extent: Rect,
}

impl Candidate {
    pub fn new(place: Place, graph: Arc<str>) -> Arc<Self> {
        let (date, text, outline) = Default::default();
        Arc::new(Self { bounds: place.bounds(), place, graph, date, text, outline })
    }

    pub(super) fn date(&self) -> Option<&Date> {
        self.date.get_or_init(|| Date::of(&self.place)).as_ref()
    }

    /// Its texts, folded, one a line.
    pub(super) fn text(&self) -> &str {
        self.text.get_or_init(|| {
            let mut texts: Vec<_> = self.place.texts().collect();
            texts.dedup();
            placegraph_text::folding::fold(&texts.join("\n")).into()
        })
    }

    pub(super) fn is_point(&self) -> bool {
        self.bounds.min() == self.bounds.max()
    }

    pub(super) fn shape(&self) -> &Prepared {
        &self.outline().shape
    }

    /// Its bounds, but taken across the antimeridian where that is the shorter way.
    pub(super) fn extent(&self) -> Rect {
        if self.bounds.width() <= 180.0 { self.bounds } else { self.outline().extent }
    }

    fn outline(&self) -> &Outline {
        self.outline.get_or_init(|| {
            let shape = Prepared::new(self.place.shape.geometry.clone());
            Box::new(Outline { extent: extent::of(&shape).unwrap_or(self.bounds), shape })
        })
    }
}
