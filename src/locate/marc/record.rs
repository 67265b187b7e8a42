//! A MARC 21 bibliographic record, however it was saved: what it is called, and where it says that it is.

use geo::{BoundingRect, Coord, Geometry};
use placegraph_geometry::coordinates::{Coordinates, CoordinatesError, Notation, Written, outline};
use placegraph_jsonld::iri;
use placegraph_text::quoting::Quoted;

use crate::locate::catalogue::Location;
use crate::locate::log::Log;

/// Degrees by which 034 and 255 may differ, since one may be rounded to a minute.
const SAME_BOUNDS: f64 = 0.02;

/// The subfields that identify a record or its item. Those of one row are read together, as a call number is.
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

pub(super) struct Field {
    pub tag: String,
    pub second_indicator: char,
    /// No text is blank. That of a control field has a space as its code.
    pub subfields: Vec<(char, String)>,
}

pub(super) struct Record {
    /// Its file, and where it starts.
    pub at: String,
    pub leader: String,
    pub fields: Vec<Field>,
    /// Those that its wrapper gives it.
    pub outer_identifiers: Vec<String>,
}

impl Field {
    fn all(&self, code: char) -> impl Iterator<Item = &str> {
        self.subfields.iter().filter(move |(own, _)| *own == code).map(|(_, text)| text.as_str())
    }

    /// As catalogues show them.
    fn written(&self, codes: &str) -> String {
        let chosen = self.subfields.iter().filter(|(code, _)| codes.contains(*code));
        chosen.map(|(code, text)| format!("${code}{text}")).collect::<Vec<_>>().join(" ")
    }

    fn joined(&self, codes: &str) -> Option<String> {
        let chosen = self.subfields.iter().filter(|(code, _)| codes.contains(*code) || codes.is_empty());
        Some(chosen.map(|(_, text)| text.as_str()).collect::<Vec<_>>().join(" ")).filter(|text| !text.is_empty())
    }

    /// Of 034: its box, else its G-ring.
    fn coded_coordinates(&self) -> Option<Written> {
        let (limits, ring) = (self.written("defg"), self.written("st"));
        if !limits.is_empty() {
            let has_west = self.all('d').next().is_some();
            let reading = if has_west { Notation::default().read(&limits) } else { Err(CoordinatesError::Subfields) };
            return Some((limits, reading));
        }
        (!ring.is_empty()).then(|| (ring, self.ring()))
    }

    fn ring(&self) -> Result<Coordinates, CoordinatesError> {
        if self.all('s').count() != self.all('t').count() {
            return Err(CoordinatesError::OneNumber);
        }
        // Each is written as a limit is, and a box with no size is a point.
        let position = |(y, x)| match Notation::default().read(&format!("$d{x} $e{x} $f{y} $g{y}"))?.geometry {
            Geometry::Point(point) => Ok(point.0),
            _ => Err(CoordinatesError::Form),
        };
        outline(self.all('s').zip(self.all('t')).map(position).collect::<Result<_, _>>()?)
    }
}

impl Record {
    fn tagged(&self, tag: &'static str) -> impl Iterator<Item = &Field> {
        self.fields.iter().filter(move |field| field.tag == tag)
    }

    pub(super) fn is_deleted(&self) -> bool {
        self.leader.as_bytes().get(5) == Some(&b'd')
    }

    pub(super) fn identifiers(&self) -> Vec<String> {
        let of_row = |(tag, codes)| self.tagged(tag).filter_map(move |field| field.joined(codes));
        let mut all: Vec<String> = IDENTIFIERS.into_iter().flat_map(of_row).collect();
        // `(OCoLC)123` is the number 123 of that organisation.
        let numbers = all.iter().filter_map(|id| Some(id.strip_prefix('(')?.split_once(')')?.1.trim().to_owned()));
        all.extend(numbers.filter(|number| !number.is_empty()).collect::<Vec<_>>());
        all.extend(self.outer_identifiers.iter().cloned());
        all
    }

    /// Without the ISBD mark that leads on to the next element. None if it is in a script that could not be read.
    pub(super) fn title(&self) -> Option<String> {
        let title = self.tagged("245").find_map(|field| field.joined("abnp"))?;
        let title = title.trim_end_matches([' ', '/', ':', ';', '=', ',', '.']);
        (!title.is_empty() && !title.contains(char::REPLACEMENT_CHARACTER)).then(|| title.to_owned())
    }

    /// From 034, which is meant for machines, or else from the statement in 255.
    pub(super) fn places(&self, at: &str, log: &mut Log) -> Vec<Location> {
        if let Some(body) = self.tagged("034").find_map(|field| field.all('z').next()) {
            log.warning(
                at,
                format_args!("it gives no place: 034 $z says that it shows {}, not the Earth", Quoted(body)),
            );
            return Vec::new();
        }
        let (holes, outlines): (Vec<_>, Vec<_>) = self.tagged("034").partition(|field| field.second_indicator == '1');
        if !holes.is_empty() {
            log.warning(at, "the exclusion ring in 034 is left out");
        }
        let coded: Vec<_> =
            outlines.into_iter().filter_map(|field| Some((field, field.coded_coordinates()?))).collect();
        let statements = self.tagged("255").flat_map(|field| field.all('c'));
        let stated: Vec<Written> =
            statements.map(|text| (text.to_owned(), Notation::default().read(text.trim_end_matches('.')))).collect();
        if let ([(_, coded)], [stated]) = (&coded[..], &stated[..])
            && disagree(coded, stated)
        {
            let (coded, stated) = (Quoted(&coded.0), Quoted(&stated.0));
            log.warning(at, format_args!("034 has {coded}, but 255 has {stated}; 034 is used, so check it"));
        }
        let mut places = Vec::new();
        for (field, written) in coded {
            let links = field.all('0').chain(field.all('1')).map(|link| link.trim_start_matches("(uri)"));
            let links = links.filter(|link| iri::is_http(link)).filter_map(|link| iri::mend(link, None)).collect();
            let place = Location::read(written, &format!("{at}: 034"), log);
            places.extend(place.map(|place| Location { name: field.joined("3"), links, ..place }));
        }
        if places.is_empty() {
            places.extend(stated.into_iter().filter_map(|written| Location::read(written, &format!("{at}: 255"), log)));
        }
        places
    }
}

fn disagree(a: &Written, b: &Written) -> bool {
    let bounds = |(_, reading): &Written| reading.as_ref().ok()?.geometry.bounding_rect();
    let is_far = |a: Coord, b: Coord| (a.x - b.x).abs().max((a.y - b.y).abs()) > SAME_BOUNDS;
    bounds(a).zip(bounds(b)).is_some_and(|(a, b)| is_far(a.min(), b.min()) || is_far(a.max(), b.max()))
}
