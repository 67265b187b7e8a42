//! The places that a title or a sentence names: "The Temple of Minerva at Assisi".
//!
//! Nothing in a title says that a word is a place, and most names of places are also those of people, ships or firms. So
//! a name counts only if it is a whole run of capitalised words, and if the words before it give a [`Cue`] that is strong
//! enough for a place of its size. `title-words.txt` has those words.

use super::candidates::NameCandidate;
use super::entry::Level;
use super::field::PlaceField;
use super::meanings::Meanings;
use super::record::{RecordName, Resolved};
use super::table::key;
use super::title_words::{Gap, TitleWord, words_of};
use super::words::{WordList, is_postal_code};
use super::{Gazetteers, unspaced_title};

/// No name of a place has more words.
const MAX_NAME_WORDS: usize = 4;
/// A title that is longer than this goes on to its authors, sources and imprint. Only the surest cue counts there.
const MAX_OPENING_WORDS: usize = 16;
/// A title that names more places than this is a list of contents.
const MAX_PLACES: usize = 6;
/// After "at" or "in", a village counts if it has so many people.
const LEAST_VILLAGE_POPULATION: u64 = 2_000;
/// After a comma, a village counts if its name has so many letters. A shorter word is a village's name by chance.
const LEAST_VILLAGE_LETTERS: usize = 5;
/// A town whose name is an ordinary word counts, between two commas, if it has so many people.
const LEAST_HOMONYM_POPULATION: u64 = 50_000;

/// Where a text stands, which says how closely it keeps to what the object shows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TitleKind {
    /// The object's label.
    Title,
    /// Its summary, which may as well tell where its maker lived. Only the surest cue counts there.
    Summary,
}

/// How strongly the words around a name say that it is a place, the weakest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Cue {
    /// It merely stands in the title: "Old Lisbon", "History of Sicily".
    Mention,
    /// It opens the title, before a word for something that a place has: "Flagstaff school reports".
    Opening,
    /// It stands by itself between two marks: "Theatre Royal, Bath, 1811".
    Alone,
    /// It follows "at", "in" or "near".
    Locative,
    /// It follows "city of", "map of" or the like.
    PlaceNoun,
}

impl Gazetteers {
    /// The places that a title names beyond reasonable doubt.
    pub fn resolve_title(&self, text: &str, kind: TitleKind) -> Resolved<'_> {
        let words = words_of(text);
        let mut names = Vec::new();
        let mut position = 0;
        while position < words.len() {
            let (length, meanings) = self.name_at(text, &words, position, kind);
            names.extend(meanings);
            position += length;
        }
        if kind == TitleKind::Title {
            names.extend(unspaced_title::read(self, text));
        }
        if names.len() > MAX_PLACES {
            return Resolved::default();
        }
        let as_name = |meanings| RecordName { value: 0, text: String::new(), field: PlaceField::Place, meanings };
        Resolved::of(&names.into_iter().map(as_name).collect::<Vec<_>>())
    }

    /// The place whose name starts at a word, if one does; and how many words to go on by.
    fn name_at(&self, text: &str, words: &[TitleWord], start: usize, kind: TitleKind) -> (usize, Option<Meanings<'_>>) {
        let Some(mut cue) = cue_before(words, start).filter(|_| words[start].is_capitalised) else { return (1, None) };
        let found = runs(text, &words[start..]).find_map(|(length, name)| {
            let candidates = self.named(name, &[]);
            (!candidates.is_empty()).then_some((length, name, candidates))
        });
        let Some((length, name, mut candidates)) = found else { return (1, None) };
        if words[start].is(WordList::Saint)
            && cue < Cue::Locative
            && words.get(start + length).is_none_or(|next| next.gap != Gap::Comma)
        {
            return (length, None);
        }
        // "The city of New York" is not the state.
        let is_town = |candidate: &NameCandidate<'_>| candidate.entry.level == Level::Town;
        let follows_town_noun = words[start.saturating_sub(2)..start].iter().any(|word| word.is(WordList::TownNoun));
        if cue == Cue::PlaceNoun && follows_town_noun && candidates.iter().any(is_town) {
            candidates.retain(|candidate| !candidate.entry.is_area());
        }
        let following = &words[start + length..];
        let is_heeded = |cue| cue == Cue::PlaceNoun || (kind == TitleKind::Title && start < MAX_OPENING_WORDS);

        if let Some((qualifier_length, qualifier)) = self.qualifier_in(text, following) {
            let is_person = WordList::Surname.has(name) && WordList::GivenName.has(qualifier);
            let is_sure = !is_person && is_heeded(cue);
            let qualified = self.read_name(&format!("{name}, {qualifier}"), &[], PlaceField::Place);
            if qualified.is_exact() {
                return (length + qualifier_length, is_sure.then_some(qualified));
            }
            // The name is not that of a place in its qualifier, unless the two only stand in a list.
            if !candidates[0].entry.is_area() {
                return (length, None);
            }
        }
        if following.first().is_some_and(continues_a_name) {
            return (length, None);
        }
        if cue == Cue::Mention && words[start].gap != Gap::Space {
            let Some(own_cue) = cue_without_words(start == 0, following) else { return (length, None) };
            cue = own_cue;
        }
        let meanings = Meanings::within(candidates, &[]);
        let is_sure = is_heeded(cue) && meanings.choose().is_some_and(|place| is_enough(cue, name, &place, start == 0));
        (length, is_sure.then_some(meanings))
    }

    /// The country, state or county that some words start with, and their number: the "Ga." of "Savannah, Ga."
    fn qualifier_in<'t>(&self, text: &'t str, words: &[TitleWord]) -> Option<(usize, &'t str)> {
        let first = words.first().filter(|first| first.is_capitalised && first.gap != Gap::Stop)?;
        runs(text, words).find(|&(length, name)| {
            // "In" and "Or" are words, but "IN" and "Or." are states.
            let has_dot = text[words[length - 1].span.end..].starts_with('.');
            let is_word = first.key.len() <= 3 && length == 1 && !has_dot && !is_postal_code(name);
            let is_area = |candidate: &NameCandidate<'_>| candidate.entry.is_area();
            !is_word && self.qualifiers_named(name, &[]).first().is_some_and(is_area)
        })
    }
}

