//! Places as GeoJSON Features.

use bumpalo::Bump;
use geo::{BoundingRect, Rect};
use rustc_hash::FxHashMap;

use super::content_state;
use super::label::{self, Label};
use super::place::{Geography, Place, place_iri};
use super::resource::{Class, Picture, split_fragment};
use crate::digest::Digest;
use crate::json::{self, Kind, Value};

/// A place as a GeoJSON Feature.
#[derive(Clone, Debug)]
pub(crate) struct Feature {
    pub name: Digest,
    /// In degrees, within ±180° of longitude.
    pub bounds: Rect,
    /// Its resource is described more fully in another document, whose Feature of the same name is the better one.
    pub is_second_hand: bool,
    /// One line.
    pub json: Vec<u8>,
}

/// What the Manifests in a document tell of its places, for links to viewers.
#[derive(Default)]
struct Contents<'a> {
    /// The position of each Canvas, by the ids of its Manifest and itself.
    canvas_indexes: FxHashMap<(&'a str, &'a str), usize>,
    has_manifest: bool,
}

impl<'a> Geography<'a> {
    pub fn features(&self, scope: &str, bump: &'a Bump) -> Vec<Feature> {
        let contents = if self.places.is_empty() { Contents::default() } else { self.contents() };
        let feature = |place| {
            let digest = self.digest(place, scope, bump);
            let geometry = place.located.shape.to_geojson();
            let mut out =
                format!(r#"{{"type":"Feature","id":"{}","geometry":{geometry},"properties":"#, place_iri(digest))
                    .into_bytes();
            json::write_compact(&self.properties(place, &contents, bump), &mut out);
            out.push(b'}');
            let bounds = place.located.shape.geometry.bounding_rect().unwrap_or(Rect::new((0.0, 0.0), (0.0, 0.0)));
            Feature { name: digest, bounds, is_second_hand: self.is_second_hand(place), json: out }
        };
        self.places.iter().map(feature).collect()
    }

    fn contents(&self) -> Contents<'a> {
        let mut contents = Contents::default();
        for manifest in self.resources.iter().filter(|resource| resource.class == Class::Manifest) {
            contents.has_manifest |= !manifest.is_reference;
            for (index, id) in manifest.canvases.iter().enumerate() {
                if let Some(id) = *id {
                    contents.canvas_indexes.entry((manifest.id.written, id)).or_insert(index);
                }
            }
        }
        contents
    }

    fn properties(&self, place: &Place<'a>, contents: &Contents<'a>, bump: &'a Bump) -> Value<'a> {
        let resource = &self[place.resource];
        let manifest = resource.manifest.map(|manifest| &self[manifest]);
        let iri = self.iri(resource.id, bump);
        let manifest_iri = manifest.and_then(|manifest| self.iri(manifest.id, bump));
        let manifest_labels = manifest.map_or(&[][..], |manifest| manifest.labels);
        let canvas = self.canvas_of(place);
        let canvas_iri = canvas.and_then(|canvas| self.iri(canvas.id, bump));
        let canvas_labels = canvas.map_or(&[][..], |canvas| canvas.labels);
        let labels = [place.located.labels, resource.labels, canvas_labels, manifest_labels]
            .into_iter()
            .find(|labels| !labels.is_empty());
        let date = [Some(resource), canvas, manifest].into_iter().find_map(|resource| resource?.date);
        let state = match (canvas.zip(canvas_iri), place.region) {
            (Some((canvas, iri)), Some(region)) => {
                content_state::of(canvas, Some(&format!("{iri}#{region}")), manifest_iri)
            }
            (Some((canvas, iri)), None) => content_state::of(canvas, Some(iri), manifest_iri),
            (None, _) => content_state::of(resource, iri, manifest_iri),
        };
        let opened = canvas.unwrap_or(resource);
        let opened = split_fragment(opened.start.unwrap_or(opened.id.written)).0;
        let index = manifest.and_then(|manifest| contents.canvas_indexes.get(&(manifest.id.written, opened)));
        let picture = resource.picture.or(manifest.and_then(|manifest| manifest.picture));
        let text = |text: Option<&'a str>| Value::new(text.map_or(Kind::Null, Kind::String));
        let owned = |made: Option<String>| text(made.map(|made| &*bump.alloc_str(&made)));
        let always = [
            ("source", text(Some(place.source.as_str()))),
            ("resource", text(iri)),
            ("type", text(resource.type_name)),
            ("label", text(labels.and_then(label::display))),
            ("resourceLabel", text(label::display(resource.labels))),
            ("manifest", text(manifest_iri)),
            ("manifestLabel", text(label::display(manifest_labels))),
            ("date", text(date)),
            ("thumbnail", owned(picture.map(Picture::url))),
            ("contentState", owned(state)),
        ];
        let translations = [
            ("labels", labels.unwrap_or_default()),
            ("resourceLabels", resource.labels),
            ("manifestLabels", manifest_labels),
        ]
        .into_iter()
        .filter(|(_, labels)| labels.len() > 1)
        .map(|(key, labels)| (key, language_map(labels)));
        let others = place.located.properties.as_deref().cloned().map(|properties| ("properties", properties));
        let (count, residual, scale) = place
            .map
            .map(|map| map.spelt(bump))
            .map_or((None, None, None), |(count, residual, scale)| (Some(count), residual, scale));
        let if_any = [
            ("canvas", canvas_iri.map(Kind::String)),
            ("canvasIndex", index.map(|index| Kind::Number(bump.alloc_str(&index.to_string())))),
            ("region", place.region.map(Kind::String)),
            ("annotation", place.annotation.and_then(|id| self.iri(id, bump)).map(Kind::String)),
            ("embedded", (place.annotation.is_some() && contents.has_manifest).then_some(Kind::Bool(true))),
            ("controlPoints", count.map(Kind::Number)),
            ("residual", residual.map(Kind::Number)),
            ("metresPerPixel", scale.map(Kind::Number)),
        ];
        let if_any = if_any.into_iter().filter_map(|(key, kind)| Some((key, Value::new(kind?))));
        Value::object(always.into_iter().chain(if_any).chain(translations).chain(others))
    }
}

fn language_map<'a>(labels: &[Label<'a>]) -> Value<'a> {
    let mut labels = labels.to_vec();
    labels.sort_by_key(|label| label.language);
    Value::object(labels.chunk_by(|a, b| a.language == b.language).map(|same| {
        (same[0].language.unwrap_or("none"), Value::array(same.iter().map(|label| Value::string(label.text))))
    }))
}
