//! The columns of a spreadsheet taken together: which give a place, and which say more about those.

use placegraph_geometry::coordinates::Axis;
use placegraph_sort::SharedSort;

use super::headings::{ColumnRole, Heading, NameEnding};

/// The columns that together make a point.
pub(super) const POINT: [ColumnRole; 2] = [ColumnRole::Latitude, ColumnRole::Longitude];
/// The columns that together make a box.
pub(super) const BOX: [ColumnRole; 4] = [ColumnRole::West, ColumnRole::South, ColumnRole::East, ColumnRole::North];
/// One role from each way of giving a place, for counting how many a table has.
const ONE_OF_EACH_SHAPE: [ColumnRole; 4] =
    [ColumnRole::Latitude, ColumnRole::West, ColumnRole::Coordinates, ColumnRole::Bbox];
const RESOURCE_ROLES: [ColumnRole; 4] =
    [ColumnRole::Part, ColumnRole::Manifest, ColumnRole::Target, ColumnRole::Resource];

/// A column whose heading is understood.
#[derive(Clone)]
pub(super) struct Column {
    /// The index of its cell in each row.
    pub position: usize,
    pub heading: Heading,
    /// The role of the column whose hemisphere, minutes or seconds this column holds.
    pub owner: Option<ColumnRole>,
}

/// What a header comes to.
pub(super) struct Columns {
    /// The columns that are used, in order of preference.
    pub known: Vec<Column>,
    /// Several sets of columns hold coordinates, used or not, so a `crs` column may be about any of them.
    pub has_rivals: bool,
}

impl Columns {
    pub(super) fn of(header: &[String]) -> Self {
        let mut columns = Vec::new();
        for (position, text) in header.iter().enumerate() {
            if let Some(heading) = Heading::read(text) {
                columns.push(Column { position, heading, owner: None });
            }
        }
        find_limits_of_box(&mut columns);
        find_owners(&mut columns);
        drop_stray_minutes_and_seconds(&mut columns);
        let has_rivals = columns.iter().filter(|column| ONE_OF_EACH_SHAPE.contains(&column.heading.role)).count() > 1;
        columns.shared_sort_by_key(|column| (column.heading.group, column.position));
        let plain = columns.iter().filter(|column| !column.heading.is_fallback).cloned().collect();
        let plain = Self { known: only_whole_sets(plain), has_rivals };
        if plain.gives_places() { plain } else { Self { known: only_whole_sets(columns), has_rivals } }
    }

    /// The columns of one role, in order of preference.
    pub(super) fn with(&self, role: ColumnRole) -> impl Iterator<Item = &Column> {
        self.known.iter().filter(move |column| column.heading.role == role)
    }

    pub(super) fn has(&self, role: ColumnRole) -> bool {
        self.with(role).next().is_some()
    }

    /// How many columns hold the hemisphere, minutes or seconds of an angle.
    pub(super) fn count_owned_by(&self, owner: ColumnRole) -> usize {
        self.known.iter().filter(|column| column.owner == Some(owner)).count()
    }

    /// Whether some column says what each row is about.
    pub(super) fn names_resources(&self) -> bool {
        RESOURCE_ROLES.into_iter().any(|role| self.has(role))
    }

    pub(super) fn gives_places(&self) -> bool {
        self.known.iter().any(|column| column.heading.role.gives_places())
    }
}

/// Makes `xmin`, `Latitude (S)` and the like into the limits of a box, where the other columns bear that out.
///
/// A compass point counts only if all four are there. A minimum or maximum counts if there is any maximum, since these
/// may also make up a box with plainer columns, as in `west, ymin, east, ymax`. Without one, `min` means minutes.
fn find_limits_of_box(columns: &mut [Column]) {
    let has_all_sides = BOX.into_iter().all(|side| columns.iter().any(|column| side_of(&column.heading) == Some(side)));
    let has_maximum = columns.iter().any(|column| column.heading.ending == Some(NameEnding::Max));
    for Column { heading, .. } in columns {
        let Some(side) = side_of(heading) else { continue };
        let is_extreme = matches!(heading.ending, Some(NameEnding::Min | NameEnding::Max));
        let is_limit = if is_extreme { has_maximum } else { has_all_sides };
        if is_limit {
            *heading = as_limit(heading, side);
        }
    }
}

