//! The body of an answer, which may neither drip nor run on for ever.

use std::io::{self, Read};
use std::time::{Duration, Instant};

use placegraph_text::count::ByteCount;
use placegraph_text::encoding;
use reqwest::blocking::Response;

use super::error::{FailureKind, FetchError};
use crate::source::syntax;

/// Each byte earns the server more time, so that a large body on a slow line is not taken for a stalled one.
const SLOWEST_BYTES_A_SECOND: u64 = 8 << 10;

pub(super) struct Body {
    response: Response,
    timeout: Duration,
    max_bytes: u64,
    /// After decompression.
    received: u64,
    /// Only the time spent on the server counts, not that of a slow reader.
    waited: Duration,
}

fn too_large(max_bytes: u64) -> FetchError {
    let message = format!("the answer is larger than {}; --max-download allows more", ByteCount(max_bytes));
    FetchError::new(FailureKind::Permanent, message)
}

impl Body {
    pub(super) fn new(response: Response, timeout: Duration, max_bytes: u64) -> Result<Self, FetchError> {
        if response.content_length().is_some_and(|length| length > max_bytes) {
            return Err(too_large(max_bytes));
        }
        Ok(Self { response, timeout, max_bytes, received: 0, waited: Duration::ZERO })
    }

    /// At least so many bytes, or all that there are.
    pub(super) fn head(&mut self, length: u64) -> Result<Vec<u8>, FetchError> {
        let (mut bytes, mut buffer) = (Vec::new(), [0; 1 << 14]);
        while (bytes.len() as u64) < length
            && let count @ 1.. = self.receive(&mut buffer)?
        {
            bytes.extend(&buffer[..count]);
        }
        Ok(bytes)
    }

    fn receive(&mut self, buffer: &mut [u8]) -> Result<usize, FetchError> {
        let start = Instant::now();
        let count = self.response.read(buffer).map_err(|error| {
            match error.get_ref().and_then(|inner| inner.downcast_ref::<reqwest::Error>()) {
                Some(error) => FetchError::of_request(error, self.timeout),
                None => FetchError::new(FailureKind::Temporary, format!("the answer broke off: {error}")),
            }
        })?;
        self.waited += start.elapsed();
        self.received += count as u64;
        if self.received > self.max_bytes {
            return Err(too_large(self.max_bytes));
        }
        if count > 0 && self.waited > self.timeout + Duration::from_secs(self.received / SLOWEST_BYTES_A_SECOND) {
            return Err(FetchError::timed_out(&format!("only {} bytes came in {:.1?}", self.received, self.waited)));
        }
        Ok(count)
    }
}

impl Read for Body {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        Ok(self.receive(buffer)?)
    }
}

/// By content first: servers label JSON as HTML, and error pages as JSON.
pub(super) fn is_html(bytes: &[u8], media_type: &str) -> bool {
    let head = encoding::decode(&bytes[..bytes.len().min(1024)]).0.trim_start().to_owned();
    let lower = head.to_ascii_lowercase();
    head.starts_with('<')
        && syntax::by_content(head.as_bytes()).is_none()
        && (["<!doctype html", "<html", "<head>", "<body"].iter().any(|tag| lower.starts_with(tag))
            || ((lower.starts_with("<!--") || lower.starts_with("<?xml")) && lower.contains("<html"))
            || (media_type.starts_with("text/html") && !lower.starts_with("<?xml")))
}
