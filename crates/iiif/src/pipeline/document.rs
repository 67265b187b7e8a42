//! The steps of reading one document.
//!
//! JSON is parsed, walked, expanded and joined to other documents; the exact reading leaves out the walk. RDF is only
//! parsed, unless it states a IIIF document, for which see `other_forms`. From there on both are an [`Interpreted`] document, which is checked against the limits and lent to the
//! caller. Any step may refuse the document: it then adds a finding that says why, and returns none.

use oxrdf::NamedNodeRef;
use oxrdfio::RdfFormat;
use placegraph_jsonld::json::{self, Cursor, Editor, Span, Value};
use placegraph_jsonld::limits::{Excess, Repetition};
use placegraph_jsonld::{self as jsonld, Arena, Expanded, ExpansionOptions, Item, JsonLdError, iri};
use placegraph_sort::SharedSort;
use placegraph_text::digest::Digest;
use placegraph_text::encoding::{self, Encoding};
use placegraph_text::quoting::Quoted;
use rustc_hash::FxHashMap;

use super::rules::{self, JSON_SYNTAX};
use super::{Facts, OtherDocuments, Pipeline, Reading, Report, graph_name, other_forms, rdf_input, refusal};
use crate::checker::Checker;
use crate::corrections::Correcting;
use crate::drawing;
use crate::drawing::maps::KnownMaps;
use crate::finding::{Finding, Findings, Severity};
use crate::join::{DocumentOrigin, Join};
use crate::link::Links;
use crate::metadata::{self, UnusedMetadata};
use crate::model::{DocumentTraits, Id, Identifiers, Placement};
use crate::output::{Geography, contribution, repetition};
use crate::place::Place;
use crate::received::{Part, Received};
use crate::terms::{JSON_DUPLICATE_KEY, TermWatcher};
use crate::walk::{Collected, Walked, walk};

/// Whatever a text of this size repeats of itself is within the limit, so it need not be weighed.
const HARMLESS_BYTES: usize = 16 << 10;

/// How many hexadecimal digits of a document's digest go into the labels of its blank nodes. These 96 bits keep the
/// blank nodes of any number of documents apart, even across processes.
const SCOPE_DIGITS: usize = 24;

/// Reads a document and, unless it is refused, lends it to `product` once.
pub(super) fn read(
    pipeline: &Pipeline,
    received: &Received,
    others: &OtherDocuments<'_>,
    product: &mut dyn FnMut(&Reading<'_, '_>),
) -> Report {
    let (text, encoding) = encoding::decode(&received.bytes);
    let arena = Arena::sized_for(&text);
    let base = pipeline.settings.base.as_deref().or(received.source.url.as_deref());
    let roots = typed_arena::Arena::with_capacity(1);
    let findings = Findings::default();
    let mut document =
        InProgress { pipeline, arena: &arena, roots: &roots, received, others, text: &text, base, findings };
    document.check_encoding(encoding.or(received.decoded_from));

    let interpreted = match received.rdf_syntax {
        Some(format) => document.interpret_rdf(format),
        None => document.parse().and_then(|root| document.interpret_json(roots.alloc(root))),
    };
    let report = interpreted.and_then(|interpreted| document.conclude(interpreted, product)).unwrap_or_default();
    Report { findings: document.into_located_findings(), ..report }
}

/// One document on its way through the steps.
pub(super) struct InProgress<'a> {
    pub pipeline: &'a Pipeline,
    pub arena: &'a Arena,
    /// Lends a tree of JSON for as long as the arena, and still drops it.
    pub roots: &'a typed_arena::Arena<Value<'a>>,
    pub received: &'a Received,
    pub others: &'a OtherDocuments<'a>,
    /// The document's bytes, decoded.
    pub text: &'a str,
    /// The IRI against which relative ids are resolved.
    pub base: Option<&'a str>,
    pub findings: Findings,
}

/// What the rules have found in a JSON document. The default is that of the exact reading, which applies none.
#[derive(Default)]
struct CheckedJson<'a> {
    walked: Walked<'a>,
    unused: UnusedMetadata<'a>,
    /// The keys and ids that have been reported, which expansion is not to report again.
    reported: Vec<Span>,
    /// The digest of the geometry that each Feature id was first given to.
    feature_ids: FxHashMap<&'a str, Digest>,
}

