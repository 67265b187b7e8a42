//! A row's cells or a Feature's properties, and the headings by which names and IRIs are found among them.
//!
//! Headings are compared as keys, which have no case, accents or punctuation. Each list of them here is separated by
//! spaces, and is in order of preference.

use geo::Geometry;
use placegraph_iiif::gazetteer::entry::join_names;
use placegraph_iiif::gazetteer::table::key;
use placegraph_jsonld::iri;

use super::OwnPlace;

/// The first of these headings that has a text gives the main name.
pub(super) const NAME: &str =
    "name placename toponym label preflabel title naam nom nombre nome 地名 名称 名前 place street parish";
const OTHER_NAMES: &str =
    "names alternatenames alternativenames altnames altname altlabel othernames aliases alias variants oldname";
const ID: &str = "uri iri id url";

/// The texts of one row or Feature.
#[derive(Default)]
pub(super) struct PlaceFields {
    fields: Vec<KeyedText>,
}

struct KeyedText {
    /// The key of the heading, or of the property's name.
    key: String,
    text: String,
}

impl PlaceFields {
    pub(super) fn add(&mut self, heading: &str, text: &str) {
        let key = if is_translated_name(heading) { "names".into() } else { key(heading) };
        self.fields.push(KeyedText { key, text: text.trim().to_owned() });
    }

    /// The texts under any of a list of headings, in the order of the list. None is empty.
    pub(super) fn under<'f>(&'f self, headings: &'f str) -> impl Iterator<Item = &'f str> {
        let under_one =
            |heading| self.fields.iter().filter(move |field| field.key == heading && !field.text.is_empty());
        headings.split(' ').flat_map(under_one).map(|field| field.text.as_str())
    }

    /// The place that these fields describe. None if it has no name or no geometry.
    pub(super) fn to_place(&self, geometry: Option<Geometry>) -> Option<OwnPlace> {
        let geometry = geometry?;
        let main_heading = NAME.split(' ').find(|heading| self.under(heading).next().is_some());
        let main_names = main_heading.into_iter().flat_map(|heading| self.under(heading));
        let other_names = self.under(OTHER_NAMES).flat_map(|names| names.split([';', '|', ',']));
        let names = join_names(main_names.chain(other_names), |_| true);
        if names.is_empty() {
            return None;
        }
        let iri = self.under(ID).find(|id| iri::is_valid(id) && (id.contains("://") || id.starts_with("urn:")));
        Some(OwnPlace { names, iri: iri.map(str::to_owned), geometry })
    }
}

/// Whether a heading is like `name:fr` or `name_fr`.
fn is_translated_name(heading: &str) -> bool {
    let heading = heading.to_lowercase();
    let Some(language) = heading.strip_prefix("name") else { return false };
    language.len() == ":fr".len() && language.starts_with([':', '_']) && language != "_id"
}
