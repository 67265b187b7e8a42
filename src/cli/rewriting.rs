//! The inputs and outputs of `locate` and `upgrade`, which write changed copies of files, or change them in place.
//!
//! Every file is surveyed before any is rewritten, since what becomes of one document may depend on the others.

use std::io;
use std::path::{Path, PathBuf};

use placegraph_io::output::misleading_extension;
use placegraph_io::source::Input;
use placegraph_text::encoding::CodePage;
use rustc_hash::FxHashSet;

use super::Failure;
use super::fix::{is_stream, refuse_packed};
use super::inputs::Common;
use crate::rewriting::output::{self, FoundFile, WriteBatch};
use crate::rewriting::{DocumentFile, RewriteLog};
use crate::terminal;

/// What a command does with each file.
pub(super) trait FileRewriter {
    /// The first pass. Says whether the file has any document that the command is for.
    fn survey(&mut self, file: &mut DocumentFile, log: &mut RewriteLog) -> io::Result<bool>;

    /// The second pass, which is told what the first said. Says whether the file has changed.
    fn rewrite(&mut self, file: &mut DocumentFile, has_documents: bool, log: &mut RewriteLog) -> io::Result<bool>;
}

/// The files to read, and where to write them.
pub(super) struct Rewriting<'a> {
    pub inputs: &'a [Input],
    /// The value of `-o`.
    pub output: Option<&'a Path>,
    pub in_place: bool,
}

impl<'a> Rewriting<'a> {
    /// Refuses what cannot be written, before anything is read.
    pub(super) fn check_destinations(&self) -> Result<(), Failure> {
        if self.in_place {
            if let Some(stream) = self.inputs.iter().find(|input| is_stream(input)) {
                return Err(format!("--in-place cannot change {}, which is not a file; use -o", stream.name()).into());
            }
            refuse_packed("--in-place", self.inputs, "-o FOLDER")?;
        }
        if let Some(output) = self.output
            && !output.is_dir()
            && let Some(extension) = misleading_extension(output, &["json", "jsonld", "jsonl", "ndjson"])
        {
            return Err(
                format!("-o names a .{extension} file, but this writes Manifests; end the name in .json").into()
            );
        }
        Ok(())
    }

