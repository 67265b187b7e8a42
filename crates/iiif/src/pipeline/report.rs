//! What is kept of a document after it has been read, whatever was made of it.

use placegraph_text::digest::Digest;

use crate::coverage::Contribution;
use crate::finding::Finding;
use crate::link::Links;
use crate::place::PlaceId;

/// What reading a document has shown. A document that is refused has no places and no coverage.
#[derive(Default)]
pub struct Report {
    /// What is wrong with the document, in the order of its text.
    pub findings: Vec<Finding>,
    /// The name of the place in each statement, so a place that is stated twice comes twice.
    pub places: Vec<PlaceId>,
    /// What the document adds to the count of Manifests that are placed and dated.
    pub coverage: Contribution,
    /// What the document means for the others.
    pub facts: Facts,
}

/// What a document means for the others in its run or its store. A document that is refused means nothing for them.
#[derive(Default)]
pub struct Facts {
    /// The digest of its text and its base, by which a second copy of it is recognised.
    pub content: Digest,
    /// The name of its graph. There is none in the exact reading, or for a JSON-LD context.
    pub graph: Option<String>,
    /// The graph's name was made from the content, because the document has no id or its id was taken.
    pub is_minted: bool,
    /// For each Feature with an absolute id, the digests of the id and of its geometry. It is filled only under
    /// [`Settings::compare_features`](super::Settings::compare_features).
    pub features: Vec<(Digest, Digest)>,
    /// What it wants from other documents, and offers them.
    pub links: Links,
    /// It places a resource that is described more fully in another document.
    pub has_second_hand_place: bool,
}
