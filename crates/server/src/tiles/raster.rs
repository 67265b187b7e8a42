//! Pixels in memory, and the arithmetic on them.
//!
//! A pixel is a `u32` of red, green, blue and alpha from the low byte up, with the colours multiplied by alpha. For
//! sums it is spread over a `u64`, so that one multiplication serves all four channels.

use geo::Coord;

const LANES: u64 = 0x00FF_00FF_00FF_00FF;
const ONES: u64 = 0x0001_0001_0001_0001;

fn spread(pixel: u32) -> u64 {
    (u64::from(pixel) | u64::from(pixel) << 24) & LANES
}

fn pack(lanes: u64) -> u32 {
    (lanes | lanes >> 24) as u32
}

/// `share` is that of `b`, out of 256.
fn mix(a: u64, b: u64, share: u64) -> u64 {
    ((a * (256 - share) + b * share + 128 * ONES) >> 8) & LANES
}

/// Of `1 << bits` spread pixels, from their sum.
fn mean(sum: u64, bits: u32) -> u32 {
    pack(((sum + ((1 << bits) >> 1) * ONES) >> bits) & LANES)
}

pub(super) fn is_opaque(pixel: u32) -> bool {
    pixel >> 24 == 255
}

pub(super) fn over(top: u32, bottom: u32) -> u32 {
    match top >> 24 {
        255 => top,
        0 => bottom,
        alpha => {
            // Division by 255, rounded.
            let product = spread(bottom) * u64::from(255 - alpha) + 128 * ONES;
            top + pack(((product + ((product >> 8) & LANES)) >> 8) & LANES)
        }
    }
}

/// A position in 65,536ths of a pixel.
pub(super) type Fixed = (i64, i64);

pub(super) fn fixed(at: Coord) -> Fixed {
    // Bounded, so that sums of a few hundred cannot overflow.
    let convert = |value: f64| (value.clamp(f64::from(i32::MIN), f64::from(i32::MAX)) * 65536.0) as i64;
    (convert(at.x), convert(at.y))
}

/// It is never empty.
pub(super) struct Raster {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<u32>,
}

impl Raster {
    pub(super) fn clear(width: usize, height: usize) -> Self {
        Self { width, height, pixels: vec![0; width * height] }
    }

    pub(super) fn row(&self, y: usize) -> &[u32] {
        &self.pixels[y * self.width..][..self.width]
    }

    /// Takes what it shares with `other`, given where the top left corner of each is.
    pub(crate) fn copy_from(&mut self, other: &Self, (left, top): (usize, usize), (own_left, own_top): (usize, usize)) {
        let (start, end) = (left.max(own_left), (left + other.width).min(own_left + self.width));
        for y in (top.max(own_top)..(top + other.height).min(own_top + self.height)).filter(|_| start < end) {
            let row = &mut self.pixels[(y - own_top) * self.width..];
            row[start - own_left..end - own_left].copy_from_slice(&other.row(y - top)[start - left..end - left]);
        }
    }

    /// Each pixel is the mean of four. An odd last row or column stands for two.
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

    /// At a size that need not be whole, in which case the last pixels reach over the edge.
    pub(crate) fn resized(mut self, width: f64, height: f64) -> Self {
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
                *pixel = pack(self.bilinear(fixed(Coord { x: (x as f64 + 0.5) * across, y: (y as f64 + 0.5) * down })));
            }
        }
        resized
    }

    /// The mean of the colours at `offsets` from a position. Their number is a power of two.
    #[inline]
    pub(super) fn sample(&self, (x, y): Fixed, offsets: &[Fixed]) -> u32 {
        mean(offsets.iter().map(|offset| self.bilinear((x + offset.0, y + offset.1))).sum(), offsets.len().ilog2())
    }

    /// Beyond the edge, the colour is that of the edge.
    #[inline]
    fn bilinear(&self, (x, y): Fixed) -> u64 {
        let within = |at: i64, length: usize| (at - 0x8000).min((length as i64 - 1) << 16).max(0) as usize;
        let (x, y) = (within(x, self.width), within(y, self.height));
        let (rightward, downward) = ((x >> 8 & 255) as u64, (y >> 8 & 255) as u64);
        // A neighbour with no share is not read, and only such a one can be missing.
        let (right, below) = (usize::from(rightward > 0), if downward > 0 { self.width } else { 0 });
        let at = (y >> 16) * self.width + (x >> 16);
        let along = |at: usize| mix(spread(self.pixels[at]), spread(self.pixels[at + right]), rightward);
        mix(along(at), along(at + below), downward)
    }
}
