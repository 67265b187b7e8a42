//! What the user asks of `metadata`.

use serde::{Deserialize, Serialize};

use crate::gazetteer::Gazetteers;

/// A store keeps these as JSON with each document, and reads a document again when they differ.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct MetadataOptions {
    pub is_off: bool,
    /// Further labels to read.
    pub place_fields: Vec<String>,
    pub date_fields: Vec<String>,
    /// The ids of those that are `opened`, which tell a changed file from what it was.
    pub gazetteers: Vec<String>,
    #[serde(skip)]
    pub opened: Gazetteers,
}

impl MetadataOptions {
    /// None for the defaults.
    pub fn to_stored(&self) -> Option<String> {
        let json = |options: &Self| serde_json::to_string(options).ok();
        json(self).filter(|stored| Some(stored) != json(&Self::default()).as_ref())
    }

    pub fn from_stored(stored: Option<&str>) -> serde_json::Result<Self> {
        stored.map_or_else(|| Ok(Self::default()), serde_json::from_str)
    }
}
