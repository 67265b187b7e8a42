//! The index of the rules that the IIIF stage applies. Each is declared beside its check.

pub(crate) use super::context::declared::{
    CONTEXT_EMBEDDED, CONTEXT_MISPLACED, CONTEXT_NOT_FIRST, CONTEXT_ORDER, CONTEXT_URL, CONTEXT_VERSION, KEYWORD_KEY,
};
pub(crate) use super::context::extension::{
    EXTENSION_CARDINALITY, EXTENSION_GLOBAL_TERMS, EXTENSION_ORDER, EXTENSION_OVERRIDES, EXTENSION_SELF_DESCRIPTION,
    EXTENSION_TYPE_SCOPED, EXTENSION_VERSION,
};
pub(crate) use super::context::needed::{CONTEXT_MISSING, EXTENSION_CONTEXT_MISSING};
pub(crate) use super::date::NAVDATE_INVALID;
pub(crate) use super::gaps::CONTEXT_GAP;
pub(crate) use super::geojson::feature::{FEATURE_ID, FEATURE_ID_REUSED, FEATURE_MEMBER, GEOJSON_CRS};
pub(crate) use super::geojson::geometry::{ANTIMERIDIAN, GEOMETRY_INVALID};
pub(crate) use super::geojson::position::{COORDINATE_RANGE, COORDINATE_STRING, NULL_ISLAND};
pub(crate) use super::geojson::ring::{RING_UNCLOSED, RING_WINDING};
pub(crate) use super::georef::control_points::GEOREF_CONTROL_POINTS;
pub(crate) use super::georef::draft::GEOREF_DRAFT;
pub(crate) use super::georef::mask::GEOREF_MASK;
pub(crate) use super::georef::transformation::GEOREF_TRANSFORMATION;
pub(crate) use super::georef::{GEOREF_MOTIVATION, GEOREF_TARGET};
pub(crate) use super::navplace::{
    NAVPLACE_EMPTY, NAVPLACE_HOST, NAVPLACE_KEY, NAVPLACE_REFERENCE, NAVPLACE_UNRESOLVED, NAVPLACE_VALUE,
};
pub(crate) use super::service::SERVICE_GEOJSON;
pub(crate) use super::terms::{
    CONTEXT_INVALID, CONTEXT_SHADOWS_TERM, CONTEXT_UNKNOWN, IRI_INVALID, JSON_DUPLICATE_KEY, JSONLD_INVALID,
    LANGUAGE_TAG, TERM_DROPPED, TERM_OUT_OF_SCOPE,
};
