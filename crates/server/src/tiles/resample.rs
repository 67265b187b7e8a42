//! Colouring a map's pixels on a tile from one of its images.
//!
//! The image is read at the scale at which a pixel of the tile covers one to two of its own. A pixel is then the mean
//! of up to 16 bilinear samples spread over what it covers, so fine lines and hatching do not alias.

use std::ops::Range;

use geo::{AffineTransform, Coord, Rect};
use placegraph_geometry::shape::bounds_of;

use super::pyramid::Window;
use super::raster::{FixedPoint, Raster, over};
use super::spans::{PixelSpan, Spans, columns_in};

/// How many pixels of the image, across, one bilinear sample can stand for.
const SAMPLE_REACH: f64 = 1.2;

/// The most samples along each side of a pixel of the tile.
const MAX_SAMPLES_ACROSS: f64 = 4.0;

/// One image as it lies on a tile.
pub(super) struct Resampler {
    /// For each patch, from the tile to the pixels of the full image.
    to_image: Vec<AffineTransform>,
    /// For each span, the part that the image covers.
    columns: Vec<Range<usize>>,
}

/// What a tile needs of an image.
pub(super) struct NeededPixels {
    /// The part of the image that is on the tile, in the pixels of the full image.
    pub area: Rect,
    /// How many pixels of the full image, across, make one pixel of the tile: the geometric mean over the tile's
    /// pixels.
    pub reduction: f64,
}

/// The centre of a pixel.
fn centre(column: usize, row: usize) -> Coord {
    Coord { x: column as f64 + 0.5, y: row as f64 + 0.5 }
}

/// Where a pixel of the tile is sampled, as offsets from its centre in the pixels of the window.
fn sample_offsets(to_window: &AffineTransform) -> Vec<FixedPoint> {
    let mut offsets = Vec::new();
    for down in spaced_along(Coord { x: to_window.b(), y: to_window.e() }) {
        for across in spaced_along(Coord { x: to_window.a(), y: to_window.d() }) {
            offsets.push(FixedPoint::from_pixels(across + down));
        }
    }
    offsets
}

/// One, two or four offsets, evenly spaced along a pixel's `side`, from the middle of that side.
fn spaced_along(side: Coord) -> impl Iterator<Item = Coord> {
    let count = ((side.x.hypot(side.y) / SAMPLE_REACH).ceil().min(MAX_SAMPLES_ACROSS) as u32).next_power_of_two();
    (0..count).map(move |index| side * ((f64::from(index) + 0.5) / f64::from(count) - 0.5))
}

/// The natural logarithm of the factor by which a transformation stretches lengths, which is the root of its
/// determinant.
fn log_of_stretch(transform: &AffineTransform) -> f64 {
    (transform.a() * transform.e() - transform.b() * transform.d()).abs().ln() / 2.0
}

impl Resampler {
    /// `from_sheet` leads from the sheet to the pixels of the image, and `shown` is the part of the image on the sheet.
    pub(super) fn new(spans: &Spans, from_sheet: &AffineTransform, shown: Rect) -> Self {
        let to_image: Vec<_> = spans.to_sheet.iter().map(|to_sheet| to_sheet.compose(from_sheet)).collect();
        let covered = |span: &PixelSpan| columns_in(shown, &to_image[span.patch], span.row, &span.columns);
        Self { columns: spans.spans.iter().map(covered).collect(), to_image }
    }

    /// None if the image covers no pixel of the tile.
    pub(super) fn need(&self, spans: &Spans) -> Option<NeededPixels> {
        let covered = spans.spans.iter().zip(&self.columns).filter(|(_, columns)| !columns.is_empty());
        let ends = covered.clone().flat_map(|(span, columns)| {
            [columns.start, columns.end - 1].map(|column| self.to_image[span.patch].apply(centre(column, span.row)))
        });
        let area = bounds_of(ends)?;

        let logarithms: Vec<_> = self.to_image.iter().map(log_of_stretch).collect();
        let mut sum = 0.0;
        let mut pixel_count = 0.0;
        for (span, columns) in covered {
            sum += logarithms[span.patch] * columns.len() as f64;
            pixel_count += columns.len() as f64;
        }
        let reduction = f64::exp(sum / pixel_count);
        reduction.is_normal().then_some(NeededPixels { area, reduction })
    }

    /// Draws `raster`, which holds the pixels of `window`, over `pixels`, which are those of the spans one after
    /// another.
    pub(super) fn draw(&self, spans: &Spans, window: &Window, raster: &Raster, mut pixels: &mut [u32]) {
        let (left, top) = (window.columns.start as f64, window.rows.start as f64);
        let from_image = AffineTransform::new(window.scale.x, 0.0, -left, 0.0, window.scale.y, -top);
        let to_window = self.to_image.iter().map(|to_image| to_image.compose(&from_image));
        let patches: Vec<_> = to_window.map(|to_window| (to_window, sample_offsets(&to_window))).collect();
        for (span, columns) in spans.spans.iter().zip(&self.columns) {
            let (own, rest) = pixels.split_at_mut(span.columns.len());
            pixels = rest;
            let (to_window, offsets) = &patches[span.patch];
            let mut position = FixedPoint::from_pixels(to_window.apply(centre(columns.start, span.row)));
            let step = FixedPoint::from_pixels(Coord { x: to_window.a(), y: to_window.d() });
            for pixel in &mut own[columns.start - span.columns.start..][..columns.len()] {
                *pixel = over(raster.sample(position, offsets), *pixel);
                position = position.plus(step);
            }
        }
    }
}
