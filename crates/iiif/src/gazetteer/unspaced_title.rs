//! The place in a Japanese or Chinese title, which has no spaces or capitals to show where a name ends: 横浜市街図.
//!
//! Only a well-known place at the very start counts, and only if the title says that it shows or describes a place.

use super::Gazetteers;
use super::meanings::Meanings;
use super::title_words::title_proper;
use super::words::WordList;

/// No name of a well-known place has more characters.
const MAX_NAME_CHARACTERS: usize = 7;
/// Words for a map, a picture, a view, a guide and a local history.
const PLACE_WORDS: [&str; 14] =
    ["図", "圖", "图", "写真", "寫眞", "風景", "名所", "名勝", "八景", "案内", "事情", "地誌", "県志", "縣志"];
/// What makes a title that of an institution, a newspaper or a list of books.
const INSTITUTIONS: [&str; 10] = ["大学", "大學", "帝国", "帝國", "新聞", "日報", "銀行", "会社", "図書", "圖書"];

pub(super) fn read<'g>(gazetteers: &'g Gazetteers, text: &str) -> Option<Meanings<'g>> {
    let title = title_proper(text).trim_start_matches(['[', '〔', '「', '（', '(', ' ']);
    if title.starts_with(|first: char| first < '\u{3040}') {
        return None;
    }
    let ends: Vec<usize> = title.char_indices().map(|(offset, _)| offset).skip(2).take(MAX_NAME_CHARACTERS).collect();
    let (name, rest, candidates) = ends.into_iter().rev().find_map(|end| {
        let (name, rest) = title.split_at(end);
        let candidates = gazetteers.named(name, &[]);
        (!candidates.is_empty()).then_some((name, rest, candidates))
    })?;
    let is_of_a_place = PLACE_WORDS.iter().any(|word| rest.contains(word))
        && !INSTITUTIONS.iter().any(|word| rest.contains(word))
        && !WordList::Common.has(name);
    let meanings = Meanings::within(candidates, &[]);
    (is_of_a_place && meanings.choose().is_some_and(|place| place.is_well_known())).then_some(meanings)
}
