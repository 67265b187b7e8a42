//! Files as bytes, and the documents within them, which can be changed while all around them stays.

use std::borrow::Cow;
use std::io::{self, Cursor, Write};
use std::path::Path;
use std::sync::Arc;

use flate2::read::MultiGzDecoder;
use flate2::write::GzEncoder;
use placegraph_iiif::received::{Received, Source};
use placegraph_io::source::{self, Input, Splitter, Splitting};
use placegraph_text::encoding::{self, CodePage, Encoding};
use rustc_hash::FxHashSet;

use super::log::RewriteLog;

const GZIP_START: [u8; 2] = [0x1F, 0x8B];
const BYTE_ORDER_MARK: &str = "\u{FEFF}";

/// Takes a document in UTF-8, and gives its new text, or None if it stays as it is.
type DocumentEditor<'e> = dyn FnMut(&Received, &mut RewriteLog) -> Option<String> + 'e;

/// A file that may hold documents, in memory.
pub(crate) struct DocumentFile {
    input: Input,
    source: Arc<Source>,
    /// The value of `--encoding`.
    given_encoding: Option<CodePage>,
    /// As they are on disk, or are to be.
    pub(super) bytes: Vec<u8>,
}

impl DocumentFile {
    pub(crate) fn read(input: &Input, given_encoding: Option<CodePage>) -> io::Result<Self> {
        input.check_fits_in_memory()?;
        let (source, stream) = source::open(input)?;
        Ok(Self { input: input.clone(), source: Arc::new(source), given_encoding, bytes: source::read_whole(stream)? })
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        self.input.path()
    }

    pub(crate) fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// What messages call the file.
    pub(crate) fn name(&self) -> String {
        self.input.name()
    }

    /// Fails if the file's encoding is only a guess, on which the file itself must not be changed.
    pub(crate) fn check_encoding_is_known(&self) -> io::Result<()> {
        let (_, encoding) = encoding::decode_as(&self.uncompressed()?, self.given_encoding);
        let Some(guess) = encoding.and_then(Encoding::guessed) else { return Ok(()) };
        Err(io::Error::other(format!(
            "it stays as it is: it is not UTF-8, and {guess} is only a guess; name its encoding with --encoding"
        )))
    }

    fn is_gzipped(&self) -> bool {
        self.bytes.starts_with(&GZIP_START)
    }

    pub(crate) fn uncompressed(&self) -> io::Result<Cow<'_, [u8]>> {
        if !self.is_gzipped() {
            return Ok(Cow::Borrowed(&self.bytes));
        }
        let damaged = |error: io::Error| io::Error::other(format!("the gzip archive cannot be read ({error})"));
        source::read_whole(MultiGzDecoder::new(&self.bytes[..])).map(Cow::Owned).map_err(damaged)
    }

    /// Shows `edit` each document, and puts any text that it returns in that document's place. Says whether anything
    /// changed. The file keeps its compression and its encoding.
    pub(crate) fn rewrite(&mut self, log: &mut RewriteLog, edit: &mut DocumentEditor<'_>) -> io::Result<bool> {
        let old_bytes = self.uncompressed()?;
        let (old_text, encoding) = encoding::decode_as(&old_bytes, self.given_encoding);
        let Some(new_text) = self.edit_documents(&old_text, log, edit)? else { return Ok(false) };
        let saved_as = self.find_encoding(&old_bytes, &old_text, encoding, log)?;
        let mut bytes = saved_as.encode(&new_text, &old_text);
        if self.is_gzipped() {
            let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::default());
            encoder.write_all(&bytes)?;
            bytes = encoder.finish()?;
        }
        self.bytes = bytes;
        Ok(true)
    }

    /// The whole file's text with its documents edited, or None if no document was.
    fn edit_documents(
        &self,
        text: &str,
        log: &mut RewriteLog,
        edit: &mut DocumentEditor<'_>,
    ) -> io::Result<Option<String>> {
        let mut new_text = String::new();
        // Where in `text` the last edited document ends.
        let mut copied_to = None;
        for received in Splitter::new(
            self.source.clone(),
            Cursor::new(text.as_bytes().to_vec()),
            Splitting::IntoItems,
            self.given_encoding,
        )? {
            let received = received?;
            let Some(edited) = edit(&received, log) else { continue };
            // If the splitter had to decode the text again, its offsets are not those of this text.
            if !text.as_bytes().get(received.offset..).is_some_and(|rest| rest.starts_with(&received.bytes)) {
                return Err(io::Error::other("it has been encoded more than once; save it as plain UTF-8"));
            }
            new_text.push_str(&text[copied_to.unwrap_or(0)..received.offset]);
            new_text.push_str(&edited);
            copied_to = Some(received.offset + received.bytes.len());
        }
        Ok(copied_to.map(|end| new_text + &text[end..]))
    }

    /// The way to save the file, which is the one that turns its `text` back into exactly its `bytes`.
    fn find_encoding(
        &self,
        bytes: &[u8],
        text: &str,
        read_as: Option<Encoding>,
        log: &mut RewriteLog,
    ) -> io::Result<JsonEncoding> {
        let legacy = if let Some(Encoding::Legacy(legacy)) = read_as { Some(legacy) } else { None };
        let mut candidates =
            UNICODE_ENCODINGS.into_iter().chain(legacy.map(|legacy| JsonEncoding::Legacy(legacy.code_page)));
        if let Some(found) = candidates.find(|candidate| candidate.encode(text, text) == bytes) {
            return Ok(found);
        }
        if legacy.is_some_and(|legacy| legacy.is_guess) {
            return Err(io::Error::other("it is partly in an encoding other than UTF-8; name that with --encoding"));
        }
        log.warning(&self.source.name, "its encoding is mixed or unusual, so it is written as UTF-8");
        Ok(JsonEncoding::Utf8 { mark: "" })
    }
}

