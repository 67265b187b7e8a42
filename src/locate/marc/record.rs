//! A MARC 21 bibliographic record, however it was saved: what it is called, and where it says that it is.

use geo::{BoundingRect, Coord, Geometry};
use placegraph_geometry::coordinates::{Coordinates, CoordinatesError, Notation, Written, outline};
use placegraph_jsonld::iri;
use placegraph_text::quoting::Quoted;

use crate::locate::catalogue::CataloguePlace;
use crate::locate::log::LocateLog;

/// Degrees by which 034 and 255 may differ, since one may be rounded to a minute.
const SAME_BOUNDS: f64 = 0.02;

/// The code under which the text of a control field, which has no subfields, is kept as if it were one.
pub(super) const CONTROL_FIELD_CODE: char = ' ';
/// Where the leader has the record's status.
const STATUS_POSITION: usize = 5;

/// The tags and subfield codes that identify a record or its item. Several codes are read together, as the parts of a
/// call number are, and no code means the whole field.
const IDENTIFIERS: [(&str, &str); 13] = [
    ("001", ""),
    ("035", "a"),
    ("010", "a"),
    ("024", "a"),
    ("856", "u"),
    ("852", "j"),
    ("852", "hi"),
    ("852", "khim"),
    ("852", "p"),
    ("852", "u"),
    ("099", "a"),
    ("090", "ab"),
    ("050", "ab"),
];

pub(super) struct MarcRecord {
    /// The record's file, and where in it the record starts.
    pub citation: String,
    pub leader: String,
    pub fields: Vec<MarcField>,
    /// The identifiers that an OAI-PMH wrapper gives the record.
    pub outer_identifiers: Vec<String>,
}

pub(super) struct MarcField {
    pub tag: String,
    pub second_indicator: char,
    pub subfields: Vec<Subfield>,
}

pub(super) struct Subfield {
    /// In lower case.
    pub code: char,
    /// It is on one line, and never blank.
    pub text: String,
}

impl MarcField {
    /// The texts of the subfields that have a code.
    fn texts(&self, code: char) -> impl Iterator<Item = &str> {
        self.subfields.iter().filter(move |subfield| subfield.code == code).map(|subfield| subfield.text.as_str())
    }

    /// The subfields with any of these codes as catalogues show them, such as `$dW0093000 $eW0090000`.
    fn with_codes(&self, codes: &str) -> String {
        let chosen = self.subfields.iter().filter(|subfield| codes.contains(subfield.code));
        chosen.map(|Subfield { code, text }| format!("${code}{text}")).collect::<Vec<_>>().join(" ")
    }

    /// The texts of the subfields with any of these codes, or of all if no code is given. None if there are none.
    fn joined(&self, codes: &str) -> Option<String> {
        let chosen = self.subfields.iter().filter(|subfield| codes.contains(subfield.code) || codes.is_empty());
        let text = chosen.map(|subfield| subfield.text.as_str()).collect::<Vec<_>>().join(" ");
        if text.is_empty() { None } else { Some(text) }
    }

    /// The coordinates of a field 034: its box in `$d` to `$g`, or else the outline (G-ring) in `$s` and `$t`.
    fn coded_coordinates(&self) -> Option<Written> {
        let limits = self.with_codes("defg");
        if !limits.is_empty() {
            let has_west = self.texts('d').next().is_some();
            let reading = if has_west { Notation::default().read(&limits) } else { Err(CoordinatesError::Subfields) };
            return Some((limits, reading));
        }
        let ring = self.with_codes("st");
        if ring.is_empty() { None } else { Some((ring, self.g_ring())) }
    }

    fn g_ring(&self) -> Result<Coordinates, CoordinatesError> {
        if self.texts('s').count() != self.texts('t').count() {
            return Err(CoordinatesError::OneNumber);
        }
        let mut positions = Vec::new();
        for (latitude, longitude) in self.texts('s').zip(self.texts('t')) {
            // These numbers are written as the limits of a box are, and a box with no size is read as a point.
            let as_box = format!("$d{longitude} $e{longitude} $f{latitude} $g{latitude}");
            let Geometry::Point(point) = Notation::default().read(&as_box)?.geometry else {
                return Err(CoordinatesError::Form);
            };
            positions.push(Coord::from(point));
        }
        outline(positions)
    }

    /// The HTTP(S) IRIs in `$0` and `$1`, which link a field to an authority.
    fn links(&self) -> Vec<String> {
        let links = self.texts('0').chain(self.texts('1')).map(|link| link.trim_start_matches("(uri)"));
        links.filter(|link| iri::is_http(link)).filter_map(|link| iri::mend(link, None)).collect()
    }
}

