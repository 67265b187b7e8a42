//! The documents of a IIIF Change Discovery 1.0 stream.

use oxsdatatypes::{DateTime, Double};
use placegraph_jsonld::json::Value;
use placegraph_text::digest::Digest;

use super::links::{Link, Target, is_a, is_untyped, url_of, written_id};

/// Milliseconds since 1970.
pub(super) type Time = i64;

pub(super) fn time_of(moment: DateTime) -> Option<Time> {
    let seconds = moment.checked_sub("1970-01-01T00:00:00Z".parse::<DateTime>().ok()?)?.as_seconds();
    Some((f64::from(Double::from(seconds)) * 1000.0).round() as Time)
}

/// The specification asks for UTC, so a time without a zone is in UTC.
fn parse_time(text: &str) -> Option<Time> {
    let text = text.trim().replacen(' ', "T", 1);
    let moments = ["", "Z", "T00:00:00Z"].into_iter().filter_map(|end| format!("{text}{end}").parse::<DateTime>().ok());
    moments.filter(|moment| moment.timezone().is_some()).find_map(time_of)
}

/// A Move both removes and includes.
#[derive(Default)]
pub(super) struct Activity {
    pub time: Option<Time>,
    pub removes: Option<String>,
    pub includes: Option<Link>,
    /// The stream that an Add or a Remove is about, which may be another one.
    pub stream: Option<String>,
    pub is_refresh: bool,
}

impl Activity {
    fn of(activity: &Value<'_>, base: Option<&str>) -> Self {
        let one = |key| activity.get(key)?.items().first();
        let document = |key| {
            let known = [
                "Collection",
                "Canvas",
                "Range",
                "AnnotationCollection",
                "AnnotationPage",
                "Annotation",
                "FeatureCollection",
            ];
            let object = one(key)?;
            let target = match () {
                () if is_a(object, &["Manifest"]) => Target::Manifest,
                () if is_a(object, &["OrderedCollection"]) => Target::Stream,
                () if is_untyped(object) || is_a(object, &known) => Target::Other,
                () => return None,
            };
            Some(Link { url: url_of(object, base)?, target })
        };
        let is = |name| is_a(activity, &[name]);
        let stream = [("Add", "target"), ("Remove", "origin")].into_iter().find(|(name, _)| is(name));
        // The end of `manifest#canvas` is not the end of the Manifest.
        let is_part = one("object").is_some_and(|object| {
            is_a(object, &["Canvas", "Range", "Annotation"]) && written_id(object).is_some_and(|id| id.contains('#'))
        });
        let removes = !is_part && (is("Delete") || is("Remove") || is("Move"));
        Self {
            time: ["endTime", "startTime"].into_iter().find_map(|key| parse_time(one(key)?.as_str()?)),
            removes: document("object").filter(|_| removes).map(|link| link.url),
            includes: match () {
                () if is("Move") => document("target"),
                () if is("Create") || is("Update") || is("Add") => document("object"),
                () => None,
            },
            stream: stream.and_then(|(_, key)| url_of(one(key)?, base)),
            is_refresh: is("Refresh"),
        }
    }

    /// Of what it does.
    pub(super) fn digest(&self) -> Digest {
        let urls = [self.removes.as_ref(), self.includes.as_ref().map(|link| &link.url)];
        Digest::of(&urls.map(|url| url.map_or(&[][..], |url| url.as_bytes())))
    }
}

/// A stream's Ordered Collection, or one of its pages.
pub(super) struct Page {
    /// What the stream calls itself.
    pub names: Vec<String>,
    /// Oldest first.
    pub activities: Vec<Activity>,
    /// `last` of the Collection, `prev` of a page.
    pub backward: Option<String>,
    /// `first` of the Collection, `next` of a page.
    pub forward: Option<String>,
    /// It is the Collection, so there is nothing before or after it.
    pub is_whole: bool,
}

impl Page {
    pub(super) fn of(root: &Value<'_>, base: Option<&str>) -> Option<Self> {
        let is_whole = is_a(root, &["OrderedCollection"]);
        if !(is_whole || is_a(root, &["OrderedCollectionPage"]) || root.get("orderedItems").is_some()) {
            return None;
        }
        let link = |key| url_of(root.get(key)?.items().first()?, base);
        // The only page of a short stream may be embedded.
        let only_page = root.get("last").or(root.get("first")).filter(|page| {
            is_whole && page.get("orderedItems").is_some() && page.get("prev").or(page.get("next")).is_none()
        });
        let items = only_page.unwrap_or(root).get("orderedItems").or(root.get("items")).map(Value::items);
        let [backward, forward] = if is_whole { ["last", "first"] } else { ["prev", "next"] };
        Some(Self {
            names: url_of(root, base).into_iter().chain(link("partOf")).collect(),
            activities: items.unwrap_or_default().iter().map(|item| Activity::of(item, base)).collect(),
            backward: link(backward).filter(|_| only_page.is_none()),
            forward: link(forward).filter(|_| only_page.is_none()),
            is_whole,
        })
    }
}
