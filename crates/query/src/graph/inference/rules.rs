//! The rules rdfs2, 3, 5, 7, 9 and 11 of RDF Semantics, forwards from a triple and backwards from a pattern.
//!
//! Given the schema, each rule has one premise. A term that the schema does not mention is only carried along by the
//! rules. So the rules are followed for a [`Template`], which has a placeholder for each such term, and the outcome
//! serves every triple or pattern that has the same template.

use std::array;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

use placegraph_sort::SharedSort;
use rustc_hash::{FxHashMap, FxHashSet};

use super::BudgetCheck;
use super::schema::{Schema, SchemaStatements, reachable};
use crate::graph::{Node, Pattern};

/// How many templates are kept when no scan is using them.
const CACHED_TEMPLATES: usize = 16 << 10;

// The positions in a template or a pattern.
const SUBJECT: usize = 0;
const PREDICATE: usize = 1;
const OBJECT: usize = 2;

/// One position of a [`Template`].
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Slot {
    /// This very term: a property, or a term that the schema mentions.
    Term(Node),
    /// The term at this position of the triple or pattern that the rules began with.
    Given(usize),
    /// Any term matches, and each makes a different answer.
    Wanted,
    /// Any term matches, and it does not matter which, as with the object of a property that has a domain.
    Any,
}

/// The subject, predicate and object of a triple or pattern, with placeholders.
pub(super) type Template = [Slot; 3];

/// The pattern that `template` stands for, when the rules began with the triple or pattern `given`.
pub(super) fn fill<'a>(template: &'a Template, given: Pattern<'a>) -> Pattern<'a> {
    template.each_ref().map(|slot| match slot {
        Slot::Term(term) => Some(term),
        Slot::Given(position) => given[*position],
        Slot::Wanted | Slot::Any => None,
    })
}

/// Whether one match of a source gives all the answers that the others would.
pub(super) fn one_match_will_do(source: &Template) -> bool {
    !source.contains(&Slot::Wanted)
}

/// Whether a source lacks only its subject. There may be thousands, one for each subclass, but no two share a triple.
pub(super) fn wants_only_subjects(source: &Template) -> bool {
    let [subject, rest @ ..] = source;
    *subject == Slot::Wanted && !rest.contains(&Slot::Wanted)
}

/// What the rules can be asked. This is the key under which the answer is cached.
#[derive(PartialEq, Eq, Hash)]
enum Question {
    ConsequencesOf(Template),
    SourcesOf(Template),
}

/// The rules under one schema, with a cache of their answers.
pub(super) struct Rules<'a> {
    pub schema: Schema,
    check_budget: BudgetCheck<'a>,
    answers: RefCell<FxHashMap<Question, Rc<[Template]>>>,
    /// How many templates `answers` holds, counting those of the questions.
    cached_templates: Cell<usize>,
}

impl<'a> Rules<'a> {
    pub(super) fn new(schema: Schema, check_budget: BudgetCheck<'a>) -> Self {
        Self { schema, check_budget, answers: RefCell::default(), cached_templates: Cell::new(0) }
    }

    /// Templates of `triple` and of all that follows from it, once each.
    ///
    /// A consequence is left out unless its predicate `is_iri`. The caller must leave out those with a literal subject.
    pub(super) fn consequences(&self, triple: Pattern<'_>, is_iri: impl Fn(&Node) -> bool) -> Rc<[Template]> {
        let triple = self.template(triple);
        self.remember(Question::ConsequencesOf(triple.clone()), || {
            let mut found = reachable(triple, self.check_budget, |triple| self.forwards(triple));
            found.retain(|[_, predicate, _]| matches!(predicate, Slot::Term(property) if is_iri(property)));
            found
        })
    }

