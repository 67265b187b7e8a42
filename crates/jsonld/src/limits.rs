//! How much one document may ask for. `docs/limits.md` states these, and the limits that other modules keep.

/// One document, after decompression.
pub const MAX_JSON_BYTES: usize = 256 << 20;
/// For a file that is held whole, though it may have many documents: RDF, and any file that is mended.
pub const MAX_FILE_BYTES: usize = 1 << 30;
/// A zip archive may unpack to this many times its size, and one document more. Manifests shrink some 10 to 50 times.
pub const MAX_ZIP_RATIO: u64 = 200;
/// The cells of a workbook, in memory.
pub const MAX_WORKBOOK_BYTES: usize = 512 << 20;
/// Every stage recurses over a JSON tree, so this bounds their stacks too.
pub const MAX_DEPTH: usize = 256;
/// JSON values, or RDF statements. A Manifest of 10,000 richly described Canvases has a million.
pub const MAX_VALUES: usize = 10_000_000;
/// Of one array, and so the vertices of a line or ring. RDF takes six statements for each vertex.
pub(crate) const MAX_ITEMS: usize = 1_000_000;
pub const MAX_RDF_DEPTH: usize = 1000;
/// Of one XML element. The parser compares each with all before it.
pub const MAX_ATTRIBUTES: usize = 1000;
/// Far more than the largest in use, schema.org's.
pub const MAX_CONTEXT_BYTES: usize = 16 << 20;
/// What all the combinations of one document's contexts may take. Those of a usual Manifest take under 1 MiB.
pub(crate) const MAX_COMPILED_BYTES: usize = 256 << 20;
/// What may be copied: an Annotation's places for each further target, and a file's for each link to it.
pub const MAX_COPIED_PLACES: usize = 1_000_000;
pub const MAX_COPIED_VERTICES: usize = 5_000_000;

/// Anything shorter costs little however often it is repeated, since the number of values is bounded.
const LONG_TEXT_BYTES: usize = 2048;

/// The limit that a document passes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Excess {
    #[error("the document is larger than {} MiB", MAX_JSON_BYTES >> 20)]
    Size,
    #[error("the document has more than {MAX_VALUES} values")]
    Values,
    #[error("an array has more than {MAX_ITEMS} items, such as the vertices of one line or ring")]
    Items,
    #[error("the document has more than {MAX_VALUES} statements")]
    Statements,
    #[error("brackets or elements are nested more than {MAX_RDF_DEPTH} deep")]
    RdfDepth,
    #[error("an element has more than {MAX_ATTRIBUTES} attributes")]
    Attributes,
    #[error("an inline context is larger than {} MiB", MAX_CONTEXT_BYTES >> 20)]
    Context,
    #[error("the contexts, in all their combinations, take more than {} MiB", MAX_COMPILED_BYTES >> 20)]
    Contexts,
    #[error("long IRIs, labels or entities are repeated so often that the result would be vastly larger than the text")]
    Repetition,
    #[error("links and targets repeat more than {MAX_COPIED_PLACES} places or {MAX_COPIED_VERTICES} vertices")]
    Copies,
}

/// What is left of the text that a document may say once, and have repeated.
pub struct Repetition(usize);

impl Repetition {
    /// The part that grows is for images written as `data:` IRIs, which come in a few statements each.
    pub fn for_text(bytes: usize) -> Self {
        Self(bytes.saturating_mul(8).saturating_add(128 << 20))
    }

    /// More, because only GeoJSON spells out for each place what it takes from its Canvas and Manifest.
    pub fn for_places() -> Self {
        Self(1 << 30)
    }

    pub fn add(&mut self, bytes: usize) -> Result<(), Excess> {
        let left = self.0.checked_sub(bytes);
        self.0 = left.unwrap_or(0);
        left.map(drop).ok_or(Excess::Repetition)
    }

    /// Counts a text only if it is long.
    pub fn repeat(&mut self, length: usize, times: usize) -> Result<(), Excess> {
        if length > LONG_TEXT_BYTES { self.add(length.saturating_mul(times)) } else { Ok(()) }
    }
}
