//! Reading the documents of a IIIF Change Discovery 1.0 stream: its Ordered Collection, its pages and their activities.

use oxsdatatypes::{DateTime, Double};
use placegraph_jsonld::json::Value;
use placegraph_text::digest::Digest;

use super::links::{Link, LinkTarget};
use super::resource::{is_a, is_untyped, url_of, written_id};

/// Besides Manifests and streams, these are the types of object that are harvested. Activities on others are ignored.
const OTHER_DOCUMENT_TYPES: [&str; 7] =
    ["Collection", "Canvas", "Range", "AnnotationCollection", "AnnotationPage", "Annotation", "FeatureCollection"];

/// Milliseconds since 1970.
pub(super) type ActivityTime = i64;

pub(super) fn time_of(moment: DateTime) -> Option<ActivityTime> {
    let seconds = moment.checked_sub("1970-01-01T00:00:00Z".parse::<DateTime>().ok()?)?.as_seconds();
    Some((f64::from(Double::from(seconds)) * 1000.0).round() as ActivityTime)
}

/// Reads an `xsd:dateTime`, or a date alone. The specification asks for UTC, so a time without a zone is in UTC.
fn parse_time(text: &str) -> Option<ActivityTime> {
    let text = text.trim().replacen(' ', "T", 1);
    for missing_end in ["", "Z", "T00:00:00Z"] {
        if let Ok(moment) = format!("{text}{missing_end}").parse::<DateTime>()
            && moment.timezone().is_some()
            && let Some(time) = time_of(moment)
        {
            return Some(time);
        }
    }
    None
}

/// What one activity means for a harvest. A Move both removes and includes.
pub(super) struct Activity {
    pub time: Option<ActivityTime>,
    /// The URL of the document that is gone.
    pub removes: Option<String>,
    /// The document that is new or has changed.
    pub includes: Option<Link>,
    /// The stream that an Add or a Remove is about, which may be another than the one that lists the activity.
    pub stream: Option<String>,
    /// Whether it is a Refresh, after which the stream has an activity for each of its documents anew.
    pub is_refresh: bool,
}

impl Activity {
    fn of(activity: &Value<'_>, base: Option<&str>) -> Self {
        let object = activity.list("object").first();
        let target = activity.list("target").first();
        // The end of `manifest#canvas` is not the end of the Manifest.
        let is_removal = is_a(activity, &["Delete", "Remove", "Move"]) && !object.is_some_and(is_fragment);
        let removed = if is_removal { object } else { None };
        let included = if is_a(activity, &["Move"]) {
            target
        } else if is_a(activity, &["Create", "Update", "Add"]) {
            object
        } else {
            None
        };
        let stream = if is_a(activity, &["Add"]) {
            target
        } else if is_a(activity, &["Remove"]) {
            activity.list("origin").first()
        } else {
            None
        };
        Self {
            time: ["endTime", "startTime"].iter().find_map(|key| parse_time(activity.list(key).first()?.as_str()?)),
            removes: removed.and_then(|object| link_to(object, base)).map(|link| link.url),
            includes: included.and_then(|object| link_to(object, base)),
            stream: stream.and_then(|stream| url_of(stream, base)),
            is_refresh: is_a(activity, &["Refresh"]),
        }
    }

    /// A digest of what the activity removes and includes.
    pub(super) fn digest(&self) -> Digest {
        let removed = self.removes.as_deref().unwrap_or_default();
        let included = self.includes.as_ref().map_or("", |link| &link.url);
        Digest::of(&[removed.as_bytes(), included.as_bytes()])
    }
}

/// The link to an activity's object or target, if that is of a type which is harvested.
fn link_to(object: &Value<'_>, base: Option<&str>) -> Option<Link> {
    let target = if is_a(object, &["Manifest"]) {
        LinkTarget::Manifest
    } else if is_a(object, &["OrderedCollection"]) {
        LinkTarget::Stream
    } else if is_untyped(object) || is_a(object, &OTHER_DOCUMENT_TYPES) {
        LinkTarget::Other
    } else {
        return None;
    };
    Some(Link { url: url_of(object, base)?, target })
}

/// Whether an object is a part of a document, and is named by a fragment of that document's URL.
fn is_fragment(object: &Value<'_>) -> bool {
    is_a(object, &["Canvas", "Range", "Annotation"]) && written_id(object).is_some_and(|id| id.contains('#'))
}

/// A stream's Ordered Collection, or one of its pages.
pub(super) struct StreamPage {
    /// The URLs by which the document names itself and its stream: its id, and its `partOf`.
    pub names: Vec<String>,
    /// Oldest first.
    pub activities: Vec<Activity>,
    /// `last` of the Ordered Collection, or `prev` of a page.
    pub backward: Option<String>,
    /// `first` of the Ordered Collection, or `next` of a page.
    pub forward: Option<String>,
    /// Whether it is the Ordered Collection, from which every page can be reached.
    pub is_collection: bool,
}

impl StreamPage {
    /// None if the document whose top is `root` is no part of a stream.
    pub(super) fn of(root: &Value<'_>, base: Option<&str>) -> Option<Self> {
        let is_collection = is_a(root, &["OrderedCollection"]);
        if !(is_collection || is_a(root, &["OrderedCollectionPage"]) || root.get("orderedItems").is_some()) {
            return None;
        }
        let only_page = if is_collection { embedded_only_page(root) } else { None };
        let items = only_page.unwrap_or(root).get("orderedItems").or(root.get("items")).map(Value::items);
        let (backward, forward) = match only_page {
            Some(_) => (None, None),
            None if is_collection => (url_under(root, "last", base), url_under(root, "first", base)),
            None => (url_under(root, "prev", base), url_under(root, "next", base)),
        };
        Some(Self {
            names: url_of(root, base).into_iter().chain(url_under(root, "partOf", base)).collect(),
            activities: items.unwrap_or_default().iter().map(|item| Activity::of(item, base)).collect(),
            backward,
            forward,
            is_collection,
        })
    }
}

/// The only page of a short stream, if the Ordered Collection has it embedded.
fn embedded_only_page<'v, 'a>(collection: &'v Value<'a>) -> Option<&'v Value<'a>> {
    let page = collection.get("last").or(collection.get("first"))?;
    let has_neighbour = page.get("prev").or(page.get("next")).is_some();
    (page.get("orderedItems").is_some() && !has_neighbour).then_some(page)
}

fn url_under(object: &Value<'_>, key: &str, base: Option<&str>) -> Option<String> {
    url_of(object.list(key).first()?, base)
}
