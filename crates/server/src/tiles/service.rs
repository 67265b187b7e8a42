//! The IIIF Image API, versions 2 and 3: reading an `info.json`, and the URLs that ask for the blocks that it offers.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use placegraph_jsonld::iri;
use placegraph_text::encoding;
use serde_json::Value;

use super::codec::MAX_PIXELS;
use super::info::ImageInfo;
use super::pyramid::{Block, Pyramid};

/// Division may leave a size this much over a whole number, which is then not a further pixel.
const ROUNDING_ERROR: f64 = 1e-6;

/// Why an `info.json` is of no use.
#[derive(Debug, thiserror::Error)]
pub(super) enum InfoError {
    #[error("it is not JSON: {0}")]
    NotJson(serde_json::Error),
    #[error("it gives no `width` and `height`")]
    NoSize,
    #[error("it offers {width} × {height} pixels in no part of {MAX_PIXELS} or fewer; list `tiles`")]
    NoPartSmallEnough { width: f64, height: f64 },
}

/// One way to write the URL of a block, as a set of departures from the canonical form.
///
/// The programs that write static tiles differ on the files' names, and some publishers keep the tiles apart from the
/// `info.json`.
#[derive(Clone, Copy)]
pub(super) struct UrlSpelling(usize);

impl UrlSpelling {
    const CANONICAL: usize = 0;
    /// The size is written as in the other version of the API: `w,` or `full` in 3, and `w,h` or `max` in 2.
    const OTHER_SIZE_FORM: usize = 1;
    /// A largest or unscaled size is written in numbers where the canonical form has a word, or the other way round.
    const OTHER_FULL_SIZE: usize = 2;
    /// The whole image is written as a region in numbers, and not as `full`.
    const NUMBERED_REGION: usize = 4;
    /// The URL starts with the `id` in the `info.json`, and not with where that was found.
    const AT_OWN_ID: usize = 8;

    /// Every combination of the departures, with the canonical form first.
    fn all() -> impl Iterator<Item = Self> {
        (Self::CANONICAL..2 * Self::AT_OWN_ID).map(Self)
    }

    fn has(self, departure: usize) -> bool {
        self.0 & departure != 0
    }

    /// Whether all that follows the base URL is canonical.
    fn has_canonical_parameters(self) -> bool {
        !self.has(!Self::AT_OWN_ID)
    }
}

/// A URL at which a block may be.
pub(super) struct BlockUrl {
    pub spelling: UrlSpelling,
    pub url: String,
}

/// What is needed to ask an image service for its blocks.
pub(super) struct ImageService {
    /// Where the `info.json` was found.
    base: String,
    /// The `id` in the `info.json`, if that is not `base`.
    own_id: Option<String>,
    is_version_3: bool,
    /// Whether the service has only the files that it lists, as at compliance level 0.
    is_static: bool,
    /// The extension of the files to ask for.
    format: &'static str,
    /// The [`UrlSpelling`] that last worked.
    preferred_spelling: AtomicUsize,
}

/// An image service's id without what some documents add to it.
pub(super) fn base_of(id: &str) -> &str {
    id.trim_end_matches("/info.json").trim_end_matches('/')
}

impl ImageService {
    /// Reads the bytes of the `info.json` that was found under the URL `base`.
    pub(super) fn read(base: &str, info: &[u8]) -> Result<(Self, Pyramid), InfoError> {
        let json: Value = serde_json::from_str(encoding::decode(info).0.trim_start_matches('\u{feff}'))
            .map_err(InfoError::NotJson)?;
        let info = ImageInfo(&json);
        let full = info.full_image().ok_or(InfoError::NoSize)?;
        let is_static = !info.cuts_any_region();
        let levels = if is_static { info.listed_levels(full) } else { info.levels_on_demand(full) };
        let pyramid = Pyramid::new(full.width, full.height, levels);
        if pyramid.levels.is_empty() {
            return Err(InfoError::NoPartSmallEnough { width: full.width, height: full.height });
        }
        let service = Self {
            base: base.to_owned(),
            own_id: info.id().map(base_of).filter(|&id| id != base && iri::is_http(id)).map(str::to_owned),
            is_version_3: info.is_version_3(),
            is_static,
            format: info.format(),
            preferred_spelling: AtomicUsize::new(UrlSpelling::CANONICAL),
        };
        Ok((service, pyramid))
    }

    /// The URLs to try for a block, each once, starting with the spelling that last worked.
    pub(super) fn urls(&self, pyramid: &Pyramid, block: Block) -> Vec<BlockUrl> {
        let preferred = UrlSpelling(self.preferred_spelling.load(Relaxed));
        let mut urls: Vec<BlockUrl> = Vec::new();
        for spelling in std::iter::once(preferred).chain(UrlSpelling::all()) {
            // A server that cuts any region understands the canonical parameters.
            if (self.is_static || spelling.has_canonical_parameters())
                && let Some(url) = self.url(pyramid, block, spelling)
                && urls.iter().all(|known| known.url != url)
            {
                urls.push(BlockUrl { spelling, url });
            }
        }
        urls
    }

    /// Notes that a spelling worked, so that it is tried first from now on.
    pub(super) fn prefer(&self, UrlSpelling(departures): UrlSpelling) {
        self.preferred_spelling.store(departures, Relaxed);
    }

    /// None if the spelling asks for the service's own id, and that is no other URL than its base.
    fn url(&self, pyramid: &Pyramid, block: Block, spelling: UrlSpelling) -> Option<String> {
        let base = if spelling.has(UrlSpelling::AT_OWN_ID) { self.own_id.as_ref()? } else { &self.base };
        let region = region_parameter(pyramid, block, spelling);
        let size = self.size_parameter(pyramid, block, spelling);
        Some(format!("{base}/{region}/{size}/0/default.{}", self.format))
    }

    fn size_parameter(&self, pyramid: &Pyramid, block: Block, spelling: UrlSpelling) -> String {
        let level = pyramid.levels[block.level];
        let is_largest = block.level == 0 && level.block.is_none();
        let is_unscaled = level.width == pyramid.width;
        // The canonical form has a word for the size only if the block is both, but some programs use it for either.
        let is_word = if spelling.has(UrlSpelling::OTHER_FULL_SIZE) {
            is_largest != is_unscaled
        } else {
            is_largest && is_unscaled
        };
        let is_as_version_3 = self.is_version_3 != spelling.has(UrlSpelling::OTHER_SIZE_FORM);
        let area = level.area_of(block);
        let [width, height] = [area.width(), area.height()].map(|side| (side - ROUNDING_ERROR).ceil().max(1.0));
        match (is_word, is_as_version_3) {
            (true, true) => "max".to_owned(),
            (true, false) => "full".to_owned(),
            (false, true) => format!("{width},{height}"),
            (false, false) => format!("{width},"),
        }
    }
}

/// The part of the full image that a block shows: `full`, or `x,y,w,h`.
fn region_parameter(pyramid: &Pyramid, block: Block, spelling: UrlSpelling) -> String {
    let level = pyramid.levels[block.level];
    if level.block.is_none() && !spelling.has(UrlSpelling::NUMBERED_REGION) {
        return "full".to_owned();
    }
    let area = level.area_of(block);
    let across = pyramid.width / level.width;
    let down = pyramid.height / level.height;
    let [x, y, width, height] =
        [area.min().x * across, area.min().y * down, area.width() * across, area.height() * down].map(f64::round);
    format!("{x},{y},{width},{height}")
}
