//! From control points and a mask on an image to the map's footprint on Earth.

mod footprint;
mod outline;
mod plane;
mod transformation;

pub(crate) use footprint::{ControlPoint, MAX_SPLINE_POINTS, Remark, Unfit, footprint};
pub(crate) use transformation::Method;
