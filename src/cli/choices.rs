//! The values that a flag chooses from, where the library has them as an enum.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use placegraph_iiif::finding::Group;
use placegraph_iiif::place::PlaceSource;
use placegraph_io::output::{Content, Format};

/// Parses the name of a format that holds any of `contents`. A format's usual extension is a second name for it.
pub(super) fn formats(contents: &'static [Content]) -> impl TypedValueParser<Value = Format> {
    let values = formats_holding(contents)
        .map(|format| PossibleValue::new(format.name()).aliases(format.usual_extension()).help(format.help()));
    PossibleValuesParser::new(values).try_map(move |name| format_named(&name, contents).ok_or("unknown format"))
}

fn formats_holding(contents: &'static [Content]) -> impl Iterator<Item = Format> {
    Format::all().filter(move |format| contents.iter().any(|&content| format.holds(content)))
}

/// A format's own name counts before another format's extension.
fn format_named(name: &str, contents: &'static [Content]) -> Option<Format> {
    let name = name.to_lowercase();
    let by_name = formats_holding(contents).find(|format| format.name() == name);
    by_name.or_else(|| formats_holding(contents).find(|format| format.usual_extension() == Some(name.as_str())))
}

/// Parses the name of a group of rules.
pub(super) fn rule_groups() -> impl TypedValueParser<Value = Group> {
    let values = Group::ALL.map(|group| PossibleValue::new(group.as_str()).help(group.subject()));
    PossibleValuesParser::new(values).try_map(|name| {
        Group::ALL.into_iter().find(|group| group.as_str().eq_ignore_ascii_case(&name)).ok_or("unknown group")
    })
}

/// Parses the name of a way in which a document states a place.
pub(super) fn place_sources() -> impl TypedValueParser<Value = PlaceSource> {
    PossibleValuesParser::new(PlaceSource::ALL.map(PlaceSource::as_str))
        .try_map(|name| PlaceSource::named(&name).ok_or("unknown source"))
}
