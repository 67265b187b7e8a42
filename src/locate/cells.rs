//! The coordinates in a row of a spreadsheet, read with all that its headings and its other cells say about them.

use placegraph_geometry::coordinates::{Axis, Coordinates, CoordinatesError, Limits, Notation, Written};
use placegraph_io::spreadsheet::Row;
use placegraph_text::quoting::Quoted;

use super::columns::{BOX, Column, POINT};
use super::headings::Role;
use super::log::Log;
use super::sheet::Sheet;

/// Without what keeps a spreadsheet from taking it for a number or a formula.
pub(super) fn unguarded(cell: &str) -> &str {
    let cell = cell.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell);
    cell.strip_prefix(['\'', '’']).unwrap_or(cell).trim()
}

/// What holds for every row.
pub(super) struct Table<'t> {
    sheet: &'t Sheet<'t>,
    /// What each heading says, by its position.
    notations: Vec<Result<Notation, CoordinatesError>>,
    datum_is_date: bool,
}

impl<'t> Table<'t> {
    /// Warns of what is said in or above the header, and is not applied.
    pub(super) fn new(sheet: &'t Sheet<'t>, name: &str, log: &mut Log) -> Self {
        for row in sheet.preamble().filter(|row| Notation::of_projection(&row.cells.join(" ")).has_other_system()) {
            let message = "a reference system above the header is not applied; state it in a `crs` column";
            log.warning(&format!("{name}:{}", row.line), message);
        }
        let mut notations = vec![Ok(Notation::default()); sheet.header.cells.len()];
        for column in sheet.columns.all.iter().filter(|column| column.heading.role.gives_places()) {
            notations[column.at] = Notation::of_remark(&column.heading.remark).map(|(notation, unknown)| {
                if !unknown.is_empty() {
                    let (words, heading) = (unknown.join(" "), Quoted(&sheet.header.cells[column.at]));
                    log.warning(
                        &format!("{name}:{}", sheet.header.line),
                        format_args!(
                            "{} in the heading {heading} is not understood, and changes no number",
                            Quoted(&words)
                        ),
                    );
                }
                notation
            });
        }
        let datum_is_date = sheet.columns.with(Role::Datum).any(|column| {
            let cells: Vec<String> = sheet.rows().filter_map(|row| row.cells.into_iter().nth(column.at)).collect();
            cells.iter().any(|cell| is_date(unguarded(cell)))
        });
        Self { sheet, notations, datum_is_date }
    }

    pub(super) fn has(&self, role: Role) -> bool {
        self.sheet.columns.with(role).next().is_some()
    }
}

/// A year is also an EPSG code, but no datum has one below 4000.
fn is_date(cell: &str) -> bool {
    let cell = cell.to_lowercase();
    let starts = ["[", "circa", "ca", "c", "um", "nach", "vor", "tussen"];
    let rest = starts
        .iter()
        .fold(&*cell, |rest, start| rest.strip_prefix(start).unwrap_or(rest).trim_start_matches(['.', ' ']));
    rest.starts_with(|sign: char| sign.is_ascii_digit())
        && !rest.parse().is_ok_and(|code: u32| (4000..10_000).contains(&code))
}

/// What a spreadsheet makes of `12.5` in some countries. In a grid it would pass for degrees, minutes and seconds.
fn is_day(cell: &str) -> bool {
    matches!(cell.as_bytes(), [b'1' | b'2', _, _, _, b'-', _, _, b'-', _, _])
}

pub(super) struct Cells<'r> {
    pub row: &'r Row,
    pub table: &'r Table<'r>,
}

