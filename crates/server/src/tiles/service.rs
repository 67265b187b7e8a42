//! The IIIF Image API, versions 2 and 3: what an `info.json` offers, and the URLs that ask for it.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use placegraph_jsonld::iri;
use placegraph_text::encoding;
use serde_json::Value;

use super::codec::MAX_PIXELS;
use super::pyramid::{Block, Level, Pyramid};

/// For a service that cuts any region, and recommends no tiles of a useful size.
const USUAL_TILE: usize = 512;

/// Less than this across saves too little to be worth another request.
const SMALLEST_LEVEL: f64 = 128.0;

/// Bits of the number of a way to ask for a block. With none, it is the canonical one.
const OTHER_SIZE_FORM: usize = 1;
const OTHER_FULL_SIZE: usize = 2;
const NUMBERED_REGION: usize = 4;
const AT_OWN_ID: usize = 8;

pub(super) struct Service {
    base: String,
    /// Its `id`, if that is not where it was found.
    own_id: Option<String>,
    is_version_3: bool,
    /// It has only the files that it lists: level 0.
    is_static: bool,
    format: &'static str,
    /// The way of asking that last worked.
    way: AtomicUsize,
}

/// An image service's id without what some documents add to it.
pub(super) fn base_of(id: &str) -> &str {
    id.trim_end_matches("/info.json").trim_end_matches('/')
}

fn list(value: &Value) -> &[Value] {
    match value {
        Value::Array(items) => items,
        Value::Null => &[],
        one => std::slice::from_ref(one),
    }
}

/// A whole number from 1 up, which some servers write as text.
fn count(value: &Value) -> Option<f64> {
    let number = value.as_f64().or_else(|| value.as_str()?.trim().parse().ok())?;
    (1.0..1e12).contains(&number).then(|| number.floor())
}

/// The values of a property, which version 2 has in an object of its `profile`.
fn property<'v>(info: &'v Value, key: &'v str) -> impl Iterator<Item = &'v Value> {
    [info].into_iter().chain(list(&info["profile"])).flat_map(move |holder| list(&holder[key]))
}

fn cuts_any_region(info: &Value) -> bool {
    let features = || property(info, "extraFeatures").chain(property(info, "supports"));
    let mut profiles = list(&info["profile"]).iter().filter_map(Value::as_str);
    profiles.any(|profile| profile.contains("level1") || profile.contains("level2"))
        || ["regionByPx", "sizeByW"].iter().all(|name| features().any(|feature| feature == name))
}

fn levels(info: &Value, (width, height): (f64, f64), is_static: bool) -> Vec<Level> {
    let limit = |key| property(info, key).find_map(count);
    let (max_width, max_area) = (limit("maxWidth").unwrap_or(f64::MAX), limit("maxArea").unwrap_or(f64::MAX));
    let max_height = limit("maxHeight").unwrap_or(max_width);
    // By how much something of this size must shrink to be allowed.
    let allowed = |w: f64, h: f64| (max_width / w).min(max_height / h).min((max_area / (w * h)).sqrt()).min(1.0);
    let tiles = list(&info["tiles"]).iter().filter_map(|tiles| {
        let side = count(&tiles["width"])?;
        Some(((side as usize, count(&tiles["height"]).unwrap_or(side) as usize), list(&tiles["scaleFactors"])))
    });
    if !is_static {
        let is_useful = |size: &(usize, usize)| size.0.min(size.1) >= 128 && size.0.max(size.1) <= 2048;
        let mut block = tiles.map(|(size, _)| size).find(is_useful).unwrap_or((USUAL_TILE, USUAL_TILE));
        while allowed(block.0 as f64, block.1 as f64) < 1.0 {
            block = (block.0.div_ceil(2), block.1.div_ceil(2));
        }
        let level = |factor| (factor, Level::tiled((width, height), factor, block));
        let coarser = |(factor, last): &(f64, Level)| {
            (last.block.is_some() || last.width.min(last.height) > SMALLEST_LEVEL).then(|| level(2.0 * factor))
        };
        return std::iter::successors(Some(level(1.0)), coarser).map(|(_, level)| level).collect();
    }
    let scales = tiles.flat_map(|(block, factors)| factors.iter().filter_map(count).map(move |factor| (factor, block)));
    let mut levels: Vec<_> = scales.map(|(factor, block)| Level::tiled((width, height), factor, block)).collect();
    // Tiles cost less where there is a choice, and a size within a pixel of their scale is that scale.
    let coarsest = levels.iter().map(|level| level.width - 1.0).fold(f64::MAX, f64::min);
    let whole = |width, height| Level { width, height, block: None };
    let sizes = list(&info["sizes"]).iter().filter_map(|it| Some(whole(count(&it["width"])?, count(&it["height"])?)));
    let largest = [width, height].map(|side| (side * allowed(width, height)).floor().max(1.0));
    let largest = levels.is_empty().then(|| whole(largest[0], largest[1]));
    levels.extend(sizes.filter(|size| size.width < coarsest).chain(largest));
    levels
}

