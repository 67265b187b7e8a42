//! What the targets in `fuzz_targets/` call. Each takes any bytes, and panics only if it has found a fault.

use placegraph_io::source::Splitting;
use std::io::{Cursor, Write};
use std::sync::{Arc, LazyLock};

use geo::CoordsIter;
use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::{Literal, NamedNode, QuadRef};
use serde_json::json;
use spareval::CancellationToken;

use placegraph_iiif::gazetteer::{Gazetteers, NameMatch, PlaceField, ResolvedPlace, TitleKind};
use placegraph_iiif::metadata::MetadataOptions;
use placegraph_iiif::pipeline::{OtherDocuments, Pipeline, Reading, Settings};
use placegraph_iiif::received::Received;
use placegraph_iiif::upgrade::{UpgradeOptions, upgrade};
use placegraph_io::mend::mend_file;
use placegraph_io::output::{ChunkWriter, Format, encode_quads};
use placegraph_io::source::{Input, Opener, Splitter};
use placegraph_io::spreadsheet::Workbook;
use placegraph_jsonld::built_in::BuiltInContexts;
use placegraph_jsonld::iri;
use placegraph_jsonld::write::{Canonical, JsonLdFrame};
use placegraph_query::graph::{MemoryGraphs, NamedGraph};
use placegraph_query::sparql::{Engine, Query};

/// Only the built-in contexts, and no network.
static PIPELINE: LazyLock<Pipeline> =
    LazyLock::new(|| Pipeline::new(Arc::new(BuiltInContexts::default()), Settings::default()));

static ENGINE: LazyLock<Engine> = LazyLock::new(|| {
    let mut graphs = MemoryGraphs::default();
    for sample in [
        &include_bytes!("../../samples/fiji-chart.json")[..],
        include_bytes!("../../samples/belem-tower.json"),
        include_bytes!("../../samples/tagus-route.json"),
    ] {
        let prepare = |reading: &Reading<'_, '_>| NamedGraph::new(reading.graph.unwrap(), &reading.quads());
        graphs.add(read(sample.to_vec(), prepare).unwrap()).unwrap();
    }
    Engine::new(Arc::new(graphs))
});

fn read<T>(bytes: Vec<u8>, product: impl FnOnce(&Reading<'_, '_>) -> T) -> Option<T> {
    PIPELINE.read(&Received::whole(Arc::default(), bytes), &OtherDocuments::default(), product).1
}

/// A file, through both readings, every output format and `--fix`.
pub fn expansion(input: &[u8]) {
    let Ok(documents) = Splitter::new(Arc::default(), Cursor::new(input.to_vec()), Splitting::IntoItems, None) else {
        return;
    };
    for received in documents.flatten() {
        for exact in [false, true] {
            let pipeline = PIPELINE.with_settings(Settings { exact, pointers: true, ..Settings::default() });
            // Parsing the output back costs far more than making it, so each input has that done for one format.
            pipeline.read(&received, &OtherDocuments::default(), |reading| write_all(reading, input.len()));
        }
    }
    let _ = mend_file(&PIPELINE, &Arc::default(), input, None, &[]);
}

fn write_all(reading: &Reading<'_, '_>, turn: usize) {
    let quads = reading.quads();
    let formats = [
        (Format::NQuads, Some(RdfFormat::NQuads)),
        (Format::NTriples, Some(RdfFormat::NTriples)),
        (Format::Turtle, Some(RdfFormat::Turtle)),
        (Format::TriG, Some(RdfFormat::TriG)),
        (Format::JsonLd, None),
        (Format::Expanded, None),
    ];
    for (at, (format, syntax)) in formats.into_iter().enumerate() {
        let mut chunk = Vec::new();
        match format {
            Format::Expanded => reading.write_expanded(&mut chunk),
            _ => encode_quads(format, &quads, &mut chunk),
        }
        if at != turn % formats.len() {
            continue;
        }
        let mut writer = ChunkWriter::new(format, Vec::new());
        writer.push(&chunk).unwrap();
        let text = writer.finish().unwrap();
        match syntax {
            Some(syntax) => {
                let count = RdfParser::from_format(syntax).for_slice(&text).map(Result::unwrap).count();
                assert!(count == quads.len() || !syntax.supports_datasets(), "{format:?} loses or repeats statements");
            }
            None => assert_json(&text),
        }
    }
    reading.places().iter().for_each(|feature| assert_json(&feature.to_geojson()));
    // Symmetric graphs take seconds to refuse.
    if quads.len() <= 24 {
        let mut canonical = Canonical::default();
        canonical.add(quads.into_iter().map(QuadRef::into_owned).collect());
        let _ = canonical.into_quads();
    }
}

