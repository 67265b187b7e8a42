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

/// A longer `Crawl-delay` is cut to this, which is longer than anyone waits, and short enough for the clock's
/// arithmetic.
const MAX_DELAY_SECONDS: f32 = 1e6;

/// What is known of one site.
#[derive(Default)]
struct Site {
    /// None if the site's robots.txt cannot be parsed.
    rules: OnceLock<Result<Option<Robot>, FetchError>>,
    /// Set once the user has been told of the site's `Crawl-delay`.
    delay_note: OnceLock<()>,
    /// Set once the user has been warned of a URL that the site disallows.
    disallow_warning: OnceLock<()>,
}

/// The rules of the sites that a client has asked.
pub(super) struct Robots {
    notices: Notices,
    sites: Mutex<FxHashMap<Origin, Arc<Site>>>,
}

impl Robots {
    pub(super) fn new(notices: Notices) -> Self {
        Self { notices, sites: Mutex::default() }
    }

    /// The pause to make after a request for `url`.
    ///
    /// `fetch` gives the site's robots.txt. It is called once a site. If it fails, so do all the site's URLs.
    ///
    /// A `Disallow` only gets a warning: sites aim it at search engines, and publish IIIF for programs to read.
    pub(super) fn delay(
        &self,
        url: &Url,
        fetch: impl FnOnce() -> Result<Vec<u8>, FetchError>,
    ) -> Result<Duration, FetchError> {
        let site = self.sites.lock().unwrap_or_else(PoisonError::into_inner).entry(url.origin()).or_default().clone();
        let rules = site.rules.get_or_init(|| Ok(Robot::new(ROBOT_NAME, &fetch()?).ok()));
        let Some(rules) = rules.as_ref().map_err(FetchError::clone)? else { return Ok(Duration::ZERO) };
        if site.disallow_warning.get().is_none() && !rules.allowed(url.as_str()) {
            site.disallow_warning.get_or_init(|| self.warn_of_disallowed(url));
        }
        let Some(seconds) = rules.delay.filter(|seconds| *seconds > 0.0) else { return Ok(Duration::ZERO) };
        site.delay_note.get_or_init(|| self.tell_of_delay(url, seconds));
        Ok(Duration::from_secs_f32(seconds.min(MAX_DELAY_SECONDS)))
    }

    fn warn_of_disallowed(&self, url: &Url) {
        let site = url.origin().ascii_serialization();
        let advice = "It is fetched all the same, as are others like it; ask the publisher before you harvest much.";
        self.notices.tell(format_args!("warning: {site}/robots.txt disallows {}. {advice}", location(url)));
    }

    fn tell_of_delay(&self, url: &Url, seconds: f32) {
        let site = url.origin().ascii_serialization();
        self.notices.tell(format_args!("note: {site}/robots.txt has a Crawl-delay of {seconds} s between requests."));
    }
}
