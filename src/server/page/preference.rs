//! Whether a request for `/` wants the page, or the landing page of OGC API Features.

use axum::http::HeaderMap;
use axum::http::header::ACCEPT;

pub(super) fn is_for_html(query: &str, headers: &HeaderMap) -> bool {
    match form_urlencoded::parse(query.as_bytes()).find(|(name, _)| name == "f") {
        Some((_, format)) if format.eq_ignore_ascii_case("json") => return false,
        Some((_, format)) if format.eq_ignore_ascii_case("html") => return true,
        _ => {}
    }
    let lists: Vec<_> = headers.get_all(ACCEPT).iter().filter_map(|value| value.to_str().ok()).collect();
    let accept = lists.join(",").to_ascii_lowercase();
    let html = rank(&accept, ["*/*", "text/*", "text/html"]);
    // Browsers name HTML. A client that takes anything, as OWSLib does, is a program.
    let json = rank(&accept, ["*/*", "application/*", "application/json"]);
    html.is_some_and(|(_, specificity)| html > json || (html == json && specificity > 0))
}

/// The quality and specificity of the most specific of `ranges` that is listed (RFC 9110, 12.5.1).
fn rank(accept: &str, ranges: [&str; 3]) -> Option<(u16, usize)> {
    let matches = accept.split(',').filter_map(|item| {
        let mut fields = item.split(';').map(str::trim);
        let listed = fields.next()?;
        let specificity = ranges.iter().position(|range| *range == listed)?;
        let quality = fields.find_map(|field| field.strip_prefix("q=")?.parse::<f32>().ok()).unwrap_or(1.0);
        Some((specificity, (quality * 1000.0) as u16))
    });
    matches.max().filter(|&(_, quality)| quality > 0).map(|(specificity, quality)| (quality, specificity))
}
