//! The RDF terms of the geographic layer, and the prefixes of all output and queries.

use oxrdf::{NamedNode, NamedNodeRef};

/// Defines a constant for each of the named terms of one namespace, with the term's IRI as its documentation.
macro_rules! terms {
    ($namespace:literal: $($id:ident = $name:literal,)+) => {
        $(
            #[doc = concat!("The term `", $namespace, $name, "`.")]
            pub const $id: NamedNodeRef<'static> = NamedNodeRef::new_unchecked(concat!($namespace, $name));
        )+
    };
}

terms!("http://www.opengis.net/ont/geosparql#":
    GEO_FEATURE = "Feature",
    GEO_GEOMETRY = "Geometry",
    HAS_GEOMETRY = "hasGeometry",
    AS_WKT = "asWKT",
    WKT_LITERAL = "wktLiteral",
    ACCURACY = "hasMetricSpatialAccuracy",
    RESOLUTION = "hasMetricSpatialResolution",
);
terms!("http://purl.org/dc/terms/":
    IS_PART_OF = "isPartOf",
    DATE = "date",
);
terms!("http://www.w3.org/2002/07/owl#":
    SAME_AS = "sameAs",
);
terms!("urn:placegraph:":
    SOURCE = "source",
    FEATURE = "feature",
    MANIFEST = "manifest",
    CANVAS = "canvas",
    ANNOTATION = "annotation",
    REGION = "region",
    CONTROL_POINTS = "controlPoints",
    EVIDENCE = "evidence",
    GAZETTEER_ENTRY = "gazetteerEntry",
    DATE_TEXT = "dateText",
    COUNTRY = "country",
    ROLE = "role",
    DOCUMENT_CLASS = "Document",
    METADATA_ENTRY = "metadata",
    CANVAS_INDEX = "canvasIndex",
    IMAGE = "image",
);
terms!("https://schema.org/":
    START_DATE = "startDate",
    END_DATE = "endDate",
);
terms!("http://iiif.io/api/presentation/3#":
    COLLECTION_CLASS = "Collection",
    MANIFEST_CLASS = "Manifest",
    CANVAS_CLASS = "Canvas",
    RANGE_CLASS = "Range",
    THUMBNAIL = "thumbnail",
    REQUIRED_STATEMENT = "requiredStatement",
);
terms!("http://iiif.io/api/presentation/2#":
    ATTRIBUTION = "attributionLabel",
);

/// The properties that the key `metadata` stands for, in Presentation 3 and in Presentation 2.
pub const METADATA: [&str; 2] =
    ["http://iiif.io/api/presentation/3#metadataEntries", "http://iiif.io/api/presentation/2#metadataLabels"];
/// The properties that `summary` stands for in Presentation 3, and `description` in Presentation 2.
pub const SUMMARY: [&str; 2] =
    ["http://www.w3.org/ns/activitystreams#summary", "http://purl.org/dc/elements/1.1/description"];

/// The namespace of GeoSPARQL's functions.
pub const GEOF: &str = "http://www.opengis.net/def/function/geosparql/";
/// The namespace of the OGC's units of measure.
pub const UOM: &str = "http://www.opengis.net/def/uom/OGC/1.0/";
/// The namespace of XML Schema's datatypes.
pub const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

/// A name for a namespace.
#[derive(Clone, Copy)]
pub struct Prefix {
    /// What stands before the colon, such as `geo`.
    pub name: &'static str,
    /// The IRI that the name stands for.
    pub namespace: &'static str,
}

const fn prefix(name: &'static str, namespace: &'static str) -> Prefix {
    Prefix { name, namespace }
}

/// The prefixes of Turtle, TriG and JSON-LD output. A query may use them without declaring them.
///
/// The table is fixed because a header is written before any document has been read. Where the published contexts
/// disagree about a name, it follows Presentation 3.
pub const PREFIXES: &[Prefix] = &[
    prefix("as", "http://www.w3.org/ns/activitystreams#"),
    prefix("cnt", "http://www.w3.org/2011/content#"),
    prefix("dc", "http://purl.org/dc/elements/1.1/"),
    prefix("dcat", "http://www.w3.org/ns/dcat#"),
    prefix("dcterms", "http://purl.org/dc/terms/"),
    prefix("dctypes", "http://purl.org/dc/dcmitype/"),
    prefix("doap", "http://usefulinc.com/ns/doap#"),
    prefix("ebu", "http://www.ebu.ch/metadata/ontologies/ebucore/ebucore#"),
    prefix("exif", "http://www.w3.org/2003/12/exif/ns#"),
    prefix("foaf", "http://xmlns.com/foaf/0.1/"),
    prefix("geo", "http://www.opengis.net/ont/geosparql#"),
    prefix("geof", GEOF),
    prefix("geojson", "https://purl.org/geojson/vocab#"),
    prefix("iiif_georef", "http://iiif.io/api/extension/georef/vocab/georef-terms/#"),
    prefix("iiif_image", "http://iiif.io/api/image/3#"),
    prefix("iiif_image2", "http://iiif.io/api/image/2#"),
    prefix("iiif_navPlace", "http://iiif.io/api/extension/navplace#"),
    prefix("iiif_prezi", "http://iiif.io/api/presentation/3#"),
    prefix("iiif_selectors", "http://iiif.io/api/registry/selectors#"),
    prefix("oa", "http://www.w3.org/ns/oa#"),
    prefix("owl", "http://www.w3.org/2002/07/owl#"),
    prefix("pg", "urn:placegraph:"),
    prefix("rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
    prefix("rdfs", "http://www.w3.org/2000/01/rdf-schema#"),
    prefix("sc", "http://iiif.io/api/presentation/2#"),
    prefix("schema", "https://schema.org/"),
    prefix("sf", "http://www.opengis.net/ont/sf#"),
    prefix("skos", "http://www.w3.org/2004/02/skos/core#"),
    prefix("svcs", "http://rdfs.org/sioc/services#"),
    prefix("uom", UOM),
    prefix("void", "http://rdfs.org/ns/void#"),
    prefix("xsd", XSD),
];

/// Splits `iri` into a prefix and a local name that needs no escape in Turtle, SPARQL or JSON-LD.
pub(crate) fn abbreviate(iri: &str) -> Option<(Prefix, &str)> {
    let namespace = iri.trim_end_matches(|c: char| c.is_ascii_alphanumeric() || c == '_' || c == '-');
    let local = &iri[namespace.len()..];
    if local.is_empty() || local.starts_with('-') {
        return None;
    }
    let prefix = PREFIXES.iter().find(|prefix| prefix.namespace == namespace)?;
    Some((*prefix, local))
}

/// An IRI as a name such as `sf:Point`, if one of the [`PREFIXES`] fits it.
pub fn prefixed_name(iri: NamedNodeRef<'_>) -> Option<String> {
    abbreviate(iri.as_str()).map(|(prefix, local)| format!("{}:{local}", prefix.name))
}

/// The IRI that a name such as `sf:Point` stands for.
pub fn expand(name: &str) -> Option<NamedNode> {
    let (name, local) = name.split_once(':')?;
    let prefix = PREFIXES.iter().find(|prefix| prefix.name == name)?;
    NamedNode::new(format!("{}{local}", prefix.namespace)).ok()
}
