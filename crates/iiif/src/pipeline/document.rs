//! Reading one document: parse, check and mend, expand.

use std::sync::Arc;

use oxrdf::{NamedNodeRef, QuadRef};
use oxrdfio::RdfFormat;
use placegraph_jsonld::json::{self, Cursor, Editor, Span, Value};
use placegraph_jsonld::limits::{Excess, Repetition};
use placegraph_jsonld::{self as jsonld, Arena, DatasetBuilder, Expanded, Item, Loader, iri};
use placegraph_text::digest::Digest;
use placegraph_text::encoding::{self, Encoding};
use placegraph_text::quoting::Quoted;
use rustc_hash::FxHashMap;

use super::answers::Answers;
use super::rdf_input;
use super::rules::{self, DOCUMENT_ID_MISSING, DOCUMENT_ID_REUSED, JSON_SYNTAX};
use crate::coverage::Contribution;
use crate::finding::{Finding, Findings, Severity};
use crate::link::{LinkKey, Linked, Links, Topic};
use crate::place::{Place, PlaceId, best_statements};
use crate::received::{Part, Received, Source};
use crate::terms::JSON_DUPLICATE_KEY;
use crate::{self as iiif, Checker, CompiledContexts, Geography, TermWatcher, UnreadLabel, UnresolvedName, metadata};

/// Whatever a text of this size repeats of itself is within the limit, so it need not be weighed.
const HARMLESS_BYTES: usize = 16 << 10;

#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// The standard reading of JSON-LD, with nothing mended or added.
    pub exact: bool,
    pub base: Option<String>,
    pub metadata: Arc<metadata::MetadataOptions>,
    /// Refuse a document that has an error.
    pub strict: bool,
    /// Give findings their JSON Pointers, which costs a second parse of a document that has any.
    pub pointers: bool,
    /// Give findings their edits.
    pub fixes: bool,
    /// Compare Feature ids across documents, which costs memory for each.
    pub compare_features: bool,
    /// The members that files list are fetched too, and may turn out to have other ids.
    pub follows_files: bool,
}

/// What is known of the other documents when one is read.
#[derive(Default)]
pub struct OtherDocuments<'c> {
    pub name_is_taken: bool,
    /// The Feature ids that an earlier source gives to another geometry.
    pub features: FxHashMap<Digest, (Digest, Arc<str>)>,
    pub answers: Option<&'c Answers>,
}

impl<'c> OtherDocuments<'c> {
    pub fn answering(answers: &'c Answers) -> Self {
        Self { answers: Some(answers), ..Self::default() }
    }
}

impl Linked for OtherDocuments<'_> {
    fn answer(&self, key: LinkKey) -> Option<&[u8]> {
        self.answers?.get(key)
    }

    fn other_use(&self, feature: &str, geometry: Digest) -> Option<&str> {
        let (other, source) =
            (!self.features.is_empty()).then(|| self.features.get(&Digest::of(&[feature.as_bytes()])))??;
        (*other != geometry).then_some(source)
    }
}

/// What a document means for the others.
#[derive(Default)]
pub struct Facts {
    pub content: Digest,
    /// Its graph's name.
    pub graph: Option<String>,
    pub is_minted: bool,
    pub features: Vec<(Digest, Digest)>,
    pub links: Links,
    pub has_second_hand_place: bool,
}

#[derive(Default)]
pub struct Report {
    /// In the order of the text.
    pub findings: Vec<Finding>,
    /// One for each statement, so a place may come twice.
    pub places: Vec<PlaceId>,
    pub unread_labels: Vec<UnreadLabel>,
    pub coverage: Contribution,
    pub facts: Facts,
}

/// A document that has been read. Its outputs are made on demand.
pub struct Reading<'a, 'r> {
    pub expanded: Expanded<'a>,
    /// Starts the labels of its blank nodes.
    scope: &'a str,
    geography: &'r Geography<'a>,
    rdf_places: Vec<Place>,
    /// None in the exact reading, which keeps the document's own graphs.
    pub graph: Option<NamedNodeRef<'a>>,
}

