//! Whether a node or a literal fits a pattern (sections 4.2 and 4.3).

use rustc_hash::FxHashMap;

use super::pattern::{LiteralPattern, NodePattern, ValuePattern, Wanted};
use crate::expanded::{Item, Literal, Scalar};
use crate::node_map::{MappedNode, NodeGraph};

/// Matches the nodes of one graph against the patterns of one frame.
pub(super) struct Matcher<'a, 'g> {
    graph: &'g NodeGraph<'a>,
    /// Whether each node fits each pattern, by their addresses. No pair is matched twice, so the time is at most the
    /// size of the graph times that of the frame, however the nodes are linked.
    known: FxHashMap<(*const NodePattern<'a>, *const MappedNode<'a>), bool>,
}

impl<'a, 'g> Matcher<'a, 'g> {
    pub(super) fn new(graph: &'g NodeGraph<'a>) -> Self {
        Self { graph, known: FxHashMap::default() }
    }

    /// Whether a node of the graph fits a pattern.
    pub(super) fn fits(&mut self, node: &MappedNode<'a>, pattern: &NodePattern<'a>) -> bool {
        if pattern.is_wildcard() {
            return true;
        }
        let key = (std::ptr::from_ref(pattern), std::ptr::from_ref(node));
        if let Some(&fits) = self.known.get(&key) {
            return fits;
        }
        let fits = self.match_anew(node, pattern);
        self.known.insert(key, fits);
        fits
    }

    fn match_anew(&mut self, node: &MappedNode<'a>, pattern: &NodePattern<'a>) -> bool {
        let id_fits = match &pattern.ids {
            Wanted::Unstated => None,
            Wanted::Any => Some(true),
            Wanted::OneOf(ids) => Some(ids.is_empty() || ids.contains(&node.id)),
        };
        let types_fit = match &pattern.types {
            Wanted::Unstated => pattern.default_type.map(|_| true),
            Wanted::Any => Some(!node.types.is_empty()),
            Wanted::OneOf(types) if types.is_empty() => Some(node.types.is_empty()),
            Wanted::OneOf(types) => Some(types.iter().any(|class| node.has_type(class.text))),
        };
        // Unless every part must fit, the id decides by itself, and failing that the types do.
        if let Some(verdict) = id_fits.or(types_fit).filter(|_| !pattern.requires_all) {
            return verdict;
        }
        if id_fits == Some(false) || types_fit == Some(false) {
            return false;
        }
        let mut some_part_fits = id_fits.or(types_fit).is_some();
        for property in &pattern.properties {
            let values = node.values(property.name.text);
            let has_default = property.values.for_nodes().is_some_and(|nodes| nodes.default.is_some());
            let fits = match &property.values {
                _ if values.is_empty() && has_default => continue,
                ValuePattern::Absent if !values.is_empty() => return false,
                ValuePattern::Absent => true,
                wanted => values.iter().any(|value| self.value_fits(value, wanted)),
            };
            if !fits && pattern.requires_all {
                return false;
            }
            some_part_fits |= fits;
        }
        some_part_fits
    }

    fn value_fits(&mut self, value: &Item<'a>, wanted: &ValuePattern<'a>) -> bool {
        match (value, wanted) {
            (_, ValuePattern::Node(pattern)) if pattern.is_wildcard() => true,
            (Item::Node(_), ValuePattern::Node(pattern)) => {
                let node = value.id().and_then(|id| self.graph.get(id.text));
                node.is_some_and(|node| self.fits(node, pattern))
            }
            (Item::Literal(literal), ValuePattern::Literal(pattern)) => literal_fits(literal, pattern),
            (Item::List { items, .. }, ValuePattern::List(wanted)) => {
                let takes_any = wanted.for_nodes().is_some_and(NodePattern::is_wildcard);
                takes_any || items.iter().any(|item| self.value_fits(item, wanted))
            }
            _ => false,
        }
    }
}

/// Whether a literal fits a value pattern.
pub(super) fn literal_fits(literal: &Literal<'_>, pattern: &LiteralPattern<'_>) -> bool {
    let json_type = matches!(literal.value, Scalar::Json(_)).then_some("@json");
    let datatype = literal.datatype.map(|name| name.text).or(json_type);
    part_fits(Some(literal.value), &pattern.values, |own, wanted| are_equal(own, *wanted))
        && part_fits(datatype, &pattern.datatypes, |own, wanted| own == wanted.text)
        && part_fits(literal.language, &pattern.languages, |own, wanted| own.eq_ignore_ascii_case(wanted))
}

/// Whether a literal's value, datatype or language is as wanted. What the pattern does not mention must be absent.
fn part_fits<P: Copy, T>(part: Option<P>, wanted: &Wanted<T>, is_same: impl Fn(P, &T) -> bool) -> bool {
    match (part, wanted) {
        (_, Wanted::Unstated) => part.is_none(),
        (_, Wanted::Any) => part.is_some(),
        (None, Wanted::OneOf(choices)) => choices.is_empty(),
        (Some(part), Wanted::OneOf(choices)) => choices.iter().any(|choice| is_same(part, choice)),
    }
}

fn are_equal(first: Scalar<'_>, second: Scalar<'_>) -> bool {
    match (first, second) {
        (Scalar::Bool(first), Scalar::Bool(second)) => first == second,
        (Scalar::String(first), Scalar::String(second)) => first == second,
        (Scalar::Number(first), Scalar::Number(second)) => first.parse::<f64>() == second.parse::<f64>(),
        (Scalar::Json(first), Scalar::Json(second)) => first.to_serde() == second.to_serde(),
        _ => false,
    }
}
