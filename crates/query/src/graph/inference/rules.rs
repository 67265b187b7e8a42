//! The rules rdfs2, 3, 5, 7, 9 and 11 of RDF Semantics, forwards from a triple and backwards from a pattern.
//!
//! Given the vocabulary, each has one premise. And a term that the vocabulary does not mention is only carried along,
//! so the rules are followed for a [`Template`] of the triple or pattern, and the outcome serves all that are like it.

use std::array;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Check;
use super::vocabulary::{Vocabulary, reachable};
use crate::graph::{Node, Pattern};

/// How many templates are kept when no scan is using them.
const CACHED_TEMPLATES: usize = 16 << 10;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Slot {
    Term(Node),
    /// The term at this position of the triple or pattern that the rules began with.
    Given(usize),
    /// Each term makes a different answer.
    Wanted,
    /// There need only be some term, as the object of a property that has a domain.
    Any,
}

/// Subject, predicate and object.
pub(super) type Template = [Slot; 3];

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
    source[0] == Slot::Wanted && !source[1..].contains(&Slot::Wanted)
}

#[derive(PartialEq, Eq, Hash)]
enum Question {
    ConsequencesOf(Template),
    SourcesOf(Template),
}

pub(super) struct Rules<'a> {
    pub vocabulary: Vocabulary,
    check: Check<'a>,
    answers: RefCell<FxHashMap<Question, Rc<[Template]>>>,
    /// How many templates `answers` holds.
    cached: Cell<usize>,
}

impl<'a> Rules<'a> {
    pub(super) fn new(vocabulary: Vocabulary, check: Check<'a>) -> Self {
        Self { vocabulary, check, answers: RefCell::default(), cached: Cell::new(0) }
    }

    /// `triple` and all that follows from it, once each. A subject may be a literal.
    pub(crate) fn consequences(&self, triple: Pattern<'_>, is_iri: impl Fn(&Node) -> bool) -> Rc<[Template]> {
        let triple = self.template(triple);
        self.remember(Question::ConsequencesOf(triple.clone()), || {
            let mut found = reachable(triple, self.check, |triple| self.forwards(triple));
            found.retain(|[_, predicate, _]| matches!(predicate, Slot::Term(property) if is_iri(property)));
            found
        })
    }

