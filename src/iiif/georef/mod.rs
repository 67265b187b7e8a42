//! Georeference Annotations. The place of one is its map's footprint.

pub(super) mod control_points;
pub(super) mod draft;
pub(super) mod mask;
mod svg;
pub(super) mod transformation;

use geo::{Geometry, MultiPoint, Point};

use self::control_points::resource_coordinates;
use self::draft::DraftForms;
use self::mask::GEOREF_MASK;
use self::transformation::GEOREF_TRANSFORMATION;
use super::annotation::{BODY, SOURCE, TARGET, key_among};
use super::context::{Contexts, Needs};
use super::label;
use super::place::{Located, MapMeasures, Place, PlaceSource};
use super::resource::{self, Class, Id, Picture, ResourceIndex};
use super::walk::{Surroundings, Walk};
use crate::finding::{Severity, rule};
use crate::geometry::{Shape, georeference};
use crate::json::{Span, Value};
use crate::quoting::Quoted;

rule! {
    /// An Annotation has control points, but its motivation is not `georeferencing`. It is a warning if there is none.
    ///
    /// Clients find Georeference Annotations by that motivation, and take any other's control points for places.
    ///
    /// It is read as a georeference.
    GEOREF_MOTIVATION = "georef-motivation", Error
}

rule! {
    /// The target of a Georeference Annotation is not one Canvas or image service, is not the Canvas that the Annotation
    /// stands in, or has neither a size nor a mask.
    ///
    /// Clients cannot tell which image to warp.
    ///
    /// The first target is read as written. Without a size or a mask, the place is the control points themselves.
    GEOREF_TARGET = "georef-target", Error
}

fn motivations<'v, 'a>(annotation: &'v Value<'a>) -> impl Iterator<Item = &'a str> + use<'v, 'a> {
    annotation.get("motivation").into_iter().flat_map(Value::items).filter_map(Value::as_str)
}

fn is_georeferencing(motivation: &str) -> bool {
    motivation.rsplit(['#', ':']).next() == Some("georeferencing")
}

fn has_control_points(body: &Value<'_>) -> bool {
    let mut features = body.get("features").unwrap_or(body).items().iter();
    features.any(|feature| resource_coordinates(feature).is_some_and(|member| member.key.ends_with("Coords")))
}

pub(super) fn is_georeference(annotation: &Value<'_>) -> bool {
    let bodies = annotation.get(key_among(annotation, BODY)).map_or(&[][..], Value::items);
    motivations(annotation).any(|motivation| is_georeferencing(motivation) || motivation == "georeference")
        || bodies.iter().any(has_control_points)
}

