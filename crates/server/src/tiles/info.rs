//! What the `info.json` of an image service offers, in version 2 or 3 of the Image API.

use serde_json::Value;

use super::pyramid::{BlockSize, PyramidLevel};

/// The blocks to ask for from a service that cuts any region, and recommends no tiles of a useful size.
const USUAL_BLOCK: BlockSize = BlockSize { width: 512, height: 512 };

// The recommended tiles of such a service are used only if their sides are within these.
const SHORTEST_USEFUL_SIDE: usize = 128;
const LONGEST_USEFUL_SIDE: usize = 2048;

/// A level that is less than this across saves too little to be worth another request.
const SMALLEST_LEVEL: f64 = 128.0;

/// The JSON of an `info.json`.
#[derive(Clone, Copy)]
pub(super) struct ImageInfo<'v>(pub &'v Value);

/// One item of the property `tiles`.
struct OfferedTiles<'v> {
    size: BlockSize,
    scale_factors: &'v [Value],
}

/// The largest picture that a service will send.
struct SizeLimits {
    max_width: f64,
    max_height: f64,
    max_area: f64,
}

impl SizeLimits {
    /// The factor by which a picture of this size must be scaled to be allowed. It is 1 if the picture is allowed.
    fn allowed_scale(&self, width: f64, height: f64) -> f64 {
        (self.max_width / width).min(self.max_height / height).min((self.max_area / (width * height)).sqrt()).min(1.0)
    }
}

impl<'v> ImageInfo<'v> {
    pub(super) fn id(self) -> Option<&'v str> {
        self.0["id"].as_str().or(self.0["@id"].as_str())
    }

    pub(super) fn is_version_3(self) -> bool {
        let mut contexts = list(&self.0["@context"]).iter().filter_map(Value::as_str);
        self.0["type"] == "ImageService3" || contexts.any(|url| url.contains("/image/3"))
    }

    /// The extension of the files to ask for: `png` if the service prefers that to JPEG, and otherwise `jpg`.
    pub(super) fn format(self) -> &'static str {
        let mut formats = self.property("preferredFormats").filter_map(Value::as_str);
        if formats.find(|&format| format == "jpg" || format == "png") == Some("png") { "png" } else { "jpg" }
    }

    /// The image at its full size, whether or not the service would send that.
    pub(super) fn full_image(self) -> Option<PyramidLevel> {
        whole_level(self.0)
    }

    /// Whether the service makes any region at any width on demand, as it does from compliance level 1.
    pub(super) fn cuts_any_region(self) -> bool {
        let mut profiles = list(&self.0["profile"]).iter().filter_map(Value::as_str);
        profiles.any(|profile| profile.contains("level1") || profile.contains("level2"))
            || (self.has_feature("regionByPx") && self.has_feature("sizeByW"))
    }

    /// The levels to ask for from a service that cuts any region: the `full` image, and each half of the last.
    pub(super) fn levels_on_demand(self, full: PyramidLevel) -> Vec<PyramidLevel> {
        let limits = self.size_limits();
        let mut block = self.tiles().map(|tiles| tiles.size).find(is_useful).unwrap_or(USUAL_BLOCK);
        while limits.allowed_scale(block.width as f64, block.height as f64) < 1.0 {
            block = BlockSize { width: block.width.div_ceil(2), height: block.height.div_ceil(2) };
        }
        let mut levels = Vec::new();
        let mut factor = 1.0;
        loop {
            let level = full.tiled(factor, block);
            levels.push(level);
            if level.block.is_none() && level.width.min(level.height) <= SMALLEST_LEVEL {
                return levels;
            }
            factor *= 2.0;
        }
    }

    /// The levels of a service that has only the files that it lists under `tiles` and `sizes`.
    pub(super) fn listed_levels(self, full: PyramidLevel) -> Vec<PyramidLevel> {
        let mut levels = Vec::new();
        for tiles in self.tiles() {
            for factor in tiles.scale_factors.iter().filter_map(whole_number) {
                levels.push(full.tiled(factor, tiles.size));
            }
        }
        let has_tiles = !levels.is_empty();

        // Tiles cost less where there is a choice, so a size is used only if it is coarser than all the tiles. A size
        // within a pixel of the tiles' scale is that same scale.
        let coarsest = levels.iter().map(|level| level.width - 1.0).fold(f64::MAX, f64::min);
        let sizes = list(&self.0["sizes"]).iter().filter_map(whole_level);
        levels.extend(sizes.filter(|size| size.width < coarsest));

        // Every service has the whole image at the largest size that it allows, even if it does not list that.
        if !has_tiles {
            let scale = self.size_limits().allowed_scale(full.width, full.height);
            let [width, height] = [full.width, full.height].map(|side| (side * scale).floor().max(1.0));
            levels.push(PyramidLevel::whole(width, height));
        }
        levels
    }

    fn tiles(self) -> impl Iterator<Item = OfferedTiles<'v>> {
        list(&self.0["tiles"]).iter().filter_map(|tiles| {
            let width = whole_number(&tiles["width"])?;
            let height = whole_number(&tiles["height"]).unwrap_or(width);
            let size = BlockSize { width: width as usize, height: height as usize };
            Some(OfferedTiles { size, scale_factors: list(&tiles["scaleFactors"]) })
        })
    }

    fn size_limits(self) -> SizeLimits {
        let limit = |key| self.property(key).find_map(whole_number);
        let max_width = limit("maxWidth").unwrap_or(f64::MAX);
        SizeLimits {
            max_width,
            max_height: limit("maxHeight").unwrap_or(max_width),
            max_area: limit("maxArea").unwrap_or(f64::MAX),
        }
    }

    fn has_feature(self, name: &str) -> bool {
        self.property("extraFeatures").chain(self.property("supports")).any(|feature| feature == name)
    }

    /// The values of a property, which version 3 has at the top, and version 2 in an object within `profile`.
    fn property(self, key: &'static str) -> impl Iterator<Item = &'v Value> {
        std::iter::once(self.0).chain(list(&self.0["profile"])).flat_map(move |holder| list(&holder[key]))
    }
}

fn is_useful(size: &BlockSize) -> bool {
    size.width.min(size.height) >= SHORTEST_USEFUL_SIDE && size.width.max(size.height) <= LONGEST_USEFUL_SIDE
}

/// A level of one block, with the `width` and `height` of a JSON object.
fn whole_level(object: &Value) -> Option<PyramidLevel> {
    Some(PyramidLevel::whole(whole_number(&object["width"])?, whole_number(&object["height"])?))
}

/// The items of an array. Any other value is a list of one, and a missing value is a list of none.
fn list(value: &Value) -> &[Value] {
    match value {
        Value::Array(items) => items,
        Value::Null => &[],
        one => std::slice::from_ref(one),
    }
}

/// A whole number from 1 up, which some servers write as text. A fraction is rounded down.
fn whole_number(value: &Value) -> Option<f64> {
    let number = value.as_f64().or_else(|| value.as_str()?.trim().parse().ok())?;
    (1.0..1e12).contains(&number).then(|| number.floor())
}
