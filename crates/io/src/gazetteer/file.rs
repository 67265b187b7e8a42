//! From the PATH of `--gazetteer` to the lines of a gazetteer's table.
//!
//! A Shapefile or a GeoPackage is known by its extension. The format of any other file is told from its content.

use std::fs;
use std::io::{self, BufReader, Read};
use std::path::Path;

use placegraph_sort::SharedSort;
use placegraph_text::encoding::{self, Encoding};

use super::error::GazetteerFault;
use super::geonames::{self, Dump};
use super::own;
use crate::source::{Archive, Input, Opener, Wrapping, read_whole, unsupported};
use crate::spreadsheet::Workbook;

/// How much of a file is read to see whether it is from GeoNames, and then at a time if it is.
const HEAD_BYTES: usize = 1 << 16;
/// How the names of files that hold no places start. `~$` marks the lock on a workbook that is open.
const IGNORED_STARTS: [&str; 5] = ["readme", "license", "licence", ".", "~$"];
/// How the names of files that only describe a Shapefile end.
const IGNORED_ENDS: [&str; 2] = [".shp.xml", ".qmd"];

/// Reads a file, or all the files of a folder or a zip archive, as one gazetteer. `warn` is told what is left out.
pub(super) fn read(path: &Path, opener: &Opener, warn: &dyn Fn(&str)) -> Result<String, GazetteerFault> {
    let mut reader = GazetteerReader { dump: Dump::default(), own_lines: String::new(), opener, warn };
    if path.is_dir() {
        reader.read_folder(path)?;
    } else {
        reader.read_file_or_archive(path)?;
    }
    let lines = reader.dump.finish() + &reader.own_lines;
    if lines.is_empty() { Err(GazetteerFault::Empty) } else { Ok(lines) }
}

fn may_hold_places(path: &str) -> bool {
    let name = path.rsplit('/').next().unwrap_or(path).to_lowercase();
    !IGNORED_STARTS.iter().any(|start| name.starts_with(start)) && !IGNORED_ENDS.iter().any(|end| name.ends_with(end))
}

/// Gathers the places from all the files of one gazetteer.
struct GazetteerReader<'r> {
    /// The places from files of GeoNames, which complete each other.
    dump: Dump,
    /// The table's lines for the places from all other files.
    own_lines: String,
    opener: &'r Opener,
    warn: &'r dyn Fn(&str),
}

impl GazetteerReader<'_> {
    /// Reads the files of a folder in the order of their names, but not its subfolders.
    fn read_folder(&mut self, folder: &Path) -> Result<(), GazetteerFault> {
        let mut names = fs::read_dir(folder)?.map(|file| Ok(file?.file_name())).collect::<io::Result<Vec<_>>>()?;
        names.shared_sort();
        for name in names {
            let path = folder.join(&name);
            let name = name.to_string_lossy();
            if may_hold_places(&name) && path.is_file() && !Input::Path(path.clone()).is_part_of_layer() {
                self.read_file_or_archive(&path).map_err(|fault| fault.in_file(&name))?;
            }
        }
        Ok(())
    }

    fn read_file_or_archive(&mut self, path: &Path) -> Result<(), GazetteerFault> {
        if Archive::is_at(path) {
            let archive = Archive::open(path, self.opener.encoding)?;
            if !archive.is_workbook() {
                for member in archive.members().filter(|member| member.is_visible() && may_hold_places(member.name())) {
                    let name = member.name().to_owned();
                    let member = Input::Member(member);
                    if !member.is_part_of_layer() {
                        self.read_file(&member).map_err(|fault| fault.in_file(&name))?;
                    }
                }
                return Ok(());
            }
        }
        self.read_file(&Input::Path(path.to_owned()))
    }

    /// A file of GeoNames is streamed, and may be of any size. Any other is read whole.
    fn read_file(&mut self, input: &Input) -> Result<(), GazetteerFault> {
        let (_, wrapped) = self.opener.open_documents(input)?;
        let (mut stream, _) = Wrapping::remove(wrapped)?;
        let mut bytes = Vec::new();
        (&mut stream).take(HEAD_BYTES as u64).read_to_end(&mut bytes)?;
        if geonames::is_start(&String::from_utf8_lossy(&bytes)) {
            return self.dump.add(BufReader::with_capacity(HEAD_BYTES, bytes.chain(stream)));
        }
        input.check_fits_in_memory()?;
        let bytes = read_whole(bytes.chain(stream))?;
        let lines = if Workbook::starts(&bytes) {
            own::read_workbook(&Workbook::read(bytes)?, self.warn)?
        } else {
            self.read_text(input, &bytes)?
        };
        self.own_lines += &lines;
        Ok(())
    }

    /// The table's lines for a file of GeoJSON or CSV.
    fn read_text(&self, input: &Input, bytes: &[u8]) -> Result<String, GazetteerFault> {
        let (text, encoding) = encoding::decode_as(bytes, self.opener.encoding);
        if let Some(guess) = encoding.and_then(Encoding::guessed) {
            (self.warn)(&format!("it is not UTF-8, and {guess} is a guess; --encoding names another"));
        }
        own::read_text(&text, self.warn).map_err(|fault| {
            // If the file is in some other known format, advice on converting it helps more than the fault does.
            match input.path().and_then(|path| unsupported::by_content(path, bytes)) {
                Some(advice) => advice.into(),
                None => fault.into(),
            }
        })
    }
}
