//! Fitting a function from one plane to another, through pairs of points.
//!
//! Both sets of points are first centred and scaled to a spread of 1. Without that, the cube of a pixel coordinate and
//! a constant differ by twelve orders of magnitude, and the fit loses as many digits.

use std::fmt;

use geo::Coord;
use nalgebra::{DMatrix, DVector};

/// A design whose singular values differ by more than this does not determine its coefficients.
const MAX_CONDITION: f64 = 1e6;

/// Stores keep these names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Method {
    /// Shift and one scale, with north up.
    Straight,
    /// Shift, rotation and one scale.
    Helmert,
    /// Of order 1, 2 or 3.
    Polynomial(usize),
    Projective,
    ThinPlateSpline,
    /// A spline whose terms grow as the distance from each point, which Allmaps calls `linear`.
    LinearSpline,
}

impl Method {
    pub const AFFINE: Self = Self::Polynomial(1);

    pub fn least_points(self) -> usize {
        match self {
            Self::Straight | Self::Helmert => 2,
            Self::Polynomial(order) => (order + 1) * (order + 2) / 2,
            Self::Projective => 4,
            Self::ThinPlateSpline | Self::LinearSpline => 3,
        }
    }

    /// Whether it passes through every point.
    pub fn is_spline(self) -> bool {
        matches!(self, Self::ThinPlateSpline | Self::LinearSpline)
    }

    /// What to try when this one cannot be fitted.
    pub(super) fn simpler(self) -> Option<Self> {
        match self {
            Self::Straight | Self::Helmert | Self::AFFINE => None,
            Self::Polynomial(order) => Some(Self::Polynomial(order - 1)),
            Self::Projective | Self::ThinPlateSpline | Self::LinearSpline => Some(Self::AFFINE),
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Straight => formatter.write_str("a shift and a scale"),
            Self::Helmert => formatter.write_str("a Helmert transformation"),
            Self::Polynomial(order) => write!(formatter, "a polynomial of order {order}"),
            Self::Projective => formatter.write_str("a projective transformation"),
            Self::ThinPlateSpline => formatter.write_str("a thin plate spline"),
            Self::LinearSpline => formatter.write_str("a linear spline"),
        }
    }
}

pub(super) fn length(vector: Coord) -> f64 {
    (vector.x * vector.x + vector.y * vector.y).sqrt()
}

/// The centre of some points, and their root mean square distance from it.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub centre: Coord,
    pub spread: f64,
}

impl Frame {
    pub(super) fn of(points: &[Coord]) -> Option<Self> {
        let count = points.len() as f64;
        let centre = points.iter().fold(Coord::zero(), |sum, &point| sum + point) / count;
        let spread = (points.iter().map(|&point| length(point - centre).powi(2)).sum::<f64>() / count).sqrt();
        (spread.is_finite() && spread > 1e-9 * length(centre)).then_some(Self { centre, spread })
    }

    fn enter(self, point: Coord) -> Coord {
        (point - self.centre) / self.spread
    }
}

/// How wide a cloud of points is for its length: 0 if they are in a line, and 1 if they favour no direction.
pub(super) fn breadth(points: &[Coord]) -> f64 {
    let Some(frame) = Frame::of(points) else { return 0.0 };
    let moments = |(xx, xy, yy), Coord { x, y }: Coord| (xx + x * x, xy + x * y, yy + y * y);
    let (xx, xy, yy): (f64, f64, f64) = points.iter().map(|&point| frame.enter(point)).fold((0.0, 0.0, 0.0), moments);
    let half_gap = ((xx - yy) / 2.0).hypot(xy);
    ((xx.midpoint(yy) - half_gap).max(0.0) / (xx.midpoint(yy) + half_gap)).sqrt()
}

/// In rising order, so that each polynomial takes the first few.
fn monomials(Coord { x, y }: Coord) -> [f64; 10] {
    [1.0, x, y, x * x, x * y, y * y, x * x * x, x * x * y, x * y * y, y * y * y]
}

/// The term of a spline: r, or r² ln r, which bends a thin plate least.
fn radial(method: Method, offset: Coord) -> f64 {
    let squared = offset.x * offset.x + offset.y * offset.y;
    match method {
        Method::LinearSpline => squared.sqrt(),
        _ if squared > 0.0 => 0.5 * squared * squared.ln(),
        _ => 0.0,
    }
}

fn least_squares(design: DMatrix<f64>, observed: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    solve_by_qr(&design, observed).or_else(|| solve_by_svd(design, observed))
}

