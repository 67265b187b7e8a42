//! The IIIF resources that places are about.

use placegraph_jsonld::json::Value;
use serde::{Deserialize, Serialize};

use super::{Id, Label, MetadataEntry, ResourceIndex};
use crate::period::Period;
use crate::presentation::{has_type, types};

/// The IIIF type of an object, the same for all versions of the Presentation API.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Class {
    Collection,
    Manifest,
    Canvas,
    Range,
    /// Presentation 2 only.
    Sequence,
    Annotation,
    /// Any list of Annotations.
    AnnotationPage,
    /// An image, a service, GeoJSON, or an object without a type.
    #[default]
    Other,
}

impl Class {
    /// The class of the first of an object's types that is known.
    pub(crate) fn of(object: &Value<'_>) -> Self {
        match types(object).find_map(Self::named) {
            Some(class) => class,
            // A page of Presentation 4 lists members as a Collection does. Schema.org's type of that name has no `items`.
            None if has_type(object, "CollectionPage") && object.has("items") => Self::Collection,
            None => Self::Other,
        }
    }

    /// The class that a type stands for, as either version writes it.
    pub(crate) fn named(name: &str) -> Option<Self> {
        match name.strip_prefix("sc:").unwrap_or(name) {
            "Collection" => Some(Self::Collection),
            "Manifest" => Some(Self::Manifest),
            // Presentation 4 has two more containers, which stand where a Canvas does.
            "Canvas" | "Scene" | "Timeline" => Some(Self::Canvas),
            "Range" => Some(Self::Range),
            "Sequence" => Some(Self::Sequence),
            "Annotation" | "oa:Annotation" => Some(Self::Annotation),
            "AnnotationPage" | "AnnotationCollection" | "AnnotationList" | "Layer" => Some(Self::AnnotationPage),
            _ => None,
        }
    }

    /// Whether this is one of the four classes that may have a `navPlace`.
    pub(crate) fn is_structural(self) -> bool {
        matches!(self, Self::Collection | Self::Manifest | Self::Canvas | Self::Range)
    }
}

/// A Collection, Manifest, Range or Canvas; or anything else that has been given a place.
#[derive(Clone, Debug, Default)]
pub(crate) struct Resource<'a> {
    pub id: Id<'a>,
    pub class: Class,
    /// Its type, without the prefix that Presentation 2 gives it.
    pub type_name: Option<&'a str>,
    /// The Manifest or Collection that lists it.
    pub parent: Option<ResourceIndex>,
    /// The Manifest that it is, or is part of.
    pub manifest: Option<ResourceIndex>,
    pub labels: &'a [Label<'a>],
    /// Its `navDate`, as an `xsd:dateTime`.
    pub date: Option<&'a str>,
    /// The day of its `navDate`, or else the days that its `metadata` gives.
    pub period: Option<Period>,
    /// Its period is from its label or summary.
    pub is_dated_by_title: bool,
    /// Empty under `--no-metadata`.
    pub metadata: &'a [MetadataEntry<'a>],
    /// None under `--no-metadata`.
    pub summary: Option<MetadataEntry<'a>>,
    pub picture: Option<Picture<'a>>,
    /// The Canvas at which a Range starts, with its media fragment.
    pub start: Option<&'a str>,
    /// A Manifest's Canvases in order, each as its id if it has one.
    pub canvases: &'a [Option<&'a str>],
    /// The URLs of the images that are painted on a Canvas, and of their services.
    pub images: &'a [&'a str],
    /// What a Canvas shows, from the bottom up. An image has itself here.
    pub paintings: &'a [Painting<'a>],
    /// What is known of it comes from another document.
    pub is_joined: bool,
    /// It is only referred to here, and is described in a document of its own.
    pub is_reference: bool,
    /// The Canvas that it is a region of, or an image on.
    pub canvas: Option<ResourceIndex>,
    pub size: Option<PixelSize>,
    /// What Presentation 3 would say of it, if it is written in version 2.
    pub version_2: Option<Version2<'a>>,
}

