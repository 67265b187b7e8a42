//! A Japanese or Chinese address, which runs from broad to narrow without spaces: "神奈川県横浜市中区".
//!
//! Each part ends in a character that says what it is: 県 a prefecture, 市 a city, 区 a ward, and so on.

use super::Gazetteers;
use super::candidates::NameCandidate;
use super::field::PlaceField;
use super::meanings::Meanings;
use super::name::MAX_PARTS;

const ENDINGS: [char; 11] = ['都', '道', '府', '県', '省', '市', '区', '郡', '町', '村', '国'];
/// Those of prefectures and provinces.
const DIVISION_ENDINGS: [char; 5] = ['都', '道', '府', '県', '省'];
/// Those of wards, counties and villages, of which there are namesakes all over the country.
const LOCAL_ENDINGS: [char; 4] = ['区', '郡', '町', '村'];
const CITY: char = '市';
const COUNTY: char = '郡';

/// With its ending, no part is longer.
const MAX_PART_CHARACTERS: usize = 8;

/// One way to cut the first part from an address.
struct Cut<'t> {
    /// The part with its ending.
    part: &'t str,
    /// The part without its ending.
    stem: &'t str,
    ending: char,
    rest: &'t str,
}

impl Gazetteers {
    /// The narrowest part of an address that is known.
    pub(super) fn read_address<'g>(
        &'g self,
        text: &str,
        parents: &[NameCandidate<'g>],
        field: PlaceField,
    ) -> Meanings<'g> {
        let mut rest = without_postcode_and_country(text);
        let mut found = Meanings::default();
        for _ in 0..MAX_PARTS {
            let within = if found.is_empty() { parents } else { &found.candidates };
            let cuts = cuts(rest);
            // An ending may also be inside a name, as in 四日市市, so the longest part that is known is taken.
            let known = cuts.iter().rev().find_map(|cut| Some((self.read_part(cut, within)?, cut)));
            match (known, cuts.first()) {
                (Some((inner, cut)), _) => {
                    found = inner;
                    rest = cut.rest.trim_start();
                }
                // Counties are not listed, but the town after one may be.
                (None, Some(cut)) if !found.is_empty() && cut.ending == COUNTY => rest = cut.rest,
                _ => break,
            }
        }
        if field == PlaceField::Country && !rest.is_empty() {
            return Meanings::default();
        }
        found.is_broader = !rest.is_empty() && found.candidates.iter().any(|candidate| candidate.entry.is_area());
        found
    }

    fn read_part<'g>(&'g self, cut: &Cut<'_>, within: &[NameCandidate<'g>]) -> Option<Meanings<'g>> {
        if LOCAL_ENDINGS.contains(&cut.ending) && within.is_empty() {
            return None;
        }
        let mut found = self.named(cut.part, within);
        // A gazetteer may list a town without its ending.
        if found.is_empty() && cut.ending != COUNTY && (!within.is_empty() || cut.ending == CITY) {
            found = self.named(cut.stem, within);
            found.retain(|candidate| !candidate.entry.is_area());
        }
        if DIVISION_ENDINGS.contains(&cut.ending) && !cut.rest.is_empty() {
            found.retain(|candidate| candidate.entry.is_area());
        }
        (!found.is_empty()).then(|| Meanings::within(found, within))
    }
}

fn without_postcode_and_country(text: &str) -> &str {
    let text =
        text.trim_start_matches(|sign: char| matches!(sign, '〒' | '-') || sign.is_numeric() || sign.is_whitespace());
    text.strip_prefix("日本").unwrap_or(text).trim_start()
}

/// Every way to cut the first part from `text`, the shortest part first.
fn cuts(text: &str) -> Vec<Cut<'_>> {
    let mut cuts = Vec::new();
    for (offset, ending) in text.char_indices().take(MAX_PART_CHARACTERS).skip(1) {
        if ENDINGS.contains(&ending) {
            let (part, rest) = text.split_at(offset + ending.len_utf8());
            cuts.push(Cut { part, stem: &text[..offset], ending, rest });
        }
    }
    cuts
}
