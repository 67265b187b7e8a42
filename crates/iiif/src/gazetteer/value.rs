//! The value of one field, as a list of items: URIs, headings, or names with commas between them.

use super::Gazetteers;
use super::candidates::NameCandidate;
use super::entry::Level;
use super::field::PlaceField;
use super::meanings::Meanings;
use super::name::is_abbreviation;

/// A longer item is prose.
const MAX_ITEM_BYTES: usize = 400;
/// How many names of a list with commas are read. This bounds the time that a record takes.
const MAX_LISTED: usize = 20;

const ITEM_SEPARATORS: &str = ";；|\n／、";
const QUESTION_MARKS: [char; 2] = ['?', '？'];

impl Gazetteers {
    /// The items of a value: "Lisbon; Porto" and "Lisbon/Porto" have two each. A value with a URI is one item.
    pub(super) fn split_value<'t>(&self, text: &'t str) -> impl Iterator<Item = &'t str> {
        let separators = if text.contains("://") { "" } else { ITEM_SEPARATORS };
        let items = text.split(move |letter| separators.contains(letter)).flat_map(move |item| {
            let is_list = self.has_slashes_between_names(item);
            item.split(move |letter| is_list && letter == '/').map(str::trim)
        });
        items.filter(|item| (1..=MAX_ITEM_BYTES).contains(&item.len()))
    }

    /// "Frankfurt/Oder" is one name, and so is "Deutschland (Land/Flagge)".
    fn has_slashes_between_names(&self, item: &str) -> bool {
        let Some((before_slash, _)) = item.split_once('/') else { return false };
        let is_in_brackets = before_slash.contains('(') && !before_slash.contains(')');
        !is_in_brackets && !item.contains("://") && self.named(item, &[]).is_empty()
    }

    /// The meanings of each place that one item names.
    pub(super) fn read_item(&self, text: &str, field: PlaceField) -> Vec<Meanings<'_>> {
        if text.contains("://") || text.starts_with("urn:") {
            let Some(candidate) = self.identified_by(text) else { return Vec::new() };
            // A URI leaves no more doubt than a name inside a state does.
            return vec![Meanings {
                candidates: vec![candidate],
                inside: Some(Level::Division),
                ..Meanings::default()
            }];
        }
        let plain = text.replace(['[', ']', '?', '？'], "").replace("()", "");
        let mut places = self.read_heading(&plain, field);
        if field == PlaceField::Subject {
            if places.is_empty() {
                places = self.read_keywords(&plain);
            }
        } else if places.iter().all(|place| place.is_broader)
            && let Some(listed) = self.read_list(&plain, field)
        {
            places = listed;
        }
        if text.contains(QUESTION_MARKS) {
            places.iter_mut().for_each(|place| place.is_doubtful = true);
        }
        places
    }

    /// "Delft, Leiden, Gouda": names that are all certain, and all of one level.
    fn read_list(&self, text: &str, field: PlaceField) -> Option<Vec<Meanings<'_>>> {
        let names = text.split(',').flat_map(|part| part.split(" and ")).filter(|name| !name.trim().is_empty());
        if names.clone().any(|name| is_abbreviation(name.trim())) {
            return None;
        }
        let listed: Vec<_> =
            names.take(MAX_LISTED).map(|name| self.read_heading(name, field).pop()).collect::<Option<_>>()?;
        let level = listed.first()?.choose()?.entry.level;
        // Two towns may be one town and its qualifier, or a person: "Washington, George".
        let is_long_enough =
            listed.len() > 2 || (listed.len() == 2 && (level < Level::Town || field == PlaceField::Town));
        let is_of_one_level =
            listed.iter().all(|place| place.choose().is_some_and(|chosen| chosen.entry.level == level));
        (is_long_enough && is_of_one_level).then_some(listed)
    }

    /// The places among subjects that have commas between them.
    fn read_keywords(&self, text: &str) -> Vec<Meanings<'_>> {
        if text.contains(|sign: char| sign.is_numeric() || sign == '(') {
            return Vec::new();
        }
        // The first two keywords may be a person, as in "London, Jack, author".
        let cannot_be_person = text.starts_with(char::is_lowercase) && text.matches(',').count() > 1;
        let keywords = text.split(',').take(MAX_LISTED).skip(if cannot_be_person { 0 } else { 2 });
        keywords.flat_map(|keyword| self.read_heading(keyword, PlaceField::Subject)).collect()
    }

    /// The entry that a URI names: one of GeoNames', or one that the user's own gazetteer gives this id.
    fn identified_by(&self, uri: &str) -> Option<NameCandidate<'_>> {
        let uri = uri.trim_matches(|letter| "<>()[],.;|\"".contains(letter));
        let mut parts = uri.split("://").nth(1).unwrap_or_default().split(['/', '#', '?']);
        let is_geonames = parts.next().is_some_and(|host| host == "geonames.org" || host.ends_with(".geonames.org"));
        let geonames_number = parts.next().filter(|_| is_geonames);
        self.tables().find_map(|searched| {
            let entry = searched.table.with_id(uri).or_else(|| searched.table.with_id(geonames_number?))?;
            Some(NameCandidate { entry, is_main_name: true, is_given: searched.is_given })
        })
    }
}