impl<'a> Resource<'a> {
    /// A resource of which the document says nothing but its id.
    pub(crate) fn referenced(id: Id<'a>, class: Class, manifest: Option<ResourceIndex>) -> Self {
        Self { id, class, manifest, is_reference: true, ..Self::default() }
    }

    /// Takes what this description lacks from another description of the same resource.
    pub(crate) fn complete(&mut self, other: &Self) {
        if self.labels.is_empty() {
            self.labels = other.labels;
        }
        // A `navDate` outranks a date from `metadata`.
        if self.date.is_none() && (other.date.is_some() || self.period.is_none()) {
            self.date = other.date;
            self.period = other.period.clone();
        }
        self.picture = self.picture.or(other.picture);
        if self.paintings.is_empty() {
            self.paintings = other.paintings;
        }
    }

    /// Whether its type is that of an Image API service.
    pub(crate) fn is_image_service(&self) -> bool {
        self.type_name.is_some_and(|name| name.starts_with("ImageService"))
    }
}

/// What the graph repeats of a Presentation 2 resource in the terms of version 3, so that one query covers both.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Version2<'a> {
    pub thumbnail: Option<Id<'a>>,
}

/// Where a thumbnail of a resource can be had.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) enum Picture<'a> {
    /// The URL of an image file.
    Image(&'a str),
    /// The base URL of an Image API service that can make a JPEG of the usual width.
    Service(&'a str),
}

impl Picture<'_> {
    /// The width in pixels that a service is asked for.
    pub(crate) const WIDTH: f64 = 200.0;

    /// The URL of the image.
    pub(crate) fn url(self) -> String {
        match self {
            Self::Image(url) => url.to_owned(),
            Self::Service(id) => format!("{id}/full/{},/0/default.jpg", Self::WIDTH),
        }
    }

    /// Gives way to `known` if that is an image which this service is known to have. An Annotation seldom says that its
    /// service has only some sizes, but the Manifest that paints the image does.
    pub(crate) fn or_known(self, known: Option<Self>) -> Self {
        match (self, known) {
            (Self::Service(id), Some(Self::Image(url)))
                if url.strip_prefix(id).is_some_and(|request| request.starts_with("/full/")) =>
            {
                Self::Image(url)
            }
            _ => self,
        }
    }
}

/// An image on a Canvas, as the document writes it.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Painting<'a> {
    /// The URL of the image file.
    pub file: Option<&'a str>,
    /// The id of the image's Image API service.
    pub service: Option<&'a str>,
    pub size: Option<PixelSize>,
    pub canvas_size: Option<PixelSize>,
    /// The `xywh` of the part of the Canvas that the image fills.
    pub area: Option<&'a str>,
    /// The part of the image that is shown, as the Image API writes it.
    pub region: Option<&'a str>,
    /// How that part is turned, as the Image API writes it.
    pub rotation: Option<&'a str>,
}

/// The size of a Canvas or an image, in pixels.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PixelSize {
    pub width: f64,
    pub height: f64,
}

impl PixelSize {
    /// A length or coordinate in pixels must be less than this.
    pub(crate) const MAX_PIXELS: f64 = 1e12;

    /// None unless both sides are given, positive and below [`Self::MAX_PIXELS`].
    pub(crate) fn new(width: Option<f64>, height: Option<f64>) -> Option<Self> {
        let is_sound = |side: &f64| *side > 0.0 && *side < Self::MAX_PIXELS;
        Some(Self { width: width.filter(is_sound)?, height: height.filter(is_sound)? })
    }

    /// Reads an object's `width` and `height`.
    pub(crate) fn of(object: &Value<'_>) -> Option<Self> {
        Self::new(object.get("width")?.to_number(), object.get("height")?.to_number())
    }
}
