//! Applying the fixes that findings carry to the text of a file.
//!
//! The pipeline mends one document. This module puts each mended document back in its place in the file, so that
//! everything between the documents stays as it was, and it decides whether the file can be safely written as UTF-8.

mod diff;

use std::io::{self, Cursor, Read, Write};
use std::sync::Arc;

use flate2::write::GzEncoder;
use oxrdfio::RdfFormat;
use placegraph_iiif::finding::Rule;
use placegraph_iiif::pipeline::rules::JSON_ENCODING;
use placegraph_iiif::pipeline::{Pipeline, Settings};
use placegraph_iiif::received::{Part, Source};
use placegraph_jsonld::limits::MAX_FILE_BYTES;
use placegraph_text::encoding::{self, CodePage, Encoding};
use placegraph_text::quoting::Quoted;

use crate::source::{Splitter, Splitting, Wrapping};

/// A file whose fixes have been made, in memory.
pub struct Mended {
    /// The file's text as it was, unpacked and decoded.
    pub before: String,
    /// The file's text with the fixes.
    pub after: String,
    /// The new content of the file, compressed if the old content was.
    pub bytes: Vec<u8>,
    /// Whether the file had a byte-order mark or another encoding, and is now plain UTF-8.
    pub is_recoded: bool,
    /// How many findings were mended.
    pub findings: usize,
}

impl Mended {
    /// The change as a unified diff of the file called `name`.
    pub fn diff(&self, name: &str) -> String {
        diff::unified_diff(name, &self.before, &self.after)
    }
}

/// What came of trying to mend a file.
#[derive(Default)]
pub struct Mending {
    /// None if there is nothing to write.
    pub mended: Option<Mended>,
    /// A sentence for each fix that is not made, which says where and why.
    pub left_out: Vec<String>,
}

/// Makes the fixes of every rule that is not `ignored`, in each document of the file whose content is `bytes`.
///
/// `chosen_code_page` is the user's `--encoding`.
pub fn mend_file(
    pipeline: &Pipeline,
    source: &Arc<Source>,
    bytes: &[u8],
    chosen_code_page: Option<CodePage>,
    ignored: &[&Rule],
) -> io::Result<Mending> {
    let pipeline = pipeline.with_settings(Settings { fixes: true, ..pipeline.settings.clone() });
    FileMender { pipeline: &pipeline, source, chosen_code_page, ignored }.mend(bytes)
}

/// The arguments of one call of [`mend_file`].
struct FileMender<'m> {
    pipeline: &'m Pipeline,
    source: &'m Arc<Source>,
    chosen_code_page: Option<CodePage>,
    ignored: &'m [&'m Rule],
}

/// A file's text after each of its documents has been mended.
#[derive(Default)]
struct MendedText {
    text: String,
    findings: usize,
    /// Whether any part of the file could be read as a document. A file without one is never rewritten.
    has_document: bool,
    left_out: Vec<String>,
}

/// Why a decoded text may not be what the file's author wrote, so that it must not be written over the file.
#[derive(Debug, thiserror::Error)]
enum EncodingDoubt {
    #[error("it seems to have been encoded more than once")]
    EncodedTwice,
    #[error(
        "it is not UTF-8, and its encoding is only a guess. If {} reads right, give --encoding {code_page}; \
         if not, give the right one",
        Quoted(sample)
    )]
    Guessed { sample: String, code_page: String },
    #[error("not all of it is in the encoding that --encoding names")]
    NotAllAsChosen,
    #[error("some of its characters are damaged")]
    DamagedCharacters,
}

