//! Applying the fixes that findings carry to the text of a file.

use std::io::{self, Cursor, Read, Write};
use std::sync::Arc;
use std::time::Duration;

use flate2::write::GzEncoder;
use oxrdfio::RdfFormat;
use placegraph_iiif::finding::Rule;
use placegraph_iiif::pipeline::rules::JSON_ENCODING;
use placegraph_iiif::pipeline::{Pipeline, Settings};
use placegraph_iiif::received::{Part, Source};
use placegraph_jsonld::limits::MAX_FILE_BYTES;
use placegraph_text::encoding::{self, CodePage, Encoding};
use placegraph_text::quoting::Quoted;
use similar::TextDiff;

use crate::source::{Splitter, Wrapping};

pub struct Mended {
    pub before: String,
    pub after: String,
    /// The new content of the file, compressed if the old was.
    pub bytes: Vec<u8>,
    pub is_recoded: bool,
    pub findings: usize,
}

impl Mended {
    /// The change as a unified diff of the file called `name`.
    pub fn diff(&self, name: &str) -> String {
        let diff = TextDiff::configure().timeout(Duration::from_secs(5)).diff_lines(&self.before, &self.after);
        diff.unified_diff().header(name, name).to_string()
    }
}

#[derive(Default)]
pub struct Mending {
    /// None if there is nothing to write.
    pub mended: Option<Mended>,
    /// Each fix that is not made: where, and why.
    pub left_out: Vec<String>,
}

/// Makes the fixes of every rule that is not `ignored`, in each document of a file. `given` is `--encoding`.
pub fn mend_file(
    pipeline: &Pipeline,
    source: &Arc<Source>,
    bytes: &[u8],
    given: Option<CodePage>,
    ignored: &[&Rule],
) -> io::Result<Mending> {
    let pipeline = pipeline.with_settings(Settings { fixes: true, ..pipeline.settings.clone() });
    let (stream, wrapping) = Wrapping::remove(Cursor::new(bytes.to_vec()))?;
    if wrapping.gzip {
        // A document at a time, so that an archive with one that is too large is never unpacked whole.
        split(source, bytes, given)?.try_for_each(|part| part.map(drop))?;
    }
    let mut plain = Vec::new();
    if stream.take(MAX_FILE_BYTES as u64).read_to_end(&mut plain)? == MAX_FILE_BYTES {
        return Ok(Mending::default());
    }
    let (before, narrow) = encoding::decode_as(&plain, given);
    // It would be decoded once more, and its documents would then be no stretches of it.
    if encoding::decode(before.as_bytes()).1.is_some() {
        let left_out = vec![format!("{} is left as it is: it seems to have been encoded more than once", source.name)];
        return Ok(Mending { mended: None, left_out });
    }
    let encoding = narrow.or(wrapping.encoding);
    let keeps_encoding = ignored.contains(&&JSON_ENCODING);
    let is_recoded = encoding.is_some() && !keeps_encoding;
    let mark = match encoding {
        Some(Encoding::ByteOrderMark) if keeps_encoding => "\u{FEFF}",
        Some(_) if keeps_encoding => return Ok(Mending::default()),
        _ => "",
    };

    let (mut after, mut done, mut findings, mut has_document) = (String::new(), 0, 0, false);
    let mut left_out = Vec::new();
    for received in split(source, before.as_bytes(), given)? {
        let mut received = received?;
        // In another encoding, XML would contradict its own declaration.
        if received.rdf_syntax == Some(RdfFormat::RdfXml) {
            return Ok(Mending::default());
        }
        // The graphs of a dataset are written anew, so they are no stretch of its text. RDF has no fixes anyway.
        if received.rdf_syntax.is_some() && received.part != Part::Whole {
            has_document = true;
            break;
        }
        let end = received.offset + received.bytes.len();
        let count = pipeline.mend_document(&mut received, ignored, &mut left_out);
        after.push_str(&before[done..received.offset]);
        after.push_str(&String::from_utf8_lossy(&received.bytes));
        (done, findings, has_document) = (end, findings + count.unwrap_or(0), has_document || count.is_some());
    }
    after.push_str(&before[done..]);

    if !has_document || (after == before && !is_recoded) {
        return Ok(Mending { mended: None, left_out });
    }
    if let Some(encoding) = encoding
        && let Some(doubt) = doubt(source, &plain, &before, encoding, given)?
    {
        return Ok(Mending { mended: None, left_out: vec![format!("{} is left as it is: {doubt}", source.name)] });
    }
    let mut bytes = [mark, &after].concat().into_bytes();
    if wrapping.gzip {
        let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::default());
        encoder.write_all(&bytes)?;
        bytes = encoder.finish()?;
    }
    let findings = findings + usize::from(is_recoded);
    Ok(Mending { mended: Some(Mended { before: before.into_owned(), after, bytes, is_recoded, findings }), left_out })
}

fn split(source: &Arc<Source>, bytes: &[u8], given: Option<CodePage>) -> io::Result<Splitter> {
    Splitter::new(source.clone(), Cursor::new(bytes.to_vec()), true, given)
}

/// Why `text` may not be what the file's author wrote.
fn doubt(
    source: &Arc<Source>,
    plain: &[u8],
    text: &str,
    encoding: Encoding,
    given: Option<CodePage>,
) -> io::Result<Option<String>> {
    let json = |bytes| -> io::Result<Vec<_>> {
        let documents = split(source, bytes, given)?.flatten().filter(|received| received.rdf_syntax.is_none());
        Ok(documents.map(|received| received.bytes).collect())
    };
    Ok(match encoding {
        Encoding::Legacy(legacy) if legacy.is_guess && given.is_none() => {
            let start = text[..legacy.offset].rfind(['"', '\n', '\r']).map_or(0, |at| at + 1);
            let sample = Quoted(text[start..].split(['"', '\n', '\r']).next().unwrap_or_default());
            Some(format!(
                "it is not UTF-8, and its encoding is only a guess. If {sample} reads right, give --encoding {}; \
                 if not, give the right one",
                legacy.code_page.name()
            ))
        }
        // Each line of JSON Lines may have an encoding of its own.
        Encoding::Legacy(legacy) if legacy.is_guess || json(plain)? != json(text.as_bytes())? => {
            Some("not all of it is in the encoding that --encoding names".to_owned())
        }
        Encoding::Utf16 | Encoding::Utf32 if text.contains(char::REPLACEMENT_CHARACTER) => {
            Some("some of its characters are damaged".to_owned())
        }
        _ => None,
    })
}
