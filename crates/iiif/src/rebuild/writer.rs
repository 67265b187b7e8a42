//! The state of the writing of one document, and its `@context`. `mention`, `object` and `values` add the methods that
//! write what is in it.

use bumpalo::Bump;
use placegraph_jsonld::NodeGraph;
use placegraph_jsonld::json::Value;
use placegraph_sort::SharedSort;
use rustc_hash::{FxHashMap, FxHashSet};

use super::BlankIds;
use super::account::Account;
use super::documents::{Documents, Layout};
use super::object::OpenObject;
use super::part::{Part, outermost_structure};
use super::terms::{Dictionary, IiifTerms, Term};
use crate::context::known::Contexts;
use crate::context::other_version::Version;

/// Writes one document of a graph.
pub(super) struct DocumentWriter<'a, 'g, 'w> {
    pub graph: &'g NodeGraph<'a>,
    pub documents: &'w Documents<'a, 'g>,
    pub layout: &'w Layout<'a, 'g>,
    pub dictionary: &'a Dictionary,
    pub blank_ids: BlankIds,
    pub account: &'w mut Account<'a, 'g>,
    pub bump: &'a Bump,
    /// The nodes that enclose the one that is being written, outermost first.
    pub ancestors: Vec<(&'a str, Part)>,
    /// The resources that only Ranges list, and that one of those has described.
    pub described_in_range: FxHashSet<&'a str>,
    /// For a node and a property whose values are shared out among the node's mentions, how many have been written.
    pub turns: FxHashMap<(&'a str, &'a str), usize>,
    /// The contexts that the document needs beside that of Presentation.
    contexts: Vec<&'static str>,
}

impl<'a, 'g, 'w> DocumentWriter<'a, 'g, 'w> {
    pub(super) fn new(
        graph: &'g NodeGraph<'a>,
        documents: &'w Documents<'a, 'g>,
        layout: &'w Layout<'a, 'g>,
        terms: &'a IiifTerms,
        blank_ids: BlankIds,
        account: &'w mut Account<'a, 'g>,
        bump: &'a Bump,
    ) -> Self {
        Self {
            graph,
            documents,
            layout,
            dictionary: terms.of(layout.version),
            blank_ids,
            account,
            bump,
            ancestors: Vec::new(),
            described_in_range: FxHashSet::default(),
            turns: FxHashMap::default(),
            contexts: Vec::new(),
        }
    }

    /// The whole document.
    pub(super) fn document(mut self) -> Value<'a> {
        let top = self.layout.top;
        let outside = OpenObject {
            part: Part::Content,
            key: "",
            is_in_annotation: false,
            is_in_service: false,
            knows_geojson: false,
            is_data: false,
            has_older_form: false,
        };
        self.account.may_describe(top);
        let part = outermost_structure(Part::all_of(top)).unwrap_or(Part::GeoJson);
        let open = self.open(top, part, "", outside);
        let mut members = self.members(top, open, None);
        members.insert(0, ("@context", self.top_context()));
        Value::object(members)
    }

    /// The document's `@context`: its extensions, and last the context of Presentation.
    fn top_context(&self) -> Value<'a> {
        let mut known = Contexts::default();
        let mut urls = Vec::new();
        for &url in &self.contexts {
            let context = Contexts::named_by(&Value::string(url));
            known = known.and(context);
            urls.extend(context.is_empty().then_some(url));
        }
        urls.shared_sort();
        if !known.has(Contexts::PRESENTATION_4) {
            let is_version_2 = self.layout.version == Version::Two;
            known = known.and(if is_version_2 { Contexts::PRESENTATION_2 } else { Contexts::PRESENTATION_3 });
        }
        urls.extend(known.fewest().each().map(Contexts::url));
        match urls[..] {
            [only] => Value::string(only),
            _ => Value::array(urls.into_iter().map(Value::string)),
        }
    }

    /// Notes that a term is written in an object, and returns its name.
    pub(super) fn use_term(&mut self, term: &'a Term, object: OpenObject<'a>) -> &'a str {
        let is_in_force = |url: &str| object.knows_geojson && url == Contexts::GEOJSON.url();
        if let Some(url) = term.context.filter(|url| !is_in_force(url) && !self.contexts.contains(url)) {
            self.contexts.push(url);
        }
        &term.name
    }
}