    /// Refuses an `-o` that would put a copy in the place of its original.
    pub(super) fn spare_originals(&self, files: &[SurveyedFile<'_>]) -> Result<(), Failure> {
        let originals: FxHashSet<PathBuf> = files.iter().filter_map(|file| real_path(&file.found.input)).collect();
        let paths = match (self.output_folder(), self.output) {
            (Some(folder), _) => self.output_names(files)?.iter().map(|name| folder.join(name)).collect(),
            (None, file) => Vec::from_iter(file.map(Path::to_owned)),
        };
        match paths.iter().find(|path| path.canonicalize().is_ok_and(|path| originals.contains(&path))) {
            Some(path) => Err(format!("-o would overwrite the original {}; choose another", path.display()).into()),
            None => Ok(()),
        }
    }

    /// The path of each file within the output folder, or the name of the one output file.
    pub(super) fn output_names(&self, files: &[SurveyedFile<'_>]) -> Result<Vec<PathBuf>, Failure> {
        let one_file = self.output.filter(|path| self.output_folder().is_none() && *path != Path::new("-"));
        Ok(match one_file.and_then(Path::file_name) {
            Some(name) => vec![name.into(); files.len()],
            None => output::names(&files.iter().map(|file| &file.found).collect::<Vec<_>>())?,
        })
    }

    /// The second pass.
    pub(super) fn write(
        &self,
        files: Vec<SurveyedFile<'_>>,
        common: &Common,
        rewriter: &mut dyn FileRewriter,
        log: &mut RewriteLog,
    ) -> Result<(), Failure> {
        match self.output_paths(&files)? {
            Some(paths) => self.write_each(files, paths, common, rewriter, log),
            None => self.write_one(files, rewriter, log)?,
        }
        Ok(())
    }

    /// The path of `-o`, if it means a folder: it is one, it ends in a slash, or there may be many files to write and
    /// it does not look like a file.
    fn output_folder(&self) -> Option<&Path> {
        let path = self.output?;
        let name = path.to_string_lossy();
        let may_be_many = self.inputs.len() > 1
            || self.inputs.iter().any(|input| input.path().is_some_and(Path::is_dir) || input.is_archive());
        let looks_like_file = name == "-"
            || path.is_file()
            || [".json", ".jsonld", ".jsonl", ".gz"].iter().any(|end| name.ends_with(end));
        let is_folder = path.is_dir() || name.ends_with(std::path::is_separator) || (may_be_many && !looks_like_file);
        is_folder.then_some(path)
    }

    /// The first pass. It takes each file once, and none from an output folder that lies within an input.
    pub(super) fn survey(
        &self,
        common: &Common,
        rewriter: &mut dyn FileRewriter,
        log: &mut RewriteLog,
    ) -> Vec<SurveyedFile<'a>> {
        let output_folder = self.output_folder().and_then(|folder| folder.canonicalize().ok());
        let mut files = Vec::new();
        let mut seen = FxHashSet::default();
        for argument in self.inputs {
            // An argument that is itself in the output folder is meant to be read.
            let skipped_folder = output_folder
                .as_ref()
                .filter(|folder| real_path(argument).is_some_and(|path| !path.starts_with(folder)));
            for leaf in common.opener().leaves(argument.clone()) {
                let Ok(input) = leaf.inspect_err(|error| log.error(&error.name, &error.cause)) else { continue };
                if input.is_layer() {
                    continue;
                }
                if let Some(path) = real_path(&input)
                    && (skipped_folder.is_some_and(|folder| path.starts_with(folder)) || !seen.insert(path))
                {
                    continue;
                }
                let name = input.name();
                match SurveyedFile::new(FoundFile { input, argument }, common.encoding, rewriter, log) {
                    Ok(file) => files.push(file),
                    Err(error) => log.error(&name, error),
                }
            }
        }
        files
    }

    /// Where each file is written, or None if there is a single output. This makes the output folder.
    fn output_paths(&self, files: &[SurveyedFile<'_>]) -> Result<Option<Vec<PathBuf>>, Failure> {
        if let Some(folder) = self.output_folder() {
            let names = self.output_names(files)?;
            std::fs::create_dir_all(folder)
                .map_err(|error| format!("cannot write to {}: {error}", folder.display()))?;
            Ok(Some(names.iter().map(|name| folder.join(name)).collect()))
        } else if self.in_place {
            Ok(Some(files.iter().filter_map(|file| plain_path(&file.found.input)).map(Path::to_owned).collect()))
        } else {
            Ok(None)
        }
    }

    /// The second pass, with a path for each file. An output folder also gets the files that have not changed.
    fn write_each(
        &self,
        files: Vec<SurveyedFile<'_>>,
        paths: Vec<PathBuf>,
        common: &Common,
        rewriter: &mut dyn FileRewriter,
        log: &mut RewriteLog,
    ) {
        let mut batch = WriteBatch::new(common.threads());
        for (mut file, path) in files.into_iter().zip(paths) {
            match file.rewrite(rewriter, log) {
                Ok(rewritten) if rewritten.has_changed || !self.in_place => batch.push(path, rewritten.content),
                Ok(_) => {}
                Err(error) => log.error(&file.found.input.name(), error),
            }
        }
        for error in batch.finish() {
            terminal::tell_error(&error);
            log.errors += 1;
        }
    }

    /// The second pass, with one file or standard output to write to.
    fn write_one(
        &self,
        mut files: Vec<SurveyedFile<'_>>,
        rewriter: &mut dyn FileRewriter,
        log: &mut RewriteLog,
    ) -> Result<(), Failure> {
        files.retain(|file| file.has_documents);
        let [only] = &mut files[..] else {
            return Err(format!("{} files cannot be written as one; give -o FOLDER, or --in-place", files.len()).into());
        };
        Ok(output::write_one(&only.rewrite(rewriter, log)?.content, self.output)?)
    }
}

/// A file between the two passes.
pub(super) struct SurveyedFile<'a> {
    pub found: FoundFile<'a>,
    /// Whether the file has any document that the command is for.
    pub has_documents: bool,
    /// The value of `--encoding`.
    encoding: Option<CodePage>,
    /// The content is kept only if it cannot be read a second time, as that of standard input cannot.
    content: Option<DocumentFile>,
}

/// A file as it is to be written.
struct RewrittenFile {
    content: DocumentFile,
    has_changed: bool,
}

impl<'a> SurveyedFile<'a> {
    /// Reads a file for the first pass.
    fn new(
        found: FoundFile<'a>,
        encoding: Option<CodePage>,
        rewriter: &mut dyn FileRewriter,
        log: &mut RewriteLog,
    ) -> io::Result<Self> {
        let mut content = DocumentFile::read(&found.input, encoding)?;
        let has_documents = rewriter.survey(&mut content, log)?;
        let content = is_stream(&found.input).then_some(content);
        Ok(Self { found, has_documents, encoding, content })
    }

    /// Reads the file for the second pass, and changes it in memory.
    fn rewrite(&mut self, rewriter: &mut dyn FileRewriter, log: &mut RewriteLog) -> io::Result<RewrittenFile> {
        let mut content = match self.content.take() {
            Some(kept) => kept,
            None => DocumentFile::read(&self.found.input, self.encoding)?,
        };
        let has_changed = rewriter.rewrite(&mut content, self.has_documents, log)?;
        Ok(RewrittenFile { content, has_changed })
    }
}

/// The path of an input that is on disk by itself, and not a member of an archive.
fn plain_path(input: &Input) -> Option<&Path> {
    if let Input::Path(path) = input { Some(path) } else { None }
}

/// The [`plain_path`] with its links resolved, by which two names of one file are seen to be the same.
pub(super) fn real_path(input: &Input) -> Option<PathBuf> {
    plain_path(input)?.canonicalize().ok()
}
