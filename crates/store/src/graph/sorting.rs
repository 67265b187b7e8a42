//! Sorting many quads into each of the four orders, without comparing them.
//!
//! Each term's number is replaced by its rank among the terms of these quads. Ranks are few and dense, so a counting sort
//! can order the quads by one part in a single pass. That sort is stable: quads that are in the order of predicate,
//! object, subject and graph, and are then sorted by subject, are in the order of subject, predicate, object and graph.

use placegraph_query::graph::QuadOrder;

use super::blocks::Row;

/// Each order, and the parts by which quads are sorted in turn to reach it from the order before. The parts are
/// positions among a subject, a predicate, an object and a graph.
const STEPS: [(QuadOrder, &[usize]); 4] = [
    (QuadOrder::Predicate, &[3, 0, 2, 1]),
    (QuadOrder::Subject, &[0]),
    (QuadOrder::Object, &[2]),
    (QuadOrder::Graph, &[1, 3]),
];

/// Quads that are yet to be sorted.
#[derive(Default)]
pub(super) struct UnsortedQuads {
    /// Numbers of the dictionary, in any order and perhaps with repeats.
    pub numbers: Vec<i64>,
    /// Each subject, predicate, object and graph, as positions in `numbers`.
    pub quads: Vec<[u32; 4]>,
}

impl UnsortedQuads {
    /// Calls `take` with each order, and with the quads as sorted rows of that order. The first error ends it.
    ///
    /// Returns the distinct numbers, in order.
    pub(super) fn in_each_order<E>(
        self,
        mut take: impl FnMut(QuadOrder, &[Row]) -> Result<(), E>,
    ) -> Result<Vec<i64>, E> {
        let Self { numbers, mut quads } = self;
        let (by_rank, ranks) = ranked(numbers);
        for part in quads.as_flattened_mut() {
            *part = ranks[*part as usize];
        }
        let mut spare = vec![[0; 4]; quads.len()];
        let mut rows = Vec::with_capacity(quads.len());
        for (order, parts) in STEPS {
            for &part in parts {
                sort_by_part(&quads, part, by_rank.len(), &mut spare);
                std::mem::swap(&mut quads, &mut spare);
            }
            let positions = order.positions();
            rows.clear();
            rows.extend(quads.iter().map(|quad| positions.map(|position| by_rank[quad[position] as usize])));
            take(order, &rows)?;
        }
        Ok(by_rank)
    }
}

/// The distinct numbers in order, and the position among those of each of the given `numbers`.
fn ranked(numbers: Vec<i64>) -> (Vec<i64>, Vec<u32>) {
    let mut ranks = vec![0; numbers.len()];
    let mut with_positions: Vec<(i64, usize)> = numbers.into_iter().zip(0..).collect();
    with_positions.sort_unstable_by_key(|&(number, _)| number);
    let mut by_rank = Vec::new();
    for (number, position) in with_positions {
        if by_rank.last() != Some(&number) {
            by_rank.push(number);
        }
        ranks[position] = by_rank.len() as u32 - 1;
    }
    (by_rank, ranks)
}

/// Fills `sorted` with the quads in the order of one part. Those that are equal in that part keep their order.
fn sort_by_part(quads: &[[u32; 4]], part: usize, rank_count: usize, sorted: &mut [[u32; 4]]) {
    // For each rank, first how many quads have it, and then where the next of them goes.
    let mut places = vec![0_u32; rank_count];
    for quad in quads {
        places[quad[part] as usize] += 1;
    }
    let mut before = 0;
    for place in &mut places {
        before += std::mem::replace(place, before);
    }
    for quad in quads {
        let place = &mut places[quad[part] as usize];
        sorted[*place as usize] = *quad;
        *place += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_order_is_what_the_standard_sort_gives() {
        let numbers = vec![1 << 40, 7, 3, 7, 1 << 39];
        let quads: Vec<[u32; 4]> =
            (0..625).map(|n| n * 383 % 625).map(|n| [n % 5, n / 5 % 5, n / 25 % 5, n / 125]).collect();
        let mut orders = 0;
        let unsorted = UnsortedQuads { numbers: numbers.clone(), quads: quads.clone() };
        let distinct = unsorted.in_each_order(|order, rows| {
            let mut expected: Vec<Row> =
                quads.iter().map(|quad| order.arrange(quad.map(|position| numbers[position as usize]))).collect();
            expected.sort_unstable();
            orders += 1;
            if rows == expected { Ok(()) } else { Err(order.positions()) }
        });
        assert_eq!((distinct, orders), (Ok(vec![3, 7, 1 << 39, 1 << 40]), 4));
    }
}
