//! The flags that say how the page looks, which `serve` and `site` share.
//!
//! The struct has no doc comment, because clap would take it for the description of the command.

use placegraph_server::{Language, PageOptions, TileTemplate, Viewer};

#[derive(Debug, clap::Args)]
#[group(skip)]
pub(super) struct PageFlags {
    /// The heading of the page and the title of the dataset, such as the name of the collection
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,

    /// The language of the Explore tab: en, de, fr, nl, es or ja [default: that of each reader's browser]
    #[arg(long, value_name = "CODE")]
    language: Option<Language>,

    /// The street map that readers can switch on, in place of OpenStreetMap, such as https://tiles.example/{z}/{x}/{y}.png
    #[arg(long, value_name = "URL")]
    tiles: Option<TileTemplate>,

    /// The credit that the provider of the tiles asks for
    #[arg(long, value_name = "TEXT", requires = "tiles")]
    tiles_attribution: Option<String>,

    /// A IIIF viewer to open places in by their Content State, in place of the public ones; may be repeated
    #[arg(long, value_name = "NAME=URL")]
    viewer: Vec<Viewer>,
}

impl PageFlags {
    pub(super) fn options(&self) -> PageOptions {
        PageOptions {
            title: self.title.clone(),
            language: self.language,
            tiles: self.tiles.clone(),
            tiles_attribution: self.tiles_attribution.clone(),
            viewers: self.viewer.clone(),
            ..PageOptions::default()
        }
    }
}