impl<'r> Cells<'r> {
    /// The cells that have something in them, as written.
    pub(super) fn all(&self, role: Role) -> impl Iterator<Item = (&'r Column, &'r str)> + use<'r> {
        let row = self.row;
        let cells = self
            .table
            .sheet
            .columns
            .with(role)
            .filter_map(move |column| Some((column, row.cells.get(column.at)?.as_str())));
        cells.filter(|(_, cell)| !unguarded(cell).is_empty())
    }

    pub(super) fn one(&self, role: Role) -> Result<Option<&'r str>, String> {
        Ok(self.agreed(role)?.map(|(_, cell)| cell))
    }

    fn agreed(&self, role: Role) -> Result<Option<(&'r Column, &'r str)>, String> {
        let mut cells = self.all(role);
        let Some((column, first)) = cells.next() else { return Ok(None) };
        match cells.find(|&(other, cell)| other.heading.group == column.heading.group && cell != first) {
            Some((_, second)) => Err(format!(
                "{} and {} are in two columns that mean the same, so the row gives no place; keep one column",
                Quoted(first),
                Quoted(second)
            )),
            None => Ok(Some((column, first))),
        }
    }

    fn fault(&self, at: usize, cause: CoordinatesError) -> String {
        let cell = |row: &'r Row| Quoted(row.cells.get(at).map_or("", String::as_str));
        format!("{} under {} gives no place: {cause}", cell(self.row), cell(&self.table.sheet.header))
    }

    /// What a column's heading and the row's other cells say of the number in it.
    fn notation(&self, column: &Column) -> Result<Notation, String> {
        let heading = self.table.notations[column.at].clone();
        let heading = heading.map_err(|cause| {
            format!("the heading {} gives no place: {cause}", Quoted(&self.table.sheet.header.cells[column.at]))
        })?;
        let mut stated = Notation::default();
        for role in [Role::System, Role::Datum, Role::Projection, Role::Unit, Role::Hemisphere] {
            for (other, cell) in
                self.all(role).filter(|(other, _)| other.owner.is_none_or(|owner| owner == column.heading.role))
            {
                let cell = unguarded(cell);
                let said = match role {
                    Role::Datum
                        if self.table.datum_is_date && (is_date(cell) || Notation::of_system(cell).is_err()) =>
                    {
                        continue;
                    }
                    Role::System | Role::Datum => Notation::of_system(cell),
                    Role::Projection => Ok(Notation::of_projection(cell)),
                    Role::Unit => Ok(Notation::of_angle_unit(cell)),
                    _ => Notation::of_hemisphere(cell),
                };
                stated = said.and_then(|said| stated.and(&said)).map_err(|cause| self.fault(other.at, cause))?;
            }
        }
        let stated = if self.table.sheet.columns.has_rivals { stated.loosely() } else { stated };
        heading.and(&stated).map_err(|cause| self.fault(column.at, cause))
    }

    /// The positions of hemisphere letters that stand beside each of these columns, whatever they are headed.
    fn letters_beside(&self, cells: &[(&Column, &str, Axis)]) -> Option<Vec<usize>> {
        let is_letter = |at: usize, axis| {
            let is_free = self.table.sheet.columns.all.iter().all(|column| column.at != at);
            let letter = self.row.cells.get(at).filter(|_| is_free).map(|cell| Notation::of_hemisphere(cell));
            letter.is_some_and(|letter| {
                letter.map_or_else(|cause| cause == CoordinatesError::LetterO, |it| it.has_hemisphere(axis))
            })
        };
        let after = |column: &Column| {
            let parts = self.table.sheet.columns.all.iter().filter(|part| part.owner == Some(column.heading.role));
            Some(column.at + 1 + parts.count())
        };
        [true, false].into_iter().find_map(|is_after| {
            let beside = |column: &Column| if is_after { after(column) } else { column.at.checked_sub(1) };
            cells.iter().map(|&(column, _, axis)| beside(column).filter(|&at| is_letter(at, axis))).collect()
        })
    }

    /// With the minutes and seconds from columns of their own.
    fn angle_text(&self, column: &Column, degrees: &str) -> String {
        let part = |role| {
            let found = self.all(role).find(|(part, _)| part.owner == Some(column.heading.role));
            found.map(|(_, cell)| unguarded(cell).trim_end_matches(['\'', '′', '"', '″']))
        };
        match (unguarded(degrees), part(Role::Minutes), part(Role::Seconds)) {
            (degrees, None, None) => degrees.to_owned(),
            (degrees, minutes, seconds) => {
                let seconds = seconds.map(|seconds| format!("{seconds}\"")).unwrap_or_default();
                format!("{}°{}'{seconds}", degrees.trim_end_matches('°'), minutes.unwrap_or("0"))
            }
        }
    }

    /// A point or box that has a column for each number.
    fn spread<const N: usize>(
        &self,
        roles: [Role; N],
        shape: impl Fn(&Notation, [f64; N]) -> Result<Coordinates, CoordinatesError>,
    ) -> Result<Option<Written>, String> {
        if roles.iter().all(|&role| self.all(role).next().is_none()) {
            return Ok(None);
        }
        let mut cells = Vec::new();
        for role in roles {
            let empty =
                || format!("the {} cell is empty, so the row gives no place", format!("{role:?}").to_lowercase());
            let (column, cell) = self.agreed(role)?.ok_or_else(empty)?;
            cells.extend(role.axis().map(|axis| (column, cell, axis)));
        }
        let letters = self.letters_beside(&cells).unwrap_or_default();
        let notations = cells.iter().map(|(column, ..)| self.notation(column)).collect::<Result<Vec<_>, _>>()?;
        // A system or unit is often named in one heading only.
        let shared = cells.iter().zip(&notations).try_fold(Notation::default(), |shared, ((column, ..), own)| {
            shared.and(&own.without_signs()).map_err(|cause| self.fault(column.at, cause))
        })?;
        let (mut numbers, mut texts) = ([0.0; N], Vec::new());
        for (at, (&(column, cell, axis), own)) in cells.iter().zip(&notations).enumerate() {
            let mut own = shared.and(own).map_err(|cause| self.fault(column.at, cause))?;
            if let Some(&letter) = letters.get(at) {
                let both = Notation::of_hemisphere(&self.row.cells[letter]).and_then(|letter| own.and(&letter));
                own = both.map_err(|cause| self.fault(letter, cause))?;
            }
            if is_day(unguarded(cell)) {
                let (cell, heading) = (Quoted(cell), Quoted(&self.table.sheet.header.cells[column.at]));
                return Err(format!("{cell} under {heading} gives no place: it is a date; type the number again"));
            }
            let text = self.angle_text(column, cell);
            numbers[at] = own.angle(&text, axis).map_err(|cause| self.fault(column.at, cause))?;
            texts.push(text);
        }
        Ok(Some((texts.join(", "), shape(&shared, numbers))))
    }

    pub(super) fn coordinates(&self) -> Result<Vec<Written>, String> {
        let point = self.spread(POINT, |notation, [latitude, longitude]| notation.point(latitude, longitude))?;
        let limits = self
            .spread(BOX, |notation, [west, south, east, north]| notation.bounds(Limits { west, south, east, north }))?;
        let mut all: Vec<Written> = point.into_iter().chain(limits).collect();
        for (column, cell) in self.all(Role::Coordinates).chain(self.all(Role::Bbox)) {
            let read = if column.heading.role == Role::Bbox { Notation::read_bbox } else { Notation::read };
            all.push((unguarded(cell).to_owned(), read(&self.notation(column)?, unguarded(cell))));
        }
        Ok(all)
    }
}
