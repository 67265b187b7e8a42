//! Carrying a mask through a transformation. Its straight edges come out curved, so they are subdivided.

use geo::{BoundingRect, Coord, Distance, Euclidean, Line, LineString, Polygon};

use super::plane::Plane;
use super::transformation::{Transformation, length};

/// How far the outline may stray from the true curve, as a share of its diagonal. Errors are sampled, not bounded, so
/// this is well under the 0.1% that is promised.
const TOLERANCE: f64 = 4e-4;

const MAX_DEPTH: u32 = 14;

/// Past this many positions nothing more is subdivided, which bounds the work on a wild transformation.
const MAX_POSITIONS: usize = 20_000;

/// From the image, with y upward, to degrees.
pub(super) struct Warp<'w> {
    pub transformation: &'w Transformation,
    pub plane: Plane<'w>,
    /// A point of the plane that is on Earth.
    pub anchor: Coord,
    /// No edge longer than this, in pixels, is taken to be straight unseen.
    pub longest_step: f64,
}

impl Warp<'_> {
    /// What lies off the edge of the world, as the corners of a world map do, is drawn in to that edge.
    pub(super) fn position(&self, pixel: Coord) -> Option<Coord> {
        let point = self.transformation.apply(pixel);
        if !length(point).is_finite() {
            return None;
        }
        self.plane.unproject(point).or_else(|| {
            let (mut inside, mut outside) = (self.anchor, point);
            for _ in 0..30 {
                let middle = (inside + outside) / 2.0;
                *(if self.plane.unproject(middle).is_some() { &mut inside } else { &mut outside }) = middle;
            }
            self.plane.unproject(inside)
        })
    }

    /// With the longitude that is nearest to `last`.
    fn after(&self, last: Coord, position: Coord) -> Coord {
        let turns = if self.plane.is_cylindrical() { 0.0 } else { ((last.x - position.x) / 360.0).round() };
        Coord { x: position.x + 360.0 * turns, ..position }
    }

    /// The polygon may be invalid, and its longitudes run on past ±180°.
    pub(super) fn polygon(&self, mask: &Polygon) -> Option<Polygon> {
        let holes = mask.interiors().iter().map(|hole| self.ring(hole)).collect::<Option<_>>()?;
        Some(Polygon::new(self.ring(mask.exterior())?, holes))
    }

    fn ring(&self, pixels: &LineString) -> Option<LineString> {
        let mut corners: Vec<Coord> = Vec::with_capacity(pixels.0.len());
        for &pixel in pixels {
            let position = self.position(pixel)?;
            corners.push(corners.last().map_or(position, |&last| self.after(last, position)));
        }
        let corners = LineString(corners);
        let bounds = corners.bounding_rect()?;
        let tolerance = TOLERANCE * length(bounds.max() - bounds.min());
        let mut ring = vec![corners[0]];
        for (edge, &end) in pixels.lines().zip(&corners.0[1..]) {
            self.edge(edge, end, tolerance, 0, &mut ring)?;
        }
        let (first, last) = (ring[0], ring[ring.len() - 1]);
        if (last.x - first.x).abs() > 180.0 {
            // It went once around a pole, and is closed over it.
            let pole = 90.0_f64.copysign(self.plane.unproject(self.anchor)?.y);
            ring.extend([Coord { y: pole, ..last }, Coord { y: pole, ..first }]);
        }
        // A millimetre: enough for any map, and the last digits of the arithmetic do not rename the place.
        let round = |degrees: f64| (degrees * 1e8).round() / 1e8 + 0.0;
        Some(ring.into_iter().map(|Coord { x, y }| Coord { x: round(x), y: round(y) }).collect())
    }

    /// Appends the positions after the edge's start, which is the last of `ring`.
    fn edge(&self, edge: Line, end: Coord, tolerance: f64, depth: u32, ring: &mut Vec<Coord>) -> Option<()> {
        let start = *ring.last()?;
        let chord = Line::new(start, self.after(start, end));
        if depth == MAX_DEPTH || ring.len() >= MAX_POSITIONS {
            ring.push(chord.end);
            return Some(());
        }
        let is_near = |position| Euclidean.distance(self.after(start, position), &chord) <= tolerance;
        let middle = (edge.start + edge.end) / 2.0;
        let halfway = self.position(middle)?;
        // The middle alone would miss an S.
        let (mut is_true, samples) =
            (is_near(halfway), (length(edge.delta()) / self.longest_step).clamp(4.0, 32.0) as u32);
        for sample in (1..samples).filter(|sample| 2 * sample != samples) {
            let pixel = edge.start + edge.delta() * (f64::from(sample) / f64::from(samples));
            is_true = is_true && is_near(self.position(pixel)?);
        }
        if is_true {
            ring.push(chord.end);
            return Some(());
        }
        self.edge(Line::new(edge.start, middle), halfway, tolerance, depth + 1, ring)?;
        self.edge(Line::new(middle, edge.end), end, tolerance, depth + 1, ring)
    }
}
