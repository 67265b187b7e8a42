//! Applying the fixes that findings carry to the text of a file.

use std::io::{self, Cursor, Read, Write};
use std::sync::Arc;
use std::time::Duration;

use flate2::write::GzEncoder;
use oxigraph::io::RdfFormat;
use similar::TextDiff;

use super::document::{OtherDocuments, Pipeline, Settings};
use super::harm::Content;
use super::rules::JSON_ENCODING;
use crate::finding::{Finding, Rule};
use crate::json;
use crate::limits::MAX_FILE_BYTES;
use crate::quoting::Quoted;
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

impl Mended {
    /// The change as a unified diff of the file called `name`.
    pub fn diff(&self, name: &str) -> String {
        let diff = TextDiff::configure().timeout(Duration::from_secs(5)).diff_lines(&self.before, &self.after);
        diff.unified_diff().header(name, name).to_string()
    }
}

#[derive(Default)]
pub(crate) struct Mending {
    /// None if there is nothing to write.
    pub mended: Option<Mended>,
    /// Each fix that is not made: where, and why.
    pub left_out: Vec<String>,
}

/// A document after some fixes.
struct Attempt {
    received: Received,
    /// How many findings went.
    findings: usize,
    /// Those whose fixes were made.
    rules: Vec<&'static Rule>,
}

impl Pipeline {
    pub fn mend_file(&self, source: &Arc<Source>, bytes: &[u8], ignored: &[&Rule]) -> io::Result<Mending> {
        let pipeline = self.with_settings(Settings { fixes: true, ..self.settings.clone() });
        let (stream, wrapping) = Wrapping::remove(Cursor::new(bytes.to_vec()))?;
        if wrapping.gzip {
            // A document at a time, so that an archive with one that is too large is never unpacked whole.
            split(source, bytes)?.try_for_each(|part| part.map(drop))?;
        }
        let mut plain = Vec::new();
        if stream.take(MAX_FILE_BYTES as u64).read_to_end(&mut plain)? == MAX_FILE_BYTES {
            return Ok(Mending::default());
        }
        let (before, narrow) = source::decode_input(&plain);
        // It would be decoded once more, and its documents would then be no stretches of it.
        if source::decode(before.as_bytes()).1.is_some() {
            let left_out =
                vec![format!("{} is left as it is: it seems to have been encoded more than once", source.name)];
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
        for received in split(source, before.as_bytes())? {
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
            && let Some(doubt) = doubt(source, &plain, &before, encoding)?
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
        Ok(Mending {
            mended: Some(Mended { before: before.into_owned(), after, bytes, is_recoded, findings }),
            left_out,
        })
    }

    /// Makes the fixes that do no harm, and says how many findings went. None if it is no document of ours.
    fn mend_document(&self, received: &mut Received, ignored: &[&Rule], left_out: &mut Vec<String>) -> Option<usize> {
        let mut best = self.attempt(received, |rule| !ignored.contains(&rule))?;
        if best.rules.is_empty() {
            return Some(0);
        }
        let content = Content::of(received, self)?;
        let harm = |attempt: &Attempt| content.harm_in(Content::of(&attempt.received, self));
        if harm(&best).is_some() {
            // A rule at a time, and always from the start: a fix may take two passes, of which only the second harms.
            let mut suspects = std::mem::take(&mut best.rules);
            (best.received, best.findings) = (received.clone(), 0);
            let harms = loop {
                let mut harms = Vec::new();
                for &rule in &suspects {
                    let attempt = self.attempt(received, |other| other == rule || best.rules.contains(&other))?;
                    match harm(&attempt) {
                        Some(harm) => harms.push((rule, harm)),
                        None => best = attempt,
                    }
                }
                // One fix may be harmless only after another.
                if harms.len() == suspects.len() {
                    break harms;
                }
                suspects = harms.iter().map(|&(rule, _)| rule).collect();
            };
            let name = received.describe();
            for (rule, harm) in harms {
                left_out.push(format!("{name}: {} is not fixed, since that would {harm}", rule.name));
            }
        }
        *received = best.received;
        Some(best.findings)
    }

    /// Makes the fixes of the wanted rules until nothing changes.
    fn attempt(&self, received: &Received, is_wanted: impl Fn(&'static Rule) -> bool) -> Option<Attempt> {
        let findings = |received: &Received| {
            let (report, product) = self.read(received, &OtherDocuments::default(), |_| ());
            product.map(|()| report.findings)
        };
        // A fix can bring other findings to light, so the totals of all findings would not do.
        let fixable = |findings: &[Finding]| findings.iter().filter(|finding| finding.rule.fixable).count();
        let mut current = findings(received)?;
        let (before, mut received, mut rules) = (fixable(&current), received.clone(), Vec::new());
        for _ in 0..MAX_PASSES {
            let wanted = || current.iter().filter(|finding| !finding.fix.is_empty() && is_wanted(finding.rule));
            let edits: Vec<_> = wanted().flat_map(|finding| &finding.fix).collect();
            if edits.is_empty() {
                break;
            }
            for finding in wanted() {
                if !rules.contains(&finding.rule) {
                    rules.push(finding.rule);
                }
            }
            received.bytes = json::apply_edits(&String::from_utf8_lossy(&received.bytes), edits).into_bytes();
            // Wrapping can take a document past the limit on nesting, which then counts as harm.
            current = findings(&received).unwrap_or_default();
        }
        let findings = before.saturating_sub(fixable(&current)).max(rules.len().min(1));
        Some(Attempt { received, findings, rules })
    }
}

fn split(source: &Arc<Source>, bytes: &[u8]) -> io::Result<Splitter> {
    Splitter::new(source.clone(), Cursor::new(bytes.to_vec()), true)
}

/// Why `text` may not be what the file's author wrote.
fn doubt(source: &Arc<Source>, plain: &[u8], text: &str, encoding: Encoding) -> io::Result<Option<String>> {
    let json = |bytes| -> io::Result<Vec<_>> {
        let documents = split(source, bytes)?.flatten().filter(|received| received.rdf_syntax.is_none());
        Ok(documents.map(|received| received.bytes).collect())
    };
    Ok(match encoding {
        Encoding::Legacy(legacy) if legacy.is_guess && source::given_encoding().is_none() => {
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
