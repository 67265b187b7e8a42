//! What the user asks of `metadata`.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::corrections::Corrections;
use crate::gazetteer::Gazetteers;

/// How places and dates are read from `metadata`. A store keeps these options as JSON with each document, and reads a
/// document again when they differ.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct MetadataOptions {
    /// Read nothing from `metadata` or summaries.
    pub is_off: bool,
    /// Further labels whose values are to be read as places.
    pub place_fields: Vec<String>,
    /// Further labels whose values are to be read as dates.
    pub date_fields: Vec<String>,
    /// Also read places and dates in labels and summaries.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub titles: bool,
    /// Also place where things were made or published.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub origins: bool,
    /// Also place the shapes that Annotations draw on georeferenced maps. This holds even if `is_off`.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub map_annotations: bool,
    /// The ids of the gazetteers in `opened`. An id changes when its file does.
    pub gazetteers: Vec<String>,
    /// The gazetteers in which names are looked up.
    #[serde(skip)]
    pub opened: Gazetteers,
    /// The id of `opened_corrections`. It changes when their file does.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub corrections: Option<String>,
    /// A person's corrections of the places.
    #[serde(skip)]
    pub opened_corrections: Option<Arc<Corrections>>,
}

impl MetadataOptions {
    /// The JSON that a store keeps, or none for the defaults.
    pub fn to_stored(&self) -> Option<String> {
        let json = |options: &Self| serde_json::to_string(options).ok();
        json(self).filter(|stored| Some(stored) != json(&Self::default()).as_ref())
    }

    /// Reads what [`Self::to_stored`] gave. The gazetteers are not opened.
    pub fn from_stored(stored: Option<&str>) -> serde_json::Result<Self> {
        stored.map_or_else(|| Ok(Self::default()), serde_json::from_str)
    }
}
