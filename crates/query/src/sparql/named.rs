//! Queries that are run by name, with parameters.

pub use super::parameter::Signature;

pub struct Named {
    pub name: &'static str,
    /// One sentence.
    pub summary: &'static str,
    /// SPARQL that runs as it stands, with example values for its parameters.
    pub example: String,
}

/// The name and the text of each query that can be run by name, in the order of the listing.
#[derive(Clone, Copy)]
pub struct NamedQueries(pub &'static [(&'static str, &'static str)]);

impl NamedQueries {
    /// Each query, with its example values.
    pub fn all(self) -> Vec<Named> {
        self.with_values(|_, _| None)
    }

    /// `given` has the value for a query's name and a parameter's. A query is left out if one is of the wrong kind.
    pub fn with_values<'v>(self, given: impl Fn(&str, &str) -> Option<&'v str>) -> Vec<Named> {
        let named = |&(name, text): &(&'static str, &'static str)| {
            let example = Signature::of(text).example(|parameter| given(name, parameter)).ok()?;
            Some(Named { name, summary: text.lines().next().unwrap_or_default().trim_start_matches("# "), example })
        };
        self.0.iter().filter_map(named).collect()
    }

    /// The names alone.
    pub fn names(self) -> Vec<&'static str> {
        self.0.iter().map(|(name, _)| *name).collect()
    }

    /// A query as it stands in its file, with the comments that declare its parameters.
    pub fn text(self, name: &str) -> Option<&'static str> {
        self.0.iter().find(|(known, _)| *known == name).map(|(_, text)| *text)
    }
}
