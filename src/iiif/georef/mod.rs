//! Georeference Annotations.

pub(crate) mod annotation;
pub(crate) mod control_points;
pub(crate) mod draft;
pub(crate) mod mask;
pub(super) mod sheet;
mod svg;
pub(crate) mod target;
pub(crate) mod transformation;
