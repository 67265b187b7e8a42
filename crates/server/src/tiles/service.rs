//! The IIIF Image API, versions 1 to 3: reading an `info.json`, and the URLs that ask for the blocks that it offers.

use std::sync::Mutex;

use placegraph_jsonld::iri;
use placegraph_text::encoding;
use serde_json::Value;
use url::Url;

use super::codec::MAX_PIXELS;
use super::downloads::FetchedFile;
use super::info::{ApiVersion, ImageInfo, SizeForm};
use super::pyramid::{Block, Pyramid};
use crate::locking::lock;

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

/// One way to write the URL of a block.
///
/// The programs that write static tiles differ on the files' names, some publishers keep the tiles apart from the
/// `info.json`, and some services lack a format that they should have.
#[derive(Clone, Copy)]
pub(super) struct UrlSpelling {
    /// An index in [`ImageService::bases`].
    base: usize,
    /// The extension of the file.
    format: &'static str,
    /// The set of ways in which the region and the size are not canonical.
    departures: u8,
}

impl UrlSpelling {
    const CANONICAL: u8 = 0;
    /// The size is written as in the other version of the API: `w,` or `full` in 3, and `w,h` or `max` in 2.
    const OTHER_SIZE_FORM: u8 = 1;
    /// A largest or unscaled size is written in numbers where the canonical form has a word, or the other way round.
    const OTHER_FULL_SIZE: u8 = 2;
    /// The whole image is written as a region in numbers, and not as `full`.
    const NUMBERED_REGION: u8 = 4;
    const EVERY_DEPARTURE: u8 = Self::OTHER_SIZE_FORM | Self::OTHER_FULL_SIZE | Self::NUMBERED_REGION;

    fn has(self, departure: u8) -> bool {
        self.departures & departure != 0
    }
}

/// A URL at which a block may be.
pub(super) struct BlockUrl {
    pub spelling: UrlSpelling,
    pub url: String,
}

/// What is needed to ask an image service for its blocks.
pub(super) struct ImageService {
    /// What a block's URL may start with, the likeliest first. There is at least one.
    bases: Vec<String>,
    version: ApiVersion,
    /// How the service is asked for any size. None if it has only the files that it lists, as at compliance level 0.
    size_form: Option<SizeForm>,
    /// The width of the level that is the service's largest picture, if the service does not list that picture.
    unlisted_width: Option<f64>,
    /// The extensions of the files to ask for, the likeliest first. There is at least one.
    formats: Vec<&'static str>,
    unread_format: Option<String>,
    last_working: Mutex<Option<UrlSpelling>>,
}

/// An image service's id without what some documents add to it.
pub(super) fn base_of(id: &str) -> &str {
    id.trim_end_matches("/info.json").trim_end_matches('/')
}

/// What the URLs of a service's blocks may start with. Its `info.json` was sought under `asked`, came from `found_at`,
/// and has the `id`.
///
/// The specification says to use the id, but many ids name a host that only the publisher can reach, so the place of
/// the `info.json` is tried too. After a redirect, `asked` is not: the `info.json` may describe a smaller copy, and its
/// regions would then be other parts of the image.
fn bases(asked: &str, found_at: &str, id: Option<&str>) -> Vec<String> {
    let id = id.map(base_of).filter(|id| iri::is_http(id));
    let origin = |url: &str| Url::parse(url).ok().map(|url| url.origin());
    let is_redirected = Url::parse(found_at).ok() != Url::parse(&format!("{asked}/info.json")).ok();
    let found = found_at.split('?').next().and_then(|url| url.strip_suffix("/info.json"));
    let in_turn = match id {
        _ if !is_redirected => [Some(asked), id],
        Some(own) if own == asked || origin(own) == origin(found_at) => [id, found],
        _ => [found, id],
    };
    let mut bases: Vec<_> = in_turn.into_iter().flatten().map(str::to_owned).collect();
    if bases.is_empty() {
        bases.push(asked.to_owned());
    }
    bases
}

