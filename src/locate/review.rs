//! Proposals and doubts as a spreadsheet, which a person corrects and `locate --csv` then reads.

use std::io::{self, Write};
use std::path::Path;

use geo::{BoundingRect, CoordsIter, Geometry, Rect};
use placegraph_geometry::Shape;
use placegraph_geometry::coordinates::for_geojson;
use placegraph_io::destination::Destination;
use placegraph_io::output::spreadsheet::never_a_formula;

use super::manifest::{self, MANIFEST_HOST, ManifestParts, texts};
use super::names::tidy;
use super::proposals::{MetadataPlaces, OpenQuestion, Proposal};

const HEADINGS: &str =
    "manifest,resource,title,source,evidence,doubt,label,gazetteerEntry,latitude,longitude,west,south,east,north,wkt";
/// The most characters that Excel keeps of a cell.
const LONGEST_CELL: usize = 32_767;

/// The rows of a review sheet, and how many there are of each kind.
#[derive(Default)]
pub(super) struct Review {
    rows: Vec<Vec<String>>,
    pub proposals: usize,
    pub questions: usize,
}

impl Review {
    /// Adds a row for each proposal and each question. `file_name` stands for a Manifest that has no id.
    pub(super) fn add(&mut self, manifest: &ManifestParts<'_, '_>, file_name: &str, found: &MetadataPlaces) {
        let manifest_id = manifest::id(manifest.root).unwrap_or(file_name);
        let title = texts(manifest.root.get("label")).first().map_or("", |label| label.text);
        let proposals = found.proposals.iter().map(|proposal| ReviewRow::of_proposal(proposal, manifest));
        for row in proposals.chain(found.questions.iter().map(ReviewRow::of_question)) {
            let part_id = match row.host {
                MANIFEST_HOST => "",
                part => manifest::id(manifest.hosts[part]).unwrap_or_default(),
            };
            let texts =
                [manifest_id, part_id, title, row.source, row.evidence, row.doubt, row.label, row.gazetteer_entry];
            let mut cells: Vec<String> = texts.iter().map(|text| never_a_formula(&tidy(text))).collect();
            cells.extend(row.geometry.point);
            cells.extend(row.geometry.limits);
            cells.push(row.geometry.wkt);
            self.rows.push(cells);
        }
        self.proposals += found.proposals.len();
        self.questions += found.questions.len();
    }

    pub(super) fn write(&self, path: &Path) -> io::Result<()> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(HEADINGS.split(','))?;
        for row in &self.rows {
            writer.write_record(row)?;
        }
        writer.flush()?;
        let mut destination = Destination::create(Some(path))?;
        destination.write_all(writer.get_ref())?;
        destination.commit()
    }
}

/// The cells that differ between the rows of one Manifest.
#[derive(Default)]
struct ReviewRow<'r> {
    host: usize,
    source: &'r str,
    evidence: &'r str,
    doubt: &'r str,
    label: &'r str,
    gazetteer_entry: &'r str,
    geometry: GeometryCells,
}

impl<'r> ReviewRow<'r> {
    fn of_proposal(Proposal { host, place }: &'r Proposal, manifest: &ManifestParts<'_, '_>) -> Self {
        let geometry = GeometryCells::of(&place.shape.geometry);
        let doubt = if manifest.is_version_2() {
            "it is Presentation 2, which has no navPlace; give `locate` --upgrade"
        } else if geometry.wkt.len() > LONGEST_CELL {
            "some spreadsheets cut off an outline as long as this"
        } else {
            ""
        };
        Self {
            host: *host,
            source: place.source.as_str(),
            evidence: place.evidence.as_deref().unwrap_or_default(),
            doubt,
            label: place.labels().shown().unwrap_or_default(),
            gazetteer_entry: place.gazetteer_entry.as_deref().unwrap_or_default(),
            geometry,
        }
    }

    fn of_question(question: &'r OpenQuestion) -> Self {
        Self { host: question.host, evidence: &question.evidence, doubt: &question.why, ..Self::default() }
    }
}

/// A geometry in whichever columns are the easiest to correct. The other columns are empty.
#[derive(Default)]
struct GeometryCells {
    /// Latitude and longitude.
    point: [String; 2],
    /// West, south, east and north.
    limits: [String; 4],
    wkt: String,
}

impl GeometryCells {
    fn of(geometry: &Geometry) -> Self {
        let mut cells = Self::default();
        if let Geometry::Point(point) = geometry {
            cells.point = [point.y(), point.x()].map(|degrees| degrees.to_string());
        } else if let Some(bounds) = as_box(geometry) {
            cells.limits =
                [bounds.min().x, bounds.min().y, bounds.max().x, bounds.max().y].map(|degrees| degrees.to_string());
        } else {
            cells.wkt = Shape::from(for_geojson(geometry.clone())).to_wkt();
        }
        cells
    }
}

/// The geometry's bounding box, if the geometry is a polygon with just the corners of that box.
fn as_box(geometry: &Geometry) -> Option<Rect> {
    let bounds = geometry.bounding_rect()?;
    // A ring repeats its first corner.
    let has_four_corners = matches!(geometry, Geometry::Polygon(_)) && geometry.coords_count() == 5;
    let is_own = |corner| geometry.coords_iter().any(|own| own == corner);
    (has_four_corners && bounds.to_polygon().coords_iter().all(is_own)).then_some(bounds)
}
