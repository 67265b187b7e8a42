//! The label of a resource or a Feature, which may be in several languages.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// The texts of a label, each with its language tag, in the publisher's order.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Labels(Vec<(Option<String>, String)>);

impl<'a> FromIterator<(Option<&'a str>, &'a str)> for Labels {
    fn from_iter<I: IntoIterator<Item = (Option<&'a str>, &'a str)>>(labels: I) -> Self {
        Self(labels.into_iter().map(|(language, text)| (language.map(str::to_owned), text.to_owned())).collect())
    }
}

impl Labels {
    /// Each language tag, if there is one, with its text.
    pub fn iter(&self) -> impl Iterator<Item = (Option<&str>, &str)> {
        self.0.iter().map(|(language, text)| (language.as_deref(), text.as_str()))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// One text to show: in English if there is one, else the first.
    pub fn shown(&self) -> Option<&str> {
        let is_english = |tag: &str| tag == "en" || tag.starts_with("en-");
        let english = self.iter().find(|(language, _)| language.is_some_and(is_english));
        english.or(self.iter().next()).map(|(_, text)| text)
    }

    /// Whether there is more than [`shown`](Self::shown) gives.
    pub fn are_several(&self) -> bool {
        self.0.len() > 1
    }

    /// The labels as IIIF writes them, by language.
    pub fn language_map(&self) -> serde_json::Value {
        let mut by_language: BTreeMap<Option<&str>, Vec<&str>> = BTreeMap::new();
        for (language, text) in self.iter() {
            by_language.entry(language).or_default().push(text);
        }
        by_language.into_iter().map(|(language, texts)| (language.unwrap_or("none"), texts)).collect()
    }
}