/// Several times quicker, but it only bounds the condition from above, so doubtful designs are left to the other.
fn solve_by_qr(design: &DMatrix<f64>, observed: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    let (qr, terms, mut turned) = (design.clone().qr(), design.ncols(), observed.clone());
    qr.q_tr_mul(&mut turned);
    let upper = Some(qr.unpack_r()).filter(DMatrix::is_square)?;
    let inverse = upper.solve_upper_triangular(&DMatrix::identity(terms, terms))?;
    (upper.norm() * inverse.norm() < MAX_CONDITION).then(|| upper.solve_upper_triangular(&turned.rows(0, terms)))?
}

fn solve_by_svd(design: DMatrix<f64>, observed: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    let svd = design.try_svd_unordered(true, true, f64::EPSILON, 1000)?;
    let values: &DVector<f64> = &svd.singular_values;
    (values.min() * MAX_CONDITION > values.max()).then(|| svd.solve(observed, 0.0).ok())?
}

fn rows(solution: &DMatrix<f64>) -> Vec<Coord> {
    solution.row_iter().map(|row| Coord { x: row[0], y: row[1] }).collect()
}

/// (polynomial + radial terms) / (1 + perspective · point) covers every method.
pub(super) struct Transformation {
    method: Method,
    from: Frame,
    to: Frame,
    polynomial: Vec<Coord>,
    /// Each knot of a spline, with its weight.
    knots: Vec<(Coord, Coord)>,
    perspective: Coord,
}

impl Transformation {
    /// None if the points do not determine it. A spline needs distinct points in `from`.
    pub(super) fn fit(method: Method, from: &[Coord], to: &[Coord]) -> Option<Self> {
        let frames = Frame::of(from).zip(Frame::of(to)).filter(|_| from.len() >= method.least_points())?;
        let from: Vec<Coord> = from.iter().map(|&point| frames.0.enter(point)).collect();
        let to: Vec<Coord> = to.iter().map(|&point| frames.1.enter(point)).collect();
        let count = from.len();
        let observed = |rows| DMatrix::from_fn(rows, 2, |row, axis| to.get(row).map_or(0.0, |to| [to.x, to.y][axis]));
        let mut fitted = Self {
            method,
            from: frames.0,
            to: frames.1,
            polynomial: Vec::new(),
            knots: Vec::new(),
            perspective: Coord::zero(),
        };
        match method {
            Method::Straight | Method::Helmert => {
                let products =
                    from.iter().zip(&to).map(|(a, b)| Coord { x: a.x * b.x + a.y * b.y, y: a.x * b.y - a.y * b.x });
                let turn = products.fold(Coord::zero(), |sum, product| sum + product) / count as f64;
                let turn = if method == Method::Straight { Coord { x: length(turn), y: 0.0 } } else { turn };
                fitted.polynomial = vec![Coord::zero(), turn, Coord { x: -turn.y, y: turn.x }];
            }
            Method::Polynomial(_) => {
                let design = DMatrix::from_fn(count, method.least_points(), |row, term| monomials(from[row])[term]);
                fitted.polynomial = rows(&least_squares(design, &observed(count))?);
            }
            Method::Projective => {
                let ordinate = |row: usize| [to[row / 2].x, to[row / 2].y][row % 2];
                let design = DMatrix::from_fn(2 * count, 8, |row, term| match term {
                    6 | 7 => -ordinate(row) * monomials(from[row / 2])[term - 5],
                    _ if term % 2 == row % 2 => monomials(from[row / 2])[term / 2],
                    _ => 0.0,
                });
                let solution = least_squares(design, &DMatrix::from_fn(2 * count, 1, |row, _| ordinate(row)))?;
                fitted.polynomial =
                    solution.as_slice().chunks(2).map(|pair| Coord { x: pair[0], y: pair[1] }).collect();
                fitted.perspective = fitted.polynomial.pop()?;
            }
            Method::ThinPlateSpline | Method::LinearSpline => {
                let system =
                    DMatrix::from_fn(count + 3, count + 3, |row, column| match (from.get(row), from.get(column)) {
                        (Some(&a), Some(&b)) => radial(method, a - b),
                        (Some(&point), None) | (None, Some(&point)) => monomials(point)[row.max(column) - count],
                        (None, None) => 0.0,
                    });
                let mut weights = rows(&system.lu().solve(&observed(count + 3))?);
                fitted.polynomial = weights.split_off(count);
                fitted.knots = from.into_iter().zip(weights).collect();
            }
        }
        Some(fitted)
    }

