//! Counting what a triple or a path yields for the rows of the sample.

use oxigraph::model::{NamedNode, Term};
use spargebra::algebra::{GraphPattern, PropertyPathExpression};
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};

use super::area::SearchBoxes;
use super::condition::Confinement;
use super::group::{Search, StepGroup};
use super::planner::Planner;
use super::rewrite::Relation;
use super::sample::{LARGEST_SAMPLE, ROWS_FOR_EXPRESSIONS, Sample, SampleRow, spread};
use super::scope::{RowCount, RowScope};
use crate::graph::{GraphChoice, Node, Quad, Quads, WordSearch};

/// A count with this limit leaves the indexes alone: a query about one known thing need not wait for them to be built.
pub(super) const FIRST_LIMIT: usize = 2;
/// The most matches that one probe reads.
const MOST_READ: usize = 1 << 20;
/// How many matches of a search for words are read, whatever the limit. The search itself is what takes the time.
const WORD_MATCHES_READ: usize = 4096;

// Guesses at the rows that come of one row, for when the sample has nothing to count with.
const FROM_TEST: f64 = 0.25;
const FROM_SUBJECT: f64 = 2.0;
const FROM_OBJECT: f64 = 8.0;
const FROM_AREA: f64 = 16.0;

/// What the sample's rows are taken to yield between them if they yield nothing, since other rows may.
const NEARLY_NOTHING: f64 = 0.5;
/// The cost of a search of an index, or of a look-up that could not be tried. See [`Probe::cost`].
const GUESSED_COST: f64 = 16.0;

/// A triple or a path, and the way in which its matches are to be found.
#[derive(Clone, Copy)]
pub(super) struct LookUp<'p> {
    pub subject: &'p TermPattern,
    pub link: Link<'p>,
    pub object: &'p TermPattern,
    /// `None` for the default graph.
    pub graph: Option<&'p NamedNodePattern>,
}

