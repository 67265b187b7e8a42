//! Telling whether a file has changed since it was loaded, without reading it.

use std::fs::Metadata;
use std::time::{Duration, SystemTime};

use placegraph_io::source::Input;
use placegraph_text::encoding::CodePage;

use crate::arrival::LoadOptions;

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
    /// The stamp that `input` has now, if it is read with these options and this `--encoding`.
    ///
    /// None if the system does not tell the times of its files.
    pub(super) fn of(input: &Input, options: &LoadOptions, encoding: Option<CodePage>) -> Option<Self> {
        let mut stamp = Self { text: String::new(), files: Vec::new() };
        for path in input.files() {
            let metadata = path.metadata().ok()?;
            stamp.text += &text_for_file(&metadata, options, encoding)?;
            stamp.files.push(metadata);
        }
        Some(stamp)
    }

    pub(super) fn text(&self) -> &str {
        &self.text
    }

    /// The text to store. None if a file changed so lately that it could change again and keep this stamp.
    pub(super) fn into_reliable_text(self) -> Option<String> {
        self.files.iter().all(is_at_rest).then_some(self.text)
    }
}

fn text_for_file(metadata: &Metadata, options: &LoadOptions, encoding: Option<CodePage>) -> Option<String> {
    let modified = nanoseconds_since_1970(metadata.modified().ok()?)?;
    let changed = nanoseconds_since_1970(time_of_change(metadata)?)?;
    let encoding = encoding.map_or("", |code_page| code_page.name());
    let strict = u8::from(options.is_strict);
    let base = options.base.as_deref().unwrap_or_default();
    let fields = options.metadata.as_deref().unwrap_or_default();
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
