//! The queries in `queries/`, which are run by name.

pub(crate) use super::parameter::Signature;

macro_rules! queries {
    ($($name:literal),+ $(,)?) => { &[$(($name, include_str!(concat!("../../queries/", $name, ".rq")))),+] };
}

/// Names and texts, in the order of the listing.
const QUERIES: &[(&str, &str)] = queries![
    "in-box",
    "near",
    "nearest",
    "within",
    "by-place-and-date",
    "by-label",
    "maps-at-point",
    "doubtful-maps",
    "counts-by-region",
    "counts-by-source",
    "collection-places",
    "range-moments",
    "manifests-without-place",
];

pub(crate) struct Named {
    pub name: &'static str,
    /// One sentence.
    pub summary: &'static str,
    /// SPARQL that runs as it stands, with example values for its parameters.
    pub example: String,
}

pub(crate) fn all() -> Vec<Named> {
    with_values(|_, _| None)
}

/// `given` has the value for a query's name and a parameter's. A query is left out if one is of the wrong kind.
pub(crate) fn with_values<'v>(given: impl Fn(&str, &str) -> Option<&'v str>) -> Vec<Named> {
    let named = |&(name, text): &(&'static str, &'static str)| {
        let example = Signature::of(text).example(|parameter| given(name, parameter)).ok()?;
        Some(Named { name, summary: text.lines().next().unwrap_or_default().trim_start_matches("# "), example })
    };
    QUERIES.iter().filter_map(named).collect()
}

pub(crate) fn names() -> Vec<&'static str> {
    QUERIES.iter().map(|(name, _)| *name).collect()
}

/// As in its file, with the comments that declare its parameters.
pub(crate) fn text(name: &str) -> Option<&'static str> {
    QUERIES.iter().find(|(known, _)| *known == name).map(|(_, text)| *text)
}

#[cfg(test)]
mod tests {
    use super::super::{Query, hints};
    use super::*;

    /// A parameter that was left in a geometry function, or a misspelt term, would get a hint.
    #[test]
    fn every_example_parses_and_gets_no_hint() {
        assert_eq!(all().len(), QUERIES.len());
        for Named { name, example, .. } in all() {
            let query = Query::parse(&example).unwrap_or_else(|error| panic!("{name}: {error}"));
            assert_eq!(hints::of(&query), [""; 0], "{name}");
            assert!(!example.contains("?lang") && !example.contains("--param"), "{example}");
        }
    }
}
