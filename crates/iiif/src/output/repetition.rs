//! Limiting how much text the places of a document repeat.
//!
//! Each place carries its own copy of its Manifest's label and much else, so a short document with a long label and
//! many places could make a vast output.

use placegraph_jsonld::limits::{Excess, Repetition};

use crate::model::{Label, Picture, Placement, Resource, Resources};

/// What an image of a georeferenced map is taken to cost beside each of its URLs.
const BYTES_BESIDE_AN_IMAGE_URL: usize = 100;

/// Counts the bytes that each place takes from its Feature, resource, Canvas and Manifest, and fails at the limit.
pub(crate) fn weigh<'a>(resources: &Resources<'a>, placements: &[Placement<'a>]) -> Result<(), Excess> {
    let mut repetition = Repetition::for_places();
    for placement in placements {
        let feature = &placement.feature;
        let resource = &resources[placement.resource];
        let manifest = resources.manifest_of(resource);
        for around in [placement.canvas(resources), manifest].into_iter().flatten() {
            if !std::ptr::eq(around, resource) {
                repetition.repeat(description_bytes(around), 1)?;
            }
        }
        repetition.repeat(description_bytes(resource), 1)?;
        for id in [placement.annotation, feature.id].into_iter().flatten() {
            repetition.repeat(id.written.len(), 1)?;
        }
        let picture = match resource.picture.or(manifest.and_then(|manifest| manifest.picture)) {
            Some(Picture::Image(url) | Picture::Service(url)) => url.len(),
            None => 0,
        };
        let properties = feature.properties.as_ref().map_or(0, |properties| properties.span.range().len());
        for bytes in [picture, image_bytes(placement, resources), properties, label_bytes(feature.labels)] {
            repetition.repeat(bytes, 1)?;
        }
    }
    Ok(())
}

fn label_bytes(labels: &[Label<'_>]) -> usize {
    labels.iter().map(|label| label.text.len() + label.language.map_or(0, str::len)).sum()
}

fn description_bytes(resource: &Resource<'_>) -> usize {
    let texts = [Some(resource.id.written), resource.type_name, resource.date, resource.start];
    let period = resource.period.as_ref().map_or(0, |period| period.text.len());
    label_bytes(resource.labels) + period + texts.into_iter().flatten().map(str::len).sum::<usize>()
}

/// Only the place of a georeferenced map lists its images.
fn image_bytes<'a>(placement: &Placement<'a>, resources: &Resources<'a>) -> usize {
    if placement.georeference.is_none() {
        return 0;
    }
    let urls = placement.paintings(resources).iter().flat_map(|painting| [painting.file, painting.service]).flatten();
    urls.map(|url| url.len() + BYTES_BESIDE_AN_IMAGE_URL).sum()
}
