//! The four orders in which quads are kept, so that the matches of any pattern stand together in one of them.

/// An order of quads, named for the part that counts most. In all but the last, the graph counts least, so the copies of
/// a triple are neighbours.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum QuadOrder {
    /// Subject, predicate, object, graph.
    Subject,
    /// Predicate, object, subject, graph.
    Predicate,
    /// Object, subject, predicate, graph.
    Object,
    /// Graph, predicate, object, subject.
    Graph,
}

impl QuadOrder {
    /// Every order.
    pub const ALL: [Self; 4] = [Self::Subject, Self::Predicate, Self::Object, Self::Graph];

    /// The order that begins with just those parts of the triple that a pattern of a subject, a predicate, an object and
    /// a graph knows.
    pub fn for_triple<T>(pattern: &[Option<T>; 4]) -> Self {
        match pattern {
            [_, None, Some(_), _] => Self::Object,
            [None, Some(_), _, _] => Self::Predicate,
            _ => Self::Subject,
        }
    }

    /// Positions among a subject, a predicate, an object and a graph, from the one that counts most.
    pub fn positions(self) -> [usize; 4] {
        match self {
            Self::Subject => [0, 1, 2, 3],
            Self::Predicate => [1, 2, 0, 3],
            Self::Object => [2, 0, 1, 3],
            Self::Graph => [3, 1, 2, 0],
        }
    }

    /// A subject, a predicate, an object and a graph, rearranged in this order.
    pub fn arrange<T: Copy>(self, quad: [T; 4]) -> [T; 4] {
        self.positions().map(|position| quad[position])
    }

    /// The reverse of [`Self::arrange`].
    pub fn restore<T: Copy>(self, arranged: [T; 4]) -> [T; 4] {
        let mut quad = arranged;
        for (position, part) in self.positions().into_iter().zip(arranged) {
            quad[position] = part;
        }
        quad
    }
}
