//! Mending the careless habits of publishers: misspelt types, empty labels, and one version's forms in another.
//!
//! A resource is described from what lies below it too, such as the type of its first image. So these are mended in a
//! pass of their own, before the walk goes into an object. The pass follows only the keys of the Presentation API, and
//! leaves alone whatever a publisher's own context defines.

pub(crate) mod empty_label;
mod language_maps;
pub(crate) mod spelling;

use std::sync::Arc;

use placegraph_jsonld::json::{Editor, Value};
use placegraph_jsonld::{ActiveContext, TermDefinition};
use placegraph_text::quoting::Quoted;
use rustc_hash::FxHashMap;

use crate::checker::{Checker, Enclosing};
use crate::context::declared::{names_presentation, version_of};
use crate::context::known::Contexts;
use crate::context::other_version::VERSION_MIXED;
use crate::model::Class;
use crate::presentation::leads_to_resource;

/// The prefix of the classes and motivations of Presentation 2, which version 3 does not define.
const VERSION_2_PREFIX: &str = "sc";
const VERSION_2_NAMESPACE: &str = "http://iiif.io/api/presentation/2#";

/// One pass, over an object that has a `@context` or is a root, and down to the objects that have their own.
struct HabitMender<'a, 'm> {
    check: &'m mut Checker<'a>,
    /// The objects are read with the context of Presentation 2, and not that of version 3 or 4.
    is_version_2: bool,
    /// The whole `@context`, if it has an entry of the publisher's own.
    own_context: Option<Arc<ActiveContext>>,
    /// The position of the finding about each misspelt type. One finding has the fixes for all uses of a spelling.
    misspellings: FxHashMap<&'a str, usize>,
    /// The keys under which a language map has been reported.
    keys_with_maps: Vec<&'a str>,
    /// A context defines [`VERSION_2_PREFIX`], or this pass has found that one must be added.
    has_version_2_prefix: bool,
}

/// What is left to do once the walk has checked the object's `@context`, which must be as it was written until then.
#[derive(Clone, Copy, Default)]
pub(super) struct MendedHabits {
    lacks_version_2_prefix: bool,
}

impl MendedHabits {
    /// Defines the prefix of Presentation 2 in the object's `@context`, if it is used without a definition.
    pub(super) fn complete_context(self, object: &mut Value<'_>) {
        if self.lacks_version_2_prefix
            && let Some(context) = object.get_mut("@context")
        {
            let prefix = Value::object([(VERSION_2_PREFIX, Value::string(VERSION_2_NAMESPACE))]);
            Editor::TREE_ONLY.replace(context, |old| Value::array(old.items().iter().cloned().chain([prefix])));
        }
    }
}

/// Mends the spelling of a root's type, by which the walk tells what sort of document it has.
pub(super) fn mend_root_type<'a>(check: &mut Checker<'a>, root: &mut Value<'a>) {
    let is_iiif = match root.get("@context") {
        Some(context) => context.items().iter().any(names_presentation),
        None => root.has("label") && ["items", "sequences", "manifests"].iter().any(|key| root.has(key)),
    };
    if is_iiif {
        HabitMender::new(check, root, false).mend_types(root);
    }
}

/// Mends an object and all that shares its `@context`. `declared` are the contexts that the object itself declares.
pub(super) fn mend_habits<'a>(
    check: &mut Checker<'a>,
    object: &mut Value<'a>,
    class: Class,
    declared: Contexts,
    around: Enclosing,
) -> MendedHabits {
    if !around.is_root && !object.has("@context") {
        // The pass over an enclosing object has been here.
        return MendedHabits::default();
    }
    let Some(contexts) = presentation_contexts(object, class, declared, around) else { return MendedHabits::default() };
    let is_version_2 = !contexts.has(Contexts::PRESENTATION_3.and(Contexts::PRESENTATION_4));
    let mut mender = HabitMender::new(check, object, is_version_2);
    mender.has_version_2_prefix =
        contexts.and(around.contexts).has(Contexts::PRESENTATION_2) || mender.own_term(VERSION_2_PREFIX).is_some();
    let had_prefix = mender.has_version_2_prefix;
    mender.mend_members(object);
    MendedHabits { lacks_version_2_prefix: mender.has_version_2_prefix && !had_prefix }
}

/// The contexts that decide which version an object is read as, or none if it is not read as Presentation at all.
fn presentation_contexts(object: &Value<'_>, class: Class, declared: Contexts, around: Enclosing) -> Option<Contexts> {
    if declared.has(Contexts::ANY_PRESENTATION) {
        Some(declared)
    } else if class == Class::Other {
        // This may be a service, whose own context says what its keys mean.
        None
    } else if around.contexts.has(Contexts::ANY_PRESENTATION) {
        Some(around.contexts)
    } else if around.is_root && (class.is_structural() || !object.has("@context")) {
        // The walk will add the context that is missing.
        Some(version_of(object, class).unwrap_or(Contexts::PRESENTATION_3))
    } else {
        None
    }
}

impl<'a, 'm> HabitMender<'a, 'm> {
    fn new(check: &'m mut Checker<'a>, object: &Value<'a>, is_version_2: bool) -> Self {
        let has_own_entry =
            |context: &&Value<'a>| context.items().iter().any(|entry| Contexts::named_by(entry).is_empty());
        let own_context = (object.get("@context").filter(has_own_entry))
            .and_then(|context| check.contexts.processor.compile_written(context, check.base).ok());
        Self {
            check,
            is_version_2,
            own_context,
            misspellings: FxHashMap::default(),
            keys_with_maps: Vec::new(),
            has_version_2_prefix: false,
        }
    }

    /// The definition that the publisher has given to a term.
    fn own_term(&self, name: &str) -> Option<&TermDefinition> {
        self.own_context.as_ref()?.term(name).filter(|term| !term.is_standard())
    }

    fn mend_members(&mut self, object: &mut Value<'a>) {
        self.mend_empty_label(object);
        for member in object.members_mut() {
            if matches!(member.key, "type" | "@type" | "motivation") {
                self.check_version_2_prefix(&member.value);
            } else if member.key == "summary" && self.is_version_2 {
                // The key is reported as one of version 3. Its value may be in the form of either version.
                self.check.reported.push(member.value.span);
            } else if !member.value.is_object() && !member.value.is_array() {
                continue;
            } else if leads_to_resource(member.key) {
                for inner in member.value.items_mut().iter_mut().filter(|inner| inner.is_object()) {
                    self.mend_types(inner);
                    if !inner.has("@context") {
                        self.mend_members(inner);
                    }
                }
            } else {
                self.mend_language_maps(member);
            }
        }
    }

    /// Reports the first type or motivation that has the prefix of Presentation 2 where that is not defined.
    fn check_version_2_prefix(&mut self, names: &Value<'a>) {
        for value in names.items() {
            if !self.has_version_2_prefix
                && let Some(name) = value.as_str()
                && let Some((VERSION_2_PREFIX, local_name)) = name.split_once(':')
            {
                self.has_version_2_prefix = true;
                let problem = format!(
                    "{} is a term of Presentation 2, but the context is a later one, so other tools take `sc:` for the \
                     scheme of an IRI. It is read as in Presentation 2.",
                    Quoted(name)
                );
                self.check.report(&VERSION_MIXED, value.span, problem).advise(format!("Write {}.", Quoted(local_name)));
            }
        }
    }
}
