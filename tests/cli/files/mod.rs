//! The files that users have, and those that they want. `tests/clients` has the ones that other programs make.

mod archives;
mod gis;
mod outputs;
mod workbooks;

use std::io::Write;

use rawzip::{CompressionMethod, ZipArchiveWriter};

use crate::harness::Run;

pub(crate) fn zip(members: &[(&str, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut archive = ZipArchiveWriter::new(&mut bytes);
    for (name, content) in members {
        let name = rawzip::path::EntryPath::verbatim(name.as_bytes());
        let (mut entry, config) =
            archive.new_file(name).compression_method(CompressionMethod::DEFLATE).start().unwrap();
        let mut writer = config.wrap(flate2::write::DeflateEncoder::new(&mut entry, Default::default()));
        writer.write_all(content.as_ref()).unwrap();
        let (encoder, descriptor) = writer.finish().unwrap();
        encoder.finish().unwrap();
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap();
    bytes
}

#[track_caller]
fn assert_fails(run: &Run, cause: &str) {
    assert!(run.status != 0 && run.err.contains(cause), "{cause}: {run:?}");
}
