//! `placegraph export --originals`: stored documents as they came.
//!
//! They are written in one of three ways: a single document as it is, several as JSON Lines, or each as a file in a new
//! folder. The name of the output decides which.

use std::collections::HashMap;
use std::fs;
use std::io::Write;
use std::path::Path;

use placegraph_iiif::received::{Part, Received};
use placegraph_io::destination::Destination;
use placegraph_io::output::misleading_extension;
use placegraph_store::Store;
use placegraph_text::encoding;

use super::Failure;
use super::output_file::cannot_write;

/// The longest stem of a file's name. It leaves room for a number and an extension within the 255 bytes that file
/// systems allow.
const MAX_STEM_BYTES: usize = 150;

/// What the name of the output says that it is.
enum OutputKind<'a> {
    StandardOutput,
    JsonFile,
    JsonLinesFile,
    Folder(&'a Path),
}

impl<'a> OutputKind<'a> {
    fn of(output: Option<&'a Path>) -> Result<Self, Failure> {
        let Some(path) = output else { return Ok(Self::StandardOutput) };
        if !path.is_dir()
            && let Some(extension) = misleading_extension(path, &["json", "jsonld", "geojson", "jsonl", "ndjson"])
        {
            return Err(format!("--originals writes no .{extension} file; name a .jsonl file or a folder").into());
        }
        let name = path.to_string_lossy().to_lowercase();
        if name == "-" {
            return Ok(Self::StandardOutput);
        }
        Ok(match name.trim_end_matches(".gz").rsplit_once('.') {
            Some((_, "json" | "jsonld" | "geojson")) => Self::JsonFile,
            Some((_, "jsonl" | "ndjson")) => Self::JsonLinesFile,
            _ => Self::Folder(path),
        })
    }
}

/// Writes the stored documents with these ids to `output`, or to standard output.
pub(super) fn write(store: &Store, documents: &[i64], output: Option<&Path>) -> Result<(), Failure> {
    match (OutputKind::of(output)?, documents) {
        (OutputKind::StandardOutput, &[only]) => write_one(&store.document(only)?, output),
        (OutputKind::JsonFile, &[only]) => {
            let received = store.document(only)?;
            if received.rdf_syntax.is_some() {
                return Err(format!("{} is RDF, not JSON; name a new folder with -o", received.describe()).into());
            }
            write_one(&received, output)
        }
        (OutputKind::JsonFile, _) => {
            let count = documents.len();
            Err(format!("one JSON file cannot hold {count} documents; name a .jsonl file or a folder").into())
        }
        (OutputKind::StandardOutput | OutputKind::JsonLinesFile, _) => {
            write_lines(store, documents, Destination::create(output)?)
        }
        (OutputKind::Folder(folder), _) => write_files(store, documents, folder),
    }
}

fn write_one(received: &Received, output: Option<&Path>) -> Result<(), Failure> {
    let mut out = Destination::create(output)?;
    out.write_all(&received.bytes)?;
    Ok(out.commit()?)
}

fn write_lines(store: &Store, documents: &[i64], mut out: Destination) -> Result<(), Failure> {
    for &document in documents {
        let received = store.document(document)?;
        if received.rdf_syntax.is_some() {
            let source = received.describe();
            return Err(format!("{source} is RDF, which JSON Lines cannot hold; name a new folder with -o").into());
        }
        let (text, _encoding) = encoding::decode(&received.bytes);
        // Within JSON, a line break can only be white space.
        writeln!(out, "{}", text.trim().replace(['\r', '\n'], " "))?;
    }
    Ok(out.commit()?)
}

/// Writes each document to a file of its own. They go into a temporary folder, which is renamed when it is complete.
fn write_files(store: &Store, documents: &[i64], folder: &Path) -> Result<(), Failure> {
    let naming_folder = |error| cannot_write(folder, &error);
    if folder.exists() && fs::read_dir(folder).map_err(naming_folder)?.next().is_some() {
        return Err(format!("the folder {} is not empty; name a new one", folder.display()).into());
    }
    let target = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
    let parent = target.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let temporary = tempfile::Builder::new().prefix(".placegraph").tempdir_in(parent).map_err(naming_folder)?;
    let mut names = FileNames::default();
    for &document in documents {
        let received = store.document(document)?;
        fs::write(temporary.path().join(names.assign(&received)), &received.bytes).map_err(naming_folder)?;
    }
    fs::rename(temporary.path(), target).map_err(naming_folder)
}

/// Gives each document a different file name, after its source.
#[derive(Default)]
struct FileNames {
    /// How often each name has been wanted. The names are in lower case, since some file systems ignore case.
    uses: HashMap<String, usize>,
}

impl FileNames {
    /// Of documents that would all be `map.json`, the second is `map~2.json`, and so on.
    fn assign(&mut self, received: &Received) -> String {
        let (source_stem, source_extension) = split_source_name(&received.source.name);
        let stem = safe_stem(source_stem, received);
        let extension = match received.rdf_syntax {
            Some(syntax) => syntax.file_extension(),
            None if matches!(source_extension, "geojson" | "jsonld") => source_extension,
            None => "json",
        };
        let name = format!("{stem}.{extension}");
        let uses = self.uses.entry(name.to_lowercase()).or_default();
        *uses += 1;
        if *uses == 1 { name } else { format!("{stem}~{uses}.{extension}") }
    }
}

/// Splits a file's name, or a URL without its scheme, into a stem and an extension, which may be empty.
fn split_source_name(source: &str) -> (&str, &str) {
    let name = match source.split_once("://") {
        Some((_scheme, address)) => address,
        None => source.rsplit(std::path::is_separator).next().unwrap_or(source),
    };
    let name = name.trim_end_matches(".gz");
    match name.rsplit_once('.') {
        Some((stem, extension)) if extension.chars().all(char::is_alphabetic) => (stem, extension),
        _ => (name, ""),
    }
}

/// A stem that has no `~` or separator, and does not make a hidden file. If the document is only part of its source,
/// the stem ends in the document's line.
fn safe_stem(source_stem: &str, received: &Received) -> String {
    let mut stem: String = source_stem
        .trim_start_matches('.')
        .chars()
        .map(|character| if character.is_alphanumeric() || " -_.".contains(character) { character } else { '_' })
        .collect();
    stem.truncate(stem.floor_char_boundary(MAX_STEM_BYTES));
    if received.part != Part::Whole || stem.is_empty() {
        let (line, _column) = received.start;
        stem += &format!("-{line}");
    }
    stem
}
