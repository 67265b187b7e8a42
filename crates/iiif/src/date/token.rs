//! The pieces that a text is cut into: numbers, marks, and words by what they mean in a date.

use super::Days;

/// A way of counting years.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum YearCount {
    Ce,
    Bce,
    /// The lunar Islamic calendar.
    Hijri,
    /// The Iranian calendar.
    SolarHijri,
    /// One whose years are not converted, such as the Seleucid era or Vikram Samvat.
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    /// Its value, and how many digits it is written with.
    Number(i64, usize),
    /// "17th", "second".
    Ordinal(i64),
    /// A small Roman numeral, which may be a century or a month.
    Roman(i64),
    /// Counted from 1.
    Month(i64),
    /// A number that can only be a year, as in 1941年.
    Year(i64),
    /// The first and last year of a decade or a century.
    Years(i64, i64),
    /// The years of "Edo period" or "MDCL", which count only where no date is given in digits.
    Implied(i64, i64),
    /// What `forms` makes of the tokens of one date.
    Date(Days),
    /// The era of the number before it.
    Era(YearCount),
    /// The era of the number after it: 紀元前.
    BceFollows,
    Century,
    /// "c." or "s.", which means "century" only beside an ordinal.
    Initial,
    /// A word that makes a decade of the year after it.
    Decade,
    /// "Half" is 2, and "quarter" 4.
    Fraction(i64),
    /// The "last" of "last quarter".
    Last,
    /// 前半 and 後半, which follow their century.
    Half(i64),
    /// A word that changes nothing: "circa", "of", "early".
    Filler,
    To,
    /// "Or" and "and".
    Or,
    /// "i.e."
    Correction,
    Before,
    /// "By", which is a limit before a date, and names a maker after one.
    By,
    After,
    /// "Or later", after a date.
    OrBeyond,
    /// "Dynasty", "period".
    PeriodName,
    /// The number after it is no year: "no.", "MS".
    Numbering,
    /// The number before it is no year: "copies", "mm".
    Unit,
    /// "Born", "fl."
    LifeEvent,
    /// "Digitized", "acquired".
    RecordEvent,
    /// The text is no date of the object, whatever else it holds: it has a shelfmark, a URL or a computer's timestamp.
    Code,
    /// A word that is not understood, where it may change what a year means. The text then gives no date.
    Unclear,
    /// Any other word.
    Word,
    /// Punctuation. Every dash is `-`, and every closing bracket `)`.
    Mark(char),
}
