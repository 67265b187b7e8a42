//! One name as catalogues write it: "Athens (Ga.)", "São Paulo, Brazil", "Roads--Italy--Maps", "神奈川県横浜市中区".

use super::Gazetteers;
use super::candidates::{Candidate, holder_of_unlisted};
use super::entry::Level;
use super::table::key;
use super::words::{List, is_postal_code};

/// No real heading has more.
const MAX_PARTS: usize = 12;

/// What a field's label says of the names in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PlaceField {
    /// They may be places, or anything else.
    Subject,
    Place,
    Country,
    /// A state, province or region.
    Division,
    County,
    Town,
    /// A street or quarter.
    Locality,
}

/// What a name may mean.
#[derive(Default)]
pub(super) struct Meanings<'g> {
    pub candidates: Vec<Candidate<'g>>,
    /// The level of the qualifier that they were found inside.
    pub inside: Option<Level>,
    /// The candidates are only what qualifies a narrower name, which is not known.
    pub is_broader: bool,
    /// It would be a guess to choose even an only candidate.
    pub is_doubtful: bool,
}

impl<'g> Meanings<'g> {
    fn of(candidates: Vec<Candidate<'g>>, parents: &[Candidate<'g>]) -> Self {
        Self { candidates, inside: parents.iter().map(|it| it.entry.level).min(), ..Self::default() }
    }

    fn is_empty(&self) -> bool {
        self.candidates.is_empty()
    }
}

