//! Files that hold a picture in Web Mercator as square tiles, at full size and at each half of it.

pub mod geotiff;
pub mod mbtiles;

/// The side of a tile, in pixels.
pub const SIDE: u32 = 256;

/// The rectangle of XYZ tiles that a picture covers at full size.
#[derive(Clone, Copy)]
pub struct TileGrid {
    /// The zoom of the tiles.
    pub zoom: u32,
    /// The westernmost column. The grid may run on from there over the antimeridian.
    pub left: u32,
    /// The northernmost row.
    pub top: u32,
    /// How many tiles there are from west to east.
    pub columns: u32,
    /// How many tiles there are from north to south.
    pub rows: u32,
}

impl TileGrid {
    /// How many times the picture must be halved to be no larger than one tile.
    pub fn halvings(&self) -> u32 {
        self.columns.max(self.rows).next_power_of_two().ilog2()
    }
}

/// One tile, compressed as its file wants it.
pub struct EncodedTile {
    /// How many times the picture was halved. It is 0 at full size.
    pub halvings: u32,
    /// In a GeoTIFF, this is counted from the west edge of the grid. In MBTiles, it is from that of the world.
    pub column: u32,
    /// Counted from the north edge, in the same way.
    pub row: u32,
    /// The compressed pixels.
    pub bytes: Vec<u8>,
}

/// The longitude at this share of the way across the world's square of tiles, from its left edge.
pub fn longitude_at(share: f64) -> f64 {
    (share - 0.5) * 360.0
}

/// The latitude at this share of the way down the world's square of tiles, from its top edge.
pub fn latitude_at(share: f64) -> f64 {
    ((0.5 - share) * std::f64::consts::TAU).sinh().atan().to_degrees()
}