impl<'a> Walk<'a, '_> {
    pub(super) fn georeference(&mut self, annotation: &mut Value<'a>, around: Surroundings) -> Needs {
        let mut drafts = DraftForms::default();
        self.georef_motivation(annotation, &mut drafts);
        self.georef_misplaced(annotation);
        let resource = self.georef_target(annotation, around, &mut drafts);
        let (id, labels, span) =
            (self.identify(annotation), label::read(annotation.get("label"), self.bump), annotation.span);
        let bodies = annotation.get_mut(key_among(annotation, BODY)).map(Value::items_mut).unwrap_or_default();
        if let [_, second, ..] = bodies {
            drafts.note(second.span, "several bodies");
        }
        let at = bodies.iter().position(|body| body.get("features").is_some()).unwrap_or(0);
        for (_, other) in bodies.iter().enumerate().filter(|(other, body)| *other != at && has_control_points(body)) {
            self.further_control_points(other.span);
        }
        let Some(body) = bodies.get_mut(at) else {
            self.no_control_points(span);
            return Needs::default();
        };
        let in_force = self.contexts_within(body, around.contexts);
        let (points, spans) = self.control_points(body, &mut drafts);
        let recipe = self.transformation(body, &mut drafts);
        let (body_span, has_draft_keys) = (body.span, drafts.has_draft_keys);
        let needs = match has_draft_keys {
            true => Needs::unasked(Contexts::GEOREFERENCE, in_force),
            false => Needs::of(Contexts::GEOREFERENCE, body_span, in_force),
        };
        drafts.report(self.findings);
        let target = annotation.get(key_among(annotation, TARGET)).and_then(|targets| targets.items().first());
        let mask = target.and_then(|target| self.mask(target, self.geography[resource].size, &points));
        if points.is_empty() {
            return needs;
        }
        let mut remarks = Vec::new();
        let footprint = mask.map(|mask| {
            georeference::footprint(&points, &mask, recipe.method, recipe.projection.as_ref(), &mut remarks)
        });
        for remark in remarks {
            self.remark_on_transformation(remark, &recipe, points.len());
            self.remark_on_control_points(remark, body_span, &spans);
        }
        let footprint =
            footprint.and_then(|footprint| footprint.inspect_err(|&unfit| self.unfit(unfit, body_span)).ok());
        let map = MapMeasures {
            control_points: points.len(),
            fit: footprint.as_ref().map(|fit| (fit.residual, fit.metres_per_pixel)),
        };
        let shape = Shape::from(footprint.map_or_else(|| as_points(&points), |footprint| footprint.geometry));
        let located = Located { labels, ..Located::of(shape, self.bump) };
        self.geography.places.push(Place {
            annotation: Some(id),
            map: Some(map),
            ..Place::new(PlaceSource::Georeference, resource, located)
        });
        needs
    }

    fn georef_motivation(&mut self, annotation: &mut Value<'a>, drafts: &mut DraftForms) {
        if motivations(annotation).any(is_georeferencing) {
            return;
        }
        let advice = "Write \"motivation\": \"georeferencing\".";
        let (first, span) = (motivations(annotation).next(), annotation.span);
        let written = annotation.get_mut("motivation").map(Value::items_mut).unwrap_or_default();
        match (written.iter().position(|motivation| motivation.as_str() == Some("georeference")), first) {
            (Some(at), _) => {
                drafts.replace(&mut written[at], Value::string("georeferencing"), "the motivation `georeference`")
            }
            (None, Some(other)) => {
                let problem = format!(
                    "The motivation of these control points is {}, so clients will not warp the map.",
                    Quoted(other)
                );
                self.findings.add(&GEOREF_MOTIVATION, written[0].span, problem).advise(advice);
                self.geography.reported.push(written[0].span);
            }
            (None, None) => {
                let problem = "These control points have no motivation, so clients may not recognise them.";
                self.findings.add(&GEOREF_MOTIVATION, span, problem).advise(advice).at_level(Severity::Warning);
            }
        }
    }

    /// The contexts define these keys throughout an Annotation, so nothing else would notice them.
    fn georef_misplaced(&mut self, annotation: &Value<'a>) {
        for (key, rule, home) in [
            ("transformation", &GEOREF_TRANSFORMATION, "body"),
            ("resourceCrs", &GEOREF_TRANSFORMATION, "body"),
            ("selector", &GEOREF_MASK, "target"),
        ] {
            if let Some(member) = annotation.member(key).filter(|member| !member.value.is_null()) {
                let problem = format!("`{key}` is on the Annotation itself, where it is ignored.");
                self.findings.add(rule, member.key_span, problem).advise(format!("Move it into the `{home}`."));
                self.geography.reported.push(member.key_span);
            }
        }
    }

    fn wrong_target(&mut self, span: Span, problem: &str) {
        let advice = "Target one Canvas or image service, with its `width` and `height`, or a SpecificResource of one.";
        self.findings
            .add(&GEOREF_TARGET, span, format!("{problem}, so clients cannot tell what to warp."))
            .advise(advice);
    }

    /// The Canvas or image service. If there is none, the place belongs to what encloses the Annotation, or to itself.
    fn georef_target(
        &mut self,
        annotation: &mut Value<'a>,
        around: Surroundings,
        drafts: &mut DraftForms,
    ) -> ResourceIndex {
        let targets = annotation.get_mut(key_among(annotation, TARGET)).map(Value::items_mut).unwrap_or_default();
        if let [_, second, ..] = targets {
            self.wrong_target(second.span, "A Georeference Annotation has several targets");
        }
        let found =
            targets.first_mut().and_then(|target| Some((target.span, self.image_or_canvas(target, around, drafts)?)));
        let Some((span, index)) = found else {
            self.wrong_target(annotation.span, "A Georeference Annotation has no target");
            return around.canvas.unwrap_or_else(|| self.resource(annotation, Class::Annotation, around));
        };
        let resource = &self.geography[index];
        match resource.type_name {
            Some(name) if resource.class != Class::Canvas && !name.starts_with("Image") => {
                self.wrong_target(span, &format!("The target is {}, not a Canvas or an image", Quoted(name)));
            }
            _ if around.canvas.is_some_and(|canvas| canvas != index) => {
                self.wrong_target(span, "The target is not the Canvas that this Annotation stands in");
            }
            _ => {}
        }
        index
    }

    fn image_or_canvas(
        &mut self,
        target: &mut Value<'a>,
        around: Surroundings,
        drafts: &mut DraftForms,
    ) -> Option<ResourceIndex> {
        let source = key_among(target, SOURCE);
        let has_source = target.get(source).is_some();
        let is_draft = resource::has_type(target, "Image")
            || (has_source && resource::types(target).next().is_none() && !target.get(source)?.is_object());
        if is_draft {
            drafts.note(target.span, "an Image as the target");
        }
        let size = resource::size(target);
        let has_service = is_draft
            && target.get("service").is_some_and(|services| services.items().first().and_then(Id::of).is_some());
        let named = match (has_service, has_source) {
            (true, _) => target.get_mut("service")?.items_mut().first_mut()?,
            (false, true) => target.get_mut(source)?.items_mut().first_mut()?,
            (false, false) => target,
        };
        let index = self.targeted(named, around)?;
        let wholes = named.get("partOf").map_or(&[][..], Value::items);
        let canvas = wholes
            .iter()
            .filter(|whole| Class::of(whole) == Class::Canvas)
            .find_map(|whole| self.geography.find(Id::of(whole)?.written));
        let canvas = canvas.or(around.canvas);
        let manifest = canvas.and_then(|canvas| self.geography[canvas].manifest);
        let resource = &mut self.geography.resources[index.0];
        resource.size = resource.size.or(resource::size(named)).or(size);
        if is_draft && resource.type_name.is_none() {
            (resource.class, resource.type_name) = (Class::Other, Some("Image"));
        }
        if resource.class == Class::Other {
            (resource.canvas, resource.manifest) = (resource.canvas.or(canvas), resource.manifest.or(manifest));
            let is_service = resource.type_name.is_some_and(|name| name.starts_with("ImageService"));
            resource.picture = resource.picture.or(is_service.then_some(Picture::Service(resource.id.written)));
        }
        Some(index)
    }
}

fn as_points(points: &[georeference::ControlPoint]) -> Geometry {
    match points {
        [only] => Point(only.degrees).into(),
        _ => points.iter().map(|point| Point(point.degrees)).collect::<MultiPoint>().into(),
    }
}
