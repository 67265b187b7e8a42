//! A tiled GeoTIFF with overviews: red, green, blue and alpha, compressed without loss.

use std::f64::consts::TAU;
use std::io::{self, Seek, Write};

use flate2::Compression;
use flate2::write::ZlibEncoder;
use placegraph_geometry::crs::MERCATOR_RADIUS;
use tiff::encoder::{DirectoryEncoder, TiffEncoder, TiffKind, TiffKindBig, TiffKindStandard};
use tiff::tags::{
    CompressionMethod, ExtraSamples, PhotometricInterpretation, PlanarConfiguration, Predictor, Tag, Type,
};
use tiff::{Directory, TiffResult};

use super::{EncodedTile, SIDE, TileGrid};

const CHANNELS: usize = 4;
const ROW_BYTES: usize = SIDE as usize * CHANNELS;

/// The width of the world in the metres of Web Mercator.
const WORLD_METRES: f64 = TAU * MERCATOR_RADIUS;

/// A file that may be larger is written as BigTIFF, since a plain TIFF ends at 4 GiB.
const MAX_PLAIN_BYTES: u64 = 4_000_000_000;

/// The `NewSubfileType` of an overview.
const REDUCED_RESOLUTION: u32 = 1;

/// GeoTIFF 1.0 with three keys: the model is projected, a pixel is an area, and the projection is EPSG:3857.
const GEO_KEYS: [[u16; 4]; 4] = [[1, 1, 0, 3], [1024, 0, 1, 1], [1025, 0, 1, 1], [3072, 0, 1, 3857]];

/// Compresses the samples of one tile, in which the colours are not multiplied by alpha.
pub fn encode_tile(mut samples: Vec<u8>) -> io::Result<Vec<u8>> {
    // TIFF's horizontal predictor: each sample becomes its difference from that of the pixel before.
    for row in samples.chunks_exact_mut(ROW_BYTES) {
        for index in (CHANNELS..ROW_BYTES).rev() {
            row[index] = row[index].wrapping_sub(row[index - CHANNELS]);
        }
    }
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(&samples)?;
    encoder.finish()
}

/// Writes the file. `tiles` may come in any order, and any that does not come is transparent. `most_bytes` is how large
/// they may be together.
pub fn write(
    out: impl Write + Seek,
    grid: &TileGrid,
    attribution: &str,
    most_bytes: u64,
    tiles: impl Iterator<Item = io::Result<EncodedTile>>,
) -> io::Result<()> {
    let written = if most_bytes > MAX_PLAIN_BYTES {
        write_as::<_, TiffKindBig>(out, grid, attribution, tiles)
    } else {
        write_as::<_, TiffKindStandard>(out, grid, attribution, tiles)
    };
    written.map_err(io::Error::other)
}

/// The picture at one size, and where each of its tiles is in the file.
struct Level {
    width: u32,
    height: u32,
    offsets: Vec<u64>,
    lengths: Vec<u32>,
}

impl Level {
    /// A level in which every tile is the one at `offset`.
    fn filled_with(grid: &TileGrid, halvings: u32, offset: u64, length: usize) -> Self {
        let [width, height] =
            [grid.columns, grid.rows].map(|tiles| (u64::from(tiles) * u64::from(SIDE)).div_ceil(1 << halvings) as u32);
        let count = width.div_ceil(SIDE) as usize * height.div_ceil(SIDE) as usize;
        Self { width, height, offsets: vec![offset; count], lengths: vec![length as u32; count] }
    }

    fn set(&mut self, tile: &EncodedTile, offset: u64) {
        let index = tile.row as usize * self.width.div_ceil(SIDE) as usize + tile.column as usize;
        self.offsets[index] = offset;
        self.lengths[index] = tile.bytes.len() as u32;
    }

    fn write_tags<W: Write + Seek, K: TiffKind>(&self, directory: &mut DirectoryEncoder<'_, W, K>) -> TiffResult<()> {
        let offsets = self.offsets.iter().map(|&offset| K::convert_offset(offset)).collect::<TiffResult<Vec<_>>>()?;
        directory.write_tag(Tag::ImageWidth, self.width)?;
        directory.write_tag(Tag::ImageLength, self.height)?;
        directory.write_tag(Tag::SamplesPerPixel, CHANNELS as u16)?;
        directory.write_tag(Tag::BitsPerSample, [8_u16; CHANNELS].as_slice())?;
        directory.write_tag(Tag::PhotometricInterpretation, PhotometricInterpretation::RGB)?;
        directory.write_tag(Tag::ExtraSamples, [ExtraSamples::UnassociatedAlpha].as_slice())?;
        directory.write_tag(Tag::PlanarConfiguration, PlanarConfiguration::Chunky)?;
        directory.write_tag(Tag::Compression, CompressionMethod::Deflate)?;
        directory.write_tag(Tag::Predictor, Predictor::Horizontal)?;
        directory.write_tag(Tag::TileWidth, SIDE)?;
        directory.write_tag(Tag::TileLength, SIDE)?;
        directory.write_tag(Tag::TileOffsets, K::convert_slice(&offsets))?;
        directory.write_tag(Tag::TileByteCounts, self.lengths.as_slice())
    }
}

