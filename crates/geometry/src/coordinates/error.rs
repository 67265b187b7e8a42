//! Why coordinates give no place, or a doubtful one.

use std::fmt;

use placegraph_text::quoting::Quoted;

use super::Axis;
use crate::interrupt::Breakdown;

/// Why coordinates give no place. Each message is for the cataloguer, and reads as the end of a sentence about them.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum CoordinatesError {
    /// This sign or word is not one that coordinates are written with.
    #[error("{} has no meaning in coordinates", Quoted(.0))]
    Sign(String),
    /// An O stands for a hemisphere, and nothing says in which language.
    #[error("the letter O is east in some languages and west in others; write E or W")]
    LetterO,
    /// Commas or points could be decimal marks or separators, as in `35,71,83,51`.
    #[error("it is not clear which points and commas are decimal marks; write it like `35.71, -83.51`")]
    Separators,
    /// The text is in none of the forms that are read.
    #[error(
        "it is not a point like `35.71, -83.51`, a box like `(W 16°--E 28°/N 13°--S 15°)`, a DCMI Box or Point, or WKT"
    )]
    Form,
    /// There is only one angle, as in `35,71`.
    #[error("it reads as one number, and a point needs a latitude and a longitude, like `35.71, -83.51`")]
    OneNumber,
    /// A number stands alone in brackets, as in `35.71, (83.51)`.
    #[error("a lone number in brackets may be negative, as in accounts; write a minus sign, or no brackets")]
    Brackets,
    /// A cell that should hold one angle holds none, or several.
    #[error("it is not one number of degrees")]
    NotOneAngle,
    /// Nothing says which of four numbers is which side of a box.
    #[error("the order of its four numbers is not known; write a box like `(W 16°--E 28°/N 13°--S 15°)`")]
    BoxOrder,
    /// Some angles have an N, S, E or W, and others have none.
    #[error("only some of its numbers have a hemisphere letter; give each one")]
    SomeLetters,
    /// An angle has both a sign and a letter, as in `-83.51 W`.
    #[error("it has both a sign and a hemisphere letter; keep one")]
    SignAndLetter,
    /// An angle that must be on this axis has the letter or the name of the other.
    #[error("what should be a {0} is marked as the other")]
    WrongAxis(Axis),
    /// Minutes or seconds are 60 or more.
    #[error("minutes and seconds must be less than 60")]
    Sixty,
    /// Degrees, minutes and seconds are run together with the wrong number of digits.
    #[error("its digits are not those of MARC 034, such as W0833042")]
    Packed,
    /// A MARC field lacks a subfield, repeats one, or is not about the Earth.
    #[error("MARC 034 needs each of $d, $e, $f and $g once, and no $z, which names another planet")]
    Subfields,
    /// This value is beyond the range of this axis.
    #[error("{0} {1} is not on Earth; write WGS 84 degrees, or state the reference system")]
    Range(Axis, f64),
    /// This latitude is out of range, but the position would be on Earth with its two numbers swapped.
    #[error("latitude {0} is not on Earth, so latitude and longitude look swapped, and may be so elsewhere too")]
    Swapped(f64),
    /// A box has its northern and southern limits the wrong way round.
    #[error("its northern limit is south of its southern one")]
    UpsideDown,
    /// A box seems to have its western and eastern limits the wrong way round.
    #[error("its western limit is east of its eastern one: either they are swapped, or it goes most of the way round")]
    Backwards,
    /// Well-known text cannot be read, or a line or a ring has no length.
    #[error("it is not well-formed WKT, or has an empty part")]
    WellKnown,
    /// A GML element cannot be read.
    #[error("it is not a GML shape of straight edges in a known reference system")]
    Gml,
    /// An edge spans more than 180° of longitude.
    #[error("an edge spans over 180°, which could go either way round; run on past 180, or add a point between")]
    LongEdge,
    /// The rings of a polygon cross.
    #[error("the polygon crosses itself")]
    Crossing,
    /// Checking or cutting the shape broke down.
    #[error(transparent)]
    Breakdown(#[from] Breakdown),
    /// A DCMI Box or Point lacks a component, gives one two values, or has one that is not known.
    #[error("a DCMI Box needs each of its four limits once, a DCMI Point `east` and `north`, and neither has others")]
    Dcmi,
    /// Two statements about the numbers disagree on this subject.
    #[error("two {0} are stated, and they differ")]
    Contradiction(Subject),
    /// A number is negative under a heading that says south or west.
    #[error("it has a minus sign, and its heading says south or west; keep one, or head it like `(west positive)`")]
    SignAndHeading,
    /// Text that should name a hemisphere does not.
    #[error("it is not a hemisphere; write N, S, E or W")]
    Hemisphere,
    /// A heading speaks of hemispheres or signs in a way that is not understood.
    #[error("it is not clear what it says of the signs; write it like `(W)` or `(west negative)`")]
    Remark,
    /// The stated order does not give each side of a box one number.
    #[error("it does not have the order that is stated for it")]
    Order,
    /// Nothing says whether the easting or the northing comes first.
    #[error("the order of a grid's numbers must be stated, like `(easting, northing)`")]
    GridOrder,
    /// A number is said to have minutes, and does not have that form.
    #[error("it is not in degrees and minutes as stated; write it like `35°42'45\"`, or mend the heading")]
    NotSexagesimal,
    /// A prime meridian other than Greenwich is mentioned.
    #[error("its longitudes may not be counted from Greenwich; convert them, or give their system's EPSG code")]
    Meridian,
    /// The reference system with this name is not known.
    #[error("the reference system {} is not known; give its code, like `EPSG:27700`", Quoted(.0))]
    UnknownSystem(String),
    /// The numbers are said to be lengths, and no grid is named.
    #[error("it is said to be on a grid, but not on which; state that, like `EPSG:27700`")]
    NoGrid,
    /// The numbers are too small to be on the grid with this name, or are said to be angles.
    #[error("its numbers look like degrees, but {0} is a grid; state the right system, or drop thousands separators")]
    DegreesOnGrid(String),
    /// A position cannot be converted from the system with this name.
    #[error("it cannot be converted from {0}")]
    OutsideSystem(String),
}

/// What two statements about coordinates can disagree on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    /// Whether a number is north or south, or east or west.
    Hemispheres,
    /// What the numbers count.
    Units,
    /// Which datum or grid the numbers are on.
    ReferenceSystems,
}

impl fmt::Display for Subject {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Hemispheres => "hemispheres",
            Self::Units => "units",
            Self::ReferenceSystems => "reference systems",
        })
    }
}

/// What the user should hear of coordinates that do give a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Doubt {
    /// The point is 0, 0, which software often writes for a place that is not known.
    #[error("is at 0, 0, in the Gulf of Guinea; leave it empty if the place is not known")]
    NullIsland,
    /// Heights were given.
    #[error("has heights, which are left out")]
    Heights,
    /// A box has height but no width.
    #[error("has the same western and eastern limit, and is read as a line; W 180°--E 180° is all the way round")]
    NoWidth,
    /// A box has width but no height.
    #[error("has the same northern and southern limit, and is read as a line")]
    NoHeight,
    /// A box runs from the antimeridian to the antimeridian, and is not written from W 180° to E 180°.
    #[error("has the antimeridian for both its limits, and is read as a band all the way round")]
    WholeBand,
    /// The stated system has an old datum, and the EPSG has no shift from it for this place.
    #[error("{}", crate::crs::NO_SHIFT)]
    NoShift,
}
