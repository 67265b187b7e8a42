//! JPEG, PNG and `data:` URLs. The size of an image is checked before any memory is taken for it.

use std::io::Cursor;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_PAD_INDIFFERENT;
use percent_encoding::percent_decode_str;
use png::{ColorType, Transformations};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::raster::{Raster, is_opaque};

/// Of one file: 8,192 by 8,192.
pub(super) const MAX_PIXELS: usize = 1 << 26;

pub(super) fn bytes_of_data_url(url: &str) -> Result<Vec<u8>, String> {
    let (head, text) = url.split_once(',').ok_or("it has no comma")?;
    let mut bytes: Vec<u8> = percent_decode_str(text).collect();
    if !head.trim_end().to_ascii_lowercase().ends_with(";base64") {
        return Ok(bytes);
    }
    bytes.retain(|byte| !byte.is_ascii_whitespace());
    STANDARD_PAD_INDIFFERENT.decode(bytes).map_err(|error| format!("it is not base64: {error}"))
}

enum Decoder<'b> {
    Jpeg(Box<JpegDecoder<ZCursor<&'b [u8]>>>),
    Png(Box<png::Reader<Cursor<&'b [u8]>>>),
}

/// An image of which the header is read.
pub(super) struct Encoded<'b> {
    pub width: usize,
    pub height: usize,
    decoder: Decoder<'b>,
}

fn damaged(error: impl ToString) -> String {
    format!("the image is damaged: {}", error.to_string().trim())
}

impl<'b> Encoded<'b> {
    /// The format is told by the content, since servers mislabel it.
    pub(super) fn open(bytes: &'b [u8]) -> Result<Self, String> {
        let ((width, height), decoder) = if bytes.starts_with(b"\xFF\xD8") {
            // Only the strict mode notices a file that is cut short, but it also refuses harmless quirks.
            let options = DecoderOptions::default().set_strict_mode(!bytes.ends_with(b"\xFF\xD9"));
            let options = options.set_max_width(usize::MAX).set_max_height(usize::MAX);
            let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
            decoder.decode_headers().map_err(damaged)?;
            let size = decoder.info().map_or((0, 0), |info| (info.width.into(), info.height.into()));
            (size, Decoder::Jpeg(Box::new(decoder)))
        } else if bytes.starts_with(b"\x89PNG") {
            let mut decoder = png::Decoder::new(Cursor::new(bytes));
            decoder.set_transformations(Transformations::normalize_to_color8());
            decoder.set_ignore_text_chunk(true);
            decoder.set_ignore_iccp_chunk(true);
            let reader = decoder.read_info().map_err(damaged)?;
            ((reader.info().width as usize, reader.info().height as usize), Decoder::Png(Box::new(reader)))
        } else {
            return Err("it is neither JPEG nor PNG".to_owned());
        };
        match width.saturating_mul(height) {
            0 => Err(damaged("it has no pixels")),
            1..=MAX_PIXELS => Ok(Self { width, height, decoder }),
            _ => Err(format!(
                "the image has {width} × {height} pixels, and the limit for one file is {MAX_PIXELS}; \
                 publish it as an image service with tiles"
            )),
        }
    }

    pub(super) fn decode(self) -> Result<Raster, String> {
        let Self { width, height, decoder } = self;
        let samples = match decoder {
            Decoder::Jpeg(mut decoder) => decoder.decode().map_err(damaged)?,
            Decoder::Png(mut reader) => {
                let mut samples = vec![0; reader.output_buffer_size().unwrap_or_default()];
                let frame = reader.next_frame(&mut samples).map_err(damaged)?;
                samples.truncate(frame.buffer_size());
                samples
            }
        };
        let opaque = |red, green, blue| u32::from_le_bytes([red, green, blue, 255]);
        let translucent = |colours: [u8; 3], alpha: u8| {
            let [red, green, blue] = colours.map(|colour| ((u32::from(colour) * u32::from(alpha) + 127) / 255) as u8);
            u32::from_le_bytes([red, green, blue, alpha])
        };
        let pixels = match (samples.len() / (width * height), samples.len() % (width * height)) {
            (1, 0) => samples.iter().map(|&grey| opaque(grey, grey, grey)).collect(),
            (2, 0) => samples.chunks_exact(2).map(|it| translucent([it[0]; 3], it[1])).collect(),
            (3, 0) => samples.chunks_exact(3).map(|it| opaque(it[0], it[1], it[2])).collect(),
            (4, 0) => samples.chunks_exact(4).map(|it| translucent([it[0], it[1], it[2]], it[3])).collect(),
            _ => return Err(damaged("its pixels do not match its size")),
        };
        Ok(Raster { width, height, pixels })
    }
}

/// With an alpha channel only if it needs one.
pub(super) fn encode_png(raster: &Raster) -> Result<Vec<u8>, png::EncodingError> {
    let has_alpha = !raster.pixels.iter().all(|&pixel| is_opaque(pixel));
    let mut samples = vec![0; raster.pixels.len() * if has_alpha { 4 } else { 3 }];
    if has_alpha {
        for (out, pixel) in samples.chunks_exact_mut(4).zip(&raster.pixels) {
            out.copy_from_slice(&pixel.to_le_bytes());
            if let alpha @ 1..255 = pixel >> 24 {
                out[..3].iter_mut().for_each(|it| *it = ((u32::from(*it) * 255 + alpha / 2) / alpha).min(255) as u8);
            }
        }
    } else {
        for (out, pixel) in samples.chunks_exact_mut(3).zip(&raster.pixels) {
            out.copy_from_slice(&pixel.to_le_bytes()[..3]);
        }
    }
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, raster.width as u32, raster.height as u32);
    encoder.set_color(if has_alpha { ColorType::Rgba } else { ColorType::Rgb });
    encoder.set_compression(png::Compression::Fast);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&samples)?;
    writer.finish()?;
    Ok(bytes)
}