fn assert_json(text: &[u8]) {
    serde_json::from_slice::<serde::de::IgnoredAny>(text).unwrap();
}

/// The members of a zip archive, read as a workbook and as layers. Each is a line `==NAME`, and then its bytes.
pub fn archives(input: &[u8]) {
    let mut bytes = Vec::new();
    let mut archive = rawzip::ZipArchiveWriter::new(&mut bytes);
    let starts = Vec::from_iter(memchr::memmem::find_iter(input, b"\n==").chain([input.len()]));
    for member in starts.array_windows().map(|&[start, end]| &input[start + 3..end]) {
        let Some(line) = memchr::memchr(b'\n', member) else { return };
        let name = rawzip::path::EntryPath::verbatim(&member[..line]);
        let Ok((mut entry, config)) = archive.new_file(name).start() else { return };
        let mut writer = config.wrap(&mut entry);
        writer.write_all(&member[line + 1..]).unwrap();
        let (_, descriptor) = writer.finish().unwrap();
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap();
    let mut file = tempfile::Builder::new().suffix(".zip").tempfile().unwrap();
    file.write_all(&bytes).unwrap();
    for received in
        Opener::default().documents(vec![Input::Path(file.path().to_owned())], Splitting::IntoItems).flatten()
    {
        if [".shp", ".gpkg"].iter().any(|extension| received.source.name.ends_with(extension)) {
            assert_json(&received.bytes);
        }
    }
    if let Ok(workbook) = Workbook::read(bytes) {
        let _ = workbook.tables(|rows| Ok::<_, std::convert::Infallible>(rows.iter().count()), |_| {});
    }
}

/// A function's name and two literals, a line each: WKT, GeoJSON, GML or KML.
pub fn geometry(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    let [function, a, b] = text.splitn(3, '\n').collect::<Vec<_>>()[..] else { return };
    if !function.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
        return;
    }
    let [a, b] = [a, b].map(|text| {
        let syntax = match text.as_bytes() {
            [b'{', ..] => "geoJSON",
            [b'<', b'g', ..] => "gml",
            [b'<', b'A'..=b'Z', ..] => "kml",
            _ => "wkt",
        };
        let datatype = NamedNode::new_unchecked(format!("http://www.opengis.net/ont/geosparql#{syntax}Literal"));
        Literal::new_typed_literal(text, datatype)
    });
    if let Some(geometry) = placegraph_geometry::read(&a) {
        assert!(geometry.coords_iter().all(|coord| coord.x.is_finite() && coord.y.is_finite()), "{geometry:?}");
    }
    // The function takes one of these.
    let calls = [format!("{a}"), format!("{a}, {b}"), format!("{a}, 50000")];
    let parse = |arguments: &String| Query::parse(&format!("SELECT (geof:{function}({arguments}) AS ?x) {{}}")).ok();
    if let Some(query) = calls.iter().find_map(parse) {
        let _ = ENGINE.answer(&query, Format::Csv, &CancellationToken::new(), &mut std::io::sink());
    }
}

/// A transformation, a selector and control points (`x y longitude latitude`), a line each.
pub fn masks(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    let mut lines = text.lines();
    let (Some(transformation), Some(selector)) = (lines.next(), lines.next()) else { return };
    let transformation = serde_json::from_str(transformation).unwrap_or_else(|_| json!({"type": transformation}));
    let selector = serde_json::from_str(selector).unwrap_or_else(|_| json!({"type": "SvgSelector", "value": selector}));
    let point = |line: &str| {
        let numbers: Vec<f64> = line.split(' ').filter_map(|number| number.parse().ok()).collect();
        let (pixel, degrees) = numbers.split_at_checked(2)?;
        let geometry = json!({"type": "Point", "coordinates": degrees});
        Some(json!({"type": "Feature", "properties": {"resourceCoords": pixel}, "geometry": geometry}))
    };
    let points: Vec<_> = lines.filter_map(point).collect();
    let canvas = json!({"id": "https://example.org/canvas", "type": "Canvas", "width": 1000, "height": 800});
    let annotation = json!({
        "id": "https://example.org/map",
        "type": "Annotation",
        "motivation": "georeferencing",
        "target": {"type": "SpecificResource", "source": canvas, "selector": selector},
        "body": {"type": "FeatureCollection", "transformation": transformation, "features": points},
    });
    for feature in read(annotation.to_string().into_bytes(), |reading| reading.places()).unwrap_or_default() {
        assert_json(&feature.to_geojson());
        assert_on_earth(feature.bounds().coords_iter(), 180.0);
    }
}

/// Coordinates as a catalogue spells them.
pub fn coordinates(input: &[u8]) {
    if let Ok(placegraph_geometry::coordinates::Coordinates { geometry, .. }) =
        placegraph_geometry::coordinates::Notation::default().read(&String::from_utf8_lossy(input))
    {
        assert_on_earth(geometry.coords_iter(), 360.0);
    }
}

