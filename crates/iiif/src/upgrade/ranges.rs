//! Ranges. Version 2 lists them side by side, and ties them together by `ranges`, `members` or `within`. Version 3 nests
//! them.

use placegraph_jsonld::json::Value;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Upgrader;
use super::containers::referenced_id;
use super::description::ResourceClass;
use super::objects::{NewObject, OldObject};

/// A Range that would be nested deeper than this is referred to, and stands at the top. Parsers limit nesting.
const MAX_DEPTH: usize = 40;

/// The Ranges of a Manifest's `structures`, each of which is written once.
struct RangeList<'a> {
    ranges: Vec<&'a Value<'a>>,
    /// The position of the first Range that has each id.
    positions: FxHashMap<&'a str, usize>,
    /// For an id, the positions of the Ranges that are `within` it.
    parts: FxHashMap<&'a str, Vec<usize>>,
    is_written: Vec<bool>,
    manifest_id: Option<&'a str>,
}

impl<'a> RangeList<'a> {
    fn new(ranges: Vec<&'a Value<'a>>, manifest_id: Option<&'a str>) -> Self {
        let mut positions = FxHashMap::default();
        let mut parts: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
        for (position, range) in ranges.iter().enumerate() {
            if let Some(id) = referenced_id(range) {
                positions.entry(id).or_insert(position);
            }
            for whole in range.list("within").iter().filter_map(referenced_id) {
                parts.entry(whole).or_default().push(position);
            }
        }
        Self { is_written: vec![false; ranges.len()], ranges, positions, parts, manifest_id }
    }

    fn position_of(&self, reference: &Value<'a>) -> Option<usize> {
        self.positions.get(referenced_id(reference)?).copied()
    }

    /// The positions of all Ranges, with those first that are part of no other.
    fn outermost_first(&self) -> Vec<usize> {
        let mut is_part = vec![false; self.ranges.len()];
        for (position, range) in self.ranges.iter().enumerate() {
            is_part[position] |= range.list("within").iter().any(|whole| self.position_of(whole).is_some());
            for part in range.list("ranges").iter().chain(range.list("members")) {
                if let Some(part) = self.position_of(part) {
                    is_part[part] = true;
                }
            }
        }
        let (parts, outermost): (Vec<usize>, Vec<usize>) = (0..is_part.len()).partition(|&position| is_part[position]);
        [outermost, parts].concat()
    }
}

/// Whether a part of a Range says nothing that the Range of the same id in the list does not.
fn only_refers_to(part: &Value<'_>, listed: &Value<'_>) -> bool {
    part.members()
        .iter()
        .filter(|member| !matches!(member.key, "@id" | "@type"))
        .all(|member| listed.get(member.key).is_some_and(|value| value.to_serde() == member.value.to_serde()))
}

impl<'a> Upgrader<'a> {
    /// The `structures` of version 3. A Range that only a cycle leads to stands at the top.
    pub(super) fn ranges(&mut self, structures: Vec<&'a Value<'a>>, manifest_id: Option<&'a str>) -> Vec<Value<'a>> {
        let mut list = RangeList::new(structures, manifest_id);
        let mut top = Vec::new();
        for position in list.outermost_first() {
            if !list.is_written[position] {
                top.push(self.listed_range(position, &mut list, 0));
            }
        }
        top
    }

    /// The Range at a position of the list, or a reference to it if it is written elsewhere.
    fn listed_range(&mut self, position: usize, list: &mut RangeList<'a>, depth: usize) -> Value<'a> {
        let range = list.ranges[position];
        if list.is_written[position] || depth > MAX_DEPTH {
            return NewObject::new(referenced_id(range), "Range").into();
        }
        list.is_written[position] = true;
        self.range(range, list, depth)
    }

    fn range(&mut self, range: &'a Value<'a>, list: &mut RangeList<'a>, depth: usize) -> Value<'a> {
        let mut old = OldObject::new(range, "a Range");
        let mut new = NewObject::new(Some(self.own_or_new_id(&old, "range")), "Range");
        let is_shown_by_nesting = |whole| list.position_of(whole).is_some() || referenced_id(whole) == list.manifest_id;
        old.take_if("within", |wholes| wholes.items().iter().all(is_shown_by_nesting).then_some(()));
        self.describe(&mut old, &mut new, ResourceClass::Range);
        self.start(&mut old, &mut new);
        if let Some(layer) =
            old.take_if("contentLayer", |layers| (layers.items().len() == 1).then(|| &layers.items()[0]))
        {
            new.set_some("supplementary", self.link(layer, "a `contentLayer`", "AnnotationCollection"));
        }

        // `members` gives the order, and the other two lists may repeat it for older viewers.
        let members = old.take_all(&["members"]);
        let in_members: FxHashSet<&str> = members.iter().filter_map(|member| referenced_id(member)).collect();
        let mut items = Vec::new();
        let mut listed = FxHashSet::default();
        for (key, parts) in
            [("members", members), ("canvases", old.take_all(&["canvases"])), ("ranges", old.take_all(&["ranges"]))]
        {
            for part in parts {
                if key == "members" || referenced_id(part).is_none_or(|id| !in_members.contains(id)) {
                    listed.extend(list.position_of(part));
                    items.push(self.part_of_range(part, key, list, depth + 1));
                }
            }
        }
        let within_it = referenced_id(range).and_then(|id| list.parts.remove(id)).unwrap_or_default();
        for position in within_it.into_iter().filter(|position| !listed.contains(position)) {
            items.push(self.listed_range(position, list, depth + 1));
        }
        new.set("items", Value::array(items));
        self.report_rest(old);
        new.into()
    }

    /// One of the parts that a Range has under `key`.
    fn part_of_range(&mut self, part: &'a Value<'a>, key: &str, list: &mut RangeList<'a>, depth: usize) -> Value<'a> {
        let mut old = OldObject::new(part, "a part of a Range");
        let position = list.position_of(part);
        let is_range = match key {
            "canvases" => false,
            "members" => old.is("Range") || (position.is_some() && !old.is("Canvas")),
            _ => true,
        };
        match position {
            Some(position) if is_range && only_refers_to(part, list.ranges[position]) => {
                self.listed_range(position, list, depth)
            }
            _ if is_range && part.is_object() => self.range(part, list, depth),
            _ => {
                let mut new = NewObject::new(self.kept_id(&old), if is_range { "Range" } else { "Canvas" });
                self.describe(&mut old, &mut new, ResourceClass::Canvas);
                self.report_rest(old);
                new.into()
            }
        }
    }
}
