//! What places repeat of a document, which a short one can make vast.

use placegraph_jsonld::limits::{Excess, Repetition};

use crate::geography::Geography;
use crate::label::Label;
use crate::resource::{Picture, Resource};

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
                let period = resource.period.as_ref().map_or(0, |period| period.text.len());
                length(resource.labels) + period + texts.into_iter().flatten().map(str::len).sum::<usize>()
            };
            let properties = place.located.properties.as_ref().map_or(0, |properties| properties.span.range().len());
            let ids = [place.annotation, place.located.feature].into_iter().flatten().map(|id| id.written.len());
            let paintings = place.georeference.iter().flat_map(|_| self.paintings_near(place));
            let images = paintings.flat_map(|it| [it.file, it.service]).flatten().map(|url| url.len() + 100).sum();
            let parts = around.map(said).chain(ids);
            for part in parts.chain([picture, images, properties, length(place.located.labels)]) {
                repetition.repeat(part, 1)?;
            }
        }
        Ok(())
    }
}