/// Each start of `words` that could be one name, the longest first, with its number of words.
fn runs<'t>(text: &'t str, words: &[TitleWord]) -> impl Iterator<Item = (usize, &'t str)> {
    let unbroken = 1 + words[1..].iter().take(MAX_NAME_WORDS - 1).take_while(|word| word.gap == Gap::Space).count();
    let lengths = (1..=unbroken).rev().filter(|length| words[length - 1].is_capitalised);
    lengths.map(|length| (length, &text[words[0].span.start..words[length - 1].span.end]))
}

/// What the words before a name say of it. None if they show that it is no place, or only the end of a longer name.
fn cue_before(words: &[TitleWord], start: usize) -> Option<Cue> {
    // The words before it as far back as the last mark, the nearest first.
    let unbroken = (1..=start).rev().take_while(|&position| words[position].gap == Gap::Space);
    let mut before = unbroken.map(|position| (position - 1, &words[position - 1])).peekable();
    before.next_if(|(_, word)| word.is(WordList::Direction));
    before.next_if(|(_, word)| word.is(WordList::Article));
    let Some((_, previous)) = before.next() else { return Some(Cue::Mention) };
    if previous.is(WordList::PlaceNoun) {
        return Some(Cue::PlaceNoun);
    }
    let is_locative = previous.is(WordList::Locative);
    // A map from Austin shows Austin, but a letter from there does not.
    let is_map_from = previous.key == "from" && before.peek().is_some_and(|(_, noun)| noun.is(WordList::PlaceNoun));
    if !is_locative && !is_map_from && !previous.is(WordList::Genitive) {
        let is_other = previous.is_capitalised || previous.is(WordList::NotBeforePlace);
        return (!is_other).then_some(Cue::Mention);
    }
    match before.next() {
        Some((_, noun)) if noun.is(WordList::PlaceNoun) => Some(Cue::PlaceNoun),
        Some((_, verb)) if verb.is(WordList::NotBeforeLocative) => None,
        // A college in Bandung is there. But the German "zu" is also the "of" of a noble's name.
        Some((_, noun)) if noun.is(WordList::NotBeforePlace) && (!is_locative || previous.key == "zu") => None,
        // "West of the Mississippi" is not there.
        Some((_, noun)) if noun.is(WordList::Direction) && !is_locative => None,
        _ if is_locative => Some(Cue::Locative),
        // "Catherine of Siena" is a person. But the first word of a title always has a capital.
        Some((position, noun)) if noun.is_capitalised && !noun.is(WordList::Sight) => {
            (position == 0 && !noun.is(WordList::GivenName) && noun.is(WordList::Topic)).then_some(Cue::Mention)
        }
        _ => Some(Cue::Mention),
    }
}

