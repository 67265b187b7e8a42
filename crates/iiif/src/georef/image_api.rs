//! The geometry of the Image API's parameters `region`, `size` and `rotation`.

use geo::{AffineTransform, BoundingRect, Coord, Polygon, Rect, Rotate, Translate};

use crate::model::PixelSize;

/// The region that is all of an image.
pub(crate) fn whole(size: PixelSize) -> Rect {
    Rect::new((0.0, 0.0), (size.width, size.height))
}

/// Reads `full`, `square`, or `x,y,w,h` in pixels or per cent, as both the Image API and Media Fragments write it. The
/// region is clipped to an image of this `size`. Without a size, only a region in pixels can be read.
pub(crate) fn region(text: &str, size: Option<PixelSize>) -> Option<Rect> {
    match text.trim() {
        "full" => return size.map(whole),
        "square" => return size.map(central_square),
        _ => {}
    }
    let (unit, numbers) = text.trim().split_once(':').unwrap_or(("pixel", text));
    let (across, down) = if unit == "pixel" { (1.0, 1.0) } else { (size?.width / 100.0, size?.height / 100.0) };
    let numbers: Vec<f64> = numbers.split(',').map(number).collect::<Option<_>>()?;
    let [x, y, w, h] = numbers[..] else { return None };
    let limit = size.unwrap_or(PixelSize { width: f64::MAX, height: f64::MAX });
    let min = Coord { x: x * across, y: y * down };
    let max = Coord { x: ((x + w) * across).min(limit.width), y: ((y + h) * down).min(limit.height) };
    (min.x < max.x && min.y < max.y).then(|| Rect::new(min, max))
}

fn central_square(size: PixelSize) -> Rect {
    let center = whole(size).center();
    let side = size.width.min(size.height);
    let half = Coord { x: side, y: side } / 2.0;
    Rect::new(center - half, center + half)
}

/// Reads a number that is neither negative nor absurdly large.
fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| (0.0..PixelSize::MAX_PIXELS).contains(number))
}

/// The size that the `size` parameter gives a region.
fn scaled(text: &str, region: Rect) -> Option<PixelSize> {
    let width = region.width();
    let height = region.height();
    let by = |factor: f64| PixelSize::new(Some(width * factor), Some(height * factor));
    let text = text.trim().trim_start_matches('^');
    if let Some(percent) = text.strip_prefix("pct:") {
        return by(number(percent)? / 100.0);
    }
    match text.trim_start_matches('!').split_once(',') {
        Some((w, "")) => by(number(w)? / width),
        Some(("", h)) => by(number(h)? / height),
        Some((w, h)) if text.starts_with('!') => by((number(w)? / width).min(number(h)? / height)),
        Some((w, h)) => PixelSize::new(number(w), number(h)),
        None if matches!(text, "full" | "max") => by(1.0),
        None => None,
    }
}

/// A request for a new image, which is made from a region of the full one.
#[derive(Clone, Copy)]
pub(crate) struct ImageDerivation<'t> {
    pub region: Rect,
    /// The `size` parameter, as it is written.
    pub size: &'t str,
    /// The `rotation` parameter, as it is written. A `!` before the angle mirrors the image.
    pub rotation: &'t str,
}

/// The image that a [`ImageDerivation`] makes.
pub(crate) struct DerivedImage {
    /// From its pixels to those of the full image.
    pub to_full_image: AffineTransform,
    /// The size of the box around it, once it is turned.
    pub size: PixelSize,
}

impl ImageDerivation<'_> {
    fn degrees(self) -> Option<f64> {
        number(self.rotation.trim_start_matches('!'))
    }

    /// The outline of the region, in the pixels of the new image. None if a parameter cannot be read.
    pub(crate) fn outline(self) -> Option<Polygon> {
        let image = whole(scaled(self.size, self.region)?);
        // Mirroring leaves the outline as it is. With y downward, a positive angle turns clockwise, as the API's does.
        let turned = image.to_polygon().rotate_around_center(self.degrees()?);
        let corner = turned.bounding_rect()?.min();
        Some(turned.translate(-corner.x, -corner.y))
    }

    /// The new image. None if a parameter cannot be read.
    pub(crate) fn image(self) -> Option<DerivedImage> {
        let region = self.region;
        let size = scaled(self.size, region)?;
        let mirror = if self.rotation.starts_with('!') { -1.0 } else { 1.0 };
        let (sin, cos) = self.degrees()?.to_radians().sin_cos();
        let width = size.width * cos.abs() + size.height * sin.abs();
        let height = size.width * sin.abs() + size.height * cos.abs();
        let across = mirror * region.width() / size.width;
        let down = region.height() / size.height;
        // Move the centre to the origin, turn back, and then scale back and move to the centre of the region.
        let to_full_image = AffineTransform::translate(-width / 2.0, -height / 2.0)
            .compose(&AffineTransform::new(cos, sin, 0.0, -sin, cos, 0.0))
            .compose(&AffineTransform::new(across, 0.0, region.center().x, 0.0, down, region.center().y));
        Some(DerivedImage { to_full_image, size: PixelSize { width, height } })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn regions_and_sizes_are_those_of_the_image_api_s_examples() {
        let size = PixelSize::new(Some(300.0), Some(200.0));
        for (text, min, max) in [
            ("square", (50., 0.), (250., 200.)),
            ("125,15,200,200", (125., 15.), (300., 200.)),
            ("pct:10,20,50,25", (30., 40.), (180., 90.)),
        ] {
            assert_eq!(region(text, size), Some(Rect::new(min, max)), "{text}");
        }
        for (text, width, height) in [
            ("150,", 150., 100.),
            (",150", 225., 150.),
            ("^pct:120", 360., 240.),
            ("225,100", 225., 100.),
            ("!225,100", 150., 100.),
        ] {
            assert_eq!(
                scaled(text, region("full", size).unwrap()),
                PixelSize::new(Some(width), Some(height)),
                "{text}"
            );
        }
        assert_eq!(region("400,0,10,10", size), None);
    }
}
