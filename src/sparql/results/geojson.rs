//! Rows as a GeoJSON Feature Collection.

use std::io::{self, Write};

use oxigraph::model::vocab::xsd;
use oxigraph::model::{Literal, Term};
use serde_json::{Map, Number, Value, json};
use spareval::{QuerySolution, QuerySolutionIter};

use crate::geometry;
use crate::sparql::AnswerError;

pub(super) fn write(rows: QuerySolutionIter<'_>, output: &mut dyn Write) -> Result<(), AnswerError> {
    output.write_all(br#"{"type":"FeatureCollection","features":["#)?;
    for (index, row) in rows.enumerate() {
        let feature = feature(&row?);
        output.write_all(if index == 0 { b"\n" } else { b",\n" })?;
        serde_json::to_writer(&mut *output, &feature).map_err(io::Error::from)?;
    }
    Ok(output.write_all(b"\n]}\n")?)
}

/// The row's first geometry locates it. A row with none is an unlocated Feature, not a lost one.
fn feature(row: &QuerySolution) -> Value {
    let mut location = None;
    let mut properties = Map::new();
    for (variable, term) in row.iter() {
        let value = match term {
            Term::NamedNode(iri) => iri.as_str().into(),
            Term::BlankNode(node) => node.to_string().into(),
            Term::Literal(literal) => {
                if location.is_none()
                    && let Some(found) = geometry::read(literal)
                {
                    location = Some(geometry::to_geojson(&found));
                    continue;
                }
                native(literal).unwrap_or_else(|| literal.value().into())
            }
        };
        properties.insert(variable.as_str().to_owned(), value);
    }
    json!({"type": "Feature", "geometry": location, "properties": properties})
}

/// The literal as a JSON number or boolean, so that a map can be styled by it.
fn native(literal: &Literal) -> Option<Value> {
    let text = literal.value();
    match literal.datatype() {
        xsd::BOOLEAN => text.parse::<bool>().ok().map(Value::from),
        xsd::INTEGER => text.parse::<i64>().ok().map(Value::from),
        xsd::DECIMAL | xsd::DOUBLE | xsd::FLOAT => Number::from_f64(text.parse().ok()?).map(Value::from),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sparql::engine::tests::written;
    use crate::sparql::{Format, Query};

    #[test]
    fn rows_become_features() {
        let query = "SELECT ?name ?wkt ?km { VALUES (?name ?wkt ?km) {
            ('Quay'@en 'POINT(-8.61 41.15)'^^geo:wktLiteral 1.5) (pg:nowhere UNDEF 2) } }";
        let text = written(&[], &Query::parse(query).unwrap(), Format::GeoJson);
        assert_eq!(
            serde_json::from_str::<Value>(&text).unwrap(),
            json!({"type": "FeatureCollection", "features": [
                {"type": "Feature",
                 "geometry": {"type": "Point", "coordinates": [-8.61, 41.15]},
                 "properties": {"name": "Quay", "km": 1.5}},
                {"type": "Feature",
                 "geometry": null,
                 "properties": {"name": "urn:placegraph:nowhere", "km": 2}},
            ]})
        );
    }
}
