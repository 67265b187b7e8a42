//! What must be taken off a stream before its text can be split: gzip, a byte-order mark, UTF-16 or UTF-32.

use std::io::{self, BufReader, Cursor, ErrorKind, Read};

use flate2::read::MultiGzDecoder;
use placegraph_text::encoding::{Encoding, UTF_8_MARK, decode, is_wide};

use super::TextStream;
use super::bounded::read_document;
use super::error::SplitError;

/// How much of a stream is read at first. Most Manifests end within it, and then cost no further system call.
const HEAD_BYTES: usize = 16 << 10;
const BUFFER_BYTES: usize = 64 << 10;

/// What lies around the text of a source.
#[derive(Clone, Copy, Default)]
pub struct Wrapping {
    /// Whether the text was compressed.
    pub gzip: bool,
    /// The byte-order mark or the wide encoding that the text had, if any.
    pub encoding: Option<Encoding>,
}

impl Wrapping {
    /// Gives the stream without compression or byte-order mark, and in UTF-8 if it was in a wide encoding.
    /// Also says what was removed.
    pub fn remove(stream: impl Read + Send + 'static) -> io::Result<(TextStream, Self)> {
        Self::remove_from_boxed(Box::new(stream))
    }

    fn remove_from_boxed(stream: Box<dyn Read + Send>) -> io::Result<(TextStream, Self)> {
        let (mut head, mut rest) = split_off_head(stream)?;
        let gzip = is_gzip(&head);
        if gzip {
            let decoder = MultiGzDecoder::new(Cursor::new(head).chain(rest));
            (head, rest) = split_off_head(Box::new(Gunzipped(decoder)))?;
        }
        let mut encoding = None;
        if is_wide(&head) {
            read_document(&mut rest, &mut head)?;
            let (text, wide_encoding) = decode(&head);
            encoding = wide_encoding;
            head = text.into_owned().into_bytes();
        } else if head.starts_with(UTF_8_MARK) {
            head.drain(..UTF_8_MARK.len());
            encoding = Some(Encoding::ByteOrderMark);
        }
        let text = Cursor::new(head).chain(BufReader::with_capacity(BUFFER_BYTES, rest));
        Ok((Box::new(text), Self { gzip, encoding }))
    }
}

/// Whether bytes start with gzip's signature.
pub(crate) fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x1F, 0x8B])
}

/// A gzip decoder whose errors say that the archive is at fault. Its own words ("incomplete deflate stream") do not.
struct Gunzipped<R>(MultiGzDecoder<R>);

impl<R: Read> Read for Gunzipped<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|cause| match cause.kind() {
            ErrorKind::UnexpectedEof | ErrorKind::InvalidInput => SplitError::DamagedGzip { cause }.into(),
            _ => cause,
        })
    }
}

/// Reads the start of a stream, and gives it with the rest.
fn split_off_head(mut stream: Box<dyn Read + Send>) -> io::Result<(Vec<u8>, Box<dyn Read + Send>)> {
    let mut head = Vec::with_capacity(HEAD_BYTES);
    match (&mut stream).take(HEAD_BYTES as u64).read_to_end(&mut head) {
        Ok(length) if length < HEAD_BYTES => Ok((head, Box::new(io::empty()))),
        Err(error) if head.is_empty() => Err(error),
        // What a damaged archive yields before the damage is still wanted. The error comes again on the next read.
        Ok(_) | Err(_) => Ok((head, stream)),
    }
}
