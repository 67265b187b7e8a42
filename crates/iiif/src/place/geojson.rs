//! A place as a GeoJSON Feature.

use std::io::Write;

use placegraph_geometry::Shape;
use placegraph_jsonld::json::write_string;

use super::{Labels, MapMeasures, Place};
use crate::period::Day;

/// The value of a property that not every Feature has.
enum Value<'a> {
    Text(&'a str),
    Number(f64),
    Day(Day),
    /// One of a map's measures, which are rounded only when they are written.
    Measure(MapMeasures, fn(MapMeasures) -> Option<f64>),
    Languages(&'a Labels),
    Json(&'a str),
}

impl Place {
    /// On one line.
    pub fn to_geojson(&self) -> Vec<u8> {
        self.to_geojson_as(&self.shape)
    }

    /// With another shape than its own.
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
        let always = always.map(|(key, text)| (key, text.map_or(Value::Json("null"), Value::Text)));
        let others = self.optional_properties().filter_map(|(key, value)| Some((key, value?)));
        for (at, (key, value)) in always.into_iter().chain(others).enumerate() {
            let _ = write!(out, r#"{}"{key}":"#, if at == 0 { '{' } else { ',' });
            match value {
                Value::Text(text) => write_string(text, &mut out),
                Value::Number(number) => out.extend(number.to_string().bytes()),
                Value::Day(day) => write_string(&day.to_string(), &mut out),
                Value::Measure(map, measure) => out.extend(measure(map).unwrap_or_default().to_string().bytes()),
                Value::Languages(labels) => out.extend(labels.language_map().to_string().bytes()),
                Value::Json(json) => out.extend(json.bytes()),
            }
        }
        out.extend(b"}}");
        out
    }

    /// Whether it has each of the properties that not every Feature has, always in the same order.
    pub fn has_optional_properties(&self) -> impl Iterator<Item = bool> {
        self.optional_properties().map(|(_, value)| value.is_some())
    }

    fn optional_properties<'a>(&'a self) -> impl Iterator<Item = (&'static str, Option<Value<'a>>)> {
        let languages = |labels: &'a Labels| labels.are_several().then_some(Value::Languages(labels));
        let fitted = self.map.filter(|map| map.fit.is_some());
        let period = self.period.as_ref();
        [
            ("start", period.map(|period| Value::Day(period.start))),
            ("end", period.map(|period| Value::Day(period.end))),
            ("dateText", period.map(|period| Value::Text(&period.text))),
            ("evidence", self.evidence.as_deref().map(Value::Text)),
            ("gazetteerEntry", self.gazetteer_entry.as_deref().map(Value::Text)),
            ("canvas", self.canvas.iri.as_deref().map(Value::Text)),
            ("canvasIndex", self.canvas_index.map(|index| Value::Number(index as f64))),
            ("region", self.region.as_deref().map(Value::Text)),
            ("annotation", self.annotation.as_deref().map(Value::Text)),
            ("embedded", self.is_embedded.then_some(Value::Json("true"))),
            ("controlPoints", self.map.map(|map| Value::Number(map.control_points as f64))),
            ("residual", fitted.map(|map| Value::Measure(map, MapMeasures::residual))),
            ("metresPerPixel", fitted.map(|map| Value::Measure(map, MapMeasures::metres_per_pixel))),
            ("labels", languages(self.labels())),
            ("resourceLabels", languages(&self.resource.labels)),
            ("manifestLabels", languages(&self.manifest.labels)),
            ("properties", self.properties.as_deref().map(Value::Json)),
        ]
        .into_iter()
    }
}
