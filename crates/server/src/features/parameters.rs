//! The parameters in a request's URL. A misspelt name is an error, since to ignore it would widen the search in
//! silence.

use std::fmt::Display;
use std::num::IntErrorKind;
use std::str::FromStr;

use placegraph_query::search::{Paging, ResultPage};

use super::reply::{Exception, link};

/// The most places on one page.
const MAX_LIMIT: usize = 10_000;

/// The name and the value of each parameter that has a value, in the order of the URL.
pub(super) struct Parameters(Vec<(String, String)>);

impl Parameters {
    /// Reads a URL's query, which may have only the `known` names, each once. A parameter with an empty value counts as
    /// absent, because a form sends its blank fields too.
    pub(super) fn read(query: Option<&str>, known: &[&str]) -> Result<Self, Exception> {
        let mut pairs: Vec<(String, String)> = Vec::new();
        for (name, value) in form_urlencoded::parse(query.unwrap_or_default().as_bytes()).into_owned() {
            if !known.contains(&name.as_str()) {
                return Err(Exception::invalid(format!("there is no parameter `{name}`; use {}", known.join(", "))));
            }
            if pairs.iter().any(|(earlier, _)| *earlier == name) {
                return Err(Exception::invalid(format!("`{name}` is given twice")));
            }
            if !value.trim().is_empty() {
                pairs.push((name, value));
            }
        }
        let parameters = Self(pairs);
        match parameters.text("f") {
            None | Some("json" | "geojson") => Ok(parameters),
            Some(_) => Err(Exception::invalid("f: expected json")),
        }
    }

    /// The value of a parameter, without the space around it.
    pub(super) fn text(&self, name: &str) -> Option<&str> {
        self.0.iter().find(|(given, _)| given == name).map(|(_, value)| value.trim())
    }

    /// The value of a parameter, parsed. An error names the parameter.
    pub(super) fn get<T: FromStr<Err: Display>>(&self, name: &str) -> Result<Option<T>, Exception> {
        let value = self.text(name).map(str::parse).transpose();
        value.map_err(|problem| Exception::invalid(format!("{name}: {problem}")))
    }

    /// The items of a value that has commas between them.
    pub(super) fn list(&self, name: &str) -> impl Iterator<Item = &str> {
        self.text(name).unwrap_or_default().split(',').map(str::trim).filter(|item| !item.is_empty())
    }

    /// The value of a parameter that is a whole number. A number that is too large counts as the largest.
    fn count(&self, name: &str) -> Result<Option<usize>, Exception> {
        match self.text(name).map(str::parse::<usize>).transpose() {
            Err(error) if *error.kind() == IntErrorKind::PosOverflow => Ok(Some(usize::MAX)),
            count => count.map_err(|_| Exception::invalid(format!("{name}: expected a whole number, not below zero"))),
        }
    }

    pub(super) fn offset(&self) -> Result<usize, Exception> {
        Ok(self.count("offset")?.unwrap_or(0))
    }

    /// `offset` and `limit`. The standard asks that too high a limit be lowered, not refused.
    pub(super) fn paging(&self, default_limit: usize) -> Result<Paging, Exception> {
        Ok(Paging { offset: self.offset()?, limit: self.count("limit")?.unwrap_or(default_limit).min(MAX_LIMIT) })
    }

    /// The URL of the same request to `route`, but from another offset.
    pub(super) fn url(&self, route: &str, offset: usize) -> String {
        let mut query = form_urlencoded::Serializer::new(String::new());
        query.extend_pairs(self.0.iter().filter(|(name, _)| name != "offset"));
        if offset > 0 {
            query.append_pair("offset", &offset.to_string());
        }
        let query = query.finish();
        if query.is_empty() { route.to_owned() } else { format!("{route}?{query}") }
    }

    /// The URL of the page after this one. There is none after a page of no places, which would only repeat itself.
    pub(super) fn next_url(&self, route: &str, page: &ResultPage<'_>) -> Option<String> {
        page.next_offset().filter(|&next| next > page.offset).map(|next| self.url(route, next))
    }

    /// The links of a page to itself and to the next page.
    pub(super) fn links(&self, route: &str, media_type: &str, page: &ResultPage<'_>) -> serde_json::Value {
        let mut links = vec![link("self", media_type, &self.url(route, page.offset))];
        if let Some(url) = self.next_url(route, page) {
            links.push(link("next", media_type, &url));
        }
        links.into()
    }
}
