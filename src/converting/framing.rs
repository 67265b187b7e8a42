//! `--to framed`: a document nested as a frame shows, or else as IIIF's own JSON.

use std::path::Path;

use placegraph_iiif::pipeline::Reading;
use placegraph_io::notices::Notices;
use placegraph_jsonld::write::JsonLdFrame;
use placegraph_jsonld::{Processor, json};
use placegraph_text::encoding;
use placegraph_text::quoting::Printable;

use crate::{Failure, panic_message};

/// How documents are framed.
#[derive(Default)]
pub(crate) struct Framing {
    /// The frame that `--frame` gives. Without one, documents are written as IIIF's own JSON.
    frame: Option<JsonLdFrame>,
}

/// What has been made of one input document.
#[derive(Default)]
pub(crate) struct Framed {
    /// One line for each JSON document. RDF may describe several IIIF documents.
    pub lines: Vec<u8>,
    /// What the lines leave out, and what had to be chosen for them; or why there are none.
    warnings: Vec<String>,
}

impl Framing {
    /// Reads and checks the frame in a file, if one is named.
    pub(crate) fn new(path: Option<&Path>, processor: &Processor) -> Result<Self, Failure> {
        let Some(path) = path else { return Ok(Self::default()) };
        let failure = |cause: String| format!("--frame {}: {cause}", path.display());
        let bytes = std::fs::read(path).map_err(|error| failure(error.to_string()))?;
        let (text, _) = encoding::decode(&bytes);
        let frame = JsonLdFrame::new(text.clone().into_owned(), processor).map_err(|error| {
            let Some(offset) = error.offset() else { return failure(error.to_string()) };
            let (line, column) = json::Cursor::new(&text, 1, 1).advance_to(offset);
            failure(format!("line {line}, column {column}: {error}"))
        })?;
        Ok(Self { frame: Some(frame) })
    }

    pub(crate) fn apply(&self, reading: &Reading<'_, '_>) -> Framed {
        let mut framed = Framed::default();
        if let Some(frame) = &self.frame {
            if let Err(cause) = panic_message::silenced(|| frame.write_line(reading.json_ld(), &mut framed.lines)) {
                framed.warnings.push(format!("not written, since it cannot be framed: {cause}"));
            }
            return framed;
        }
        let rebuilt = reading.iiif_documents();
        if rebuilt.documents.is_empty() {
            let warning =
                "not written, since it describes no Manifest, Collection or Annotation; other data needs --frame";
            framed.warnings.push(warning.to_owned());
            return framed;
        }
        for document in &rebuilt.documents {
            json::write_compact(document, &mut framed.lines);
            framed.lines.push(b'\n');
        }
        framed.warnings.extend(rebuilt.remarks.iter().map(ToString::to_string));
        framed
    }
}

impl Framed {
    /// How many JSON documents there are.
    pub(crate) fn count(&self) -> usize {
        self.lines.iter().filter(|&&byte| byte == b'\n').count()
    }

    /// Tells the user the warnings. `source` names the input document.
    pub(crate) fn warn(&self, source: &str, notices: &Notices) {
        for warning in &self.warnings {
            notices.tell(format_args!("warning: {}", Printable(&format!("{source}: {warning}"))));
        }
    }
}
