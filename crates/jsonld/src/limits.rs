//! How much one document may ask for. `docs/limits.md` states these, and the limits that other modules keep.

/// The size of one document, after decompression.
pub const MAX_JSON_BYTES: usize = 256 << 20;
/// The size of a file that is held in memory whole, though it may have many documents. RDF files are, and so is any
/// file that is mended.
pub const MAX_FILE_BYTES: usize = 1 << 30;
/// A zip archive may unpack to this many times its size, and one document more. Manifests shrink some 10 to 50 times.
pub const MAX_ZIP_RATIO: u64 = 200;
/// The memory that the cells of a workbook may take.
pub const MAX_WORKBOOK_BYTES: usize = 512 << 20;
/// How deep arrays and objects may be nested. Every stage recurses over a JSON tree, so this bounds their stacks too.
pub const MAX_DEPTH: usize = 256;
/// How many JSON values, or RDF statements, a document may have. A Manifest of 10,000 richly described Canvases has a
/// million.
pub const MAX_VALUES: usize = 10_000_000;
/// How many items one array may have, and so how many vertices a line or ring. RDF takes six statements for each
/// vertex.
pub(crate) const MAX_ITEMS: usize = 1_000_000;
/// How deep the brackets of Turtle, or the elements of XML, may be nested.
pub const MAX_RDF_DEPTH: usize = 1000;
/// How many attributes one XML element may have. The parser compares each attribute with all those before it.
pub const MAX_ATTRIBUTES: usize = 1000;
/// The size of one context's text. This is far more than the largest in use, schema.org's.
pub const MAX_CONTEXT_BYTES: usize = 16 << 20;
/// The memory that all the combinations of one document's contexts may take. A usual Manifest's take under 1 MiB.
pub(crate) const MAX_COMPILED_BYTES: usize = 256 << 20;
/// How many places may be copied. An Annotation's places are copied for each further target, and a file's for each link
/// to that file.
pub const MAX_COPIED_PLACES: usize = 1_000_000;
/// How many vertices the copied places may have in all.
pub const MAX_COPIED_VERTICES: usize = 5_000_000;

/// Only the repeats of a text that is longer than this are counted. A shorter text costs little however often it is
/// repeated, since the number of values is bounded.
const LONG_TEXT_BYTES: usize = 2048;
/// How many bytes of repeats any document may have.
const BASE_REPEATED_BYTES: usize = 128 << 20;
/// How many more bytes of repeats a document may have for each byte of its text. This allows for images written as
/// `data:` IRIs, which come in a few statements each.
const REPEATS_PER_TEXT_BYTE: usize = 8;
/// How many bytes of repeats a document's places may have.
const REPEATED_BYTES_IN_PLACES: usize = 1 << 30;

/// The limit that a document passes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Excess {
    /// The document is larger than [`MAX_JSON_BYTES`].
    #[error("the document is larger than {} MiB", MAX_JSON_BYTES >> 20)]
    Size,
    /// The document has more JSON values than [`MAX_VALUES`].
    #[error("the document has more than {MAX_VALUES} values")]
    Values,
    /// One array has too many items.
    #[error("an array has more than {MAX_ITEMS} items, such as the vertices of one line or ring")]
    Items,
    /// The document has more RDF statements than [`MAX_VALUES`].
    #[error("the document has more than {MAX_VALUES} statements")]
    Statements,
    /// The document is nested deeper than [`MAX_RDF_DEPTH`].
    #[error("brackets or elements are nested more than {MAX_RDF_DEPTH} deep")]
    RdfDepth,
    /// An XML element has more attributes than [`MAX_ATTRIBUTES`].
    #[error("an element has more than {MAX_ATTRIBUTES} attributes")]
    Attributes,
    /// An inline context is larger than [`MAX_CONTEXT_BYTES`].
    #[error("an inline context is larger than {} MiB", MAX_CONTEXT_BYTES >> 20)]
    Context,
    /// The document's compiled contexts take too much memory.
    #[error("the contexts, in all their combinations, take more than {} MiB", MAX_COMPILED_BYTES >> 20)]
    Contexts,
    /// The document has used up its [`Repetition`].
    #[error("long IRIs, labels or entities are repeated so often that the result would be vastly larger than the text")]
    Repetition,
    /// More is copied than [`MAX_COPIED_PLACES`] or [`MAX_COPIED_VERTICES`] allows.
    #[error("links and targets repeat more than {MAX_COPIED_PLACES} places or {MAX_COPIED_VERTICES} vertices")]
    Copies,
}

/// How many more bytes may be spent on repeating texts that a document gives only once, such as a prefix's IRI.
pub struct Repetition {
    bytes_left: usize,
}

impl Repetition {
    /// The allowance for a document whose text has this many bytes.
    pub fn for_text(bytes: usize) -> Self {
        Self { bytes_left: bytes.saturating_mul(REPEATS_PER_TEXT_BYTE).saturating_add(BASE_REPEATED_BYTES) }
    }

    /// The allowance for a document's places. It is larger than that for a usual text, because GeoJSON, unlike RDF,
    /// spells out for each place what it takes from its Canvas and Manifest.
    pub fn for_places() -> Self {
        Self { bytes_left: REPEATED_BYTES_IN_PLACES }
    }

    /// Spends `bytes` of the allowance. If there are not so many left, it fails and leaves none.
    #[inline]
    pub fn add(&mut self, bytes: usize) -> Result<(), Excess> {
        if bytes > self.bytes_left {
            self.bytes_left = 0;
            return Err(Excess::Repetition);
        }
        self.bytes_left -= bytes;
        Ok(())
    }

    /// Spends the allowance on `times` copies of a text of `length` bytes. A short text costs nothing.
    #[inline]
    pub fn repeat(&mut self, length: usize, times: usize) -> Result<(), Excess> {
        if length > LONG_TEXT_BYTES { self.add(length.saturating_mul(times)) } else { Ok(()) }
    }
}
