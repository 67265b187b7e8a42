//! Writing what the reading of one document gave to the derived tables.

use std::collections::BTreeMap;

use placegraph_iiif::finding::{Finding, Severity, severity_name};
use placegraph_iiif::link::Links;
use placegraph_iiif::pipeline::{Reading, Report};
use placegraph_iiif::place::Place;
use placegraph_io::run;
use placegraph_query::search::Description;
use placegraph_text::digest::Digest;
use rusqlite::Connection;

use super::Deriver;
use super::earlier::StoredBefore;
use crate::database::Sql;
use crate::documents::StoredDocument;
use crate::graph::EncodedGraph;
use crate::{Result, links, overview, places};

/// What the store keeps of a document that could be read. It is made on the thread that reads the document.
pub(super) struct DerivedData {
    quads: Option<EncodedGraph>,
    places: Vec<Place>,
    descriptions: Vec<Description>,
}

impl DerivedData {
    pub(super) fn of(reading: &Reading<'_, '_>) -> Self {
        let Some(name) = reading.graph else {
            return Self { quads: None, places: reading.places(), descriptions: Vec::new() };
        };
        let quads = reading.quads();
        Self {
            quads: Some(EncodedGraph::new(name, &quads)),
            places: reading.places(),
            descriptions: Description::all_in(name.as_str(), &quads),
        }
    }
}

/// A row of `readings`.
struct ReadingRow<'a> {
    document: i64,
    /// The graph name that the document asks for.
    claim: Option<&'a str>,
    /// The graph name that it holds.
    graph: Option<&'a str>,
    /// The graph name of the document that it repeats.
    repeated: Option<&'a str>,
    content: Digest,
    refusal: Option<RefusalReason>,
    /// The digest of the answers that it was read with.
    answers: Option<Digest>,
}

impl ReadingRow<'_> {
    fn insert(&self, db: &Connection) -> Result<()> {
        let columns = (
            self.document,
            self.claim,
            self.graph,
            self.repeated,
            self.content.bytes(),
            self.refusal.as_ref().map(|refusal| &refusal.message),
            self.refusal.as_ref().and_then(|refusal| refusal.line),
            self.answers.map(Digest::bytes),
        );
        db.run("INSERT INTO readings VALUES (?, ?, ?, ?, ?, ?, ?, ?)", columns)?;
        Ok(())
    }
}

/// Why a document was refused.
struct RefusalReason {
    message: String,
    /// See [`line_within`].
    line: Option<i64>,
}

impl RefusalReason {
    /// Gives as the reason the first of the gravest findings.
    fn among(findings: &[Finding], stored: &StoredDocument) -> Self {
        // Reversed, because `max_by_key` takes the last of equals.
        match findings.iter().rev().max_by_key(|finding| finding.severity) {
            Some(gravest) => Self {
                message: format!("{}[{}]: {}", Severity::Error, gravest.rule(), gravest.message()),
                line: Some(line_within(stored, gravest)),
            },
            None => Self { message: "it could not be read".to_owned(), line: None },
        }
    }
}

impl Deriver<'_> {
    /// Replaces what was derived from a document.
    ///
    /// `report` and `data` come from reading the document as if it were alone; `data` is None if it was refused. If
    /// other documents make a difference to it, it is read once more here.
    pub(super) fn record(
        &mut self,
        stored: &StoredDocument,
        (mut report, data): (Report, Option<DerivedData>),
    ) -> Result<()> {
        let db = self.db;
        let reader = self.reader;
        let document = stored.id;
        let former = self.delete_reading(document)?;
        let claim = report.facts.graph.clone();

        let Links { wants, offers } = std::mem::take(&mut report.facts.links);
        self.in_doubt.extend(links::set_offers(db, document, &offers)?);
        self.offers.forget(document);
        let answers = self.offers.answers_to(db, reader, wants)?;
        // The first reading had no answers, so any that there are count as new.
        let answers_are_new = !answers.is_empty();

        let mut earlier = StoredBefore { deriver: self, document, content: report.facts.content };
        let mut reading = (report, data);
        let is_repeat = run::reconcile(&mut reading, &mut earlier, (&answers, answers_are_new), |others| {
            stored.read_afresh(reader, others, DerivedData::of)
        })?;
        let (Report { findings, facts, coverage, .. }, data) = reading;

        let row = ReadingRow {
            document,
            claim: claim.as_deref(),
            graph: if is_repeat { None } else { facts.graph.as_deref() },
            repeated: if is_repeat { facts.graph.as_deref() } else { None },
            content: facts.content,
            refusal: if data.is_none() { Some(RefusalReason::among(&findings, stored)) } else { None },
            answers: answers.digest(),
        };
        row.insert(db)?;
        links::insert_wants(db, document, &answers)?;
        if former.graph.as_deref() != row.graph {
            self.release_graph(former)?;
        }
        if is_repeat {
            return Ok(());
        }

        insert_findings(db, stored, &findings)?;
        for (feature, geometry) in facts.features {
            db.run(
                "INSERT OR IGNORE INTO feature_ids VALUES (?, ?, ?)",
                (document, feature.bytes(), geometry.bytes()),
            )?;
        }
        let (Some(graph), Some(data)) = (facts.graph, data) else { return Ok(()) };
        overview::insert_coverage(db, document, &coverage)?;
        for place in &data.places {
            self.place_words.push(places::insert(db, document, place)?);
        }
        for description in &data.descriptions {
            places::insert_description(db, document, description)?;
        }
        Ok(self.graphs.set(graph, data.quads)?)
    }
}

/// Keeps, for each rule and severity, how many findings a document has and where the first is.
fn insert_findings(db: &Connection, stored: &StoredDocument, findings: &[Finding]) -> Result<()> {
    struct Occurrences {
        count: u32,
        first_line: i64,
    }
    let mut by_rule = BTreeMap::new();
    for finding in findings {
        let key = (finding.rule(), severity_name(finding.severity));
        by_rule.entry(key).or_insert(Occurrences { count: 0, first_line: line_within(stored, finding) }).count += 1;
    }
    for ((rule, severity), Occurrences { count, first_line }) in by_rule {
        db.run("INSERT INTO findings VALUES (?, ?, ?, ?, ?)", (stored.id, rule, severity, count, first_line))?;
    }
    Ok(())
}

/// A finding's line, counted from 0 at the document's first. It stays true when the document moves within its source.
fn line_within(stored: &StoredDocument, finding: &Finding) -> i64 {
    let (first_line, _column) = stored.received.start;
    finding.line.saturating_sub(first_line) as i64
}
