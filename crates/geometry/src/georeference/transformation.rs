//! Fitting a function from one plane to another, through pairs of points.
//!
//! For example, an affine transformation is x' = a + bx + cy and y' = d + ex + fy. Three pairs of points determine the
//! six coefficients. With more pairs, the coefficients are those that miss by the least sum of squares. A spline adds
//! one term for each pair, and so misses none.
//!
//! Both sets of points are first centred and scaled to a spread of 1. Without that, the cube of a pixel coordinate and
//! a constant differ by twelve orders of magnitude, and the fit loses as many digits.

use std::fmt;

use geo::Coord;
use nalgebra::{DMatrix, DVector};

/// The *design* of a fit is a matrix with a row for each observation and a column for each coefficient. If its greatest
/// and least singular values differ by more than this factor, it does not determine the coefficients.
const MAX_CONDITION: f64 = 1e6;
/// How many steps the singular value decomposition may take before it gives up.
const MAX_SVD_STEPS: usize = 1000;

/// A kind of transformation. Stores keep the names of these variants, so they must not change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Method {
    /// Shift and one scale, with north up.
    Straight,
    /// Shift, rotation and one scale.
    Helmert,
    /// A polynomial of order 1, 2 or 3.
    Polynomial(usize),
    /// A perspective, as in a photograph of a flat map. Straight lines stay straight.
    Projective,
    /// The surface through every point that bends least.
    ThinPlateSpline,
    /// A spline whose terms grow as the distance from each point, which Allmaps calls `linear`.
    LinearSpline,
}

impl Method {
    /// Shift, rotation, shear and two scales: the polynomial of order 1.
    pub const AFFINE: Self = Self::Polynomial(1);

    /// How many control points it takes to determine a transformation of this kind.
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

/// The length of a vector.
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
    /// `None` if the points all but coincide, so that their spread is lost in rounding.
    pub(super) fn of(points: &[Coord]) -> Option<Self> {
        let count = points.len() as f64;
        let centre = points.iter().fold(Coord::zero(), |sum, &point| sum + point) / count;
        let spread = (points.iter().map(|&point| length(point - centre).powi(2)).sum::<f64>() / count).sqrt();
        (spread.is_finite() && spread > 1e-9 * length(centre)).then_some(Self { centre, spread })
    }

    /// A point in this frame, in which the centre is the origin and the spread is 1.
    fn enter(self, point: Coord) -> Coord {
        (point - self.centre) / self.spread
    }
}

/// How wide a cloud of points is for its length: 0 if they are in a line, and 1 if they favour no direction.
pub(super) fn breadth(points: &[Coord]) -> f64 {
    let Some(frame) = Frame::of(points) else { return 0.0 };
    // The eigenvalues of the points' second moments are their squared extents along and across the cloud.
    let moments = |(xx, xy, yy), Coord { x, y }: Coord| (xx + x * x, xy + x * y, yy + y * y);
    let (xx, xy, yy): (f64, f64, f64) = points.iter().map(|&point| frame.enter(point)).fold((0.0, 0.0, 0.0), moments);
    let half_gap = ((xx - yy) / 2.0).hypot(xy);
    ((xx.midpoint(yy) - half_gap).max(0.0) / (xx.midpoint(yy) + half_gap)).sqrt()
}

/// The terms of a polynomial of order 3, in rising order, so that a polynomial of a lower order takes the first few.
fn monomials(Coord { x, y }: Coord) -> [f64; 10] {
    [1.0, x, y, x * x, x * y, y * y, x * x * x, x * x * y, x * y * y, y * y * y]
}

/// The term of a spline at this offset from its knot: the distance r, or r² ln r, which bends a thin plate least.
fn radial(method: Method, offset: Coord) -> f64 {
    let squared = offset.x * offset.x + offset.y * offset.y;
    match method {
        Method::LinearSpline => squared.sqrt(),
        _ if squared > 0.0 => 0.5 * squared * squared.ln(),
        _ => 0.0,
    }
}

/// The coefficients that bring `design` nearest to `observed`, or `None` if the design does not determine them.
fn least_squares(design: DMatrix<f64>, observed: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    solve_by_qr(&design, observed).or_else(|| solve_by_svd(design, observed))
}