impl ImageService {
    /// Reads the `info.json` that was sought under the URL `asked`.
    pub(super) fn read(asked: &str, file: &FetchedFile) -> Result<(Self, Pyramid), InfoError> {
        let json: Value = serde_json::from_str(encoding::decode(&file.bytes).0.trim_start_matches('\u{feff}'))
            .map_err(InfoError::NotJson)?;
        let info = ImageInfo(&json);
        let full = info.full_image().ok_or(InfoError::NoSize)?;
        let size_form = info.size_form_on_demand();
        let (levels, unlisted) = match size_form {
            Some(_) => (info.levels_on_demand(full), None),
            None => (info.listed_levels(full), info.unlisted_largest(full)),
        };
        let pyramid = Pyramid::new(full.width, full.height, levels);
        if pyramid.levels.is_empty() {
            return Err(InfoError::NoPartSmallEnough { width: full.width, height: full.height });
        }
        let service = Self {
            bases: bases(asked, &file.url, info.id()),
            version: info.version(),
            size_form,
            unlisted_width: unlisted.map(|level| level.width),
            formats: info.formats(),
            unread_format: info.unread_format().map(str::to_owned),
            last_working: Mutex::default(),
        };
        Ok((service, pyramid))
    }

    /// The service's favourite format, if that is not decoded, and no other has worked.
    pub(super) fn unread_format(&self) -> Option<&str> {
        self.unread_format.as_deref().filter(|_| lock(&self.last_working).is_none())
    }

    /// The URLs to try for a block, each once.
    pub(super) fn urls(&self, pyramid: &Pyramid, block: Block) -> Vec<BlockUrl> {
        let mut urls: Vec<BlockUrl> = Vec::new();
        for spelling in self.spellings() {
            let url = self.url(pyramid, block, spelling);
            if urls.iter().all(|known| known.url != url) {
                urls.push(BlockUrl { spelling, url });
            }
        }
        urls
    }

    /// The spelling that last worked, and then all the others. Once a format has worked, no other is tried.
    fn spellings(&self) -> Vec<UrlSpelling> {
        let last_working = *lock(&self.last_working);
        // A server that cuts any region understands the canonical parameters.
        let most = if self.size_form.is_some() { UrlSpelling::CANONICAL } else { UrlSpelling::EVERY_DEPARTURE };
        let mut spellings = Vec::from_iter(last_working);
        for &format in self.formats.iter().filter(|&&format| last_working.is_none_or(|last| last.format == format)) {
            for base in 0..self.bases.len() {
                spellings.extend((0..=most).map(|departures| UrlSpelling { base, format, departures }));
            }
        }
        spellings
    }

    /// Notes that a spelling worked, so that it is tried first from now on.
    pub(super) fn prefer(&self, spelling: UrlSpelling) {
        *lock(&self.last_working) = Some(spelling);
    }

    fn url(&self, pyramid: &Pyramid, block: Block, spelling: UrlSpelling) -> String {
        let base = &self.bases[spelling.base];
        let region = region_parameter(pyramid, block, spelling);
        let size = self.size_parameter(pyramid, block, spelling);
        let quality = if self.version == ApiVersion::One { "native" } else { "default" };
        format!("{base}/{region}/{size}/0/{quality}.{}", spelling.format)
    }

    fn size_parameter(&self, pyramid: &Pyramid, block: Block, spelling: UrlSpelling) -> String {
        let level = pyramid.levels[block.level];
        let is_largest = block.level == 0 && level.block.is_none();
        let is_unscaled = level.width == pyramid.width;
        let is_limited = self.unlisted_width == Some(level.width) && !is_unscaled;
        // The canonical form has a word for the size only if the block is both, but some programs use it for either.
        let is_word = match (spelling.has(UrlSpelling::OTHER_FULL_SIZE), is_limited) {
            (is_other, true) => !is_other,
            (true, false) => is_largest != is_unscaled,
            (false, false) => is_largest && is_unscaled,
        };
        let is_other_form = spelling.has(UrlSpelling::OTHER_SIZE_FORM);
        if is_word {
            // Version 2 has `max` too, for a picture that a limit makes smaller than `full`.
            let is_max = (self.version == ApiVersion::Three || is_limited) != is_other_form;
            return (if is_max { "max" } else { "full" }).to_owned();
        }
        let area = level.area_of(block);
        let [width, height] = [area.width(), area.height()].map(|side| (side - ROUNDING_ERROR).ceil().max(1.0));
        match (self.size_form.unwrap_or(self.version.canonical_size_form()), is_other_form) {
            (SizeForm::Both, false) | (SizeForm::Width, true) => format!("{width},{height}"),
            (SizeForm::Width, false) | (SizeForm::Both, true) => format!("{width},"),
            (SizeForm::Height, _) => format!(",{height}"),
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
