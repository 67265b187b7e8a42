//! A user's own gazetteer, such as of streets or parishes, in GeoJSON or a spreadsheet.

use geo::{BoundingRect, Geometry, Intersects, MultiLineString, Point, Rect};
use placegraph_geometry::literal::GeometryLiteral;
use placegraph_geometry::{Prepared, Shape, WKT_LITERAL, catching, wrap};
use placegraph_iiif::gazetteer::entry::{GazetteerEntry, Level, join_names};
use placegraph_iiif::gazetteer::table::key;
use placegraph_jsonld::iri;
use placegraph_text::digest::Digest;
use placegraph_text::quoting::Quoted;
use rustc_hash::FxHashMap;
use serde_json::Value;

use crate::spreadsheet::{self, Misalignment, Rows, Workbook};

/// Headings and properties, as keys. The first that is there gives the main name.
const NAME: &str =
    "name placename toponym label preflabel title naam nom nombre nome 地名 名称 名前 place street parish";
const OTHER_NAMES: &str =
    "names alternatenames alternativenames altnames altname altlabel othernames aliases alias variants oldname";
const ID: &str = "uri iri id url";
const LATITUDE: &str = "latitude lat y breite breitengrad breedtegraad latitud latitudine 緯度";
const LONGITUDE: &str = "longitude lon long lng x lange langengrad lengtegraad longitud longitudine 経度";
const GEOMETRY: &str = "wkt geometry geom thegeom";
const COLUMNS: &str =
    "the columns `name` and either `latitude` and `longitude`, `wkt`, or `west`, `south`, `east` and `north`";
/// Lines of one name are compared in pairs, so there must be a limit.
const MAX_SEGMENTS: usize = 1000;

/// A row's cells or a Feature's properties, each under the key of its heading.
struct Fields(Vec<(String, String)>);

impl Fields {
    fn all<'f>(&'f self, headings: &'f str) -> impl Iterator<Item = &'f str> {
        let under = |heading| self.0.iter().filter(move |(key, text)| key == heading && !text.is_empty());
        headings.split(' ').flat_map(under).map(|(_, text)| text.as_str())
    }

    /// `name:fr` and `name_fr` are names too.
    fn add(&mut self, heading: &str, text: &str) {
        let language = heading.to_lowercase().strip_prefix("name").map(str::to_owned);
        let is_translation = language.is_some_and(|it| it.len() == 3 && it.starts_with([':', '_']) && it != "_id");
        self.0.push((if is_translation { "names".into() } else { key(heading) }, text.trim().to_owned()));
    }
}

struct Row {
    names: String,
    iri: Option<String>,
    geometry: Geometry,
}

/// None if it has no name or no geometry.
fn row(fields: &Fields, geometry: Option<Geometry>) -> Option<Row> {
    let main = NAME.split(' ').map(|heading| fields.all(heading).collect::<Vec<_>>()).find(|all| !all.is_empty());
    let others = fields.all(OTHER_NAMES).flat_map(|names| names.split([';', '|', ',']));
    let names = join_names(main.into_iter().flatten().chain(others), |_| true);
    let iri = fields.all(ID).find(|id| iri::is_valid(id) && (id.contains("://") || id.starts_with("urn:")));
    Some(Row { iri: iri.map(str::to_owned), geometry: geometry.filter(|_| !names.is_empty())?, names })
}

/// The lines of its table. `warn` hears of what is left out.
pub(super) fn read(text: &str, warn: &dyn Fn(&str)) -> Result<String, String> {
    let is_json = text.trim_start().starts_with(['{', '[', '\u{1e}']);
    if is_json {
        return lines(geojson(text)?, "feature", warn);
    }
    let (rows, header) = Rows::of_text(text)
        .find_map(|rows| Some((rows, header(rows)?)))
        .ok_or_else(|| format!("it is not a GeoNames dump or GeoJSON, nor CSV with {COLUMNS}"))?;
    lines(table(rows, &header)?, "line", warn)
}

