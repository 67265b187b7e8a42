//! The georeferenced maps under a Canvas or an image, in whichever documents they are.
//!
//! A map may be given for the Canvas while the drawing is on its image, or the other way round. So a Manifest offers, for
//! each Canvas, a *sheet*: an empty answer, which only wants the maps of the Canvas and of its images.

use std::collections::BTreeMap;
use std::rc::Rc;

use geo::{AffineTransform, Area, Centroid, CoordsIter, Geometry, InteriorPoint, Intersects, LineString, Polygon};
use placegraph_geometry::georeference::Ground;
use placegraph_jsonld::iri;
use placegraph_sort::SharedSort;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::georef::painted_image::{PaintedImage, stretching};
use crate::link::{LinkKey, Linked, Links, Offer, Topic};
use crate::model::{Class, Identifiers, Painting, PixelSize, Placement, Resource, ResourceIndex, Resources};
use crate::place::{MapSheet, Units};
use crate::presentation::without_media_fragment;

/// One map, as its document offers it under the key of its Canvas or image.
#[derive(Serialize, Deserialize)]
struct OfferedMap {
    sheet: MapSheet,
    /// From the pixels of the control points to those of the target, row by row.
    to_target: [f64; 6],
    target_size: Option<PixelSize>,
    metres_per_pixel: f64,
}

/// A map whose transformation has been fitted.
pub(super) struct FittedMap {
    ground: Ground,
    /// The rings of the mask, each as a polygon. A point is on the map if an odd number of them hold it.
    rings: Vec<Polygon>,
    /// From the pixels of the map's own target to those of its control points.
    from_target: AffineTransform,
    target_size: Option<PixelSize>,
    metres_per_pixel: f64,
}

impl FittedMap {
    fn of(offered: OfferedMap) -> Option<Self> {
        let rings = offered.sheet.mask.iter().map(|ring| Polygon::new(LineString::from(ring.clone()), Vec::new()));
        Some(Self {
            ground: offered.sheet.ground()?,
            rings: rings.collect(),
            from_target: AffineTransform::from(offered.to_target).inverse()?,
            target_size: offered.target_size,
            metres_per_pixel: offered.metres_per_pixel,
        })
    }

    /// How many of a shape's corners are on the map. It is none unless the middle of the shape is.
    pub(super) fn corners_held(&self, shape: &Geometry) -> Option<usize> {
        let holds = |point: &geo::Coord| self.rings.iter().filter(|ring| ring.intersects(point)).count() % 2 == 1;
        let held = shape.coords_iter().filter(holds).count();
        // Nearly every shape is wholly on its map, and its middle need not be looked for.
        let holds_middle = || shape.interior_point().into_iter().chain(shape.centroid()).any(|middle| holds(&middle.0));
        (held == shape.coords_count() || holds_middle()).then_some(held)
    }

    pub(super) fn on_ground(&self, shape: &Geometry) -> Option<Geometry> {
        self.ground.shape(shape, self.metres_per_pixel)
    }
}

/// A map that lies under a drawing's target.
pub(super) struct MapUnderTarget {
    pub map: Rc<FittedMap>,
    /// From the pixels of the drawing's target to those of the map's control points.
    pub from_target: AffineTransform,
}

impl MapUnderTarget {
    /// The area of the map's mask, in pixels of the drawing's target.
    fn area(&self) -> f64 {
        let scale = self.from_target.a() * self.from_target.e() - self.from_target.b() * self.from_target.d();
        self.map.rings.iter().map(Area::unsigned_area).sum::<f64>() / scale.abs()
    }
}

/// All that lies under one Canvas or image.
pub(super) struct UnderTarget {
    /// The target's size, if any document states it.
    pub size: Option<PixelSize>,
    /// The maps, the smallest first.
    pub maps: Vec<MapUnderTarget>,
}

/// The key under which the maps on a resource are offered.
pub(crate) fn map_key<'a>(resource: &Resource<'a>, identifiers: &Identifiers<'a>) -> LinkKey {
    LinkKey::of_resource(Topic::Maps, without_media_fragment(identifiers.name(resource.id).text))
}

