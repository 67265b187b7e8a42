//! From the PATH of `--gazetteer` to the lines of a table. What a file is, is told from its content.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use super::geonames::{self, Dump};
use super::{own, zip};
use crate::limits::MAX_FILE_BYTES;
use crate::source::{self, Encoding, Wrapping};

struct Reader<'w> {
    dump: Dump,
    own_lines: String,
    warn: &'w dyn Fn(&str),
}

/// The files of a folder or a zip archive make one gazetteer.
pub(super) fn read(path: &Path, warn: &dyn Fn(&str)) -> io::Result<String> {
    let mut reader = Reader { dump: Dump::default(), own_lines: String::new(), warn };
    if path.is_dir() {
        let mut names = fs::read_dir(path)?.map(|file| Ok(file?.file_name())).collect::<io::Result<Vec<_>>>()?;
        names.sort();
        for name in names.iter().filter(|name| is_data(&name.to_string_lossy()) && path.join(name).is_file()) {
            reader.file(&path.join(name)).map_err(within(&name.to_string_lossy()))?;
        }
    } else {
        reader.file(path)?;
    }
    let lines = reader.dump.finish() + &reader.own_lines;
    if lines.is_empty() { Err(io::Error::other("it holds no places")) } else { Ok(lines) }
}

fn is_data(path: &str) -> bool {
    let name = path.rsplit('/').next().unwrap_or(path).to_lowercase();
    !["readme", "license", "licence", "."].iter().any(|start| name.starts_with(start)) && !name.is_empty()
}

fn within(name: &str) -> impl Fn(io::Error) -> io::Error + use<> {
    let name = name.to_owned();
    move |cause| io::Error::other(format!("{name}: {cause}"))
}

impl Reader<'_> {
    fn file(&mut self, path: &Path) -> io::Result<()> {
        let mut file = BufReader::new(File::open(path)?);
        if !file.fill_buf()?.starts_with(zip::MEMBER) {
            return self.text(Wrapping::remove(file)?.0);
        }
        zip::read(file, |name, content| if is_data(name) { self.text(content).map_err(within(name)) } else { Ok(()) })
    }

    fn text(&mut self, mut stream: impl Read) -> io::Result<()> {
        let mut bytes = Vec::new();
        (&mut stream).take(1 << 16).read_to_end(&mut bytes)?;
        if geonames::is_start(&String::from_utf8_lossy(&bytes)) {
            return self.dump.add(BufReader::with_capacity(1 << 16, bytes.chain(stream)));
        }
        if stream.take(MAX_FILE_BYTES as u64).read_to_end(&mut bytes)? == MAX_FILE_BYTES {
            return Err(io::Error::other(format!("it is larger than {} MiB; split it", MAX_FILE_BYTES >> 20)));
        }
        let (text, encoding) = source::decode_input(&bytes);
        if let Some(guess) = encoding.and_then(Encoding::guessed) {
            (self.warn)(&format!("it is not UTF-8, and {guess} is a guess; --encoding names another"));
        }
        self.own_lines += &own::read(&text, self.warn).map_err(io::Error::other)?;
        Ok(())
    }
}
