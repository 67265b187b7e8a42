//! What places repeat of a document, which a short one can make vast.

use geo::CoordsIter;

use super::label::Label;
use super::place::{Geography, Located};
use super::resource::{Picture, Resource};
use crate::json::Span;
use crate::limits::{Excess, MAX_COPIED_PLACES, MAX_COPIED_VERTICES, Repetition};

/// The places that a document gives without spelling them out.
#[derive(Default)]
pub(crate) struct Copies {
    places: usize,
    vertices: usize,
    /// Where the limit was passed.
    pub overflow: Option<Span>,
}

impl Copies {
    /// Copies of `features`, or none once there have been too many.
    pub(super) fn of<'a>(&mut self, features: &[Located<'a>], span: Span) -> Vec<Located<'a>> {
        if self.overflow.is_none() {
            self.places += features.len();
            self.vertices += features.iter().map(|located| located.shape.geometry.coords_count()).sum::<usize>();
            self.overflow = (self.places > MAX_COPIED_PLACES || self.vertices > MAX_COPIED_VERTICES).then_some(span);
        }
        if self.overflow.is_none() { features.to_vec() } else { Vec::new() }
    }
}

fn length(labels: &[Label<'_>]) -> usize {
    labels.iter().map(|label| label.text.len() + label.language.map_or(0, str::len)).sum()
}

impl Geography<'_> {
    /// Counts what each place takes from its Feature, resource, Canvas and Manifest.
    pub fn weigh(&self) -> Result<(), Excess> {
        let mut repetition = Repetition::for_places();
        for place in &self.places {
            let resource = &self[place.resource];
            let manifest = resource.manifest.map(|manifest| &self[manifest]);
            let around = [self.canvas_of(place), manifest].into_iter().flatten();
            let around = around.filter(|&other| !std::ptr::eq(other, resource)).chain([resource]);
            let picture = match resource.picture.or(manifest.and_then(|manifest| manifest.picture)) {
                Some(Picture::Image(url) | Picture::Service(url)) => url.len(),
                None => 0,
            };
            let said = |resource: &Resource<'_>| {
                let texts = [Some(resource.id.written), resource.type_name, resource.date, resource.start];
                length(resource.labels) + texts.into_iter().flatten().map(str::len).sum::<usize>()
            };
            let properties = place.located.properties.as_ref().map_or(0, |properties| properties.span.range().len());
            let ids = [place.annotation, place.located.feature].into_iter().flatten().map(|id| id.written.len());
            let parts = around.map(said).chain(ids);
            for part in parts.chain([picture, properties, length(place.located.labels)]) {
                repetition.repeat(part, 1)?;
            }
        }
        Ok(())
    }
}