impl<'a> Reading<'a, '_> {
    pub fn quads(&self) -> Vec<QuadRef<'a>> {
        let bump = &self.expanded.arena.bump;
        let text_bytes = self.expanded.root.map_or(0, |root| root.span.range().len());
        let mut dataset = DatasetBuilder::new(bump, self.scope, self.graph, text_bytes);
        dataset.add_document(self.expanded.nodes);
        self.geography.add_layer(&mut dataset, self.scope, bump);
        dataset.into_quads()
    }

    /// Its top-level nodes in expanded form, separated by commas.
    pub fn write_expanded(&self, out: &mut Vec<u8>) {
        jsonld::write_expanded(self.expanded.nodes, self.scope, out);
    }

    /// The place names in `metadata` that give no place, each with the IRI of its resource.
    pub fn unresolved_names(&self) -> impl Iterator<Item = (Option<&'a str>, &UnresolvedName<'a>)> {
        let (geography, arena) = (self.geography, self.expanded.arena);
        geography.unresolved_names.iter().map(|name| (geography.iri(geography[name.resource].id, &arena.bump), name))
    }

    /// Each once.
    pub fn places(&self) -> Vec<Place> {
        let all =
            self.geography.to_places(self.scope, &self.expanded.arena.bump).into_iter().chain(self.rdf_places.clone());
        best_statements(all, |place| place.id, |place| place.is_second_hand)
    }
}

pub struct Pipeline {
    pub contexts: Arc<CompiledContexts>,
    pub settings: Settings,
}

/// One document on its way through.
struct InProgress<'a> {
    pipeline: &'a Pipeline,
    arena: &'a Arena,
    received: &'a Received,
    others: &'a OtherDocuments<'a>,
    text: &'a str,
    base: Option<&'a str>,
    /// The JSON as it was mended, once it has been.
    root: Option<&'a Value<'a>>,
    findings: Findings,
    report: Report,
}

impl Pipeline {
    pub fn new(loader: Arc<dyn Loader>, settings: Settings) -> Self {
        Self { contexts: Arc::new(CompiledContexts::new(loader)), settings }
    }

    /// Another pipeline over the same compiled contexts.
    pub fn with_settings(&self, settings: Settings) -> Self {
        Self { contexts: self.contexts.clone(), settings }
    }

    /// Reads a document, and unless it is refused, gives it to `product` while its parts are alive.
    pub fn read<T>(
        &self,
        received: &Received,
        others: &OtherDocuments<'_>,
        product: impl FnOnce(&Reading<'_, '_>) -> T,
    ) -> (Report, Option<T>) {
        let (text, encoding) = encoding::decode(&received.bytes);
        let arena = Arena::sized_for(&text);
        let base = self.settings.base.as_deref().or(received.source.url.as_deref());
        let (findings, report) = Default::default();
        let mut in_progress = InProgress {
            pipeline: self,
            arena: &arena,
            received,
            others,
            text: &text,
            base,
            root: None,
            findings,
            report,
        };
        // XML may be in any encoding that it declares.
        let is_fault =
            |encoding: &Encoding| received.rdf_syntax != Some(RdfFormat::RdfXml) || encoding.guessed().is_some();
        if let Some(encoding) = encoding.or(received.decoded_from).filter(is_fault) {
            rules::report_encoding(encoding, &mut in_progress.findings);
        }
        let roots = typed_arena::Arena::with_capacity(1);
        let product = match received.rdf_syntax {
            Some(format) => in_progress.interpret_rdf(format, product),
            None => in_progress.parse().and_then(|root| in_progress.interpret(roots.alloc(root), product)),
        };
        (in_progress.locate(), product)
    }
}

