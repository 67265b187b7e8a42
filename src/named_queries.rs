//! The queries in `queries/`, which are compiled in, and giving any query its parameters.

use placegraph_query::sparql::named::{NamedQueries, Signature};
use placegraph_query::sparql::{Parameter, Query};

use crate::Failure;

/// Pairs each name with the text of `queries/NAME.rq`.
macro_rules! queries {
    ($($name:literal),+ $(,)?) => { &[$(($name, include_str!(concat!("../queries/", $name, ".rq")))),+] };
}

/// The named queries, in the order in which they are listed to the user.
pub(crate) const QUERIES: NamedQueries = NamedQueries(queries![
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
    "counts-by-country",
    "counts-by-decade",
    "metadata-labels",
    "metadata-values",
    "manifest-pages",
    "collection-places",
    "range-moments",
    "manifests-without-place",
]);

/// Parses `text`, and puts in the `given` parameters and the defaults of those that are not given.
pub(crate) fn prepare(text: &str, given: &[Parameter]) -> Result<Query, Failure> {
    let mut query = Query::parse(text)?;
    for parameter in Signature::of(text).complete(given)? {
        query = query.bind(&parameter)?;
    }
    Ok(query)
}

#[cfg(test)]
mod tests {
    use placegraph_query::sparql::hints;
    use placegraph_query::sparql::named::NamedQuery;

    use super::*;

    /// A parameter that was left in a geometry function, or a misspelt term, would get a hint.
    #[test]
    fn every_example_parses_and_gets_no_hint() {
        assert_eq!(QUERIES.all().len(), QUERIES.0.len());
        for NamedQuery { name, example, .. } in QUERIES.all() {
            let query = Query::parse(&example).unwrap_or_else(|error| panic!("{name}: {error}"));
            assert_eq!(hints::of(&query), [""; 0], "{name}");
            assert!(!example.contains("?lang") && !example.contains("--param"), "{example}");
        }
    }
}
