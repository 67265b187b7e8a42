//! Telling whether a file has changed since it was loaded, without reading it.

use std::fs::Metadata;
use std::time::{Duration, SystemTime};

use placegraph_io::source::Input;
use placegraph_text::encoding::{self, CodePage};

use crate::flags::ReadingFlags;

/// An SQL expression for a `stamp` that no file has, so that the file is read again, but which still has the encoding.
pub(crate) const VOIDED: &str = "'?' || ltrim(stamp, '?')";

/// The longest tick of the clock of a file system that keeps fractions of a second.
const FINE_TICK: Duration = Duration::from_millis(20);

/// The longest tick of the clock of a file system that keeps whole seconds.
const COARSE_TICK: Duration = Duration::from_secs(2);

/// A text that changes whenever a file or the way to read it does, even if its time of modification is put back.
pub(super) struct Stamp {
    text: String,
    /// The metadata of each file on disk that the text was made from. A Shapefile has several.
    files: Vec<Metadata>,
}

impl Stamp {
    /// The stamp that `input` has now, if it is read with these flags.
    ///
    /// None if the system does not tell the times of its files.
    pub(super) fn of(input: &Input, flags: &ReadingFlags) -> Option<Self> {
        let mut stamp = Self { text: String::new(), files: Vec::new() };
        for path in input.files() {
            let metadata = path.metadata().ok()?;
            stamp.text += &text_for_file(&metadata, flags)?;
            stamp.files.push(metadata);
        }
        Some(stamp)
    }

    pub(super) fn text(&self) -> &str {
        &self.text
    }

    /// The text to store. It is [`VOIDED`] if a file changed so lately that it could change again and keep this stamp.
    pub(super) fn into_stored_text(self) -> String {
        if self.files.iter().all(is_at_rest) { self.text } else { format!("?{}", self.text) }
    }
}

/// The `--encoding` with which a stamp was made.
pub(crate) fn encoding_in(stamp: &str) -> Option<CodePage> {
    // The encoding's name starts the fourth field, and is followed by the digit for `--strict`.
    let field = stamp.split(' ').nth(3)?;
    let mut names = field.rmatch_indices(['0', '1']).map(|(digit, _)| &field[..digit]);
    names.find_map(|name| encoding::code_page(name).filter(|code_page| code_page.name() == name))
}

fn text_for_file(metadata: &Metadata, flags: &ReadingFlags) -> Option<String> {
    let modified = nanoseconds_since_1970(metadata.modified().ok()?)?;
    let changed = nanoseconds_since_1970(time_of_change(metadata)?)?;
    let encoding = flags.encoding.map_or("", |code_page| code_page.name());
    let strict = u8::from(flags.is_strict);
    let base = flags.base.as_deref().unwrap_or_default();
    let fields = flags.metadata.as_deref().unwrap_or_default();
    Some(format!("{:x} {modified:x} {changed:x} {encoding}{strict}{base}{fields}", metadata.len()))
}

fn nanoseconds_since_1970(time: SystemTime) -> Option<u64> {
    Some(time.duration_since(SystemTime::UNIX_EPOCH).ok()?.as_nanos() as u64)
}

/// When the file's inode last changed. Unlike the time of modification, this cannot be put back.
#[cfg(unix)]
fn time_of_change(metadata: &Metadata) -> Option<SystemTime> {
    use std::os::unix::fs::MetadataExt;
    let since_1970 = Duration::new(metadata.ctime().try_into().ok()?, metadata.ctime_nsec().try_into().ok()?);
    SystemTime::UNIX_EPOCH.checked_add(since_1970)
}

#[cfg(not(unix))]
fn time_of_change(metadata: &Metadata) -> Option<SystemTime> {
    metadata.modified().ok()
}

/// Whether the file system's clock has ticked since the file changed. Two changes within one tick get the same time.
fn is_at_rest(metadata: &Metadata) -> bool {
    let Some(changed) = time_of_change(metadata) else { return false };
    let is_whole_second = changed.duration_since(SystemTime::UNIX_EPOCH).is_ok_and(|since| since.subsec_nanos() == 0);
    let tick = if is_whole_second { COARSE_TICK } else { FINE_TICK };
    changed.elapsed().is_ok_and(|age| age > tick)
}
