//! JPEG, PNG, WebP and `data:` URLs. The size of an image is checked before any memory is taken for it.

use std::io::Cursor;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_PAD_INDIFFERENT;
use image_webp::WebPDecoder;
use percent_encoding::percent_decode_str;
use png::{ColorType, Transformations};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::orientation::{Aspect, Orientation};
use super::raster::{Raster, alpha_of, is_opaque};

/// The most pixels in one file: 8,192 by 8,192.
pub(super) const MAX_PIXELS: usize = 1 << 26;

const JPEG_START: &[u8] = b"\xFF\xD8";
const JPEG_END: &[u8] = b"\xFF\xD9";
const PNG_START: &[u8] = b"\x89PNG";
/// What a WebP file has after the eight bytes with which every RIFF file starts.
const WEBP_FORM: &[u8] = b"WEBP";

/// The extensions of the formats that are decoded.
pub(super) const FORMATS: [&str; 3] = ["jpg", "png", "webp"];

/// The most that the WebP decoder may take for a file's metadata.
const MAX_METADATA_BYTES: usize = 16 << 20;

/// Why the content of a `data:` URL cannot be read.
#[derive(Debug, thiserror::Error)]
pub(super) enum DataUrlError {
    #[error("it has no comma")]
    NoComma,
    #[error("it is not base64: {0}")]
    NotBase64(base64::DecodeError),
}

/// Why the bytes of a file are not decoded into pixels.
#[derive(Debug, thiserror::Error)]
pub(super) enum ImageError {
    #[error("it is not JPEG, PNG or WebP")]
    UnknownFormat,
    /// With the reason, which is mostly in the decoder's words.
    #[error("the image is damaged: {}", .0.trim())]
    Damaged(String),
    #[error(
        "the image has {width} × {height} pixels, and the limit for one file is {MAX_PIXELS}; \
         publish it as an image service with tiles"
    )]
    TooLarge { width: usize, height: usize },
    /// A server ignored the size that was asked for.
    #[error("it has {width} × {height} pixels, far more than were asked for")]
    LargerThanAsked { width: usize, height: usize },
}

fn damaged(reason: impl ToString) -> ImageError {
    ImageError::Damaged(reason.to_string())
}

pub(super) fn bytes_of_data_url(url: &str) -> Result<Vec<u8>, DataUrlError> {
    let (head, text) = url.split_once(',').ok_or(DataUrlError::NoComma)?;
    let mut bytes: Vec<u8> = percent_decode_str(text).collect();
    if !head.trim_end().to_ascii_lowercase().ends_with(";base64") {
        return Ok(bytes);
    }
    bytes.retain(|byte| !byte.is_ascii_whitespace());
    STANDARD_PAD_INDIFFERENT.decode(bytes).map_err(DataUrlError::NotBase64)
}

