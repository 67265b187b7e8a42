//! What a revised context would change in documents, term by term.
//!
//! Each document is expanded twice, with the old context and with the new. Both expansions walk the same tree, so what
//! they make of a key, a type or a word can be compared by its position in the text.

use std::collections::BTreeMap;
use std::fmt;

use placegraph_iiif::received::Received;
use placegraph_jsonld::json::{self, Cursor, Span, SyntaxError, Value};
use placegraph_jsonld::{
    Arena, ExpansionEvent, ExpansionOptions, Item, KeyMeaning, Observer, Processor, Role, Scalar, Step, expand,
};
use placegraph_text::count::Count;
use placegraph_text::encoding;
use placegraph_text::quoting::Printable;
use rustc_hash::FxHashSet;

/// What stands for the meaning of a text that expansion drops.
const DROPPED: &str = "nothing, so it is dropped";

/// Compares documents under two sets of contexts, and gathers the changes.
pub(crate) struct ContextChanges<'p> {
    old: &'p Processor,
    new: &'p Processor,
    base: Option<&'p str>,
    /// The changes of each term, by the term.
    changes: BTreeMap<String, Vec<TermChange>>,
    documents: usize,
    changed_documents: usize,
}

/// One way in which a term's meaning changes. A term may change in several, since its meaning depends on its place.
struct TermChange {
    before: String,
    after: String,
    uses: usize,
    documents: usize,
    /// The file, line and column of the first use.
    example: String,
}

/// What one expansion made of a text.
struct Meaning<'a> {
    /// The term, or for a compact IRI its prefix.
    term: &'a str,
    /// The meaning in words.
    description: String,
    /// For a compact IRI, what follows the prefix. It is left out of the report, so that all uses of a prefix are alike.
    suffix: &'a str,
}

/// What one expansion made of each key, type, word and id, by where they are written.
#[derive(Default)]
struct Meanings<'a> {
    by_span: BTreeMap<Span, Meaning<'a>>,
    /// The errors for which a standard processor would refuse the document.
    errors: BTreeMap<Span, String>,
}

impl<'a> Meanings<'a> {
    fn add(&mut self, span: Span, text: &'a str, description: String) {
        let (term, suffix) = match text.split_once(':') {
            Some((prefix, suffix)) if !suffix.starts_with("//") => (&text[..=prefix.len()], suffix),
            _ => (text, ""),
        };
        self.by_span.insert(span, Meaning { term, description, suffix });
    }
}

impl<'a> Observer<'a> for Meanings<'a> {
    fn observe(&mut self, event: ExpansionEvent<'a>, _: &[Step<'a>]) {
        match event {
            ExpansionEvent::KeyRead(member, meaning) => self.add(member.key_span, member.key, describe_key(meaning)),
            ExpansionEvent::NameRead(used, name) => {
                // A type or word that is no term stays relative, and RDF drops it.
                let iri = name.filter(|name| used.role == Role::Reference || name.text.contains(':'));
                self.add(used.span, used.text, iri.map_or(DROPPED.to_owned(), |iri| format!("<{}>", iri.text)));
            }
            ExpansionEvent::SkippedValue(error) | ExpansionEvent::SkippedContext { error, .. } => {
                self.errors.insert(error.span, format!("the error \"{}\"", error.code));
            }
            _ => {}
        }
    }
}

fn describe_key(meaning: KeyMeaning<'_>) -> String {
    match meaning {
        KeyMeaning::Dropped => DROPPED.to_owned(),
        KeyMeaning::Keyword(keyword) => keyword.to_owned(),
        KeyMeaning::Property(property) => {
            let direction = if property.reverse { "the reverse of " } else { "" };
            format!("{direction}<{}>, with {}", property.name.text, describe_values(property.values))
        }
    }
}

