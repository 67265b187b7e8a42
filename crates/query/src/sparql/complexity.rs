//! Refusing a query that would take too long to parse or to plan, since neither stage can be interrupted.

use spargebra::algebra::{Expression, GraphPattern};

use super::algebra::Part;

/// In bytes read, of which the parser manages some millions a second.
const MAX_PARSING: u64 = 1 << 24;
/// That of joining about 100 triple patterns.
const MAX_PLANNING: u64 = 1 << 27;
const PATTERN: u64 = 1000;
const EXPRESSION: u64 = 100;

/// The parser backtracks: it reads twice what follows `!`, and the arguments of some calls. Nesting compounds that.
#[derive(Default)]
pub(super) struct Parsing {
    /// For each open bracket, how many times the reading of its content is doubled.
    doublings: Vec<u32>,
    is_negated: bool,
    is_retried: bool,
    total: u64,
}

impl Parsing {
    /// Takes the token of `length` bytes that `rest` begins with. `depth` is the number of brackets open after it.
    pub(super) fn read(&mut self, rest: &[u8], length: usize, depth: usize) {
        let begins =
            |word: &str| rest.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes()));
        let outer = self.doublings.last().copied().unwrap_or(0);
        if depth > self.doublings.len() {
            self.doublings.push(outer + u32::from(self.is_negated) + u32::from(self.is_retried && begins("(")));
        }
        self.doublings.truncate(depth);
        match rest {
            [b'(' | b'[' | b'{' | b'?' | b'$' | b',' | b'=', ..] => (self.is_negated, self.is_retried) = (false, false),
            [b'!', ..] => self.is_negated = true,
            [b':' | b'<', ..] => self.is_retried = true,
            _ => self.is_retried |= ["REGEX", "SUBSTR", "REPLACE", "GROUP_CONCAT"].into_iter().any(begins),
        }
        // Strings and comments are read much faster than anything else.
        let weight = 1 + length as u64 / 8;
        self.total = self.total.saturating_add(weight.saturating_mul(2_u64.saturating_pow(outer)));
    }

    pub(super) fn is_excessive(&self) -> bool {
        self.total > MAX_PARSING
    }
}

pub(super) fn is_hard_to_plan(root: Part<'_>) -> bool {
    Planning::of(root).total() > MAX_PLANNING
}

#[derive(Default)]
struct Planning {
    patterns: u64,
    /// How many operands the outermost join has. The enclosing part may add more.
    joined: u64,
    /// The cost of all but ordering that join.
    inner: u64,
}

impl Planning {
    fn of(part: Part<'_>) -> Self {
        use GraphPattern as P;
        let is_optional = matches!(part, Part::Pattern(P::LeftJoin { .. }));
        let is_pattern = matches!(part, Part::Pattern(_));
        let (own, repeats) = match &part {
            Part::Pattern(P::Bgp { patterns }) => {
                return Self { patterns: patterns.len() as u64, joined: patterns.len() as u64, inner: PATTERN };
            }
            Part::Pattern(P::Join { .. }) => {
                return part.children().into_iter().map(Self::of).fold(Self::default(), |all, operand| Self {
                    patterns: all.patterns + operand.patterns,
                    joined: all.joined + operand.joined,
                    inner: all.inner.saturating_add(operand.inner),
                });
            }
            // The optional side is planned as a loop, and then again as a hash join.
            Part::Pattern(P::LeftJoin { .. }) => (PATTERN, Some((1, 2))),
            Part::Pattern(_) => (PATTERN, None),
            // The tested expression is copied for each member of the list.
            Part::Expression(Expression::In(_, list)) => (EXPRESSION, Some((list.len(), list.len() as u64))),
            Part::Expression(Expression::Literal(literal)) => (EXPRESSION + literal.value().len() as u64, None),
            Part::Expression(_) => (EXPRESSION, None),
        };
        let mut whole = Self { patterns: u64::from(is_pattern), joined: 1, inner: own };
        for (index, child) in part.children().into_iter().map(Self::of).enumerate() {
            let times = repeats.filter(|&(repeated, _)| repeated == index).map_or(1, |(_, times)| times);
            whole.patterns += child.patterns;
            whole.inner = whole.inner.saturating_add(child.total().saturating_mul(times));
        }
        if is_optional {
            // The choice between the two weighs all that comes before.
            whole.inner = whole.inner.saturating_add(32 * whole.patterns.pow(2));
        }
        whole
    }

    /// Each step of ordering a join weighs every operand that is left against the whole plan so far.
    fn total(&self) -> u64 {
        self.inner.saturating_add((self.joined * self.patterns).saturating_pow(2))
    }
}