/// The keys under which the maps on a painted image are offered: those of its file and of its service.
pub(crate) fn image_keys(painting: &Painting<'_>) -> Vec<LinkKey> {
    let urls = [painting.file, painting.service].into_iter().flatten().filter(|url| iri::has_scheme(url.trim()));
    let mut keys: Vec<LinkKey> = urls.map(|url| LinkKey::of_resource(Topic::Maps, url)).collect();
    keys.dedup();
    keys
}

/// The keys of a Canvas and of all its images.
fn sheet_keys<'a>(canvas: &Resource<'a>, identifiers: &Identifiers<'a>) -> Vec<LinkKey> {
    [map_key(canvas, identifiers)].into_iter().chain(canvas.paintings.iter().flat_map(image_keys)).collect()
}

/// The maps of this document and of the others, each fitted when it is first needed.
pub(crate) struct KnownMaps<'a, 'k> {
    identifiers: &'k Identifiers<'a>,
    linked: &'k dyn Linked,
    links: &'k mut Links,
    /// The document's own maps, encoded as they are offered, by the key of their target.
    own: BTreeMap<LinkKey, Vec<u8>>,
    fitted: FxHashMap<LinkKey, Vec<Rc<FittedMap>>>,
    by_target: FxHashMap<ResourceIndex, Rc<UnderTarget>>,
}