/// What a JSON or RDF document has been found to say.
pub(super) struct Interpreted<'a> {
    /// The JSON as it was mended. RDF has none.
    pub root: Option<&'a Value<'a>>,
    pub nodes: &'a [Item<'a>],
    /// The expansion of IIIF's own JSON, if that had to be rebuilt from `nodes`.
    pub rebuilt_nodes: Option<&'a [Item<'a>]>,
    /// The nodes have geometry literals, and so may state places as GeoSPARQL.
    pub has_geometries: bool,
    /// Whether its Manifests count among those that are placed and dated. Those of our own exports do not, since only
    /// the ones without places are read as documents.
    pub is_counted: bool,
    pub graph: Option<DocumentGraph<'a>>,
    pub geography: Geography<'a>,
    pub unused: UnusedMetadata<'a>,
    pub feature_ids: FxHashMap<&'a str, Digest>,
    pub links: Links,
}

impl<'a> Interpreted<'a> {
    /// A document that the rules have found nothing in.
    fn empty(identifiers: Identifiers<'a>) -> Self {
        Self {
            root: None,
            nodes: &[],
            rebuilt_nodes: None,
            has_geometries: false,
            is_counted: false,
            graph: None,
            geography: Geography::empty(identifiers),
            unused: UnusedMetadata::default(),
            feature_ids: FxHashMap::default(),
            links: Links::default(),
        }
    }
}

/// The graph that the default reading puts all of a document's statements in.
#[derive(Clone, Copy)]
pub(super) struct DocumentGraph<'a> {
    iri: NamedNodeRef<'a>,
    /// The name is not the document's id.
    is_minted: bool,
}

impl<'a> InProgress<'a> {
    /// Reports the encoding of a document that was not plain UTF-8.
    fn check_encoding(&mut self, encoding: Option<Encoding>) {
        let Some(encoding) = encoding else { return };
        // XML may be in any encoding that it declares.
        let is_declared_by_xml = self.received.rdf_syntax == Some(RdfFormat::RdfXml) && encoding.guessed().is_none();
        if !is_declared_by_xml {
            rules::report_encoding(encoding, &mut self.findings);
        }
    }

