//! Rows as a GeoJSON Feature Collection.

use std::io::Write;

use oxigraph::model::vocab::xsd;
use oxigraph::model::{Literal, Term};
use placegraph_geometry as geometry;
use placegraph_io::output::{ChunkWriter, Format};
use serde_json::{Map, Number, Value, json};
use spareval::{QuerySolution, QuerySolutionIter};

use crate::sparql::AnswerError;

/// Writes one Feature for each row.
pub(super) fn write_rows(rows: QuerySolutionIter<'_>, out: &mut dyn Write) -> Result<(), AnswerError> {
    let mut writer = ChunkWriter::new(Format::GeoJson, out);
    for row in rows {
        writer.push(feature(&row?).to_string().as_bytes())?;
    }
    writer.finish()?;
    Ok(())
}

/// A Feature with the row's first geometry, and its other values as properties. A row without a geometry is kept, as a
/// Feature whose geometry is null.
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
                number_or_boolean(literal).unwrap_or_else(|| literal.value().into())
            }
        };
        properties.insert(variable.as_str().to_owned(), value);
    }
    json!({"type": "Feature", "geometry": location, "properties": properties})
}

/// The literal as a JSON number or boolean, so that a map can be styled by it.
fn number_or_boolean(literal: &Literal) -> Option<Value> {
    let text = literal.value();
    match literal.datatype() {
        xsd::BOOLEAN => text.parse::<bool>().ok().map(Value::from),
        xsd::INTEGER => text.parse::<i64>().ok().map(Value::from),
        xsd::DECIMAL | xsd::DOUBLE | xsd::FLOAT => Number::from_f64(text.parse().ok()?).map(Value::from),
        _ => None,
    }
}
