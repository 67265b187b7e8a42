//! Contexts among a run's inputs, so that a context can be tried with its documents before either is published.

use std::ffi::OsStr;
use std::hash::BuildHasher;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use jiter::Jiter;
use placegraph_text::quoting::Printable;
use rustc_hash::{FxBuildHasher, FxHashSet};
use serde_json::Value as Json;

use crate::source::{self, Input, Opener};

/// A larger file is not taken for a draft, which saves parsing the large files of a folder twice.
const MAX_BYTES: u64 = 1 << 20;

/// A document has one of these keys at its top, and a context has none of them.
const DOCUMENT_KEYS: [&str; 5] = ["id", "@id", "type", "@type", "@graph"];

/// How much of a file is searched for one of the [`DOCUMENT_KEYS`] before the whole file is.
const HEAD_BYTES: u64 = 4 << 10;

/// A file among the inputs that holds a context.
struct Draft {
    path: PathBuf,
    /// Whether the user named this very file, and not only its folder.
    is_named: bool,
    document: Json,
}

impl Draft {
    /// The context in `leaf`, which is `input` or a file in it. None if the file holds anything else.
    fn read(input: &Input, leaf: &Input) -> Option<Self> {
        let path = leaf.path()?;
        let size = match leaf {
            Input::Member(member) => member.size(),
            _ => path.metadata().ok().filter(|metadata| metadata.is_file())?.len(),
        };
        // The head tells nearly every document from a context. Passing over the rest is far quicker than parsing it.
        if size > MAX_BYTES || [HEAD_BYTES, size].into_iter().any(|bytes| first_document_key(leaf, bytes).is_some()) {
            return None;
        }
        let document = super::read(leaf).ok()?;
        // A `@context` without an object in it only names other contexts.
        let defines_terms = document["@context"].to_string().contains('{');
        if !defines_terms || DOCUMENT_KEYS.iter().any(|key| document.get(key).is_some()) {
            return None;
        }
        Some(Self { is_named: input.name() == leaf.name(), path: path.to_owned(), document })
    }

    /// How many parts at the end of the draft's path are the same as the segments at the end of `url`.
    fn likeness(&self, url: &str) -> usize {
        self.path.iter().rev().zip(url.rsplit('/')).take_while(|(part, segment)| part == segment).count()
    }
}

/// What is known of the inputs without opening the files in their folders.
#[derive(Default)]
struct Listing {
    /// The drafts that the user named.
    named_drafts: Vec<Draft>,
    /// A hash of the name of every other file, which takes far less memory than the name.
    file_names: FxHashSet<u64>,
}

fn hash_of(file_name: &OsStr) -> u64 {
    FxBuildHasher.hash_one(file_name)
}

/// The files among a run's inputs that hold contexts.
pub struct Drafts {
    inputs: Vec<Input>,
    /// The inputs are listed only when some context turns out to be unknown.
    listing: OnceLock<Listing>,
    /// All files are opened only if one of them has the name at the end of such a context's URL.
    all_drafts: OnceLock<Vec<Draft>>,
    opener: Opener,
}

impl Drafts {
    /// The drafts in the files, folders and archives among `inputs`.
    ///
    /// Whenever a draft is taken for a URL, the opener's notices hear of it.
    pub fn among(inputs: &[Input], opener: &Opener) -> Self {
        let inputs = inputs.iter().filter(|input| matches!(input, Input::Path(_))).cloned().collect();
        Self { inputs, listing: OnceLock::new(), all_drafts: OnceLock::new(), opener: opener.uncounted() }
    }

    fn list(&self) -> Listing {
        let mut listing = Listing::default();
        for input in &self.inputs {
            for leaf in self.opener.leaves(input.clone()).flatten() {
                if input.name() == leaf.name() {
                    listing.named_drafts.extend(Draft::read(input, &leaf));
                } else {
                    listing.file_names.extend(leaf.path().and_then(Path::file_name).map(hash_of));
                }
            }
        }
        listing
    }

    fn find_all(&self) -> Vec<Draft> {
        let mut drafts = Vec::new();
        for input in &self.inputs {
            let leaves = self.opener.leaves(input.clone()).flatten();
            drafts.extend(leaves.filter_map(|leaf| Draft::read(input, &leaf)));
        }
        drafts
    }

    /// The draft whose path ends most like `url`. If no path ends like it at all, the draft that the user named.
    ///
    /// None if several drafts fit equally well.
    pub(super) fn get(&self, url: &str) -> Option<Json> {
        let listing = self.listing.get_or_init(|| self.list());
        let last_segment = url.rsplit('/').next().unwrap_or(url);
        let drafts = if listing.file_names.contains(&hash_of(OsStr::new(last_segment))) {
            self.all_drafts.get_or_init(|| self.find_all())
        } else {
            &listing.named_drafts
        };
        let best = drafts.iter().map(|draft| draft.likeness(url)).max()?;
        let mut likeliest = drafts.iter().filter(|draft| draft.likeness(url) == best && (best > 0 || draft.is_named));
        let draft = likeliest.next()?;
        if likeliest.next().is_some() {
            return None;
        }
        let file = draft.path.display();
        self.opener.notices.tell(format_args!("note: the context {} is read from {file}", Printable(url)));
        Some(draft.document.clone())
    }
}

/// The first of the [`DOCUMENT_KEYS`] within so many bytes at the start of a file.
fn first_document_key(file: &Input, bytes: u64) -> Option<&'static str> {
    let (_, stream) = source::open(file).ok()?;
    let mut head = Vec::with_capacity(bytes as usize);
    stream.take(bytes).read_to_end(&mut head).ok()?;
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
