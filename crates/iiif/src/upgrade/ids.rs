//! Keeping old ids, and making new ones that are the same in every run.

use placegraph_jsonld::iri;
use placegraph_jsonld::json::{Kind, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Upgrader;
use super::objects::OldObject;

/// Makes ids such as `BASE/annotation/3`, which count the objects of each kind that have needed one.
pub(super) struct IdMaker<'a> {
    /// The document's id, without a fragment or a final slash.
    base: &'a str,
    /// The texts in the document that begin with `base`, any of which may be an id.
    taken: FxHashSet<&'a str>,
    counts: FxHashMap<&'static str, usize>,
}

impl<'a> IdMaker<'a> {
    pub(super) fn new(document_id: Option<&'a str>, root: &Value<'a>) -> Self {
        let base = document_id.unwrap_or_default().split('#').next().unwrap_or_default().trim().trim_end_matches('/');
        let mut maker = Self { base, taken: FxHashSet::default(), counts: FxHashMap::default() };
        maker.note_taken(root);
        maker
    }

    fn note_taken(&mut self, value: &Value<'a>) {
        match &value.kind {
            Kind::String(text) if text.starts_with(self.base) => _ = self.taken.insert(text),
            Kind::Array(items) => items.iter().for_each(|item| self.note_taken(item)),
            Kind::Object(members) => members.iter().for_each(|member| self.note_taken(&member.value)),
            _ => {}
        }
    }

    fn next(&mut self, kind: &'static str) -> String {
        let count = self.counts.entry(kind).or_default();
        loop {
            *count += 1;
            let id = format!("{}/{kind}/{count}", self.base);
            if !self.taken.contains(id.as_str()) {
                return id;
            }
        }
    }
}

/// The id of an old object, if it is an HTTP(S) URL, as version 3 demands.
pub(super) fn http_id<'a>(old: &OldObject<'a>) -> Option<&'a str> {
    old.id?.as_str().map(str::trim).filter(|id| iri::is_http(id))
}

impl<'a> Upgrader<'a> {
    pub(super) fn new_id(&mut self, kind: &'static str) -> &'a str {
        self.bump.alloc_str(&self.ids.next(kind))
    }

    /// The id of something that others refer to, which must stay as it is even if version 3 does not allow it.
    pub(super) fn kept_id(&mut self, old: &OldObject<'a>) -> Option<&'a str> {
        let Some(id) = http_id(old) else {
            let span = old.id.map_or(old.span, |id| id.span);
            self.fail(span, format!("{} must have an HTTP(S) URL as its id in version 3; give it one", old.class));
            return old.id?.as_text();
        };
        Some(self.moved.and_then(|moved| moved.get(id)).map_or(id, String::as_str))
    }

    /// The id of something that only its own document refers to. It gets a new one if it has none that will do.
    pub(super) fn own_or_new_id(&mut self, old: &OldObject<'a>, kind: &'static str) -> &'a str {
        if let Some(id) = http_id(old) {
            return self.moved.and_then(|moved| moved.get(id)).map_or(id, String::as_str);
        }
        if let Some(id) = old.id {
            self.note(id.span, format!("the id of {} is not an HTTP(S) URL, so it gets a new one", old.class));
        }
        self.new_id(kind)
    }
}
