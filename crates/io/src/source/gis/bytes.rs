//! Numbers from the start of some bytes. Each is None if the bytes end first.

use geo::Coord;

pub(super) struct Bytes<'b> {
    rest: &'b [u8],
    pub is_big_endian: bool,
    /// One other than zero has been passed.
    pub has_heights: bool,
}

impl<'b> Bytes<'b> {
    pub(super) fn new(bytes: &'b [u8]) -> Self {
        Self { rest: bytes, is_big_endian: false, has_heights: false }
    }

    /// The least significant first.
    pub(super) fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (&(mut bytes), rest) = self.rest.split_first_chunk::<N>()?;
        self.rest = rest;
        if self.is_big_endian {
            bytes.reverse();
        }
        Some(bytes)
    }

    pub(super) fn integer(&mut self) -> Option<usize> {
        Some(u32::from_le_bytes(self.take()?) as usize)
    }

    pub(super) fn number(&mut self) -> Option<f64> {
        self.take().map(f64::from_le_bytes)
    }

    pub(super) fn coord(&mut self) -> Option<Coord> {
        Some(Coord { x: self.number()?, y: self.number()? })
    }

    pub(super) fn height(&mut self) -> Option<()> {
        self.has_heights |= self.number()?.abs() > 0.0;
        Some(())
    }

    /// No room is taken in advance, since the count may be false.
    pub(super) fn several<T>(&mut self, count: usize, mut one: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..count).map(|_| one(self)).collect()
    }
}
