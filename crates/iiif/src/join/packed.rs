//! Lists that are searched where they lie in another document's answer.
//!
//! An atlas gives the same answer to the Annotation of each of its sheets. If each decoded the whole answer, the work
//! would grow with the square of the number of sheets. These lists are decoded as borrowed bytes, which costs the same
//! whatever their length, and an item is unpacked only when it is asked for.

use bumpalo::Bump;
use placegraph_sort::SharedSort;
use serde::{Deserialize, Serialize, Serializer};

use crate::link::LinkKey;

/// The size of a key, a position or an offset. Each is written with its least significant byte first.
const NUMBER_BYTES: usize = 8;

type PackedNumber = [u8; NUMBER_BYTES];

/// Writes bytes in one piece. By itself, serde would write them as a list of numbers, which cannot be borrowed.
fn in_one_piece<S: Serializer>(bytes: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_bytes(bytes)
}

fn pack_all(numbers: impl Iterator<Item = PackedNumber>, bump: &Bump) -> &[u8] {
    bump.alloc_slice_copy(numbers.collect::<Vec<_>>().as_flattened())
}

fn numbers_in(bytes: &[u8]) -> &[PackedNumber] {
    bytes.as_chunks().0
}

fn pack_size(size: usize) -> PackedNumber {
    (size as u64).to_le_bytes()
}

fn size_at(bytes: &[u8], index: usize) -> Option<usize> {
    usize::try_from(u64::from_le_bytes(*numbers_in(bytes).get(index)?)).ok()
}

/// Values in order, each encoded apart from the others.
#[derive(Serialize, Deserialize)]
pub(super) struct PackedList<'a> {
    /// The offset in `items` at which each value starts.
    #[serde(serialize_with = "in_one_piece")]
    starts: &'a [u8],
    /// The values as MessagePack, one after another.
    #[serde(serialize_with = "in_one_piece")]
    items: &'a [u8],
}

impl<'a> PackedList<'a> {
    pub(super) fn of(values: &[impl Serialize], bump: &'a Bump) -> Option<Self> {
        let mut starts = Vec::new();
        let mut items = Vec::new();
        for value in values {
            starts.push(pack_size(items.len()));
            rmp_serde::encode::write(&mut items, value).ok()?;
        }
        Some(Self { starts: pack_all(starts.into_iter(), bump), items: bump.alloc_slice_copy(&items) })
    }

    /// Decodes one value, which must be of the type that the list was made of.
    pub(super) fn get<T: Deserialize<'a>>(&self, position: usize) -> Option<T> {
        rmp_serde::from_slice(self.items.get(size_at(self.starts, position)?..)?).ok()
    }
}

/// Keys, each with the positions in some list at which it occurs.
#[derive(Serialize, Deserialize)]
pub(super) struct PackedIndex<'a> {
    /// In ascending order. A key comes once for each of its positions.
    #[serde(serialize_with = "in_one_piece")]
    keys: &'a [u8],
    /// The position that goes with each of `keys`. Those of one key are in ascending order.
    #[serde(serialize_with = "in_one_piece")]
    positions: &'a [u8],
}

fn unpack_key(packed: &PackedNumber) -> LinkKey {
    LinkKey(i64::from_le_bytes(*packed))
}

impl<'a> PackedIndex<'a> {
    pub(super) fn of(mut entries: Vec<(LinkKey, usize)>, bump: &'a Bump) -> Self {
        entries.shared_sort();
        entries.dedup();
        Self {
            keys: pack_all(entries.iter().map(|(key, _)| key.0.to_le_bytes()), bump),
            positions: pack_all(entries.iter().map(|&(_, position)| pack_size(position)), bump),
        }
    }

    pub(super) fn keys(&self) -> impl Iterator<Item = LinkKey> + use<'a> {
        numbers_in(self.keys).iter().map(unpack_key)
    }

    pub(super) fn first_position(&self, key: LinkKey) -> Option<usize> {
        usize::try_from(u64::from_le_bytes(*self.positions_of(key).first()?)).ok()
    }

    pub(super) fn has(&self, key: LinkKey, position: usize) -> bool {
        self.positions_of(key).binary_search_by_key(&(position as u64), |packed| u64::from_le_bytes(*packed)).is_ok()
    }

    fn positions_of(&self, key: LinkKey) -> &'a [PackedNumber] {
        let keys = numbers_in(self.keys);
        let start = keys.partition_point(|packed| unpack_key(packed) < key);
        let end = keys.partition_point(|packed| unpack_key(packed) <= key);
        numbers_in(self.positions).get(start..end).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_value_of_a_list_is_found_after_encoding() {
        let bump = Bump::new();
        let encoded = rmp_serde::to_vec(&PackedList::of(&[Some("a"), None, Some("ccc")], &bump).unwrap()).unwrap();
        let list: PackedList<'_> = rmp_serde::from_slice(&encoded).unwrap();
        let found = [0, 1, 2, 3].map(|position| list.get::<Option<&str>>(position));
        assert_eq!(found, [Some(Some("a")), Some(None), Some(Some("ccc")), None]);
    }

    #[test]
    fn an_index_finds_negative_and_repeated_keys() {
        let bump = Bump::new();
        let entries = [(7, 300), (-5, 2), (7, 1), (256, 0), (7, 1)].map(|(key, position)| (LinkKey(key), position));
        let index = PackedIndex::of(entries.to_vec(), &bump);
        let first = [-5, 7, 256, 8].map(|key| index.first_position(LinkKey(key)));
        assert_eq!(first, [Some(2), Some(1), Some(0), None]);
        assert_eq!([1, 2, 300].map(|position| index.has(LinkKey(7), position)), [true, false, true]);
    }
}