enum Decoder<'b> {
    Jpeg(Box<JpegDecoder<ZCursor<&'b [u8]>>>),
    Png(Box<png::Reader<Cursor<&'b [u8]>>>),
    WebP(Box<WebPDecoder<Cursor<&'b [u8]>>>),
}

/// An image whose header has been read, but not its pixels.
pub(super) struct EncodedImage<'b> {
    /// The size of the pixels as they are stored, before they are turned.
    pub width: usize,
    pub height: usize,
    orientation: Orientation,
    decoder: Decoder<'b>,
}

impl<'b> EncodedImage<'b> {
    /// Reads the header, and checks the size. The format is told by the content, since servers mislabel their files.
    pub(super) fn open(bytes: &'b [u8]) -> Result<Self, ImageError> {
        let image = if bytes.starts_with(JPEG_START) {
            Self::open_jpeg(bytes)?
        } else if bytes.starts_with(PNG_START) {
            Self::open_png(bytes)?
        } else if bytes.get(8..12) == Some(WEBP_FORM) {
            Self::open_webp(bytes)?
        } else {
            return Err(ImageError::UnknownFormat);
        };
        match image.width.saturating_mul(image.height) {
            0 => Err(damaged("it has no pixels")),
            1..=MAX_PIXELS => Ok(image),
            _ => Err(ImageError::TooLarge { width: image.width, height: image.height }),
        }
    }

    fn open_jpeg(bytes: &'b [u8]) -> Result<Self, ImageError> {
        // Only the strict mode notices a file that is cut short, but it also refuses harmless quirks. So it is used
        // only for a file that lacks the end marker.
        let options = DecoderOptions::default().set_strict_mode(!bytes.ends_with(JPEG_END));
        let options = options.set_max_width(usize::MAX).set_max_height(usize::MAX);
        let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
        decoder.decode_headers().map_err(damaged)?;
        let (width, height) = decoder.info().map_or((0, 0), |info| (info.width.into(), info.height.into()));
        let orientation = decoder.exif().map(|exif| Orientation::of_exif(exif)).unwrap_or_default();
        Ok(Self { width, height, orientation, decoder: Decoder::Jpeg(Box::new(decoder)) })
    }

    fn open_png(bytes: &'b [u8]) -> Result<Self, ImageError> {
        let mut decoder = png::Decoder::new(Cursor::new(bytes));
        decoder.set_transformations(Transformations::normalize_to_color8());
        decoder.set_ignore_text_chunk(true);
        decoder.set_ignore_iccp_chunk(true);
        let reader = decoder.read_info().map_err(damaged)?;
        let width = reader.info().width as usize;
        let height = reader.info().height as usize;
        let orientation = reader.info().exif_metadata.as_deref().map(Orientation::of_exif).unwrap_or_default();
        Ok(Self { width, height, orientation, decoder: Decoder::Png(Box::new(reader)) })
    }

    fn open_webp(bytes: &'b [u8]) -> Result<Self, ImageError> {
        let mut decoder = WebPDecoder::new(Cursor::new(bytes)).map_err(damaged)?;
        decoder.set_memory_limit(MAX_METADATA_BYTES);
        let (width, height) = decoder.dimensions();
        let exif = decoder.exif_metadata().ok().flatten();
        let orientation = exif.as_deref().map(Orientation::of_exif).unwrap_or_default();
        let decoder = Decoder::WebP(Box::new(decoder));
        Ok(Self { width: width as usize, height: height as usize, orientation, decoder })
    }

    /// The image as a file, for which a document states this aspect. If that is the aspect of the stored pixels, and
    /// turning them would change it, then the document measures them as they are stored, and they are not turned.
    pub(super) fn stated_as(mut self, stated: Aspect) -> Self {
        if self.orientation.swaps_sides && stated != Aspect::Neither && stated == self.stored_aspect() {
            self.orientation = Orientation::default();
        }
        self
    }

    /// The image as a block of a service. Some services copy the tags of their source into what they cut from it, so
    /// the pixels are turned only if they do not otherwise have the aspect that was asked for.
    pub(super) fn asked_as(mut self, asked: Aspect) -> Self {
        use Aspect::{Landscape, Portrait};
        let is_crosswise = matches!((asked, self.stored_aspect()), (Landscape, Portrait) | (Portrait, Landscape));
        if !(self.orientation.swaps_sides && is_crosswise) {
            self.orientation = Orientation::default();
        }
        self
    }

    fn stored_aspect(&self) -> Aspect {
        Aspect::of(self.width as f64, self.height as f64)
    }

    /// The width and height of the picture that [`Self::decode`] gives.
    pub(super) fn shown_size(&self) -> (usize, usize) {
        if self.orientation.swaps_sides { (self.height, self.width) } else { (self.width, self.height) }
    }

    /// The picture, turned as its EXIF orientation says.
    pub(super) fn decode(self) -> Result<Raster, ImageError> {
        let orientation = self.orientation;
        Ok(orientation.applied_to(self.stored_pixels()?))
    }

    fn stored_pixels(self) -> Result<Raster, ImageError> {
        let Self { width, height, decoder, .. } = self;
        let samples = match decoder {
            Decoder::Jpeg(mut decoder) => decoder.decode().map_err(damaged)?,
            Decoder::Png(mut reader) => {
                let mut samples = vec![0; reader.output_buffer_size().unwrap_or_default()];
                let frame = reader.next_frame(&mut samples).map_err(damaged)?;
                samples.truncate(frame.buffer_size());
                samples
            }
            Decoder::WebP(mut decoder) => {
                let mut samples = vec![0; decoder.output_buffer_size().unwrap_or_default()];
                decoder.read_image(&mut samples).map_err(damaged)?;
                samples
            }
        };
        let channels = samples.len() / (width * height);
        let left_over = samples.len() % (width * height);
        let pixels = match (channels, left_over) {
            (1, 0) => samples.iter().map(|&grey| opaque(grey, grey, grey)).collect(),
            (2, 0) => {
                samples.chunks_exact(2).map(|grey_alpha| translucent([grey_alpha[0]; 3], grey_alpha[1])).collect()
            }
            (3, 0) => samples.chunks_exact(3).map(|rgb| opaque(rgb[0], rgb[1], rgb[2])).collect(),
            (4, 0) => samples.chunks_exact(4).map(|rgba| translucent([rgba[0], rgba[1], rgba[2]], rgba[3])).collect(),
            _ => return Err(damaged("its pixels do not match its size")),
        };
        Ok(Raster { width, height, pixels })
    }
}

fn opaque(red: u8, green: u8, blue: u8) -> u32 {
    u32::from_le_bytes([red, green, blue, 255])
}

/// A pixel of a [`Raster`], whose colours are multiplied by alpha.
fn translucent(colours: [u8; 3], alpha: u8) -> u32 {
    let [red, green, blue] = colours.map(|colour| ((u32::from(colour) * u32::from(alpha) + 127) / 255) as u8);
    u32::from_le_bytes([red, green, blue, alpha])
}

/// Four bytes for each pixel. PNG's colours are not multiplied by alpha, so that is undone.
pub(super) fn rgba_samples(pixels: &[u32]) -> Vec<u8> {
    let mut samples = vec![0; pixels.len() * 4];
    for (rgba, &pixel) in samples.chunks_exact_mut(4).zip(pixels) {
        rgba.copy_from_slice(&pixel.to_le_bytes());
        if let alpha @ 1..255 = alpha_of(pixel) {
            for colour in &mut rgba[..3] {
                *colour = ((u32::from(*colour) * 255 + alpha / 2) / alpha).min(255) as u8;
            }
        }
    }
    samples
}

/// Three bytes for each pixel.
fn rgb_samples(pixels: &[u32]) -> Vec<u8> {
    let mut samples = vec![0; pixels.len() * 3];
    for (rgb, pixel) in samples.chunks_exact_mut(3).zip(pixels) {
        rgb.copy_from_slice(&pixel.to_le_bytes()[..3]);
    }
    samples
}

/// A JPEG file, which is the colour of paper where the picture is clear.
pub(super) fn encode_jpeg(raster: &Raster) -> Result<Vec<u8>, jpeg_encoder::EncodingError> {
    const PAPER: u32 = u32::from_le_bytes([230, 220, 200, 255]);
    const QUALITY: u8 = 85;
    let pixels: Vec<u32> = raster.pixels.iter().map(|&pixel| super::raster::over(pixel, PAPER)).collect();
    let mut bytes = Vec::new();
    let encoder = jpeg_encoder::Encoder::new(&mut bytes, QUALITY);
    encoder.encode(&rgb_samples(&pixels), raster.width as u16, raster.height as u16, jpeg_encoder::ColorType::Rgb)?;
    Ok(bytes)
}

/// A black PNG file that is as opaque as the picture is. A browser masks the JPEG with it.
pub(super) fn encode_mask(raster: &Raster) -> Result<Vec<u8>, png::EncodingError> {
    let samples: Vec<u8> = raster.pixels.iter().flat_map(|&pixel| [0, alpha_of(pixel) as u8]).collect();
    png_of(raster, &samples, ColorType::GrayscaleAlpha, png::Compression::Balanced)
}

/// A PNG file, which has an alpha channel only if some pixel is not opaque.
pub(super) fn encode_png(raster: &Raster) -> Result<Vec<u8>, png::EncodingError> {
    if raster.pixels.iter().all(|&pixel| is_opaque(pixel)) {
        png_of(raster, &rgb_samples(&raster.pixels), ColorType::Rgb, png::Compression::Fast)
    } else {
        png_of(raster, &rgba_samples(&raster.pixels), ColorType::Rgba, png::Compression::Fast)
    }
}

fn png_of(
    raster: &Raster,
    samples: &[u8],
    colour: ColorType,
    compression: png::Compression,
) -> Result<Vec<u8>, png::EncodingError> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, raster.width as u32, raster.height as u32);
    encoder.set_color(colour);
    encoder.set_compression(compression);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(samples)?;
    writer.finish()?;
    Ok(bytes)
}
