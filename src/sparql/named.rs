//! The queries in `queries/`, which are run by name.

pub(crate) struct Named {
    pub name: &'static str,
    /// One sentence.
    pub summary: &'static str,
    /// SPARQL that runs as it stands, with example values for its parameters.
    pub example: String,
}

pub(crate) fn all() -> Vec<Named> {
    Vec::new()
}