/// The limit of a box that a heading's ending would make it.
fn side_of(heading: &Heading) -> Option<ColumnRole> {
    let is_longitude = heading.role.axis() == Some(Axis::Longitude);
    let side = match heading.ending? {
        NameEnding::Min if is_longitude => ColumnRole::West,
        NameEnding::Max if is_longitude => ColumnRole::East,
        NameEnding::Min | NameEnding::S => ColumnRole::South,
        NameEnding::Max => ColumnRole::North,
        NameEnding::Side(side) => side,
        _ => return None,
    };
    let fits = side == heading.role || (POINT.contains(&heading.role) && side.axis() == heading.role.axis());
    fits.then_some(side)
}

/// The heading as if it had been plain `west`, `south`, `east` or `north`.
fn as_limit(heading: &Heading, side: ColumnRole) -> Heading {
    // The remark loses only its first word, which is the ending: `xmin (EPSG:3857)` still names a system.
    let remark = match heading.remark.trim_start().split_once(' ') {
        Some((_, rest)) if heading.is_fallback => rest.to_owned(),
        _ => String::new(),
    };
    let group = side.first_group().unwrap_or(heading.group);
    Heading { role: side, group, ending: None, remark, is_fallback: false }
}

/// Ties `Latitude Ref`, `lat_min` and a bare `Seconds` to the column that they complete, and gives them their roles.
fn find_owners(columns: &mut [Column]) {
    let as_read: Vec<Heading> = columns.iter().map(|column| column.heading.clone()).collect();
    // The position of the last column that was looked at, and the angle that it is or is part of.
    let mut previous_angle: Option<(usize, ColumnRole)> = None;
    for column in columns {
        let named_role = column.heading.role;
        if let Some(role) = role_as_part(&column.heading, &as_read) {
            // If the table has no column for the angle itself, its hemisphere holds for any coordinates.
            let has_owner =
                as_read.iter().any(|other| other.role == named_role && other.ending != Some(NameEnding::Hemisphere));
            column.owner = has_owner.then_some(named_role);
            column.heading.role = role;
            column.heading.is_fallback = false;
        } else if matches!(named_role, ColumnRole::Minutes | ColumnRole::Seconds) {
            column.owner = match previous_angle {
                Some((position, angle)) if position + 1 == column.position => Some(angle),
                _ => None,
            };
        }
        previous_angle = match column.owner {
            Some(owner) => Some((column.position, owner)),
            None if named_role.axis().is_some() => Some((column.position, named_role)),
            None => None,
        };
    }
}

/// Whether a heading's ending makes it the hemisphere, minutes or seconds of an angle, given all the `headings`.
fn role_as_part(heading: &Heading, headings: &[Heading]) -> Option<ColumnRole> {
    let has_sibling = |ending| headings.iter().any(|other| other.role == heading.role && other.ending == ending);
    let has_degrees = has_sibling(None);
    let has_minutes = has_sibling(Some(NameEnding::Min)) || has_sibling(Some(NameEnding::Minutes));
    match heading.ending? {
        NameEnding::Hemisphere => Some(ColumnRole::Hemisphere),
        NameEnding::Letters if has_degrees => Some(ColumnRole::Hemisphere),
        NameEnding::Min | NameEnding::Minutes if has_degrees => Some(ColumnRole::Minutes),
        NameEnding::Seconds if has_degrees => Some(ColumnRole::Seconds),
        NameEnding::S if has_degrees && has_minutes => Some(ColumnRole::Seconds),
        _ => None,
    }
}

/// Drops minutes and seconds that belong to no angle. A single column that is headed just `Minutes` is the length of a
/// recording, even if it stands beside an angle.
fn drop_stray_minutes_and_seconds(columns: &mut Vec<Column>) {
    for role in [ColumnRole::Minutes, ColumnRole::Seconds] {
        let owned = columns.iter().filter(|column| column.heading.role == role && column.owner.is_some()).count();
        let is_part_of_angle =
            |column: &Column| column.owner.is_some() && (owned > 1 || column.heading.ending.is_some());
        columns.retain(|column| column.heading.role != role || is_part_of_angle(column));
    }
}

/// Keeps the columns of a point or a box only if all are there, and then only the preferred group of each role.
///
/// Half a point or box is some other column with a short name. Beside latitudes, x and y are often metres.
fn only_whole_sets(mut columns: Vec<Column>) -> Vec<Column> {
    for set in [&POINT[..], &BOX] {
        let preferred = set.iter().filter_map(|&role| columns.iter().find(|column| column.heading.role == role));
        let preferred_groups: Vec<usize> = preferred.map(|column| column.heading.group).collect();
        let is_whole = preferred_groups.len() == set.len();
        columns.retain(|Column { heading, .. }| {
            !set.contains(&heading.role) || (is_whole && preferred_groups.contains(&heading.group))
        });
    }
    columns
}