/// Solves by QR decomposition, which is several times quicker than [`solve_by_svd`]. It only bounds the condition of
/// the design from above, so it gives `None` for a doubtful design, and leaves the verdict to [`solve_by_svd`].
fn solve_by_qr(design: &DMatrix<f64>, observed: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    let qr = design.clone().qr();
    let terms = design.ncols();
    let mut turned = observed.clone();
    qr.q_tr_mul(&mut turned);
    let upper = Some(qr.unpack_r()).filter(DMatrix::is_square)?;
    let inverse = upper.solve_upper_triangular(&DMatrix::identity(terms, terms))?;
    if upper.norm() * inverse.norm() < MAX_CONDITION {
        upper.solve_upper_triangular(&turned.rows(0, terms))
    } else {
        None
    }
}

/// Solves by singular value decomposition, which gives the exact condition of the design.
fn solve_by_svd(design: DMatrix<f64>, observed: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    let svd = design.try_svd_unordered(true, true, f64::EPSILON, MAX_SVD_STEPS)?;
    let values: &DVector<f64> = &svd.singular_values;
    if values.min() * MAX_CONDITION > values.max() { svd.solve(observed, 0.0).ok() } else { None }
}

/// Points as a matrix of two columns, x and y. Any rows beyond the points are zero.
fn as_matrix(points: &[Coord], rows: usize) -> DMatrix<f64> {
    DMatrix::from_fn(rows, 2, |row, axis| points.get(row).map_or(0.0, |point| [point.x, point.y][axis]))
}

/// The rows of a matrix of two columns, as points.
fn as_points(solution: &DMatrix<f64>) -> Vec<Coord> {
    solution.row_iter().map(|row| Coord { x: row[0], y: row[1] }).collect()
}

/// One term of a spline.
struct Knot {
    /// The control point on which the term is centred.
    position: Coord,
    /// What the term is multiplied by, for x and for y.
    weight: Coord,
}

/// The coefficients of (polynomial + radial terms) / (1 + perspective · point), a formula that covers every method.
///
/// They lead from one [`Frame`] to another, so all the points that they are fitted to are centred and scaled.
#[derive(Default)]
struct Coefficients {
    /// What each of the [`monomials`] is multiplied by, for x and for y.
    polynomial: Vec<Coord>,
    /// Empty unless it is a spline.
    knots: Vec<Knot>,
    /// Zero unless it is projective.
    perspective: Coord,
}

impl Coefficients {
    /// A scale, and a rotation unless the method is [`Method::Straight`]. Both sets of points are centred, so there is
    /// no shift.
    fn similarity(method: Method, from: &[Coord], to: &[Coord]) -> Self {
        // With points as complex numbers, the best factor is the mean of each `to` times the conjugate of its `from`.
        let products = from.iter().zip(to).map(|(a, b)| Coord { x: a.x * b.x + a.y * b.y, y: a.x * b.y - a.y * b.x });
        let turn = products.fold(Coord::zero(), |sum, product| sum + product) / from.len() as f64;
        let turn = if method == Method::Straight { Coord { x: length(turn), y: 0.0 } } else { turn };
        Self { polynomial: vec![Coord::zero(), turn, Coord { x: -turn.y, y: turn.x }], ..Self::default() }
    }

    /// A polynomial of so many terms, by least squares.
    fn polynomial(terms: usize, from: &[Coord], to: &[Coord]) -> Option<Self> {
        let design = DMatrix::from_fn(from.len(), terms, |row, term| monomials(from[row])[term]);
        let solution = least_squares(design, &as_matrix(to, from.len()))?;
        Some(Self { polynomial: as_points(&solution), ..Self::default() })
    }

    /// A perspective. Multiplied out, x' = (a + bx + cy) / (1 + gx + hy) is linear in its coefficients, and so is y'.
    fn projective(from: &[Coord], to: &[Coord]) -> Option<Self> {
        // Each point gives a row for x' and then a row for y'. The columns are pairs too: the weights of 1, of x and of
        // y, each for x' and for y'; and last g and h.
        let rows = 2 * from.len();
        let ordinate = |row: usize| [to[row / 2].x, to[row / 2].y][row % 2];
        let design = DMatrix::from_fn(rows, 8, |row, term| match term {
            6 | 7 => -ordinate(row) * monomials(from[row / 2])[term - 5],
            _ if term % 2 == row % 2 => monomials(from[row / 2])[term / 2],
            _ => 0.0,
        });
        let solution = least_squares(design, &DMatrix::from_fn(rows, 1, |row, _| ordinate(row)))?;
        let mut polynomial: Vec<Coord> =
            solution.as_slice().chunks(2).map(|pair| Coord { x: pair[0], y: pair[1] }).collect();
        let perspective = polynomial.pop()?;
        Some(Self { polynomial, knots: Vec::new(), perspective })
    }

