//! Where on its Canvas an image lies.

use geo::{AffineTransform, Rect};

use super::image_api::{DerivedImage, ImageDerivation, region, whole};
use crate::model::{Painting, PixelSize};
use crate::place::Units;

/// How the coordinates of a Canvas lead to those of one of its images.
pub(crate) struct PaintedImage {
    /// From the Canvas to the image's `units`.
    pub from_canvas: AffineTransform,
    pub units: Units,
    /// The part of the image that is shown, in `units`.
    pub crop: Rect,
}

/// The transformation that stretches something of one size to another.
pub(crate) fn stretching(from: PixelSize, to: PixelSize) -> AffineTransform {
    AffineTransform::scale(to.width / from.width, to.height / from.height, (0.0, 0.0))
}

impl PaintedImage {
    /// The place of an image on a Canvas of the size `canvas`. There is none if its region or rotation cannot be read.
    pub(crate) fn of(painting: &Painting<'_>, canvas: PixelSize) -> Option<Self> {
        let area = painting.area.and_then(|xywh| region(xywh, None).or_else(|| region(xywh, Some(canvas))));
        let area = area.unwrap_or(whole(canvas));

        // A region in pixels needs no size, and the size that a document states is often the Canvas's.
        let size = painting.size.unwrap_or(canvas);
        let (units, crop) = match painting.region.and_then(|text| region(text, None)) {
            Some(crop) => (Units::Pixels, crop),
            None => (Units::Stretched(size.width, size.height), region(painting.region.unwrap_or("full"), Some(size))?),
        };
        let derivation = ImageDerivation { region: crop, size: "max", rotation: painting.rotation.unwrap_or("0") };
        let DerivedImage { to_full_image, size: shown } = derivation.image()?;
        // From the Canvas to the painted area, to what is shown there, to the image.
        let from_canvas = AffineTransform::translate(-area.min().x, -area.min().y)
            .compose(&stretching(PixelSize { width: area.width(), height: area.height() }, shown))
            .compose(&to_full_image);
        Some(Self { from_canvas, units, crop })
    }
}