/// What stands between the subject and the object of a [`LookUp`].
#[derive(Clone, Copy)]
pub(super) enum Link<'p> {
    Property(&'p NamedNodePattern),
    Relation(Relation<'p>),
    /// A property whose objects the spatial index finds.
    Located(&'p NamedNode, &'p Confinement),
    /// A property whose objects the index of words finds.
    Worded(&'p NamedNode, &'p WordSearch),
    Path(&'p PropertyPathExpression),
}

impl<'p> LookUp<'p> {
    pub(super) fn of_triple(
        triple: &'p TriplePattern,
        graph: Option<&'p NamedNodePattern>,
        search: Option<Search>,
        group: &'p StepGroup,
    ) -> Self {
        let link = match (&triple.predicate, search) {
            (NamedNodePattern::NamedNode(name), Some(Search::Area(position))) => {
                Link::Located(name, &group.confinements[position])
            }
            (NamedNodePattern::NamedNode(name), Some(Search::Words(position))) => {
                Link::Worded(name, &group.word_conditions[position].search)
            }
            (property, _) => Relation::of_triple(triple).map_or(Link::Property(property), Link::Relation),
        };
        Self { subject: &triple.subject, link, object: &triple.object, graph }
    }

    /// The look-up that `pattern` is, if it is a path, alone or in a `GRAPH`.
    pub(super) fn of_path(pattern: &'p GraphPattern) -> Option<Self> {
        match pattern {
            GraphPattern::Path { subject, path, object } => {
                Some(Self { subject, link: Link::Path(path), object, graph: None })
            }
            GraphPattern::Graph { name, inner } => Some(Self { graph: Some(name), ..Self::of_path(inner)? }),
            _ => None,
        }
    }

    /// The subject, the property, the object and the graph, as far as the look-up has them.
    fn terms(self) -> [Option<TermPattern>; 4] {
        let property = match self.link {
            Link::Property(property) => Some(property.clone().into()),
            Link::Located(property, _) | Link::Worded(property, _) => Some(property.clone().into()),
            Link::Relation(_) | Link::Path(_) => None,
        };
        [Some(self.subject.clone()), property, Some(self.object.clone()), self.graph.cloned().map(Into::into)]
    }

    /// The rows of the sample that are worth trying. One is enough if the look-up is the same for all.
    fn rows_to_try(self, scope: &RowScope) -> &[SampleRow] {
        let rows = scope.sample.rows();
        let is_bound = |term: &TermPattern| matches!(term, TermPattern::Variable(_)) && !scope.is_free(term);
        match self.link {
            Link::Located(_, confinement) if !confinement.needs.is_empty() => {
                &rows[..rows.len().min(ROWS_FOR_EXPRESSIONS)]
            }
            _ if self.terms().iter().flatten().any(is_bound) => rows,
            _ => &rows[..1],
        }
    }

    fn guess(self, scope: &RowScope) -> f64 {
        match (self.link, scope.is_free(self.subject), scope.is_free(self.object)) {
            (_, false, false) => FROM_TEST,
            (Link::Located(..) | Link::Relation(_), ..) | (_, true, true) => FROM_AREA,
            (_, false, true) => FROM_SUBJECT,
            (_, true, false) => FROM_OBJECT,
        }
    }
}

/// The values that a [`LookUp`] has for one row, with `None` where anything matches.
pub(super) struct KnownTerms {
    pub subject: Option<Node>,
    property: Option<Node>,
    pub object: Option<Node>,
    graph: Option<Node>,
    is_in_default_graph: bool,
}

impl KnownTerms {
    fn pattern(&self) -> [Option<&Node>; 3] {
        [self.subject.as_ref(), self.property.as_ref(), self.object.as_ref()]
    }

    pub(super) fn graph(&self) -> GraphChoice<'_> {
        match &self.graph {
            Some(name) => GraphChoice::Named(name),
            None if self.is_in_default_graph => GraphChoice::Default,
            None => GraphChoice::EachNamed,
        }
    }
}

/// What a look-up finds for one row.
pub(super) enum RowMatches<'a> {
    /// About so many, which were counted without being read. Some of them may be given as examples.
    Counted(RowCount, Vec<Quad>),
    /// The matches themselves.
    Scan(Quads<'a>),
    /// The row lacks a value that the look-up needs.
    Unknown,
    /// The index that was asked is of no help.
    NoHelp,
}

/// What a join was found to yield for each row that it is given.
#[derive(Clone)]
pub(super) struct Probe {
    pub count: RowCount,
    /// The time that the join takes for each row that it is given, beside that of the rows that it yields. The unit is
    /// the evaluator's time for one row.
    pub cost: f64,
    /// Whether the index that was asked is of no help.
    pub is_useless: bool,
    examples: Examples,
}

impl From<RowCount> for Probe {
    fn from(count: RowCount) -> Self {
        Self { count, cost: GUESSED_COST, is_useless: false, examples: Examples::default() }
    }
}

/// A few of the matches that a probe has seen, from all parts of what it read.
#[derive(Clone, Default)]
struct Examples {
    kept: Vec<Example>,
    seen: usize,
    /// One match is kept in two to this power.
    thinning: u32,
}

#[derive(Clone)]
struct Example {
    /// The position in the sample of the row that matched.
    row: usize,
    terms: [Option<Node>; 4],
}

impl Example {
    /// Whether it has one value wherever the look-up's `terms` have one variable.
    fn agrees_with_itself(&self, terms: &[Option<TermPattern>; 4]) -> bool {
        let clash = |a: usize, b: usize| terms[a].is_some() && terms[a] == terms[b] && self.terms[a] != self.terms[b];
        !(0..terms.len()).any(|a| (0..a).any(|b| clash(a, b)))
    }
}

impl Examples {
    fn offer(&mut self, row: usize, quad: Quad) {
        if self.seen.trailing_zeros() >= self.thinning {
            if self.kept.len() == 2 * LARGEST_SAMPLE {
                self.kept = self.kept.drain(..).step_by(2).collect();
                self.thinning += 1;
            }
            let terms = [Some(quad.subject), Some(quad.predicate), Some(quad.object), quad.graph_name];
            self.kept.push(Example { row, terms });
        }
        self.seen += 1;
    }
}

impl<'a> Planner<'a> {
    /// Counts the matches of `look_up` for the sample, and gives up at `limit` matches for each row. A count that needs
    /// no reading comes with about so many `examples`.
    pub(super) fn probe(&self, look_up: LookUp<'_>, scope: &RowScope, limit: usize, examples: usize) -> Probe {
        let rows = look_up.rows_to_try(scope);
        let is_test = !scope.is_free(look_up.subject) && !scope.is_free(look_up.object);
        let limit = match look_up.link {
            Link::Property(_) | Link::Path(_) => limit,
            // Comparing geometries is too slow to try.
            Link::Relation(_) if is_test => return RowCount::about(FROM_TEST).into(),
            _ if limit <= FIRST_LIMIT => return RowCount::at_least(FIRST_LIMIT as f64).into(),
            Link::Worded(..) => limit.max(WORD_MATCHES_READ),
            Link::Relation(_) | Link::Located(..) => limit,
        };
        let mut allowed = MOST_READ.min(limit * rows.len());
        let mut probe = Probe { cost: 0.0, ..RowCount::about(0.0).into() };
        let mut rows_tried = 0.0;
        for (position, row) in rows.iter().enumerate() {
            let Some(known) = self.known_terms(look_up, row, scope) else { continue };
            let mut cost = 0.0;
            match self.row_matches(look_up, &known, row, allowed, examples.div_ceil(rows.len()), &mut cost) {
                RowMatches::Counted(count, quads) => {
                    probe.count = probe.count.plus(count);
                    quads.into_iter().for_each(|quad| probe.examples.offer(position, quad));
                }
                RowMatches::Scan(quads) => {
                    let read = quads.take(allowed).map(|quad| probe.examples.offer(position, quad)).count();
                    self.note_effort(read);
                    allowed -= read;
                    probe.count = probe.count.plus(RowCount { rows: read as f64, is_lower_bound: allowed == 0 });
                }
                RowMatches::Unknown => continue,
                RowMatches::NoHelp => return Probe { is_useless: true, ..probe },
            }
            self.note_effort(cost as usize + 1);
            probe.cost += cost;
            rows_tried += 1.0;
            if allowed == 0 {
                // The rows that are left are taken to have no matches, so that the count is a true lower bound.
                rows_tried += (rows.len() - position - 1) as f64;
                break;
            }
        }
        if rows_tried == 0.0 {
            return RowCount::about(look_up.guess(scope)).into();
        }
        probe.count.rows = probe.count.rows.max(NEARLY_NOTHING) / rows_tried;
        probe.cost /= rows_tried;
        probe
    }

    /// None if `row` lacks the value of a variable that is bound.
    fn known_terms(&self, look_up: LookUp<'_>, row: &SampleRow, scope: &RowScope) -> Option<KnownTerms> {
        let mut nodes = [const { None }; 4];
        for (node, term) in nodes.iter_mut().zip(look_up.terms()) {
            let value = match term {
                Some(TermPattern::Variable(variable)) if scope.possible.contains(&variable) => {
                    row.get(&variable)?.clone()
                }
                Some(TermPattern::Variable(_)) | None => continue,
                Some(constant) => Node::of(Term::try_from(constant).ok()?),
            };
            // The query's constants and computed values are not yet in the snapshot's form.
            *node = Some(match value {
                Node::Term(term) => self.dataset.view.node(Term::clone(&term)),
                number => number,
            });
        }
        let [subject, property, object, graph] = nodes;
        Some(KnownTerms { subject, property, object, graph, is_in_default_graph: look_up.graph.is_none() })
    }

    /// What `look_up` finds for one row. Its [`Probe::cost`] is added to `cost`.
    fn row_matches(
        &self,
        look_up: LookUp<'_>,
        known: &KnownTerms,
        row: &SampleRow,
        limit: usize,
        examples: usize,
        cost: &mut f64,
    ) -> RowMatches<'a> {
        let view = self.dataset.view;
        *cost += if let Link::Property(_) | Link::Path(_) = look_up.link { 0.0 } else { GUESSED_COST };
        match look_up.link {
            Link::Property(_) => self.plain_matches(known.pattern(), known.graph(), examples, cost),
            Link::Path(path) => self.path_matches(path, known, limit, examples, cost),
            Link::Relation(relation) => match known.subject.as_ref().or(known.object.as_ref()) {
                Some(end) if relation.implies_meeting() => {
                    let rows = self.dataset.count_near(end, limit);
                    RowMatches::Counted(RowCount { rows: rows as f64, is_lower_bound: rows == limit }, Vec::new())
                }
                _ => RowMatches::Counted(RowCount::at_least(limit as f64), Vec::new()),
            },
            Link::Located(property, confinement) => {
                let values: Option<Vec<_>> =
                    confinement.arguments().map(|argument| self.value(&argument, row)).collect();
                let Some(values) = values else { return RowMatches::Unknown };
                match SearchBoxes::of(&values, self.dataset.shapes) {
                    Some(area) => RowMatches::Scan(self.located(property, &area, limit)),
                    // The area has no bounds for this row, though it may have for others.
                    None => self.plain_matches(known.pattern(), known.graph(), examples, cost),
                }
            }
            Link::Worded(property, search) => {
                let quads = view.worded(&view.node(property.clone()), search, known.graph());
                quads.map_or(RowMatches::NoHelp, RowMatches::Scan)
            }
        }
    }

    /// What a pattern matches without the help of an index.
    pub(super) fn plain_matches(
        &self,
        pattern: [Option<&Node>; 3],
        graph: GraphChoice<'_>,
        examples: usize,
        cost: &mut f64,
    ) -> RowMatches<'a> {
        let view = self.dataset.view;
        *cost += view.look_up_cost(pattern, graph);
        match view.survey(pattern, graph, examples) {
            Some(survey) => RowMatches::Counted(RowCount::about(survey.count as f64), survey.examples),
            None => RowMatches::Scan(view.quads(pattern, graph)),
        }
    }

    /// The quads of `property` that the index finds in `area`, in any graph.
    pub(super) fn located(&self, property: &NamedNode, area: &SearchBoxes, limit: usize) -> Quads<'a> {
        let view = self.dataset.view;
        view.located(&view.node(property.clone()), area.boxes(), GraphChoice::EachNamed, limit)
    }

    /// Carries the estimates of `scope` through `look_up`, of which `probe` was made.
    pub(super) fn follow(&mut self, look_up: LookUp<'_>, mut probe: Probe, scope: &mut RowScope) {
        let mut count = scope.count.times(probe.count);
        self.notes.cost += scope.count.rows * probe.cost + count.rows;
        let size = Sample::size_for(count.rows);
        if probe.examples.kept.is_empty() && matches!(look_up.link, Link::Property(_) | Link::Path(_)) {
            probe = self.probe(look_up, scope, size, size);
        }
        let terms = look_up.terms();
        // The count has taken no heed of a variable that occurs twice, as in `GRAPH ?it { ?it a ?class }`.
        let examples = probe.examples.kept.len() as f64;
        probe.examples.kept.retain(|example| example.agrees_with_itself(&terms));
        count = count.scaled((probe.examples.kept.len() as f64 + NEARLY_NOTHING) / (examples + NEARLY_NOTHING));
        let rows = spread(&probe.examples.kept, size).map(|example| {
            let mut row = scope.sample.rows()[example.row].clone();
            for (term, value) in terms.iter().zip(&example.terms) {
                if let (Some(TermPattern::Variable(variable)), Some(value)) = (term, value) {
                    row.insert(variable.clone(), value.clone());
                }
            }
            row
        });
        // If no row of the sample has a match, the sample stays, without values for the new variables.
        if let Some(sample) = Sample::of(rows.collect()) {
            scope.sample = sample;
        }
        scope.count = count;
    }
}
