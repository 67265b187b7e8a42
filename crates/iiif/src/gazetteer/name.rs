//! One name with its qualifiers: "Lisbon", "Athens (Ga.)", "São Paulo, Brazil".
//!
//! Throughout, `parents` are the places that the name is known to be inside. If there are none, it may be anywhere.

use super::Gazetteers;
use super::candidates::{NameCandidate, holder_of_unlisted, is_in_other_script};
use super::entry::Level;
use super::field::PlaceField;
use super::meanings::Meanings;
use super::table::key;
use super::words::{WordList, abbreviated, is_postal_code};

/// No real heading or name has more parts.
pub(super) const MAX_PARTS: usize = 12;

impl Gazetteers {
    /// What a name may mean, in whichever of the usual ways it is qualified.
    pub(super) fn read_name<'g>(
        &'g self,
        text: &str,
        parents: &[NameCandidate<'g>],
        field: PlaceField,
    ) -> Meanings<'g> {
        // Without its comma, "Mesa, AZ" could be the name of a village.
        let is_qualified =
            text.rsplit_once([',', '(']).is_some_and(|(_, last)| is_abbreviation(last.trim_matches([' ', ')'])));
        let whole = self.read_bare(text, parents, field);
        if whole.candidates.first().is_some_and(|best| !is_qualified || best.entry.level != Level::Village) {
            return whole;
        }
        if let Some((name, after_bracket)) = text.split_once(['(', '（']) {
            return self.read_bracketed(tidy(name), after_bracket, parents, field);
        }
        let mut parts: Vec<_> = text.split([',', '，', ':']).map(tidy).filter(|part| !part.is_empty()).collect();
        if parts.len() == 1
            && let Some((first_word, after_first)) = text.split_once(' ')
            && let Some((before_last, last_word)) = text.rsplit_once(' ')
        {
            if first_word.ends_with("ern") && WordList::Direction.has(first_word) {
                // "Northern Italy" is read as "Italy, Northern".
                parts = vec![after_first, first_word];
            } else if field != PlaceField::Subject && is_postal_code(last_word) {
                // "Austin TX"
                parts = vec![before_last, last_word];
            } else if is_class_number(first_word) {
                return self.read_bare(after_first, parents, field);
            }
        }
        match parts[..] {
            // Catalogues invert the names of features: "Erie, Lake".
            [name, kind] if PlaceField::named_by(kind) == Some(PlaceField::Feature) => {
                self.read_bare(&format!("{kind} {name}"), parents, field.known_as_place())
            }
            [name, direction] if WordList::Direction.has(direction) => {
                let mut whole = self.read_bare(name, parents, field);
                whole.candidates.retain(|candidate| candidate.entry.is_area());
                whole
            }
            [_, _, ..] if parts.len() <= MAX_PARTS => self.read_with_commas(parts, parents, field),
            _ if field == PlaceField::Subject => match before_subdivision(text) {
                Some(name) => self.read_bare(name, parents, field),
                None => Meanings::default(),
            },
            _ => self.read_address(text, parents, field),
        }
    }

    /// "Paris, Texas", or in a field of places also "Texas, Paris". `parts` are in the order of the text.
    fn read_with_commas<'g>(
        &'g self,
        mut parts: Vec<&str>,
        parents: &[NameCandidate<'g>],
        field: PlaceField,
    ) -> Meanings<'g> {
        parts.reverse();
        let narrow_first = self.read_qualified(&parts, parents, field);
        if field == PlaceField::Subject {
            // "Smith, Virginia" is a person, and so is a name whose qualifier is only a town.
            let may_be_person = narrow_first.is_broader || narrow_first.inside > Some(Level::District);
            return if may_be_person { Meanings::default() } else { narrow_first };
        }
        if narrow_first.is_exact() {
            return narrow_first;
        }
        parts.reverse();
        // An abbreviation only ever qualifies: "Nevada, Mo." is not Missouri.
        if parts.last().is_some_and(|last| is_abbreviation(last)) {
            return narrow_first;
        }
        let broad_first = self.read_qualified(&parts, parents, field);
        if broad_first.is_exact() { broad_first } else { narrow_first }
    }

    /// A name without qualifiers.
    fn read_bare<'g>(&'g self, name: &str, parents: &[NameCandidate<'g>], field: PlaceField) -> Meanings<'g> {
        let mut found = match field {
            PlaceField::Country | PlaceField::Division => self.qualifiers_named(name, parents),
            _ => self.named(name, parents),
        };
        if field == PlaceField::County && !found.iter().any(|candidate| field.fits(candidate.entry.level)) {
            found = self.named(&format!("{name} County"), parents);
        }
        keep_those_that_fit(&mut found, name, field);
        let mut meanings =
            Meanings { is_in_other_script: is_in_other_script(name), ..Meanings::within(found, parents) };
        if meanings.is_narrowly_qualified() {
            return meanings;
        }
        // Nearly every word is the name of some small place.
        let is_small = meanings.candidates.first().is_some_and(|best| !best.is_well_known());
        let is_ordinary_word = is_too_short(name)
            || WordList::Common.has(name)
            || (WordList::OrdinaryWord.has(name) && (field == PlaceField::Subject || (is_small && parents.is_empty())));
        match field {
            PlaceField::Place | PlaceField::Locality => {
                let is_users_own = meanings.candidates.iter().any(|candidate| candidate.entry.level == Level::Own);
                // Japanese spells every foreign town in katakana, so a short word in it fits one by chance.
                let is_transcribed =
                    is_small && parents.is_empty() && name.starts_with(|first| ('ァ'..='ヺ').contains(&first));
                meanings.is_doubtful =
                    (is_ordinary_word || (is_transcribed && name.chars().count() <= 3)) && !is_users_own;
            }
            PlaceField::Imprint => {
                let is_town = meanings.candidates.first().is_some_and(|best| best.entry.level <= Level::Town);
                let is_person = is_small && (WordList::Surname.has(name) || WordList::GivenName.has(name));
                meanings.is_doubtful = is_ordinary_word || is_person || !is_town;
            }
            PlaceField::Subject => {
                let is_well_known = meanings.candidates.first().is_some_and(NameCandidate::is_well_known);
                if is_ordinary_word || WordList::PersonOrThing.has(name) || !is_well_known {
                    meanings.candidates.clear();
                }
            }
            _ => {}
        }
        meanings
    }

    /// "Athens (Ga.)", "New York (State)", "Baja California (Mexico : Peninsula)"; but not "Georgia (Ship)".
    fn read_bracketed<'g>(
        &'g self,
        name: &str,
        after_bracket: &str,
        parents: &[NameCandidate<'g>],
        field: PlaceField,
    ) -> Meanings<'g> {
        let (in_brackets, after) = after_bracket.split_once([')', '）']).unwrap_or((after_bracket, ""));
        let (qualifiers, kind) = match in_brackets.split_once(':') {
            Some((qualifiers, kind)) => (qualifiers, Some(kind)),
            None if PlaceField::named_by(in_brackets).is_some() => ("", Some(in_brackets)),
            None => (in_brackets, None),
        };
        // A river may be in two states: "(N.Y. and N.J.)". Either will do to find it.
        let qualifiers = qualifiers.split_once(". and ").map_or(qualifiers, |(first, _)| first);
        // More qualifiers may follow the bracket: "Springfield (Ill.), United States".
        let further = after.strip_prefix(',').unwrap_or_default();
        let qualifiers = qualifiers.split(',').chain(further.split(',')).map(tidy);
        let qualifiers = qualifiers.filter(|part| part.contains(char::is_alphabetic));

        let (name, narrowed_field) = match kind.map(PlaceField::named_by) {
            Some(Some(stated_field)) => (name, stated_field),
            // A battlefield or a diocese is not the town of its name, so only the qualifiers can be looked up.
            Some(None) => ("", PlaceField::Place),
            None => (name, field.known_as_place()),
        };
        let mut parts: Vec<_> = [name].into_iter().chain(qualifiers).take(MAX_PARTS).collect();
        parts.reverse();
        match parts[..] {
            [name] if kind.is_some() => self.read_bare(name, parents, narrowed_field),
            [broadest, _, ..] if self.is_known_qualifier(broadest, field) => {
                self.read_qualified(&parts, parents, narrowed_field)
            }
            _ => Meanings::default(),
        }
    }

    /// Among subjects, only a country or a division counts as a qualifier.
    fn is_known_qualifier(&self, name: &str, field: PlaceField) -> bool {
        let found = self.qualifiers_named(name, &[]);
        found.iter().any(|candidate| candidate.entry.is_area() || field != PlaceField::Subject)
    }

    /// The last of `parts`, inside those before it, which run from broad to narrow.
    fn read_qualified<'g>(&'g self, parts: &[&str], parents: &[NameCandidate<'g>], field: PlaceField) -> Meanings<'g> {
        let Some((&name, qualifiers)) = parts.split_last() else { return Meanings::default() };
        let Qualifiers { narrowest, has_unclear_code } = self.read_qualifiers(qualifiers);
        let is_outside_parents =
            !parents.is_empty() && !narrowest.candidates.iter().any(|area| area.is_or_is_in_any(parents));
        if narrowest.is_empty() || is_outside_parents {
            return Meanings::default();
        }
        let inner = self.read_bare(name, &narrowest.candidates, field.known_as_place());
        if !inner.is_empty() {
            return inner;
        }
        // The Library of Congress adds these words to a name for its surroundings.
        if let Some(core) = [" Metropolitan Area", " Region", " Area"].iter().find_map(|words| name.strip_suffix(words))
        {
            return self.read_qualified(&[qualifiers, &[core]].concat(), parents, field);
        }
        // The Platte is in Nebraska, though its middle may not be.
        let mut features = self.named(name, &[]);
        features.retain(|feature| narrowest.candidates.iter().any(|area| area.entry.is_crossed_by(&feature.entry)));
        if !features.is_empty() {
            return Meanings::within(features, &narrowest.candidates);
        }

        // The name is not known there, so the qualifier stands in for it, unless that may be wrong.
        // Borders have moved since "Breslau, Germany", and today's Germany does not hold the town.
        let anywhere = self.named(name, &[]);
        let is_elsewhere = anywhere.first().is_some_and(NameCandidate::is_well_known)
            && !anywhere.iter().any(|candidate| candidate.is_or_is_in_any(&narrowest.candidates));
        let is_ordinary_word = narrowest.inside.is_none() && qualifiers.iter().any(|part| WordList::Common.has(part));
        Meanings { is_broader: true, is_doubtful: is_elsewhere || is_ordinary_word || has_unclear_code, ..narrowest }
    }

    /// Looks up each qualifier inside the one before. One that is unknown is passed over.
    fn read_qualifiers(&self, broad_to_narrow: &[&str]) -> Qualifiers<'_> {
        let mut narrowest = Meanings::default();
        let mut has_unclear_code = false;
        for (position, part) in broad_to_narrow.iter().copied().map(without_zip_code).enumerate() {
            let mut found = self.qualifiers_named(part, &narrowest.candidates);
            if narrowest.is_empty() {
                if is_postal_code(part) && part != "US" && part != "UK" {
                    found.extend(holder_of_unlisted(part));
                    has_unclear_code = found.len() > 1 || found.iter().any(|area| area.entry.level == Level::Country);
                }
                // The unknown parts before this one may be a postcode or "East Asia". That does not unsettle a country
                // or a state, but a town could be any of its name.
                if position > 0 {
                    found.retain(|candidate| candidate.entry.level <= Level::Division);
                }
                if found.first().is_some_and(|candidate| candidate.entry.is_area()) {
                    found.retain(|candidate| candidate.entry.is_area());
                }
            }
            if !found.is_empty() {
                narrowest = Meanings::within(found, &narrowest.candidates);
            }
        }
        Qualifiers { narrowest, has_unclear_code }
    }
}