    /// A spline through every point: a knot for each, and the three terms of an affine transformation.
    fn spline(method: Method, from: Vec<Coord>, to: &[Coord]) -> Option<Self> {
        // A row for each point says that the spline meets it. Three more say that the knots add nothing affine.
        let count = from.len();
        let system = DMatrix::from_fn(count + 3, count + 3, |row, column| match (from.get(row), from.get(column)) {
            (Some(&a), Some(&b)) => radial(method, a - b),
            (Some(&point), None) | (None, Some(&point)) => monomials(point)[row.max(column) - count],
            (None, None) => 0.0,
        });
        let mut weights = as_points(&system.lu().solve(&as_matrix(to, count + 3))?);
        let polynomial = weights.split_off(count);
        let knots = from.into_iter().zip(weights).map(|(position, weight)| Knot { position, weight }).collect();
        Some(Self { polynomial, knots, perspective: Coord::zero() })
    }
}

/// A fitted function from one plane to another.
pub(super) struct FittedTransformation {
    method: Method,
    from: Frame,
    to: Frame,
    coefficients: Coefficients,
}

impl FittedTransformation {
    /// Fits a function that takes each point of `from` to, or near to, the same point of `to`.
    ///
    /// `None` if the points do not determine it. A spline needs distinct points in `from`.
    pub(super) fn fit(method: Method, from: &[Coord], to: &[Coord]) -> Option<Self> {
        if from.len() < method.least_points() {
            return None;
        }
        let from_frame = Frame::of(from)?;
        let to_frame = Frame::of(to)?;
        let from: Vec<Coord> = from.iter().map(|&point| from_frame.enter(point)).collect();
        let to: Vec<Coord> = to.iter().map(|&point| to_frame.enter(point)).collect();
        let coefficients = match method {
            Method::Straight | Method::Helmert => Coefficients::similarity(method, &from, &to),
            // A polynomial has as many terms as it needs points.
            Method::Polynomial(_) => Coefficients::polynomial(method.least_points(), &from, &to)?,
            Method::Projective => Coefficients::projective(&from, &to)?,
            Method::ThinPlateSpline | Method::LinearSpline => Coefficients::spline(method, from, &to)?,
        };
        Some(Self { method, from: from_frame, to: to_frame, coefficients })
    }

    /// Where the function takes a point. The result is NaN beyond the horizon of a perspective.
    pub(super) fn apply(&self, point: Coord) -> Coord {
        let Coefficients { polynomial, knots, perspective } = &self.coefficients;
        let point = self.from.enter(point);
        let terms = polynomial.iter().zip(monomials(point)).map(|(&weight, term)| weight * term);
        let bends = knots.iter().map(|knot| knot.weight * radial(self.method, point - knot.position));
        let depth = 1.0 + perspective.x * point.x + perspective.y * point.y;
        let sum = terms.chain(bends).fold(Coord::zero(), |sum, term| sum + term);
        self.to.centre + sum * (self.to.spread / if depth > 0.0 { depth } else { f64::NAN })
    }

    /// The root mean square of what it misses by, as a share of the spread of `to`.
    pub(super) fn misfit(&self, from: &[Coord], to: &[Coord]) -> f64 {
        let squares = from.iter().zip(to).map(|(&from, &to)| length(self.apply(from) - to).powi(2));
        (squares.sum::<f64>() / from.len() as f64).sqrt() / self.to.spread
    }

    /// The angle in radians by which it turns the x axis.
    pub(super) fn rotation(&self) -> f64 {
        let x_axis = self.coefficients.polynomial[1];
        x_axis.y.atan2(x_axis.x)
    }

    /// Near 1 where shapes are kept, near 0 where they are flattened, and negative where they are mirrored.
    pub(super) fn conformality(&self) -> f64 {
        let x_axis = self.coefficients.polynomial[1];
        let y_axis = self.coefficients.polynomial[2];
        2.0 * (x_axis.x * y_axis.y - x_axis.y * y_axis.x) / (length(x_axis).powi(2) + length(y_axis).powi(2))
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
                let miss = FittedTransformation::fit(method, &from, &to).unwrap().apply(elsewhere) - known(method, &k, elsewhere);
                prop_assert!(length(miss) < 1e-3, "{method}: {miss:?}");
            }
        }

        #[test]
        fn a_spline_passes_through_every_point(from in pixels(), to in pixels()) {
            let spline = FittedTransformation::fit(Method::ThinPlateSpline, &from, &to).unwrap();
            prop_assert!(from.iter().zip(&to).all(|(&from, &to)| length(spline.apply(from) - to) < 1e-6));
        }
    }
}
