//! One URL: its document, from the server or from memory, and what that leads to.

use std::io::{self, Cursor, Read, Seek, Write};
use std::sync::Arc;

use placegraph_iiif::received::Source;
use placegraph_jsonld::iri;
use placegraph_jsonld::limits::MAX_FILE_BYTES;
use placegraph_text::encoding;
use placegraph_text::encoding::CodePage;
use tempfile::SpooledTempFile;
use url::Url;

use super::activity::Page;
use super::links::{Found, Link, Target};
use super::{Fetched, Memory};
use crate::source::fetch::Client;
use crate::source::{Splitter, Wrapping};

/// Several times the largest Collections in use.
const MAX_LINKED_BYTES: u64 = 128 << 20;

/// A larger body waits for its turn on disk.
const MAX_WAITING_BYTES: usize = 1 << 20;

pub(super) struct Spooled {
    emptied: Fetched,
    spool: SpooledTempFile,
}

impl Spooled {
    fn new(mut document: Fetched) -> io::Result<Self> {
        let mut spool = tempfile::spooled_tempfile(MAX_WAITING_BYTES);
        spool.write_all(&std::mem::take(&mut document.bytes))?;
        Ok(Self { emptied: document, spool })
    }

    pub(super) fn take(mut self) -> io::Result<Fetched> {
        self.spool.rewind()?;
        self.spool.read_to_end(&mut self.emptied.bytes)?;
        Ok(self.emptied)
    }
}

pub(super) struct Visit {
    /// None if it is as remembered.
    pub outcome: io::Result<Option<Spooled>>,
    /// Where it came from, after redirects.
    pub base: Option<String>,
    /// After a failure, what the remembered copy leads to.
    pub found: Found,
}

impl Visit {
    pub(super) fn failed(cause: io::Error) -> Self {
        Self { outcome: Err(cause), base: None, found: Found::default() }
    }

    /// `may_resume` lets a copy from an interrupted run stand without a request.
    pub(super) fn to(
        link: &Link,
        client: &Client,
        memory: Option<&dyn Memory>,
        may_resume: bool,
        given: Option<CodePage>,
    ) -> Self {
        let url = &link.url;
        let known = memory.and_then(|memory| memory.recall(url));
        let is_fresh = may_resume && known.is_some() && memory.is_some_and(|memory| memory.is_fresh(url));
        let answer = if is_fresh { Ok(None) } else { fetch(link, known.as_ref(), client) };
        let document = answer.as_ref().ok().and_then(Option::as_ref).or(known.as_ref());
        let found = document.map(|document| examine(url, document, given)).unwrap_or_default();
        let base = document.filter(|_| answer.is_ok()).map(|document| document.base.clone());
        Self { outcome: answer.and_then(|document| document.map(Spooled::new).transpose()), base, found }
    }
}

/// A page of a Change Discovery stream.
pub(super) fn page(url: &str, client: &Client, given: Option<CodePage>) -> io::Result<Page> {
    let document = fetch(&Link { url: url.to_owned(), target: Target::Page }, None, client)?;
    let page = document.and_then(|document| examine(url, &document, given).stream);
    page.ok_or_else(|| io::Error::other("the server's answer is not a page of a Change Discovery stream"))
}

fn fetch(link: &Link, known: Option<&Fetched>, client: &Client) -> io::Result<Option<Fetched>> {
    if link.target == Target::Named {
        return client.get_changed(&link.url, known, client.max_bytes(MAX_FILE_BYTES as u64));
    }
    let max_bytes = client.max_bytes(MAX_LINKED_BYTES);
    let mut document = client.get_changed(&link.url, known, max_bytes)?;
    if let Some(Fetched { bytes, base, .. }) = &mut document {
        // The document that refers to it will look for it as an IRI, not as the request spelt it.
        if iri::is_valid(&link.url) && Url::parse(&link.url).is_ok_and(|url| url.as_str() == base) {
            base.clone_from(&link.url);
        }
        // A gzipped file is not unpacked in transit, so the limit has not seen its real size yet.
        let mut text = Wrapping::remove(Cursor::new(bytes.clone()))?.0;
        let mut head = Vec::new();
        (&mut text).take(4096).read_to_end(&mut head)?;
        let head = encoding::decode(&head).0;
        let is_blank_so_far = head.trim().is_empty() && bytes.len() > 4096;
        if !head.trim_start().starts_with(['{', '[']) && !is_blank_so_far {
            return Err(io::Error::other("the server answered with success, but not with JSON"));
        }
        if io::copy(&mut text.take(max_bytes), &mut io::sink())? == max_bytes {
            let limit = placegraph_text::count::ByteCount(max_bytes);
            return Err(io::Error::other(format!("it unpacks to over {limit}; --max-download allows more")));
        }
    }
    Ok(document)
}

pub(super) fn split(url: &str, document: Fetched, split_arrays: bool, given: Option<CodePage>) -> io::Result<Splitter> {
    let source = Arc::new(Source { name: url.to_owned(), url: Some(document.base) });
    Splitter::new(source, Cursor::new(document.bytes), split_arrays, given)
}

fn examine(url: &str, document: &Fetched, given: Option<CodePage>) -> Found {
    let mut found = Found::default();
    let read = split(url, document.clone(), true, given)
        .and_then(|mut parts| parts.try_for_each(|received| received.map(|received| found.add(&received, None))));
    found.is_opaque |= read.is_err();
    found
}