/// The cue for a name that has no word before it, but only a mark or the start of the title.
fn cue_without_words(opens_title: bool, following: &[TitleWord]) -> Option<Cue> {
    let Some(next) = following.first().filter(|next| !next.is_number()) else { return Some(Cue::Alone) };
    match next.gap {
        // "Canterbury tales" and "Panama hat" are about no place.
        Gap::Space if !next.is_capitalised && !is_harmless(next) && !next.is(WordList::Civic) => None,
        Gap::Space if opens_title && !next.is(WordList::Joint) => Some(Cue::Opening),
        Gap::Space => Some(Cue::Mention),
        // This may be the author: "Plato, with a translation".
        Gap::Comma if opens_title => Some(Cue::Mention),
        _ => Some(Cue::Alone),
    }
}

/// Whether a word may follow the name of a place without making it another's.
fn is_harmless(next: &TitleWord) -> bool {
    use WordList::{Genitive, Joint, Locative, PlaceNoun, Sight, Topic};
    [PlaceNoun, Sight, Topic, Locative, Genitive, Joint].into_iter().any(|list| next.is(list))
}

/// Whether the word after a name makes it another's: "Florence Nightingale", "Hudson river", "London, Jack".
fn continues_a_name(next: &TitleWord) -> bool {
    match next.gap {
        Gap::Space if next.is(WordList::NotAfterPlace) => true,
        Gap::Space => next.is_capitalised && !is_harmless(next),
        Gap::Comma => next.is_capitalised && next.is(WordList::GivenName),
        Gap::Stop => false,
    }
}

/// Whether a cue is strong enough for this place, under this name.
fn is_enough(cue: Cue, name: &str, place: &NameCandidate<'_>, opens_title: bool) -> bool {
    let entry = &place.entry;
    let is_word = name.chars().count() < 3 || WordList::Common.has(name) || WordList::OrdinaryWord.has(name);
    let is_person = [WordList::PersonOrThing, WordList::GivenName, WordList::Surname].iter().any(|list| list.has(name));
    let is_town = entry.level == Level::Town && (place.is_main_name || entry.population >= LEAST_HOMONYM_POPULATION);
    let is_notable = place.is_well_known() || is_town;
    // Many a word is some town's name in some language: Sion is Jerusalem. Its usual names resemble its main one.
    let is_usual_name =
        place.is_main_name || entry.is_area() || name.contains(' ') || sound(name) == sound(entry.name());
    if cue < Cue::Locative && !is_usual_name {
        return false;
    }
    match cue {
        Cue::PlaceNoun => {
            let is_small = !is_notable && !entry.is_area();
            let is_doubtful = (is_word && entry.population < LEAST_HOMONYM_POPULATION) || (is_person && is_small);
            !is_doubtful && !is_too_vague(name)
        }
        Cue::Locative => {
            let is_village = place.is_main_name && entry.population >= LEAST_VILLAGE_POPULATION;
            !is_word && (place.is_well_known() || (!is_person && (is_town || is_village)))
        }
        Cue::Alone if is_word => {
            !opens_title && !is_person && !is_too_vague(name) && is_town && entry.population >= LEAST_HOMONYM_POPULATION
        }
        Cue::Alone if !opens_title && entry.level == Level::Village => {
            place.is_main_name && !is_person && name.chars().count() >= LEAST_VILLAGE_LETTERS
        }
        Cue::Alone | Cue::Opening => {
            !is_word && !is_person && (place.is_well_known() || (is_town && place.is_main_name))
        }
        Cue::Mention => !is_word && !is_person && place.is_well_known(),
    }
}

/// The first letter of a name, with those that languages exchange taken as one: Wien and Vienna, Köln and Cologne.
fn sound(name: &str) -> Option<char> {
    key(name).chars().next().map(|letter| match letter {
        'w' => 'v',
        'c' => 'k',
        other => other,
    })
}

/// A word that is likelier a part of the title than a place, however it stands: "Map of the Coast".
fn is_too_vague(name: &str) -> bool {
    [WordList::Direction, WordList::PlaceNoun, WordList::Sight, WordList::NotAfterPlace]
        .iter()
        .any(|list| list.has(name))
}
