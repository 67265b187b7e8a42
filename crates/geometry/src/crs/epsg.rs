//! The reference systems of the EPSG's registry, from three tables that `tests/geosparql/epsg.py` generates.
//!
//! `proj4rs` can bring definitions of its own. But they lack the order of the axes, and hundreds of their old datums
//! lack a *shift*: the parameters that move a position from a datum to WGS 84. Each table begins with a line of credit.

use std::sync::{LazyLock, OnceLock};

use geo::Coord;

use super::{CrsError, Projection};

/// A line for each system, by rising code: the code, the directions of the axes, the index of the datum in [`DATUMS`],
/// and the projection as part of a PROJ string.
const SYSTEMS: &str = include_str!("systems.tsv");
/// A line for each datum, as part of a PROJ string: an ellipsoid, a prime meridian and a shift to WGS 84.
const DATUMS: &str = include_str!("datums.txt");
/// A line for each name of a datum: the name in lower-case letters and digits, and the code of a system on that datum.
const DATUM_NAMES: &str = include_str!("datum-names.tsv");

/// The shift of the datum with this name, as the `+towgs84` of a PROJ string.
pub(super) fn shift(name: &str) -> Option<&'static str> {
    let code = DATUM_NAMES.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix('\t')?.parse().ok())?;
    SystemRow::with_code(code)?.datum()?.split(' ').find(|word| word.starts_with("+towgs84="))
}

/// A line of [`SYSTEMS`].
struct SystemRow {
    code: u32,
    /// The rest of the line, which is split only when it is needed.
    fields: &'static str,
    /// The system, which is set up when it is first asked for.
    system: OnceLock<Result<Box<EpsgSystem>, CrsError>>,
}

static ROWS: LazyLock<Vec<SystemRow>> = LazyLock::new(|| SYSTEMS.lines().filter_map(SystemRow::parse).collect());

/// A reference system that is ready to convert positions.
#[derive(Debug)]
pub struct EpsgSystem {
    /// The EPSG's code, or 0 for a system that was described without one.
    pub(super) code: u32,
    /// The directions of the first axis and the second: two of `e`, `n`, `w` and `s`.
    pub(super) axes: &'static str,
    pub(super) projection: Projection,
}

impl PartialEq for EpsgSystem {
    fn eq(&self, other: &Self) -> bool {
        self.code == other.code
    }
}

impl EpsgSystem {
    pub(super) fn with_code(code: u32) -> Result<&'static Self, CrsError> {
        let row = SystemRow::with_code(code).ok_or(CrsError::UnknownCode(code))?;
        let system = row.system.get_or_init(|| {
            let (axes, definition) = row.definition().ok_or(CrsError::UnknownCode(code))?;
            Ok(Box::new(Self { code, axes, projection: Projection::from_proj_string(&definition)? }))
        });
        system.as_deref().map_err(CrsError::clone)
    }

    /// A system with east first and north second, that is not in the tables.
    pub(super) fn without_code(projection: Projection) -> Self {
        Self { code: 0, axes: "en", projection }
    }

    /// Whether the system is in the tables, and its datum has no shift there.
    pub(super) fn lacks_shift(&self) -> bool {
        SystemRow::with_code(self.code).and_then(SystemRow::datum).is_some_and(|datum| !datum.contains("+towgs84="))
    }

    /// Whether the first axis runs north or south.
    pub(super) fn is_north_first(&self) -> bool {
        self.axes.starts_with(['n', 's'])
    }

    /// Changes the sign of x if an axis runs west, and of y if one runs south.
    fn turned(&self, Coord { x, y }: Coord) -> Coord {
        Coord { x: if self.axes.contains('w') { -x } else { x }, y: if self.axes.contains('s') { -y } else { y } }
    }

    /// Swaps x and y if the first axis runs north or south.
    fn ordered(&self, Coord { x, y }: Coord) -> Coord {
        if self.is_north_first() { Coord { x: y, y: x } } else { Coord { x, y } }
    }

    /// From the system's own axes to east and north, which the projection takes.
    pub(super) fn east_and_north(&self, along_axes: Coord) -> Coord {
        self.turned(self.ordered(along_axes))
    }

    /// From east and north to the system's own axes.
    pub(super) fn along_axes(&self, east_and_north: Coord) -> Coord {
        self.ordered(self.turned(east_and_north))
    }
}

impl SystemRow {
    /// `None` for the line of credit.
    fn parse(line: &'static str) -> Option<Self> {
        let (code, fields) = line.split_once('\t')?;
        Some(Self { code: code.parse().ok()?, fields, system: OnceLock::new() })
    }

    fn with_code(code: u32) -> Option<&'static Self> {
        ROWS.get(ROWS.binary_search_by_key(&code, |row| row.code).ok()?)
    }

    /// The system's line of [`DATUMS`].
    fn datum(&self) -> Option<&'static str> {
        let index: usize = self.fields.split('\t').nth(1)?.parse().ok()?;
        DATUMS.lines().skip(1).nth(index)
    }

    /// The directions of the axes, and the whole PROJ string.
    fn definition(&self) -> Option<(&'static str, String)> {
        let mut fields = self.fields.split('\t');
        let axes = fields.next()?;
        let _datum_index = fields.next()?;
        let projection = fields.next()?;
        Some((axes, format!("{projection} {}", self.datum()?)))
    }
}
