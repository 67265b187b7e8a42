//! From control points and a mask on an image to the map's footprint on Earth.

mod footprint;
mod ground;
mod outline;
mod plane;
mod transformation;

pub use footprint::{ControlPoint, MAX_SPLINE_POINTS, Remark, Unfit, footprint};
pub use ground::Ground;
pub use transformation::Method;
