//! `placegraph export --originals`: stored documents as they came.

use std::collections::HashMap;
use std::fs;
use std::io::{self, Write};
use std::path::Path;

use placegraph_iiif::received::{Part, Received};
use placegraph_io::destination::Destination;
use placegraph_io::output::misleading_extension;
use placegraph_store::Store;
use placegraph_text::encoding;

use super::Failure;

/// With room for a number and an extension within the 255 bytes that file systems allow.
const MAX_STEM_BYTES: usize = 150;

pub(super) fn write(store: &Store, documents: &[i64], output: Option<&Path>) -> Result<(), Failure> {
    let name = output.map_or("-".to_owned(), |path| path.to_string_lossy().to_lowercase());
    let has_extension = |extensions: &[&str]| extensions.iter().any(|end| name.trim_end_matches(".gz").ends_with(end));
    let is_lines = has_extension(&[".jsonl", ".ndjson"]);
    let fitting = ["json", "jsonld", "geojson", "jsonl", "ndjson"];
    if let Some(extension) = output.filter(|path| !path.is_dir()).and_then(|path| misleading_extension(path, &fitting))
    {
        return Err(format!("--originals writes no .{extension} file; name a .jsonl file or a folder").into());
    }
    if let [only] = documents
        && !is_lines
        && (name == "-" || has_extension(&[".json", ".jsonld", ".geojson"]))
    {
        let received = store.document(*only)?.received;
        if name != "-" && received.rdf_syntax.is_some() {
            return Err(format!("{} is RDF, not JSON; name a new folder with -o", received.describe()).into());
        }
        let mut out = Destination::create(output)?;
        out.write_all(&received.bytes)?;
        return Ok(out.commit()?);
    }
    match output {
        Some(_) if has_extension(&[".json", ".jsonld", ".geojson"]) => {
            Err(format!("one JSON file cannot hold {} documents; name a .jsonl file or a folder", documents.len())
                .into())
        }
        Some(folder) if !is_lines && name != "-" => write_files(store, documents, folder),
        _ => write_lines(store, documents, Destination::create(output)?),
    }
}

fn write_lines(store: &Store, documents: &[i64], mut out: Destination) -> Result<(), Failure> {
    for &document in documents {
        let received = store.document(document)?.received;
        if received.rdf_syntax.is_some() {
            let source = received.describe();
            return Err(format!("{source} is RDF, which JSON Lines cannot hold; name a new folder with -o").into());
        }
        // Within JSON, a line break can only be white space.
        writeln!(out, "{}", encoding::decode(&received.bytes).0.trim().replace(['\r', '\n'], " "))?;
    }
    Ok(out.commit()?)
}

/// The folder gets its name only when it is complete.
fn write_files(store: &Store, documents: &[i64], folder: &Path) -> Result<(), Failure> {
    let naming = |error: io::Error| format!("cannot write to {}: {error}", folder.display());
    if folder.exists() && fs::read_dir(folder).map_err(naming)?.next().is_some() {
        return Err(format!("the folder {} is not empty; name a new one", folder.display()).into());
    }
    let folder = &folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
    let parent = folder.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let temporary = tempfile::Builder::new().prefix(".placegraph").tempdir_in(parent).map_err(naming)?;
    // Names that differ only in case are one name on some file systems.
    let mut uses: HashMap<String, usize> = HashMap::new();
    for &document in documents {
        let received = store.document(document)?.received;
        let (stem, extension) = file_name(&received);
        let count =
            uses.entry(format!("{stem}.{extension}").to_lowercase()).and_modify(|count| *count += 1).or_insert(1);
        let name = if *count == 1 { format!("{stem}.{extension}") } else { format!("{stem}~{count}.{extension}") };
        fs::write(temporary.path().join(name), &received.bytes).map_err(naming)?;
    }
    Ok(fs::rename(temporary.path(), folder).map_err(naming)?)
}

/// A stem and an extension after the document's source. The stem has no `~` and no separator.
fn file_name(received: &Received) -> (String, &'static str) {
    let source = &received.source.name;
    let name = match source.split_once("://") {
        Some((_, address)) => address,
        None => source.rsplit(std::path::is_separator).next().unwrap_or(source),
    };
    let name = name.trim_end_matches(".gz");
    let (stem, written) =
        name.rsplit_once('.').filter(|(_, end)| end.chars().all(char::is_alphabetic)).unwrap_or((name, ""));
    let extension = match received.rdf_syntax {
        Some(syntax) => syntax.file_extension(),
        None => ["geojson", "jsonld"].into_iter().find(|known| *known == written).unwrap_or("json"),
    };
    let safe = |c: char| if c.is_alphanumeric() || " -_.".contains(c) { c } else { '_' };
    let mut stem: String = stem.trim_start_matches('.').chars().map(safe).collect();
    stem.truncate(stem.floor_char_boundary(MAX_STEM_BYTES));
    if received.part != Part::Whole || stem.is_empty() {
        stem += &format!("-{}", received.start.0);
    }
    (stem, extension)
}
