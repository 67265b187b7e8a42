//! Georeference Annotations.

pub(crate) mod annotation;
pub mod control_points;
pub(crate) mod draft;
pub(crate) mod mask;
pub(crate) mod sheet;
mod svg;
pub(crate) mod target;
pub(crate) mod transformation;
