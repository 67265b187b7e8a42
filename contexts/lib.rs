//! The JSON-LD contexts that are built into placegraph, as text: those of IIIF, GeoJSON-LD, Web Annotation and Activity
//! Streams. With them, nearly every IIIF document can be read without the network.
//!
//! This crate is only data. It exists so that the files in this folder are packaged with the code that includes them.
//! `placegraph_jsonld::built_in` parses and loads them.
//!
//! This crate's API is internal to placegraph, and may change in any release.
//!
//! ```
//! let navplace = "http://iiif.io/api/extension/navplace/context.json";
//! let (_, text) = placegraph_contexts::BUILT_IN.iter().find(|(url, _)| *url == navplace).unwrap();
//! assert!(text.contains("navPlace"));
//! ```

/// Makes the table from each context's scheme and the rest of its URL, which is also the path of its file in this
/// folder. A third literal is an extension that the file has and the URL lacks.
macro_rules! contexts {
    ($($scheme:literal $path:literal $($extension:literal)?,)+) => {
        &[$((
            concat!($scheme, "://", $path),
            include_str!(concat!($path $(, $extension)?)),
        )),+]
    };
}

/// Each context's URL, as its specification spells it, and its text.
pub const BUILT_IN: &[(&str, &str)] = contexts![
    "https" "geojson.org/geojson-ld/geojson-context.jsonld",
    "http" "iiif.io/api/annex/openannotation/context.json",
    "http" "iiif.io/api/annex/services/physdim/1/context.json",
    "http" "iiif.io/api/auth/0/context.json",
    "http" "iiif.io/api/auth/1/context.json",
    "http" "iiif.io/api/auth/2/context.json",
    "http" "iiif.io/api/discovery/0/context.json",
    "http" "iiif.io/api/discovery/1/context.json",
    "http" "iiif.io/api/extension/georef/1/context.json",
    "http" "iiif.io/api/extension/navplace/context.json",
    "http" "iiif.io/api/extension/text-granularity/context.json",
    "http" "iiif.io/api/image/1/context.json",
    "http" "iiif.io/api/image/2/context.json",
    "http" "iiif.io/api/image/3/context.json",
    "http" "iiif.io/api/presentation/1/context.json",
    "http" "iiif.io/api/presentation/2/context.json",
    "http" "iiif.io/api/presentation/3/context.json",
    "http" "iiif.io/api/registry/selectors/context.json",
    "http" "iiif.io/api/search/0/context.json",
    "http" "iiif.io/api/search/1/context.json",
    "http" "iiif.io/api/search/2/context.json",
    "https" "www.w3.org/ns/activitystreams" ".jsonld",
    "http" "www.w3.org/ns/anno.jsonld",
];
