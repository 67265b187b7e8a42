//! `placegraph upgrade`: turn Presentation 2 into version 3.

use std::io;
use std::path::PathBuf;

use placegraph_io::source::Input;
use placegraph_jsonld::iri;

use super::inputs::Common;
use super::rewriting::{FileRewriter, Rewriting};
use super::{Failure, Status};
use crate::rewriting::{DocumentFile, RewriteLog};
use crate::terminal;
use crate::upgrade::FileUpgrader;

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Args {
    /// Files, folders, zip archives, URLs, or - for standard input: JSON or JSON Lines, plain or gzipped
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<Input>,

    /// Give the copies ids under this URL, where they will be put, and a link to each original
    #[arg(long, value_name = "URL", value_parser = address, conflicts_with = "in_place")]
    rehost: Option<String>,

    /// Write to this file, or into this folder [default: standard output]
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,

    /// Change the files themselves, except any from which something would be left out
    #[arg(long, conflicts_with = "output")]
    in_place: bool,
}

fn address(text: &str) -> Result<String, &'static str> {
    let is_usable = iri::is_http(text) && iri::is_valid(text) && !text.contains(['?', '#']);
    is_usable
        .then(|| text.to_owned())
        .ok_or("expected an HTTP(S) URL without ? or #, such as https://example.org/iiif/3/")
}

pub(super) fn run(args: &Args, common: &Common) -> Result<Status, Failure> {
    let rewriting = Rewriting { inputs: &args.inputs, output: args.output.as_deref(), in_place: args.in_place };
    rewriting.check_destinations()?;
    let mut log = RewriteLog::new(terminal::notices());
    let mut upgrader = FileUpgrader::new(args.in_place);
    let files = rewriting.survey(common, &mut upgrader, &mut log);
    if !files.iter().any(|file| file.has_documents) {
        return Err("no IIIF document could be read".into());
    }
    rewriting.spare_originals(&files)?;
    if let Some(address) = &args.rehost {
        let inputs = files.iter().map(|file| file.found.input.name());
        upgrader.rehost(address, inputs.zip(rewriting.output_names(&files)?), &mut log);
    }
    rewriting.write(files, common, &mut upgrader, &mut log)?;
    terminal::tell(format_args!("{}", upgrader.finish(&mut log)));
    common.passed_over.tell(&terminal::notices());
    Ok(Status::faulty_if(log.errors > 0))
}

impl FileRewriter for FileUpgrader {
    fn survey(&mut self, file: &mut DocumentFile, log: &mut RewriteLog) -> io::Result<bool> {
        self.note_documents(file, log)
    }

    fn rewrite(&mut self, file: &mut DocumentFile, has_documents: bool, log: &mut RewriteLog) -> io::Result<bool> {
        Ok(has_documents && self.upgrade(file, log)?)
    }
}
