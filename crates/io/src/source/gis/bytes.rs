//! Reading the numbers of a binary geometry, one after another.

use geo::Coord;

/// Takes numbers from the start of some bytes. Each method gives None if the bytes end first.
pub(super) struct NumberReader<'b> {
    rest: &'b [u8],
    pub is_big_endian: bool,
    /// Whether a height other than zero has been skipped.
    pub has_heights: bool,
}

impl<'b> NumberReader<'b> {
    /// The reader starts as little-endian.
    pub(super) fn new(bytes: &'b [u8]) -> Self {
        Self { rest: bytes, is_big_endian: false, has_heights: false }
    }

    /// The next bytes, with the least significant first.
    pub(super) fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (&(mut bytes), rest) = self.rest.split_first_chunk::<N>()?;
        self.rest = rest;
        if self.is_big_endian {
            bytes.reverse();
        }
        Some(bytes)
    }

    /// An unsigned integer of 32 bits.
    pub(super) fn integer(&mut self) -> Option<usize> {
        Some(u32::from_le_bytes(self.take()?) as usize)
    }

    pub(super) fn float(&mut self) -> Option<f64> {
        self.take().map(f64::from_le_bytes)
    }

    pub(super) fn coord(&mut self) -> Option<Coord> {
        Some(Coord { x: self.float()?, y: self.float()? })
    }

    pub(super) fn skip_height(&mut self) -> Option<()> {
        self.has_heights |= self.float()?.abs() > 0.0;
        Some(())
    }

    /// Reads `count` items. No room is taken for them in advance, since the count may be false.
    pub(super) fn several<T>(
        &mut self,
        count: usize,
        mut read_one: impl FnMut(&mut Self) -> Option<T>,
    ) -> Option<Vec<T>> {
        (0..count).map(|_| read_one(self)).collect()
    }

    /// Reads a count, and then that many items.
    pub(super) fn counted<T>(&mut self, read_one: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let count = self.integer()?;
        self.several(count, read_one)
    }
}