/// The kinds of some values, each once, such as "texts in en and nodes".
fn describe_values(values: &[Item<'_>]) -> String {
    let mut kinds: Vec<String> = Vec::new();
    for value in values {
        let kind = match value {
            Item::Node(node) if node.graph.is_some() => "graphs".to_owned(),
            Item::Node(_) => "nodes".to_owned(),
            Item::List { items, .. } => format!("a list of {}", describe_values(items)),
            Item::Literal(literal) => match (literal.value, literal.datatype, literal.language) {
                (Scalar::Json(_), ..) => "JSON".to_owned(),
                (_, Some(datatype), _) => format!("values of the type <{}>", datatype.text),
                (_, _, Some(language)) => format!("texts in {language}"),
                _ => "plain values".to_owned(),
            },
        };
        if !kinds.contains(&kind) {
            kinds.push(kind);
        }
    }
    if kinds.is_empty() { "no values".to_owned() } else { kinds.join(" and ") }
}

impl<'p> ContextChanges<'p> {
    /// `base` is the base of documents that did not come from a URL.
    pub(crate) fn new(old: &'p Processor, new: &'p Processor, base: Option<&'p str>) -> Self {
        Self { old, new, base, changes: BTreeMap::new(), documents: 0, changed_documents: 0 }
    }

    /// How many documents have been compared.
    pub(crate) fn documents(&self) -> usize {
        self.documents
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.changes.is_empty()
    }

    /// Compares one JSON document.
    pub(crate) fn compare(&mut self, received: &Received) -> Result<(), SyntaxError> {
        let (text, _) = encoding::decode(&received.bytes);
        let arena = Arena::sized_for(&text);
        let root = json::parse(&text, &arena.bump)?.root;
        let base = self.base.or(received.source.url.as_deref());
        let [old, new] = [self.old, self.new].map(|processor| meanings(processor, &arena, &root, base));

        let mut cursor = Cursor::new(&text, received.start.0, received.start.1);
        let mut seen = FxHashSet::default();
        for (span, [term, before, after]) in differences(&old, &new) {
            let (line, column) = cursor.advance_to(span.start as usize);
            let changes = self.changes.entry(term.clone()).or_default();
            let position = changes.iter().position(|known| known.before == before && known.after == after);
            let position = position.unwrap_or_else(|| {
                let example = format!("{}:{line}:{column}", received.source.name);
                changes.push(TermChange { before, after, uses: 0, documents: 0, example });
                changes.len() - 1
            });
            changes[position].uses += 1;
            changes[position].documents += usize::from(seen.insert((term, position)));
        }
        self.documents += 1;
        self.changed_documents += usize::from(!seen.is_empty());
        Ok(())
    }
}

/// Expands a document with only the terms that its contexts define. It goes on after an error, to see all the others.
fn meanings<'a>(
    processor: &'a Processor,
    arena: &'a Arena,
    root: &'a Value<'a>,
    base: Option<&'a str>,
) -> Meanings<'a> {
    let mut meanings = Meanings::default();
    let options = ExpansionOptions { base, lenient: true, reports_meanings: true, ..ExpansionOptions::default() };
    if let Err(error) = expand(processor, arena, root, options, &mut meanings) {
        meanings.errors.insert(error.span, format!("the error \"{}\"", error.code));
    }
    meanings
}

/// The term, and its meanings before and after, wherever they differ. What only one expansion reaches, because the other
/// drops a key above it, is left out: that key is the change.
fn differences(old: &Meanings<'_>, new: &Meanings<'_>) -> BTreeMap<Span, [String; 3]> {
    let mut differences = BTreeMap::new();
    for (span, before) in &old.by_span {
        if let Some(after) = new.by_span.get(span).filter(|after| after.description != before.description) {
            let [before_text, after_text] = [before, after].map(|meaning| match meaning.suffix {
                "" => meaning.description.clone(),
                suffix => meaning.description.replacen(&format!("{suffix}>"), "…>", 1),
            });
            let term = if before.suffix.is_empty() { before.term.to_owned() } else { format!("{}…", before.term) };
            differences.insert(*span, [term, before_text, after_text]);
        }
    }
    for span in old.errors.keys().chain(new.errors.keys()) {
        let [before, after] = [old, new].map(|side| side.errors.get(span).map_or("no error", String::as_str));
        if before != after {
            differences.insert(*span, ["(errors)", before, after].map(str::to_owned));
        }
    }
    differences
}

impl fmt::Display for ContextChanges<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (term, changes) in &self.changes {
            for TermChange { before, after, uses, documents, example } in changes {
                let (uses, documents) = (Count(*uses, "use"), Count(*documents, "document"));
                writeln!(formatter, "{}: {uses} in {documents}, first at {}", Printable(term), Printable(example))?;
                writeln!(formatter, "  before: {}\n  after:  {}", Printable(before), Printable(after))?;
            }
        }
        let documents = Count(self.documents, "document");
        match self.changes.len() {
            0 => writeln!(formatter, "Nothing would change in {documents}."),
            terms => writeln!(
                formatter,
                "{} would change, in {} of {documents}.",
                Count(terms, "term"),
                self.changed_documents
            ),
        }
    }
}
