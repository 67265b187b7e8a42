//! What the label of a field says about the names in it.

use super::entry::Level;
use super::table::key;

/// The kind of name that a field holds, by its label.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PlaceField {
    /// Subjects, which may be places or anything else.
    Subject,
    /// Places of any size.
    Place,
    /// The start of an imprint, which may be a town or a publisher.
    Imprint,
    /// Countries.
    Country,
    /// States, provinces or regions.
    Division,
    /// Counties or districts.
    County,
    /// Towns or villages.
    Town,
    /// Streets or quarters.
    Locality,
    /// Islands, rivers and the like. No label says this, but a word in brackets may.
    Feature,
}

impl PlaceField {
    /// The kind that a word in brackets names, as in "New York (State)".
    pub(super) fn named_by(word: &str) -> Option<Self> {
        Some(match key(word).as_str() {
            "country" | "nation" | "republic" | "federation" | "pays" => Self::Country,
            "state" | "province" | "prefecture" | "canton" | "department" | "territory" | "land" | "staat"
            | "provinz" | "provincie" | "provincia" | "estado" => Self::Division,
            "city" | "town" | "village" | "inhabitedplace" | "stadt" | "stad" | "ville" | "ciudad" | "citta" => {
                Self::Town
            }
            "county" | "kreis" | "landkreis" => Self::County,
            "island" | "islands" | "insel" | "eiland" | "ile" | "isla" | "isola" | "peninsula" | "lake" | "river"
            | "fluss" | "rivier" | "sea" | "desert" => Self::Feature,
            "continent" | "depicted" => Self::Place,
            _ => return None,
        })
    }

    /// Whether a place of this level is what such a field should hold. The user's own places fit any field.
    pub(super) fn fits(self, level: Level) -> bool {
        level == Level::Own
            || match self {
                Self::Subject | Self::Place | Self::Imprint => true,
                Self::Country => level == Level::Country,
                Self::Division => matches!(level, Level::Division | Level::District),
                Self::County => level == Level::District,
                Self::Town | Self::Locality => level > Level::District,
                Self::Feature => level == Level::Feature,
            }
    }

    /// Whether this field says where the places of `narrower` are, as a record's Country does for its Town.
    pub(super) fn is_above(self, narrower: Self) -> bool {
        match self {
            Self::Town => narrower == Self::Locality,
            Self::Division => !matches!(narrower, Self::Subject | Self::Country | Self::Division),
            Self::Country => !matches!(narrower, Self::Subject | Self::Country),
            _ => false,
        }
    }

    /// The kind for a name that its qualifiers have shown to be a place, even if it stands among subjects.
    pub(super) fn known_as_place(self) -> Self {
        if matches!(self, Self::Subject | Self::Imprint) { Self::Place } else { self }
    }
}
