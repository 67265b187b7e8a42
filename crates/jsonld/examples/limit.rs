//! The least that any converter must do, for the benchmarks: `limit FOLDER BYTES OUTPUT`.
//!
//! It parses each JSON file of the folder into a tree, and writes so many bytes, which it copies from those files. If the
//! output is a file, it waits until they are on the disk.

use std::error::Error;
use std::fs::{self, File};
use std::hint::black_box;
use std::io::Write;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> Result<(), Box<dyn Error>> {
    let [_, folder, bytes, output] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: limit FOLDER BYTES OUTPUT".into());
    };
    let files = fs::read_dir(folder)?.collect::<Result<Vec<_>, _>>()?;
    let bytes_for_each = bytes.parse::<usize>()? / files.len().max(1);
    let mut output = File::create(output)?;
    let mut chunk = Vec::new();
    for file in files {
        let text = fs::read(file.path())?;
        black_box(jiter::JsonValue::parse(&text, false).ok());
        chunk.clear();
        while chunk.len() < bytes_for_each && !text.is_empty() {
            chunk.extend(&text[..text.len().min(bytes_for_each - chunk.len())]);
        }
        output.write_all(&chunk)?;
    }
    if output.metadata()?.is_file() {
        output.sync_all()?;
    }
    Ok(())
}
