//! Colouring a map's pixels on a tile from one of its images.
//!
//! The image is read at the scale at which a pixel of the tile covers one to two of its own. A pixel is then the mean
//! of up to 16 bilinear samples spread over what it covers, so fine lines and hatching do not alias.

use std::ops::Range;

use geo::{AffineTransform, Coord, Rect};
use placegraph_geometry::shape::bounds_of;

use super::pyramid::Window;
use super::raster::{Fixed, Raster, fixed, over};
use super::spans::{Span, Spans, columns_in};

/// How many pixels of the image, across, one bilinear sample can stand for.
const SAMPLE_REACH: f64 = 1.2;

/// One image as it lies on a tile.
pub(super) struct Resampler {
    /// For each patch, from the tile to the pixels of the full image.
    to_image: Vec<AffineTransform>,
    /// For each span, the part that the image covers.
    columns: Vec<Range<usize>>,
}

fn centre(column: usize, row: usize) -> Coord {
    Coord { x: column as f64 + 0.5, y: row as f64 + 0.5 }
}

/// From the centre of a pixel of the tile, in pixels of the window.
fn sample_offsets(to_window: &AffineTransform) -> Vec<Fixed> {
    let along = |x: f64, y: f64| {
        let count = ((x.hypot(y) / SAMPLE_REACH).ceil().min(4.0) as u32).next_power_of_two();
        (0..count).map(move |at| Coord { x, y } * ((f64::from(at) + 0.5) / f64::from(count) - 0.5))
    };
    let downward = along(to_window.b(), to_window.e());
    downward.flat_map(|down| along(to_window.a(), to_window.d()).map(move |across| fixed(across + down))).collect()
}

impl Resampler {
    pub(super) fn new(spans: &Spans, (from_sheet, shown): (AffineTransform, Rect)) -> Self {
        let to_image: Vec<_> = spans.to_sheet.iter().map(|to_sheet| to_sheet.compose(&from_sheet)).collect();
        let covered = |span: &Span| columns_in(shown, &to_image[span.patch], span.row, &span.columns);
        Self { columns: spans.spans.iter().map(covered).collect(), to_image }
    }

    /// The part of the image that is on the tile, and how many of its pixels make one there, as a geometric mean.
    pub(crate) fn need(&self, spans: &Spans) -> Option<(Rect, f64)> {
        let covered = || spans.spans.iter().zip(&self.columns).filter(|(_, columns)| !columns.is_empty());
        let ends = covered().flat_map(|(span, columns)| {
            [columns.start, columns.end - 1].map(|column| self.to_image[span.patch].apply(centre(column, span.row)))
        });
        let logarithms: Vec<_> =
            self.to_image.iter().map(|it| (it.a() * it.e() - it.b() * it.d()).abs().ln() / 2.0).collect();
        let (sum, count) = covered().fold((0.0, 0.0), |(sum, count), (span, columns)| {
            (sum + logarithms[span.patch] * columns.len() as f64, count + columns.len() as f64)
        });
        bounds_of(ends).zip(Some(f64::exp(sum / count)).filter(|reduction| reduction.is_normal()))
    }

    /// Draws over `pixels`, which are those of the spans, one after another.
    pub(super) fn draw(&self, spans: &Spans, window: &Window, raster: &Raster, mut pixels: &mut [u32]) {
        let (left, top) = (window.columns.start as f64, window.rows.start as f64);
        let from_image = AffineTransform::new(window.scale.x, 0.0, -left, 0.0, window.scale.y, -top);
        let to_window = self.to_image.iter().map(|to_image| to_image.compose(&from_image));
        let patches: Vec<_> = to_window.map(|to_window| (to_window, sample_offsets(&to_window))).collect();
        for (span, columns) in spans.spans.iter().zip(&self.columns) {
            let (own, rest) = pixels.split_at_mut(span.columns.len());
            pixels = rest;
            let (to_window, offsets) = &patches[span.patch];
            let mut at = fixed(to_window.apply(centre(columns.start, span.row)));
            let step = fixed(Coord { x: to_window.a(), y: to_window.d() });
            for pixel in &mut own[columns.start - span.columns.start..][..columns.len()] {
                *pixel = over(raster.sample(at, offsets), *pixel);
                at = (at.0 + step.0, at.1 + step.1);
            }
        }
    }
}
