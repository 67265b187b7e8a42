//! Applying the fixes that findings carry to the text of a file.

use std::io::{self, Cursor, Read, Write};
use std::sync::Arc;

use flate2::write::GzEncoder;

use super::document::{Circumstances, Pipeline, Settings};
use super::rules::JSON_ENCODING;
use crate::finding::{Finding, Rule};
use crate::json;
use crate::source::limits::MAX_FILE_BYTES;
use crate::source::{self, Encoding, Part, Received, Source, Splitter, Wrapping};

/// A fix inside another waits for the next pass. None is known to need more than five.
const MAX_PASSES: usize = 16;

pub(crate) struct Mended {
    pub before: String,
    pub after: String,
    /// The new content of the file, compressed if the old was.
    pub bytes: Vec<u8>,
    pub is_recoded: bool,
    pub findings: usize,
}

impl Pipeline {
    /// None if there is nothing to mend.
    pub fn mend_file(&self, source: &Arc<Source>, bytes: &[u8], ignored: &[&Rule]) -> io::Result<Option<Mended>> {
        let pipeline = self.with_settings(Settings { fixes: true, ..self.settings.clone() });
        let (stream, wrapping) = Wrapping::remove(Cursor::new(bytes.to_vec()))?;
        if wrapping.gzip {
            // A document at a time, so that an archive with one that is too large is never unpacked whole.
            Splitter::new(source.clone(), Cursor::new(bytes.to_vec()), true)?.try_for_each(|part| part.map(drop))?;
        }
        let mut plain = Vec::new();
        if stream.take(MAX_FILE_BYTES as u64).read_to_end(&mut plain)? == MAX_FILE_BYTES {
            return Ok(None);
        }
        let (before, narrow) = source::decode(&plain);
        let encoding = narrow.or(wrapping.encoding);
        let (mut after, mut done, mut findings, mut has_document) = (String::new(), 0, 0, false);
        for received in Splitter::new(source.clone(), Cursor::new(before.as_bytes().to_vec()), true)? {
            let mut received = received?;
            // The graphs of a dataset are written anew, so they are no stretch of its text. RDF has no fixes anyway.
            if received.rdf_syntax.is_some() && received.part != Part::Whole {
                has_document = true;
                break;
            }
            let end = received.offset + received.bytes.len();
            let count = pipeline.mend_document(&mut received, ignored);
            after.push_str(&before[done..received.offset]);
            after.push_str(&String::from_utf8_lossy(&received.bytes));
            (done, findings, has_document) = (end, findings + count.unwrap_or(0), has_document || count.is_some());
        }
        after.push_str(&before[done..]);

        let keeps_encoding = ignored.iter().any(|rule| rule.name == JSON_ENCODING.name);
        let is_recoded = encoding.is_some() && !keeps_encoding;
        let mark = match encoding {
            Some(Encoding::ByteOrderMark) if keeps_encoding => "\u{FEFF}",
            Some(_) if keeps_encoding => return Ok(None),
            _ => "",
        };
        if !has_document || (after == before && !is_recoded) {
            return Ok(None);
        }
        let mut bytes = [mark, &after].concat().into_bytes();
        if wrapping.gzip {
            let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::default());
            encoder.write_all(&bytes)?;
            bytes = encoder.finish()?;
        }
        Ok(Some(Mended {
            before: before.into_owned(),
            after,
            bytes,
            is_recoded,
            findings: findings + usize::from(is_recoded),
        }))
    }

    /// Mends until nothing changes, and says how many findings went. None if it is no document of ours.
    fn mend_document(&self, received: &mut Received, ignored: &[&Rule]) -> Option<usize> {
        let wanted =
            |finding: &&Finding| !finding.fix.is_empty() && !ignored.iter().any(|rule| rule.name == finding.rule.name);
        let findings = |received: &Received| {
            let (report, product) = self.read(received, &Circumstances::default(), |_| ());
            product.map(|()| report.findings)
        };
        // A fix can bring other findings to light, so the totals of all findings would not do.
        let fixable = |findings: &[Finding]| findings.iter().filter(|finding| finding.rule.fixable).count();
        let mut current = findings(received)?;
        let (before, mut has_changed) = (fixable(&current), false);
        for _ in 0..MAX_PASSES {
            let edits: Vec<_> = current.iter().filter(wanted).flat_map(|finding| &finding.fix).collect();
            if edits.is_empty() {
                break;
            }
            let text = json::apply_edits(&String::from_utf8_lossy(&received.bytes), edits);
            let edited = Received { source: received.source.clone(), bytes: text.into_bytes(), ..*received };
            // Wrapping can take a document past the limit on nesting. It is then better left as it was.
            let Some(next) = findings(&edited) else { break };
            (*received, current, has_changed) = (edited, next, true);
        }
        Some(before.saturating_sub(fixable(&current)).max(has_changed.into()))
    }
}
