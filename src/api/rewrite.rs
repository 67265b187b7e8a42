//! Mending and upgrading the documents of one file, in memory.

use std::io;
use std::sync::Arc;

use placegraph_io::mend::{Mending, mend_file};
use placegraph_io::source::{self, SourceError};
use placegraph_text::quoting::Printable;

use super::error::watched;
use super::{Error, ErrorKind, Input, Monitor, Reader};
use crate::report::Summary;
use crate::rewriting::{DocumentFile, RewriteLog};
use crate::upgrade::FileUpgrader;

impl Reader {
    /// What `placegraph check --fix` would leave in a file. The file itself is not changed.
    ///
    /// What cannot be safely mended stays as it is, and [`check`](Self::check) still finds it. `monitor` is told if
    /// that is because the file cannot be read.
    ///
    /// ```
    /// use placegraph::{Input, Monitor, Reader};
    ///
    /// let mended = Reader::new().fix(Input::path("samples/faulty-valletta.json"), &Monitor::default())?;
    /// assert!(String::from_utf8_lossy(&mended).contains(r#""coordinates": [14.5188, 35.9021]"#));
    /// # Ok::<(), placegraph::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the input cannot be read, or is not one file.
    pub fn fix(&self, Input(input): Input, monitor: &Monitor) -> Result<Vec<u8>, Error> {
        watched(monitor, || {
            refuse_containers(&input)?;
            let (source, stream) = source::open(&input).map_err(about(&input, ErrorKind::Input))?;
            let bytes = source::read_whole(stream).map_err(about(&input, ErrorKind::Input))?;
            let pipeline = self.pipeline.with_settings(self.usual_settings());
            let Mending { mended, left_out } = mend_file(&pipeline, &Arc::new(source), &bytes, self.encoding, &[])
                .map_err(about(&input, ErrorKind::Document))?;
            for reason in left_out {
                monitor.notices().tell(format_args!("warning: {}.", Printable(&reason)));
            }
            if mended.is_none() {
                self.tell_refusals(&input, &bytes, monitor)?;
            }
            Ok(mended.map_or(bytes, |mended| mended.bytes))
        })
    }

    /// Tells why documents of a file cannot be read. Otherwise such a file would seem to need no mending.
    fn tell_refusals(&self, input: &source::Input, bytes: &[u8], monitor: &Monitor) -> Result<(), Error> {
        let Input(copy) = Input::bytes(input.name(), bytes);
        let mut summary = Summary::new(monitor.notices());
        self.read_inputs(vec![copy], self.usual_settings(), monitor, |_| (), &mut summary)
    }

    /// What `placegraph upgrade` would write for a file: its Presentation 2 documents as version 3, and the rest as it
    /// is. `monitor` is told of whatever has no place in version 3.
    ///
    /// ```
    /// use placegraph::{Input, Monitor, Reader};
    ///
    /// let old = r#"{"@context": "http://iiif.io/api/presentation/2/context.json",
    ///               "@id": "https://example.org/top", "@type": "sc:Collection", "label": "Maps"}"#;
    /// let new = Reader::new().upgrade(Input::bytes("top.json", old), &Monitor::default())?;
    /// assert!(String::from_utf8_lossy(&new).contains("presentation/3/context.json"));
    /// # Ok::<(), placegraph::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the input cannot be read, is not one file, or has no IIIF document.
    pub fn upgrade(&self, Input(input): Input, monitor: &Monitor) -> Result<Vec<u8>, Error> {
        watched(monitor, || {
            refuse_containers(&input)?;
            let mut file = DocumentFile::read(&input, self.encoding).map_err(about(&input, ErrorKind::Input))?;
            let mut log = RewriteLog::new(monitor.notices());
            let mut upgrader = FileUpgrader::default();
            if !upgrader.note_documents(&mut file, &mut log).map_err(about(&input, ErrorKind::Document))? {
                return Err(ErrorKind::Document.because("no IIIF document could be read"));
            }
            upgrader.upgrade(&mut file, &mut log).map_err(about(&input, ErrorKind::Document))?;
            upgrader.finish(&mut log);
            Ok(file.into_bytes())
        })
    }
}

/// Fails for an input whose documents cannot be given back as one file.
fn refuse_containers(input: &source::Input) -> Result<(), Error> {
    if input.is_archive() || input.is_layer() || input.path().is_some_and(|path| path.is_dir()) {
        let problem = "only one JSON file can be given back, and not a folder, an archive or a GIS file";
        return Err(ErrorKind::Argument.because(format!("{}: {problem}", input.name())));
    }
    Ok(())
}

/// Makes errors of one kind, which name the input.
fn about(input: &source::Input, kind: ErrorKind) -> impl FnOnce(io::Error) -> Error {
    move |cause| kind.because(SourceError { name: input.name(), cause })
}