/// What the qualifiers of a name come to.
struct Qualifiers<'g> {
    /// The meanings of the narrowest qualifier that is known.
    narrowest: Meanings<'g>,
    /// The broadest is two capitals that may stand for a country, or for several places: "CA", "IN".
    has_unclear_code: bool,
}

/// Keeps the candidates of the level that the field calls for, or if there are none, those that may pass for it.
fn keep_those_that_fit(found: &mut Vec<NameCandidate<'_>>, name: &str, field: PlaceField) {
    if found.iter().any(|candidate| field.fits(candidate.entry.level)) {
        return found.retain(|candidate| field.fits(candidate.entry.level));
    }
    match field {
        PlaceField::County | PlaceField::Locality => found.clear(),
        // A city state is given as a town.
        PlaceField::Town => {
            found.retain(|candidate| candidate.is_main_name && candidate.entry.level <= Level::Division)
        }
        // An island may be a country or a province.
        PlaceField::Feature => found.retain(|candidate| candidate.entry.is_area()),
        // Wales and Bavaria are given as countries, and Japan as a region.
        _ => found.retain(|candidate| candidate.entry.is_area() && (candidate.is_main_name || name.is_ascii())),
    }
}

/// Whether a part of a name is the short form of a state or a country: "OR", "Mo.", "Calif."
pub(super) fn is_abbreviation(part: &str) -> bool {
    let key = key(part);
    (key.len() == 2 && key.is_ascii()) || (part.ends_with('.') && abbreviated(&key).is_some())
}