    /// Parses the text as JSON, which must be an object or an array of objects.
    pub(super) fn parse(&mut self) -> Option<Value<'a>> {
        let parsed = match json::parse(self.text, &self.arena.bump) {
            Ok(parsed) => parsed,
            Err(error) => {
                rules::report_syntax(self.text, &error, &mut self.findings);
                return None;
            }
        };
        for (key, span) in parsed.duplicates {
            let problem = format!("The key {} comes twice in one object, so its first value is lost.", Quoted(key));
            let advice = "Remove one, or put both values in an array.";
            self.findings.add(&JSON_DUPLICATE_KEY, span, problem).advise(advice);
        }
        let root = parsed.root;
        let is_readable = root.is_object()
            || (root.is_array() && (self.pipeline.settings.exact || root.items().iter().any(Value::is_object)));
        if !is_readable {
            let what = if root.is_array() { "an array without objects" } else { root.describe() };
            let problem = format!("This is {what}, not a JSON object, so it is no document.");
            self.findings.add(&JSON_SYNTAX, root.span, problem);
            return None;
        }
        Some(root)
    }

    fn interpret_json(&mut self, root: &'a mut Value<'a>) -> Option<Interpreted<'a>> {
        let is_exact = self.pipeline.settings.exact;
        if !is_exact
            && !other_forms::is_in_own_form(root)
            && other_forms::has_sign_of_iiif(self.text)
            && let Some(interpreted) = self.interpret_other_form(self.roots.alloc(root.clone()))
        {
            return Some(interpreted);
        }
        let root_span = root.span;
        let (interpreted, traits) = self.interpret_iiif(root)?;
        let has_graph = !is_exact && !traits.is_context;
        let graph = has_graph.then(|| self.name_graph(&interpreted.geography.identifiers, traits, root_span));
        Some(Interpreted { graph, ..interpreted })
    }

    /// Reads JSON-LD that states a IIIF document in expanded or flattened form. For any other, it does nothing.
    fn interpret_other_form(&mut self, root: &'a Value<'a>) -> Option<Interpreted<'a>> {
        let mut trial = InProgress { findings: Findings::default(), ..*self };
        let mut identifiers = Identifiers::new(None, &self.arena.bump);
        let nodes = trial.expand(root, DocumentTraits::default(), &mut identifiers, Vec::new())?;
        let rebuilt = trial.interpret_rebuilt(nodes)?;
        self.findings.0.append(&mut trial.findings.0);
        let has_geometries = rdf_input::geometry_literals::check(nodes, self.text, &mut self.findings);
        let graph = Some(self.name_graph_after(rebuilt.geography.identifiers.document_iri()));
        Some(Interpreted { root: Some(root), nodes, has_geometries, graph, ..rebuilt })
    }

    /// Takes JSON through the steps up to the joining. Its graph is still to be named.
    pub(super) fn interpret_iiif(&mut self, root: &'a mut Value<'a>) -> Option<(Interpreted<'a>, DocumentTraits)> {
        let bump = &self.arena.bump;
        let is_exact = self.pipeline.settings.exact;
        let checked = if is_exact { CheckedJson::default() } else { self.check_and_mend(root)? };
        let CheckedJson { walked: Walked { id, traits, mut collected }, unused, reported, feature_ids } = checked;

        let root = &*root;
        let mut identifiers = Identifiers::new(id, bump);
        let nodes = self.expand(root, traits, &mut identifiers, reported)?;
        let has_geometries = rdf_input::geometry_literals::check(nodes, self.text, &mut self.findings);

        let mut links = Links::default();
        let origin = DocumentOrigin { received: self.received, text: self.text };
        let join = Join { identifiers: &identifiers, linked: self.others, links: &mut links, bump };
        let joined = join.run(&origin, traits, &mut collected);
        for alias in &joined.aliases {
            alias.report(&mut self.findings);
        }

        let Collected { mut resources, mut placements, drawings, .. } = collected;
        if self.pipeline.settings.metadata.map_annotations {
            let mut maps = KnownMaps::new(&resources, &placements, &identifiers, self.others, &mut links);
            drawing::place(&drawings.to_place, &mut maps, &mut resources, &mut placements, &mut self.findings, bump);
        }
        if self.pipeline.settings.metadata.titles {
            metadata::date_by_titles(&mut resources, &placements);
        }
        if !self.pipeline.settings.metadata.opened.is_empty() {
            placements.iter_mut().for_each(Placement::find_country);
        }
        let geography = Geography { resources, placements, identifiers, joined, unplaced_drawings: drawings.counts };
        Some((
            Interpreted {
                root: Some(root),
                nodes,
                rebuilt_nodes: None,
                has_geometries,
                is_counted: true,
                graph: None,
                geography,
                unused,
                feature_ids,
                links,
            },
            traits,
        ))
    }

    /// Applies the rules to the JSON, which mends it and collects its places; and then reads its `metadata`.
    fn check_and_mend(&mut self, root: &mut Value<'a>) -> Option<CheckedJson<'a>> {
        let Pipeline { contexts, settings, labels } = self.pipeline;
        let editor = Editor::new(settings.fixes.then_some(self.text));
        let mut check = Checker::new(contexts, &self.arena.bump, editor, self.others, self.base);
        check.reads_metadata = !settings.metadata.is_off;
        check.maps_annotations = settings.metadata.map_annotations;

        let mut walked = walk(&mut check, root);
        let Collected { resources, placements, .. } = &mut walked.collected;
        let mut unused = metadata::read(&mut check, resources, placements, &settings.metadata, labels);
        if let Some(corrections) = &settings.metadata.opened_corrections {
            let correcting = Correcting {
                corrections,
                file_name: &self.received.source.name,
                base: self.base.or(walked.id.map(|id| id.written)),
                has_gazetteer: !settings.metadata.opened.is_empty(),
                wants_origins: settings.metadata.origins,
                bump: &self.arena.bump,
            };
            let decided = correcting.run(resources, placements);
            unused.unresolved_names.retain(|name| !decided.contains(resources[name.resource].id.written));
        }
        self.findings.0.append(&mut check.findings.0);

        if let Some(span) = check.copies.exceeded_at() {
            rules::report_excess(Excess::Copies, span.start as usize, &mut self.findings);
            return None;
        }
        if walked.traits.is_foreign {
            return None;
        }
        Some(CheckedJson { walked, unused, reported: check.reported, feature_ids: check.feature_ids })
    }

    /// Expands the JSON-LD, reports what that drops, and tells `identifiers` how each id was read.
    fn expand(
        &mut self,
        root: &'a Value<'a>,
        traits: DocumentTraits,
        identifiers: &mut Identifiers<'a>,
        reported: Vec<Span>,
    ) -> Option<&'a [Item<'a>]> {
        let Pipeline { contexts, settings, .. } = self.pipeline;
        let own_iri = identifiers.document().and_then(|id| iri::mend(id.written, self.base));
        let fallback_base = own_iri.map(|iri| &*self.arena.bump.alloc_str(&iri));
        let options =
            ExpansionOptions { base: self.base, lenient: !settings.exact, fallback_base, ..Default::default() };
        let mut watcher = TermWatcher::new(contexts, traits, identifiers, &mut self.findings, reported, &options);
        let expanded = jsonld::expand(&contexts.processor, self.arena, root, options, &mut watcher);
        match &expanded {
            Err(JsonLdError { excess: Some(excess), span, .. }) => {
                rules::report_excess(*excess, span.start as usize, &mut self.findings);
                return None;
            }
            Err(error) => watcher.error(error),
            Ok(_) => {}
        }
        watcher.finish();
        refusal::confirm(&mut self.findings, &contexts.processor, self.text, self.base);
        expanded.ok()
    }

    fn interpret_rdf(&mut self, format: RdfFormat) -> Option<Interpreted<'a>> {
        let bump = &self.arena.bump;
        let is_exact = self.pipeline.settings.exact;
        let minted_base = format!("urn:placegraph:document:{}/", self.content_digest());
        let base = if is_exact { self.base } else { self.base.or(Some(&minted_base)) };
        // The text is UTF-8 by now, and the parser refuses a declaration of anything else.
        let text = match encoding::xml_encoding(self.text.as_bytes()) {
            Some(label) if !label.eq_ignore_ascii_case("utf-8") && encoding::code_page(label).is_some() => {
                bump.alloc_str(&self.text.replacen(label, "UTF-8", 1))
            }
            _ => self.text,
        };
        let statements = rdf_input::read(text, format, base, bump, &mut self.findings)?;

        let may_be_iiif = !is_exact && other_forms::has_sign_of_iiif(text);
        let rebuilt = if may_be_iiif { self.interpret_rebuilt(statements.nodes) } else { None };
        let own_id = rebuilt.as_ref().and_then(|rebuilt| rebuilt.geography.identifiers.document_iri());
        let id = statements.graph.or(own_id).or(self.received.source.url.as_deref());
        let graph = (!is_exact).then(|| self.name_graph_after(id));
        let found = rebuilt.unwrap_or_else(|| Interpreted::empty(Identifiers::new(id.map(Id::without_span), bump)));
        Some(Interpreted {
            root: None,
            nodes: statements.nodes,
            has_geometries: statements.has_geometries,
            graph,
            ..found
        })
    }

    /// Names the graph of a document whose id has no place in its text.
    fn name_graph_after(&mut self, id: Option<&'a str>) -> DocumentGraph<'a> {
        let identifiers = Identifiers::new(id.map(Id::without_span), &self.arena.bump);
        self.name_graph(&identifiers, DocumentTraits::default(), Span::default())
    }

    /// Names the document's graph, and reports it if the name cannot be the document's id. `root` is where that is
    /// reported if there is no id to point at.
    fn name_graph(&mut self, identifiers: &Identifiers<'a>, traits: DocumentTraits, root: Span) -> DocumentGraph<'a> {
        let own = identifiers.document_iri();
        let name = match own {
            Some(own) if !self.others.name_is_taken => own,
            _ => graph_name::mint(self.text, self.base, &self.arena.bump),
        };
        let span = identifiers.document().map_or(root, |id| id.span);
        match own {
            Some(own) if own == name => {}
            Some(own) => graph_name::report_reused(own, name, span, &mut self.findings),
            None => graph_name::report_missing(name, traits, span, &mut self.findings),
        }
        DocumentGraph { iri: NamedNodeRef::new_unchecked(name), is_minted: own != Some(name) }
    }

    /// The digest of all that the document's statements follow from: its text and its base.
    fn content_digest(&self) -> Digest {
        Digest::of(&[self.text.trim().as_bytes(), self.base.unwrap_or("").as_bytes()])
    }

    /// What the labels of the document's blank nodes start with.
    pub(super) fn scope(&self) -> &'a str {
        self.scope_for(self.content_digest())
    }

    fn scope_for(&self, content: Digest) -> &'a str {
        bumpalo::format!(in &self.arena.bump, "b{}x", &content.to_string()[..SCOPE_DIGITS]).into_bump_str()
    }

    /// Lends the document to `product`, unless `--strict` or a limit refuses it. The report is still without findings.
    fn conclude(&mut self, document: Interpreted<'a>, product: &mut dyn FnMut(&Reading<'_, '_>)) -> Option<Report> {
        let Pipeline { contexts, settings, .. } = self.pipeline;
        if settings.strict && self.findings.0.iter().any(|finding| finding.severity == Severity::Error) {
            return None;
        }
        let content = self.content_digest();
        let scope = self.scope_for(content);
        let rdf_places = match self.weigh(&document).and_then(|()| self.rdf_places(&document, scope)) {
            Ok(places) => places,
            Err(excess) => {
                rules::report_excess(excess, 0, &mut self.findings);
                return None;
            }
        };

        let Interpreted {
            root, nodes, rebuilt_nodes, is_counted, graph, geography, unused, feature_ids, links, ..
        } = document;
        let graph_iri = graph.map(|graph| graph.iri);
        let own_place_ids = geography.placements.iter().map(|placement| geography.place_id(placement, scope));
        let graph_name = graph_iri.map_or("", |iri| iri.as_str());
        let coverage = is_counted.then(|| contribution::of(&geography, &unused, graph_name, &settings.metadata));
        let report = Report {
            findings: Vec::new(),
            places: own_place_ids.chain(rdf_places.iter().map(|place| place.id)).collect(),
            coverage: coverage.unwrap_or_default(),
            facts: Facts {
                content,
                graph: graph_iri.map(|iri| iri.as_str().to_owned()),
                is_minted: graph.is_some_and(|graph| graph.is_minted),
                features: if settings.compare_features { comparable_features(&feature_ids) } else { Vec::new() },
                links,
                has_second_hand_place: geography.has_second_hand_place()
                    || rdf_places.iter().any(|place| place.is_second_hand),
            },
        };
        product(&Reading {
            expanded: Expanded { processor: &contexts.processor, arena: self.arena, nodes, root, base: self.base },
            rebuilt_nodes,
            contexts,
            graph: graph_iri,
            scope,
            geography: &geography,
            unresolved_names: &unused.unresolved_names,
            rdf_places,
        });
        Some(report)
    }

    /// Fails if the document's quads or places would repeat too much of its text.
    fn weigh(&self, document: &Interpreted<'a>) -> Result<(), Excess> {
        if self.text.len() <= HARMLESS_BYTES {
            return Ok(());
        }
        let graph_name_bytes = document.graph.map_or(0, |graph| graph.iri.as_str().len());
        jsonld::weigh(document.nodes, graph_name_bytes, &mut Repetition::for_text(self.text.len()))?;
        repetition::weigh(&document.geography.resources, &document.geography.placements)
    }

    /// The places that the document states as GeoSPARQL. The exact reading has none.
    fn rdf_places(&self, document: &Interpreted<'a>, scope: &'a str) -> Result<Vec<Place>, Excess> {
        match document.graph {
            Some(graph) if document.has_geometries => {
                rdf_input::places::read(document.nodes, graph.iri, scope, &self.arena.bump)
            }
            _ => Ok(Vec::new()),
        }
    }

    /// Puts the findings in the order of the text, and gives each its line, its column and perhaps its JSON Pointer.
    fn into_located_findings(self) -> Vec<Finding> {
        let mut findings = self.findings.0;
        findings.shared_sort_by_key(|finding| finding.span.start);
        let (line, column) = self.received.start;
        let mut cursor = Cursor::new(self.text, line, column);
        for finding in &mut findings {
            (finding.line, finding.column) = cursor.advance_to(finding.span.start as usize);
        }
        // Pointers are into the JSON as it was written, so the mended tree will not do.
        if self.pipeline.settings.pointers
            && !findings.is_empty()
            && let Ok(mut unmended) = json::parse(self.text, &self.arena.bump)
        {
            unmended.root.sort_by_position();
            for finding in &mut findings {
                finding.pointer = json::pointer(&unmended.root, finding.span.start);
                if let Part::Item(index) = self.received.part {
                    finding.pointer.insert_str(0, &format!("/{index}"));
                }
            }
        }
        findings
    }
}

/// The digests of the id and the geometry of each Feature whose id is absolute, and so means the same in any document.
fn comparable_features(feature_ids: &FxHashMap<&str, Digest>) -> Vec<(Digest, Digest)> {
    let absolute = feature_ids.iter().filter(|(id, _)| iri::has_scheme(id));
    absolute.map(|(id, geometry)| (Digest::of(&[id.as_bytes()]), *geometry)).collect()
}