impl<'a> InProgress<'a> {
    fn parse(&mut self) -> Option<Value<'a>> {
        let parsed = json::parse(self.text, &self.arena.bump)
            .inspect_err(|error| rules::report_syntax(self.text, error, &mut self.findings))
            .ok()?;
        for (key, span) in parsed.duplicates {
            (self.findings.add(
                &JSON_DUPLICATE_KEY,
                span,
                format!("The key {} comes twice in one object, so its first value is lost.", Quoted(key)),
            ))
            .advise("Remove one, or put both values in an array.");
        }
        let root = parsed.root;
        let is_readable = root.is_object()
            || (root.is_array() && (self.pipeline.settings.exact || root.items().iter().any(Value::is_object)));
        if !is_readable {
            let what = if root.is_array() { "an array without objects" } else { root.describe() };
            self.findings.add(
                &JSON_SYNTAX,
                root.span,
                format!("This is {what}, not a JSON object, so it is no document."),
            );
        }
        is_readable.then_some(root)
    }

    fn interpret<T>(&mut self, root: &'a mut Value<'a>, product: impl FnOnce(&Reading<'_, '_>) -> T) -> Option<T> {
        let Pipeline { contexts, settings } = self.pipeline;
        let (bump, base, lenient) = (&self.arena.bump, self.base, !settings.exact);
        let mut geography = Geography::default();
        if lenient {
            let editor = Editor::new(settings.fixes.then_some(self.text));
            let check = Checker::new(contexts, bump, editor, self.others, base);
            geography = iiif::walk(root, check, &settings.metadata, &mut self.findings);
            if let Some(span) = geography.copies.overflow {
                rules::report_excess(Excess::Copies, span.start as usize, &mut self.findings);
                return None;
            }
            if geography.is_foreign {
                return None;
            }
        }
        let root = &*root;
        self.root = Some(root);
        let fallback_base = geography.id.and_then(|id| iri::mend(id.written, base)).map(|id| &*bump.alloc_str(&id));
        let options = jsonld::ExpansionOptions { base, lenient, fallback_base, context: None };
        let mut watcher = TermWatcher::new(contexts, &mut geography, &mut self.findings, lenient);
        let nodes = jsonld::expand(&contexts.processor, self.arena, root, options, &mut watcher);
        if let Err(jsonld::JsonLdError { excess: Some(excess), span, .. }) = nodes {
            rules::report_excess(excess, span.start as usize, &mut self.findings);
            return None;
        }
        let nodes = nodes.inspect_err(|error| watcher.error(error));
        watcher.finish();
        super::refusal::confirm(&mut self.findings, &contexts.processor, self.text, base);
        let nodes = nodes.ok()?;
        let has_geometries = rdf_input::geometry_literals::check(nodes, self.text, &mut self.findings);

        self.report.facts.links = self.link(&mut geography);
        let graph = (lenient && !geography.is_context).then(|| self.graph_name(root.span, &geography));
        self.conclude(nodes, has_geometries, &geography, graph, product)
    }

    fn interpret_rdf<T>(&mut self, format: RdfFormat, product: impl FnOnce(&Reading<'_, '_>) -> T) -> Option<T> {
        let (bump, lenient) = (&self.arena.bump, !self.pipeline.settings.exact);
        let own_base = format!("urn:placegraph:document:{}/", self.content());
        let base = self.base.or(lenient.then_some(&own_base));
        // The text is UTF-8 by now, and the parser refuses a declaration of anything else.
        let text = match encoding::xml_encoding(self.text.as_bytes()) {
            Some(label) if !label.eq_ignore_ascii_case("utf-8") && encoding::code_page(label).is_some() => {
                bump.alloc_str(&self.text.replacen(label, "UTF-8", 1))
            }
            _ => self.text,
        };
        let statements = rdf_input::read(text, format, base, bump, &mut self.findings)?;
        let geography = Geography::named(statements.graph.or(self.received.source.url.as_deref()));
        let graph = lenient.then(|| self.graph_name(Span::default(), &geography));
        self.conclude(statements.nodes, statements.has_geometries, &geography, graph, product)
    }

    fn content(&self) -> Digest {
        Digest::of(&[self.text.trim().as_bytes(), self.base.unwrap_or("").as_bytes()])
    }

    fn conclude<T>(
        &mut self,
        nodes: &'a [Item<'a>],
        has_geometries: bool,
        geography: &Geography<'a>,
        graph: Option<NamedNodeRef<'a>>,
        product: impl FnOnce(&Reading<'_, '_>) -> T,
    ) -> Option<T> {
        let (bump, content) = (&self.arena.bump, self.content());
        if self.pipeline.settings.strict && self.findings.0.iter().any(|finding| finding.severity == Severity::Error) {
            self.report.facts = Facts::default();
            return None;
        }
        if self.text.len() > HARMLESS_BYTES {
            let mut repetition = Repetition::for_text(self.text.len());
            let weight = jsonld::weigh(nodes, graph.map_or(0, |name| name.as_str().len()), &mut repetition);
            if let Err(excess) = weight.and_then(|()| geography.weigh()) {
                rules::report_excess(excess, 0, &mut self.findings);
                self.report.facts = Facts::default();
                return None;
            }
        }
        // 96 bits keep the blank nodes of any number of documents apart, even across processes.
        let scope = bumpalo::format!(in bump, "b{}x", &content.to_string()[..24]).into_bump_str();
        let rdf_places =
            match graph.filter(|_| has_geometries).map(|it| rdf_input::places::read(nodes, it, scope, bump)) {
                Some(Err(excess)) => {
                    rules::report_excess(excess, 0, &mut self.findings);
                    self.report.facts = Facts::default();
                    return None;
                }
                places => places.into_iter().flatten().flatten().collect::<Vec<_>>(),
            };
        self.record_facts(content, geography);
        self.report.unread_labels.clone_from(&geography.unread_labels);
        self.report.facts.has_second_hand_place |= rdf_places.iter().any(|place| place.is_second_hand);
        let has_gazetteer = !self.pipeline.settings.metadata.gazetteers.is_empty();
        self.report.coverage = geography.contribution(graph.map_or("", |name| name.as_str()), has_gazetteer, bump);
        let ids = geography.places.iter().map(|place| geography.place_id(place, scope, bump));
        self.report.places = ids.chain(rdf_places.iter().map(|place| place.id)).collect();
        let processor = &self.pipeline.contexts.processor;
        let expanded = Expanded { processor, arena: self.arena, nodes, root: self.root, base: self.base };
        Some(product(&Reading { expanded, scope, geography, rdf_places, graph }))
    }

    fn graph_name(&mut self, root: Span, geography: &Geography<'a>) -> NamedNodeRef<'a> {
        let bump = &self.arena.bump;
        let own = geography.id.and_then(|id| geography.iri(id, bump));
        let name = own.filter(|_| !self.others.name_is_taken).unwrap_or_else(|| {
            // From the JSON rather than the text, so that the name survives re-indenting.
            let mut compact = Vec::new();
            match json::parse(self.text, bump) {
                Ok(parsed) => json::write_compact(&parsed.root, &mut compact),
                Err(_) => compact.extend(self.text.trim().as_bytes()),
            }
            bump.alloc_str(&format!(
                "urn:placegraph:document:{}",
                Digest::of(&[&compact, self.base.unwrap_or("").as_bytes()])
            ))
        });
        let span = geography.id.map_or(root, |id| id.span);
        match own {
            Some(own) if own != name => {
                let problem = format!(
                    "A different document, read earlier, also has the id {}. This one's graph is named <{name}>.",
                    Quoted(own)
                );
                self.findings.add(&DOCUMENT_ID_REUSED, span, problem).advise("Give each document its own id.");
            }
            Some(_) => {}
            None => {
                let finding = self.findings.add(
                    &DOCUMENT_ID_MISSING,
                    span,
                    format!("The document has no absolute id, so its graph is named <{name}>."),
                );
                if geography.is_iiif {
                    finding.advise("Give it its own URL as `id`.");
                } else {
                    finding.at_level(Severity::Note);
                }
            }
        }
        (self.report.facts.graph, self.report.facts.is_minted) = (Some(name.to_owned()), own != Some(name));
        NamedNodeRef::new_unchecked(name)
    }

    /// Applies what other documents have answered, and says what this one wants and offers.
    fn link(&self, geography: &mut Geography<'a>) -> Links {
        let (bump, mut links) = (&self.arena.bump, Links::default());
        let keys = |topic, urls: &[&str]| Vec::from_iter(urls.iter().map(|url| LinkKey::of_document(topic, url)));
        let id = geography.id.and_then(|id| geography.iri(id, bump));
        // After a redirect, the URL that was asked for is the one that others know it by.
        let Source { name, url } = &*self.received.source;
        let mut urls: Vec<&str> =
            url.iter().flat_map(|url| [name.as_str(), url]).filter(|&url| Some(url) != id).collect();
        urls.dedup();
        links.wants = keys(Topic::GeoJson, &geography.references);
        links.offer(keys(Topic::Referrer, &geography.references), b"");
        if geography.is_geojson {
            let names = Vec::from_iter(urls.iter().copied().chain(id));
            links.wants.extend(keys(Topic::Referrer, &names));
            links.offer(keys(Topic::GeoJson, &names), self.text.as_bytes());
        }
        urls.retain(|_| geography.is_iiif && self.received.part == Part::Whole);
        if let Some(id) = id {
            links.offer(keys(Topic::Id, &urls), id.as_bytes());
        }
        links.wants.extend(keys(Topic::Id, &geography.identify_members(self.others, bump)));
        geography.join(self.others, &urls, &mut links, bump);
        links
    }

    fn record_facts(&mut self, content: Digest, geography: &Geography<'a>) {
        let facts = &mut self.report.facts;
        facts.content = content;
        facts.has_second_hand_place = geography.has_second_hand_place();
        if self.pipeline.settings.compare_features {
            let shared = geography.features.iter().filter(|(id, _)| iri::has_scheme(id));
            facts.features = shared.map(|(id, geometry)| (Digest::of(&[id.as_bytes()]), *geometry)).collect();
        }
    }

    /// Puts the findings in order, and says where each is.
    fn locate(self) -> Report {
        let mut findings = self.findings.0;
        findings.sort_by_key(|finding| finding.span.start);
        let (line, column) = self.received.start;
        let mut cursor = Cursor::new(self.text, line, column);
        let wants_pointers = self.pipeline.settings.pointers && !findings.is_empty();
        let mut unmended = wants_pointers.then(|| json::parse(self.text, &self.arena.bump).ok()).flatten();
        unmended.iter_mut().for_each(|parsed| parsed.root.sort_by_position());
        for finding in &mut findings {
            (finding.line, finding.column) = cursor.advance_to(finding.span.start as usize);
            if let Some(parsed) = &unmended {
                finding.pointer = json::pointer(&parsed.root, finding.span.start);
                if let Part::Item(index) = self.received.part {
                    finding.pointer.insert_str(0, &format!("/{index}"));
                }
            }
        }
        Report { findings, ..self.report }
    }
}