/// As [`read`], for all the sheets that have places.
pub(super) fn read_workbook(workbook: &Workbook, warn: &dyn Fn(&str)) -> Result<String, String> {
    let find = |rows| Ok((rows, header(rows).ok_or_else(|| format!("it lacks {COLUMNS}"))?));
    let mut all = String::new();
    for (name, (rows, header)) in workbook.tables(find, warn)? {
        let within = |message: &str| format!("the sheet {}: {message}", Quoted(name));
        let read = table(rows, &header).and_then(|rows| lines(rows, "line", &|message| warn(&within(message))));
        all += &read.map_err(|cause| within(&cause))?;
    }
    Ok(all)
}

fn lines(rows: Vec<(usize, Option<Row>)>, noun: &str, warn: &dyn Fn(&str)) -> Result<String, String> {
    let lacking: Vec<_> = rows.iter().filter(|(_, row)| row.is_none()).map(|(number, _)| number).collect();
    if lacking.len() == rows.len() {
        return Err("nothing in it has both a `name` and a place".into());
    } else if let Some(first) = lacking.first() {
        let count = lacking.len();
        warn(&format!("left out, for lack of a name or a place: {count} of {}, first {noun} {first}", rows.len()));
    }
    let mut lines = String::new();
    for Row { names, iri, geometry } in join_segments(rows.into_iter().filter_map(|(_, row)| row)) {
        let wkt = &Shape::from(geometry).to_wkt();
        let minted = || format!("urn:placegraph:gazetteer:{}", Digest::of(&[names.as_bytes(), wkt.as_bytes()]));
        let id = &iri.unwrap_or_else(minted);
        GazetteerEntry { id, level: Level::Own, code: "", population: 0, names: &names, wkt }.write(&mut lines);
    }
    Ok(lines)
}

/// A street often comes as several lines. Those of one name that meet are one place.
fn join_segments(rows: impl Iterator<Item = Row>) -> Vec<Row> {
    let (mut joined, mut streets) = (Vec::<Option<Row>>::new(), FxHashMap::<String, Vec<usize>>::default());
    let lines = |geometry: &Geometry| Prepared::new(geometry.clone()).lines;
    for mut row in rows {
        if matches!(row.geometry, Geometry::LineString(_) | Geometry::MultiLineString(_)) {
            let same_name = streets.entry(row.names.clone()).or_default();
            same_name.retain(|&at| {
                let meets = |other: &mut Row| other.iri == row.iri && other.geometry.intersects(&row.geometry);
                let Some(other) = joined[at].take_if(meets) else { return true };
                let both = lines(&other.geometry).into_iter().chain(lines(&row.geometry));
                row.geometry = MultiLineString::from_iter(both).into();
                false
            });
            same_name.extend((same_name.len() < MAX_SEGMENTS).then_some(joined.len()));
        }
        joined.push(Some(row));
    }
    joined.into_iter().flatten().collect()
}

/// From WKT or GeoJSON, made valid. None if it is empty.
fn geometry(text: &str) -> Result<Option<Geometry>, String> {
    let is_json = text.starts_with('{');
    let datatype = if is_json { "http://www.opengis.net/ont/geosparql#geoJSONLiteral" } else { WKT_LITERAL.as_str() };
    let parsed =
        GeometryLiteral::parse(text, datatype).map_err(|cause| format!("its geometry cannot be read: {cause}"))?;
    on_earth(parsed.geometry())
}

fn on_earth(geometry: Geometry) -> Result<Option<Geometry>, String> {
    let Some(bounds) = geometry.bounding_rect() else { return Ok(None) };
    let limit = if matches!(geometry, Geometry::Point(_)) { 180.0 } else { 360.0 };
    if let Some(at) = [bounds.min(), bounds.max()].iter().find(|at| !(at.x.abs() <= limit && at.y.abs() <= 90.0)) {
        return Err(format!("it reaches longitude {}, latitude {}; give degrees on WGS 84", at.x, at.y));
    }
    catching(|| Some(wrap(Prepared::new(geometry).to_geometry()))).map_err(|cause| cause.to_string())
}

