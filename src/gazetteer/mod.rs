//! From the names of places to where they are.
//!
//! A wrong place is worse than none, so a name gives one only if its qualifiers, the rest of its record or the sheer
//! size of the place leave no real doubt. `docs/gazetteer.md` has the rules.

mod candidates;
mod entry;
mod file;
mod geonames;
mod heading;
mod own;
mod record;
mod table;
#[cfg(test)]
mod tests;
mod towns;
mod words;

use std::fmt;
use std::io;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

pub(crate) use entry::Entry;
pub(crate) use heading::Field;
use table::{BUILT_IN, Table};
pub(crate) use towns::towns_in;

use crate::digest::Digest;
use crate::quoting::Printable;

/// What `--gazetteer` calls the built-in one.
const BUILT_IN_NAME: &str = "built-in";

#[derive(Clone)]
enum Gazetteer {
    /// It is unpacked when a name is first looked up.
    BuiltIn,
    /// With the digest of its lines.
    File(String, Arc<Table>),
}

/// The files that were opened last. Each document of a store names its own, which are nearly always the same.
static REMEMBERED: Mutex<Vec<Gazetteer>> = Mutex::new(Vec::new());
const MAX_REMEMBERED: usize = 32;

impl Gazetteer {
    fn id(&self) -> &str {
        match self {
            Self::BuiltIn => BUILT_IN_NAME,
            Self::File(digest, _) => digest,
        }
    }

    fn remembered(self) -> Self {
        let mut all = REMEMBERED.lock().unwrap_or_else(PoisonError::into_inner);
        all.insert(0, self.clone());
        all.truncate(MAX_REMEMBERED);
        self
    }
}

/// Those of a run, in the order given. The first that knows a name wins.
#[derive(Clone, Default)]
pub(crate) struct Gazetteers(Vec<Gazetteer>);

/// What a name that a user has typed means.
pub(crate) enum Answer<'g> {
    Found(Entry<'g>),
    /// The likeliest first.
    Choices(Vec<Entry<'g>>),
    Unknown,
}

impl Gazetteers {
    pub fn built_in() -> Self {
        Self(vec![Gazetteer::BuiltIn])
    }

    /// Each of `paths` is `built-in`, a file or a folder. `warn` hears of what is left out.
    pub fn open(paths: &[impl AsRef<Path>], warn: impl Fn(&str)) -> io::Result<Self> {
        let open = |path: &Path| {
            if path == Path::new(BUILT_IN_NAME) {
                return Ok(Gazetteer::BuiltIn);
            }
            let about =
                |what: &dyn fmt::Display| Printable(&format!("the gazetteer {}: {what}", path.display())).to_string();
            let table = file::read(path, &|message| warn(&about(&message))).and_then(Table::new);
            let table = table.map_err(|cause| io::Error::other(format!("cannot read {}", about(&cause))))?;
            Ok(Gazetteer::File(Digest::of(&[table.lines.as_bytes()]).to_string(), Arc::new(table)).remembered())
        };
        paths.iter().map(|path| open(path.as_ref())).collect::<io::Result<_>>().map(Self)
    }

    /// What a store knows them by: `built-in`, or a digest of the content.
    pub fn ids(&self) -> Vec<String> {
        self.0.iter().map(|gazetteer| gazetteer.id().to_owned()).collect()
    }

    /// The id and the lines of each that was read from a file.
    pub fn files(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().filter_map(|gazetteer| match gazetteer {
            Gazetteer::BuiltIn => None,
            Gazetteer::File(digest, table) => Some((&**digest, &*table.lines)),
        })
    }

    /// The reverse of [`ids`](Self::ids) and [`files`](Self::files).
    pub fn restore<E: From<io::Error>>(ids: &[String], lines: impl Fn(&str) -> Result<String, E>) -> Result<Self, E> {
        let restore = |id: &String| {
            let remembered = REMEMBERED.lock().unwrap_or_else(PoisonError::into_inner);
            let known = [&Gazetteer::BuiltIn].into_iter().chain(&*remembered).find(|it| it.id() == id).cloned();
            drop(remembered);
            known.map_or_else(|| Ok(Gazetteer::File(id.clone(), Arc::new(Table::new(lines(id)?)?)).remembered()), Ok)
        };
        ids.iter().map(restore).collect::<Result<_, E>>().map(Self)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Each table, and whether it was asked for. The built-in one is always there, to explain qualifiers.
    fn tables(&self) -> impl Iterator<Item = (&Table, bool)> {
        let has_built_in = self.0.iter().any(|gazetteer| matches!(gazetteer, Gazetteer::BuiltIn));
        let given = self.0.iter().map(|gazetteer| match gazetteer {
            Gazetteer::BuiltIn => (&*BUILT_IN, true),
            Gazetteer::File(_, table) => (&**table, true),
        });
        given.chain((!has_built_in).then_some(()).into_iter().map(|()| (&*BUILT_IN, false)))
    }

    /// Looks up one name, such as "Lisbon", "Paris, Texas" or a GeoNames URI. What it gives has a geometry.
    pub fn find(&self, name: &str) -> Answer<'_> {
        let mut all = self.item(name.trim(), Field::Place);
        let Some(mut meanings) = all.pop().filter(|it| all.is_empty() && !it.is_broader) else {
            return Answer::Unknown;
        };
        // Whoever asks for Nice means the town.
        meanings.is_doubtful &= meanings.inside.is_some() || name.contains(['>', '-']);
        match record::choose(&meanings).filter(|it| it.is_given && it.entry.geometry().is_some()) {
            Some(chosen) => Answer::Found(chosen.entry),
            None => Some(record::choices(&meanings.candidates))
                .filter(|it| !it.is_empty())
                .map_or(Answer::Unknown, Answer::Choices),
        }
    }
}

impl fmt::Debug for Gazetteers {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.ids().fmt(formatter)
    }
}

/// As "Athens, Ohio, United States", which [`Gazetteers::find`] reads.
impl fmt::Display for Entry<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())?;
        let ends = self.code.match_indices('.').map(|(at, _)| at).chain([self.code.len()]);
        let codes: Vec<_> = ends.take(2).map(|end| &self.code[..end]).filter(|code| !code.is_empty()).collect();
        let areas = codes.into_iter().rev().filter_map(|code| BUILT_IN.with_code(code));
        areas.filter(|area| area.level < self.level).try_for_each(|area| write!(formatter, ", {}", area.name()))
    }
}
