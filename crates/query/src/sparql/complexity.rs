//! Refusing a query that would take too long to parse or to plan, since neither stage can be interrupted.
//!
//! Each stage is Oxigraph's, and each has a rough model here of the work that it would do.

use spargebra::algebra::{Expression, GraphPattern};

use super::algebra::QueryPart;

/// The most parsing that is allowed, in bytes read. The parser manages some millions a second.
const MAX_PARSING: u64 = 1 << 24;
/// The most planning that is allowed. This is the cost of joining about 100 triple patterns.
const MAX_PLANNING: u64 = 1 << 27;
/// The cost of planning one pattern, and one expression, apart from what is inside them.
const PATTERN_COST: u64 = 1000;
const EXPRESSION_COST: u64 = 100;
/// The cost of choosing how to evaluate an `OPTIONAL`, for each pair of the patterns in it and before it.
const OPTIONAL_COST_PER_PAIR: u64 = 32;

/// The built-in functions whose arguments the parser may read twice. It does the same for any function with an IRI.
const RETRIED_FUNCTIONS: [&str; 4] = ["REGEX", "SUBSTR", "REPLACE", "GROUP_CONCAT"];

/// An estimate of the parser's work, made token by token.
///
/// The parser backtracks: it reads twice what follows `!`, and the arguments of some calls. Nesting compounds that.
#[derive(Default)]
pub(super) struct ParsingCost {
    /// For each open bracket, how many times the reading of its content is doubled.
    doublings: Vec<u32>,
    /// Whether the next bracket would follow a `!`.
    follows_negation: bool,
    /// Whether the next bracket may open the arguments of a call that is read twice.
    follows_retried_call: bool,
    total: u64,
}

impl ParsingCost {
    /// Takes the token of `length` bytes that `rest` begins with. `depth` is the number of brackets open after it.
    pub(super) fn read(&mut self, rest: &[u8], length: usize, depth: usize) {
        let begins_with =
            |word: &str| rest.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes()));
        let doublings = self.doublings.last().copied().unwrap_or(0);
        let opens_bracket = depth > self.doublings.len();
        if opens_bracket {
            let is_retried = self.follows_retried_call && begins_with("(");
            self.doublings.push(doublings + u32::from(self.follows_negation) + u32::from(is_retried));
        }
        self.doublings.truncate(depth);
        match rest {
            [b'(' | b'[' | b'{' | b'?' | b'$' | b',' | b'=', ..] => {
                self.follows_negation = false;
                self.follows_retried_call = false;
            }
            [b'!', ..] => self.follows_negation = true,
            [b':' | b'<', ..] => self.follows_retried_call = true,
            _ => self.follows_retried_call |= RETRIED_FUNCTIONS.into_iter().any(begins_with),
        }
        // The long tokens, which are strings, comments and IRIs, are read much faster than anything else.
        let weight = 1 + length as u64 / 8;
        self.total = self.total.saturating_add(weight.saturating_mul(2_u64.saturating_pow(doublings)));
    }

    pub(super) fn is_excessive(&self) -> bool {
        self.total > MAX_PARSING
    }
}

/// Whether Oxigraph would take too long to plan the query whose algebra is `root`.
pub(super) fn is_hard_to_plan(root: QueryPart<'_>) -> bool {
    PlanningCost::of(root).total() > MAX_PLANNING
}

/// An estimate of the work of planning one part of a query.
#[derive(Default)]
struct PlanningCost {
    /// How many patterns the part has.
    patterns: u64,
    /// How many operands the part's outermost join has. The enclosing part may add more.
    operands: u64,
    /// The cost of everything but putting that join in order.
    inner: u64,
}

/// A child that the planner goes through more than once.
struct RepeatedChild {
    /// The child's position in [`QueryPart::children`].
    position: usize,
    times: u64,
}

impl PlanningCost {
    fn of(part: QueryPart<'_>) -> Self {
        match &part {
            QueryPart::Pattern(GraphPattern::Bgp { patterns }) => {
                Self { patterns: patterns.len() as u64, operands: patterns.len() as u64, inner: PATTERN_COST }
            }
            QueryPart::Pattern(GraphPattern::Join { .. }) => Self::of_join(part),
            QueryPart::Pattern(GraphPattern::LeftJoin { .. }) => {
                // The optional side is planned as a loop, and then again as a hash join.
                let optional_side = RepeatedChild { position: 1, times: 2 };
                let mut cost = Self::with_children(part, PATTERN_COST, Some(optional_side));
                // The choice between the two weighs all that comes before.
                cost.inner = cost.inner.saturating_add(OPTIONAL_COST_PER_PAIR * cost.patterns.pow(2));
                cost
            }
            QueryPart::Pattern(_) => Self::with_children(part, PATTERN_COST, None),
            QueryPart::Expression(Expression::In(_, list)) => {
                // The tested expression, which is the last child, is copied for each member of the list.
                let tested = RepeatedChild { position: list.len(), times: list.len() as u64 };
                Self::with_children(part, EXPRESSION_COST, Some(tested))
            }
            QueryPart::Expression(Expression::Literal(literal)) => {
                let own_cost = EXPRESSION_COST + literal.value().len() as u64;
                Self::with_children(part, own_cost, None)
            }
            QueryPart::Expression(_) => Self::with_children(part, EXPRESSION_COST, None),
        }
    }

    /// Nested joins are planned as one join of all their operands.
    fn of_join(join: QueryPart<'_>) -> Self {
        let mut cost = Self::default();
        for side in join.children().into_iter().map(Self::of) {
            cost.patterns += side.patterns;
            cost.operands += side.operands;
            cost.inner = cost.inner.saturating_add(side.inner);
        }
        cost
    }

    /// The cost of a part that is one operand of a join, and whose children are each planned by themselves.
    fn with_children(part: QueryPart<'_>, own_cost: u64, repeated: Option<RepeatedChild>) -> Self {
        let is_pattern = matches!(part, QueryPart::Pattern(_));
        let mut cost = Self { patterns: u64::from(is_pattern), operands: 1, inner: own_cost };
        for (position, child) in part.children().into_iter().map(Self::of).enumerate() {
            let times = match &repeated {
                Some(repeated) if repeated.position == position => repeated.times,
                _ => 1,
            };
            cost.patterns += child.patterns;
            cost.inner = cost.inner.saturating_add(child.total().saturating_mul(times));
        }
        cost
    }

    /// The cost with that of ordering the outermost join. Each step of that weighs every operand that is left against
    /// the whole plan so far.
    fn total(&self) -> u64 {
        self.inner.saturating_add((self.operands * self.patterns).saturating_pow(2))
    }
}
