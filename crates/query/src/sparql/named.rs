//! Queries that are run by name, with parameters.

pub use super::parameter::{Signature, SignatureError};

/// One of the [`NamedQueries`], as it is listed or shown in an editor.
pub struct NamedQuery {
    /// The name by which the query is run.
    pub name: &'static str,
    /// What the query finds, in one sentence: the comment on its first line.
    pub summary: &'static str,
    /// SPARQL that runs as it stands, with example values for its parameters.
    pub example: String,
}

/// The name and the text of each query that can be run by name, in the order of the listing.
#[derive(Clone, Copy)]
pub struct NamedQueries(pub &'static [(&'static str, &'static str)]);

impl NamedQueries {
    /// Each query, with its example values.
    pub fn all(self) -> Vec<NamedQuery> {
        self.with_values(|_, _| None)
    }

    /// Each query, with the values that are `given` in place of its example values.
    ///
    /// `given` is called with the name of a query and the name of a parameter. A query is left out if it is given a
    /// value of the wrong kind.
    pub fn with_values<'v>(self, given: impl Fn(&str, &str) -> Option<&'v str>) -> Vec<NamedQuery> {
        let mut queries = Vec::new();
        for &(name, text) in self.0 {
            if let Ok(example) = Signature::of(text).example(&|parameter| given(name, parameter)) {
                let summary = text.lines().next().unwrap_or_default().trim_start_matches("# ");
                queries.push(NamedQuery { name, summary, example });
            }
        }
        queries
    }

    /// The name of each query.
    pub fn names(self) -> Vec<&'static str> {
        self.0.iter().map(|(name, _)| *name).collect()
    }

    /// A query as it stands in its file, with the comments that declare its parameters.
    pub fn text(self, name: &str) -> Option<&'static str> {
        self.0.iter().find(|(known, _)| *known == name).map(|(_, text)| *text)
    }
}
