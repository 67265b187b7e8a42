//! The EPSG's systems, from three generated tables.
//!
//! The definitions that `proj4rs` can bring lack the order of the axes, and hundreds of old datums lack a shift.

use std::sync::{LazyLock, OnceLock};

use geo::Coord;

use super::{CrsError, Projection};

/// After a line of credit: the code, the directions of the axes, the index of the datum, and the projection.
const SYSTEMS: &str = include_str!("systems.tsv");
/// After a line of credit: an ellipsoid, a prime meridian and a shift to WGS 84.
const DATUMS: &str = include_str!("datums.txt");
/// After a line of credit: a datum's name in lower-case letters and digits, and the code of a system that is on it.
const DATUM_NAMES: &str = include_str!("datum-names.tsv");

/// The `+towgs84` of the datum with this name.
pub(super) fn shift(name: &str) -> Option<&'static str> {
    let code = DATUM_NAMES.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix('\t')?.parse().ok())?;
    Row::with_code(code)?.datum()?.split(' ').find(|word| word.starts_with("+towgs84="))
}

struct Row {
    code: u32,
    fields: &'static str,
    /// Set up when it is first asked for.
    system: OnceLock<Result<Box<System>, CrsError>>,
}

static ROWS: LazyLock<Vec<Row>> = LazyLock::new(|| {
    let row = |(code, fields): (&str, _)| Some(Row { code: code.parse().ok()?, fields, system: OnceLock::new() });
    SYSTEMS.lines().filter_map(|line| row(line.split_once('\t')?)).collect()
});

#[derive(Debug)]
pub struct System {
    pub(super) code: u32,
    /// Two of `e`, `n`, `w` and `s`.
    pub(super) axes: &'static str,
    pub(super) projection: Projection,
}

impl PartialEq for System {
    fn eq(&self, other: &Self) -> bool {
        self.code == other.code
    }
}

impl System {
    pub(super) fn with_code(code: u32) -> Result<&'static Self, CrsError> {
        let row = Row::with_code(code).ok_or(CrsError::UnknownCode(code))?;
        let system = row.system.get_or_init(|| {
            let (axes, definition) = row.definition().ok_or(CrsError::UnknownCode(code))?;
            Ok(Box::new(Self { code, axes, projection: Projection::from_proj_string(&definition)? }))
        });
        system.as_deref().map_err(CrsError::clone)
    }

    pub(super) fn without_code(projection: Projection) -> Self {
        Self { code: 0, axes: "en", projection }
    }

    pub(super) fn lacks_shift(&self) -> bool {
        Row::with_code(self.code).and_then(Row::datum).is_some_and(|datum| !datum.contains("+towgs84="))
    }

    pub(super) fn is_north_first(&self) -> bool {
        self.axes.starts_with(['n', 's'])
    }

    fn turned(&self, Coord { x, y }: Coord) -> Coord {
        Coord { x: if self.axes.contains('w') { -x } else { x }, y: if self.axes.contains('s') { -y } else { y } }
    }

    fn ordered(&self, Coord { x, y }: Coord) -> Coord {
        if self.is_north_first() { Coord { x: y, y: x } } else { Coord { x, y } }
    }

    pub(super) fn east_and_north(&self, along_axes: Coord) -> Coord {
        self.turned(self.ordered(along_axes))
    }

    pub(super) fn along_axes(&self, east_and_north: Coord) -> Coord {
        self.ordered(self.turned(east_and_north))
    }
}

impl Row {
    fn with_code(code: u32) -> Option<&'static Self> {
        ROWS.get(ROWS.binary_search_by_key(&code, |row| row.code).ok()?)
    }

    fn datum(&self) -> Option<&'static str> {
        DATUMS.lines().nth(self.fields.split('\t').nth(1)?.parse::<usize>().ok()? + 1)
    }

    /// The axes, and a PROJ string.
    fn definition(&self) -> Option<(&'static str, String)> {
        let mut fields = self.fields.split('\t');
        Some((fields.next()?, format!("{} {}", fields.nth(1)?, self.datum()?)))
    }
}
