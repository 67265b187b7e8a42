//! A fingerprint of everything that decides what a document means. When it changes, stores derive their data again.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::{fs, io};

const MAPPING: &[&str] = &[
    "contexts",
    "src/digest.rs",
    "src/geometry",
    "src/iiif",
    "src/json",
    "src/jsonld",
    "src/pipeline",
    "src/source/encoding",
    "src/source/encoding.rs",
    "src/limits.rs",
    "src/vocab.rs",
];

pub fn fingerprint() -> io::Result<()> {
    // Another compiler may hash otherwise, which costs a store one needless rebuild and no more.
    let mut hasher = DefaultHasher::new();
    for path in MAPPING {
        println!("cargo::rerun-if-changed={path}");
        add(Path::new(path), &mut hasher)?;
    }
    println!("cargo::rustc-env=PLACEGRAPH_MAPPING={}-{:016x}", env!("CARGO_PKG_VERSION"), hasher.finish());
    Ok(())
}

fn add(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    if path.is_file() {
        fs::read(path)?.hash(hasher);
        return Ok(());
    }
    let mut entries = fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    entries.sort();
    entries.iter().try_for_each(|entry| add(entry, hasher))
}
