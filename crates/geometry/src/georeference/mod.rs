//! From control points and a mask on an image to the map's footprint on Earth.
//!
//! A *control point* pairs a pixel with a position on Earth. The *mask* is the part of the image that is map, and not
//! margin. The *footprint* is the ground that the mask shows. The steps are:
//!
//! 1. `plane` projects the control points' positions to a plane, usually Web Mercator.
//! 2. `transformation` fits a function from pixels to that plane, by a [`Method`] that `fit` chooses.
//! 3. `outline` carries the mask through the function, and back from the plane to degrees.
//! 4. [`footprint()`] mends and judges the outline. [`Ground`] instead keeps the function, for drawing the image.

mod fit;
mod footprint;
mod ground;
mod outline;
mod plane;
mod transformation;

pub use fit::{ControlPoint, MAX_SPLINE_POINTS, Remark, Unfit};
pub use footprint::footprint;
pub use ground::Ground;
pub use transformation::Method;