/// A way to save JSON. `mark` is the byte-order mark that the file starts with, or is empty.
#[derive(Clone, Copy)]
enum JsonEncoding {
    Utf8 { mark: &'static str },
    Utf16 { mark: &'static str, to_bytes: fn(u16) -> [u8; 2] },
    Legacy(CodePage),
}

const UNICODE_ENCODINGS: [JsonEncoding; 6] = [
    JsonEncoding::Utf8 { mark: "" },
    JsonEncoding::Utf8 { mark: BYTE_ORDER_MARK },
    JsonEncoding::Utf16 { mark: BYTE_ORDER_MARK, to_bytes: u16::to_le_bytes },
    JsonEncoding::Utf16 { mark: BYTE_ORDER_MARK, to_bytes: u16::to_be_bytes },
    JsonEncoding::Utf16 { mark: "", to_bytes: u16::to_le_bytes },
    JsonEncoding::Utf16 { mark: "", to_bytes: u16::to_be_bytes },
];

impl JsonEncoding {
    /// `old_json` is the text that the file had before it was edited.
    fn encode(self, json: &str, old_json: &str) -> Vec<u8> {
        match self {
            Self::Utf8 { mark } => [mark, json].concat().into_bytes(),
            Self::Utf16 { mark, to_bytes } => {
                mark.encode_utf16().chain(json.encode_utf16()).flat_map(to_bytes).collect()
            }
            Self::Legacy(code_page) => encode_legacy(code_page, json, old_json),
        }
    }
}

/// The code page may be a guess, so only ASCII and the characters that the file already had are written in it. Any
/// other character can only be within a JSON string, and is written as an escape.
fn encode_legacy(code_page: CodePage, json: &str, old_json: &str) -> Vec<u8> {
    let known: FxHashSet<&str> = characters(old_json).filter(|sign| !sign.is_ascii()).collect();
    let mut bytes = Vec::with_capacity(json.len());
    for sign in characters(json) {
        if let Some(encoded) = code_page.encode(sign).filter(|_| sign.is_ascii() || known.contains(sign)) {
            bytes.extend_from_slice(&encoded);
        } else {
            bytes.extend(sign.encode_utf16().flat_map(|unit| format!("\\u{unit:04x}").into_bytes()));
        }
    }
    bytes
}

/// Each character as a string of its own.
fn characters(text: &str) -> impl Iterator<Item = &str> {
    text.split_inclusive(|_| true)
}
