//! Shapes that Annotations draw on georeferenced maps, such as a transcribed name or a traced building.
//!
//! The walk notes each such *drawing* (`read`), with the region that its `selector` gives. Once the document has been
//! joined to the others, `maps` finds the maps on the same Canvas or image, and each drawing is carried to the ground
//! by the transformation of the one that holds it.

pub(crate) mod maps;
pub(crate) mod read;
mod selector;

use bumpalo::Bump;
use geo::{AffineOps, Geometry};
use placegraph_geometry::Shape;
use placegraph_jsonld::json::Span;
use rustc_hash::FxHashMap;

use self::maps::{KnownMaps, MapUnderTarget};
use self::selector::Selector;
use crate::finding::{Findings, Severity, rule};
use crate::model::{Class, Label, LocatedFeature, Placement, Resource, ResourceIndex, Resources};
use crate::place::PlaceSource;

rule! {
    /// With `--map-annotations`, an Annotation marks a part of a georeferenced Canvas or image that is on none of its
    /// maps, such as the margin or the title. It is a warning if the shape cannot be read.
    ///
    /// A transformation says nothing of what lies outside its map's mask.
    ///
    /// The Annotation gets no place.
    DRAWING_UNPLACED = "drawing-unplaced", Note
}

/// One region that an Annotation targets.
pub(crate) struct Drawing<'a> {
    annotation: ResourceIndex,
    /// The Canvas or image that the region is on.
    pub target: ResourceIndex,
    selector: Selector<'a>,
    /// The Annotation's text.
    labels: &'a [Label<'a>],
    span: Span,
}

/// The drawings of one document.
#[derive(Default)]
pub(crate) struct Drawings<'a> {
    /// The drawings that are to be placed. There are none without `--map-annotations`.
    pub to_place: Vec<Drawing<'a>>,
    /// Without that option, how many Annotations draw on each Canvas or image, by its id as it is written.
    pub counts: FxHashMap<&'a str, usize>,
}

/// Adds a placement for each drawing that lies on a map, and reports those that lie beside one.
pub(crate) fn place<'a>(
    drawings: &[Drawing<'a>],
    maps: &mut KnownMaps<'a, '_>,
    resources: &mut Resources<'a>,
    placements: &mut Vec<Placement<'a>>,
    findings: &mut Findings,
    bump: &'a Bump,
) {
    for drawing in drawings {
        let under = maps.under(drawing.target, resources);
        if under.maps.is_empty() {
            continue;
        }
        let pixels = match drawing.selector.geometry(under.size) {
            Ok(pixels) => pixels,
            Err(why) => {
                let problem = format!("The shape of this Annotation cannot be read, so it has no place: {why}.");
                findings.add(&DRAWING_UNPLACED, drawing.span, problem).at_level(Severity::Warning);
                continue;
            }
        };
        let Some(shape) = on_ground(&pixels, &under.maps) else {
            let problem = "This Annotation lies outside every georeferenced map on its target, so it has no place.";
            findings.add(&DRAWING_UNPLACED, drawing.span, problem);
            continue;
        };
        let target = &resources[drawing.target];
        let annotation = &resources[drawing.annotation];
        let id = annotation.id;
        let tied = Resource {
            canvas: target.canvas.or((target.class == Class::Canvas).then_some(drawing.target)),
            manifest: target.manifest.or(annotation.manifest),
            picture: annotation.picture.or(target.picture),
            ..annotation.clone()
        };
        let feature = LocatedFeature { labels: drawing.labels, ..LocatedFeature::of(shape, bump) };
        placements.push(Placement {
            annotation: Some(id),
            region: drawing.selector.media_fragment(),
            ..Placement::new(PlaceSource::Drawing, resources.add(tied), feature)
        });
    }
}

/// A shape on the ground, by the map that holds most of it. Of an inset and the map around it, that is the inset,
/// because `maps` has the smallest first.
fn on_ground(pixels: &Geometry, maps: &[MapUnderTarget]) -> Option<Shape> {
    let mut best: Option<(usize, &MapUnderTarget, Geometry)> = None;
    for under in maps {
        let on_sheet = pixels.affine_transform(&under.from_target);
        if let Some(held) = under.map.corners_held(&on_sheet)
            && best.as_ref().is_none_or(|(most, ..)| held > *most)
        {
            best = Some((held, under, on_sheet));
        }
    }
    let (_, under, on_sheet) = best?;
    under.map.on_ground(&on_sheet).map(Shape::from)
}
