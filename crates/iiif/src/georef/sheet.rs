//! Which images a georeferenced map is drawn from, and where each lies among its control points.

use bumpalo::Bump;
use geo::AffineTransform;
use placegraph_jsonld::iri;

use super::mask::{is_credible, region, undo_request, whole};
use crate::geography::{Geography, Georeference, Placement};
use crate::link::{LinkKey, Topic, service_of};
use crate::place::{MapSheet, SheetImage, Units};
use crate::resource::{Class, Painting, Resource, Size};

impl<'a> Geography<'a> {
    /// Those of a place's resource, and of the Canvas that it is on.
    pub(crate) fn paintings_near(&self, place: &Placement<'a>) -> &'a [Painting<'a>] {
        let own = self[place.resource].paintings;
        self.canvas_of(place).filter(|_| own.is_empty()).map_or(own, |canvas| canvas.paintings)
    }

    pub fn sheet(&self, place: &Placement<'a>, bump: &'a Bump) -> Option<MapSheet> {
        let (map, target) = (place.georeference.as_deref()?, &self[place.resource]);
        let paintings = self.paintings_near(place);
        let mut images: Vec<_> = match as_image(target, paintings) {
            Some(image) => vec![on_itself(image, map)],
            None => paintings.iter().filter_map(|painting| on_canvas(painting, map)).collect(),
        };
        let base = target.manifest.map(|manifest| self[manifest].id).or(self.id).and_then(|id| self.iri(id, bump));
        let absolute = |url: String| if iri::has_scheme(&url) { Some(url) } else { iri::mend(&url, base) };
        for image in &mut images {
            (image.service, image.file) =
                (image.service.take().and_then(absolute), image.file.take().and_then(absolute));
        }
        images.retain(|image| image.service.is_some() || image.file.is_some());
        let mut sheet = map.sheet.clone();
        sheet.images = images;
        Some(sheet)
    }
}

/// None if the target is a Canvas. One that is only a URL passes for a Canvas until something shows otherwise.
fn as_image<'a>(target: &Resource<'a>, paintings: &[Painting<'a>]) -> Option<Painting<'a>> {
    let id = target.id.written;
    let key = |url| LinkKey::of_resource(Topic::Manifest, url);
    let is_target = |painting: &&Painting<'a>| {
        [painting.file, painting.service].into_iter().flatten().any(|url| key(url) == key(id))
    };
    // Some publishers give a Canvas the id of its image service.
    let is_canvas = target.type_name == Some("Canvas");
    let painted = paintings.iter().find(is_target).filter(|_| !is_canvas);
    let (file, service) = painted.map_or((None, None), |painting| (painting.file, painting.service));
    let ending = id.split(['?', '#']).next()?.rsplit('.').next()?.to_ascii_lowercase();
    let is_service = target.type_name.is_some_and(|name| name.starts_with("ImageService"))
        || id.ends_with("/info.json")
        || service.is_some_and(|service| iri::key(service).trim_end_matches('/') == iri::key(id).trim_end_matches('/'));
    let is_file = iri::is_data(id) || matches!(&*ending, "jpg" | "jpeg" | "png") || painted.is_some();
    let (file, service) = match () {
        () if is_canvas => return None,
        () if is_service => (file.filter(|file| is_whole(file, false)), Some(id)),
        () if is_file => (Some(id), service),
        () if target.class == Class::Other => (Some(id), Some(id)),
        () => return None,
    };
    Some(Painting { file, service, ..Painting::default() })
}

/// Whether a URL gives all of its service's image, the right way up, and at full size unless it `may_be_scaled`.
fn is_whole(file: &str, may_be_scaled: bool) -> bool {
    let Some(service) = service_of(file) else { return true };
    match file[service.len()..].split('/').collect::<Vec<_>>()[..] {
        [_, region, size, rotation, _] => {
            region == "full" && rotation == "0" && (may_be_scaled || matches!(size, "full" | "max"))
        }
        _ => true,
    }
}

fn sheet_image(painting: &Painting<'_>, units: Units, from_sheet: AffineTransform) -> SheetImage {
    let stands_for_file = painting.file.is_none_or(|file| is_whole(file, !matches!(units, Units::Pixels)));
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

fn holds_control_points(size: Size, map: &Georeference) -> bool {
    !map.to_target.is_identity() || is_credible(size, &map.sheet.control_points())
}

fn on_itself(image: Painting<'_>, map: &Georeference) -> SheetImage {
    let size = map.target_size.filter(|&size| holds_control_points(size, map));
    sheet_image(&image, size.map_or(Units::Pixels, |size| Units::Stated(size.width, size.height)), map.to_target)
}

fn on_canvas(painting: &Painting<'_>, map: &Georeference) -> Option<SheetImage> {
    let is_plain = [painting.area, painting.region, painting.rotation] == [None; 3];
    // Control points beyond a Canvas were picked on its image, which is larger.
    let stated = map.target_size.or(painting.canvas_size).filter(|&size| !is_plain || holds_control_points(size, map));
    let Some(stated) = stated else { return Some(sheet_image(painting, Units::Pixels, map.to_target)) };
    let canvas = painting.canvas_size.unwrap_or(stated);
    let area = painting.area.and_then(|xywh| region(xywh, None).or_else(|| region(xywh, Some(canvas))));
    let area = area.unwrap_or(whole(canvas));

    // A region in pixels needs no size, and the size that a document states is often the Canvas's.
    let size = painting.size.unwrap_or(canvas);
    let (units, crop) = match painting.region.and_then(|text| region(text, None)) {
        Some(crop) => (Units::Pixels, crop),
        None => (Units::Stretched(size.width, size.height), region(painting.region.unwrap_or("full"), Some(size))?),
    };
    let (to_image, shown) = undo_request(crop, "max", painting.rotation.unwrap_or("0"))?;
    let scale = |x, y| AffineTransform::scale(x, y, (0.0, 0.0));
    let from_sheet = (map.to_target.compose(&scale(canvas.width / stated.width, canvas.height / stated.height)))
        .compose(&AffineTransform::translate(-area.min().x, -area.min().y))
        .compose(&scale(shown.width / area.width(), shown.height / area.height()))
        .compose(&to_image);
    Some(SheetImage {
        crop: Some([crop.min().x_y(), crop.max().x_y()]),
        density: (from_sheet.a() * from_sheet.e() - from_sheet.b() * from_sheet.d()).abs().sqrt(),
        ..sheet_image(painting, units, from_sheet)
    })
}
