//! Contexts among a run's inputs, so that one can be tried with its documents before either is published.

use std::io::Read;
use std::path::PathBuf;
use std::sync::OnceLock;

use jiter::Jiter;
use serde_json::Value as Json;

use crate::source::{self, Input, Opener};

/// No context is larger, and the files of a large folder need not all be parsed twice.
const MAX_BYTES: u64 = 1 << 20;
/// A document has one of these at its top, and a context has none.
const DOCUMENT_KEYS: [&str; 5] = ["id", "@id", "type", "@type", "@graph"];
const HEAD_BYTES: usize = 4 << 10;

struct Draft {
    path: PathBuf,
    /// The user named this very file, not just its folder.
    is_named: bool,
    document: Json,
}

pub struct Drafts {
    inputs: Vec<Input>,
    /// Looked for only when some context turns out to be unknown.
    found: OnceLock<Vec<Draft>>,
    opener: Opener,
}

impl Drafts {
    /// The opener's notices hear of each URL, and the file that is taken for it.
    pub fn among(inputs: &[Input], opener: &Opener) -> Self {
        let inputs = inputs.iter().filter(|input| matches!(input, Input::Path(_))).cloned().collect();
        Self { inputs, found: OnceLock::new(), opener: opener.uncounted() }
    }

    fn find(&self) -> Vec<Draft> {
        let draft = |input: &Input, leaf: Input| {
            let path = leaf.path()?;
            let size = match &leaf {
                Input::Member(member) => member.size(),
                _ => path.metadata().ok().filter(|file| file.is_file())?.len(),
            };
            (size <= MAX_BYTES && first_document_key(&leaf).is_none()).then_some(())?;
            let document = super::read(&leaf).ok().filter(|document| {
                document["@context"].to_string().contains('{')
                    && DOCUMENT_KEYS.iter().all(|key| document.get(key).is_none())
            })?;
            Some(Draft { is_named: input.name() == leaf.name(), path: path.to_owned(), document })
        };
        self.inputs
            .iter()
            .flat_map(|input| self.opener.leaves(input.clone()).flatten().filter_map(move |leaf| draft(input, leaf)))
            .collect()
    }

    /// The one whose path ends most like the URL; failing that, the only one, if the user named it.
    pub(super) fn get(&self, url: &str) -> Option<Json> {
        let drafts = self.found.get_or_init(|| self.find());
        let likeness = |draft: &Draft| {
            draft.path.iter().rev().zip(url.rsplit('/')).take_while(|(part, segment)| part == segment).count()
        };
        let best = drafts.iter().map(likeness).max()?;
        let likeliest = drafts.iter().filter(|draft| likeness(draft) == best && (best > 0 || draft.is_named));
        let [draft] = likeliest.collect::<Vec<_>>()[..] else { return None };
        let (url, file) = (placegraph_text::quoting::Printable(url), draft.path.display());
        self.opener.notices.tell(format_args!("note: the context {url} is read from {file}"));
        Some(draft.document.clone())
    }
}

/// Looks only at the start of a file, which tells nearly every document from a context.
fn first_document_key(file: &Input) -> Option<&'static str> {
    let mut head = Vec::with_capacity(HEAD_BYTES);
    source::open(file).ok()?.1.take(HEAD_BYTES as u64).read_to_end(&mut head).ok()?;
    let mut parser = Jiter::new(&head);
    let mut key = parser.next_object().ok()??;
    loop {
        if let Some(known) = DOCUMENT_KEYS.into_iter().find(|known| *known == key) {
            return Some(known);
        }
        parser.next_skip().ok()?;
        key = parser.next_key().ok()??;
    }
}
