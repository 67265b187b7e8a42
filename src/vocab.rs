//! The RDF terms of the geographic layer.

use oxigraph::model::NamedNodeRef;

macro_rules! terms {
    ($namespace:literal: $($id:ident = $name:literal),+) => {
        $(pub(crate) const $id: NamedNodeRef<'static> = NamedNodeRef::new_unchecked(concat!($namespace, $name));)+
    };
}

terms!("http://www.opengis.net/ont/geosparql#":
    GEO_FEATURE = "Feature", GEO_GEOMETRY = "Geometry", HAS_GEOMETRY = "hasGeometry", AS_WKT = "asWKT",
    WKT_LITERAL = "wktLiteral", ACCURACY = "hasMetricSpatialAccuracy", RESOLUTION = "hasMetricSpatialResolution");
terms!("http://www.opengis.net/ont/sf#":
    POINT = "Point", MULTI_POINT = "MultiPoint", LINE_STRING = "LineString", MULTI_LINE_STRING = "MultiLineString",
    POLYGON = "Polygon", MULTI_POLYGON = "MultiPolygon", GEOMETRY_COLLECTION = "GeometryCollection");
terms!("http://purl.org/dc/terms/": IS_PART_OF = "isPartOf", DATE = "date");
terms!("urn:placegraph:": SOURCE = "source", FEATURE = "feature", MANIFEST = "manifest", CANVAS = "canvas",
    ANNOTATION = "annotation", REGION = "region", CONTROL_POINTS = "controlPoints");
terms!("http://iiif.io/api/presentation/3#":
    COLLECTION_CLASS = "Collection", MANIFEST_CLASS = "Manifest", CANVAS_CLASS = "Canvas", RANGE_CLASS = "Range",
    THUMBNAIL = "thumbnail");