impl MarcRecord {
    fn tagged(&self, tag: &'static str) -> impl Iterator<Item = &MarcField> {
        self.fields.iter().filter(move |field| field.tag == tag)
    }

    pub(super) fn is_deleted(&self) -> bool {
        self.leader.as_bytes().get(STATUS_POSITION) == Some(&b'd')
    }

    /// All that identifies the record or its item. Messages call the record by the first.
    pub(super) fn identifiers(&self) -> Vec<String> {
        let mut identifiers = Vec::new();
        for (tag, codes) in IDENTIFIERS {
            identifiers.extend(self.tagged(tag).filter_map(|field| field.joined(codes)));
        }
        let bare_numbers: Vec<String> = identifiers.iter().filter_map(|id| without_organisation(id)).collect();
        identifiers.extend(bare_numbers);
        identifiers.extend(self.outer_identifiers.iter().cloned());
        identifiers
    }

    /// The title in field 245, without the ISBD mark that leads on to the next element. None if it is in a script that
    /// could not be read.
    pub(super) fn title(&self) -> Option<String> {
        let title = self.tagged("245").find_map(|field| field.joined("abnp"))?;
        let title = title.trim_end_matches([' ', '/', ':', ';', '=', ',', '.']);
        (!title.is_empty() && !title.contains(char::REPLACEMENT_CHARACTER)).then(|| title.to_owned())
    }

    /// The places in field 034, which is coded for machines, or else those that field 255 states for readers.
    pub(super) fn places(&self, citation: &str, log: &mut LocateLog) -> Vec<CataloguePlace> {
        if let Some(body) = self.tagged("034").find_map(|field| field.texts('z').next()) {
            let body = Quoted(body);
            log.warning(citation, format_args!("it gives no place: 034 $z says that it shows {body}, not the Earth"));
            return Vec::new();
        }
        let (holes, outlines): (Vec<_>, Vec<_>) = self.tagged("034").partition(|field| field.second_indicator == '1');
        if !holes.is_empty() {
            log.warning(citation, "the exclusion ring in 034 is left out");
        }
        let coded: Vec<_> =
            outlines.into_iter().filter_map(|field| Some((field, field.coded_coordinates()?))).collect();
        let stated = self.stated_coordinates();
        if let ([(_, coded)], [stated]) = (&coded[..], &stated[..]) {
            warn_if_different(coded, stated, citation, log);
        }
        let mut places = Vec::new();
        for (field, written) in coded {
            if let Some(place) = CataloguePlace::read(written, &format!("{citation}: 034"), log) {
                // `$3` names the part of the item that the field is about, such as an inset.
                places.push(CataloguePlace { name: field.joined("3"), links: field.links(), ..place });
            }
        }
        if places.is_empty() {
            let citation = format!("{citation}: 255");
            places.extend(stated.into_iter().filter_map(|written| CataloguePlace::read(written, &citation, log)));
        }
        places
    }

    /// The coordinates in each `$c` of field 255.
    fn stated_coordinates(&self) -> Vec<Written> {
        let statements = self.tagged("255").flat_map(|field| field.texts('c'));
        statements.map(|text| (text.to_owned(), Notation::default().read(text.trim_end_matches('.')))).collect()
    }
}

/// The `123` of `(OCoLC)123`, which is the number 123 of that organisation.
fn without_organisation(identifier: &str) -> Option<String> {
    let (_, number) = identifier.strip_prefix('(')?.split_once(')')?;
    let number = number.trim();
    if number.is_empty() { None } else { Some(number.to_owned()) }
}

/// Warns if the coordinates in 034 and those in 255 can both be read, and have different bounds.
fn warn_if_different(
    (coded_text, coded): &Written,
    (stated_text, stated): &Written,
    citation: &str,
    log: &mut LocateLog,
) {
    let (Ok(coded), Ok(stated)) = (coded, stated) else { return };
    let (Some(coded), Some(stated)) = (coded.geometry.bounding_rect(), stated.geometry.bounding_rect()) else { return };
    let is_far = |a: Coord, b: Coord| (a.x - b.x).abs().max((a.y - b.y).abs()) > SAME_BOUNDS;
    if is_far(coded.min(), stated.min()) || is_far(coded.max(), stated.max()) {
        log.warning(
            citation,
            format_args!(
                "034 has {}, but 255 has {}; 034 is used, so check it",
                Quoted(coded_text),
                Quoted(stated_text)
            ),
        );
    }
}
