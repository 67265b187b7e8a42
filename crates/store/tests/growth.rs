//! Ten times as many documents that are joined to one large document take about ten times the work.
//!
//! Work is counted in allocations, which unlike time do not depend on what else the machine is doing. The count is of
//! the whole process, so this program has a single test.

use std::alloc::System;
use std::path::Path;
use std::sync::Arc;

use placegraph_iiif::pipeline::{Pipeline, Reading, Settings};
use placegraph_iiif::received::Received;
use placegraph_io::library::Library;
use placegraph_io::notices::Notices;
use placegraph_io::run::{self, Consumer, Delivery};
use placegraph_io::source::harvest::Harvester;
use placegraph_io::source::{Input, SourceError};
use placegraph_store::{Absent, LoadOptions, ReadingMode, Store, StoreError};
use serde_json::{Value, json};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

const PRESENTATION_3: &str = "http://iiif.io/api/presentation/3/context.json";
const WHOLE: &str = "https://example.org/whole";
const DATE: &str = "1890-01-01T00:00:00Z";

fn feature(longitude: f64, latitude: f64, properties: Value) -> Value {
    let geometry = json!({"type": "Point", "coordinates": [longitude, latitude]});
    json!({"type": "Feature", "properties": properties, "geometry": geometry})
}

/// A dated Manifest, and a separate Georeference Annotation for each of its Canvases.
fn atlas(sheets: usize) -> Vec<Value> {
    let mut canvases = Vec::new();
    let mut documents = Vec::new();
    for sheet in 0..sheets {
        let image = json!({"id": format!("{WHOLE}/{sheet}.jpg"), "type": "Image"});
        let page = json!({"type": "AnnotationPage", "items": [{"type": "Annotation", "body": image}]});
        let canvas = json!({"id": format!("{WHOLE}/{sheet}"), "type": "Canvas", "width": 100, "height": 100});
        let points = [(0.0, 0.0), (100.0, 0.0), (0.0, 100.0)]
            .map(|(x, y)| feature(4.0 + x / 1e3, 52.0 - y / 1e3, json!({"resourceCoords": [x, y]})));
        documents.push(json!({
            "@context": ["http://iiif.io/api/extension/georef/1/context.json", PRESENTATION_3],
            "id": format!("{WHOLE}/{sheet}/map"), "type": "Annotation", "motivation": "georeferencing",
            "target": canvas, "body": {"type": "FeatureCollection", "features": points},
        }));
        canvases.push(json!({"id": canvas["id"], "type": "Canvas", "label": {"en": ["Sheet"]}, "items": [page]}));
    }
    documents
        .push(json!({"@context": PRESENTATION_3, "id": WHOLE, "type": "Manifest", "navDate": DATE, "items": canvases}));
    documents
}

/// Manifests with places, and a Collection whose entries give them their dates.
fn collection(members: usize) -> Vec<Value> {
    let mut entries = Vec::new();
    let mut documents = Vec::new();
    for member in 0..members {
        let id = format!("{WHOLE}/{member}");
        entries.push(json!({"id": id, "type": "Manifest", "navDate": DATE}));
        documents.push(json!({
            "@context": ["http://iiif.io/api/extension/navplace/context.json", PRESENTATION_3],
            "id": id, "type": "Manifest", "items": [],
            "navPlace": {"type": "FeatureCollection", "features": [feature(4.0, 52.0, json!({}))]},
        }));
    }
    documents.push(json!({"@context": PRESENTATION_3, "id": WHOLE, "type": "Collection", "items": entries}));
    documents
}

/// Only the large document has a date, so a place has one only if it was joined.
fn joined_places(reading: &Reading<'_, '_>) -> usize {
    reading.places().iter().filter(|place| place.date.is_some()).count()
}

struct JoinedPlaces(usize);

impl Consumer for JoinedPlaces {
    type Product = usize;

    fn take(&mut self, delivery: Result<Delivery<usize>, SourceError>) -> std::io::Result<()> {
        self.0 += delivery.unwrap().product.unwrap();
        Ok(())
    }
}

fn allocations_of(work: impl FnOnce()) -> usize {
    let region = Region::new(ALLOCATOR);
    work();
    region.change().allocations
}

fn convert(lines: &[String]) -> usize {
    let pipeline = Pipeline::new(Arc::new(Library::default()), Settings::default());
    let documents = lines.iter().map(|line| Ok(Received::whole(Arc::default(), line.clone().into_bytes())));
    let mut joined = JoinedPlaces(0);
    run::read_all(&pipeline, documents, 1, joined_places, &mut joined).unwrap();
    joined.0
}

fn load(store: &mut Store, file: &Path) {
    let inputs = vec![Input::Path(file.to_owned())];
    store.load(inputs, &LoadOptions::default(), Harvester::default(), Library::default(), &[]).unwrap();
}

fn export(store: &mut Store) -> usize {
    let documents = store.originals(None).unwrap();
    let mut joined = 0;
    let add = |delivery: Delivery<usize>| {
        joined += delivery.product.unwrap();
        Ok::<(), StoreError>(())
    };
    store.read(&documents, ReadingMode::Mended, joined_places, add).unwrap();
    joined
}

/// The allocations of converting, loading and exporting the documents that `make` gives for `count`.
fn work(make: fn(usize) -> Vec<Value>, count: usize) -> [usize; 3] {
    let lines: Vec<String> = make(count).iter().map(Value::to_string).collect();
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("documents.jsonl");
    std::fs::write(&file, lines.join("\n")).unwrap();
    let mut store = Store::open(&folder.path().join("store"), Absent::Create, 1, Notices::default()).unwrap();
    [
        allocations_of(|| assert_eq!(convert(&lines), count)),
        allocations_of(|| load(&mut store, &file)),
        allocations_of(|| assert_eq!(export(&mut store), count)),
    ]
}

#[test]
fn joining_takes_work_in_proportion_to_the_documents() {
    for (name, make) in [("atlas", atlas as fn(usize) -> Vec<Value>), ("collection", collection)] {
        // The first round fills the tables that are made once in a process. The second is the cost of starting.
        let [_, start, small, large] = [2, 2, 52, 502].map(|count| work(make, count));
        for (index, command) in ["convert", "load", "export"].into_iter().enumerate() {
            let growth = (large[index] - start[index]) as f64 / (small[index] - start[index]) as f64;
            assert!(growth < 12.0, "{command} of ten times the {name} takes {growth:.1} times the allocations");
        }
    }
}
