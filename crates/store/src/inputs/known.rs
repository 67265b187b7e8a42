//! Reading all the sources that a store knows, for a `load` without INPUTs.

use std::path::Path;

use placegraph_io::source::Archive;
use placegraph_io::source::harvest::Following;
use placegraph_jsonld::iri;
use placegraph_sort::SharedSort;
use rustc_hash::FxHashSet;

use super::InputReader;
use super::stored_files::StoredFiles;
use crate::Result;
use crate::arrival::Arrival;
use crate::database::Sql;
use crate::documents::PIPED;
use crate::flags::{FlagChoice, ReadingFlags};

impl InputReader<'_> {
    /// Reads the folders, archives, files and URLs of earlier loads. Each source keeps its flags, except for those that
    /// this reader has.
    pub(crate) fn read_known(&self) -> Result<()> {
        let roots: Vec<String> = self.db.column("SELECT root FROM harvests ORDER BY rowid", [])?;
        let (urls, folders): (Vec<_>, Vec<_>) = roots.into_iter().partition(|root| iri::is_http(root));
        self.read_known_files(folders)?;
        let mut streams = Vec::new();
        for url in urls {
            streams.extend(self.as_before(&url)?.read_url(&url)?);
        }
        self.read_streams(streams)
    }

    fn read_known_files(&self, mut folders: Vec<String>) -> Result<()> {
        // A source that is a URL has no `url` until it has been fetched.
        let mut files: Vec<String> = self.db.column("SELECT key FROM sources WHERE url IS NULL ORDER BY key", [])?;
        files.retain(|key| key != PIPED && !iri::is_http(key));

        // Inner folders come first, so that a new file gets the flags of the nearest.
        folders.shared_sort();
        let mut visited = FxHashSet::default();
        for folder in folders.iter().rev().map(Path::new).filter(|folder| folder.exists()) {
            self.read_known_path(folder, &mut visited)?;
        }

        let mut missing = Vec::new();
        for key in files {
            if visited.contains(&key) {
                continue;
            }
            // An earlier release did not record archives, so the file may be a member of one that has not been read.
            let file = Path::new(&key);
            if let Some(on_disk) = file.ancestors().find(|path| path.is_file())
                && (on_disk == file || Archive::is_at(on_disk))
                && !visited.contains(&*on_disk.to_string_lossy())
            {
                self.read_known_path(on_disk, &mut visited)?;
            }
            if !visited.contains(&key) {
                missing.push(key);
            }
        }
        self.send(Arrival::Missing(missing))
    }

    /// Reads what is at an absolute path, less the files whose keys are in `visited`, to which it adds.
    fn read_known_path(&self, path: &Path, visited: &mut FxHashSet<String>) -> Result<()> {
        let stored = StoredFiles::under(path, path.to_owned(), self.db)?;
        let root = stored.root_key();
        self.as_before(&root)?.read_path(path, stored, visited)?;
        visited.insert(root.to_string());
        Ok(())
    }

    /// A reader that treats the input with this key as earlier loads did.
    fn as_before(&self, root: &str) -> Result<Self> {
        let given = &self.flags.usual;
        let kept = match ReadingFlags::of_source(self.db, root)? {
            Some(kept) => kept,
            None => ReadingFlags::commonest_under(self.db, root)?,
        };
        let usual = kept.overridden_by(given)?;
        let mut harvester = self.harvester.again(self.earlier_following(root)?, usual.base.clone());
        harvester.opener.encoding = usual.encoding;
        Ok(Self { harvester, flags: FlagChoice { usual, overrides: Some(given.clone()) }, ..*self })
    }

    /// Whether links were followed from `root`. A store does not keep the flags that decide this, but it knows where
    /// each input has led. A URL that was read and led nowhere may have been loaded with `--no-follow`.
    fn earlier_following(&self, root: &str) -> Result<Following> {
        let sql = "SELECT EXISTS (SELECT 1 FROM reached JOIN sources ON id = source WHERE root = ?1 AND key != ?1)
                       OR EXISTS (SELECT 1 FROM streams WHERE url = ?1)";
        let has_led_on: bool = self.db.value(sql, [root])?;
        if !iri::is_http(root) {
            return Ok(if has_led_on { Following::UrlsAndFiles } else { Following::Urls });
        }
        let was_read = ReadingFlags::of_source(self.db, root)?.is_some();
        Ok(if was_read && !has_led_on { Following::Nothing } else { Following::Urls })
    }
}
