//! What an Annotation is about: its targets, in whichever form they are written.

use placegraph_jsonld::json::Value;

use super::describe::find_or_add_target;
use crate::checker::{Checker, Enclosing};
use crate::model::{Id, Resource, ResourceIndex, Resources};
use crate::presentation::{SOURCE, TARGET, media_fragment, types, with_media_fragment};

/// The types of a target that only gathers other targets, without the prefix `oa:` of Presentation 2.
const TARGET_SETS: [&str; 4] = ["Composite", "Independents", "List", "Choice"];

/// Where such a set keeps its targets, in Presentation 3 or 4 and in version 2.
pub(crate) const KEYS_OF_SETS: [&str; 3] = ["items", "default", "item"];

/// One thing that an Annotation is about.
pub(super) struct AnnotationTarget<'a> {
    pub resource: ResourceIndex,
    /// The media fragment that the target selects.
    pub region: Option<&'a str>,
}

/// Each of an Annotation's targets that has an id. A set of targets counts as its members.
pub(super) fn read_targets<'a>(
    check: &mut Checker<'a>,
    resources: &mut Resources<'a>,
    annotation: &mut Value<'a>,
    around: Enclosing,
) -> Vec<AnnotationTarget<'a>> {
    let mut reader = TargetReader { check, resources, around, targets: Vec::new() };
    if let Some(written) = annotation.get_mut(TARGET.key_in(annotation)) {
        reader.read(written, None);
    }
    reader.targets
}

pub(crate) fn is_set(target: &Value<'_>) -> bool {
    types(target).any(|name| TARGET_SETS.contains(&name.strip_prefix("oa:").unwrap_or(name)))
        && KEYS_OF_SETS.iter().any(|key| !target.list(key).is_empty())
}

struct TargetReader<'a, 'r> {
    check: &'r mut Checker<'a>,
    resources: &'r mut Resources<'a>,
    around: Enclosing,
    targets: Vec<AnnotationTarget<'a>>,
}

impl<'a> TargetReader<'a, '_> {
    /// Reads one target or an array of them. `selected` is the region that a SpecificResource around them selects.
    fn read(&mut self, written: &mut Value<'a>, selected: Option<&'a str>) {
        for target in written.items_mut() {
            let selected = media_fragment(with_media_fragment("", target, self.check.bump)).or(selected);
            if target.is_array() {
                self.read(target, selected);
            } else if is_set(target) {
                for member in target.members_mut().iter_mut().filter(|member| KEYS_OF_SETS.contains(&member.key)) {
                    self.read(&mut member.value, selected);
                }
            } else if let Some(source) = target.get_mut(SOURCE.key_in(target)) {
                self.read(source, selected);
            } else {
                self.add(target, selected);
            }
        }
    }

    /// Adds a target that is a resource itself, and does not wrap another.
    fn add(&mut self, target: &mut Value<'a>, selected: Option<&'a str>) {
        let Some(id) = Id::of(target) else { return };
        let Some(whole) = find_or_add_target(self.check, self.resources, target, self.around) else { return };
        let Some(fragment) = media_fragment(id.written) else {
            self.targets.push(AnnotationTarget { resource: whole, region: selected });
            return;
        };
        // An id with a media fragment is a node of its own in the graph, so it is a resource of its own too.
        let part = Resource { id, parent: None, canvas: Some(whole), ..self.resources[whole].clone() };
        self.targets.push(AnnotationTarget { resource: self.resources.add(part), region: Some(fragment) });
    }
}