/// Such as MARC's code for the country of publication, or one character of a longer Japanese name.
fn is_too_short(name: &str) -> bool {
    name.chars().count() < 2 || (name.len() < 4 && name.bytes().all(|byte| byte.is_ascii_lowercase()))
}

/// The number of a classification, as in "4.210 Nederland".
fn is_class_number(word: &str) -> bool {
    word.contains('.') && word.parse::<f32>().is_ok_and(|number| number.fract() > 0.0)
}

/// "IL" for "IL 60601".
fn without_zip_code(part: &str) -> &str {
    match part.split_once(' ') {
        Some((state, number)) if number.parse::<u32>().is_ok() => state,
        _ => part,
    }
}

/// "Italy" for "Italy Maps": what precedes the first subdivision, in a heading that has lost its separators.
fn before_subdivision(text: &str) -> Option<&str> {
    text.match_indices([' ', '-']).find_map(|(gap, _)| {
        let next_word = text[gap + 1..].split([' ', ',', '-']).next()?;
        let is_subdivision = next_word.starts_with(char::is_uppercase) && WordList::Subdivision.has(next_word);
        is_subdivision.then_some(&text[..gap])
    })
}

/// A part of a name, without the spaces, quotation marks and stray punctuation around it.
pub(super) fn tidy(text: &str) -> &str {
    text.trim_matches(|letter: char| letter.is_whitespace() || "\"“”「」:-".contains(letter))
}