impl Service {
    pub(super) fn read(base: &str, info: &[u8]) -> Result<(Self, Pyramid), String> {
        let info: Value = serde_json::from_str(encoding::decode(info).0.trim_start_matches('\u{feff}'))
            .map_err(|error| format!("it is not JSON: {error}"))?;
        let size = count(&info["width"]).zip(count(&info["height"])).ok_or("it gives no `width` and `height`")?;
        let is_static = !cuts_any_region(&info);
        let pyramid = Pyramid::new(size.0, size.1, levels(&info, size, is_static));
        if pyramid.levels.is_empty() {
            let (width, height) = size;
            return Err(format!(
                "it offers {width} × {height} pixels in no part of {MAX_PIXELS} or fewer; list `tiles`"
            ));
        }
        let own_id = info["id"].as_str().or(info["@id"].as_str()).map(base_of);
        let mut contexts = list(&info["@context"]).iter().filter_map(Value::as_str);
        let mut formats = property(&info, "preferredFormats").filter_map(Value::as_str);
        let service = Self {
            base: base.to_owned(),
            own_id: own_id.filter(|&id| id != base && iri::is_http(id)).map(str::to_owned),
            is_version_3: info["type"] == "ImageService3" || contexts.any(|url| url.contains("/image/3")),
            is_static,
            format: if formats.find(|&it| it == "jpg" || it == "png") == Some("png") { "png" } else { "jpg" },
            way: AtomicUsize::new(0),
        };
        Ok((service, pyramid))
    }

    /// The URLs to try for a block, each with the number of its way. The programs that write static tiles differ on
    /// their names, and some publishers keep them apart from the `info.json`.
    pub(super) fn urls(&self, pyramid: &Pyramid, block: Block) -> Vec<(usize, String)> {
        let mut urls: Vec<(usize, String)> = Vec::new();
        let is_possible = |way: &usize| self.is_static || way & !AT_OWN_ID == 0;
        for way in [self.way.load(Relaxed)].into_iter().chain(0..2 * AT_OWN_ID).filter(is_possible) {
            let url = self.url(pyramid, block, way).filter(|url| urls.iter().all(|(_, known)| known != url));
            urls.extend(url.map(|url| (way, url)));
        }
        urls
    }

    pub(crate) fn prefer(&self, way: usize) {
        self.way.store(way, Relaxed);
    }

    fn url(&self, pyramid: &Pyramid, block: Block, way: usize) -> Option<String> {
        let base = if way & AT_OWN_ID == 0 { &self.base } else { self.own_id.as_ref()? };
        let level = pyramid.levels[block.level];
        let (area, across, down) = (level.area_of(block), pyramid.width / level.width, pyramid.height / level.height);
        let region = match level.block {
            None if way & NUMBERED_REGION == 0 => "full".to_owned(),
            _ => {
                let [x, y, w, h] =
                    [area.min().x * across, area.min().y * down, area.width() * across, area.height() * down];
                format!("{},{},{},{}", x.round(), y.round(), w.round(), h.round())
            }
        };
        // Division leaves a hair over a whole number, which is no further pixel.
        let [width, height] = [area.width(), area.height()].map(|side| (side - 1e-6).ceil().max(1.0));
        let (is_largest, is_unscaled) = (block.level == 0 && level.block.is_none(), level.width == pyramid.width);
        let is_named = (is_largest || is_unscaled) && (is_largest && is_unscaled) == (way & OTHER_FULL_SIZE == 0);
        let size = match (is_named, self.is_version_3 == (way & OTHER_SIZE_FORM == 0)) {
            (true, true) => "max".to_owned(),
            (true, false) => "full".to_owned(),
            (false, true) => format!("{width},{height}"),
            (false, false) => format!("{width},"),
        };
        Some(format!("{base}/{region}/{size}/0/default.{}", self.format))
    }
}
