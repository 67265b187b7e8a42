//! What the `info.json` of an image service offers, in any version of the Image API.

use serde_json::Value;

use super::codec::FORMATS;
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

/// A major version of the Image API.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ApiVersion {
    One,
    Two,
    Three,
}

/// A way to write the size of a scaled picture.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SizeForm {
    /// `w,`
    Width,
    /// `,h`
    Height,
    /// `w,h`
    Both,
}

impl ApiVersion {
    /// The form that every service of this version understands from compliance level 1.
    pub(super) fn canonical_size_form(self) -> SizeForm {
        if self == Self::Three { SizeForm::Both } else { SizeForm::Width }
    }
}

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

    /// Version 1.0 has no context, so it is told by what only version 1 has.
    pub(super) fn version(self) -> ApiVersion {
        let mentions = |key: &str, part: &str| texts(&self.0[key]).any(|text| text.contains(part));
        if self.0["type"] == "ImageService3" || mentions("@context", "/image/3") {
            ApiVersion::Three
        } else if mentions("@context", "/image/2") {
            ApiVersion::Two
        } else if ["@context", "profile"].iter().any(|key| mentions(key, "/image-api/") || mentions(key, "/image/1/"))
            || mentions("qualities", "native")
            || ["identifier", "scale_factors", "tile_width"].iter().any(|key| self.0.get(key).is_some())
        {
            ApiVersion::One
        } else {
            ApiVersion::Two
        }
    }

    /// The extensions of the files to ask for, in turn: those that the service prefers, JPEG, which nearly every
    /// service has, and then the others that it lists.
    pub(super) fn formats(self) -> Vec<&'static str> {
        let named = |key| self.property(key).filter_map(Value::as_str);
        let mut formats = Vec::new();
        for name in named("preferredFormats").chain(["jpg"]).chain(named("extraFormats")).chain(named("formats")) {
            let new = FORMATS.into_iter().find(|&format| format == name && !formats.contains(&format));
            formats.extend(new);
        }
        formats
    }

    /// The service's favourite format, if that is one which is not decoded.
    pub(super) fn unread_format(self) -> Option<&'v str> {
        self.property("preferredFormats").find_map(Value::as_str).filter(|format| !FORMATS.contains(format))
    }

    /// The image at its full size, whether or not the service would send that.
    pub(super) fn full_image(self) -> Option<PyramidLevel> {
        whole_level(self.0)
    }

    /// How to ask for any region at any size. None if the service cannot make that, as below compliance level 1.
    pub(super) fn size_form_on_demand(self) -> Option<SizeForm> {
        if texts(&self.0["profile"]).any(|profile| profile.contains("level1") || profile.contains("level2")) {
            return Some(self.version().canonical_size_form());
        }
        let forms = [("sizeByW", SizeForm::Width), ("sizeByWh", SizeForm::Both), ("sizeByH", SizeForm::Height)];
        let (_, form) = forms.into_iter().find(|(feature, _)| self.has_feature(feature))?;
        self.has_feature("regionByPx").then_some(form)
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

        // Tiles cost less where there is a choice, so a size is used only if it is coarser than all the tiles. A size
        // within a pixel of the tiles' scale is that same scale.
        let coarsest = levels.iter().map(|level| level.width - 1.0).fold(f64::MAX, f64::min);
        levels.extend(self.sizes().filter(|size| size.width < coarsest));
        levels.extend(self.unlisted_largest(full));
        levels
    }

    /// The whole image at the largest size that is allowed, which every service has. None if the service lists tiles,
    /// or lists that size. The service may round the size in another way, so it must be asked for as `max`.
    pub(super) fn unlisted_largest(self, full: PyramidLevel) -> Option<PyramidLevel> {
        let scale = self.size_limits().allowed_scale(full.width, full.height);
        let [width, height] = [full.width, full.height].map(|side| (side * scale).round().max(1.0));
        let is_listed = self.tiles().any(|tiles| tiles.scale_factors.iter().any(|it| whole_number(it).is_some()))
            || self.sizes().any(|size| (size.width - width).abs() <= 1.0 && (size.height - height).abs() <= 1.0);
        (!is_listed).then(|| PyramidLevel::whole(width, height))
    }

    fn sizes(self) -> impl Iterator<Item = PyramidLevel> {
        list(&self.0["sizes"]).iter().filter_map(whole_level)
    }

    /// The items of `tiles`, and the one size of tiles that version 1 states at the top.
    fn tiles(self) -> impl Iterator<Item = OfferedTiles<'v>> {
        let offer = |width: &Value, height: &Value, scale_factors: &'v Value| {
            let width = whole_number(width)?;
            let size = BlockSize { width: width as usize, height: whole_number(height).unwrap_or(width) as usize };
            Some(OfferedTiles { size, scale_factors: list(scale_factors) })
        };
        let of_version_1 = offer(&self.0["tile_width"], &self.0["tile_height"], &self.0["scale_factors"]);
        let listed = list(&self.0["tiles"]).iter();
        listed
            .filter_map(move |tiles| offer(&tiles["width"], &tiles["height"], &tiles["scaleFactors"]))
            .chain(of_version_1)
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

fn texts(value: &Value) -> impl Iterator<Item = &str> {
    list(value).iter().filter_map(Value::as_str)
}

/// A whole number from 1 up, which some servers write as text. A fraction is rounded down.
fn whole_number(value: &Value) -> Option<f64> {
    let number = value.as_f64().or_else(|| value.as_str()?.trim().parse().ok())?;
    (1.0..1e12).contains(&number).then(|| number.floor())
}
