//! What one document asks of the others, and what it has to tell them.
//!
//! A document wants keys, and offers answers under keys. Whoever reads many documents brings the two together, without
//! knowing what either means.

use percent_encoding::percent_decode_str;
use placegraph_jsonld::iri;
use placegraph_text::digest::Digest;
use serde::{Deserialize, Serialize};

/// What is asked about a URL. Stores keep these numbers, and a [`LinkKey`] has room for 16 of them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Topic {
    /// The text of the GeoJSON document that is there.
    GeoJson = 0,
    /// Whether a document takes its places from there.
    Referrer = 1,
    /// The id of the document that was fetched from there, if that is not the URL itself.
    Id = 2,
    /// The outline of the Manifest that has the URL as its own, or as that of a Canvas or an image.
    Manifest = 3,
    /// Such an outline of a Manifest inside a Collection, which may have abridged it.
    EmbeddedManifest = 4,
    /// A Collection's entry for the URL, if that has a `navDate`.
    EntryDate = 5,
    /// A Collection's entry for the URL, if that has a label.
    EntryLabel = 6,
    /// The target of an Annotation that places the resource at the URL from another document.
    Annotation = 7,
    /// The georeferenced maps on the Canvas or image at the URL. Every document's answer counts, and not only the first.
    Maps = 8,
    /// The Canvas that has this URL, or that paints the image which has it. The answer is empty. It serves only to bring
    /// in the maps on that Canvas and on all its images.
    Sheet = 9,
}

impl Topic {
    /// Every topic, in the order of their numbers.
    pub const ALL: [Self; 10] = [
        Self::GeoJson,
        Self::Referrer,
        Self::Id,
        Self::Manifest,
        Self::EmbeddedManifest,
        Self::EntryDate,
        Self::EntryLabel,
        Self::Annotation,
        Self::Maps,
        Self::Sheet,
    ];

    /// Whether its answers leave a document's quads as they are.
    pub fn changes_only_places(self) -> bool {
        matches!(self, Self::EntryDate | Self::EntryLabel)
    }

    /// Whether its answers only tell more of places, and leave their number and the findings as they are.
    pub fn only_describes(self) -> bool {
        self.changes_only_places() || matches!(self, Self::Manifest | Self::EmbeddedManifest)
    }
}

/// A question about a URL: a topic, and 60 bits of the URL's digest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct LinkKey(pub i64);

impl LinkKey {
    /// The bits that hold the topic.
    const TOPIC_BITS: i64 = 0b1111;

    fn hashed(topic: Topic, name: &[u8]) -> Self {
        let digest = Digest::of(&[name]).bytes();
        Self(i64::from_be_bytes(std::array::from_fn(|index| digest[index]))).about(topic)
    }

    /// The key for the URL of a whole document.
    pub(crate) fn of_document(topic: Topic, url: &str) -> Self {
        Self::hashed(topic, iri::key(url).as_bytes())
    }

    /// The key for a Manifest, a Canvas or an image. The scheme, escapes and a final slash make no difference, and all
    /// requests to an image service have the service's key.
    pub(crate) fn of_resource(topic: Topic, url: &str) -> Self {
        let url = url.trim();
        let url = url.strip_prefix("https://").or_else(|| url.strip_prefix("http://")).unwrap_or(url);
        let url = service_of(url).unwrap_or(url).trim_end_matches('/');
        Self::hashed(topic, &std::borrow::Cow::from(percent_decode_str(url)))
    }

    /// The key for the same URL and another topic.
    pub fn about(self, topic: Topic) -> Self {
        Self(self.0 & !Self::TOPIC_BITS | topic as i64)
    }

    /// Whether the answers of all documents count for this key. For any other, only the first does.
    pub fn takes_every_answer(self) -> bool {
        self.is_about(Topic::Maps)
    }

    /// Whether the key has this topic.
    pub fn is_about(self, topic: Topic) -> bool {
        self == self.about(topic)
    }
}