    /// NaN beyond the horizon of a perspective.
    pub(super) fn apply(&self, point: Coord) -> Coord {
        let point = self.from.enter(point);
        let terms = self.polynomial.iter().zip(monomials(point)).map(|(&weight, term)| weight * term);
        let bends = self.knots.iter().map(|&(knot, weight)| weight * radial(self.method, point - knot));
        let depth = 1.0 + self.perspective.x * point.x + self.perspective.y * point.y;
        let sum = terms.chain(bends).fold(Coord::zero(), |sum, term| sum + term);
        self.to.centre + sum * (self.to.spread / if depth > 0.0 { depth } else { f64::NAN })
    }

    /// The root mean square of what it misses by, as a share of the spread of `to`.
    pub(super) fn misfit(&self, from: &[Coord], to: &[Coord]) -> f64 {
        let squares = from.iter().zip(to).map(|(&from, &to)| length(self.apply(from) - to).powi(2));
        (squares.sum::<f64>() / from.len() as f64).sqrt() / self.to.spread
    }

    /// The angle by which it turns the x axis.
    pub(super) fn rotation(&self) -> f64 {
        self.polynomial[1].y.atan2(self.polynomial[1].x)
    }

    /// Near 1 where shapes are kept, near 0 where they are flattened, and negative where they are mirrored.
    pub(crate) fn conformality(&self) -> f64 {
        let (x, y) = (self.polynomial[1], self.polynomial[2]);
        2.0 * (x.x * y.y - x.y * y.x) / (length(x).powi(2) + length(y).powi(2))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    /// A formula of the method's own kind, from pixels to metres.
    fn known(method: Method, k: &[f64], pixel: Coord) -> Coord {
        let (x, y) = (pixel.x / 8000.0, pixel.y / 8000.0);
        let (mut u, mut v) = ((1.0 + k[0]) * x + k[1] * y, k[2] * x + (1.0 + k[3]) * y);
        match method {
            Method::Helmert => (u, v) = ((1.0 + k[0]) * x - k[1] * y, k[1] * x + (1.0 + k[0]) * y),
            Method::Polynomial(2) => (u, v) = (u + k[4] * x * y + k[5] * y * y, v + k[6] * x * x),
            Method::Polynomial(3) => {
                (u, v) = (u + k[4] * x * x * y + k[5] * y.powi(3), v + k[6] * x.powi(3) + k[7] * x * y * y)
            }
            Method::Projective => (u, v) = (u / (1.0 + k[4] * x + k[5] * y), v / (1.0 + k[4] * x + k[5] * y)),
            _ => {}
        }
        Coord { x: 1.5e7 + 3000.0 * u, y: -4e6 + 3000.0 * v }
    }

    fn pixels() -> impl Strategy<Value = Vec<Coord>> {
        let on_grid =
            |(at, (x, y)): (usize, (f64, f64))| Coord { x: (at % 4 * 2000) as f64 + x, y: (at / 4 * 2000) as f64 + y };
        proptest::collection::vec((0.0..1500.0, 0.0..1500.0), 16)
            .prop_map(move |offsets| offsets.into_iter().enumerate().map(on_grid).collect())
    }

    proptest! {
        #![proptest_config(Config { cases: 24, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Config::default() })]

        #[test]
        fn a_known_transformation_is_recovered_to_a_millimetre(from in pixels(), k in proptest::collection::vec(-0.3..0.3, 8)) {
            use Method::*;
            for method in [Helmert, Polynomial(1), Polynomial(2), Polynomial(3), Projective, ThinPlateSpline] {
                let to: Vec<Coord> = from.iter().map(|&pixel| known(method, &k, pixel)).collect();
                let elsewhere = Coord { x: 8000.0, y: 123.0 };
                let miss = Transformation::fit(method, &from, &to).unwrap().apply(elsewhere) - known(method, &k, elsewhere);
                prop_assert!(length(miss) < 1e-3, "{method}: {miss:?}");
            }
        }

        #[test]
        fn a_spline_passes_through_every_point(from in pixels(), to in pixels()) {
            let spline = Transformation::fit(Method::ThinPlateSpline, &from, &to).unwrap();
            prop_assert!(from.iter().zip(&to).all(|(&from, &to)| length(spline.apply(from) - to) < 1e-6));
        }
    }
}
