//! What the user asks of `metadata`.

use std::io;
use std::time::UNIX_EPOCH;

use serde::{Deserialize, Serialize};

/// A store keeps these as JSON with each document, and reads a document again when they differ.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Options {
    pub is_off: bool,
    /// Further labels to read.
    pub place_fields: Vec<String>,
    pub date_fields: Vec<String>,
    /// `built-in`, or an absolute path. The first that knows a name wins.
    pub gazetteers: Vec<String>,
    /// The size and time of each gazetteer that is a file, so that a changed file is a changed option.
    pub gazetteer_stamps: Vec<String>,
}

impl Options {
    /// Takes `built-in` or a path.
    pub fn add_gazetteer(&mut self, name: &str) -> io::Result<()> {
        if name == "built-in" {
            self.gazetteers.push(name.to_owned());
            return Ok(());
        }
        let path = std::path::absolute(name)?;
        let file = path.metadata()?;
        let modified = file.modified()?.duration_since(UNIX_EPOCH).unwrap_or_default();
        self.gazetteers.push(path.display().to_string());
        self.gazetteer_stamps.push(format!("{} {}", file.len(), modified.as_nanos()));
        Ok(())
    }

    /// None for the defaults.
    pub fn to_stored(&self) -> Option<String> {
        serde_json::to_string(self).ok().filter(|_| *self != Self::default())
    }

    pub fn from_stored(stored: Option<&str>) -> serde_json::Result<Self> {
        stored.map_or_else(|| Ok(Self::default()), serde_json::from_str)
    }
}
