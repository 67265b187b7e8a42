//! A bibliographic record, however it was saved: what it is called, and where it says that it is. The tags here are those
//! of MARC 21, and `unimarc` has the others.

use geo::{BoundingRect, Coord, Geometry};
use placegraph_geometry::coordinates::{Coordinates, CoordinatesError, Notation, Written, outline};
use placegraph_jsonld::iri;
use placegraph_text::quoting::Quoted;

use super::unimarc::{self, is_unimarc};
use crate::locate::catalogue::CataloguePlace;
use crate::rewriting::RewriteLog;

/// Degrees by which 034 and 255 may differ, since one may be rounded to a minute.
const SAME_BOUNDS: f64 = 0.02;

/// The code under which the text of a control field, which has no subfields, is kept as if it were one.
pub(super) const CONTROL_FIELD_CODE: char = ' ';
/// Where the leader has the record's status.
const STATUS_POSITION: usize = 5;

/// The tags and subfield codes that identify a record or its item. Several codes are read together, as the parts of a
/// call number are, and no code means the whole field.
const IDENTIFIERS: &[(&str, &str)] = &[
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

/// The second indicators of 856 that say that the link is not to the item: it is to a related resource, such as an index
/// map, or to a part of the item.
const LINKS_TO_OTHERS: [char; 3] = ['2', '3', '4'];
/// The marks around an article that is ignored in sorting, as UNIMARC and MARC 21 write them in Unicode.
const NON_SORTING_MARKS: [char; 4] = ['\u{88}', '\u{89}', '\u{98}', '\u{9C}'];

/// The tags of the fields that have a map's coordinates.
#[derive(Clone, Copy)]
struct CoordinateTags {
    /// The field that is coded for machines.
    coded: &'static str,
    /// The field that is stated for readers.
    stated: &'static str,
}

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
    pub(super) fn texts(&self, code: char) -> impl Iterator<Item = &str> {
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

    /// The coordinates of a field 034 or 123: its box in `$d` to `$g`, or else the outline (G-ring) in `$s` and `$t`.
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

    /// The coordinates in each subfield with this code, which has nothing else.
    pub(super) fn statements(&self, code: char) -> impl Iterator<Item = Written> {
        self.texts(code).map(|text| (text.to_owned(), Notation::default().read(text.trim_end_matches('.'))))
    }

    fn links_to_another_resource(&self) -> bool {
        self.tag == "856" && LINKS_TO_OTHERS.contains(&self.second_indicator)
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
    pub(super) fn tagged(&self, tag: &'static str) -> impl Iterator<Item = &MarcField> {
        self.fields.iter().filter(move |field| field.tag == tag)
    }

    pub(super) fn is_deleted(&self) -> bool {
        self.leader.as_bytes().get(STATUS_POSITION) == Some(&b'd')
    }

    /// All that identifies the record or its item. Messages call the record by the first.
    pub(super) fn identifiers(&self) -> Vec<String> {
        let mut identifiers = Vec::new();
        let is_unimarc = is_unimarc(self);
        for &(tag, codes) in if is_unimarc { unimarc::IDENTIFIERS } else { IDENTIFIERS } {
            for field in self.tagged(tag).filter(|field| is_unimarc || !field.links_to_another_resource()) {
                // Each `$u` is a link of its own.
                if codes == "u" {
                    identifiers.extend(field.texts('u').map(str::to_owned));
                } else {
                    identifiers.extend(field.joined(codes));
                }
            }
        }
        let bare_numbers: Vec<String> = identifiers.iter().filter_map(|id| without_organisation(id)).collect();
        identifiers.extend(bare_numbers);
        identifiers.extend(self.outer_identifiers.iter().cloned());
        identifiers
    }

    /// The links that the record says are to other resources than its item.
    pub(super) fn links_to_others(&self) -> Vec<String> {
        let fields = self.fields.iter().filter(|field| field.links_to_another_resource());
        if is_unimarc(self) {
            Vec::new()
        } else {
            fields.flat_map(|field| field.texts('u')).map(str::to_owned).collect()
        }
    }

    /// The title, without the ISBD mark that leads on to the next element. None if it is in a script that
    /// could not be read.
    pub(super) fn title(&self) -> Option<String> {
        let title = self.tagged("245").find_map(|field| field.joined("abnp")).or_else(|| unimarc::title(self))?;
        let title = title.replace(NON_SORTING_MARKS, "");
        let title = title.trim_end_matches([' ', '/', ':', ';', '=', ',', '.']);
        (!title.is_empty() && !title.contains(char::REPLACEMENT_CHARACTER)).then(|| title.to_owned())
    }

    /// The places that are coded for machines, or else those that are stated for readers.
    pub(super) fn places(&self, citation: &str, log: &mut RewriteLog) -> Vec<CataloguePlace> {
        let (tags, other_body, stated) = if is_unimarc(self) {
            (
                CoordinateTags { coded: "123", stated: "206" },
                unimarc::other_body(self),
                unimarc::stated_coordinates(self),
            )
        } else {
            (CoordinateTags { coded: "034", stated: "255" }, self.other_body(), self.stated_coordinates())
        };
        if let Some(statement) = other_body {
            log.warning(citation, format_args!("it gives no place: {statement}, not the Earth"));
            return Vec::new();
        }
        let (holes, outlines): (Vec<_>, Vec<_>) =
            self.tagged(tags.coded).partition(|field| field.tag == "034" && field.second_indicator == '1');
        if !holes.is_empty() {
            log.warning(citation, "the exclusion ring in 034 is left out");
        }
        let coded: Vec<_> =
            outlines.into_iter().filter_map(|field| Some((field, field.coded_coordinates()?))).collect();
        if let ([(_, coded)], [stated]) = (&coded[..], &stated[..]) {
            warn_if_different(coded, stated, tags, citation, log);
        }
        let mut places = Vec::new();
        for (field, written) in coded {
            if let Some(place) = CataloguePlace::read(written, &format!("{citation}: {}", tags.coded), log) {
                // `$3` names the part of the item that the field is about, such as an inset.
                places.push(CataloguePlace { name: field.joined("3"), links: field.links(), ..place });
            }
        }
        if places.is_empty() {
            let citation = format!("{citation}: {}", tags.stated);
            places.extend(stated.into_iter().filter_map(|written| CataloguePlace::read(written, &citation, log)));
        }
        places
    }

    /// The coordinates in each `$c` of field 255.
    fn stated_coordinates(&self) -> Vec<Written> {
        self.tagged("255").flat_map(|field| field.statements('c')).collect()
    }

    /// What says that the item shows another planet or a moon, if anything does.
    fn other_body(&self) -> Option<String> {
        let body = self.tagged("034").find_map(|field| field.texts('z').next())?;
        Some(format!("034 $z says that it shows {}", Quoted(body)))
    }
}

/// The `123` of `(OCoLC)123`, which is the number 123 of that organisation.
fn without_organisation(identifier: &str) -> Option<String> {
    let (_, number) = identifier.strip_prefix('(')?.split_once(')')?;
    let number = number.trim();
    if number.is_empty() { None } else { Some(number.to_owned()) }
}

/// Warns if the coded coordinates and the stated ones can both be read, and have different bounds.
fn warn_if_different(
    (coded_text, coded): &Written,
    (stated_text, stated): &Written,
    CoordinateTags { coded: coded_tag, stated: stated_tag }: CoordinateTags,
    citation: &str,
    log: &mut RewriteLog,
) {
    let (Ok(coded), Ok(stated)) = (coded, stated) else { return };
    let (Some(coded), Some(stated)) = (coded.geometry.bounding_rect(), stated.geometry.bounding_rect()) else { return };
    let is_far = |a: Coord, b: Coord| (a.x - b.x).abs().max((a.y - b.y).abs()) > SAME_BOUNDS;
    if is_far(coded.min(), stated.min()) || is_far(coded.max(), stated.max()) {
        log.warning(
            citation,
            format_args!(
                "{coded_tag} has {}, but {stated_tag} has {}; {coded_tag} is used, so check it",
                Quoted(coded_text),
                Quoted(stated_text)
            ),
        );
    }
}
