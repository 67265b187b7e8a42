//! Visiting one URL: getting its document, from the server or from memory, and finding what that links to.

use std::io::{self, Cursor, Read, Seek, Write};
use std::sync::Arc;

use placegraph_iiif::received::Source;
use placegraph_jsonld::iri;
use placegraph_jsonld::limits::MAX_FILE_BYTES;
use placegraph_text::encoding;
use tempfile::SpooledTempFile;
use url::Url;

use super::activity::StreamPage;
use super::error::HarvestError;
use super::links::{Found, Link, LinkTarget};
use super::{Fetched, Memory};
use crate::source::fetch::Client;
use crate::source::{Opener, Splitter, Splitting, Wrapping};

/// The limit on a document that a link leads to. It is several times the size of the largest Collections in use.
const MAX_LINKED_BYTES: u64 = 128 << 20;

/// A body larger than this waits for its turn on disk.
const MAX_WAITING_BYTES: usize = 1 << 20;

/// How much of a linked document is looked at to tell whether it is JSON.
const HEAD_BYTES: usize = 4096;

/// A fetched document that waits for its turn in a crawl, on disk if it is large.
pub(super) struct SpooledDocument {
    without_bytes: Fetched,
    bytes: SpooledTempFile,
}

impl SpooledDocument {
    fn new(mut document: Fetched) -> io::Result<Self> {
        let mut bytes = tempfile::spooled_tempfile(MAX_WAITING_BYTES);
        bytes.write_all(&std::mem::take(&mut document.bytes))?;
        Ok(Self { without_bytes: document, bytes })
    }

    pub(super) fn into_fetched(mut self) -> io::Result<Fetched> {
        let mut document = self.without_bytes;
        self.bytes.rewind()?;
        self.bytes.read_to_end(&mut document.bytes)?;
        Ok(document)
    }
}

/// What came of visiting a URL.
pub(super) struct Visit {
    /// The document, or None if it is as remembered.
    pub outcome: io::Result<Option<SpooledDocument>>,
    /// Where the document came from, after redirects. None if it could not be fetched.
    pub base: Option<String>,
    /// What the document links to. After a failure, this is what the remembered copy links to.
    pub found: Found,
}

impl Visit {
    /// A visit for which no request was made.
    pub(super) fn failed(cause: io::Error) -> Self {
        Self { outcome: Err(cause), base: None, found: Found::default() }
    }
}

/// Whether a copy that an interrupted run fetched may stand without a request.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Resuming {
    #[default]
    Allowed,
    /// The document may have changed since then.
    MustAsk,
}

/// All that a visit needs. Each visit has a clone of this, on a thread of its own.
#[derive(Clone)]
pub(super) struct UrlVisitor {
    pub client: Arc<Client>,
    pub memory: Option<Arc<dyn Memory>>,
    pub opener: Opener,
}

impl UrlVisitor {
    pub(super) fn visit(&self, link: &Link, resuming: Resuming) -> Visit {
        let url = &link.url;
        let memory = self.memory.as_deref();
        let remembered = memory.and_then(|memory| memory.recall(url));
        let needs_no_request =
            resuming == Resuming::Allowed && remembered.is_some() && memory.is_some_and(|memory| memory.is_fresh(url));
        let answer = if needs_no_request { Ok(None) } else { self.fetch(link, remembered.as_ref()) };

        let newest_copy = match &answer {
            Ok(Some(document)) => Some(document),
            Ok(None) | Err(_) => remembered.as_ref(),
        };
        let found = newest_copy.map(|document| self.find_links(url, document)).unwrap_or_default();
        let base = newest_copy.filter(|_| answer.is_ok()).map(|document| document.base.clone());
        let outcome = answer.and_then(|document| document.map(SpooledDocument::new).transpose());
        Visit { outcome, base, found }
    }

    /// Fetches a page of a Change Discovery stream.
    pub(super) fn stream_page(&self, url: &str) -> io::Result<StreamPage> {
        let document = self.fetch(&Link { url: url.to_owned(), target: LinkTarget::Page }, None)?;
        let page = document.and_then(|document| self.find_links(url, &document).stream);
        Ok(page.ok_or(HarvestError::NotAStreamPage)?)
    }

    /// The document that a link leads to. None if the server says that `remembered` is still right.
    fn fetch(&self, link: &Link, remembered: Option<&Fetched>) -> io::Result<Option<Fetched>> {
        // What the user named may be in any format, and as large as a file.
        if link.target == LinkTarget::Named {
            return self.client.get_changed(&link.url, remembered, self.client.max_bytes(MAX_FILE_BYTES as u64));
        }
        let max_bytes = self.client.max_bytes(MAX_LINKED_BYTES);
        let Some(mut document) = self.client.get_changed(&link.url, remembered, max_bytes)? else { return Ok(None) };
        // The document that has the link will look for this one by the IRI that it wrote, not as the request spelt it.
        if iri::is_valid(&link.url) && Url::parse(&link.url).is_ok_and(|url| url.as_str() == document.base) {
            document.base.clone_from(&link.url);
        }
        check_linked_body(&document.bytes, max_bytes)?;
        Ok(Some(document))
    }

    /// The links of all the documents in one answer.
    fn find_links(&self, url: &str, document: &Fetched) -> Found {
        let mut found = Found::default();
        let Ok(splitter) = split_fetched(url, document.clone(), &self.opener, Splitting::IntoItems) else {
            return Found { is_opaque: true, ..found };
        };
        for received in splitter {
            let Ok(received) = received else { return Found { is_opaque: true, ..found } };
            found.add(&received, None);
        }
        found
    }
}

/// Refuses the body of a linked document if it does not start like JSON, or unpacks to over `max_bytes`.
fn check_linked_body(bytes: &[u8], max_bytes: u64) -> io::Result<()> {
    let (mut text, _) = Wrapping::remove(Cursor::new(bytes.to_vec()))?;
    let mut head = Vec::new();
    (&mut text).take(HEAD_BYTES as u64).read_to_end(&mut head)?;
    let (head, _) = encoding::decode(&head);
    let is_blank_so_far = head.trim().is_empty() && bytes.len() > HEAD_BYTES;
    if !head.trim_start().starts_with(['{', '[']) && !is_blank_so_far {
        return Err(HarvestError::NotJson.into());
    }
    // A gzipped file is not unpacked in transit, so the client's limit has not seen its real size.
    if io::copy(&mut text.take(max_bytes), &mut io::sink())? == max_bytes {
        return Err(HarvestError::UnpacksTooLarge { max_bytes }.into());
    }
    Ok(())
}

/// Starts to split the answer for `url` into documents.
pub(super) fn split_fetched(
    url: &str,
    document: Fetched,
    opener: &Opener,
    splitting: Splitting,
) -> io::Result<Splitter> {
    let source = Source { name: url.to_owned(), url: Some(document.base) };
    opener.split(source, Box::new(Cursor::new(document.bytes)), splitting)
}
