//! Converting documents to RDF or to places.

use placegraph_iiif::pipeline::Settings;
use placegraph_io::output::{Content, Format};
use placegraph_jsonld::write::JsonLdForm;
use placegraph_text::quoting::Quoted;

use super::error::{watched, wrong_option};
use super::{Error, ErrorKind, Input, Monitor, Reader, input};
use crate::converting::{Converting, DocumentEncoder, Framing};
use crate::report::{NothingRead, Summary};

impl Reader {
    /// Documents as RDF, or their places, as `placegraph convert --to FORMAT` writes them. Every format but a
    /// GeoPackage is UTF-8.
    ///
    /// ```
    /// use placegraph::{Input, Monitor, Reader};
    ///
    /// let csv = Reader::new().convert(vec![Input::path("samples")], "csv", &Monitor::default())?;
    /// assert!(String::from_utf8_lossy(&csv).contains("POINT"));
    /// # Ok::<(), placegraph::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the format is unknown, a path does not exist, or no document could be written. `monitor` is told of each
    /// document that is left out, and of the findings in brief.
    pub fn convert(&self, inputs: Vec<Input>, format: &str, monitor: &Monitor) -> Result<Vec<u8>, Error> {
        let settings = Settings { pointers: false, ..self.pipeline.settings.clone() };
        let format = format_named(format)?;
        if settings.exact && format.is_of_places() {
            return Err(wrong_option("exact", "it adds no places, so there are none to write; leave it out"));
        }
        watched(monitor, || {
            let form = JsonLdForm { is_flattened: format == Format::Flattened, context: None };
            let encoder = DocumentEncoder { format, is_canonical: false, form, framing: Framing::default() };
            let notices = monitor.notices();
            let summary = if settings.exact { Summary::of_exact_reading(notices) } else { Summary::new(notices) };
            let mut converting = Converting::new(format, Vec::new(), summary);
            let has_inputs = !inputs.is_empty();
            let inputs = input::existing(inputs)?;
            self.read_inputs(inputs, settings, monitor, |reading| encoder.encode(reading), &mut converting)?;

            let (summary, writer) = converting.end().map_err(|error| ErrorKind::Document.because(error))?;
            if has_inputs {
                conclude(&summary)?;
            }
            writer.finish().map_err(|error| ErrorKind::Document.because(error))
        })
    }
}

fn format_named(name: &str) -> Result<Format, Error> {
    Format::chosen_by(name, &[Content::Documents]).ok_or_else(|| {
        let names: Vec<_> = Format::holding(&[Content::Documents]).map(Format::name).collect();
        ErrorKind::Argument.because(format!("there is no format {}; choose from {}", Quoted(name), names.join(", ")))
    })
}

/// Fails if nothing was made of any document, and otherwise warns of the findings that are more than notes.
pub(super) fn conclude(summary: &Summary) -> Result<(), Error> {
    if !summary.has_received() {
        return Err(ErrorKind::Input.because(NothingRead));
    }
    if !summary.has_written() {
        return Err(ErrorKind::Document.because("no document could be used"));
    }
    if let Some(findings) = summary.grave_findings() {
        summary.notices.tell(format_args!("warning: {}", findings.trim_end()));
    }
    Ok(())
}