    /// Patterns that between them match every stated triple from which a match of `goal` follows.
    ///
    /// First come the sources of which one match will do, led by the goal if it is such a source. Last come the sources
    /// that want only subjects. A source is left out unless it `has_match`, with its placeholders left open.
    pub(super) fn sources(&self, goal: Pattern<'_>, has_match: impl Fn(Pattern<'_>) -> bool) -> Rc<[Template]> {
        let goal = self.template(goal);
        self.remember(Question::SourcesOf(goal.clone()), || {
            let mut seen = FxHashSet::default();
            let mut sources = Vec::new();
            for source in reachable(goal.clone(), self.check_budget, |pattern| self.backwards(pattern)) {
                let source = widen(source, &goal);
                // The scan of the goal itself finds all that a narrower form of the goal would.
                let is_redundant = source != goal && is_within(&source, &goal);
                if !is_redundant && seen.insert(source.clone()) && has_match(fill(&source, [None; 3])) {
                    sources.push(source);
                }
            }
            sources.shared_sort_by_key(|source| (!one_match_will_do(source), wants_only_subjects(source)));
            sources
        })
    }

    /// What follows from a triple in one step.
    fn forwards(&self, [subject, predicate, object]: &Template) -> Vec<Template> {
        let Slot::Term(property) = predicate else { return Vec::new() };
        let Schema { rdf_type, subproperty, domain, range, .. } = &self.schema;
        let mut found = Vec::new();
        // rdfs7: the same holds of each superproperty.
        for above in subproperty.objects_of(property) {
            found.push([subject.clone(), term(above), object.clone()]);
        }
        // rdfs2 and rdfs3: the subject is in the property's domain, and the object in its range.
        for class in domain.objects_of(property) {
            found.push([subject.clone(), term(rdf_type), term(class)]);
        }
        for class in range.objects_of(property) {
            found.push([object.clone(), term(rdf_type), term(class)]);
        }
        // rdfs5, rdfs9 and rdfs11: the object climbs its hierarchy of properties or classes.
        if let (Some(hierarchy), Slot::Term(object)) = (self.schema.hierarchy_of(property), object) {
            for above in hierarchy.objects_of(object) {
                found.push([subject.clone(), term(property), term(above)]);
            }
        }
        found
    }

    /// The patterns from whose matches a match of the given pattern follows in one step.
    fn backwards(&self, [subject, predicate, object]: &Template) -> Vec<Template> {
        let Schema { rdf_type, subproperty, subclass, domain, range, .. } = &self.schema;
        let with_property = |property| [subject.clone(), term(property), object.clone()];
        let Slot::Term(property) = predicate else {
            // Any other inferred triple has the subject and object of a triple with one of these three properties, or
            // of a stated triple.
            return [rdf_type, &subclass.property, &subproperty.property].map(with_property).into();
        };
        let mut found: Vec<_> = subproperty.subjects_of(property).iter().map(with_property).collect();
        if let (Some(hierarchy), Slot::Term(object)) = (self.schema.hierarchy_of(property), object) {
            if property != rdf_type && matches!(subject, Slot::Term(_) | Slot::Given(_)) {
                // Climb from the subject: there is less above one class or property than there may be below another.
                found.push([subject.clone(), term(property), Slot::Wanted]);
            } else {
                for below in hierarchy.subjects_of(object) {
                    found.push([subject.clone(), term(property), term(below)]);
                }
            }
        }
        if property == rdf_type {
            for property in properties_that_give_class(domain, object) {
                found.push([subject.clone(), term(property), Slot::Any]);
            }
            for property in properties_that_give_class(range, object) {
                found.push([Slot::Any, term(property), subject.clone()]);
            }
        }
        found
    }

    /// The template of a triple or pattern. Equal terms get equal slots, so that different templates are never filled
    /// to the same triple.
    fn template(&self, pattern: Pattern<'_>) -> Template {
        array::from_fn(|position| match pattern[position] {
            None => Slot::Wanted,
            Some(node) if position == PREDICATE || self.schema.terms.contains(node) => term(node),
            Some(node) if pattern[SUBJECT] == Some(node) => Slot::Given(SUBJECT),
            Some(_) => Slot::Given(position),
        })
    }

    /// The cached answer to `question`, or else the new `answer`, which is then cached.
    fn remember(&self, question: Question, answer: impl FnOnce() -> Vec<Template>) -> Rc<[Template]> {
        let mut answers = self.answers.borrow_mut();
        if let Some(known) = answers.get(&question) {
            return known.clone();
        }
        if self.cached_templates.get() > CACHED_TEMPLATES {
            // Keep only the answers that a scan still holds, and check that the query may hold so many.
            answers.retain(|_, templates| Rc::strong_count(templates) > 1);
            self.cached_templates.set(answers.values().map(|templates| 1 + templates.len()).sum());
            (self.check_budget)(self.schema.bytes + self.cached_templates.get() * size_of::<Template>());
        }
        let answer: Rc<[Template]> = answer().into();
        self.cached_templates.set(self.cached_templates.get() + 1 + answer.len());
        answers.insert(question, answer.clone());
        answer
    }
}

/// The properties that have `class` as their domain, or as their range, according to which `statements` are given.
fn properties_that_give_class<'s>(statements: &'s SchemaStatements, class: &Slot) -> Vec<&'s Node> {
    match class {
        Slot::Term(class) => statements.subjects_of(class).iter().collect(),
        // A placeholder stands for a term that the schema does not mention.
        Slot::Given(_) => Vec::new(),
        Slot::Wanted | Slot::Any => statements.subjects().collect(),
    }
}

/// Whether every match of `source` is a match of `goal`.
fn is_within(source: &Template, goal: &Template) -> bool {
    goal.iter().zip(source).all(|(goal_slot, slot)| *goal_slot == Slot::Wanted || goal_slot == slot)
}

fn term(node: &Node) -> Slot {
    Slot::Term(node.clone())
}

/// Makes sources the same where one scan can serve them all.
fn widen(mut source: Template, goal: &Template) -> Template {
    // It is quicker to read the classes of one thing than to ask about each subclass of the goal's.
    if matches!(source, [Slot::Given(_) | Slot::Term(_), _, Slot::Term(_)]) && source[OBJECT] != goal[OBJECT] {
        source[OBJECT] = Slot::Wanted;
    }
    if one_match_will_do(&source) {
        return source;
    }
    source.map(|slot| if slot == Slot::Any { Slot::Wanted } else { slot })
}
