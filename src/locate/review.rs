//! Proposals and doubts as a spreadsheet, which a person corrects and `locate --csv` then reads.

use std::io::{self, Write};
use std::path::Path;

use geo::{BoundingRect, CoordsIter, Geometry, Rect};
use placegraph_geometry::Shape;
use placegraph_geometry::coordinates::for_geojson;
use placegraph_io::destination::Destination;
use placegraph_io::output::spreadsheet::never_a_formula;

use super::manifest::{self, Manifest, texts};
use super::names::tidy;
use super::proposals::{Doubt, Proposal};

const HEADINGS: &str =
    "manifest,resource,title,source,evidence,doubt,label,gazetteerEntry,latitude,longitude,west,south,east,north,wkt";
/// The most characters that Excel keeps of a cell.
const LONGEST_CELL: usize = 32_767;

#[derive(Default)]
pub(crate) struct Review {
    rows: Vec<Vec<String>>,
    pub(super) proposals: usize,
    pub(super) doubts: usize,
}

impl Review {
    /// `name` stands for a Manifest that has no id.
    pub(super) fn add(&mut self, manifest: &Manifest<'_, '_>, name: &str, proposals: &[Proposal], doubts: &[Doubt]) {
        let title = texts(manifest.root.get("label")).first().map_or("", |(_, text)| *text);
        let mut add = |host: usize, own: [&str; 5], geometry: [String; 7]| {
            let part = manifest::id(manifest.hosts[host]).filter(|_| host > 0).unwrap_or_default();
            let texts = [manifest::id(manifest.root).unwrap_or(name), part, title].into_iter().chain(own);
            self.rows.push(texts.map(|text| never_a_formula(&tidy(text))).chain(geometry).collect());
        };
        for Proposal { host, place } in proposals {
            let geometry = cells(&place.shape.geometry);
            let doubt = if manifest.is_version_2() {
                "it is Presentation 2, which has no navPlace; upgrade it to version 3 first"
            } else if geometry[6].len() > LONGEST_CELL {
                "some spreadsheets cut off an outline as long as this"
            } else {
                ""
            };
            let [evidence, label, entry] =
                [place.evidence.as_deref(), place.labels().shown(), place.gazetteer_entry.as_deref()]
                    .map(Option::unwrap_or_default);
            add(*host, [place.source.as_str(), evidence, doubt, label, entry], geometry);
        }
        doubts.iter().for_each(|doubt| add(doubt.host, ["", &doubt.evidence, &doubt.why, "", ""], Default::default()));
        self.proposals += proposals.len();
        self.doubts += doubts.len();
    }

    pub(super) fn write(&self, path: &Path) -> io::Result<()> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(HEADINGS.split(','))?;
        self.rows.iter().try_for_each(|row| writer.write_record(row))?;
        writer.flush()?;
        let mut destination = Destination::create(Some(path))?;
        destination.write_all(writer.get_ref())?;
        destination.commit()
    }
}

/// In the columns that are the easiest to correct: those of a point, those of a box, or WKT.
fn cells(geometry: &Geometry) -> [String; 7] {
    let mut cells: [String; 7] = Default::default();
    let is_box = |bounds: &Rect| {
        let corners = bounds.to_polygon();
        matches!(geometry, Geometry::Polygon(_))
            && geometry.coords_count() == 5
            && corners.coords_iter().all(|corner| geometry.coords_iter().any(|own| own == corner))
    };
    match (geometry, geometry.bounding_rect().filter(is_box)) {
        (Geometry::Point(point), _) => cells[..2].clone_from_slice(&[point.y(), point.x()].map(|it| it.to_string())),
        (_, Some(bounds)) => {
            let limits = [bounds.min().x, bounds.min().y, bounds.max().x, bounds.max().y];
            cells[2..6].clone_from_slice(&limits.map(|it| it.to_string()));
        }
        _ => cells[6] = Shape::from(for_geojson(geometry.clone())).to_wkt(),
    }
    cells
}
