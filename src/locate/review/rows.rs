//! The rows that a review proposes for each Manifest.

use geo::{BoundingRect, CoordsIter, Geometry, Rect};
use placegraph_geometry::Shape;
use placegraph_geometry::coordinates::for_geojson;
use placegraph_iiif::corrections::{fingerprint, shape_fingerprint};
use placegraph_iiif::metadata::names::ONLY_SURROUNDING_AREA;
use placegraph_iiif::place::PlaceRole;
use placegraph_io::output::spreadsheet::never_a_formula;
use placegraph_jsonld::iri;

use super::{HEADINGS, Proposed, ShapeColumns, UNPLACED, evidence_key};
use crate::locate::manifest::{self, MANIFEST_HOST, ManifestParts, list, texts};
use crate::locate::names::tidy;
use crate::locate::proposals::{MetadataPlaces, OpenQuestion, Proposal};

/// The most characters that Excel keeps of a cell.
const LONGEST_CELL: usize = 32_767;
/// Followed by a Manifest's id, this shows it in a public viewer.
const VIEWER: &str = "https://projectmirador.org/embed/?iiif-content=";

/// A cell for each of the [`HEADINGS`].
pub(super) struct NewRow(pub Vec<String>);

impl NewRow {
    pub(super) fn cell(&self, heading: &str) -> &str {
        HEADINGS.iter().position(|known| *known == heading).map_or("", |position| &self.0[position])
    }
}

/// What a review has found for one Manifest.
pub(super) struct ManifestRows {
    /// What the column `manifest` has for it.
    pub name: String,
    /// Whether the Manifest states a place, as it does once a sheet has been applied. Its `metadata` then proposes none.
    pub has_stated_place: bool,
    pub rows: Vec<NewRow>,
}

impl ManifestRows {
    /// A row for each proposal and each question, or one empty row if the Manifest has no place at all.
    ///
    /// `file_name` stands for a Manifest that has no id.
    pub(super) fn of(manifest: &ManifestParts<'_, '_>, file_name: &str, found: &MetadataPlaces) -> Self {
        let as_cell = |text: &str| never_a_formula(&tidy(text));
        let name = as_cell(manifest::id(manifest.root).unwrap_or(file_name));
        let title = texts(manifest.root.get("label")).first().map_or("", |label| label.text);
        let view = link_to_view(manifest).unwrap_or_default();

        let mut parts: Vec<ReviewRow<'_>> = found.proposals.iter().map(ReviewRow::of_proposal).collect();
        parts.extend(found.questions.iter().map(ReviewRow::of_question));
        if parts.iter().all(|row| !row.role.is_empty()) && !found.has_stated_place {
            parts.push(ReviewRow { host: MANIFEST_HOST, status: UNPLACED, ..ReviewRow::default() });
        }
        let mut rows = Vec::new();
        for row in parts {
            let part_id = match row.host {
                MANIFEST_HOST => "",
                part => manifest::id(manifest.hosts[part]).unwrap_or_default(),
            };
            let key = evidence_key([&name, &as_cell(part_id), &as_cell(row.evidence)]);
            let proposed = row.proposed().unwrap_or_default();

            let mut cells = vec![name.clone()];
            cells.extend(
                [part_id, title, row.source, row.evidence, row.doubt, row.label, row.role, row.gazetteer_entry]
                    .map(as_cell),
            );
            cells.extend(row.geometry.point);
            cells.extend(row.geometry.limits);
            cells.push(row.geometry.wkt);
            cells.extend(["", row.status, &view, &proposed, &key].map(as_cell));
            rows.push(NewRow(cells));
        }
        Self { name, has_stated_place: found.has_stated_place, rows }
    }
}

/// Where a person can look at the object: its own web page, or else a viewer.
fn link_to_view(manifest: &ManifestParts<'_, '_>) -> Option<String> {
    let pages = ["homepage", "related"].into_iter().flat_map(|key| list(manifest.root, key));
    if let Some(page) = pages.filter_map(manifest::id).find(|url| iri::is_http(url)) {
        return Some(page.to_owned());
    }
    let id = manifest::id(manifest.root).filter(|id| iri::is_http(id))?;
    Some([VIEWER].into_iter().chain(form_urlencoded::byte_serialize(id.as_bytes())).collect())
}

/// The cells that differ between the rows of one Manifest.
#[derive(Default)]
struct ReviewRow<'r> {
    host: usize,
    source: &'r str,
    evidence: &'r str,
    doubt: &'r str,
    label: &'r str,
    role: &'r str,
    is_guess: bool,
    gazetteer_entry: &'r str,
    geometry: GeometryCells,
    status: &'r str,
}

impl<'r> ReviewRow<'r> {
    fn of_proposal(Proposal { host, place }: &'r Proposal) -> Self {
        let geometry = GeometryCells::of(&place.shape.geometry);
        let doubt = if place.is_from_title {
            "it is only a guess from the title or the summary, and counts if you write accept"
        } else if place.evidence.as_ref().is_some_and(|evidence| evidence.ends_with(ONLY_SURROUNDING_AREA)) {
            "the name was not found, so this is only the area around it"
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
            role: place.role.map_or("", PlaceRole::as_str),
            is_guess: place.is_from_title,
            label: place.labels().shown().unwrap_or_default(),
            gazetteer_entry: place.gazetteer_entry.as_deref().unwrap_or_default(),
            geometry,
            status: "",
        }
    }

    /// What the column `proposed` says. None if the row proposes no place.
    fn proposed(&self) -> Option<String> {
        let proposed = Proposed {
            columns: self.geometry.kind()?,
            is_guess: self.is_guess,
            shape: &self.geometry.fingerprint,
            label: &fingerprint(&tidy(self.label)),
            gazetteer_entry: self.gazetteer_entry,
        };
        Some(proposed.to_string())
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
    fingerprint: String,
}

impl GeometryCells {
    fn of(geometry: &Geometry) -> Self {
        let mut cells = Self { fingerprint: shape_fingerprint(geometry), ..Self::default() };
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

    /// Which of the columns are filled, if any.
    fn kind(&self) -> Option<ShapeColumns> {
        let filled = [
            (ShapeColumns::Point, &self.point[0]),
            (ShapeColumns::Box, &self.limits[0]),
            (ShapeColumns::Wkt, &self.wkt),
        ];
        filled.into_iter().find(|(_, cell)| !cell.is_empty()).map(|(kind, _)| kind)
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
