//! `check --fix` and `--diff`: files in, mended files or a patch out.

use std::io::{self, Cursor, Read, Write};
use std::sync::Arc;

use placegraph_iiif::finding::Rule;
use placegraph_iiif::pipeline::Pipeline;
use placegraph_iiif::received::Received;
use placegraph_io::destination::Destination;
use placegraph_io::mend::{Mended, Mending, mend_file};
use placegraph_io::source::{self, Input, SourceError, Splitter};
use placegraph_text::count::Count;
use placegraph_text::quoting::Printable;

use super::Failure;
use crate::terminal::{self, Unheeded};

type Incoming = Box<dyn Iterator<Item = Result<Received, SourceError>> + Send>;

pub(super) struct Outcome {
    /// The documents as they now are, to be checked.
    pub documents: Incoming,
    pub has_failed: bool,
    /// A mended document went to standard output, so the report cannot.
    pub used_stdout: bool,
}

#[derive(Default)]
struct Totals {
    files: usize,
    findings: usize,
    has_failed: bool,
}

/// Whether it can be read only once, and not written back.
pub(super) fn is_stream(input: &Input) -> bool {
    match input {
        Input::Path(path) => path.metadata().is_ok_and(|entry| !entry.is_file() && !entry.is_dir()),
        Input::Member(_) => false,
        Input::Stdin | Input::Url(_) => true,
    }
}

/// Refuses to write into an archive or a GIS file.
pub(super) fn refuse_packed(flag: &str, inputs: &[Input], otherwise: &str) -> Result<(), Failure> {
    match inputs.iter().find(|input| input.is_archive() || input.is_layer()) {
        Some(layer) if layer.is_layer() => {
            Err(format!("{flag} cannot change {}; edit it in a GIS", layer.name()).into())
        }
        Some(archive) => {
            Err(format!("{flag} cannot write into the archive {}; unpack it, or use {otherwise}", archive.name())
                .into())
        }
        None => Ok(()),
    }
}

pub(super) fn run(
    inputs: &[Input],
    opener: &source::Opener,
    pipeline: &Pipeline,
    ignored: &[&'static Rule],
    preview: bool,
) -> Result<Outcome, Failure> {
    if let Some(input) = inputs.iter().find(|input| !preview && is_stream(input) && !matches!(input, Input::Stdin)) {
        let name = input.name();
        return Err(format!("--fix cannot change {name}, which is not a file; save it as one, or use --diff").into());
    }
    if !preview {
        refuse_packed("--fix", inputs, "--diff")?;
    }
    let mut totals = Totals::default();
    let mut parts: Vec<Incoming> = Vec::new();
    for input in inputs {
        let mut piped = None;
        // An input that cannot be opened is reported by the check that follows.
        for leaf in opener.leaves(input.clone()).flatten().filter(|leaf| !leaf.is_layer()) {
            let mut bytes = Vec::new();
            let Ok(source) =
                source::open(&leaf).and_then(|(source, mut stream)| stream.read_to_end(&mut bytes).map(|_| source))
            else {
                continue;
            };
            let source = Arc::new(source);
            let Mending { mended, left_out } =
                mend_file(pipeline, &source, &bytes, opener.encoding, ignored).unwrap_or_default();
            left_out.iter().for_each(|why| terminal::tell(format_args!("note: {}.", Printable(why))));
            if let Some(mended) = &mended {
                totals.record(&leaf, mended, preview)?;
            }
            if is_stream(input) {
                if !preview {
                    bytes = mended.map_or(bytes, |mended| mended.bytes);
                    Unheeded(io::stdout()).write_all(&bytes)?;
                }
                piped = Some(Splitter::new(source, Cursor::new(bytes), true, opener.encoding)?);
            }
        }
        let name = input.name();
        parts.push(match piped {
            Some(splitter) => Box::new(
                splitter.map(move |received| received.map_err(|cause| SourceError { name: name.clone(), cause })),
            ),
            None => Box::new(opener.uncounted().documents(vec![input.clone()], true)),
        });
    }
    let verb = if preview { "--fix would mend" } else { "Mended" };
    terminal::tell(format_args!("{verb} {} in {}.", Count(totals.findings, "finding"), Count(totals.files, "file")));
    let used_stdout = inputs.iter().any(|input| matches!(input, Input::Stdin));
    Ok(Outcome { documents: Box::new(parts.into_iter().flatten()), has_failed: totals.has_failed, used_stdout })
}

impl Totals {
    fn record(&mut self, input: &Input, mended: &Mended, preview: bool) -> io::Result<()> {
        if preview {
            let name = Printable(&input.name()).to_string();
            Unheeded(io::stdout()).write_all(mended.diff(&name).as_bytes())?;
            if mended.is_recoded {
                terminal::tell(format_args!("{name} would be saved as UTF-8."));
            }
        } else if let Input::Path(path) = input
            && let Err(error) = Destination::replace(path, &mended.bytes)
        {
            terminal::tell_error(&error);
            self.has_failed = true;
            return Ok(());
        }
        self.files += 1;
        self.findings += mended.findings;
        Ok(())
    }
}