/// A FeatureCollection, an array of Features, or one a line.
fn geojson(text: &str) -> Result<Vec<(usize, Option<Row>)>, String> {
    let mut rows = Vec::new();
    for value in serde_json::Deserializer::from_str(&text.replace('\u{1e}', " ")).into_iter::<Value>() {
        let value = value.map_err(|cause| format!("it is not valid JSON: {cause}"))?;
        if let Some(crs) = value["crs"]["properties"]["name"].as_str()
            && !["CRS84", "4326", "4258", "4269"].iter().any(|degrees| crs.ends_with(degrees))
        {
            return Err(format!("it is in {}; save it in WGS 84", Quoted(crs)));
        }
        let features = value.as_array().or(value["features"].as_array());
        for feature in features.map_or(std::slice::from_ref(&value), Vec::as_slice) {
            let (number, mut fields) = (rows.len() + 1, Fields(Vec::new()));
            // Linked Places has the names beside the properties.
            for (name, value) in [&feature["properties"], feature].into_iter().filter_map(Value::as_object).flatten() {
                if name != "geometry" && name != "properties" {
                    add_texts(name, value, &mut fields);
                }
            }
            let shape = Some(&feature["geometry"]).filter(|it| !it.is_null()).map(|it| geometry(&it.to_string()));
            let shape = shape.transpose().map_err(|cause| format!("feature {number}: {cause}"))?;
            rows.push((number, row(&fields, shape.flatten())));
        }
    }
    Ok(rows)
}

fn add_texts(heading: &str, value: &Value, fields: &mut Fields) {
    match value {
        Value::String(text) => fields.add(heading, text),
        Value::Array(items) => items.iter().for_each(|item| add_texts(heading, item, fields)),
        Value::Object(members) => match members.get("toponym").or(members.get("@value")) {
            Some(text) => add_texts(heading, text, fields),
            // A language map.
            None => members.values().for_each(|item| add_texts(heading, item, fields)),
        },
        _ => {}
    }
}

/// A title may stand above it.
fn header(rows: Rows<'_>) -> Option<spreadsheet::Row> {
    rows.iter().take(20).find(|row| {
        let has = |headings: &str| row.cells.iter().any(|cell| headings.split(' ').any(|it| it == key(cell)));
        has(NAME) && (has(GEOMETRY) || (has(LATITUDE) && has(LONGITUDE)) || has("west"))
    })
}

fn table(all: Rows<'_>, header: &spreadsheet::Row) -> Result<Vec<(usize, Option<Row>)>, String> {
    let mut rows = Vec::new();
    for record in all.below(header) {
        let (line, mut fields) = (record.line, Fields(Vec::new()));
        match all.misalignment(header, &record) {
            Some(Misalignment::OpenQuote) => return Err(format!("line {line}: a quotation mark is not closed")),
            Some(Misalignment::ExtraCells) => {
                return Err(format!(
                    "line {line} has more cells than the header; quote a cell that holds the separator"
                ));
            }
            None => header.cells.iter().zip(&record.cells).for_each(|(heading, cell)| fields.add(heading, cell)),
        }
        rows.push((line, row(&fields, place_of_row(&fields).map_err(|cause| format!("line {line}: {cause}"))?)));
    }
    Ok(rows)
}

fn place_of_row(fields: &Fields) -> Result<Option<Geometry>, String> {
    let degrees = |headings| {
        let parse = |text: &str| {
            let number = text.replace(',', ".").replace('−', "-").parse::<f64>().ok().filter(|it| it.is_finite());
            number.ok_or_else(|| format!("{} is not in decimal degrees", Quoted(text)))
        };
        fields.all(headings).next().map(parse).transpose()
    };
    if let Some(text) = fields.all(GEOMETRY).next() {
        return geometry(text);
    }
    if let [Some(w), Some(s), Some(e), Some(n)] =
        [degrees("west")?, degrees("south")?, degrees("east")?, degrees("north")?]
    {
        return on_earth(Rect::new((w, s), (if e < w { e + 360.0 } else { e }, n)).into());
    }
    degrees(LONGITUDE)?.zip(degrees(LATITUDE)?).map_or(Ok(None), |at| on_earth(Point::from(at).into()))
}
