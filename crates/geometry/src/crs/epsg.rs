//! The reference systems of the EPSG's registry, from tables that `tests/geosparql/epsg.py` generates.
//!
//! `proj4rs` can bring definitions of its own. But they lack the order of the axes, and hundreds of their old datums
//! lack a shift to WGS 84. Each table begins with a line of credit.

use std::sync::{LazyLock, OnceLock};

use geo::Coord;

use super::datum::{EpsgDatum, Shift};
use super::{CrsError, Projection};

/// A line for each system, by rising code: the code, the directions of the axes, the index of its [`EpsgDatum`],
/// and the projection as part of a PROJ string.
const SYSTEMS: &str = include_str!("systems.tsv");
/// A line for each name of a datum: the name in lower-case letters and digits, and the code of a system on that datum.
const DATUM_NAMES: &str = include_str!("datum-names.tsv");

/// The shifts of the datum with this name. There are none if the name is not known.
pub(super) fn shifts(name: &str) -> Vec<Shift> {
    let code = DATUM_NAMES.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix('\t')?.parse().ok());
    let definition = code.and_then(SystemRow::with_code).and_then(SystemRow::definition);
    definition.map(|definition| definition.datum.shifts).unwrap_or_default()
}

/// A line of [`SYSTEMS`].
struct SystemRow {
    code: u32,
    /// The rest of the line, which is split only when it is needed.
    fields: &'static str,
    /// The system, which is set up when it is first asked for.
    system: OnceLock<Result<Box<EpsgSystem>, CrsError>>,
}

/// The fields of a [`SystemRow`].
struct Definition {
    axes: &'static str,
    datum: EpsgDatum,
    /// Part of a PROJ string.
    projection: &'static str,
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
            let Definition { axes, datum, projection } = row.definition().ok_or(CrsError::UnknownCode(code))?;
            let projection = Projection::with_shifts(&format!("{projection} {}", datum.figure), &datum.shifts)?;
            Ok(Box::new(Self { code, axes, projection }))
        });
        system.as_deref().map_err(CrsError::clone)
    }

    /// A system with east first and north second, that is not in the tables.
    pub(super) fn without_code(projection: Projection) -> Self {
        Self { code: 0, axes: "en", projection }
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

    fn definition(&self) -> Option<Definition> {
        let mut fields = self.fields.split('\t');
        let axes = fields.next()?;
        let datum = EpsgDatum::at_index(fields.next()?.parse().ok()?)?;
        Some(Definition { axes, datum, projection: fields.next()? })
    }
}