impl FileMender<'_> {
    fn mend(&self, bytes: &[u8]) -> io::Result<Mending> {
        let Some((unwrapped, wrapping)) = self.unwrap(bytes)? else { return Ok(Mending::default()) };
        let (before, narrow_encoding) = encoding::decode_as(&unwrapped, self.chosen_code_page);
        // Splitting would decode such a text once more, and its documents would then not be stretches of it.
        if let (_, Some(_)) = encoding::decode(before.as_bytes()) {
            return Ok(self.left_as_it_is(&EncodingDoubt::EncodedTwice));
        }

        let encoding = narrow_encoding.or(wrapping.encoding);
        let keeps_encoding = self.ignored.contains(&&JSON_ENCODING);
        let is_recoded = encoding.is_some() && !keeps_encoding;
        let byte_order_mark = match encoding {
            Some(Encoding::ByteOrderMark) if keeps_encoding => "\u{FEFF}",
            // Only UTF-8 is ever written, so a file that is to keep another encoding cannot be mended.
            Some(_) if keeps_encoding => return Ok(Mending::default()),
            _ => "",
        };

        let Some(MendedText { text: after, findings, has_document, left_out }) = self.mend_documents(&before)? else {
            return Ok(Mending::default());
        };
        if !has_document || (after == before && !is_recoded) {
            return Ok(Mending { mended: None, left_out });
        }
        if let Some(encoding) = encoding
            && let Some(doubt) = self.doubt(&unwrapped, &before, encoding)?
        {
            return Ok(self.left_as_it_is(&doubt));
        }

        let mut bytes = [byte_order_mark, &after].concat().into_bytes();
        if wrapping.gzip {
            bytes = gzipped(&bytes)?;
        }
        // The encoding was a finding too.
        let findings = if is_recoded { findings + 1 } else { findings };
        let mended = Mended { before: before.into_owned(), after, bytes, is_recoded, findings };
        Ok(Mending { mended: Some(mended), left_out })
    }

    /// The file's content without its [`Wrapping`]. None if that is too large to hold.
    fn unwrap(&self, bytes: &[u8]) -> io::Result<Option<(Vec<u8>, Wrapping)>> {
        let (stream, wrapping) = Wrapping::remove(Cursor::new(bytes.to_vec()))?;
        if wrapping.gzip {
            // Go through it a document at a time first, so that one which is too large is never unpacked whole.
            for document in self.split(bytes)? {
                document?;
            }
        }
        let mut unwrapped = Vec::new();
        let length = stream.take(MAX_FILE_BYTES as u64).read_to_end(&mut unwrapped)?;
        Ok((length < MAX_FILE_BYTES).then_some((unwrapped, wrapping)))
    }

    fn split(&self, bytes: &[u8]) -> io::Result<Splitter> {
        Splitter::new(self.source.clone(), Cursor::new(bytes.to_vec()), Splitting::IntoItems, self.chosen_code_page)
    }

    /// Mends each document of a text where it stands. None if the file must not be rewritten at all.
    fn mend_documents(&self, before: &str) -> io::Result<Option<MendedText>> {
        let mut mended = MendedText::default();
        // How much of `before` has been copied or replaced.
        let mut done = 0;
        for received in self.split(before.as_bytes())? {
            let mut received = received?;
            // Written in another encoding, XML would contradict its own declaration.
            if received.rdf_syntax == Some(RdfFormat::RdfXml) {
                return Ok(None);
            }
            // The graphs of a dataset are written anew, so they are not stretches of its text. RDF has no fixes anyway.
            if received.rdf_syntax.is_some() && received.part != Part::Whole {
                mended.has_document = true;
                break;
            }
            let end = received.offset + received.bytes.len();
            if let Some(findings) = self.pipeline.mend_document(&mut received, self.ignored, &mut mended.left_out) {
                mended.findings += findings;
                mended.has_document = true;
            }
            mended.text.push_str(&before[done..received.offset]);
            mended.text.push_str(&String::from_utf8_lossy(&received.bytes));
            done = end;
        }
        mended.text.push_str(&before[done..]);
        Ok(Some(mended))
    }

    /// Checks `text`, which is what `undecoded` gave when it was decoded from `encoding`.
    fn doubt(&self, undecoded: &[u8], text: &str, encoding: Encoding) -> io::Result<Option<EncodingDoubt>> {
        Ok(match encoding {
            Encoding::Legacy(legacy) if legacy.is_guess && self.chosen_code_page.is_none() => {
                let sample = string_around(text, legacy.offset).to_owned();
                Some(EncodingDoubt::Guessed { sample, code_page: legacy.code_page.name().to_owned() })
            }
            // Each line of JSON Lines may have an encoding of its own, so decoding line by line must give the same.
            Encoding::Legacy(legacy)
                if legacy.is_guess || self.json_documents(undecoded)? != self.json_documents(text.as_bytes())? =>
            {
                Some(EncodingDoubt::NotAllAsChosen)
            }
            Encoding::Utf16 | Encoding::Utf32 if text.contains(char::REPLACEMENT_CHARACTER) => {
                Some(EncodingDoubt::DamagedCharacters)
            }
            _ => None,
        })
    }

    fn json_documents(&self, bytes: &[u8]) -> io::Result<Vec<Vec<u8>>> {
        let documents = self.split(bytes)?.flatten().filter(|received| received.rdf_syntax.is_none());
        Ok(documents.map(|received| received.bytes).collect())
    }

    fn left_as_it_is(&self, doubt: &EncodingDoubt) -> Mending {
        Mending { mended: None, left_out: vec![format!("{} is left as it is: {doubt}", self.source.name)] }
    }
}

/// The text around `offset`, up to the nearest quotation mark or line end on each side.
fn string_around(text: &str, offset: usize) -> &str {
    const BOUNDS: [char; 3] = ['"', '\n', '\r'];
    let start = text[..offset].rfind(BOUNDS).map_or(0, |bound| bound + 1);
    text[start..].split(BOUNDS).next().unwrap_or_default()
}

fn gzipped(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes)?;
    encoder.finish()
}
