//! Files as bytes, and the documents within them, which can be changed while all around them stays.

use std::borrow::Cow;
use std::io::{self, Cursor, Read, Write};
use std::path::Path;
use std::sync::Arc;

use flate2::read::MultiGzDecoder;
use flate2::write::GzEncoder;
use placegraph_iiif::received::{Received, Source};
use placegraph_io::source::{self, Input, Splitter, Wrapping};
use placegraph_jsonld::json;
use placegraph_jsonld::limits::MAX_FILE_BYTES;
use placegraph_text::encoding::{self, CodePage, Encoding};
use rustc_hash::FxHashSet;

use super::log::Log;

fn read_all(stream: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if stream.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)? > MAX_FILE_BYTES {
        return Err(io::Error::other(format!("it is larger than {} MiB; split it", MAX_FILE_BYTES >> 20)));
    }
    Ok(bytes)
}

/// Without compression or byte-order mark, and in UTF-8 if it was in a wide encoding.
pub(super) fn read_plain(path: &Path) -> io::Result<Vec<u8>> {
    read_all(Wrapping::remove(source::open(&Input::from(path.as_os_str().to_owned()))?.1)?.0)
}

/// Says so if the encoding has to be assumed.
pub(super) fn decode<'b>(bytes: &'b [u8], given: Option<CodePage>, name: &str, log: &mut Log) -> Cow<'b, str> {
    let (text, encoding) = encoding::decode_as(bytes, given);
    if let Some(guess) = encoding.and_then(Encoding::guessed) {
        let at = format!("{name}:{}", json::Cursor::new(&text, 1, 1).advance_to(guess.offset).0);
        log.warning(
            &at,
            format_args!("it is not UTF-8, and is read as {guess}; if letters come out wrong, give --encoding"),
        );
    }
    text
}

/// A way to save JSON. That of a file is the one that gives its bytes back.
#[derive(Clone, Copy)]
enum Form {
    /// With the mark that it starts with, if any.
    Utf8(&'static str),
    Utf16(&'static str, fn(u16) -> [u8; 2]),
    /// It may be a guess, so only the characters that the file already has are written in it.
    Legacy(CodePage),
}

const MARK: &str = "\u{FEFF}";
const FORMS: [Form; 6] = [
    Form::Utf8(""),
    Form::Utf8(MARK),
    Form::Utf16(MARK, u16::to_le_bytes),
    Form::Utf16(MARK, u16::to_be_bytes),
    Form::Utf16("", u16::to_le_bytes),
    Form::Utf16("", u16::to_be_bytes),
];

impl Form {
    fn encode(self, json: &str, before: &str) -> Vec<u8> {
        match self {
            Self::Utf8(mark) => [mark, json].concat().into_bytes(),
            Self::Utf16(mark, bytes) => mark.encode_utf16().chain(json.encode_utf16()).flat_map(bytes).collect(),
            Self::Legacy(code_page) => {
                let known: FxHashSet<&str> = before.split_inclusive(|_| true).filter(|sign| !sign.is_ascii()).collect();
                let mut bytes = Vec::with_capacity(json.len());
                for sign in json.split_inclusive(|_| true) {
                    match code_page.encode(sign) {
                        (byte, _, false) if sign.is_ascii() || known.contains(sign) => bytes.extend_from_slice(&byte),
                        // It can only be in a string, which has escapes.
                        _ => bytes.extend(sign.encode_utf16().flat_map(|unit| format!("\\u{unit:04x}").into_bytes())),
                    }
                }
                bytes
            }
        }
    }
}

/// A file that may hold Manifests.
pub(crate) struct File {
    pub(super) input: Input,
    source: Arc<Source>,
    /// `--encoding`.
    given: Option<CodePage>,
    pub(super) bytes: Vec<u8>,
}

impl File {
    pub(crate) fn read(input: &Input, given: Option<CodePage>) -> io::Result<Self> {
        let (source, stream) = source::open(input)?;
        Ok(Self { input: input.clone(), source: Arc::new(source), given, bytes: read_all(stream)? })
    }

    pub(super) fn path(&self) -> Option<&Path> {
        self.input.path()
    }

    fn is_zipped(&self) -> bool {
        self.bytes.starts_with(&[0x1F, 0x8B])
    }

    pub(super) fn unzipped(&self) -> io::Result<Cow<'_, [u8]>> {
        if !self.is_zipped() {
            return Ok(Cow::Borrowed(&self.bytes));
        }
        let damaged = |error: io::Error| io::Error::other(format!("the gzip archive cannot be read ({error})"));
        read_all(MultiGzDecoder::new(&self.bytes[..])).map(Cow::Owned).map_err(damaged)
    }

    /// The name of its encoding, if that has to be guessed.
    pub(super) fn guessed_encoding(&self) -> io::Result<Option<String>> {
        Ok(encoding::decode_as(&self.unzipped()?, self.given)
            .1
            .and_then(Encoding::guessed)
            .map(|guess| guess.to_string()))
    }

    /// Shows `edit` each document, in UTF-8, and puts any text that it returns in that document's place. Says whether
    /// anything changed. The compression and encoding stay.
    pub(super) fn rewrite(
        &mut self,
        log: &mut Log,
        mut edit: impl FnMut(&Received, &mut Log) -> Option<String>,
    ) -> io::Result<bool> {
        let plain = self.unzipped()?;
        let (before, encoding) = encoding::decode_as(&plain, self.given);
        let (mut after, mut done) = (String::new(), None);
        for received in Splitter::new(self.source.clone(), Cursor::new(before.as_bytes().to_vec()), true, self.given)? {
            let received = received?;
            if let Some(edited) = edit(&received, log) {
                if !before.as_bytes().get(received.offset..).is_some_and(|rest| rest.starts_with(&received.bytes)) {
                    return Err(io::Error::other("it has been encoded more than once; save it as plain UTF-8"));
                }
                after.push_str(&before[done.unwrap_or(0)..received.offset]);
                after.push_str(&edited);
                done = Some(received.offset + received.bytes.len());
            }
        }
        let Some(done) = done else { return Ok(false) };
        after.push_str(&before[done..]);
        let legacy = if let Some(Encoding::Legacy(legacy)) = encoding { Some(legacy) } else { None };
        let mut forms = FORMS.into_iter().chain(legacy.map(|legacy| Form::Legacy(legacy.code_page)));
        let form = forms.find(|form| form.encode(&before, &before) == *plain);
        if form.is_none() && legacy.is_some_and(|legacy| legacy.is_guess) {
            return Err(io::Error::other("it is partly in an encoding other than UTF-8; name that with --encoding"));
        }
        let form = form.unwrap_or_else(|| {
            log.warning(&self.source.name, "its encoding is mixed or unusual, so it is written as UTF-8");
            FORMS[0]
        });
        let mut bytes = form.encode(&after, &before);
        if self.is_zipped() {
            let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::default());
            encoder.write_all(&bytes)?;
            bytes = encoder.finish()?;
        }
        self.bytes = bytes;
        Ok(true)
    }
}
