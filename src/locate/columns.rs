//! The columns of a spreadsheet taken together: which give a place, and which say more about those.

use super::headings::{Ending, Heading, Role};

pub(super) const POINT: [Role; 2] = [Role::Latitude, Role::Longitude];
pub(super) const BOX: [Role; 4] = [Role::West, Role::South, Role::East, Role::North];

#[derive(Clone)]
pub(super) struct Column {
    pub at: usize,
    pub heading: Heading,
    /// The column whose hemisphere, minutes or seconds it holds.
    pub owner: Option<Role>,
}

/// Those that are known, in order of preference.
pub(super) struct Columns {
    pub all: Vec<Column>,
    /// Several sets of columns hold coordinates, used or not, so a `crs` column may be about any of them.
    pub has_rivals: bool,
}

impl Columns {
    pub(super) fn of<'h>(headings: impl Iterator<Item = &'h str>) -> Self {
        let known = headings
            .enumerate()
            .filter_map(|(at, text)| Some(Column { at, heading: Heading::read(text)?, owner: None }));
        let mut all: Vec<Column> = known.collect();
        find_box(&mut all);
        find_owners(&mut all);
        let count = |roles: &[Role]| all.iter().filter(|column| roles.contains(&column.heading.role)).count();
        let has_rivals = count(&[Role::Latitude, Role::West, Role::Coordinates, Role::Bbox]) > 1;
        all.sort_by_key(|column| (column.heading.group, column.at));
        let plain = all.iter().filter(|column| !column.heading.is_fallback).cloned().collect();
        let plain = Self { all: whole_sets(plain), has_rivals };
        if plain.gives_places() { plain } else { Self { all: whole_sets(all), has_rivals } }
    }

    pub(super) fn with(&self, role: Role) -> impl Iterator<Item = &Column> {
        self.all.iter().filter(move |column| column.heading.role == role)
    }

    pub(super) fn names_resources(&self) -> bool {
        [Role::Part, Role::Manifest, Role::Target, Role::Resource]
            .into_iter()
            .any(|role| self.with(role).next().is_some())
    }

    pub(super) fn gives_places(&self) -> bool {
        self.all.iter().any(|column| column.heading.role.gives_places())
    }
}

/// `xmin`, `Latitude (S)` and the like are limits, if all four are there.
fn find_box(all: &mut [Column]) {
    let side = |heading: &Heading| {
        let [lower, upper] = if heading.role.axis() == Role::West.axis() { [BOX[0], BOX[2]] } else { [BOX[1], BOX[3]] };
        let side = match heading.ending {
            Some(Ending::Min) => lower,
            Some(Ending::Max) => upper,
            Some(Ending::S) => Role::South,
            Some(Ending::Side(side)) => side,
            _ => return None,
        };
        (side == heading.role || POINT.contains(&heading.role) && side.axis() == heading.role.axis()).then_some(side)
    };
    let is_there = |role| all.iter().any(|column| side(&column.heading) == Some(role));
    let is_whole = BOX.into_iter().all(is_there);
    // Minimum and maximum may also make up a box with plainer columns, as in `west, ymin, east, ymax`.
    let has_maximum = all.iter().any(|column| column.heading.ending == Some(Ending::Max));
    for Column { heading, .. } in all {
        let is_extreme = matches!(heading.ending, Some(Ending::Min | Ending::Max));
        if let Some(role) = side(heading).filter(|_| if is_extreme { has_maximum } else { is_whole }) {
            // Only the ending is spent: `xmin (EPSG:3857)` still names a system.
            let remark = heading
                .remark
                .trim_start()
                .split_once(' ')
                .filter(|_| heading.is_fallback)
                .map(|(_, rest)| rest.to_owned());
            let group = Heading::read(&format!("{role:?}")).map_or(heading.group, |plain| plain.group);
            *heading = Heading { role, group, ending: None, remark: remark.unwrap_or_default(), is_fallback: false };
        }
    }
}

/// Ties `Latitude Ref`, `lat_min` and a bare `Seconds` to the column that they complete.
fn find_owners(all: &mut Vec<Column>) {
    let before = all.clone();
    let has = |role, endings: &[Option<Ending>]| {
        before.iter().any(|other| other.heading.role == role && endings.contains(&other.heading.ending))
    };
    let mut previous: Option<(usize, Role)> = None;
    for column in all.iter_mut() {
        let own = column.heading.role;
        let has_owner = has(own, &[None]);
        let part = match column.heading.ending {
            Some(Ending::Hemisphere) => Some(Role::Hemisphere),
            Some(Ending::Letters) if has_owner => Some(Role::Hemisphere),
            Some(Ending::Min | Ending::Minutes) if has_owner => Some(Role::Minutes),
            Some(Ending::Seconds) if has_owner => Some(Role::Seconds),
            Some(Ending::S) if has_owner && has(own, &[Some(Ending::Min), Some(Ending::Minutes)]) => {
                Some(Role::Seconds)
            }
            _ => None,
        };
        if let Some(role) = part {
            let is_alone = !before
                .iter()
                .any(|other| other.heading.role == own && other.heading.ending != Some(Ending::Hemisphere));
            (column.owner, column.heading.role, column.heading.is_fallback) =
                (Some(own).filter(|_| !is_alone), role, false);
        } else if matches!(own, Role::Minutes | Role::Seconds) {
            column.owner = previous.filter(|(at, _)| at + 1 == column.at).map(|(_, owner)| owner);
        }
        previous = column.owner.or(own.axis().map(|_| own)).map(|owner| (column.at, owner));
    }
    // One column of `Minutes` is the length of a recording.
    for role in [Role::Minutes, Role::Seconds] {
        let is_one = all.iter().filter(|column| column.heading.role == role && column.owner.is_some()).count() < 2;
        all.retain(|column| {
            column.heading.role != role || column.owner.is_some() && !(is_one && column.heading.ending.is_none())
        });
    }
}

/// Half a point or box is some other column with a short name. Beside latitudes, x and y are often metres.
fn whole_sets(mut all: Vec<Column>) -> Vec<Column> {
    for set in [&POINT[..], &BOX] {
        let first =
            |&role: &Role| all.iter().find(|column| column.heading.role == role).map(|column| column.heading.group);
        let best: Vec<usize> = set.iter().filter_map(first).collect();
        let is_whole = best.len() == set.len();
        all.retain(|Column { heading, .. }| {
            !set.contains(&heading.role) || (is_whole && best.contains(&heading.group))
        });
    }
    all
}
