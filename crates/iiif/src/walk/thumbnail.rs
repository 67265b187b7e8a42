//! A thumbnail from an image service, going by what a document says that the service can make.

use bumpalo::Bump;
use placegraph_jsonld::json::Value;

use crate::model::{Picture, PixelSize};
use crate::presentation::types;

/// The formats that every browser shows, by their extensions.
const SHOWN_FORMATS: [&str; 3] = ["jpg", "png", "webp"];

/// The description of an image service within a document.
pub(crate) struct DescribedService<'v, 'a> {
    pub id: &'a str,
    pub description: &'v Value<'a>,
    /// The URL of the image that has the service, if there is one.
    pub image_url: Option<&'a str>,
    /// The size of that image, if it is stated.
    pub image_size: Option<PixelSize>,
}

impl<'a> DescribedService<'_, 'a> {
    /// A small picture that the service has. If it has none, that is the image's own URL or else the whole image.
    pub(crate) fn thumbnail(&self, bump: &'a Bump) -> Picture<'a> {
        let base = self.id.trim_end_matches("/info.json").trim_end_matches('/');
        let version = self.version();
        let quality = if version == 1 { "native" } else { "default" };
        let mut preferred = self.property("preferredFormats").filter_map(Value::as_str);
        let format = preferred.find(|format| SHOWN_FORMATS.contains(format)).unwrap_or("jpg");
        let size = if self.scales_to_any_width() {
            let width = self.thumbnail_width();
            if (width, quality, format) == (Picture::WIDTH, "default", "jpg") {
                // This is nearly every Canvas, and few of them ever need their URL written out.
                return Picture::Service(base);
            }
            format!("{width},")
        } else if let Some(PixelSize { width, height }) = self.best_listed_size() {
            if version >= 3 { format!("{width},{height}") } else { format!("{width},") }
        } else if let Some(url) = self.image_url {
            return Picture::Image(url);
        } else {
            (if version >= 3 { "max" } else { "full" }).to_owned()
        };
        Picture::Image(bump.alloc_str(&format!("{base}/full/{size}/0/{quality}.{format}")))
    }

    /// The usual width, or less if the service would refuse that: it need not make an image larger than it is.
    fn thumbnail_width(&self) -> f64 {
        let full_width = PixelSize::of(self.description).or(self.image_size).map(|size| size.width);
        let max_width = self.property("maxWidth").find_map(Value::to_number);
        [full_width, max_width].into_iter().flatten().fold(Picture::WIDTH, f64::min).max(1.0).floor()
    }

    /// The major version of the Image API. The type counts before the context, and that before the profile.
    fn version(&self) -> u8 {
        let urls = ["@context", "profile"].into_iter().flat_map(|key| self.description.list(key));
        let version_of = |text: &str| match text {
            _ if text == "ImageService1" || text.contains("/image/1/") || text.contains("/iiif/image-api/") => Some(1),
            _ if text == "ImageService2" || text.contains("/image/2/") => Some(2),
            _ if text == "ImageService3" || text.contains("/image/3/") => Some(3),
            _ => None,
        };
        types(self.description).chain(urls.filter_map(Value::as_str)).find_map(version_of).unwrap_or(2)
    }

    /// Every service does from compliance level 1, which one that states no level is taken to have.
    fn scales_to_any_width(&self) -> bool {
        let mut profiles = self.description.list("profile").iter().filter_map(Value::as_str);
        let mut features = self.property("extraFeatures").chain(self.property("supports")).filter_map(Value::as_str);
        !profiles.any(|profile| profile.contains("level0")) || features.any(|feature| feature == "sizeByW")
    }

    /// The smallest of the `sizes` that is wide enough for a thumbnail, or else the largest.
    fn best_listed_size(&self) -> Option<PixelSize> {
        let sizes = self.description.list("sizes").iter().filter_map(PixelSize::of);
        let by_width = |a: &PixelSize, b: &PixelSize| a.width.total_cmp(&b.width);
        sizes.clone().filter(|size| size.width >= Picture::WIDTH).min_by(by_width).or_else(|| sizes.max_by(by_width))
    }

    /// The values of a property, which version 3 has at the top, and version 2 in an object within `profile`.
    fn property(&self, key: &'static str) -> impl Iterator<Item = &Value<'a>> {
        let holders = std::iter::once(self.description).chain(self.description.list("profile"));
        holders.flat_map(move |holder| holder.list(key))
    }
}