/// A Manifest's `metadata`: the lines are labels and values in turn. The first is its title too.
pub fn metadata(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    let lines: Vec<&str> = text.lines().collect();
    let entries: Vec<_> = lines.chunks_exact(2).map(|it| serde_json::json!({"label": it[0], "value": it[1]})).collect();
    let manifest = serde_json::json!({
        "@context": "http://iiif.io/api/presentation/2/context.json",
        "@id": "https://example.org/manifest",
        "@type": "sc:Manifest",
        "label": lines.first(),
        "metadata": entries,
    });
    let options = MetadataOptions { titles: true, origins: true, opened: Gazetteers::built_in(), ..Default::default() };
    let pipeline = PIPELINE.with_settings(Settings { metadata: options.into(), ..Settings::default() });
    let received = Received::whole(Arc::default(), manifest.to_string().into_bytes());
    for place in pipeline.read(&received, &OtherDocuments::default(), |reading| reading.places()).1.unwrap_or_default() {
        assert_json(&place.to_geojson());
        assert_on_earth(place.bounds().coords_iter(), 180.0);
    }
}

/// The values of one record's fields of places, a line each. The first character of a line chooses its kind.
pub fn names(input: &[u8]) {
    use PlaceField::{Country, County, Division, Locality, Place, Subject, Town};
    let (text, kinds) = (String::from_utf8_lossy(input), [Subject, Place, Country, Division, County, Town, Locality]);
    let values = text.lines().filter_map(|line| {
        let mut signs = line.chars();
        Some((kinds[signs.next()? as usize % kinds.len()], signs.as_str()))
    });
    let (values, gazetteers) = (Vec::from_iter(values), Gazetteers::built_in());
    let in_title = gazetteers.resolve_title(&text, TitleKind::Title).places;
    for ResolvedPlace { value, entry, .. } in gazetteers.resolve(&values).places.into_iter().chain(in_title) {
        assert!(value < values.len().max(1) && iri::is_valid(&entry.iri()), "{entry}");
        assert_on_earth(entry.geometry().unwrap().coords_iter(), 180.0);
    }
    if let NameMatch::Found(entry) = gazetteers.find(values.first().map_or("", |(_, name)| name)) {
        assert!(entry.geometry().is_some(), "{entry}");
    }
}

/// A date as a catalogue writes it.
pub fn dates(input: &[u8]) {
    if let Some(days) = placegraph_iiif::date::parse(&String::from_utf8_lossy(input)) {
        assert!(days.start <= days.end, "{days:?} runs backwards");
        for day in [days.start, days.end] {
            assert_eq!(day.to_string().parse().ok(), Some(day));
        }
    }
}

fn assert_on_earth(coords: impl Iterator<Item = geo::Coord>, furthest_longitude: f64) {
    for coord in coords {
        assert!(coord.x.abs() <= furthest_longitude && coord.y.abs() <= 90.0, "{coord:?} is not on Earth");
    }
}

/// A query, parsed, rewritten and planned. No host is allowed for `SERVICE`.
pub fn query(input: &[u8]) {
    if let Ok(query) = Query::parse(&String::from_utf8_lossy(input)) {
        let _ = ENGINE.explain(&query);
    }
}

/// A document of Presentation 2. Its upgrade must be JSON that needs no further upgrade.
pub fn upgrading(input: &[u8]) {
    let options = UpgradeOptions::default();
    if let Some(upgraded) = upgrade(&String::from_utf8_lossy(input), &options) {
        serde_json::from_str::<serde::de::IgnoredAny>(&upgraded.text).unwrap();
        assert!(upgrade(&upgraded.text, &options).is_none());
    }
}

/// A frame on the first line, and a document after it. The document is framed by that frame, and as IIIF's own JSON.
pub fn framing(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    let (frame, document) = text.split_once('\n').unwrap_or(("{}", &text));
    let frame = JsonLdFrame::new(frame.to_owned(), &PIPELINE.contexts.processor).ok();
    let bytes = Cursor::new(document.as_bytes().to_vec());
    let Ok(documents) = Splitter::new(Arc::default(), bytes, Splitting::IntoItems, None) else { return };
    for received in documents.flatten() {
        PIPELINE.read(&received, &OtherDocuments::default(), |reading| {
            let mut line = Vec::new();
            if frame.as_ref().is_some_and(|frame| frame.write_line(reading.json_ld(), &mut line).is_ok()) {
                assert_json(&line);
            }
            for document in reading.iiif_documents().documents {
                line.clear();
                placegraph_jsonld::json::write_compact(&document, &mut line);
                assert_json(&line);
            }
        });
    }
}