impl<'a, 'k> KnownMaps<'a, 'k> {
    /// Offers the document's maps and sheets to the others, and gets ready to find maps for its own drawings.
    pub(crate) fn new(
        resources: &Resources<'a>,
        placements: &[Placement<'a>],
        identifiers: &'k Identifiers<'a>,
        linked: &'k dyn Linked,
        links: &'k mut Links,
    ) -> Self {
        let own = own_maps(resources, placements, identifiers);
        for (key, maps) in &own {
            links.offer(vec![*key], maps);
        }
        for canvas in resources.iter().filter(|canvas| canvas.class == Class::Canvas && !canvas.is_reference) {
            let wants = sheet_keys(canvas, identifiers);
            let keys = wants.iter().map(|key| key.about(Topic::Sheet)).collect();
            links.offers.push(Offer { keys, answer: Vec::new(), wants });
        }
        Self { identifiers, linked, links, own, fitted: FxHashMap::default(), by_target: FxHashMap::default() }
    }

    /// The maps that are offered under a key, in an order that does not depend on that of the documents.
    fn offered(&mut self, key: LinkKey) -> Vec<Rc<FittedMap>> {
        let decode = || {
            let mut answers = self.linked.answers(key);
            answers.extend(self.own.get(&key).map(Vec::as_slice));
            answers.shared_sort();
            answers.dedup();
            let maps = answers.into_iter().filter_map(|answer| rmp_serde::from_slice::<Vec<OfferedMap>>(answer).ok());
            maps.flatten().filter_map(FittedMap::of).map(Rc::new).collect()
        };
        self.fitted.entry(key).or_insert_with(decode).clone()
    }

    /// What lies under a drawing's target, which has been tied to its Canvas if that is known.
    pub(super) fn under(&mut self, target: ResourceIndex, resources: &Resources<'a>) -> Rc<UnderTarget> {
        if let Some(known) = self.by_target.get(&target) {
            return known.clone();
        }
        let found = Rc::new(self.look_under(&resources[target], resources));
        self.by_target.insert(target, found.clone());
        found
    }

    fn look_under(&mut self, target: &Resource<'a>, resources: &Resources<'a>) -> UnderTarget {
        let own_key = map_key(target, self.identifiers);
        let canvas = target.canvas.map_or(target, |canvas| &resources[canvas]);
        let canvas_key = map_key(canvas, self.identifiers);
        self.links.wants.extend([own_key, own_key.about(Topic::Sheet)]);
        if !canvas.is_reference {
            self.links.wants.extend(sheet_keys(canvas, self.identifiers));
        }

        // Each layer is the Canvas or one of its images.
        let canvas_size = canvas.size.or(canvas.paintings.iter().find_map(|painting| painting.canvas_size));
        let mut layers =
            vec![Layer { keys: vec![canvas_key], from_canvas: AffineTransform::identity(), size: canvas_size }];
        layers.extend(canvas.paintings.iter().filter_map(|painting| Layer::of_image(painting, canvas_size)));
        // A target that its Canvas does not seem to paint is taken by itself.
        let own = match layers.iter().position(|layer| layer.keys.contains(&own_key)) {
            Some(position) => layers[position].clone(),
            None => {
                layers =
                    vec![Layer { keys: vec![own_key], from_canvas: AffineTransform::identity(), size: target.size }];
                layers[0].clone()
            }
        };
        let to_canvas = resizing(target.size, own.size).compose(&own.from_canvas.inverse().unwrap_or_default());

        let mut maps = Vec::new();
        let mut seen = Vec::new();
        let mut size = target.size.or(own.size);
        for layer in &layers {
            // Some publishers give a Canvas the id of its image service.
            for &key in layer.keys.iter().filter(|key| !seen.contains(*key)).collect::<Vec<_>>() {
                seen.push(key);
                for map in self.offered(key) {
                    // Without its Manifest, the target's size may be known only to a map that has the same target.
                    if own.keys.contains(&key) {
                        size = size.or(map.target_size);
                    }
                    let to_map_target =
                        to_canvas.compose(&layer.from_canvas).compose(&resizing(layer.size, map.target_size));
                    maps.push(MapUnderTarget { from_target: to_map_target.compose(&map.from_target), map });
                }
            }
        }
        maps.shared_sort_by(|first, second| first.area().total_cmp(&second.area()));
        UnderTarget { size, maps }
    }
}

/// A Canvas or one of its images: something that a map or a drawing may have as its target.
#[derive(Clone)]
struct Layer {
    keys: Vec<LinkKey>,
    /// From the coordinates of the Canvas to the layer's own.
    from_canvas: AffineTransform,
    /// The size that the Manifest measures the layer by. Another document may measure it by another.
    size: Option<PixelSize>,
}

impl Layer {
    fn of_image(painting: &Painting<'_>, canvas: Option<PixelSize>) -> Option<Self> {
        let PaintedImage { from_canvas, units, .. } = PaintedImage::of(painting, canvas.or(painting.size)?)?;
        let size = if let Units::Stretched(width, height) = units { Some(PixelSize { width, height }) } else { None };
        Some(Self { keys: image_keys(painting), from_canvas, size })
    }
}

/// From one statement of a thing's size to another. If either is missing, the two are taken to agree.
fn resizing(from: Option<PixelSize>, to: Option<PixelSize>) -> AffineTransform {
    from.zip(to).map_or_else(AffineTransform::identity, |(from, to)| stretching(from, to))
}

/// The maps that a document states, encoded as one list for each Canvas or image.
fn own_maps<'a>(
    resources: &Resources<'a>,
    placements: &[Placement<'a>],
    identifiers: &Identifiers<'a>,
) -> BTreeMap<LinkKey, Vec<u8>> {
    let mut by_key: BTreeMap<LinkKey, Vec<OfferedMap>> = BTreeMap::new();
    for placement in placements {
        let Some((map, (_, metres_per_pixel))) =
            placement.georeference.as_deref().zip(placement.map.and_then(|map| map.fit))
        else {
            continue;
        };
        let matrix = map.to_target;
        by_key.entry(map_key(&resources[placement.resource], identifiers)).or_default().push(OfferedMap {
            sheet: map.sheet.clone(),
            to_target: [matrix.a(), matrix.b(), matrix.xoff(), matrix.d(), matrix.e(), matrix.yoff()],
            target_size: map.credible_target_size(),
            metres_per_pixel,
        });
    }
    by_key.into_iter().filter_map(|(key, maps)| Some((key, rmp_serde::to_vec(&maps).ok()?))).collect()
}
