//! EXIF orientation. A camera stores a picture as its sensor saw it, with a tag that tells viewers how to turn it.

use std::cmp::Ordering;

use super::raster::Raster;

const ORIENTATION_TAG: usize = 0x0112;
/// The bytes of one entry of a TIFF directory: a tag, a type, a count and a value.
const ENTRY_BYTES: usize = 12;
/// Where the value is in an entry.
const VALUE_OFFSET: usize = 8;

/// Whether a picture is wider than it is high.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Aspect {
    Landscape,
    Portrait,
    /// The picture is square, or its size is not known.
    Neither,
}

impl Aspect {
    pub(super) fn of(width: f64, height: f64) -> Self {
        match width.total_cmp(&height) {
            Ordering::Greater => Self::Landscape,
            Ordering::Less => Self::Portrait,
            Ordering::Equal => Self::Neither,
        }
    }
}

/// How a picture that is shown lies in the pixels that are stored. The default is that the two are the same.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Orientation {
    /// Whether the rows that are shown are stored as columns.
    pub swaps_sides: bool,
    /// Whether the stored columns are read from the right.
    reverses_columns: bool,
    /// Whether the stored rows are read from the bottom.
    reverses_rows: bool,
}

impl Orientation {
    /// Reads a file's EXIF block. As in browsers, one that is damaged leaves the picture as it is stored.
    pub(super) fn of_exif(exif: &[u8]) -> Self {
        // Some programs put the prefix of JPEG's block into other formats too.
        let value = orientation_value(exif.strip_prefix(b"Exif\0\0").unwrap_or(exif));
        Self {
            swaps_sides: matches!(value, Some(5..=8)),
            reverses_columns: matches!(value, Some(2 | 3 | 7 | 8)),
            reverses_rows: matches!(value, Some(3 | 4 | 6 | 7)),
        }
    }

    /// The picture as it is shown.
    pub(super) fn applied_to(self, stored: Raster) -> Raster {
        if self == Self::default() {
            return stored;
        }
        let (width, height) =
            if self.swaps_sides { (stored.height, stored.width) } else { (stored.width, stored.height) };
        let mut pixels = Vec::with_capacity(stored.pixels.len());
        for y in 0..height {
            for x in 0..width {
                let (column, row) = if self.swaps_sides { (y, x) } else { (x, y) };
                let column = if self.reverses_columns { stored.width - 1 - column } else { column };
                let row = if self.reverses_rows { stored.height - 1 - row } else { row };
                pixels.push(stored.row(row)[column]);
            }
        }
        Raster { width, height, pixels }
    }
}

/// The value of the orientation tag, in the first directory of the TIFF structure that an EXIF block is.
fn orientation_value(tiff: &[u8]) -> Option<usize> {
    let is_big_endian = match tiff.get(..4)? {
        b"MM\0*" => true,
        b"II*\0" => false,
        _ => return None,
    };
    let number = |offset: usize, length: usize| {
        let bytes = tiff.get(offset..)?.get(..length)?.iter();
        let append = |number: usize, &byte: &u8| number << 8 | usize::from(byte);
        Some(if is_big_endian { bytes.fold(0, append) } else { bytes.rev().fold(0, append) })
    };
    let directory = number(4, 4)?;
    let mut entries = (0..number(directory, 2)?).map(|index| directory + 2 + index * ENTRY_BYTES);
    let entry = entries.find(|&entry| number(entry, 2) == Some(ORIENTATION_TAG))?;
    number(entry + VALUE_OFFSET, 2)
}
