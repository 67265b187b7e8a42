//! `check --fix` and `--diff`: files in, mended files or a patch out.

use std::io::{self, Cursor, Read, Write};
use std::sync::Arc;

use placegraph_iiif::finding::Rule;
use placegraph_iiif::pipeline::Pipeline;
use placegraph_iiif::received::{Received, Source};
use placegraph_io::destination::Destination;
use placegraph_io::mend::{Mended, Mending, mend_file};
use placegraph_io::source::{self, Input, Opener, SourceError, Splitter, Splitting};
use placegraph_text::count::Count;
use placegraph_text::quoting::Printable;

use super::Failure;
use crate::terminal::{self, Unheeded};

/// Documents in the order of their inputs, with an error in the place of each input that could not be read.
pub(super) type DocumentStream = Box<dyn Iterator<Item = Result<Received, SourceError>> + Send>;

/// What to do with a mended file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FixMode {
    /// `--fix`: write it back.
    Write,
    /// `--diff`: print a patch, and change nothing.
    Preview,
}

/// What is left to do after the inputs have been mended.
pub(super) struct Fixed {
    /// The documents as they now are, to be checked.
    pub documents: DocumentStream,
    /// Whether some mended file could not be written.
    pub has_unwritten: bool,
}

/// Whether an input can be read only once, and cannot be written back.
pub(super) fn is_stream(input: &Input) -> bool {
    match input {
        Input::Path(path) => path.metadata().is_ok_and(|entry| !entry.is_file() && !entry.is_dir()),
        Input::Member(_) => false,
        Input::Stdin | Input::Url(_) | Input::Bytes { .. } => true,
    }
}

/// Fails if any input is an archive or a GIS file, since the option `flag` cannot write into those. For an archive, the
/// message suggests the option `otherwise`.
pub(super) fn refuse_packed(flag: &str, inputs: &[Input], otherwise: &str) -> Result<(), Failure> {
    let Some(packed) = inputs.iter().find(|input| input.is_archive() || input.is_layer()) else { return Ok(()) };
    let name = packed.name();
    if packed.is_layer() {
        Err(format!("{flag} cannot change {name}; edit it in a GIS").into())
    } else {
        Err(format!("{flag} cannot write into the archive {name}; unpack it, or use {otherwise}").into())
    }
}

/// Fails if `--fix` could not write some input back. Standard input is allowed, and goes to standard output.
fn refuse_unwritable(inputs: &[Input]) -> Result<(), Failure> {
    if let Some(input) = inputs.iter().find(|input| is_stream(input) && !matches!(input, Input::Stdin)) {
        let name = input.name();
        return Err(format!("--fix cannot change {name}, which is not a file; save it as one, or use --diff").into());
    }
    refuse_packed("--fix", inputs, "--diff")
}

/// Mends what can safely be mended in `inputs`, except for findings of the `ignored` rules, and says how much that was.
pub(super) fn run(
    inputs: &[Input],
    opener: &Opener,
    pipeline: &Pipeline,
    ignored: &[&'static Rule],
    mode: FixMode,
) -> Result<Fixed, Failure> {
    if mode == FixMode::Write {
        refuse_unwritable(inputs)?;
    }
    let mut fixer = Fixer { opener, pipeline, ignored, mode, files: 0, findings: 0, has_unwritten: false };
    let mut documents = Vec::new();
    for input in inputs {
        documents.push(fixer.fix_input(input)?);
    }
    let verb = match mode {
        FixMode::Write => "Mended",
        FixMode::Preview => "--fix would mend",
    };
    terminal::tell(format_args!("{verb} {} in {}.", Count(fixer.findings, "finding"), Count(fixer.files, "file")));
    Ok(Fixed { documents: Box::new(documents.into_iter().flatten()), has_unwritten: fixer.has_unwritten })
}

/// Mends one input after another, and counts what it has mended.
struct Fixer<'a> {
    opener: &'a Opener,
    pipeline: &'a Pipeline,
    ignored: &'a [&'static Rule],
    mode: FixMode,
    files: usize,
    findings: usize,
    has_unwritten: bool,
}

impl Fixer<'_> {
    /// Mends each file of an input, and returns the input's documents for the check that follows.
    fn fix_input(&mut self, input: &Input) -> Result<DocumentStream, Failure> {
        let opener = self.opener;
        // A stream cannot be read a second time, so its documents are checked from memory.
        let mut streamed = None;
        // A file that cannot be opened or read is passed over here, and is reported by the check.
        for file in opener.leaves(input.clone()).flatten().filter(|file| !file.is_layer()) {
            let Ok((source, mut bytes)) = read_whole(&file) else { continue };
            let mended = self.fix_file(&file, &source, &bytes)?;
            if is_stream(input) {
                if self.mode == FixMode::Write {
                    if let Some(mended) = mended {
                        bytes = mended.bytes;
                    }
                    Unheeded(io::stdout()).write_all(&bytes)?;
                }
                streamed = Some(Splitter::new(source, Cursor::new(bytes), Splitting::IntoItems, opener.encoding)?);
            }
        }
        let Some(splitter) = streamed else {
            // What this passes over has been counted above.
            return Ok(Box::new(opener.uncounted().documents(vec![input.clone()], Splitting::IntoItems)));
        };
        let name = input.name();
        Ok(Box::new(splitter.map(move |received| received.map_err(|cause| SourceError { name: name.clone(), cause }))))
    }

    /// Mends one file, and writes it back or prints its patch. Returns None if there is nothing to mend.
    fn fix_file(&mut self, file: &Input, source: &Arc<Source>, bytes: &[u8]) -> io::Result<Option<Mended>> {
        let Mending { mended, left_out } =
            mend_file(self.pipeline, source, bytes, self.opener.encoding, self.ignored).unwrap_or_default();
        for reason in &left_out {
            terminal::tell(format_args!("note: {}.", Printable(reason)));
        }
        let Some(mended) = mended else { return Ok(None) };
        if self.mode == FixMode::Preview {
            print_patch(file, &mended)?;
        } else if let Input::Path(path) = file
            && let Err(error) = Destination::replace(path, &mended.bytes)
        {
            terminal::tell_error(&error);
            self.has_unwritten = true;
            return Ok(Some(mended));
        }
        self.files += 1;
        self.findings += mended.findings;
        Ok(Some(mended))
    }
}

fn read_whole(file: &Input) -> io::Result<(Arc<Source>, Vec<u8>)> {
    let (source, mut stream) = source::open(file)?;
    let mut bytes = Vec::new();
    stream.read_to_end(&mut bytes)?;
    Ok((Arc::new(source), bytes))
}

fn print_patch(file: &Input, mended: &Mended) -> io::Result<()> {
    let name = Printable(&file.name()).to_string();
    Unheeded(io::stdout()).write_all(mended.diff(&name).as_bytes())?;
    if mended.is_recoded {
        terminal::tell(format_args!("{name} would be saved as UTF-8."));
    }
    Ok(())
}