fn write_as<W: Write + Seek, K: TiffKind>(
    out: W,
    grid: &TileGrid,
    attribution: &str,
    tiles: impl Iterator<Item = io::Result<EncodedTile>>,
) -> TiffResult<()> {
    let mut encoder = TiffEncoder::<W, K>::new_generic(out)?;
    // The tiles of all levels come first in the file, and the directories that point to them last.
    let mut first = encoder.image_directory()?;
    let clear = encode_tile(vec![0; ROW_BYTES * SIDE as usize])?;
    let clear_offset = write_padded(&mut first, &clear)?;
    let mut levels: Vec<Level> =
        (0..=grid.halvings()).map(|halvings| Level::filled_with(grid, halvings, clear_offset, clear.len())).collect();
    for tile in tiles {
        let tile = tile?;
        levels[tile.halvings as usize].set(&tile, write_padded(&mut first, &tile.bytes)?);
    }

    levels[0].write_tags(&mut first)?;
    write_position(&mut first, grid)?;
    write_copyright(&mut first, attribution)?;
    first.finish()?;
    for level in &levels[1..] {
        let mut overview = encoder.image_directory()?;
        overview.write_tag(Tag::NewSubfileType, REDUCED_RESOLUTION)?;
        level.write_tags(&mut overview)?;
        overview.finish()?;
    }
    Ok(())
}

/// Writes bytes, and gives their offset. What follows starts at an even offset, as TIFF requires.
fn write_padded<W: Write + Seek, K: TiffKind>(
    directory: &mut DirectoryEncoder<'_, W, K>,
    bytes: &[u8],
) -> TiffResult<u64> {
    let offset = directory.write_data(bytes)?;
    if bytes.len() % 2 == 1 {
        directory.write_data(0_u8)?;
    }
    Ok(offset)
}

fn write_position<W: Write + Seek, K: TiffKind>(
    directory: &mut DirectoryEncoder<'_, W, K>,
    grid: &TileGrid,
) -> TiffResult<()> {
    let tile_metres = WORLD_METRES / f64::from(grid.zoom).exp2();
    let pixel_metres = tile_metres / f64::from(SIDE);
    let west = f64::from(grid.left) * tile_metres - WORLD_METRES / 2.0;
    let north = WORLD_METRES / 2.0 - f64::from(grid.top) * tile_metres;
    directory.write_tag(Tag::ModelPixelScaleTag, [pixel_metres, pixel_metres, 0.0].as_slice())?;
    directory.write_tag(Tag::ModelTiepointTag, [0.0, 0.0, 0.0, west, north, 0.0].as_slice())?;
    directory.write_tag(Tag::GeoKeyDirectoryTag, GEO_KEYS.as_flattened())
}

/// TIFF's text is ASCII by the standard, and UTF-8 to GDAL. The crate refuses UTF-8 as a string, so it is given bytes.
fn write_copyright<W: Write + Seek, K: TiffKind>(
    directory: &mut DirectoryEncoder<'_, W, K>,
    text: &str,
) -> TiffResult<()> {
    if text.is_empty() {
        return Ok(());
    }
    let mut bytes = text.replace('\0', " ").into_bytes();
    // The text ends in a zero, and in a second one if that keeps the next offset even.
    bytes.resize((bytes.len() + 1).next_multiple_of(2), 0);
    let mut tags = Directory::empty();
    tags.extend([(Tag::Copyright, directory.write_entry_bytes(Type::ASCII, &bytes)?)]);
    directory.extend_from(&tags);
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;

    #[test]
    fn a_file_that_may_pass_four_gibibytes_is_a_bigtiff() {
        let grid = TileGrid { zoom: 1, left: 0, top: 0, columns: 2, rows: 1 };
        // The version is 42 for TIFF, and 43 for BigTIFF.
        for (most_bytes, version) in [(1 << 20, 42), (5 << 30, 43)] {
            let mut file = Cursor::new(Vec::new());
            write(&mut file, &grid, "", most_bytes, std::iter::empty()).unwrap();
            assert_eq!(u16::from_ne_bytes([file.get_ref()[2], file.get_ref()[3]]), version);
            file.rewind().unwrap();
            assert_eq!(tiff::decoder::Decoder::new(file).unwrap().dimensions().unwrap(), (512, 256));
        }
    }
}
