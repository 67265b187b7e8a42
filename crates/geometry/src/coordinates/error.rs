//! Why coordinates give no place, or a doubtful one.

use placegraph_text::quoting::Quoted;

use super::Axis;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum CoordinatesError {
    #[error("{} has no meaning in coordinates", Quoted(.0))]
    Sign(String),
    #[error("the letter O is east in some languages and west in others; write E or W")]
    LetterO,
    #[error("it is not clear which points and commas are decimal marks; write it like `35.71, -83.51`")]
    Separators,
    #[error(
        "it is not a point like `35.71, -83.51`, a box like `(W 16°--E 28°/N 13°--S 15°)`, a DCMI Box or Point, or WKT"
    )]
    Form,
    #[error("it reads as one number, and a point needs a latitude and a longitude, like `35.71, -83.51`")]
    OneNumber,
    #[error("a lone number in brackets may be negative, as in accounts; write a minus sign, or no brackets")]
    Brackets,
    #[error("it is not one number of degrees")]
    NotOneAngle,
    #[error("the order of its four numbers is not known; write a box like `(W 16°--E 28°/N 13°--S 15°)`")]
    BoxOrder,
    #[error("only some of its numbers have a hemisphere letter; give each one")]
    SomeLetters,
    #[error("it has both a sign and a hemisphere letter; keep one")]
    SignAndLetter,
    #[error("what should be a {0} is marked as the other")]
    WrongAxis(Axis),
    #[error("minutes and seconds must be less than 60")]
    Sixty,
    #[error("its digits are not those of MARC 034, such as W0833042")]
    Packed,
    #[error("MARC 034 needs each of $d, $e, $f and $g once, and no $z, which names another planet")]
    Subfields,
    #[error("{0} {1} is not on Earth; write WGS 84 degrees, or state the reference system")]
    Range(Axis, f64),
    #[error("latitude {0} is not on Earth, so latitude and longitude look swapped, and may be so elsewhere too")]
    Swapped(f64),
    #[error("its northern limit is south of its southern one")]
    UpsideDown,
    #[error("its western limit is east of its eastern one: either they are swapped, or it goes most of the way round")]
    Backwards,
    #[error("it is not well-formed WKT, or has an empty part")]
    WellKnown,
    #[error("it is not a GML shape of straight edges in a known reference system")]
    Gml,
    #[error("an edge spans over 180°, which could go either way round; run on past 180, or add a point between")]
    LongEdge,
    #[error("the polygon crosses itself")]
    Crossing,
    #[error("{0}")]
    Breakdown(String),
    #[error("a DCMI Box needs each of its four limits once, a DCMI Point `east` and `north`, and neither has others")]
    Dcmi,
    #[error("two {0} are stated, and they differ")]
    Contradiction(&'static str),
    #[error("it has a minus sign, and its heading says south or west; keep one, or head it like `(west positive)`")]
    SignAndHeading,
    #[error("it is not a hemisphere; write N, S, E or W")]
    Hemisphere,
    #[error("it is not clear what it says of the signs; write it like `(W)` or `(west negative)`")]
    Remark,
    #[error("it does not have the order that is stated for it")]
    Order,
    #[error("the order of a grid's numbers must be stated, like `(easting, northing)`")]
    GridOrder,
    #[error("it is not in degrees and minutes as stated; write it like `35°42'45\"`, or mend the heading")]
    NotSexagesimal,
    #[error("its longitudes may not be counted from Greenwich; convert them, or give their system's EPSG code")]
    Meridian,
    #[error("the reference system {} is not known; give its code, like `EPSG:27700`", Quoted(.0))]
    UnknownSystem(String),
    #[error("it is said to be on a grid, but not on which; state that, like `EPSG:27700`")]
    NoGrid,
    #[error("its numbers look like degrees, but {0} is a grid; state the right system, or drop thousands separators")]
    DegreesOnGrid(String),
    #[error("it cannot be converted from {0}")]
    OutsideSystem(String),
}

/// What the user should hear of coordinates that do give a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Doubt {
    #[error("is at 0, 0, in the Gulf of Guinea; leave it empty if the place is not known")]
    NullIsland,
    #[error("has heights, which are left out")]
    Heights,
    #[error("has the same western and eastern limit, and is read as a line; W 180°--E 180° is all the way round")]
    NoWidth,
    #[error("has the same northern and southern limit, and is read as a line")]
    NoHeight,
    #[error("has the antimeridian for both its limits, and is read as a band all the way round")]
    WholeBand,
}
