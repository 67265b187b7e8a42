//! What each site's robots.txt asks for (RFC 9309, and the customary `Crawl-delay`).

use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use rustc_hash::FxHashMap;
use texting_robots::Robot;
use url::{Origin, Url};

use super::error::FetchError;
use super::location;
use crate::notices::Notices;

/// The `User-agent` by which a robots.txt addresses this program.
const ROBOT_NAME: &str = "placegraph";

/// RFC 9309 asks that at least 500 KiB be read.
pub(super) const MAX_BYTES: u64 = 512 << 10;

/// Longer than anyone waits, and short enough for the clock's arithmetic.
const MAX_DELAY_SECONDS: f32 = 1e6;

#[derive(Default)]
struct Site {
    rules: OnceLock<Result<Option<Robot>, FetchError>>,
    delay_note: OnceLock<()>,
    disallow_warning: OnceLock<()>,
}

pub(super) struct Robots {
    notices: Notices,
    sites: Mutex<FxHashMap<Origin, Arc<Site>>>,
}

impl Robots {
    pub(super) fn new(notices: Notices) -> Self {
        Self { notices, sites: Mutex::default() }
    }

    /// The pause to make after a request for `url`. `fetch` is called once a site, and its error stands for them all.
    ///
    /// A `Disallow` only gets a warning: sites aim it at search engines, and publish IIIF for programs to read.
    pub(crate) fn delay(
        &self,
        url: &Url,
        fetch: impl FnOnce() -> Result<Vec<u8>, FetchError>,
    ) -> Result<Duration, FetchError> {
        let site = self.sites.lock().unwrap_or_else(PoisonError::into_inner).entry(url.origin()).or_default().clone();
        let rules = site.rules.get_or_init(|| Ok(Robot::new(ROBOT_NAME, &fetch()?).ok()));
        let Some(rules) = rules.as_ref().map_err(FetchError::clone)? else { return Ok(Duration::ZERO) };
        let announce = |level: &str, what: String| {
            self.notices.tell(format_args!("{level}: {}/robots.txt {what}", url.origin().ascii_serialization()));
        };
        if site.disallow_warning.get().is_none() && !rules.allowed(url.as_str()) {
            let advice =
                "It is fetched all the same, as are others like it; ask the publisher before you harvest much.";
            site.disallow_warning.get_or_init(|| announce("warning", format!("disallows {}. {advice}", location(url))));
        }
        let Some(seconds) = rules.delay.filter(|seconds| *seconds > 0.0) else { return Ok(Duration::ZERO) };
        site.delay_note.get_or_init(|| announce("note", format!("has a Crawl-delay of {seconds} s between requests.")));
        Ok(Duration::from_secs_f32(seconds.min(MAX_DELAY_SECONDS)))
    }
}
