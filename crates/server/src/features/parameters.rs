//! A request's parameters. One that is misspelt is an error, since to ignore it would widen the search in silence.

use std::fmt::Display;
use std::num::IntErrorKind;
use std::str::FromStr;

use placegraph_iiif::place::PlaceSource;
use placegraph_query::search::Page;

use super::reply::{Exception, link};

const MAX_LIMIT: usize = 10_000;

pub(super) struct Parameters(Vec<(String, String)>);

impl Parameters {
    /// An empty value counts as none, as a form sends it.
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

    pub(super) fn text(&self, name: &str) -> Option<&str> {
        self.0.iter().find(|(given, _)| given == name).map(|(_, value)| value.trim())
    }

    pub(super) fn get<T: FromStr<Err: Display>>(&self, name: &str) -> Result<Option<T>, Exception> {
        let value = self.text(name).map(str::parse).transpose();
        value.map_err(|problem| Exception::invalid(format!("{name}: {problem}")))
    }

    pub(super) fn list(&self, name: &str) -> impl Iterator<Item = &str> {
        self.text(name).unwrap_or_default().split(',').map(str::trim).filter(|item| !item.is_empty())
    }

    fn count(&self, name: &str) -> Result<Option<usize>, Exception> {
        match self.text(name).map(str::parse::<usize>).transpose() {
            Err(error) if *error.kind() == IntErrorKind::PosOverflow => Ok(Some(usize::MAX)),
            count => count.map_err(|_| Exception::invalid(format!("{name}: expected a whole number, not below zero"))),
        }
    }

    pub(super) fn offset(&self) -> Result<usize, Exception> {
        Ok(self.count("offset")?.unwrap_or(0))
    }

    /// The offset and the limit. The standard asks that too high a limit be lowered, not refused.
    pub(crate) fn paging(&self, default_limit: usize) -> Result<(usize, usize), Exception> {
        Ok((self.offset()?, self.count("limit")?.unwrap_or(default_limit).min(MAX_LIMIT)))
    }

    /// The same request to `route`, from another offset.
    pub(super) fn url(&self, route: &str, offset: usize) -> String {
        let mut query = form_urlencoded::Serializer::new(String::new());
        query.extend_pairs(self.0.iter().filter(|(name, _)| name != "offset"));
        if offset > 0 {
            query.append_pair("offset", &offset.to_string());
        }
        let query = query.finish();
        if query.is_empty() { route.to_owned() } else { format!("{route}?{query}") }
    }

    pub(crate) fn next_url(&self, route: &str, page: &Page<'_>) -> Option<String> {
        page.next_offset().filter(|&next| next > page.offset).map(|next| self.url(route, next))
    }

    pub(super) fn links(&self, route: &str, media_type: &str, page: &Page<'_>) -> serde_json::Value {
        let next = self.next_url(route, page).map(|url| link("next", media_type, &url));
        [link("self", media_type, &self.url(route, page.offset))].into_iter().chain(next).collect()
    }
}

/// A value of the parameter `source`, in any case.
pub(super) fn place_source(text: &str) -> Result<PlaceSource, Exception> {
    PlaceSource::named(text).ok_or_else(|| {
        Exception::invalid(format!("source: expected one of {}", PlaceSource::ALL.map(PlaceSource::as_str).join(", ")))
    })
}
