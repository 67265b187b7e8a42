//! From the PATH of `--gazetteer` to the lines of a table. But for GIS files, content tells what a file is.

use std::fs;
use std::io::{self, BufReader, Read};
use std::path::Path;

use placegraph_jsonld::limits::MAX_FILE_BYTES;
use placegraph_text::encoding::{self, Encoding};

use super::geonames::{self, Dump};
use super::own;
use crate::source::{Archive, Input, Opener, Wrapping, unsupported};
use crate::spreadsheet::Workbook;

struct Reader<'w> {
    dump: Dump,
    own_lines: String,
    opener: &'w Opener,
    warn: &'w dyn Fn(&str),
}

/// The files of a folder or a zip archive make one gazetteer.
pub(super) fn read(path: &Path, opener: &Opener, warn: &dyn Fn(&str)) -> io::Result<String> {
    let mut reader = Reader { dump: Dump::default(), own_lines: String::new(), opener, warn };
    if path.is_dir() {
        let mut names = fs::read_dir(path)?.map(|file| Ok(file?.file_name())).collect::<io::Result<Vec<_>>>()?;
        names.sort();
        for name in names.iter().filter(|name| is_data(&name.to_string_lossy()) && path.join(name).is_file()) {
            let file = path.join(name);
            if !Input::Path(file.clone()).is_part_of_layer() {
                reader.file(&file).map_err(within(&name.to_string_lossy()))?;
            }
        }
    } else {
        reader.file(path)?;
    }
    let lines = reader.dump.finish() + &reader.own_lines;
    if lines.is_empty() { Err(io::Error::other("it holds no places")) } else { Ok(lines) }
}

fn is_data(path: &str) -> bool {
    let name = path.rsplit('/').next().unwrap_or(path).to_lowercase();
    // `~$` starts the lock on a workbook that is open, and the others describe a Shapefile.
    !["readme", "license", "licence", ".", "~$"].iter().any(|start| name.starts_with(start))
        && ![".shp.xml", ".qmd"].iter().any(|end| name.ends_with(end))
}

fn within(name: &str) -> impl Fn(io::Error) -> io::Error + use<> {
    let name = name.to_owned();
    move |cause| io::Error::other(format!("{name}: {cause}"))
}

impl Reader<'_> {
    fn file(&mut self, path: &Path) -> io::Result<()> {
        let archive = Archive::is_at(path).then(|| Archive::open(path, self.opener.encoding)).transpose()?;
        let Some(archive) = archive.filter(|archive| !archive.is_workbook()) else {
            return self.input(&Input::Path(path.to_owned()));
        };
        for member in archive.members().filter(|member| member.is_visible() && is_data(member.name())) {
            let (named, member) = (within(member.name()), Input::Member(member));
            if !member.is_part_of_layer() {
                self.input(&member).map_err(named)?;
            }
        }
        Ok(())
    }

    fn input(&mut self, input: &Input) -> io::Result<()> {
        let mut stream = Wrapping::remove(self.opener.open_documents(input)?.1)?.0;
        let mut bytes = Vec::new();
        (&mut stream).take(1 << 16).read_to_end(&mut bytes)?;
        if geonames::is_start(&String::from_utf8_lossy(&bytes)) {
            return self.dump.add(BufReader::with_capacity(1 << 16, bytes.chain(stream)));
        }
        if stream.take(MAX_FILE_BYTES as u64).read_to_end(&mut bytes)? == MAX_FILE_BYTES {
            return Err(io::Error::other(format!("it is larger than {} MiB; split it", MAX_FILE_BYTES >> 20)));
        }
        if Workbook::starts(&bytes) {
            self.own_lines += &own::read_workbook(&Workbook::read(bytes)?, self.warn).map_err(io::Error::other)?;
            return Ok(());
        }
        let (text, encoding) = encoding::decode_as(&bytes, self.opener.encoding);
        if let Some(guess) = encoding.and_then(Encoding::guessed) {
            (self.warn)(&format!("it is not UTF-8, and {guess} is a guess; --encoding names another"));
        }
        self.own_lines += &own::read(&text, self.warn).map_err(|cause| {
            input.path().and_then(|path| unsupported::by_content(path, &bytes)).unwrap_or(io::Error::other(cause))
        })?;
        Ok(())
    }
}
