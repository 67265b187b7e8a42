//! The body of an answer, which may neither drip nor run on for ever.

use std::io::{self, Read};
use std::time::{Duration, Instant};

use placegraph_text::encoding;
use reqwest::blocking::Response;

use super::error::FetchError;
use crate::source::syntax;

/// Each so many bytes earn the server another second, so that a large body on a slow line is not taken for a stalled
/// one.
const SLOWEST_BYTES_A_SECOND: u64 = 8 << 10;

const BUFFER_BYTES: usize = 16 << 10;

/// How much of a body is looked at to tell whether it is HTML.
const HTML_HEAD_BYTES: usize = 1024;

/// A body that fails once it is too large, or has come too slowly.
pub(super) struct LimitedBody {
    response: Response,
    timeout: Duration,
    max_bytes: u64,
    /// How many bytes have come, after decompression.
    received: u64,
    /// The time spent in waiting for the server. The time that a slow reader takes does not count.
    waited: Duration,
}

impl LimitedBody {
    /// Fails at once if the server declares a length over `max_bytes`.
    pub(super) fn new(response: Response, timeout: Duration, max_bytes: u64) -> Result<Self, FetchError> {
        if response.content_length().is_some_and(|length| length > max_bytes) {
            return Err(FetchError::TooLarge { max_bytes });
        }
        Ok(Self { response, timeout, max_bytes, received: 0, waited: Duration::ZERO })
    }

    /// Reads at least `length` bytes, or all that there are.
    pub(super) fn head(&mut self, length: u64) -> Result<Vec<u8>, FetchError> {
        let mut bytes = Vec::new();
        let mut buffer = [0; BUFFER_BYTES];
        while (bytes.len() as u64) < length {
            let count = self.receive(&mut buffer)?;
            if count == 0 {
                break;
            }
            bytes.extend(&buffer[..count]);
        }
        Ok(bytes)
    }

    fn receive(&mut self, buffer: &mut [u8]) -> Result<usize, FetchError> {
        let start = Instant::now();
        let count = self.response.read(buffer).map_err(|error| self.read_failure(&error))?;
        self.waited += start.elapsed();
        self.received += count as u64;
        if self.received > self.max_bytes {
            return Err(FetchError::TooLarge { max_bytes: self.max_bytes });
        }
        let time_allowed = self.timeout + Duration::from_secs(self.received / SLOWEST_BYTES_A_SECOND);
        if count > 0 && self.waited > time_allowed {
            return Err(FetchError::TooSlow { received: self.received, waited: self.waited });
        }
        Ok(count)
    }

    fn read_failure(&self, error: &io::Error) -> FetchError {
        match error.get_ref().and_then(|inner| inner.downcast_ref::<reqwest::Error>()) {
            Some(error) => FetchError::of_request(error, self.timeout),
            None => FetchError::BrokeOff { cause: error.to_string() },
        }
    }
}

impl Read for LimitedBody {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        Ok(self.receive(buffer)?)
    }
}

/// Whether a body is an HTML page. Its content counts for more than its media type, since servers label JSON as HTML,
/// and error pages as JSON.
pub(super) fn is_html(bytes: &[u8], media_type: &str) -> bool {
    let (head, _) = encoding::decode(&bytes[..bytes.len().min(HTML_HEAD_BYTES)]);
    let head = head.trim_start();
    // RDF may start with an angle bracket too.
    if !head.starts_with('<') || syntax::by_content(head.as_bytes()).is_some() {
        return false;
    }
    let head = head.to_ascii_lowercase();
    let is_xml = head.starts_with("<?xml");
    let starts_like_html = ["<!doctype html", "<html", "<head>", "<body"].iter().any(|tag| head.starts_with(tag));
    let has_html_after_prologue = (is_xml || head.starts_with("<!--")) && head.contains("<html");
    starts_like_html || has_html_after_prologue || (media_type.starts_with("text/html") && !is_xml)
}
