//! Pixels in memory, and the arithmetic on them.
//!
//! A pixel is a `u32` of red, green, blue and alpha from the low byte up, with the colours multiplied by alpha. For
//! sums it is *spread* over a `u64`, with 16 bits for each channel, so that one multiplication serves all four.

use geo::Coord;

/// The low byte of each channel of a spread pixel.
const LANES: u64 = 0x00FF_00FF_00FF_00FF;
/// A spread pixel with 1 in each channel.
const ONES: u64 = 0x0001_0001_0001_0001;

/// Half a pixel, in the units of [`FixedPoint`].
const HALF_PIXEL: i64 = 0x8000;

fn spread(pixel: u32) -> u64 {
    (u64::from(pixel) | u64::from(pixel) << 24) & LANES
}

/// The inverse of [`spread`].
fn pack(lanes: u64) -> u32 {
    (lanes | lanes >> 24) as u32
}

/// A mixture of two spread pixels, rounded. `share` is the share of `b`, out of 256.
fn mix(a: u64, b: u64, share: u64) -> u64 {
    ((a * (256 - share) + b * share + 128 * ONES) >> 8) & LANES
}

/// The rounded mean of `1 << bits` spread pixels, from their sum.
fn mean(sum: u64, bits: u32) -> u32 {
    pack(((sum + ((1 << bits) >> 1) * ONES) >> bits) & LANES)
}

pub(super) fn alpha_of(pixel: u32) -> u32 {
    pixel >> 24
}

pub(super) fn is_opaque(pixel: u32) -> bool {
    alpha_of(pixel) == 255
}

/// One pixel laid over another, which shows through as far as the top pixel is clear.
pub(super) fn over(top: u32, bottom: u32) -> u32 {
    match alpha_of(top) {
        255 => top,
        0 => bottom,
        alpha => {
            // The shifts divide each channel of the product by 255, with rounding.
            let product = spread(bottom) * u64::from(255 - alpha) + 128 * ONES;
            top + pack(((product + ((product >> 8) & LANES)) >> 8) & LANES)
        }
    }
}

/// A position or a step, in 65,536ths of a pixel.
#[derive(Clone, Copy)]
pub(super) struct FixedPoint {
    x: i64,
    y: i64,
}

impl FixedPoint {
    pub(super) fn from_pixels(position: Coord) -> Self {
        // The values are bounded, so that sums of a few hundred cannot overflow.
        let convert = |value: f64| (value.clamp(f64::from(i32::MIN), f64::from(i32::MAX)) * 65536.0) as i64;
        Self { x: convert(position.x), y: convert(position.y) }
    }

    #[inline]
    pub(super) fn plus(self, step: Self) -> Self {
        Self { x: self.x + step.x, y: self.y + step.y }
    }
}

/// Where the top left corner of a raster is, in the pixels of a larger picture.
#[derive(Clone, Copy)]
pub(super) struct Corner {
    pub left: usize,
    pub top: usize,
}

/// A picture, row by row from the top. It has at least one pixel.
pub(super) struct Raster {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<u32>,
}

impl Raster {
    /// A picture that is wholly transparent.
    pub(super) fn clear(width: usize, height: usize) -> Self {
        Self { width, height, pixels: vec![0; width * height] }
    }

    pub(super) fn is_clear(&self) -> bool {
        self.pixels.iter().all(|&pixel| pixel == 0)
    }

    pub(super) fn row(&self, y: usize) -> &[u32] {
        &self.pixels[y * self.width..][..self.width]
    }

    /// Copies from `other` where the two rasters overlap, given where each lies in the same larger picture.
    pub(super) fn copy_from(&mut self, own_corner: Corner, other: &Self, other_corner: Corner) {
        let Corner { left: own_left, top: own_top } = own_corner;
        let Corner { left, top } = other_corner;
        let start = left.max(own_left);
        let end = (left + other.width).min(own_left + self.width);
        if start >= end {
            return;
        }
        for y in top.max(own_top)..(top + other.height).min(own_top + self.height) {
            let row = &mut self.pixels[(y - own_top) * self.width..];
            row[start - own_left..end - own_left].copy_from_slice(&other.row(y - top)[start - left..end - left]);
        }
    }

    /// The picture at half its size, in which each pixel is the mean of four. An odd last row or column stands for two.
    pub(super) fn halved(&self) -> Self {
        let (width, height) = (self.width.div_ceil(2), self.height.div_ceil(2));
        let mut pixels = Vec::with_capacity(width * height);
        for y in 0..height {
            let (upper, lower) = (self.row(2 * y), self.row((2 * y + 1).min(self.height - 1)));
            let squares = upper.chunks_exact(2).zip(lower.chunks_exact(2));
            pixels.extend(squares.map(|(a, b)| mean(spread(a[0]) + spread(a[1]) + spread(b[0]) + spread(b[1]), 2)));
            if self.width % 2 == 1 {
                pixels.push(mean(spread(upper[self.width - 1]) + spread(lower[self.width - 1]), 1));
            }
        }
        Self { width, height, pixels }
    }

    /// The picture at another size. The size need not be whole, in which case the last pixels reach over the edge.
    pub(super) fn resized(mut self, width: f64, height: f64) -> Self {
        // Bilinear sampling would skip pixels if it had to shrink the picture by half or more.
        while self.width as f64 >= 2.0 * width.ceil() && self.height as f64 >= 2.0 * height.ceil() {
            self = self.halved();
        }
        let is_right = |actual: usize, wanted: f64| (0.0..0.5).contains(&(actual as f64 - wanted));
        if is_right(self.width, width) && is_right(self.height, height) {
            return self;
        }
        let (across, down) = (self.width as f64 / width, self.height as f64 / height);
        let mut resized = Self::clear(width.ceil() as usize, height.ceil() as usize);
        for (y, row) in resized.pixels.chunks_mut(resized.width).enumerate() {
            for (x, pixel) in row.iter_mut().enumerate() {
                let centre = Coord { x: (x as f64 + 0.5) * across, y: (y as f64 + 0.5) * down };
                *pixel = pack(self.bilinear(FixedPoint::from_pixels(centre)));
            }
        }
        resized
    }

    /// The mean of the colours at `offsets` from a position. The number of offsets must be a power of two.
    #[inline]
    pub(super) fn sample(&self, position: FixedPoint, offsets: &[FixedPoint]) -> u32 {
        mean(offsets.iter().map(|&offset| self.bilinear(position.plus(offset))).sum(), offsets.len().ilog2())
    }

    /// The colour at a position, as a spread pixel, mixed from the four nearest. Beyond the edge, it is that of the
    /// edge.
    #[inline]
    fn bilinear(&self, position: FixedPoint) -> u64 {
        // Measured from the centre of the first pixel, and no further than the centre of the last.
        let within = |value: i64, length: usize| (value - HALF_PIXEL).min((length as i64 - 1) << 16).max(0) as usize;
        let x = within(position.x, self.width);
        let y = within(position.y, self.height);
        // The shares of the neighbours to the right and below, out of 256.
        let rightward = (x >> 8 & 255) as u64;
        let downward = (y >> 8 & 255) as u64;
        // A neighbour that has no share is not read. Only such a neighbour can lie beyond the edge.
        let step_right = usize::from(rightward > 0);
        let step_down = if downward > 0 { self.width } else { 0 };
        let top_left = (y >> 16) * self.width + (x >> 16);
        let along_row = |left: usize| mix(spread(self.pixels[left]), spread(self.pixels[left + step_right]), rightward);
        mix(along_row(top_left), along_row(top_left + step_down), downward)
    }
}
