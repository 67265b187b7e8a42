//! A place as a GeoJSON Feature.

use std::io::Write;

use placegraph_geometry::Shape;
use placegraph_jsonld::json::write_string;

use super::{Field, Labels, MapMeasures, Place};
use crate::period::Day;

/// The value of one of a Feature's properties.
enum PropertyValue<'a> {
    Text(&'a str),
    Number(f64),
    Day(Day),
    /// One of a map's measures, which are rounded only when they are written.
    Measure(MapMeasures, fn(MapMeasures) -> Option<f64>),
    Languages(&'a Labels),
    Json(&'a str),
}

impl Place {
    /// The place as a GeoJSON Feature, on one line.
    pub fn to_geojson(&self) -> Vec<u8> {
        self.to_geojson_as(&self.shape)
    }

    /// The same Feature, with another shape than its own.
    pub fn to_geojson_as(&self, shape: &Shape) -> Vec<u8> {
        let (id, geometry) = (self.id, shape.to_geojson());
        let mut out = Vec::with_capacity(geometry.len() + 1000);
        // Writing to memory cannot fail.
        let _ = write!(out, r#"{{"type":"Feature","id":"{id}","geometry":{geometry},"properties":"#);
        let state = self.content_state();
        let always = [
            ("source", Some(self.source.as_str())),
            ("resource", self.resource.iri.as_deref()),
            ("type", self.type_name.as_deref()),
            ("label", self.labels().shown()),
            ("resourceLabel", self.resource.labels.shown()),
            ("manifest", self.manifest.iri.as_deref()),
            ("manifestLabel", self.manifest.labels.shown()),
            ("date", self.date.as_deref()),
            ("thumbnail", self.thumbnail.as_deref()),
            ("contentState", state.as_deref()),
        ];
        let always = always.map(|(key, text)| (key, text.map_or(PropertyValue::Json("null"), PropertyValue::Text)));
        let others = self.optional_properties().filter_map(|(key, value)| Some((key, value?)));
        for (position, (key, value)) in always.into_iter().chain(others).enumerate() {
            let _ = write!(out, r#"{}"{key}":"#, if position == 0 { '{' } else { ',' });
            match value {
                PropertyValue::Text(text) => write_string(text, &mut out),
                PropertyValue::Number(number) => out.extend(number.to_string().bytes()),
                PropertyValue::Day(day) => write_string(&day.to_string(), &mut out),
                PropertyValue::Measure(map, measure) => {
                    out.extend(measure(map).unwrap_or_default().to_string().bytes())
                }
                PropertyValue::Languages(labels) => out.extend(labels.language_map().to_string().bytes()),
                PropertyValue::Json(json) => out.extend(json.bytes()),
            }
        }
        for Field { column, value } in &self.fields {
            out.push(b',');
            write_string(column, &mut out);
            out.push(b':');
            match value {
                Some(text) => write_string(text, &mut out),
                None => out.extend(b"null"),
            }
        }
        out.extend(b"}}");
        out
    }

    /// Whether it has each of the properties that not every Feature has, always in the same order.
    pub fn has_optional_properties(&self) -> impl Iterator<Item = bool> {
        self.optional_properties().map(|(_, value)| value.is_some())
    }

    fn optional_properties<'a>(&'a self) -> impl Iterator<Item = (&'static str, Option<PropertyValue<'a>>)> {
        let languages = |labels: &'a Labels| labels.are_several().then_some(PropertyValue::Languages(labels));
        let fitted = self.map.filter(|map| map.fit.is_some());
        let period = self.period.as_ref();
        [
            ("start", period.map(|period| PropertyValue::Day(period.start))),
            ("end", period.map(|period| PropertyValue::Day(period.end))),
            ("dateText", period.map(|period| PropertyValue::Text(&period.text))),
            ("evidence", self.evidence.as_deref().map(PropertyValue::Text)),
            ("gazetteerEntry", self.gazetteer_entry.as_deref().map(PropertyValue::Text)),
            ("country", self.country.as_deref().map(PropertyValue::Text)),
            ("role", self.role.map(|role| PropertyValue::Text(role.as_str()))),
            ("canvas", self.canvas.iri.as_deref().map(PropertyValue::Text)),
            ("canvasIndex", self.canvas_index.map(|index| PropertyValue::Number(index as f64))),
            ("region", self.region.as_deref().map(PropertyValue::Text)),
            ("annotation", self.annotation.as_deref().map(PropertyValue::Text)),
            ("embedded", self.is_embedded.then_some(PropertyValue::Json("true"))),
            ("controlPoints", self.map.map(|map| PropertyValue::Number(map.control_points as f64))),
            ("residual", fitted.map(|map| PropertyValue::Measure(map, MapMeasures::residual))),
            ("metresPerPixel", fitted.map(|map| PropertyValue::Measure(map, MapMeasures::metres_per_pixel))),
            ("labels", languages(self.labels())),
            ("resourceLabels", languages(&self.resource.labels)),
            ("manifestLabels", languages(&self.manifest.labels)),
            ("properties", self.properties.as_deref().map(PropertyValue::Json)),
        ]
        .into_iter()
    }
}
