//! Writing a query's result.

mod format;
mod geojson;
mod table;
mod xml;

use std::io::{self, Write};

use oxigraph::io::{RdfFormat, RdfSerializer};
use oxigraph::sparql::results::{QueryResultsFormat, QueryResultsSerializer};
use spareval::{QueryResults, QuerySolutionIter, QueryTripleIter};

use super::{AnswerError, Form, prefixes};
pub(crate) use format::Format;
use format::Syntax;

pub(super) fn write(results: QueryResults<'_>, format: Format, output: &mut dyn Write) -> Result<(), AnswerError> {
    use QueryResults::{Boolean, Graph, Solutions};
    match (results, format.syntax()) {
        (Solutions(rows), Syntax::Table) => table::write(rows, output)?,
        (Solutions(rows), Syntax::GeoJson) => geojson::write(rows, output)?,
        (Solutions(rows), Syntax::Results(syntax)) => write_rows(rows, syntax, output)?,
        (Solutions(_), _) => return Err(format.unsuited_to(Form::Rows)),
        (Boolean(value), Syntax::Table) => writeln!(output, "{value}")?,
        (Boolean(value), Syntax::Results(syntax)) => {
            QueryResultsSerializer::from_format(syntax).serialize_boolean_to_writer(&mut *output, value)?;
            writeln!(output)?;
        }
        (Boolean(_), _) => return Err(format.unsuited_to(Form::Boolean)),
        (Graph(triples), Syntax::Rdf(syntax)) => write_graph(triples, syntax, output)?,
        (Graph(_), _) => return Err(format.unsuited_to(Form::Graph)),
    }
    Ok(output.flush()?)
}

fn write_rows(
    rows: QuerySolutionIter<'_>,
    syntax: QueryResultsFormat,
    output: &mut dyn Write,
) -> Result<(), AnswerError> {
    let mut serializer =
        QueryResultsSerializer::from_format(syntax).serialize_solutions_to_writer(output, rows.variables().to_vec())?;
    for row in rows {
        let row = row?;
        if syntax == QueryResultsFormat::Xml {
            let row: Vec<_> = row.iter().map(|(variable, term)| (variable, xml::writable(term))).collect();
            serializer.serialize(row.iter().map(|(variable, term)| (*variable, term)))?;
        } else {
            serializer.serialize(&row)?;
        }
    }
    let output = serializer.finish()?;
    if matches!(syntax, QueryResultsFormat::Json | QueryResultsFormat::Xml) {
        writeln!(output)?;
    }
    Ok(())
}

fn write_graph(triples: QueryTripleIter<'_>, syntax: RdfFormat, output: &mut dyn Write) -> Result<(), AnswerError> {
    let mut serializer = RdfSerializer::from_format(syntax);
    if matches!(syntax, RdfFormat::Turtle | RdfFormat::TriG) {
        for (prefix, namespace) in prefixes::all() {
            serializer = serializer.with_prefix(prefix, namespace).map_err(io::Error::other)?;
        }
    }
    let (mut serializer, mut subject) = (serializer.for_writer(output), None);
    for triple in triples {
        let mut triple = triple?;
        if syntax == RdfFormat::RdfXml {
            let previous = subject.replace(triple.subject.clone());
            xml::check(&triple, previous != subject)?;
            triple.object = xml::writable(&triple.object);
        }
        serializer.serialize_triple(&triple)?;
    }
    let output = serializer.finish()?;
    if matches!(syntax, RdfFormat::RdfXml | RdfFormat::JsonLd { .. }) {
        writeln!(output)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use oxigraph::io::RdfParser;

    use super::super::Query;
    use super::super::engine::tests::written;
    use super::*;

    fn result(query: &str, format: Format) -> String {
        let documents = [("g", ":quay geo:label 'Cais, Ribeira'@pt .")];
        written(&documents, &Query::parse(query).unwrap(), format)
    }

    #[test]
    fn rows_are_written_in_the_standard_formats() {
        for (format, expected) in [
            (Format::Csv, "o\r\n\"Cais, Ribeira\"\r\n"),
            (Format::Tsv, "?o\n\"Cais, Ribeira\"@pt\n"),
            (Format::Json, r#""value":"Cais, Ribeira","xml:lang":"pt""#),
            (Format::Xml, r#"<literal xml:lang="pt">Cais, Ribeira<"#),
        ] {
            let text = result("SELECT ?o { ?s ?p ?o }", format);
            assert!(text.contains(expected), "{text}");
        }
    }

    #[test]
    fn xml_is_well_formed_whatever_a_label_holds() {
        let text = result(r#"SELECT ("a\u000Bb" AS ?x) {}"#, Format::Xml);
        let document = roxmltree::Document::parse(&text).unwrap();
        assert!(document.descendants().any(|node| node.text() == Some("a\u{fffd}b")));
    }

    #[test]
    fn ask_gives_a_boolean() {
        assert_eq!(result("ASK { ?s ?p 1 }", Format::Table), "false\n");
        assert!(result("ASK { ?s ?p ?o }", Format::Json).contains(r#""boolean":true"#));
    }

    #[test]
    fn a_graph_reads_back_from_every_graph_format() {
        for &format in Format::all_for(Form::Graph) {
            let Syntax::Rdf(syntax) = format.syntax() else {
                panic!("{format:?} is not an RDF syntax");
            };
            let text = result("DESCRIBE <http://example.org/quay>", format);
            let objects: Vec<_> =
                RdfParser::from_format(syntax).for_slice(&text).map(|quad| quad.unwrap().object.to_string()).collect();
            assert_eq!(objects, [r#""Cais, Ribeira"@pt"#], "{text}");
        }
    }
}
