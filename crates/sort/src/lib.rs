//! Sorting where the time to compile matters more than the time to sort.
//!
//! Each call of the standard library's sort compiles to a copy of the whole algorithm, for its own type and closure.
//! The methods here all share one copy, which sorts positions and compares through a pointer. So they suit lists that
//! are short, usually in order already, or sorted once a run. For a hot loop, use the standard library.
//!
//! This crate's API is internal to placegraph, and may change in any release.
//!
//! ```
//! use placegraph_sort::SharedSort;
//!
//! let mut towns = ["Lisbon", "Porto", "Faro", "Braga"];
//! towns.shared_sort_by_key(|town| town.len());
//! assert_eq!(towns, ["Faro", "Porto", "Braga", "Lisbon"]);
//! ```

use std::cmp::Ordering;

/// The stable sorts of a slice, with the same results as the standard library's.
pub trait SharedSort<T> {
    /// As [`slice::sort_by`].
    fn shared_sort_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);

    /// As [`slice::sort_by_key`].
    fn shared_sort_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        self.shared_sort_by(|a, b| key(a).cmp(&key(b)));
    }

    /// As [`slice::sort`].
    fn shared_sort(&mut self)
    where
        T: Ord,
    {
        self.shared_sort_by(T::cmp);
    }
}

impl<T> SharedSort<T> for [T] {
    fn shared_sort_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        let Some(order) = sorted_positions(self.len(), &|a, b| compare(&self[a], &self[b])) else { return };
        rearrange(order, &mut |a, b| self.swap(a, b));
    }
}

/// For each place in the sorted list, the position of the item that belongs there. None if they are all in place.
fn sorted_positions(length: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Option<Vec<usize>> {
    if (1..length).all(|position| compare(position - 1, position).is_le()) {
        return None;
    }
    let mut order: Vec<usize> = (0..length).collect();
    order.sort_by(|&a, &b| compare(a, b));
    Some(order)
}

/// Moves the item at `order[place]` to each place. It follows each cycle of moves once, and marks the places as done.
fn rearrange(mut order: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    for start in 0..order.len() {
        let mut place = start;
        loop {
            let source = std::mem::replace(&mut order[place], place);
            if source == start {
                break;
            }
            swap(place, source);
            place = source;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_short_list_comes_out_as_the_standard_stable_sort_leaves_it() {
        for length in 0..=6 {
            for digits in 0..4_usize.pow(length) {
                let keys = (0..length).map(|place| digits / 4_usize.pow(place) % 4);
                let mut ours: Vec<(usize, usize)> = keys.zip(0..).collect();
                let mut standard = ours.clone();
                ours.shared_sort_by_key(|&(key, _)| key);
                standard.sort_by_key(|&(key, _)| key);
                assert_eq!(ours, standard);
            }
        }
    }
}
