//! What sort of document is being read.

/// What the walk finds out about a document as a whole. All are false for RDF and in the exact reading, which have no
/// walk.
#[derive(Clone, Copy, Default)]
pub(crate) struct DocumentTraits {
    /// The root has a IIIF type.
    pub is_iiif: bool,
    /// The document is GeoJSON, which another document may refer to.
    pub is_geojson: bool,
    /// The document is a JSON-LD context, and says nothing itself.
    pub is_context: bool,
    /// Some object that has been walked so far declares the context of Presentation 4.
    pub is_version_4: bool,
    /// That context defines nothing, which has been noted once for all its terms.
    pub has_empty_context: bool,
    /// The document is JSON of some other kind, and nothing can be read from it.
    pub is_foreign: bool,
}
