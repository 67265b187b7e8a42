//! One HTTP request, for a URL that the user named.

use std::error::Error;
use std::io;
use std::time::Duration;

use reqwest::blocking::{Client, Response};
use reqwest::header::ACCEPT;

const USER_AGENT: &str = concat!("placegraph/", env!("CARGO_PKG_VERSION"), " (IIIF geography harvester)");

/// Some servers answer 406 unless any type will do.
const ACCEPTED: &str = "application/ld+json, application/json;q=0.9, */*;q=0.1";

pub(crate) fn get(url: &str) -> io::Result<Response> {
    let client = Client::builder().user_agent(USER_AGENT).timeout(Duration::from_secs(60)).build().map_err(explain)?;
    let response = client.get(url).header(ACCEPT, ACCEPTED).send().map_err(explain)?;
    match response.status() {
        status if status.is_success() => Ok(response),
        status => Err(io::Error::other(format!("the server answered {status}"))),
    }
}

/// The innermost cause is the one that says what happened.
fn explain(error: reqwest::Error) -> io::Error {
    let causes = std::iter::successors(Some(&error as &dyn Error), |&error| error.source());
    io::Error::other(format!("the request failed: {}", causes.last().unwrap_or(&error)))
}
