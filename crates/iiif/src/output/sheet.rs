//! Which images a georeferenced map is drawn from, and where each lies among its control points.

use geo::AffineTransform;
use placegraph_jsonld::iri;

use crate::georef::painted_image::{PaintedImage, stretching};
use crate::link::{LinkKey, Topic, service_of};
use crate::model::{Class, Georeference, Identifiers, Painting, Placement, Resource, Resources};
use crate::place::{MapSheet, SheetImage, Units};

/// The map of a georeferenced place, with its images. Any other place has none.
pub(super) fn of<'a>(
    placement: &Placement<'a>,
    resources: &Resources<'a>,
    identifiers: &Identifiers<'a>,
) -> Option<MapSheet> {
    let map = placement.georeference.as_deref()?;
    let target = &resources[placement.resource];
    let paintings = placement.paintings(resources);
    let mut images: Vec<_> = match as_image(target, paintings) {
        Some(image) => vec![on_itself(image, map)],
        None => paintings.iter().filter_map(|painting| on_canvas(painting, map)).collect(),
    };
    let base = resources.manifest_of(target).map(|manifest| manifest.id).or(identifiers.document());
    let base = base.and_then(|id| identifiers.iri(id));
    let absolute = |url: String| if iri::has_scheme(&url) { Some(url) } else { iri::mend(&url, base) };
    for image in &mut images {
        image.service = image.service.take().and_then(absolute);
        image.file = image.file.take().and_then(absolute);
    }
    images.retain(|image| image.service.is_some() || image.file.is_some());
    let mut sheet = map.sheet.clone();
    sheet.images = images;
    Some(sheet)
}

/// The target as an image, or none if it is a Canvas. A target that is only a URL passes for a Canvas until something
/// shows otherwise. `paintings` are those of the Canvas that the target is on.
fn as_image<'a>(target: &Resource<'a>, paintings: &[Painting<'a>]) -> Option<Painting<'a>> {
    // The type counts before all else, since some publishers give a Canvas the id of its image service.
    if target.type_name == Some("Canvas") {
        return None;
    }
    let id = target.id.written;
    let key = |url| LinkKey::of_resource(Topic::Manifest, url);
    let is_target = |painting: &&Painting<'a>| {
        [painting.file, painting.service].into_iter().flatten().any(|url| key(url) == key(id))
    };
    let painted = paintings.iter().find(is_target);
    let file = painted.and_then(|painting| painting.file);
    let service = painted.and_then(|painting| painting.service);
    let ending = id.split(['?', '#']).next()?.rsplit('.').next()?.to_ascii_lowercase();
    let is_service = target.is_image_service()
        || id.ends_with("/info.json")
        || service.is_some_and(|service| iri::key(service).trim_end_matches('/') == iri::key(id).trim_end_matches('/'));
    let is_file = iri::is_data(id) || matches!(&*ending, "jpg" | "jpeg" | "png" | "webp") || painted.is_some();
    if is_service {
        Some(Painting {
            file: file.filter(|file| is_whole_at_full_size(file)),
            service: Some(id),
            ..Painting::default()
        })
    } else if is_file {
        Some(Painting { file: Some(id), service, ..Painting::default() })
    } else if target.class == Class::Other {
        // Nothing tells a file from a service here, so the id is given as both.
        Some(Painting { file: Some(id), service: Some(id), ..Painting::default() })
    } else {
        None
    }
}

/// What a URL asks of an Image API service.
struct ImageParameters<'u> {
    region: &'u str,
    size: &'u str,
    rotation: &'u str,
}

impl<'u> ImageParameters<'u> {
    /// None if the URL is no request for an image.
    fn of(url: &'u str) -> Option<Self> {
        let service = service_of(url)?;
        let [_, region, size, rotation, _] = url[service.len()..].split('/').collect::<Vec<_>>()[..] else {
            return None;
        };
        Some(Self { region, size, rotation })
    }

    fn is_whole(&self) -> bool {
        self.region == "full" && self.rotation == "0"
    }
}

/// Whether a URL gives all of its image, the right way up, at any size. That of a plain file does.
fn is_whole(file: &str) -> bool {
    ImageParameters::of(file).is_none_or(|request| request.is_whole())
}

/// Whether a URL gives all of its image, the right way up, and at full size. That of a plain file does.
fn is_whole_at_full_size(file: &str) -> bool {
    ImageParameters::of(file).is_none_or(|request| request.is_whole() && matches!(request.size, "full" | "max"))
}

/// An uncropped image. `from_sheet` takes the pixels of the control points to the image's `units`.
fn sheet_image(painting: &Painting<'_>, units: Units, from_sheet: AffineTransform) -> SheetImage {
    // The service can be used in place of the file only if both have the same coordinates.
    let stands_for_file = painting.file.is_none_or(|file| match units {
        Units::Pixels => is_whole_at_full_size(file),
        _ => is_whole(file),
    });
    SheetImage {
        service: painting.service.filter(|_| stands_for_file).map(|id| id.trim().to_owned()),
        file: painting.file.map(|url| url.trim().to_owned()),
        units,
        from_sheet: [
            from_sheet.a(),
            from_sheet.b(),
            from_sheet.xoff(),
            from_sheet.d(),
            from_sheet.e(),
            from_sheet.yoff(),
        ],
        crop: None,
        density: 1.0,
    }
}

/// The image of a map whose Annotation targets that image.
fn on_itself(image: Painting<'_>, map: &Georeference) -> SheetImage {
    let size = map.credible_target_size();
    sheet_image(&image, size.map_or(Units::Pixels, |size| Units::Stated(size.width, size.height)), map.to_target)
}

/// One image of a map whose Annotation targets the Canvas that the image is painted on.
fn on_canvas(painting: &Painting<'_>, map: &Georeference) -> Option<SheetImage> {
    let is_plain = [painting.area, painting.region, painting.rotation] == [None; 3];
    // Control points beyond a Canvas were picked on its image, which is larger.
    let stated = map.target_size.or(painting.canvas_size).filter(|&size| !is_plain || map.fits_on(size));
    let Some(stated) = stated else { return Some(sheet_image(painting, Units::Pixels, map.to_target)) };
    let canvas = painting.canvas_size.unwrap_or(stated);
    let PaintedImage { from_canvas, units, crop } = PaintedImage::of(painting, canvas)?;
    // From the control points to the target, to the Canvas, to the image.
    let from_sheet = map.to_target.compose(&stretching(stated, canvas)).compose(&from_canvas);
    Some(SheetImage {
        crop: Some([crop.min().x_y(), crop.max().x_y()]),
        density: (from_sheet.a() * from_sheet.e() - from_sheet.b() * from_sheet.d()).abs().sqrt(),
        ..sheet_image(painting, units, from_sheet)
    })
}