/// The id of the image service that a URL is a request to: what comes before `/info.json`, or before the Image API's
/// `/region/size/rotation/quality.format`.
pub(crate) fn service_of(request: &str) -> Option<&str> {
    let (rest, file) = request.rsplit_once('/')?;
    if file.starts_with("info.json") {
        return Some(rest);
    }
    let qualities = ["default", "native", "color", "gray", "grey", "bitonal"];
    let format = qualities.into_iter().find_map(|quality| file.strip_prefix(quality))?;
    let mut parts = rest.rsplitn(4, '/');
    let rotation = parts.next()?;
    let _size = parts.next()?;
    let region = parts.next()?;
    let is_request = (format.is_empty() || format.starts_with('.'))
        && rotation.trim_start_matches('!').parse::<f32>().is_ok()
        && (matches!(region, "full" | "square") || region.contains(',') || region.contains("%2C"));
    parts.next().filter(|_| is_request)
}

/// An answer that a document has for others. It must follow from that document alone, so that the order of reading
/// cannot change it.
pub struct Offer {
    /// The keys that this answers.
    pub keys: Vec<LinkKey>,
    /// The answer, in the form that the topic of the keys calls for.
    pub answer: Vec<u8>,
    /// What a document that gets this answer wants in turn.
    pub wants: Vec<LinkKey>,
}

/// All that one document wants from the others, and offers them.
#[derive(Default)]
pub struct Links {
    /// The keys whose answers would change how the document is read.
    pub wants: Vec<LinkKey>,
    /// The answers that the document has for others.
    pub offers: Vec<Offer>,
}

impl Links {
    /// Offers an answer under some keys. Without keys, nothing is offered.
    pub fn offer(&mut self, keys: Vec<LinkKey>, answer: &[u8]) {
        if !keys.is_empty() {
            self.offers.push(Offer { keys, answer: answer.to_vec(), wants: Vec::new() });
        }
    }

    /// Offers a value as MessagePack, for [`decoded`] to read.
    pub(crate) fn offer_encoded(&mut self, keys: Vec<LinkKey>, answer: &impl Serialize, wants: Vec<LinkKey>) {
        if !keys.is_empty()
            && let Ok(answer) = rmp_serde::to_vec(answer)
        {
            self.offers.push(Offer { keys, answer, wants });
        }
    }
}

/// The other documents of a run, as far as they bear on this one.
pub(crate) trait Linked {
    /// What the first document that offers this key says, if this one wanted it.
    fn answer(&self, key: LinkKey) -> Option<&[u8]>;
    /// What all the documents say that offer a key which [takes every answer](LinkKey::takes_every_answer).
    fn answers(&self, key: LinkKey) -> Vec<&[u8]>;
    /// The name of another source that gives this Feature id to a different geometry, if there is one.
    fn other_use(&self, feature: &str, geometry: Digest) -> Option<&str>;

    /// The answer about the document at a URL, as text.
    fn text(&self, topic: Topic, url: &str) -> Option<&str> {
        str::from_utf8(self.answer(LinkKey::of_document(topic, url))?).ok()
    }
}

/// The value that another document has offered under a key with [`Links::offer_encoded`].
pub(crate) fn decoded<'a, T: Deserialize<'a>>(linked: &'a dyn Linked, key: LinkKey) -> Option<T> {
    rmp_serde::from_slice(linked.answer(key)?).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn requests_to_one_image_service_have_its_key_and_other_urls_have_not() {
        let key = |url: &str| LinkKey::of_resource(Topic::Manifest, url);
        let service = "https://example.org/iip?IIIF=/maps/a:1";
        assert_eq!(key("http://example.org/iip?IIIF=/maps/a%3A1/"), key(service));
        for end in ["info.json", "full/max/0/default.jpg", "0,0,9,9/!90,90/!22.5/gray.png?t=1", "full/full/0/native"] {
            assert_eq!(key(&format!("{service}/{end}")), key(service), "{end}");
        }
        for end in ["#2", "/2", "/1900/sheets/2/default.jpg", "/full/max/0/sheet.jpg"] {
            assert_ne!(key(&format!("{service}{end}")), key(service), "{end}");
        }
    }
}