impl Gazetteers {
    /// Each place that a heading names: more than one in "France--Relations--Japan".
    pub(super) fn heading(&self, text: &str, field: PlaceField) -> Vec<Meanings<'_>> {
        // German catalogues qualify in angle brackets: "Frankfurt <Oder>".
        let text = if text.contains('<') { text.replace('<', "(").replace('>', ")") } else { text.to_owned() };
        let text = text.replace(" - ", "--").replace(['>', '＞', '—', '–', '→', '»'], "--").replace(" -- ", "--");
        let mut places: Vec<Meanings<'_>> = Vec::new();
        let mut follows_place = false;
        for (at, part) in text.split("--").map(tidy).filter(|part| !part.is_empty()).take(MAX_PARTS).enumerate() {
            let is_topic = field == PlaceField::Subject && (List::Common.has(part) || List::Subdivision.has(part));
            if let Some(last) =
                places.last_mut().filter(|_| !is_topic && (follows_place || field != PlaceField::Subject))
            {
                let inner = self.name(part, &last.candidates, PlaceField::Place);
                if !inner.is_empty() {
                    *last = inner;
                    continue;
                }
            }
            let mut alone = self.name(part, &[], if at > 0 { PlaceField::Subject } else { field });
            let is_area = alone.candidates.first().is_some_and(|it| it.entry.is_area());
            if at > 0 && is_area && field == PlaceField::Subject {
                // A heading is divided by country or state first, as in "Roads--Utrecht".
                alone.candidates.retain(|it| it.entry.is_area());
            }
            let was_place = std::mem::replace(&mut follows_place, !alone.is_empty());
            match places.last_mut() {
                Some(last) if alone.is_empty() => last.is_broader |= field != PlaceField::Subject,
                // From narrow to broad.
                Some(last) if last.candidates.iter().any(|it| it.is_in_any(&alone.candidates)) => {
                    last.candidates.retain(|it| it.is_in_any(&alone.candidates));
                    *last = Meanings::of(std::mem::take(&mut last.candidates), &alone.candidates);
                }
                // The two disagree, as in "Germany--Breslau", or "Paris--Kentucky" if that Paris is not known.
                Some(last) if was_place && !(is_area && last.candidates[0].entry.is_area()) => last.is_doubtful = true,
                _ => places.extend(follows_place.then_some(alone)),
            }
        }
        places
    }

    /// A name with its qualifiers, inside one of `parents` if there are any.
    fn name<'g>(&'g self, text: &str, parents: &[Candidate<'g>], field: PlaceField) -> Meanings<'g> {
        let whole = self.bare(text, parents, field);
        if !whole.is_empty() {
            return whole;
        }
        if let Some((name, rest)) = text.split_once(['(', '（']) {
            return self.with_brackets(tidy(name), rest, parents, field);
        }
        let mut parts: Vec<_> = text.split([',', '，', ':']).map(tidy).filter(|part| !part.is_empty()).collect();
        match text.split_once(' ').zip(text.rsplit_once(' ')).filter(|_| parts.len() == 1) {
            Some(((first, name), _)) if first.ends_with("ern") && List::Direction.has(first) => {
                parts = vec![name, first]
            }
            Some((_, (name, last))) if field != PlaceField::Subject && is_postal_code(last) => parts = vec![name, last],
            // A number of a classification, as in "4.210 Nederland".
            Some(((first, name), _))
                if first.contains('.') && first.parse::<f32>().is_ok_and(|it| it.fract() > 0.0) =>
            {
                return self.bare(name, parents, field);
            }
            _ => {}
        }
        match parts[..] {
            [name, part] if List::Direction.has(part) => {
                let mut whole = self.bare(name, parents, field);
                whole.candidates.retain(|it| it.entry.is_area());
                whole
            }
            [_, _, ..] if parts.len() <= MAX_PARTS => {
                parts.reverse();
                let usual = self.descend(&parts, parents, field);
                if field == PlaceField::Subject {
                    // "Smith, Virginia" is a person.
                    return if usual.is_broader || usual.inside > Some(Level::District) {
                        Meanings::default()
                    } else {
                        usual
                    };
                } else if !usual.is_empty() && !usual.is_broader {
                    return usual;
                }
                parts.reverse();
                let broad_first = self.descend(&parts, parents, field);
                if !broad_first.is_empty() && !broad_first.is_broader { broad_first } else { usual }
            }
            _ if field == PlaceField::Subject => {
                let is_subdivision = |word: &str| word.starts_with(char::is_uppercase) && List::Subdivision.has(word);
                let mut gaps = text.match_indices([' ', '-']).map(|(at, _)| at);
                let end = gaps.find(|at| text[at + 1..].split([' ', ',', '-']).next().is_some_and(is_subdivision));
                end.map(|end| self.bare(&text[..end], parents, field)).unwrap_or_default()
            }
            _ => self.address(text, parents, field),
        }
    }

    fn bare<'g>(&'g self, name: &str, parents: &[Candidate<'g>], field: PlaceField) -> Meanings<'g> {
        let mut found = match field {
            PlaceField::Country | PlaceField::Division => self.qualifying(name, parents),
            _ => self.named(name, parents),
        };
        let fits = |it: &Candidate<'_>| match (field, it.entry.level) {
            (_, Level::Own) | (PlaceField::Subject | PlaceField::Place, _) => true,
            (PlaceField::Country, level) => level == Level::Country,
            (PlaceField::Division, level) => matches!(level, Level::Division | Level::District),
            (PlaceField::County, level) => level == Level::District,
            (PlaceField::Town | PlaceField::Locality, level) => level > Level::District,
        };
        if found.iter().any(fits) {
            found.retain(fits);
        } else if matches!(field, PlaceField::County | PlaceField::Locality) {
            found.clear();
        } else if field == PlaceField::Town {
            // A city state.
            found.retain(|it| it.is_main_name && it.entry.level <= Level::Division);
        } else {
            // Wales and Bavaria are given as countries, and Japan as a region.
            found.retain(|it| it.entry.is_area() && (it.is_main_name || name.is_ascii()));
        }
        let mut meanings = Meanings::of(found, parents);
        let is_own = meanings.candidates.iter().any(|it| it.entry.level == Level::Own);
        if meanings.inside.is_none_or(|level| level < Level::Division) {
            // Such as MARC's code for the country of publication, or one character of a longer Japanese name.
            let is_short =
                name.chars().count() < 2 || (name.len() < 4 && name.bytes().all(|it| it.is_ascii_lowercase()));
            let is_word = is_short || List::Common.has(name);
            meanings.is_doubtful = is_word && matches!(field, PlaceField::Place | PlaceField::Locality) && !is_own;
            let is_well_known = meanings.candidates.first().is_some_and(Candidate::is_well_known);
            if field == PlaceField::Subject && (is_word || List::PersonOrThing.has(name) || !is_well_known) {
                meanings.candidates.clear();
            }
        }
        meanings
    }

    /// "Athens (Ga.)", "New York (State)", "Baja California (Mexico : Peninsula)"; but not "Georgia (Ship)".
    fn with_brackets<'g>(
        &'g self,
        name: &str,
        rest: &str,
        parents: &[Candidate<'g>],
        field: PlaceField,
    ) -> Meanings<'g> {
        let (qualifier, after) = rest.split_once([')', '）']).unwrap_or((rest, ""));
        let (qualifier, kind) = match qualifier.split_once(':') {
            Some((qualifier, kind)) => (qualifier, Some(kind)),
            None if field_of_kind(qualifier).is_some() => ("", Some(qualifier)),
            None => (qualifier, None),
        };
        let after = after.strip_prefix(',').unwrap_or_default();
        let broader = qualifier.split(',').chain(after.split(',')).map(tidy);
        let broader = broader.filter(|part| part.contains(char::is_alphabetic));
        let mut parts: Vec<_> = [name].into_iter().chain(broader).take(MAX_PARTS).collect();
        parts.reverse();
        let narrowed = match kind.map(field_of_kind) {
            Some(Some(field)) => field,
            // A peninsula or a county is not the town of its name.
            Some(None) => {
                parts.pop();
                parts.push("");
                PlaceField::Place
            }
            None if field == PlaceField::Subject => PlaceField::Place,
            None => field,
        };
        match parts[..] {
            [name] if kind.is_some() => self.bare(name, parents, narrowed),
            [broadest, _, ..] => {
                let is_place = |it: &Candidate<'_>| it.entry.is_area() || field != PlaceField::Subject;
                let is_known = self.qualifying(broadest, &[]).iter().any(is_place);
                if is_known { self.descend(&parts, parents, narrowed) } else { Meanings::default() }
            }
            _ => Meanings::default(),
        }
    }

    /// Each of `parts` inside the one before. Those in between may be unknown, as counties are.
    fn descend<'g>(&'g self, parts: &[&str], parents: &[Candidate<'g>], field: PlaceField) -> Meanings<'g> {
        let Some((&name, qualifiers)) = parts.split_last() else { return Meanings::default() };
        let (mut broader, mut is_unclear_code) = (Meanings::default(), false);
        for (at, &part) in qualifiers.iter().enumerate() {
            // Without the postcode of "IL 60601".
            let part = part.split_once(' ').filter(|it| it.1.parse::<u32>().is_ok()).map_or(part, |it| it.0);
            let mut found = self.qualifying(part, &broader.candidates);
            if broader.is_empty() {
                if is_postal_code(part) && part != "US" && part != "UK" {
                    found.extend(holder_of_unlisted(part));
                    is_unclear_code = found.len() > 1 || found.iter().any(|it| it.entry.level == Level::Country);
                }
                // What is broader than all that is known may be a postcode or "East Asia", but not Ohio's Paris.
                found.retain(|it| at == 0 || it.entry.level <= Level::Division);
                if found.first().is_some_and(|it| it.entry.is_area()) {
                    found.retain(|it| it.entry.is_area());
                }
            }
            if !found.is_empty() {
                broader = Meanings::of(found, &broader.candidates);
            }
        }
        let is_outside =
            |it: &Candidate<'_>| !it.is_in_any(parents) && parents.iter().all(|p| p.entry.id != it.entry.id);
        if broader.is_empty() || (!parents.is_empty() && broader.candidates.iter().all(is_outside)) {
            return Meanings::default();
        }
        let inner =
            self.bare(name, &broader.candidates, if field == PlaceField::Subject { PlaceField::Place } else { field });
        if !inner.is_empty() {
            return inner;
        }
        // Borders have moved since "Breslau, Germany", and today's Germany does not hold it.
        let elsewhere = self.named(name, &[]);
        let is_same = |it: &Candidate<'_>| {
            broader.candidates.iter().any(|other| other.entry.id == it.entry.id) || it.is_in_any(&broader.candidates)
        };
        let is_doubtful = elsewhere.first().is_some_and(Candidate::is_well_known) && !elsewhere.iter().any(is_same);
        let is_word = broader.inside.is_none() && qualifiers.iter().any(|part| List::Common.has(part));
        Meanings { is_broader: true, is_doubtful: is_doubtful || is_word || is_unclear_code, ..broader }
    }

    /// A Japanese or Chinese address, which runs from broad to narrow without spaces.
    fn address<'g>(&'g self, text: &str, parents: &[Candidate<'g>], field: PlaceField) -> Meanings<'g> {
        const ENDINGS: [char; 11] = ['都', '道', '府', '県', '省', '市', '区', '郡', '町', '村', '国'];
        let text = text.trim_start_matches(|it: char| it == '〒' || it == '-' || it.is_numeric() || it.is_whitespace());
        let (mut rest, mut found) = (text.strip_prefix("日本").unwrap_or(text).trim_start(), Meanings::default());
        for _ in 0..MAX_PARTS {
            let within = if found.is_empty() { parents } else { &found.candidates };
            // An ending may also be inside a name, as in 四日市市, so the longest that is known is taken.
            let ends = rest.char_indices().take(8).skip(1).filter(|(_, it)| ENDINGS.contains(it));
            let ends: Vec<_> = ends.map(|(at, ending)| (at, at + ending.len_utf8())).collect();
            let known = ends.iter().rev().find_map(|&(stem, end)| {
                let mut inner = self.named(&rest[..end], within);
                if inner.is_empty() && (!within.is_empty() || rest[stem..].starts_with('市')) {
                    inner = self.named(&rest[..stem], within);
                    inner.retain(|it| !it.entry.is_area() && !rest[stem..].starts_with('郡'));
                }
                if rest[stem..].starts_with(['都', '道', '府', '県', '省']) && end < rest.len() {
                    inner.retain(|it| it.entry.is_area());
                }
                // Wards and villages of one name are all over the country.
                let needs_parent = rest[stem..].starts_with(['区', '郡', '町', '村']) && within.is_empty();
                (!inner.is_empty() && !needs_parent).then(|| (Meanings::of(inner, within), end))
            });
            match (known, ends.first()) {
                (Some((inner, end)), _) => (found, rest) = (inner, rest[end..].trim_start()),
                (None, Some(&(stem, end))) if !found.is_empty() && rest[stem..].starts_with('郡') => {
                    rest = &rest[end..]
                }
                _ => break,
            }
        }
        found.is_broader = !rest.is_empty() && found.candidates.iter().any(|it| it.entry.is_area());
        if field == PlaceField::Country && !rest.is_empty() { Meanings::default() } else { found }
    }
}

/// For the word in "New York (State)".
fn field_of_kind(word: &str) -> Option<PlaceField> {
    Some(match key(word).as_str() {
        "country" | "nation" | "republic" | "federation" | "pays" => PlaceField::Country,
        "state" | "province" | "prefecture" | "canton" | "department" | "territory" | "land" | "staat" | "provinz"
        | "provincie" | "provincia" | "estado" => PlaceField::Division,
        "city" | "town" | "village" | "inhabitedplace" | "stadt" | "stad" | "ville" | "ciudad" | "citta" => {
            PlaceField::Town
        }
        "continent" | "depicted" => PlaceField::Place,
        _ => return None,
    })
}

fn tidy(text: &str) -> &str {
    text.trim_matches(|letter: char| letter.is_whitespace() || "\"“”「」:-".contains(letter))
}