    /// Patterns that between them match every stated triple from which a match of `goal` follows.
    ///
    /// First come those of which one match will do, led by the goal if it is one; last, those that want only subjects.
    pub(super) fn sources(&self, goal: Pattern<'_>, has_match: impl Fn(Pattern<'_>) -> bool) -> Rc<[Template]> {
        let goal = self.template(goal);
        self.remember(Question::SourcesOf(goal.clone()), || {
            let mut seen = FxHashSet::default();
            let is_within_goal =
                |source: &Template| goal.iter().zip(source).all(|(goal, slot)| *goal == Slot::Wanted || goal == slot);
            let mut sources: Vec<_> = reachable(goal.clone(), self.check, |pattern| self.backwards(pattern))
                .into_iter()
                .map(|source| widen(source, &goal))
                .filter(|source| (*source == goal || !is_within_goal(source)) && seen.insert(source.clone()))
                .filter(|source| has_match(fill(source, [None; 3])))
                .collect();
            sources.sort_by_key(|source| (!one_match_will_do(source), wants_only_subjects(source)));
            sources
        })
    }

    /// What follows in one step.
    fn forwards(&self, [subject, predicate, object]: &Template) -> Vec<Template> {
        let Slot::Term(property) = predicate else { return Vec::new() };
        let Vocabulary { rdf_type, subproperty, domain, range, .. } = &self.vocabulary;
        let typed = |thing: &Slot, class| [thing.clone(), term(rdf_type), term(class)];
        let mut found = Vec::new();
        found.extend(
            subproperty.objects_of(property).iter().map(|above| [subject.clone(), term(above), object.clone()]),
        );
        found.extend(domain.objects_of(property).iter().map(|class| typed(subject, class)));
        found.extend(range.objects_of(property).iter().map(|class| typed(object, class)));
        if let (Some(hierarchy), Slot::Term(object)) = (self.vocabulary.hierarchy_of(property), object) {
            found.extend(
                hierarchy.objects_of(object).iter().map(|above| [subject.clone(), term(property), term(above)]),
            );
        }
        found
    }

    /// The patterns from whose matches a match follows in one step.
    fn backwards(&self, [subject, predicate, object]: &Template) -> Vec<Template> {
        let Vocabulary { rdf_type, subproperty, subclass, domain, range, .. } = &self.vocabulary;
        let with = |property| [subject.clone(), term(property), object.clone()];
        let Slot::Term(property) = predicate else {
            // Any other inferred triple has the subject and object of one of these, or of a stated one.
            return [rdf_type, &subclass.property, &subproperty.property].map(with).into();
        };
        let mut found: Vec<_> = subproperty.subjects_of(property).iter().map(with).collect();
        if let (Some(hierarchy), Slot::Term(object)) = (self.vocabulary.hierarchy_of(property), object) {
            if property != rdf_type && matches!(subject, Slot::Term(_) | Slot::Given(_)) {
                // There is less above one class or property than there may be below another.
                found.push([subject.clone(), term(property), Slot::Wanted]);
            } else {
                let below = hierarchy.subjects_of(object).iter();
                found.extend(below.map(|below| [subject.clone(), term(property), term(below)]));
            }
        }
        if property == rdf_type {
            let [of_subjects, of_objects] = [domain, range].map(|statements| match object {
                Slot::Term(class) => statements.subjects_of(class).iter().collect(),
                Slot::Given(_) => Vec::new(),
                Slot::Wanted | Slot::Any => statements.subjects().collect(),
            });
            found.extend(of_subjects.into_iter().map(|property| [subject.clone(), term(property), Slot::Any]));
            found.extend(of_objects.into_iter().map(|property| [Slot::Any, term(property), subject.clone()]));
        }
        found
    }

    /// Equal terms get equal slots, so that different templates are never filled to the same triple.
    fn template(&self, pattern: Pattern<'_>) -> Template {
        array::from_fn(|position| match pattern[position] {
            None => Slot::Wanted,
            Some(node) if position == 1 || self.vocabulary.terms.contains(node) => term(node),
            Some(node) => Slot::Given(if pattern[0] == Some(node) { 0 } else { position }),
        })
    }

    fn remember(&self, question: Question, answer: impl FnOnce() -> Vec<Template>) -> Rc<[Template]> {
        let mut answers = self.answers.borrow_mut();
        if let Some(known) = answers.get(&question) {
            return known.clone();
        }
        if self.cached.get() > CACHED_TEMPLATES {
            answers.retain(|_, templates| Rc::strong_count(templates) > 1);
            self.cached.set(answers.values().map(|templates| 1 + templates.len()).sum());
            (self.check)(self.vocabulary.bytes + self.cached.get() * size_of::<Template>());
        }
        let answer: Rc<[Template]> = answer().into();
        self.cached.set(self.cached.get() + 1 + answer.len());
        answers.insert(question, answer.clone());
        answer
    }
}

fn term(node: &Node) -> Slot {
    Slot::Term(node.clone())
}

/// Makes sources the same where one scan can serve them all.
fn widen(mut source: Template, goal: &Template) -> Template {
    // It is quicker to read the classes of one thing than to ask about each subclass of the goal's.
    if matches!(source, [Slot::Given(_) | Slot::Term(_), _, Slot::Term(_)]) && source[2] != goal[2] {
        source[2] = Slot::Wanted;
    }
    if one_match_will_do(&source) {
        return source;
    }
    source.map(|slot| if slot == Slot::Any { Slot::Wanted } else { slot })
}
