//! Georeference Annotations, which tie pixels of a scanned map to longitudes and latitudes.
//!
//! The Annotation's *target* is the image, and a *mask* may select the part of it that is the map. The body has the
//! *control points*, and names the *transformation* that is fitted to them. The mask, put through that transformation,
//! is the map's *footprint*. Start reading at `annotation`.

pub(crate) mod annotation;
pub mod control_points;
pub(crate) mod draft;
pub(crate) mod image_api;
pub(crate) mod mask;
pub(crate) mod painted_image;
pub(crate) mod svg;
pub(crate) mod target;
pub(crate) mod transformation;
