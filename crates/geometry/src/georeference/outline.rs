//! Carrying a mask through a transformation. Its straight edges come out curved, so they are subdivided.
//!
//! An edge is sampled at a few points. If the samples all come out near the straight line between the edge's ends, that
//! line is kept. If not, each half is treated in the same way. So a town plan keeps its four corners, and a map of a
//! continent in a conic projection gains as many vertices as its curved sides need.

use geo::{BoundingRect, Coord, Distance, Euclidean, Line, LineString, Polygon};

use super::plane::Plane;
use super::transformation::{FittedTransformation, length};

/// How far the outline may stray from the true curve, as a share of the outline's diagonal. Errors are sampled, not
/// bounded, so this is well under the 0.1% that is promised.
const TOLERANCE: f64 = 4e-4;

/// How often an edge of the mask may be halved.
const MAX_DEPTH: u32 = 14;

/// Past this many positions nothing more is subdivided, which bounds the work on a wild transformation.
const MAX_POSITIONS: usize = 20_000;

/// The least and the most parts into which an edge is divided, to sample whether it comes out straight.
const MIN_SAMPLES: f64 = 4.0;
const MAX_SAMPLES: f64 = 32.0;

/// How many steps of bisection find the edge of the world. They narrow it to a billionth of the distance.
const BISECTIONS: u32 = 30;

/// The way from the image, with y upward, to degrees.
pub(super) struct Warp<'w> {
    pub transformation: &'w FittedTransformation,
    pub plane: Plane<'w>,
    /// A point of the plane that is on Earth.
    pub anchor: Coord,
    /// In pixels: about how far apart the samples of an edge may be, so that no bend lies unseen between them.
    pub longest_step: f64,
    /// In degrees: how far an outline may stray from the true curve, however large it is.
    pub max_error: f64,
}

impl Warp<'_> {
    /// The position of a pixel in degrees, or `None` if the transformation gives it none.
    ///
    /// What lies off the edge of the world, as the corners of a world map do, is drawn in to that edge.
    pub(super) fn position(&self, pixel: Coord) -> Option<Coord> {
        let point = self.transformation.apply(pixel);
        if !length(point).is_finite() {
            return None;
        }
        self.plane.unproject(point).or_else(|| self.edge_of_world_towards(point))
    }

    /// The last position on Earth on the way from the anchor to a point of the plane that is off the Earth.
    fn edge_of_world_towards(&self, point: Coord) -> Option<Coord> {
        let mut inside = self.anchor;
        let mut outside = point;
        for _ in 0..BISECTIONS {
            let middle = (inside + outside) / 2.0;
            if self.plane.unproject(middle).is_some() {
                inside = middle;
            } else {
                outside = middle;
            }
        }
        self.plane.unproject(inside)
    }

    /// The same position with the longitude that is nearest to that of `last`, so that an outline makes no jump.
    fn after(&self, last: Coord, position: Coord) -> Coord {
        let turns = if self.plane.is_cylindrical() { 0.0 } else { ((last.x - position.x) / 360.0).round() };
        Coord { x: position.x + 360.0 * turns, ..position }
    }

    /// One polygon of the mask in degrees. It may be invalid, and its longitudes may run on past ±180°.
    pub(super) fn polygon(&self, mask: &Polygon) -> Option<Polygon> {
        let holes = mask.interiors().iter().map(|hole| self.ring(hole)).collect::<Option<_>>()?;
        Some(Polygon::new(self.ring(mask.exterior())?, holes))
    }

    fn ring(&self, pixels: &LineString) -> Option<LineString> {
        let LineString(mut ring) = self.line(pixels)?;
        let (first, last) = (ring[0], ring[ring.len() - 1]);
        if (last.x - first.x).abs() > 180.0 {
            // The ring went once around a pole, and is closed over that pole.
            let pole = 90.0_f64.copysign(self.plane.unproject(self.anchor)?.y);
            ring.extend([Coord { y: pole, ..last }, Coord { y: pole, ..first }]);
        }
        Some(LineString(ring))
    }

    /// A line in degrees. Its longitudes may run on past ±180°.
    pub(super) fn line(&self, pixels: &LineString) -> Option<LineString> {
        let mut corners: Vec<Coord> = Vec::with_capacity(pixels.0.len());
        for &pixel in pixels {
            let position = self.position(pixel)?;
            corners.push(corners.last().map_or(position, |&last| self.after(last, position)));
        }
        let corners = LineString(corners);
        let bounds = corners.bounding_rect()?;
        let tolerance = (TOLERANCE * length(bounds.max() - bounds.min())).min(self.max_error);
        let mut ring = vec![corners[0]];
        for (edge, &end) in pixels.lines().zip(&corners.0[1..]) {
            self.edge(edge, end, tolerance, 0, &mut ring)?;
        }
        // Eight places are a millimetre: enough for any map. A place is named after its outline, and rounding keeps the
        // last digits of the arithmetic from renaming it.
        let round = |degrees: f64| (degrees * 1e8).round() / 1e8 + 0.0;
        Some(ring.into_iter().map(|Coord { x, y }| Coord { x: round(x), y: round(y) }).collect())
    }

    /// Appends the outline of one edge of the mask to `ring`, which has reached the edge's start. `end` is the position
    /// of the edge's end, and `depth` is how often the edge has been halved.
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
        // The middle alone would miss a curve in the shape of an S.
        let mut is_straight = is_near(halfway);
        let samples = (length(edge.delta()) / self.longest_step).clamp(MIN_SAMPLES, MAX_SAMPLES) as u32;
        for sample in (1..samples).filter(|sample| 2 * sample != samples) {
            let pixel = edge.start + edge.delta() * (f64::from(sample) / f64::from(samples));
            is_straight = is_straight && is_near(self.position(pixel)?);
        }
        if is_straight {
            ring.push(chord.end);
            return Some(());
        }
        self.edge(Line::new(edge.start, middle), halfway, tolerance, depth + 1, ring)?;
        self.edge(Line::new(middle, edge.end), end, tolerance, depth + 1, ring)
    }
}
